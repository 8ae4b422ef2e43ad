"""How a family's real observations correspond to the variables of its simulations."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from omp.core.records import Array

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Observable:
    """Something that is measured in the real fishery, with the simulated variable that stands for it.

    Its error is not declared here: the fishery states that where it makes the observation, with ``Fishery.observe``.
    """

    variable: str
    label: str
    unit: str = ""
    #: How many years before the sheet's row it was observed.
    lag: int = 0
    #: Whether it is an index whose scale is arbitrary, and must be tied to the model's.
    relative: bool = False
    #: Whether it is a share of a whole. Anything else is compared on a logarithmic scale.
    share: bool = False
    #: Whether it follows from other observables or from how the fleet fished, so that an update does not weigh it.
    follows: bool = False
    #: For a catch, the limit that it is taken under.
    limit: str = ""


def by_limit(observables: Mapping[str, Observable]) -> dict[str, dict[str, Observable]]:
    """Return the catches that are taken under each limit."""
    limits = dict.fromkeys(each.limit for each in observables.values() if each.limit)
    return {limit: {name: each for name, each in observables.items() if each.limit == limit} for limit in limits}


@dataclass(frozen=True)
class Ranges:
    """The percentiles that a document prints for an observable."""

    #: Such as "omp18/C1".
    table: str
    #: A column for each percentile, and a row for each year or for the lower end of each class.
    percentiles: pd.DataFrame
    #: If the rows are classes of width 1: the variable that is classed, and its label.
    by: str = ""
    by_label: str = ""


@dataclass
class Observed:
    """What a sheet holds, with a value or NaN for each of its rows."""

    years: Array
    values: dict[str, Array]
    notes: list[str] = field(default_factory=list)
    #: By year, the limits that the sheet says were set, and all that the procedure was told and gave.
    limits: dict[int, dict[str, float]] = field(default_factory=dict)
    advised: dict[int, Mapping[str, Any]] = field(default_factory=dict)

    def column(self, name: str) -> Array:
        """Return a column, which is blank if the sheet lacks it."""
        return self.values.get(name, np.full(len(self.years), np.nan))

    def row(self, year: int) -> dict[str, float]:
        """Return the numbers in a year's row, without the blanks."""
        cells = {name: values[self.years == year] for name, values in self.values.items() if values.dtype.kind == "f"}
        return {name: float(cell[0]) for name, cell in cells.items() if len(cell) and not np.isnan(cell[0])}

    def by_year(self, name: str, lag: int = 0) -> dict[int, float]:
        """Return a column's values by the year in which they were observed, without the blanks."""
        pairs = zip(self.years, self.column(name), strict=True)
        return {int(year) - lag: float(value) for year, value in pairs if not np.isnan(value)}


class Monitoring:
    """What checks and updates need of a family besides its observables. Most families can leave it as it is."""

    #: What Appendix B of OMP-18 (de Moor 2019) asks each year, and no simulation can answer.
    questions: tuple[str, ...] = (
        "Does a new assessment put the stock or its recruitment outside the range that was simulated?",
        "Does the fishery now select sizes of fish unlike those that the model assumes?",
        "Have major data sets, or the way that fish are aged, been revised since the model was fitted?",
        "Is there new evidence on the structure of the stock, or on its status?",
        "Have regulations changed, such as size limits or closed areas?",
        "Are the procedure's inputs now collected in a way that the trials did not allow for?",
    )
    #: The variables that show what an update moved. By default, all that are neither observed nor set.
    states: tuple[str, ...] = ()

    def read(self, data: Any, settings: Any, keywords: Mapping[str, Any]) -> Any:
        """Return a `Sheet`, if the family's is not read in the usual way."""
        return None

    def complete(self, observed: Observed, procedure: Any) -> None:
        """Add the observables that follow from a sheet's columns. The procedure may be None."""

    def published(self, procedure: Any) -> Mapping[str, Ranges]:
        """Return the ranges that a procedure's document prints, by observable."""
        return {}

    def remarks(self, observed: Observed, evidence: pd.DataFrame, procedure: Any) -> list[str]:
        """Return what else the reader of a check should know."""
        return []

    def taking(self, limit: str, catch: float, limits: Mapping[str, float]) -> dict[str, float]:
        """Return the limits to change, so that the fishery takes the real catch that was made under one of them."""
        return {limit: catch}
