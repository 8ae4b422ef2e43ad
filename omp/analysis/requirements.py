"""A level that a statistic must meet, written as in ``sardine_risk<0.2``."""

import math
import operator
import re
from collections.abc import Iterable
from dataclasses import dataclass

from omp.core.family import Family
from omp.errors import InputError
from omp.simulation.statistics import describe

#: A gap is clear when it is more than so many of its standard errors.
CLEAR = 2
PASSES, FAILS, TOO_CLOSE = "passes", "fails", "too close to call"

_SIGNS = {"<": operator.lt, "<=": operator.le, "≤": operator.le, ">": operator.gt, ">=": operator.ge, "≥": operator.ge}


@dataclass(frozen=True)
class Requirement:
    """A statistic, a sign and a level."""

    statistic: str
    sign: str
    level: float

    def __str__(self) -> str:
        return f"{self.statistic} {self.sign} {self.level:g}"

    @classmethod
    def of(cls, text: object, family: Family, own: Iterable[str]) -> "Requirement":
        """Read a requirement. It may name one of the user's ``own`` statistics."""
        match = re.fullmatch(r"\s*([^<>≤≥=]*[^<>≤≥=\s])\s*([<>]=?|[≤≥])\s*([-+]?[\d.]+(?:[eE][-+]?\d+)?)\s*", str(text))
        if not match or not math.isfinite(level := _number(match[3])):
            raise InputError(
                f'A requirement is a statistic, <, <=, > or >=, and a number, as in "sardine_risk<0.2", not "{text}". '
                "In a shell, put it in quotes."
            )
        name = next((each for each in own if each == match[1]), match[1])
        if describe(family, name).probability and not 0 <= level <= 1:
            raise InputError(f'In "{text}", {name} is a chance, so the level should be from 0 to 1, as in 0.2.')
        return cls(name, match[2], level)

    def met(self, value: float) -> bool:
        """Whether a value meets it. A statistic with no value does not."""
        return bool(_SIGNS[self.sign](value, self.level))

    def verdict(self, value: float, error: float) -> str:
        """Whether a value passes or fails, or lies so near the level that another seed could say otherwise."""
        if abs(value - self.level) < CLEAR * round(error, 12):
            return TOO_CLOSE
        return PASSES if self.met(value) else FAILS

    def replicates_needed(self, value: float, error: float, replicates: int) -> float:
        """The number of replicates at which the same gap from the level would be clear."""
        return replicates * (CLEAR * error / (value - self.level)) ** 2 if value != self.level else math.inf


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
