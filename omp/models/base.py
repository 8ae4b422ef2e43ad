"""What the simulation loop asks of an operating model, and the random numbers that it is given."""

from __future__ import annotations

import copy
import math
import zlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import lru_cache
from numbers import Real
from pathlib import Path
from types import MappingProxyType
from typing import Annotated, Any, Protocol, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from omp.core.records import Array, Record, Share
from omp.errors import InputError
from omp.rules.history import Past

# Once glibc has freed one large block, it keeps up to twice that much for reuse. Otherwise it hands each run's arrays
# back to the system, and taking them again costs a fifth of a sweep's time. The block is never touched.
np.empty(31 * 2**20, dtype=np.uint8)


class Variables(Protocol):
    """A finished run, as a derived variable sees it: arrays of years by replicates, by name."""

    replicates: int

    def __contains__(self, name: str) -> bool: ...

    def __getitem__(self, name: str) -> Array: ...


class Noise:
    """Named streams of random numbers for one seed, for so many replicates, starting with the one numbered ``first``.

    A draw depends on the seed, its stream, its year and its replicate, and on nothing else. So every candidate meets
    the same futures, and neither a longer horizon nor more replicates changes those that were there.
    """

    #: Replicates are drawn in blocks of this many. A part is cheapest when it starts with a block.
    BLOCK = 4000
    #: The distance in a stream between one year or block and the next: that of NumPy's own ``jumped``.
    _STRIDE = 0x9E3779B97F4A7C15F39CC0605CEDC835
    #: The years whose catches are known. Only an updated model has any.
    real_years: tuple[int, ...] = ()

    def __init__(self, seed: int, replicates: int, first: int = 0) -> None:
        self.seed, self.replicates, self.first = seed, replicates, first
        #: Each replicate's number, by which a model with a set of members or of draws picks one for it.
        self.numbers: Array = np.arange(first, first + replicates)
        self._drawn: dict[tuple[str, str, range], Array] = {}

    def part(self, start: int, stop: int) -> Noise:
        """Return the streams of some of the replicates."""
        return Noise(self.seed, stop - start, self.first + start)

    def normal(self, stream: str, years: range | int = 1) -> Array:
        """Return standard normal values, shaped (years, replicates). A number of years counts them from 0."""
        return self._draw("standard_normal", stream, years)

    def uniform(self, stream: str, years: range | int = 1) -> Array:
        """Return values between 0 and 1, shaped (years, replicates)."""
        return self._draw("random", stream, years)

    def seen(self, year: int, name: str, simulated: Array, sd: Array, shock: Array, besides: Array = 0.0) -> Array:
        """Return the result of a survey whose log error is ``sd * shock``. An updated model gives the real one.

        If ``name`` is a total of which ``besides`` is surveyed apart, ``simulated`` and the result are the rest.
        """
        return simulated

    def surveyed(self, year: int, name: str, planned: bool) -> bool:
        """Say whether a survey is made. In a real year, that is as it really was."""
        return planned

    def _draw(self, method: str, stream: str, years: range | int) -> Array:
        years = range(years) if isinstance(years, int) else years
        if (key := (method, stream, years)) not in self._drawn:
            bits = np.random.PCG64DXSM([self.seed, zlib.crc32(stream.encode())])
            start, draw = bits.state, getattr(np.random.Generator(bits), method)
            first_block, unwanted = divmod(self.first, self.BLOCK)
            values = np.empty((len(years), unwanted + self.replicates))
            for row, year in zip(values, years, strict=True):
                for block, at in enumerate(range(0, len(row), self.BLOCK), first_block):
                    bits.state = start
                    bits.advance((year + (block << 16)) * self._STRIDE % 2**128)
                    draw(out=row[at : at + self.BLOCK])
            values.flags.writeable = False
            self._drawn[key] = values[:, unwanted:]
        return self._drawn[key]


@lru_cache(maxsize=2)
def shared_noise(seed: int, replicates: int) -> Noise:
    """Return the streams for a seed, drawn once for all the runs that use them."""
    return Noise(seed, replicates)


def autocorrelated(shocks: Array, correlation: float, start: Array = None) -> Array:
    """Turn independent shocks into a series with the same variance and this correlation from year to year."""
    series = shocks * math.sqrt(1 - correlation**2)
    if start is None:
        series[0] = shocks[0]
    for year in range(start is None, len(series)) if correlation else ():
        series[year] += correlation * (series[year - 1] if year else start)
    return series


def implementation_error(bias: float, sd: float, noise: Noise, stream: str, years: range) -> Array:
    """Return each year's catch aimed at, over its TAC: a lognormal factor with the mean ``bias``."""
    factors = bias * np.exp(sd * noise.normal(stream, years) - sd**2 / 2) if sd else np.full(len(years), float(bias))
    factors[[year - years.start for year in noise.real_years if year in years]] = 1.0
    return factors


def _one_or_more(years: Any) -> Any:
    if years is None:
        return ()
    return (years,) if isinstance(years, Real) else years


