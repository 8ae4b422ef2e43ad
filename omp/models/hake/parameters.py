"""The parameters of a hake operating model, and how the members of a set differ."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from omp.core.records import Array, NonNegative, Positive, ShareBelowOne, Spread
from omp.models.base import ModelParameters

#: The run-in starts from equilibrium in the first of these years. The procedure sets the TACs after the second,
#: and the paper's projections end in the third.
START, PRESENT, END = 2000, 2010, 2030

Fraction = Annotated[float, Field(gt=0, lt=1)]
Mortality = Annotated[float, Field(ge=0.05, le=1.5)]
Steepness = Annotated[float, Field(gt=0.2, lt=1)]
Age = Annotated[float, Field(ge=1, le=10)]
Multiplier = Annotated[float, Field(ge=0.1, le=10)]

AXES = ("mortality", "trend", "steepness_paradoxus", "depletion_paradoxus", "steepness_capensis", "depletion_capensis")

# Where each member lies on each axis, from -9 to 9. RSa is a Latin hypercube: it takes each of ten levels once on each
# axis, in an order that leaves the axes all but uncorrelated.
_RSA = [
    (-1, 1, -1, 1, -7, -7),
    (3, -9, 9, -1, -9, -3),
    (1, 7, -9, -5, -5, -1),
    (-5, -1, -3, -3, 7, -5),
    (7, 3, 3, 5, 9, -9),
    (5, -5, -5, 9, 3, 9),
    (-3, -3, -7, 3, -3, 1),
    (9, 5, 5, -9, 1, 7),
    (-9, 9, 7, 7, -1, 5),
    (-7, -7, 1, -7, 5, 3),
]
_MEMBERS = {"RSa": _RSA, "RS1": _RSA[:1], "RSb": [(-3, -3, 3, -3, 3, -3), (3, 3, -3, 3, -3, 3)]}

#: What sets the members, their past or the calendar.
_WHOLE_RUN = frozenset(
    """
    missed_surveys members last_year capacity_delay inshore_share paradoxus_share catch_fall_year catch_2000 tac_2010
    depletion_paradoxus depletion_capensis depletion_spread_paradoxus depletion_spread_capensis
    ratio_2007_least ratio_2007_most ratio_2007_skew past_recruitment_capensis
    young_recruitment_paradoxus young_recruitment_capensis young_spread_paradoxus young_spread_capensis
    young_gap_paradoxus past_cpue_error_paradoxus past_cpue_error_capensis past_index_trend
    """.split()  # noqa: SIM905
)


class Parameters(ModelParameters):
    """A set of operating models: central values, and how far its members spread about them."""

    members: Literal["RSa", "RSb", "RS1"]
    last_year: Annotated[int, Field(gt=PRESENT, le=2200)] = END

    mortality_paradoxus: Mortality
    mortality_capensis: Mortality
    steepness_paradoxus: Steepness
    steepness_capensis: Steepness
    maturity_age_paradoxus: Age
    maturity_age_capensis: Age
    maturity_width: Positive
    length_limit_paradoxus: Positive
    length_limit_capensis: Positive
    growth_rate_paradoxus: Positive
    growth_rate_capensis: Positive
    growth_origin_paradoxus: Annotated[float, Field(lt=0)]
    growth_origin_capensis: Annotated[float, Field(lt=0)]
    weight_factor_paradoxus: Positive
    weight_factor_capensis: Positive
    weight_power_paradoxus: Annotated[float, Field(ge=2, le=4)]
    weight_power_capensis: Annotated[float, Field(ge=2, le=4)]
    recruitment_sd_paradoxus: Spread
    recruitment_sd_capensis: Spread

    selection_age_paradoxus: Age
    selection_age_capensis: Age
    selection_width: Positive
    selection_decline_paradoxus: NonNegative
    selection_decline_capensis: NonNegative
    max_harvest: Fraction
    #: The share of the capensis catch of 2010 that falls to fleets which catch no paradoxus.
    inshore_share: ShareBelowOne = 0.0
    #: The catch aimed at is the TAC times a lognormal factor with this mean and log-SD.
    catch_bias: NonNegative = 1.0
    catch_sd: Spread = 0.0

    depletion_paradoxus: Fraction
    depletion_capensis: Fraction
    catch_fall_year: Annotated[int, Field(ge=START, lt=PRESENT)]
    catch_2000: Positive
    tac_2010: Positive
    paradoxus_share: Fraction
    ratio_2007_least: Positive
    ratio_2007_most: Positive
    ratio_2007_skew: Positive
    past_recruitment_capensis: Multiplier
    young_recruitment_paradoxus: Multiplier
    young_recruitment_capensis: Multiplier

    mortality_spread: Spread
    steepness_spread_paradoxus: Spread
    steepness_spread_capensis: Spread
    depletion_spread_paradoxus: Spread
    depletion_spread_capensis: Spread
    young_spread_paradoxus: Spread
    young_spread_capensis: Spread
    young_gap_paradoxus: Spread = 0.0

    survey_age_paradoxus: Age
    survey_age_capensis: Age
    survey_width: Positive
    west_share_paradoxus: Fraction
    west_share_capensis: Fraction
    index_sd_paradoxus: Spread
    index_sd_capensis: Spread
    precision_cpue_south_paradoxus: Positive
    precision_cpue_south_capensis: Positive
    precision_survey_west_paradoxus: Positive
    precision_survey_west_capensis: Positive
    precision_survey_south_paradoxus: Positive
    precision_survey_south_capensis: Positive
    survey_error_factor: NonNegative = 1.0
    past_cpue_error_paradoxus: Annotated[float, Field(ge=-1, le=1)] = 0.0
    past_cpue_error_capensis: Annotated[float, Field(ge=-1, le=1)] = 0.0
    past_index_trend: Annotated[float, Field(ge=-0.25, le=0.25)]
    cpue_autocorrelation: Annotated[float, Field(ge=0, lt=1)]

    capacity_paradoxus: Multiplier
    capacity_capensis: Multiplier
    capacity_delay: Annotated[float, Field(ge=START - PRESENT, le=200)]
    catchability_creep: Annotated[float, Field(ge=-0.25, le=0.25)]
    survey_interval: Annotated[int, Field(ge=1)]

    @property
    def advice_years(self) -> range:
        """Return the years whose TAC the procedure sets."""
        return range(PRESENT + 1, self.last_year + 1)

    def can_change(self, name: str) -> bool:
        """Say whether a parameter can change during a run: not if it sets the members, their past or the calendar."""
        return name not in _WHOLE_RUN

    def of(self, name: str, species: str) -> float:
        """Return one species' value of a parameter."""
        return float(getattr(self, f"{name}_{species}"))

    def position(self, axis: str) -> Array:
        """Return where each member lies on an axis, from -1 to 1."""
        return np.array(_MEMBERS[self.members])[:, AXES.index(axis)] / 9

    def capacity(self, species: str, year: int) -> float:
        """Return the carrying capacity as a multiple of its first value. A change in mid-year counts in part."""
        return 1 + (self.of("capacity", species) - 1) * min(max(year + 1 - PRESENT - self.capacity_delay, 0), 1)

    @model_validator(mode="after")
    def _range_in_order(self) -> Self:
        if self.ratio_2007_least > self.ratio_2007_most:
            raise ValueError("ratio_2007_least must not exceed ratio_2007_most")
        return self
