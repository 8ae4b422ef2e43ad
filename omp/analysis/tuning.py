"""Find the value of a control parameter at which a statistic meets a target."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from numbers import Real
from typing import Any

import pandas as pd
from scipy.optimize import brentq

from omp.core.parallel import check_workers
from omp.errors import InputError, SimulationError, unknown
from omp.models import ModelLike
from omp.rules import procedures
from omp.rules.procedures import Procedure, ProcedureLike
from omp.simulation.loop import REPLICATES, SEED, check_options, paired, simulate_one
from omp.simulation.runs import Years
from omp.simulation.statistics import describe, listed, subject
from omp.simulation.statistics.estimates import Estimate

#: Standard errors on each side of a 95% interval.
NORMAL_95 = 1.96
#: The range is looked over in so many stretches, for other values that meet the target.
STRETCHES = 8


@dataclass(frozen=True)
class Tuning:
    """The outcome of :func:`tune`. If the target is out of reach, ``value`` is the nearest that was found."""

    procedure: Procedure
    parameter: str
    value: float
    #: The values that meet the target to within its 95% Monte Carlo interval. An end may be a limit of the search.
    interval: tuple[float, float]
    statistic: str
    target: float
    achieved: float
    standard_error: float
    reached: bool
    message: str
    #: Other values within the bounds that meet the target too, roughly.
    other_values: tuple[float, ...] = ()

    def frame(self) -> pd.DataFrame:
        """Return the outcome as a table of one row."""
        row = {"procedure": self.procedure.name, "parameter": self.parameter, "value": self.value}
        row |= {"lower": self.interval[0], "upper": self.interval[1]}
        names = "statistic", "target", "achieved", "standard_error", "reached"
        return pd.DataFrame([row | {name: getattr(self, name) for name in names}])


class Curve:
    """A statistic as a function of one parameter. The futures are the same at every value, so it is nearly smooth."""

    def __init__(self, estimate: Callable[[float], Estimate], bounds: tuple[float, float]) -> None:
        self._estimate, self.bounds = lru_cache(maxsize=3)(estimate), bounds
        #: The value at each point tried.
        self.points: dict[float, float] = {}

    def __call__(self, x: float) -> float:
        if x not in self.points:
            found = self._estimate(x)
            if not math.isfinite(found.value):
                advice = f": {found.note}." if found.note else ". Give narrower bounds."
                raise InputError(f"The statistic has no value when the parameter is {x:g}{advice}")
            self.points[x] = found.value
        return self.points[x]

    def error(self, x: float) -> float:
        """Return the statistic's standard error at a point."""
        return self._estimate(x).standard_error

    def survey(self, target: float) -> None:
        """Try every stretch of the range, and look closer wherever the curve turns back short of the target."""
        low, high = self.bounds
        step = (high - low) / STRETCHES
        for number in range(STRETCHES + 1):
            x = min(low + number * step, high)
            near = step / 2 if 0 < number < STRETCHES else 0
            if all(abs(x - tried) > near for tried in self.points):
                self._attempt(x)
        for _ in range(3):
            tried = sorted(self.points)
            for a, b, c in zip(tried, tried[1:], tried[2:], strict=False):
                before, here, after = (self(x) - target for x in (a, b, c))
                # A turn can reach the target only if it is nearer to it than to the curve on one side.
                turns = 0 < here * here < min(before * here, after * here) and 2 * here * here < max(
                    before * here, after * here
                )
                for x in (a, c) if turns else ():
                    if abs(x - b) > step / 16:
                        self._attempt((x + b) / 2)

    def _attempt(self, x: float) -> None:
        with suppress(InputError, SimulationError):  # far from its own setting, a rule may give no possible limit
            self(x)

    def other_roots(self, target: float, root: float) -> tuple[float, ...]:
        """Return the other places at which the curve crosses the target, leaving out those close together."""
        self.survey(target)
        found, width = [root], self.bounds[1] - self.bounds[0]
        for a, b in pairwise(sorted(self.points)):
            if (self(a) - target) * (self(b) - target) < 0 and not a <= root <= b:
                with suppress(InputError, SimulationError):
                    x = float(brentq(lambda x: self(x) - target, a, b, xtol=1e-3 * width))
                    if all(abs(x - other) > width / 50 for other in found):
                        found.append(x)
        return tuple(found[1:])

    def _bracket(self, target: float, near: float) -> tuple[float, float] | None:
        tried = sorted(self.points)
        pairs = [(a, b) for a, b in pairwise(tried) if (self(a) - target) * (self(b) - target) <= 0]
        return min(pairs, key=lambda pair: abs(sum(pair) / 2 - near), default=None)

    def solve(self, target: float, near: float, precision: float = 2e-4) -> float | None:
        """Return a value near ``near`` that gives the target, to a share of the bounds' width, or None."""
        low, high = self.bounds
        self(near)
        for reach in (1 / 16, 1 / 4, 1):
            for x in (min(near + reach * (high - low), high), max(near - reach * (high - low), low)):
                if not self._bracket(target, near):
                    self(x)
        if not (bracket := self._bracket(target, near)):
            return None
        return float(brentq(lambda x: self(x) - target, *bracket, xtol=precision * (high - low)))

    def interval(self, x: float, target: float, error: float) -> tuple[float, float]:
        """Return the stretch about ``x`` in which the statistic cannot be told from the target."""
        margin = NORMAL_95 * error
        if not margin > 0:
            return x, x
        found = [self.solve(target + side * margin, x, precision=4e-3) for side in (-1, 1)]
        ends = [end for end in found if end is not None]
        if len(ends) == 1:
            ends.append(self.bounds[ends[0] < x])
        return (min(x, *ends), max(x, *ends)) if ends else self.bounds


