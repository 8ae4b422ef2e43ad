"""What stands behind some limits, as paragraphs and tables that a memo or a workbook can hold."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from omp.analysis.advice import INPUT, Worked
from omp.core.family import Family
from omp.core.panels import Revised
from omp.core.quantities import INDEX
from omp.core.version import __version__
from omp.display.definition import settings
from omp.display.layout import MISSING, Cell, Grid, frame_grid, number, places
from omp.documents import DOCUMENTS
from omp.rules.procedures import Procedure

#: The most years or scenarios that are set out one by one.
MOST_CASES = 30
NOT_OFFICIAL = f"Made by omp {__version__}, an independent restatement of the procedures. This is not official advice."
#: A series is shown for its last years, a few to a table so that each fits a page.
_SERIES_YEARS, _YEARS_ACROSS = 10, 5


@dataclass(frozen=True)
class Text:
    """A paragraph of plain text."""

    text: str
    kind: Literal["title", "heading", "subheading", "paragraph", "warning", "item"] = "paragraph"


Block = Text | Grid


@dataclass(frozen=True)
class Case:
    """One row of the advice: a year, or a scenario."""

    name: str
    #: What the rule was told, with the ``history`` of the years before, and the limits that it set.
    known: Mapping[str, Any]
    inputs: pd.DataFrame
    working: pd.DataFrame


def case_at(result: Worked, position: int) -> Case:
    """Gather what belongs to one row of the limits."""
    family, request, known = result.procedure.declared, result.request, result.known[position]
    row = request.shown[position]

    def own(frame: pd.DataFrame) -> pd.DataFrame:
        if "case" in frame:
            frame = frame[frame["case"] == row + 1]
        elif request.chained:
            frame = frame[frame["year"] == known["year"]]
        return frame

    kept = {name: value for name, value in known.items() if name in ("year", *family.told) or family.quantity(name)}
    earlier = [each for each in known["history"].years if each["year"] < known["year"]]
    kept["history"] = replace(known["history"], years=earlier)
    return Case(request.name(row), kept, own(result.inputs), own(result.working))


def _table(rows: list[dict[str, str]]) -> Iterator[Grid]:
    """A table, if there are any rows, without the columns that are empty."""
    frame = pd.DataFrame(rows)
    if len(frame := frame.loc[:, ~frame.isin(["", MISSING]).all()]):
        yield frame_grid(frame)


def _value(known: Mapping[str, Any], name: str) -> float:
    return float(np.ravel(known.get(name, math.nan))[0])


def amount(value: float, family: Family, limit: str) -> tuple[str, str]:
    """A limit and its unit. A mass that is held in another unit is given in whole tonnes."""
    (unit,) = (each.unit for each in family.limits if each.name == limit)
    if unit.powers.get("t"):
        return number(value / 10 ** unit.powers["t"], 0), "t"
    return number(value, figures=6), "" if unit == INDEX else unit.name


def _last_year(known: Mapping[str, Any], family: Family, limit: str) -> float:
    """An input says what was set. Failing that, it is what the rule gives in the row of the year before."""
    for name, source in family.carry.items():
        if source == limit and name in known:
            return _value(known, name)
    return next((_value(each, limit) for each in known["history"].years if each["year"] == known["year"] - 1), math.nan)


def _rows(family: Family, known: Mapping[str, Any]) -> list[Revised]:
    """The family's own rows, and then each other limit, unless it only repeats the one that it revises."""
    rows = [each for each in family.panels or () if isinstance(each, Revised)]
    placed = {name for row in rows for name in row.limits}
    for limit in family.limits:
        repeats = _value(known, limit.name) == _value(known, family.revises.get(limit.name, ""))
        if limit.name not in placed and not repeats:
            rows.append(Revised(limit.meaning, (limit.name,)))
    return [row for row in rows if known.keys() & row.limits]


def limits(case: Case, family: Family) -> Iterator[Block]:
    """Each limit beside last year's, with a column for each time of year at which limits are set."""
    rows = []
    for row in _rows(family, case.known):
        final = row.limits[-1]
        before, now = _last_year(case.known, family, final), _value(case.known, final)
        cells = {
            "Limit": row.label,
            "Unit": amount(now, family, final)[1],
            "Last year": amount(before, family, final)[0],
        }
        for stage in family.stages:
            name = next((each for each in row.limits if each in stage.limits), "")
            heading = stage.name if len(family.stages) > 1 else "Recommended"
            cells[heading] = amount(_value(case.known, name), family, final)[0]
        rows.append(cells | {"Change": f"{now / before - 1:+z.1%}" if before > 0 and now >= 0 else MISSING})
    yield from _table(rows) if rows else [Text("No limit can be worked out. The notes say what is lacking.", "warning")]


