"""Least squares on simulated cells.

A position is each parameter's distance from its prior, in prior standard deviations, and is itself that parameter's
residual. A cell's residual is its miss over its scale, which joins its noise to a quarter of its tolerance.
"""

import warnings
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import qr
from scipy.optimize import least_squares

from omp import models
from omp.core.parallel import run_all
from omp.core.records import Array
from omp.models import Model
from omp.reproduction.agreement import Target
from omp.reproduction.study import IDENTITY, Cell, Study, values_once

#: The step for derivatives, in prior standard deviations. Percentiles and risks are rough on a finer scale.
STEP = 0.2
#: The most steps in each of the two searches, and in the refinement.
SEARCH, REFINE = 7, 6
#: The refinement takes this many times the replicates, since a small error in a risk is a large one in a tuned β.
MORE = 16
#: A residual grows ever more slowly beyond this, so that a cell which the model cannot meet does not bend the others.
_KNEE = 4.0
_NO_NUMBER = 12.0  # the residual of a cell for which the model gives none


@dataclass(frozen=True)
class Problem:
    """The cells to meet, and the models that the parameters reach."""

    #: A row for each parameter: prior, sd, lower and upper.
    priors: pd.DataFrame
    cells: list[Cell]
    #: For each name in the cells: the model that answers to it, and the parameters that it sets for itself.
    subjects: Mapping[str, tuple[Model, frozenset[str]]]
    seed: int

    @cached_property
    def weights(self) -> Array:
        """The declared weights. The years of one series are far from independent, and count as their number's root."""
        series = [tuple(cell[c] for c in IDENTITY if c != "years") for cell in self.cells]
        counts = Counter(series)
        return np.array([float(c["weight"] or 1) / counts[s] ** 0.25 for c, s in zip(self.cells, series, strict=True)])

    @cached_property
    def targets(self) -> list[Target]:
        """Return each cell's printed number and tolerance."""
        return list(map(Study().target, self.cells))

    @cached_property
    def bounds(self) -> tuple[Array, Array]:
        """Return the lowest and the highest position."""
        return self.position(self.priors["lower"]), self.position(self.priors["upper"])

    def position(self, values: Any) -> Array:
        """Return the position of these values of the parameters, by name."""
        return np.array([(values[row.Index] - row.prior) / row.sd for row in self.priors.itertuples()])

    def values(self, position: Array) -> dict[str, float]:
        """Return the parameters at a position."""
        values = self.priors["prior"] + self.priors["sd"] * position
        return {str(k): float(v) for k, v in values.clip(self.priors["lower"], self.priors["upper"]).items()}

    def subjects_at(self, position: Array) -> dict[str, tuple[Model, frozenset[str]]]:
        """Return the subjects with the values of a position, apart from those that each sets for itself."""
        values: dict[str, Any] = self.values(position)
        return {
            name: (models.model(model, **{k: v for k, v in values.items() if k not in kept}), kept)
            for name, (model, kept) in self.subjects.items()
        }

    def regenerate(self, position: Array, replicates: int, *, error: bool = False) -> list[tuple[float, float]]:
        """Return each cell's value at a position, and if asked its standard error."""
        changed = {name: model for name, (model, _) in self.subjects_at(position).items()}
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # of values that the search only tries
            return values_once(replicates, self.seed, {}, changed, self.cells, error)

    def misses(self, position: Array, replicates: int) -> Array:
        """Return ours minus the published value, for each cell."""
        ours = self.regenerate(position, replicates)
        return np.array([target.miss(value) for target, (value, _) in zip(self.targets, ours, strict=True)])

    def scales(self, position: Array, replicates: int) -> Array:
        """Return each cell's scale. A probability's tolerance is halved, because 0.02 is too coarse for a risk."""
        errors = [error for _, error in self.regenerate(position, replicates, error=True)]
        noise = [target.noise(error, replicates) for target, error in zip(self.targets, errors, strict=True)]
        tolerance = np.array([max(t.share * abs(t.value), t.unit, t.floor / 2) for t in self.targets])
        return np.hypot(np.minimum(noise, tolerance), tolerance / 4)

    def residuals(self, misses: Array, scales: Array) -> Array:
        """Return the cells' weighted residuals."""
        return self.weights * np.where(np.isfinite(misses), _KNEE * np.arcsinh(misses / scales / _KNEE), _NO_NUMBER)

    def derivatives(self, position: Array, misses: Array, replicates: int, jobs: int) -> Array:
        """Return how each miss changes with each parameter, shaped (cells, parameters)."""
        lower, upper = self.bounds
        steps = np.minimum(STEP, (upper - lower) / 2)
        steps = np.where(position + steps > upper, -steps, steps)
        work = partial(self.misses, replicates=replicates)
        moved = np.array(run_all(work, list(position + np.diag(steps)), jobs=jobs, description="Calibrating"))
        with np.errstate(invalid="ignore"):
            return np.nan_to_num((moved - misses).T / steps, posinf=0, neginf=0)


