"""In-page sliders that work offline.

Every curve is computed here, by the package, for every position of the sliders. The page's script only chooses a
curve and draws it, so no rule is written a second time. A still picture stands in where scripts do not run.
"""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike, NDArray

from omp.display import markup, plots
from omp.errors import InputError
from omp.rules.procedures import Procedure, procedure
from omp.simulation.runs import Run

Array = NDArray[np.float64]


class Slider:
    """One control: the input or parameter `name`, moved over `values`, to which its `start` is added.

    A rule gets the values times `scale`, so a fraction can be shown as a percentage.
    """

    def __init__(
        self, name: str, label: str, values: ArrayLike, start: float, unit: str = "", scale: float = 1.0
    ) -> None:
        self.name, self.label, self.unit, self.scale = name, label, unit, scale
        self.values: Array = np.unique(np.round(np.append(np.asarray(values, dtype=float), start), 10))
        self.start = int(np.abs(self.values - start).argmin())

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def texts(self) -> list[str]:
        return [self.text(position) for position in range(self.values.size)]

    def text(self, position: int) -> str:
        return f"{self.values[position]:g} {self.unit}".strip().replace(" %", "%")


@dataclass(frozen=True)
class Chart:
    """A quantity drawn along one slider. `values` has an axis for each slider in `by`, then one for `along`."""

    label: str
    unit: str
    decimals: int
    along: Slider
    by: Sequence[Slider]
    values: Array
    limit: float | None = None
    #: A named place on the horizontal axis, which is fixed or follows one of the sliders in `by`.
    mark: tuple[str, float | Slider] | None = None
    #: For simulated futures, the 5th, 50th and 95th percentiles, each with the shape of `values`.
    band: Array | None = None
    from_zero: bool = True

    @property
    def opening_curve(self) -> Array:
        return np.asarray(self.values[tuple(slider.start for slider in self.by)])

    @property
    def ticks(self) -> Array:
        """Ticks of a vertical axis that holds every curve, so that it stays still as the sliders move."""
        curves = self.values if self.band is None else np.stack([self.values, *self.band])
        top = max(float(curves.max()), self.limit or 0.0) or 1.0
        bottom = 0.0 if self.from_zero else float(curves.min())
        return np.asarray(MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(bottom, top))

    @property
    def marks(self) -> Array:
        """Where the mark stands, with an axis for each slider in `by`."""
        place = self.mark[1] if self.mark else np.nan
        if isinstance(place, Slider):
            return np.meshgrid(*(slider.values for slider in self.by), indexing="ij")[self.by.index(place)]
        return np.full(self.values.shape[:-1], place)


def rule_chart(base: Procedure, limit: str, label: str, along: Slider, by: Sequence[Slider], **inputs: float) -> Chart:
    """A catch limit at every position of the sliders, which may move inputs or control parameters."""
    sliders = [*by, along]
    values = np.empty([slider.values.size for slider in sliders])
    controls = [slider for slider in sliders if slider.name in base.parameters]
    observed = [slider for slider in sliders if slider not in controls]
    grids = np.meshgrid(*(slider.scale * slider.values for slider in observed), indexing="ij")
    known = inputs | {slider.name: grid for slider, grid in zip(observed, grids, strict=True)}
    for positions in itertools.product(*(range(slider.values.size) for slider in controls)):
        chosen = dict(zip(controls, positions, strict=True))
        changes: dict[str, Any] = {s.name: float(s.scale * s.values[at]) for s, at in chosen.items()}
        decided = procedure(base, **changes).decide(dict(known))
        if limit not in decided:
            raise InputError(f"The sliders and inputs do not determine {limit}.")
        values[tuple(chosen.get(slider, slice(None)) for slider in sliders)] = decided[limit]
    return Chart(label, "kt", 1, along, by, values)


def sweep_chart(
    results: pd.DataFrame,
    statistic: str,
    label: str,
    along: Slider,
    by: Slider,
    *,
    unit: str = "",
    decimals: int = 3,
    limit: float | None = None,
) -> Chart:
    """A statistic from a sweep over the values of two sliders."""
    grid = results.pivot(index=by.name, columns=along.name, values=statistic)
    grid = grid.loc[by.values.tolist(), along.values.tolist()]
    return Chart(label, unit, decimals, along, [by], grid.to_numpy(dtype=float), limit)


