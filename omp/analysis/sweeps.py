"""Performance statistics for every combination of some parameters, on one operating model or several."""

import math
import warnings
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import islice, product
from os import PathLike
from typing import Any

import pandas as pd

from omp import models
from omp.core.parallel import check_workers, run_all
from omp.errors import InputError, SimulationError, unknown
from omp.models import Model, ModelLike
from omp.rules import procedures
from omp.rules.procedures import Procedure, ProcedureLike
from omp.simulation.loop import REPLICATES, SEED, batches, check_options, likeness, paired, simulate_all, simulate_one
from omp.simulation.runs import Run, without_value
from omp.simulation.statistics import defaults, listed

#: Candidates times models. At 1000 replicates that is about half an hour for one core.
MAX_ROWS = 100_000

Setting = dict[str, Any]


def sweep(
    procedure: ProcedureLike,
    model: ModelLike | Iterable[ModelLike] | None = None,
    *,
    statistics: str | Iterable[str] | None = None,
    standard_errors: bool = False,
    replicates: int = REPLICATES,
    seed: int = SEED,
    jobs: int = 1,
    scheduler: str | None = None,
    **grid: Any,
) -> pd.DataFrame:
    """Simulate every combination of the values given for some parameters of the procedure or of the model.

    There is a row for each model and combination, with the last parameter changing fastest, and a column for each
    statistic. An ensemble stands for its members. A name that both have is the procedure's, and the model's is
    ``model_NAME``. ``standard_errors`` adds a column ``NAME_se`` after each statistic. ``jobs`` local processes, or the
    Dask cluster at ``scheduler``, can share the work, and the result is the same to the last digit.

    >>> sweep("omp18", beta=[0.10, 0.12], alpha=[1.0, 1.2], statistics="sardine_risk", replicates=50).shape
    (4, 4)
    """
    check_options(replicates, seed)
    check_workers(jobs, scheduler)
    base = procedures.procedure(procedure)
    given = models.several(paired(base, None)[1] if each is None else each for each in _listed("model", model))
    operating = [paired(base, each)[1] for each in given]
    names = None if statistics is None else list(dict.fromkeys(listed(_listed("statistics", statistics))))
    if clash := set(names or ()) & set(grid):
        raise InputError(f"{min(clash)} cannot be both a swept parameter and a statistic.")
    of_model = _model_parameters(base, operating, grid)
    settings, kinds = zip(*_settings(base, operating, of_model, grid), strict=True)

    passes = list(batches(kinds, replicates))
    tasks = [(each, [settings[row] for row in batch]) for each in operating for batch in passes]
    work = partial(_evaluate, base, of_model, names, standard_errors, replicates, seed)
    results = run_all(work, tasks, jobs, scheduler, f"Simulating {len(settings) * len(operating)} candidates")

    rows = [number * len(settings) + row for number in range(len(operating)) for batch in passes for row in batch]
    values = pd.DataFrame([record for result in results for record, _ in result], index=rows).sort_index()
    frame = pd.DataFrame([{"model": name} | each for name in _model_names(operating) for each in settings]).join(values)
    frame.attrs["notes"] = list(dict.fromkeys(note for result in results for _, notes in result for note in notes))[:20]
    return frame


def _listed(name: str, value: Any) -> list[Any]:
    """One value or several, as a list that stops just beyond the limit."""
    single = isinstance(value, str | PathLike) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0
    values = [value] if single else list(islice(value, MAX_ROWS + 1))
    if not values:
        raise InputError(f"{name} is empty, but a sweep needs at least one value of it.")
    return values


