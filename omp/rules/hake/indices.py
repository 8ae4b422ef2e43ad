"""The hake abundance indices, and how a year-by-year history becomes a rule's inputs."""

import math
from typing import TYPE_CHECKING, Any

from omp.errors import InputError
from omp.rules.series import Index as Index
from omp.rules.series import listed

if TYPE_CHECKING:
    import pandas as pd

SPECIES = ("paradoxus", "capensis")
COASTS = ("west", "south")
#: For each index, how many years before the TAC's year its last known value lies.
LAGS = {
    f"{kind}_{coast}_{species}": lag
    for species in SPECIES
    for kind, lag in (("cpue", 2), ("survey", 1))
    for coast in COASTS
}
INDICES = tuple(LAGS)


def inputs_from_history(frame: "pd.DataFrame", year: int) -> dict[str, Any]:
    """Return what a hake procedure knows when it sets the TAC of ``year``.

    ``frame`` has a row for each year: ``year``, ``tac``, ``catch_paradoxus``, ``catch_capensis``, the eight indices,
    and optionally ``gear_west`` and ``gear_south``. A blank is a missing value. What could not be known in time is left
    out: CPUE after ``year - 2``, and surveys after ``year - 1``.
    """
    year = _whole(year)
    if absent := [n for n in ("year", "tac", "catch_paradoxus", "catch_capensis", *INDICES) if n not in frame]:
        raise InputError(f"The history has no column for {', '.join(absent)}.")
    years = [_whole(value) for value in frame["year"]]
    if repeated := sorted({value for value in years if years.count(value) > 1}):
        raise InputError(f"The history has more than one row for {listed(repeated)}.")

    def given(name: str, last: int) -> list[tuple[int, Any]]:
        rows = zip(years, frame[name], frame[name].isna(), strict=True) if name in frame else ()
        return sorted((y, value) for y, value, blank in rows if y <= last and not blank and str(value).strip())

    def series(name: str, last: int) -> Index:
        return Index(name, ((y, _amount(name, y, value)) for y, value in given(name, last)))

    tac = series("tac", year - 1)
    tac.require([year - 1], f"the TAC of {year}")
    catches = [series(f"catch_{species}", year - 2) for species in SPECIES]
    for catch in catches:
        catch.require([year - 2], f"the species split for {year}")
    paradoxus, capensis = (catch[year - 2] for catch in catches)
    if paradoxus + capensis == 0:
        raise InputError(f"catch_paradoxus and catch_capensis are both zero in {year - 2}, so they give no split.")
    return {
        "year": year,
        "previous_tac": tac[year - 1],
        "paradoxus_share": paradoxus / (paradoxus + capensis),
        **{name: series(name, year - lag) for name, lag in LAGS.items()},
        **{f"old_gear_{coast}": _old_gear(coast, given(f"gear_{coast}", year - 1)) for coast in COASTS},
    }


def _whole(year: Any) -> int:
    try:
        if float(year).is_integer():
            return int(float(year))
    except (TypeError, ValueError):
        pass
    raise InputError(f"A year should be a whole number, not {year!r}.")


def _amount(name: str, year: int, value: Any) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        raise InputError(f"{name} is {value!r} in {year}, but it should be a number.") from None
    if not 0 <= number < math.inf:
        raise InputError(f"{name} is {number:g} in {year}, but it should be finite and not negative.")
    if number == 0 and name in INDICES:
        raise InputError(f"{name} is 0 in {year}, which has no logarithm. Leave a missing value blank.")
    return number


def _old_gear(coast: str, gears: list[tuple[int, Any]]) -> frozenset[int]:
    words = {year: str(gear).strip().lower() for year, gear in gears}
    for year, word in words.items():
        if word not in ("old", "new"):
            raise InputError(f"gear_{coast} is {word!r} in {year}, but it should be old or new.")
    return frozenset(year for year, word in words.items() if word == "old")
