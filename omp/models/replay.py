"""The real years of an updated model, and how a run passes through them.

No state is stored. A draw depends only on its stream, year and replicate, so a replicate comes to its ancestor's
state by taking the real catches again with its ancestors' random numbers. From then on it has its own.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from omp.core.records import Array
from omp.models.base import Fishery, Noise, shared_noise

if TYPE_CHECKING:
    from omp.core.family import Family

#: Values by year, and then by name.
ByYear = Mapping[int, Mapping[str, float]]
#: Stands for `Noise.numbers` among the streams.
NUMBERS = "replicate numbers"
#: The parameters that never act in a real year.
_AHEAD = {"last_year", "missed_surveys", "survey_miss_chance"}


@dataclass(frozen=True, eq=False)
class RealYears:
    """What really happened after a model's start, and which of its draws agree with that."""

    #: The seed and the number of the draws from which the ancestors were chosen.
    seed: int
    draws: int
    #: For each year that was weighed, the ancestor of each replicate. The years follow one another.
    ancestors: Mapping[int, Array]
    #: The real values of the model's variables. NaN is a survey that was made, but whose result is withheld.
    observed: ByYear
    #: For each year that is replayed, the limits that were set, and those that make the fishery take the real catch.
    limits: ByYear
    taken: ByYear
    #: The :func:`fingerprint` of the model under which the ancestors were chosen.
    fitted_to: str = ""
    #: The ancestors for each stream that is drawn once for a whole run. By default, those of the first year.
    lasting: Mapping[str, Array] = field(default_factory=dict)

    @cached_property
    def key(self) -> str:
        """Return a value that is equal for pasts that are alike."""
        ancestors = [{key: row.tolist() for key, row in each.items()} for each in (self.ancestors, self.lasting)]
        return _digest(self.seed, self.draws, ancestors, self.observed, self.limits, self.taken)

    def fishery(self, family: Family, record: Any, noise: Noise, later: Mapping[int, Any]) -> Fishery:
        """Return the fishery after the real years, with its advice and its statistics moved on by as many."""
        fishery: Fishery = family.fishery(record, Inherited(noise, self, family, record), later)
        carried = fishery.opening()
        for year, limits in self.limits.items():
            known = {"year": year, **carried, **self.observed.get(year, {}), **fishery.survey(year)}
            known |= {**limits, **self.taken.get(year, {})}
            known |= fishery.fish_early(year, known)
            fishery.finish_year(year, known)
            fishery.record(year, **{name: value for name, value in limits.items() if name in fishery.history})
            carried = fishery.carried = family.carried({**known, **limits})
        fishery.advice_years = fishery.advice_years[len(self.limits) :]
        fishery.window = fishery.window[len(self.limits) :]
        return fishery


def fingerprint(record: Any, later: Mapping[int, Mapping[str, Any]], last: int) -> str:
    """Sum up the parameters that act until the year ``last``. One that is added with a default changes nothing."""
    values = record.model_dump(mode="json", exclude_defaults=True, exclude=_AHEAD)
    return _digest(values, {year: changes for year, changes in later.items() if year <= last})


def _digest(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True, default=float).encode()).hexdigest()[:16]


class Expected(NamedTuple):
    """What each replicate expects of a survey: ``besides`` plus a lognormal value."""

    median: Array
    sd: Array
    besides: Array


class Inherited(Noise):
    """Random numbers that are the ancestors' in the real years, and under which the surveys come out as they did."""

    def __init__(self, own: Noise, real: RealYears, family: Family, record: Any) -> None:
        super().__init__(own.seed, own.replicates, own.first)
        self._own, self._real, self._unseen = own, real, family.fishery.unseen
        self._first = real.ancestors[min(real.ancestors)]
        self._places = own.numbers % len(self._first)
        #: The streams that the fishery has drawn once for the whole run.
        self.lasting: dict[str, Array] = {}
        self._relative = {each.variable for each in family.observed(record).values() if each.relative}
        self._scales: dict[str, Array] = {}
        self.numbers = self._lasting(NUMBERS)
        self.real_years = tuple(real.limits)
        #: Each survey that was really made, by variable and year.
        self.expected: dict[str, dict[int, Expected]] = {}

    def _of(self, year: int) -> Array:
        return self._real.ancestors.get(year, self._first)[self._places]

    def _lasting(self, stream: str) -> Array:
        return self.lasting.setdefault(stream, self._real.lasting.get(stream, self._first)[self._places])

    def _draw(self, method: str, stream: str, years: range | int) -> Array:
        years = range(years) if isinstance(years, int) else years
        if (key := (method, stream, years)) not in self._drawn:
            delay = self._unseen.get(stream, 0)
            past = years[: max(max(self._real.ancestors) + 1 - delay - years.start, 0)]
            source, inherited = shared_noise(self._real.seed, self._real.draws), []
            for year in past:
                ancestors = self._lasting(stream) if years.start == 0 else self._of(year + delay)
                inherited.append(source._draw(method, f"real {stream}", range(year, year + 1))[:, ancestors])
            self._drawn[key] = np.concatenate([*inherited, self._own._draw(method, stream, years[len(past) :])])
        return self._drawn[key]

    def seen(self, year: int, name: str, simulated: Array, sd: Array, shock: Array, besides: Array = 0.0) -> Array:
        """Return the real survey, if there was one. An index is put on the replicate's own scale."""
        if np.isnan(value := self._real.observed.get(year, {}).get(name, np.nan)):
            return simulated
        self.expected.setdefault(name, {})[year] = Expected(simulated / np.exp(sd * shock), sd, besides)
        if not np.any(sd):
            return simulated
        if name in self._relative and name not in self._scales:
            self._scales[name] = np.exp(np.mean(self.residuals(name, year + 1), axis=0))
        return np.broadcast_to(value / self._scales.get(name, 1.0) - besides, np.shape(simulated))

    def surveyed(self, year: int, name: str, planned: bool) -> bool:
        """Say whether a survey was really made, or is planned for a year that is still to come."""
        return name in self._real.observed.get(year, {}) or (planned and year not in self.real_years)

    def residuals(self, name: str, before: int) -> list[Array]:
        """Return the logarithm of a real index over each replicate's median, in the years before one."""
        earlier = {year: each for year, each in self.expected[name].items() if year < before}
        return [np.log(self._real.observed[year][name] / each.median) for year, each in earlier.items()]
