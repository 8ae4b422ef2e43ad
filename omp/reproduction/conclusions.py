"""Grades each document's conclusions, which ``data/conclusions`` lists with the numbers that they rest on."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from omp import models
from omp.core.records import Record
from omp.core.resources import DATA, read_toml
from omp.documents import published
from omp.errors import unknown
from omp.reproduction import long_runs
from omp.reproduction.records import places
from omp.reproduction.study import HELD_OUT, KEY, WORKING, Cell, Study, key_of, reference, under

GRADES = FOLLOWS, PREDICTED, MATCHED, UNSETTLED, NOT_MATCHED, UNTESTABLE = (
    "follows from the rule",
    "predicted",
    "matched by the fit",
    "unsettled",
    "not matched",
    "cannot be tested",
)
_FUNCTIONS = {"__builtins__": {"abs": abs, "min": min, "max": max, "round": round}}

#: A conclusion's numbers in one model on one seed, by name.
Values = Mapping[str, float]
#: Gives a cell as some other model regenerates it.
Swap = Callable[[Cell], Cell]


class EqualCatch(Record):
    """How a document's rules are brought to another's catch: by interpolating between tunings that it prints.

    Beyond their range, the nearest tuning stands in.
    """

    #: The cell that holds the catch, for any one procedure.
    catch: str
    #: For a procedure, its tunings from the lowest catch to the highest.
    tunings: dict[str, tuple[str, ...]]


class Conclusion(Record):
    """One thing that a document concludes."""

    name: str
    claim: str
    #: Where it is in the document, and the label of the book's section that restates that part.
    source: str
    section: str
    #: Whether the authors say it in words. If not, it is our reading of their table.
    stated: bool
    #: Each part of the claim in words, and as an expression in the names of ``numbers``.
    tests: dict[str, str] = {}  # noqa: RUF012
    #: A sentence with a place, such as ``{risk}``, for any of the numbers.
    evidence: str = ""
    #: Each is a cell, as "TABLE | ROW | COLUMN", or the columns that would produce it if no table prints it.
    numbers: dict[str, str | dict[str, Any]] = {}  # noqa: RUF012
    #: For some of the numbers, the procedure to whose catch their own rule is first retuned.
    retuned: dict[str, str] = {}  # noqa: RUF012
    equal_catch: EqualCatch | None = None
    #: Why there is no test.
    untestable: str = ""
    #: Where the same result is graded, if it is another document's. It is then not counted here.
    repeats: str = ""

    @property
    def cells(self) -> dict[str, Cell]:
        """Return the cell behind each number."""
        return {name: _cell(given) for name, given in self.numbers.items()}

    def needed(self) -> list[Cell]:
        """List every cell that the numbers are worked out from."""
        return [cell for name in self.numbers for cell in self._parts(name)]

    def members(self) -> list[Swap]:
        """Return the members of the ensemble that stands in for the one model that the claim needs, if any does."""
        used = {cell["model"] for cell in self.needed()} - {""}
        return [partial(_on, member) for base, names in _ensembles().items() if used == {base} for member in names]

    def values(self, study: Study, swap: Swap) -> Values:
        """Return the numbers from a study."""
        study.learn(map(swap, self.needed()), keep=False, error=False)
        found = {}
        for name in self.numbers:
            value, *line = (study.known[key_of(swap(cell))][0] for cell in self._parts(name))
            found[name] = float(np.interp(value, line[::2], line[1::2])) if line else value
        return found

    def _parts(self, name: str) -> list[Cell]:
        """Return a number's cell. If it is retuned, return the catch to reach, then each tuning's catch and number."""
        cell = _cell(self.numbers[name])
        if self.equal_catch is None or name not in self.retuned:
            return [cell]
        catch, tunings = _cell(self.equal_catch.catch), self.equal_catch.tunings[cell["procedure"]]
        line = [{**each, "procedure": tuning} for tuning in tunings for each in (catch, cell)]
        return [{**catch, "procedure": self.retuned[name]}, *line]

    def holds(self, test: str, values: Values) -> bool:
        """Say whether one test holds with these numbers."""
        return bool(eval(self.tests[test], dict(_FUNCTIONS), dict(values)))  # only shipped files get here

    def foregone(self) -> list[str]:
        """List the tests that can be passed with no model, by copying the printed numbers that the twin knew."""
        copied = {name: value for name, cell in self.cells.items() if (value := _copied(cell)) is not None}
        used = {test: self.numbers.keys() & compile(code, "", "eval").co_names for test, code in self.tests.items()}
        return [test for test in self.tests if used[test] <= copied.keys() and self.holds(test, copied)]


class Conclusions(Record):
    """A document's file."""

    format: int
    caveat: str = ""
    conclusions: tuple[Conclusion, ...]


