"""The parameters of the sardine and anchovy model. The files in ``data/models`` give their values and sources.

Masses are in thousand tonnes, numbers in billions, weights in grams and mortalities per year. A name that ends in
``_sd`` is the standard deviation of a logarithm. One that ends in ``_uncertainty`` is the same, between replicates.
A parameter has a default only if the default leaves its mechanism out.
"""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from omp.core.records import NonNegative, Positive, Record, Share, ShareBelowOne, Spread
from omp.models.base import ModelParameters

Year = Annotated[int, Field(ge=1980, le=2200)]
Mortality = Annotated[float, Field(gt=0, le=5)]
Correlation = Annotated[float, Field(gt=-1, lt=1)]
#: Whether carrying capacity is the unfished equilibrium at median recruitment, or at mean recruitment.
Basis = Literal["median", "mean"]

#: What sets the calendar or the start, and what a run is judged by.
_WHOLE_RUN = frozenset(
    """
    start_year first_advice_year first_statistics_year last_year regime_year sardine_components
    start_uncertainty anchovy_start_biomass anchovy_last_residual anchovy_start_persistence
    sardine_start_biomass sardine_start_uncertainty sardine_start_mortality sardine_last_residual
    sardine_earlier_residual south_start_biomass south_start_mortality movement_start
    first_sardine_survey first_anchovy_survey previous_sardine_tac previous_anchovy_tac
    run_in_sardine_catch run_in_west_share run_in_anchovy_catch missed_surveys
    risk sardine_risk_measure anchovy_capacity_basis sardine_capacity_basis lowest_combined_biomass
    anchovy_threshold anchovy_threshold_uncertainty sardine_threshold sardine_threshold_uncertainty west_threshold_share
    penguin_threshold penguin_growth penguin_sensitivity
    """.split()  # noqa: SIM905
)


class Calendar(Record):
    """When things happen, and how risk is counted."""

    #: The model starts in November of this year. The years up to the first advice have given catches.
    start_year: Year
    first_advice_year: Year
    first_statistics_year: Year
    last_year: Year
    #: Months after 1 May at which the recruit survey starts.
    survey_start: Annotated[float, Field(ge=0, le=2)]
    risk: Literal["share of years", "at least once"]

    @property
    def years(self) -> range:
        """Return every year that has a record."""
        return range(self.start_year, self.last_year + 1)

    @property
    def advice_years(self) -> range:
        """Return the years whose limits a procedure sets."""
        return range(self.first_advice_year, self.last_year + 1)

    @model_validator(mode="after")
    def _years_in_order(self) -> Self:
        firsts = self.first_advice_year, self.first_statistics_year
        if self.start_year >= min(firsts) or max(firsts) >= self.last_year:
            raise ValueError("first_advice_year and first_statistics_year must lie between start_year and last_year")
        return self


class Anchovy(Record):
    """Anchovy, ages 0 to 4+."""

    anchovy_mortality: Mortality
    anchovy_weight_age1: Positive
    anchovy_weight_age2: Positive
    #: The weight that the older ages approach.
    anchovy_weight_oldest: Positive
    anchovy_maturity_age1: Annotated[float, Field(gt=0, le=1)] = 1.0
    #: The share of the mature biomass that counts as spawner biomass.
    anchovy_spawner_share: Annotated[float, Field(gt=0, le=1)] = 1.0
    #: Median recruitment at carrying capacity.
    anchovy_recruitment: Positive
    #: A steepness gives the Beverton-Holt curve. A hinge, as a share of carrying capacity, gives the hockey stick.
    anchovy_curve: Literal["Beverton-Holt", "hockey stick"]
    anchovy_steepness: Annotated[float, Field(gt=0.2, lt=1)] = 0.75
    anchovy_hinge: Annotated[float, Field(gt=0, le=1)] = 0.2
    anchovy_recruitment_sd: Spread
    anchovy_correlation: Correlation = 0.0
    anchovy_recruitment_uncertainty: Spread = 0.0
    anchovy_curve_uncertainty: Spread = 0.0
    anchovy_start_biomass: Positive
    #: The log residual of the last year class born before the first advice, less one year: the last one surveyed.
    anchovy_last_residual: float = 0.0
    #: The part of that residual which the next year class follows on from.
    anchovy_start_persistence: Share = 1.0
    anchovy_threshold: Positive
    anchovy_threshold_uncertainty: Spread = 0.0
    anchovy_capacity_basis: Basis = "median"


