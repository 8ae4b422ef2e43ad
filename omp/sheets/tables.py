"""Find the tables within a sheet as people lay one out, with the headings of each and the text around it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from omp.errors import InputError
from omp.sheets import files, words
from omp.sheets.blocks import Block, Finder, Namer, cell_at, first_in, is_remark, texts_in
from omp.sheets.context import Kind, Text
from omp.sheets.files import Grid, Row, letter
from omp.sheets.headings import Head
from omp.sheets.numbers import is_blank, is_value, listed, quoted
from omp.sheets.sheet import Cells
from omp.sheets.words import MEASURES, REGIONS, SPECIES, SUBJECTS, meaning

_TOTAL = re.compile(r"(grand )?(totals?|sum):?", re.IGNORECASE)
_AVERAGE = re.compile(r"\b(mean|average|avg|median|min|max|minimum|maximum|sd|stdev|count)\b", re.IGNORECASE)


@dataclass(eq=False)
class Table:
    """Columns of raw cells under their headings."""

    place: str  # of the headings, for messages
    heads: list[Head]
    cells: list[Cells]
    rows: list[object]
    texts: list[Text] = field(default_factory=list)
    #: Each number that is merged across columns: its row, and the first and last of them.
    straddling: list[tuple[int, int, int]] = field(default_factory=list)
    #: As in `Grid`.
    repeats: dict[tuple[object, str], int] = field(default_factory=dict)


def find(grid: Grid, namer: Namer) -> list[Table]:
    """The tables of a sheet. Its rows of totals are named in the grid's notes."""
    grid.rows[:] = [row for row in grid.rows if not re.fullmatch("sep=.?", str(cell_at(row[1], 0)))]
    if not grid.rows:
        raise InputError(f"{grid.source}: the file is empty.")
    finder = Finder(grid, namer)
    blocks = finder.blocks()
    tables: list[Table] = []
    shared, nearest = _of_the_file(grid), []
    for block, stop in zip(blocks, [*(block.top for block in blocks[1:]), len(grid.rows)], strict=False):
        if tables:
            titles, ending = _between(grid.rows, block)
            # With no gap to tell, a unit that is stated between two tables may be meant for the first.
            loose = [replace(text, kind="elsewhere") for text in titles if not text.said.tags & SPECIES]
            tables[-1].texts += ending + loose
            shared += ending
        else:
            titles = [_text(row, "title") for row in grid.rows[: block.start]]
            shared, nearest = shared + titles, titles[-1:]
        tables += _tables(finder, block, stop, titles)
        shared += [text for text in tables[-1].texts if text.kind == "footnote"]
    if sum(len(table.rows) for table in tables) > files.MAX_ROWS:
        raise InputError(f"{grid.source}: there are more rows than the limit of {files.MAX_ROWS}.")
    for table in tables:
        table.texts += [_seen_from(table, text, text in nearest) for text in shared if text not in table.texts]
    return tables


def _text(row: Row, kind: Kind) -> Text:
    """A row as one text, with the commas at which a sentence was split."""
    cells = [str(cell) for cell in row[1] if cell is not None]
    return Text(f"row {row[0]}", (" " if cells[0].endswith(":") or _is_sum(row[1]) else ", ").join(cells), kind)


def _of_the_file(grid: Grid) -> list[Text]:
    """The texts that stand in no row."""
    texts = [Text("the worksheet's name", grid.name, "name", minor=" " not in grid.name)] if grid.name else []
    texts += [Text(place, text, "elsewhere") for place, text in grid.cover]
    return texts + [Text(f"the comment on row {number}", text, "beside") for number, text in grid.comments]


def _between(rows: Sequence[Row], block: Block) -> tuple[list[Text], list[Text]]:
    """The lines between two tables, as the second's titles and the first's footnotes. An empty row divides them."""
    top, start, _ = block
    gaps = [index for index in range(top, start + 1) if rows[index][0] > rows[index - 1][0] + 1]
    inner = [index for index in gaps if top < index < start]
    divide = inner[-1] if inner else start if gaps == [start] else top
    ending = [_text(rows[n], "footnote") for n in range(top, start) if n < divide or is_remark(rows[n][1])]
    return [_text(row, "title") for row in rows[divide:start]], [text for text in ending if text.text[-1] != ":"]


