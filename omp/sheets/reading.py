"""Turn the tables of a sheet into one set of inputs, and say what was read and what was not."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from omp.core.quantities import CALENDAR, INDEX, MASS, RATIO, TEXT
from omp.errors import InputError
from omp.sheets import assignment, context, fields, units, words
from omp.sheets.conventions import Conventions
from omp.sheets.fields import Field, Part
from omp.sheets.headings import Column, Headings
from omp.sheets.numbers import BadValue, Shown, is_blank, listed, quoted, unmarked
from omp.sheets.quantities import KEYS
from omp.sheets.sheet import FRAME, UNUSED, Cells, Sheet, bare_numbers, is_numeric, marks_of
from omp.sheets.tables import Table


class NoInputs(InputError):
    """No column of the sheet is an input."""


def read(
    tables: Sequence[Table],
    headings: Headings,
    conventions: Conventions,
    source: str,
    years_are: str | None,
    *,
    point_is_usual: bool,
) -> Sheet:
    """Read every table, and join them. A comma-separated file is where the decimal `point_is_usual`."""
    parts = _assigned(tables, headings, conventions, source)
    useful = _useful(parts, headings, source)
    for part in useful:
        for year in part.holding("year"):
            conventions.date(year, part, years_are)
        _check_sections(part)
    conventions.review(parts)
    marks = marks_of((each.column, each.cells) for part in useful for each in part.fields if each.column)
    if not marks and point_is_usual and source != FRAME and any(map(_groups_thousands, useful)):
        marks = {"."}
    sheets = list(filter(None, (_sheet(part, source, marks, point_is_usual) for part in useful)))
    if not sheets:
        raise InputError(f"{useful[0].table.place}: there are no rows of data below the headings.")
    result = _joined(sheets) if sheets[1:] else sheets[0]
    _check_outside(tables, result, headings)
    result.notes += context.warning(_unheeded(useful), _assumed(result) + conventions.assumed(result))
    _note_unused(result, parts, {id(part.table) for part in useful})
    return result


def _assigned(tables: Sequence[Table], headings: Headings, conventions: Conventions, source: str) -> list[Part]:
    heads = [head for table in tables for head in table.heads]
    headings.leave_out(heads)
    split = [fields.parts(table, headings) for table in tables]
    headings.meet([*(each.head for whole in split for part in whole for each in part.fields), *heads], source)
    if headings.chosen:  # again, now that it is known which columns the user has named
        split = [fields.parts(table, headings) for table in tables]
    return [part for whole in split for part in assignment.assign(whole, conventions, len(tables) > 1)]


def _useful(parts: Sequence[Part], headings: Headings, source: str) -> list[Part]:
    """The parts that hold an input."""
    inputs = headings.quantities.keys() - KEYS.keys() or KEYS.keys()
    if useful := [part for part in parts if part.holding(*inputs)]:
        return useful
    notes = [note for part in parts for note in part.notes] or ['Say which holds one, as in --column "HEADING=INPUT".']
    expected = ", ".join(name for name in headings.quantities if name not in (*headings.spare, "scenario"))
    place = parts[0].table.place if parts else source
    raise NoInputs(f"{place}: no column is headed with an input. {listed(notes, 12, ' ')} The inputs are: {expected}.")


def _check_sections(part: Part) -> None:
    """Refuse a line among the rows that names another species than a heading above it does."""
    for each, text in itertools.product(part.fields, part.texts):
        named, own = text.said.tags & words.SPECIES, words.needs(each.name) & words.SPECIES
        if text.kind == "section" and named and own and not own & named:
            problem = f"so the rows below it may not be {each.name}. Give them headings of their own"
            raise part.error(each, f"{text}, {problem}{text.way_out}")


def _groups_thousands(part: Part) -> bool:
    """Whether a total survey is written as 1,500 kt, which as one and a half would be far below any ever made."""
    if any(unit == "million t" for text in part.texts for _, unit in text.units):
        return False
    return any(
        re.fullmatch("[1-9],[0-9]{3}", str(cell))
        for each in part.fields
        if each.column and each.column.quantity.unit == MASS and each.column.unit in ("", "kt")
        if words.needs(each.name) - words.SPECIES == {"biomass"}
        for cell in each.cells
    )


def _sheet(part: Part, source: str, marks: set[str], point_is_usual: bool) -> Sheet:
    """Parse one part, in the units and the years that its text gives."""
    used = [each for each in part.fields if each.column]
    sheet = Sheet(source, part.rows)
    if source != FRAME and not any(is_numeric(each.cells) or None not in each.cells for each in used):
        kept = [n for n, cells in enumerate(zip(*(each.cells for each in used), strict=True)) if set(cells) != {None}]
        sheet.rows = [part.rows[n] for n in kept]
        for each in used:
            each.cells = [each.cells[n] for n in kept]
    if not sheet.rows:
        return sheet
    try:
        for each in used:
            _add(sheet, each, part, marks, point_is_usual)
        for each in used:
            sheet.notes += units.beside_tonnes(each, part, marks)
    except BadValue as problem:
        raise part.error(each, problem) from None
    if "year" in sheet.values:
        sheet.values["year"] += part.dating[1]
        sheet.sort_by_year()
    return sheet


def _add(sheet: Sheet, each: Field, part: Part, marks: set[str], point_is_usual: bool) -> None:
    assert each.column
    unit = part.dating[0] if each.name == "year" else ""
    if claim := units.stated_unit(each, part, marks):
        each.column = replace(each.column, unit=claim.unit)
        unit = f"{claim.unit}, as {claim.text.place.rstrip(',')} says"
    column = each.column
    sheet.add(column, each.cells, marks, point_is_usual)
    if column.unit == "%" and 0 < np.nanmax(bare_numbers(each.cells, marks), initial=0) < 1:
        sheet.notes.append(f"Warning: every value in {quoted(column.heading)} is below 1%. Are they proportions?")
    heading = column.heading or f"column {each.head.letter}"
    sheet.read.append({"heading": heading, "input": each.name, "unit": unit or _unit_read(column, each.cells)})


def _unit_read(column: Column, cells: Cells) -> str:
    """The unit of a column's heading, or those on its values, or else the default."""
    usual = "proportion" if column.quantity.unit == RATIO else column.quantity.unit.name
    if column.unit or is_numeric(cells) or not column.quantity.unit.powers:
        return column.unit or usual

    def own(cell: object) -> str:
        if isinstance(cell, Shown):
            return "%" if cell.unit == "proportion" else cell.unit
        return words.unit_named(unmarked(str(cell)).lstrip("0123456789.,' ")) or usual

    return " and ".join(dict.fromkeys(own(cell) for cell in cells[:1000] if not is_blank(cell))) or usual


