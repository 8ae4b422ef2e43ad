"""An abundance index by year, and the slope of its logarithm."""

from collections.abc import Iterable

import numpy as np

from omp.errors import InputError
from omp.rules.base import Array

#: The fewest points through which a slope is fitted.
MIN_POINTS = 3


def listed(years: Iterable[int]) -> str:
    """Write some years for a message."""
    return ", ".join(map(str, years))


class Index(dict[int, Array]):
    """One index by year. A year without a value is absent, and a value does not change once it is there."""

    def __init__(self, name: str, values: Iterable[tuple[int, Array]] = ()) -> None:
        super().__init__(values)
        self.name = name
        self._logs: dict[int, Array] = {}

    def __copy__(self) -> "Index":
        """Return a copy whose values may be changed, since it has none of these logarithms."""
        return Index(self.name, self.items())

    def slope_weights(self, years: range) -> dict[int, float]:
        """Return the weights that turn the logarithms into a least-squares slope, for the years with a value."""
        present = [year for year in years if year in self]
        if len(present) < MIN_POINTS:
            found = f"only {listed(present)}" if present else "none"
            raise InputError(
                f"{self.name} needs values in at least {MIN_POINTS} of the years {years[0]}–{years[-1]} for its slope, "
                f"but has {found}. Missing: {listed(year for year in years if year not in self)}."
            )
        middle = sum(present) / len(present)
        spread = sum((year - middle) ** 2 for year in present)
        return {year: (year - middle) / spread for year in present}

    def slope(self, years: range) -> Array:
        """Return the slope of the logarithm against year."""
        weights = self.slope_weights(years)
        self._logs = {year: self._logs[year] if year in self._logs else np.log(self[year]) for year in weights}
        # Measured from the first point, so that a flat index has a slope of exactly zero.
        (first, _), *later = weights.items()
        return sum(weight * (self._logs[year] - self._logs[first]) for year, weight in later)

    def require(self, years: Iterable[int], purpose: str) -> None:
        """Refuse to go on unless every one of ``years`` has a value."""
        if missing := sorted({year for year in years if year not in self}):
            raise InputError(f"{self.name} has no value for {listed(missing)}, which {purpose} needs.")