class Sardine(Record):
    """Sardine, ages 0 to 5+. With one component, the ``sardine_`` values describe it all; with two, the west."""

    sardine_components: Literal[1, 2]
    sardine_juvenile_mortality: Mortality
    sardine_adult_mortality: Mortality
    sardine_weight_age1: Positive
    sardine_weight_age2: Positive
    sardine_weight_oldest: Positive
    sardine_maturity_age1: Share = 0.0
    sardine_maturity_age2: Share = 1.0
    sardine_maturity_age3: Share = 1.0
    sardine_spawner_share: Annotated[float, Field(gt=0, le=1)] = 1.0
    sardine_selectivity_age1: Share
    sardine_recruitment: Positive
    sardine_hinge: Annotated[float, Field(gt=0, le=1)]
    sardine_recruitment_sd: Spread
    sardine_correlation: Correlation = 0.0
    sardine_recruitment_uncertainty: Spread = 0.0
    #: The part of it that applies below the median: data bound a hockey stick's plateau far better from below.
    sardine_downside_share: Share = 1.0
    sardine_curve_uncertainty: Spread = 0.0
    sardine_start_biomass: Positive
    #: Takes the place of ``start_uncertainty`` for that biomass.
    sardine_start_uncertainty: Spread | None = None
    #: Mortality, beyond the natural, that shaped the starting age structure.
    sardine_start_mortality: Annotated[float, Field(ge=-0.5, le=3)] = 0.0
    sardine_last_residual: float = 0.0
    sardine_earlier_residual: float = 0.0
    #: What risk is judged on: the west's effective spawners, or the biomass of all fish aged 1 and more.
    sardine_risk_measure: Literal["west spawners", "biomass"]
    sardine_threshold: Positive
    sardine_threshold_uncertainty: Spread = 0.0
    sardine_capacity_basis: Basis = "median"


class South(Record):
    """The south component of sardine, and movement to it. Unused with one component."""

    south_recruitment: Positive = 1.0
    south_hinge: Annotated[float, Field(gt=0, le=1)] = 0.01
    south_recruitment_sd: Spread = 0.0
    south_recruitment_uncertainty: Spread = 0.0
    south_start_biomass: NonNegative = 0.0
    south_start_mortality: Annotated[float, Field(ge=-0.5, le=3)] = 0.0
    south_survey_sd: Spread = 0.0
    #: The correlation of the log errors in one November's west and south surveys.
    south_survey_correlation: Correlation = 0.0
    #: The share of the south's spawners whose young recruit to the west.
    south_spawning_west: Share = 0.0
    #: When risk is judged on biomass, the part of ``sardine_threshold`` that is the west's own threshold.
    west_threshold_share: Annotated[float, Field(gt=0, lt=1)] = 0.5

    movement: Literal["none", "random", "regimes", "autocorrelated"] = "none"
    #: The median share of the west's one-year-olds that move each November; under regimes, in a high regime.
    movement_median: ShareBelowOne = 0.0
    movement_low: ShareBelowOne = 0.0
    #: The standard deviation of the share's logit.
    movement_sd: Spread = 0.0
    #: The standard deviation of that logit's mean between replicates, as a multiple of ``movement_sd``.
    movement_doubt: Spread = 0.0
    movement_correlation: Correlation = 0.0
    #: Under autocorrelation, the logit's departure from its median in the start year.
    movement_start: float = 0.0
    #: Under regimes, the November in which the first high one began. Without it, that differs between replicates.
    regime_year: Year | None = None
    #: The part of the gap between the median share and its regime's own that is left after a year.
    regime_inertia: ShareBelowOne = 0.0
    #: The movement of older fish, as a share of that of one-year-olds.
    movement_older: Share = 0.0

    west_share_limit: Share = 1.0
    west_share_rate: Positive = 1.0
    #: The standard deviation of the west's share of the catch about its curve.
    west_share_scatter: Share = 0.0
    west_share_floor: Share = 0.0
    west_share_cap: Share = 1.0


