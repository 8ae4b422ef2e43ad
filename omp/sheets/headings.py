"""Which input a column holds, and in what unit, from every text that stands over it."""

import difflib
import itertools
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce

from omp.core.quantities import CALENDAR, INDEX, MASS, MONTHS, NUMBERS, RATIO, TEXT, Quantity
from omp.errors import InputError, unknown
from omp.sheets import words
from omp.sheets.numbers import BadValue, power_of, quoted, tidy
from omp.sheets.words import ABOUT, LISTED, MEASURES, REGIONS, SPECIES, Meaning, meaning, named, squashed

IGNORE = "ignore"
#: Tags from the rest of the sheet that a heading may leave out, the fewest first.
Hints = Sequence[frozenset[str]]

_BRACKETED = re.compile(r"^(.*?)(?:[(\[]([^()\[\]]*)[)\]])?$")


@dataclass(frozen=True)
class Head:
    """The texts that stand over a column."""

    letter: str
    #: Those in the column itself or merged over it, from the top down.
    parts: tuple[str, ...]
    #: Those that head a group further left. Without merged cells, nothing says where a group ends.
    groups: tuple[str, ...] = ()
    #: Any others to the left, which count only if the column's own texts are incomplete.
    beside: tuple[str, ...] = ()
    #: In a long table, the cells that label the rows.
    labels: tuple[str, ...] = ()

    @property
    def own(self) -> tuple[str, ...]:
        """The texts that surely belong to the column."""
        return (*self.labels, *self.parts)

    @property
    def text(self) -> str:
        """What to call the column."""
        return " / ".join(self.own)


@dataclass(frozen=True)
class Column:
    """A column, and the input that it holds."""

    quantity: Quantity
    heading: str
    unit: str = ""
    tags: frozenset[str] = frozenset()
    #: What --column must call it.
    handle: str = ""
    #: Whether the user named it.
    chosen: bool = False
    #: Whether the heading is the input's own name, word for word.
    plain: bool = False
    #: The unit of a group further left, which may or may not reach this column.
    nearby_unit: str = ""

    def power(self) -> int | None:
        """The power of ten for the heading's unit, or None where it names none."""
        if self.quantity.unit == INDEX and re.search(r"\b(log|ln|log10)\b", self.unit, re.IGNORECASE):
            raise BadValue(
                f"give the index, not its logarithm. If it is the index, add {self.option(self.quantity.name)}"
            )
        if not self.unit or self.quantity.unit in (INDEX, TEXT):
            return None
        power = power_of(self.unit, self.quantity.unit)
        if power is None:
            usual = f"{self.quantity.name} ({self.quantity.unit.name})".removesuffix(" ()")
            raise BadValue(
                f"{quoted(self.unit)} is not a unit that fits here. Use {self.quantity.unit.hint}, "
                f"as in {self.option(usual)}, or leave it out with {self.option(IGNORE)}"
            )
        return power

    def with_way_out(self, problem: object) -> str:
        """A problem, and how to leave the column out if its heading may have been mistaken."""
        if self.plain or self.chosen or "--column" in str(problem):
            return str(problem)
        return f"{problem}. If the column is not {self.quantity.name}, add {self.option(IGNORE)}"

    def option(self, given: str) -> str:
        """The option that says what this column holds."""
        return f'--column "{self.handle or self.heading}={given}"'


def _joined(texts: Iterable[str]) -> Meaning:
    return reduce(Meaning.__or__, map(meaning, texts), Meaning())


def _known_units(said: Meaning) -> tuple[str, ...]:
    return tuple(filter(words.unit_named, said.units))


def _read(parts: Sequence[str]) -> Meaning:
    """Join a column's texts. Above a heading that is complete, words that we do not know are only a label."""
    said = [meaning(part) for part in parts]
    if any(part in LISTED and "_" in part for part in parts):  # an input's own name, with a description
        said = [
            Meaning(each.tags & (REGIONS - {"place"}), _known_units(each)) if len(part.split()) > 3 else each
            for part, each in zip(parts, said, strict=True)
        ]
    main = max((level for level, each in enumerate(said) if each.tags & (SPECIES | MEASURES | {"year"})), default=0)
    lower = _joined(parts[main : main + 1])
    for part, each in zip(parts[main + 1 :], said[main + 1 :], strict=True):
        lower |= Meaning(units=(part.strip("()[]"),)) if each.unknown and not each.tags else each
    complete = named(lower.tags.union(*(each.tags for each in said[:main] if not each.unknown)))
    for each in said[:main]:
        lower = (_as_label(each) if named(lower.tags) or (complete and each.unknown) else each) | lower
    return lower


