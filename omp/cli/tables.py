"""`omp table` and `omp scorecard`: the documents' numbers beside ours."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from omp.cli import options
from omp.cli.groups import Group
from omp.documents import DOCUMENTS

if TYPE_CHECKING:
    import pandas as pd

_LEGEND = (
    "Shares are followed, in brackets, by how many they are of. The working fit was fitted to these cells, so its "
    "shares are no test of prediction. Its held-out twin saw only the calibration cells, and its predictions are the "
    "score. A contrast is a published difference between two candidates, counted once. There are two baselines. Priors "
    "is the score with every fitted parameter at its prior. Copying is the share of prediction cells that would agree "
    "if the nearest calibration column were simply copied. Seen counts the distinct cells that a fit was fitted to. "
    "The calibration error is a median. --format csv lists every cell."
)
_JOBS = "Processes. The work is shared only when it is large enough for that to be quicker. Results are the same."
Runs = Annotated[
    dict[str, Any],
    Group(
        dict,
        replicates=(options.Replicates, 1000),
        seed=(options.Seed, 1),
        jobs=(Annotated[int, typer.Option("--jobs", min=1, metavar="N", help=_JOBS)], 1),
    ),
]


class View(StrEnum):
    """The views of `omp.display.printed`, which is too slow to import for the sake of --help."""

    published = "published"
    ours = "ours"
    both = "both"


def table(
    id: Annotated[str, typer.Argument(metavar="KEY/NUMBER", help="A table from `omp list`, such as omp18/C1.")],
    layout: Annotated[
        bool, typer.Option("--layout", help="Lay a CSV out like the printed table, not as a record for each cell.")
    ] = False,
    changes: options.Changes = None,
    view: Annotated[View, typer.Option("--view", case_sensitive=False, help="Whose numbers to lay out.")] = View.both,
    *,
    runs: Runs,
    out: options.Output,
) -> None:
    """Regenerate one published table, with the working fit's numbers beside the document's.

    --set changes the main procedure of the table's document.

    \b
    Examples:
      omp table omp18/3
      omp table hake/5b --view published --output table-5b.tex
    """
    target = options.destination(out)

    from omp.display.exports import render_table, source
    from omp.documents import published
    from omp.reproduction.study import FITS, WORKING, Study

    id = published.cells(id)["table"].iloc[0]
    key = id.split("/")[0]
    study = Study(runs["replicates"], runs["seed"], _changes(key, changes))
    needed: dict[View, tuple[str, ...]] = {View.published: (), View.ours: (WORKING,), View.both: FITS}
    with options.working(f"Regenerating {id}"):
        cells = study.judged(published.cells(id), needed[view], jobs=runs["jobs"])
    title = f"{published.tables()[id]}. {source(cells, view.value, study)}."
    target.write(render_table(cells, target.format, title=title, laid_out=layout, view=view.value))


def scorecard(
    key: Annotated[
        str | None, typer.Argument(metavar="KEY", help=f"One document: {', '.join(DOCUMENTS)}. Default: all.")
    ] = None,
    changes: options.Changes = None,
    *,
    runs: Runs,
    out: options.Output,
) -> None:
    """Show the working fit's verdicts, and the held-out twin's prediction score. JSON, CSV and XLSX give every cell.

    --set changes the main procedure of KEY, or OMP-18 without it.

    \b
    Examples:
      omp scorecard omp18
      omp scorecard --jobs 2 --output cells.csv
    """
    target = options.destination(out)

    from omp.documents import published
    from omp.reproduction import agreement, scoring
    from omp.reproduction.study import HELD_OUT, Study

    key = key.strip().lower() if key else None
    published.tables(key)  # refuses an unknown document
    settings = _changes(key or "omp18", changes)
    cells = scoring.all_cells(key, changes=settings, **runs)
    if not target.for_reading:
        target.send(scoring.records(cells))
        return
    priors = Study(runs["replicates"], runs["seed"], settings, scoring.at_priors(key))
    unfitted = priors.judged(scoring.printed(key), [HELD_OUT], jobs=runs["jobs"], keep=False)
    target.send(*_laid_out(_summed(cells).join(_summed(unfitted).add_prefix("prior_"))))
    options.note(_LEGEND)
    if runs["replicates"] < agreement.FEWEST_REPLICATES:
        options.note(
            f"There are no verdicts on the working fit with fewer than {agreement.FEWEST_REPLICATES} replicates."
        )


def _changes(key: str, changes: list[str] | None) -> dict[str, dict[str, Any]]:
    """What --set asks of a document's main procedure."""
    if not changes:
        return {}
    name = DOCUMENTS[key].procedure
    options.note(f"Note: {options.chosen_procedure(name, changes).label} departs from the published settings.")
    return {name: options.settings(changes)}


def _summed(cells: "pd.DataFrame") -> "pd.DataFrame":
    """A row for each table, and after a document's tables a row for them all."""
    import pandas as pd

    from omp.reproduction import scoring

    parts = []
    for document, group in cells.groupby(cells["table"].str.split("/").str[0], sort=False):
        whole = scoring.summary(group, by="document").assign(table=f"All of {document}")
        parts += [scoring.summary(group, by="table"), whole.assign(**scoring.counts(str(document)))]
    return pd.concat(parts, ignore_index=True)


def _laid_out(summary: "pd.DataFrame") -> "list[pd.DataFrame]":
    """A table for each fit."""
    import pandas as pd

    def shares(share: str, count: str | None = None, decimals: int = 0) -> list[str | None]:
        return [
            None if pd.isna(row[share]) else f"{row[share]:.{decimals}%}" + (f" ({row[count]})" if count else "")
            for row in summary.to_dict("records")
        ]

    def counts(parameters: str, cells: str) -> dict[str, list[str]]:
        columns = {"Parameters": summary[parameters], "Seen": summary[cells]}
        return {name: ["" if pd.isna(n) else f"{n:.0f}" for n in column] for name, column in columns.items()}

    working = {
        "Working fit": summary["table"],
        "Within noise": shares("within_noise"),
        "Or close": shares("not_different", "verdicts"),
        "Contrasts": shares("fitted_contrasts_agree", "contrasts"),
        "Copying": shares("copying_baseline"),
        "Exact": shares("exact_agree", "exact"),
        "Not scored": summary[["misprint", "quoted", "unreadable"]].sum(axis="columns"),
    }
    held_out = {
        "Held-out twin": summary["table"],
        "Predictions": shares("predictions_agree", "prediction"),
        "Priors": shares("prior_predictions_agree"),
        "Copying": shares("copying_baseline"),
        "Contrasts": shares("contrasts_agree", "contrasts"),
        "Priors' contrasts": shares("prior_contrasts_agree"),
        "Consulted": shares("consulted_agree", "consulted"),
        "Calibration error": shares("calibration_error", "calibration", decimals=1),
    }
    working |= counts("parameters", "cells")
    held_out |= counts("calibration_parameters", "calibration_cells")
    return [pd.DataFrame(working), pd.DataFrame(held_out)]
