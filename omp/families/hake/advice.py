"""Advice on hake, whose sheet is a history with a row for each year."""

from typing import Any

import numpy as np
import pandas as pd

from omp.core.records import Array
from omp.errors import InputError
from omp.families.advice import Advice, Known, Request
from omp.rules.hake.indices import INDICES, LAGS, inputs_from_history
from omp.rules.hake.trend import allowed_range
from omp.rules.procedures import Procedure
from omp.sheets.cases import one_year, read_history
from omp.sheets.numbers import listed
from omp.sheets.sheet import Sheet
from omp.sheets.sources import Data, Settings


def request(procedure: Procedure, data: Data | None, year: Any, settings: Settings, keywords: Known) -> Request:
    """Read the history, and take from it what is known when the TAC of ``year`` is set."""
    family = procedure.declared
    if data is None or keywords:
        columns = ", ".join(family.input_names)
        raise InputError(f"A hake procedure reads a history, and no other inputs. Its columns are year, {columns}.")
    indices = _indices_used(procedure)
    history = read_history(family, data, settings, ["tac", "catch_paradoxus", "catch_capensis", *indices])
    frame = pd.DataFrame(dict.fromkeys(INDICES, np.nan) | history.values).astype({"year": int})
    rows, notes = frame.set_index("year"), history.notes
    if year is None:
        if rows["tac"].isna().all():
            raise history.error("no year has a TAC", "tac")
        year = rows["tac"].dropna().index.max() + 1
        notes.append(f"The advice is for {year}, the year after the last TAC.")
    year = one_year(year)
    try:
        known = inputs_from_history(frame, year)
    except InputError as error:
        raise InputError(f"{history.source}: {error}") from None
    notes += _gaps(rows, indices, year, vars(procedure.record_in(year))["slope_years"])
    origins = {
        "previous_tac": f"{history.source}, the TAC of {year - 1}",
        "paradoxus_share": f"{history.source}, the catches of {year - 2}",
    }
    case = Sheet(history.source, [0], {"year": np.array([year])}, notes=notes, read=history.read)
    return Request(procedure, case, history=known, earlier=_earlier(rows, year), origins=origins)


def _indices_used(procedure: Procedure) -> list[str]:
    """Those that have a weight in a slope in any year, or that a user's function names."""
    named = {name for part in procedure.functions for name in procedure.steps[part].needs}
    weights = procedure.parameters | {name: max(points.values()) for name, points in procedure.schedule.items()}
    return [name for name in INDICES if weights[f"weight_{name}"] or name in named]


def _gaps(rows: pd.DataFrame, indices: list[str], year: int, span: int) -> list[str]:
    """Warn of what a slope over ``span`` years passes over in silence, and of a TAC from which none can grow."""
    found = []
    if absent := [each for each in range(year - span - 1, year) if each not in rows.index]:
        found.append(f"the history has no row for {listed(absent)}, so the slopes rest on fewer years")
    for lag, label in ((1, "surveys"), (2, "CPUE")):
        latest = year - lag
        if blank := [name for name in indices if LAGS[name] == lag and np.isnan(rows[name][latest])]:
            found.append(f"the latest {label}, of {latest}, should be known, but there is no value for {listed(blank)}")
    if rows["tac"][year - 1] == 0:
        found.append(f"the TAC of {year - 1} is zero, and the rule moves from last year's TAC. Check that it is meant")
    return [f"Warning: {text}." for text in found]


def _earlier(rows: pd.DataFrame, year: int) -> tuple[dict[str, Any], ...]:
    """The inputs of each year before this one, from the first that has a TAC to look back on."""
    tac, share = rows["tac"].dropna(), rows["catch_paradoxus"] / (rows["catch_paradoxus"] + rows["catch_capensis"])
    return tuple(
        {"year": each, "previous_tac": tac.get(each - 1, np.nan), "paradoxus_share": share.get(each - 2, np.nan)}
        for each in range(tac.index.min() + 1, year)
    )


def possible(values: Known, known: Known) -> dict[str, tuple[Array, Array]]:
    """The limits on change, from the TAC before last year's."""
    earlier = known["history"].years
    before = earlier[-1]["previous_tac"] if earlier else np.nan
    return {"previous_tac": allowed_range(before, values["max_decrease"], values["max_increase"])}


ADVICE = Advice(request=request, possible=possible)
