"""What every rule is made of: parameters, an ordered table of steps, and an optional trace.

A step is a function ``f(p, <names>, trace=None)``. Its other arguments are named after observations or after other
steps, and one with a default is optional. A step can run as soon as what it needs is known, so the same table gives
January's advice, June's revision and a thousand simulated years at once.
"""

import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any, Literal

import numpy as np
from pydantic import Field

from omp.core.family import Family, declared
from omp.core.records import Array, NonNegative, Positive, Record, Share, ShareBelowOne

__all__ = [
    "Array",
    "NonNegative",
    "Parameters",
    "Positive",
    "Rule",
    "Share",
    "ShareBelowOne",
    "Step",
    "Trace",
    "blend",
    "bounded",
]


class Parameters(Record):
    """The control parameters of a rule. In a sweep, a numeric one holds a column of candidates."""

    reading: Literal["intended", "printed"] = "intended"
    when_missing: Literal["refuse", "hold", "last-survey"] = Field(
        "refuse", description="After a missed survey: refuse, hold last year's limits, or use the last-survey"
    )

    def visible(self, known: Mapping[str, Any]) -> Mapping[str, Any]:
        """Return as much of what has been observed as a rule with these parameters may see."""
        return known


@dataclass
class Trace:
    """Each equation's value, and the constraint that set each limit."""

    #: (equation, description, value). The value is NaN where the equation did not apply.
    values: list[tuple[str, str, Array]] = field(default_factory=list)
    #: For each limit, an array of words.
    bounds: dict[str, Array] = field(default_factory=dict)
    #: What should be said beside the limits: for each topic, what it applies to.
    remarks: dict[str, list[str]] = field(default_factory=dict)

    def remark(self, topic: str, subject: str) -> None:
        """Record something to say beside the limits, such as the years that an index's slope used."""
        self.remarks.setdefault(topic, []).append(subject)

    def value(self, equation: str, description: str, value: Array, where: Array = True) -> None:
        """Record an equation's value, for the cases in which it applies."""
        self.values.append((equation, description, np.where(where, value, np.nan)))

    def bound(self, limit: str, cases: Sequence[tuple[Array, str]], default: str) -> None:
        """Record what set a limit: the first of ``cases`` that holds, or else ``default``."""
        words = np.asarray(default)
        for condition, text in reversed(cases):
            words = np.where(condition, text, words)
        self.bounds[limit] = words

    def renumber(self, numbers: Mapping[str, str]) -> None:
        """Replace the equation numbers, for a document that shares another's equations."""

        def swap(text: str) -> str:
            return re.sub(r"[A-Z]+\.\d+", lambda match: numbers.get(match[0], match[0]), text)

        self.values = [(swap(equation), swap(description), value) for equation, description, value in self.values]
        self.bounds = {limit: np.vectorize(swap, otypes=[object])(words) for limit, words in self.bounds.items()}


@dataclass(frozen=True)
class Step:
    """A function, with the names that it needs and the names that it can do without."""

    function: Callable[..., Array]
    needs: tuple[str, ...]
    optional: tuple[str, ...] = ()
    traced: bool = False

    @classmethod
    @lru_cache(maxsize=512)
    def of(cls, function: Callable[..., Array]) -> "Step":
        """Read a step's needs from its signature."""
        _, *arguments = inspect.signature(function).parameters.values()
        return cls(
            function,
            needs=tuple(a.name for a in arguments if a.default is a.empty),
            optional=tuple(a.name for a in arguments if a.default is not a.empty and a.name != "trace"),
            traced=any(a.name == "trace" for a in arguments),
        )

    def __call__(self, p: Parameters, known: Mapping[str, Any], trace: Trace | None = None) -> Array:
        """Evaluate the step on what is known."""
        arguments = {name: known[name] for name in self.needs + self.optional if name in known}
        if trace and self.traced:
            arguments["trace"] = trace
        return self.function(p, **arguments)


@dataclass(frozen=True)
class Rule:
    """What procedures that differ only in their parameters have in common."""

    #: The fishery that it is for, or the name of a shipped one.
    family: Family | str
    parameters: type[Parameters]
    steps: Mapping[str, Callable[..., Array]]
    #: Equation numbers to show in a trace, where the steps were written with another document's.
    renumber: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def declared(self) -> Family:
        """Return the fishery's declaration."""
        return declared(self.family)

    @property
    def carry(self) -> Mapping[str, str]:
        """Return, for each input that looks back, the name that it had a year earlier."""
        return self.declared.carry

    @property
    def limits(self) -> tuple[str, ...]:
        """Return the steps that are advice, leaving out the working."""
        return tuple(name for name in self.declared.limit_names if name in self.steps)

    @property
    def inputs(self) -> tuple[str, ...]:
        """Return every observation that a step can use."""
        names = (name for step in map(Step.of, self.steps.values()) for name in step.needs + step.optional)
        return tuple(dict.fromkeys(name for name in names if name not in self.steps))


def bounded(value: Array, floor: Array, cap: Array) -> Array:
    """Keep a value between a floor and a cap. Where the floor exceeds the cap, the cap wins."""
    return np.minimum(np.maximum(value, floor), cap)


def blend(start: Array, end: Array, weight: Array) -> Array:
    """Move linearly from ``start``, at a weight of 0, to ``end``, at a weight of 1."""
    return start + weight * (end - start)
