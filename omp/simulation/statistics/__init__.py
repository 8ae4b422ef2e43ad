"""Performance statistics by name. Each family declares its own, and any variable is one too."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache, lru_cache, partial
from typing import Any

import numpy as np

from omp.core import quantities
from omp.core.family import Choice, Family, declared
from omp.core.records import Array
from omp.errors import InputError, unknown
from omp.simulation.statistics.base import Statistic, beyond, variable
from omp.simulation.statistics.own import OwnStatistic
from omp.simulation.trajectories import Trajectories

__all__ = ["Statistic", "defaults", "describe", "evaluate", "headline", "listed", "placeholders", "select", "subject"]


@cache
def _parse(text: str) -> tuple[str, list[float]]:
    name, *written = text.split(":")
    try:
        if not any(map(math.isnan, arguments := [float(each) for each in written])):
            return name, arguments
    except ValueError:
        pass
    raise InputError(f"In '{text}', what follows a colon should be a number.")


def listed(given: Any) -> list[str]:
    """Return one statistic or several as a list, and refuse two that would be taken for each other."""
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    seen: dict[str, object] = {}
    for name in names:
        _check_name(name)
        if seen.setdefault(name, about := getattr(name, "about", None)) is not about:
            raise InputError(f"Two different statistics are named {name}. Give yours a name of its own.")
    return names


def _check_name(statistic: object) -> None:
    if not isinstance(statistic, str):
        raise InputError(f"A statistic is a name, or is made by omp.statistic(name, function). Found {statistic!r}.")


def describe(family: Family | str, statistic: str) -> Statistic:
    """Return a statistic's label, unit and usual summary. An unlisted name is taken for a variable's."""
    if isinstance(statistic, OwnStatistic):
        return statistic.about
    _check_name(statistic)
    return _describe(declared(family), statistic)


@lru_cache(maxsize=4096)
def _describe(family: Family, statistic: str) -> Statistic:
    name, arguments = _parse(statistic)
    known: Statistic | None = family.defined.get(name)
    measured, side = _subject(name)
    if known is None and side:
        unit = family.variable(measured).unit
        label = f"{quantities.label(measured)} {side} {{}}{'' if unit in quantities.PURE else f' {unit}'}"
        wanted = family.variable(measured).better
        better = wanted if side == "above" else "lower" if wanted == "higher" else "higher" if wanted else ""
        known = Statistic(partial(beyond, measured, side), label, "", "mean", better, probability=True)
    if known is None:
        return Statistic(partial(variable, name), quantities.label(name), family.variable(name).unit)
    if getattr(known.function, "func", None) is variable and not known.unit:
        known = replace(known, unit=family.variable(name).unit)
    _check_arguments(known.function, statistic, arguments)
    return replace(known, label=known.label.format(*(f"{each:g}" for each in arguments))) if arguments else known


def subject(statistic: str) -> str:
    """Return the name in a statistic, without its level or side: ``catch`` for ``catch_below:20``."""
    return _subject(statistic.partition(":")[0])[0]


def _subject(name: str) -> tuple[str, str]:
    """Split a name such as ``catch_below`` into the variable and the side."""
    measured, _, side = name.rpartition("_")
    return (measured, side) if side in ("below", "above") else (name, "")


def placeholders(function: Callable[..., Array]) -> list[str]:
    """Name the numbers that must follow a statistic or a subset, as LEVEL does in ``tac_below:LEVEL``."""
    _, *arguments = inspect.signature(function).parameters.values()
    return [each.name.upper() for each in arguments if each.default is each.empty]


def _check_arguments(function: Callable[..., Array], text: str, arguments: list[float]) -> None:
    try:
        inspect.signature(function).bind(None, *arguments)
    except TypeError:
        form = ":".join([text.split(":")[0], *placeholders(function)])
        raise InputError(f"'{text}' should be written as {form}.") from None


def evaluate(run: Trajectories, statistic: str) -> Array:
    """Return a statistic's values in a run."""
    _check_name(statistic)
    name, arguments = _parse(statistic)
    named, (measured, side) = run.model.declared.defined, _subject(name)
    if name not in named and side and measured not in run:
        raise unknown("variable", measured, run.variables)
    if name not in named and not side and (name not in run or arguments):
        raise unknown("statistic", statistic, {*named, *run.variables})
    about = describe(run.model.declared, statistic)
    if run.windowed and about.own_years and about.own_years[:2] != tuple(run.years[run.window][[0, -1]]):
        raise InputError(f"{statistic} has years of its own. For other years, ask for {about.own_years[2]}.")
    return np.asarray(about.function(run, *arguments), dtype=float)


def select(run: Trajectories, subset: str) -> Array:
    """Mark the replicates, or the years of each, that belong to a named subset."""
    name, arguments = _parse(subset)
    subsets = run.model.declared.subsets
    if name not in subsets:
        raise unknown("subset", name, subsets)
    _check_arguments(subsets[name], subset, arguments)
    return subsets[name](run, *arguments)


def defaults(run: Trajectories) -> list[str]:
    """List the statistics that the run's document reports."""
    family = run.model.declared
    return _chosen(run, family.reported) if family.reported else headline(run)


def headline(run: Trajectories) -> list[str]:
    """List the few statistics by which candidates are first compared."""
    family = run.model.declared
    return _chosen(run, family.headline or list(family.defined) or run.variables)


def _chosen(run: Trajectories, choice: Choice) -> list[str]:
    """Where years were asked for, each statistic that has its own gives way to its counterpart."""
    names = choice(run) if callable(choice) else choice
    if not run.windowed:
        return list(names)
    return [own[2] if (own := describe(run.model.declared, name).own_years) else name for name in names]
