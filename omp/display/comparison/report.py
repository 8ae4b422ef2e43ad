"""The comparison report: the figures of `report.html`, and the page that holds them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.colors import to_rgba

from omp.analysis import curves
from omp.analysis.requirements import CLEAR
from omp.analysis.trial import Trial, Window, estimate, pooled, written
from omp.core.panels import Kobe, Projection, Response, TradeOff
from omp.display import kobe, pages, plots
from omp.display.comparison import tables
from omp.display.layout import frame_grid
from omp.display.pages import Picture
from omp.simulation.loop import paired

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from omp.core.family import Family
    from omp.core.records import Array
    from omp.rules.procedures import Procedure

_DASHES = ("-", "--", "-.", ":")
_MARKERS = "osD^vP<X>*ph"
_MOST_PANELS = 10
_BARS = "Bars reach two standard errors each way."


def page(trial: Trial, performance: pd.DataFrame) -> str:
    """Write the whole report. It holds its own figures and styles."""
    differing, settings = tables.definitions(trial)
    return pages.render(
        "comparison/report.html",
        title=" against ".join(candidate.label for candidate in trial.candidates),
        trial=trial,
        performance=performance,
        figures=Figures(trial),
        tables=tables,
        written=written,
        differing=frame_grid(differing, index=True),
        settings=frame_grid(settings, index=True),
        parameters=frame_grid(tables.parameters(trial.models), index=True),
    )


class Figures:
    """A trial's candidates on its main model, with a method that draws each figure."""

    def __init__(self, trial: Trial) -> None:
        self.trial, self.names = trial, tables.names(trial)
        panels = curves.panels(trial)
        self.responses = [each for each in panels if isinstance(each, Response)]
        self.fans = [each for each in panels if isinstance(each, Projection)]
        self.stocks = [each for each in panels if isinstance(each, Kobe)]
        self.trade_off_panels = [each for each in panels if isinstance(each, TradeOff)]
        #: The candidates that fish, with any parameters that follow from the main model.
        self.fishing = {position: paired(each, trial.models[0])[0] for position, each in trial.fishing.items()}
        self._kept = [self._keep(candidate) for candidate in trial.candidates]

    def _keep(self, candidate: Procedure) -> dict[Any, Any]:
        """What the figures take from a candidate's runs, so that the runs can be let go."""
        trial, runs = self.trial, self.trial.runs(candidate)
        names = [each.variable for each in self.fans]
        names += [name for each in self.stocks for name in (each.biomass, each.harvest)]
        kept: dict[Any, Any] = {"years": runs[0].years[runs[0].window]}
        kept |= {name: np.hstack([run.over(name) for run in runs]) for name in names}
        kept |= {(name, window): pooled(runs, name, window) for window in trial.windows for name in trial.headline}
        return kept | {(name, None): pooled(runs, name) for name in self._traded}

    @property
    def _traded(self) -> set[str]:
        return {name for each in self.trade_off_panels for name in (each.across, each.up)}

    def _colour(self, position: int) -> str:
        return plots.PALETTE[position] if position in self.fishing else plots.GREY

    def _line(self, position: int) -> dict[str, Any]:
        return {"color": self._colour(position), "linestyle": _DASHES[position % len(_DASHES)]}

    def _point(self, position: int) -> dict[str, Any]:
        style = {"color": self._colour(position), "marker": _MARKERS[position], "linestyle": "none", "elinewidth": 0.8}
        return style | {"label": self.trial.letters[position]}

    def rules(self) -> Picture:
        """Draw each rule's response to the observations."""
        axes = []
        for response in self.responses:
            ax = response_panel(response, self.trial.family)
            for position, candidate in self.fishing.items():
                limits = curves.response(response, candidate)
                ax.plot(response.x, limits, label=self.trial.letters[position], **self._line(position))
            axes.append(ax)
        caption = list(dict.fromkeys(each.assumed for each in self.responses))
        if any(each.functions for each in self.fishing.values()):
            caption.append(
                "A rule that looks back has met the same values every year. A gap is where it sets no limit."
            )
        return pages.picture(axes, " ".join(caption), "The limit that each candidate sets, against the observations.")

    def distributions(self, window: Window) -> Picture:
        """Draw box plots of the values behind the headline statistics. A chance has none worth drawing."""
        trial, axes = self.trial, []
        shown = [name for name in trial.headline if not trial.describe(name).probability] or trial.headline
        for name in shown[:_MOST_PANELS]:
            about, count = trial.describe(name), len(trial.letters)
            ax = pages.panel(curves.with_unit(about.label, about.unit), 0.9 + 0.28 * count)
            for position, kept in enumerate(self._kept):
                if not isinstance(found := kept[name, window], str):
                    _box(ax, position, found.samples, self._colour(position))
            ax.set(yticks=range(count), yticklabels=trial.letters, ylim=(count - 0.5, -0.5))
            ax.yaxis.grid(False)
            axes.append(ax)
        caption = (
            "Box plots of the values behind the statistics: one for each replicate, or for each of its years. "
            "A box holds the middle half, with a line at the median, and the whiskers hold 90%."
        )
        return pages.picture(axes, caption, "Box plots of the main statistics, for each candidate.")

    def projections(self) -> Iterator[Picture]:
        """Draw a column of fans for each candidate, and then each stock's Kobe plots."""
        if self.fans:
            yield self._fans()
        for stock in self.stocks:
            yield self._kobe(stock)

    def _fans(self) -> Picture:
        """A variable has the same scale for every candidate."""
        tops = [
            max(np.nanmax(np.nanpercentile(kept[fan.variable], 95, axis=1)) for kept in self._kept) for fan in self.fans
        ]
        width = pages.PANEL_WIDTH / 2 if len(self.names) > 2 else pages.PANEL_WIDTH
        columns = []
        for position, kept in enumerate(self._kept):
            column = pages.column(self.names[position], len(self.fans), 1.7, width)
            for ax, fan, top in zip(column, self.fans, tops, strict=True):
                plots.fan(ax, kept["years"], kept[fan.variable], None, self._colour(position), (90, 50), paths=3)
                ax.set(ylim=(0, 1.15 * top or 1), ylabel=pages.wrapped(fan.label, 1.9))
            columns.append(column[0])
        return pages.picture(columns, "", f"Projections of: {'; '.join(fan.label for fan in self.fans)}.")

    def _kobe(self, stock: Kobe) -> Picture:
        shown = [self._kept[position] for position in self.fishing]
        right, top = (max(kobe.reach(kept[name]) for kept in shown) for name in (stock.biomass, stock.harvest))
        axes = [pages.panel(self.names[position], 3.0) for position in self.fishing]
        for ax, kept in zip(axes, shown, strict=True):
            kobe.draw(ax, kept[stock.biomass], kept[stock.harvest], (right, top))
        first, last = self._kept[0]["years"][[0, -1]]
        title = f"Kobe plot of {stock.title}, {first}–{last}."
        return pages.picture(axes, f"{title} {kobe.KEY}", title)

    def trade_offs(self) -> Picture:
        """Draw catch against risk: a point for each candidate, on the line that retuning it would follow."""
        trial, axes = self.trial, []
        lines: dict[tuple[int, str], pd.DataFrame] = {}
        for panel in self.trade_off_panels:
            ax = pages.panel(tables.heading(trial, panel.up), 3.4)
            ax.set_xlabel(pages.wrapped(tables.heading(trial, panel.across), pages.PANEL_WIDTH))
            for position, candidate in self.fishing.items():
                x, y = (estimate(self._kept[position][name, None]) for name in (panel.across, panel.up))
                errors = CLEAR * y.standard_error, CLEAR * x.standard_error
                ax.errorbar(x.value, y.value, *errors, markersize=6, **self._point(position))
                if parameter := curves.lever(candidate, panel):
                    if (position, parameter) not in lines:
                        reach = panel.reach(parameter, candidate.parameters[parameter])
                        lines[position, parameter] = curves.retuned(trial, candidate, parameter, reach, self._traded)
                    line = lines[position, parameter]
                    ax.plot(line[panel.across], line[panel.up], linewidth=1.2, **self._line(position))
            axes.append(ax)
        caption = [_BARS]
        if lines:
            caption.append(f"The parameters retuned are: {', '.join(dict.fromkeys(name for _, name in lines))}.")
        if trial.windows[0]:
            caption.append("These statistics cover their usual years.")
        return pages.picture(axes, " ".join(caption), "Trade-offs, for each candidate and its retuned versions.")

    def robustness(self, performance: pd.DataFrame, window: Window) -> Picture:
        """Draw the headline statistics on every model, or on every member of a lone ensemble."""
        trial, axes = self.trial, []
        labels = list(trial.groups if len(trial.groups) > 1 else performance["model"].unique())
        records = tables.select(performance[performance["model"].isin(labels)], window)
        count = len(trial.candidates)
        for name in trial.headline[:_MOST_PANELS]:
            ax = pages.panel(tables.heading(trial, name), 1.3 + len(labels) * max(0.35, 0.1 * count))
            for position, candidate in self.fishing.items():
                own = records[(records["statistic"] == name) & (records["procedure"] == candidate.label)]
                y = own["model"].map(labels.index) + 0.6 * ((position + 0.5) / count - 0.5)
                ax.errorbar(own["value"], y, xerr=CLEAR * own["standard_error"], markersize=4, **self._point(position))
            _name_rows(ax, labels)
            axes.append(ax)
        caption = f"{_BARS} Years: {written(window)}." if window else _BARS
        return pages.picture(axes, caption, "The headline statistics on each operating model.")


