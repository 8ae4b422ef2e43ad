"""Tell the rows of headings from the rows of data, and so find where each table of a sheet starts."""

import itertools
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from omp.errors import InputError
from omp.sheets import files, words
from omp.sheets.files import Grid, Row
from omp.sheets.numbers import Shown, is_blank, is_value
from omp.sheets.words import SUBJECTS, meaning

_REMARK = re.compile(rf"#(?![A-Z/0]+[!?]?$)|```|{words.MARK}|[a-d1-9][.)] |(notes?|sources?|nb)\b", re.IGNORECASE)
_LOWER_PERCENTILES = (0.5, 1, 2.5, 5, 10, 20, 25)

#: Gives the input that a cell names by itself, if any.
Namer = Callable[[str], str | None]


class Block(NamedTuple):
    """Where, among the rows, a table's titles, its headings and its body start."""

    top: int
    start: int
    end: int


def texts_in(cells: Sequence[object]) -> list[str]:
    """The cells that hold text."""
    return [cell for cell in cells if isinstance(cell, str) and not is_blank(cell)]


def _naming(cell: str) -> bool:
    """Whether a cell could be a heading, or part of one."""
    said = meaning(cell)
    return len(said.unknown) < 2 and bool(said.tags & (SUBJECTS | {"year", "scenario", "label", "value"}))


def _row_score(cells: Sequence[object], namer: Namer) -> float:
    """How many different inputs a row names. A cell that only might be a heading counts for a little."""
    texts = [cell for cell in cells if isinstance(cell, str) and not is_value(cell)]
    return len(set(map(namer, texts)) - {None}) + sum(map(_naming, texts)) / 1000


def score(rows: Sequence[Row], namer: Namer) -> float:
    """How well the first rows of a file serve as headings."""
    scores = [_row_score(cells, namer) for _, cells in rows]
    numbers = any(is_value(cell) for _, cells in rows for cell in cells) and any(scores)
    return int(max(scores, default=0)) + min(sum(each % 1 for each in scores), 0.9) + numbers / 10**4


def first_in(cells: Sequence[object]) -> tuple[int, object]:
    """The first cell that is filled, and its position."""
    return next((position, cell) for position, cell in enumerate(cells) if cell is not None)


def is_remark(cells: Sequence[object]) -> bool:
    """Whether a row starts like a footnote or a comment."""
    first = first_in(cells)[1]
    return isinstance(first, str) and bool(_REMARK.match(first) or first.endswith(":")) and not is_value(first)


def cell_at(cells: Sequence[object], position: int) -> object:
    """A cell, which is blank beyond the row's end."""
    return cells[position] if position < len(cells) else None


def _spell_percentiles(cells: list[object]) -> None:
    """Write out a row such as 2.5%, Median, 97.5%, which would pass for data."""
    levels = {}
    for position, cell in enumerate(cells):
        if isinstance(cell, Shown) and cell.unit == "proportion":
            levels[position] = round(100 * cell, 6)
        elif isinstance(cell, str) and re.fullmatch(r"\d\d?([.,]\d)? ?%", cell):
            levels[position] = float(cell[:-1].replace(",", "."))
        elif re.fullmatch("0[.,](025|05|5|95|975)0*", str(cell)):
            levels[position] = round(100 * float(str(cell).replace(",", ".")), 6)
        elif is_value(cell):
            return
    if any(level in _LOWER_PERCENTILES and 100 - level in levels.values() for level in levels.values()):
        for position, level in levels.items():
            cells[position] = f"{level:g}th percentile"


