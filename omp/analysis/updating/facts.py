"""What an update knows of each real year, and what stands in for a catch or a TAC that the sheet lacks."""

from collections import defaultdict
from typing import Any

import numpy as np

from omp.analysis import observations
from omp.core.observables import Observed, by_limit
from omp.errors import InputError
from omp.models import Model
from omp.models.base import Fishery
from omp.rules.history import Past
from omp.rules.procedures import Procedure


class Facts:
    """A sheet, with whatever the model has taken in before, by the year in which each thing happened."""

    def __init__(self, model: Model, procedure: Procedure | None, observed: Observed) -> None:
        self.model, self.procedure, self.observed = model, procedure, observed
        self._past = Past()
        self._remarks: dict[str, list[int]] = defaultdict(list)
        #: The real values of the model's variables.
        self.values: dict[int, dict[str, float]] = {}
        self._limits = dict(observed.limits)
        if earlier := model.real:
            self.values = {year: dict(each) for year, each in earlier.observed.items()}
            for year in earlier.limits.keys() - set(observed.years):
                self._limits[year] = {**earlier.limits[year], **observed.limits.get(year, {})}

        start, catches = model.record.advice_years.start, observations.catches(observed, model.observables)
        passed = [model.advice_years.start - 1, *observed.limits]
        for name, each in model.observables.items():
            for row in observed.years if name in observed.values else ():  # a blank withdraws an earlier value
                self.values.get(row - each.lag, {}).pop(each.variable, None)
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
        real, given, taken = self.values.get(year, {}), self._limits.get(year, {}), dict[str, float]()
        limits = self._advised(self.procedure, year, fishery, given) if self.procedure else dict(given)
        if year not in self.years:  # only the year's surveys are wanted
            return dict.fromkeys(self.model.declared.limit_names, 0.0) | limits, taken
        for limit, parts in by_limit(self.model.observables).items():
            if limit not in given:
                source = f"that of {self.procedure.label}" if self.procedure else "the catch"
                self.remark(f"No {limit} is given for {{}}, so {source} stands in.", year)
            if all(each.variable in real for each in parts.values()):
                catch = sum(real[each.variable] for each in parts.values())
                taken |= self.model.declared.monitoring.taking(limit, catch, limits)
                limits.setdefault(limit, catch)
            else:
                self.remark(f"No catch is given for {{}}, so {limit} stands in.", year)
        if not limits:
            raise InputError(f"{year} has no catch and no TAC. Give one, or a procedure whose TAC can stand in.")
        return limits, taken

    def _advised(self, procedure: Procedure, year: int, fishery: Fishery, given: dict[str, float]) -> dict[str, float]:
        """The rule's limits. Each draw supplies the inputs that the sheet lacks, and the median is taken."""
        family, surveys = self.model.declared, fishery.survey(year)
        inputs = {name: value for name, value in self.observed.advised.get(year, {}).items() if name in family.told}
        known: dict[str, Any] = {**fishery.opening(), **fishery.carried, **surveys, **inputs, **given}
        known = procedure.decide(known | {"year": year, "history": self._past})
        known = procedure.decide(fishery.fish_early(year, known) | known)
        self._past.add(known)
        medians = {name: float(np.median(known[name])) for name in procedure.steps if name in known}
        limits = {name: value for name, value in medians.items() if np.isfinite(value)}
        for later, earlier in family.revises.items():
            if later in limits and earlier in limits and earlier not in given:
                limits[earlier] = min(limits[earlier], limits[later])
        return limits
