"""The figures of the report on a fit."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from omp.analysis.conditioning.fit import Fit
from omp.analysis.conditioning.priors import Prior
from omp.core.records import Array
from omp.display import kobe, pages, plots
from omp.display.pages import Picture

TITLES = {
    "msy": "MSY",
    "msy_biomass": "Biomass at MSY",
    "biomass": "Biomass",
    "depletion": "Biomass / capacity",
    "biomass_to_msy": "Biomass / MSY level",
    "harvest_to_msy": "Harvest rate / MSY rate",
}


def _by_year(axes: list[Axes], caption: str, alt: str) -> Picture:
    """Finish panels that have years along the bottom."""
    for ax in axes:
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    return pages.picture(axes, caption, alt)


def _path(fit: Fit, quantity: str) -> Axes:
    ax, values = pages.panel(TITLES[quantity]), fit.path(quantity)
    plots.fan(ax, fit.series.years[: len(values)], values)
    if quantity in ("biomass_to_msy", "harvest_to_msy"):
        ax.axhline(1, color=plots.INK, linewidth=0.8, linestyle="--")
    ax.set_ylim(bottom=0)
    return ax


def stock(fit: Fit) -> Picture:
    """The catches, and the stock's path."""
    ax, catches = pages.panel("Catch, and the median MSY"), fit.series.by_year("catch")
    ax.bar(list(catches), list(catches.values()), color=plots.GREY)
    ax.axhline(fit.estimates.set_index("quantity")["median"]["msy"], color=plots.INK, linewidth=0.8, linestyle="--")
    axes = [ax, *(_path(fit, name) for name in ("biomass", "biomass_to_msy", "harvest_to_msy"))]
    caption = "Medians and 90% intervals. Biomass is at the start of the year, in the unit of the catches."
    return _by_year(axes, caption, "By year:")


def kobe_plot(fit: Fit) -> Picture:
    """Each year's harvest rate against the biomass at its start."""
    ax = pages.panel(f"{fit.series.years[0]} to {fit.series.years[-2]}", height=3.4)
    kobe.draw(ax, fit.path("biomass_to_msy")[:-1], fit.path("harvest_to_msy"))
    return pages.picture([ax], kobe.KEY, "A Kobe plot of")


def fits(fit: Fit) -> Picture:
    """Each index beside what the model expects of it, and its residuals."""
    axes = []
    for name in fit.series.indices:
        index, residuals = fit.series.by_year(name), fit.residuals(name)
        left, right = pages.panel(name), pages.panel(f"{name}: residuals, RMS {np.sqrt((residuals**2).mean()):.2f}")
        rows = np.arange(min(index), max(index) + 1)
        plots.fan(left, rows, fit.expected(name)[rows - fit.series.years[0]])
        left.plot(list(index), list(index.values()), "o", color=plots.INK, markersize=3.5, clip_on=False)
        left.set_ylim(bottom=0)
        right.bar(residuals.index, residuals, color=plots.BLUE)
        right.axhline(0, color=plots.INK, linewidth=0.8)
        axes += [left, right]
    caption = (
        "The dots are observed. The line and band are the median and 90% interval of q × biomass, which leaves out the "
        "index's own error. A residual is the logarithm of the dot over the line."
    )
    return _by_year(axes, caption, "The fit to")


def priors(fit: Fit) -> Picture:
    """Each free parameter's draws, over its prior."""
    pairs = {name: prior for name, prior in fit.priors.items() if name != "index_sd"}
    pairs |= {f"index_sd_{name}": fit.priors["index_sd"] for name in fit.series.indices}
    axes = [_prior(name, prior, fit.draws[name].to_numpy()) for name, prior in pairs.items() if prior.log_sd]
    caption = "Densities on a logarithmic scale. Where the two are alike, the answer is the prior's and not the data's."
    return pages.picture(axes, caption, "The prior and posterior of")


def _prior(name: str, prior: Prior, draws: Array) -> Axes:
    ax, logs, centre = pages.panel(name, height=2.3), np.log(draws), np.log(prior.median)
    reach = 2.5 * min(prior.log_sd, 1)
    x = np.linspace(min(logs.min(), centre - reach), max(logs.max(), centre + reach), 200)
    heights, edges = np.histogram(logs, 25, density=True)
    ax.stairs(heights, np.exp(edges), fill=True, color=plots.BLUE, alpha=0.5, label="Posterior")
    density = np.exp(-(((x - centre) / prior.log_sd) ** 2) / 2) / (prior.log_sd * np.sqrt(2 * np.pi))
    ax.plot(np.exp(x), density, "--", color=plots.INK, label="Prior")
    ax.set(xscale="log", yticks=[])
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 3) if np.ptp(x) > 3.5 else (1, 2, 5), numticks=8))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter(NullFormatter())
    return ax


def retrospective(fit: Fit, peels: list[Fit]) -> Picture:
    """The full fit, and the median of each peel."""
    axes = [_path(fit, name) for name in ("biomass", "biomass_to_msy")]
    for ax, name in zip(axes, ("biomass", "biomass_to_msy"), strict=True):
        for peel, colour in zip(peels, plots.PALETTE[1:], strict=False):
            years, medians = peel.series.years, np.median(peel.path(name), axis=1)
            ax.plot(years, medians, "o-", markevery=[-1], color=colour, linewidth=1.1, markersize=4, label=years[-2])
    caption = (
        "The full fit with its 90% interval, and the median of each peel, which is named by its last year of data."
    )
    return _by_year(axes, caption, "Retrospective peels of")


def forecasts(table: pd.DataFrame) -> Picture:
    """Each index's last years, with the two forecasts of each."""
    axes = []
    for name, rows in table.groupby("index", sort=False):
        axes.append(ax := pages.panel(str(name)))
        ax.plot(rows["year"], rows["observed"], "o-", color=plots.INK, label="Observed")
        ax.plot(rows["year"], rows["forecast"], "D", color=plots.BLUE, label="Model's forecast")
        ax.plot(rows["year"], rows["last"], "x", color=plots.VERMILION, label="Last value")
        ax.set(xticks=rows["year"], ylim=(0, 1.1 * ax.get_ylim()[1]))
    return pages.picture(axes, "Each forecast is the median of the peel that ends the year before.", "Forecasts of")
