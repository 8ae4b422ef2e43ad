"""An abundance index by year, and the slope of its logarithm."""

from collections.abc import Iterable, Mapping

import numpy as np

from omp.errors import InputError
from omp.rules.base import Array

#: The fewest points through which a slope is fitted.
MIN_POINTS = 3


def listed(years: Iterable[int]) -> str:
    """Write some years for a message."""
    return ", ".join(map(str, years))


class TooFew(InputError):
    """An index has too few values for its slope."""

    def __init__(self, message: str, index: str = "") -> None:
        super().__init__(message)
        self.index = index


class Index(dict[int, Array]):
    """One index by year. A year without a value is absent, and a value does not change once it is there."""

    def __init__(self, name: str, values: Iterable[tuple[int, Array]] = ()) -> None:
        super().__init__(values)
        self.name = name
        #: The years whose value is NaN in some replicates.
        self.partial: set[int] = set()
        #: For a year that is filled with an earlier value, that value's year.
        self.taken_from: dict[int, int] = {}
        self._logs: dict[int, Array] = {}

    @classmethod
    def of(cls, name: str, values: Mapping[int, Array]) -> "Index":
        """Return values by year as an index, if they are not one already. Any of them may hold a NaN."""
        if isinstance(values, Index):
            return values
        index = cls(name, values.items())
        index.partial = set(values)
        return index

    def __copy__(self) -> "Index":
        """Return a copy whose values may be changed, since it has none of these logarithms."""
        other = Index(self.name, self.items())
        other.partial, other.taken_from = set(self.partial), dict(self.taken_from)
        return other

    def newest(self) -> Array:
        """Return the year of the latest value, in each case."""
        found: Array = 0
        for year in sorted(self, reverse=True):
            found = np.maximum(found, np.where(np.isnan(self[year]), 0, year))
            if found.all():
                break
        return found

    def filled(self, last: int, cases: Array = True) -> "Index":
        """Return a copy in which each gap, up to the year ``last``, has the value before it in these cases."""
        if not np.any(cases):
            return self
        other = Index(self.name, [(year, self[year]) for year in sorted(self)[:1]])
        for year in range(min(self, default=last) + 1, last + 1):
            other[year] = self.get(year, other[year - 1])
            if year in self.partial:
                other[year] = np.where(np.isnan(self[year]), other[year - 1], self[year])
            elif year not in self:
                other.taken_from[year] = other.taken_from.get(year - 1, year - 1)
        if np.all(cases):
            return other
        return Index.of(self.name, {year: np.where(cases, other[year], self.get(year, np.nan)) for year in other})

    def slope_weights(self, years: range) -> dict[int, Array]:
        """Return the weights that turn the logarithms into a least-squares slope, for the years with a value.

        They are NaN in a replicate that has missed too many of those.
        """
        present = [year for year in years if year in self]
        if len(present) < MIN_POINTS:
            found = f"only {listed(present)}" if present else "none"
            raise TooFew(
                f"{self.name} needs values in at least {MIN_POINTS} of the years {years[0]}–{years[-1]} for its slope, "
                f"but has {found}. Missing: {listed(year for year in years if year not in self)}.",
                self.name,
            )
        middle: Array = sum(present) / len(present)
        offsets = {year: year - middle for year in present}
        if not self.partial.isdisjoint(present):
            seen = {year: ~np.isnan(self[year]) for year in present}
            count = sum(seen.values())
            middle = sum(np.where(seen[year], year, 0) for year in present) / np.maximum(count, 1)
            offsets = {year: np.where(seen[year], year - middle, 0.0) for year in present}
            offsets = {year: np.where(count < MIN_POINTS, np.nan, offset) for year, offset in offsets.items()}
        spread = sum(offset**2 for offset in offsets.values())
        return {year: offset / spread for year, offset in offsets.items()}

    def slope(self, years: range) -> Array:
        """Return the slope of the logarithm against year."""
        weights = self.slope_weights(years)
        self._logs = {year: self._logs[year] if year in self._logs else self._log(year) for year in weights}
        # Measured from the first point, so that a flat index has a slope of exactly zero.
        (first, _), *later = weights.items()
        return sum(weight * (self._logs[year] - self._logs[first]) for year, weight in later)

    def _log(self, year: int) -> Array:
        return np.nan_to_num(np.log(self[year])) if year in self.partial else np.log(self[year])

    def require(self, years: Iterable[int], purpose: str) -> None:
        """Refuse to go on unless every one of ``years`` has a value."""
        if missing := sorted({year for year in years if year not in self}):
            raise InputError(f"{self.name} has no value for {listed(missing)}, which {purpose} needs.")
