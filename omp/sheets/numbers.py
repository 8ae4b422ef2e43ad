"""Numbers as people write them: with grouped thousands, either decimal mark, a unit and a footnote mark."""

import math
import numbers
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from omp.core.quantities import CALENDAR, MASS, MONTHS, RATIO, Quantity, Unit
from omp.sheets.words import MARK, VOCABULARY, unit_named

_BLANKS = frozenset(VOCABULARY["blanks"])
_NUMBER = re.compile(
    r"(?P<sign>[+-]?)(?P<digits>[.,]?[0-9](?:[0-9.,]|[ '](?=[0-9]{3}(?![0-9])))*)(?P<exponent>[eE][+-]?[0-9]{1,3})?"
    r" ?(?P<unit>(?:[a-zA-Z%][a-zA-Z ]*)?)"
)
_WITH_MARK = {
    mark: re.compile(rf"(?:[0-9]*|[1-9][0-9]{{0,2}}([ '{group}])[0-9]{{3}}(?:\1[0-9]{{3}})*)(?:[{mark}][0-9]*)?")
    for mark, group in ((".", ","), (",", "."))
}
_FLAG = r"[a-epr#^]|\(?(?i:provisional|prov|preliminary|prelim|estimated?|est|revised|rev|final)\.?\)?|\([pr]\)"
_MARKED = re.compile(
    rf"{MARK} ?(?P<after>[0-9].*)|(?P<before>.*?[^ ])(?: ?,?{MARK})+|(?P<lettered>.*[0-9]) ?(?:{_FLAG})"
)
#: A number followed by its CV, its standard error or its limits: 800 (0.31), 800 ± 120, 800 [480, 1200].
WITH_SPREAD = re.compile(
    r"([0-9][0-9., ']*?(?: ?k?t)?) ?(?:(?:±|\+/?-) ?[0-9., ]+%?|[(\[](?:cv|se|sd|±)?[ :=]*[0-9.][-–0-9.,;% to]*[)\]])",
    re.IGNORECASE,
)
_SEASON = re.compile(r"((?:19|20|21)[0-9]{2}) ?[/–-] ?([0-9]{2}|[0-9]{4})")
_NOVEMBER = re.compile(
    r"(?:[0-9]{1,2}[ -])?nov(?:ember|\.)?[ -]([0-9]{4})|([0-9]{4})(?: nov(?:ember)?|[-/]11[-/][0-9]{2}(?: 00:00:00)?)"
    r"|[0-3]?[0-9]/11/([0-9]{4})|nov(?:ember)?(?:-| ?')([0-9]{2})",
    re.IGNORECASE,
)
_PUNCTUATION = str.maketrans({"\u2212": "-", "\u2019": "'"})


class BadValue(ValueError):
    """What is wrong with one value. The caller knows where it stands."""


class Shown(float):
    """A workbook's number whose format shows a unit. A percentage is held as a proportion, as the workbook holds it."""

    unit: str

    @classmethod
    def of(cls, value: float, unit: str) -> "Shown":
        """Attach the unit."""
        shown = cls(value)
        shown.unit = unit
        return shown


class Scaled(float):
    """A workbook's number as it is shown, where its format divides it by thousands and names no unit."""

    stored: float


class Untrusted(str):
    """A workbook's cell whose stored value may not be what its author means."""

    why: str


def tidy(text: str) -> str:
    """Text with plain single spaces and ordinary digits. Superscripts stay, so a footnote mark is never a digit."""
    if not (text.isascii() and text.isprintable()):
        kept = (c for c in text.translate(_PUNCTUATION) if c.isspace() or unicodedata.category(c) not in ("Cc", "Cf"))
        text = "".join(c if unicodedata.category(c) in ("No", "Lm") else unicodedata.normalize("NFKC", c) for c in kept)
        text = unicodedata.normalize("NFC", text)
    return " ".join(text.split())


def listed(items: Iterable[object], most: int = 12, between: str = ", ") -> str:
    """Items for a message, cut short if they are many."""
    names = list(dict.fromkeys(map(str, items)))
    return between.join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def quoted(value: object, longest: int = 80) -> str:
    """A value for a message, cut short if it is long."""
    text = str(value)
    return f"'{text if len(text) <= longest else text[: longest - 3] + '...'}'"


