"""The tables that a page derives from cells, parameters and traces, as DataFrames that are ready to show."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from omp.analysis import advice
from omp.display import layout, printed
from omp.documents import published
from omp.models import Model
from omp.reproduction.agreement import DIFFERS, FEWEST_REPLICATES, VERDICTS, WITHIN_NOISE
from omp.reproduction.study import IDENTITY, SIMULATED, Study, reference

if TYPE_CHECKING:
    from omp.rules.procedures import Procedure

_SCORED_APART = ("exact", "calibration", "consulted")


def _join(*labels: str) -> str:
    return ", ".join(filter(None, labels))


def _tally(verdicts: pd.Series[Any]) -> str:
    judged = verdicts.dropna().astype(bool)
    return f"{judged.sum()} of {len(judged)}" if len(judged) else layout.MISSING


def _distinct_contrasts(cells: pd.DataFrame) -> pd.DataFrame:
    """The cells that make a contrast. One that is printed twice counts once."""
    judged = cells[["contrast_agrees", "fitted_contrast_agrees"]].notna().any(axis="columns")
    return cells[judged].drop_duplicates(list(IDENTITY))


def count_misses(cells: pd.DataFrame) -> str:
    """Say how many cells differ in the working fit, and how many exact ones do not match."""
    simulated, exact = cells["verdict"][cells["role"].isin(SIMULATED)], cells["agrees"][cells["role"] == "exact"]
    sentences = []
    if simulated.count():
        count = (simulated == DIFFERS).sum()
        sentences.append(
            f"The working fit differs in {count or 'none'} of {simulated.count()} cells, "
            f"and is within noise in {(simulated == WITHIN_NOISE).sum()}."
        )
    elif len(simulated):
        sentences.append(f"There are no verdicts on the working fit with fewer than {FEWEST_REPLICATES} replicates.")
    if len(exact):
        sentences.append(f"Exact cells that match: {_tally(exact)}.")
    return " ".join(sentences)


def _listed(cells: pd.DataFrame, rows: list[dict[str, Any]], headings: Iterable[str] | None = None) -> pd.DataFrame:
    """Put a row for each cell under its heading: by default its table and its group of rows."""
    if headings is None:
        several = cells["table"].nunique() > 1
        tables = "Table " + cells["table"].str.split("/").str[1] if several else [""] * len(cells)
        headings = map(_join, tables, cells["row_group"])
    index = pd.MultiIndex.from_arrays([list(headings), list(map(_join, cells["row"], cells["part"]))])
    frame = pd.DataFrame(rows, index=index.set_names([None, "Row"]))
    return frame if any(index.get_level_values(0)) else frame.droplevel(0)


def _beside(cell: Mapping[Any, Any]) -> dict[str, Any]:
    return {
        "Column": _join(cell["column_group"], cell["column"]),
        "Published": cell["printed"],
        "Ours": printed.pair(cell).ours.text,
        "Off by": _off_by(cell),
    }


def _off_by(cell: Mapping[Any, Any]) -> str | None:
    """The relative error, where it means something: not for a year, a bound or a published zero."""
    against = printed.target(cell, cell["fitted"])
    if not against or against.sign or not against.value or not against.share or not math.isfinite(cell["fitted"]):
        return None
    percent = 100 * (cell["fitted"] / against.value - 1)
    decimals = printed.digits_that_show(percent, 0, lambda each: against.agrees(against.value * (1 + each / 100)))
    return f"{percent:+z.{decimals}f}%"


def differing(cells: pd.DataFrame) -> pd.DataFrame:
    """The cells in which the working fit differs, and the exact ones that do not match."""
    wrong = (cells["verdict"] == DIFFERS) | ((cells["role"] == "exact") & cells["agrees"].eq(False).fillna(False))
    rows = [_beside(cell) | {"Noise": printed.pair(cell).noise or None} for cell in cells[wrong].to_dict("records")]
    return _listed(cells[wrong], rows)


def outside(cells: pd.DataFrame) -> pd.DataFrame:
    """In each row that gives only a range, the cell in which the working fit is furthest outside it."""
    worst: dict[tuple[str, ...], tuple[float, Hashable]] = {}
    for index, cell in cells[cells["role"] == "unreadable"].to_dict("index").items():
        if (against := printed.target(cell, cell["fitted"])) and printed.pair(cell).verdict:
            row = cell["table"], cell["row_group"], cell["row"], cell["part"]
            worst[row] = max(worst.get(row, (0.0, index)), (abs(against.miss(cell["fitted"])), index))
    chosen = cells.loc[[index for _, index in worst.values()]]
    frame = _listed(chosen, list(map(_beside, chosen.to_dict("records"))))
    return frame.rename(columns={"Column": "Furthest column"})


def contrasts(cells: pd.DataFrame, study: Study) -> pd.DataFrame:
    """The contrasts that the working fit misses: each cell less its reference, as published and in the fit."""
    distinct = _distinct_contrasts(cells)
    chosen = distinct[distinct["fitted_contrast_agrees"].eq(False).fillna(False)]
    rows = []
    for cell in chosen.to_dict("records"):
        other = reference(cell) or {}
        scale = float(cell["scale"] or 1) / float(other["scale"] or 1)
        theirs, ours = scale * other["published"], scale * study.regenerate(other, error=False)[0]
        rows.append(
            {
                "Column": _join(cell["column_group"], cell["column"]),
                "Less": _join(other["column_group"], other["column"]),
                "Published": layout.number(cell["published"] - theirs),
                "Ours": layout.number(cell["fitted"] - ours, figures=2),
            }
        )
    return _listed(chosen, rows)


def misses(cells: pd.DataFrame, headings: pd.Series[str] | None = None) -> pd.DataFrame:
    """The held-out twin's value for each of these cells, and what it misses there."""
    rows = []
    for cell in cells.to_dict("records"):
        judged = {"number": cell["agrees"], "contrast": cell["contrast_agrees"]}
        faults = [name for name, agrees in judged.items() if not layout.is_missing(agrees) and not agrees]
        twin = {
            "fitted": cell["regenerated"],
            "verdict": DIFFERS,
            "noise": 0.0,
        }  # so the tolerance alone sets the digits
        rows.append(
            _beside(cell | twin)
            | {
                "± s.e.": layout.number(cell["standard_error"], figures=2),
                "Role": cell["role"],
                "What misses": "both" if len(faults) == 2 else "".join(faults),
            }
        )
    return _listed(cells, rows, headings)


