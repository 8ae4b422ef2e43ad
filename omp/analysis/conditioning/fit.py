"""A stock's fit: the estimates, the operating model that is made of its draws, and what a reader should know of it."""

from __future__ import annotations

import io
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from omp.analysis.conditioning import priors, sampler
from omp.analysis.conditioning.posterior import DYNAMICS, Posterior
from omp.analysis.conditioning.priors import Prior
from omp.core.definitions import FORMAT
from omp.core.family import declared
from omp.core.records import Array, validated
from omp.core.resources import write_atomic
from omp.models import Model
from omp.models.stock import production
from omp.models.stock.series import Series

FEWEST_DRAWS = 1000


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The outcome of :func:`omp.condition`."""

    name: str
    series: Series
    #: The priors that the user chose. The others are the defaults.
    chosen: Mapping[str, Prior]
    seed: int
    #: A row for each quantity: its ``mode``, ``p5``, ``median`` and ``p95``.
    estimates: pd.DataFrame
    #: Draws of equal weight: the parameters, and the biomass at the start of each year.
    draws: pd.DataFrame
    #: How many of them the model keeps. The diagnostics need ``FEWEST_DRAWS``, however few that is.
    kept: int
    #: The number of independent draws that the weighted sample behind the estimates is worth.
    effective_draws: float
    #: What was assumed, and then the warnings, which are also listed alone.
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __repr__(self) -> str:
        return f"<fit to {self.name}: {self.effective_draws:.0f} effective draws, warnings: {len(self.warnings)}>"

    @property
    def priors(self) -> dict[str, Prior]:
        """Return every parameter's prior, as its median and log-SD. That of a fixed one is 0."""
        return priors.defaults(self.series) | dict(self.chosen)

    def path(self, quantity: str) -> Array:
        """Return biomass, depletion, biomass_to_msy or harvest_to_msy, as an array of years by draws."""
        return paths(self.series, {name: self.draws[name].to_numpy() for name in map(str, self.draws)})[quantity]

    def expected(self, index: str) -> Array:
        """Return an index as the fit expects it, without its error, as an array of years by draws."""
        return self.draws[f"q_{index}"].to_numpy() * self.path("biomass")

    def residuals(self, index: str) -> pd.Series[float]:
        """Return, by year, the logarithm of an index over the median of what the fit expects."""
        seen, expected = self.series.by_year(index), np.median(self.expected(index), axis=1)
        logs = np.log(list(seen.values())) - np.log(expected[np.array(list(seen)) - self.series.years[0]])
        return pd.Series(logs, index=list(seen), dtype=float)

    @cached_property
    def _tables(self) -> dict[str, str]:
        used = pd.DataFrame([(name, *prior) for name, prior in self.priors.items()], columns=["name", *Prior._fields])
        draws = io.StringIO()  # NumPy writes them several times as fast as pandas
        np.savetxt(draws, self.draws[: self.kept], "%.7g", ",", header=",".join(self.draws.columns), comments="")
        return {
            "priors": used.to_csv(index=False, lineterminator="\n"),
            "data": self.series.frame.to_csv(index=False, lineterminator="\n"),
            "draws": draws.getvalue(),
        }

    @cached_property
    def model(self) -> Model:
        """Return the operating model. Each of its replicates is one draw."""
        family = declared("stock")
        record = validated(family.parameters, self._tables, f"model {self.name}")
        return Model(self.name, self.name, "", family, record, {}, Path(f"{self.name}.toml"))

    def toml(self) -> str:
        """Return the model's file, which holds the priors, the data and the draws."""
        import tomlkit

        about = f"Fitted by omp condition with seed {self.seed}, from {self.effective_draws:.0f} effective draws."
        head = {"format": FORMAT, "family": "stock", "description": " ".join([about, *self.warnings])}
        tables = "".join(f"\n{name} = '''\n{text}'''\n" for name, text in self._tables.items())
        return f"{tomlkit.dumps(head)}\n[parameters]\n{tables}"

    def save(self, path: str | PathLike[str]) -> None:
        """Write the model's file, which ``omp.model`` and ``--model`` read."""
        write_atomic(Path(path), self.toml())

    def until(self, year: int) -> Fit:
        """Fit again as if in an earlier year: without any later catch or index, even in the default priors."""
        return fitted(self.name, self.series.until(year), self.chosen, self.kept, self.seed)


def paths(series: Series, columns: Mapping[str, Array]) -> dict[str, Array]:
    """Return the stock's state by draw, in the years that have a column. The harvest rate ends a year sooner."""
    biomass = np.array([columns[name] for year in series.years if (name := f"biomass_{year}") in columns])
    catches = np.array(list(series.by_year("catch").values()))[1 - len(biomass) :, None]
    depletion = biomass / columns["capacity"]
    return {
        "biomass": biomass,
        "depletion": depletion,
        "biomass_to_msy": depletion / production.msy_depletion(columns["shape"]),
        "harvest_to_msy": catches / biomass[:-1] / production.msy_harvest(columns["r"], columns["shape"]),
    }


def _quantities(series: Series, columns: Mapping[str, Array]) -> dict[str, Array]:
    found = {name: columns[name] for name in DYNAMICS}
    for name in ("index_sd", "q"):
        for index in series.indices:
            found[f"{name}_{index}" if len(series.indices) > 1 else name] = columns[f"{name}_{index}"]
    found["msy_biomass"] = columns["capacity"] * production.msy_depletion(columns["shape"])
    found["msy"] = found["msy_biomass"] * production.msy_harvest(columns["r"], columns["shape"])
    return found | {name: values[-1] for name, values in paths(series, columns).items()}


def fitted(name: str, series: Series, chosen: Mapping[str, Prior], draws: int, seed: int) -> Fit:
    """Sample the posterior and summarise it."""
    rng = np.random.default_rng(seed)
    posterior = Posterior(series, priors.defaults(series) | dict(chosen))
    sample = posterior.sample(draws, rng)
    columns = posterior.columns(sample.points, sample.extras[-2:])
    modes = _quantities(series, posterior.columns(*posterior.mode(sample)))
    rows = [
        (each, modes[each][0], *np.quantile(values, [0.05, 0.5, 0.95], weights=sample.weights, method="inverted_cdf"))
        for each, values in _quantities(series, columns).items()
    ]
    estimates = pd.DataFrame(rows, columns=["quantity", "mode", "p5", "median", "p95"])
    picked = sample.resampled(max(draws, FEWEST_DRAWS), rng)
    table = pd.DataFrame(posterior.columns(sample.points[:, picked], sample.extras[:, picked]))
    return Fit(name, series, chosen, seed, estimates, table, draws, sampler.effective(sample.log_weights))
