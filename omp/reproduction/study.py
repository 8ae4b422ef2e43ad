"""A set of simulations with one seed, and the published tables regenerated from them."""

import math
from collections.abc import Container, Hashable, Iterable, Mapping, Sequence
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from omp import models
from omp.core.parallel import check_workers, run_all
from omp.documents import published
from omp.models import Model, ModelLike
from omp.models.files import twin, working
from omp.reproduction import agreement
from omp.reproduction.agreement import Target
from omp.rules import procedures
from omp.rules.procedures import Procedure, ProcedureLike
from omp.simulation import statistics
from omp.simulation.loop import BATCH, REPLICATES, SEED, check_options, simulate, simulate_all
from omp.simulation.runs import Run

#: One row of a file in ``data/published``.
Cell = Mapping[Any, Any]

#: The columns that say which number a cell is, apart from the procedure and the model.
MEASURE = ("statistic", "summary", "years", "subset", "relative_to")
#: The columns in which two cells agree if they are the same number.
IDENTITY = ("procedure", "set", "model", *MEASURE)
#: The columns that decide a cell's value.
KEY = (*IDENTITY, "inputs", "scale")
#: The roles of the readable simulated cells.
SIMULATED = ("calibration", "prediction", "consulted")
FITS = WORKING, HELD_OUT = "working", "held out"

#: Below so many replicates in all, starting other processes costs more than it saves.
_WORTH_SHARING = 100_000
_NO_VALUE = math.nan, math.nan


