"""The hake trend rule, CMPa, and its penalty (Rademeyer and Butterworth 2010, Appendix I).

Each equation is written once, for a species. :func:`by_species` makes it a step for each of the two.
"""

import inspect
import math
from collections.abc import Callable, Collection
from functools import wraps
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from omp.rules import base
from omp.rules.base import Array, NonNegative, Positive, Rule, Share, Trace, bounded
from omp.rules.hake.indices import COASTS, SPECIES, inputs_from_history
from omp.rules.series import MIN_POINTS, Index

__all__ = ["RULE", "inputs_from_history"]

#: The years against which the CPUE level is measured.
REFERENCE_YEARS = range(2006, 2009)

#: A yearly rate as a fraction. The bounds catch a percentage given by mistake.
Rate = Annotated[float, Field(ge=-0.25, le=0.25)]


class TrendParameters(base.Parameters):
    """What OMP-2006 and every candidate have in common."""

    lambda_up: NonNegative
    lambda_down: NonNegative
    #: The slope at which λ changes. At zero, as printed, I.2 has a step. At the target rate it is continuous.
    lambda_switch: Literal["zero", "target"] = "zero"
    target_paradoxus: Rate
    target_capensis: Rate
    max_increase: Share
    max_decrease: Share
    slope_years: Annotated[int, Field(ge=MIN_POINTS, le=30)]
    old_gear_paradoxus: Positive
    old_gear_capensis: Positive
    weight_cpue_west_paradoxus: NonNegative
    weight_cpue_south_paradoxus: NonNegative
    weight_survey_west_paradoxus: NonNegative
    weight_survey_south_paradoxus: NonNegative
    weight_cpue_west_capensis: NonNegative
    weight_cpue_south_capensis: NonNegative
    weight_survey_west_capensis: NonNegative
    weight_survey_south_capensis: NonNegative

    def of(self, name: str, species: str) -> Array:
        """Return one species' value of a parameter."""
        return getattr(self, f"{name}_{species}")

    @property
    def uses_cpue_level(self) -> bool:
        """Say whether the TAC depends on the level of CPUE, as well as on its trend."""
        return False

    @model_validator(mode="after")
    def _some_weight(self) -> Self:
        for species in SPECIES:
            if not any(self.of(f"weight_{kind}_{coast}", species) for kind in ("cpue", "survey") for coast in COASTS):
                raise ValueError(f"every index of {species} has a weight of zero")
        return self


class Parameters(TrendParameters):
    """Table 1b, Table 3 and the constants of Appendix I."""

    target_hold_year: float
    target_end_year: float
    penalty_size: Annotated[float, Field(ge=0, le=500)]
    penalty_threshold: NonNegative
    penalty_width: Positive
    penalty_form: Literal["squared", "reversed", "printed"]

    @property
    def uses_cpue_level(self) -> bool:
        """Say whether the TAC depends on the level of CPUE, as well as on its trend."""
        return bool(np.any(self.penalty_size))

    @model_validator(mode="after")
    def _target_falls(self) -> Self:
        if self.target_end_year <= self.target_hold_year:
            raise ValueError("target_end_year must come after target_hold_year")
        return self


def by_species(*functions: Callable[..., Array]) -> dict[str, Callable[..., Array]]:
    """Make the steps ``NAME_paradoxus`` and ``NAME_capensis`` from each ``NAME(p, species, ...)``.

    The function's arguments take the species' name too, so ``slope`` means ``slope_paradoxus`` in the first step.
    """
    return {f"{f.__name__}_{species}": _for_species(f, species) for f in functions for species in SPECIES}


_SHARED = {"year", "previous_tac", "paradoxus_share", "response", "old_gear_west", "old_gear_south", "trace"}


def _for_species(function: Callable[..., Array], species: str) -> Callable[..., Array]:
    record, _, *arguments = inspect.signature(function).parameters.values()
    renamed = [a if a.name in _SHARED else a.replace(name=f"{a.name}_{species}") for a in arguments]
    original = {new.name: old.name for new, old in zip(renamed, arguments, strict=True)}

    @wraps(function)
    def step(p: TrendParameters, **known: Any) -> Array:
        return function(p, species, **{original[name]: value for name, value in known.items()})

    step.__signature__ = inspect.Signature([record, *renamed])  # type: ignore[attr-defined]
    return step