def measure(
    procedure: Procedure,
    model: ModelLike | None,
    statistic: str,
    *,
    summary: str | None = None,
    years: Years = None,
    relative_to: ProcedureLike | None = None,
    replicates: int,
    seed: int,
    jobs: int = 1,
) -> Callable[[Procedure], Estimate]:
    """Return the function that simulates a candidate and estimates a statistic, or one of its family's ratios."""
    _, operating = paired(procedure, model)
    if ratio := operating.declared.ratios.get(statistic):
        statistic, usual_summary, usual_baseline = ratio(procedure, operating)
        summary, relative_to = summary or usual_summary, relative_to or usual_baseline

    def estimate(candidate: ProcedureLike) -> Estimate:
        run = simulate_one(*paired(candidate, operating), replicates, seed, jobs)
        return run.estimate(statistic, summary, years)

    if relative_to is None:
        return estimate
    baseline = estimate(relative_to)
    return lambda candidate: estimate(candidate) / baseline


def tune(
    procedure: ProcedureLike,
    statistic: str,
    target: float,
    *,
    parameter: str | None = None,
    model: ModelLike | None = None,
    summary: str | None = None,
    years: Years = None,
    relative_to: ProcedureLike | None = None,
    bounds: tuple[float, float] | None = None,
    replicates: int = REPLICATES,
    seed: int = SEED,
    jobs: int = 1,
) -> Tuning:
    """Move one control parameter until a statistic, such as ``"sardine_risk"``, equals a target.

    The parameter is by default ``alpha`` for an anchovy statistic, and otherwise the one that the procedure names.
    ``"leftward_shift"`` is the 20th percentile of the final sardine biomass, over the same with no catch.
    A target that is out of reach is no error: ``reached`` is False, and ``message`` says how near the search came.
    If several values meet it, ``value`` is one near the procedure's own, and ``other_values`` and ``message`` give the
    rest. For a catch, it is the one with the least risk, if the family has a usual risk.
    ``jobs`` shares each run as in :func:`simulate`.
    """
    check_options(replicates, seed)
    check_workers(jobs)
    (statistic,) = listed([statistic])
    base, model = paired(procedure, model)
    if not isinstance(target, Real) or isinstance(target, bool) or not math.isfinite(target):
        raise InputError(f"The target is {target!r}, but it should be a number.")
    name = parameter or _usual_parameter(base, statistic)
    low, high = search_bounds(base, name, bounds)
    options = {"replicates": replicates, "seed": seed, "jobs": jobs}
    estimate = measure(base, model, statistic, summary=summary, years=years, relative_to=relative_to, **options)
    curve = Curve(lambda x: estimate(with_value(base, name, x)), (low, high))

    start = min(max(base.parameters[name], low), high)
    if (root := curve.solve(target, start)) is None:
        curve.survey(target)
        root = curve.solve(target, start)
    # A catch that peaks is met on both sides of the peak, and on the far side the stock pays for it.
    may_peak = describe(model.declared, statistic).better == "higher"
    if root is not None and may_peak and (others := curve.other_roots(target, root)):
        roots = sorted((root, *others), key=lambda x: abs(x - start))
        if risk := model.declared.targets.get("risk"):
            risk_of = measure(base, model, risk, **options)
            roots.sort(key=lambda x: risk_of(with_value(base, name, x)).value)
        root = root if roots[0] == root else curve.solve(target, roots[0])
    value = min(curve.points, key=lambda x: (abs(curve(x) - target), abs(x - start))) if root is None else root
    achieved, error = curve(value), curve.error(value)
    # A statistic may jump across the target, as a median does when it leaves a limit.
    reached = root is not None and abs(achieved - target) <= max(NORMAL_95 * error, 0.01 * abs(target), 1e-9)
    interval = curve.interval(value, target, error) if reached else (math.nan, math.nan)
    others = () if root is None else curve.other_roots(target, root)
    tuned = with_value(base, name, value)
    result = Tuning(tuned, name, value, interval, str(statistic), float(target), achieved, error, reached, "", others)
    ratio = "" if relative_to is None else f", over that of {procedures.procedure(relative_to).label},"
    return replace(result, message=f"{statistic}{ratio} {_outcome(result, curve, crosses=root is not None)}")


