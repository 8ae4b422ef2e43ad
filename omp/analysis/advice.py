"""Catch limits from observations, with the working behind them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from omp.analysis import advice_notes
from omp.analysis.decisions import Batch, asked_for, decide, hooks, limits_of
from omp.core.quantities import INDEX, label
from omp.families.advice import Request
from omp.rules import procedures
from omp.rules.base import Trace
from omp.rules.history import defaults_of
from omp.rules.procedures import ProcedureLike
from omp.sheets.numbers import listed
from omp.sheets.sources import Data, Settings

#: How the first note starts when the observations allow no TAC at all.
NO_LIMIT = "No TAC can be worked out."
#: What stands in the place of an equation beside a value that the working starts from.
INPUT = "Input"
_TRACED_ROWS = 1000


def advise(
    procedure: ProcedureLike,
    data: Data | None = None,
    *,
    year: Any = None,
    reading: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    years_are: str | None = None,
    **inputs: Any,
) -> pd.DataFrame:
    """Return the catch limits that a procedure sets, in its family's unit, with a row for each case.

    Observations come from keywords (numbers or arrays), or from ``data``: a DataFrame, or the path of a CSV file or
    a workbook, of which ``sheet`` may name a worksheet. Rows are independent scenarios unless they have years; then a
    blank ``previous_...`` is carried from the year before, and ``year`` picks one row. A ``previous_...`` keyword
    belongs to that row, or else to the first. Where a rule reads series of indices, ``data`` is the history and
    ``year`` the year to advise on. Series that have the same labels are aligned by label.

    ``columns={heading: input}`` says what a column holds, and ``years_are`` whether a row's year is that of the
    ``"limit"`` or of its November ``"survey"``. ``result.attrs["columns"]`` lists the columns that were read.

    A limit that the inputs do not allow is NaN. ``result.attrs["notes"]`` says what it needs, and gives both values
    wherever the intended and printed readings differ. A procedure with a warning adds a ``warning`` column.

    >>> float(advise("omp18", sardine_biomass=800, previous_sardine_tac=65).loc[0, "sardine_tac"])
    99.2
    """
    result = worked(procedure, data, year=year, reading=reading, settings=Settings(sheet, columns, years_are), **inputs)
    frame, request = result.limits, result.request
    if isinstance(data, pd.DataFrame) and not request.chained and len(frame) == len(data) and request.history is None:
        frame.index = data.index
    return frame


def explain(
    procedure: ProcedureLike,
    data: Data | None = None,
    *,
    year: Any = None,
    reading: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    years_are: str | None = None,
    **inputs: Any,
) -> pd.DataFrame:
    """Return the working of :func:`advise`: last year's values, each equation that applied, and then each limit.

    The columns are ``equation`` (``"Input"`` for last year's values, and blank for a limit), ``quantity``, ``value``
    and ``constraint``, which says where a value came from or what set a limit. They follow ``year`` and ``scenario`` if
    those were given, and ``case`` if several rows share a year.
    """
    settings = Settings(sheet, columns, years_are)
    return worked(procedure, data, year=year, reading=reading, settings=settings, **inputs).working


def worked(
    procedure: ProcedureLike,
    data: Data | None = None,
    *,
    year: Any = None,
    reading: str | None = None,
    settings: Settings | None = None,
    **inputs: Any,
) -> Worked:
    """Read the observations, and decide on them."""
    chosen = procedures.procedure(procedure, reading=reading)
    given = {name: value for name, value in inputs.items() if value is not None}
    return Worked(hooks(chosen).request(chosen, data, year, settings or Settings(), given))


class Worked:
    """One request for advice, with its limits, its inputs and its working."""

    def __init__(self, request: Request) -> None:
        self.request, self.procedure = request, request.procedure
        # The words of a trace would take most of the time of a long list of scenarios. A fallback must be told of.
        traced = len(request.cases) <= _TRACED_ROWS or self.procedure.record.when_missing != "refuse"
        batches = decide(request, traced)
        self._batches = asked_for(request, batches)
        limits = limits_of(request, self._batches)
        frame = pd.DataFrame(request.labels() | limits)
        if self.procedure.warning:
            frame["warning"] = self.procedure.warning
        #: What :func:`advise` returns.
        self.limits = frame.iloc[request.shown].reset_index(drop=True)
        #: Why there is no TAC at all, if there is none.
        self.refusal, needs = self._needs(batches)
        notes = [
            *request.cases.notes,
            *advice_notes.beyond_the_rule(request, batches),
            *advice_notes.of_the_working(request, batches),
            *advice_notes.of_the_history(request, batches),
            *needs,
            *advice_notes.of_the_other_reading(request, limits),
        ]
        self.limits.attrs = {"notes": [self.refusal, *notes] if self.refusal else notes, "columns": request.cases.read}
        batches[-1].decided["history"].copies.hand_back()

    def _needs(self, batches: list[Batch]) -> tuple[str, list[str]]:
        """If there is no TAC at all, set what the first of them need apart from the other notes."""
        needs = list(advice_notes.Needs.of(self.request, batches).notes())
        if not needs or self.limits.filter(sorted(advice_notes.tacs(self.procedure.declared))).notna().any(axis=None):
            return "", [text for _, text in needs]
        first = [text for pressing, text in needs if pressing] or [text for _, text in needs]
        hint = []
        if unused := self.request.cases.unused:
            hint.append(f'Columns not used: {listed(unused, 60)}. If one holds an input, add --column "HEADING=INPUT".')
        return "\n  ".join([NO_LIMIT, *first, *hint]), [text for _, text in needs if text not in first]

    @cached_property
    def known(self) -> list[dict[str, Any]]:
        """All that the rule knew and set, for each row of the limits."""
        rows = {
            position: {name: _of_row(batch, value, row) for name, value in batch.decided.items()}
            for batch in self._batches
            for row, position in enumerate(batch.positions)
        }
        return [rows[position] for position in sorted(rows)]

    @cached_property
    def inputs(self) -> pd.DataFrame:
        """Each single value that the rule started from, with its meaning, its unit and its source."""
        pieces = []
        for batch in self._batches:
            for name, value, sources in self._inputs(batch):
                about = self.procedure.declared.quantity(name)
                unit = about.unit.name if about and about.unit != INDEX else ""
                cells = {
                    "input": name,
                    "meaning": about.meaning if about else label(name),
                    "value": value,
                    "unit": unit,
                }
                pieces.append(pd.DataFrame(cells | {"source": sources}, index=batch.positions))
        return self._labelled(pieces, ["input", "meaning", "value", "unit", "source"])

    @cached_property
    def working(self) -> pd.DataFrame:
        """What :func:`explain` returns."""
        batches = self._batches if self._batches[0].trace else asked_for(self.request, decide(self.request, True))
        family, pieces = self.procedure.declared, []
        for batch in batches:
            trace = batch.trace or Trace()
            lines: list[tuple[str, str, Any, Any]] = [
                (INPUT, name, value, sources)
                for name, value, sources in self._inputs(batch)
                if name in family.carry or name in defaults_of(family)
            ]
            lines += [(equation, description, value, "") for equation, description, value in trace.values]
            lines += [
                ("", limit, batch.decided[limit], trace.bounds.get(limit, ""))
                for limit in self.procedure.rule.limits
                if limit in batch.decided
            ]
            for equation, quantity, value, constraint in lines:
                cells = {"value": batch.spread(value).astype(float), "constraint": batch.spread(constraint)}
                pieces.append(
                    pd.DataFrame({"equation": equation, "quantity": quantity, **cells}, index=batch.positions)
                )
        return self._labelled(pieces, ["equation", "quantity", "value", "constraint"])

    def _inputs(self, batch: Batch) -> Iterator[tuple[str, Any, Any]]:
        """The name, values and sources of each input of the steps that ran."""
        known, steps, family = batch.decided, self.procedure.steps, self.procedure.declared
        used = {each for name, step in steps.items() if name in known for each in step.needs + step.optional}
        for name in (name for name in family.told if name in used | self.procedure.looks_back):
            if isinstance(known.get(name), np.ndarray | float):
                yield name, batch.spread(known[name]), [self._source(batch, name, each) for each in batch.positions]
            elif name in used and name in defaults_of(family) and name not in known:
                yield name, defaults_of(family)[name], "the default"

    def _source(self, batch: Batch, name: str, position: int) -> str:
        request, earlier = self.request, self.procedure.declared.carry.get(name, "")
        if request.history is not None:
            return request.origins.get(name, request.cases.source)
        if earlier not in batch.last_year or batch.decided[name] is not batch.last_year[earlier]:
            return request.cases.origin(name, position) or "the last survey, for want of this one"
        whose = "the rule's own " if earlier in self.procedure.steps else ""
        return f"carried: {whose}{earlier} of {batch.last_year['year']}"

    def _labelled(self, pieces: list[pd.DataFrame], columns: list[str]) -> pd.DataFrame:
        """Join tables that are indexed by position, and say which case each line belongs to."""
        request = self.request
        frame = pd.concat(pieces) if pieces else pd.DataFrame(columns=columns, index=np.arange(0))
        frame = frame.dropna(subset="value").sort_index(kind="stable")
        labels = request.labels()
        if len(request.cases) > 1 and not request.chained:
            labels = {"case": np.arange(1, len(request.cases) + 1)} | labels
        for place, (name, values) in enumerate(labels.items()):
            frame.insert(place, name, values[frame.index])
        frame = frame.reset_index(drop=True)
        frame.attrs = self.limits.attrs
        return frame


def _of_row(batch: Batch, value: Any, row: int) -> Any:
    return batch.spread(value)[row] if isinstance(value, np.ndarray) else value