def index_slope(index: Index, years: range, old_gear: Collection[int] = (), calibration: Array = 1.0) -> Array:
    """Regress the logarithm of an index on year, after multiplying old-gear surveys by their calibration factor."""
    value = index.slope(years)
    if old_gear:
        old = [w for y, w in index.slope_weights(years).items() if index.taken_from.get(y, y) in old_gear]
        value = value + np.log(calibration) * sum(old)
    return value


def slope(
    p: TrendParameters,
    species: str,
    year: int,
    cpue_west: Index,
    cpue_south: Index,
    survey_west: Index,
    survey_south: Index,
    old_gear_west: Collection[int] = (),
    old_gear_south: Collection[int] = (),
    trace: Trace | None = None,
) -> Array:
    """I.3 and I.4: the weighted mean of a species' four slopes. CPUE lags the surveys by a year."""
    cpue_years = range(year - p.slope_years - 1, year - 1)
    survey_years = range(year - p.slope_years, year)
    equation = "I.3" if species == "paradoxus" else "I.4"
    total, weights = 0.0, 0.0
    for name, index, years, old_gear in (
        ("cpue_west", cpue_west, cpue_years, ()),
        ("cpue_south", cpue_south, cpue_years, ()),
        ("survey_west", survey_west, survey_years, old_gear_west),
        ("survey_south", survey_south, survey_years, old_gear_south),
    ):
        weight = p.of(f"weight_{name}", species)
        if np.count_nonzero(weight):
            value = index_slope(index, years, old_gear, p.of("old_gear", species))
            total, weights = total + weight * value, weights + weight
            if trace:
                gaps = "".join(f", no {y}" for y in years if y not in index)
                trace.value(equation, f"Slope of {index.name}, {years[0]}–{years[-1]}{gaps}", value)
                trace.remark(f"Slopes over {years[0]}–{years[-1]}{gaps}", index.name)
    mean = total / weights
    if trace:
        trace.value(equation, f"Weighted slope s, {species}", mean)
    return mean


def cpue_level(
    p: TrendParameters, species: str, year: int, cpue_west: Index, cpue_south: Index, trace: Trace | None = None
) -> Array:
    """I of I.6: both coasts' CPUE over the last three known years, as a multiple of that over 2006–2008."""
    recent = range(year - 4, year - 1)
    for index in (cpue_west, cpue_south):
        if p.uses_cpue_level:
            index.require([*REFERENCE_YEARS, *recent], f"the CPUE level for {year}")
        elif not all(y in index for y in (*REFERENCE_YEARS, *recent)):
            return math.nan  # A rule on trends alone can do without it.
    now, then = (sum(cpue_west[y] + cpue_south[y] for y in years) for years in (recent, REFERENCE_YEARS))
    if trace and p.uses_cpue_level:
        trace.value("I.5, I.6", f"CPUE level I, {species}: {recent[0]}–{recent[-1]} over 2006–2008", now / then)
    return now / then


def previous_catch(
    p: TrendParameters, species: str, previous_tac: Array, paradoxus_share: Array, trace: Trace | None = None
) -> Array:
    """C* of I.2: last year's TAC, split as the catch was in the year before that."""
    share = paradoxus_share if species == "paradoxus" else 1 - paradoxus_share
    if trace:
        trace.value("I.2", f"Share of {species} in the catch two years before", share)
        trace.value("I.2", f"Last year's catch C*, {species} (kt)", share * previous_tac)
    return share * previous_tac


def target_rate(p: Parameters, species: str, year: int) -> Array:
    """T of I.2: the growth asked of a species, which is held and then falls in a straight line to zero."""
    return p.of("target", species) * bounded(
        (p.target_end_year - year) / (p.target_end_year - p.target_hold_year), 0, 1
    )


def response(p: TrendParameters) -> tuple[Array, Array]:
    """λ of I.2, for a rising and for a falling trend."""
    return p.lambda_up, p.lambda_down


def follow_trend(
    previous: Array, slope: Array, target_rate: Array, response: tuple[Array, Array], switch: Array = 0.0
) -> Array:
    """I.2: move last year's catch in proportion to the gap between the trend and its target."""
    return previous * (1 + np.where(slope >= switch, *response) * (slope - target_rate))


