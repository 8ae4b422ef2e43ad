"""The directed sardine TAC of OMP-18 (de Moor 2019, Appendix A): OMP.1, 2, 4 and 15-17. Thousand tonnes."""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from omp.rules.base import Array, NonNegative, Parameters, Positive, Share, ShareBelowOne, Trace, blend, bounded
from omp.rules.pelagic import quadratic_cut


class SardineParameters(Parameters):
    """The sardine rule's entries in Table 1."""

    beta: NonNegative
    sardine_minimum: NonNegative
    sardine_stable: NonNegative
    sardine_maximum: NonNegative
    sardine_max_decrease: Share
    sardine_critical_change: Share
    sardine_critical_increase: NonNegative
    sardine_critical_biomass: Positive
    sardine_smoothing_above: Positive
    sardine_smoothing_below: Positive
    sardine_zero_fraction: ShareBelowOne
    #: "final" is OMP.16. "interim" is footnote 3 of de Moor (2018).
    increase_limit: Literal["final", "interim"] = "final"

    @model_validator(mode="after")
    def _sardine_limits_in_order(self) -> Self:
        if not self.sardine_minimum <= self.sardine_stable <= self.sardine_maximum:
            raise ValueError("sardine_minimum, sardine_stable and sardine_maximum must be in rising order")
        return self


def proportional_tac(p: SardineParameters, sardine_biomass: Array) -> Array:
    """OMP.1: a fixed share of the November survey."""
    return p.beta * sardine_biomass


def constrained_tac(p: SardineParameters, sardine_biomass: Array, previous_sardine_tac: Array) -> Array:
    """OMP.2: no less than the stable TAC or a limited cut from last year, and no more than the maximum."""
    floor = np.maximum((1 - p.sardine_max_decrease) * previous_sardine_tac, p.sardine_stable)
    return bounded(proportional_tac(p, sardine_biomass), floor, p.sardine_maximum)


def metarule(p: SardineParameters, sardine_biomass: Array) -> Array:
    """OMP.15: below the critical biomass, the stable TAC falls as a square, but not below the minimum."""
    cut = quadratic_cut(sardine_biomass / p.sardine_critical_biomass, p.sardine_zero_fraction)
    return np.maximum(p.sardine_minimum, p.sardine_stable * cut)


def constrained_metarule(p: SardineParameters, sardine_biomass: Array, previous_sardine_tac: Array) -> Array:
    """OMP.16: the metarule, with limits on the fall and on the rise from last year's TAC."""
    change = p.sardine_critical_change * previous_sardine_tac
    if p.increase_limit == "final":
        cap = previous_sardine_tac + np.maximum(p.sardine_critical_increase, change)
    else:
        cap = np.maximum(p.sardine_critical_increase, previous_sardine_tac + change)
    cap = bounded(cap, p.sardine_minimum, p.sardine_maximum)
    return bounded(metarule(p, sardine_biomass), previous_sardine_tac - change, cap)


def junction(p: SardineParameters, previous_sardine_tac: Array) -> Array:
    """Return the TAC at the critical biomass, where the two smoothings meet under the intended reading."""
    return bounded((1 - p.sardine_critical_change) * previous_sardine_tac, p.sardine_stable, p.sardine_maximum)


def smoothed_above(p: SardineParameters, sardine_biomass: Array, previous_sardine_tac: Array) -> Array:
    """OMP.4: a straight line from the critical biomass up to OMP.2. As printed, it starts at the stable TAC."""
    start = p.sardine_stable if p.reading == "printed" else junction(p, previous_sardine_tac)
    end = constrained_tac(p, p.sardine_critical_biomass + p.sardine_smoothing_above, previous_sardine_tac)
    return blend(start, end, (sardine_biomass - p.sardine_critical_biomass) / p.sardine_smoothing_above)


def smoothed_below(p: SardineParameters, sardine_biomass: Array, previous_sardine_tac: Array) -> Array:
    """OMP.17: a straight line from the critical biomass down to OMP.16. As printed, it starts at OMP.2."""
    if p.reading == "printed":
        start = constrained_tac(p, p.sardine_critical_biomass, previous_sardine_tac)
    else:
        start = junction(p, previous_sardine_tac)
    end = constrained_metarule(p, p.sardine_critical_biomass - p.sardine_smoothing_below, previous_sardine_tac)
    return blend(start, end, (p.sardine_critical_biomass - sardine_biomass) / p.sardine_smoothing_below)


def sardine_tac(
    p: SardineParameters,
    sardine_biomass: Array,
    previous_sardine_tac: Array,
    multiplier: Array = 1.0,
    trace: Trace | None = None,
) -> Array:
    """Choose among the four branches by the November survey, then apply the flags' multiplier."""
    survey, last = sardine_biomass, previous_sardine_tac
    critical = survey < p.sardine_critical_biomass
    low = survey < p.sardine_critical_biomass - p.sardine_smoothing_below
    high = survey > p.sardine_critical_biomass + p.sardine_smoothing_above
    tac = np.where(
        critical,
        np.where(low, constrained_metarule(p, survey, last), smoothed_below(p, survey, last)),
        np.where(high, constrained_tac(p, survey, last), smoothed_above(p, survey, last)),
    )
    if trace:
        _explain(p, survey, last, tac, low, critical, high, trace)
        scaled = np.char.add(
            trace.bounds["sardine_tac"], np.char.mod(", times the flags' multiplier of %g", multiplier)
        )
        trace.bounds["sardine_tac"] = np.where(multiplier != 1, scaled, trace.bounds["sardine_tac"])
        trace.value("Flags", "Sardine TAC times the multiplier", multiplier * tac, where=multiplier != 1)
    return multiplier * tac


def _explain(
    p: SardineParameters, survey: Array, last: Array, tac: Array, low: Array, critical: Array, high: Array, trace: Trace
) -> None:
    low, critical, high = np.asarray(low), np.asarray(critical), np.asarray(high)
    share, meta = proportional_tac(p, survey), metarule(p, survey)
    trace.value("OMP.1", "Share of the sardine survey", share, where=~critical)
    trace.value("OMP.2", "Sardine TAC within its limits", constrained_tac(p, survey, last), where=~critical)
    trace.value("OMP.4", "Sardine TAC smoothed above the critical biomass", tac, where=~critical & ~high)
    trace.value("OMP.15", "Sardine Critical Biomass metarule", meta, where=critical)
    trace.value("OMP.16", "Metarule within its limits on change", constrained_metarule(p, survey, last), where=critical)
    trace.value("OMP.17", "Sardine TAC smoothed below the critical biomass", tac, where=critical & ~low)
    trace.bound(
        "sardine_tac",
        [
            (high & (tac == share), "share of the survey (OMP.1)"),
            (tac == p.sardine_maximum, "maximum TAC (OMP.2)"),
            (high & (tac == p.sardine_stable), "stable TAC (OMP.2)"),
            (high, "limit on the decrease (OMP.2)"),
            (~critical, "smoothing above the critical biomass (OMP.4)"),
            (~low, "smoothing below the critical biomass (OMP.17)"),
            (tac > meta, "limit on the decrease (OMP.16)"),
            (tac < meta, f"limit on the increase ({'OMP.16' if p.increase_limit == 'final' else 'Footnote 3'})"),
            (tac == p.sardine_minimum, "minimum TAC (OMP.15)"),
        ],
        default="Critical Biomass metarule (OMP.15)",
    )
