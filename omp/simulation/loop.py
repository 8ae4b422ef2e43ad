"""The closed loop: a procedure manages an operating model, year by year, in every replicate at once."""

import math
import warnings
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np

from omp import models
from omp.core.family import ANY
from omp.core.parallel import check_workers
from omp.errors import InputError, SimulationError
from omp.models import Model, ModelLike
from omp.models.base import Fishery, Noise, limit, shared_noise
from omp.rules import fallback, no_catch, procedures
from omp.rules.procedures import Procedure, ProcedureLike
from omp.simulation import blocks
from omp.simulation.runs import Run

REPLICATES = 1000
SEED = 1
#: A run of this size needs about 0.8 GB, and each further thread about 0.2 GB.
MAX_REPLICATES = 100_000
#: Candidates times replicates in one pass of the loop: enough to spread Python's cost, few enough to stay in cache.
BATCH = 12_000
_MAX_CANDIDATES_IN_BATCH = 64


def simulate(
    procedure: ProcedureLike,
    model: ModelLike | None = None,
    *,
    replicates: int = REPLICATES,
    seed: int = SEED,
    jobs: int = 1,
) -> Run:
    """Let a procedure manage an operating model, by default the one from its own document.

    Runs with one seed meet the same futures, so the differences between them are due to the procedures. ``jobs``
    threads share a run of more than 8000 replicates, with the same results, unless it has a user's function.
    A dictionary or a list that such a function fills holds this run's record afterwards.

    >>> simulate("omp18", replicates=50)["sardine_catch"].shape
    (22, 50)
    """
    check_options(replicates, seed)
    check_workers(jobs)
    procedure, model = paired(procedure, model)
    return simulate_one(procedure, model, replicates, seed, jobs, hand_back=True)


def simulate_one(
    procedure: Procedure, model: Model, replicates: int, seed: int, jobs: int = 1, hand_back: bool = False
) -> Run:
    """Simulate a pair that is already checked. Unless asked, leave any record that a user's function keeps as it is."""
    if replicates <= blocks.BLOCK or procedure.functions:  # a function's record should hold every replicate
        return _finished(Run(procedure, model, close_loop(procedure, model, replicates, seed, hand_back)))
    joined = blocks.in_blocks(partial(_manage, procedure, model), Noise(seed, replicates), jobs)
    return _finished(Run(procedure, model, joined))


def simulate_all(
    candidates: Sequence[Procedure], model: Model, replicates: int, seed: int
) -> Iterator[tuple[int, Run]]:
    """Yield each candidate's position and its run, with as few passes of the loop as their likeness allows."""
    for batch in batches(map(likeness, candidates), replicates):
        runs = _together([paired(candidates[position], model)[0] for position in batch], model, replicates, seed)
        for position in batch:
            yield position, runs.pop(0)  # so that a run is let go, with its arrays, once the caller is done with it


def likeness(candidate: Procedure) -> Hashable:
    """Return a value that is equal for candidates that can share a pass.

    Only real numbers broadcast. A count of years or a choice of reading changes the shape of the work.
    """
    shape = {name: None if isinstance(value, float) else value for name, value in vars(candidate.record).items()}
    return id(candidate.rule), tuple(candidate.functions.items()), repr([shape, candidate.fixed, candidate.schedule])


