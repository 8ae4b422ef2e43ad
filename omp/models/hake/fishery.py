"""The hake fishery from 2010 on: one TAC and two stocks."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from omp.core.records import Array
from omp.models import base
from omp.models.base import Variables
from omp.models.hake import history
from omp.models.hake.biology import Biology
from omp.models.hake.notes import notes
from omp.models.hake.observation import Observer
from omp.models.hake.parameters import PRESENT, START, Parameters
from omp.rules.base import bounded
from omp.rules.hake.indices import SPECIES

#: The youngest ages of 2010 have hardly been fished, so their numbers are uncertain and differ between replicates.
UNSEEN_AGES = 4
#: The years against which the paper measures the catch rate.
CPUE_BASE_YEARS = (2003, 2005)

#: A value for paradoxus, and one for capensis.
Pair = Sequence[Array]


class Stock:
    """One species in every replicate. The members of the set take the replicates in turn."""

    def __init__(self, p: Parameters, species: str, noise: base.Noise) -> None:
        self.p = self._first = p
        self.species, self.noise = species, noise
        self.past = history.history(p, species)
        self.member = noise.numbers % len(self.past.capacity)
        self.biology = self.past.biology.take(self.member)
        #: The harvest rate at the offshore effort of 2010.
        self.catchability = self.past.harvest[-1, self.member] * (1 - p.inshore_share if species == "capensis" else 1)
        self.observer = Observer(species, noise, p.last_year)
        self._capacities: dict[float, Array] = {}
        self._born = range(PRESENT + 1 - UNSEEN_AGES, p.last_year + 1)

        self.numbers, self._spare = self.past.numbers[-1].take(self.member, axis=1), None
        for age in range(UNSEEN_AGES):
            self.numbers[age] *= self._luck(PRESENT - age)
        self.spawning = self.biology.spawning(self.numbers)

    def run_in(self) -> Iterator[Array]:
        """Yield each year before 2010: the spawning, exploitable and surveyed biomass, and the harvest rate."""
        fish, numbers = self.past.biology, self.past.numbers[:-1]
        biomass = fish.spawning(numbers), fish.exploitable(numbers), fish.surveyed(numbers)
        for year in zip(*biomass, self.past.harvest[:-1], strict=True):
            yield [values[self.member] for values in year]

    def _luck(self, year: int) -> Array:
        sd = self.p.of("recruitment_sd", self.species)
        shocks = self.noise.normal(f"hake recruits {self.species}", self._born)
        return np.exp(sd * shocks[year - self._born.start] - sd**2 / 2)

    def capacity(self, year: int) -> Array:
        """Return the unfished spawning biomass that the year's conditions would support."""
        factor = self.p.of("capacity", self.species)
        if factor == self._first.of("capacity", self.species):  # A later change does not wait for capacity_delay.
            factor = self.p.capacity(self.species, year)
        if factor not in self._capacities:
            self._capacities[factor] = factor * self.past.capacity[self.member]
        return self._capacities[factor]

    def advance(self, year: int, harvest: Array, p: Parameters) -> None:
        """Move from the start of a year to the start of the next, in which ``p`` holds."""
        self.numbers, self._spare = self.biology.survivors(self.numbers, harvest, self._spare), self.numbers
        if p is not self.p:  # A change in mortality or growth leaves the recruitment curve where it was.
            changed = replace(Biology.of(p, self.species), unfished_per_recruit=self.past.biology.unfished_per_recruit)
            self.p, self.biology = p, changed.take(self.member)
        self.spawning = self.biology.spawning(self.numbers)
        self.numbers[..., 0, :] = self.biology.recruits(self.spawning, self.capacity(year + 1)) * self._luck(year + 1)


def _in_years(run: Variables, name: str, first: int, last: int) -> Array:
    return run[name][first - START : last - START + 1].mean(axis=0)


def _derived(species: str) -> dict[str, Callable[[Variables], Array]]:
    spawning = f"{species}_spawning_biomass"
    return {
        f"{species}_to_2010": lambda run: run[spawning] / _in_years(run, spawning, PRESENT, PRESENT),
        f"{species}_depletion": lambda run: run[spawning] / run[f"{species}_capacity"],
        f"{species}_to_msy": lambda run: run[f"{species}_depletion"] / run[f"{species}_msy_level"],
        f"{species}_harvest_to_msy": lambda run: run[f"{species}_harvest_rate"] / run[f"{species}_msy_harvest_rate"],
    }


