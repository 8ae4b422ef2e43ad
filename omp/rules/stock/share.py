"""OMP-18's directed sardine rule for one stock (de Moor 2019, OMP.1, 2, 4 and 15-17), on one index."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from omp.errors import InputError, unknown
from omp.rules.base import Array, NonNegative, Positive, Rule, Share, ShareBelowOne, Trace
from omp.rules.omp18 import sardine
from omp.rules.series import Index
from omp.rules.stock import base
from omp.rules.stock import indices as read

_EQUATIONS = {
    "OMP.1": "Share of the index",
    "OMP.2": "TAC within its limits",
    "OMP.4": "TAC smoothed above the critical level",
    "OMP.15": "Metarule below the critical level",
    "OMP.16": "Metarule within its limits on change",
    "OMP.17": "TAC smoothed below the critical level",
}


class Parameters(base.Parameters):
    """The sardine's parameters. The widths of the smoothing are shares of the critical level."""

    index: str | None = Field(None, description="The index that is read. Unless set, the one with the latest value")
    beta: NonNegative | None = Field(None, description="TAC per unit of index. Unless set, the last TAC over its level")
    minimum: NonNegative
    stable: NonNegative | None = Field(None, description="Floor above the critical level. Unless set, the last TAC / 4")
    maximum: NonNegative | None = Field(None, description="Highest TAC. Unless set, twice the last TAC")
    max_decrease: Share
    critical_level: Positive | None = Field(None, description="Where the metarule starts. Unless set, half the level")
    critical_change: Share
    critical_increase: NonNegative | None = Field(None, description="Rise always allowed. Unless set, last TAC / 10")
    smoothing_above: Positive
    smoothing_below: Annotated[float, Field(gt=0, le=1)]
    zero_fraction: ShareBelowOne

    @model_validator(mode="after")
    def _limits_in_order(self) -> Self:
        given = [each for each in (self.minimum, self.stable, self.maximum) if each is not None]
        if given != sorted(given):
            raise ValueError("minimum, stable and maximum must be in rising order")
        return self

    def from_data(self, known: Mapping[str, Any]) -> dict[str, Any]:
        """Take the index with the latest value, and the share of it that gives the last TAC."""
        indices, catch = known["indices"], known["previous_tac"]
        name = self.index or max(indices, key=lambda each: max(indices[each], default=0))
        if name not in indices:
            raise unknown("index", name, indices)
        if math.isnan(level := float(read.level(indices[name], last := known["year"] - self.lag))):
            raise InputError(f"{name} has no value up to {last}.")
        maximum = max(2 * catch, self.minimum, self.stable or 0) if self.maximum is None else self.maximum
        return {
            "index": name,
            "beta": catch / level,
            "stable": min(max(catch / 4, self.minimum), maximum),
            "maximum": maximum,
            "critical_level": level / 2,
            "critical_increase": catch / 10,
        }


def latest_index(p: Parameters, year: int, indices: Mapping[str, Index], trace: Trace | None = None) -> Array:
    """Return the latest value that the rule may know, however old."""
    value = read.level(indices[str(p.index)], year - p.lag, span=1)
    if trace:
        trace.value("OMP.1", f"Latest value of {p.index}, up to {year - p.lag}", value)
    return value


def tac(p: Parameters, latest_index: Array, previous_tac: Array, trace: Trace | None = None) -> Array:
    """Apply the sardine's equations, with the index in the place of the November survey."""
    same = "minimum", "stable", "maximum", "max_decrease", "critical_change", "critical_increase", "zero_fraction"
    critical: Array = p.critical_level
    values: dict[str, Any] = {f"sardine_{name}": getattr(p, name) for name in same} | {
        "beta": p.beta,
        "sardine_critical_biomass": critical,
        "sardine_smoothing_above": p.smoothing_above * critical,
        "sardine_smoothing_below": p.smoothing_below * critical,
    }
    working = Trace() if trace else None
    record = sardine.SardineParameters.model_construct(reading=p.reading, **values)
    result = sardine.sardine_tac(record, latest_index, previous_tac, trace=working)
    if trace and working:
        trace.values += [(each, _EQUATIONS[each], value) for each, _, value in working.values if each in _EQUATIONS]
        trace.bounds["tac"] = working.bounds["sardine_tac"]
    return result


RULE = Rule(family="stock", parameters=Parameters, steps={"latest_index": latest_index, "tac": tac})
