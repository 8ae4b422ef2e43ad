"""What a user's rule may know of earlier years."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from omp.core.family import Family
from omp.errors import InputError, unknown
from omp.rules.base import Array
from omp.rules.binding import Copies

#: What a limit may know of an input that comes later in the year: this year's, last year's, or nothing, if it only
#: stands in for a later limit.
Sight = Literal["this year", "last year", "none"]


class Lacking(InputError):
    """A rule asked its history for a value that is not known, or not yet. Its limit is then left unset."""

    def __init__(self, *names: str) -> None:
        super().__init__(*names)
        self.names = names


@dataclass
class Past:
    """What lasts from one year's decision to the next. `Procedure.decide` finds it under the name ``history``."""

    #: All that was known in each earlier year, oldest first. Years may be left out.
    years: list[Mapping[str, Any]] = field(default_factory=list)
    #: What is known of the year before the first.
    before: Mapping[str, Any] = field(default_factory=dict)
    #: The year of the first decision, if a series by year is to start with the latest value that was known then.
    since: int | None = None
    #: If not, a function is not checked, and an impossible limit is NaN.
    strict: bool = True
    #: If so, a step that fails is only left unset. Its error goes under the name ``faults``.
    forgiving: bool = False
    #: This run's copies of the user's functions, and three more sets on which they are checked.
    copies: Copies = field(default_factory=Copies)
    twins: list[Copies] = field(default_factory=lambda: [Copies(), Copies(), Copies()])

    def add(self, known: Mapping[str, Any]) -> None:
        """Close a year."""
        self.years.append({name: value for name, value in known.items() if name != "history"})

    def until(self, now: Mapping[str, Any]) -> list[Mapping[str, Any]]:
        """Return what was known in every year so far, including those that were left out."""
        if not self.years:
            return [now]
        given = {each["year"]: each for each in (*self.years, now)}
        return [given.get(year, {"year": year}) for year in range(min(given), max(given) + 1)]

    def rows(self, name: str, now: Mapping[str, Any], family: Family, sight: Sight) -> list[Array]:
        """Return a value for each year, ending with the latest that may be known ``now``."""
        years, late = self.until(now), name in family.later_inputs
        if name in family.limit_names or (late and sight == "last year"):
            return [_last_year(name, family, *pair) for pair in zip(years, [self.before, *years[:-1]], strict=True)]
        optional = name in family.carry or name in defaults_of(family)
        if (late and sight == "none") or not (name in now or optional):
            raise Lacking(name)
        if isinstance(series := now.get(name), Mapping):
            return self._by_year(name, series, family)
        return [each.get(name, defaults_of(family).get(name, np.nan)) for each in years]

    def _by_year(self, name: str, series: Mapping[int, Array], family: Family) -> list[Array]:
        if not series:
            raise Lacking(name)
        first, about = min(series), family.quantity(name)
        if self.since is not None and about and about.lag is not None:
            first = min(self.since - about.lag, max(series))
        return [series.get(year, np.nan) for year in range(first, max(series) + 1)]


def stages_of(limit: str, family: Family) -> list[str]:
    """Return a limit, and then each earlier one that it revises."""
    return [limit, *stages_of(family.revises[limit], family)] if limit in family.revises else [limit]


def _last_year(name: str, family: Family, year: Mapping[str, Any], before: Mapping[str, Any]) -> Array:
    """The limit that a year's inputs say was set before it, which may not be the one that the rule gave."""
    for previous, source in family.carry.items():
        related = name in stages_of(source, family) or source in stages_of(name, family)
        if related and previous in year and np.array_equal(before.get(name, ()), before.get(source, ())):
            return year[previous]
    return before.get(name, defaults_of(family).get(name, np.nan))


def defaults_of(family: Family) -> dict[str, float]:
    """Return the inputs and limits that a rule can do without, and what stands for each."""
    return {each.name: each.default for each in (*family.inputs, *family.limits) if each.default is not None}


class History(Mapping[str, Array]):
    """The argument ``history`` of a rule: for each input and limit, an array of years by cases."""

    def __init__(self, names: Collection[str], find: Callable[[str], Array]) -> None:
        self._names, self._find = names, find
        #: The names asked for so far that lack a year's value.
        self.gaps: list[str] = []

    def __getitem__(self, name: str) -> Array:
        if name not in self._names:
            raise unknown("input or limit in history:", name, self._names)
        values = self._find(name)
        if name not in self.gaps and np.isnan(values).any():
            self.gaps.append(name)
        return values

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)
