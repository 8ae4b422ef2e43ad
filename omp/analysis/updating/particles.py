"""The draws of a model, as they pass through the real years."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, cast

import numpy as np

from omp.analysis.measures import Measure
from omp.analysis.updating import weights
from omp.analysis.updating.facts import Facts
from omp.analysis.updating.weights import Weighed
from omp.core.records import Array, validated
from omp.errors import InputError
from omp.models import Model
from omp.models.base import Noise
from omp.models.replay import Inherited, RealYears
from omp.rules.procedures import procedure
from omp.simulation.runs import Run

#: So many draws are kept. A run of more replicates uses their pasts again, each time with another future.
KEPT = 2000
#: With fewer effective draws than this in any year, the update is refused.
FEWEST = 30
#: An observation that has less chance than this is outside anything that the model can produce.
IMPOSSIBLE = 1e-6
#: Ancestors are refreshed until this share of the kept draws is effective, at most so many times.
VARIETY, ROUNDS = 0.25, 20
POINTS = {"p5": 5, "median": 50, "p95": 95}


def ending(model: Model, year: int) -> Model:
    """Return a model whose runs end in another year, if it has the parameter ``last_year``."""
    if "last_year" not in vars(model.record):
        return model
    changes = {"last_year": year, "missed_surveys": [each for each in model.record.missed_surveys if each <= year]}
    record = validated(type(model.record), vars(model.record) | changes, f"model {model.name}")
    return replace(model, record=record, later={first: each for first, each in model.later.items() if first <= year})


def so_far(model: Model, noise: Noise) -> Run:
    """Run a model to the end of its real years."""
    fishery = model.fishery(noise)
    if fishery.advice_years:
        fishery.survey(fishery.advice_years.start)  # a fishery may make last year's survey only when asked for it
    return Run(procedure("no-catch"), model, fishery)


def inherited(run: Run) -> Inherited:
    """Return the random numbers of an updated model's run, which know what it expected of each survey."""
    return cast(Inherited, run._fishery.noise)


