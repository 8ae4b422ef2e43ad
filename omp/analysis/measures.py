"""The quantities that a check compares, and their values in a simulation."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from omp.core.observables import Observable, Ranges, by_limit
from omp.core.records import Array

if TYPE_CHECKING:
    from omp.simulation.runs import Run

FEWEST_SAMPLES = 20  # for a simulated range: with fewer, nothing would lie beyond the 5th percentile


@dataclass(frozen=True)
class Measure:
    """A quantity that is checked: an observable, or the catches under a limit as a multiple of it."""

    about: Observable
    published: Ranges | None = None
    #: For a catch, the variables that add up to it.
    catches: tuple[str, ...] = ()
    #: For an index, the real values on whose scale each replicate is put, by year.
    tied: Mapping[int, float] = field(default_factory=dict)

    @property
    def classed_by(self) -> str:
        """Name the variable whose classes are the published rows, if they are not years."""
        return self.published.by if self.published else ""

    def simulated(self, run: Run, year: int) -> Array:
        """Return its value in each replicate, or NaN where it has none."""

        def row(variable: str, year: int) -> Array:
            known = variable in run and year in run.years
            return run[variable][year - run.years[0]] if known else np.full(run.replicates, np.nan)

        if self.catches:
            limit = row(self.about.limit, year)
            return sum(row(each, year) for each in self.catches) / np.where(limit > 0, limit, np.nan)
        values = row(self.about.variable, year)
        if self.tied:
            ratios = np.ma.masked_invalid([real / row(self.about.variable, y) for y, real in self.tied.items()])
            values = values * np.exp(np.ma.log(ratios).mean(axis=0)).filled(np.nan)
        return values

    def samples(self, run: Run, row: int) -> Array:
        """Return our values for a year, or for a class if that is what the published rows are."""
        if not (self.published and self.published.by):
            values = self.simulated(run, row)
        elif self.about.variable in run:
            end = math.inf if row == self.published.percentiles.index.max() else row + 1
            classed = run.over(self.published.by)
            values = run.over(self.about.variable)[(classed >= row) & (classed < end)]
        else:
            values = np.empty(0)
        return values[~np.isnan(values)]


def measures(run: Run, tied: Mapping[str, Mapping[int, float]]) -> dict[str, Measure]:
    """Return all that can be checked against a run, by name. ``tied`` has the real values that scale each index."""
    observables, published = run.model.observables, run.model.declared.monitoring.published(run.procedure)
    found = {
        name: Measure(each, published.get(name), tied=tied.get(name, {}))
        for name, each in observables.items()
        if not each.limit
    }
    for limit, catches in by_limit(observables).items():
        parts = list(catches.values())
        about = Observable("", f"{parts[0].label if len(parts) == 1 else 'Catch'} / TAC", limit=limit)
        found[f"catch_to_{limit}"] = Measure(about, catches=tuple(each.variable for each in parts))
    return found


def varies(values: Array) -> bool:
    """Say whether the replicates differ. A real survey that a model starts from is the same in all."""
    return not np.isnan(values).all() and not np.isclose(np.nanmin(values), np.nanmax(values), rtol=1e-9, atol=0)
