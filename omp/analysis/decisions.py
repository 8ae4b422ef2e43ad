"""Apply a procedure to observations: case by case, or year after year with each result carried into the next."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from omp.errors import InputError
from omp.families.advice import Advice, Known, Request
from omp.rules import fallback
from omp.rules.base import Trace
from omp.rules.history import Past
from omp.rules.procedures import Procedure
from omp.rules.series import Index

Positions = NDArray[np.intp]


@dataclass(frozen=True)
class Batch:
    """Rows that have the same inputs, decided together."""

    positions: Positions
    decided: dict[str, Any]
    trace: Trace | None
    #: What was decided in the year before, if the row follows from one.
    last_year: Known

    def spread(self, value: Any) -> NDArray[Any]:
        """A value for each of the rows."""
        return np.broadcast_to(np.ravel(value), self.positions.shape)


def hooks(procedure: Procedure) -> Advice:
    """Return what the procedure's family needs of advice."""
    found: Advice = procedure.declared.advice or Advice()
    return found


def decide(request: Request, traced: bool = False) -> list[Batch]:
    """Decide on every case, as far as its inputs allow."""
    everyone = np.arange(len(request.cases))
    if request.history is not None:
        return list(_decided(request, everyone, request.history | {"history": Past(list(request.earlier))}, {}, traced))
    if request.chained:
        return list(_year_by_year(request, traced))
    years = request.cases.values.get("year", np.zeros(len(everyone)))
    return [
        batch
        for year in np.unique(years)
        for positions in _alike(_columns(request), everyone[years == year])
        for batch in _decided(request, positions, {"history": Past()}, {}, traced)
    ]


def _year_by_year(request: Request, traced: bool) -> Iterator[Batch]:
    """The years before one that is asked for serve only to carry values into it, so a fault in them need not matter."""
    past, shown, last = Past(), set(request.shown), dict[str, Any]()
    for position in range(max(shown) + 1):
        if last.get("year") != request.cases.values["year"][position] - 1:
            last = {}
        past.forgiving = position not in shown
        known = request.procedure.declared.carried(last) | {"history": past}
        with warnings.catch_warnings():
            if past.forgiving:
                warnings.simplefilter("ignore", RuntimeWarning)
            (batch,) = _decided(request, np.array([position]), known, last, traced)
        past.add(last := batch.decided)
        yield batch


def _decided(request: Request, positions: Positions, common: Known, last: Known, traced: bool) -> Iterator[Batch]:
    """Decide on rows that have the same inputs, apart from any for which a limit is settled early."""
    procedure, family = request.procedure, hooks(request.procedure)

    def known(rows: Positions) -> dict[str, Any]:
        given = {**common, **_given(_columns(request), rows)}
        if "year" in request.cases.values:
            given["year"] = int(request.cases.values["year"][rows[0]])
        if request.chained:
            given |= _series(request, given["year"])
        return given | {"withheld": family.withheld(procedure, given, last)}

    try:
        early = family.settled(procedure, known(positions))
        early = {name: np.broadcast_to(values, positions.shape) for name, values in early.items()}
        for part in _alike(early, np.arange(len(positions))):
            trace = Trace() if traced else None
            decided = procedure.decide(known(positions[part]) | _given(early, part), trace)
            yield Batch(positions[part], decided, trace, last)
    except InputError as error:
        raise placed(request, positions[0], error) from None


def _series(request: Request, year: int) -> dict[str, Index]:
    """The columns that the family declares to be series by year, as far as they are known in a year."""
    years, found = request.cases.values["year"].astype(int), {}
    for each in request.procedure.declared.inputs:
        if each.lag is not None and (values := request.cases.values.get(each.name)) is not None:
            known = (years <= year - each.lag) & ~np.isnan(values)
            found[each.name] = Index(each.name, zip(years[known].tolist(), values[known], strict=True))
    return found


def placed(request: Request, position: int, error: InputError) -> InputError:
    """Return an error that also names the file and the row."""
    cases = request.cases
    row = "" if request.history is not None else f", row {cases.rows[position]}"
    hint = fallback.hint(request.procedure.declared, request.procedure.record, error)
    return InputError(f"{cases.source}{row}: {error}{hint}" if cases.source else f"{error}{hint}")


def _columns(request: Request) -> dict[str, NDArray[Any]]:
    return {name: values for name, values in request.cases.values.items() if name not in ("year", "scenario")}


def _blank(values: NDArray[Any]) -> NDArray[np.bool_]:
    return np.asarray(values == "" if values.dtype == object else np.isnan(values))


def _given(columns: Mapping[str, NDArray[Any]], rows: Positions) -> dict[str, NDArray[Any]]:
    return {name: values[rows] for name, values in columns.items() if not _blank(values[rows[:1]]).any()}


def _alike(columns: Mapping[str, NDArray[Any]], rows: Positions) -> list[Positions]:
    """Group the rows that are blank in the same columns."""
    groups = [rows]
    for blank in map(_blank, columns.values()):
        groups = [part for group in groups for part in (group[~blank[group]], group[blank[group]]) if len(part)]
    return groups


def limits_of(request: Request, batches: list[Batch]) -> dict[str, NDArray[np.float64]]:
    """Each limit in every case, with NaN where it is withheld."""
    limits = {name: np.full(len(request.cases), np.nan) for name in request.procedure.rule.limits}
    for batch in batches:
        for name in limits.keys() & batch.decided.keys():
            limits[name][batch.positions] = values = batch.spread(batch.decided[name])
            for position in batch.positions[~np.isfinite(values)][:1]:
                raise InputError(f"The rule gives no finite {name} for {request.name(position)}. Check its inputs.")
    return limits


def asked_for(request: Request, batches: list[Batch]) -> list[Batch]:
    """Leave out the years that only lead up to the one that is wanted."""
    return batches if request.year is None else batches[-1:]