class Filter:
    """Each year, run every draw from the start with its ancestors' random numbers, weigh it, and resample."""

    def __init__(self, model: Model, facts: Facts, seed: int, draws: int) -> None:
        self.model, self.facts = model, facts
        self.real = RealYears(seed, draws, {}, facts.values, {}, {})
        self.forecasts: list[dict[str, Any]] = []
        #: The observations that were weighed, by year.
        self._used: dict[int, list[str]] = {}
        self._random = np.random.default_rng(seed)

    def run(self) -> None:
        """Go from the first year that has a survey to weigh, to the last that has anything."""
        start = self.facts.years.start
        probe = so_far(self._with(replace(self.real, ancestors={start: np.arange(2)})), Noise(0, 2))
        first = min(
            [start, *(year for year in sorted(self.facts.values) if year < start and self._weighed(probe, year))]
        )
        for year in range(first, max([first, *self.facts.years, *self.facts.values]) + 1):
            self._advance(year)
        self.real = replace(self.real, ancestors={year: row[:KEPT] for year, row in self.real.ancestors.items()})
        self._refresh()

    def _refresh(self) -> None:
        """Resampling leaves few ancestors for the early years, and for what lasts, such as productivity. Offer others.

        These are Metropolis steps with proposals from the prior, so they keep the distribution as it is.
        """
        noise = Noise(self.real.seed, min(self.real.draws, KEPT))
        lasting = inherited(so_far(self._with(self.real), noise)).lasting
        rows: dict[Any, Array] = {key: row for part in (self.real.ancestors, lasting) for key, row in part.items()}

        def made_of(rows: Mapping[Any, Array]) -> RealYears:
            ancestors = {year: rows[year] for year in self.real.ancestors}
            return replace(self.real, ancestors=ancestors, lasting={stream: rows[stream] for stream in lasting})

        def log_likelihood(rows: Mapping[Any, Array]) -> Array:
            run = so_far(self._with(made_of(rows)), noise)
            weighed = [self._weigh(run, year, name) for year, names in self._used.items() for name in names]
            return sum(each.log_likelihood for each in weighed if each)

        present = log_likelihood(rows)
        for _ in range(ROUNDS):
            for key in [key for key, row in rows.items() if weights.variety(row) < VARIETY * len(row)]:
                offered = self._random.integers(self.real.draws, size=noise.replicates)
                new = log_likelihood(rows | {key: offered})
                accepted = new - present > -self._random.exponential(size=noise.replicates)
                present, rows[key] = np.where(accepted, new, present), np.where(accepted, offered, rows[key])
        self.real = made_of(rows)

    def _with(self, real: RealYears) -> Model:
        """The model with these real years, and no more future than it must have."""
        return replace(ending(self.model, self.facts.years.start + len(real.limits) + 2), real=real)

    def _advance(self, year: int) -> None:
        real = replace(self.real, ancestors={**self.real.ancestors, year: np.arange(self.real.draws)})
        sample = Noise(real.seed, min(real.draws, KEPT))
        if year >= self.facts.years.start:
            limits, taken = self.facts.limits(year, self._with(real).fishery(sample))
            real = replace(real, limits={**real.limits, year: limits}, taken={**real.taken, year: taken})
        self.real = real
        if year not in real.observed:
            return
        weighed = self._weighed(so_far(self._with(real), Noise(real.seed, real.draws)), year)
        if not weighed:
            return
        worst = min(weighed, key=lambda name: weighed[name].tail)
        named = f"{worst} of {real.observed[year][self.model.observables[worst].variable]:g}, observed in {year}"
        if weighed[worst].tail < IMPOSSIBLE:
            raise InputError(
                f"The model is wrong: {named}, lies outside anything that {self.model.name} can produce. Check the "
                "value and its unit. If they are right, the model needs other parameters, which no update can give it."
            )
        chances = weights.normalised(sum(each.log_likelihood for each in weighed.values()))
        if (effective := weights.effective(chances)) < FEWEST:
            raise InputError(
                f"Too few effective draws to go on: {effective:.0f} of {real.draws} in {year}, where {FEWEST} are "
                f"needed. The least likely value is {named}. Ask for more with --draws. If that does not help, the "
                "model is wrong."
            )
        self._used[year] = list(weighed)
        self._forecast(year, sample, effective)
        self.real = replace(real, ancestors=weights.resampled(real.ancestors, chances, self._random))

    def _weigh(self, run: Run, year: int, name: str) -> Weighed | None:
        about = self.model.observables[name]
        value = self.facts.values[year][about.variable]
        if about.limit:
            return weights.catch(run[about.variable][year - run.years[0]], value)
        return weights.survey(inherited(run), year, about, value)

    def _weighed(self, run: Run, year: int) -> dict[str, Weighed]:
        """Weigh a year's observations. Those of the year that the model starts from are in it already."""
        found, start = {}, self.facts.years.start
        opening = year < start and year <= run.years[0]
        for name, each in self.model.observables.items():
            if each.variable not in self.facts.values[year] or each.follows:
                continue
            if not opening and (weighed := self._weigh(run, year, name)):
                found[name] = weighed
            elif each.relative and year in inherited(run).expected.get(each.variable, {}):
                self.facts.remark("Indices of {} only set the scale of the later ones.", year)
            elif year < start and (each.variable in run or opening):
                self.facts.remark("The surveys of {} belong to the model's own past, and are not weighed.", year)
            else:
                self.facts.remark(
                    f"Warning: {name} of {{}} is not weighed. The model has it, or makes no such survey.", year
                )
        return found

    def _forecast(self, year: int, sample: Noise, effective: float) -> None:
        """Keep what the draws expected of a year's surveys, without having seen any of them."""
        real, observables = self.real.observed, self.model.observables
        surveys = {name: observables[name] for name in self._used[year] if not observables[name].limit}
        unseen = {**real, year: {**real[year], **{each.variable: np.nan for each in surveys.values()}}}
        run = so_far(self._with(replace(self.real, observed=unseen)), sample)
        for name, each in surveys.items():
            tied = {y: real[y][each.variable] for y in real if each.relative and y < year and each.variable in real[y]}
            points = np.percentile(Measure(each, tied=tied).simulated(run, year), list(POINTS.values()))
            self.forecasts.append(
                {"year": year + each.lag, "observed_year": year, "quantity": name, "unit": each.unit}
                | {"observed": real[year][each.variable], **dict(zip(POINTS, points, strict=True))}
                | {"effective_draws": effective}
            )