def _labels(sheets: Sequence[Sheet], key: str | None) -> list[list[Any]]:
    """For each row of each table, what says which rows of the others it goes with."""
    first = sheets[0]
    alike = all(sheet.values.keys() == first.values.keys() for sheet in sheets)
    if key == "year" or (key and not alike):
        labels = [list(sheet.values[key]) for sheet in sheets]
    else:
        labels = [list(sheet.rows) if alike else [0] * len(sheet) for sheet in sheets]
    for sheet, own in zip(sheets, labels, strict=True):
        if len(set(own)) < len(own) or ("year" in sheet.values) != ("year" in first.values):
            other = sheets[1] if sheet is first else sheet
            raise InputError(
                f"{first.source}: row {other.rows[0]} starts a second table or variable, "
                f"{quoted(list(other.columns.values())[-1].heading)}, and nothing says which row of the first each of "
                "its rows goes with. Give both a year or a scenario for every row."
            )
    return labels


def _joined(sheets: Sequence[Sheet]) -> Sheet:
    """Join tables by year or by scenario. Without either, tables of the same inputs follow one another."""
    key = next((name for name in KEYS if all(name in sheet.values for sheet in sheets)), None)
    labels = _labels(sheets, key)
    rows: dict[Any, Any] = {}
    for sheet, own in zip(sheets, labels, strict=True):
        rows = dict(zip(own, sheet.rows, strict=True)) | rows
    order = sorted(rows) if key == "year" else sorted(rows, key=rows.__getitem__)
    places = {label: place for place, label in enumerate(order)}
    result = Sheet(sheets[0].source, [rows[label] for label in order])
    for sheet, own in zip(sheets, labels, strict=True):
        for name in sheet.values:
            _merge(result, sheet, name, [places[label] for label in own])
        result.notes += sheet.notes
        result.read += [record for record in sheet.read if record not in result.read]
    return result


