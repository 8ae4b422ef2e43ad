"""How a user's function is called: on flat arrays of cases, with a check that it takes each case by itself."""

import copy
import fnmatch
import math
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from omp.core.family import Family
from omp.errors import InputError
from omp.rules.base import Array, Parameters, Step, Trace
from omp.rules.binding import Copies, Function, Recorded
from omp.rules.history import History, Lacking, Past, Sight

_YEARS_HINT = 'For earlier years, ask for history, as in history["NAME"][-3:].mean(axis=0).'
#: What the trial that alters some cases multiplies each by.
_FACTORS = np.array([0.02, 1, 30, 1, 0.5, 1, 2, 1])
#: So many equal answers show that a function draws no random numbers.
_REPEATS = 300
#: A solver stops when its slowest case has converged, so each answer may move by about this share with its company.
_TOLERANCE = 1e-3


@dataclass(frozen=True, kw_only=True)
class UserStep(Step):
    """A user's function in the place of one step."""

    function: Recorded
    family: Family
    #: The part of the rule that it was given for, and the stage of that part that this step sets.
    limit: str
    stage: str
    parameters: tuple[str, ...]
    #: The names in its ``history``, where ``cpue*`` stands for many. There are none if it does not ask for that.
    history: tuple[str, ...]
    sight: Sight = "last year"
    #: Whether it asks for ``base_limit``.
    amends: bool
    check_cases: bool

    @property
    def subject(self) -> str:
        """Return the opening of a message about it."""
        return f"The rule {self.function.__name__}, which sets {self.limit},"

    def __call__(self, p: Parameters, known: Mapping[str, Any], trace: Trace | None = None) -> Array:
        """Evaluate the function on what is known, and refuse an answer that cannot be right."""
        cases = _Cases(self, p, known)
        try:
            value = self._checked(cases, known["history"]).reshape(cases.shape)
        except Lacking:
            if self.sight == "none" and published(self.stage) in known:
                return known[published(self.stage)]
            raise
        except InputError as error:
            raise InputError(f"{error}{cases.reach()}") from error.__cause__
        if trace:
            trace.value(self.function.__name__, f"Your rule for {self.stage}", value)
            trace.bound(self.stage, [], default=f"your rule ({self.function.__name__})")
        return value

    def _checked(self, cases: "_Cases", past: Past) -> Array:
        trial = _Trial(self, cases, past.twins) if self.check_cases and past.strict and past.twins else None
        value = self._answer(cases, past.copies.of(self.function))
        least = 0 if self.limit in self.family.limit_names else -np.inf  # a part such as a slope may be negative
        possible = np.isfinite(value) & (value >= least)
        if not past.strict:
            return np.where(possible, value, np.nan)
        if cases.history.gaps and np.isnan(value).any():
            raise Lacking(*(f"{name} of an earlier year" for name in cases.history.gaps))
        if trial:
            trial.judge(value)
        if not possible.all():
            fault = "a negative value" if np.isfinite(value).all() else "a value that is not a finite number"
            raise InputError(f"{self.subject} returned {fault}.")
        return value

    def _answer(self, cases: "_Cases", function: Function) -> Array:
        try:
            result = cases.call(function)
            if result is None or isinstance(result, str | Mapping | tuple):
                kind = type(result).__name__
                raise InputError(f"{self.subject} returned {kind}. It should return a number or an array.")
            if np.ma.is_masked(result):
                raise InputError(f"{self.subject} returned masked values. Say what they are, as in result.filled(0).")
            value = np.asarray(result, dtype=float)
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"{self.subject} {_complaint(error)}") from error
        if value.size != 1 and (value.size, value.shape[-1]) != (cases.count, cases.count):
            raise InputError(
                f"{self.subject} was given arrays of shape {(cases.count,)}, but returned one of shape {value.shape}. "
                f"Each element is a separate case. {_YEARS_HINT}"
            )
        return np.full(cases.count, value.ravel())


def _complaint(error: Exception) -> str:
    if "truth value of an array" in str(error):
        return "is given arrays. Use np.where, np.minimum and np.maximum for if, min and max."
    raised = f"raised {type(error).__name__}: {error}."
    if isinstance(error, NameError):
        return f"{raised} Each name that it uses must have a value when the procedure is made."
    if isinstance(error, TypeError) and "integer" in str(error):
        return f"{raised} A control parameter is a real number, so for a count write int(NAME)."
    return raised


def published(limit: str) -> str:
    """Name the step that works out a limit by the published equations, beside the user's rule for it."""
    return f"published {limit}"


