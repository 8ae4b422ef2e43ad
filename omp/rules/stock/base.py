"""What the rules for one stock share: parameters in the stock's own units, which wait for its data."""

from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from typing import Any

from pydantic import Field

from omp.rules import base
from omp.rules.procedures import Procedure


class Parameters(base.Parameters):
    """A parameter that is None takes its value from the data, once, when the rule is first used."""

    lag: int = Field(1, ge=1, le=10, description="Age in years of the latest index that the rule may read")

    def visible(self, known: Mapping[str, Any]) -> Mapping[str, Any]:
        """Hide the indices that the lag has not yet let through, from a user's functions too."""
        if self.lag == 1:
            return known
        indices = {name: copy(index) for name, index in known["indices"].items()}
        for index in indices.values():
            for year in range(known["year"] - self.lag + 1, known["year"]):
                index.pop(year, None)
        return {**known, **indices, "indices": indices}

    def from_data(self, known: Mapping[str, Any]) -> dict[str, Any]:
        """Return a default for each parameter that may be None, from what is known at the first decision."""
        return {}


def settled(procedure: Procedure, known: Mapping[str, Any]) -> tuple[Procedure, dict[str, Any]]:
    """Give a procedure the values that it takes from the data, and return those too."""
    record = procedure.record
    defaults = record.from_data(known) if isinstance(record, Parameters) else {}
    values = {name: value for name, value in defaults.items() if getattr(record, name) is None}
    return replace(procedure, record=record.model_copy(update=values)) if values else procedure, values