def response_panel(response: Response, family: Family) -> Axes:
    """The axes on which a rule's response is drawn."""
    ax, limit = pages.panel(response.title, 3.0), family.quantity(response.limit)
    ax.set_xlabel(pages.wrapped(response.x_label, pages.PANEL_WIDTH))
    ax.set_ylabel(curves.with_unit("Limit", limit.unit.name if limit else ""))
    if response.from_zero:
        ax.axhline(0, linewidth=0).sticky_edges.y.append(0)
    return ax


def _name_rows(ax: Axes, labels: list[str]) -> None:
    """Label the rows from the top down, with a line between each and the next."""
    ax.set_yticks(range(len(labels)), [pages.wrapped(label, 1.9, 2) for label in labels])
    ax.set_yticks(np.arange(len(labels) - 1) + 0.5, minor=True)
    ax.set_ylim(len(labels) - 0.5, -0.5)
    ax.locator_params(axis="x", nbins=3)
    ax.tick_params(axis="y", which="both", length=0)
    ax.yaxis.grid(False)
    ax.yaxis.grid(True, which="minor")


def _box(ax: Axes, position: int, samples: Array, colour: str) -> None:
    if (values := samples[np.isfinite(samples)]).size:
        low, first, median, third, high = np.percentile(values, [5, 25, 50, 75, 95])
        ax.hlines([position] * 2, [low, third], [first, high], color=colour, linewidth=1.2)
        ax.barh(position, third - first, 0.6, first, facecolor=to_rgba(colour, 0.3), edgecolor=colour)
        ax.vlines(median, position - 0.3, position + 0.3, color=colour, linewidth=2)
        ax.use_sticky_edges = False
