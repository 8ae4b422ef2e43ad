"""Whether a sheet's years are those of the limits or of the November surveys, which are a year earlier."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from omp.families.pelagic.quantities import JUNE_INPUTS
from omp.sheets import words
from omp.sheets.context import Text
from omp.sheets.conventions import date_of, plain_year
from omp.sheets.fields import Field, Part
from omp.sheets.headings import Column
from omp.sheets.numbers import is_season, is_value, listed, november_of, quoted, whole_year
from omp.sheets.sheet import Sheet

#: What is observed in May of year y, and so belongs to another calendar year than the November survey in its row.
IN_MAY = frozenset(each.name for each in JUNE_INPUTS)
DATING = {"limit": ("year of the limits", 0), "survey": ("year of the November survey", 1)}

_CHOOSE = (
    "Add --years-are survey if each row's year is that of its November survey, "
    "or --years-are limit if it is the year for which limits are set"
)
_A_NOVEMBER = re.compile(r"\bnov(?:ember|\.)? ((?:19|20)\d\d)\b", re.IGNORECASE)
_LATE_DATE = re.compile(r"\b(oct(ober)?|nov(ember)?|dec(ember)?)(?![a-z])|\d{4}[-/]1[0-2][-/]|/1[0-2]/\d{4}", re.I)


class _Evidence(NamedTuple):
    """What the sheet settles, `limit` or `survey`; or else the text that raises a doubt."""

    meant: str | None = None
    doubt: str = ""
    #: Whether it holds whatever --years-are says, which may be meant for another table.
    certain: bool = False


def resolve(year: Field, part: Part, years_are: str | None) -> None:
    """Say in the part which years a column holds, and make its cells plain years."""
    in_may = [quoted(each.heading) for each in part.siblings if each.quantity.name in IN_MAY]
    found = _evidence(year, part, bool(in_may))
    if found.certain:
        years_are = None
    elif doubt := _in_cells(year, found):
        found = _Evidence(None, doubt)
    if found.doubt and not years_are:
        raise part.error(year, f"{found.doubt}, so it is not clear which year is meant. {_CHOOSE}")
    part.dating = _, later = DATING[years_are or found.meant or "limit"]
    year.cells = [november + 1 - later if (november := november_of(cell)) else plain_year(cell) for cell in year.cells]
    if later and part.holding(*IN_MAY):
        part.notes.append(f"Warning: the May after each row's November is taken for {listed(in_may)}.")


def _evidence(year: Field, part: Part, in_may: bool) -> _Evidence:
    assert year.column
    labelled_may = any(text.kind == "label" and "may" in text.said.tags for text in part.texts)
    if not in_may and all(november_of(cell) and not is_season(cell) for cell in year.cells):
        return _Evidence("survey", certain=True)
    if _surveys(part) and not labelled_may:
        found = _in_heading(year.column, part, in_may) or _in_rows(year, part) or _in_texts(year, part.texts)
        return _contradiction(found, year, part) or found
    if "november" in year.column.tags and not labelled_may:
        return _Evidence("survey")
    # May falls in the year of its limits.
    return _Evidence("limit", certain=(in_may or labelled_may) and not any(map(november_of, year.cells)))


def _surveys(part: Part) -> list[Column]:
    return [each for each in part.siblings if "biomass" in words.needs(each.quantity.name)]


def _in_heading(year: Column, part: Part, in_may: bool) -> _Evidence | None:
    if year.tags & {"tac", "limit", "may"} or any({"lag1", "biomass"} <= each.tags for each in part.siblings):
        return _Evidence("limit")
    if same := next((each for each in part.siblings if "lag0" in each.tags), None):
        return _Evidence(None, f"a column is headed {quoted(same.heading)}")
    if not year.tags & {"november", "survey", "biomass"}:
        return None
    return _Evidence(None, f"the years are headed {quoted(year.heading)}") if in_may else _Evidence("survey")


def _in_cells(year: Field, found: _Evidence) -> str:
    """A doubt that is raised by how a year is written."""
    for cell in reversed(year.cells):
        if is_season(cell):
            if november_of(cell) and found.meant != "survey":
                return f"{quoted(cell)} spans two years"
        elif november_of(cell):
            return f"{quoted(cell)} is a November"
        elif (day := date_of(cell)) and day.month > 1 and day.year != 1905 and not found.meant:
            return f"{quoted(day)} may be the date of a survey"
    return ""


def _in_rows(year: Field, part: Part) -> _Evidence | None:
    """Compare the years with any other column that dates the surveys or the limits."""
    doubt = None
    for each in (each for each in part.fields if not each.column):
        if "next_tac" in words.statements(each.head.text):
            doubt = _Evidence(None, f"column {each.head.letter} is headed {quoted(each.head.text)}")
        lags: dict[int, str] = {}
        for own, cell in zip(map(whole_year, year.cells), each.cells, strict=True):
            if own and (surveyed := _surveyed(str(cell), own, each)):
                lags.setdefault(own - surveyed, f"{quoted(cell)} beside the year {own}")
        if 0 in lags:
            return _Evidence(None, f"column {each.head.letter} has {lags[0]}")
        if set(lags) == {1}:
            return _Evidence("limit")
    return doubt


def _surveyed(cell: str, own: int, each: Field) -> int | None:
    """The year of the November survey, if a cell in the row of the year `own` points to one."""
    heading, tags = each.head.text.casefold(), each.tags
    if tags & {"tac", "limit"} and whole_year(cell) == own + 1:
        return own
    if not tags & {"survey", "november"} and heading not in ("date", "month"):
        noted = "survey" in cell.casefold() and _A_NOVEMBER.search(cell)
        return int(noted[1]) if noted else None
    if "year" in tags and "may" not in tags and whole_year(cell):
        return whole_year(cell)
    if _LATE_DATE.search(cell) or ("month" in heading and cell in ("11", "11.0")):
        named = re.search(r"(19|20)\d\d", cell)
        return int(named[0]) if named else november_of(cell) or (own if "month" in heading else None)
    return november_of(cell)


def _in_texts(year: Field, texts: Sequence[Text]) -> _Evidence:
    doubt = ""
    for text in texts:
        if text.kind != "elsewhere" and ("limit_years" in text.says or {"lag1", "november"} <= text.said.tags):
            return _Evidence("limit")
        general = text.heads or text.kind in ("lone", "label") or (text.kind == "footnote" and not text.mark)
        dated = _ends_with_survey(year, text) if _A_NOVEMBER.search(text.text) else _names_november(text)
        defines = "survey_years" in text.says and "previous" not in text.said.tags
        if defines or (general and (dated or "next_tac" in text.says)):
            doubt = doubt or str(text)
    return _Evidence(None, doubt)


def _names_november(text: Text) -> bool:
    labels_rows = text.kind == "label" and text.minor
    return "november_survey" in text.says or (labels_rows and "november" in text.says)


def _ends_with_survey(year: Field, text: Text) -> bool:
    """Whether a text is like "November 2019 survey" over limits that end in 2019, which would leave it out."""
    dated = list(map(int, _A_NOVEMBER.findall(text.text)))
    return bool(dated) and _names_november(text) and max(dated) == max(map(whole_year, year.cells), default=0)


def _contradiction(found: _Evidence, year: Field, part: Part) -> _Evidence | None:
    """A title or a footnote that says only the opposite of what has been found, where there is one column of years."""
    if not found.meant or sum("year" in each.tags for each in part.fields) > 1:
        return None
    for text in (text for text in part.texts if text.heads or text.kind in ("footnote", "lone")):
        says = {kind for kind in DATING if f"{kind}_years" in text.says}
        opposite = says and found.meant not in says and not text.said.unknown and "previous" not in text.said.tags
        if opposite or (text.heads and found.meant == "limit" and _ends_with_survey(year, text)):
            return _Evidence(None, str(text))
    return None


def other_dates(each: Field, part: Part) -> list[Text]:
    """The cells of an unread column of dates that do not fall at the end of a year, as a November survey does."""
    if "dates" not in words.statements(each.head.text) or not _surveys(part):
        return []
    others = [cell for cell in each.filled if not (november_of(cell) or _LATE_DATE.search(str(cell)) or cell == 11)]
    return [Text(f"the column {quoted(each.head.text)}", listed(others), "label")] if others else []


def take_own_tacs(parts: Sequence[Part]) -> None:
    """In the year of a November survey, that year's TAC is the previous one for the limits that follow."""
    present = {each.name for part in parts for each in part.fields if not each.empty}
    for part in (part for part in parts if part.dating == DATING["survey"]):
        species = frozenset[str]().union(*(column.tags for column in _surveys(part))) & words.SPECIES
        for each in (each for each in part.unread if "tac" in each.tags and all(map(is_value, each.filled))):
            head = replace(each.head, labels=("previous", *each.head.labels))
            column = part.headings.column(head, [species] if len(species) == 1 else [])
            if column and column.quantity.name not in (*present, *part.headings.given) and not each.empty:
                present.add(column.quantity.name)
                each.column = replace(column, heading=each.head.text, handle=part.headings.handle(each.head))
                part.notes.append(
                    f"Warning: {quoted(each.head.text)} is taken as the TAC of the survey's own year, and so as "
                    f"{each.name}. If it was set from that survey, add {part.option(each)}."
                )


def move_catches(sheet: Sheet) -> None:
    """Where rows are dated by their surveys, put each catch with the limits of its own calendar year."""
    if not any(record["unit"] == DATING["survey"][0] for record in sheet.read):
        return
    for name in sheet.values.keys() & {"sardine_catch", "anchovy_catch"}:
        by_year = dict(zip(sheet.values["year"] - 1, sheet.values[name], strict=True))
        sheet.values[name] = np.array([by_year.get(year, np.nan) for year in sheet.values["year"]])
        sheet.notes.append(f"Each {name} is taken as that of its survey's calendar year.")
