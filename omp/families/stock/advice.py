"""Advice for one stock. Its sheet is a history, from which one year's TAC is set."""

from typing import Any

import numpy as np

from omp.errors import InputError
from omp.families.advice import Advice, Known, Request
from omp.families.stock.sheets import read_stock
from omp.rules.procedures import Procedure
from omp.rules.stock.base import settled
from omp.sheets.cases import one_year
from omp.sheets.sheet import Sheet
from omp.sheets.sources import Data, Settings


def request(procedure: Procedure, data: Data | None, year: Any, settings: Settings, keywords: Known) -> Request:
    """Read the history. Unless a year is asked for, the advice is for the one after the last catch or TAC."""
    if data is None or keywords or settings.years_are:
        raise InputError(f"{procedure.name} reads only a sheet, with a row for each year: year, catch and the indices.")
    read = read_stock(data, settings.sheet, settings.columns or {})
    series, notes = read.series, read.notes
    year = max(series.tacs(), default=0) + 1 if year is None else one_year(year)
    known = series.known(year)
    if year - 1 not in series.by_year("tac"):
        notes.append(f"There is no TAC for {year - 1}, so that year's catch stands in.")
    procedure, values = settled(procedure, known)
    if values:
        listed = ", ".join(
            f"{name} = {v:.6g}" if isinstance(v, float) else f"{name} = {v}" for name, v in values.items()
        )
        notes.append(
            f"Warning: these are not set, so they are taken from this sheet, and will move as it grows: {listed}. "
            "To apply a rule as it was tested, use the file that `omp tune --save` wrote, or set them."
        )
    columns = [{"heading": heading, "input": name, "unit": ""} for name, heading in read.headings.items()]
    cases = Sheet(read.source, [0], {"year": np.array([year])}, notes=notes, read=columns)
    origins = {"previous_tac": f"{read.source}, {year - 1}"}
    return Request(procedure, cases, history=known, earlier=tuple(series.earlier(year)), origins=origins)


ADVICE = Advice(request=request)
