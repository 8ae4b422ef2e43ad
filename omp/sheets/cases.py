"""Join a file, keywords and a year into the cases on which advice is wanted. This is the way in."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from omp.core.family import Family
from omp.core.quantities import CALENDAR, MONTHS, RATIO, TEXT, Quantity
from omp.errors import InputError, unknown
from omp.sheets import words
from omp.sheets.conventions import Conventions
from omp.sheets.headings import Headings
from omp.sheets.outliers import out_of_line
from omp.sheets.quantities import KEYS, YEAR
from omp.sheets.sheet import Sheet
from omp.sheets.sources import Data, Settings, from_keywords, read


def one_year(year: Any) -> int:
    """A single year, checked."""
    if np.ndim(year):
        raise InputError("year: give one year here. Several years belong in a year column of the data.")
    return int(from_keywords({"year": year}, KEYS).values["year"][0])


def read_cases(
    family: Family, used: Collection[str], data: Data | None, year: Any, settings: Settings, keywords: Mapping[str, Any]
) -> tuple[Sheet, bool, int | None]:
    """The cases, whether each follows from the year before, and the one year that is wanted, if any.

    Only the inputs that are `used` are read.
    """
    inputs, conventions = {each.name: each for each in family.inputs}, _conventions(family, data, settings)
    for name in keywords.keys() - inputs.keys():
        raise unknown("input", name, inputs)
    wanted = KEYS | {name: quantity for name, quantity in inputs.items() if name in used}
    if wanted == KEYS:
        return _labels_only(family, data, year, settings, keywords), False, None
    given = {name: value for name, value in keywords.items() if name in wanted}
    if data is not None:
        cases = read(data, Headings(wanted, settings.columns, conventions.spare(wanted), given), conventions, settings)
        _add_keywords(cases, {wanted[name]: value for name, value in given.items()}, family, year)
    elif not given:
        raise InputError(f"There are no observations. Give a file, or some of: {', '.join(list(wanted)[2:])}.")
    elif np.ndim(year):
        cases, year = _series(given | {"year": year}, wanted, family, settings), None
    else:
        cases = from_keywords(given, wanted)
    if unused := [name for name in keywords if name not in given]:
        cases.notes.append(f"This procedure does not use {', '.join(unused)}.")
    _finish(cases, wanted, conventions)
    return _dated(cases, year, settings)


def read_history(family: Family, data: Data, settings: Settings, needed: Collection[str] = ()) -> Sheet:
    """A row for each year, in order. Only the years and the `needed` columns must be there."""
    wanted, conventions = (
        {"year": YEAR} | {each.name: each for each in family.inputs},
        _conventions(family, data, settings),
    )
    history = read(data, Headings(wanted, settings.columns), conventions, settings)
    if absent := [name for name in ("year", *needed) if name not in history.values]:
        raise InputError(
            f"{history.source}: the history has no column for {', '.join(absent)}. If one has another heading, name "
            f'it as in --column "HEADING={absent[0]}". {" ".join(history.notes)}'.strip()
        )
    _finish(history, wanted, conventions)
    return history


def _conventions(family: Family, data: Data | None, settings: Settings) -> Conventions:
    """The family's conventions, once the settings are known to suit them."""
    conventions: Conventions = family.conventions or Conventions()
    if settings.years_are not in (None, "limit", "survey"):
        raise InputError(f"--years-are must be 'limit' or 'survey', not '{settings.years_are}'.")
    if settings.years_are == "survey" and not conventions.survey:
        raise InputError(f"--years-are survey does not apply to {family.name}: a row holds its own year's values.")
    if settings.columns and data is None:
        raise InputError("--column names a column of a file, and there is no file.")
    return conventions


def _labels_only(
    family: Family, data: Data | None, year: Any, settings: Settings, keywords: Mapping[str, Any]
) -> Sheet:
    """The cases of a rule that sets its limits whatever is observed. Any family's sheet will do."""
    inputs, conventions = KEYS | {each.name: each for each in family.inputs}, _conventions(family, data, settings)
    if data is not None:
        try:
            cases = read(data, Headings(inputs, settings.columns), conventions, settings)
        except InputError:
            cases = read(data, Headings(KEYS, settings.columns), conventions, settings)
        cases.values = {name: values for name, values in cases.values.items() if name in KEYS}
    if data is None or year is not None:
        cases = from_keywords(dict(keywords) | ({} if year is None else {"year": year}), inputs)
    return cases


def _looks_back(name: str, family: Family) -> bool:
    return name in family.carry or "previous" in words.needs(name)


def _series(given: Mapping[str, Any], wanted: Mapping[str, Quantity], family: Family, settings: Settings) -> Sheet:
    """Years that come as keywords. A single previous value starts the series, so that the later ones are carried."""
    cases = from_keywords(given, wanted)
    for name, value in given.items():
        if _looks_back(name, family) and not np.ndim(value):
            cases.values[name][1:] = np.nan
    if settings.years_are == "survey":
        cases.values["year"] += 1
    return cases


def _add_keywords(cases: Sheet, keywords: Mapping[Quantity, Any], family: Family, year: Any) -> None:
    """Supply inputs that the data lacks: a previous value to one year, and any other to every row."""
    for quantity, value in keywords.items():
        name, rows = quantity.name, np.arange(len(cases))
        if np.ndim(value):
            raise InputError(f"{name}: beside a file or a DataFrame, give one value. Several belong in a column.")
        (value,) = parsed = from_keywords({name: value}, {name: quantity}).values[name]
        if "year" in cases.values and _looks_back(name, family):
            rows = rows[:1] if year is None else rows[cases.values["year"] == _among(cases, year)]
            cases.notes.append(f"The {name} of {value:g} that was given is used for {cases.values['year'][rows[0]]:g}.")
        if name in cases.values and any(cases.origin(name, row) for row in rows.tolist()):
            raise InputError(f"{name} is given twice: on its own, and as a column of {cases.source}. Keep one.")
        cases.values.setdefault(name, np.full(len(cases), np.nan, parsed.dtype))[rows] = value
        places = cases.places.setdefault(name, list(cases.rows))
        for row in rows:
            places[row] = None


def _finish(cases: Sheet, wanted: Mapping[str, Quantity], conventions: Conventions) -> None:
    """Check the numbers against each other, and keep those that are wanted."""
    conventions.finish(cases, wanted)
    cases.values = {name: values for name, values in cases.values.items() if name in wanted}
    for name, values in cases.values.items() if "year" in cases.values else ():
        if wanted[name].unit not in (CALENDAR, MONTHS, RATIO, TEXT) and wanted[name].least >= 0:
            cases.notes += out_of_line(name, cases.values["year"], values)


def _among(cases: Sheet, year: Any) -> int:
    years = cases.values["year"]
    if (wanted := one_year(year)) not in years:
        raise InputError(f"{cases.source} has no row for {wanted}. Its years run from {years[0]:g} to {years[-1]:g}.")
    return wanted


def _dated(cases: Sheet, year: Any, settings: Settings) -> tuple[Sheet, bool, int | None]:
    if "year" not in cases.values:
        if settings.years_are == "survey":
            raise InputError("--years-are survey needs a column of years. --year is always the year of the limits.")
        if year is not None:
            cases.values["year"] = np.full(len(cases), one_year(year))
        return cases, False, None
    years = cases.values["year"]
    for later in years[1:][np.diff(years) > 1]:
        cases.notes.append(f"There is no row for {later - 1:g}, so nothing is carried into {later:g}.")
    return cases, True, None if year is None else _among(cases, year)
