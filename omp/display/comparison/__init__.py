"""Set candidates side by side, in a report that a working group can take to its meeting."""

from __future__ import annotations

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

import pandas as pd

from omp.analysis.trial import Trial
from omp.core.resources import guarding_inputs, write_atomic
from omp.display.comparison.summary import summary
from omp.errors import InputError
from omp.models import ModelLike
from omp.rules.procedures import ProcedureLike
from omp.simulation.loop import REPLICATES, SEED
from omp.simulation.runs import Years

__all__ = ["compare"]


@guarding_inputs()
def compare(
    procedures: Iterable[ProcedureLike] | ProcedureLike,
    /,
    *more: ProcedureLike,
    models: Iterable[ModelLike | Iterable[ModelLike]] | ModelLike | None = None,
    output: str | PathLike[str] | None = "comparison.html",
    statistics: Iterable[str] | str | None = None,
    replicates: int = REPLICATES,
    seed: int = SEED,
    jobs: int = 1,
    years: Iterable[Years] | Years = None,
    require: Iterable[str] | str | None = None,
) -> pd.DataFrame:
    """Simulate candidates in the same futures, write a self-contained HTML report, and return its statistics.

    The first procedure is the reference. The first of ``models`` is the main one and the others test robustness; by
    default they are the reference's own model and its variants. A list among them is a reference set, whose models are
    pooled as an ensemble's are. With ``output=None`` no report is made.

    The result has a row for each model, procedure and statistic. ``difference`` is from the reference, and
    ``difference_se`` is its Monte Carlo standard error, which allows for the shared futures.
    ``attrs["summary"]`` holds the sentences with which the report opens, and ``attrs["notes"]`` any notes.

    ``years``, such as ``"2019-2023"`` or a list of such windows, gives those rows for each, with a column ``years``.
    ``require``, such as ``"sardine_risk<0.2"`` or a list, adds ``passes`` to the rows of the statistics that it names.
    An ensemble has rows for its ``members`` pooled, where ``same_sign`` counts those in which the difference has the
    pooled sign. Each member's own rows follow, marked by ``ensemble``.

    >>> table = compare(["hake-a1a", "hake-a1b"], models="hake-rsa", statistics="decade_catch", output=None)
    >>> bool(table["difference"].iloc[1] > 0)
    True
    """
    return conclude(Trial.of(procedures, more, models, statistics, replicates, seed, jobs, years, require), output)


def conclude(trial: Trial, output: str | PathLike[str] | None) -> pd.DataFrame:
    """Run a trial, write its report if there is a place for one, and return its statistics."""
    if output is not None and Path(output).is_dir():
        raise InputError(f"{output} is a folder. Give the name of a file.")
    performance = trial.performance()
    performance.attrs["summary"] = summary(trial, performance)
    if output is not None:
        from omp.display.comparison.report import page

        write_atomic(Path(output), page(trial, performance))
    return performance
