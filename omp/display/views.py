"""A published table as HTML, with a switch between its views that needs no script."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from html import escape
from itertools import groupby

from omp.display import markup
from omp.display.printed import BOTH, OURS, Pair, Place, Printed

_SIDE_BY_SIDE = 5  # with more columns than this, ours goes under the published number instead of after it
_LINES = 40  # a table of more than two columns is shown in parts of about so many lines at most


@dataclass(frozen=True)
class _Line:
    """One part of a row, such as its medians. Each run of its cells says whether they share one published range."""

    name: str
    runs: list[tuple[bool, list[Pair | None]]]
    height: int


def switched(table: Printed, name: str) -> str:
    """Every view of a table, each under its key. Both sides show until another is chosen. `name` is the table's own."""
    helpers = {"label": _label, "lines": _lines, "side_by_side": _SIDE_BY_SIDE}
    return markup.render("display/views.html", table=table, name=name, parts=_parts(table), **helpers)


def _parts(table: Printed) -> list[Printed]:
    """Divide a long table between its groups of rows, as evenly as they allow."""
    if len(table.columns) <= 2:
        return [table]
    height = 2 if len(table.columns) > _SIDE_BY_SIDE else 1
    total = height * sum(map(len, table.rows.values()))
    count = math.ceil(total / _LINES)
    parts: dict[int, dict[Place, dict[str, dict[Place, Pair]]]] = {}
    above = 0
    for _, run in groupby(table.rows.items(), lambda row: row[0][0]):
        rows = dict(run)
        lines = height * sum(map(len, rows.values()))
        parts.setdefault(int(count * (above + lines / 2) / total), {}).update(rows)
        above += lines
    return [replace(table, rows=rows) for rows in parts.values()]


def _label(text: str) -> str:
    """Escape a published table's label, lower the subscript of B2020 or BMSY, and keep CMP-14.1 on one line."""
    text = re.sub(r"\b[A-Z]+-\d[\d.]*", r'<span class="omp-short">\g<0></span>', escape(text))
    return re.sub(r"\bB_?(MSY|\d{4})\b", r"B<sub>\1</sub>", text)


def _lines(table: Printed, row: Place, view: str) -> list[_Line]:
    def shared_range(pair: Pair | None) -> tuple[str, str, int | None] | None:
        return (pair.published, pair.role, pair.note) if pair and pair.is_range and view != OURS else None

    lines = []
    for name, cells in table.rows[row].items():
        grouped = [(key, list(run)) for key, run in groupby(map(cells.get, table.columns), shared_range)]
        runs = [(key is not None and len(run) > 1, run) for key, run in grouped]
        lines.append(_Line(name, runs, 2 if view == BOTH and any(shared for shared, _ in runs) else 1))
    return lines
