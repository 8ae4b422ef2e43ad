"""What the rules for one stock share: parameters in the stock's own units, which wait for its data."""

from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from typing import Any

from pydantic import Field

from omp.errors import InputError
from omp.rules import base, procedures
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
    if not values:
        return procedure, values
    result = replace(procedure, record=record.model_copy(update=values))
    try:
        procedures.procedure(result, schedule=result.schedule)  # each year of a schedule must suit them
    except InputError as error:
        raise InputError(f"{error} Taken from the data, unless you set them: {', '.join(values)}.") from None
    return result, values
