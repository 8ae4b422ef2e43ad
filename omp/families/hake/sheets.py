"""How hake's histories are kept. The gear defaults to the new one, so no word about it may be overlooked."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from omp.core.quantities import INDEX
from omp.errors import InputError
from omp.rules.hake.indices import COASTS, SPECIES
from omp.sheets import words
from omp.sheets.context import Text
from omp.sheets.conventions import Conventions
from omp.sheets.fields import Field, Part
from omp.sheets.headings import Column, Hints
from omp.sheets.numbers import is_blank, listed, quoted, whole_year
from omp.sheets.sheet import Sheet, choice

_GEARS = {f"gear_{coast}": coast for coast in COASTS}
_GEAR = re.compile(r"(?<![a-z])(gears?|trawl|net)(?![a-z])", re.IGNORECASE)
_ANSWERS = dict.fromkeys(("true", "t", "yes", "y", "1", "1.0"), True)
_ANSWERS |= dict.fromkeys(("false", "f", "no", "n", "0", "0.0"), False)


class Hake(Conventions):
    """A row for each year, with that year's TAC, catches and indices."""

    def assign(self, part: Part, hints: Hints, several: bool) -> None:
        for each in part.fields:
            if each.name in _GEARS or (each in part.unread and _GEAR.search(each.head.text)):
                _spell_answers(each, part)
        absent = [name for name in _GEARS if not part.holding(name)]
        found = list(filter(_is_gear, part.unread))
        for each in found if absent else ():
            _assign_gear(each, part, absent, alone=len(found) == 1)

    def date(self, year: Field, part: Part, years_are: str | None) -> None:
        assert year.column
        others = [each for each in part.unread if part.headings.name(each.head) == "year" and each.has_numbers]
        others = [each for each in others if list(each.cells) != list(year.cells)]
        of_advice = others and year.column.tags & {"tac", "limit"}
        if not year.column.chosen and (of_advice or ("advice" in year.head.text.casefold() and not years_are)):
            options = " or else ".join(
                f"{part.option(each, 'year')} if {quoted(each.head.text)} is that year" for each in [year, *others]
            )
            rule = "a row must hold the TAC, catches and indices of its own year, not those on which its advice rests"
            raise part.error(year, f"{rule}. Add {options}")
        super().date(year, part, years_are)

    def review(self, parts: Sequence[Part]) -> None:
        defaulted = {coast for name, coast in _GEARS.items() if not any(part.holding(name) for part in parts)}
        years = {whole_year(cell) for part in parts for each in part.holding("year") for cell in each.cells}
        for part in parts if defaulted else ():
            for text in part.texts:
                _check_old_gear(text, text.way_out, defaulted, years, part)
            for each in part.unread:
                _review_unread(each, defaulted, years, part)

    def assumed(self, sheet: Sheet) -> list[str]:
        found = ["each index is as it stands, not a logarithm"]
        for name, coast in _GEARS.items():
            gears = sheet.values.get(name, np.full(len(sheet), ""))
            old = [
                f"{year:g}" for year, gear in zip(sheet.values.get("year", ()), gears, strict=False) if gear == "old"
            ]
            found.append(f"the new gear for every {coast} coast survey{f' but those of {listed(old)}' if old else ''}")
        return found

    def finish(self, sheet: Sheet, wanted: Collection[str]) -> None:
        for name, column in sheet.columns.items():
            for row in np.flatnonzero(sheet.values[name] == 0).tolist() if column.quantity.unit == INDEX else ():
                raise sheet.error("an index of 0 has no logarithm. Leave it blank if it is missing", name, row)
        for species in SPECIES:  # the two coasts' CPUE are added together
            west, south = (sheet.columns.get(f"cpue_{coast}_{species}") for coast in COASTS)
            if west and south and west.unit and south.unit and west.unit.casefold() != south.unit.casefold():
                raise sheet.error(f"its unit differs from that of '{west.heading}'", south.quantity.name)


CONVENTIONS = Hake()


def _spell_answers(each: Field, part: Part) -> None:
    """Turn TRUE and FALSE into old and new. Under "Old gear" or "New gear", yes and no or 1 and 0 do too."""
    cells = {str(cell).casefold() for cell in each.filled}
    asked = choice(" ".join(words.meaning(each.head.text).unknown), ("old", "new"))
    if not cells or not cells <= (_ANSWERS.keys() if asked else {"true", "false"}):
        return
    if not asked:
        heading = quoted(each.head.text)
        part.notes.append(f"Warning: TRUE under {heading} is taken as the old gear. If it is not, write old and new.")
    gears = {True: "new", False: "old"} if asked == "new" else {True: "old", False: "new"}
    each.cells = [None if is_blank(cell) else gears[_ANSWERS[str(cell).casefold()]] for cell in each.cells]


def _is_gear(each: Field) -> bool:
    cells = set(each.filled)
    if not cells or each.tags & (words.SPECIES | words.ABOUT | {"date"} | words.MEASURES - {"gear"}):
        return False
    chosen = {choice(str(cell), ("old", "new")) for cell in cells}
    return (None not in chosen and "old" in chosen) or (bool(_GEAR.search(each.head.text)) and len(cells) < 4)


def _assign_gear(each: Field, part: Part, absent: list[str], *, alone: bool) -> None:
    """Read a column of `old` and `new` as the gear of the coast that its heading names."""
    said = words.meaning(each.head.text)
    names = [name for name, coast in _GEARS.items() if {coast, coast[0]} & {*said.tags, *said.unknown, *said.units}]
    if not names and alone and len(absent) == 2 and _GEAR.search(each.head.text):
        names = absent
        part.notes.append(f"{quoted(each.head.text)} names no coast, so it is read for both.")
    if not names:
        remedy = f"Add {part.option(each, absent[0])} for that one, or {part.option(each)}"
        raise part.error(each, f"this seems to be the gear, but of which coast? {remedy}")
    handle = part.headings.handle(each.head)
    each.column, *others = (Column(part.headings.quantities[name], each.head.text, handle=handle) for name in names)
    part.fields += [replace(each, column=column) for column in others]


def _review_unread(each: Field, defaulted: set[str], years: set[int], part: Part) -> None:
    """Where a gear is left to its default, refuse a note of the old one, and show any column that could give it."""
    cells = dict(zip(map(str, each.cells), part.rows, strict=True))
    for cell, row in cells.items() if not each.has_numbers or "remark" in each.tags else ():
        _check_old_gear(Text(f"row {row}", cell, "beside"), f", or {part.option(each)}", defaulted, years, part)
    held = list(dict.fromkeys(each.filled))
    if held and not each.tags & {"spread", "bound"} and (len(held) == 2 < len(part.rows) or not each.has_numbers):
        part.texts.append(Text(f"the column {quoted(each.head.text or each.head.letter)}", listed(held, 4), "label"))


def _check_old_gear(text: Text, way_out: str, defaulted: set[str], years: set[int], part: Part) -> None:
    """Refuse a mention of the old gear, unless it names only other years or a coast that has a column of gear."""
    named = set(map(int, re.findall(r"\b(?:19|20)\d\d\b", text.text)))
    coasts = defaulted & (text.said.tags & set(COASTS) or set(COASTS))
    if "old_gear" in text.says and not text.minor and coasts and (not named or named & years):
        columns = " and ".join(name for name, coast in _GEARS.items() if coast in coasts)
        raise InputError(
            f"{part.table.place}: {text}, but no column gives the gear. "
            f"Add {columns}, with old or new for each year{way_out}."
        )
