"""The unit of a column, where the text around it or a neighbouring column has a say."""

import math
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from omp.core.quantities import INDEX, MASS, MONTHS, RATIO
from omp.sheets import words
from omp.sheets.context import Text
from omp.sheets.fields import Field, Part
from omp.sheets.headings import Column
from omp.sheets.numbers import BadValue, quoted
from omp.sheets.sheet import bare_numbers
from omp.sheets.words import MEASURES, SPECIES

#: A value is believable in a unit if it lies between a quantity's upper limit and this part of it.
LEAST_BELIEVABLE = 1 / 4000


class Claim(NamedTuple):
    """A unit that some text states."""

    #: How nearly it names a column: 2 by name, 1 with all the rest, 0 perhaps.
    rank: int
    unit: str
    text: Text


def _believable(column: Column, bare: NDArray[np.float64], unit: str) -> NDArray[np.bool_]:
    most, converted = column.quantity.most, bare * 10.0 ** column.quantity.unit.powers.get(unit, math.nan)
    return np.asarray((converted >= (LEAST_BELIEVABLE * most if most < math.inf else 0)) & (converted <= most))


def _unclear(column: Column, cause: object, units: Iterable[str]) -> BadValue:
    options = [
        column.option(f"{column.quantity.name} ({each})") for each in units if each in column.quantity.unit.powers
    ]
    remedy = "Add" if column.unit else "Put the unit in its heading, or add"
    return BadValue(f"{cause}, and it is not clear that this column is in that unit. {remedy} {' or '.join(options)}")


def _claims(column: Column, part: Part) -> Iterator[Claim]:
    """The units that the text states, of those that could be this column's."""
    quantity = column.quantity
    fitting = {unit for each in part.siblings for unit in each.quantity.unit.powers}
    # Where there are indices, which may have any unit, a unit may always be theirs.
    sure = all(each.unit != INDEX for each in part.headings.quantities.values())
    for text in part.texts:
        if text.kind in ("lone", "label") or not text.reaches(column, part.siblings):
            continue
        for tags, unit in text.units:
            scopes = list(filter(None, (words.implied(tags) & SPECIES, words.implied(tags) & MEASURES)))
            covers = sure and text.kind != "elsewhere" and all(scope & words.needs(quantity.name) for scope in scopes)
            # "In millions" over a sheet with no numbers of fish can only be said of its masses.
            strange = unit in {"other", "million", "billion"} - fitting and "t" in quantity.unit.powers
            if unit in quantity.unit.powers or (strange and covers):
                yield Claim(0 if not covers else 2 if scopes else int(quantity.unit != RATIO), unit, text)


def stated_unit(each: Field, part: Part, marks: set[str]) -> Claim | None:
    """The unit that the text gives a column whose heading has none. One that rivals the heading's may be refused."""
    assert each.column
    column = each.column
    claims = [] if column.quantity.unit == MONTHS else list(_claims(column, part))
    if column.nearby_unit in column.quantity.unit.powers:
        claims.append(Claim(0, column.nearby_unit, Text("a heading to its left", column.nearby_unit, "title")))
    bare = bare_numbers(each.cells, marks) if claims else np.empty(0)
    if not len(bare := bare[bare > 0]):
        return None
    if not column.unit:
        return _choose(column, claims, bare, each.marks)
    if not column.chosen and column.quantity.unit != RATIO:
        _check_rivals(column, [claim for claim in claims if claim.rank], bare)
    return None


def _choose(column: Column, claims: list[Claim], bare: NDArray[np.float64], marked: set[str]) -> Claim | None:
    """The claim that the numbers bear out. `marked` are the footnote marks on the column's cells."""
    own, best = column.quantity.unit, max(claim.rank for claim in claims)
    claims = [claim for claim in claims if claim.rank == best or _points(claim.text, marked)]
    agreed = best and len({claim.unit for claim in claims}) == 1
    too_large = bare > column.quantity.most  # for the usual unit
    for claim in (claim for claim in claims if own.powers.get(claim.unit) != 0):
        believable, one_row = _believable(column, bare, claim.unit), len(bare) > 1 and _of_one_row(claim.text, marked)
        if believable.all() and (too_large.all() if one_row else agreed or too_large.any()):
            return claim
        if believable.any() or (claim.rank and (agreed or one_row)):
            raise _unclear(column, claim.text, (claim.unit, own.name or "proportion"))
    return None


def _points(text: Text, marked: set[str]) -> bool:
    return text.kind == "beside" or bool(text.mark & marked)


def _of_one_row(text: Text, marked: set[str]) -> bool:
    return not text.heads and (_points(text, marked) or bool(re.search(r"\b(19|20)\d\d\b(?!.\d)", text.text)))


def _check_rivals(column: Column, claims: list[Claim], bare: NDArray[np.float64]) -> None:
    """Refuse a title or a footnote that gives a column another unit than its heading does, if its values suit both."""
    claims = [claim for claim in claims if claim.text.kind not in ("beside", "group")]
    for claim in claims if all(claim.unit != column.unit for claim in claims) else ():
        if "exceptions" not in claim.text.says and _believable(column, bare, claim.unit).all():
            raise _unclear(column, claim.text, (column.unit, claim.unit))


def beside_tonnes(each: Field, part: Part, marks: set[str]) -> list[str]:
    """Question a mass with no unit beside a column in tonnes. Beside one that is not read, only from 1000 up."""
    assert each.column
    read = [column.heading for column in (*part.columns, *part.siblings) if column.unit == "t"]
    unread = [other.head.text for other in part.fields if "t" in words.meaning(other.head.text).units]
    if each.column.unit or each.column.quantity.unit != MASS or not (read or unread):
        return []
    bare, cause = bare_numbers(each.cells, marks), f"{quoted((read or unread)[0])} is in tonnes"
    bare = bare[bare > 0] if read else bare[bare >= 1000]
    if (bare > each.column.quantity.most / 3).any():
        raise _unclear(each.column, cause, ("t", "kt"))
    heading, option = quoted(each.column.heading), each.column.option(f"{each.name} (t)")
    said = f"Warning: {cause}, but {heading} has no unit and is read in kt. If it is not, add {option}."
    return [said] if len(bare) else []
