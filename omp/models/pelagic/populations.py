"""The anchovy and sardine populations: how they start, spawn and move, and what their risk is judged against."""

import math
from typing import Any

import numpy as np

from omp.core.records import Array
from omp.models.base import Noise, autocorrelated
from omp.models.pelagic.parameters import Basis, Parameters
from omp.models.pelagic.stock import Biology, Recruitment, Stock, total, weights

#: A regime of movement lasts 5, 6 or 7 years (de Moor 2014).
REGIME_YEARS = range(5, 8)


def uncertain(value: float, spread: float, noise: Noise, stream: str, below: float = 1.0) -> Array:
    """Return a lognormal value for each replicate, with ``value`` as its median. Its lower half may be narrower."""
    draws = noise.normal(stream)[0]
    return value * np.exp(spread * (draws if below == 1 else np.maximum(draws, below * draws)))


def _residuals(
    p: Parameters,
    noise: Noise,
    stream: str,
    sd: float,
    correlation: float,
    last: float,
    earlier: float = 0.0,
    persistence: float = 1.0,
) -> Array:
    """Return each year class's factor.

    The classes surveyed before the first advice are known, to within the start's uncertainty: ``last`` is the log
    residual of the latest, and ``earlier`` that of any others. The classes to come follow on from the latest.
    """
    shocks = noise.normal(stream, p.years)
    seen = p.first_advice_year - 1 - p.start_year
    known = p.start_uncertainty * shocks[:seen]
    known[:-1] += earlier
    known[-1:] += last
    future = autocorrelated(sd * shocks[seen:], correlation, persistence * (known[-1] if seen else np.asarray(last)))
    return np.exp(np.concatenate([known, future]))


def _capacity(biology: Biology, recruitment: Recruitment, weight: Any, sd: float, basis: Basis) -> Array:
    return recruitment.level * total(biology.per_recruit(), weight) * (math.exp(sd**2 / 2) if basis == "mean" else 1)


class Anchovy:
    """One stock, whose risk is judged on its spawner biomass."""

    def __init__(self, p: Parameters, noise: Noise) -> None:
        maturity = [p.anchovy_spawner_share * each for each in (0, p.anchovy_maturity_age1, 1, 1, 1)]
        weight = weights(p.anchovy_weight_age1, p.anchovy_weight_age2, p.anchovy_weight_oldest, ages=5)
        biology = Biology([p.anchovy_mortality] * 5, weight, maturity)
        start = uncertain(p.anchovy_start_biomass, p.start_uncertainty, noise, "anchovy start")
        self.stock = Stock(biology, start, 0.0, p.max_harvest)

        level = uncertain(p.anchovy_recruitment, p.anchovy_recruitment_uncertainty, noise, "anchovy productivity")
        capacity = level * total(biology.per_recruit(), biology.spawning_weight)
        hockey_stick = p.anchovy_curve == "hockey stick"
        bend = p.anchovy_hinge if hockey_stick else (1 - p.anchovy_steepness) / (5 * p.anchovy_steepness - 1)
        bend = uncertain(bend, p.anchovy_curve_uncertainty, noise, "anchovy curve")
        residuals = _residuals(
            p,
            noise,
            "anchovy recruits",
            p.anchovy_recruitment_sd,
            p.anchovy_correlation,
            p.anchovy_last_residual,
            persistence=p.anchovy_start_persistence,
        )
        bend = np.minimum(bend, 1) if hockey_stick else bend
        self.recruitment = Recruitment(level, capacity, bend * capacity, hockey_stick, residuals)
        self.constants = {
            "anchovy_threshold": uncertain(
                p.anchovy_threshold, p.anchovy_threshold_uncertainty, noise, "anchovy threshold"
            ),
            "anchovy_capacity": _capacity(
                biology, self.recruitment, biology.spawning_weight, p.anchovy_recruitment_sd, p.anchovy_capacity_basis
            ),
        }

    def spawn(self, step: int) -> dict[str, Array]:
        """Add the year class born so many years after the start, and return the state of the stock."""
        spawners = self.stock.spawners
        recruits = self.stock.numbers[0] = self.recruitment.median(spawners) * self.recruitment.residuals[step]
        return {"anchovy_biomass": self.stock.biomass, "anchovy_spawners": spawners, "anchovy_recruitment": recruits}


