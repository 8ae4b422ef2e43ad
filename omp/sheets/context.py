"""Text that is not a heading. It is either known, or shown.

A known phrase supplies what a heading leaves out, and is refused if it contradicts one. Any other text goes into one
warning, beside what was assumed.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from omp.sheets import words
from omp.sheets.headings import Column, Hints
from omp.sheets.numbers import listed, quoted
from omp.sheets.words import MEASURES, REGIONS, SPECIES

#: `name` is a worksheet's; a `section` is a line among the rows; `beside` speaks of one row; a `label` is in a long
#: table; `lone` is a heading alone in its row; a `group` heading is over no input; `elsewhere` is another table's.
Kind = Literal["title", "name", "section", "footnote", "beside", "label", "lone", "group", "elsewhere"]


@dataclass(frozen=True)
class Text:
    """Words on a sheet that are neither headings nor data."""

    place: str
    text: str
    kind: Kind
    #: Whether it is shown only if it has a telling word, as a cell in a column of notes is.
    minor: bool = False

    def __str__(self) -> str:
        return f"{self.place} says {quoted(self.text, 160)}"

    @cached_property
    def said(self) -> words.Meaning:
        """The tags of its words, one by one."""
        return words.prose(self.text[:2000])

    @cached_property
    def known(self) -> bool:
        """Whether it has only known words and numbers, and so can be read like a heading."""
        return all(map(str.isdecimal, self.said.unknown))

    @cached_property
    def says(self) -> frozenset[str]:
        """The known phrases in it, and its tags if it is known as a whole."""
        phrases = words.statements(self.text[:2000])
        return phrases | self.said.tags if self.known else phrases

    @cached_property
    def units(self) -> list[tuple[frozenset[str], str]]:
        """The units that it states, each with what it is stated of."""
        return [each for each in words.unit_statements(self.text[:2000]) if "spread" not in each[0]]

    @cached_property
    def mark(self) -> set[str]:
        """The footnote mark that it starts with."""
        start = re.match(rf"{words.MARK}|([a-d1-9])[.):]? ", self.text) if self.kind == "footnote" else None
        return set() if not start else {start[1]} if start[1] else words.marks(start[0])

    @property
    def way_out(self) -> str:
        """For a line that has a row to itself, the end of a refusal that says how to leave it out."""
        alone = self.kind != "label" and re.fullmatch("row [0-9]+", self.place)
        return f', or add --column "{self.place}=ignore" if that line does not apply' if alone else ""

    @property
    def heads(self) -> bool:
        """Whether it is a title of the table."""
        return self.kind in ("title", "name", "section")

    def reaches(self, column: Column, columns: Sequence[Column]) -> bool:
        """A footnote whose mark is on some headings speaks of those alone."""
        marked = [each for each in columns if self.mark & words.marks(each.heading)]
        return not marked or column in marked

    def adds_to(self, headed: frozenset[str], units: set[str]) -> bool:
        """Whether it may say more than headings with these tags and units do. No heading settles a word of time."""
        timing = {"year"} if self.minor else words.MONTHS
        phrases = words.statements(self.text[:2000]) - ({"november_survey"} if self.minor else set())
        said = self.said.tags & (words.TELLING | timing) | phrases
        more = said - (headed - {"year", "november"}) or {unit for _, unit in self.units} - units
        return bool(more or ((self.said.unknown or self.mark) and not self.minor))


def _sole(kind: frozenset[str], *sources: Iterable[frozenset[str]]) -> frozenset[str]:
    """The tag of a kind that the first source to name any names, if it names only one."""
    found = next(filter(None, (frozenset[str]().union(*source) & kind for source in sources)), frozenset[str]())
    return found if len(found) == 1 else frozenset()


def _measure(titles: Sequence[frozenset[str]], wider: Sequence[frozenset[str]]) -> frozenset[str]:
    """In "Survey biomass for the TAC", the TAC is only the purpose."""
    implied = [words.implied(each) - ({"tac"} if each & (MEASURES - {"tac"}) else set()) for each in titles]
    return _sole(MEASURES, implied, map(words.implied, wider)) - {"tac"}


def hints(texts: Sequence[Text], headings: Sequence[frozenset[str]], several: bool) -> Hints:
    """What a heading may leave unsaid: the one species, measure or region that its titles or its neighbours name."""
    own = [text for text in texts if text.kind in ("title", "section")]
    titles = [text.said.tags for text in own]
    # Under a title of its own that is not understood, a table may hold anything.
    apart = several and any(text.said.unknown and not text.said.tags & words.SUBJECTS for text in own)
    wider = [text.said.tags for text in texts if text.kind == "name" or (text.kind == "elsewhere" and not apart)]
    notes = [text.said.tags for text in texts if text.kind == "footnote" and text.said.tags & {"biomass", "value"}]
    species = _sole(SPECIES, [*titles, *headings, *notes], wider)
    openings = [words.prose(re.split("[,;]", text.text[:2000])[0]) for text in own[:1] if "," in text.text]
    measure = _measure(titles, wider) or _measure([said.tags for said in openings if said.tags & SPECIES], [])
    region = _sole(REGIONS, titles) if several else frozenset[str]()
    pairs = species | measure, species | region, measure | region
    return list(filter(None, dict.fromkeys([species, measure, region, *pairs, species | measure | region])))


def warning(texts: Iterable[Text], assumed: Sequence[str]) -> list[str]:
    """One warning of all the text that is not acted on, beside what was assumed. The most telling comes first."""
    once: dict[str, Text] = {}
    for text in texts:
        once.setdefault(text.text, text)
    ordered = sorted(once.values(), key=lambda text: not (text.said.tags & words.TELLING or text.says))
    if not ordered:
        return []
    return [f"Warning: {listed(ordered, 12, '; ')}. Check this against what was assumed: {'; '.join(assumed)}."]
