"""The errata of `data/errata/`: where a document is wrong, silent or damaged, and what each reading is worth."""

from __future__ import annotations

from typing import Any, Literal, Self

from pydantic import Field, PositiveInt, model_validator

from omp.analysis import advice
from omp.core.records import Record
from omp.core.resources import DATA, read_toml
from omp.errors import InputError
from omp.rules import procedures

Certainty = Literal["certain", "inferred"]
#: What an entry bears on: a catch limit, a simulated result, only the wording, or only the text extracted from the PDF.
Kind = Literal["limit", "result", "wording", "copy"]


class Example(Record):
    """A case in which a reading matters. The alternative is the printed reading, other parameters, or both."""

    case: str
    procedure: str
    limit: str
    inputs: dict[str, float] = Field(default_factory=dict)
    history: str | None = None  # for hake: a file in data/examples
    year: int | None = None
    printed: bool = False
    set: dict[str, Any] = Field(default_factory=dict)
    alternative: str = "as printed"

    @model_validator(mode="after")
    def _names_its_alternative(self) -> Self:
        if self.set and "alternative" not in self.model_fields_set:
            raise ValueError(f"'{self.case}' sets parameters, so it must say in words what the alternative is")
        return self

    def tonnes(self) -> tuple[int, int]:
        """The limit under our reading, and under the alternative."""
        other = procedures.procedure(self.procedure, reading="printed" if self.printed else None, **self.set)
        data = DATA / "examples" / self.history if self.history else None
        inputs: dict[str, Any] = {"year": self.year, **self.inputs}
        ours, theirs = (advice.advise(each, data, **inputs)[self.limit].item() for each in (self.procedure, other))
        return round(1000 * ours), round(1000 * theirs)


class Erratum(Record):
    """A place where a document is wrong, silent or damaged. Its text is MyST."""

    document: str
    number: PositiveInt
    kind: Kind
    #: Whether the fault may lie with the extraction, in an entry that would matter if it did not.
    extraction: bool = False
    title: str
    place: str
    #: The numbers of the equations that it bears on, each of which links to it.
    equations: list[str] = Field(default_factory=list)
    finding: str
    reading: str
    evidence: str
    certainty: Certainty
    effect: str = ""
    example: Example | None = None

    @model_validator(mode="after")
    def _says_what_changes(self) -> Self:
        if self.kind == "limit" and not self.effect and not self.example:
            raise ValueError(f"'{self.title}' bears on a limit, so it needs an effect or an example")
        return self

    @property
    def anchor(self) -> str:
        """The label by which pages and readers link to the entry."""
        return f"erratum-{self.document}-{self.number}"


def errata(document: str) -> list[Erratum]:
    """A document's errata and readings, in the order of their numbers."""
    entries = read_toml(DATA / "errata" / f"{document}.toml")["entry"]
    return sorted((Erratum(document=document, **entry) for entry in entries), key=lambda entry: entry.number)


def erratum(document: str, number: int) -> Erratum:
    """One entry, by its number."""
    for entry in errata(document):
        if entry.number == number:
            return entry
    raise InputError(f"{document} has no erratum {number}.")
