"""What the sardine and anchovy rules of 2008 to 2018 have in common.

Masses are in thousand tonnes, numbers in billions and mean weights in grams. Equation numbers OMP.n are those of
de Moor (2019), and A.n those of de Moor and Butterworth (2008).
"""

from typing import Self

import numpy as np
from pydantic import model_validator

from omp.rules.base import Array, NonNegative, Parameters, Positive, Share, ShareBelowOne, Trace


class AnchovyParameters(Parameters):
    """The parameters that every version of the anchovy rule has."""

    alpha: NonNegative
    scale_down: Share
    recruit_weight: Share
    reference_tac: Positive
    mean_anchovy_biomass: Positive
    mean_anchovy_recruits: Positive
    anchovy_stable: NonNegative
    anchovy_maximum: NonNegative
    anchovy_tier: NonNegative
    anchovy_max_decrease: Share
    anchovy_critical_biomass: Positive
    anchovy_smoothing: Positive
    anchovy_zero_fraction: ShareBelowOne
    anchovy_mortality: NonNegative
    weight_age1: Positive
    weight_age2: Positive
    catch_weight_age0: Positive

    @model_validator(mode="after")
    def _anchovy_limits_in_order(self) -> Self:
        if self.anchovy_stable > self.anchovy_maximum:
            raise ValueError("anchovy_stable is above anchovy_maximum")
        return self


class BycatchParameters(Parameters):
    """The parameters of the sardine bycatch limits that every version has."""

    large_sardine_allowance: NonNegative
    gamma_min: NonNegative
    gamma_max: NonNegative
    gamma_50: NonNegative
    gamma_95: Positive

    @model_validator(mode="after")
    def _logistic_rises(self) -> Self:
        if self.gamma_95 <= self.gamma_50:
            raise ValueError("gamma_95 must be above gamma_50")
        return self


def quadratic_cut(ratio: Array, zero_fraction: Array) -> Array:
    """Return the share of a TAC left by a metarule: 1 at a ratio of 1, falling as a square to 0 at the fraction."""
    return (np.maximum(ratio - zero_fraction, 0.0) / (1 - zero_fraction)) ** 2


def anchovy_index(p: AnchovyParameters, anchovy_biomass: Array, november_recruits: Array) -> Array:
    """Weigh recruits and biomass, each relative to its historical mean: the bracket of OMP.10, A.7 and A.12."""
    recruits = p.recruit_weight / p.mean_anchovy_recruits * november_recruits
    return recruits + (1 - p.recruit_weight) / p.mean_anchovy_biomass * anchovy_biomass


def initial_anchovy_formula(p: AnchovyParameters, anchovy_biomass: Array) -> Array:
    """OMP.5 and A.3: January's anchovy TAC before its constraints, which supposes average recruitment."""
    return p.alpha * p.scale_down * p.reference_tac * anchovy_index(p, anchovy_biomass, p.mean_anchovy_recruits)


def anchovy_floor(p: AnchovyParameters, previous_anchovy_tac: Array) -> Array:
    """Return the lower bound of OMP.6: a limited cut from last year's TAC, counted only up to the tier."""
    return np.maximum((1 - p.anchovy_max_decrease) * np.minimum(previous_anchovy_tac, p.anchovy_tier), p.anchovy_stable)


def bycatch_ratio(p: BycatchParameters, sardine_biomass: Array) -> Array:
    """OMP.9: the sardine expected with each tonne of anchovy, a logistic function of the sardine survey."""
    slope = np.log(19) / (p.gamma_95 - p.gamma_50)
    return p.gamma_min + p.gamma_max / (1 + np.exp(np.minimum(slope * (p.gamma_50 - sardine_biomass), 700.0)))


def juvenile_ratio(
    p: Parameters, juvenile_ratio_survey: Array, juvenile_ratio_commercial: Array, trace: Trace | None = None
) -> Array:
    """Return r, the ratio of juvenile sardine to anchovy in the sea in May: the mean of its two estimates."""
    ratio = (juvenile_ratio_survey + juvenile_ratio_commercial) / 2
    if trace:
        trace.value("r", "Juvenile sardine to anchovy in May", ratio)
    return ratio


def revised_bycatch(gamma: Array, ratio: Array, initial_tac: Array, revised_tac: Array) -> Array:
    """OMP.14 and A.9: the larger ratio applies to January's anchovy TAC, and the measured one to the increase."""
    return np.maximum(gamma, ratio) * initial_tac + ratio * (revised_tac - initial_tac)


def sardine_tab_large(p: BycatchParameters) -> Array:
    """Return the fixed allowance of large sardine, mostly caught with round herring."""
    return p.large_sardine_allowance


def unrevised_sardine_tac(p: Parameters, sardine_tac_initial: Array) -> Array:
    """Return January's sardine TAC, for a rule under which it stands all year."""
    return sardine_tac_initial


def single_season_anchovy_tac(p: Parameters, anchovy_tac_normal_season: Array) -> Array:
    """Return June's anchovy TAC, for a rule with no additional season."""
    return anchovy_tac_normal_season
