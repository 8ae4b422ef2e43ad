"""The columns of a table. A long table is split by the columns that label its rows, into ordinary ones."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from omp.core.quantities import INDEX
from omp.errors import InputError
from omp.sheets import files, words
from omp.sheets.context import Text
from omp.sheets.headings import IGNORE, Column, Head, Headings
from omp.sheets.numbers import WITH_SPREAD, is_blank, is_value, quoted
from omp.sheets.quantities import KEYS
from omp.sheets.sheet import Cells, is_numeric
from omp.sheets.words import ABOUT, MEASURES, REGIONS, SPECIES, SUBJECTS, meaning

if TYPE_CHECKING:
    from omp.sheets.tables import Table

#: The positions of the rows that have each set of labels.
Groups = dict[tuple[str, ...], list[int]]


@dataclass(eq=False)
class Field:
    """A column of raw cells, and the input that it holds, if any."""

    head: Head
    cells: Cells
    column: Column | None = None

    @property
    def name(self) -> str:
        """The input's name, or nothing."""
        return self.column.quantity.name if self.column else ""

    @property
    def tags(self) -> frozenset[str]:
        """The tags of its own heading."""
        return meaning(self.head.text).tags

    @property
    def filled(self) -> Iterator[object]:
        """The cells that are not blank."""
        return (cell for cell in self.cells if not is_blank(cell))

    @property
    def empty(self) -> bool:
        """Whether it has no value at all."""
        return bool(np.isnan(self.cells).all()) if is_numeric(self.cells) else all(map(is_blank, self.cells))  # type: ignore[arg-type]

    @property
    def has_numbers(self) -> bool:
        """Whether any cell holds a number."""
        return any(map(is_value, self.filled))

    @cached_property
    def marks(self) -> set[str]:
        """The footnote marks on its cells."""
        return {mark for cell in set(self.cells) if isinstance(cell, str) for mark in words.marks(cell)}


@dataclass(eq=False)
class Part:
    """Rows that share their labels: a whole table, or one variable of a long table."""

    table: Table
    headings: Headings
    rows: list[object]
    fields: list[Field]
    texts: list[Text]
    notes: list[str] = field(default_factory=list)
    #: The columns that are read in all the parts of its table.
    siblings: list[Column] = field(default_factory=list)
    #: What its years are, in words, and what to add to them to get those of the limits.
    dating: tuple[str, int] = ("year", 0)

    @property
    def columns(self) -> list[Column]:
        """The columns that are read."""
        return [each.column for each in self.fields if each.column]

    @property
    def unread(self) -> list[Field]:
        """The other columns, but for those that the user has said to leave out."""
        return [each for each in self.fields if not each.column and not self.headings.picked(each.head)]

    def holding(self, *names: str) -> list[Field]:
        """The fields that hold any of these inputs."""
        return [each for each in self.fields if each.name in names]

    def option(self, each: Field, given: str = IGNORE) -> str:
        """The option that says what a field holds."""
        return f'--column "{self.headings.handle(each.head)}={given}"'

    def error(self, each: Field, problem: object) -> InputError:
        """An error that names the file and the column."""
        problem = each.column.with_way_out(problem) if each.column else problem
        return InputError(f"{self.table.place}, column {quoted(each.head.text or each.head.letter)}: {problem}.")


def parts(table: Table, headings: Headings) -> list[Part]:
    """Split a long table by its labels, so that each part is an ordinary table."""
    fields = [Field(_without_spread(*each), each[1]) for each in zip(table.heads, table.cells, strict=True)]
    whole = Part(table, headings, table.rows, fields, list(table.texts))
    if not (labels := _labels(whole)):
        return [whole]
    whole.fields = [each for each in fields if each not in labels]
    keys = [each for each in whole.fields if headings.name(each.head) in KEYS]
    _fill_down(keys, labels)
    groups = _groups(whole, labels, keys)
    units = {
        label
        for n, label in enumerate(labels)
        if "units" in label.tags or all(words.unit_named(key[n]) for key in groups if key[n])
    }
    numeric = [each for each in whole.fields if each not in keys and each.has_numbers and not each.tags & ABOUT]
    return [_part(whole, rows, dict(zip(labels, key, strict=True)), units, numeric) for key, rows in groups.items()]


def _fill_down(keys: list[Field], labels: list[Field]) -> None:
    """Repeat a year, a scenario or a species that is written once for all its rows."""
    of_species = len(labels) == 1 and all(frozenset() < meaning(str(cell)).tags <= SPECIES for cell in labels[0].filled)
    for each in keys + labels if of_species else keys:
        if not is_numeric(each.cells):
            each.cells = list(itertools.accumulate(each.cells, lambda above, cell: above if cell is None else cell))


def _without_spread(head: Head, cells: Cells) -> Head:
    """Over cells such as 800 (0.31), the heading "Biomass (CV)" is that of a biomass."""
    if not meaning(head.text).tags & ABOUT or not any(WITH_SPREAD.fullmatch(str(cell)) for cell in cells[:1000]):
        return head

    def kept(aside: re.Match[str]) -> str:
        return "" if meaning(aside[0]).tags & ABOUT else aside[0]

    parts = (re.sub(r"[(\[][^()\[\]]*[)\]]|(±|\+/?-)[^(\[]*", kept, part).strip() for part in head.parts)
    return replace(head, parts=tuple(filter(None, parts)))


