"""Weigh each draw of a model by the real observations, and resample."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from omp.core.observables import Observable
from omp.core.records import Array
from omp.models.replay import Inherited

#: A draw must yield this share of a real catch. The models' fleets are too simple to ask for all of it.
TAKEN = 0.9


class Weighed(NamedTuple):
    """One observation against every draw."""

    log_likelihood: Array
    #: The model's chance of a value as far out, on the same side.
    tail: float


def survey(noise: Inherited, year: int, about: Observable, value: float) -> Weighed | None:
    """Weigh a real survey, unless the model makes none with an error, or it only sets the scale of an index."""
    expected = noise.expected.get(about.variable, {}).get(year)
    if expected is None or not np.all(expected.sd):
        return None
    median, sd, besides = expected
    if about.relative:  # With a flat prior, the log of the scale is normal about the mean of the earlier residuals.
        if not (earlier := noise.residuals(about.variable, year)):
            return None
        median, sd = median * np.exp(np.mean(earlier, axis=0)), sd * np.sqrt(1 + 1 / len(earlier))
    rest = np.broadcast_to(value - besides, noise.replicates)
    with np.errstate(divide="ignore", invalid="ignore"):
        score = np.where(rest > 0, np.log(rest / median) / sd, -np.inf)
        log_likelihood = np.where(np.isfinite(score), -(score**2) / 2 - np.log(sd * rest), -np.inf)
    return Weighed(log_likelihood, float(min(np.nanmean(ndtr(score)), np.nanmean(ndtr(-score)))))


def catch(taken: Array, value: float) -> Weighed:
    """Rule out the draws that have too few fish for a real catch."""
    enough = taken >= TAKEN * value
    return Weighed(np.where(enough, 0.0, -np.inf), float(enough.mean()))


def normalised(log_likelihood: Array) -> Array:
    """Return weights that add up to 1, or zeros if no draw is possible."""
    if not np.isfinite(best := log_likelihood.max()):
        return np.zeros_like(log_likelihood)
    relative = np.exp(log_likelihood - best)
    return relative / relative.sum()


def effective(weights: Array) -> float:
    """Return the number of equal weights that would be as precise."""
    return float(weights.sum() ** 2 / np.sum(weights**2)) if weights.any() else 0.0


def variety(ancestors: Array) -> float:
    """Return the effective number of different ancestors."""
    return effective(np.bincount(ancestors))


def resampled(ancestors: Mapping[int, Array], weights: Array, random: np.random.Generator) -> dict[int, Array]:
    """Choose draws in proportion to their weights. They come in a random order, so the first are a fair sample."""
    places = (random.random() + random.permutation(len(weights))) / len(weights)
    edges = np.cumsum(weights)
    chosen = np.searchsorted(edges / edges[-1], places, side="right")
    return {year: row[chosen] for year, row in ancestors.items()}
