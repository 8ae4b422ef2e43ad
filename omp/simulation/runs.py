"""The result of a simulation: its trajectories, and the statistics that summarise them."""

from __future__ import annotations

import copy
import re
from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from omp.core.records import Array
from omp.errors import InputError
from omp.simulation import statistics
from omp.simulation.statistics.estimates import Estimate, summarise
from omp.simulation.statistics.own import OwnStatistic
from omp.simulation.trajectories import MAX_KEPT, Trajectories

Years = int | str | tuple[int, int] | None


class Measured(NamedTuple):
    """A statistic's values, with all that is needed to summarise them."""

    samples: Array
    summary: str
    years: range
    event: Hashable
    #: Why there may be no value.
    undefined: str

    def estimate(self) -> Estimate:
        """Summarise the values."""
        found = summarise(self.samples, self.summary, self.years, self.event)
        if found.value != found.value:
            found.note = self.undefined
        return found


class Run(Trajectories):
    """One procedure on one operating model. ``run["sardine_catch"]`` is an array of years by replicates."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        #: Statistics already worked out, by name and years.
        self._samples: dict[tuple[str, range | None], Array] = {}

    def samples(self, statistic: str) -> Array:
        """Return a statistic in each replicate, or in each year and replicate. NaN is where it does not apply."""
        self._span_was_read = True
        if isinstance(statistic, OwnStatistic):
            view = copy.copy(self)
            view._span_was_read = False
            values = statistic.of(view)
            if self.windowed and not view._span_was_read:
                raise InputError(f"{statistic} ignores the years asked for. Its function should read run.over(NAME).")
            return values
        key = statistic, self._span if self.windowed else None
        if (values := self._samples.get(key)) is None:
            values = statistics.evaluate(self, statistic).view()
            values.flags.writeable = False
            if self.replicates <= MAX_KEPT:
                self._samples[key] = values
        return values

    def estimate(
        self, statistic: str, summary: str | None = None, years: Years = None, subset: str | None = None
    ) -> Estimate:
        """Summarise a statistic: by its mean, its median, or a percentile such as ``"p20"``.

        The difference or ratio of two estimates from one seed has the small error of a paired comparison.
        """
        return self._measured(statistic, summary, years, subset).estimate()

    def _measured(
        self, statistic: str, summary: str | None = None, years: Years = None, subset: str | None = None
    ) -> Measured:
        run = self.during(*span(years)) if years else self
        samples, about = run.samples(statistic), statistics.describe(self.model.declared, statistic)
        event = about.probability
        if isinstance(statistic, OwnStatistic):
            event = not about.unit and bool(np.isin(samples[~np.isnan(samples)], (0, 1)).all())
        if subset:
            samples = np.where(statistics.select(run, subset), samples, np.nan)
        return Measured(samples, summary or about.summary, run._span, self._outcome if event else None, about.undefined)

    @cached_property
    def _outcome(self) -> Hashable:
        """A value that is equal for runs that came to the same end, however their procedures were written."""
        last, history = self._fishery.years[-1], self._fishery.history
        rows = (rows.get(last, 0.0) for name, rows in history.items() if name not in self.procedure.rule.steps)
        return tuple(float(np.sum(row[self._candidate] if np.ndim(row) == 2 else row)) for row in rows if np.ndim(row))

    def statistics(self, names: str | Iterable[str] | None = None) -> pd.DataFrame:
        """Tabulate performance statistics, each with its Monte Carlo standard error.

        ``attrs["notes"]`` says why any has no value, and what else a reader should know of the run.
        """
        records, reasons = [], dict[str, str]()
        for name in statistics.defaults(self) if names is None else statistics.listed(names):
            estimate, about = self.estimate(name), statistics.describe(self.model.declared, name)
            records.append((str(name), about.label, about.unit, about.summary, estimate.value, estimate.standard_error))
            reasons[name] = estimate.note
        frame = pd.DataFrame(records, columns=["statistic", "label", "unit", "summary", "value", "standard_error"])
        frame.attrs["notes"] = [*self.notes, *without_value(reasons)]
        return frame


def without_value(reasons: dict[str, str], where: str = "") -> list[str]:
    """Make a note for each reason, naming the statistics that have no value because of it."""
    return [
        f"No value for {', '.join(name for name in reasons if reasons[name] == reason)}{where}: {reason}."
        for reason in dict.fromkeys(reasons.values())
        if reason
    ]


def span(years: int | str | tuple[int, int]) -> tuple[int, int]:
    """Read a year, or a first and a last."""
    if isinstance(years, tuple) and len(years) in (1, 2) and all(isinstance(each, int | np.integer) for each in years):
        return years[0], years[-1]
    if match := re.fullmatch(r"\s*(\d{4})\s*(?:[-–]\s*(\d{4})\s*)?", str(years)):
        return int(match[1]), int(match[2] or match[1])
    raise InputError(f"years is {years!r}, but it should read like 2020 or 2011-2020.")
