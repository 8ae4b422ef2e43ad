"""A stock's sheet. Its headings are taken at their word, and its numbers in whatever unit they have."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from omp.errors import InputError, unknown
from omp.models.stock.series import Series, check_for_fitting, checked
from omp.rules.stock.indices import PREFIXES, is_index
from omp.sheets import words
from omp.sheets.outliers import out_of_line
from omp.sheets.plain import Numbers, read_numbers
from omp.sheets.sheet import Sheet
from omp.sheets.sources import Data, Settings

PLAIN = ("year", "catch", "tac")
_HOW = 'Rename a column, or say what it holds with --column "HEADING=NAME".'
#: TACs that are usually so many times the catch, or so small a part of it, are taken to be in another unit.
_APART = 30


def _plain(heading: str) -> str:
    """``CPUE trawl`` is named ``cpue_trawl``."""
    return "_".join(re.findall(r"[^\W_]+", heading.lower()))


def _is_used(name: str) -> bool:
    """An index's standard errors, limits or remarks are no index, even with no space before them, as in surveySE."""
    index = name.removesuffix("_cv")
    spaced = re.sub(rf"{'|'.join(PREFIXES)}|\d+", r" \g<0> ", index)
    return name in PLAIN or (is_index(index) and not words.meaning(spaced).tags & words.ABOUT)


def read_stock(
    data: Data | None, settings: Settings, keywords: Mapping[str, Any], *, to_fit: bool = False
) -> tuple[Series, Sheet]:
    """Read a stock's history from a file or a DataFrame. The sheet returned has every column but the CVs."""
    if data is None or keywords or settings.years_are:
        raise InputError("A stock's history comes only from a sheet, with a row for each year: year, catch, indices.")
    numbers, headings = _columns(data, settings.sheet, settings.columns or {})

    def fault(problem: str, name: str, row: int) -> InputError:
        return numbers.error(problem, headings[name], row)

    frame = pd.DataFrame({name: numbers.columns[heading] for name, heading in headings.items()})
    filled = frame.drop(columns="year").notna().any(axis=1)
    series = checked(frame[filled | (frame["year"] < frame["year"][filled].max())], fault)  # not the years to come
    values = {name: series.frame[name].to_numpy(float) for name in headings if not name.endswith("_cv")}
    notes = [*numbers.notes, *_doubts(series)]
    if to_fit:
        check_for_fitting(series, fault)
    elif len(values) < len(headings):
        notes.append("Only a fit uses the CVs.")
    read = [{"heading": headings[name], "input": name, "unit": ""} for name in values]
    return series, Sheet(numbers.source, list(series.frame.index), values, notes=notes, read=read)


def _columns(data: Data, sheet: str | None, columns: Mapping[str, str]) -> tuple[Numbers, dict[str, str]]:
    """Read the columns that are used, and return each one's heading by its name. ``columns`` may give that name."""
    renamed = {_plain(str(heading)): _plain(name) for heading, name in columns.items()}
    if wrong := [name for name in renamed.values() if name != "ignore" and not _is_used(name)]:
        raise InputError(f"A column cannot hold {wrong[0]}. It holds year, catch, tac, an index, or an index's _cv.")

    def name_of(heading: str) -> str:
        return renamed.get(_plain(heading), _plain(heading))

    numbers = read_numbers(data, sheet, wanted=lambda heading: _is_used(name_of(heading)))
    if absent := [heading for heading in columns if _plain(str(heading)) not in map(_plain, numbers.headings)]:
        raise unknown("heading", absent[0], numbers.headings)
    headings: dict[str, str] = {}
    source, found = numbers.source, f"Its headings are: {', '.join(numbers.headings)}. {_HOW}"
    for heading in numbers.columns:
        if headings.setdefault(name := name_of(heading), heading) != heading:
            raise InputError(f"{source}: '{headings[name]}' and '{heading}' both hold {name}. {_HOW}")
    for name in ("year", "catch"):
        if name not in headings:
            raise InputError(f"{source} has no column headed {name}. {found}")
    if not any(map(is_index, headings)):
        raise InputError(f"{source} has no index: no heading starts with {' or '.join(PREFIXES)}. {found}")
    for name, heading in headings.items():
        if name.removesuffix("_cv") not in headings:
            raise InputError(f"{source}: '{heading}' holds CVs, but there is no index {name[:-3]}. {found}")
    return numbers, headings


def _doubts(series: Series) -> Iterator[str]:
    """Warn of values that are out of line with their neighbours, and of TACs that are out of line with the catches."""
    positive = series.frame.where(series.frame > 0)  # a closure is no slip
    for name in positive.filter(["catch", "tac", *series.indices]).columns:
        yield from out_of_line(name, positive["year"].to_numpy(), positive[name].to_numpy())
    ratio = positive["tac"].median() / positive["catch"].median() if "tac" in positive else 1
    if ratio > _APART or ratio < 1 / _APART:
        yield f"Warning: the TACs are about {ratio:.4g} times the catches, but both are taken to be in one unit."
