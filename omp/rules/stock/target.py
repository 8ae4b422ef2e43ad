"""The hake rule with a target for its indices, for one stock (Rademeyer and Butterworth 2010, equation I.5)."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import Field

from omp.errors import InputError
from omp.rules.base import Array, NonNegative, Positive, Rule, Share, Trace, blend
from omp.rules.hake.target import follow_target
from omp.rules.series import Index
from omp.rules.stock import indices as read
from omp.rules.stock import slope


class Parameters(slope.Parameters):
    """The trend rule's parameters, and those of the target."""

    trend_weight: Share
    theta: Positive
    a: NonNegative | None = Field(None, description="Catch at the target. Unless set, the last TAC")
    b: NonNegative | None = Field(None, description="Change in it per unit of J. Unless set, 0.8 of the last TAC")
    reference_year: int | None = Field(None, description="Last of the target's three years. Unless set, the latest")

    def from_data(self, known: Mapping[str, Any]) -> dict[str, Any]:
        """Aim at the latest level of the indices with the last TAC. For paradoxus, b is about 0.8 of a."""
        last, catch = known["year"] - self.lag, known["previous_tac"]
        first = min((year for index in known["indices"].values() for year in index), default=last)
        if self.reference_year is not None and not first <= self.reference_year <= last:
            raise InputError(f"reference_year is {self.reference_year}, but the indices cover {first} to {last}.")
        return super().from_data(known) | {"a": catch, "b": 0.8 * catch, "reference_year": last}


def target_level(p: Parameters, year: int, indices: Mapping[str, Index], trace: Trace | None = None) -> Array:
    """J of I.5: the recent level of the indices that are current, as a share of their target.

    The paper adds two series in one unit. A stock's may be in any, so here each is first divided by its own target.
    """
    assert p.reference_year is not None
    levels = {}
    for name, index in indices.items():
        ratio = read.level(index, year - p.lag) / read.level(index, p.reference_year)
        levels[name] = np.where(read.is_current(index, year - p.lag, p.slope_years), ratio, np.nan)
        if trace:
            trace.value("I.5", f"Level of {name}, over that of the three years to {p.reference_year}", levels[name])
    level = read.weighted_mean(levels, p.weights) / p.theta
    if trace:
        trace.value("I.5", "Indices over their target J", level)
    return level


def intended_catch(p: Parameters, trend_catch: Array, target_level: Array, trace: Trace | None = None) -> Array:
    """I.5: weigh the catch from the trend against the catch from the target."""
    target_catch = follow_target(p.a, p.b, target_level)
    catch = blend(target_catch, trend_catch, p.trend_weight)
    if trace:
        trace.value("I.5", "Catch from the target", target_catch)
        trace.value("I.5", "Weighted catch", catch)
    return catch


RULE = Rule(
    family="stock",
    parameters=Parameters,
    steps={step.__name__: step for step in (slope.slope, slope.trend_catch, target_level, intended_catch, slope.tac)},
)
