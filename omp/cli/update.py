"""`omp update`: an operating model that takes in the real years since its start."""

from pathlib import Path
from typing import Annotated

import typer

from omp.cli import options, sheet_options


def update(
    model: Annotated[str, typer.Argument(metavar="MODEL", help="An operating model's name or TOML file.")],
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The sheet of real years, as for `omp tac`.")],
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="Save the updated model as TOML.")] = None,
    procedure: Annotated[
        str | None,
        typer.Option("--procedure", metavar="NAME", help="Whose TACs stand in for blanks. Default: the document's."),
    ] = None,
    draws: Annotated[int, typer.Option(metavar="N", help="Draws of the model to choose from.")] = 40_000,
    seed: options.Seed = 1,
    *,
    settings: sheet_options.Settings,
    out: options.Output,
) -> None:
    """Take real catches and surveys into a model, so that it starts from where the stock now is.

    It prints what the model expected of each survey before seeing it, and what the surveys moved. Where a catch is
    blank, the TAC stands in. Use the saved file wherever --model takes one.

    \b
    Example:
      omp update omp18 observations.csv --save now.toml
    """
    target = options.destination(out)
    options.check_extra("--save", save, (".toml",), out.output)

    import pandas as pd

    from omp.analysis import updating
    from omp.display import updates

    chosen = options.chosen_procedure(procedure, None) if procedure else None
    with options.noting(), options.working(f"Updating {model}"):
        result = updating.update(model, file, chosen, seed, draws=draws, **settings)
    target.send(*(updates.tables(result) if target.for_reading else [result.forecasts]))
    rows = pd.DataFrame({"year": result.forecasts.attrs["years"]})
    rows.attrs = result.forecasts.attrs
    sheet_options.report(rows, file, "The rows are for", result.model.declared)
    options.note(f"Effective draws: {result.effective_draws:.0f}, at the fewest.")
    if save:
        result.save(save)
        options.note(f"Wrote {save}")
    else:
        options.note("Add --save FILE.toml to keep the model.")
