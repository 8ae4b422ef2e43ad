"""A user's own function as a step of a rule, and TACs fixed for given years."""

import inspect
import math
import warnings
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import partial
from numbers import Real
from typing import Any, get_origin

import numpy as np

from omp.core.family import Family
from omp.core.quantities import MASS
from omp.errors import InputError, unknown
from omp.rules.base import Array, Parameters, Rule, Step, Trace
from omp.rules.binding import Recorded
from omp.rules.calling import UserStep, published
from omp.rules.history import Lacking, Past, Sight, stages_of

#: What a user's function may ask for besides inputs and limits. With a default, the name is the function's own.
EXTRAS = ("history", "base_limit")


def known_names(rule: Rule) -> set[str]:
    """Return the observations and steps that a user's function may ask for."""
    return {"year", *rule.steps, *rule.inputs, *rule.declared.told}


def replaceable(rule: Rule) -> list[str]:
    """List the parts that a user's function may replace: the limits, then each single value that one of them uses."""
    steps = {name: Step.of(function) for name, function in rule.steps.items()}
    used = {name for step in steps.values() for name in step.needs + step.optional}
    pairs = {name for name in steps if get_origin(inspect.signature(steps[name].function).return_annotation) is tuple}
    return [*rule.limits, *(name for name in steps if name in used - pairs and name not in rule.limits)]


def own_parameters(rule: Rule, function: Callable[..., Array]) -> dict[str, float]:
    """Return the control parameters that a function declares, as arguments with numbers for defaults."""
    taken = known_names(rule)
    return {
        name: float(argument.default)
        for name, argument in inspect.signature(function).parameters.items()
        if name not in taken and isinstance(argument.default, Real) and not isinstance(argument.default, bool)
    }


def defaults(
    rule: Rule,
    values: Mapping[str, Any],
    old: Mapping[str, Recorded],
    new: Mapping[str, Recorded],
    given: Collection[str],
) -> tuple[dict[str, float], list[str]]:
    """Return the control parameters that ``new`` functions declare, and which of the base's ``values`` that changes.

    A name stands for one parameter throughout a procedure. A value that is ``given`` overrules every default.
    """
    declared = {limit: own_parameters(rule, function) for limit, function in {**old, **new}.items()}
    found = {name: value for limit in new for name, value in declared[limit].items()}
    kept = (inspect.signature(old[limit]).parameters for limit in old.keys() - new.keys())
    in_use = set(rule.parameters.model_fields).union(*kept)
    changed = []
    for name in (name for name in found if name not in given):
        each = {limit: own[name] for limit, own in declared.items() if name in own}
        if len(set(each.values())) > 1:
            listed = " and ".join(f"{value:g} in the rule for {limit}" for limit, value in each.items())
            raise InputError(
                f"{name} is one control parameter, but its default is {listed}. Give each its own name, or give "
                f"omp.procedure one value of {name}."
            )
        if name in in_use and found[name] != values[name]:
            changed.append(name)
            warnings.warn(
                f"Your function's default changes {name} from {values[name]} to {found[name]:g} in the whole "
                f"procedure. If that is not meant, give it another name. If it is, give omp.procedure {name} too.",
                stacklevel=4,
            )
    return found, changed


def _user_step(rule: Rule, limit: str, function: Recorded, parameters: Collection[str], check_cases: bool) -> UserStep:
    names = known_names(rule)
    needs: list[str] = []
    optional: list[str] = []
    used: list[str] = []
    extras: list[str] = []
    for name, argument in inspect.signature(function).parameters.items():
        if name in parameters:
            used.append(name)
        elif any(fnmatchcase(name, each) for each in names):
            (needs if argument.default is argument.empty else optional).append(name)
        elif argument.default is argument.empty and name in EXTRAS:
            extras.append(name)
        elif argument.default is argument.empty:
            fault = unknown(f"argument of the rule for {limit}:", name, {*names, *parameters, *EXTRAS})
            raise InputError(f"{fault} A new control parameter needs a number as its default.")
    return UserStep(
        function=function,
        needs=tuple(needs),
        optional=tuple(optional),
        family=rule.declared,
        limit=limit,
        stage=limit,
        parameters=tuple(used),
        history=tuple(sorted(names.difference(rule.steps).union(rule.limits))) if "history" in extras else (),
        amends="base_limit" in extras,
        check_cases=check_cases,
    )


