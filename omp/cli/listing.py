"""`omp list` and `omp examples`: what comes with omp."""

import inspect
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from omp.cli import options
from omp.core.resources import DATA, write_atomic
from omp.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from omp.models import Model
    from omp.rules.procedures import Procedure

EXAMPLES = {
    "survey.csv": "omp tac omp18 survey.csv",
    "scenarios.csv": "omp tac omp18 scenarios.csv",
    "history.csv": "omp tac hake-a1a history.csv --year 2011",
    "observations.csv": "omp check omp18 observations.csv",
    "collapse.csv": "omp check omp18 collapse.csv",
    "stock.csv": "omp condition stock.csv",
    "candidate.toml": "omp simulate candidate.toml",
    "model.toml": "omp simulate omp18 --model model.toml",
}


def list_all(
    name: Annotated[
        str | None, typer.Argument(metavar="NAME", help="A procedure or a model whose parameters are wanted.")
    ] = None,
    model: Annotated[
        str | None, typer.Option(metavar="MODEL", help="A model, where a procedure has the same name.")
    ] = None,
    statistics: Annotated[
        bool, typer.Option("--statistics", help="List what a simulation of NAME or MODEL can report (default omp18).")
    ] = False,
    parts: Annotated[
        bool, typer.Option("--parts", help="List only the parts of NAME that your own function may replace.")
    ] = False,
    *,
    out: options.Output,
) -> None:
    """List the procedures, models, ensembles and tables, or the parameters of one procedure or model.

    A procedure's parameters are followed by the parts of its rule that a function of your own may replace.

    \b
    Examples:
      omp list
      omp list omp18
      omp list --model omp18
      omp list hake-a1a --statistics
    """
    from omp import models
    from omp.rules import procedures

    target = options.destination(out)
    if parts:
        if not name or model or statistics:
            raise InputError("--parts takes a procedure alone, as in `omp list omp18 --parts`.")
        target.send(_parts(procedures.procedure(name)))
        return
    if name and not model and (options.is_model(name) or name.strip().lower() in models.ensembles()):
        name, model = None, name
    ensemble = model.strip().lower() if model and model.strip().lower() in models.ensembles() else None
    if statistics:
        target.send(_statistics(name, f"{ensemble}-1" if ensemble else model))
    elif name and model:
        raise InputError("Name a procedure or a model, not both.")
    elif ensemble:
        target.send(_members(ensemble))
    elif model:
        target.send(_parameters(models.model(model), target.for_reading))
    elif name and target.for_reading:
        target.send(_parameters(procedure := procedures.procedure(name), as_text=True), _parts(procedure))
    elif name:
        target.send(_parameters(procedures.procedure(name), as_text=False))
    else:
        target.send(_everything())


def _everything() -> "pd.DataFrame":
    import pandas as pd

    from omp import models
    from omp.documents import published
    from omp.rules import procedures

    entries = [
        *(("procedure", key, procedures.procedure(key).label) for key in procedures.names()),
        *(("model", key, models.model(key).label) for key in models.names()),
        *(
            ("ensemble", key, f"{len(models.several(key))} equally good fits, for compare and sweep")
            for key in models.ensembles()
        ),
        *(("table", key, title) for key, title in published.tables().items()),
    ]
    return pd.DataFrame(entries, columns=["kind", "name", "title"])


def _parameters(subject: "Procedure | Model", as_text: bool) -> "pd.DataFrame":
    import pandas as pd

    described = ("unit", "source", "note")
    rows = [
        {"parameter": key, "value": ", ".join(map(str, value)) if isinstance(value, tuple | list) else value}
        | {detail: subject.details.get(key, {}).get(detail, "") for detail in described}
        for key, value in subject.parameters.items()
    ]
    frame = pd.DataFrame(rows, columns=["parameter", "value", *described], dtype=object)
    return frame.astype({"value": str}) if as_text else frame


def _parts(procedure: "Procedure") -> "pd.DataFrame":
    """What a user's function may replace: each limit with its meaning, and each other part with its equation's."""
    import pandas as pd

    from omp.rules.custom import replaceable

    rule, meanings = procedure.rule, {each.name: each.meaning for each in procedure.declared.limits}
    rows = [
        (name, meanings.get(name) or (inspect.getdoc(rule.steps[name]) or "").partition("\n")[0])
        for name in replaceable(rule)
    ]
    return pd.DataFrame(rows, columns=["part", "meaning"])


def _members(ensemble: str) -> "pd.DataFrame":
    """The parameters in which the members differ, with a column for each member."""
    import pandas as pd

    from omp import models

    members = models.several(ensemble)
    frame = pd.DataFrame({each.name: each.parameters for each in members}, dtype=object)
    return frame[frame.map(repr).nunique(axis="columns") > 1].reset_index(names="parameter")


def _statistics(procedure: str | None, model: str | None) -> "pd.DataFrame":
    """Each statistic in the form in which it is asked for, and then each variable, which is a statistic too."""
    import pandas as pd

    from omp.simulation.loop import simulate
    from omp.simulation.statistics import describe, placeholders

    run = simulate(procedure or ("no-catch" if model else "omp18"), model, replicates=20)
    family = run.model.declared
    named = family.defined
    rows = []
    for name, about in named.items():
        needed = placeholders(about.function)
        try:
            run.samples(name + ":1" * len(needed))
        except InputError:
            continue  # it needs something that this model or procedure does not have
        label = about.label.format(*needed) if needed else about.label
        kind = "variable" if name in run.variables else "statistic"
        unit = describe(family, name).unit if kind == "variable" else about.unit
        rows.append((":".join([name, *needed]), kind, label, unit, about.summary))
    for name in (name for name in run.variables if name not in named):
        about = describe(family, name)
        rows.append((name, "variable", about.label, about.unit, about.summary))
    for side in ("below", "above"):
        rows.append(
            (f"VARIABLE_{side}:LEVEL", "statistic", f"Share of years with any variable {side} LEVEL", "", "mean")
        )
    return pd.DataFrame(rows, columns=["name", "kind", "label", "unit", "summary"])


def examples(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where to put them.")] = Path(),
) -> None:
    """Copy an example of each kind of input file into a folder. Their values are invented.

    A blank workbook for each fishery has the exact headings and units. A file that is already there is left as it is.

    \b
    Example:
      omp examples meeting
    """
    from omp.core.family import SHIPPED, declared
    from omp.sheets.blank import blank_workbook

    files = [(name, (DATA / "examples" / name).read_bytes(), command) for name, command in EXAMPLES.items()]
    for family in map(declared, SHIPPED):
        files.append((f"{family.name}-blank.xlsx", blank_workbook(family), f"to fill in, for {family.label}"))
    for name, content, use in files:
        options.check_target(folder / name)
        if (folder / name).exists():
            options.note(f"Kept the existing {folder / name}")
        else:
            write_atomic(folder / name, content)
            typer.echo(f"{name:<20}{use}")
