"""The likelihood of the indices under the state-space production model, for many sets of parameters at once.

The biomass of each year is unknown, and has to be integrated out. For each set of parameters, the model is made linear
about its likeliest path, and a backward Kalman pass sums up what the later indices say of each year. One path is then
drawn forward through the true model, steered by those sums, and weighed by its exact density over the density with
which it was drawn. That weight is an unbiased estimate of the likelihood: a poor linearisation costs effective draws,
and does not bend the posterior.

Here a biomass is the logarithm of a share of capacity. Arrays are years by sets.
"""

from dataclasses import dataclass

import numpy as np

from omp.core.records import Array
from omp.models.stock.production import FLOOR, bend, growth

#: How often the likeliest path is improved before one is drawn.
REFINEMENTS = 2
#: The model is made linear as if a catch left at least this share of the stock, since at the floor it has no slope.
LEAST_LEFT = 0.05


@dataclass(frozen=True)
class Observed:
    """One index: the positions of its years, its logarithms, and the variances that its CVs give."""

    rows: Array
    logs: Array
    variances: Array


@dataclass(frozen=True)
class Sets:
    """Sets of parameters. ``index_sd`` and ``level``, the logarithm of q × capacity, have a row for each index."""

    r: Array
    capacity: Array
    shape: Array
    start_depletion: Array
    process_sd: Array
    index_sd: Array
    level: Array


class Likelihood:
    """The catches and indices, as some sets of parameters see them."""

    def __init__(self, catches: Array, indices: list[Observed], sets: Sets) -> None:
        self.sets, self.bend = sets, bend(sets.shape)
        self.catches = catches[:, None] / sets.capacity
        # In a year, the indices' log-density at a biomass x is a constant + pull × x − precision × x² / 2.
        self.precision, self.pull = np.zeros((2, len(catches) + 1, len(sets.r)))
        self.constant = np.zeros(len(sets.r))
        for index, sd, level in zip(indices, sets.index_sd, sets.level, strict=True):
            weight, seen = 1 / (index.variances[:, None] + sd**2), index.logs[:, None] - level
            self.precision[index.rows] += weight
            self.pull[index.rows] += weight * seen
            self.constant += (np.log(weight) - weight * seen**2).sum(axis=0) / 2
        self.seen = np.unique(np.concatenate([index.rows for index in indices]))

    def weigh(self, shocks: Array) -> tuple[Array, Array]:
        """Return each set's log-likelihood, and its path to the year after the last catch.

        ``shocks`` are standard normal. Zeros give the likeliest path, and Laplace's approximation.
        """
        path = self._first_guess()
        for _ in range(REFINEMENTS):
            path, _ = self._forward(*self._backward(path), np.zeros(len(self.catches)))
        precision, pull = self._backward(path)
        path, errors = self._forward(precision, pull, shocks)
        steering = shocks**2 - errors**2 - np.log1p(precision[1:] * self.sets.process_sd**2)
        fit = (self.pull - self.precision * path / 2) * path
        return self.constant + fit.sum(axis=0) + steering.sum(axis=0) / 2, path

    def _first_guess(self) -> Array:
        """Go straight from the start to the first index, follow the indices, and hold their level through any gap."""
        years = np.arange(len(self.pull))
        nearest = self.seen[np.abs(years[:, None] - self.seen).argmin(axis=1)]
        path, first = self.pull[nearest] / self.precision[nearest], self.seen[0]
        path[:first] = np.linspace(np.log(self.sets.start_depletion), path[first], first, endpoint=False)
        return path

    def _backward(self, path: Array) -> tuple[Array, Array]:
        """Return the precision and pull of each year's indices and all later ones, in the model made linear."""
        r, variance = self.sets.r, self.sets.process_sd**2
        precision, pull = self.precision.copy(), self.pull.copy()
        for year in range(len(self.catches) - 1, 0, -1):
            x = path[year]
            rate = growth(x, r, self.bend)
            left = np.maximum(1 + rate - self.catches[year] * np.exp(-x), LEAST_LEFT)
            slope = (1 - r + (1 + self.bend) * rate) / left
            intercept = np.log(left) + (1 - slope) * x
            passed = slope / (1 + precision[year + 1] * variance)
            precision[year] += passed * slope * precision[year + 1]
            pull[year] += passed * (pull[year + 1] - precision[year + 1] * intercept)
        return precision, pull

    def _forward(self, precision: Array, pull: Array, shocks: Array) -> tuple[Array, Array]:
        """Return a path through the true model, and its process errors in units of their SD."""
        sd = self.sets.process_sd
        path, errors = np.empty_like(pull), np.empty_like(self.catches)
        path[0] = np.log(self.sets.start_depletion)
        for year, catch in enumerate(self.catches):
            x = path[year]
            expected = np.log(np.maximum(np.exp(x) * (1 + growth(x, self.sets.r, self.bend)) - catch, FLOOR))
            free = 1 / (1 + precision[year + 1] * sd**2)
            errors[year] = free * sd * (pull[year + 1] - precision[year + 1] * expected) + np.sqrt(free) * shocks[year]
            path[year + 1] = expected + sd * errors[year]
        return path, errors
