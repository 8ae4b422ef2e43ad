"""From a saved file to rows of cells: encodings, separators, worksheets and merged cells."""

import codecs
import contextlib
import csv
import io
import itertools
import re
import sys
import warnings
import zipfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from omp.core.resources import will_read
from omp.errors import InputError, unknown
from omp.sheets import workbooks
from omp.sheets.numbers import listed, quoted, tidy

MAX_BYTES = 20_000_000
MAX_UNPACKED_BYTES = 100_000_000
MAX_ROWS = 100_000
MAX_COLUMNS = 500
HEADER_SEARCH = 50  # the headings must be among this many first rows that are not empty

Row = tuple[int, list[object]]  # the row's number, as a spreadsheet shows it, and its cells
Score = Callable[[Sequence[Row]], float]  # how many inputs the best of these rows names

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass
class Grid:
    """The rows of a file that are not empty. Blank cells are None."""

    source: str
    rows: list[Row]
    separator: str | None = None
    name: str = ""  # of the worksheet
    #: For a cell that is merged across columns, by its row's number and its position: the last position it covers.
    spans: dict[tuple[int, int], int] = field(default_factory=dict)
    #: For a number that is merged down several rows, by each row's number and its column's letter: the first row.
    repeats: dict[tuple[object, str], int] = field(default_factory=dict)
    comments: list[tuple[int, str]] = field(default_factory=list)
    #: The place and the text of each line on worksheets that hold only words.
    cover: list[tuple[str, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def letter(position: int) -> str:
    """What a spreadsheet calls a column."""
    return (letter(position // 26 - 1) if position >= 26 else "") + chr(65 + position % 26)


def load(path: Path, score: Score, sheet: str | None = None) -> Grid:
    """Read delimited text or a workbook, told apart by content and not by name. The path `-` is standard input."""
    piped = str(path) == "-"
    source = "Standard input" if piped else str(path)
    will_read(Path("/dev/stdin") if piped else path)
    try:
        with contextlib.nullcontext(sys.stdin.buffer) if piped else path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{source}: cannot be read ({error.strerror}).") from None
    if len(content) > MAX_BYTES:
        raise InputError(f"{source}: the file is larger than the limit of {MAX_BYTES // 10**6} MB.")
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _workbook(content, source, score, sheet)
    if sheet is not None:
        raise InputError(f"{source}: this is not a workbook, so it has no sheet '{sheet}'.")
    return _delimited(decode(content), source, score)


def decode(content: bytes) -> str:
    """Text from UTF-8, UTF-16 or UTF-32, with any line that is not valid UTF-8 read as Windows-1252."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return content.decode(encoding, errors="replace")
    start = content[:200]
    if start.count(0) > len(start) / 3:  # UTF-16 without its mark
        return content.decode("utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be", "replace")
    return "".join(map(_decode_line, content.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)))


def _decode_line(line: bytes) -> str:
    try:
        return line.decode("utf-8")
    except UnicodeDecodeError:
        return line.decode("cp1252", errors="replace")


def _filled(rows: Iterable[tuple[int, Sequence[object]]], source: str) -> Iterable[Row]:
    count = 0
    for number, row in rows:
        if any(row[MAX_COLUMNS:]):
            raise InputError(f"{source}, row {number}: there are more columns than the limit of {MAX_COLUMNS}.")
        cells = [(tidy(cell) or None) if type(cell) is str else cell for cell in row[:MAX_COLUMNS]]
        if cells.count(None) == len(cells):
            continue
        count += 1
        if count > MAX_ROWS + HEADER_SEARCH:
            raise InputError(f"{source}: there are more rows than the limit of {MAX_ROWS}.")
        yield number, cells


def _delimited(text: str, source: str, score: Score) -> Grid:
    def first_rows(separator: str) -> list[Row]:
        reader = csv.reader(io.StringIO(text[:500_000], newline=None), delimiter=separator, skipinitialspace=True)
        rows: list[Row] = []
        with contextlib.suppress(csv.Error):  # reported below, if this is the right separator
            narrow = enumerate((row[:MAX_COLUMNS] for row in reader), 1)
            rows.extend(itertools.islice(_filled(narrow, source), HEADER_SEARCH))
        return rows

    # A tie goes to the earlier separator, so that a lone column of decimal commas stays one column.
    scores = {candidate: score(first_rows(candidate)) for candidate in "\t;,|"}
    separator = max(scores, key=scores.__getitem__)
    if scores[separator] < 1 and score(first_rows(" ")) >= 2:
        separator, text = " ", re.sub(r"(?m) +(?=\r?$)", "", text)
    else:
        text = re.sub(r'" +(?=[' + separator + r"\r\n]|$)", '"', text)  # padding after a closing quote
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True, strict=True)
    rows: list[Row] = []
    try:
        rows.extend(_filled(enumerate(reader, 1), source))
    except csv.Error as error:
        row = rows[-1][0] + 1 if rows else 1
        raise InputError(
            f"{source}, row {row}: a quotation mark is unclosed, or this is not a table ({error})."
        ) from None
    grid = Grid(source, rows, separator)
    _allow_for_row_names(grid, text)
    if separator == " " and '"' not in text:
        grid.notes.append("Warning: the columns are separated by spaces, so 1 500 is read as two values.")
    return grid


def _allow_for_row_names(grid: Grid, text: str) -> None:
    """R's write.table starts each row with its name, and gives that column no heading."""
    rows = [cells for _, cells in grid.rows if not str(cells[0]).startswith("#")]
    if len(rows) < 2 or any(len(cells) != len(rows[0]) + 1 for cells in rows[1:]):
        return
    in_quotes = len(re.findall(rf'(?m)^"[^"\n]*"[{grid.separator}][^"]', text)) == len(rows) - 1
    counted = all(cells[0] == str(n) for n, cells in enumerate(rows[1:], 1))
    grouped = grid.separator in (",", " ") and any(re.fullmatch(r"\d{3}(\.\d*)?", str(cells[1])) for cells in rows[1:])
    if in_quotes or (counted and not grouped):  # 1,500 may be one number
        rows[0].insert(0, None)
        grid.notes.append("Each row has one cell more than there are headings, so the first is taken as its name.")


def _workbook(content: bytes, source: str, score: Score, sheet: str | None) -> Grid:
    try:
        reader = workbooks.xls
        if content.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                    raise InputError(f"{source}: unpacked, it exceeds the limit of {MAX_UNPACKED_BYTES // 10**6} MB.")
                if kind := workbooks.unreadable_kind(archive):
                    raise InputError(f"{source}: {kind} cannot be read. Save it as an ordinary XLSX workbook, or CSV.")
                reader = workbooks.ods if "content.xml" in archive.namelist() else workbooks.xlsx
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the libraries remark on styles and extensions, which hold no data
            return _worksheet({page.name: page for page in reader(content)}, source, score, sheet)
    except InputError:
        raise
    except Exception as error:  # the libraries have no one error class for a damaged file
        raise InputError(
            f"{source}: this is not a readable workbook. It may be damaged or have a password. Save it as XLSX or CSV."
        ) from error


def _worksheet(pages: dict[str, workbooks.Page], source: str, score: Score, sheet: str | None) -> Grid:
    """The named sheet, or else the one visible sheet that has input columns."""

    def place(name: str) -> str:
        return source if len(pages) == 1 else f"{source}, sheet '{name}'"

    def start(name: str) -> list[Row]:
        narrow = ((number, cells[:MAX_COLUMNS]) for number, cells in pages[name].rows(workbooks.Layout()))
        return list(itertools.islice(_filled(narrow, place(name)), HEADER_SEARCH))

    if sheet is not None and sheet not in pages:
        raise unknown(f"sheet of {source}", sheet, pages)
    starts = {name: start(name) for name in pages if sheet is None and len(pages) > 1}
    scores = {name: score(rows) for name, rows in starts.items() if rows and pages[name].visible}
    name = sheet or _best(scores, source) or next(name for name, page in pages.items() if page.visible)
    layout = workbooks.Layout()
    grid = Grid(place(name), list(_filled(pages[name].rows(layout), place(name))), name=name)
    grid.comments = [(number, tidy(text)) for number, text in layout.comments[:MAX_COLUMNS]]
    _mention({other: rows for other, rows in starts.items() if rows and other != name}, pages, grid)
    _apply(layout, grid)
    return grid


def _best(scores: dict[str, float], source: str) -> str | None:
    """A worksheet of notes may name one input in a row; a rival table names several."""
    best = max(scores.values(), default=0)
    rivals = [name for name in scores if scores[name] >= (min(2, int(best)) or best)]
    if len(rivals) > 1 and best:
        raise InputError(f"{source}: several sheets hold inputs ({', '.join(rivals)}). Choose one with --sheet.")
    return next(iter(rivals), None)


def _mention(others: dict[str, list[Row]], pages: dict[str, workbooks.Page], grid: Grid) -> None:
    """Name the worksheets that are not read, and keep the lines of those that hold only words."""
    if others:
        names = (quoted(name) if pages[name].visible else f"{quoted(name)} (hidden)" for name in others)
        grid.notes.append(f"Worksheets not read: {listed(names)}.")
    for name, rows in others.items():
        if all(isinstance(cell, str | None) for _, cells in rows for cell in cells):
            lines = (" ".join(map(str, filter(None, cells))) for _, cells in rows)
            grid.cover += [(f"the worksheet {quoted(name)}", line) for line in lines]


def _apply(layout: workbooks.Layout, grid: Grid) -> None:
    """Repeat a merged cell down the rows that it covers, and say what is hidden."""
    cells = dict(grid.rows)
    width = max(map(len, cells.values()), default=0)
    repeated, budget = [], 4 * MAX_ROWS
    for top, bottom, left, right in layout.merged:
        if left >= len(cells.get(top, ())) or (value := cells[top][left]) is None:
            continue
        covered = range(top, min(bottom, grid.rows[-1][0]) + 1)
        if (budget := budget - len(covered)) < 0:
            raise InputError(f"{grid.source}: too many cells are merged. Save it without them.")
        right = min(right, width - 1)
        for number in filter(cells.__contains__, covered):
            row = cells[number]
            row += [None] * (right + 1 - len(row))
            row[left : right + 1] = [value] + [None] * (right - left)
            if right > left:
                grid.spans[number, left] = right
        if bottom > top and not isinstance(value, str):
            grid.repeats |= {(number, letter(left)): top for number in covered}
            repeated.append(f"{letter(left)}{top}:{letter(right)}{bottom}")
    if repeated:
        grid.notes.append(f"Merged cells give their value to each row that they cover: {listed(repeated)}.")
    grid.notes += [f"Warning: {doubt}: {listed(places)}." for doubt, places in layout.doubts.items()]
    rows = sorted(layout.hidden_rows & cells.keys())
    columns = [
        letter(position)
        for position in sorted(layout.hidden_columns)
        if position < width and any(position < len(row) and row[position] is not None for row in cells.values())
    ]
    for kind, hidden in (("rows", rows), ("columns", columns)):
        if hidden:
            grid.notes.append(f"Warning: these hidden {kind} are read like the others: {listed(hidden)}.")
