"""A published table with a row for each cell and plain names for its three numbers, and the key to the columns."""

import pandas as pd

from omp.reproduction.records import records

_RENAMED = {"fitted": "ours", "regenerated": "held_out"}
_TIDY = ["table", "row", "column", "published", "ours", "held_out", "role", "verdict", "noise", "note"]
_MEANINGS = {
    "table": "The document's key, and its number for the table",
    "row": "The row, after its group",
    "column": "The column, after its group",
    "published": "The number that the document prints",
    "ours": "The working model's value, which the page shows. That model was fitted to the published results",
    "held_out": "The held-out twin's value, which the page does not show. It was fitted to the calibration cells alone",
    "role": "Which fits saw the cell, or why it is not judged. The book's scorecard defines each role",
    "verdict": "How near ours is to the published number: within noise, close or differs",
    "noise": "The standard deviation that chance and rounding give to ours less the published number",
    "note": "Any remark on the cell",
    "fitted": "The same as ours",
    "fitted_standard_error": "The Monte Carlo standard error of ours",
    "regenerated": "The same as held_out, and so not the number on the page",
    "standard_error": "The Monte Carlo standard error of held_out",
    "agrees": "Whether held_out is within the tolerance of the published number",
    "contrast_agrees": "Whether the twin matches the published difference from a similar run, to a factor of two",
}


def tidy(cells: pd.DataFrame) -> pd.DataFrame:
    """From the records of `Study.cells`: the published number, ours and the held-out twin's."""
    return records(cells).rename(columns=_RENAMED)[_TIDY]


def key() -> pd.DataFrame:
    """What each column of the tidy table and of the cell records means."""
    return pd.DataFrame(_MEANINGS.items(), columns=["column", "meaning"])
