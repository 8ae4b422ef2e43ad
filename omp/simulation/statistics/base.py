"""What a performance statistic is, and the calculations that several of them share."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from omp.core.records import Array
from omp.errors import InputError
from omp.simulation.trajectories import Trajectories


@dataclass(frozen=True)
class Statistic:
    """A measure of performance.

    ``function(run, *arguments)`` gives its value in each replicate, or in each year and replicate, with NaN where it
    does not apply. Numeric arguments follow the name after colons, as in ``sardine_tac_below:20``, and fill the
    braces of the label.
    """

    function: Callable[..., Array]
    label: str
    unit: str = ""
    #: How the values are summarised, unless another way is asked for.
    summary: str = "median"
    better: Literal["higher", "lower", ""] = ""
    probability: bool = False
    #: A regenerated value agrees with the published one within this share of it.
    tolerance: float = 0.10
    #: For a statistic that has years of its own: its first and last, and its counterpart that takes any years.
    own_years: tuple[int, int, str] | None = None
    #: Why it may have no value.
    undefined: str = ""


#: Why a variation in the catch may have no value.
NO_VARIATION = "it needs at least two years, and some catch in the years that the procedure manages"


def variable(name: str, run: Trajectories) -> Array:
    """Return a variable in each year and replicate."""
    return run.over(name)


def beyond(name: str, side: str, run: Trajectories, level: float) -> Array:
    """Mark the years in which a variable is below, or above, a level. A year without a value is left out."""
    values = run.over(name)
    return where_known(values, values < level if side == "below" else values > level)


def control(run: Trajectories, name: str, otherwise: str, lag: int = 0) -> Array:
    """Return a control parameter, or a column of its values if it has a schedule, ``lag`` years after each year."""
    procedure = run.procedure
    if not hasattr(procedure.record, name):
        raise InputError(f"{procedure.label} has no {otherwise}.")
    if name not in procedure.schedule:
        return getattr(procedure.record, name)
    return np.array([[getattr(procedure.record_in(year + lag), name)] for year in run.years[run.window]])


def where_known(values: Array, marks: Array) -> Array:
    """Leave out the marks of the years that have no value."""
    return np.where(np.isnan(values), np.nan, marks) if np.isnan(values.min()) else marks


def lowest(name: str, run: Trajectories) -> Array:
    """Return each replicate's lowest value of a variable."""
    return run.over(name).min(axis=0)


def ratio(top: Array, bottom: Array, otherwise: float = np.nan) -> Array:
    """Divide, giving ``otherwise`` where the divisor is not positive."""
    result = np.full(np.broadcast(top, bottom).shape, otherwise)
    return np.divide(top, bottom, out=result, where=bottom > 0)


def changes(values: Array, after_zero: float = np.nan) -> Array:
    """Return each year's change as a share of the year before, without its sign."""
    return ratio(np.abs(values[1:] - values[:-1]), values[:-1], after_zero)


def average_variation(catches: Array) -> Array:
    """Return each replicate's AAV: the sum of its yearly changes in catch, over the catches that they start from.

    This is the mean proportional change, weighted by last year's catch. Unweighted, the mean would be ruled by the few
    years that follow a catch of almost nothing.
    """
    return ratio(np.abs(catches[1:] - catches[:-1]).sum(axis=0), catches[:-1].sum(axis=0))


def unless_closed(run: Trajectories, name: str, variation: Array) -> Array:
    """Blank a variation where the procedure allows nothing, since it is only the fall from the catch before."""
    managed = run[name][(run.years >= run.first_advice_year) & (run.years <= run.years[run.window][-1])]
    return np.where(managed.any(axis=0), variation, np.nan) if len(managed) else variation


def mean_spell(condition: Array) -> Array:
    """Return each replicate's average length of an unbroken spell of years. It is NaN where there is none."""
    starts = condition[0] + (condition[1:] & ~condition[:-1]).sum(axis=0)
    return ratio(condition.sum(axis=0), starts)


def spells(condition: Array) -> Array:
    """Return the length of each unbroken spell of years, placed at its last year, with NaN in all other years."""
    lengths = condition.astype(float)
    for year in range(1, len(lengths)):
        lengths[year] *= lengths[year - 1] + 1
    ends = condition.copy()
    ends[:-1] &= ~condition[1:]
    return np.where(ends, lengths, np.nan)