def is_blank(cell: object) -> bool:
    """Whether a cell is empty, or says that there is no value."""
    if isinstance(cell, str):
        return not cell or unmarked(cell).casefold() in _BLANKS
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def unmarked(text: str) -> str:
    """A value without its footnote marks or its spread. In 10³ the mark could be a power, so it stays."""
    if spread := WITH_SPREAD.fullmatch(text[:60]):
        return spread[1]
    match = None if text[-1:].isdecimal() and text[:1].isdecimal() else _MARKED.fullmatch(text[:60])
    if not match or len(text) > 60 or (match["before"] == "10" and text[-1].isdigit()):
        return text
    return match["after"] or match["before"] or match["lettered"]


def _split(text: str) -> re.Match[str] | None:
    return _NUMBER.fullmatch(re.sub(r" ?\(([a-zA-Z% ]+)\)$", r" \1", text) if text.endswith(")") else text)


def is_value(cell: object) -> bool:
    """Whether a cell holds a number, a date or a season, and so cannot be a heading."""
    if not isinstance(cell, str) or isinstance(cell, Untrusted):
        return cell is not None
    if cell.replace(".", "").replace(",", "").isdecimal():
        return True
    if cell[:1].isalpha() and not cell.casefold().startswith("nov"):
        return False
    match = _split(text := unmarked(cell))
    if match:
        return not match["unit"] or (unit_named(match["unit"]) is not None and not cell.startswith("000"))
    return bool(_SEASON.fullmatch(text) or _NOVEMBER.fullmatch(text))


def whole_year(cell: object) -> int:
    """The year that a cell holds as a plain number, or 0."""
    match = re.fullmatch(r"(\d{4})(\.0)?", unmarked(str(cell)))
    return int(match[1]) if match else 0


def is_season(cell: object) -> bool:
    """Whether a cell is written like 2019/20."""
    return isinstance(cell, str) and bool(_SEASON.fullmatch(unmarked(cell)))


def november_of(cell: object) -> int | None:
    """The year of the November that a cell names: Nov 2019, Nov-19, a date in that month, or the season 2019/20."""
    if getattr(cell, "month", None) == 11:
        return int(getattr(cell, "year", 0))
    text = unmarked(cell) if isinstance(cell, str) else ""
    if (season := _SEASON.fullmatch(text)) and str(int(season[1]) + 1).endswith(season[2]):
        return int(season[1])
    if not (month := _NOVEMBER.fullmatch(text)):
        return None
    year = int(month[month.lastindex or 1])
    return year if year >= 100 else year + (1900 if year >= 80 else 2000)


def _readings(digits: str) -> dict[str, str]:
    """What the digits mean under each decimal mark that can make sense of them."""
    return {
        mark: re.sub(rf"[^0-9{mark}]", "", digits).replace(",", ".")
        for mark, pattern in _WITH_MARK.items()
        if pattern.fullmatch(digits)
    }


def decimal_marks(cells: Iterable[object]) -> set[str]:
    """The decimal marks that the cells prove to be in use: 0,5 proves a comma, and 1,500 proves nothing."""
    marks: set[str] = set()
    for cell in cells:
        if not isinstance(cell, str) or (cell.count(".") <= ("." in marks) and cell.count(",") <= ("," in marks)):
            continue  # it can prove nothing new
        if (match := _split(unmarked(cell))) and len(readings := _readings(match["digits"])) == 1:
            marks.update(readings)
    return marks


def scaled(value: Any, power: int | None) -> Any:
    """value × 10^power, dividing where that rounds better."""
    power = power or 0
    return value * 10**power if power >= 0 else value / 10**-power


def power_of(written: str, unit: Unit) -> int | None:
    """The power of ten that converts a unit, as it is written, to a quantity's own. None if it does not fit."""
    powers = {unit_named(name) or name.casefold(): power for name, power in unit.powers.items()}
    return powers.get(unit_named(written) or written.casefold())


def parse(cell: object, quantity: Quantity, power: int | None, marks: set[str], point_is_usual: bool) -> float:
    """One cell in the quantity's own unit; NaN if it is blank.

    `power` converts the unit that the heading names, if it names one. `marks` are the decimal marks proved by the
    rest of the sheet. Without such proof, 1.500 is one and a half only where `point_is_usual`.
    """
    if isinstance(cell, Untrusted):
        raise BadValue(f"{quoted(cell)} is not a number that can be trusted: {cell.why}")
    if is_blank(cell):
        return math.nan
    if isinstance(cell, Shown):
        if cell.unit != "proportion" or quantity.unit != RATIO:  # the heading's % only repeats the format's
            power = _own_power(f"{cell:g} (format: {cell.unit})", cell.unit, quantity, power)
        else:
            power = 0
    if isinstance(cell, numbers.Real) and not isinstance(cell, bool):
        return checked(scaled(float(cell), power), f"{float(cell):.10g}", quantity, bare=power is None)
    return _parse_text(cell, quantity, power, marks, point_is_usual)


