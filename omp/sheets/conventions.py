"""What a family may add to the reading of its sheets. A family of the user's own needs none of it."""

import re
from collections.abc import Collection, Sequence
from datetime import date

from omp.core.quantities import Quantity
from omp.sheets.fields import Field, Part
from omp.sheets.headings import Hints
from omp.sheets.numbers import is_season, november_of, quoted
from omp.sheets.sheet import Sheet

_ISO_DATE = re.compile(r"(\d{4})[-/]([01]\d)[-/]([0-3]\d)(?:[ T][0:]+)?")
_FIRST_OF_JANUARY = re.compile(r"(?:0?1[-/. ](?:0?1|jan\w*)|jan\w*(?: 0?1,)?)[-/. ](\d{4})(?: [0:]+)?", re.IGNORECASE)


class Conventions:
    """The steps at which a family has a say, in the order in which they come."""

    #: The survey of the year before the limits, if a row may be dated by it with --years-are.
    survey = ""

    def spare(self, wanted: Collection[str]) -> dict[str, Quantity]:
        """The columns to read because they can make up those that are wanted."""
        return {}

    def assign(self, part: Part, hints: Hints, several: bool) -> None:
        """Give inputs to the columns whose headings alone do not. `several` says that there are other tables."""

    def date(self, year: Field, part: Part, years_are: str | None) -> None:
        """Make a column's cells plain years, and say in `part.dating` which years they are."""
        if (season := next(filter(is_season, year.cells), None)) and not years_are:
            remedy = "Add --years-are limit to read it as the later year"
            raise part.error(year, f"{quoted(season)} spans two years, so it is not clear which is meant. {remedy}")
        year.cells = [plain_year(cell) for cell in year.cells]

    def review(self, parts: Sequence[Part]) -> None:
        """Look over all the columns before they are parsed, and refuse text that contradicts one."""

    def assumed(self, sheet: Sheet) -> list[str]:
        """What was taken for granted, besides the years and the units."""
        return []

    def finish(self, sheet: Sheet, wanted: Collection[str]) -> None:
        """Check the values against each other, and work out those that follow."""


def date_of(cell: object) -> date | None:
    """The date in a cell, if it is written so that day and month cannot be mistaken."""
    if match := _FIRST_OF_JANUARY.fullmatch(str(cell)):
        return date(int(match[1]), 1, 1)
    match = _ISO_DATE.fullmatch(str(cell)[:19])
    try:
        return date(*map(int, match.groups())) if match else None
    except ValueError:
        return None


def plain_year(cell: object) -> object:
    """The year of a date, or the later year of a season. Anything else is left to be parsed."""
    if november := november_of(cell):
        return november + is_season(cell)
    if not (day := date_of(cell)):
        return str(cell) if hasattr(cell, "year") else cell  # a period of pandas
    # A spreadsheet that is told to show the number 2019 as a date counts 2019 days from its epoch.
    return (day - date(1899, 12, 30)).days if day.year == 1905 else day.year
