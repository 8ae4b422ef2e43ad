"""What happened in a simulation: each variable, in each year and replicate."""

import copy
from collections.abc import Iterable
from typing import Self

import numpy as np
import pandas as pd

from omp.core.records import Array
from omp.errors import InputError, unknown
from omp.models import Model
from omp.models.base import Fishery
from omp.rules.procedures import Procedure
from omp.simulation.blocks import Joined

LAYOUTS = ("wide", "long")
#: Above so many replicates, what can be worked out again is not kept.
MAX_KEPT = 20_000


class Trajectories:
    """One procedure on one operating model. ``run["sardine_catch"]`` is an array of years by replicates."""

    def __init__(self, procedure: Procedure, model: Model, fishery: Fishery | Joined, candidate: int = 0) -> None:
        self.procedure, self.model = procedure, model
        self.replicates, self.seed = fishery.noise.replicates, fishery.noise.seed
        #: Every simulated year, including those before the procedure starts.
        self.years = np.array(fishery.years)
        self._fishery, self._candidate = fishery, candidate
        self._span = fishery.window
        #: Whether the years were asked for, and are not simply the model's own.
        self.windowed = False
        #: What a reader of the results should know.
        self.notes = list(fishery.notes)
        self._arrays: dict[str, Array] = {}
        #: Whether anything has asked which years the statistics cover.
        self._span_was_read = False

    def __repr__(self) -> str:
        return f"<run of {self.procedure.label} on {self.model.label}: {self.replicates} replicates, seed {self.seed}>"

    @property
    def window(self) -> Array:
        """Mark which of ``years`` the statistics cover."""
        self._span_was_read = True
        return (self.years >= self._span.start) & (self.years < self._span.stop)

    @property
    def first_advice_year(self) -> int:
        """Return the first year whose limits the procedure sets."""
        return self._fishery.advice_years.start

    @property
    def variables(self) -> list[str]:
        """List the names that have a value for each year and replicate."""
        return [*self._fishery.history, *self._fishery.derived]

    def __contains__(self, name: str) -> bool:
        return name in self._fishery.history or name in self._fishery.derived or name in self._fishery.constants

    def __getitem__(self, name: str) -> Array:
        if (values := self._arrays.get(name)) is None:
            values = self._assemble(name)
            values.flags.writeable = False
            if self.replicates <= MAX_KEPT or name not in self._fishery.derived:
                self._arrays[name] = values
        return values

    def _assemble(self, name: str) -> Array:
        fishery = self._fishery
        if name in fishery.history:
            values, rows = np.empty((len(self.years), self.replicates)), fishery.history[name]
            for position, year in enumerate(fishery.years):
                row = rows.get(year, np.nan)
                dimensions = getattr(row, "ndim", 0)
                values[position] = row[self._candidate] if dimensions == 2 else row
                if dimensions == 1 and self.replicates > MAX_KEPT:
                    rows[year] = values[position]  # so that the row is not held twice
            return values
        if name in fishery.derived:
            return np.asarray(fishery.derived[name](self), dtype=float)
        if name in fishery.constants:
            return np.broadcast_to(fishery.constants[name], self.replicates)
        raise unknown("variable", name, [*self.variables, *fishery.constants])

    def over(self, name: str) -> Array:
        """Return a variable in the years that the statistics cover."""
        values, first = self[name], self._fishery.years.start
        self._span_was_read = True
        return values if values.ndim == 1 else values[self._span.start - first : self._span.stop - first]

    def during(self, first: int, last: int | None = None) -> Self:
        """Return the same run, with statistics that cover these years."""
        last, years = first if last is None else last, self._fishery.years
        if not years[0] <= first <= last <= years[-1]:
            asked = str(first) if first == last else f"{first} to {last}"
            raise InputError(f"Model {self.model.name} covers {years[0]} to {years[-1]}, not {asked}.")
        view = copy.copy(self)
        view._span, view.windowed = range(first, last + 1), True
        return view

    def trajectories(self, names: str | Iterable[str] | None = None, layout: str = "wide") -> pd.DataFrame:
        """Tabulate the variables, with a row for each replicate and year. Replicates count from 1.

        The ``"long"`` layout has a row for each variable too, and FLR's columns: ``om``, ``mp``, ``qname``, ``year``,
        ``iter``, ``data`` and ``units``.
        """
        if layout not in LAYOUTS:
            raise unknown("layout", layout, LAYOUTS)
        shape = len(self.years), self.replicates
        names = [names] if isinstance(names, str) else names
        replicate = np.repeat(np.arange(1, self.replicates + 1), len(self.years))
        year = np.tile(self.years, self.replicates)
        columns = {name: np.broadcast_to(self[name], shape).T.ravel() for name in names or self.variables}
        if layout == "wide":
            return pd.DataFrame({"replicate": replicate, "year": year} | columns)
        labels = {"om": self.model.label, "mp": self.procedure.label}
        units = {name: self.model.declared.variable(name).unit for name in columns}
        parts = [
            pd.DataFrame(labels | {"qname": name, "year": year, "iter": replicate, "data": data, "units": units[name]})
            for name, data in columns.items()
        ]
        return pd.concat(parts, ignore_index=True)
