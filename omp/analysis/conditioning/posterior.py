"""The posterior of a stock's parameters and of its biomass in every year."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from omp.analysis.conditioning import sampler
from omp.analysis.conditioning.likelihood import Likelihood, Observed, Sets
from omp.analysis.conditioning.priors import Prior
from omp.core.records import Array
from omp.errors import InputError
from omp.models.stock.series import Series

#: The parameters of the stock itself. Each index adds an SD and a catchability.
DYNAMICS = ("r", "capacity", "shape", "start_depletion", "process_sd")
#: The fewest effective draws aimed at. A wide posterior is given more.
LEAST = 4000
#: However vague a prior is, it ends this far from its median's logarithm, so that no draw overflows.
REACH = 100
#: The step by which a slope is measured, in the search for the mode.
NUDGE = 1e-6


class Posterior:
    """The density over points. A point holds each free parameter's logarithm, then each index's level.

    A parameter is measured from its prior's median, and an index from its own mean, so no unit reaches the sampler.
    """

    def __init__(self, series: Series, priors: Mapping[str, Prior]) -> None:
        self.series = series
        self.catches = np.array(list(series.by_year("catch").values()))
        self.indices, self.scales = [], []
        for name in series.indices:
            index, variances = series.by_year(name), series.variances(name)
            if not priors["index_sd"].median and not variances.all():
                raise InputError(f"index_sd can be 0 only if every index has CVs above 0, and {name} does not.")
            logs = np.log(list(index.values()))
            self.indices.append(Observed(np.array(list(index)) - series.years[0], logs - logs.mean(), variances))
            self.scales.append(logs.mean())
        each = [*(priors[name] for name in DYNAMICS), *(priors["index_sd"] for _ in self.indices)]
        self.medians, log_sds = np.array(each, dtype=float).T
        self.free, self.log_sds = log_sds > 0, log_sds[log_sds > 0]

    def _sets(self, points: Array) -> Sets:
        logs, levels = np.split(points, [len(self.log_sds)])
        values = np.repeat(self.medians[:, None], points.shape[1], axis=1)
        values[self.free] *= np.exp(logs)
        r, capacity, shape, start_depletion, process_sd = values[: len(DYNAMICS)]
        return Sets(r, capacity, shape, start_depletion, process_sd, values[len(DYNAMICS) :], levels)

    def density(self, points: Array, rng: np.random.Generator | None = None) -> tuple[Array, Array]:
        """Return each point's log-density and a path: one drawn at random, or without ``rng`` the likeliest."""
        size = len(self.catches), points.shape[1]
        with np.errstate(all="ignore"):  # a point far out in a tail may overflow, and then has no weight
            likelihood = Likelihood(self.catches, self.indices, self._sets(points))
            logs, paths = likelihood.weigh(rng.standard_normal(size) if rng else np.zeros(size))
            logs -= ((points[: len(self.log_sds)] / self.log_sds[:, None]) ** 2).sum(axis=0) / 2
        return np.where(np.isfinite(logs) & (np.abs(points) < REACH).all(axis=0), logs, -np.inf), paths

    def sample(self, draws: int, rng: np.random.Generator) -> sampler.Sample:
        """Sample it, starting from the priors and from levels that put the stock at half its capacity."""
        centre = np.concatenate([np.zeros(len(self.log_sds)), self._offsets() + np.log(2)])
        scale = np.diag([*np.minimum(self.log_sds, 1) ** 2, *(0.1 / len(index.rows) for index in self.indices)])
        scale[len(self.log_sds) :, len(self.log_sds) :] += 0.4  # the levels rise and fall together
        return sampler.sample(lambda points: self.density(points, rng), centre, scale, max(LEAST, 2 * draws), rng)

    def _offsets(self) -> Array:
        """Line up indices that cover different years, by fitting an effect of the year and one of the index."""
        logs = pd.DataFrame([pd.Series(index.logs, index.rows) for index in self.indices]).to_numpy()
        offsets = np.zeros((len(logs), 1))
        for _ in range(20):
            offsets = np.nanmean(logs - np.nanmean(logs - offsets, axis=0), axis=1, keepdims=True)
        return offsets[:, 0]

    def mode(self, sample: sampler.Sample) -> tuple[Array, Array]:
        """Climb from the sample's likeliest point to the peak, and return that as a column, with its path."""
        tried = sample.points[:, :: len(sample.log_weights) // sampler.BATCH + 1]
        # Steps are scaled to the highest points alone, since a vague prior may spread the rest over a vast plain.
        highest = tried[:, np.argsort(self.density(tried)[0])[-400:]]
        scale = sampler.moments(highest, np.ones(highest.shape[1]))[1]
        start, root = highest[:, -1:], np.linalg.cholesky(scale + 1e-10 * np.eye(len(scale)))
        nudges = NUDGE * np.hstack([np.zeros_like(start), np.eye(len(start)), -np.eye(len(start))])

        def depth_and_slope(steps: Array) -> tuple[float, Array]:
            depths = np.minimum(-self.density(start + root @ (steps[:, None] + nudges))[0], 1e30)
            ahead, behind = np.split(depths[1:], 2)
            return depths[0], (ahead - behind) / (2 * NUDGE)

        found = minimize(depth_and_slope, np.zeros(len(start)), jac=True, options={"gtol": 1e-4, "maxiter": 100})
        peak = start + root @ found.x[:, None]
        return peak, self.density(peak)[1]

    def columns(self, points: Array, paths: Array) -> dict[str, Array]:
        """Return the columns of a table of draws, in the sheet's units. ``paths`` may be only the last years."""
        sets = self._sets(points)
        columns = {name: getattr(sets, name) for name in DYNAMICS}
        for name, scale, level, sd in zip(self.series.indices, self.scales, sets.level, sets.index_sd, strict=True):
            columns |= {f"q_{name}": np.exp(level + scale) / sets.capacity, f"index_sd_{name}": sd}
        years, biomass = self.series.years[-len(paths) :], sets.capacity * np.exp(paths)
        return columns | {f"biomass_{year}": row for year, row in zip(years, biomass, strict=True)}