class _Cases:
    """One year's arguments. Rows of a sheet, replicates, and the candidates of a sweep all lie along one axis."""

    def __init__(self, step: UserStep, p: Parameters, known: Mapping[str, Any]) -> None:
        self._step, self._known = step, known
        self.shape = np.broadcast_shapes(*set(_shapes([*known.values(), *vars(p).values()])))
        self.count = math.prod(self.shape)
        self._inputs = {name: known[name] for name in step.needs + step.optional if name in known}
        base = self._inputs.pop(published(step.stage), None)
        if step.amends:
            self._inputs["base_limit"] = base
        self._parameters = {name: getattr(p, name) for name in step.parameters}
        self._names = [each for name in step.history for each in fnmatch.filter(known, name) or [name]]
        self._rows: dict[str, Array] = {}
        #: What the latest call was given as its history.
        self.history = History((), self._years)

    def call(self, function: Function, alter: Callable[[Array], Array] = np.array) -> Any:
        """Call a function on copies of the cases, or on what ``alter`` makes of them."""

        def prepared(value: Any) -> Any:
            if isinstance(value, dict):  # a series by year, or several by name
                made = copy.copy(value)
                made.update((key, prepared(each)) for key, each in value.items())
                return made
            if isinstance(value, np.ndarray | float):
                return alter(np.broadcast_to(value, self.shape).reshape(-1))
            return value

        arguments = {name: prepared(value) for name, value in self._inputs.items()}
        arguments |= {name: v if np.isscalar(v) else prepared(v) for name, v in self._parameters.items()}
        if self._step.history:
            arguments["history"] = self.history = History(self._names, cache(lambda name: alter(self._years(name))))
        try:
            return function(**arguments)
        except (TypeError, ValueError) as error:
            # An input that is the same in every case may have been taken for a plain number, in `if` or `math.exp`.
            plain = {name: v for name, v in self._inputs.items() if isinstance(v, float) or not self.shape}
            if not plain or not any(words in str(error) for words in ("truth value", "Python scalar", "numpy.ndarray")):
                raise
            return function(**arguments | plain)

    def _years(self, name: str) -> Array:
        if name not in self._rows:
            rows = self._known["history"].rows(name, self._known, self._step.family, self._step.sight)
            self._rows[name] = np.array([np.broadcast_to(row, self.shape) for row in rows], dtype=float)
        return self._rows[name].reshape(-1, self.count)

    def reach(self) -> str:
        """Say how short the history was, if the function read it: that is a common cause of a fault."""
        if not self._rows:
            return ""
        rows = min(map(len, self._rows.values()))
        years = len(self._known["history"].until(self._known))
        start = "starts with one row, and grows" if rows <= years else "may be too short"
        return (
            f" Its history {start}: here it had {rows}. A slice may then be short or empty. For a lag, [-2:][0] does "
            "not fail as [-2] does, but it gives no lag in the first year."
        )


def _shapes(values: Iterable[Any]) -> Iterator[tuple[int, ...]]:
    for value in values:
        if isinstance(value, np.ndarray):
            yield value.shape
        elif isinstance(value, dict):
            yield from _shapes(value.values())


class _Trial:
    """Tries twins of a function on a few of a year's cases, to see whether a case's answer depends on the others.

    A case keeps its place, and each twin keeps its own records, so a rule with a memory is tried as it is used.
    """

    def __init__(self, step: UserStep, cases: _Cases, twins: list[Copies]) -> None:
        self._step, self._cases, self._twins = step, cases, twins
        self._places = np.minimum(np.arange(len(_FACTORS)), cases.count - 1)
        self._factors = np.roll(_FACTORS, 1) if cases.count == 1 else _FACTORS  # a lone case comes first, unaltered
        self._alone = self._try(twins[0], np.zeros(1, int), 1.0)
        self._altered, self._again = (self._try(twin, self._places, self._factors) for twin in twins[1:])

    def _try(self, twin: Copies, places: Array, factors: Array) -> Array:
        """A twin's answers. They are NaN, which shows nothing, if it cannot take such cases."""
        answers = np.full(len(places), np.nan)
        with suppress(Exception), np.errstate(all="ignore"):
            answers[:] = self._cases.call(twin.of(self._step.function), lambda values: values[..., places] * factors)
        return answers

    def judge(self, value: Array) -> None:
        """Refuse a function that mixes its cases, and warn of one that does not repeat itself."""
        kept = (self._factors == 1) & (self._places == np.arange(len(self._places)))
        slack = _TOLERANCE * (1 + np.abs(value).mean())
        mixes = _differ(self._alone, value[:1], slack) or _differ(self._altered[kept], value[self._places[kept]], slack)
        if _differ(self._altered, self._again) or (mixes and self._draws()):
            self._twins.clear()  # they can no longer keep step with the function
            warnings.warn(
                f"{self._step.subject} gives different answers to the same inputs, so its results may not repeat, and "
                "are not paired with another candidate's. For error in the catch, set the model's catch_sd. "
                f"{_YEARS_HINT}",
                stacklevel=1,
            )
        elif mixes:
            years = "To combine the years of its history, give axis=0." if self._step.history else _YEARS_HINT
            raise InputError(
                f"{self._step.subject} gives a case an answer that depends on the others. Its arrays hold a value for "
                "each replicate or row, and not for each year. For a floor or a cap, write np.maximum(x, 0) or "
                f"np.minimum(x, 200): np.max and np.min take all the cases. {years} If the cause is only a solver's "
                "tolerance, tighten that, or give omp.procedure check_cases=False."
            )

    def _draws(self) -> bool:
        """Whether it draws random numbers of its own, which twins with one seed draw alike."""
        repeats = (self._try(self._twins[-1], self._places, self._factors) for _ in range(_REPEATS))
        return any(_differ(self._again, each) for each in repeats)


def _differ(first: Array, second: Array, slack: float = 1e-6) -> bool:
    with np.errstate(invalid="ignore"):
        return bool((np.abs(first - second) > slack + 1e-7 * np.abs(second)).any())