def _outcome(result: Tuning, curve: Curve, crosses: bool) -> str:
    """Say what became of the statistic."""
    name, target, (lower, upper) = result.parameter, result.target, result.interval
    place = f"{name} = {result.value:.4g}"
    if not crosses:
        (low, high), values = curve.bounds, curve.points.values()
        return (
            f"cannot reach {target:g}: with {name} from {low:g} to {high:g} it runs from {min(values):.4g} to "
            f"{max(values):.4g}. The nearest is {result.achieved:.4g}, at {place}."
        )
    text = f"cannot reach {target:g}: it jumps past it at {place}."
    if result.reached:
        text = f"is {result.achieved:.4g} at {place} (95% Monte Carlo interval {lower:.3g} to {upper:.3g})."
    if others := " and ".join(f"{x:.3g}" for x in result.other_values):
        text += f" It also crosses {target:g} near {name} = {others}: more than one value meets the target, "
        text += "so give bounds to choose."
    return text


def with_value(procedure: Procedure, name: str, value: float) -> Procedure:
    """Return a procedure with one parameter changed."""
    change: dict[str, Any] = {name: value}
    return procedures.procedure(procedure, **change)


def _usual_parameter(procedure: Procedure, statistic: str) -> str:
    own = [name for name in procedure.parameters if name not in procedure.rule.parameters.model_fields]
    if len(own) == 1:
        return own[0]
    if own:
        raise InputError(f"Name the parameter to tune. Your rule has {', '.join(own)}.")
    family = procedure.declared
    for usual in (family.levers.get(subject(statistic)), procedure.tune, *family.bounds):
        if usual in procedure.parameters:
            return str(usual)
    raise InputError(f"{procedure.label} has no control parameter to tune.")


def search_bounds(procedure: Procedure, name: str, bounds: tuple[float, float] | None = None) -> tuple[float, float]:
    """Return the range to search: the one given, or a usual one cut down to the values that the rule accepts.

    The usual range is the family's, or else from zero to four times the parameter's value.
    """
    if name not in procedure.parameters:
        raise unknown(f"parameter of {procedure.name}:", name, procedure.parameters)
    if name in procedure.schedule:
        raise InputError(f"{name} has a schedule, so it cannot be tuned. Tune another parameter, or drop the schedule.")
    now = procedure.parameters[name]
    if not isinstance(now, float):
        raise InputError(f"{name} cannot be tuned, because it does not vary smoothly.")
    if bounds is not None:
        if len(bounds) != 2 or not bounds[0] < bounds[1]:
            raise InputError(f"The bounds are {bounds!r}, but they should be a lower and a higher number.")
        for end in bounds:
            with_value(procedure, name, end)
        return float(bounds[0]), float(bounds[1])

    def accepted(end: float) -> float:
        for share in (1, 3 / 4, 1 / 2, 1 / 3, 1 / 4, 1 / 8, 1 / 32):
            try:
                with_value(procedure, name, candidate := end if share == 1 else now + share * (end - now))
            except InputError:
                continue
            return candidate
        return now

    usual = (0.0, 4 * now if now else 1.0)
    if name in procedure.rule.parameters.model_fields:  # a user's own may have the same name, but not the meaning
        usual = procedure.declared.bounds.get(name, usual)
    return accepted(min(*usual, now)), accepted(max(*usual, now))
