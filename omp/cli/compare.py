"""`omp compare`: a report that sets candidates side by side."""

from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from omp.cli import options
from omp.cli.trajectories import Trajectories
from omp.errors import InputError

if TYPE_CHECKING:
    from omp.rules.procedures import Procedure


class Format(StrEnum):
    """The report, or its statistics in one of the usual formats."""

    html = "html"
    text = "text"
    json = "json"
    csv = "csv"
    xlsx = "xlsx"
    markdown = "markdown"
    latex = "latex"


def compare(
    procedures: Annotated[
        list[str],
        typer.Argument(
            metavar="PROCEDURE...",
            help="Names or TOML files, with any changes, as in omp18:beta=0.15,alpha=1. The first is the reference.",
        ),
    ],
    models: Annotated[
        list[str] | None,
        typer.Option(
            "--model",
            metavar="MODEL",
            help="A model, a TOML file or an ensemble; repeat it to test robustness. Default: the reference's, and its "
            "variants.",
        ),
    ] = None,
    pool: Annotated[
        bool, typer.Option("--pool", help="Pool the models, with equal weights, as one reference set.")
    ] = False,
    statistics: Annotated[
        list[str] | None, typer.Option("--statistic", metavar="NAME", help="Show only these. Repeatable.")
    ] = None,
    changes: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="NAME=VALUE", help="Change the last procedure, or add a changed copy of a lone one."
        ),
    ] = None,
    years: Annotated[
        list[str] | None, typer.Option(metavar="FROM-TO", help="Take the statistics over these years. Repeatable.")
    ] = None,
    require: Annotated[
        list[str] | None,
        typer.Option(metavar="CONDITION", help='A level to pass or fail, as in "sardine_risk<0.2". Repeatable.'),
    ] = None,
    *,
    paths: Trajectories,
    runs: options.Runs,
    format: Annotated[
        Format | None,
        typer.Option(case_sensitive=False, help="Default: html, or what the suffix of --output implies."),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Default for the report: comparison.html.")
    ] = None,
) -> None:
    """Compare candidates in the same futures, and write a self-contained HTML report.

    It has their rules, their performance with paired differences, projections, trade-offs and robustness. Any other
    format gives the statistics alone.

    \b
    Examples:
      omp compare omp18 candidate.toml --output report.html
      omp compare omp18 omp18:beta=0.15,alpha=1 --years 2019-2023 --require "sardine_risk<0.2"
      omp compare hake-a1a hake-b1a --model hake-rsa --model hake-rob37 --format csv
    """
    from omp.analysis.trial import Trial
    from omp.display import comparison
    from omp.display.comparison.tables import side_by_side

    columns = [options.with_changes(each) for each in procedures]
    report = _report(format, output)
    if report:
        options.check_target(report)
    else:
        target = options.destination(options.Asked(options.Format(format.value) if format else None, output))
    paths.check(report or output)
    if pool and not models:
        raise InputError("--pool needs the models to pool. Give --model for each.")
    if changes:
        name, own = columns[-1] if len(columns) == 1 else columns.pop()
        columns.append((name, own + changes))
    with options.noting() as notes:
        candidates = [_candidate(*column) for column in columns]
        trial = Trial.of(candidates, (), [models] if pool else models, statistics, **runs, years=years, require=require)
        pairs = [(candidate, model) for model in trial.models for candidate in trial.candidates]
        variables = paths.columns(pairs, trial.replicates)
        with options.working("Comparing the candidates"):
            table = comparison.conclude(trial, report)
        notes += table.attrs["notes"]
        if report:
            options.note(f"Wrote {report}")
        else:
            target.send(*side_by_side(table, trial.requirements) if target.for_reading else [table])
            options.note(f"{runs['replicates']} replicates, seed {runs['seed']}. {trial.family.caveat}".strip())
        paths.write([partial(trial.run, *pair) for pair in pairs], variables, labelled=True)
    options.note(*table.attrs["summary"])
    options.note(*dict.fromkeys(f"Warning: {each.warning}" for each in candidates if each.warning))


def _report(format: Format | None, output: Path | None) -> Path | None:
    """The file for the report, unless the format or the file's suffix asks for the statistics alone."""
    suffix = output.suffix.lower() if output else ""
    if format not in (None, Format.html) or (not format and suffix in (*options.SUFFIXES, ".txt")):
        return None
    if not format and suffix not in ("", ".html", ".htm"):
        raise InputError(f"The report is HTML, so {output} should end in .html. A browser can print it as a PDF.")
    return output or Path("comparison.html")


def _candidate(name: str, changes: list[str]) -> "Procedure":
    """A column's changes may give its label and its reading too."""
    from omp.rules.procedures import procedure

    given = options.assignments(changes, "--set", "beta=0.15")
    label, reading = given.pop("label", None), given.pop("reading", None)
    return procedure(options.chosen_procedure(name, [f"{k}={v}" for k, v in given.items()], reading), label=label)
