"""XLSX, XLS and ODS workbooks as rows of cells, with what their formats say: units, superscripts, merging, hiding.

A stored value is taken only where it can be trusted. Otherwise the cell is `Untrusted`, and is refused if it is used.
"""

import io
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import pairwise
from typing import Any, NamedTuple
from zipfile import ZipFile

from omp.sheets.numbers import Scaled, Shown, Untrusted, is_value, tidy
from omp.sheets.words import unit_named

Rows = Iterator[tuple[int, list[object]]]
_WIDEST = 16_384  # columns, as in Excel
_SUPERSCRIPTS = str.maketrans("0123456789abcd", "⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈ")


@dataclass
class Layout:
    """Filled in as a worksheet is read. Rows count from 1, and columns from 0."""

    merged: list[tuple[int, int, int, int]] = field(default_factory=list)  # top, bottom, left, right
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    comments: list[tuple[int, str]] = field(default_factory=list)  # row, text
    #: Each reason to doubt some cells that are read all the same, and their rows.
    doubts: dict[str, list[int]] = field(default_factory=dict)

    def doubt(self, reason: str, row: int) -> None:
        """Note a cell to be warned of."""
        self.doubts.setdefault(f"{reason}, in rows", []).append(row)


class Run(NamedTuple):
    """Characters of a cell that share a font."""

    text: str
    raised: object = False
    struck: object = False


@dataclass(frozen=True)
class Page:
    """A worksheet, which is read only when its rows are asked for."""

    name: str
    visible: bool
    rows: Callable[[Layout], Rows]


def unreadable_kind(archive: ZipFile) -> str | None:
    """What to call a kind of workbook that the libraries do not read."""
    names = archive.namelist()
    if "xl/workbook.xml" in names and b"purl.oclc.org/ooxml" in archive.read("xl/workbook.xml"):
        return "a Strict Open XML spreadsheet"
    kinds = {"xl/workbook.bin": "a binary workbook (XLSB)", "Index/Document.iwa": "a file of Apple's Numbers"}
    return next((kind for name, kind in kinds.items() if name in names), None)


@cache
def _format(code: str) -> tuple[str | None, int]:
    """The unit that a number format shows, and what it divides by: a comma after the digits shows thousands.

    A % in quotation marks is only a label, and does not multiply by 100.
    """
    literal = r'"([^"]*)"|\\(.)'
    code = code.partition(";")[0]
    digits, label = re.sub(literal, "", code), "".join(map("".join, re.findall(literal, code))).strip()
    if "%" in digits:
        return "proportion", 1
    commas = re.search(r"[0#](,+)(?![0#,])", digits) if unit_named(label) or not label else None
    return unit_named(label), 1000 ** len(commas[1]) if commas else 1


def _shown(value: float, unit: str | None, divisor: float = 1) -> float:
    value = int(value) if float(value).is_integer() else value
    if unit:
        return Shown.of(value / divisor, unit)
    if divisor == 1:
        return value
    scaled = Scaled(value / divisor)
    scaled.stored = value
    return scaled


def _untrusted(text: object, why: str) -> Untrusted:
    cell = Untrusted(text)
    cell.why = why
    return cell


def _uncalculated(formula: str) -> Untrusted:
    return _untrusted(formula, "this formula was never calculated. Recalculate the workbook and save it again")


def _written(runs: Iterable[Run], layout: Layout, row: int) -> str:
    """A cell's text. A raised footnote mark never passes for a digit, and a struck-out number is not trusted."""
    runs = [run._replace(text=run.text.translate(_SUPERSCRIPTS)) if run.raised else run for run in runs]
    whole, kept = "".join(run.text for run in runs), "".join(run.text for run in runs if not run.struck)
    if whole.split() == kept.split():
        return whole
    if is_value(tidy(whole)) or is_value(tidy(kept)):
        return _untrusted(whole, "it is struck out, or part of it is. Delete what no longer holds")
    layout.doubt("struck-out words are left out", row)
    return kept


