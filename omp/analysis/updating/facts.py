"""What an update knows of each real year, and what stands in for a catch or a TAC that the sheet lacks."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from omp.analysis import observations
from omp.core.observables import Observed
from omp.errors import InputError
from omp.models import Model
from omp.models.base import Fishery
from omp.rules.history import Past
from omp.rules.procedures import Procedure


class Facts:
    """A sheet, with whatever the model has taken in before, by the year in which each thing happened."""

    def __init__(self, model: Model, procedure: Procedure | None, observed: Observed) -> None:
        self.model, self.procedure, self.observed = model, procedure, observed
        start, earlier = model.record.advice_years.start, model.real
        #: The real values of the model's variables.
        self.values = {year: dict(each) for year, each in earlier.observed.items()} if earlier else {}
        self._limits = (
            {year: each for year, each in earlier.limits.items() if year not in observed.years} if earlier else {}
        )
        self._past = Past()
        self._remarks: dict[str, list[int]] = defaultdict(list)

        catches = observations.catches(observed, model.observables)
        passed = [model.advice_years.start - 1, *observed.limits]
        for name, each in model.observables.items():
            for year, value in observed.by_year(name, each.lag).items():
                if each.limit and year < start:
                    self.remark("The model has its own catches for {}, so the sheet's are not used.", year)
                elif not each.limit or year in catches[each.limit]:
                    self.values.setdefault(year, {})[each.variable] = value
                    passed.append(year if each.limit else year + each.lag - 1)
        #: The years that are replayed. The year after them may have surveys too.
        self.years = range(start, max(passed) + 1)

    def remark(self, text: str, year: int) -> None:
        """Note that something holds of a year. The years take the place of ``{}``."""
        self._remarks[text].append(year)

    def notes(self) -> list[str]:
        """Return the sheet's notes, and the remarks."""
        remarks = [text.replace("{}", observations.spans(years)) for text, years in self._remarks.items()]
        return [*self.observed.notes, *remarks]

    def limits(self, year: int, fishery: Fishery) -> tuple[dict[str, float], dict[str, float]]:
        """Return a year's limits, and the changes that take its real catches. ``fishery`` has come as far as that."""
        family, real = self.model.declared, self.values.get(year, {})
        given = {**self._limits.get(year, {}), **self.observed.limits.get(year, {})}
        limits = self._advised(year, fishery, given) if self.procedure else dict(given)
        taken: dict[str, float] = {}
        for limit in dict.fromkeys(each.limit for each in self.model.observables.values() if each.limit):
            parts = [each.variable for each in self.model.observables.values() if each.limit == limit]
            if all(part in real for part in parts):
                catch = sum(real[part] for part in parts)
                taken |= family.monitoring.taking(limit, catch, limits)
                limits.setdefault(limit, catch)
            elif limit in given and year in self.years:
                self.remark(f"No catch is given for {{}}, so {limit} stands in.", year)
            if limit not in given and year in self.years:
                source = f"that of {self.procedure.label}" if self.procedure else "the catch"
                also = "" if all(part in real for part in parts) else ", and for the catch"
                self.remark(f"No {limit} is given for {{}}, so {source} stands in for it{also}.", year)
        if not limits:
            if year in self.years:
                raise InputError(f"{year} has no catch and no TAC. Give one, or a procedure whose TAC can stand in.")
            limits = dict.fromkeys(family.limit_names, 0.0)  # only the year's surveys are wanted
        return limits, taken

    def _advised(self, year: int, fishery: Fishery, given: dict[str, float]) -> dict[str, float]:
        """The rule's limits: the median over the draws, each of which supplies what the sheet lacks."""
        assert self.procedure is not None
        family = self.model.declared
        row = {name: value for name, value in self.observed.row(year).items() if name in family.told}
        surveys = fishery.survey(year)
        known: dict[str, Any] = {**fishery.opening(), **fishery.carried, **surveys, **given}
        known |= {name: value for name, value in row.items() if not isinstance(surveys.get(name), Mapping)}  # a series
        known = self.procedure.decide(known | {"year": year, "history": self._past})
        known = self.procedure.decide(fishery.fish_early(year, known) | known)
        self._past.add(known)
        limits = {name: float(np.median(known[name])) for name in self.procedure.steps if name in known}
        for later, earlier in family.revises.items():
            if later in limits and earlier in limits and earlier not in given:
                limits[earlier] = min(limits[earlier], limits[later])
        return limits
