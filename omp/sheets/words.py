"""What a heading, a label or a title says: its species, measure, region, time and unit, and any words left over.

The words themselves are in ``data/vocabulary.toml``.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

from omp.core.resources import DATA, read_toml

VOCABULARY = read_toml(DATA / "vocabulary.toml")


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _pattern(text: str) -> str:
    """A pattern of the vocabulary on one line, with its pieces put in."""
    return re.sub(r"<([a-z]+)>", lambda piece: _pattern(VOCABULARY["pieces"][piece[1]]), re.sub(r"\n *", "", text))


def _phrase(text: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{_pattern(text)})(?!\w)")


_KINDS = {kind: _set(tags) for kind, tags in VOCABULARY["kinds"].items()}
SPECIES, MEASURES, SIDES, MONTHS = (_KINDS[kind] for kind in ("species", "measures", "sides", "months"))
ABOUT, IDLE = _KINDS["about"], _KINDS["idle"]
TELLING = _KINDS["telling"] | SPECIES | SIDES
REGIONS = SIDES | {"total", "place"}
SUBJECTS = SPECIES | MEASURES | REGIONS
WORTH_READING = re.compile(_pattern(VOCABULARY["worth_reading"]), re.IGNORECASE)

_TAGS = {word: tag for tag, words in VOCABULARY["words"].items() for word in words.split()}
_PHRASES = [(_phrase(pattern), f" {words} ") for pattern, words in VOCABULARY["phrases"].items()]
_STATEMENTS = {name: _phrase(pattern) for name, pattern in VOCABULARY["statements"].items()}
_UNITS: dict[str, str] = {name: _pattern(pattern) for name, pattern in VOCABULARY["units"].items()}
_INPUTS = [
    (name, _set(must), _set(may) | IDLE)
    for name, (alternatives, may) in VOCABULARY["inputs"].items()
    for must in alternatives.split(",")
]
#: The inputs that the vocabulary lists, and the tags that the heading of each must have.
LISTED = {name: must for name, must, _ in reversed(_INPUTS)}
_SQUASHED = {name.replace("_", ""): name.replace("_", " ") for name in LISTED}

_UNIT = re.compile(r"(?<![^\W_])(?:" + "|".join(f"({pattern})" for pattern in _UNITS.values()) + r")(?![^\W_])")
_RATE = re.compile(r"\b(?:kg|t|tonnes|g) ?(?:/|per |\.)\w+(?:\^?-1|⁻¹)?")
_BRACKET = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_PLUS_MINUS = r"±|\+/?-"
MARK = r"(?:[*†‡§¶]+|[⁰¹²³⁴-⁹ᵃ-ᶻ]+|[(\[](?:[a-f]|[0-9]{1,2})[)\]])"
_MARK = re.compile(MARK)
#: The heading of a column whose cells are only the user's names for the rows.
NAMES_CASES = re.compile(r"\bcase\b|^(name|run|label)$", re.IGNORECASE)
LONGEST = 120  # characters in a heading


@dataclass(frozen=True)
class Meaning:
    """What some text says. A bracket that is not understood counts as a unit, so that it is not passed over."""

    tags: frozenset[str] = frozenset()
    units: tuple[str, ...] = ()
    unknown: tuple[str, ...] = ()

    def __or__(self, other: "Meaning") -> "Meaning":
        return Meaning(self.tags | other.tags, (*self.units, *other.units), (*self.unknown, *other.unknown))

    @property
    def understood(self) -> bool:
        """Whether it says something, and nothing is left over."""
        return bool(self.tags or self.units) and not self.unknown and all(unit in _UNITS for unit in self.units)


def squashed(text: str) -> str:
    """Only the letters and digits, in lower case, and the signs that change what a heading means."""
    return "".join(re.findall(rf"[^\W_]|%|{_PLUS_MINUS}", text.casefold()))


def marks(text: str) -> set[str]:
    """The footnote marks in a text, with ², (2) and [2] all as 2."""
    plain = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈ", "0123456789abcd", "()[]")
    return {mark.translate(plain) for mark in _MARK.findall(_UNIT.sub(" ", text.casefold()))}


def unit_named(text: str) -> str | None:
    """The usual name of a unit, if that is all that the text holds."""
    match = _UNIT.fullmatch(text.casefold().strip("()[] ."))
    return _unit_of(match) if match else None


def _unit_of(match: re.Match[str]) -> str:
    return list(_UNITS)[(match.lastindex or 1) - 1]


@lru_cache(maxsize=4096)
def _phrased(text: str) -> str:
    text = re.sub(_PLUS_MINUS, " error ", text.casefold()).replace("_", " ").strip()
    for pattern, tags in _PHRASES:
        text = pattern.sub(tags, text)
    return text


def _worded(text: str) -> Meaning:
    units = _RATE.findall(text)
    text = _RATE.sub(" ", text)
    units += [match[0] if (unit := _unit_of(match)) == "other" else unit for match in _UNIT.finditer(text)]
    words = re.findall(r"@?[^\W_]+", _MARK.sub(" ", _UNIT.sub(" ", text)).replace("'s", ""))
    tags = {word[1:] if word[0] == "@" else _TAGS.get(word, "") for word in words}
    return Meaning(frozenset(tags - {""}), tuple(units), tuple(w for w in words if w[0] != "@" and w not in _TAGS))


@lru_cache(maxsize=4096)
def meaning(text: str) -> Meaning:
    """Read a heading or a label, whatever its case, spacing and order of words."""
    if len(text) > LONGEST:
        return Meaning(unknown=(text,))
    result = Meaning()
    for bracket in _BRACKET.finditer(text):
        inner = _worded(_phrased(bracket[1]))
        if _MARK.fullmatch(bracket[0]) or bracket[1] == "y":
            continue
        strange = (inner.unknown or not inner.understood) and (inner.unknown or inner.units)
        result |= Meaning(inner.tags, (bracket[1],)) if strange else inner
    rest = _BRACKET.sub(" ", text)
    for side in ("west", "east"):
        rest = re.sub(rf"(?i)(?<![^ _]){side[0]}(?![^ _])(?! of| coast)", side, rest)
    ways = (_SQUASHED.get(squashed(rest), rest), re.sub(r"(?<=[a-z])(?=[A-Z])", " ", rest))
    return min((_worded(_phrased(way)) for way in ways), key=lambda way: len(way.unknown)) | result


def prose(text: str) -> Meaning:
    """Read a sentence, in which "may" can be a verb and "last" or "total" may qualify anything."""
    return _worded(_phrased(re.sub(r"\bmay (?=[a-z])(?!survey|recruit|catch|and)", "", text)))


def statements(text: str) -> frozenset[str]:
    """The names of the known phrases that a sentence holds."""
    return frozenset(name for name, phrase in _STATEMENTS.items() if phrase.search(text.casefold().lstrip("#* ")))


def unit_statements(text: str) -> list[tuple[frozenset[str], str]]:
    """Each unit that a sentence states, with the tags of the words that lead up to it."""
    text = _RATE.sub(" ", _phrased(text))
    found: list[tuple[frozenset[str], str]] = []
    start = 0
    for match in _UNIT.finditer(text):
        before = text[: match.start()]
        amount = re.search(r"(?<![0-9])(?!(?:19|20)[0-9]{2} ?$)[0-9]+ ?$", before)  # 5 000 t is no statement
        initial = match[0] == "t" and not re.search(r"(^|\bin |\bunits? |\bk?t |[(\[:=,] ?|\bare )$", before)
        if not amount and not initial and not (match[0] == "t" and re.match(r"\. ?\w", text[match.end() :])):
            lead = re.split(r";|\. ", text[start : match.start()])[-1]
            found.append((_worded(lead).tags, _unit_of(match)))
            start = match.end()
    return found


def needs(name: str) -> frozenset[str]:
    """The tags that the heading of an input must have."""
    return LISTED.get(name) or meaning(name).tags


@lru_cache(maxsize=4096)
def implied(tags: frozenset[str]) -> frozenset[str]:
    """Add what goes without saying: a November survey gives a biomass, for instance."""
    for rule in VOCABULARY["implied"]:
        barred = any(tags & _KINDS.get(each, {each}) for each in rule.get("unless", "").split())
        if tags & _set(rule["any"]) and tags >= _set(rule.get("all", "")) and not barred:
            tags |= {rule["adds"]}
    return tags


@lru_cache(maxsize=4096)
def named(tags: frozenset[str]) -> str | None:
    """The listed input that these tags name, all of them and no more."""
    tags = implied(tags)
    return next((name for name, must, may in _INPUTS if must <= tags <= must | may), None)
