"""Conditioning: fit a surplus production model to a stock's catches and indices, and make an operating model of it."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

from omp.analysis.conditioning import diagnostics
from omp.analysis.conditioning.fit import Fit, fitted
from omp.analysis.conditioning.priors import chosen
from omp.errors import InputError
from omp.families.stock.sheets import read_stock
from omp.sheets.sources import Settings
from omp.simulation.loop import SEED, check_options

DRAWS, MAX_DRAWS = 1000, 10_000
#: How the readers of sheets mark a note as a warning.
WARNING = "Warning: "


def condition(
    data: Any,
    *,
    priors: Mapping[str, tuple[float, float]] | None = None,
    draws: int = DRAWS,
    seed: int = SEED,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    **fixed: float,
) -> Fit:
    """Fit a state-space Pella–Tomlinson model to a sheet of catches and indices.

    ``data`` is a path or a DataFrame with ``year``, ``catch``, optionally ``tac``, and indices whose headings start
    with ``cpue``, ``survey`` or ``index``. An index's CVs have its heading with ``_cv``. ``columns={heading: name}``
    says what any other column holds.

    The parameters are ``r``, ``capacity``, ``shape``, ``start_depletion``, ``process_sd`` and ``index_sd``. A prior is
    lognormal, and is given as ``(median, log_sd)``. A keyword fixes a parameter. The result's ``notes`` state the
    priors that were used, its ``estimates`` summarise the posterior, and its ``model`` holds so many ``draws`` from it.
    """
    check_options(2, seed)
    if not isinstance(draws, Integral) or not 2 <= draws <= MAX_DRAWS:
        raise InputError(f"draws is {draws!r}, but it should be a whole number from 2 to {MAX_DRAWS}.")
    given = chosen({} if priors is None else priors, fixed)
    series, read = read_stock(data, Settings(sheet, columns), {}, to_fit=True)
    name = Path(data).stem if isinstance(data, str | PathLike) and str(data) != "-" else "stock"
    fit = fitted(name, series, given, int(draws), seed)
    doubts = [text.removeprefix(WARNING) for text in read.notes if text.startswith(WARNING)]
    doubts += diagnostics.warnings(fit)
    for text in doubts:
        warnings.warn(text, stacklevel=2)
    notes = [text for text in read.notes if not text.startswith(WARNING)]
    return replace(fit, notes=[*notes, *diagnostics.assumptions(fit), *doubts], warnings=doubts)
