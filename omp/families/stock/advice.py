"""Advice for one stock. Its sheet is a history, from which one year's TAC is set."""

from typing import Any

import numpy as np

from omp.families.advice import Advice, Known, Request
from omp.families.stock.sheets import read_stock
from omp.rules.procedures import Procedure
from omp.rules.stock.base import settled
from omp.sheets.cases import one_year
from omp.sheets.sheet import Sheet
from omp.sheets.sources import Data, Settings


def request(procedure: Procedure, data: Data | None, year: Any, settings: Settings, keywords: Known) -> Request:
    """Read the history. Unless a year is asked for, the advice is for the one after the last catch or TAC."""
    series, read = read_stock(data, settings, keywords)
    year = max(series.tacs(), default=0) + 1 if year is None else one_year(year)
    known = series.known(year)
    if year - 1 not in series.by_year("tac"):
        read.notes.append(f"There is no TAC for {year - 1}, so that year's catch stands in.")
    procedure, values = settled(procedure, known)
    if values:
        listed = ", ".join(
            f"{name} = {v:.6g}" if isinstance(v, float) else f"{name} = {v}" for name, v in values.items()
        )
        read.notes.append(
            f"Warning: these are not set, so they are taken from this sheet, and will move as it grows: {listed}. "
            "To apply a rule as it was tested, use the file that `omp tune --save` wrote, or set them."
        )
    cases = Sheet(read.source, [0], {"year": np.array([year])}, notes=read.notes, read=read.read)
    origins = {"previous_tac": f"{read.source}, {year - 1}"}
    return Request(procedure, cases, history=known, earlier=tuple(series.earlier(year)), origins=origins)


ADVICE = Advice(request=request)
