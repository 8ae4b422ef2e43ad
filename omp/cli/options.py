"""Options that several commands share, and how results and notes leave the program."""

from __future__ import annotations

import os
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from omp.cli.groups import Group, Options
from omp.core.family import SHIPPED, declared
from omp.core.resources import DATA, real, will_write, write_atomic
from omp.errors import InputError, unknown

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from omp.core.definitions import Kind
    from omp.models import Model
    from omp.rules.procedures import Procedure


class Format(StrEnum):
    """The formats of `omp.display.exports`, which is too slow to import for the sake of --help."""

    text = "text"
    json = "json"
    csv = "csv"
    xlsx = "xlsx"
    markdown = "markdown"
    latex = "latex"


SUFFIXES = {".json": "json", ".csv": "csv", ".xlsx": "xlsx", ".md": "markdown", ".tex": "latex"}
_PICTURES = (".png", ".svg")
_OTHER_KINDS = (".toml", ".tsv", ".xls", ".ods", ".pdf", ".html", ".doc", ".docx", *_PICTURES)

ProcedureName = Annotated[
    str, typer.Argument(metavar="PROCEDURE", help="A name from `omp list`, or a candidate's TOML file.")
]
ModelName = Annotated[
    str | None,
    typer.Option("--model", metavar="MODEL", help="An operating model's name or TOML file. Default: the procedure's."),
]
FormatOption = Annotated[
    Format | None,
    typer.Option("--format", case_sensitive=False, help="Default: text, or what the suffix of --output implies."),
]
OutputOption = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write here, not to standard output.")
]
Changes = Annotated[
    list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Change a control parameter. Repeatable.")
]
Reading = Annotated[
    str | None, typer.Option("--reading", metavar="intended|printed", help="How to read the document's slips.")
]
SheetName = Annotated[
    str | None, typer.Option("--sheet", metavar="NAME", help="The worksheet, if several hold inputs.")
]
FigureOption = Annotated[
    Path | None, typer.Option("--figure", metavar="FILE", help="Also draw the result, as a PNG or SVG file.")
]
Statistics = Annotated[
    list[str] | None,
    typer.Option("--statistic", metavar="NAME", help="Report this one, from `omp list --statistics`. Repeatable."),
]
Replicates = Annotated[int, typer.Option("--replicates", metavar="N", help="Simulated futures.")]
Seed = Annotated[int, typer.Option("--seed", metavar="N", help="Seed of the random numbers.")]
Jobs = Annotated[
    int, typer.Option("--jobs", min=1, metavar="N", help="Processes that share separate runs. Results are the same.")
]
Threads = Annotated[
    int,
    typer.Option(
        "--jobs",
        min=1,
        metavar="N",
        help="Threads that share each run. Results are the same. A run of up to 8000 replicates is too short to share.",
    ),
]


class Asked(NamedTuple):
    """The --format and --output that were given."""

    format: Format | None
    output: Path | None


Output = Annotated[Asked, Group(Asked, format=(FormatOption, None), output=(OutputOption, None))]
Runs = Annotated[dict[str, Any], Group(dict, replicates=(Replicates, 1000), seed=(Seed, 1), jobs=(Jobs, 1))]
SingleRuns = Annotated[dict[str, Any], Group(dict, replicates=(Replicates, 1000), seed=(Seed, 1), jobs=(Threads, 1))]


def _input_flags() -> Options:
    """A flag for each input that the rules of a shipped family are told as one number."""
    flags: Options = {}
    for family in map(declared, SHIPPED):
        for each in family.inputs:
            if each.name in family.told and each.lag is None:
                option = typer.Option(metavar=each.unit.name.upper() or "NUMBER", help=f"{each.meaning}.")
                flags[each.name] = Annotated[str | None, option], None
    return flags


Inputs = Annotated[dict[str, Any], Group(dict, _input_flags)]


