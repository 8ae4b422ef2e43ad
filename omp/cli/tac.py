"""`omp tac`: catch limits from observations."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from omp.cli import options, sheet_options
from omp.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from omp.core.family import Family

_SIDE_BY_SIDE = 12  # the most cases that are shown as columns


def tac(
    procedure: options.ProcedureName,
    file: sheet_options.File = None,
    year: Annotated[int | None, typer.Option(metavar="Y", help="The year to advise on.")] = None,
    explain: Annotated[
        bool, typer.Option("--explain", help="Show last year's values, each equation and what bound.")
    ] = False,
    reading: options.Reading = None,
    changes: options.Changes = None,
    memo: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a memo for the meeting, as .docx or .html.")
    ] = None,
    model: Annotated[
        str | None,
        typer.Option("--model", metavar="MODEL", help="The model for the memo's check. Default: the procedure's."),
    ] = None,
    *,
    settings: sheet_options.Settings,
    out: options.Output,
    inputs: options.Inputs,
) -> None:
    """Give catch limits from observations.

    Observations come from flags or from FILE, in thousand tonnes and billions unless they carry a unit (450000t).
    Limits are in thousand tonnes, or for your own stock in the unit of its catches.
    Every limit that they allow is given, with a note of what the others need. Standard error also lists each
    column that was read. This is not official advice.

    \b
    Examples:
      omp tac omp18 --sardine-biomass 800 --previous-sardine-tac 65
      omp tac omp18 survey.csv --year 2021 --explain
      omp tac omp18 survey.csv --year 2021 --memo memo.docx
      omp tac hake-a1a history.csv --year 2011
    """
    from omp.analysis import advice
    from omp.display.exports import workbook
    from omp.display.memo import SUFFIXES, context, written
    from omp.sheets.sources import Settings

    target = options.destination(out)
    options.check_extra("--memo", memo, SUFFIXES, out.output)
    if model and not memo:
        raise InputError("The limits do not depend on a model. --model is for the check in a memo, so add --memo.")
    chosen = options.chosen_procedure(procedure, changes, reading)
    result = advice.worked(chosen, file, year=year, settings=Settings(**settings), **inputs)
    table = result.working if explain else result.limits
    if memo:
        options.save(memo, written(result, memo.suffix, file, model, {"year": year, **settings, **inputs}))
    if result.refusal:
        options.note(result.refusal, "")
    if target.format == "xlsx":
        target.write(workbook({"Results": table, "Context": context.sheet(result, file)}))
    elif not target.for_reading:
        target.send(table)
    elif explain:
        target.send(*_in_parts(table))
    else:
        target.send(_for_reading(table, chosen.declared))
    result.limits.attrs["notes"] = [note for note in table.attrs["notes"] if note != result.refusal]
    sheet_options.report(result.limits, file, "The limits are for", chosen.declared)
    if chosen.warning:
        options.note(f"Warning: {chosen.warning}")


def _in_parts(working: "pd.DataFrame") -> list["pd.DataFrame"]:
    """Last year's values and the equations, if there are any, and then the limits with what set each."""
    from omp.analysis.advice import INPUT

    figures = working.assign(value=[f"{round(value, 6) + 0.0:.6g}" for value in working["value"]])
    is_input, is_limit = working["equation"] == INPUT, working["equation"] == ""
    inputs = figures[is_input].drop(columns="equation").rename(columns={"quantity": "input", "constraint": "source"})
    equations = figures[~is_input & ~is_limit].drop(columns="constraint")
    limits = working[is_limit].drop(columns="equation").rename(columns={"quantity": "limit", "constraint": "set by"})
    limits["value"] = limits["value"].map("{:.3f}".format)
    return [*(part for part in (inputs, equations) if len(part)), limits]


def _for_reading(limits: "pd.DataFrame", family: "Family") -> "pd.DataFrame":
    """A few cases side by side, with a row for each limit that any of them has."""
    import pandas as pd

    from omp.core.quantities import INDEX

    limits = limits.drop(columns="warning", errors="ignore").dropna(axis="columns", how="all")
    labels = limits.filter(["year", "scenario"]).astype(str)
    values = limits.drop(columns=labels.columns).map("{:.3f}".format, na_action="ignore")  # to the tonne
    if len(limits) > _SIDE_BY_SIDE:
        return pd.concat([labels, values], axis="columns")
    names = [" ".join(row).strip() for row in labels.to_numpy()]
    if len(set(filter(None, names))) < len(limits):
        names = [f"{name} case {n}".strip() for n, name in enumerate(names, 1)] if len(limits) > 1 else ["value"]
    values = values.T.set_axis(names, axis="columns")
    unit = {each.name: "" if each.unit == INDEX else each.unit.name for each in family.limits}
    units = [unit[name] for name in values.index]
    return pd.concat([pd.DataFrame({"limit": values.index, "unit": units}, index=values.index), values], axis="columns")