def xlsx(content: bytes) -> list[Page]:
    """Read with openpyxl's streaming parser, which alone gives merged and hidden cells without loading the sheet."""
    import openpyxl
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.cell.rich_text import CellRichText
    from openpyxl.comments.comment_sheet import CommentSheet
    from openpyxl.packaging.relationship import get_dependents, get_rels_path
    from openpyxl.utils import coordinate_to_tuple
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser
    from openpyxl.xml.constants import COMMENTS_NS
    from openpyxl.xml.functions import fromstring

    book: Any = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, rich_text=True)

    # openpyxl reports a full calculation even where the file asks for none, so the file itself is searched.
    settings = b"".join(book._archive.read(name) for name in book._archive.namelist() if name.endswith("workbook.xml"))
    stale = re.search(rb'fullCalcOnLoad="(1|true)"|calcOnSave="(0|false)"|calcCompleted="(0|false)"', settings)

    class Parser(WorkSheetParser):
        def parse_cell(self, element: Any) -> Any:
            cell: Any = super().parse_cell(element)
            return cell | {"formula": element.findtext(FORMULA_TAG)}

    @cache
    def style(number: int) -> tuple[str, bool]:
        cell = ReadOnlyCell(book.worksheets[0], 1, 1, None, style_id=number)
        return cell.number_format or "", bool(cell.font.strike)

    def value(cell: dict[str, Any], layout: Layout) -> object:
        stored, (code, struck) = cell["value"], style(cell["style_id"]) if cell["style_id"] else ("", False)
        if cell["formula"] is not None:
            # A program that cannot calculate stores nothing, as openpyxl does, or 0, as XlsxWriter does.
            if cell["data_type"] == "n" and (stored is None or (stale and stored == 0)):
                return _uncalculated(f"={cell['formula']}")
            if stale:
                layout.doubt("the workbook was saved without calculating, so a formula may be out of date", cell["row"])
        if isinstance(stored, CellRichText):
            fonts = [getattr(run, "font", None) for run in stored]
            raised = [font and font.vertAlign == "superscript" for font in fonts]
            runs = map(Run, map(str, stored), raised, (font.strike if font else struck for font in fonts))
            return _written(runs, layout, cell["row"])
        if stored is None or struck:
            return stored if stored is None else _written([Run(str(stored), struck=True)], layout, cell["row"])
        return _shown(stored, *_format(code)) if code and cell["data_type"] == "n" else stored

    def comments(page: Any) -> Iterator[tuple[int, str]]:
        links = get_rels_path(page._worksheet_path)  # type: ignore[no-untyped-call]
        for link in get_dependents(book._archive, links).find(COMMENTS_NS) if links in book._archive.namelist() else ():
            found: Any = CommentSheet.from_tree(fromstring(book._archive.read(link.target)))
            yield from ((coordinate_to_tuple(cell)[0], comment.text) for cell, comment in found.comments)

    def rows(page: Any, layout: Layout) -> Rows:
        with page._get_source() as source:
            formats = (book.epoch, book._date_formats, book._timedelta_formats)
            parser: Any = Parser(source, page._shared_strings, True, *formats, rich_text=True)
            for number, found in parser.parse():
                cells: list[object] = []
                for cell in found:
                    if (held := value(cell, layout)) is not None:
                        cells += [None] * (cell["column"] - len(cells))
                        cells[cell["column"] - 1] = held
                yield number, cells
        for area in parser.merged_cells.mergeCell if parser.merged_cells else ():
            layout.merged.append((area.min_row, area.max_row, area.min_col - 1, area.max_col - 1))
        layout.comments += comments(page)
        hidden = ("1", "true")
        layout.hidden_rows |= {int(n) for n, row in parser.row_dimensions.items() if row.get("hidden") in hidden}
        for group in parser.column_dimensions.values():
            if group.get("hidden") in hidden:
                layout.hidden_columns.update(range(int(group["min"]) - 1, min(int(group["max"]), _WIDEST)))

    return [Page(page.title, page.sheet_state == "visible", partial(rows, page)) for page in book.worksheets]


def xls(content: bytes) -> list[Page]:
    """Read a workbook of Excel 97 to 2003."""
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())

    def value(page: Any, row: int, column: int, layout: Layout) -> object:
        cell = page.cell(row, column)
        style = book.xf_list[cell.xf_index]
        struck = book.font_list[style.font_index].struck_out
        if cell.ctype == xlrd.XL_CELL_NUMBER and not struck:
            return _shown(cell.value, *_format(book.format_map[style.format_key].format_str))
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:  # xlwt stores every formula so, and xlrd hides formulas
            layout.doubt("a formula gives empty text or was never calculated, and is read as a blank", row + 1)
        text, fonts = str(cell.value), {0: None} | dict(page.rich_text_runlist_map.get((row, column), ()))
        runs = []
        for start, end in pairwise([*fonts, len(text)]):
            font = book.font_list[fonts[start]] if fonts[start] is not None else None
            runs.append(Run(text[start:end], font and font.escapement == 1, font.struck_out if font else struck))
        return _written(runs, layout, row + 1)

    def rows(page: Any, layout: Layout) -> Rows:
        layout.merged += [(top + 1, bottom, left, right - 1) for top, bottom, left, right in page.merged_cells]
        layout.hidden_rows |= {row + 1 for row, info in page.rowinfo_map.items() if info.hidden}
        layout.hidden_columns |= {column for column, info in page.colinfo_map.items() if info.hidden}
        layout.comments += [(row + 1, note.text) for (row, _), note in page.cell_note_map.items()]
        for row in range(page.nrows):
            yield row + 1, [value(page, row, column, layout) for column in range(page.row_len(row))]

    return [Page(page.name, not page.visibility, partial(rows, page)) for page in book.sheets()]


