"""Adaptive importance sampling from a mixture of t distributions. Points are the columns of an array."""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields

import numpy as np

from omp.core.records import Array
from omp.errors import InputError

BATCH = 4000
COMPONENTS = 5
#: The t distributions' degrees of freedom, beyond the number of dimensions.
FREEDOM = 2
#: The proposal is refitted to weights that are tempered until they leave this share of a batch effective.
TEMPERED = 0.1
#: The effective draws aimed at, for each unit of the largest variance. They give a 5% point a standard error of 0.01.
DRAWS_PER_VARIANCE = 45_000
#: After so many rounds that aim is lowered, in step with the time spent, and after so many the sampler stops.
PATIENCE, ROUNDS = 12, 70

#: For some points, the log-density and whatever should be kept with each.
Density = Callable[[Array], tuple[Array, Array]]


def effective(log_weights: Array) -> float:
    """Return the number of independent draws that weighted ones are worth, by Kish's formula."""
    weights = np.exp(log_weights - log_weights.max())
    return float(weights.sum() ** 2 / (weights**2).sum())


def moments(points: Array, weights: Array) -> tuple[Array, Array]:
    """Return the weighted mean and covariance."""
    # Here and below, einsum keeps these small products from waking BLAS's threads.
    mean = np.einsum("in,n->i", points, weights) / weights.sum()
    apart = points - mean[:, None]
    return mean, np.einsum("in,jn->ij", apart * weights, apart) / weights.sum()


@dataclass(frozen=True)
class Mixture:
    """The proposal. Each component has a share, a centre, and the Cholesky root of its scale."""

    shares: Array
    centres: Array
    roots: Array

    @property
    def freedom(self) -> int:
        """Return the degrees of freedom."""
        return int(FREEDOM + self.centres.shape[1])

    def draw(self, rng: np.random.Generator) -> Array:
        """Return a batch of points."""
        steps = rng.standard_normal((self.centres.shape[1], BATCH))
        steps /= np.sqrt(rng.chisquare(self.freedom, BATCH) / self.freedom)
        parts = np.split(steps, np.round(np.cumsum(self.shares)[:-1] * BATCH).astype(int), axis=1)
        pieces = zip(self.centres, self.roots, parts, strict=True)
        return np.hstack([centre[:, None] + np.einsum("ij,jn->in", root, part) for centre, root, part in pieces])

    def densities(self, points: Array) -> tuple[Array, Array]:
        """Return the log-density of each point, up to a constant, and each component's share in it."""
        logs = np.empty((len(self.shares), points.shape[1]))
        for row, share, centre, root in zip(logs, self.shares, self.centres, self.roots, strict=True):
            distance = (np.einsum("ij,jn->in", np.linalg.inv(root), points - centre[:, None]) ** 2).sum(axis=0)
            tail = (self.freedom + len(centre)) / 2 * np.log1p(distance / self.freedom)
            row[:] = math.log(share) - np.log(root.diagonal()).sum() - tail
        parts = np.exp(logs - logs.max(axis=0))
        return logs.max(axis=0) + np.log(parts.sum(axis=0)), parts / parts.sum(axis=0)

    def refitted(self, points: Array, log_weights: Array, membership: Array) -> "Mixture":
        """Take a step of expectation-maximisation. A component with few draws keeps near its old scale."""
        while effective(log_weights) < TEMPERED * np.isfinite(log_weights).sum():
            log_weights = 0.8 * log_weights
        weights = np.exp(log_weights - log_weights.max())
        counts = membership * weights * effective(log_weights) / weights.sum() + 1e-12
        inertia = len(points) ** 2 / 4
        centres, roots = [], []
        for count, root in zip(counts, self.roots, strict=True):
            centre, scale = moments(points, count)
            trust = count.sum() / (count.sum() + inertia)
            centres.append(centre)
            roots.append(np.linalg.cholesky(trust * scale + (1 - trust) * root @ root.T))
        shares = counts.sum(axis=1) / counts.sum() + 0.05
        return Mixture(shares / shares.sum(), np.array(centres), np.array(roots))


@dataclass(frozen=True)
class Sample:
    """Weighted points, with what the density gave for each."""

    points: Array
    extras: Array
    log_weights: Array

    @property
    def weights(self) -> Array:
        """Return weights that sum to one."""
        weights = np.exp(self.log_weights - self.log_weights.max())
        return weights / weights.sum()

    def resampled(self, count: int, rng: np.random.Generator) -> Array:
        """Choose draws of equal weight, by systematic resampling, and return their positions in a random order."""
        marks = (rng.random() + np.arange(count)) / count
        return rng.permutation(np.searchsorted(np.cumsum(self.weights)[:-1], marks))


def _thinned(batch: Sample, rng: np.random.Generator) -> Sample:
    """Save memory: a draw of less than half the mean weight is dropped, or by chance raised to it, without bias."""
    least = batch.log_weights.max() + math.log(0.5 / BATCH / batch.weights.max())
    kept = batch.log_weights - least > np.log(rng.random(BATCH))
    return Sample(batch.points[:, kept], batch.extras[:, kept], np.maximum(batch.log_weights[kept], least))


def sample(density: Density, centre: Array, scale: Array, least: int, rng: np.random.Generator) -> Sample:
    """Draw batches, refitting the proposal to each, until their tails are sure and they are worth ``least`` draws.

    Early batches, from a poor proposal, are left out wherever that raises the worth of the rest.
    """
    root = np.linalg.cholesky(scale)
    centres = centre + 0.5 * rng.standard_normal((COMPONENTS, len(centre))) @ root.T
    proposal = Mixture(np.full(COMPONENTS, 1 / COMPONENTS), centres, np.array([root] * COMPONENTS))
    batches: list[Sample] = []
    for rounds in range(1, ROUNDS + 1):
        points = proposal.draw(rng)
        (target, extras), (proposed, membership) = density(points), proposal.densities(points)
        if not np.isfinite(target).any():
            raise InputError("The model cannot produce these data anywhere near its priors. Check them, and the units.")
        batches.append(_thinned(Sample(points, extras, target - proposed), rng))
        worth = [effective(np.hstack([each.log_weights for each in batches[first:]])) for first in range(rounds)]
        variance = moments(batches[-1].points, batches[-1].weights)[1].max()
        if max(worth) >= max(least, DRAWS_PER_VARIANCE * min(variance, 0.5) * min(1, PATIENCE / rounds)):
            break
        proposal = proposal.refitted(points, target - proposed, membership)
    used = batches[int(np.argmax(worth)) :]
    return Sample(*(np.hstack([getattr(each, part.name) for each in used]) for part in fields(Sample)))
