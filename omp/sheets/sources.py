"""Observations from a file, a DataFrame, or keywords."""

from __future__ import annotations

import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from omp.core.quantities import Quantity
from omp.errors import InputError
from omp.sheets import files
from omp.sheets.conventions import Conventions
from omp.sheets.headings import Column, Head, Headings
from omp.sheets.numbers import listed, tidy
from omp.sheets.sheet import FRAME, Cells, Sheet, marks_of

if TYPE_CHECKING:
    from omp.sheets.tables import Table

Data = pd.DataFrame | Mapping[str, Any] | str | os.PathLike[str]


class Settings(NamedTuple):
    """What the user says of a sheet: its worksheet, the input under each heading, and which year a row's is."""

    sheet: str | None = None
    columns: Mapping[str, str] | None = None
    years_are: str | None = None


def read(data: Data, headings: Headings, conventions: Conventions, settings: Settings) -> Sheet:
    """The quantities that a file or a DataFrame holds, validated, and in order of year if it has years."""
    from omp.sheets import blocks, reading, tables  # here, so that advice from flags alone starts sooner

    if not isinstance(data, str | os.PathLike):
        if headings.skipped:
            raise InputError("columns can leave out a row only of a file. Drop it from the DataFrame.")
        table, notes = as_table(data)
        result = reading.read([table], headings, conventions, FRAME, settings.years_are, point_is_usual=True)
        result.notes += notes
        return result
    grid = files.load(Path(data), partial(blocks.score, namer=headings.named_by), settings.sheet)
    if headings.skipped:
        if absent := headings.skipped - {number for number, _ in grid.rows}:
            raise InputError(f"{grid.source}: --column leaves out row {min(absent)}, which holds nothing.")
        grid.rows[:] = [row for row in grid.rows if row[0] not in headings.skipped]
        grid.notes.append(f"Rows left out, as asked: {listed(sorted(headings.skipped))}.")
    found, commas = tables.find(grid, headings.named_by), grid.separator == ","
    try:
        result = reading.read(found, headings, conventions, grid.source, settings.years_are, point_is_usual=commas)
    except reading.NoInputs:
        blocks.check_upright(grid, headings.named_by)
        raise
    result.notes += grid.notes
    return result


def from_keywords(keywords: Mapping[str, object], quantities: Mapping[str, Quantity]) -> Sheet:
    """Numbers, text such as '450 000t', or sequences of either, broadcast to one length and validated."""
    keywords, notes = _aligned(keywords)
    columns = _broadcast(keywords)
    sheet = Sheet("", list(range(max(map(len, columns.values()), default=1))), notes=notes)
    for name, cells in columns.items():  # one at a time: one keyword says nothing of another's decimal mark
        column = Column(quantities[name], name)
        sheet.add(column, cells, marks_of([(column, cells)]), point_is_usual=True)
    if "year" in sheet.values:
        sheet.sort_by_year()
    return sheet


def _aligned(keywords: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """Put Series that have the same labels in one order: that of `year` if it lists them, or else that of the first."""
    result = dict(keywords)
    series = {name: value for name, value in keywords.items() if isinstance(value, pd.Series)}
    series = {name: value for name, value in series.items() if len(value) == max(map(len, series.values()))}
    orders: dict[str, pd.Index[Any]] = {}
    if series and "year" not in series and np.ndim(keywords.get("year", 0)) == 1:
        orders["year"] = pd.Index(keywords["year"])
    leaders = set()
    for name, values in series.items():
        leader = next((other for other, order in orders.items() if _same_labels(order, values.index)), name)
        if not orders.setdefault(leader, values.index).equals(values.index):
            result[name] = values.reindex(orders[leader])
        leaders.add(leader)
    if len(leaders) < 2:
        return result, []
    names = " and ".join(name for name in orders if name in leaders)
    return result, [f"The labels of {names} differ or repeat, so their values are paired by position."]


def _same_labels(one: pd.Index[Any], other: pd.Index[Any]) -> bool:
    return one.equals(other) or (one.is_unique and other.is_unique and set(one) == set(other))


def as_table(data: object) -> tuple[Table, list[str]]:
    """A DataFrame or a dictionary as a table, with any note on how its values were paired."""
    from omp.sheets.tables import Table

    if not isinstance(data, pd.DataFrame | Mapping):
        raise InputError(f"The data must be a path or a DataFrame, not {type(data).__name__}.")
    given, notes = ({}, []) if isinstance(data, pd.DataFrame) else _aligned(data)
    frame = data if isinstance(data, pd.DataFrame) else pd.DataFrame(_broadcast(given))

    def head(position: int, label: object) -> Head:
        texts = (tidy(str(part)) for part in (label if isinstance(label, tuple) else [label]) if pd.notna(part))
        return Head(files.letter(position), tuple(text for text in texts if text and not text.startswith("Unnamed: ")))

    if not len(frame):
        raise InputError(f"{FRAME} has no rows.")
    heads = [head(position, label) for position, label in enumerate(frame.columns)]
    cells = [_cells(each.text, frame.iloc[:, position]) for position, each in enumerate(heads)]
    for level, name in enumerate(frame.index.names):
        if name is not None and name not in frame.columns:
            heads.append(head(len(heads), name))
            cells.append(_cells(str(name), frame.index.get_level_values(level)))
    return Table(FRAME, heads, cells, list(frame.index)), notes


def _cells(name: str, values: object) -> Cells:
    """A plain array if the values are all numbers, or else a list in which blanks are None."""
    array = np.atleast_1d(np.asarray(values, dtype=object if isinstance(values, list | tuple) else None))
    if array.ndim > 1 or not array.size:
        raise InputError(f"{name}: give one value or a one-dimensional sequence, not an array of shape {array.shape}.")
    if isinstance(values, np.ma.MaskedArray):
        return np.atleast_1d(np.ma.filled(values.astype(float), np.nan))
    if array.dtype.kind in "fiu":
        return array
    if array.dtype.kind == "M":
        array = pd.Series(array).to_numpy(object)  # dates that know their month
    return [
        tidy(cell) if isinstance(cell, str) else None if cell is pd.NA or cell is pd.NaT else cell for cell in array
    ]


def _broadcast(keywords: Mapping[str, object]) -> dict[str, Cells]:
    columns = {name: _cells(name, values) for name, values in keywords.items()}
    lengths = {name: len(cells) for name, cells in columns.items() if len(cells) > 1}
    if len(set(lengths.values())) > 1:
        raise InputError(f"The inputs differ in length: {', '.join(f'{k} has {n}' for k, n in lengths.items())}.")
    length = max(lengths.values(), default=1)
    return {
        name: np.resize(cells, length) if isinstance(cells, np.ndarray) else list(cells) * (length // len(cells))
        for name, cells in columns.items()
    }
