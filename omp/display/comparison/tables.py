"""The report's tables: how the candidates differ, and how they perform."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any

import pandas as pd

from omp.analysis.requirements import CLEAR, PASSES, TOO_CLOSE, Requirement
from omp.analysis.trial import Trial, Window, written
from omp.core.quantities import PURE
from omp.display.definition import settings
from omp.display.layout import Cell, Grid, is_missing, number, show
from omp.models import Model
from omp.simulation.loop import paired

Record = Mapping[Any, Any]

_SHADES = 4
_SIGNS = {"higher": 1, "lower": -1, "": 0}


def names(trial: Trial) -> list[str]:
    """Each candidate's letter and label."""
    return [f"{letter}: {each.label}" for letter, each in zip(trial.letters, trial.candidates, strict=True)]


def heading(trial: Trial, statistic: str) -> str:
    """A statistic's label, with its summary and unit."""
    about, details = trial.describe(statistic), []
    if not about.probability:
        details.append(f"{about.summary[1:]}% point" if about.summary.startswith("p") else about.summary)
    if about.unit not in ("", *PURE):
        details.append(about.unit)
    return f"{about.label} ({', '.join(details)})" if details else about.label


def select(performance: pd.DataFrame, window: Window) -> pd.DataFrame:
    """The rows of one window of years."""
    return performance[performance["years"] == written(window)] if window else performance


def definitions(trial: Trial) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The settings in which the candidates differ, and all their settings, as they stand on the main model."""
    every = pd.DataFrame(
        [settings(paired(each, trial.models[0])[0]) for each in trial.candidates], index=names(trial)
    ).T
    fishing = every.iloc[1:, list(trial.fishing)]
    return fishing[fishing.nunique(axis="columns", dropna=False) > 1], every


def parameters(models: Sequence[Model]) -> pd.DataFrame:
    """Every parameter of some models, as text, with its later changes."""
    columns = {}
    for model in models:
        later = {f"{name} from {year}": value for year, each in model.later.items() for name, value in each.items()}
        columns[model.label] = {name: show(value, "g") for name, value in (model.parameters | later).items()}
    return pd.DataFrame(columns.values(), index=list(columns)).T


def by_statistic(trial: Trial, performance: pd.DataFrame, window: Window, shown: Iterable[str]) -> Grid:
    """Some statistics on the main model."""
    return _shaded(trial, select(performance, window), [(heading(trial, name), trial.main, name) for name in shown])


def by_model(trial: Trial, performance: pd.DataFrame, window: Window, name: str) -> Grid:
    """One statistic on every model."""
    return _shaded(trial, select(performance, window), [(each, each, name) for each in performance["model"].unique()])


def _shaded(trial: Trial, found: pd.DataFrame, rows: Iterable[tuple[str, str, str]]) -> Grid:
    """A column for each candidate. Each row is a heading, a model and a statistic, and is left out if it is empty."""
    body = []
    for label, model, name in rows:
        records = found[(found["model"] == model) & (found["statistic"] == name)]
        if records["value"].notna().any():
            better = trial.describe(name).better
            body.append([Cell(label), *cells(records.to_dict("records"), better, list(trial.fishing))])
    return _by_candidate(trial, body)


def _by_candidate(trial: Trial, body: list[list[Cell]]) -> Grid:
    return Grid([[Cell(), *map(Cell, names(trial))]], body, [False] + [True] * len(trial.candidates), stub=1)


def beside(record: Record, requirement: Requirement) -> str:
    """A value, with enough figures to tell it from a requirement's level, and its error if that leaves a doubt."""
    value, error, level = record["value"], record["standard_error"], f"{requirement.level:g}"
    if math.isnan(value):
        return "no value"
    texts = (number(value, figures=figures) for figures in range(3, 9))
    text = next((text for text in texts if text != level), level)
    return f"{text} ± {number(error, figures=2)}" if requirement.verdict(value, error) == TOO_CLOSE else text


def verdicts(trial: Trial, performance: pd.DataFrame) -> Grid:
    """Whether each candidate meets each requirement, on each model and in each window."""
    body = []
    for requirement in trial.requirements:
        body.append([Cell(str(requirement), span=len(trial.candidates) + 1)])
        records = performance[performance["statistic"] == requirement.statistic]
        for (label, members), window in product(trial.groups.items(), trial.windows):
            rows = select(records, window)
            row = [Cell(f"{label}, {written(window)}" if window else label)]
            for record in rows[rows["model"] == label].to_dict("records"):
                verdict = requirement.verdict(record["value"], record["standard_error"])
                beneath = beside(record, requirement)
                if len(members) > 1:
                    own = rows[(rows["ensemble"] == label) & (rows["procedure"] == record["procedure"])]
                    beneath += f"; {sum(map(requirement.met, own['value']))} of {len(members)} members pass"
                row.append(Cell(verdict, style="omp-shade-2" if verdict == PASSES else "", beneath=beneath))
            body.append(row)
    return _by_candidate(trial, body)


