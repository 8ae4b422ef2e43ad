"""Simulated stocks, written without any of the package's own equations."""

import numpy as np
import pandas as pd
import pytest


def _simulate(seed, years=30, indices=1, peak=0.3, r=0.35, capacity=1000, start=0.9, process_sd=0.05, index_sd=0.15):
    """A Schaefer stock that is fished down and then rested. Return its sheet, and its last biomass.

    The catch follows the first index and not the true biomass, so it holds no information that the model leaves out.
    """
    rng = np.random.default_rng(seed)
    effort = np.interp(np.linspace(0, 1, years), [0, 0.4, 0.6, 0.7, 1], [0.05, peak, peak, 0.06, 0.08])
    biomass, rows = start * capacity, []
    for year, rate in enumerate(effort):
        seen = biomass * rng.lognormal(0, index_sd, indices)
        row = {"year": 1990 + year, "catch": rate * seen[0]}
        for number, value in enumerate(seen):  # each later index starts later, and the second has gaps
            present = year >= 3 * (number % 4) and (number != 1 or year % 2 == 0)
            row[f"index{number}"] = 0.01 * (number + 1) * value if present else np.nan
        rows.append(row)
        left = biomass + r * biomass * (1 - biomass / capacity) - row["catch"]
        biomass = max(left, 0.001 * capacity) * rng.lognormal(0, process_sd)
    return pd.DataFrame(rows), biomass


@pytest.fixture(scope="session")
def simulate():
    return _simulate


@pytest.fixture
def sheet():
    return _simulate(1)[0]
