"""A published table as its document sets it out, each number paired with the working model's."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import pandas as pd

from omp.display.layout import MISSING, Cell, Grid, is_missing, number, places, spans
from omp.errors import unknown
from omp.reproduction.agreement import (
    CLOSE,
    DIFFERS,
    FEWEST_REPLICATES,
    THEIR_REPLICATES,
    VERDICTS,
    WITHIN_NOISE,
    Target,
)
from omp.reproduction.study import SIMULATED, Study

VIEWS = PUBLISHED, OURS, BOTH = "published", "ours", "both"

MATCHES, MISMATCHES, OUTSIDE = "matches", "does not match", "outside the range"
#: Each verdict's mark and meaning.
MARKS = {
    WITHIN_NOISE: ("✓", "within noise of the simulations"),
    CLOSE: ("≈", "close, within the tolerance (mostly 10%)"),
    DIFFERS: ("✗", "differs"),
    MATCHES: ("✓", "matches"),
    MISMATCHES: ("✗", "does not match"),
    OUTSIDE: ("!", "outside that range by more than noise and the tolerance"),
}
#: Each role's letter and meaning.
ROLES = {
    "prediction": ("", "withheld from the held-out twin"),
    "calibration": ("c", "calibration, seen by the twin too"),
    "consulted": ("s", "consulted in shaping the model"),
    "exact": ("e", "exact, from the rule alone"),
    "misprint": ("m", "misprint, not judged"),
    "quoted": ("q", "quoted, not judged"),
    "unreadable": ("u", "unreadable, not judged"),
}
_BESIDE = PUBLISHED, OURS, "mark and flags"
_JUDGED = ("exact", *SIMULATED)
#: What can be read of a cell whose own number cannot: the range of those that it lies among.
_RANGE = re.compile(r"\[([<>]?[\d.]+)(?:–([\d.]+))?\]")

Place = tuple[str, str]  # (group, label)


@dataclass(frozen=True)
class Pair:
    """A published number and ours."""

    published: str
    ours: Cell  # to the printed precision, with any further digits that its verdict needs
    verdict: str  # one of `MARKS`, or none
    role: str
    noise: str
    note: int | None

    @property
    def mark(self) -> str:
        """The sign of the verdict."""
        return MARKS[self.verdict][0] if self.verdict else ""

    @property
    def hint(self) -> str:
        """The verdict, the role and the noise, in words."""
        verdict = MARKS[self.verdict][1] if self.verdict else ""
        return "; ".join(filter(None, [verdict, ROLES[self.role][1], self.noise and f"noise {self.noise}"]))

    @property
    def is_range(self) -> bool:
        """Whether only a range can be read in place of the published number."""
        return bool(_RANGE.fullmatch(self.published))

    def letter(self, view: str = BOTH) -> str:
        """The letter of the role. One side alone shows only those that warn of a number."""
        return ROLES[self.role][0] if view == BOTH or self.role not in _JUDGED else ""


@cache
def _shipped() -> Study:
    return Study()


def target(cell: Mapping[Any, Any], value: float) -> Target | None:
    """What a value is judged against: the printed number, or the nearer end of a range that it lies outside."""
    if ends := _RANGE.fullmatch(cell["printed"]):
        low, high = (_shipped().target({**cell, "printed": end or ends[1]}) for end in ends.groups())
        return low if value < low.value else high if value > high.value else None
    return _shipped().target(cell) if cell["role"] in _JUDGED and places(cell["printed"]) is not None else None


def digits_that_show(value: float, decimals: int, judge: Callable[[float], object]) -> int:
    """The fewest decimal places, from `decimals` up, at which a value is judged as it is unrounded."""
    return next((n for n in range(decimals, decimals + 9) if judge(round(value, n)) == judge(value)), decimals + 9)


def pair(cell: Mapping[Any, Any], note: int | None = None, like: str = "") -> Pair:
    """Pair the numbers of one record of `Study.cells`. If none is printed, ours takes the precision of `like`."""
    printed, value, role = cell["printed"], cell["fitted"], cell["role"]
    noise = "" if is_missing(cell["noise"]) else number(cell["noise"], figures=2)
    if is_missing(value):
        return Pair(printed, Cell(), "", role, noise, note)
    against = target(cell, value)

    def verdict(ours: float) -> str:
        if against is None:
            return ""
        if role == "exact":
            return MATCHES if against.matches(ours) else MISMATCHES
        if role == "unreadable":
            scatter = against.noise(cell["fitted_standard_error"], THEIR_REPLICATES)
            return OUTSIDE if against.verdict(ours, scatter) == DIFFERS else ""
        return "" if is_missing(cell["verdict"]) else against.verdict(ours, cell["noise"])

    if math.isinf(value):
        never = Cell("never" if cell["summary"] == "crossing" else number(value))
        return Pair(printed, never, verdict(value), role, noise, note)
    shown = (printed or like).strip("[]").rpartition("–")[2]
    decimals = places(shown)
    if decimals is not None and shown.startswith("<"):  # or 0.6 would read as the 1 of "<1"
        decimals = digits_that_show(value, decimals + 1, lambda ours: ours < float(shown[1:]))
    if decimals is not None:
        decimals = digits_that_show(value, decimals, verdict)
    return Pair(printed, Cell(number(value, decimals, figures=3), float(value)), verdict(value), role, noise, note)


@dataclass(frozen=True)
class Printed:
    """The rows and columns of a published table, with its footnotes."""

    columns: list[Place]
    rows: dict[Place, dict[str, dict[Place, Pair]]]  # row -> part -> column -> pair
    notes: list[str]
    symbols: dict[Place, str]  # in TeX, for the rows that name a parameter

    @cached_property
    def pairs(self) -> list[Pair]:
        """Every pair in the table."""
        return [each for parts in self.rows.values() for line in parts.values() for each in line.values()]

    @cached_property
    def has_parts(self) -> bool:
        """Whether any printed cell holds several numbers."""
        return any(part for parts in self.rows.values() for part in parts)

    @property
    def views(self) -> tuple[str, ...]:
        """The views worth offering. A table with no number of ours has only one."""
        return VIEWS if any(each.ours.text for each in self.pairs) else (BOTH,)

    @property
    def stub(self) -> int:
        """How many columns name a row: its label, and perhaps its symbol and its part."""
        return len(self._names(next(iter(self.rows)), ""))

    def headings(self, width: int = 1) -> list[list[Cell]]:
        """The columns' labels, under their groups if they have any. Each column takes `width` cells."""
        groups = [group for group, _ in self.columns]
        labels = [Cell(label, span=width) for _, label in self.columns]
        return [spans(groups, width), labels] if any(groups) else [labels]

    def label(self, row: Place) -> str:
        """A row's name, without a symbol that has a column of its own."""
        start = re.match(r"[^:]{1,14}: (.)", row[1]) if row in self.symbols else None
        return start[1].upper() + row[1][start.end() :] if start else row[1]

    def preface(self, view: str) -> str:
        """What the numbers are."""
        fitted = [each for each in self.pairs if each.role in SIMULATED and each.ours.text]
        if view == PUBLISHED or not fitted:
            return ""
        text = "Our simulated numbers are a fit: the working model was fitted to the published results."
        if view == BOTH and not any(each.verdict for each in fitted):
            text += f" There are no verdicts on it with fewer than {FEWEST_REPLICATES} replicates."
        return text

    def key(self, view: str) -> list[tuple[str, str]]:
        """The marks that a view of this table uses, with their meanings."""
        roles = {each.role for each in self.pairs if view == BOTH or each.letter(view)}
        verdicts = {each.verdict for each in self.pairs if view == BOTH}
        marks = [MARKS[each] for each in VERDICTS] if verdicts & set(VERDICTS) else []
        exact = ROLES["exact"][0] if marks else ""
        marks += [(MARKS[each][0] + exact, MARKS[each][1]) for each in (MATCHES, MISMATCHES) if each in verdicts]
        marks += [(letter or "no letter", meaning) for role, (letter, meaning) in ROLES.items() if role in roles]
        if view != OURS and any(each.is_range for each in self.pairs):
            marks.append(("[ ]", "the range of published numbers that we cannot match to columns"))
        if OUTSIDE in verdicts:
            marks.append(MARKS[OUTSIDE])
        return marks

    def grid(self, title: str = "", view: str = BOTH, *, stacked: bool = False) -> Grid:
        """Flatten one view. With both, our number follows the published one or, if `stacked`, goes beneath it."""
        if view not in VIEWS:
            raise unknown("view", view, VIEWS)
        lines = self._lines(view, stacked)
        fields, stub = lines[0], self.stub + len(lines) - 1
        header = self.headings(len(fields))
        if fields == _BESIDE:
            header.append([Cell("Published"), Cell("Ours"), Cell()] * len(self.columns))
        numeric = [False] * stub + [field in (PUBLISHED, OURS) for field in fields] * len(self.columns)
        marks = "; ".join(f"{mark}: {meaning}" for mark, meaning in self.key(view))
        key = f"{self.preface(view)} {marks and f'Key. {marks}.'}".strip()
        notes = [f"[{position}] {note}" for position, note in enumerate(self.notes, 1)]
        body = self._body(view, lines, len(numeric))
        return Grid([[Cell()] * stub + row for row in header], body, numeric, stub, title, key, notes)

    def _lines(self, view: str, stacked: bool) -> list[tuple[str, ...]]:
        """For each line of a flattened row, the fields that it shows of a pair."""
        if view == BOTH:
            return [(PUBLISHED, "flags"), (OURS, "mark")] if stacked else [_BESIDE]
        return [(view, "flags") if any(each.letter(view) or each.note for each in self.pairs) else (view,)]

    def _names(self, row: Place, part: str, *, first: bool = True) -> list[Cell]:
        names = [Cell(self.label(row) if first else "")]
        if self.symbols:
            names.append(_symbol(self.symbols.get(row, "")))
        if self.has_parts:
            names.append(Cell(part))
        return names

    def _body(self, view: str, lines: list[tuple[str, ...]], width: int) -> list[list[Cell]]:
        body, group = [], ""
        for row, parts in self.rows.items():
            if row[0] != group:
                group = row[0]
                body.append([Cell(group, span=width)])
            for position, (part, pairs) in enumerate(parts.items()):
                names = self._names(row, part, first=position == 0)
                flat = [_fields(pairs.get(column), view) for column in self.columns]
                for fields in lines:
                    side = [Cell(fields[0])] if len(lines) > 1 else []
                    body.append(names + side + [each.get(field, Cell()) for each in flat for field in fields])
                    names = [Cell()] * len(names)
        return body


