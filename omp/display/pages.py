"""A page that stands alone: one HTML file with its own styles and figures, for a screen, a phone or A4.

A page's template extends `page.html`, and all that it is given is escaped. A picture is a row of small panels, each
an image of its own, so that on a phone they stack and their labels keep their size.
"""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib as mpl
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from omp.core.version import __version__
from omp.display import markup, plots

#: In inches: two panels fill the width of A4, and one that of a phone.
PANEL_WIDTH = 3.6
_LETTERS_IN_AN_INCH = 12


@dataclass(frozen=True)
class Panel:
    """One image of a picture. Its width is in inches."""

    png: bytes
    alt: str
    width: float


@dataclass(frozen=True)
class Picture:
    """Panels under one caption."""

    panels: list[Panel]
    caption: str


@contextmanager
def style() -> Iterator[None]:
    """Draw in the book's style, and leave the caller's as it was. A label with dollar signs stays text."""
    with mpl.rc_context({**plots.STYLE, "text.parse_math": False}):
        yield


def wrapped(text: str, inches: float, lines: int = 3) -> str:
    """Break a label into lines of about this width."""
    return textwrap.fill(text, int(_LETTERS_IN_AN_INCH * inches), max_lines=lines, placeholder=" …")


def panel(title: str, height: float = 2.7, width: float = PANEL_WIDTH) -> Axes:
    """Axes of which pyplot knows nothing, so that they open no window and stay out of the caller's notebook."""
    return column(title, 1, height, width)[0]


def column(title: str, rows: int, height: float, width: float = PANEL_WIDTH) -> list[Axes]:
    """One panel of several axes, each of this height, that share the scale across."""
    figure = Figure(figsize=(width, rows * height), layout="constrained")
    figure.set_label(title)
    figure.suptitle(wrapped(title, width), x=0.02, ha="left", size=10)
    return list(figure.subplots(rows, sharex=True, squeeze=False).flat)


def picture(axes: Iterable[Axes], caption: str, alt: str) -> Picture:
    """Finish some panels. Each is described by ``alt`` and its title, and has a legend if anything has a label."""
    panels = []
    for ax in axes:
        figure: Any = ax.figure
        if labels := ax.get_legend_handles_labels()[1]:
            columns = 4 if max(map(len, labels)) < 5 else 2
            figure.legend(loc="outside lower center", ncols=columns, columnspacing=1.2)
        panels.append(Panel(plots.encode(figure), f"{alt} {figure.get_label()}".strip(), figure.get_figwidth()))
    return Picture(panels, caption)


def render(template: str, **content: Any) -> str:
    """Fill a template, which is named by its path from this folder. A figure that it asks for is drawn in style."""
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {"markup": markup, "version": __version__}
    with style():
        return environment.get_template(template).render(content)
