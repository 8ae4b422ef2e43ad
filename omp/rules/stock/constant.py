"""The same TAC in every year: the rule without feedback, against which the others are judged."""

from collections.abc import Mapping
from typing import Any

from pydantic import Field

from omp.rules.base import Array, NonNegative, Rule, Trace
from omp.rules.stock import base


class Parameters(base.Parameters):
    """The TAC itself."""

    level: NonNegative | None = Field(None, description="The TAC. Unless set, the last TAC")

    def from_data(self, known: Mapping[str, Any]) -> dict[str, Any]:
        """Keep to the last TAC."""
        return {"level": known["previous_tac"]}


def tac(p: Parameters, trace: Trace | None = None) -> Array:
    """Set the TAC to the level."""
    if trace:
        trace.bound("tac", [], default="constant level")
    return p.level


RULE = Rule(family="stock", parameters=Parameters, steps={"tac": tac})
