"""A validated table of inputs, and the place that each value came from."""

import contextlib
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from omp.core.quantities import CALENDAR, INDEX, MASS, TEXT, Quantity
from omp.errors import InputError
from omp.sheets import numbers
from omp.sheets.headings import Column
from omp.sheets.numbers import BadValue, Scaled, Shown, is_blank, listed, parse, quoted, scaled, tidy, unmarked

Cells = Sequence[object] | NDArray[Any]

FRAME = "The data"  # what messages call a DataFrame
UNUSED = "Columns not used:"  # how that note starts

_NOT_PLAIN = re.compile(r"[^0-9.,\n]")


@dataclass
class Sheet:
    """Inputs by name, one value a row, in their family's units. A blank number is NaN and blank text is ''."""

    source: str  # empty for keywords and flags
    rows: list[object]  # what the user calls each row
    values: dict[str, NDArray[Any]] = field(default_factory=dict)
    columns: dict[str, Column] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    #: The heading, input and unit of every column that was read.
    read: list[dict[str, str]] = field(default_factory=list)
    #: The headings of the other columns, quoted.
    unused: list[str] = field(default_factory=list)
    #: For an input whose values are not all from `rows`: the row of each, or None where a keyword gave it.
    places: dict[str, list[object]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.rows)

    def origin(self, name: str, position: int) -> str:
        """Where a value came from, in words. Nothing if it is blank."""
        if name not in self.values or is_blank(self.values[name][position]):
            return ""
        row = self.places.get(name, self.rows)[position]
        return f"{self.source}, row {row}" if self.source and row is not None else f"the option or keyword {name}"

    def error(self, problem: object, name: str, position: int | None = None) -> InputError:
        """An error that names the file, the row and the column."""
        place = "" if position is None else self.places.get(name, self.rows)[position]
        if self.source and name in self.columns and place is not None:
            column, row = self.columns[name], "" if position is None else f", row {place}"
            return InputError(f"{self.source}{row}, column {quoted(column.heading)}: {column.with_way_out(problem)}.")
        return InputError(f"{name}{'' if position is None or len(self) == 1 else f'[{position}]'}: {problem}.")

    def add(self, column: Column, cells: Cells, marks: set[str], point_is_usual: bool) -> None:
        """Parse a column of raw cells. `marks` are the decimal marks that the sheet proves to be in use."""
        quantity, name = column.quantity, column.quantity.name
        self.columns[name] = column
        position = None
        try:
            power = column.power()
            usual = {"."} if point_is_usual and not numbers.is_in_tonnes(quantity, power) else set()
            values = _plain(cells, quantity, power, marks or usual)
            if values is None:
                cells = _unscaled(cells, quantity, power)
                values = np.empty(len(cells), dtype=object if quantity.unit == TEXT else float)
                for position, cell in enumerate(cells):
                    if quantity.unit == TEXT:
                        values[position] = _text(cell, quantity)
                    else:
                        values[position] = parse(cell, quantity, power, marks, point_is_usual)
                self._note_oddities(column, cells)
        except BadValue as problem:
            raise self.error(problem, name, position) from None
        self.values[name] = values

    def _note_oddities(self, column: Column, cells: Cells) -> None:
        if column.quantity.name == "scenario":
            return
        texts = list(dict.fromkeys(cell for cell in cells if isinstance(cell, str) and cell))
        self.notes += [f"{quoted(text)} is read as a blank." for text in filter(is_blank, texts)]
        if marked := [quoted(text) for text in texts if unmarked(text) != text]:
            where = f"in column {quoted(column.heading)}"
            self.notes.append(f"Footnote marks and measures of error {where} are left out: {listed(marked, 6)}.")

    def sort_by_year(self) -> None:
        """Put the rows in order of year, refusing a blank or repeated one."""
        first: dict[float, int] = {}
        for position, year in enumerate(self.values["year"]):
            if math.isnan(year):
                raise self.error("the year is blank", "year", position)
            if first.setdefault(year, position) != position:
                raise self.error(f"{year:g} is repeated (see row {self.rows[first[year]]})", "year", position)
        order = np.argsort(self.values["year"])
        self.rows = [self.rows[position] for position in order]
        self.values = {name: values[order] for name, values in self.values.items()}


