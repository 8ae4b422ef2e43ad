"""A stock's sheet. Its headings are taken at their word, and its numbers in whatever unit they have."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from omp.errors import InputError, unknown
from omp.models.stock.series import Fault, Series, checked
from omp.rules.stock.indices import PREFIXES, is_index
from omp.sheets import words
from omp.sheets.outliers import out_of_line
from omp.sheets.plain import read_numbers
from omp.sheets.sheet import Sheet
from omp.sheets.sources import Data, Settings

PLAIN = ("year", "catch", "tac")
_HOW = 'Rename a column, or say what it holds with --column "HEADING=NAME".'


@dataclass(frozen=True)
class StockSheet:
    """A stock's history, with where it came from and what a reader should know of how it was read."""

    series: Series
    source: str
    #: The heading of each column that is used, by its name.
    headings: dict[str, str]
    fault: Fault
    notes: list[str]


def _plain(heading: str) -> str:
    """``CPUE trawl`` is named ``cpue_trawl``."""
    return "_".join(re.findall(r"[^\W_]+", heading.lower()))


def _is_used(name: str) -> bool:
    """An index's standard errors, limits or remarks are no index, whatever their heading starts with."""
    index = name.removesuffix("_cv")
    return name in PLAIN or (is_index(index) and not words.meaning(index).tags & words.ABOUT)


def read_stock(data: Any, sheet: str | None, columns: Mapping[str, str]) -> StockSheet:
    """Read a file or a DataFrame. ``columns`` gives a heading the name of what it holds, or ``ignore``."""
    renamed = {_plain(str(heading)): _plain(name) for heading, name in columns.items()}
    if wrong := [name for name in renamed.values() if name != "ignore" and not _is_used(name)]:
        raise InputError(f"A column cannot hold {wrong[0]}. It holds year, catch, tac, an index, or an index's _cv.")

    def name_of(heading: str) -> str:
        return renamed.get(_plain(heading), _plain(heading))

    numbers = read_numbers(data, sheet, wanted=lambda heading: _is_used(name_of(heading)))
    if absent := [heading for heading in columns if _plain(str(heading)) not in map(_plain, numbers.headings)]:
        raise unknown("heading", absent[0], numbers.headings)
    headings: dict[str, str] = {}
    for heading in numbers.columns:
        if headings.setdefault(name := name_of(heading), heading) != heading:
            raise InputError(f"{numbers.source}: '{headings[name]}' and '{heading}' both hold {name}. {_HOW}")
    _check_columns(headings, numbers.source, numbers.headings)

    def fault(problem: str, name: str, row: int) -> InputError:
        return numbers.error(problem, headings[name], row)

    frame = pd.DataFrame({name: numbers.columns[heading] for name, heading in headings.items()})
    filled = frame.drop(columns="year").notna().any(axis=1)
    series = checked(frame[filled | (frame["year"] < frame["year"][filled].max())], fault)  # not the years to come
    notes, positive = list(numbers.notes), series.frame.where(series.frame > 0)  # a closure is no slip
    for name in (name for name in ("catch", "tac", *series.indices) if name in headings):
        notes += out_of_line(name, positive["year"].to_numpy(), positive[name].to_numpy())
    return StockSheet(series, numbers.source, headings, fault, notes)


def read_history(data: Data | None, settings: Settings, keywords: Mapping[str, Any]) -> tuple[Series, Sheet]:
    """Read a stock's history for advice, a check or an update. The sheet returned has every column but the CVs."""
    if data is None or keywords or settings.years_are:
        raise InputError("A stock's history comes only from a sheet, with a row for each year: year, catch, indices.")
    read = read_stock(data, settings.sheet, settings.columns or {})
    frame = read.series.frame
    values = {name: frame[name].to_numpy(float) for name in frame.columns if not name.endswith("_cv")}
    columns = [{"heading": read.headings[name], "input": name, "unit": ""} for name in values]
    unused = ["Only a fit uses the CVs."] if len(values) < len(frame.columns) else []
    return read.series, Sheet(read.source, list(frame.index), values, notes=read.notes + unused, read=columns)


def _check_columns(headings: Mapping[str, str], source: str, seen: list[str]) -> None:
    found = f"Its headings are: {', '.join(seen)}. {_HOW}"
    for name in ("year", "catch"):
        if name not in headings:
            raise InputError(f"{source} has no column headed {name}. {found}")
    if not any(map(is_index, headings)):
        raise InputError(f"{source} has no index: no heading starts with {' or '.join(PREFIXES)}. {found}")
    for name, heading in headings.items():
        if name.endswith("_cv") and name.removesuffix("_cv") not in headings:
            raise InputError(f"{source}: '{heading}' holds CVs, but there is no index {name[:-3]}. {found}")
