"""Values that are far out of line with those of the years beside them. They are named, and used."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from omp.sheets.numbers import listed

#: A step from one value to the next is out of line if it is as large as this many usual steps, on a log scale.
USUAL_STEPS = 4
#: A step by a smaller factor than the first never is. One by more than the second always is, as a slipped digit gives.
FACTORS = (3, 7)
#: Numbers that often stand for no value.
CODES = (999, 999.9, 9999, 99999, 999999)


def out_of_line(name: str, years: NDArray[Any], values: NDArray[np.float64]) -> list[str]:
    """A warning, if a series has a sudden step. It names the side of the step that is further from the median."""
    years, values = years[values >= 0], values[values >= 0]
    if len(values) < 2:
        return []
    logs = np.log(np.maximum(values, 1e-12))
    steps, distance = np.abs(np.diff(logs)), np.abs(logs - np.median(logs))
    greatest = np.clip(USUAL_STEPS * np.median(steps), *np.log(FACTORS))
    neighbours = {int(n): n - 1 if n else 1 for n in np.flatnonzero(np.isin(values, CODES) & (values == values.max()))}
    for n in np.flatnonzero(steps > greatest).tolist():
        odd, other = (n, n + 1) if distance[n] > distance[n + 1] + 1e-9 else (n + 1, n)
        neighbours.setdefault(odd, other)
    found = [
        f"{values[odd]:g} in {years[odd]:g}, beside {values[other]:g} in {years[other]:g}"
        for odd, other in sorted(neighbours.items())
    ]
    return [f"Warning: {name} is out of line, and is used as it stands: {listed(found, 4, '; ')}."] if found else []