def _model_parameters(base: Procedure, operating: Sequence[Model], names: Iterable[str]) -> dict[str, str]:
    """Those of the names that are the model's, each with the model's own name for it."""
    shared = set.intersection(*(set(vars(each.record)) for each in operating))
    found: dict[str, str] = {}
    for name in names:
        if name in base.schedule:
            raise InputError(f"{name} has a schedule, so it cannot be swept. Vary another, or drop the schedule.")
        if name in vars(base.record):
            if name in shared:
                message = f"This sweep varies the {name} that the rule assumes. To vary the true one, use model_{name}."
                warnings.warn(message, stacklevel=3)
        elif (plain := name if name in shared else name.removeprefix("model_")) in shared:
            if plain in found.values():
                raise InputError(f"The model's {plain} is given twice.")
            found[name] = plain
        else:
            raise unknown(f"parameter of {base.name} or its model:", name, {*base.parameters, *shared})
    return found


def _settings(
    base: Procedure, operating: Sequence[Model], of_model: Mapping[str, str], grid: Mapping[str, Any]
) -> Iterator[tuple[Setting, Hashable]]:
    """Every combination with its likeness. Each is checked now, lest a bad one surface after an hour of work."""
    axes = {name: _listed(name, values) for name, values in grid.items()}
    if len(operating) * math.prod(map(len, axes.values())) > MAX_ROWS:
        raise InputError(f"A sweep may have at most {MAX_ROWS} rows, one for each model and candidate. Split it.")
    for values in product(*axes.values()):
        point = dict(zip(axes, values, strict=True))
        if any(value is None or callable(value) for value in values):
            raise InputError(f"A sweep takes values of control parameters, not {point}.")
        with _named(point):
            own = _candidate(base, of_model, point)
            true, *_ = (_changed(each, of_model, point).record for each in operating)
        setting = {n: getattr(true, of_model[n]) if n in of_model else getattr(own.record, n) for n in axes}
        yield setting, (likeness(own), repr([setting[name] for name in of_model]))


def _candidate(base: Procedure, of_model: Mapping[str, str], point: Setting) -> Procedure:
    return procedures.procedure(base, **{name: value for name, value in point.items() if name not in of_model})


def _changed(model: Model, of_model: Mapping[str, str], point: Setting) -> Model:
    return models.model(model, **{own: point[name] for name, own in of_model.items()}) if of_model else model


@contextmanager
def _named(point: Setting) -> Iterator[None]:
    """Say at which point of the grid a fault arose."""
    try:
        yield
    except (InputError, SimulationError) as error:
        where = ", ".join(f"{name} = {v:g}" if isinstance(v, float) else f"{name} = {v}" for name, v in point.items())
        raise type(error)(f"At {where}: {error}" if point else str(error)) from error.__cause__


def _evaluate(
    base: Procedure,
    of_model: Mapping[str, str],
    names: list[str] | None,
    errors: bool,
    replicates: int,
    seed: int,
    task: tuple[Model, list[Setting]],
) -> list[tuple[dict[str, float], list[str]]]:
    model, settings = _changed(task[0], of_model, task[1][0]), task[1]
    candidates = [_candidate(base, of_model, setting) for setting in settings]
    try:
        records = {at: _record(run, names, errors) for at, run in simulate_all(candidates, model, replicates, seed)}
    except (InputError, SimulationError):
        for setting, candidate in zip(settings, candidates, strict=True):
            with _named(setting):
                simulate_one(*paired(candidate, model), replicates, seed)
        raise
    return [records[at] for at in range(len(settings))]


def _record(run: Run, names: list[str] | None, errors: bool) -> tuple[dict[str, float], list[str]]:
    record, reasons = {}, {}
    for name in names or defaults(run):
        estimate = run.estimate(name)
        record[str(name)] = estimate.value
        if errors:
            record[f"{name}_se"] = estimate.standard_error
        if estimate.note:
            reasons[name] = estimate.note
    return record, [*run.notes, *without_value(reasons, " in some rows")]


def _model_names(operating: Sequence[Model]) -> list[str]:
    """A model goes by its name, or by its label where another in the sweep has that name too."""
    uses = Counter(model.name for model in operating)
    return [model.name if uses[model.name] == 1 else model.label for model in operating]