class Study:
    """Runs that share their replicates and seed. Each is made once.

    ``changes`` is {procedure: {parameter: value}}. ``stand_ins`` replaces shipped models, by name.
    """

    def __init__(
        self,
        replicates: int = REPLICATES,
        seed: int = SEED,
        changes: Mapping[str, Mapping[str, Any]] | None = None,
        stand_ins: Mapping[str, Model] | None = None,
    ) -> None:
        check_options(replicates, seed)
        self.replicates, self.seed = replicates, seed
        self.changes = {name: dict(values) for name, values in (changes or {}).items()}
        self._procedures = {name: procedures.procedure(name, **values) for name, values in self.changes.items()}
        self.stand_ins = dict(stand_ins or {})
        self._models = dict(self.stand_ins)
        self._runs: dict[Hashable, Run] = {}
        self._cell_runs: dict[tuple[str, str, str], Run] = {}
        #: The value and standard error of each cell that has been regenerated, by `key_of`.
        self.known: dict[tuple[str, ...], tuple[float, float]] = {}
        self._tables: dict[str, pd.DataFrame] = {}

    def procedure(self, name: ProcedureLike, /, **values: Any) -> Procedure:
        """Return a procedure with this study's changes, and then these."""
        if isinstance(name, str):
            if name not in self._procedures:
                self._procedures[name] = procedures.procedure(name)
            name = self._procedures[name]
        return procedures.procedure(name, **values)

    def model(self, name: ModelLike) -> Model:
        """Return an operating model."""
        if not isinstance(name, str):
            return models.model(name)
        if name not in self._models:
            self._models[name] = models.model(name)
        return self._models[name]

    def run(self, procedure: ProcedureLike, model: ModelLike | None = None, **values: Any) -> Run:
        """Simulate a procedure, by default on its own document's model."""
        chosen = self.procedure(procedure, **values)
        operating = self.model(model or chosen.model)
        key = chosen.key, operating.key
        if key not in self._runs:
            self._runs[key] = simulate(chosen, operating, replicates=self.replicates, seed=self.seed)
        return self._runs[key]

    def cells(self, table: str) -> pd.DataFrame:
        """Regenerate a published table: its file's columns, each fit's values, and how they are judged."""
        if table not in self._tables:
            self._tables[table] = self.judged(published.cells(table))
        return self._tables[table].copy()

    def judged(
        self, printed: pd.DataFrame, fits: Sequence[str] = FITS, *, jobs: int = 1, keep: bool = True
    ) -> pd.DataFrame:
        """Add our values and verdicts to printed cells. Without ``keep``, only one model's runs are held at a time."""
        cells = printed.to_dict("records")
        needed = [*cells, *filter(None, map(reference, cells))]
        self.learn((under(fit, cell) for fit in fits for cell in needed), jobs=jobs, keep=keep)
        results = pd.DataFrame([self._compare(cell, fits) for cell in cells], index=printed.index)
        kinds = dict.fromkeys(["agrees", "contrast_agrees", "fitted_contrast_agrees", "copy_agrees"], "boolean")
        return pd.concat([printed, results.astype(kinds | {"verdict": "object"})], axis=1)

    def learn(self, cells: Iterable[Cell], *, jobs: int = 1, keep: bool = True, error: bool = True) -> None:
        """Regenerate the cells that are not yet known, model by model."""
        groups: dict[str, dict[tuple[str, ...], Cell]] = {}
        for cell in cells:
            if key_of(cell) not in self.known:
                groups.setdefault(cell["model"], {})[key_of(cell)] = cell
        work = [list(group.values()) for group in groups.values()]
        check_workers(jobs)
        runs = {each for group in work for each in _runs_behind(group)}
        jobs = jobs if len(runs) * self.replicates >= _WORTH_SHARING else 1
        here = keep and jobs == 1
        once = partial(values_once, self.replicates, self.seed, self.changes, self._models)
        evaluate = partial(self.values if here else once, error=error)
        found = run_all(evaluate, work, jobs=jobs, description="" if here else "Models")
        for group, values in zip(groups.values(), found, strict=True):
            self.known.update(zip(group, values, strict=True))

    def values(self, cells: Sequence[Cell], *, error: bool = True) -> list[tuple[float, float]]:
        """Regenerate many cells, with as few passes as their procedures allow."""
        wanted: dict[str, dict[Hashable, Procedure]] = {}
        for name, values, model in _runs_behind(cells):
            chosen = self.procedure(name, **published.settings(values))
            if (chosen.key, self.model(model).key) not in self._runs:
                wanted.setdefault(model, {})[chosen.key] = chosen
        for model, group in wanted.items():
            keys, operating = list(group), self.model(model)
            for position, run in simulate_all(list(group.values()), operating, self.replicates, self.seed):
                self._runs[keys[position], operating.key] = run
        return [self.regenerate(cell, error=error) for cell in cells]

    def forget(self, keep: Container[str] = ()) -> None:
        """Free the runs, except those of some procedures."""
        self._runs = {key: run for key, run in self._runs.items() if run.procedure.name in keep}
        self._cell_runs = {}

    def regenerate(self, cell: Cell, *, error: bool = True) -> tuple[float, float]:
        """Return a cell's value and standard error on the model that it names. The printed value is never looked at."""
        if not cell["statistic"] or not cell["procedure"]:
            return _NO_VALUE
        scale = float(cell["scale"] or 1)
        kind, _, name = cell["statistic"].partition(":")
        if kind in ("parameter", "advice"):
            chosen = self.procedure(cell["procedure"], **published.settings(cell["set"]))
            known = chosen.parameters if kind == "parameter" else chosen.decide(published.settings(cell["inputs"]))
            return scale * float(np.asarray(known[name])), math.nan
        measure = cell["statistic"], cell["summary"], cell["years"], cell["subset"]
        estimate = self._run_of(cell["procedure"], cell["set"], cell["model"]).estimate(*measure)
        if cell["relative_to"]:
            estimate /= self._run_of(cell["relative_to"], "", cell["model"]).estimate(*measure)
        return scale * estimate.value, scale * estimate.standard_error if error else math.nan

    def _run_of(self, procedure: str, values: str, model: str) -> Run:
        key = procedure, values, model
        if key not in self._cell_runs:
            self._cell_runs[key] = self.run(procedure, model, **published.settings(values))
        return self._cell_runs[key]

    def target(self, cell: Cell) -> Target:
        """Return a cell's printed number, with the tolerance for its kind of statistic."""
        if cell["summary"] == "crossing":
            return Target.of(cell["printed"], share=0.0)
        if not cell["model"] or cell["statistic"].startswith(("parameter:", "advice:")):
            return Target.of(cell["printed"])
        about = statistics.describe(self.model(cell["model"]).declared, cell["statistic"])
        floor = agreement.PROBABILITY * float(cell["scale"] or 1) if about.probability else 0.0
        return Target.of(cell["printed"], about.tolerance, floor)

    def _compare(self, cell: Cell, fits: Sequence[str]) -> dict[str, Any]:
        def value(fit: str, of: Cell) -> tuple[float, float]:
            return self.known[key_of(under(fit, of))] if fit in fits else _NO_VALUE

        (predicted, predicted_error), (fitted, fitted_error) = value(HELD_OUT, cell), value(WORKING, cell)
        result: dict[str, Any] = {"regenerated": predicted, "standard_error": predicted_error, "error": math.nan}
        result |= dict.fromkeys(["agrees", "contrast_agrees", "copy_agrees"])
        result |= {"fitted": fitted, "fitted_standard_error": fitted_error, "fitted_error": math.nan, "noise": math.nan}
        result |= dict.fromkeys(["verdict", "fitted_contrast_agrees"])
        if cell["role"] not in ("exact", *SIMULATED) or math.isnan(cell["published"]):
            return result
        target = self.target(cell)
        result |= {"error": target.error(predicted), "fitted_error": target.error(fitted)}
        if cell["role"] == "exact":
            return result | {"agrees": target.matches(predicted if HELD_OUT in fits else fitted)}
        if HELD_OUT in fits:
            result["agrees"] = target.agrees(predicted)
        if WORKING in fits:
            result["noise"] = target.noise(fitted_error, self.replicates)
            if self.replicates >= agreement.FEWEST_REPLICATES:
                result["verdict"] = target.verdict(fitted, result["noise"])
        if cell["role"] != "calibration" and (other := reference(cell)):
            anchor = self.target(other)
            rescale = float(cell["scale"] or 1) / float(other["scale"] or 1)
            anchor = Target(anchor.value * rescale, anchor.unit * rescale, anchor.sign)
            result["copy_agrees"] = target.agrees(anchor.value)
            for fit in fits:
                agrees = target.contrast(value(fit, cell)[0], anchor, rescale * value(fit, other)[0])
                result["contrast_agrees" if fit == HELD_OUT else "fitted_contrast_agrees"] = agrees
        return result


