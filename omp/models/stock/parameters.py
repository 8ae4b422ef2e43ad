"""The parameters of a stock's model: its data, the draws from their fit, and any changes to those."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from omp.core.records import Array, Positive, Share, Spread
from omp.core.resources import read_text
from omp.errors import InputError, unknown
from omp.models.base import ModelParameters
from omp.models.stock.series import Series, check_for_fitting, checked
from omp.models.stock.tables import Table, TableField

HORIZON, MAX_HORIZON = 20, 500
#: What every table of draws holds, besides the biomass and each index's catchability and SD.
DRAWN = ("r", "capacity", "shape", "process_sd")


class Parameters(ModelParameters):
    """A parameter that is None keeps its value in each draw."""

    data: TableField
    draws: TableField
    #: A record of how the draws were made. No run depends on it.
    priors: TableField | None = None
    last_year: int | None = None

    r: Annotated[float, Field(gt=0, le=3)] | None = None
    capacity: Positive | None = None
    shape: Positive | None = None
    process_sd: Spread | None = None
    index_sd: Spread | None = None
    #: Multiply each draw's value, and so keep the doubt about it.
    r_scale: Positive = 1.0
    capacity_scale: Positive = 1.0
    #: The years between an index's values, where they should not follow its history. Zero stops it.
    intervals: dict[str, Annotated[int, Field(ge=0)]] = Field(default_factory=dict)
    #: The limit reference point, as a share of capacity.
    limit_depletion: Share = 0.2
    catch_bias: Positive = 1.0
    catch_sd: Spread = 0.0

    @property
    def series(self) -> Series:
        """Return the stock's real history."""
        return _read(self.data, self.draws)[0]

    @property
    def columns(self) -> Mapping[str, Array]:
        """Return the draws by column."""
        return _read(self.data, self.draws)[1]

    @property
    def advice_years(self) -> range:
        """Return the years whose TACs a procedure sets, starting with the one after the last catch."""
        first = self.series.years[-1]
        return range(first, first + HORIZON if self.last_year is None else self.last_year + 1)

    def can_change(self, name: str) -> bool:
        """Say whether the fishery follows a change of this parameter during a run."""
        return name not in ("data", "draws", "priors", "last_year", "intervals", "missed_surveys", "limit_depletion")

    @classmethod
    def from_file(cls, file: Mapping[str, Any], path: Path) -> dict[str, Any]:
        """Read any table that the file gives as the name of a CSV file beside it."""
        given = {name: file["parameters"].get(name, {}).get("value") for name in ("data", "draws")}
        named = {name: value for name, value in given.items() if isinstance(value, str) and "\n" not in value}
        return {name: read_text(path.parent / value) for name, value in named.items()}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        years = self.advice_years
        if not 1 <= len(years) <= MAX_HORIZON:
            raise ValueError(f"last_year should lie from {years.start} to {years.start + MAX_HORIZON - 1}")
        if strange := self.intervals.keys() - self.series.indices:
            raise unknown("index in intervals:", min(strange), self.series.indices)
        return self


@lru_cache(maxsize=16)
def _read(data: Table, draws: Table) -> tuple[Series, dict[str, Array]]:
    def fault(problem: str, column: str, row: int) -> InputError:
        return InputError(f"data, row {row + 1}: {problem}")

    series = checked(_numbers(data, "data", ["year", "catch"]), fault)
    check_for_fitting(series, fault)
    sds = ["process_sd", *(f"index_sd_{name}" for name in series.indices)]
    needed = [*DRAWN, *(f"q_{name}" for name in series.indices), *sds, f"biomass_{series.years[-1]}"]
    frame = _numbers(draws, "draws", needed)
    columns = {name: frame[name].to_numpy() for name in map(str, frame)}
    for name in [*needed, *(name for year in series.years if (name := f"biomass_{year}") in columns)]:
        values, least = columns[name], "0 or more" if name in sds else "above 0"
        if (wrong := ~np.isfinite(values) | (values < 0 if name in sds else values <= 0)).any():
            raise InputError(f"draws, row {wrong.argmax() + 1}: {name} is {values[wrong][0]:g}, but should be {least}")
    return series, columns


def _numbers(table: Table, title: str, needed: list[str]) -> pd.DataFrame:
    """Return a table as numbers. R's column of row names, which has no heading, is left out."""
    try:
        frame = table.frame().drop(columns="Unnamed: 0", errors="ignore").astype(float)
    except ValueError as error:
        raise InputError(f"{title} should be a table of numbers, with commas between them ({error})") from None
    if lacking := [name for name in dict.fromkeys(needed) if name not in frame]:
        raise InputError(f"{title} has no column for {', '.join(lacking)}")
    if frame.empty:
        raise InputError(f"{title} has no rows")
    return frame