def _tables(finder: Finder, block: Block, stop: int, titles: list[Text]) -> list[Table]:
    """A table for each section of the rows below one block of headings."""
    grid, body = finder.grid, range(block.end, stop)
    header = grid.rows[block.start : block.end]
    heads = _heads(header, grid, max(len(cells) for _, cells in grid.rows[block.start : stop]))
    sections, asides = _Body(finder, body, heads).sections()
    # A heading that stands alone in its row may be a title that was set in from the left.
    around = [_text(row, "lone") for row in header[:-1] if len(texts_in(row[1])) == 1]
    around += [_text(row, "footnote") for row in asides if not _is_sum(row[1])]
    if sums := [row for row in asides if _is_sum(row[1])]:
        said = (f"Row {row[0]} is not used as data: {quoted(_text(row, 'footnote').text)}." for row in sums)
        grid.notes.append(listed(said, 12, " "))
    tables = []
    for opening, rows in sections:
        _check_widths(rows, header, grid)
        padded = [cells + [None] * (len(heads) - len(cells)) for _, cells in rows]
        columns: list[Cells] = list(zip(*padded, strict=True)) or [() for _ in heads]
        table = Table(f"{grid.source}, row {header[-1][0]}", heads, columns, [number for number, _ in rows])
        table.texts = ([_text(row, "section") for row in opening] or titles) + around
        table.straddling = [(row, left, right) for (row, left), right in grid.spans.items() if row in table.rows]
        table.repeats = grid.repeats
        tables.append(table)
    return tables


def _heads(header: Sequence[Row], grid: Grid, width: int) -> list[Head]:
    """Each column's own texts from the top down, and those to its left that may extend over it."""
    lines: list[list[str | None]] = []
    for number, cells in header:
        line = [None if is_blank(cell) else str(cell) for cell in cells] + [None] * (width - len(cells))
        for position in range(width):
            last = min(grid.spans.get((number, position), position), width - 1)
            line[position : last + 1] = [line[position]] * (last + 1 - position)
        lines.append(line)
    heads = []
    for position in range(width):
        parts = tuple(dict.fromkeys(text for line in lines if (text := line[position])))
        groups: list[str] = []
        beside: list[str] = []
        for level, line in enumerate(lines if parts else ()):
            source = next((p for p in range(position, -1, -1) if line[p]), position)
            merged = any(grid.spans.get((header[level][0], p)) == source for p in range(source))
            left = line[source] or ""
            if source != position and not merged and "year" not in meaning(left).tags:
                (groups if _heads_group(lines, level, source, position) else beside).append(left)
        heads.append(Head(letter(position), parts, tuple(groups), tuple(beside)))
    return heads


def _heads_group(lines: Sequence[Sequence[str | None]], level: int, source: int, position: int) -> bool:
    """Whether the text in column `source` has others below it and below `position`, and no higher group parts them."""
    lower = lines[level + 1 :]
    cut = any(
        any(line[source + 1 : position + 1]) and len(set(line[source : position + 1])) > 1 for line in lines[:level]
    )
    below = any(line[source] for line in lower) and any(line[position] for line in lower)
    return below and not cut and any(line[source] != lines[level][source] for line in lower)


def _seen_from(table: Table, text: Text, nearest: bool) -> Text:
    """A title at the top of the sheet holds for each table, unless the table's own title takes its place.

    That happens if both name a species, a region, a measure or a unit, or if it stands directly over the first table.
    """
    own = [each for each in table.texts if each.kind in ("title", "section")]
    replaced = any(
        (nearest and each.kind == "title")
        or (each.units and text.units)
        or any(each.said.tags & kind and text.said.tags & kind for kind in (SPECIES, REGIONS, MEASURES))
        for each in own
    )
    return replace(text, kind="elsewhere") if text.kind == "footnote" or (replaced and text.kind == "title") else text


def _is_sum(cells: Sequence[object]) -> bool:
    first = str(first_in(cells)[1])
    return bool(_TOTAL.fullmatch(first) or _AVERAGE.search(first)) and any(map(is_value, cells))


