"""The pieces that the book's figures and the comparison report are composed of."""

from __future__ import annotations

import io
import zlib
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from numpy.typing import ArrayLike

# Okabe and Ito's palette, extended with Paul Tol's muted one. Both are designed for colour-blind readers.
BLUE, VERMILION, GREEN, ORANGE, PINK, SKY = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9"
INDIGO, WINE, OLIVE, TEAL, PURPLE, FOREST = "#332288", "#882255", "#999933", "#44AA99", "#AA4499", "#117733"
GREY, INK = "#777777", "#222222"
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, PINK, SKY, INDIGO, WINE, OLIVE, TEAL, PURPLE, FOREST)

# A colour is shared only by procedures that are not compared with each other.
_PROCEDURES = {
    GREY: ("no-catch",),
    BLUE: ("omp18", "hake-a1a"),
    VERMILION: ("omp08", "hake-b1a"),
    GREEN: ("omp14-cmp2", "hake-a1b"),
    ORANGE: ("omp18-cmp4", "hake-a1c"),
    PINK: ("omp13-v2", "hake-b1b", "hake-equal"),
    SKY: ("omp18-cmp1", "hake-b1c", "hake-inverse-variance"),
    INDIGO: ("omp14-cmp1", "hake-a2a"),
    WINE: ("omp18-cmp2", "hake-a3a"),
    OLIVE: ("omp18-cmp3", "hake-a4a"),
    TEAL: ("hake-a5a", "hake-b2a"),
    PURPLE: ("hake-a6a", "hake-b3a"),
    FOREST: ("omp14",),
    INK: ("hake-2006",),
}
_COLOURS = {name: shade for shade, names in _PROCEDURES.items() for name in names}

WIDTH = 7.5  # inches: the width of the book's text
DOTS_PER_INCH = 150

STYLE: dict[Any, Any] = {
    "figure.figsize": (WIDTH, 3.6),
    "figure.constrained_layout.use": True,
    "font.size": 10,
    "axes.titlesize": 10.5,
    "axes.titlelocation": "left",
    "axes.prop_cycle": f"cycler(color={list(PALETTE)})",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#555555",
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e8e8e8",
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.7,
    "lines.markersize": 5,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
}


def use_style() -> None:
    """Make the book's style the default for every figure that follows, whatever a `matplotlibrc` has set."""
    mpl.rcdefaults()
    mpl.rcParams.update(STYLE)


def colour(procedure: str) -> str:
    """The colour that a procedure has throughout the book. Any other name gets a stable colour from the palette."""
    return _COLOURS.get(procedure, PALETTE[zlib.crc32(procedure.encode()) % len(PALETTE)])


def panels(rows: int = 1, columns: int = 1, **options: Any) -> tuple[Figure, Any]:
    """`plt.subplots`, sized to the width of the page."""
    row_height = {1: 3.6, 2: 3.0}.get(columns, 2.7) if rows == 1 else 2.5 if columns < 3 else 2.1
    options.setdefault("figsize", (WIDTH, min(rows * row_height, 9.0)))
    options.setdefault("layout", "constrained")
    figure, axes = plt.subplots(rows, columns, **options)
    return figure, axes


def legend(figure: Figure, columns: int = 4) -> None:
    """One legend above all the panels, with each label once. It takes fewer columns if these would not fit."""
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    drawn = figure.legend(list(entries.values()), list(entries), loc="outside upper center", ncols=columns)
    if columns > 1 and drawn.get_window_extent().width > figure.bbox.width:
        drawn.remove()
        legend(figure, columns - 1)


def fan(
    ax: Axes,
    years: ArrayLike,
    values: ArrayLike,
    label: str | None = None,
    colour: str = BLUE,
    intervals: Sequence[float] = (90,),
    paths: int = 0,
    **line: Any,
) -> None:
    """Draw the median of a (year, replicate) array, its central intervals (per cent), and its first few replicates."""
    x, samples = np.asarray(years), np.asarray(values, dtype=float)
    known = ~np.isnan(samples).all(axis=1)
    x, samples = x[known], samples[known]
    percentile = np.nanpercentile if np.isnan(samples).any() else np.percentile
    for width in intervals:
        low, high = percentile(samples, [50 - width / 2, 50 + width / 2], axis=1)
        ax.fill_between(x, low, high, color=colour, alpha=0.18, linewidth=0)
    if paths:
        ax.plot(x, samples[:, :paths], color=colour, linewidth=0.6, alpha=0.75)
    ax.plot(x, percentile(samples, 50, axis=1), color=colour, label=label, **{"linewidth": 2.2, **line})
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    ax.margins(x=0)


def run_in(ax: Axes, start: float, end: float) -> None:
    """Hatch the years in which a model draws a past of its own, and name them for the legend."""
    label = "Our model's run-in: invented, not data"
    ax.axvspan(start, end, facecolor="none", edgecolor="#bbbbbb", hatch="////", linewidth=0, label=label, zorder=0)


