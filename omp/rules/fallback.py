"""What a procedure does when a survey is missed, in advice and in simulation alike.

No document says, so both fallbacks are ours. ``"last-survey"`` puts the last result in the gap, for everything that
reads it. ``"hold"`` keeps last year's value of each limit that rests on the missed survey, in that year or the next.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import reduce
from typing import Any

import numpy as np

from omp.core.family import Family
from omp.errors import InputError
from omp.rules.base import Array, Parameters, Step, Trace
from omp.rules.history import Lacking, stages_of
from omp.rules.series import Index, TooFew

HINT = 'To go on without a survey, set when_missing to "hold" or "last-survey".'
_REMARKS = {
    "hold": "With a survey missed, when_missing (ours, not the document's) holds last year's value of",
    "last-survey": "With a survey missed, when_missing (ours, not the document's) takes the last one for",
}


def refuse(family: Family, steps: Mapping[str, Step], known: Mapping[str, Any]) -> None:
    """Stop a simulation at a missed survey that a rule without a fallback needs."""
    for name in (name for name in family.surveys if name in known):
        needed = any(name in step.needs + step.optional for step in steps.values())
        if needed and not isinstance(known[name], Mapping) and np.isnan(known[name]).any():
            raise InputError(f"The survey that gives {name} was missed, so there is no limit. {HINT}")


def bridged(family: Family, p: Parameters, known: Mapping[str, Any], trace: Trace | None) -> dict[str, Any]:
    """Return what is known with its gaps filled. Under the name ``missed``, it marks the cases that had each."""
    last, filled = _last_year(known), dict[str, Any]()
    missed = family.carried({name: cases for name, cases in last.get("missed", {}).items() if name in family.surveys})
    surveys = _surveys(family, known)
    series = {name: value for name, value in surveys.items() if isinstance(value, Mapping)}
    for name in surveys.keys() - series.keys():
        missed[name] = np.isnan(surveys[name])
        if name in last and np.any(missed[name]):
            filled[name] = np.where(missed[name], last[name], surveys[name])
    if series:
        latest = known["year"] - getattr(p, "lag", 1)
        gaps = [np.isnan(index.get(latest, np.nan)) for each in series.values() for index in _indices(each)]
        missed |= dict.fromkeys(series, reduce(np.logical_and, gaps))
        if p.when_missing == "last-survey":
            filled |= {name: _filled(each, latest) for name, each in series.items()}
    if trace and p.when_missing == "last-survey":
        for name in surveys:
            if name in filled and (np.any(missed[name]) or filled[name] != surveys[name]):
                trace.remark(_REMARKS["last-survey"], name)
    return {**known, **filled, "missed": missed}


def _surveys(family: Family, known: Mapping[str, Any]) -> dict[str, Any]:
    """Each survey's result, which is NaN where it was missed."""
    found = {name: value for name, value in known.items() if any(fnmatchcase(name, each) for each in family.surveys)}
    return {name: np.nan for name in family.surveys if "*" not in name} | found


def _last_year(known: Mapping[str, Any]) -> Mapping[str, Any]:
    years = known["history"].years if "history" in known else ()
    return years[-1] if years and years[-1]["year"] + 1 == known.get("year") else {}


def _indices(series: Mapping[Any, Any]) -> list[Index]:
    return [series] if isinstance(series, Index) else list(series.values())


def _filled(series: Mapping[Any, Any], latest: int) -> Mapping[Any, Any]:
    return (
        series.filled(latest) if isinstance(series, Index) else {n: each.filled(latest) for n, each in series.items()}
    )


@dataclass(frozen=True, kw_only=True)
class Held(Step):
    """A step under ``"hold"``. A limit keeps last year's value, and any other step passes the gap on to the limits."""

    name: str
    family: Family

    @classmethod
    def around(cls, name: str, step: Step, family: Family) -> "Held":
        """Wrap a step. A user's function that looks back is taken to rest on every survey."""
        unnamed = family.surveys if getattr(step, "history", ()) else ()
        return cls(step, step.needs, (*step.optional, *unnamed), name=name, family=family)

    def __call__(self, p: Parameters, known: Mapping[str, Any], trace: Trace | None = None) -> Array:
        """Evaluate the step in the cases that have what it rests on."""
        missed, last = known["missed"], _last_year(known)
        # A survey that a sheet never has, and that the step does not need, is not one that was missed.
        rests_on = [name for name in self.needs + self.optional if name in missed]
        gap: Array = reduce(np.logical_or, [missed[n] for n in rests_on if n in self.needs or n in known], np.False_)
        value = np.nan
        try:
            if not gap.all():
                value = self.function(p, known, trace)
        except TooFew:
            gap = np.True_
        if any(isinstance(known.get(name), Index) for name in rests_on):
            gap = gap | np.isnan(value)  # too few surveys for a slope
        if not gap.any():
            return value
        if self.name not in self.family.limit_names:
            missed[self.name] = gap
            return np.where(gap, last.get(self.name, value), value)
        held = self._last_limit(known, last)
        if trace:
            trace.bound(self.name, [], default="held at last year's, for want of a survey")
            trace.remark(_REMARKS["hold"], self.name)
        return np.where(gap, held, value)

    def _last_limit(self, known: Mapping[str, Any], last: Mapping[str, Any]) -> Array:
        """The early stages of a TAC keep last year's final one, and so does a later stage that has none of its own."""
        for previous, source in self.family.carry.items():
            early = self.name in stages_of(source, self.family)
            late = source in stages_of(self.name, self.family) and self.name not in last
            if previous in known and (early or late):
                return known[previous]
        if self.name not in last:
            raise Lacking(f"last year's {self.name} to hold")
        return last[self.name]
