"""The paper for the meeting at which a year's limits are recommended."""

from __future__ import annotations

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from omp.analysis.advice import Worked, worked
from omp.core.resources import guarding_inputs, write_atomic
from omp.errors import InputError
from omp.sheets.sources import Data, Settings

if TYPE_CHECKING:
    from omp.models import ModelLike
    from omp.rules.procedures import ProcedureLike

__all__ = ["memo"]

SUFFIXES = (".docx", ".html")


@guarding_inputs()
def memo(
    procedure: ProcedureLike,
    data: Data | None = None,
    *,
    output: str | PathLike[str] = "memo.docx",
    model: ModelLike | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    years_are: str | None = None,
    **inputs: Any,
) -> pd.DataFrame:
    """Write a memo of the limits, as Word or as one HTML page, and return them as :func:`omp.advise` does.

    The other keywords are those of ``advise``. The memo is for the last year, unless ``year`` picks one. It checks the
    observations against ``model``, which by default is the procedure's own.
    """
    path = Path(output)
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"A memo needs a file name that ends in {' or '.join(SUFFIXES)}, not '{path}'.")
    settings: dict[str, Any] = {"sheet": sheet, "columns": columns, "years_are": years_are}
    result = worked(procedure, data, settings=Settings(**settings), **inputs)
    write_atomic(path, written(result, path.suffix, data, model, settings | inputs))
    return result.limits


def written(
    result: Worked, suffix: str, data: Data | None, model: ModelLike | None, observations: Mapping[str, Any]
) -> str | bytes:
    """The memo of some advice, in the format of a suffix. The check reads the observations again, in its own way."""
    from omp.display import pages
    from omp.display.memo import paper, word

    content = paper.content(result, data, model, observations)
    if suffix.lower() == ".docx":
        return word.document(content)
    return pages.render("memo/memo.html", title=content[0].text, content=content)
