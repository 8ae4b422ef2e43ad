"""The four abundance indices of a species, as a procedure sees them."""

import math

import numpy as np

from omp.core.records import Array
from omp.models.base import Noise, unless_missed
from omp.models.hake.parameters import PRESENT, Parameters
from omp.rules.hake.indices import COASTS, Index
from omp.rules.hake.trend import REFERENCE_YEARS


def sails(p: Parameters, year: int) -> bool:
    """Say whether a survey is planned for a year."""
    return year <= PRESENT or (year - PRESENT) % p.survey_interval == 0


class Observer:
    """Turns a species' true biomass into indices.

    The past is not redrawn. Before 2010 all replicates share their errors: a straight line through zero in 2007, and
    a further error in the CPUE of 2006–2008, against which the rules measure its level.
    """

    def __init__(self, species: str, noise: Noise, last_year: int) -> None:
        self.species, self.noise = species, noise
        every = [f"{kind}_{coast}" for kind in ("cpue", "survey") for coast in COASTS]
        self.indices = {series: Index(f"{series}_{species}") for series in every}
        self._years = range(PRESENT, last_year + 1)
        self._residuals: dict[str, Array] = {}
        self._catchability = 1.0

    def observe(self, p: Parameters, year: int, exploitable: Array, surveyed: Array) -> dict[str, Array]:
        """Add the next year's surveys, if the ship sailed, and return its catch rates, which are published later.

        Only the surveys' trends are used, so they need no scale. The coasts share the catch rate in a fixed ratio.
        """
        for series in ("survey_west", "survey_south") if sails(p, year) else ():
            seen = self._index(p, series, year, surveyed)
            kept = unless_missed(p, self.noise, year, seen)
            if kept is not seen:
                self.indices[series].partial.add(year)
            self.indices[series][year] = kept
        if year > PRESENT:
            self._catchability *= 1 + p.catchability_creep
        west = p.of("west_share", self.species)
        return {
            series: self._index(p, series, year, exploitable, self._catchability * share)
            for series, share in (("cpue_west", west), ("cpue_south", 1 - west))
        }

    def _index(self, p: Parameters, series: str, year: int, biomass: Array, scale: float = 1.0) -> Array:
        """Return a year's value of an index such as ``cpue_west``."""
        name = self.indices[series].name
        if year < PRESENT:
            in_reference = series.startswith("cpue") and year in REFERENCE_YEARS
            level = p.of("past_cpue_error", self.species) if in_reference else 0.0
            error = math.exp(level + p.past_index_trend * (year - REFERENCE_YEARS[1]))
            return self.noise.seen(year, name, biomass * (scale * error), 0.0, 0.0)
        residual = self.noise.normal(f"hake {series} {self.species}", self._years)[year - PRESENT]
        if series.startswith("cpue"):
            if year > PRESENT:
                memory = p.cpue_autocorrelation
                residual = memory * self._residuals[series] + math.sqrt(1 - memory**2) * residual
            self._residuals[series] = residual
        precision = 1 if series == "cpue_west" else p.of(f"precision_{series}", self.species)
        sd = p.of("index_sd", self.species) / math.sqrt(precision)
        if series.startswith("survey"):
            scale, sd = p.scaled(scale, sd * p.survey_error_factor)
        return self.noise.seen(year, name, biomass * (scale * np.exp(sd * residual)), sd, residual)