def _parse_text(cell: object, quantity: Quantity, power: int | None, marks: set[str], point_is_usual: bool) -> float:
    match = _split(unmarked(cell)) if isinstance(cell, str) else None
    readings = _readings(match["digits"]) if match else {}
    if not match or not readings:
        if quantity.unit == MONTHS:  # most likely a date
            raise BadValue(f"{quoted(cell)} is not a number of months, such as 0.5. It should be: {quantity.meaning}")
        raise BadValue(f"{quoted(cell)} is not a number. Correct it, or leave it blank if it is not known")
    if match["unit"]:
        power = _own_power(str(cell), re.sub("month$", "months", match["unit"]), quantity, power)
    values = {mark: float(match["sign"] + digits + (match["exponent"] or "")) for mark, digits in readings.items()}
    if len(set(values.values())) == 1:
        mark = next(iter(values))
    elif len(marks) == 1:
        (mark,) = marks
    else:
        mark = _undisputed_mark(match, values, quantity, power, point_is_usual and not marks)
    return checked(scaled(values[mark], power), str(cell), quantity, bare=power is None)


def _own_power(written: str, unit: str, quantity: Quantity, heading: int | None) -> int:
    """The power of ten for a unit that stands on the value itself."""
    own = power_of(unit, quantity.unit)
    if own is None:
        raise BadValue(f"{quoted(written)} has a unit that does not fit here. Use {quantity.unit.hint}")
    if heading is not None and own != heading:
        raise BadValue(f"{quoted(written)} has a different unit from its heading. Keep one of the two")
    return own


def is_in_tonnes(quantity: Quantity, power: int | None) -> bool:
    """Whether a number that is converted by this power of ten is written in tonnes."""
    return quantity.unit.powers.get("t") == (power or 0)


def _undisputed_mark(
    match: re.Match[str], values: dict[str, float], quantity: Quantity, power: int | None, point_is_usual: bool
) -> str:
    """The decimal mark of a number like 1,500 or 1.500 where the sheet does not settle it, or else a refusal."""
    written = "," if "," in match["digits"] else "."
    in_tonnes = is_in_tonnes(quantity, power)
    if in_tonnes and written == ",":
        return "."  # 450,000 t: no survey or limit is stated to the kilogram
    if not in_tonnes and written == "." and (point_is_usual or scaled(values[","], power) > quantity.most):
        return "."
    small, large = sorted(values.values())
    raise BadValue(
        f"{quoted(match.string)} could be {small:g} or {large:g}. "
        f"Write {large:g} for thousands, or {match['digits']}0 for a decimal"
    )


def checked(value: float, written: str, quantity: Quantity, *, bare: bool) -> float:
    """The value, if the quantity can take it."""
    if math.isnan(value):
        return value
    if quantity.unit == CALENDAR:
        if not (value.is_integer() and quantity.least <= value <= quantity.most):
            raise BadValue(f"{quoted(written)} is not a year from {quantity.least:g} to {quantity.most:g}")
    elif math.isinf(value):
        raise BadValue(f"{quoted(written)} is not a finite number")
    elif value < quantity.least:
        raise BadValue(f"{quoted(written)} is {f'below {quantity.least:g}' if quantity.least else 'negative'}")
    elif value > quantity.most:
        raise BadValue(_too_large(value, written, quantity, bare))
    return value + 0.0  # no negative zero


def _too_large(value: float, written: str, quantity: Quantity, bare: bool) -> str:
    limit = f"{quantity.most:g} {quantity.unit.name}".strip()
    if bare and quantity.unit == MASS and value / 1000 <= quantity.most:
        return (
            f"{quoted(written)} can only be tonnes, but a bare number is read as thousand tonnes (at most {limit}). "
            f"Write {value / 1000:g}, or {value:.10g}t, or put (t) in the heading"
        )
    if bare and quantity.unit == RATIO and value <= 100:
        return f"{quoted(written)} is above {limit}. If it is a percentage, write {value / 100:g} or {value:g}%"
    return f"{quoted(written)} is impossible: the most that can be accepted is {limit}"