@dataclass(frozen=True)
class Destination:
    """Where a result goes, and in what format."""

    format: str
    path: Path | None

    @property
    def for_reading(self) -> bool:
        """Whether a person will read it, as opposed to a program."""
        return self.format in ("text", "markdown", "latex")

    def write(self, content: str | bytes) -> None:
        """Send finished content."""
        if self.path:
            save(self.path, content)
        elif isinstance(content, bytes):
            sys.stdout.buffer.write(content)
        else:
            sys.stdout.write(content)
        sys.stdout.flush()

    def send(self, *frames: pd.DataFrame) -> None:
        """Send a table. Formats for reading can take several."""
        from omp.display.exports import render

        parts = [render(frame, self.format) for frame in frames]
        self.write(parts[0] if len(parts) == 1 else "\n".join(map(str, parts)))


def destination(asked: Asked) -> Destination:
    """Settle the output before any long work starts."""
    format, path = asked
    if path and not format and path.suffix.lower() in _OTHER_KINDS:
        hint = {".toml": " Use --save, where the command has it."} | dict.fromkeys(
            _PICTURES, " Use --figure, where the command has it."
        )
        raise InputError(
            f"A table cannot be written as {path}. Name a file that ends in .txt, {', '.join(SUFFIXES)}."
            + hint.get(path.suffix.lower(), "")
        )
    chosen = format.value if format else SUFFIXES.get(path.suffix.lower(), "text") if path else "text"
    if chosen == "xlsx" and not path and sys.stdout.isatty():
        raise InputError("A workbook cannot be shown in a terminal. Add --output FILE.xlsx.")
    check_target(path)
    return Destination(chosen, path)


def check_target(path: Path | None) -> None:
    """Refuse to write over a folder, over any file that the command reads, or into the installation."""
    if path is None:
        return
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file.")
    if len(path.parts) > 1 and path.parts[0].startswith("~") and not Path(path.parts[0]).is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {path.parts[0]}. Give the path in full.")
    will_write(path)
    if any(real(path).is_relative_to(folder) for folder in (DATA, real(__file__).parents[1])):
        raise InputError(f"{path} is inside omp's own installation. Write to another folder.")
    with suppress(FileNotFoundError, NotADirectoryError):
        path.stat()  # raises for a loop of links
    nearest = next(folder for folder in real(path).parents if folder.exists())
    if not path.exists() and not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise InputError(f"Cannot write {path}: {nearest} is not a folder that you can write to.")


def check_extra(option: str, path: Path | None, suffixes: Sequence[str], output: Path | None) -> None:
    """Check a file that a command writes besides its table."""
    if path and path.suffix.lower() not in suffixes:
        raise InputError(f"{option} needs a file name that ends in {' or '.join(suffixes)}, not '{path}'.")
    if path and output and real(path) == real(output):
        raise InputError(f"{option} and --output both name {path}. Give each its own file.")
    check_target(path)


def check_figure(path: Path | None, output: Path | None) -> None:
    """Check the file that --figure names."""
    check_extra("--figure", path, _PICTURES, output)


def save(path: Path, content: str | bytes) -> None:
    """Write a file, and say so."""
    write_atomic(path, content)
    note(f"Wrote {path}")


def reference(kind: Kind, name: str, beside: Path, saved: Path) -> str:
    """How the file `saved` must name a base that is `name` when seen from the folder `beside`."""
    source = kind.locate(name, beside)
    if source.parent == kind.folder:
        return source.stem
    source, folder = real(source), real(saved).parent
    return (Path(os.path.relpath(source, folder)) if source.anchor == folder.anchor else source).as_posix()


def save_figure(path: Path, draw: Callable[[], Figure]) -> None:
    """Draw a figure in the book's style, with no window, and write it."""
    import matplotlib as mpl

    mpl.use("agg")
    from omp.display import plots

    plots.use_style()
    save(path, plots.encode(draw(), path.suffix[1:].lower()))


def note(*lines: str) -> None:
    """Say something on standard error."""
    for line in lines:
        print(line, file=sys.stderr)