@dataclass(frozen=True)
class Solution:
    """Where a fit stands, with the cells' scales and the derivatives that it last used."""

    position: Array
    scales: Array
    derivatives: Array = None


def identifiable(problem: Problem, replicates: int, jobs: int = 1) -> Problem:
    """Leave at its prior each parameter that the cells cannot identify, and return the problem of fitting the others.

    At the priors, a pivoted QR decomposition takes the parameters one by one: next is the one that moves the scaled
    cells most in ways that those already taken cannot. It is identified if one prior deviation so moves them by more
    than 1, for then the cells say more about it than its prior does. So there are never more parameters than cells.
    """
    priors = np.zeros(len(problem.priors))
    slopes = problem.derivatives(priors, problem.misses(priors, replicates), replicates, jobs)
    factors = np.nan_to_num(problem.weights / problem.scales(priors, replicates))
    triangle, order = qr(factors[:, None] * slopes, mode="r", pivoting=True)
    identified = np.sort(order[: np.sum(np.abs(triangle.diagonal()) > 1)])
    return replace(problem, priors=problem.priors.iloc[identified], subjects=problem.subjects_at(priors))


def fit(problem: Problem, replicates: int, jobs: int = 1) -> Solution:
    """Search twice with half of the replicates, starting at the priors, and then refine with many more.

    The noise in a cell depends on the model, so each search takes the scales afresh. The refinement keeps the last
    derivatives, and removes most of what was particular to the search's random numbers.
    """
    few = max(replicates // 2, 2)
    solution = Solution(np.zeros(len(problem.priors)), None)
    for _ in range(2):
        solution = descend(problem, Solution(solution.position, problem.scales(solution.position, few)), few, jobs)
    return descend(problem, solution, MORE * replicates)


def descend(
    problem: Problem, start: Solution, replicates: int, jobs: int = 1, shift: Array = 0.0, centre: Array = 0.0
) -> Solution:
    """Take some steps downhill, with the start's derivatives if it has any, and otherwise with new ones at each step.

    ``shift`` is added to the published values, and ``centre`` is the position that the priors pull toward.
    """
    seen: dict[bytes, Array] = {}
    slopes = start.derivatives
    # The solver's first trust region is as wide as its start is long. Starting it from ones allows a step of about
    # one prior deviation in each parameter.
    origin = start.position - 1

    def misses(x: Array) -> Array:
        if x.tobytes() not in seen:
            seen[x.tobytes()] = problem.misses(origin + x, replicates)
        return seen[x.tobytes()]

    def residuals(x: Array) -> Array:
        return np.concatenate([problem.residuals(misses(x) - shift, start.scales), origin + x - centre])

    def jacobian(x: Array) -> Array:
        nonlocal slopes
        if start.derivatives is None:
            slopes = problem.derivatives(origin + x, misses(x), replicates, jobs)
        factors = np.nan_to_num(problem.weights / np.hypot(start.scales, (misses(x) - shift) / _KNEE))
        return np.vstack([factors[:, None] * slopes, np.eye(len(x))])

    lower, upper = (edge - origin for edge in problem.bounds)
    steps = SEARCH if start.derivatives is None else REFINE
    first = np.clip(1.0, lower, upper)
    found = least_squares(residuals, first, jacobian, bounds=(lower, upper), ftol=2e-3, xtol=1e-3, max_nfev=steps)
    return Solution(origin + found.x, start.scales, slopes)
