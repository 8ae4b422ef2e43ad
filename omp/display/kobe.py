"""The Kobe plot: a stock's biomass and its harvest rate, each over its level at MSY."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from omp.display import plots

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from omp.core.records import Array

KEY = (
    "The line joins the yearly medians, from the open circle to the filled one, and the dots are the last year in "
    "single replicates. Each corner gives its quadrant's share of them. At the lower right, in green, the stock is "
    "above its MSY level and is fished at less than the MSY rate."
)
_MOST_DOTS = 500
_RED = "#E8001C"  # the palette's vermilion is too like its orange when both are pale


def reach(values: Array) -> float:
    """The end of an axis that holds the path of the medians and nearly all of the last year."""
    return 1.1 * float(np.nanmax([1.8, *np.nanmedian(values, axis=1), np.nanpercentile(values[-1], 98)]))


def draw(ax: Axes, biomass: Array, harvest: Array, ends: tuple[float, float] | None = None) -> None:
    """Draw two arrays of years by replicates. ``ends`` are those of the axes, for panels that share a scale."""
    right, top = ends or (reach(biomass), reach(harvest))
    healthy, overfishing = biomass[-1] >= 1, harvest[-1] > 1
    quadrants = [
        ("right", "bottom", healthy & ~overfishing, plots.GREEN),
        ("right", "top", healthy & overfishing, plots.ORANGE),
        ("left", "bottom", ~healthy & ~overfishing, plots.ORANGE),
        ("left", "top", ~healthy & overfishing, _RED),
    ]
    edges = {"left": 0.0, "right": right, "bottom": 0.0, "top": top}
    for side, level, inside, colour in quadrants:
        x, y = edges[side], edges[level]
        ax.fill_between([x, 1], y, 1, color=colour, alpha=0.22, linewidth=0)
        ax.text(0.02 * right + 0.96 * x, 0.02 * top + 0.96 * y, f"{inside.mean():.0%}", ha=side, va=level, size=9)
    dots = np.linspace(0, len(healthy) - 1, min(len(healthy), _MOST_DOTS), dtype=int)
    ax.plot(biomass[-1, dots], harvest[-1, dots], ".", color=plots.GREY, markersize=3, alpha=0.5)
    across, up = np.nanmedian(biomass, axis=1), np.nanmedian(harvest, axis=1)
    ax.plot(across, up, "o-", color=plots.INK, linewidth=1.2, markevery=[-1], markersize=7)
    ax.plot(across[0], up[0], "o", color=plots.INK, markerfacecolor="white", markersize=7)
    ax.set(xlim=(0, right), ylim=(0, top), xlabel="Biomass / MSY level", ylabel="Harvest rate / MSY rate")
    ax.grid(False)
