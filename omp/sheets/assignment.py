"""Account for every column of a table: it is read as an input, named as unused, or refused."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from omp.core.quantities import Quantity
from omp.errors import InputError
from omp.sheets import context, words
from omp.sheets.context import Text
from omp.sheets.conventions import Conventions
from omp.sheets.fields import Field, Part
from omp.sheets.headings import IGNORE
from omp.sheets.numbers import is_value, quoted, whole_year
from omp.sheets.quantities import KEYS
from omp.sheets.sheet import is_numeric
from omp.sheets.words import MEASURES, SPECIES, SUBJECTS, meaning

_NO_DIGITS = str.maketrans("", "", "0123456789")


def assign(whole: Sequence[Part], conventions: Conventions, several: bool) -> list[Part]:
    """Give the fields of one table their inputs. Tables that stand side by side come back as separate parts."""
    said = [meaning(text).tags for part in whole for each in part.fields for text in each.head.own]
    parts = []
    for part in whole:
        hints = context.hints(part.texts, said, several)
        of_errors = any(text.heads and "errors" in text.says for text in part.texts)
        for each in part.fields:
            if not of_errors or (part.headings.picked(each.head) and not several):
                each.column = part.headings.column(each.head, hints)
        if several or len(whole) > 1:
            _keep_to_species(part)
        if not of_errors:
            conventions.assign(part, hints, several)
        parts += _side_by_side(part)
    for part in parts:
        _drop_rivals(part)
    _account_for(parts)
    return parts


def has_default(quantity: Quantity) -> bool:
    """Whether a limit is still given when this input is absent, so that to overlook it would change the result."""
    return quantity.default is not None or bool(words.needs(quantity.name) & {"previous", "gear"})


def holds_years(each: Field) -> bool:
    """Whether every cell is a likely year."""
    return all(1950 <= whole_year(cell) < 2060 for cell in each.cells)


def _keep_to_species(part: Part) -> None:
    """A heading that the user has named may recur under another species, where it is not that input."""
    titles = [text.said.tags & SPECIES for text in part.texts if text.kind in ("title", "section")]
    for each in part.fields:
        labels = [meaning(label).tags & SPECIES for label in each.head.labels]
        species = frozenset[str]().union(*labels) or frozenset[str]().union(*titles)
        if each.column and each.column.chosen and species and (own := words.needs(each.name) & SPECIES):
            each.column = each.column if own & species else None


def _side_by_side(part: Part) -> list[Part]:
    """Split at each further column of years that has the same heading, or that follows an empty column."""
    years = [n for n, each in enumerate(part.fields) if each.name == "year"]
    cuts = [
        n
        for n in years[1:]
        if part.fields[n].head.parts[-1:] == part.fields[years[0]].head.parts[-1:] or not part.fields[n - 1].head.parts
    ]
    return [
        replace(part, fields=part.fields[start:end], texts=list(part.texts))
        for start, end in zip([0, *cuts], [*cuts, len(part.fields)], strict=True)
    ]


def _rank(each: Field) -> tuple[object, ...]:
    """How surely a field is the one that is meant, among several for one input."""
    assert each.column
    heading, tags = meaning(each.column.heading).tags, each.column.tags
    firm = bool(heading & SPECIES and heading & MEASURES)
    of_limits = each.name == "year" and not tags & {"survey", "november"}
    exact = each.column.plain and (each.name in KEYS or "_" in each.head.text)
    named_so = of_limits and bool(tags & {"tac", "limit"})
    return each.column.chosen, firm, not each.empty, named_so, exact, of_limits, _clear(each), "central" not in tags


def _clear(each: Field) -> bool:
    """Whether a field's lowest heading is understood. If not, it may be a count or a limit, in any language."""
    return not meaning("".join(each.head.parts[-1:])).unknown


def _drop_rivals(part: Part) -> None:
    """Keep one column for each input, where it is plain which is meant."""
    for each in part.holding("year"):
        assert each.column
        repeats = len(set(each.cells)) < len(each.cells) and not each.head.labels and each.tags - {"year"}
        if not (each.column.plain or each.column.chosen) and (repeats or not each.has_numbers):
            each.column = None  # one "Survey year" for all the scenarios, or a "Season" of summers and winters
    for name in dict.fromkeys(each.name for each in part.fields if each.column):
        best, *others = sorted(part.holding(name), key=_rank, reverse=True)
        if others and not others[0].empty and list(best.cells) != list(others[0].cells):
            _check_rival(part, best, others[0])
        for each in others:
            each.column = None


def _check_rival(part: Part, best: Field, second: Field) -> None:
    assert best.column and second.column
    name, option = best.name, second.column.option(best.name)
    if _rank(best) == _rank(second) or (second.column.plain and name not in KEYS and not best.column.chosen):
        choose = f"Choose one, with {best.column.option(name)} or {option}"
        raise part.error(best, f"{quoted(second.column.heading)} holds the same input, {name}. {choose}")
    if name != "year" and not best.column.chosen and _clear(second):
        part.notes.append(f"Warning: {name} is read from {quoted(best.head.text)}. If that is wrong, add {option}.")


