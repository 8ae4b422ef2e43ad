"""The result of `omp.check`, laid out for a meeting and drawn."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from omp.analysis.measures import FEWEST_SAMPLES, Measure, measures
from omp.analysis.surprise import LEVEL
from omp.display.layout import MISSING, number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from omp.simulation.runs import Run

_LOWEST_SHOWN = 0.01  # on a logarithmic axis, on which an observation of zero would vanish
#: The ticks in each decade, for an axis whose top is less than so many times its bottom.
_TICKS = {5: (1, 1.5, 2, 3, 4, 6, 8), 20: (1, 2, 5), 1000: (1, 3), math.inf: (1,)}


def _figures(value: float, figures: int) -> str:
    return number(value, figures=figures)


def laid_out(evidence: pd.DataFrame, explained: bool = False) -> pd.DataFrame:
    """Return the records as a table to read, with a row for each observation, and its working if that is asked for.

    Rows of the model's own past, which have no range, are shown only if there are no others.
    """
    past = evidence["outside"].isna() & evidence["table"].isna()
    past &= evidence["year"] < evidence.attrs.get("first_advice_year", 0)
    evidence = evidence if past.all() else evidence[~past]

    def ranges(source: str, figures: int, low: int = 5) -> list[str]:
        ends = evidence[[f"{source}_p{low}", f"{source}_p{100 - low}"]].to_numpy()
        return [MISSING if math.isnan(pair[0]) else "–".join(_figures(end, figures) for end in pair) for pair in ends]

    labels = evidence["quantity"].replace(evidence.attrs.get("labels", {}))
    table = {
        "Observed in": evidence["observed_year"].astype(str),
        "Quantity": labels + evidence["unit"].map(lambda unit: f" ({unit})" if unit else ""),
        "Value": [_figures(value, 6 if value > 1 else 3) for value in evidence["observed"]],
    }
    if evidence["table"].notna().any():
        if explained:
            table["Table"] = evidence["table"].str.split("/").str[1].fillna(MISSING)
            for column, label in evidence.attrs.get("classes", {}).items():
                table[label] = [_figures(value, 3) for value in evidence[column]]
            table["Published 10–90%"] = ranges("published", 6, 10)
        table["Published 5–95%"] = ranges("published", 6)
    beyond = evidence["outside"].fillna(False) & ~_catches(evidence)
    table["Position"] = evidence["position"] + np.where(beyond, " (outside)", "")
    table["Our 5–95%"] = ranges("simulated", 3)
    table["Our percentile"] = [number(rank, 1) for rank in evidence["simulated_percentile"]]
    return pd.DataFrame(table)


def _catches(evidence: pd.DataFrame) -> pd.Series[bool]:
    return evidence["quantity"].isin(evidence.attrs.get("catches", ()))


def year_by_year(evidence: pd.DataFrame) -> pd.DataFrame:
    """Return a table of how unusual the rows up to each year are, with the test's error rates if they are known."""
    headings = {"share_as_unusual": "Futures as unusual", "false_alarm_rate": "False alarms", "power": "Power"}
    years = evidence.drop_duplicates("year").dropna(subset="share_as_unusual")
    shares = {label: [_percent(each) for each in years[name]] for name, label in headings.items() if name in years}
    return pd.DataFrame({"Rows up to": years["year"].astype(str).tolist()} | shares)


def _percent(share: float) -> str:
    return MISSING if math.isnan(share) else f"{max(share, 0.001) if share else 0:.1%}"


def summary(evidence: pd.DataFrame) -> str:
    """Count the observations that lie outside, and say how unusual they are together."""
    catches, sentences = _catches(evidence), []
    published = evidence["table"].notna()
    for source, rows in (("the published", published), ("our", ~published & ~catches)):
        if placed := (outside := evidence.loc[rows, "outside"]).count():
            sentences.append(f"Outside {source} 5–95% range: {outside.sum()} of {placed}.")
    if sentences:
        sentences.append("Chance alone puts about one in ten outside.")
    else:
        sentences.append(f"No observation has a {'published' if published.any() else 'simulated'} range.")
    if not math.isnan(share := evidence["share_as_unusual"].iloc[-1]):
        verdict = "an alarm" if share <= LEVEL else "no alarm"
        sentences.append(
            f"Of the model's own futures, {_percent(share)} look at least as unusual over the same years and "
            f"quantities: {verdict} at the {LEVEL:.0%} level."
        )
    if catches.any():
        sentences.append(f"Catches over their TAC: {evidence.loc[catches, 'outside'].sum()} of {catches.sum()}.")
    sentences.append("Whether circumstances are exceptional is for the working group to decide (OMP-18, Appendix B).")
    return " ".join(sentences)