def batches(kinds: Iterable[Hashable], replicates: int) -> Iterator[list[int]]:
    """Yield the positions of the candidates to simulate together, given each one's likeness."""
    groups: dict[Hashable, list[int]] = {}
    for position, kind in enumerate(kinds):
        groups.setdefault(kind, []).append(position)
    size = max(1, min(BATCH // replicates, _MAX_CANDIDATES_IN_BATCH))
    for group in groups.values():
        yield from (group[start : start + size] for start in range(0, len(group), size))


def _together(candidates: Sequence[Procedure], model: Model, replicates: int, seed: int) -> list[Run]:
    records = [vars(each.record) for each in candidates]
    # A parameter that is the same throughout stays a number, so what depends on it alone is worked out once.
    if varied := {name for record in records[1:] for name, value in record.items() if value != records[0][name]}:
        stacked = candidates[0].stacked({name: [record[name] for record in records] for name in varied})
        # Alone, the candidate at fault is named, and a user's model need not broadcast.
        with suppress(ValueError, SimulationError):
            fishery = close_loop(stacked, model, replicates, seed)
            return [_finished(Run(each, model, fishery, position)) for position, each in enumerate(candidates)]
    return [simulate_one(each, model, replicates, seed) for each in candidates]


def close_loop(procedure: Procedure, model: Model, replicates: int, seed: int, hand_back: bool = False) -> Fishery:
    """Run every year: survey, advice, early catch, revised advice, and the rest of the year."""
    # The random numbers of a large run would take a third as much memory again if they were kept.
    noise = (Noise if replicates > blocks.BLOCK else shared_noise)(seed, replicates)
    return _manage(procedure, model, noise, hand_back)


def _manage(procedure: Procedure, model: Model, noise: Noise, hand_back: bool = False) -> Fishery:
    fishery = model.fishery(noise)
    years = fishery.advice_years
    if outside := [year for year in procedure.fixed if year not in years]:
        raise InputError(
            f"{procedure.label} fixes a limit for {outside[0]}, but under model {model.name} a procedure sets those "
            f"of {years[0]} to {years[-1]}."
        )
    family, limits = model.declared, procedure.rule.limits
    carried, past = {**fishery.opening(), **fishery.carried}, fishery.past()
    bridges = procedure.record.when_missing != "refuse"
    may_miss = _may_miss(model)
    for year in years:
        observed = fishery.survey(year)
        known: dict[str, Any] = carried | observed
        known |= {"year": year, "history": past} if procedure.functions or bridges else {"year": year}
        try:
            if may_miss and not bridges:
                fallback.refuse(family, procedure.steps, observed)
            known = procedure.decide(known)
            if later := fishery.fish_early(year, known):
                known = procedure.decide(known | later)
            for name in (name for name in limits if name not in known):
                if name in known.get("lacking", ()):
                    limit(known, name)
                if name in procedure.functions:
                    needs = ", ".join(procedure.missing(known)[name])
                    raise InputError(
                        f"The procedure cannot set {name}: it needs {needs}, which this model has not observed."
                    )
            _check_numbers(known, limits if may_miss else (*observed, *limits), year, procedure, model)
            fishery.finish_year(year, known)
        except InputError as error:
            hint = fallback.hint(family, procedure.record, error, may_miss)
            raise InputError(f"{procedure.label}, in {year} on {model.label}. {error}{hint}") from error.__cause__
        if procedure.looks_back or bridges:
            past.add(known)
        carried = family.carried(known)
    if hand_back:
        past.copies.hand_back()
    return fishery


def _may_miss(model: Model) -> bool:
    values = (vars(model.record), *model.later.values())
    return any(each.get("missed_surveys") or each.get("survey_miss_chance") for each in values)


def _check_numbers(
    known: Mapping[str, Any], names: Iterable[str], year: int, procedure: Procedure, model: Model
) -> None:
    def faulty(value: Any) -> bool:
        if isinstance(value, np.ndarray):  # a sum is the quickest pass that does not wake BLAS's threads
            return not math.isfinite(np.add.reduce(value, axis=None)) and not np.isfinite(value).all()
        return isinstance(value, float) and not math.isfinite(value)

    watched = {id(known[name]): known[name] for name in names if name in known}
    if any(map(faulty, watched.values())):
        cause = next(name for name, value in known.items() if faulty(value))
        raise SimulationError(f"In {year}, {cause} is not a finite number, under {procedure.label} on {model.label}.")


def _finished(run: Run) -> Run:
    if review := run.model.declared.review:
        run.notes += review(run)
    for note in run.notes:
        warnings.warn(note, stacklevel=4)
    run.notes += [f"Under {run.model.label}, {remark}" for remark in run._fishery.remarks]
    return run


def paired(procedure: ProcedureLike, model: ModelLike | None) -> tuple[Procedure, Model]:
    """Resolve a procedure and a model, and refuse a pair that are for different fisheries."""
    procedure = procedures.procedure(procedure)
    if model is None and not procedure.model:
        raise InputError(
            f"{procedure.name} has no operating model of its own. Fit one with `omp condition SHEET --save FILE.toml`, "
            "and give it with --model, or model= in Python."
        )
    model = models.model(procedure.model if model is None else model)
    alike = (procedure.family, procedure.declared.told) == (model.family, model.declared.told)
    if procedure.family != ANY and not alike:
        managed, modelled = (each.label or each.name for each in (procedure.declared, model.declared))
        raise InputError(f"{procedure.name} manages {managed}, but model {model.name} is of {modelled}.")
    if procedure.family == ANY and not set(model.declared.limit_names) <= set(procedure.declared.limit_names):
        procedure = replace(procedure, rule=no_catch.rule(replace(model.declared, name=ANY)))
    if not model.observables and (_may_miss(model) or model.record.survey_error_scale != 1):
        raise InputError(f"{model.family} declares no observables, so its surveys can be neither scaled nor missed.")
    if settle := procedure.declared.settle:
        procedure = settle(procedure, model)
    return procedure, model


def check_options(replicates: Any, seed: Any) -> None:
    """Refuse a number of replicates or a seed that cannot be used."""
    if not _whole(replicates) or not 2 <= replicates <= MAX_REPLICATES:
        raise InputError(f"replicates is {replicates!r}, but it should be a whole number from 2 to {MAX_REPLICATES}.")
    if not _whole(seed) or seed < 0:
        raise InputError(f"seed is {seed!r}, but it should be a whole number, zero or more.")


def _whole(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)