def _account_for(parts: Sequence[Part]) -> None:
    """Look at what is left of a table once its inputs are known."""
    siblings = [column for part in parts for column in part.columns]
    _check_merged_across(parts)
    for part in parts:
        part.siblings = siblings
        _check_merged_down(part)
        for each in part.unread:
            if not words.NAMES_CASES.search(each.head.text):
                part.texts += _margin(each, part) if each.empty else _remarks(each, part)
                _check_unread(each, part, {column.quantity.name for column in siblings})
        part.texts += [text for each in part.fields if each.column for text in _above(each)]


def _above(each: Field) -> list[Text]:
    """The words over a column that is read, if they are no part of its name. Over the years, they are a title."""
    *upper, own = each.head.parts or ("",)
    if each.name != "year":
        asides = (text for text in upper if meaning(text).unknown or "remark" in meaning(text).tags)
        return [Text("a heading", text, "label") for text in asides if _clear(each)]
    corner = " ".join((*upper, *meaning(own.removesuffix("(t)")).units))  # (t) there stands for time
    return [Text("the heading above the years", corner, "title")] if corner else []


def _check_merged_down(part: Part) -> None:
    """Refuse a number that is merged down rows with different labels."""
    for each in part.fields if part.table.repeats else ():
        shared = not (each.column and each.head.labels) or each.name in KEYS or "previous" in words.needs(each.name)
        tops = {part.table.repeats.get((row, each.head.letter), row) for row in part.rows}
        if not shared and (foreign := tops - set(part.rows)):
            raise InputError(
                f"{part.table.place}: {each.head.letter}{foreign.pop()} is merged down rows with different labels, "
                "so it is not clear which it belongs to. Unmerge the cells."
            )


def _check_merged_across(parts: Sequence[Part]) -> None:
    """Refuse a number that is merged across columns with different headings."""
    table, headings = parts[0].table, parts[0].headings
    read = {each.head.letter for part in parts for each in part.fields if each.column}
    for number, left, right in table.straddling:
        heads = [head for head in table.heads[left : right + 1] if headings.picked(head) != IGNORE]
        cell = table.cells[left][table.rows.index(number)]
        if is_value(cell) and len({head.text for head in heads} - {""}) > 1 and read & {head.letter for head in heads}:
            raise InputError(
                f"{table.place}: in row {number}, {quoted(cell)} is merged across columns {heads[0].letter} to "
                f"{heads[-1].letter}, so it is not clear which it belongs to. Unmerge the cells, "
                f'or add --column "{headings.handle(heads[-1])}={IGNORE}".'
            )


def _margin(each: Field, part: Part) -> list[Text]:
    """The heading of an empty column is only a remark beside the table."""
    head, text = each.head, " ".join(each.head.parts)
    shared = any(set(head.parts[-1:]) & set(other.head.parts) for other in part.fields if other is not each)
    if not text or shared or part.headings.name(head):
        return []
    return [Text(f"column {head.letter}", text, "footnote", minor=len(text.split()) < 3)]


def _remarks(each: Field, part: Part) -> list[Text]:
    """The words of a column that is not read, and of any group heading over it that reaches no input."""
    head, reached = each.head, {text for column in part.columns for text in column.heading.split(" / ")}
    found = [
        Text(f"the heading of column {head.letter}", text, "group")  # it may be set off-centre from what it means
        for text in head.parts[:-1]
        if text not in reached and not meaning(text).tags & MEASURES and not part.headings.name(head)
    ]
    if is_numeric(each.cells) or (each.tags & (SUBJECTS - {"place"}) and "remark" not in each.tags):
        return found
    lead = f"{head.text} " if "place" in each.tags else ""  # "Stratum B"
    alike: dict[str, Text] = {}
    for row, cell in zip(part.rows, each.cells, strict=True):
        if isinstance(cell, str) and (lead or words.WORTH_READING.search(cell)) and not is_value(cell):
            text = Text(f"row {row}, column {head.letter},", lead + cell, "beside", minor=True)
            alike.setdefault(cell.translate(_NO_DIGITS), text)
    return [*found, *alike.values()]


def _check_unread(each: Field, part: Part, present: Collection[str]) -> None:
    """Offer the input that an unread column resembles, and refuse the column if its loss could change a limit."""
    foreign = any(text.heads and text.said.tags & SPECIES == {"other_species"} for text in part.texts)
    near = None if foreign or each.empty else part.headings.near(each.head, present)
    if not each.head.parts and "year" not in present and not each.empty and holds_years(each):
        near = ("year", False)
    if not near:
        return
    name, misspelt = near
    species = words.needs(name) & SPECIES
    idle = species and not any(species & words.needs(other) for other in present)
    if misspelt or (each.has_numbers and has_default(part.headings.quantities[name]) and not idle):
        raise part.error(each, mistaken(part, each, name))
    if each.has_numbers:
        part.notes.append(f"If {quoted(each.head.text or each.head.letter)} is {name}, add {part.option(each, name)}.")


def mistaken(part: Part, each: Field, name: str) -> str:
    """What to say of an unread column that may be this input."""
    options = f"Add {part.option(each, name)} if so, or {part.option(each)} if not"
    return f"this is not an input. Did you mean '{name}'? {options}"