def ods(content: bytes) -> list[Page]:
    """Read an OpenDocument spreadsheet, in which one element may stand for many rows or cells."""
    import odfdo

    document: Any = odfdo.Document(io.BytesIO(content))

    def styles(path: str) -> list[Any]:
        return [style for part in (document.content, document.styles) for style in part.get_elements(path)]

    def text_styles(test: str) -> set[str]:
        return {style.name for style in styles(f"//style:style[style:text-properties[{test}]]")}

    raised = text_styles("starts-with(@style:text-position, 'super') or starts-with(@style:text-position, '33')")
    struck = text_styles("@style:text-line-through-style != 'none' or @style:text-line-through-type != 'none'")
    factors = {
        number.parent.get_attribute_string("style:name"): float(number.get_attribute_string("number:display-factor"))
        for number in styles("//number:number[@number:display-factor]")
    }
    divisors = {
        style.name: factors.get(style.get_attribute_string("style:data-style-name"), 1)
        for style in styles("//style:style[@style:data-style-name]")
    }

    def count(element: Any, name: str) -> int:
        return int(element.get_attribute_string(f"table:number-{name}") or 1)

    def hidden(element: Any) -> bool:
        return element.get_attribute_string("table:visibility") in ("collapse", "filter")

    def runs(element: Any, crossed: bool = False) -> Iterator[Run]:
        style = element.get_attribute_string("text:style-name")
        own = " " if element.tag in ("text:s", "text:line-break") else element.text or ""
        yield Run(own, style in raised, crossed := crossed or style in struck)
        for child in element.children:
            yield from runs(child, crossed)
            yield Run(child.tail or "", struck=crossed)

    def value(cell: Any, style: str, layout: Layout, row: int) -> object:
        kind, formula = cell.get_attribute_string("office:value-type"), cell.get_attribute_string("table:formula")
        if kind in ("date", "boolean"):
            return cell.get_value()
        lines = [child for child in cell.children if child.tag == "text:p"]
        shown = _written([run for line in lines for run in (Run(" "), *runs(line, style in struck))][1:], layout, row)
        if kind not in ("float", "percentage", "currency"):
            unworked = _uncalculated(formula) if formula and not kind else None
            return shown or cell.get_attribute_string("office:string-value") or unworked
        number = float(cell.get_attribute_string("office:value"))
        if isinstance(shown, Untrusted) or re.match("#[A-Z]|Err:", shown):  # an error may be stored as 0
            return shown
        if formula and not shown and not number:
            return _uncalculated(formula)
        unit = "proportion" if kind == "percentage" else unit_named(shown.lstrip("0123456789.,' \u00a0"))
        return _shown(number, unit, divisors.get(style, 1))

    def rows(table: Any, layout: Layout) -> Rows:
        defaults: list[str] = []  # the style of each column's cells
        for column in table.get_elements("descendant::table:table-column"):
            start, repeats = len(defaults), min(count(column, "columns-repeated"), _WIDEST - len(defaults))
            defaults += [column.get_attribute_string("table:default-cell-style-name")] * repeats
            layout.hidden_columns.update(range(start, len(defaults)) if hidden(column) else ())
        defaults += [""] * (_WIDEST - len(defaults))
        number = 1
        for row in table.get_elements("descendant::table:table-row"):
            cells = row_cells(row, defaults, layout, number)
            lines = row.get_elements("*/office:annotation/text:p")
            layout.comments += [(number, "".join(run.text for run in runs(line))) for line in lines]
            first, number = number, number + count(row, "rows-repeated")
            for each in range(first, number) if cells else ():
                if hidden(row):
                    layout.hidden_rows.add(each)
                yield each, cells

    def row_cells(row: Any, defaults: list[str], layout: Layout, number: int) -> list[object]:
        cells: list[object] = []
        position = 0
        for cell in row.children:
            repeats = min(count(cell, "columns-repeated"), _WIDEST)
            if cell.tag == "table:table-cell" and position < _WIDEST:
                style = cell.get_attribute_string("table:style-name") or defaults[position]
                if (found := value(cell, style, layout, number)) is not None:
                    cells += [None] * (position - len(cells)) + [found] * repeats
                    down, across = count(cell, "rows-spanned") - 1, count(cell, "columns-spanned") - 1
                    if down or across:
                        layout.merged.append((number, number + down, position, position + across))
            position += repeats
        return cells

    concealed = "//style:style[style:table-properties/@table:display='false']"
    unseen = {style.name for style in document.content.get_elements(concealed)}
    return [Page(table.name, table.style not in unseen, partial(rows, table)) for table in document.body.tables]
