"""The priors of a fit. Each is lognormal, and a fixed parameter is one with no spread."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any, NamedTuple

from omp.errors import InputError, unknown
from omp.models.stock.series import Series


class Prior(NamedTuple):
    """A median, and the SD of the logarithm."""

    median: float
    log_sd: float

    def __str__(self) -> str:
        return f"{self.median:.7g} ({f'log-SD {self.log_sd:g}' if self.log_sd else 'fixed'})"


#: Our own choices, meant to be wide. The median of capacity is in multiples of the largest catch.
DEFAULTS = {
    "r": Prior(0.3, 0.7),
    "capacity": Prior(10, 1.0),
    "shape": Prior(2, 0),
    "start_depletion": Prior(0.7, 0.4),
    "process_sd": Prior(0.08, 0.6),
    "index_sd": Prior(0.2, 0.6),
}
#: The largest median that is taken. Beyond it, a percentage has been given for a fraction.
_LARGEST = {"r": 3, "capacity": math.inf, "shape": 20, "start_depletion": 2, "process_sd": 3, "index_sd": 3}
_MAY_BE_ZERO = ("process_sd", "index_sd")


def defaults(series: Series) -> dict[str, Prior]:
    """Return the default priors. Only capacity has a unit, and it takes that from the catches."""
    multiple, log_sd = DEFAULTS["capacity"]
    return DEFAULTS | {"capacity": Prior(multiple * float(series.frame["catch"].max()), log_sd)}


def chosen(priors: Mapping[str, Any], fixed: Mapping[str, Any]) -> dict[str, Prior]:
    """Check the priors and the fixed values that a user gives."""
    if not isinstance(priors, Mapping):
        raise InputError(f"priors is {priors!r}, but it should read like {{'r': (0.4, 0.5)}}.")
    for name in [*priors, *fixed]:
        if name not in DEFAULTS:
            raise unknown("parameter of a stock:", name, DEFAULTS)
        if name in priors and name in fixed:
            raise InputError(f"{name} is both fixed and given a prior. Choose one.")
    result = {name: Prior(_median(name, value, fixed=True), 0) for name, value in fixed.items()}
    return result | {name: _prior(name, pair) for name, pair in priors.items()}


def _prior(name: str, pair: Any) -> Prior:
    try:
        median, log_sd = pair
    except (TypeError, ValueError):
        raise InputError(f"The prior of {name} is {pair!r}, but it should be a median and a log-SD.") from None
    if not _is_number(log_sd) or not log_sd >= 0:
        raise InputError(f"The log-SD of the prior of {name} is {log_sd!r}, but it should be a number, zero or more.")
    return Prior(_median(name, median, fixed=not log_sd), float(log_sd))


def _median(name: str, value: Any, fixed: bool) -> float:
    if _is_number(value) and (0 < value <= _LARGEST[name] or (value == 0 and fixed and name in _MAY_BE_ZERO)):
        return float(value)
    subject = name if fixed else f"The median of the prior of {name}"
    most = f" and at most {_LARGEST[name]}" if _LARGEST[name] < math.inf else ""
    raise InputError(f"{subject} is {value!r}, but it should be a number above 0{most}.")


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