def _symbol(tex: str) -> Cell:
    """A symbol, which plain text spells as c^S_mntac."""

    def greek(name: re.Match[str]) -> str:
        case = "CAPITAL" if name[1][0].isupper() else "SMALL"
        try:
            return unicodedata.lookup(f"GREEK {case} LETTER {name[1].upper().replace('LAMBDA', 'LAMDA')}")
        except KeyError:
            return name[1]

    text = re.sub(r"\\([A-Za-z]+)", greek, re.sub(r"\\bar\{(\w)\}", "\\1\u0304", tex))
    return Cell(re.sub("[{}]", "", text), tex=tex)


def _fields(each: Pair | None, view: str) -> dict[str, Cell]:
    """What a flattened table can show of a pair."""
    if each is None:
        return {}
    plain = places(each.published) is not None and each.published[0] not in "<>"
    flags = each.letter(view) + (f"[{each.note}]" if each.note else "")
    absent = "" if view == BOTH else MISSING
    return {
        PUBLISHED: Cell(each.published or absent, float(each.published) if plain else None),
        OURS: each.ours if each.ours.text else Cell(absent),
        "flags": Cell(flags),
        "mark": Cell(each.mark),
        "mark and flags": Cell(each.mark + flags),
    }


def _symbols(cells: list[dict[Any, Any]]) -> dict[Place, str]:
    """In a table of parameters, the symbol that each row's has in the procedure of its last column."""
    if any(cell["model"] for cell in cells):
        return {}
    found: dict[Place, dict[str, str]] = {}
    for cell in cells:
        kind, _, name = cell["statistic"].partition(":")
        if kind == "parameter" and cell["procedure"]:
            details = _shipped().procedure(cell["procedure"]).details.get(name, {})
            found.setdefault((cell["row_group"], cell["row"]), {})[name] = details.get("symbol", "")
    return {row: symbol for row, names in found.items() if len(names) == 1 for symbol in names.values() if symbol}