def values_once(
    replicates: int,
    seed: int,
    changes: Mapping[str, Any],
    stand_ins: Mapping[str, Model],
    cells: Sequence[Cell],
    error: bool = True,
) -> list[tuple[float, float]]:
    """Regenerate cells in a study that is then thrown away. Long runs are held only while their own cells are read."""
    groups: dict[Hashable, list[int]] = {}
    for position, cell in enumerate(cells):
        alone = (cell["procedure"], cell["set"]) if replicates > BATCH // 2 else ()
        groups.setdefault((cell["model"], *alone), []).append(position)
    found: dict[int, tuple[float, float]] = {}
    study = Study(replicates, seed, changes, stand_ins)
    for positions in groups.values():
        found.update(zip(positions, study.values([cells[i] for i in positions], error=error), strict=True))
        study.forget(keep={cell["relative_to"] for cell in cells if cell["model"] == cells[positions[0]]["model"]})
    return [found[position] for position in range(len(cells))]


def under(fit: str, cell: Cell) -> Cell:
    """Return a cell as one of the two fits regenerates it."""
    return {**cell, "model": twin(cell["model"])} if fit == HELD_OUT and cell["model"] else cell


def key_of(cell: Cell) -> tuple[str, ...]:
    """Return all that decides a cell's value."""
    return tuple(cell[column] for column in KEY)


def _runs_behind(cells: Iterable[Cell]) -> list[tuple[str, str, str]]:
    """List each procedure, its settings and its model that these cells need simulated."""
    runs = {
        (procedure, values, cell["model"]): None
        for cell in cells
        if cell["model"]
        and cell["procedure"]
        and cell["statistic"].partition(":")[0] not in ("", "parameter", "advice")
        for procedure, values in ((cell["procedure"], cell["set"]), (cell["relative_to"], ""))
        if procedure
    }
    return list(runs)


def fitted_cells(names: Iterable[str], roles: Sequence[str]) -> list[Cell]:
    """Return these models' cells of some roles, with a weight above 0. A number printed twice counts once."""
    wanted = set(map(working, names))
    found: dict[tuple[str, ...], Cell] = {}
    for table in published.tables():
        cells = published.cells(table)
        for cell in cells[cells["role"].isin(roles) & cells["model"].isin(wanted)].to_dict("records"):
            if float(cell["weight"] or 1) and pd.notna(cell["published"]):
                found.setdefault(tuple(cell[c] for c in IDENTITY), cell)
    return list(found.values())


def reference(cell: Cell) -> Cell | None:
    """Find the same statistic in the calibration column that a cell names, if the document prints it."""
    if not cell["reference"]:
        return None
    found = _calibration_cells(cell["table"].split("/")[0]).get((cell["reference"], *(cell[c] for c in MEASURE)), [])
    return next((other for other in found if other["table"] == cell["table"]), found[0] if found else None)


@cache
def _calibration_cells(document: str) -> dict[tuple[str, ...], list[Cell]]:
    index: dict[tuple[str, ...], list[Cell]] = {}
    for table in published.tables(document):
        for cell in published.cells(table).query("role == 'calibration' and set == ''").to_dict("records"):
            key = f"{cell['procedure']}@{cell['model']}", *(cell[column] for column in MEASURE)
            index.setdefault(key, []).append(cell)
    return index
