"""`omp simulate` and `omp sweep`: how candidates perform."""

import math
from typing import Annotated, Any

import typer

from omp.cli import options
from omp.cli.trajectories import MAX_VALUES as MAX_VALUES
from omp.cli.trajectories import Trajectories
from omp.errors import InputError

MAX_STEPS = 10_000  # in one FROM:TO:COUNT


def simulate(
    procedure: options.ProcedureName,
    model: options.ModelName = None,
    statistics: options.Statistics = None,
    reading: options.Reading = None,
    changes: options.Changes = None,
    *,
    paths: Trajectories,
    runs: options.SingleRuns,
    out: options.Output,
) -> None:
    """Let a procedure manage an operating model, and report its performance with Monte Carlo errors.

    \b
    Examples:
      omp simulate omp18 --set beta=0.15
      omp simulate hake-a1a --model hake-rsb --trajectories runs.csv
    """
    target = options.destination(out)
    paths.check(out.output)

    from omp.simulation import loop

    with options.noting() as notes:
        chosen, operating = loop.paired(options.chosen_procedure(procedure, changes, reading), model)
        variables = paths.columns([(chosen, operating)], runs["replicates"])
        run = loop.simulate(chosen, operating, **runs)
        results = run.statistics(statistics or None)
        notes += results.attrs["notes"]
        paths.write([lambda: run], variables, labelled=False)
        if target.for_reading:
            labels = results["label"] + [f" ({unit})" if unit else "" for unit in results["unit"]]
            errors = [float(f"{error:.2g}") for error in results["standard_error"]]
            results = results.assign(statistic=labels, standard_error=errors).drop(columns=["label", "unit"])
        target.send(results)
    options.note_setting(chosen, [run.model], runs)


def sweep(
    procedure: options.ProcedureName,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUES",
            help="Values of a parameter of the procedure or the model: 0.1,0.12,0.15 or FROM:TO:COUNT. Repeatable.",
        ),
    ] = None,
    models: Annotated[
        list[str] | None,
        typer.Option("--model", metavar="MODEL", help="A model or an ensemble. Repeatable. Default: the procedure's."),
    ] = None,
    statistics: options.Statistics = None,
    standard_errors: Annotated[
        bool, typer.Option("--standard-errors", help="Add each statistic's Monte Carlo error, as NAME_se.")
    ] = False,
    reading: options.Reading = None,
    changes: options.Changes = None,
    *,
    runs: options.Runs,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Send the work to this Dask cluster. Needs omp[dask].")
    ] = None,
    out: options.Output,
) -> None:
    """Simulate every combination of some parameters, on one operating model or several.

    A table to read has a few main statistics. JSON, CSV and XLSX have all that `omp simulate` reports.

    \b
    Examples:
      omp sweep omp18 --vary beta=0.10,0.12,0.14 --vary alpha=0.8:1.4:4
      omp sweep omp18 --vary catch_bias=1,1.1,1.2
      omp sweep hake-a1a --model hake-rsa --model hake-rsb --jobs 2 --output grid.csv
    """
    target = options.destination(out)
    listed = options.assignments(vary, "--vary", "beta=0.1,0.12")

    from omp.analysis import sweeps
    from omp.models import several
    from omp.simulation import loop
    from omp.simulation.statistics import headline

    chosen = options.chosen_procedure(procedure, changes, reading)
    operating = [loop.paired(chosen, each)[1] for each in several(models or loop.paired(chosen, None)[1])]
    if not listed and len(operating) < 2:
        raise InputError("There is nothing to sweep. Add --vary, as in --vary beta=0.1,0.12, or several --model.")
    true = operating[0].parameters
    options.check_parameters(chosen, listed, [*true, *(f"model_{name}" for name in true)])
    if twice := sorted(listed.keys() & options.settings(changes).keys()):
        raise InputError(f"{twice[0]} is given by both --set and --vary. Keep one.")
    grid = {name: _values(name, text) for name, text in listed.items()}
    with options.noting() as notes:
        if target.for_reading and not statistics:
            brief = operating[0].declared.brief
            statistics = list(brief or headline(loop.simulate(chosen, operating[0], replicates=2)))
        frame = sweeps.sweep(
            chosen,
            operating,
            statistics=statistics or None,
            standard_errors=standard_errors,
            **runs,
            scheduler=scheduler,
            **grid,
        )
        notes += frame.attrs["notes"]
        target.send(frame)
    options.note_setting(chosen, operating, runs)


def _values(name: str, text: str) -> Any:
    """The values of one --vary."""
    if ":" not in text:
        parts = [part.strip() for part in text.split(",")]
        # 0,1,0,12 is a list of decimal commas, not four candidates.
        if not all(parts) or len(set(parts)) < len(parts):
            raise InputError(f"--vary {name}={text} has a blank or repeated value. Write decimals with a point.")
        return [options.value(part) for part in parts]
    match [options.value(part) for part in text.split(":")]:
        case [int() | float() as first, int() | float() as last, int() as count] if (
            2 <= count <= MAX_STEPS and math.isfinite(last - first)
        ):
            return [float(f"{first + (last - first) * step / (count - 1):.12g}") for step in range(count)]
    raise InputError(
        f"--vary {name}={text}: a range is FROM:TO:COUNT, with a count from 2 to {MAX_STEPS}, as in 0.1:0.2:11."
    )