def _labels(whole: Part) -> list[Field]:
    """The columns that say what each row's numbers are: their input, species, region or unit."""
    labels = [each for each in whole.fields if _labels_rows(each, whole.headings)]
    measured = [each for each in whole.fields if each.tags & MEASURES and each not in labels]
    if measured and all(each.tags & SPECIES or whole.headings.name(each.head) for each in measured):
        labels = [each for each in labels if not _only_remarks(each)]
        keys = [each.cells for each in whole.fields if labels and whole.headings.name(each.head) in KEYS]
        if not any(None in cells or len(set(cells)) < len(cells) for cells in keys):  # no year has several rows
            _check_strange_labels(whole, labels)
    return labels


def _labels_rows(each: Field, headings: Headings) -> bool:
    if is_numeric(each.cells) or headings.name(each.head) or each.tags & ABOUT or each.has_numbers:
        return False
    texts = set(map(str, each.filled))
    if not 0 < len(texts) <= files.MAX_COLUMNS:
        return False
    said = list(map(meaning, texts))
    telling = [cell for cell in said if cell.tags & (SUBJECTS | words.MONTHS) or cell.units]
    chosen = set(map(words.squashed, texts)) & set(map(words.squashed, headings.chosen))
    if each.tags & {"units", "statistic"} or chosen or ("label" in each.tags and telling):
        return True
    if not each.head.parts and len(texts) == 1 and len(each.cells) > 1 and None in each.cells:
        return False  # a stray remark
    return any(map(headings.named_by, texts)) or sum(cell.understood for cell in telling) == len(said)


def _only_remarks(each: Field) -> bool:
    """Beside headings that are complete, a column such as "Case" or "Dominant species" labels nothing."""
    cells = [meaning(str(cell)) for cell in set(each.filled)]
    telling = any(cell.units or cell.tags & (REGIONS | words.MONTHS) for cell in cells)
    return bool(words.NAMES_CASES.search(each.head.text) or (meaning(each.head.text).unknown and not telling))


def _check_strange_labels(whole: Part, labels: Sequence[Field]) -> None:
    """Refuse a column such as "Main fishing area" that would change what complete headings mean, in a plain table."""
    name = whole.headings.name
    complete = [each.head for each in whole.unread if name(each.head) not in (None, *KEYS)]
    exact = any("_" in head.text and head.text == name(head) for head in complete)
    for label in labels:
        said = meaning(label.head.text)
        usual = label.head.text.casefold() == "variable" or "statistic" in said.tags
        strange = said.unknown or said.tags & {*MEASURES, "limit"} or (exact and not usual)
        for text in map(str, dict.fromkeys(label.filled)) if strange else ():
            if any(name(replace(head, labels=(text,))) != name(head) for head in complete):
                remedy = f"Add {whole.option(label)} if it does not, or head the column Variable if it does"
                raise whole.error(label, f"{quoted(text)} may change what its row holds. {remedy}")


def _groups(whole: Part, labels: Sequence[Field], keys: Sequence[Field]) -> Groups:
    """Group the rows by their labels. A blank label is refused if it may stand for "as above", and not for "none"."""
    groups: Groups = {}
    for position, cells in enumerate(zip(*(label.cells for label in labels), strict=True)):
        groups.setdefault(tuple("" if is_blank(cell) else str(cell) for cell in cells), []).append(position)
    if len(groups) > files.MAX_COLUMNS:
        raise whole.error(labels[0], f"the rows have more different labels than the limit of {files.MAX_COLUMNS}")
    cases = {key: {tuple(each.cells[row] for each in keys) for row in rows} for key, rows in groups.items()}
    for key, n in itertools.product(groups, range(len(labels))):
        kin = [other for other in groups if other[n] and (*other[:n], "", *other[n + 1 :]) == key]
        if kin and keys and not cases[key] <= set().union(*map(cases.__getitem__, kin)):
            problem = f"row {whole.rows[groups[key][0]]} is blank, where others say {quoted(kin[0][n])}"
            raise whole.error(labels[n], f"{problem}. Fill in every row, or add {whole.option(labels[n])}")
    return groups


def _part(whole: Part, rows: list[int], labels: dict[Field, str], units: set[Field], numeric: list[Field]) -> Part:
    """The rows that have these labels. `units` are the labels that give a unit, and `numeric` the columns of values."""
    part = Part(whole.table, whole.headings, [whole.rows[row] for row in rows], [], list(whole.texts))
    place, subjects, below = f"row {part.rows[0]}", [], []
    any_unit = any(quantity.unit == INDEX for quantity in whole.headings.quantities.values())
    for label, text in ((label, text) for label, text in labels.items() if text):
        if label not in units:
            subjects.append(text)
            if not meaning(text).tags & SUBJECTS:
                part.texts.append(Text(place, text, "label", minor=True))
        elif len(numeric) < 2:
            below += [] if text.casefold() in ("ratio", "none") else [text]
        elif words.unit_named(text) or any_unit:  # it may be the unit of only one of them
            part.texts.append(Text(place, f"{label.head.text or 'Unit'}: {text}", "title", minor=True))
        else:
            problem = f"{quoted(text)} is not a unit that is known. Correct it, or add {whole.option(label)}"
            raise whole.error(label, problem)
    for each in whole.fields:
        head = each.head
        if each in numeric or (len(numeric) < 2 and "value" in each.tags):
            head = replace(head, parts=(*head.parts, *below), labels=tuple(subjects))
        part.fields.append(Field(head, [each.cells[row] for row in rows]))
    return part