def is_numeric(cells: Cells) -> bool:
    """Whether a column is an array of numbers, with no text to read."""
    return isinstance(cells, np.ndarray) and cells.dtype.kind in "fiu"


def marks_of(columns: Iterable[tuple[Column, Cells]]) -> set[str]:
    """The decimal marks that these columns prove to be in use."""
    return numbers.decimal_marks(
        cell for column, cells in columns if column.quantity.unit != TEXT and not is_numeric(cells) for cell in cells
    )


def _plain(cells: Cells, quantity: Quantity, power: int | None, marks: set[str]) -> NDArray[np.float64] | None:
    """A whole column at once, if it holds only plain numbers that the quantity can take."""
    if quantity.unit in (TEXT, CALENDAR):
        return None
    if not is_numeric(cells):
        kinds = set(map(type, cells)) - {type(None)}
        if kinds == {str}:
            text = "\n".join(filter(None, cells))  # type: ignore[arg-type]
            if _NOT_PLAIN.search(text) or any(mark in text and marks != {mark} for mark in ".,"):
                return None
            cells = [cell and str(cell).replace(",", ".") for cell in cells] if "," in text else cells
        elif not kinds <= {int, float}:
            return None
    with contextlib.suppress(ValueError, OverflowError):
        values = scaled(np.array(cells, dtype=float), power)
        if not (np.isinf(values) | (values < quantity.least) | (values > quantity.most)).any():
            return np.asarray(values + 0.0)
    return None


def _unscaled(cells: Cells, quantity: Quantity, power: int | None) -> Cells:
    """Choose between what a scaling format shows and what the workbook stores, where only one can be meant."""
    if quantity.unit == INDEX:  # only its ratios matter
        return [cell.stored if isinstance(cell, Scaled) else cell for cell in cells]
    largest = max((cell for cell in cells if isinstance(cell, Scaled)), default=None)
    if largest and scaled(largest.stored, power) <= quantity.most:
        raise BadValue(
            f"a cell holds {largest.stored:.10g} but its format shows {largest:g}, and either may be meant. "
            "Give the cells a format that does not divide them"
        )
    return cells


def bare_numbers(cells: Cells, marks: set[str]) -> NDArray[np.float64]:
    """The numbers in a column that carry no unit of their own, as they are written."""
    anything = Quantity("", "", MASS)
    if (values := _plain(cells, anything, None, marks or {"."})) is not None:
        return values
    found = []
    for cell in set(cells):
        if not isinstance(cell, Shown) and not (isinstance(cell, str) and re.search("[a-df-zA-DF-Z%]", unmarked(cell))):
            with contextlib.suppress(BadValue):
                found.append(parse(cell, anything, None, marks if len(marks) == 1 else {"."}, True))
    return np.array(found)


def choice(text: str, choices: Sequence[str]) -> str | None:
    """The one choice that a cell names, by its initial or among other words: `O`, `Old gear`, `Africana (old)`."""
    written = re.findall(r"[a-z]+", unmarked(text).casefold())
    exact = [each for each in choices if each.casefold() == text.casefold()]
    found = exact or [each for each in choices if each in written or written == [each[0]]]
    return found[0] if exact or (len(found) == 1 and len(written) < 4 and not {"no", "not"} & set(written)) else None


def _text(cell: object, quantity: Quantity) -> str:
    text = "" if cell is None or (isinstance(cell, float) and math.isnan(cell)) else tidy(str(cell))
    if not quantity.choices:
        return text
    if is_blank(text):
        return ""
    if not (word := choice(text, quantity.choices)):
        raise BadValue(f"{quoted(text)} must be {' or '.join(quantity.choices)}")
    return word
