"""What a rule reads from a stock's indices. A year may be absent from one, or NaN in some replicates."""

import re
from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

from omp.rules.base import Array, NonNegative
from omp.rules.series import MIN_POINTS, Index

PREFIXES = ("cpue", "survey", "index")
#: The years over which the level of an index is averaged, as in the hake paper's J.
LEVEL_YEARS = 3


def is_index(name: str) -> bool:
    """Say whether a column of this name is an index."""
    return name.startswith(PREFIXES) and not name.endswith("_cv")


def _from_text(given: Any) -> Any:
    if not isinstance(given, str):
        return given
    pairs = [each.partition(":") for each in re.findall(r"[^\s,]+", given)]
    if not all(number for _, _, number in pairs):
        raise ValueError("it should read like cpue:1,survey:2")
    return {name: number for name, _, number in pairs}


#: A number for some of the indices. On the command line it reads like ``cpue:1,survey:2``.
ByIndex = Annotated[dict[str, NonNegative], BeforeValidator(_from_text)]


def _recent(index: Index, last: int, span: int, least: int) -> Iterator[tuple[int, Array, Array]]:
    """Go back over ``span`` years from ``last``, and on until there are ``least`` values. Mark the cases that count."""
    count = 0
    for year in sorted((year for year in index if year <= last), reverse=True):
        wanted = (year > last - span) | (count < least)
        if not np.any(wanted):
            return
        counts = wanted & ~np.isnan(index[year])
        count = count + counts
        yield year, np.where(counts, index[year], 1.0), counts


def years_used(index: Index, last: int, span: int) -> list[int]:
    """List the years through which `slope` fits its line."""
    return sorted(year for year, _, _ in _recent(index, last, span, MIN_POINTS))


def is_current(index: Index, last: int, span: int) -> Array:
    """Mark the cases in which an index has any value in a span of years."""
    return sum(counts for _, _, counts in _recent(index, last, span, 0)) > 0


def slope(index: Index, last: int, span: int) -> Array:
    """Regress the logarithm on year, reaching back for three values if need be. It is NaN if there are fewer."""
    count = x = xx = y = xy = np.zeros(())
    # Logarithms are measured from the first value, so that a flat index has a slope of exactly zero.
    first = next(iter(index.values()), 1.0)
    for year, value, counts in _recent(index, last, span, MIN_POINTS):
        age, log = np.where(counts, year - last, 0), np.where(counts, np.log(value / first), 0)
        count, x, xx, y, xy = count + counts, x + age, xx + age**2, y + log, xy + age * log
    return (count * xy - x * y) / np.where(count >= MIN_POINTS, count * xx - x**2, np.nan)


def level(index: Index, last: int, span: int = LEVEL_YEARS) -> Array:
    """Return the mean over a span of years, or else the latest value before them. It is NaN if there is none."""
    total = count = np.zeros(())
    for _, value, counts in _recent(index, last, span, 1):
        total, count = total + np.where(counts, value, 0), count + counts
    return total / np.where(count, count, np.nan)


def weighted_mean(values: dict[str, Array], weights: dict[str, float]) -> Array:
    """Average over the indices that have a value. An index that is given no weight has a weight of 1."""
    total = sum(weights.get(name, 1) * np.nan_to_num(value) for name, value in values.items())
    weight = sum(np.where(np.isnan(value), 0, weights.get(name, 1)) for name, value in values.items())
    return total / np.where(weight, weight, np.nan)
