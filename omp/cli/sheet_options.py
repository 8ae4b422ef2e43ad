"""The options that say how to read a sheet, and the report of what was read. `omp tac` and `omp check` share them."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from omp.cli import options
from omp.cli.groups import Group
from omp.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from omp.core.family import Family

File = Annotated[
    Path | None, typer.Argument(metavar="FILE", help="A CSV, TSV, XLSX, XLS or ODS file, or - for standard input.")
]
_Column = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="HEADING=INPUT", help="Say which input a column holds, or 'ignore'. Repeatable."),
]
_YearsAre = Annotated[
    str | None,
    typer.Option(metavar="limit|survey", help="Is a row's year that of the limits (default) or its November survey?"),
]


def _plain_keywords(sheet: str | None, column: list[str] | None) -> dict[str, Any]:
    columns: dict[str, str] = {}
    for text in column or ():
        heading, _, given = (part.strip() for part in text.rpartition("="))
        if not heading or not given:
            raise InputError(f"--column takes HEADING=INPUT, as in --column \"Season=year\", not '{text}'.")
        if columns.setdefault(heading, given) != given:
            raise InputError(f"--column gives '{heading}' twice.")
    return {"sheet": sheet, "columns": columns}


def _keywords(sheet: str | None, column: list[str] | None, years_are: str | None) -> dict[str, Any]:
    return _plain_keywords(sheet, column) | {"years_are": years_are and years_are.lower()}


#: For a sheet whose years can mean only one thing.
PlainSettings = Annotated[
    dict[str, Any], Group(_plain_keywords, sheet=(options.SheetName, None), column=(_Column, None))
]
Settings = Annotated[
    dict[str, Any],
    Group(_keywords, sheet=(options.SheetName, None), column=(_Column, None), years_are=(_YearsAre, None)),
]


def report(result: "pd.DataFrame", file: Path | None, lead: str, family: "Family | None" = None) -> None:
    """Say which columns were read, which years the result is for, the notes, and last the warnings."""
    lines = []
    if file:
        read = [(repr(each["heading"]), each["input"], each["unit"]) for each in result.attrs["columns"]]
        first, second = (max((len(each[n]) for each in read), default=0) for n in (0, 1))
        lines.append(f"Read from {'standard input' if str(file) == '-' else file}:")
        lines += [f"  {heading:{first}} as {name:{second}}  {unit}".rstrip() for heading, name, unit in read]
        if "year" in result:
            survey = family and family.conventions and family.conventions.survey
            rests = f", with the {survey} of {_span(result['year'] - 1)}" if survey else ""
            lines.append(f"{lead} {_span(result['year'])}{rests}.")
        else:
            lines.append("There are no years, so each row is a case of its own.")
    warnings = [text for text in result.attrs["notes"] if text.startswith("Warning: ")]
    options.note(*lines, *(f"Note: {text}" for text in result.attrs["notes"] if text not in warnings), *warnings)


def _span(years: "pd.Series[int]") -> str:
    return " to ".join(dict.fromkeys(map(str, (years.min(), years.max()))))