def _merge(result: Sheet, sheet: Sheet, name: str, places: Sequence[int]) -> None:
    """Put a table's values of one input in their places, refusing one that another table gives differently."""
    values = sheet.values[name]
    merged = result.values.setdefault(
        name, np.full(len(result), "" if values.dtype == object else np.nan, values.dtype)
    )
    origin = result.places.setdefault(name, [None] * len(result))
    result.columns.setdefault(name, sheet.columns[name])
    for position, (place, value) in enumerate(zip(places, values.tolist(), strict=True)):
        if value == "" or value != value:
            continue
        if origin[place] is not None and merged[place] != value:
            problem = f"{name} is given again, and differs from row {origin[place]}. Keep one of the two"
            raise sheet.error(problem, name, position)
        merged[place], origin[place] = value, sheet.rows[position]


def _check_outside(tables: Sequence[Table], sheet: Sheet, headings: Headings) -> None:
    """Refuse an input that is given beside the table, such as "Previous multiplier: 0.9", and would be overlooked."""
    for text in (text for table in tables for text in table.texts if text.known and re.search(r"\d", text.text)):
        name = words.named(text.said.tags - {"remark", "bound"}) or ""
        absent = name in headings.quantities and name not in (*sheet.values, *headings.given)
        if absent and assignment.has_default(headings.quantities[name]):
            flag = name.replace("_", "-")
            raise InputError(f"{sheet.source}: {text}, outside the table. Give it as --{flag}, or in a column.")


def _unheeded(parts: Sequence[Part]) -> list[context.Text]:
    """The texts that may say more than the headings of any table that they belong to."""
    found: list[context.Text] = []
    heeded = set()
    for part in parts:
        tags = [column.tags for column in part.siblings] + [each.tags & words.SPECIES for each in part.fields]
        headed = frozenset[str]().union(*tags)
        read = {column.unit or column.quantity.unit.name for column in part.columns if column.quantity.unit.powers}
        for text in part.texts:
            if text.adds_to(headed, read):
                found.append(text)
            elif text.kind != "elsewhere":
                heeded.add((text.place, text.text))
    return [text for text in found if (text.place, text.text) not in heeded]


def _assumed(sheet: Sheet) -> list[str]:
    """The years and the units, in words."""
    inputs: dict[str, list[str]] = {}
    years = "each row is a case of its own, with no year"
    for record in sheet.read:
        if record["input"] == "year":
            years = f"a row's year is the {'year of its values' if record['unit'] == 'year' else record['unit']}"
        if sheet.columns[record["input"]].quantity.unit not in (CALENDAR, INDEX, TEXT):
            inputs.setdefault(record["unit"].partition(",")[0], []).append(record["input"])
    return [years, *(f"{unit} for {listed(names)}" for unit, names in inputs.items()), "every value is an observation"]


def _note_unused(sheet: Sheet, parts: Sequence[Part], used_tables: set[int]) -> None:
    """Name the columns and the tables that were not read."""
    notes = [note for part in parts for note in part.notes]
    for part in parts:
        table = part.table
        if id(table) in used_tables:
            for each in (each for each in part.fields if not each.column and not each.empty):
                sheet.unused.append(quoted(each.head.text) if each.head.text else f"{each.head.letter} (no heading)")
                notes += _not_carried(each, part)
        elif table.rows:
            said = quoted(", ".join(head.text for head in table.heads if head.text))
            rows = listed((table.rows[0], table.rows[-1]), between=" to ")
            notes.append(f"The table in row {rows} is not used: its headings, {said}, name no input.")
    sheet.unused = list(dict.fromkeys(sheet.unused))
    if sheet.unused:
        notes.insert(0, f"{UNUSED} {listed(sheet.unused, 60)}.")
    sheet.notes = list(dict.fromkeys(notes + sheet.notes))


def _not_carried(each: Field, part: Part) -> list[str]:
    later = words.named(each.tags | {"previous"})
    if "tac" not in each.tags or each.head.labels or each not in part.unread or later not in part.headings.quantities:
        return []
    return [f"{quoted(each.head.text)} is not carried. To use it, put it in the next year's {later}."]
