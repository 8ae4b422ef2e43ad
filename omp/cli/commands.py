"""The list of commands."""

from typing import Annotated

import typer

from omp.cli import build, calibrate, check, compare, listing, simulate, tables, tac, tune, verify
from omp.cli.groups import ungrouped
from omp.core.version import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"omp {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """South Africa's management procedures for sardine, anchovy and hake.

    An independent restatement of five published documents, not official advice.

    \b
    Example:
      omp tac omp18 --sardine-biomass 800 --previous-sardine-tac 65
    """


for command in (
    listing.list_all,
    listing.examples,
    tac.tac,
    check.check,
    simulate.simulate,
    tune.tune,
    simulate.sweep,
    tune.trade_off,
    compare.compare,
    tables.table,
    tables.scorecard,
    calibrate.calibrate,
    build.build,
    verify.verify,
):
    app.command(
        "list" if command is listing.list_all else None,
        cls=build.Command if command is build.build else None,
        short_help=str(command.__doc__).splitlines()[0],  # whole, where Typer would cut it short
    )(ungrouped(command))