def _as_label(said: Meaning) -> Meaning:
    """What still counts of a text above a complete heading."""
    tags = said.tags - {"remark"}
    if said.unknown or "and" in tags:  # two species, or "Inputs agreed for the TAC"
        tags -= MEASURES | {"year", "limit", "bound"} | (SPECIES if len(tags & SPECIES) > 1 else set())
    return Meaning(tags, tuple(unit for unit in said.units if words.unit_named(unit) or "/" in unit))


def _essence(said: Meaning) -> tuple[frozenset[str], frozenset[str]]:
    return said.tags - words.IDLE, frozenset(said.unknown)


def _spells(text: str, name: str) -> bool:
    """Whether a text is an input's name, word for word in any order, with at most a bracket after it."""
    written = re.findall(r"[^\W_]+", _BRACKETED.sub(r"\1", text.casefold(), count=1))
    return "".join(written) == squashed(name) or sorted(written) == sorted(name.casefold().split("_"))


class Headings:
    """Matches headings to the quantities that a command wants, and to those that the user has named.

    `spare` quantities are read only to make up others, and `given` ones come from keywords.
    """

    def __init__(
        self,
        quantities: Mapping[str, Quantity],
        chosen: Mapping[str, str] | None = None,
        spare: Mapping[str, Quantity] | None = None,
        given: Collection[str] = (),
    ) -> None:
        self.quantities = {**quantities, **(spare or {})}
        self.spare = self.quantities.keys() - quantities.keys()
        self.given = given
        self._unlisted = [name for name in quantities if name not in LISTED]
        if not isinstance(chosen, Mapping | None):
            raise InputError("columns takes a dictionary, as in {'HEADING': 'INPUT'}.")
        #: The rows of a file that the user has said to leave out, as "row 3".
        self.skipped: set[int] = set()
        self.chosen: dict[str, tuple[str, str]] = {}
        for key, choice in (chosen or {}).items():
            heading = tidy(" / ".join(map(str, key)) if isinstance(key, tuple) else str(key))
            name, unit = self._choice(choice)
            if name == IGNORE and re.fullmatch("row [0-9]{1,9}", heading):
                self.skipped.add(int(heading[4:]))
            else:
                self.chosen[heading] = name, unit
        self._picks: dict[Head, tuple[str, str]] = {}
        self._handles: dict[Head, str] = {}

    def _choice(self, given: str | None) -> tuple[str, str]:
        if given is None or str(given).strip().casefold() in (IGNORE, "none", "unused", ""):
            return IGNORE, ""
        text = tidy(str(given))
        name, said = self._spelt([text]) or (self._name(meaning(text)), meaning(text))
        if not name:
            raise unknown("input", given, {*LISTED, *self.quantities, IGNORE})
        return name, " ".join(said.units)

    def _name(self, said: Meaning) -> str | None:
        """The input that some words name. One that the vocabulary lacks is known by the words of its own name."""
        alike = [name for name in self._unlisted if _essence(meaning(name)) == _essence(said) and any(_essence(said))]
        if len(alike) == 1:
            return alike[0]
        return None if said.unknown else named(said.tags)

    def _spelt(self, parts: Sequence[str]) -> tuple[str, Meaning] | None:
        """An input that the vocabulary lacks, where its very name heads a column, and what else is said of it."""
        for part, name in itertools.product(parts, self._unlisted):
            if _spells(part, name):
                bracket = _BRACKETED.sub(r"\2", part, count=1)
                rest = _joined(other for other in parts if other != part)
                if not (rest.unknown or rest.tags - words.IDLE or (meaning(part).tags - meaning(name).tags) & ABOUT):
                    units = (words.unit_named(bracket) or bracket, *rest.units)
                    return name, Meaning(words.needs(name), tuple(filter(None, units)))
        return None

    def leave_out(self, heads: Sequence[Head]) -> None:
        """Apply `ignore` to whole columns, before any of them is taken to label the rows of a long table."""
        ignored = {squashed(key) for key, (name, _) in self.chosen.items() if name == IGNORE}
        self._picks |= {head: (IGNORE, "") for head in heads if squashed(head.text or head.letter) in ignored}

    def meet(self, heads: Sequence[Head], source: str) -> None:
        """Find the columns that the user named, and decide what --column must call each of the others."""
        for key, choice in self.chosen.items():
            if not (found := _called(key, heads)):
                raise unknown(f"heading in {source}, for --column:", key, {head.text for head in heads if head.text})
            self._picks |= dict.fromkeys(found, choice)
        letters_of: dict[str, set[str]] = {}
        for head in heads:
            letters_of.setdefault(head.text, set()).add(head.letter)
        self._handles = {
            head: head.text if head.text and len(letters_of[head.text]) == 1 else head.letter for head in heads
        }

    def picked(self, head: Head) -> str | None:
        """The input that the user named for a column."""
        return self._picks[head][0] if head in self._picks else None

    def handle(self, head: Head) -> str:
        """What --column must call a column."""
        return self._handles.get(head) or head.text or head.letter

    def name(self, head: Head) -> str | None:
        """The input that a column's own texts name."""
        spelt = self._spelt(head.own)
        return self.picked(head) or (spelt[0] if spelt else self._name(_read(head.own)))

    def named_by(self, text: str) -> str | None:
        """What tells one input from another in a cell, if the cell could head a column by itself."""
        if squashed(text) in map(squashed, self.chosen):
            return squashed(text)
        spelt = self._spelt([text])
        return spelt[0] if spelt else self._name(meaning(text))

    def column(self, head: Head, hints: Hints = ()) -> Column | None:
        """The input in a column."""
        own = _read(head.own)
        if head in self._picks:
            return self._as_picked(head, own)
        if spelt := self._spelt(head.own):
            name, said = spelt
            quantity = self.quantities[name]
            return Column(quantity, head.text, _unit(quantity, said.units), said.tags, self.handle(head), plain=True)
        for said, used in self._readings(head, own, hints):
            if found := self._name(said):
                return self._as_read(head, own, self.quantities.get(found), said, used)
        return None

    def _as_picked(self, head: Head, own: Meaning) -> Column | None:
        name, unit = self._picks[head]
        if not (quantity := self.quantities.get(name)):
            return None
        unit, nearby = unit or _unit(quantity, _known_units(own)), " ".join(_joined(head.groups).units)
        return Column(quantity, head.text, unit, own.tags, self.handle(head), chosen=True, nearby_unit=nearby)

    def _as_read(
        self, head: Head, own: Meaning, quantity: Quantity | None, said: Meaning, used: Sequence[str]
    ) -> Column | None:
        if not quantity:
            return None
        inherited = _joined(used).units
        unit = _unit(quantity, own.units if own.units or self._name(own) else inherited)
        plain = not used and any(_spells(part, quantity.name) for part in head.own)
        if unit and not plain and quantity.unit not in (INDEX, TEXT) and power_of(unit, quantity.unit) is None:
            return None
        nearby = "" if unit else " ".join(inherited or _joined(head.groups).units)
        return Column(
            quantity, " / ".join((*used, *head.own)), unit, said.tags, self.handle(head), False, plain, nearby
        )

    def _readings(self, head: Head, own: Meaning, hints: Hints) -> Iterable[tuple[Meaning, tuple[str, ...]]]:
        """Ways to complete a heading, the fullest first, each with the texts that it borrows from the left."""
        if own.tags & {"year", "scenario"}:
            yield own, ()
            yield meaning(head.own[-1]), ()  # under a title
            return
        if own.tags & ABOUT and not self._name(own):
            return
        complete = self._name(own) or (own.tags & MEASURES and own.tags & SPECIES)
        left = (head.groups if complete else head.groups + head.beside)[:4]
        for size in range(len(left), -1, -1):
            for used in itertools.combinations(left, size):
                dropped = Meaning() if complete else _joined(text for text in head.groups if text not in used)
                for said in _hinted(_read((*used, *head.own)), hints, dropped):
                    yield said, used
                    if head.labels and "previous" in said.tags and "biomass" not in said.tags:
                        yield replace(said, tags=said.tags - REGIONS), used  # one TAC, in each region's row

    def near(self, head: Head, present: Collection[str]) -> tuple[str, bool] | None:
        """The absent input that an unread heading resembles, and whether it looks like a misspelling of it."""
        said = _read(head.own)
        if _joined(head.parts[-1:]).tags & ABOUT or said.tags & (ABOUT | {"other_species"}) or self.name(head):
            return None
        absent = [name for name in self.quantities if name not in (*present, *self.spare, "scenario")]
        for part in head.own if said.unknown else ():
            if close := _misspelt(part, absent, qualified=named(said.tags) in present):
                return close, True
        fits = [name for name in absent if _fits(said, name)]
        return (max(fits, key=lambda name: len(words.needs(name) & said.tags)), False) if fits else None