class Sardine:
    """The west component and the south. With one component, ``west`` holds every fish and ``south`` is None."""

    def __init__(self, p: Parameters, noise: Noise) -> None:
        self.p = p
        maturity = 0, p.sardine_maturity_age1, p.sardine_maturity_age2, p.sardine_maturity_age3, 1, 1
        biology = Biology(
            [p.sardine_juvenile_mortality] + [p.sardine_adult_mortality] * 5,
            weights(p.sardine_weight_age1, p.sardine_weight_age2, p.sardine_weight_oldest, ages=6),
            [p.sardine_spawner_share * each for each in maturity],
        )
        spawners_per_recruit = total(biology.per_recruit(), biology.spawning_weight)

        def curve(
            name: str, level: float, spread: float, hinge: float, residuals: Array, below: float = 1.0
        ) -> Recruitment:
            levels = uncertain(level, spread, noise, f"{name} productivity", below)
            hinges = np.minimum(uncertain(hinge, p.sardine_curve_uncertainty, noise, f"{name} curve"), 1)
            capacity = levels * spawners_per_recruit
            return Recruitment(levels, capacity, hinges * capacity, True, residuals)

        spread = p.start_uncertainty if p.sardine_start_uncertainty is None else p.sardine_start_uncertainty
        start = uncertain(p.sardine_start_biomass, spread, noise, "west start")
        self.west = Stock(biology, start, p.sardine_start_mortality, p.max_harvest)
        residuals = _residuals(
            p,
            noise,
            "west recruits",
            p.sardine_recruitment_sd,
            p.sardine_correlation,
            p.sardine_last_residual,
            p.sardine_earlier_residual,
        )
        self.recruitment = curve(
            "west",
            p.sardine_recruitment,
            p.sardine_recruitment_uncertainty,
            p.sardine_hinge,
            residuals,
            p.sardine_downside_share,
        )
        on_biomass = p.sardine_risk_measure == "biomass"
        measure = biology.weight if on_biomass else biology.spawning_weight
        capacity = _capacity(biology, self.recruitment, measure, p.sardine_recruitment_sd, p.sardine_capacity_basis)
        threshold = uncertain(p.sardine_threshold, p.sardine_threshold_uncertainty, noise, "sardine threshold")
        self.constants = {"sardine_threshold": threshold, "sardine_capacity": capacity}

        self.south: Stock | None = None
        if p.sardine_components == 1:
            return
        start = uncertain(p.south_start_biomass, p.start_uncertainty, noise, "south start")
        self.south = Stock(biology, start, p.south_start_mortality, p.max_harvest)
        residuals = _residuals(p, noise, "south recruits", p.south_recruitment_sd, 0.0, 0.0)
        self.south_recruitment = curve(
            "south", p.south_recruitment, p.south_recruitment_uncertainty, p.south_hinge, residuals
        )
        self.movement = movement(p, noise)
        self.constants |= {"sardine_west_threshold": threshold, "sardine_west_capacity": capacity}
        if on_biomass:
            south = _capacity(
                biology, self.south_recruitment, measure, p.south_recruitment_sd, p.sardine_capacity_basis
            )
            self.constants |= {
                "sardine_capacity": capacity + south,
                "sardine_south_capacity": south,
                "sardine_west_threshold": threshold * p.west_threshold_share,
                "sardine_south_threshold": threshold * (1 - p.west_threshold_share),
            }

    def grow_older(self, step: int) -> None:
        """Move on to the November so many years after the start, when some of the west's fish go south."""
        self.west.grow_older()
        if self.south:
            self.south.grow_older()
            self.west.move_to(self.south, self.movement[step], self.p.movement_older)

    def spawn(self, step: int) -> dict[str, Array]:
        """Add the year classes born so many years after the start, and return the state of each component."""
        effective = west = self.west.spawners
        if self.south is None:
            state = {"sardine_biomass": self.west.biomass, "sardine_spawners": west}
        else:
            south = self.south.spawners
            shared = self.p.south_spawning_west * south
            effective = west + shared
            curve = self.south_recruitment
            self.south.numbers[0] = curve.median(south - shared) * curve.residuals[step]
            state = {
                "sardine_west_biomass": self.west.biomass,
                "sardine_south_biomass": self.south.biomass,
                "sardine_west_spawners": west,
                "sardine_south_spawners": south,
                "sardine_west_effective_spawners": effective,
                "sardine_movement": self.movement[step],
            }
        recruits = self.west.numbers[0] = self.recruitment.median(effective) * self.recruitment.residuals[step]
        return state | {"sardine_recruitment": recruits}


def movement(p: Parameters, noise: Noise) -> Array:
    """Return the share of the west's one-year-olds that move south, in each November and replicate."""
    if p.movement == "none":
        return np.zeros(len(p.years))
    departures = p.movement_sd * noise.normal("movement", p.years)
    median: Array = p.movement_median
    if p.movement == "autocorrelated":
        departures[0] = p.movement_start
        departures = autocorrelated(departures, p.movement_correlation)
    elif p.movement == "regimes":
        median = _regimes(p, noise)
    if p.movement_doubt:
        departures = departures + p.movement_doubt * p.movement_sd * noise.normal("movement level")[0]
    odds = median / (1 - median) * np.exp(departures)
    return odds / (1 + odds)


def _regimes(p: Parameters, noise: Noise) -> Array:
    """Return the median share that moves, as it approaches that of a high regime, then of a low one, and so on."""
    began = p.regime_year or p.start_year
    years = np.arange(min(began, p.start_year), p.last_year + 1)[:, None] - began
    draws = noise.uniform("regimes", len(years) // REGIME_YEARS[0] + 3)
    lengths = REGIME_YEARS[0] + np.floor(draws[1:] * len(REGIME_YEARS))
    switches = np.cumsum(lengths, axis=0) - (0 if p.regime_year else np.floor(draws[0] * lengths[0]))
    passed = (years[:, None] >= switches).sum(axis=1) + (years < 0)
    medians = np.where(passed % 2, p.movement_low, p.movement_median)
    if p.regime_inertia:
        before: Array = p.movement_low if p.regime_year else p.movement_median
        for median in medians:
            median += p.regime_inertia * (before - median)
            before = median
    return medians[-len(p.years) :]