def draw(evidence: pd.DataFrame, run: Run) -> Figure:
    """Draw a panel for each quantity: the published ranges, ours, and the observations."""
    from omp.display import plots

    checked = measures(run, evidence.attrs.get("tied", {}))
    names = [name for name in checked if (evidence["quantity"] == name).any()]
    columns = min(len(names), 2)
    rows = math.ceil(len(names) / columns)
    figure, axes = plots.panels(rows, columns, squeeze=False, figsize=(plots.WIDTH, 1 + 2 * rows + (rows == 1)))
    for ax, name in zip(axes.flat, names, strict=False):
        _panel(ax, checked[name], evidence[evidence["quantity"] == name], run)
    for ax in axes.flat[len(names) :]:
        ax.remove()
    plots.legend(figure, columns=3)
    return figure


def _panel(ax: Axes, measure: Measure, evidence: pd.DataFrame, run: Run) -> None:
    from matplotlib.ticker import MaxNLocator

    from omp.display import plots

    about, published = measure.about, measure.published
    tabulated = published.percentiles.index.tolist() if published else []
    if published and published.by:
        last, shift = max(tabulated), 0.5
        rows, at = np.array(tabulated), evidence[published.by].clip(upper=last + shift)
        ax.set_xlabel(published.by_label)
        ax.set_xticks([*range(0, last, 2), last + shift], [*map(str, range(0, last, 2)), f">{last}"])
    else:
        at, shift = evidence["observed_year"], 0
        rows = np.arange(min(*at, *(tabulated or [at.min() - 1])), max(*at, *(tabulated or [at.max() + 1])) + 1)
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    if published:
        _bars(ax, published.percentiles, shift)
    if measure.tied:  # the years that set the scale are not judged
        rows = rows[rows >= run.first_advice_year]
    _lines(ax, {row + shift: measure.samples(run, row) for row in rows})

    logarithmic = not (about.share or measure.catches)
    values = evidence["observed"].mask(logarithmic & (evidence["observed"] <= 0), _LOWEST_SHOWN)
    outside = evidence["outside"].fillna(False).astype(bool)
    ax.plot(at[~outside], values[~outside], "o", color=plots.INK, label="Observed")
    label = "Over the TAC" if measure.catches else "Observed, outside 5–95%"
    ax.plot(at[outside], values[outside], "P" if measure.catches else "X", color=plots.VERMILION, ms=8, label=label)
    ax.use_sticky_edges = False
    if logarithmic:
        _log_scale(ax)
        ax.set_ylabel(f"{about.unit or 'Index'}, log scale")
    else:
        ax.set_ylim(-0.04, 1.04 if about.share else 1.15 * max(1, values.max()))
        ax.set_ylabel("Share" if about.share else "Ratio")
    ax.grid(axis="x", visible=False)
    ax.set_title(
        f"{about.label} (Table {published.table.split('/')[1]})" if published else about.label, parse_math=False
    )


def _lines(ax: Axes, samples: dict[float, np.ndarray]) -> None:
    from omp.display import plots

    if ours := {x: np.percentile(each, [5, 50, 95]) for x, each in samples.items() if len(each) >= FEWEST_SAMPLES}:
        low, median, high = np.transpose(list(ours.values()))
        ax.plot(list(ours), median, color=plots.BLUE, linewidth=1.2, label="Our median")
        for end in (low, high):
            ax.plot(list(ours), end, "--", color=plots.BLUE, linewidth=1.2, label="Our 5% and 95%")


def _bars(ax: Axes, ranges: pd.DataFrame, shift: float) -> None:
    for low, high, shade in ((5, 95, "#dddddd"), (10, 90, "#b5b5b5")):
        label = f"Published {low}–{high}%"
        ax.bar(ranges.index + shift, ranges[high] - ranges[low], 0.9, ranges[low], color=shade, label=label)
        ax.hlines(ranges[low], ranges.index + shift - 0.45, ranges.index + shift + 0.45, color=shade)  # if it is flat


def _log_scale(ax: Axes) -> None:
    from matplotlib.ticker import LogLocator, NullLocator, StrMethodFormatter

    ax.set_yscale("log")
    bottom, top = ax.get_ylim()
    steps = next(steps for span, steps in _TICKS.items() if top < span * bottom)
    ax.yaxis.set_major_locator(LogLocator(subs=steps))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.yaxis.set_minor_locator(NullLocator())