class Finder:
    """Splits the rows into blocks of headings and the bodies below them."""

    def __init__(self, grid: Grid, namer: Namer) -> None:
        self.grid, self.rows, self.namer = grid, grid.rows, namer
        for _, cells in self.rows[: files.HEADER_SEARCH]:
            _spell_percentiles(cells)
        #: Whether each row is words rather than data.
        self.wordy = [
            (not any(map(is_value, cells)) and bool(texts_in(cells)))
            or (index < files.HEADER_SEARCH and self.points(cells) >= 2 + sum(map(is_value, cells)) // 3)
            for index, (_, cells) in enumerate(self.rows)
        ]

    def points(self, cells: Sequence[object]) -> float:
        """How many inputs a row names."""
        return _row_score(cells, self.namer)

    def rank(self, index: int) -> tuple[bool, float, int]:
        """How well a row serves as headings."""
        cells = self.rows[index][1]
        texts = texts_in(cells)
        points = self.points(cells)
        several = len(texts) > 1 and (points >= 2 or not is_remark(cells))
        return several and points > 0, points, len(texts) * 10**6 + index

    def blocks(self) -> list[Block]:
        """Each table's place."""
        runs, start = [], 0
        for wordy, group in itertools.groupby(self.wordy):
            end = start + len(list(group))
            if wordy:
                runs.append(range(start, end))
            start = end
        early = [
            (max(run[: files.HEADER_SEARCH - run.start], key=self.rank), run)
            for run in runs
            if run.start < files.HEADER_SEARCH
        ]
        if not early:
            return []
        # The first row of several headings that has data below it; failing that, the best there is.
        several = [each for each in early if self.rank(each[0])[0] and each[1].stop < len(self.rows)]
        anchor, run = several[0] if several else max(early, key=lambda each: (self.rank(each[0])[1], -each[0]))
        blocks = [Block(0, *self.extent(anchor, run))]
        for run in runs:
            if run.start > blocks[-1].end and run.stop < len(self.rows):
                anchor = max(run[-files.HEADER_SEARCH :], key=self.rank)
                if self.starts_table(anchor, run):
                    blocks.append(Block(run.start, *self.extent(anchor, run)))
        return blocks

    def starts_table(self, anchor: int, run: range) -> bool:
        """Whether words among the data are a second row of headings: they stand over the numbers below them."""
        number, cells = self.rows[anchor]
        below = self.rows[run.stop][1]
        over = any(
            is_value(cell_at(below, p)) for p, cell in enumerate(cells) if cell is not None and not is_blank(cell)
        )
        apart = self.rows[run.start][0] > self.rows[run.start - 1][0] + 1 or number > self.rows[anchor - 1][0] + 1
        if len(texts_in(cells)) == 1:
            return over and self.points(cells) >= 1 and len(below) - below.count(None) == 1
        return over and (self.rank(anchor)[0] or (apart and not is_remark(cells)))

    def extent(self, anchor: int, run: range) -> tuple[int, int]:
        """The rows above and below the best one that are headings too."""
        start, end = anchor, anchor + 1
        while start > run.start and self.is_upper(self.rows[start - 1], self.rows[start : run.stop + 1]):
            start -= 1
        while end < run.stop and self.is_lower(self.rows[end][1], self.rows[anchor][1]):
            end += 1
        if end == run.stop < len(self.rows) and self.holds_units(end):
            end += 1
        return start, end

    def is_lower(self, cells: Sequence[object], main: Sequence[object]) -> bool:
        """Whether words below the `main` row of headings are headings too."""
        texts, tags = texts_in(cells), {p: meaning(cell).tags for p, cell in enumerate(main) if isinstance(cell, str)}
        years = [p for p in tags if words.named(tags[p]) == "year"]
        understood = [meaning(text).understood for text in texts]
        if (len(texts) == 1 and first_in(cells)[0] in years) or (_REMARK.match(texts[0]) and not all(understood)):
            return False
        if any(tags[p] & {"label", "scenario"} and cell_at(cells, p) for p in tags):
            return any(understood[1:]) and not self.points(texts[:1])  # or it is a case, or an input, with no values
        return bool(years) or any(understood)

    def holds_units(self, index: int) -> bool:
        """Whether a row's numbers are all units such as 1000 t. They are not if the values below carry units too."""
        below = self.rows[index + 1][1] if index + 1 < len(self.rows) else ["t"]
        numbers = [(str(cell), cell_at(below, p)) for p, cell in enumerate(self.rows[index][1]) if is_value(cell)]
        units = all(re.match("[0-9]+ ?t", cell) and words.unit_named(cell) for cell, _ in numbers)
        return units and not any(str(cell)[-1].isalpha() for _, cell in numbers if cell is not None)

    def is_title(self, row: Row, below: Row) -> bool:
        """Whether words that start above the years are a title, which may be split at its commas."""
        first, *others = texts_in(row[1])
        said, length = meaning(first), len(first.split())
        if not others or length > 3:
            return length > 1
        strange = (said.unknown and (length > 1 or below[0] > row[0] + 1)) or (said.units and said.tags & SUBJECTS)
        return bool(strange) and self.points(below[1]) >= 2

    def is_upper(self, row: Row, below: Sequence[Row]) -> bool:
        """Whether a row heads groups of columns, and is not a title."""
        texts, position = texts_in(row[1]), first_in(row[1])[0]
        marked = position > 0 and all(meaning(text).understood for text in texts)
        if (is_remark(row[1]) and not marked) or (len(texts) == 1 and len(meaning(texts[0]).unknown) > 2):
            return False
        left = min(first_in(each)[0] for _, each in below)
        under = [str(cell) for _, each in below[:-1] if (cell := cell_at(each, position)) is not None]
        keyed = position == left and any("year" in meaning(text).tags for text in under)
        if keyed and texts[0] not in under and self.is_title(row, below[0]):
            return False
        return len(texts) > 1 or position > left or self.heads_alone(row, below[0][1], keyed)

    def heads_alone(self, row: Row, below: Sequence[object], keyed: bool) -> bool:
        """Alone at the left, a text is a title unless it is merged over only some columns, or heads one by itself."""
        position, text = first_in(row[1])[0], texts_in(row[1])[0]
        last = self.grid.spans.get((row[0], position))
        if last is not None and last < len(below) - 1 and meaning(text).understood:
            return True
        return cell_at(below, position) in (None, text) and not (keyed and meaning(text).tags & SUBJECTS - {"tac"})


def check_upright(grid: Grid, namer: Namer) -> None:
    """Refuse a table on its side, whose first column names several inputs."""
    rows = grid.rows[: files.HEADER_SEARCH]
    if _row_score([first_in(cells)[1] for _, cells in rows if not is_remark(cells)], namer) >= 2:
        raise InputError(
            f"{grid.source}: the inputs are named down a column. Transpose the table, so that each heads a column, "
            "or list them under the headings year, variable and value."
        )
