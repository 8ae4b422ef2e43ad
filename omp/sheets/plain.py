"""One plain table of numbers, under its headings as they are written. No word in it is interpreted."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from omp.core.quantities import Quantity, Unit
from omp.errors import InputError
from omp.sheets import files
from omp.sheets.headings import Column
from omp.sheets.numbers import listed, quoted
from omp.sheets.sheet import FRAME, UNUSED, Sheet, marks_of
from omp.sheets.sources import Data, as_table


@dataclass(frozen=True)
class Numbers:
    """Columns by heading, in which a blank is NaN."""

    source: str
    #: Those of all the columns, wanted or not.
    headings: list[str]
    #: What the user calls each row.
    rows: list[object]
    columns: dict[str, NDArray[np.float64]]
    notes: list[str]

    def error(self, problem: object, heading: str, position: int | None = None) -> InputError:
        """An error that names the file, the row and the column."""
        row = "" if position is None else f", row {self.rows[position]}"
        return InputError(f"{self.source}{row}, column {quoted(heading)}: {problem}.")


def read_numbers(data: Data, sheet: str | None = None, wanted: Callable[[str], bool] = bool) -> Numbers:
    """Read the `wanted` columns of a file or a DataFrame. The notes name the other columns, and any other text.

    In the search for the headings, `wanted` is asked of other cells too.
    """
    from omp.sheets import blocks, tables  # here, so that advice from flags alone starts sooner

    if isinstance(data, str | os.PathLike):

        def namer(text: str) -> str | None:
            return text if text.casefold() == "year" or (wanted is not bool and wanted(text)) else None

        grid = files.load(Path(data), lambda rows: blocks.score(rows, namer), sheet)
        source, commas, found = grid.source, grid.separator == ",", tables.find(grid, namer)
        if found[1:]:
            raise InputError(f"{source}: row {listed(found[1].rows[:1])} is in a second table. Keep one in a sheet.")
        if not found or not (table := found[0]).rows:
            raise InputError(f"{source}: there are no rows of data below a row of headings.")
        shown = [text for text in table.texts if not text.minor]
        notes = grid.notes + ([f"Warning: {listed(shown, 12, '; ')}. That text is not acted on."] if shown else [])
    else:
        (table, notes), source, commas = as_table(data), FRAME, True
    headings = [head.text for head in table.heads]
    used = [
        (Column(Quantity(heading, "", Unit("number"), least=-math.inf), heading, plain=True), cells)
        for heading, cells in zip(headings, table.cells, strict=True)
        if heading and wanted(heading)
    ]
    parsed, marks = Sheet(source, table.rows), marks_of(used)
    for column, cells in used:
        if column.heading in parsed.values:
            raise parsed.error("two columns have this heading. Keep one", column.heading)
        parsed.add(column, cells, marks, commas)
    if unused := [quoted(heading) for heading in headings if heading and heading not in parsed.values]:
        notes.insert(0, f"{UNUSED} {listed(unused, 60)}.")
    notes += dict.fromkeys(parsed.notes)
    return Numbers(source, list(filter(None, headings)), table.rows, parsed.values, notes)