def futures_charts(
    runs: Sequence[Run], by: Sequence[Slider], variables: Mapping[str, tuple[str, str, int]], futures: int = 8
) -> list[Chart]:
    """One future at a time, over the spread of them all, for each variable with its label, unit and decimals.

    There is a run for each setting of the sliders in `by`, the last of which changes fastest.
    """
    years = runs[0].years[runs[0].window]
    year = Slider("year", "Year", years, years[years.size // 2])
    future = Slider("future", "Which future", np.arange(min(futures, runs[0].replicates)) + 1, 1)
    shape = [slider.values.size for slider in by]
    charts = []
    for name, (label, unit, decimals) in variables.items():
        paths = np.stack([run.over(name).T for run in runs]).reshape(*shape, -1, years.size)
        values = paths[..., : future.values.size, :]
        band = np.broadcast_to(np.percentile(paths, [5, 50, 95], axis=-2, keepdims=True), (3, *values.shape))
        charts.append(Chart(label, unit, decimals, year, [*by, future], values, band=band))
    return charts


class Explorer:
    """Charts with their sliders. A notebook or the book shows it as HTML that needs nothing from outside."""

    def __init__(self, title: str, *charts: Chart) -> None:
        self.title, self.charts = title, charts
        self.sliders = list(dict.fromkeys(slider for chart in charts for slider in (chart.along, *chart.by)))

    def _repr_html_(self) -> str:
        style, script = ((files("omp.book") / f"explorer.{kind}").read_text(encoding="utf-8") for kind in ("css", "js"))
        return markup.render(
            "book/explorer.html",
            title=self.title,
            sliders=self.sliders,
            charts=[self._chart_data(chart) for chart in self.charts],
            still=markup.image(self._still(), self.title),
            style=style,
            script=script,
        )

    def _chart_data(self, chart: Chart) -> Mapping[str, Any]:
        """What the script draws: each distinct curve once, and which curve each setting of the sliders takes."""
        x = chart.along.values
        layers = chart.values[None] if chart.band is None else np.stack([chart.values, *chart.band])
        curves, choices = np.unique(layers.reshape(-1, x.size), axis=0, return_inverse=True)
        choice, *band = choices.reshape(len(layers), -1).tolist()
        x_ticks = np.asarray(MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(x[0], x[-1])).round(10)
        return {
            "label": chart.label,
            "unit": chart.unit,
            "decimals": chart.decimals,
            "limit": chart.limit,
            "xLabel": chart.along.title,
            "x": x.tolist(),
            "xTicks": x_ticks[(x_ticks >= x[0]) & (x_ticks <= x[-1])].tolist(),
            "yTicks": chart.ticks.round(10).tolist(),
            "along": self.sliders.index(chart.along),
            "by": [self.sliders.index(slider) for slider in chart.by],
            "curves": [_corners(x, curve, chart.decimals + 3) for curve in curves],
            "choice": choice,
            "band": band,
            "mark": chart.mark and {"label": chart.mark[0], "at": chart.marks.ravel().tolist()},
        }

    def _still(self) -> bytes:
        """The opening curves, and those at both ends of each chart's first slider, as a PNG."""
        columns = min(len(self.charts), 2)
        rows = -(-len(self.charts) // columns)
        figure = Figure(figsize=(plots.WIDTH, 3.0 * rows), layout="constrained")
        for place, chart in enumerate(self.charts, start=1):
            ax = figure.add_subplot(rows, columns, place)
            first, x = chart.by[0], chart.along.values
            curves = np.moveaxis(chart.values, 0, -2)[tuple(slider.start for slider in chart.by[1:])]
            ends = {0: (plots.VERMILION, "--", 1.2), first.values.size - 1: (plots.GREEN, "-.", 1.2)}
            for at, (colour, dashes, width) in sorted((ends | {first.start: (plots.BLUE, "-", 2.4)}).items()):
                ax.plot(x, curves[at], color=colour, linestyle=dashes, linewidth=width, label=first.text(at))
            ax.plot(x[chart.along.start], chart.opening_curve[chart.along.start], "o", color=plots.BLUE)
            opening = tuple(slider.start for slider in chart.by)
            if chart.band is not None:
                low, _, high = (edge[opening] for edge in chart.band)
                ax.fill_between(x, low, high, color=plots.BLUE, alpha=0.15, linewidth=0)
            if chart.mark:
                ax.axvline(chart.marks[opening], color=plots.GREY, linewidth=1, label=chart.mark[0])
            if chart.limit is not None:
                ax.axhline(chart.limit, color="black", linestyle=":", linewidth=1, label=f"limit, {chart.limit:g}")
            ax.set(xlabel=chart.along.title, ylabel=f"{chart.label} ({chart.unit})" if chart.unit else chart.label)
            ax.set_ylim(bottom=0 if chart.from_zero else None)
            ax.locator_params(nbins=6, steps=[1, 2, 5, 10])
            ax.legend(title=first.label, fontsize="small", title_fontsize="small")
        return plots.encode(figure)


def _corners(x: Array, y: Array, decimals: int) -> tuple[list[int], list[float]]:
    """The positions and values at which a curve bends. Straight lines between them give back every other point."""
    bends = np.abs(np.diff(np.diff(y) / np.diff(x))) > 1e-10
    kept = np.flatnonzero(np.concatenate([[True], bends, [True]]))
    return kept.tolist(), y[kept].round(decimals).tolist()
