"""A stock's real history: its catches, any TACs, and its indices with their CVs."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import median_low
from typing import TYPE_CHECKING, Any

import numpy as np

from omp.core.records import Array
from omp.errors import InputError
from omp.rules.series import MIN_POINTS, Index
from omp.rules.stock.indices import is_index

if TYPE_CHECKING:
    import pandas as pd

MAX_YEARS = 500
MAX_INDICES = 20
#: A larger CV can only be a percentage.
MAX_CV = 3

#: Builds the error for a problem, given its column and the position of its row.
Fault = Callable[[str, str, int], InputError]


@dataclass(frozen=True, eq=False)
class Series:
    """The columns of a stock's sheet, with a row for each year, in order. A blank is NaN."""

    frame: pd.DataFrame

    @property
    def indices(self) -> list[str]:
        """List the names of the indices."""
        return [name for name in self.frame.columns if is_index(name)]

    @cached_property
    def years(self) -> range:
        """Return the years from the first catch to the year after the last."""
        caught = self.by_year("catch")
        return range(min(caught), max(caught) + 2)

    def by_year(self, name: str) -> Index:
        """Return a column's values, without its blanks."""
        if name not in self.frame:
            return Index(name)
        rows = zip(self.frame["year"].tolist(), self.frame[name].tolist(), strict=True)
        return Index(name, ((year, value) for year, value in rows if not math.isnan(value)))

    def variances(self, name: str) -> Array:
        """Return the variance that its CV gives to the logarithm of each value. A blank CV is the mean of the rest."""
        cvs = self.by_year(f"{name}_cv")
        usual = np.mean(list(cvs.values())) if cvs else 0.0
        return np.log1p(np.array([cvs.get(year, usual) for year in self.by_year(name)]) ** 2)

    def until(self, year: int) -> Series:
        """Drop everything after a year, and any index that is then too short to use."""
        rows = self.frame[self.frame["year"] <= year]
        short = [name for name in self.indices if rows[name].count() < MIN_POINTS]
        return Series(rows.drop(columns=[*short, *(f"{name}_cv" for name in short)], errors="ignore"))

    def tacs(self) -> dict[int, float]:
        """Return the TAC by year. Where there is none, the catch stands in."""
        return dict(sorted((self.by_year("catch") | self.by_year("tac")).items()))

    def known(self, year: int) -> dict[str, Any]:
        """Return what a rule may know when it sets a year's TAC. The shipped rules read ``indices``."""
        past = Series(self.frame[self.frame["year"] < year])
        if year - 1 not in (tacs := past.tacs()):
            raise InputError(f"The TAC of {year} needs the TAC or the catch of {year - 1}, and there is neither.")
        indices = {name: past.by_year(name) for name in self.indices}
        return {
            "year": year,
            "previous_tac": tacs[year - 1],
            "catch": past.by_year("catch"),
            "indices": indices,
        } | indices

    def earlier(self, year: int) -> list[dict[str, Any]]:
        """Return the decisions before a year's, as a rule's ``history`` holds them."""
        return [{"year": each + 1, "previous_tac": tac} for each, tac in self.tacs().items() if each + 1 < year]

    def interval(self, name: str) -> int:
        """Return the usual years between an index's latest values, or 0 if it has missed its last three turns."""
        years = list(self.by_year(name))
        usual = median_low(later - year for year, later in pairwise(years[-6:]))
        return usual if years[-1] + 3 * usual >= self.years[-1] else 0


def checked(frame: pd.DataFrame, fault: Fault) -> Series:
    """Refuse years and values that cannot be, and put the rows in order."""
    years = frame["year"]
    _refuse(fault, "year", years.isna(), lambda row: "The year is blank")
    _refuse(fault, "year", (years % 1 != 0) | ~years.between(1, 9000), lambda row: f"{years[row]:g} is not a year")
    _refuse(fault, "year", years.duplicated(), lambda row: f"{years[row]:g} has more than one row")
    for name in map(str, frame):
        _check_values(frame[name], years, name, fault)
    return Series(frame.astype({"year": int}).sort_values("year"))


def _check_values(values: pd.Series[float], years: pd.Series[float], name: str, fault: Fault) -> None:
    def refuse(wrong: Array, reason: str) -> None:
        _refuse(fault, name, wrong, lambda row: f"{name} is {values[row]:g} in {years[row]:g}, {reason}")

    refuse((values < 0) | np.isinf(values), "but it should be finite and not negative")
    if is_index(name):
        refuse(values == 0, "which has no logarithm. Leave a missing value blank")
    if name.endswith("_cv"):
        refuse(values > MAX_CV, "but a CV is a fraction, such as 0.2 for 20%")


def check_for_fitting(series: Series, fault: Fault) -> None:
    """Refuse a history to which no model can be fitted. Only the last row may be without its catch."""
    frame, years = series.frame, series.frame["year"]
    blank = frame["catch"].isna() & (years < years.max())
    _refuse(fault, "catch", blank, lambda row: f"The catch of {years[row]} is missing. Give 0 if there was none")
    _refuse(fault, "year", years.diff() > 1, lambda row: f"There is no row, and so no catch, for {years[row] - 1}")
    if not frame["catch"].max() > 0:
        raise InputError("No catch is above zero, so nothing gives the size of the stock.")
    if (count := frame["catch"].count()) > MAX_YEARS:
        raise InputError(f"There are {count} years of catches, but the limit is {MAX_YEARS}.")
    if len(series.indices) > MAX_INDICES:
        raise InputError(f"There are {len(series.indices)} indices, but the limit is {MAX_INDICES}.")
    for name in series.indices:
        given = list(series.by_year(name))
        if len(given) < MIN_POINTS:
            found = f"values only in {' and '.join(map(str, given))}" if given else "no values"
            problem = f"{name} has {found}, but an index needs at least {MIN_POINTS}. Fill in its column, or delete it"
            raise fault(problem, name, _first(frame[name].notna()))


def _first(marks: pd.Series[bool]) -> int:
    """A row keeps its position in the sheet as its label."""
    return int(marks.index[int(marks.argmax())])


def _refuse(fault: Fault, column: str, wrong: pd.Series[bool], problem: Callable[[int], str]) -> None:
    if wrong.any():
        row = _first(wrong)
        raise fault(problem(row), column, row)
