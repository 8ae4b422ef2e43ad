"""Known phrases that contradict a column, in any fishery. Each is refused, with the option that settles it."""

import re
from collections.abc import Callable, Iterable

from omp.core.quantities import INDEX
from omp.sheets import words
from omp.sheets.context import Text
from omp.sheets.fields import Field, Part
from omp.sheets.numbers import is_blank, quoted
from omp.sheets.quantities import KEYS
from omp.sheets.sheet import FRAME, is_numeric
from omp.sheets.words import SPECIES

_CODE = re.compile(
    r"(?<![\w.,])(?:(0|9{3,})|zero(?:e?s)?) ?(?:values? )?(?:=|denotes?|means?|indicates?) ?"
    r"(?:no|not|missing)\b(?! (?:catch|fish|tac))",
    re.IGNORECASE,
)


def check(part: Part) -> None:
    """Refuse a part if the text around it, or in its rows, says that a column is not what its heading says."""
    for each in part.fields:
        for text in part.texts if each.column else ():
            if problem := _contradiction(text, each, part):
                raise part.error(each, f"{text}, {problem}{text.way_out}")
    observed = [each for each in part.fields if each.column and each.name not in KEYS]
    observed = [each for each in observed if not words.needs(each.name) & {"previous", "tac", "catch", "gear"}]
    for each in part.unread if part.holding("year") else ():
        check_rows(part, each, lambda cell: "forecast" in words.statements(cell), observed, "an observation")


def _contradiction(text: Text, each: Field, part: Part) -> str:
    assert each.column
    species, own = text.said.tags & SPECIES, words.needs(each.name) & SPECIES
    if text.kind == "section" and species and own and not own & species:
        return f"so the rows below it may not be {each.name}. Give them headings of their own"
    code = _CODE.search(text.text)
    if code and any(re.fullmatch(rf"{code[1] or 0}([.,]0+)?", str(cell)) for cell in each.cells):
        return f"and {code[1] or 0} would be read as a number. Leave such cells blank"
    if each.column.chosen or text.kind == "elsewhere" or not text.reaches(each.column, part.siblings):
        return ""
    remedy = f"Add {part.option(each, each.name)} if that is what this holds"
    if each.column.quantity.unit == INDEX and text.kind != "beside" and "logarithm" in text.says:
        return f"but the rule needs each index, not its logarithm. {remedy}"
    if each.name in words.LISTED and own and text.kind != "beside" and "abroad" in text.says:
        return "" if "previous" in each.column.tags else f"but the rule needs South Africa's stock. {remedy}"
    return ""


def check_rows(part: Part, each: Field, doubts: Callable[[str], object], inputs: Iterable[Field], what: str) -> None:
    """Refuse a row with a value among `inputs`, if its cell in an unread column `doubts` that it holds `what`."""
    doubtful = set() if is_numeric(each.cells) else {cell for cell in set(each.filled) if doubts(str(cell))}
    for position, cell in enumerate(each.cells) if doubtful else ():
        if cell in doubtful and not all(is_blank(other.cells[position]) for other in inputs):
            row = f"row {part.rows[position]}"
            skip = "leave the row out" if part.table.place == FRAME else f'--column "{row}=ignore" to leave it out'
            remedy = f"Add {part.option(each)} to use it all the same, or {skip}"
            raise part.error(each, f"{row} says {quoted(cell)}, so it may not hold {what}. {remedy}")