@dataclass(frozen=True)
class Finding:
    """A conclusion, with its numbers on each seed of both fits, and on one seed of some other models."""

    conclusion: Conclusion
    working: Sequence[Values]
    held_out: Sequence[Values]
    priors: Sequence[Values] = ()
    members: Sequence[Values] = ()

    def failures(self, runs: Sequence[Values]) -> dict[str, int]:
        """Count the runs in which each test fails, leaving out the tests that never do."""
        each = self.conclusion
        counts = {test: sum(not each.holds(test, values) for values in runs) for test in each.tests}
        return {test: count for test, count in counts.items() if count}

    def passes(self, runs: Sequence[Values]) -> int:
        """Count the runs in which every test holds."""
        return sum(not self.failures([values]) for values in runs)

    @property
    def grade(self) -> str:
        """Return the kind of evidence that there is for the conclusion."""
        each, failures = self.conclusion, self.failures(self.working)
        twin_agrees = not self.failures(self.held_out)
        if not each.tests:
            return UNTESTABLE
        if failures:
            always = failures == dict.fromkeys(each.tests, len(self.working))
            return NOT_MATCHED if always and not twin_agrees else UNSETTLED
        if not any(cell["model"] for cell in each.cells.values()):
            return FOLLOWS
        return PREDICTED if twin_agrees and not each.foregone() else MATCHED


def read(document: str) -> Conclusions:
    """Return a document's conclusions."""
    file = read_toml(DATA / "conclusions" / f"{document}.toml")
    shared = {"equal_catch": file.pop("equal_catch", None)}
    return Conclusions(**file | {"conclusions": [each | shared for each in file["conclusions"]]})


def judge(study: Study, document: str) -> list[Finding]:
    """Test all of a document's conclusions. The study gives any changed parameters, and its seed plays no part."""
    runs = long_runs.load(document, study)
    return [find(runs, each) for each in read(document).conclusions]


def find(runs: long_runs.LongRuns, each: Conclusion) -> Finding:
    """Gather the evidence on one conclusion."""
    working, held_out = partial(under, WORKING), partial(under, HELD_OUT)
    return Finding(
        each,
        [each.values(study, working) for study in runs.seeds],
        [each.values(study, held_out) for study in runs.seeds],
        [each.values(runs.priors, held_out)],
        [each.values(runs.seeds[0], member) for member in each.members()],
    )


def _copied(cell: Cell) -> float | None:
    """Return the printed number that the twin knew for a cell: its own, or else that of its reference."""
    if not cell["printed"]:
        return None
    known = reference(cell) if cell["role"] == "prediction" else cell
    return None if known is None else float(known["published"]) * float(cell["scale"] or 1) / float(known["scale"] or 1)


def _on(model: str, cell: Cell) -> Cell:
    return {**cell, "model": model} if cell["model"] else cell


@cache
def _ensembles() -> dict[str, list[str]]:
    return {fits[0].path.stem: [fit.name for fit in fits] for fits in map(models.several, models.ensembles())}


def _cell(given: str | Mapping[str, Any]) -> Cell:
    if not isinstance(given, str):
        return dict.fromkeys([*KEY, "printed"], "") | dict(given)
    cells = _by_place(given.partition("|")[0].strip())
    if given not in cells:
        raise unknown("cell", given, cells)
    return cells[given]


@cache
def _by_place(table: str) -> dict[str, Cell]:
    cells = published.cells(table)
    names = (f"{table} | {row} | {column}" for row, column in zip(*places(cells), strict=True))
    return dict(zip(names, cells.to_dict("records"), strict=True))
