"""Advice on hake, whose sheet is a history with a row for each year."""

from typing import Any

import numpy as np
import pandas as pd

from omp.core.records import Array
from omp.errors import InputError
from omp.families.advice import Advice, Known, Request
from omp.rules.hake.indices import inputs_from_history
from omp.rules.hake.trend import allowed_range
from omp.rules.procedures import Procedure
from omp.sheets.cases import hake_gaps, hake_history
from omp.sheets.sources import Data, Settings


def request(procedure: Procedure, data: Data | None, year: Any, settings: Settings, keywords: Known) -> Request:
    """Read the history, and take from it what is known when the TAC of ``year`` is set."""
    case, frame = hake_history(data, year, settings, keywords)
    year = int(case.values["year"][0])
    case.notes += hake_gaps(frame, year, procedure.parameters["slope_years"])
    try:
        known = inputs_from_history(frame, year)
    except InputError as error:
        raise InputError(f"{case.source}: {error}") from None
    origins = {
        "previous_tac": f"{case.source}, the TAC of {year - 1}",
        "paradoxus_share": f"{case.source}, the catches of {year - 2}",
    }
    return Request(procedure, case, history=known, earlier=_earlier(frame.set_index("year"), year), origins=origins)


def _earlier(rows: pd.DataFrame, year: int) -> tuple[dict[str, Any], ...]:
    """The inputs of each year before this one, from the first that has a TAC to look back on."""
    tac, share = rows["tac"].dropna(), rows["catch_paradoxus"] / (rows["catch_paradoxus"] + rows["catch_capensis"])
    return tuple(
        {"year": each, "previous_tac": tac.get(each - 1, np.nan), "paradoxus_share": share.get(each - 2, np.nan)}
        for each in range(tac.index.min() + 1, year)
    )


def possible(procedure: Procedure, known: Known) -> dict[str, tuple[Array, Array]]:
    """The limits on change, from the TAC before last year's."""
    earlier, values = known["history"].years, procedure.parameters
    before = earlier[-1]["previous_tac"] if earlier else np.nan
    return {"previous_tac": allowed_range(before, values["max_decrease"], values["max_increase"])}


ADVICE = Advice(request=request, possible=possible)