def _called(key: str, heads: Sequence[Head]) -> list[Head]:
    """The columns that --column means by a key: by whole heading, or else by part of one, or else by letter."""
    letters = squashed(key)

    def with_group(head: Head) -> list[str]:
        return [squashed(" ".join((each, *head.parts))) for each in head.groups + head.beside]

    return (
        [head for head in heads if head.text == key]
        or [head for head in heads if letters and squashed(head.text) == letters]
        or [head for head in heads if letters in with_group(head)]
        or [head for head in heads if letters in map(squashed, head.own)]
        or [head for head in heads if head.letter == key]
    )


def _hinted(said: Meaning, hints: Hints, dropped: Meaning) -> Iterable[Meaning]:
    """A heading as it is, and with each hint that adds to it. A group is `dropped` only if it is not leant on."""
    for hint in (frozenset[str](), *hints):
        clashes = any(hint & kind and words.implied(said.tags) & kind for kind in (SPECIES, MEASURES, REGIONS))
        leans = dropped.unknown or dropped.tags & ABOUT or not dropped.tags & SPECIES <= said.tags | hint
        if not clashes and not leans:
            yield said | Meaning(hint)


def _fits(said: Meaning, name: str) -> bool:
    """Whether a heading has all the words that an input needs, or all but the species or the biomass."""
    tags, needs = words.implied(said.tags), words.needs(name)
    if name not in LISTED:
        return any(_essence(meaning(name))) and needs <= tags and set(meaning(name).unknown) <= set(said.unknown)
    if tags & (SPECIES | words.SIDES) and not tags & MEASURES and "%" not in said.units:  # a bare species or side
        tags |= {"biomass"} if named(tags | needs) == name else set()
    return needs - (set() if tags & SPECIES else SPECIES) <= tags