@dataclass(frozen=True)
class _Published(Step):
    """A published step beside the user's rule for it. It builds on the published values of its earlier stages."""

    stages: tuple[str, ...] = ()

    @classmethod
    def beside(cls, step: Step, stages: tuple[str, ...]) -> "_Published":
        def renamed(names: tuple[str, ...]) -> tuple[str, ...]:
            return tuple(published(name) if name in stages else name for name in names)

        return cls(step.function, renamed(step.needs), renamed(step.optional), stages=stages)

    def __call__(self, p: Parameters, known: Mapping[str, Any], trace: Trace | None = None) -> Array:
        earlier = {stage: known[published(stage)] for stage in self.stages if published(stage) in known}
        return Step.of(self.function)(p, {**known, **earlier}, trace)


def _follow(final: str, p: Parameters, **known: Array) -> Array:
    return known[final]


def requirements(steps: Mapping[str, Step], name: str, given: Collection[str] = ()) -> set[str]:
    """Return every step and observation that ``name`` rests on, short of those ``given``."""
    found: set[str] = set()
    queue = [name]
    while queue:
        step = steps.get(queue.pop())
        fresh = {need for need in step.needs if need not in given} - found if step else set()
        found |= fresh
        queue.extend(fresh)
    return found


def steps_with(
    rule: Rule, functions: Mapping[str, Recorded], parameters: Collection[str], check_cases: bool = True
) -> dict[str, Step]:
    """Return a rule's steps, with the user's functions in place of those that they name."""
    edit = _Edit(rule)
    for limit, function in functions.items():
        if limit not in (parts := replaceable(rule)):
            raise unknown("limit, or part that a function can replace:", limit, parts)
        edit.replace(_user_step(rule, limit, function, parameters, check_cases))
    for final in reversed(rule.limits):
        edit.extend_to_earlier_stage(final)
    for stage in list(edit.own):
        edit.supply(stage)
    for limit in functions:
        if limit in requirements(edit.steps, limit):
            raise InputError(f"The rule for {limit} asks for a value that itself depends on {limit}.")
    return edit.steps


class _Edit:
    """A rule's steps, while the user's are put among them."""

    def __init__(self, rule: Rule) -> None:
        self.family = rule.declared
        self.original = {name: Step.of(function) for name, function in rule.steps.items()}
        self.steps: dict[str, Step] = dict(self.original)
        #: The steps that call a user's function.
        self.own: dict[str, UserStep] = {}
        #: For each stage that a user's function sets, the limit that it was given for.
        self.leaders: dict[str, str] = {}

    def replace(self, step: UserStep) -> None:
        self.steps[step.stage] = self.own[step.stage] = step
        self.leaders[step.stage] = step.limit

    def is_late(self, name: str) -> bool:
        """Whether a step waits for a later input, as published or as it now stands."""
        return not (requirements(self.original, name) | requirements(self.steps, name)).isdisjoint(
            self.family.later_inputs
        )

    def extend_to_earlier_stage(self, final: str) -> None:
        """Let a user's limit stand for the one that it revises, unless that has its own rule, or is wanted too soon."""
        stage, rests_on = self.family.revises.get(final, ""), requirements(self.steps, final)
        if final not in self.leaders or stage not in self.steps or stage in self.leaders or stage in rests_on:
            return
        if stage in self.family.stages[0].limits and not rests_on.isdisjoint(self.family.later_inputs):
            return
        leader = self.own[self.leaders[final]]
        if leader.amends or (leader.history and self.is_late(final) and not self.is_late(stage)):
            self.replace(replace(leader, stage=stage))  # what it is told differs by stage, so each calls it afresh
        else:
            self.steps[stage] = Step(partial(_follow, final), needs=(final,))
            self.leaders[stage] = leader.limit

    def supply(self, stage: str) -> None:
        """Settle what a step's history shows, and put the published step beside it if it has a use for that."""
        step = self.own[stage]
        sight: Sight = "last year"
        if self.is_late(stage):
            sight = "this year"
        elif self.is_late(step.limit):
            sight = "none"
        if step.amends:
            step = replace(step, needs=(*step.needs, published(stage)))
        elif sight == "none":
            step = replace(step, optional=(*step.optional, published(stage)))
        if step.amends or sight == "none":
            led = tuple(name for name, each in self.own.items() if each.limit == step.limit)
            self.steps[published(stage)] = _Published.beside(self.original[stage], led)
        self.steps[stage] = replace(step, sight=sight)


