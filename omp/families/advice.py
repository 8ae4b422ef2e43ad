"""What advice asks of a family. Most need only the defaults: a row for each case, and a column for each input."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from omp.core.records import Array
from omp.rules.procedures import Procedure
from omp.sheets.cases import read_cases
from omp.sheets.sheet import Sheet
from omp.sheets.sources import Data, Settings

Known = Mapping[str, Any]


@dataclass(frozen=True)
class Request:
    """A procedure and validated observations: rows of cases, or one case with the history that it needs."""

    procedure: Procedure
    cases: Sheet
    #: Whether each row follows from the year before, and the one year that is wanted, if any.
    chained: bool = False
    year: int | None = None
    #: All that the rule knows, where the sheet is a history.
    history: dict[str, Any] | None = None
    #: What it knew when each earlier limit of that history was set.
    earlier: tuple[dict[str, Any], ...] = ()
    #: Where the single values in ``history`` came from.
    origins: Mapping[str, str] = field(default_factory=dict)

    @property
    def shown(self) -> NDArray[np.intp]:
        """The positions of the rows that were asked for."""
        wanted = np.ones(len(self.cases), bool) if self.year is None else self.cases.values["year"] == self.year
        return np.flatnonzero(wanted)

    def labels(self) -> dict[str, NDArray[Any]]:
        """The columns that tell the rows apart."""
        kinds = {"year": int, "scenario": object}
        return {name: self.cases.values[name].astype(kind) for name, kind in kinds.items() if name in self.cases.values}

    def name(self, position: int) -> str:
        """What to call a row in a note."""
        if self.chained:
            return f"{self.cases.values['year'][position]:g}"
        return str(self.cases.values.get("scenario", {position: ""})[position] or f"row {self.cases.rows[position]}")


def rows(procedure: Procedure, data: Data | None, year: Any, settings: Settings, keywords: Known) -> Request:
    """Read the inputs that a procedure uses, with a row for each case."""
    used = {name for step in procedure.steps.values() for name in (*step.needs, *step.optional)} | procedure.looks_back
    cases = read_cases(procedure.declared, used - set(procedure.steps), data, year, settings, keywords)
    return Request(procedure, *cases)


def _nothing(*_: Any) -> dict[str, Any]:
    return {}


@dataclass(frozen=True)
class Advice:
    """The ways in which one fishery's advice may depart from the usual. ``known`` holds the inputs of some rows."""

    request: Callable[[Procedure, Data | None, Any, Settings, Known], Request] = rows
    #: ``withheld(procedure, known, last_year)``: steps that could run on defaults but must not, and what each lacks.
    withheld: Callable[[Procedure, Known, Known], dict[str, list[str]]] = _nothing
    #: ``settled(procedure, known)``: limits that no later input could change. They are NaN in the other rows.
    settled: Callable[[Procedure, Known], dict[str, Array]] = _nothing
    #: ``possible(values, known)``: the least and most that last year's limits could be, under that year's parameters.
    possible: Callable[[Known, Known], dict[str, tuple[Array, Array]]] = _nothing
