"""What a rule reads from a stock's indices. A year may be absent from one, or NaN in some replicates."""

import re
from collections.abc import Mapping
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


def recent(index: Index, last: int, span: int, least: int = 0) -> Index:
    """Go back over ``span`` years from ``last``, and on until there are ``least`` values. Any after those is NaN."""
    found, count = Index(index.name), 0
    for year in sorted((year for year in index if year <= last), reverse=True):
        wanted = (year > last - span) | (count < least)
        if not np.any(wanted):
            break
        found[year] = np.where(wanted, index[year], np.nan)
        if (missing := np.isnan(found[year])).any():
            found.partial.add(year)
        count = count + ~missing
    return found


def is_current(index: Index, last: int, span: int) -> Array:
    """Mark the cases in which an index has any value in a span of years."""
    return sum(~np.isnan(value) for value in recent(index, last, span).values()) > 0


def slope(index: Index, last: int, span: int) -> Array:
    """Regress the logarithm on year, reaching back for three values if need be. It is NaN if there are fewer."""
    used = recent(index, last, span, MIN_POINTS)
    return used.slope(range(min(used), last + 1)) if len(used) >= MIN_POINTS else np.nan


def level(index: Index, last: int, span: int = LEVEL_YEARS) -> Array:
    """Return the mean over a span of years, or else the latest value before them. It is NaN if there is none."""
    return weighted_mean(recent(index, last, span, 1), {})


def weighted_mean(values: Mapping[Any, Array], weights: Mapping[Any, float]) -> Array:
    """Average the values that are not NaN. One that is given no weight has a weight of 1."""
    total = sum(weights.get(name, 1) * np.nan_to_num(value) for name, value in values.items())
    weight = sum(np.where(np.isnan(value), 0, weights.get(name, 1)) for name, value in values.items())
    return total / np.where(weight, weight, np.nan)