class ModelParameters(Record):
    """The parameters that every operating model has. A subclass adds its own, and has a range of ``advice_years``."""

    #: Multiplies the log-SD of every survey, and keeps its mean.
    survey_error_scale: Annotated[float, Field(ge=0, le=5)] = 1.0
    #: The years without a survey, and the chance that any other year under the procedure has none.
    missed_surveys: Annotated[tuple[int, ...], BeforeValidator(_one_or_more)] = ()
    survey_miss_chance: Share = 0.0

    @model_validator(mode="after")
    def _misses_lie_ahead(self) -> Self:
        for year in self.missed_surveys:
            if year not in (years := self.advice_years):  # type: ignore[attr-defined]
                raise ValueError(f"missed_surveys has {year}, but a survey can be missed in {years[0]} to {years[-1]}")
        return self

    def scaled(self, median: Array, sd: Array) -> tuple[Array, Array]:
        """Return the median and log-SD that a lognormal survey has under ``survey_error_scale``."""
        if self.survey_error_scale == 1:
            return median, sd
        wider = self.survey_error_scale * sd
        return median * np.exp((sd**2 - wider**2) / 2), wider

    def can_change(self, name: str) -> bool:
        """Say whether the fishery follows a change of this parameter during a run."""
        return False

    @classmethod
    def from_file(cls, file: Mapping[str, Any], path: Path) -> dict[str, Any]:
        """Return the values that a model's file holds outside its table of parameters."""
        return {}


def unless_missed(p: Any, noise: Noise, year: int, seen: Array) -> Array:
    """Return a survey's result, with NaN where the year has none. One draw serves all that a year can miss."""
    if not (p.missed_surveys or p.survey_miss_chance) or year not in p.advice_years or year in noise.real_years:
        return seen
    chance = 1 if year in p.missed_surveys else p.survey_miss_chance
    return np.where(noise.uniform("missed surveys", range(year, year + 1))[0] < chance, np.nan, seen)


class Fishery(ABC):
    """The true state of a simulated fishery, in every replicate at once.

    Arrays start with the shape (replicates,) and broadcast to (candidates, replicates) once the limits differ. To keep
    each candidate's results the same in any batch, use only element-wise arithmetic.
    """

    #: Variables that follow from the recorded ones, worked out only when they are asked for.
    derived: Mapping[str, Callable[[Variables], Array]] = MappingProxyType({})
    #: For a stream whose draws no survey feels until some years later, how many. An update then keeps them varied.
    unseen: Mapping[str, int] = MappingProxyType({})
    #: What an updated model's real years carry into its first advice.
    carried: Mapping[str, Any] = MappingProxyType({})
    #: Whether an array may change once it is recorded, as in ``biomass -= catch``. If not, it need not be copied.
    changes_in_place = True

    def __init__(self, p: Any, noise: Noise, later: Mapping[int, Any] = MappingProxyType({})) -> None:
        if not isinstance(getattr(p, "advice_years", None), range) or not p.advice_years:
            raise InputError(f"{type(p).__name__} needs a property advice_years, such as range(2025, 2045).")
        self.p, self.noise = p, noise
        #: The years whose limits the procedure sets.
        self.advice_years: range = p.advice_years
        #: Every year that has a record, which may include some before the procedure starts.
        self.years = self.advice_years
        #: The years that the statistics cover.
        self.window = self.advice_years
        #: What a reader of the results should be warned of, and what need only be noted, after the model's label.
        self.notes: list[str] = []
        self.remarks: list[str] = []
        #: The parameters that take over at the start of a year.
        self.later = later
        #: Each variable's value by year.
        self.history: dict[str, dict[int, Array]] = {}
        #: Values that hold for a whole replicate, such as its risk threshold.
        self.constants: dict[str, Array] = {}

    def record(self, year: int, **values: Array) -> None:
        """Keep a year's values."""
        for name, value in values.items():
            self.history.setdefault(name, {})[year] = copy.copy(value) if self.changes_in_place else value

    def observe(self, year: int, name: str, median: Array, sd: Array) -> Array:
        """Make, record and return a survey with a lognormal error. It is NaN where the survey is missed.

        This follows ``survey_error_scale``, and is what `omp.update` weighs a real survey by.
        """
        median, sd = self.p.scaled(median, sd)
        shock = self.noise.normal(name, range(year, year + 1))[0]
        seen = self.noise.seen(year, name, median * np.exp(sd * shock), sd, shock)
        seen = unless_missed(self.p, self.noise, year, seen)
        self.record(year, **{name: seen})
        return seen

    def opening(self) -> dict[str, Any]:
        """Return what the first year's advice looks back on, such as the last TAC before the procedure."""
        return {}

    def past(self) -> Past:
        """Return what a rule's ``history`` knows when the procedure takes over."""
        return Past(since=self.advice_years.start)

    @abstractmethod
    def survey(self, year: int) -> dict[str, Any]:
        """Return what has been observed when the year's first advice is given."""

    def fish_early(self, year: int, known: Mapping[str, Any]) -> dict[str, Any]:
        """Fish until the mid-year revision, if there is one, and return what has been observed since."""
        return {}

    @abstractmethod
    def finish_year(self, year: int, known: Mapping[str, Any]) -> None:
        """Take the rest of the catch, move the stocks on by a year, and record it."""


def limit(known: Mapping[str, Any], name: str) -> Array:
    """Return a limit that is now due, or say why the procedure has not set it."""
    if name in known:
        return known[name]
    if lacking := known.get("lacking", {}).get(name):
        raise InputError(
            f"{name} cannot be set, because its rule's history lacks {', '.join(lacking)}. A value that is not "
            "known is NaN there, which np.where can replace."
        )
    raise InputError(f"The procedure cannot set {name} in time: it needs something that this model has not observed.")
