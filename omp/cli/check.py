"""`omp check`: observations against the futures in which a procedure was tested."""

from typing import Annotated

import typer

from omp.cli import options, sheet_options


def check(
    procedure: options.ProcedureName,
    file: sheet_options.File = None,
    year: Annotated[
        int | None, typer.Option(metavar="Y", help="The one row to check, or the year of the flags.")
    ] = None,
    explain: Annotated[bool, typer.Option("--explain", help="Add each table's number and 10–90% range.")] = False,
    reading: options.Reading = None,
    figure: options.FigureOption = None,
    model: options.ModelName = None,
    against: Annotated[
        str | None, typer.Option(metavar="MODEL", help="Also give the test's false alarms, and its power against this.")
    ] = None,
    changes: options.Changes = None,
    *,
    settings: sheet_options.Settings,
    runs: options.SingleRuns,
    out: options.Output,
    inputs: options.Inputs,
) -> None:
    """Place observations in the ranges that a procedure's simulations expected.

    It takes the sheet or the flags that `omp tac` takes. Each observation is set against our own simulation, and
    against the published ranges if there are any. Each catch is set against its TAC. This is evidence for the working
    group, which decides whether circumstances are exceptional.

    \b
    Examples:
      omp check omp18 observations.csv --figure check.png
      omp check omp18 --year 2021 --sardine-biomass 205
      omp check omp18 observations.csv --against model.toml
    """
    target = options.destination(out)
    options.check_figure(figure, out.output)

    from omp.analysis import monitoring
    from omp.display import ranges

    chosen = options.chosen_procedure(procedure, changes, reading)
    with options.noting():
        asked = {"model": model, "against": against, "year": year, **settings, **runs, **inputs}
        evidence, run = monitoring.examine(chosen, file, **asked)
    tables = [ranges.laid_out(evidence, explain)]
    if against or evidence.groupby("year")["share_as_unusual"].first().count() > 1:
        tables.append(ranges.year_by_year(evidence))
    target.send(*(tables if target.for_reading else [evidence]))
    sheet_options.report(evidence, file, "The rows are for", chosen.declared)
    options.note_setting(chosen, [run.model], runs)
    options.note(ranges.summary(evidence), "Only people can answer the rest of that appendix:")
    options.note(*(f"  {question}" for question in evidence.attrs["questions"]))
    if figure:
        options.save_figure(figure, lambda: ranges.draw(evidence, run))
    elif target.for_reading:
        options.note("Add --figure FILE.png to draw them.")
