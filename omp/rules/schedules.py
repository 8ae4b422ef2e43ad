"""Control parameters by year: linear between the years given, and level before and after them."""

import math
from collections.abc import Collection, Mapping
from numbers import Real
from typing import Any

import numpy as np

from omp.errors import InputError, unknown

#: For each scheduled parameter, its value in some years, in their order.
Schedule = Mapping[str, Mapping[int, float]]
_YEARS = range(1900, 2201)


def checked(given: Any, parameters: Mapping[str, Any], plain: Collection[str], owner: str) -> Schedule:
    """Check the form of a schedule, as ``{NAME: {YEAR: VALUE}}``. The names in ``plain`` are given one value."""
    form = "A schedule gives values by year, as in {NAME: {2011: 1, 2016: 0.5}}, or under [schedule.NAME] in a file."
    if not isinstance(given, Mapping):
        raise InputError(form)
    for name, points in given.items():
        if name not in parameters:
            raise unknown(f"parameter of {owner} to schedule:", name, parameters)
        if name in plain:
            raise InputError(f"{name} is given both a value and a schedule. Keep one.")
        if not isinstance(parameters[name], Real | None):
            raise InputError(f"{name} is not a number, so it cannot have a schedule.")
        if not isinstance(points, Mapping) or not points:
            raise InputError(f"{form} That of {name} is {points!r}.")
        for year, value in points.items():
            if not str(year).isdecimal() or int(year) not in _YEARS:
                raise InputError(f"{form} That of {name} has {year!r} for a year.")
            if not isinstance(value, Real) or isinstance(value, bool) or not math.isfinite(value):
                raise InputError(f"The scheduled {name} of {year} is {value!r}, but it should be a number.")
            if isinstance(parameters[name], int) and not float(value).is_integer():
                raise InputError(f"The scheduled {name} of {year} is {value}, but it should be a whole number.")
    return {name: {int(year): float(value) for year, value in points.items()} for name, points in given.items()}


def values_in(year: int, schedule: Schedule, parameters: Mapping[str, Any]) -> dict[str, float]:
    """Return each scheduled parameter's value in a year. A count, as of years, is rounded."""
    values = {name: float(np.interp(year, list(points), list(points.values()))) for name, points in schedule.items()}
    return {name: round(value) if isinstance(parameters[name], int) else value for name, value in values.items()}


def span(schedule: Schedule) -> range:
    """Return the years from the first that is given to the last."""
    years = [year for points in schedule.values() for year in points]
    return range(min(years), max(years) + 1)


def described(name: str, points: Mapping[int, float]) -> str:
    """Write one parameter's schedule for a label."""
    return f"{name} = " + " → ".join(f"{value:g} in {year}" for year, value in points.items())
