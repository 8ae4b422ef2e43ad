"""OMP-2006 for hake, as far as Rademeyer and Butterworth (2010) describe it."""

from collections.abc import Collection
from typing import Self

from pydantic import model_validator

from omp.rules.base import Array, NonNegative, Rule, Trace, blend, bounded
from omp.rules.hake import trend
from omp.rules.series import Index


class Parameters(trend.TrendParameters):
    """The trend rule's parameters, and the path by which λ reaches its final values."""

    lambda_up_start: NonNegative
    lambda_down_start: NonNegative
    lambda_start_year: float
    lambda_end_year: float

    @model_validator(mode="after")
    def _years_in_order(self) -> Self:
        if self.lambda_end_year <= self.lambda_start_year:
            raise ValueError("lambda_end_year must come after lambda_start_year")
        return self


def response(p: Parameters, year: int) -> tuple[Array, Array]:
    """Move λ in a straight line from its starting values to its final ones."""
    progress = bounded((year - p.lambda_start_year) / (p.lambda_end_year - p.lambda_start_year), 0, 1)
    return blend(p.lambda_up_start, p.lambda_up, progress), blend(p.lambda_down_start, p.lambda_down, progress)


def target_rate(p: Parameters, species: str) -> Array:
    """Hold T constant."""
    return p.of("target", species)


def slope(
    p: Parameters,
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
    """Average the slopes, with the sum of the two coasts' CPUE standing in for each of them."""
    years = [y for y in range(year - p.slope_years - 1, year - 1) if y in cpue_west and y in cpue_south]
    cpue = Index(f"{cpue_west.name} + {cpue_south.name}", ((y, cpue_west[y] + cpue_south[y]) for y in years))
    return trend.slope(p, species, year, cpue, cpue, survey_west, survey_south, old_gear_west, old_gear_south, trace)


RULE = Rule(
    family="hake",
    parameters=Parameters,
    steps={
        "response": response,
        **trend.by_species(
            slope, trend.cpue_level, trend.previous_catch, target_rate, trend.trend_catch, trend.intended_catch
        ),
        **trend.TAC_STEPS,
    },
)
