"""What the lines of a report are drawn through: a rule's response, and its performance when it is retuned."""

from __future__ import annotations

import copy
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from omp.analysis.trial import Trial, estimate, pooled
from omp.core.family import Family
from omp.core.panels import Panel, Projection, Response, TradeOff
from omp.core.quantities import INDEX, PURE, Quantity, label
from omp.core.records import Array
from omp.errors import InputError
from omp.models import Model
from omp.models.base import Noise
from omp.rules import custom, procedures
from omp.rules.history import Past
from omp.rules.procedures import Procedure
from omp.simulation.loop import paired

#: The multiples of an index at which a rule is drawn. They include 1.
FACTORS = np.arange(4, 251) / 100
_STEADY_YEARS = 20
_FANS = 4


def panels(trial: Trial) -> list[Panel]:
    """The family's panels, and plain ones of each kind that it does not declare."""
    family, model = trial.family, trial.models[0]
    found: list[Panel] = list(family.panels or ())
    kinds = set(map(type, found))
    fishing = [paired(each, model)[0] for each in trial.fishing.values()]
    if Response not in kinds:
        assumed = "The other inputs are those of the first year, in one simulated future."
        found += [replace(each, assumed=assumed) for each in about(_first_year(model, trial.seed), fishing)]
    if Projection not in kinds:
        names = trial.run(fishing[0], model).variables[:_FANS]
        found += [Projection(name, with_unit(label(name), family.variable(name).unit)) for name in names]
    if TradeOff not in kinds and len(trial.headline) > 1:
        found.append(TradeOff(across=trial.headline[1], up=trial.headline[0]))
    return found


def _first_year(model: Model, seed: int) -> dict[str, Any]:
    """What a rule is told when it first sets a limit, in the first replicate."""
    fishery = model.fishery(Noise(seed, 1))
    year = fishery.advice_years.start
    return fishery.opening() | fishery.survey(year) | {"year": year}


def with_unit(text: str, unit: str) -> str:
    """A label, followed by its unit if it has one."""
    return text if unit in ("", INDEX.name, *PURE) else f"{text} ({unit})"


def about(known: Mapping[str, Any], candidates: Sequence[Procedure]) -> list[Response]:
    """Vary each observation about its value in one case, and choose the first catch limit that answers to it.

    If no limit answers to any, the first is shown against the first.
    """
    family = candidates[0].declared
    responses, flat = [], []
    for varied in _variations(known, family):
        for limit in (each for each in family.limits if each.default is None):
            shown = replace(varied, title=limit.meaning, limit=limit.name)
            lines = [response(shown, each) for each in candidates]
            lines = [line[np.isfinite(line)] for line in lines if np.isfinite(line).any()]
            if any(np.ptp(line) > 1e-9 * line.max() for line in lines):
                responses.append(shown)
                break
            if lines:
                flat.append(shown)
    return responses or flat[:1]


def _indices(known: Mapping[str, Any]) -> dict[str, Mapping[Any, Any]]:
    """The inputs that are series by year, or groups of them, apart from the catch."""
    return {name: value for name, value in known.items() if isinstance(value, Mapping) and value and name != "catch"}


def _with_latest(series: Any, factors: Array) -> Any:
    """A copy of a series by year, or of several by name, with the latest value multiplied."""
    if not series or isinstance(max(series), str):
        return {name: _with_latest(each, factors) for name, each in series.items()} or series
    changed = copy.copy(series)
    changed[max(series)] = series[max(series)] * factors
    return changed


def _variations(known: Mapping[str, Any], family: Family) -> list[Response]:
    """A survey varies alone. Indices, which a rule is told as series, vary together in their latest values."""
    series = _indices(known)

    def together(factors: Array) -> dict[str, Any]:
        return {**known, **_with_latest(series, factors)}

    def alone(quantity: Quantity) -> Response:
        seen = float(np.ravel(known[quantity.name])[0])
        x_label = with_unit(quantity.meaning, quantity.unit.name)
        # A low observation alone would show only the foot of the rule.
        top = max(FACTORS[-1] * seen, quantity.most / 20 if np.isfinite(quantity.most) else 0) or 1
        x = np.union1d(np.linspace(0, top, len(FACTORS)), [seen])
        return Response("", x_label, x, "", lambda x: {**known, quantity.name: x}, seen=seen)

    numbers = {name for name, value in known.items() if not isinstance(value, Mapping)}
    surveys = {*family.surveys, *(family.observables if isinstance(family.observables, Mapping) else ())}
    found = [alone(each) for each in family.inputs if each.name in (numbers & surveys) - family.carry.keys()]
    if series:
        x_label = "Latest value of every index, over that observed"
        found.append(Response("", x_label, FACTORS, "", together, from_zero=False, seen=1.0))
    return found


def response(panel: Response, candidate: Procedure) -> Array:
    """The limit that a candidate sets in a year for which it is not fixed, or NaN if that is impossible.

    Unless the panel gives its history, a user's rule has met the same observations in each earlier year.
    """
    known = {name: value for name, value in panel.known(panel.x).items() if name not in candidate.functions}
    candidate = replace(candidate, fixed={})
    steady = bool(candidate.functions) and "history" not in known
    past = replace(known.get("history", Past(before=known)), strict=False, forgiving=True)
    known = known | {"history": past, "cases": panel.x}

    def decided(year: dict[str, int]) -> dict[str, Any]:
        with suppress(InputError), np.errstate(all="ignore"):
            return candidate.decide(known | year)
        return known | year

    if steady:
        for year in range(known["year"] - _STEADY_YEARS, known["year"]):
            past.add(decided({"year": year}))
    return np.broadcast_to(decided({}).get(panel.limit, np.nan), panel.x.shape)


def lever(candidate: Procedure, panel: TradeOff) -> str | None:
    """The control parameter that sets how hard a candidate fishes: the user's own, if there is one."""
    own: list[str] = []
    for limit, function in candidate.functions.items():
        if limit in panel.limits or not panel.limits:
            own += custom.own_parameters(candidate.rule, function)
    name = own[0] if own else panel.parameter or candidate.tune
    return name if isinstance(candidate.parameters.get(name), float) and name not in candidate.schedule else None


def retuned(trial: Trial, candidate: Procedure, parameter: str, reach: float, names: Collection[str]) -> pd.DataFrame:
    """Some statistics at five values of a parameter about its own, leaving out those that the rule refuses."""
    rows = []
    for step in np.linspace(-reach, reach, 5):
        change: dict[str, Any] = {parameter: float(candidate.parameters[parameter] + step)}
        with suppress(InputError):  # a user's rule may also give an impossible limit far from its own setting
            runs = trial.runs(procedures.procedure(candidate, **change))
            rows.append({name: estimate(pooled(runs, name)).value for name in names})
    return pd.DataFrame(rows, columns=list(names))
