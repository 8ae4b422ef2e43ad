"""How a family describes its numbers: the inputs, the limits and the simulated variables."""

import math
from dataclasses import dataclass, field
from typing import Literal

Better = Literal["higher", "lower", ""]
#: The units of a pure number.
PURE = ("ratio", "proportion", "number")


@dataclass(frozen=True)
class Unit:
    """The unit in which a quantity is held, and the power of ten that converts each other unit to it."""

    name: str
    powers: dict[str, int] = field(default_factory=dict, hash=False)
    hint: str = "no unit"


MASS = Unit("kt", {"kg": -6, "t": -3, "kt": 0, "million t": 3}, "t, kt or million t")
TONNES = Unit("t", {"kg": -3, "t": 0, "kt": 3, "million t": 6}, "t, kt or million t")
NUMBERS = Unit("billion", {"thousand": -6, "million": -3, "billion": 0}, "billion or million")
RATIO = Unit("", {"%": -2, "proportion": 0}, "% or no unit")
MONTHS = Unit("months", {"months": 0}, "months")
CALENDAR = Unit("")
INDEX = Unit("any")  # only ratios of an index matter, so its heading may name any unit
TEXT = Unit("text")
_UNITS = {unit.name: unit for unit in (MASS, TONNES, NUMBERS, RATIO, MONTHS, INDEX, TEXT)}


@dataclass(frozen=True)
class Quantity:
    """An input or a limit, as in ``Quantity("survey", "Biomass in last year's survey", "kt", most=5000)``.

    ``most`` should lie far above anything observed, and far below the same value in a smaller unit. A sheet may give a
    quantity in ``"kt"`` or ``"t"`` in any unit of mass. With a ``default``, a rule can do without it.
    """

    name: str
    meaning: str
    #: It may be given by its name.
    unit: Unit = RATIO
    most: float = math.inf
    least: float = 0.0
    choices: tuple[str, ...] = ()
    default: float | None = None
    #: For an input that a rule is told as a series by year: how many years before the limit's the series ends.
    lag: int | None = None

    def __post_init__(self) -> None:
        given: Unit | str = self.unit
        if isinstance(given, str):
            object.__setattr__(self, "unit", _UNITS.get(given) or Unit(given, {given: 0}, given))


@dataclass(frozen=True)
class Variable:
    """The unit of something that a run records, and whether more of it is better, where that is agreed."""

    unit: str = ""
    better: Better = ""


def label(name: str) -> str:
    """Return a name as words."""
    words = " ".join(word.upper() if word in ("tac", "tab", "cpue", "msy") else word for word in name.split("_"))
    return words[:1].upper() + words[1:]
