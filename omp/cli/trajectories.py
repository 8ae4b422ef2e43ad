"""`--trajectories`: every replicate and year of one run or of several, in a file."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from omp.cli import options
from omp.cli.groups import Group
from omp.errors import InputError, unknown

if TYPE_CHECKING:
    from omp.models import Model
    from omp.rules.procedures import Procedure
    from omp.simulation.runs import Run

#: The most numbers that a file of trajectories may hold, by its suffix.
MAX_VALUES = {".csv": 50_000_000, ".json": 2_000_000, ".xlsx": 2_000_000}
_LONG_ROW = 5  # the numbers that a long row counts for, with its labels


class Layout(StrEnum):
    """A column for each variable, or a row."""

    wide = "wide"
    long = "long"


class Request(NamedTuple):
    """The options that say what to write."""

    trajectories: Path | None
    variables: list[str] | None
    layout: Layout | None

    def check(self, output: Path | None, *inputs: str | None) -> None:
        """Refuse what cannot be meant, before any work."""
        options.check_extra("--trajectories", self.trajectories, tuple(MAX_VALUES), output)
        if not self.trajectories and (self.variables or self.layout):
            option = "--variable chooses the columns" if self.variables else "--layout is that"
            raise InputError(f"{option} of --trajectories FILE, which is not given.")

    def columns(self, pairs: Sequence[tuple[Procedure, Model]], replicates: int) -> list[str]:
        """Return the variables to write. Refuse one that no run has, and a file that would be too large."""
        from omp.simulation.loop import simulate

        if not self.trajectories:
            return []
        runs = [simulate(*pair, replicates=2) for pair in pairs]
        known = list(dict.fromkeys(name for run in runs for name in run.variables))
        names = list(dict.fromkeys(self.variables or known))
        for name in names:
            if not any(name in run for run in runs):
                raise unknown("variable", name, known)
        width = _LONG_ROW * len(names) if self.layout is Layout.long else len(names) + 2
        count, suffix = replicates * width * sum(len(run.years) for run in runs), self.trajectories.suffix.lower()
        if count > MAX_VALUES[suffix]:
            raise InputError(
                f"The trajectories hold {count} numbers, above the limit of {MAX_VALUES[suffix]} for a {suffix} file. "
                f"Choose columns with --variable, or use fewer replicates{'' if suffix == '.csv' else ' or CSV'}."
            )
        return names

    def write(self, runs: Sequence[Callable[[], Run]], names: list[str], labelled: bool) -> None:
        """Make each run in turn, and write them all. With `labelled`, wide rows name their model and procedure too."""
        import pandas as pd

        from omp.display.exports import render

        if not self.trajectories:
            return
        long, format = self.layout is Layout.long, self.trajectories.suffix.lower()[1:]
        heads = ["model", "procedure"] if labelled else []
        if long:
            heads = ["om", "mp"]
        text, frames = bytearray(), []
        with options.working("Writing the trajectories"):
            for run in (make() for make in runs):
                if not (present := [name for name in names if name in run]):
                    continue
                frame = run.trajectories(present, "long" if long else "wide")
                frame = frame.iloc[:, 2:] if long else frame.reindex(columns=["replicate", "year", *names])
                labels = dict(zip(heads, [run.model.label, run.procedure.label], strict=False))
                if format != "csv":
                    frames.append(frame.assign(**labels)[[*heads, *frame]])
                    continue
                # pandas is much the quicker with numbers, and `render` keeps a label from being taken for a formula.
                start = str(render(pd.DataFrame([labels]), "csv")).partition("\n")[2][:-1] + "," if labels else ""
                lines = frame.to_csv(index=False, header=False, lineterminator="\n")
                text += b"" if text else ",".join([*heads, *frame]).encode() + b"\n"
                text += (start + lines[:-1].replace("\n", "\n" + start) + "\n").encode()
            content = render(pd.concat(frames), format) if frames else memoryview(text)
        options.save(self.trajectories, content)  # type: ignore[arg-type]


_File = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Also write every replicate and year, as CSV, JSON or XLSX.")
]
_Variables = Annotated[
    list[str] | None, typer.Option("--variable", metavar="NAME", help="Write only this trajectory. Repeatable.")
]
_Layout = Annotated[
    Layout | None,
    typer.Option(case_sensitive=False, help="Of the trajectories. Default: wide. Long has FLR's columns, for R."),
]
Trajectories = Annotated[
    Request, Group(Request, trajectories=(_File, None), variables=(_Variables, None), layout=(_Layout, None))
]