class Fishery(base.Fishery):
    """Two stocks under one TAC.

    The inshore fleets take a fixed part of it, all capensis. The offshore fleet's effort falls on both species, so its
    catch is split by what each offers.
    """

    changes_in_place = False
    derived = {  # noqa: RUF012
        "catch": lambda run: run["paradoxus_catch"] + run["capensis_catch"],
        "cpue_to_2003_2005": lambda run: run["cpue"] / _in_years(run, "cpue", *CPUE_BASE_YEARS),
        **_derived("paradoxus"),
        **_derived("capensis"),
    }

    def __init__(self, p: Parameters, noise: base.Noise, later: Mapping[int, Parameters]) -> None:
        super().__init__(p, noise, later)
        self.years = range(START, p.last_year + 1)
        self.stocks = {species: Stock(p, species, noise) for species in SPECIES}
        #: By year, what is not known until two years on: the share of paradoxus in the catch, and the CPUE series.
        self._unreported: dict[int, tuple[Array, list[dict[str, Array]]]] = {}
        self._most_catchable = np.maximum(*(stock.catchability for stock in self.stocks.values()))
        self._inshore = p.inshore_share * (1 - p.paradoxus_share)
        self.constants["member"] = self.stocks["paradoxus"].member + 1.0
        for species, stock in self.stocks.items():
            self.constants[f"{species}_msy_level"] = stock.past.msy_level[stock.member]
            self.constants[f"{species}_msy"] = (stock.past.msy * stock.past.capacity)[stock.member]
            self.constants[f"{species}_msy_harvest_rate"] = stock.past.msy_harvest[stock.member]
        self.notes += notes(p, later)
        self._record_past()
        self.finish_year(PRESENT, {"tac": p.tac_2010})

    def _record_past(self) -> None:
        pasts = [stock.run_in() for stock in self.stocks.values()]
        for year, states in zip(range(START, PRESENT), zip(*pasts, strict=True), strict=True):
            spawning, exploitable, surveyed, harvest = zip(*states, strict=True)
            catch = self._close(year, spawning, exploitable, surveyed, harvest)
            cpue = self._cpue(exploitable)
            self.record(year, effort=(1 - self._inshore) * catch / cpue, cpue=cpue)
            if year < PRESENT - 1:
                self._report(year)

    def _cpue(self, exploitable: Pair) -> Array:
        """Return what the two species would yield to the offshore effort of 2010."""
        paradoxus, capensis = self.stocks.values()
        return paradoxus.catchability * exploitable[0] + capensis.catchability * exploitable[1]

    def _close(self, year: int, spawning: Pair, exploitable: Pair, surveyed: Pair, harvest: Pair) -> Array:
        """Record and observe a year of both species, and return its catch."""
        catches, series = [], []
        for i, (species, stock) in enumerate(self.stocks.items()):
            catches.append(harvest[i] * exploitable[i])
            values = {
                "spawning_biomass": spawning[i],
                "capacity": stock.capacity(year),
                "harvest_rate": harvest[i],
                "catch": catches[i],
            }
            self.record(year, **{f"{species}_{name}": value for name, value in values.items()})
            series.append(stock.observer.observe(self.p, year, exploitable[i], surveyed[i]))
            indices = {name: index[year] for name, index in stock.observer.indices.items() if year in index} | series[i]
            self.record(year, **{f"{name}_{species}": value for name, value in indices.items()})
        share = catches[0] / np.where((catch := catches[0] + catches[1]) > 0, catch, 1)
        if not catch.all():  # With no catch, the split is what the offshore fleet would have found.
            offered = self.stocks["paradoxus"].catchability * exploitable[0] / self._cpue(exploitable)
            share = np.where(catch > 0, share, offered)
        self._unreported[year] = share, series
        return catch

    def _report(self, year: int) -> Array:
        """Publish a year's CPUE, and return the share of paradoxus in its catch."""
        share, series = self._unreported.pop(year)
        for stock, values in zip(self.stocks.values(), series, strict=True):
            for name, value in values.items():
                stock.observer.indices[name][year] = value
        return share

    def opening(self) -> dict[str, Any]:
        """Return the TAC of 2010."""
        return {"previous_tac": self.history["tac"][PRESENT]}

    def survey(self, year: int) -> dict[str, Any]:
        """Return the surveys up to last year, and the CPUE and species split up to the year before that."""
        indices = {index.name: index for stock in self.stocks.values() for index in stock.observer.indices.values()}
        return {"paradoxus_share": self._report(year - 2), **indices}

    def finish_year(self, year: int, known: Mapping[str, Any]) -> None:
        """Apply the effort that takes the TAC, or the most that the stocks allow, and move them on by a year."""
        p, stocks, aim = self.p, self.stocks.values(), known["tac"]
        if year > PRESENT and (p.catch_bias, p.catch_sd) != (1, 0):
            this_year = range(year, year + 1)
            aim = aim * base.implementation_error(p.catch_bias, p.catch_sd, self.noise, "hake catch", this_year)[0]
        exploitable = [stock.biology.exploitable(stock.numbers) for stock in stocks]
        surveyed = [stock.biology.surveyed(stock.numbers) for stock in stocks]
        cpue = self._cpue(exploitable)
        effort = bounded((1 - self._inshore) * aim / cpue, 0, p.max_harvest / self._most_catchable)
        harvest = [effort * stock.catchability for stock in stocks]
        if self._inshore:
            harvest[1] = bounded(harvest[1] + self._inshore * aim / exploitable[1], 0, p.max_harvest)
        if all(f"{species}_catch" in known for species in SPECIES):  # a real year
            catches = [known[f"{species}_catch"] for species in SPECIES]
            harvest = [
                np.minimum(catch / each, p.max_harvest) for catch, each in zip(catches, exploitable, strict=True)
            ]
        self.record(year, tac=known["tac"], effort=effort, cpue=cpue)
        self._close(year, [stock.spawning for stock in stocks], exploitable, surveyed, harvest)
        if year < p.last_year:
            self.p = self.later.get(year + 1, p)
            for stock, rate in zip(stocks, harvest, strict=True):
                stock.advance(year, rate, self.p)
