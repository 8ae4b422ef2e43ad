"""What a procedure does when a survey is missed, in advice and in simulation alike.

No document says, so both fallbacks are ours. ``"last-survey"`` puts the last result in the gap, for everything that
reads it. ``"hold"`` keeps last year's value of each limit that rests on the missed survey, in that year or the next.
Under both, a user's function finds the last result in each gap.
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
from omp.rules.calling import UserStep
from omp.rules.history import Lacking, stages_of
from omp.rules.series import Index, TooFew

HINT = 'To go on without a survey, set when_missing to "hold" or "last-survey".'
#: An index with no value in so many years, while another goes on, is taken to have ended.
_ENDED = 6
_REMARKS = {
    "hold": "With a survey missed, when_missing (ours, not the document's) holds last year's value of",
    "last-survey": "With a survey missed, when_missing (ours, not the document's) takes the last one for",
}


def hint(family: Family, p: Parameters, error: InputError, may_miss: bool = False) -> str:
    """Name the option after an error that a missed survey may have caused."""
    wanted = error.index in family.surveys if isinstance(error, TooFew) else may_miss
    return f" {HINT}" if wanted and p.when_missing == "refuse" else ""


def refuse(family: Family, steps: Mapping[str, Step], known: Mapping[str, Any]) -> None:
    """Stop a simulation at a missed survey that a rule without a fallback needs."""
    for name in (name for name in family.surveys if name in known):
        needed = any(name in step.needs + step.optional for step in steps.values())
        if needed and not isinstance(known[name], Mapping) and np.isnan(known[name]).any():
            raise InputError(f"The survey that gives {name} was missed, so there is no limit.")


def bridged(family: Family, p: Parameters, known: Mapping[str, Any], trace: Trace | None) -> dict[str, Any]:
    """Return what is known with its gaps filled. Under the name ``missed``, it marks the cases that had each."""
    last, filled = _last_year(known), dict[str, Any]()
    missed = family.carried({name: cases for name, cases in last.get("missed", {}).items() if name in family.surveys})
    series = _Series(family, p, known)
    for name in (name for name in family.surveys if name not in series.given and "*" not in name):
        value = known.get(name, np.nan)
        missed[name] = np.isnan(value)
        if name in last and np.any(missed[name]):
            filled[name] = np.where(missed[name], last[name], value)
    if series.given:
        missed |= dict.fromkeys(series.given, series.missed())
    if p.when_missing == "last-survey":
        if trace:
            for name in (*filled, *series.with_gaps()):
                trace.remark(_REMARKS["last-survey"], name)
        filled |= series.filled()
    return {**known, **filled, "missed": missed}


def _last_year(known: Mapping[str, Any]) -> Mapping[str, Any]:
    years = known["history"].years if "history" in known else ()
    return years[-1] if years and years[-1]["year"] + 1 == known.get("year") else {}


class _Series:
    """The surveys that a rule is told as series by year, one at a time or several under one name."""

    def __init__(self, family: Family, p: Parameters, known: Mapping[str, Any]) -> None:
        self.given = {
            name: value
            for name, value in known.items()
            if isinstance(value, Mapping) and any(fnmatchcase(name, each) for each in family.surveys)
        }
        self._indices = {name: Index.of(name, value) for name, value in self.given.items() if not _several(value)}
        #: The last year that each could have. A user's function may have a ``lag`` that means something else.
        self._latest = {
            name: known["year"] - (vars(p)["lag"] if "lag" in type(p).model_fields else _usual_lag(family, name))
            for name in self._indices
        }

    def missed(self) -> Array:
        """Mark the cases in which none of them has its latest value."""
        gaps = [np.isnan(index.get(self._latest[name], np.nan)) for name, index in self._indices.items()]
        return reduce(np.logical_and, gaps)

    def filled(self) -> dict[str, Any]:
        """Return them with each gap filled. One that the others have long outlived has ended, and is left as it is."""
        newest = {name: index.newest() for name, index in self._indices.items()}
        since = reduce(np.maximum, newest.values(), 0) - _ENDED
        each = {name: index.filled(self._latest[name], newest[name] > since) for name, index in self._indices.items()}
        return {name: each[name] if name in each else {n: each[n] for n in value} for name, value in self.given.items()}

    def with_gaps(self) -> list[str]:
        """Name those that `filled` adds a year to."""
        return [name for name, each in self.filled().items() if len(each) > len(self.given[name])]


def _several(series: Mapping[Any, Any]) -> bool:
    return any(isinstance(key, str) for key in series)


def _usual_lag(family: Family, name: str) -> int:
    about = family.quantity(name)
    return about.lag if about and about.lag is not None else 1


@dataclass(frozen=True, kw_only=True)
class Held(Step):
    """A step under ``"hold"``. A limit keeps last year's value, and any other step passes the gap on to the limits."""

    name: str
    family: Family

    @classmethod
    def around(cls, name: str, step: Step, family: Family) -> "Held":
        """Wrap a step. A user's function that looks back is taken to rest on every survey."""
        unnamed = family.surveys if isinstance(step, UserStep) and step.history else ()
        return cls(step, step.needs, (*step.optional, *unnamed), name=name, family=family)

    def __call__(self, p: Parameters, known: Mapping[str, Any], trace: Trace | None = None) -> Array:
        """Evaluate the step in the cases that have what it rests on."""
        missed, last = known["missed"], _last_year(known)
        # A survey that a sheet never has, and that the step does not need, is not one that was missed.
        rests_on = [name for name in self.needs + self.optional if name in missed]
        gap: Array = reduce(np.logical_or, [missed[n] for n in rests_on if n in self.needs or n in known], np.False_)
        value = np.nan if gap.all() else self._value(p, known, trace)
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

    def _value(self, p: Parameters, known: Mapping[str, Any], trace: Trace | None) -> Array:
        """The step's own answer, or NaN for too few surveys. A shipped slope passes over a gap."""
        if isinstance(self.function, UserStep):
            known = {**known, **_Series(self.family, p, known).filled()}
        try:
            return self.function(p, known, trace)
        except TooFew as error:
            if error.index not in known["missed"]:
                raise
            return np.nan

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