def _misspelt(text: str, names: Iterable[str], *, qualified: bool) -> str | None:
    """The input of which a text looks like a misspelling.

    A `qualified` text is the name of an input that is there, with more words. Those must be misspelt themselves.
    """
    letters, strange = squashed(re.sub(r"[(\[].*", "", text)), meaning(text).unknown
    spelt = {squashed(name): name for name in names if name != "year" or letters.startswith("y")}
    cutoff = 0.66 if letters.startswith(("y", "gear")) else 0.8  # short names
    for close in difflib.get_close_matches(letters[:100], spelt, 1, cutoff) if strange else ():
        name = spelt[close]
        if not qualified or all(difflib.get_close_matches(word, name.split("_"), 1, 0.7) for word in strange):
            return name
    return None


def _unit(quantity: Quantity, units: Iterable[str]) -> str:
    """The one unit among those that stand over a column. Several that disagree stay together, to be refused."""
    found = list(dict.fromkeys(units))
    if quantity.unit == CALENDAR:
        return ""
    fitting = [unit for unit in found if unit in quantity.unit.powers]
    # A group's "kt" does not reach a ratio, or a column that is in billions by its own heading.
    if fitting or quantity.unit in (RATIO, MONTHS, TEXT):
        foreign = {*MASS.powers, *(["billion"] if quantity.unit == MASS else NUMBERS.powers)}
        found = [unit for unit in found if unit in fitting or unit not in foreign]
    return " and ".join(found)