def inputs(case: Case, family: Family) -> Iterator[Block]:
    """Each number that the rule was told, and the last years of each series."""
    yield from _table(
        [
            {"Input": each["meaning"], "Value": _figure(each["value"]), "Unit": each["unit"], "Source": each["source"]}
            for each in case.inputs.to_dict("records")
        ]
    )
    series = {name: each for name, each in case.known.items() if isinstance(each, Mapping) and family.quantity(name)}
    years = sorted({year for each in series.values() for year in each})[-_SERIES_YEARS:]
    for start in range(0, len(years), _YEARS_ACROSS):
        shown = years[start : start + _YEARS_ACROSS]
        yield from _table(
            [{"Series": name} | {str(y): _figure(_value(each, y)) for y in shown} for name, each in series.items()]
        )


def _figure(value: float) -> str:
    return number(value, figures=6)


def working(case: Case, family: Family) -> Iterator[Block]:
    """Each equation's value, and then what set each limit."""
    equations, bounds = [], []
    for line in case.working.to_dict("records"):
        name, value = line["quantity"], line["value"]
        if not line["equation"]:
            (meaning,) = (each.meaning for each in family.limits if each.name == name)
            text, unit = amount(value, family, name)
            bounds.append({"Limit": meaning, "Value": text, "Unit": unit, "Set by": line["constraint"]})
        elif line["equation"] != INPUT:
            equations.append({"Equation": line["equation"], "Quantity": name, "Value": _figure(value)})
    yield from _table(equations)
    yield from _table(bounds)


def for_each(part: Callable[[Case, Family], Iterator[Any]], shown: Sequence[Case], family: Family) -> Iterator[Block]:
    """A part for each case, under its name if there are several."""
    for each in shown:
        if len(shown) > 1:
            yield Text(each.name, "subheading")
        yield from part(each, family)


def source(result: Worked, data: object) -> Iterator[Block]:
    """Where the observations came from, and which column was read as what."""
    if data is None:
        yield Text("The observations were given directly, and not in a file.")
        return
    origin = "a table in Python"
    if isinstance(data, str | PathLike):
        origin = "standard input" if str(data) == "-" else Path(data).name
    yield Text(f"These columns were read from {origin}.")
    read = result.limits.attrs["columns"]
    yield from _table([{"Column": each["heading"], "Read as": each["input"], "Unit": each["unit"]} for each in read])


def warnings(result: Worked) -> Iterator[Block]:
    """Every warning and note that came with the limits."""
    yield Text("Warnings and notes", "heading")
    said = list(filter(None, [result.procedure.warning, *result.limits.attrs["notes"]]))
    yield from (Text(each, "warning") for each in said) if said else [Text("There are none.")]


def record(procedure: Procedure) -> Iterator[Block]:
    """The citation, the version and the rule's settings."""
    yield Text("The procedure", "heading")
    if document := DOCUMENTS.get(procedure.document):
        yield Text(f"{procedure.label} is based on: {document.reference}")
    yield Text("; ".join(f"{name}: {value}" for name, value in settings(procedure).items()) + ".")
    yield Text(NOT_OFFICIAL)


def sheet(result: Worked, data: object) -> Grid:
    """The context of a workbook of limits, as one worksheet."""
    family, count = result.procedure.declared, len(result.limits)
    blocks = [*record(result.procedure), *warnings(result), Text("Source", "heading"), *source(result, data)]
    if count > MOST_CASES:
        blocks.append(Text(f"The inputs and the working are set out for up to {MOST_CASES} rows. Choose a year."))
    else:
        shown = [case_at(result, position) for position in range(count)]
        for heading, part in (("Limits", limits), ("Inputs", inputs), ("Working", working)):
            blocks += [Text(heading, "heading"), *for_each(part, shown, family)]
    width = max(len(each.numeric) if isinstance(each, Grid) else 3 for each in blocks)
    rows: list[list[Cell]] = []
    for block in blocks:
        if isinstance(block, Grid):
            rows += [
                [*map(_with_value, row), *[Cell()] * (width - len(row))] for row in (*block.header, *block.body, [])
            ]
        elif block.kind in ("heading", "subheading"):
            rows.append([Cell(block.text)])
        else:
            rows += [[Cell(line), Cell()] for line in block.text.splitlines()]
    return Grid([], rows, [False] * width, title=f"Catch limits under {result.procedure.label}")


def _with_value(cell: Cell) -> Cell:
    return Cell(cell.text, float(cell.text)) if places(cell.text) is not None and cell.text[0] not in "<>" else cell