def _by_group(
    cells: pd.DataFrame, names: pd.Series[str], total: str, line: Callable[[pd.DataFrame], dict[tuple[str, str], str]]
) -> pd.DataFrame:
    lines = {name: line(group) for name, group in cells.groupby(names.to_numpy(), sort=False)}
    frame = pd.DataFrame.from_dict(lines | {total: line(cells)}, orient="index")
    return frame.loc[:, frame.ne(layout.MISSING).any()]


def verdicts(cells: pd.DataFrame, names: pd.Series[str], total: str = "All") -> pd.DataFrame:
    """The working fit's verdicts, for each group that `names` gives and for all together."""

    def line(group: pd.DataFrame) -> dict[tuple[str, str], str]:
        of = {role: group[group["role"] == role] for role in published.ROLES}
        found = group["verdict"][group["role"].isin(["calibration", "prediction"])].dropna()
        counts = {each: str((found == each).sum()) if len(found) else layout.MISSING for each in VERDICTS}
        return {
            **{("Fitted cells", each.capitalize()): count for each, count in counts.items()},
            ("Contrasts", "Agree"): _tally(_distinct_contrasts(of["prediction"])["fitted_contrast_agrees"]),
            ("Consulted cells", "Close or better"): _tally(of["consulted"]["verdict"].dropna() != DIFFERS),
            ("Exact cells", "Match"): _tally(of["exact"]["agrees"]),
            ("Other cells", "Not judged"): str((~group["role"].isin(["exact", *SIMULATED])).sum() or layout.MISSING),
        }

    return _by_group(cells, names, total, line)


def scores(cells: pd.DataFrame, names: pd.Series[str], total: str = "All") -> pd.DataFrame:
    """How many cells of each role agree in the held-out twin, for each group that `names` gives and for all."""

    def line(group: pd.DataFrame) -> dict[tuple[str, str], str]:
        of = {role: group[group["role"] == role] for role in published.ROLES}
        predicted = of["prediction"]
        return {
            ("Predictions", "Cells"): _tally(predicted["agrees"]),
            ("Predictions", "Contrasts"): _tally(_distinct_contrasts(predicted)["contrast_agrees"]),
            ("Those with a reference", "Ours"): _tally(predicted["agrees"][predicted["copy_agrees"].notna()]),
            ("Those with a reference", "Copied"): _tally(predicted["copy_agrees"]),
            **{("Other cells", role.title()): _tally(of[role]["agrees"]) for role in _SCORED_APART},
            ("Other cells", "Not compared"): str(group["agrees"].isna().sum() or layout.MISSING),
        }

    return _by_group(cells, names, total, line)


def parameters(subject: Procedure | Model) -> pd.DataFrame:
    """Each parameter with its symbol, value, unit and source. Columns that say nothing are left out."""
    rows = {}
    for name, value in subject.parameters.items():
        if isinstance(subject, Model) and name not in subject.details:
            continue  # a mechanism that this model leaves out
        details = subject.details.get(name, {})
        values = value if isinstance(value, tuple | list) else [value]
        digits = None if details.get("source") == "fitted" else "g"
        rows[f"`{name}`"] = {
            "Symbol": f"${details['symbol']}$" if details.get("symbol") else "",
            "Value": ", ".join(layout.show(each, digits) for each in values),
            "Unit": details.get("unit", ""),
            "Source": details.get("source", "changed" if details else ""),
            "Meaning": ". ".join(filter(None, [details.get("note", "").rstrip("."), _prior(details)])),
        }
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Name")
    return frame.loc[:, frame.ne("").any()]


def _prior(details: Mapping[str, Any]) -> str:
    if "prior" not in details or "bounds" not in details:
        return ""
    return "Prior {:g}, bounds {:g} to {:g}".format(details["prior"], *details["bounds"])


def working(procedure: Procedure, inputs: Mapping[str, Any]) -> pd.DataFrame:
    """One case: what was observed, each equation that applied, and each limit with the constraint that set it."""
    worked = advice.worked(procedure, **inputs)
    rows = [
        ("Observed", f"{each['meaning']} ({each['unit']})" if each["unit"] else each["meaning"], each["value"], "")
        for each in worked.inputs.to_dict("records")
        if inputs.get(each["input"]) is not None
    ]
    for step in worked.working[worked.working["equation"] != advice.INPUT].to_dict("records"):
        if step["equation"]:
            rows.append(("Working", step["quantity"], step["value"], step["equation"]))
        else:
            rows.append(("Limits", f"`{step['quantity']}`", step["value"], step["constraint"]))
    frame = pd.DataFrame(rows, columns=["Stage", "Quantity", "Value", "Set by"])
    frame["Value"] = [layout.number(v, figures=5) if layout.is_number(v) else v for v in frame["Value"]]
    return frame.set_index(["Stage", "Quantity"])
