"""Real observations against the futures in which a procedure was tested.

This is evidence for a process like that of OMP-18's Appendix B (de Moor 2019). Whether circumstances are exceptional
is the working group's decision.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from omp.analysis import observations, surprise
from omp.analysis.measures import FEWEST_SAMPLES, Measure, measures, varies
from omp.core.observables import Observed
from omp.core.records import Array
from omp.errors import InputError
from omp.rules import procedures
from omp.sheets.sources import Data, Settings
from omp.simulation.loop import REPLICATES, SEED, paired, simulate

if TYPE_CHECKING:
    from omp.models import Model, ModelLike
    from omp.sheets.sheet import Sheet
    from omp.simulation.runs import Run

PERCENTILES = (5, 10, 90, 95)


def check(
    procedure: procedures.ProcedureLike,
    data: Data | None = None,
    *,
    model: ModelLike | None = None,
    against: ModelLike | None = None,
    sheet: str | None = None,
    replicates: int = REPLICATES,
    seed: int = SEED,
    year: Any = None,
    until: int | None = None,
    reading: str | None = None,
    columns: Mapping[str, str] | None = None,
    years_are: str | None = None,
    jobs: int = 1,
    **inputs: Any,
) -> pd.DataFrame:
    """Place each observation in our simulated distribution, and in the published range if there is one.

    The observations are given as to :func:`omp.advise`, and need a year. ``year`` picks one row, and ``until`` the
    rows up to one.

    The result has a record for each observation, and for each catch over its TAC: ``year`` (of its row),
    ``observed_year``, ``quantity``, ``unit``, ``observed``, ``table``, ``published_p5`` to ``published_p95``,
    ``position`` and ``outside`` (the 5–95% range of that table, or ours if there is none), ``simulated_p5``,
    ``simulated_p95`` and ``simulated_percentile``. If a table's rows are classes, a column gives what is classed.
    ``share_as_unusual`` is the share of the futures that look at least as unusual as all the rows so far. With the
    model ``against``, ``false_alarm_rate`` and ``power`` say how often that share has fallen to 5% in a row's year, in
    new futures of each model.

    ``attrs`` holds the last ``share_as_unusual``, the ``questions`` that only people can answer, ``notes`` on what
    could not be placed, and the ``columns`` that were read.
    """
    inputs |= {"year": year, "until": until, "reading": reading, "columns": columns, "years_are": years_are}
    options: dict[str, Any] = {"replicates": replicates, "seed": seed, "jobs": jobs}
    return examine(procedure, data, model=model, against=against, sheet=sheet, **options, **inputs)[0]


def examine(
    procedure: procedures.ProcedureLike,
    data: Data | None = None,
    *,
    model: ModelLike | None = None,
    against: ModelLike | None = None,
    sheet: str | None = None,
    replicates: int = REPLICATES,
    seed: int = SEED,
    year: Any = None,
    until: int | None = None,
    reading: str | None = None,
    columns: Mapping[str, str] | None = None,
    years_are: str | None = None,
    jobs: int = 1,
    **inputs: Any,
) -> tuple[pd.DataFrame, Run]:
    """Return the result of :func:`check`, and the simulation behind it."""
    chosen, operating = paired(procedures.procedure(procedure, reading=reading), model)
    settings = Settings(sheet, columns, years_are)
    observed, source, only = _read(
        partial(observations.read, operating, chosen, data, settings, year, inputs, until), operating
    )
    run = simulate(chosen, operating, replicates=replicates, seed=seed, jobs=jobs)
    _add_catch_ratios(observed, run)
    tied = _ties(observed, run)
    checked = measures(run, tied)
    rows = {each: observed.row(each) for each in observed.years.tolist() if only in (None, each)}
    frame = _placed(run, checked, rows)
    if frame.empty:
        wanted = ", ".join(name for name in operating.observables if name in operating.declared.input_names)
        remedy = f"Give some of: {wanted}." if wanted else f"The family {operating.family} declares no observables."
        raise InputError(f"{source.source or 'The input'} holds nothing to check. {' '.join(observed.notes)} {remedy}")

    trials = {} if against is None else {"false_alarm_rate": operating, "power": against}
    others = {name: simulate(chosen, m, replicates=replicates, seed=seed + 1, jobs=jobs) for name, m in trials.items()}
    frame = frame.join(surprise.by_year(frame, checked, run, others), on="year")

    monitoring = operating.declared.monitoring
    if absent := sorted({checked[name].about.variable for name in frame["quantity"]} - {"", *run.variables}):
        observed.notes.append(f"The model {operating.name} does not simulate {', '.join(absent)}.")
    frame.attrs.update(
        notes=observed.notes + monitoring.remarks(observed, frame, chosen),
        columns=source.read,
        share_as_unusual=float(frame["share_as_unusual"].iloc[-1]),
        questions=list(monitoring.questions),
        labels={name: each.about.label for name, each in checked.items()},
        classes={each.by: each.by_label for each in monitoring.published(chosen).values() if each.by},
        catches=[name for name, each in checked.items() if each.catches],
        tied=tied,
        first_advice_year=run.first_advice_year,
    )
    return frame, run


def _read(read: Callable[..., tuple[Observed, Sheet, int | None]], model: Model) -> tuple[Observed, Sheet, int | None]:
    """A fault in the catches, or in what only their TACs need, does not keep the surveys from being checked."""
    try:
        return read()
    except InputError as error:
        catches = {name for name, each in model.observables.items() if each.limit}
        try:
            result = read(leave_out=catches | (set(model.declared.later_inputs) - set(model.observables)))
        except InputError:
            raise error from None
        result[0].notes.append(f"Warning: Catches are not checked. {error}")
        return result


def _ties(observed: Observed, run: Run) -> dict[str, dict[int, float]]:
    """The real values of each index in the years before the first advice, or else in all that the model has."""
    ties, said = {}, dict[str, list[str]]()
    for name, each in run.model.observables.items():
        real = observed.by_year(name, each.lag) if each.relative else {}
        if shared := {y: value for y, value in real.items() if y in run.years and value > 0}:
            ties[name] = {year: value for year, value in shared.items() if year < run.first_advice_year} or shared
            said.setdefault(observations.spans(ties[name]), []).append(name)
    observed.notes += [f"Tied to the model's scale over {years}: {', '.join(names)}." for years, names in said.items()]
    return ties


def _add_catch_ratios(observed: Observed, run: Run) -> None:
    """Add a column for the catch under each limit, as a multiple of it."""
    for limit, catches in observations.catches(observed, run.model.observables).items():
        ratios, assumed, lacking = {}, [], []
        for year, catch in catches.items():
            if year < run.model.record.advice_years.start:
                continue
            tac = observed.limits.get(year, {}).get(limit)
            if tac is None and (tac := observed.advised.get(year, {}).get(limit)) is not None:
                assumed.append(year)
            if tac is None:
                lacking.append(year)
            elif tac > 0:
                ratios[year] = catch / tac
            elif catch > 0:
                observed.notes.append(f"Warning: {catch:g} was caught in {year}, when {limit} was 0.")
        for years, outcome in ((assumed, "is set against the rule's own"), (lacking, "is not checked")):
            if years:
                observed.notes.append(f"No {limit} is given for {observations.spans(years)}, so the catch {outcome}.")
        observed.values[f"catch_to_{limit}"] = np.array([ratios.get(year, np.nan) for year in observed.years])


def _placed(run: Run, checked: Mapping[str, Measure], rows: Mapping[int, Mapping[str, float]]) -> pd.DataFrame:
    """A record for each value in the rows, the earliest observed first."""
    names = sorted(checked, key=lambda name: -checked[name].about.lag)
    records = [
        _record(run, name, checked[name], year, row)
        for year, row in rows.items()
        for name in names
        if all(each in row for each in (name, checked[name].classed_by) if each)
    ]
    if not records:
        return pd.DataFrame()
    frame = pd.DataFrame(records).astype({"outside": "boolean"})
    for name, measure in checked.items():
        if by := measure.classed_by:
            classed = [rows[year].get(by, math.nan) for year in frame["year"]]
            frame.insert(list(frame).index("table") + 1, by, np.where(frame["quantity"] == name, classed, math.nan))
    return frame


def position(value: float, percentiles: Mapping[int, float]) -> str:
    """Say where a value lies among the four percentiles. One that equals a bound is inside it."""
    cases = [
        (value < percentiles[5], "below 5%"),
        (value < percentiles[10], "5% to 10%"),
        (value > percentiles[95], "above 95%"),
        (value > percentiles[90], "90% to 95%"),
    ]
    return next((words for holds, words in cases if holds), "10% to 90%")


def _place(measure: Measure, value: float, bounds: Mapping[int, float], samples: Array) -> tuple[str, bool | None]:
    """Where a value lies, and whether that is outside what was expected."""
    if measure.catches:
        over = value > 1 + 1e-9
        return "over the TAC" if over else "within the TAC", over
    if not math.isnan(bounds[5]):
        return position(value, bounds), not bounds[5] <= value <= bounds[95]
    if measure.published:
        return "no published range", None
    return "fixed in the model" if len(samples) and not varies(samples) else "no simulated range", None


def _record(run: Run, name: str, measure: Measure, year: int, given: Mapping[str, float]) -> dict[str, Any]:
    value, ranges = given[name], measure.published
    row = observed_year = year - measure.about.lag
    if ranges and ranges.by:
        row = int(min(given[ranges.by], ranges.percentiles.index.max()))
    blank = dict.fromkeys(PERCENTILES, math.nan)
    theirs = dict(ranges.percentiles.reindex([row]).iloc[0]) if ranges else blank
    samples, ours, rank = measure.samples(run, row), blank, math.nan
    sets_scale = row in measure.tied and (row < run.first_advice_year or len(measure.tied) == 1)
    if len(samples) >= FEWEST_SAMPLES and not sets_scale and (ranges or varies(samples)):
        ours = dict(zip(PERCENTILES, np.percentile(samples, PERCENTILES), strict=True))
        tied = np.isclose(samples, value, rtol=1e-9, atol=0)  # shares pile up on their caps: a tie counts as a half
        rank = 100 * (np.mean((samples < value) & ~tied) + np.mean(tied) / 2)

    place, outside = (
        ("sets the scale", None) if sets_scale else _place(measure, value, theirs if ranges else ours, samples)
    )
    return {
        "year": year,
        "observed_year": observed_year,
        "quantity": name,
        "unit": measure.about.unit,
        "observed": value,
        "table": ranges.table if ranges else None,
        **{f"published_p{p}": theirs[p] for p in PERCENTILES},
        "position": place,
        "outside": outside,
        "simulated_p5": ours[5],
        "simulated_p95": ours[95],
        "simulated_percentile": rank,
    }
