"""Fit an operating model to published cells: a working model to all of them, a twin to the calibration cells alone.

To refit shipped models in a checkout, run ``python -m omp.reproduction.calibration NAME...``, bases first. The name
of an ensemble makes its members afresh.
"""

import sys
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import tomlkit

from omp import models
from omp.core.resources import read_text, write_atomic
from omp.errors import InputError
from omp.models import Model, ModelLike
from omp.models.files import ENSEMBLES, FILES, HELD_OUT, as_twin, working
from omp.reproduction import fitting
from omp.reproduction.study import SIMULATED, Cell, fitted_cells
from omp.simulation.loop import MAX_REPLICATES, check_options

#: The fit has its own random numbers, so that the score, on other seeds, is not flattered by them.
SEED = 1000
REPLICATES = 2000
FIGURES = 4
MEMBERS = 12
#: What is identifiable is judged on this many times the replicates, so that noise is not taken for a slope.
_SMOOTHER = 4
_EDGES = "lower", "upper"


@dataclass(frozen=True)
class Calibration:
    """A fitted model, with its parameters beside the file's and its cells beside the published ones."""

    model: Model
    parameters: pd.DataFrame
    cells: pd.DataFrame
    #: Whether the fit saw only the calibration cells.
    held_out: bool = True
    #: The parameters that those cells could not identify, which keep their priors.
    unidentified: tuple[str, ...] = ()

    @property
    def median_error(self) -> float:
        """Return the median size of the fitted cells' relative errors."""
        return float(self.cells["error"].abs().median())

    def toml(self) -> str:
        """Return the model's file with the fitted values in place. A shipped twin's is written out in full."""
        path = self.model.path
        file: Any = tomlkit.parse(read_text(path.with_stem(working(path.stem)) if _is_twin(path) else path))
        if _is_twin(path):
            as_twin(file)
        for name, value in zip(self.parameters["parameter"], self.parameters["fitted"], strict=True):
            file["parameters"][name]["value"] = float(value)
        return tomlkit.dumps(file)