def _decimals(records: Sequence[Record]) -> int:
    """The decimal places of a row: three figures of its largest value, with one to four places below 1000."""
    largest = max((abs(each["value"]) for each in records if math.isfinite(each["value"])), default=0)
    return min(max(2 - math.floor(math.log10(largest)), 1), 4) if 0 < largest < 1000 else 0


def clear(records: Sequence[Record]) -> list[bool]:
    """Mark the differences in a row that are beyond chance, and large enough to show in it."""
    least = 10 ** -_decimals(records) / 2
    return [abs(each["difference"]) > max(CLEAR * each["difference_se"], least) for each in records]


def merit(difference: float, better: str) -> str:
    """Whether a difference is for better or worse, if the statistic has a preferred direction."""
    if not better:
        return ""
    return "better" if _SIGNS[better] * difference > 0 else "worse"


def _with_error(value: float, error: float, decimals: int) -> str:
    if not error > 0:
        return number(value, decimals)
    if round(error, decimals) == 0 and round(value, decimals) != 0:
        decimals += 1
    return f"{number(value, decimals)} ± {number(error, decimals)}"


def _difference(record: Record, decimals: int) -> str:
    difference, error = record["difference"], record["difference_se"]
    if difference == 0 and not error > 0:
        return "same"
    if not math.isfinite(difference):
        return ""
    text = _with_error(difference, error, decimals)
    return f"+{text}" if round(difference, decimals) > 0 else text


def _shades(records: Sequence[Record], better: str, ranked: Sequence[int]) -> dict[int, int]:
    """By position, a shade from the worst to the best. There are none unless a difference is clear."""
    merits = {n: _SIGNS[better] * records[n]["value"] for n in ranked if math.isfinite(records[n]["value"])}
    worst, best = min(merits.values(), default=0), max(merits.values(), default=0)
    if best == worst or not any(clear(records)[position] for position in merits):
        return {}
    return {position: round(_SHADES * (value - worst) / (best - worst)) for position, value in merits.items()}


def cells(records: Sequence[Record], better: str, ranked: Sequence[int]) -> list[Cell]:
    """One statistic for each candidate, above its difference from the first. Those in `ranked` are shaded by merit."""
    decimals, shades, row = _decimals(records), _shades(records, better, ranked), []
    for position, (record, is_clear) in enumerate(zip(records, clear(records), strict=True)):
        beneath, styles = [_difference(record, decimals)], []
        if is_clear:
            beneath.append(merit(record["difference"], better))
            styles.append("omp-clear")
        if not is_missing(record.get("same_sign")):
            beneath.append(f"({record['same_sign']}\u00a0of\u00a0{record['members']})")
        if position in shades:
            styles.append(f"omp-shade-{shades[position]}")
        text = _with_error(record["value"], record["standard_error"], decimals)
        row.append(Cell(text, style=" ".join(styles), beneath=" ".join(filter(None, beneath))))
    return row


def side_by_side(performance: pd.DataFrame, requirements: Sequence[Requirement] = ()) -> list[pd.DataFrame]:
    """The records of `omp.compare` as text for a paper: a table for each model and window."""
    frames = []
    whole = performance[performance["ensemble"].isna()] if "ensemble" in performance else performance
    for title, found in whole.groupby([name for name in ("model", "years") if name in whole], sort=False):
        rows = []
        for name, group in found.groupby("statistic", sort=False):
            records = group.to_dict("records")
            rows.append([*group.iloc[0][["label", "unit", "summary"]], *_spread(cells(records, "", []))])
            for requirement in (each for each in requirements if each.statistic == name):
                words = [Cell(requirement.verdict(each["value"], each["standard_error"])) for each in records]
                rows.append([f"Required: {requirement.sign} {requirement.level:g}", "", "", *_spread(words)])
        pooled = "members" in found and found["members"].notna().any()
        difference = "Difference (members with its sign)" if pooled else "Difference"
        labels = _spread([Cell(label, beneath=difference) for label in found["procedure"].unique()])
        frames.append(pd.DataFrame(rows, columns=[", ".join(map(str, title)), "Unit", "Summary", *labels]))
    return frames


def _spread(row: list[Cell]) -> list[str]:
    """One column for the reference, and for each other candidate a second with what stands beneath."""
    return [row[0].text, *(text for cell in row[1:] for text in (cell.text, cell.beneath))]