def trend_catch(
    p: TrendParameters,
    species: str,
    previous_catch: Array,
    slope: Array,
    target_rate: Array,
    response: tuple[Array, Array],
    trace: Trace | None = None,
) -> Array:
    """I.2 for one species."""
    switch = target_rate if p.lambda_switch == "target" else 0.0
    catch = follow_trend(previous_catch, slope, target_rate, response, switch)
    if trace:
        trace.value("I.2", f"Target rate T, {species}", target_rate)
        trace.value("I.2", f"Response λ, {species}", np.where(slope >= switch, *response))
        trace.value("I.2", f"Catch from the trend, {species} (kt)", catch)
    return catch


def penalty(p: Parameters, species: str, cpue_level: Array, trace: Trace | None = None) -> Array:
    """I.6: a cut that grows toward k as the CPUE level falls below Δ."""
    if not np.count_nonzero(p.penalty_size):
        return 0.0
    shortfall = np.maximum(p.penalty_threshold - cpue_level, 0) / p.penalty_width
    form = "printed" if p.reading == "printed" else p.penalty_form
    exponent = {"reversed": -shortfall, "squared": -(shortfall**2), "printed": shortfall}[form]
    cut = p.penalty_size * (1 - np.exp(exponent))
    if trace:
        trace.value("I.6", f"Penalty for low CPUE, {species} (kt)", cut)
    return cut


def intended_catch(p: TrendParameters, species: str, trend_catch: Array, penalty: Array = 0.0) -> Array:
    """Return a species' part of the TAC, before the limits on change."""
    return trend_catch - penalty


def allowed_range(previous_tac: Array, max_decrease: Array, max_increase: Array) -> tuple[Array, Array]:
    """Table 1b: the lowest and highest TAC that the limits on annual change allow."""
    return (1 - max_decrease) * previous_tac, (1 + max_increase) * previous_tac


def tac(
    p: TrendParameters,
    previous_tac: Array,
    intended_catch_paradoxus: Array,
    intended_catch_capensis: Array,
    trace: Trace | None = None,
) -> Array:
    """I.1: add the two species, and keep the sum within the limits on annual change."""
    total = intended_catch_paradoxus + intended_catch_capensis
    floor, cap = allowed_range(previous_tac, p.max_decrease, p.max_increase)
    if trace:
        trace.value("I.1", "Sum over the species (kt)", total)
        trace.value("Table 1b", "Lowest TAC allowed (kt)", floor)
        trace.value("Table 1b", "Highest TAC allowed (kt)", cap)
        cases = [(total > cap, "largest annual increase (Table 1b)"), (total < floor, "largest annual cut (Table 1b)")]
        trace.bound("tac", cases, default="sum over the species (I.1)")
    return bounded(total, floor, cap)


def tac_paradoxus(
    p: TrendParameters,
    tac: Array,
    intended_catch_paradoxus: Array,
    intended_catch_capensis: Array,
    paradoxus_share: Array,
    trace: Trace | None = None,
) -> Array:
    """Scale the paradoxus part to the TAC. A negative part counts as zero; if both do, the last known split stands."""
    part = np.maximum(intended_catch_paradoxus, 0)
    whole = part + np.maximum(intended_catch_capensis, 0)
    share = np.where(whole > 0, part / np.where(whole > 0, whole, 1), paradoxus_share)
    if trace:
        trace.value("I.1", "Share of paradoxus in the TAC", share)
        trace.value("I.1", "Share of capensis in the TAC", 1 - share)
    return share * tac


def tac_capensis(p: TrendParameters, tac: Array, tac_paradoxus: Array) -> Array:
    """Give capensis the rest of the TAC."""
    return np.maximum(tac - tac_paradoxus, 0)


#: The last steps of every hake rule.
TAC_STEPS: dict[str, Callable[..., Array]] = {"tac": tac, "tac_paradoxus": tac_paradoxus, "tac_capensis": tac_capensis}

RULE = Rule(
    family="hake",
    parameters=Parameters,
    steps={
        "response": response,
        **by_species(slope, cpue_level, previous_catch, target_rate, trend_catch, penalty, intended_catch),
        **TAC_STEPS,
    },
)
