"""The list of commands."""

from collections.abc import Callable, Container
from typing import Annotated

import typer

from omp.cli import build, calibrate, check, compare, condition, listing, simulate, tables, tac, tune, update, verify
from omp.cli.groups import ungrouped
from omp.core.version import __version__

COMMANDS: dict[str, Callable[..., None]] = {
    "list": listing.list_all,
    "examples": listing.examples,
    "tac": tac.tac,
    "check": check.check,
    "update": update.update,
    "condition": condition.condition,
    "simulate": simulate.simulate,
    "tune": tune.tune,
    "sweep": simulate.sweep,
    "trade-off": tune.trade_off,
    "compare": compare.compare,
    "table": tables.table,
    "scorecard": tables.scorecard,
    "calibrate": calibrate.calibrate,
    "build": build.build,
    "verify": verify.verify,
}


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"omp {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """South Africa's management procedures for sardine, anchovy and hake.

    An independent restatement of five published documents, not official advice.

    \b
    Example:
      omp tac omp18 --sardine-biomass 800 --previous-sardine-tac 65
    """


def application(words: Container[str] = COMMANDS) -> typer.Typer:
    """Return the program. A command that is not among `words` is only listed, since its options take time to find."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback()(_root)
    for name, command in COMMANDS.items():
        app.command(
            name,
            cls=build.Command if command is build.build else None,
            short_help=str(command.__doc__).splitlines()[0],  # whole, where Typer would cut it short
        )(ungrouped(command) if name in words else lambda: None)
    return app
