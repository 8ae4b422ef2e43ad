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
    #: The surveys of which it is the sum, in a model that has them.
    parts: tuple[str, ...] = ()
    #: For a catch, the limit that it is taken under.
    limit: str = ""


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

    def column(self, name: str) -> Array:
        """Return a column, which is blank if the sheet lacks it."""
        return self.values.get(name, np.full(len(self.years), np.nan))


class Monitoring:
    """What checks and updates need of a family besides its observables. Most families can leave it as it is."""

    #: Inputs that are read although they are not observables.
    inputs: tuple[str, ...] = ()
    #: Questions about this fishery that no simulation can answer.
    questions: tuple[str, ...] = ()

    def complete(self, observed: Observed, procedure: Any) -> None:
        """Add the observables that follow from a sheet's columns. There may be no procedure."""

    def published(self, procedure: Any) -> Mapping[str, Ranges]:
        """Return the ranges that a procedure's document prints, by observable."""
        return {}

    def remarks(self, observed: Observed, evidence: pd.DataFrame, procedure: Any) -> list[str]:
        """Return what a reader of a check should know besides."""
        return []

    def taking(self, limit: str, catch: float, limits: Mapping[str, float]) -> dict[str, float]:
        """Return the limits to change, so that the fishery takes the real catch that was made under one of them."""
        return {limit: catch}