@contextmanager
def noting() -> Iterator[list[str]]:
    """Gather the warnings of some work and the notes added to the list, and say each once when it is done."""
    notes: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield notes
    said = dict.fromkeys(notes, "Note") | {str(each.message): "Warning" for each in caught}
    note(*(f"{kind}: {text}" for text, kind in said.items()))


@contextmanager
def working(message: str) -> Iterator[None]:
    """Show a spinner on a terminal while work is under way."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status(Text(message)):
            yield
    else:
        yield


def value(text: str) -> Any:
    """A parameter's value as typed: a number, true or false, or else a word."""
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return {"true": True, "false": False}.get(text.strip().lower(), text.strip())


def assignments(texts: Iterable[str] | None, option: str, example: str) -> dict[str, str]:
    """Split each NAME=VALUE."""
    result: dict[str, str] = {}
    for text in texts or ():
        name, _, written = (part.strip() for part in text.partition("="))
        name = name.replace("-", "_")
        if not name or not written:
            raise InputError(f"{option} takes NAME=VALUE, as in {option} {example}, not '{text}'.")
        if name in result:
            raise InputError(f"{option} gives {name} twice.")
        result[name] = written
    return result


def settings(changes: list[str] | None) -> dict[str, Any]:
    """The values that --set gives."""
    return {name: value(text) for name, text in assignments(changes, "--set", "beta=0.15").items()}


def check_parameters(procedure: Procedure, names: Iterable[str], others: Sequence[str] = ()) -> None:
    """Refuse a name that is no control parameter and not among `others`, before it is taken for another keyword."""
    for name in names:
        if name not in procedure.parameters and name not in others:
            raise unknown(f"parameter of {procedure.name}:", name, [*procedure.parameters, *others])


def is_model(name: str) -> bool:
    """Whether a name or a file is an operating model's, and cannot be a procedure's."""
    from omp.rules.procedures import procedure

    with suppress(InputError):
        procedure(name)
        return False
    from omp.models import model

    with suppress(InputError):
        model(name)
        return True
    return False


def chosen_procedure(name: str, changes: list[str] | None, reading: str | None = None) -> Procedure:
    """The procedure that a command names, with its changes."""
    from omp.rules.procedures import procedure

    if Path(name).suffix.lower() in (".csv", ".tsv", ".xlsx", ".xls", ".ods"):
        raise InputError(f"The procedure comes first, as in `omp tac omp18 {name}`. {name} is a sheet.")
    if is_model(name):
        raise InputError(f"{name} is an operating model, not a procedure. Name a procedure, and add --model {name}.")
    base = procedure(name, reading=reading)
    check_parameters(base, values := settings(changes))
    for key, given in values.items():
        if isinstance(given, str) and isinstance(base.parameters[key], float):
            raise InputError(f"--set {key} takes a number, with a decimal point and no unit, not '{given}'.")
    return procedure(base, **values)


def with_changes(text: str) -> tuple[str, list[str]]:
    """Split NAME:PARAMETER=VALUE,... into the name and its changes. A path may have colons of its own."""
    match = re.fullmatch(r"(.+?):([^:/\\=]*=.*)", text, re.DOTALL)
    if not match or os.path.isfile(text):  # noqa: PTH113 (Path raises for a name that is too long)
        return text, []
    changes = match[2].split(",")
    if not all("=" in each and all(map(str.strip, each.split("=", 1))) for each in changes):
        raise InputError(f"'{text}' should read like omp18:beta=0.15,alpha=1, with a point in each decimal.")
    return match[1], changes


def note_setting(procedure: Procedure, models: Sequence[Model], runs: Runs) -> None:
    """Say what was simulated."""
    note(
        f"Procedure: {procedure.label}. Model: {'; '.join(model.label for model in models)}. "
        f"{runs['replicates']} replicates, seed {runs['seed']}.",
        *dict.fromkeys(model.declared.caveat for model in models if model.declared.caveat),
    )
    if procedure.warning:
        note(f"Warning: {procedure.warning}")
