"""The hake trend rule for one stock (Rademeyer and Butterworth 2010, equation I.2)."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from omp.errors import InputError, unknown
from omp.rules.base import Array, NonNegative, Rule, Share, Trace, bounded
from omp.rules.hake import trend
from omp.rules.series import MIN_POINTS, Index, listed
from omp.rules.stock import base
from omp.rules.stock import indices as read


class Parameters(base.Parameters):
    """Table 1b's parameters, with the weights of the indices."""

    lambda_up: NonNegative
    lambda_down: NonNegative
    target: trend.Rate
    max_increase: Share
    max_decrease: Share
    slope_years: Annotated[int, Field(ge=MIN_POINTS, le=30)]
    weights: read.ByIndex = Field({}, description="Weights of the indices, as in cpue:1,survey:2. Any other has 1")

    def from_data(self, known: Mapping[str, Any]) -> dict[str, Any]:
        """Take nothing from the data, but refuse weights that do not suit them."""
        if strange := self.weights.keys() - known["indices"].keys():
            raise unknown("index to weigh:", min(strange), known["indices"])
        if not any(self.weights.get(name, 1) for name in known["indices"]):
            raise InputError("The rule needs an index whose weight is above zero.")
        return {}


def slope(p: Parameters, year: int, indices: Mapping[str, Index], trace: Trace | None = None) -> Array:
    """I.3: the weighted mean of the indices' trends. It is NaN if none of them is current."""
    last, slopes = year - p.lag, {}
    for name, index in indices.items():
        current = read.is_current(index, last, p.slope_years)
        slopes[name] = np.where(current, read.slope(index, last, p.slope_years), np.nan)
        if trace:
            years = listed(sorted(read.recent(index, last, p.slope_years, MIN_POINTS)))
            trace.value("I.3", f"Slope of {name} over {years}", slopes[name])
            left_out = np.isnan(slopes[name]).any()
            trace.remark("Left out, for want of recent values" if left_out else f"Slopes over {years}", name)
    mean = read.weighted_mean(slopes, p.weights)
    if trace:
        trace.value("I.3", "Weighted slope s", mean)
    return mean


def trend_catch(p: Parameters, previous_tac: Array, slope: Array, trace: Trace | None = None) -> Array:
    """I.2: move last year's TAC in proportion to the gap between the trend and its target."""
    catch = trend.follow_trend(previous_tac, slope, p.target, (p.lambda_up, p.lambda_down))
    if trace:
        trace.value("I.2", "Last year's TAC", previous_tac)
        trace.value("I.2", "Catch from the trend", catch)
    return catch


def intended_catch(p: Parameters, trend_catch: Array) -> Array:
    """The TAC before the limits on change."""
    return trend_catch


def tac(p: Parameters, previous_tac: Array, intended_catch: Array, trace: Trace | None = None) -> Array:
    """Keep the TAC within the limits on annual change. Without any recent index, it stays as it was."""
    floor, cap = trend.allowed_range(previous_tac, p.max_decrease, p.max_increase)
    blind = np.isnan(intended_catch)
    if trace:
        trace.value("Table 1b", "Lowest TAC allowed", floor)
        trace.value("Table 1b", "Highest TAC allowed", cap)
        cases = [
            (blind, "last year's TAC, for want of a recent index"),
            (intended_catch > cap, "largest annual increase (Table 1b)"),
            (intended_catch < floor, "largest annual cut (Table 1b)"),
        ]
        trace.bound("tac", cases, default="the formula, within its limits")
    return np.where(blind, previous_tac, bounded(intended_catch, floor, cap))


RULE = Rule(
    family="stock",
    parameters=Parameters,
    steps={step.__name__: step for step in (slope, trend_catch, intended_catch, tac)},
)