def work_through(
    rule: Rule,
    steps: Mapping[str, Step],
    order: Iterable[str],
    p: Parameters,
    known: dict[str, Any],
    trace: Trace | None,
) -> None:
    """Add each step's value to ``known``, where some steps may have to be left unset.

    Only a call shows what a function wants of its history. ``known["withheld"]`` may name other steps to leave, with
    the inputs that each lacks. ``known["lacking"]`` then lists the same for every step that was left.
    """
    past: Past = known.setdefault("history", Past())
    lacking = known["lacking"] = {name: why for name, why in known.get("withheld", {}).items() if name not in known}
    faults = known["faults"] = dict[str, InputError]()
    for name in (name for name in order if name not in lacking):
        if missed := [each for used in steps[name].needs + steps[name].optional for each in lacking.get(used, ())]:
            lacking[name] = list(dict.fromkeys(missed))
            continue
        try:
            value = steps[name](p, known, trace)
            if name in rule.limits and past.strict and np.any(value < 0):
                raise InputError(f"{name} comes out negative. Check the parts of the rule that it rests on.")
            known[name] = value
        except Lacking as error:
            lacking[name] = list(error.names)
        except InputError as error:
            if not past.forgiving:
                raise
            lacking[name], faults[name] = [name], error


def checked_fixed(rule: Rule, fixed: Mapping[Any, Any]) -> dict[int, dict[str, float]]:
    """Check limits that are fixed by year, as ``{YEAR: {LIMIT: VALUE}}``."""
    example = f"as in {{2019: {{'{rule.limits[0]}': 12}}}}, or [fixed.2019] in a file"
    if not isinstance(fixed, Mapping):
        raise InputError(f"Fixed limits are given by year, {example}.")
    result = {}
    for year, limits in fixed.items():
        if not str(year).isdecimal() or not isinstance(limits, Mapping):
            raise InputError(f"Fixed limits are given by year, {example}. Found {year!r}.")
        result[int(year)] = {limit: _fixed_value(rule, year, limit, value) for limit, value in limits.items()}
    return result


def _fixed_value(rule: Rule, year: int, limit: str, value: object) -> float:
    if limit not in rule.limits:
        raise unknown("limit to fix:", limit, rule.limits)
    if not isinstance(value, Real) or isinstance(value, bool) or not 0 <= float(value) < math.inf:
        raise InputError(f"The fixed {limit} of {year} is {value!r}, but it should be a number, zero or more.")
    quantity = next(each for each in rule.declared.limits if each.name == limit)
    if float(value) > quantity.most:
        hint = "can only be tonnes. Give thousand tonnes" if quantity.unit == MASS else f"is over {quantity.most:g}"
        raise InputError(f"The fixed {limit} of {year} is {value}, which {hint}.")
    return float(value)


def with_earlier_stages(family: Family, limits: Mapping[str, float]) -> dict[str, float]:
    """Give the earlier stages of a fixed TAC the same value, unless they are fixed too."""
    result = dict(limits)
    for limit in (name for name in family.limit_names if name in limits):
        for stage in stages_of(limit, family):
            result.setdefault(stage, limits[limit])
    return result