def _kin(cell: Mapping[Any, Any]) -> list[tuple[str, ...]]:
    """Where a lost number's precision is looked for: in its row, then wherever the same statistic is printed."""
    return [(cell["row_group"], cell["row"], cell["part"]), (cell["statistic"], cell["scale"])]


def printed(cells: pd.DataFrame) -> Printed:
    """Set out the records of `Study.cells` for one table. Cells with the same note share a footnote."""
    columns: list[Place] = []
    rows: dict[Place, dict[str, dict[Place, Pair]]] = {}
    notes: dict[str, int] = {}
    listed = cells.to_dict("records")
    precision = {kin: cell["printed"] for cell in listed if cell["printed"] for kin in _kin(cell)}
    for cell in listed:
        note = None if is_missing(cell["note"]) or not cell["note"] else notes.setdefault(cell["note"], len(notes) + 1)
        like = next((precision[kin] for kin in _kin(cell) if kin in precision), "")
        line = rows.setdefault((cell["row_group"], cell["row"]), {}).setdefault(cell["part"], {})
        line[cell["column_group"], cell["column"]] = pair(cell, note, like)
    # A row with gaps does not name every column, so a new column goes in before the next one that is already known.
    for line in (line for parts in rows.values() for line in parts.values()):
        position = len(columns)
        for column in reversed(line):
            if column in columns:
                position = columns.index(column)
            else:
                columns.insert(position, column)
    return Printed(columns, rows, list(notes), _symbols(listed))
