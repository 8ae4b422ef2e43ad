"""Read the real years of a fishery, for a check or an update."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from omp.analysis import decisions
from omp.core.family import Family
from omp.core.observables import Observable, Observed, by_limit
from omp.errors import InputError
from omp.families import advice
from omp.models import Model
from omp.rules.procedures import Procedure
from omp.sheets.cases import one_year, read_cases
from omp.sheets.sheet import Sheet
from omp.sheets.sources import Data, Settings


def read(
    model: Model,
    procedure: Procedure | None,
    data: Data | None,
    settings: Settings,
    year: Any = None,
    keywords: Mapping[str, Any] | None = None,
    until: int | None = None,
    leave_out: Collection[str] = (),
) -> tuple[Observed, Sheet, int | None]:
    """Return the observations, the sheet that they came from, and the one year that was asked for, if any."""
    family = model.declared
    given = {name: value for name, value in (keywords or {}).items() if value is not None}
    if (sheet := family.monitoring.read(data, settings, given)) is None:
        sheet, _, only = read_cases(family, set(family.input_names) - set(leave_out), data, year, settings, given)
    else:
        only = None if year is None else one_year(year)
    if "year" not in sheet.values:
        raise InputError(f"{sheet.source or 'The input'}: a column headed 'year' is needed, or --year.")
    if until is not None:
        count = np.sum(sheet.values["year"] <= one_year(until))  # the rows are in order
        sheet = replace(sheet, rows=sheet.rows[:count], values={n: each[:count] for n, each in sheet.values.items()})
    values = {name: column for name, column in sheet.values.items() if name not in ("year", "scenario")}
    if unknown := [name for name in values if name not in {*family.input_names, *model.observables}]:
        sheet.notes.append(f"The model {model.name} has no place for {', '.join(unknown)}, so it is not used.")
    observed = Observed(sheet.values["year"].astype(int), values, sheet.notes)
    observed.limits = _limits_set(observed, family)
    observed.advised = _advised(procedure, sheet) if procedure else {}
    family.monitoring.complete(observed, procedure)
    return observed, sheet, only


def _limits_set(observed: Observed, family: Family) -> dict[int, dict[str, float]]:
    """A limit may have a column of its own, or be given in the next row as last year's."""
    limits: dict[int, dict[str, float]] = {}
    for limit in family.limit_names:
        columns = [observed.by_year(name, lag=1) for name, source in family.carry.items() if source == limit]
        for column in (*columns, observed.by_year(limit)):
            for year, value in column.items():
                limits.setdefault(year, {})[limit] = value
    return limits


def _advised(procedure: Procedure, sheet: Sheet) -> dict[int, Mapping[str, Any]]:
    """Follow the rows as advice does. A procedure that reads a history gives one year's advice only, so is left out."""
    if not len(sheet) or decisions.hooks(procedure).request is not advice.rows:
        return {}
    return {
        batch.decided["year"]: {
            name: batch.spread(value).item()
            for name, value in batch.decided.items()
            if isinstance(value, float | np.ndarray)
        }
        for batch in decisions.decide(advice.Request(procedure, sheet, chained=True))
    }


def catches(observed: Observed, observables: Mapping[str, Observable]) -> dict[str, dict[int, float]]:
    """Return the catch under each limit, in the years for which the sheet has every part of it."""
    totals = {}
    for limit, parts in by_limit(observables).items():
        columns = [observed.by_year(name, each.lag) for name, each in parts.items()]
        years = sorted({year for column in columns for year in column})
        whole = [year for year in years if all(year in column for column in columns)]
        totals[limit] = {year: sum(column[year] for column in columns) for year in whole}
        if partial := [year for year in years if year not in whole]:
            observed.notes.append(
                f"Only part of the catch under {limit} is given for {spans(partial)}, so none is used."
            )
    return totals


def spans(years: Iterable[int]) -> str:
    """Write years as in "2018–2020, 2023"."""
    runs: list[list[int]] = []
    for year in sorted(set(years)):
        if runs and runs[-1][1] == year - 1:
            runs[-1][1] = year
        else:
            runs.append([year, year])
    return ", ".join(str(first) if first == last else f"{first}–{last}" for first, last in runs)