class _Body:
    """The rows below a block of headings."""

    def __init__(self, finder: Finder, body: range, heads: Sequence[Head]) -> None:
        self.rows, self.wordy, self.body = finder.rows, finder.wordy, body
        self.tags = [meaning(head.text).tags for head in heads]
        self.names = [words.named(meaning(head.parts[-1]).tags) if head.parts else None for head in heads]
        #: The last row that has numbers.
        self.last = next((index for index in reversed(body) if not self.wordy[index]), -1)
        self._regional: dict[int, bool] = {}

    def sections(self) -> tuple[list[tuple[list[Row], list[Row]]], list[Row]]:
        """Each run of data, after the lines that open it by naming a species, a region or a unit; and other lines."""
        sections: list[tuple[list[Row], list[Row]]] = [([], [])]
        asides = []
        for index in self.body:
            row, (opening, data) = self.rows[index], sections[-1]
            if not self.is_aside(index):
                data.append(row)
            elif not self.opens(index, bool(opening or not data)):
                asides.append(row)
            elif data:
                sections.append(([row], []))
            else:
                opening.append(row)
        return sections, asides

    def opens(self, index: int, expected: bool) -> bool:
        """Whether a line among the rows is a title of those below it."""
        text = _text(self.rows[index], "footnote")
        naming = text.said.tags & (SPECIES | words.SIDES) and not text.said.unknown and not text.mark
        telling = expected or text.said.units or text.said.tags & (SPECIES | REGIONS)
        return (
            index < self.last and self.wordy[index] and bool(telling and (naming or not is_remark(self.rows[index][1])))
        )

    def is_aside(self, index: int) -> bool:
        """Whether a row is not data."""
        position, first = first_in(self.rows[index][1])
        if not isinstance(first, str):
            return False
        if self.wordy[index]:
            return is_remark(self.rows[index][1]) or self.is_comment(index, position, first)
        if first[-1].isdecimal() and first[0].isdecimal():
            return False
        if self.names[position] == "year":
            return _is_sum(self.rows[index][1]) or is_remark(self.rows[index][1])
        if self.names[position] == "scenario":  # only at the foot of several rows is "Total" their sum
            return bool(_TOTAL.fullmatch(first)) and index >= max(self.last, self.body.start + 2)
        labels = "label" in self.tags[position] and not self.tags[position] & MEASURES
        return bool(_TOTAL.fullmatch(first)) and not labels and not self.lists_regions(position)

    def is_comment(self, index: int, position: int, first: str) -> bool:
        """Whether a row of words is a remark, and not a row of data that has no numbers."""
        cells, said = self.rows[index][1], words.prose(first)
        alone, over = len(texts_in(cells)) == 1, [self.tags[p] for p, cell in enumerate(cells) if isinstance(cell, str)]
        if "year" in self.names and not re.fullmatch(r"[0-9\W]+", first):  # but not a heading that was missed
            return index > self.last or alone or not any(tags & SUBJECTS for tags in over)
        if self.names[position] == "scenario" or "label" in self.tags[position]:
            return alone and bool(said.units or said.tags & words.SIDES or len(first.split()) > 3)
        if alone and (said.understood or (index > self.last >= 0 and not re.search("[0-9#=]", first))):
            return said.understood or " " in first
        return all(not tags or "remark" in tags for tags in over)

    def lists_regions(self, position: int) -> bool:
        """Whether a column names regions, so that its "Total" is one of them."""
        if position not in self._regional:
            cells = {cell_at(self.rows[index][1], position) for index in self.body[:2000] if not self.wordy[index]}
            self._regional[position] = any(meaning(text).tags & words.SIDES for text in texts_in(list(cells)))
        return self._regional[position]


def _check_widths(rows: Sequence[Row], header: Sequence[Row], grid: Grid) -> None:
    """Refuse a row with more cells than there are headings: an unquoted 1,500 would shift every later value."""
    width = max(len(cells) for _, cells in header)
    all_padded = len(rows) > 1 and len({len(cells) for _, cells in rows}) == 1
    for number, cells in rows if grid.separator else ():
        if grid.separator == " " and len(cells) != width:
            raise InputError(
                f"{grid.source}, row {number}: its columns are separated by spaces, and the row has {len(cells)} "
                f"cells for {width} headings. Save it with commas, semicolons or tabs."
            )
        if any(cells[width:]) or (len(cells) > width and grid.separator == "," and not all_padded):
            raise InputError(
                f"{grid.source}, row {number}, column {width + 1}: the row has {len(cells)} cells but there are "
                f"{width} headings. Put quotation marks round any number or note that holds {grid.separator!r}."
            )
