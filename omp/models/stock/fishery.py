"""A fitted stock from its last catch on. Each replicate is one draw, with its own parameters and its own biomass."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import takewhile
from typing import Any

import numpy as np

from omp.core.records import Array
from omp.models import base
from omp.models.stock import production
from omp.models.stock.parameters import Parameters
from omp.rules.base import bounded
from omp.rules.history import Past
from omp.rules.series import Index


class Fishery(base.Fishery):
    """One stock under one TAC. The biomass and the indices are those at the start of a year."""

    derived = {  # noqa: RUF012
        "depletion": lambda run: run["biomass"] / run["capacity"],
        "biomass_to_msy": lambda run: run["biomass"] / run["msy_biomass"],
        "harvest_rate": lambda run: run["catch"] / run["biomass"],
        "harvest_to_msy": lambda run: run["harvest_rate"] / run["msy_harvest_rate"],
        "msy": lambda run: run["msy_biomass"] * run["msy_harvest_rate"],
    }
    unseen = {"process": 1}  # noqa: RUF012

    def __init__(self, p: Parameters, noise: base.Noise, later: Mapping[int, Parameters]) -> None:
        super().__init__(p, noise, later)
        self.series, self.start = p.series, p.advice_years.start
        self.draw = noise.numbers % len(p.columns["r"])
        self.constants["draw"] = self.draw + 1.0
        self._known = self.series.known(self.start)
        self._real = {name: self.series.by_year(name) for name in self.series.indices}
        self._variances = {name: self.series.variances(name).mean() for name in self._real}
        self._intervals = {name: p.intervals.get(name, self.series.interval(name)) for name in self._real}
        self._adopt(p)
        self.biomass = self._drawn(f"biomass_{self.start}")
        # Draws from another program may go back only part of the way, or not at all.
        fitted = list(takewhile(lambda year: f"biomass_{year}" in p.columns, reversed(self.series.years)))
        self.years = range(fitted[-1], self.advice_years.stop)
        tacs = self.series.tacs()
        for year in range(fitted[-1], self.start):
            self._record_state(year, self._drawn(f"biomass_{year}"), self._known["catch"][year], tacs[year])
        for name, index in self._real.items():
            self.history[name] = {year: value for year, value in index.items() if year in self.years}

    def _drawn(self, column: str, instead: float | None = None) -> Array:
        return self.p.columns[column][self.draw] if instead is None else np.full(len(self.draw), instead)

    def _adopt(self, p: Parameters) -> None:
        """Take up the parameters that hold from now on. The reference points move with them."""
        self.p = p
        self.r = p.r_scale * self._drawn("r", p.r)
        self.capacity = p.capacity_scale * self._drawn("capacity", p.capacity)
        self.process_sd, shape = self._drawn("process_sd", p.process_sd), self._drawn("shape", p.shape)
        self.bend = production.bend(shape)
        self._references = {
            "capacity": self.capacity,
            "msy_biomass": self.capacity * production.msy_depletion(shape),
            "msy_harvest_rate": production.msy_harvest(self.r, shape),
        }

    def _record_state(self, year: int, biomass: Array, catch: Array, tac: Array) -> None:
        self.record(year, biomass=biomass, catch=catch, tac=tac, **self._references)

    def opening(self) -> dict[str, Any]:
        """Return the last real TAC, or else the last catch."""
        return {"previous_tac": self._known["previous_tac"]}

    def past(self) -> Past:
        """Return the real TACs. The catches and the indices carry their own real years."""
        return Past(years=[*self.series.earlier(self.start)])

    def survey(self, year: int) -> dict[str, Any]:
        """Return the catches and the indices up to last year."""
        return {name: self._known[name] for name in ("catch", "indices", *self._real)}

    def finish_year(self, year: int, known: Mapping[str, Any]) -> None:
        """Observe the stock, let it grow, take as much of the TAC as is there, and add the process error."""
        if year in self.later:
            self._adopt(self.later[year])
        for name, index in self._known["indices"].items():
            self._extend(index, name, year)
        p, biomass, tac, this_year = self.p, self.biomass, base.limit(known, "tac"), range(year, year + 1)
        aim = tac * base.implementation_error(p.catch_bias, p.catch_sd, self.noise, "catch", this_year)[0]
        grown = biomass * (1 + production.growth(np.log(biomass / self.capacity), self.r, self.bend))
        floor = production.FLOOR * self.capacity
        catch = self._known["catch"][year] = np.minimum(aim, bounded(grown - floor, 0, biomass))
        self._record_state(year, biomass, catch, tac)
        luck = np.exp(self.process_sd * self.noise.normal("process", this_year)[0])
        self.biomass = np.maximum(grown - catch, floor) * luck

    def _extend(self, index: Index, name: str, year: int) -> None:
        """Add a year's value to an index, if it is due. The sheet may already have that of the first year."""
        real, interval = self._real[name], self._intervals[name]
        if year in real:
            index[year] = real[year]
        elif self.noise.surveyed(year, name, planned=interval > 0 and (year - max(real)) % interval == 0):
            sd = np.sqrt(self._drawn(f"index_sd_{name}", self.p.index_sd) ** 2 + self._variances[name])
            seen = self.observe(year, name, self._drawn(f"q_{name}") * self.biomass, sd)
            if year not in self.p.missed_surveys or year in self.noise.real_years:
                index[year] = seen
            if np.isnan(index.get(year, 0)).any():
                index.partial.add(year)