class Surveys(Record):
    """Each survey's bias and error."""

    anchovy_survey_bias: Positive
    anchovy_survey_sd: Spread
    anchovy_recruit_survey_bias: Positive
    anchovy_recruit_survey_sd: Spread
    sardine_survey_bias: Positive
    sardine_survey_sd: Spread
    #: Scarce sardine are harder to survey: this biomass over a component's own is added to its survey's log variance.
    sardine_survey_patchiness: NonNegative = 0.0
    sardine_recruit_survey_bias: Positive
    sardine_recruit_survey_sd: Spread
    #: Likewise for the recruit survey: its log variance is doubled when there are only so many recruits.
    sardine_recruit_survey_patchiness: NonNegative = 0.0
    #: Sardine to anchovy by mass in the recruit survey, over the ratio that its numbers give at the catch's weights.
    survey_ratio_factor: Positive = 1.0
    #: The real November surveys behind the first advice, if they were known when the procedure was tested.
    first_sardine_survey: Positive | None = None
    first_anchovy_survey: Positive | None = None


class Fleet(Record):
    """How the limits become catches."""

    #: The largest share of an age class that one pulse of fishing can take.
    max_harvest: ShareBelowOne
    anchovy_catch_weight_age0: Positive
    anchovy_catch_weight_age1: Positive
    sardine_catch_weight_age0: Positive
    #: Implementation error: the catch aimed at is each TAC times a lognormal factor with this mean and log-SD.
    catch_bias: Annotated[float, Field(ge=0, le=5)] = 1.0
    catch_sd: Spread = 0.0
    #: The shares of January's anchovy TAC taken before the recruit survey, at age 1 and at age 0.
    early_share_age1: Share
    early_share_age0: Share
    #: Sardine to anchovy in May's catch, over the same ratio by mass in the sea.
    bycatch_factor: NonNegative
    #: Below 1, the ratio in the catch varies less than the ratio in the sea, about the reference ratio.
    bycatch_power: Share = 1.0
    bycatch_reference_ratio: Positive = 0.1
    bycatch_sd: Spread
    #: The ratio in the rest of the normal season, and in the additional season, over that in May.
    late_bycatch_factor: NonNegative
    late_bycatch_sd: Spread = 0.0
    additional_bycatch_factor: NonNegative
    #: Small sardine landed with each tonne of the directed catch.
    small_sardine_ratio: Share = 0.0
    #: The share of the fixed sardine allowances that is caught.
    allowance_use: Share
    run_in_sardine_catch: NonNegative = 0.0
    #: The west's share of that catch. Without it, the share follows the same curve as in later years.
    run_in_west_share: Share | None = None
    run_in_anchovy_catch: NonNegative = 0.0
    previous_sardine_tac: NonNegative
    previous_anchovy_tac: NonNegative

    @model_validator(mode="after")
    def _early_shares_fit(self) -> Self:
        if self.early_share_age0 + self.early_share_age1 > 1:
            raise ValueError("early_share_age0 and early_share_age1 add up to more than 1")
        return self


class Parameters(Fleet, Surveys, South, Sardine, Anchovy, Calendar, ModelParameters):
    """Everything that defines one vintage of the model."""

    start_uncertainty: Spread
    #: The west survey below which penguins survive less well. Without it the model has no penguins.
    penguin_threshold: Positive | None = None
    #: The penguins' log growth rate above the threshold, and how much lower it is with no sardine at all.
    penguin_growth: float = 0.0
    penguin_sensitivity: NonNegative = 0.0
    #: The lowest that sardine and anchovy together have been.
    lowest_combined_biomass: Positive | None = None

    def can_change(self, name: str) -> bool:
        """Say whether a parameter can change during a run: not if it sets the start, or what a run is judged by."""
        return name not in _WHOLE_RUN
