"""Regenerate the documents' tables, and count how much of them agrees."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from omp import models
from omp.documents import published
from omp.models import FILES, Model
from omp.models.files import twin
from omp.reproduction.agreement import DIFFERS, WITHIN_NOISE
from omp.reproduction.records import records as records
from omp.reproduction.study import FITS, IDENTITY, SIMULATED, Study, fitted_cells
from omp.simulation.loop import REPLICATES, SEED

Changes = Mapping[str, Mapping[str, Any]] | None


def table(
    id: str, /, *, replicates: int = REPLICATES, seed: int = SEED, changes: Changes = None, jobs: int = 1
) -> pd.DataFrame:
    """Regenerate a table such as ``"omp18/3"``: a record for each number, the published one beside ours.

    ``fitted`` and ``verdict`` are the working model's, and ``regenerated`` and ``agrees`` its held-out twin's.
    ``changes`` sets control parameters by procedure, as in ``{"omp18": {"beta": 0.15}}``.
    """
    return records(Study(replicates, seed, changes).judged(published.cells(id), jobs=jobs, keep=False))


def scorecard(
    document: str | None = None,
    *,
    replicates: int = REPLICATES,
    seed: int = SEED,
    changes: Changes = None,
    jobs: int = 1,
) -> pd.DataFrame:
    """Regenerate every table of one document, or of all five, as :func:`table` does for one."""
    return records(all_cells(document, replicates=replicates, seed=seed, changes=changes, jobs=jobs))


def all_cells(
    document: str | None = None,
    *,
    replicates: int = REPLICATES,
    seed: int = SEED,
    changes: Changes = None,
    jobs: int = 1,
    fits: Sequence[str] = FITS,
) -> pd.DataFrame:
    """Return ``Study.cells`` for every table, from both fits or from one."""
    return Study(replicates, seed, changes).judged(printed(document), fits, jobs=jobs, keep=False)


def printed(document: str | None = None) -> pd.DataFrame:
    """Return the printed cells of one document, or of all five."""
    return pd.concat(map(published.cells, published.tables(document)), ignore_index=True)


def at_priors(document: str | None = None) -> dict[str, Model]:
    """Return stand-ins for the held-out twins that are fitted to nothing: each fitted parameter is at its prior."""
    shipped = {name: models.model(name) for name in _models(document)}
    return {
        twin(name): models.model(model, **{each: model.details[each]["prior"] for each in model.fitted})
        for name, model in shipped.items()
    }


def summary(cells: pd.DataFrame, by: str = "table") -> pd.DataFrame:
    """Count ``Study.cells`` by ``"table"`` or ``"document"``.

    Each role has a count. The ``_agree`` columns are shares. The copying baseline is the share of the predictions
    with a reference for which the reference's published value would have agreed. ``within_noise`` and
    ``not_different`` are the working model's shares of the calibration and prediction cells. A contrast that is
    printed twice counts once.
    """
    groups = cells["table"] if by == "table" else cells["table"].str.split("/").str[0]
    rows = []
    for name, group in cells.groupby(groups, sort=False):
        role = {each: group[group["role"] == each] for each in published.ROLES}
        predictions = role["prediction"]
        distinct = predictions[predictions["contrast_agrees"].notna()].drop_duplicates(list(IDENTITY))
        verdicts = group["verdict"][group["role"].isin(["calibration", "prediction"])].dropna()
        rows.append(
            {by: name}
            | {each: len(part) for each, part in role.items()}
            | {
                "exact_agree": _share(role["exact"]["agrees"]),
                "calibration_error": role["calibration"]["error"].abs().median(),
                "predictions_agree": _share(predictions["agrees"]),
                "contrasts": len(distinct),
                "contrasts_agree": _share(distinct["contrast_agrees"]),
                "copying_baseline": _share(predictions["copy_agrees"]),
                "consulted_agree": _share(role["consulted"]["agrees"]),
                "verdicts": len(verdicts),
                "within_noise": _share(verdicts == WITHIN_NOISE),
                "not_different": _share(verdicts != DIFFERS),
                "fitted_contrasts_agree": _share(distinct["fitted_contrast_agrees"]),
            }
        )
    return pd.DataFrame(rows)


def ceilings(cells: pd.DataFrame, again: pd.DataFrame) -> pd.DataFrame:
    """Judge ``cells`` against ``again``, the same cells from another seed, as though those had been published.

    This is what a perfect model would score. ``cells`` needs its noise, and ``again`` the authors' 1000 replicates.
    """
    study, result = Study(), cells.copy()
    for position, cell in enumerate(cells.to_dict("records")):
        if cell["role"] not in SIMULATED or pd.isna(cell["published"]):
            continue
        for ours, column in (("fitted", "verdict"), ("regenerated", "agrees")):
            if pd.isna(cell[column]):
                continue
            theirs, decimals = again[ours].iloc[position], len(cell["printed"].partition(".")[2])
            # Where the other seed gives no number, or the document only a bound, the cell is judged as it is printed.
            literal = math.isfinite(theirs) and cell["printed"][0] not in "<>"
            target = study.target(cell | {"printed": f"{theirs:.{decimals}f}"} if literal else cell)
            judged = target.verdict(cell[ours], cell["noise"]) if column == "verdict" else target.agrees(cell[ours])
            result.loc[result.index[position], column] = judged
    return result


def counts(document: str) -> dict[str, int]:
    """Count the parameters that each of a document's two fits moves, and the distinct cells that it sees."""
    named = _models(document)
    files = (FILES.read_own(FILES.locate(twin(name))) for name in named)
    free = [entry for file in files for entry in file["parameters"].values() if "prior" in entry]
    return {
        "parameters": len(free),
        "calibration_parameters": sum(entry["value"] != entry["prior"] for entry in free),
        "cells": len(fitted_cells(named, SIMULATED)),
        "calibration_cells": len(fitted_cells(named, ["calibration"])),
    }


def _models(document: str | None) -> set[str]:
    return set(printed(document)["model"]) - {""}


def _share(verdicts: "pd.Series[bool]") -> float:
    return float(verdicts.mean()) if verdicts.count() else float("nan")
