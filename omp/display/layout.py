"""Arrange any table as a `Grid`, a plain rectangle of headings and cells, whatever format it is then written in."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

Format = str | Callable[[Any], str]
Formats = Format | Mapping[Any, Format] | None

MISSING = "–"
_FIGURES = re.compile(r"([-+−<>\d.,%±()–; ]| of | to |same)+")


def is_missing(value: Any) -> bool:
    """Whether a scalar is None, NaN or one of pandas' missing values."""
    return np.ndim(value) == 0 and bool(pd.isna(value))


def is_number(value: Any) -> bool:
    """Whether a value is a number, which True and False are not."""
    return isinstance(value, Real) and not isinstance(value, bool)


def number(value: float, decimals: int | None = None, figures: int = 4) -> str:
    """Write a number to so many decimal places, or else to so many significant figures without trailing zeros."""
    if not math.isfinite(value):
        return MISSING if math.isnan(value) else "∞" if value > 0 else "-∞"
    if decimals is not None:
        return f"{value:z.{decimals}f}"
    if abs(value) >= 10 ** (figures - 1):
        return f"{value:.0f}"
    return np.format_float_positional(round(value, 12) + 0.0, figures, unique=False, fractional=False, trim="-")


def places(printed: str) -> int | None:
    """The number of decimal places in a printed number; None if it is not a number."""
    match = re.fullmatch(r"[<>]?\s*-?\d+(?:\.(\d+))?", printed)
    return len(match[1] or "") if match else None


def show(value: Any, format: Format | None = None) -> str:
    """Write any value of a table. A format is a specification (".2f"), a template ("{:.0f} kt") or a function."""
    if is_missing(value):
        return MISSING
    if callable(format):
        return format(value)
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not is_number(value):
        return str(value)
    if format:
        return format.format(value) if "{" in format else f"{value:{format}}"
    return str(value) if isinstance(value, Integral) else number(float(value))


@dataclass(frozen=True)
class Cell:
    """The text of one cell, with the number behind it if it has one."""

    text: str = ""
    value: float | None = None
    span: int = 1
    style: str = ""  # a class of the stylesheet
    beneath: str = ""  # a second, smaller line, in HTML
    tex: str = ""  # the text as mathematics, for the formats that can set it


@dataclass(frozen=True)
class Grid:
    """Rows of headings above rows of cells. A row of one cell that spans the table heads a group."""

    header: list[list[Cell]]
    body: list[list[Cell]]
    numeric: list[bool]  # for each column: whether it is aligned on the right
    stub: int = 0  # how many columns name the rows
    title: str = ""
    key: str = ""  # what the marks mean
    notes: list[str] = field(default_factory=list)


def spans(labels: list[str], width: int = 1) -> list[Cell]:
    """Headings in which neighbours with the same label are merged."""
    return [Cell(label, span=width * len(list(run))) for label, run in groupby(labels)]


def frame_grid(frame: pd.DataFrame, formats: Formats = None, *, index: bool = False) -> Grid:
    """Lay out any DataFrame. With `index`, its index names the rows, and an outer level of it groups them."""
    columns = [_levels(column) for column in frame.columns]
    grouped = index and frame.index.nlevels > 1
    shown = slice(1 if grouped else 0, None if index else 0)  # the levels of the index that name a row
    stub = [Cell("" if name is None else str(name)) for name in frame.index.names[shown]]
    levels = range(frame.columns.nlevels - 1)
    header = [[Cell()] * len(stub) + spans([str(column[level]) for column in columns]) for level in levels]
    header.append(stub + [Cell(str(column[-1])) for column in columns])
    chosen = [_format_of(column, formats) for column in columns]
    body: list[list[Cell]] = []
    group = None
    for key, values in zip(frame.index, frame.itertuples(index=False, name=None), strict=True):
        labels = list(map(show, _levels(key)))
        if grouped and labels[0] != group:
            group = labels[0]
            body.append([Cell(group, span=len(stub) + len(columns))])
        body.append([*map(Cell, labels[shown]), *map(_cell, values, chosen)])
    numeric = [_reads_as_numbers(frame.iloc[:, position]) for position in range(len(columns))]
    return Grid(header, body, [False] * len(stub) + numeric, len(stub))


def _levels(key: Any) -> tuple[Any, ...]:
    return key if isinstance(key, tuple) else (key,)


def _format_of(column: tuple[Any, ...], formats: Formats) -> Format | None:
    if not isinstance(formats, Mapping):
        return formats
    return next((formats[key] for key in (column, *reversed(column)) if key in formats), None)


def _cell(value: Any, format: Format | None) -> Cell:
    return Cell(show(value, format), value if is_number(value) and math.isfinite(value) else None)


def _reads_as_numbers(column: pd.Series[Any]) -> bool:
    values = [value for value in column if not is_missing(value) and str(value) not in ("", MISSING)]
    numbers = sum(is_number(value) or bool(_FIGURES.fullmatch(str(value))) for value in values)
    return numbers > len(values) / 2