def calibrate(model: ModelLike, *, replicates: int = REPLICATES, seed: int = SEED, jobs: int = 1) -> Calibration:
    """Refit the parameters that have a prior in a model's own file. Those of its base stay as they are.

    ``NAME`` is fitted to every readable simulated cell, and ``NAME-holdout`` to the calibration cells alone. A user's
    file follows its base, and one with no base keeps to the calibration cells. A shipped variant with no fitted
    parameter of its own is refitted through its base. A held-out fit leaves at its prior whatever the calibration cells
    cannot identify. Nothing is written.
    """
    check_options(replicates, seed)
    model = models.model(model)
    while model.path.parent == FILES.folder and not _has_priors(model.path) and (base := _base(model.path)):
        model = models.model(base.stem)
    problem = pose(model, seed)
    usable = min(replicates, MAX_REPLICATES // fitting.MORE)
    free = fitting.identifiable(problem, _SMOOTHER * usable, jobs) if _held_out(model.path) else problem
    values = free.values(fitting.fit(free, usable, jobs).position) if len(free.priors) else {}
    return result(model, problem, values, replicates)


def pose(model: Model, seed: int = SEED) -> fitting.Problem:
    """Gather a model's priors, the cells that it may see, and the variants that are fitted along with it."""
    own = FILES.read_own(model.path)
    priors = _priors(model, own["parameters"])
    subjects = {_stands_for(model.path): (model, frozenset[str]())}
    for name in own.get("calibrate_with", []):
        other = models.model(name)
        kept = _overridden(other.path, model.path)
        if _held_out(model.path) and other.path.parent == FILES.folder:
            other = models.model(working(other.name) + HELD_OUT)
        subjects[_stands_for(other.path)] = other, kept
    cells = fitted_cells(subjects, ["calibration"] if _held_out(model.path) else SIMULATED)
    if not cells:
        raise InputError(f"No published cell is set aside to calibrate {model.name}.")
    return fitting.Problem(priors, cells, subjects, seed)


def result(model: Model, problem: fitting.Problem, found: Mapping[str, float], replicates: int) -> Calibration:
    """Round the values found, give the other parameters their priors, and set all beside the file's values."""
    values: dict[str, Any] = _rounded({**problem.values(np.zeros(len(problem.priors))), **found})
    fitted = replace(models.model(model, label=model.label, **values), details=model.details)
    table = problem.priors.assign(shipped=[model.parameters[name] for name in values], fitted=list(values.values()))
    ours = [value for value, _ in problem.regenerate(problem.position(values), replicates)]
    errors = [target.error(value) for target, value in zip(problem.targets, ours, strict=True)]
    cells = pd.DataFrame(problem.cells).assign(regenerated=ours, error=errors)
    return Calibration(
        fitted,
        table.reset_index()[["parameter", "prior", "shipped", "fitted", *_EDGES]],
        cells[["table", "row_group", "row", "column", "part", "published", "regenerated", "error"]],
        _held_out(model.path),
        tuple(name for name in values if name not in found),
    )


def ensemble(model: ModelLike, members: int = MEMBERS, replicates: int = REPLICATES, seed: int = SEED) -> pd.DataFrame:
    """Return other fits that the documents allow, a row for each.

    Each starts from the model, and is refitted to cells and priors that are moved at random within their errors.
    """
    model = models.model(model)
    problem = pose(model, seed)
    position = problem.position(model.parameters)
    misses = problem.misses(position, replicates)
    slopes = problem.derivatives(position, misses, replicates, jobs=1)
    # What is particular to these few replicates is taken out, so that the members lie around the model.
    with np.errstate(invalid="ignore"):
        luck = misses - problem.misses(position, min(fitting.MORE * replicates, MAX_REPLICATES))
    luck = np.nan_to_num(luck, posinf=0, neginf=0)
    start = fitting.Solution(position, problem.scales(position, replicates), slopes)
    random, fits = np.random.default_rng(seed), []
    for _ in range(members):
        shift = luck + start.scales / problem.weights * random.standard_normal(len(problem.cells))
        centre = random.standard_normal(len(position))
        near = fitting.descend(problem, start, replicates, shift=shift, centre=centre)
        fits.append(_rounded(problem.values(near.position)))
    return pd.DataFrame(fits)


def calibration_cells(names: list[str]) -> list[Cell]:
    """Return the cells that these models' twins are fitted to."""
    return fitted_cells(names, ["calibration"])


def ship(fit: Calibration) -> None:
    """Write a fit into the shipped model's own file."""
    path = fit.model.path
    file: Any = tomlkit.parse(read_text(path) if _is_twin(path) else fit.toml())
    if _is_twin(path):
        file["parameters"] = dict(zip(fit.parameters["parameter"], map(float, fit.parameters["fitted"]), strict=True))
    write_atomic(path, tomlkit.dumps(file))


def _rounded(values: Mapping[str, float]) -> dict[str, float]:
    return {name: float(f"{value:.{FIGURES}g}") for name, value in values.items()}


def _is_twin(path: Path) -> bool:
    return path.parent == FILES.folder and path.stem.endswith(HELD_OUT)


def _held_out(path: Path) -> bool:
    if path.parent == FILES.folder:
        return _is_twin(path)
    base = _base(path)
    return base is None or _held_out(base)


def _priors(model: Model, entries: Mapping[str, Mapping[str, Any]]) -> pd.DataFrame:
    rows = {}
    for name, entry in entries.items():
        if "prior" not in entry:
            continue
        try:
            prior, sd, (lower, upper) = float(entry["prior"]), float(entry["sd"]), map(float, entry["bounds"])
            usable = sd > 0 and lower <= prior <= upper and lower < upper
        except (KeyError, TypeError, ValueError):
            usable = False
        if not usable:
            raise InputError(f"{model.path}: to be fitted, {name} needs an sd above 0 and bounds around its prior.")
        rows[name] = prior, sd, lower, upper
    if not rows:
        base = FILES.read_own(model.path).get("base")
        advice = f" Its values come from {base}: calibrate that." if base else ""
        raise InputError(f"No parameter in the file of {model.name} has a prior, so there is nothing to fit.{advice}")
    return pd.DataFrame.from_dict(rows, orient="index", columns=["prior", "sd", *_EDGES]).rename_axis("parameter")


def _has_priors(path: Path) -> bool:
    return any("prior" in entry for entry in FILES.read_own(path)["parameters"].values())


def _base(path: Path) -> Path | None:
    base = FILES.read_own(path).get("base")
    return FILES.locate(base, path.parent) if base else None


def _stands_for(path: Path) -> str:
    """Name the shipped model whose published cells a file answers to: the one that it names, or else its base's."""
    own = FILES.read_own(path)
    if name := own.get("stands_for") or _copied_before_stands_for(own):
        return working(FILES.locate(name).stem)
    if base := _base(path):
        return _stands_for(base)
    raise InputError(f'{path} does not say which published cells to fit. Add a line such as stands_for = "omp18".')


def _copied_before_stands_for(own: Mapping[str, Any]) -> str | None:
    """Recognise a copy of a shipped file from release 1.0 or 1.1, which had no ``stands_for``.

    A whole model is known by its document. The copy of a variant has only its base and label to be known by.
    """
    marks = ("base", "label") if "base" in own else ("base", "document")
    shipped = (FILES.read_own(FILES.locate(name)) for name in FILES.names())
    return next((each["stands_for"] for each in shipped if all(each.get(key) == own.get(key) for key in marks)), None)


def _overridden(path: Path | None, ancestor: Path) -> frozenset[str]:
    """Return the parameters that a file and its bases set, short of the file being fitted."""
    if path is None or working(path.stem) == _stands_for(ancestor):
        return frozenset()
    return frozenset(FILES.read_own(path)["parameters"]) | _overridden(_base(path), ancestor)


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        if argument in ENSEMBLES.names():
            listed: Any = tomlkit.parse(read_text(ENSEMBLES.locate(argument)))
            listed["parameters"] = ensemble(listed["base"]).to_dict("list")
            write_atomic(ENSEMBLES.locate(argument), tomlkit.dumps(listed))
            continue
        ship(done := calibrate(argument))
        print(done.parameters.to_string(index=False))
        print(f"{argument}: the median error of {len(done.cells)} cells is {done.median_error:.1%}")
        print(f"{len(done.unidentified)} of its {len(done.parameters)} parameters keep their priors")
