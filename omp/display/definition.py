"""All that defines a procedure, as text, for the record at the end of a report or a memo."""

from omp.display.layout import show
from omp.rules.procedures import Procedure


def settings(procedure: Procedure) -> dict[str, str]:
    """The name and reading, any rules of the user's own, the fixed limits and the control parameters."""
    result = {"Name": procedure.name, "Reading": procedure.reading}
    for limit, function in procedure.functions.items():
        result[f"Own rule for {limit}"] = getattr(function, "__name__", "function")
    for year, limits in procedure.fixed.items():
        result |= {f"{limit} fixed in {year}": f"{value:g}" for limit, value in limits.items()}
    result |= {name: show(value, "g") for name, value in procedure.parameters.items()}
    for name, values in procedure.schedule.items():
        result[name] = ", ".join(f"{value:g} in {year}" for year, value in values.items())
    return result