def histogram(
    ax: Axes, values: ArrayLike, label: str | None = None, colour: str = BLUE, bins: int | ArrayLike = 30
) -> None:
    """Draw the share of the replicates in each bin. Give every histogram on one axis the same bin edges."""
    samples = np.asarray(values, dtype=float).ravel()
    samples = samples[np.isfinite(samples)]
    counts, edges = np.histogram(samples, bins)
    shares = counts / max(samples.size, 1)
    ax.stairs(shares, edges, fill=True, color=colour, alpha=0.2)
    ax.stairs(shares, edges, color=colour, linewidth=1.5, label=label)
    ax.set_ylabel("Share of replicates")


def trade_off(
    ax: Axes, frame: pd.DataFrame, label: str | None = None, colour: str = BLUE, *, corner: bool = True, **line: Any
) -> None:
    """Draw a curve from `omp.trade_off`, sardine catch against anchovy catch. A diamond marks its `corner`."""
    ax.plot(frame["anchovy_catch"], frame["sardine_catch"], color=colour, label=label, **line)
    if corner:
        best = frame[frame["corner"].astype(bool)]
        ax.plot(best["anchovy_catch"], best["sardine_catch"], "D", color=colour, markersize=7, markeredgecolor="white")
    ax.set(xlabel="Average anchovy catch (kt)", ylabel="Average directed sardine catch (kt)")


_BOXES = {
    "step": {"boxstyle": "square,pad=0.55", "facecolor": "#e6f0f7", "edgecolor": BLUE},
    "decision": {"boxstyle": "round,pad=0.55,rounding_size=1", "facecolor": "#fdf3df", "edgecolor": ORANGE},
    "end": {"boxstyle": "square,pad=0.55", "facecolor": "#f0f0f0", "edgecolor": INK, "linewidth": 1.6},
}


def flowchart(ax: Axes, nodes: Mapping[str, Sequence[Any]], edges: Iterable[Sequence[Any]]) -> None:
    """Draw boxes joined by arrows.

    A node is `name: (x, y, text)` or `(x, y, text, kind)`, where kind is "step", "decision" or "end" and y increases
    upwards. An edge is `(start, end)`, `(start, end, label)` or `(start, end, label, [(x, y), ...])`, with its bends.
    """
    places = {name: (node[0], node[1]) for name, node in nodes.items()}
    boxes = {
        name: ax.text(
            x, y, text, ha="center", va="center", size=9, bbox=_BOXES[kind[0] if kind else "step"]
        ).get_bbox_patch()
        for name, (x, y, text, *kind) in nodes.items()
    }
    points = list(places.values())
    for start, end, *rest in edges:
        label, bends = (rest[0] if rest else ""), (rest[1] if len(rest) > 1 else [])
        legs = list(pairwise([places[start], *bends, places[end]]))
        points += bends
        for index, (tail, head) in enumerate(legs):
            first, last = index == 0, index == len(legs) - 1
            style = {"arrowstyle": "-|>" if last else "-", "color": INK, "shrinkA": 0, "shrinkB": 0}
            clip = {"patchA": boxes[start] if first else None, "patchB": boxes[end] if last else None}
            # An arrow is clipped to its boxes, which know their size only once drawn: hence the higher zorder.
            arrow = ax.annotate("", head, tail, arrowprops=style | clip, zorder=4)
            if first and label:
                background = {"facecolor": "white", "edgecolor": "none", "pad": 1}
                middle = {"xycoords": arrow.arrow_patch, "ha": "center", "va": "center"}
                ax.annotate(label, (0.5, 0.5), size=8.5, style="italic", bbox=background, zorder=5, **middle)  # type: ignore[arg-type]
    ax.update_datalim(points)
    ax.margins(0.22, 0.08)
    ax.autoscale_view()
    ax.set_axis_off()


def fits_a_phone(figure: Figure) -> bool:
    """Whether the smallest text is still 8 pixels high when the whole figure is 360 pixels wide."""
    sizes = [float(text.get_fontsize()) for text in figure.findobj(Text) if text.get_visible() and text.get_text()]
    return min(sizes, default=0) * 360 >= 8 * 72 * float(figure.get_figwidth())


def encode(figure: Figure, format: str = "png") -> bytes:
    """A figure as the bytes of a PNG or SVG file, which are the same whenever it is drawn."""
    buffer = io.BytesIO()
    metadata = {"Date": None} if format == "svg" else None
    with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "omp"}):
        figure.savefig(buffer, format=format, dpi=DOTS_PER_INCH, facecolor="white", metadata=metadata)
    figure.set_layout_engine("none")  # laying out takes half of the time, and once is enough
    return buffer.getvalue()
