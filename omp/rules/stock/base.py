"""What the rules for one stock share: parameters in the stock's own units, which wait for its data."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from omp.rules import base
from omp.rules.procedures import Procedure


class Parameters(base.Parameters):
    """A parameter that is None takes its value from the data, once, when the rule is first used."""

    def from_data(self, known: Mapping[str, Any]) -> dict[str, Any]:
        """Return a default for each parameter that may be None, from what is known at the first decision."""
        return {}


def settled(procedure: Procedure, known: Mapping[str, Any]) -> tuple[Procedure, dict[str, Any]]:
    """Give a procedure the values that it takes from the data, and return those too."""
    record = procedure.record
    defaults = record.from_data(known) if isinstance(record, Parameters) else {}
    values = {name: value for name, value in defaults.items() if getattr(record, name) is None}
    return replace(procedure, record=record.model_copy(update=values)) if values else procedure, values
