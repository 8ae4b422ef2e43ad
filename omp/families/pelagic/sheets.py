"""How sheets of sardine and anchovy are kept: a survey may come in two parts, and a row may be dated by it."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from omp.core.quantities import MASS, NUMBERS, Quantity
from omp.families.pelagic import quantities, survey_years
from omp.sheets import words
from omp.sheets.assignment import holds_years, mistaken
from omp.sheets.context import Text
from omp.sheets.conventions import Conventions
from omp.sheets.fields import Field, Part
from omp.sheets.headings import IGNORE, Column, Hints
from omp.sheets.numbers import is_blank, is_value, listed, november_of, quoted
from omp.sheets.quantities import KEYS, YEAR
from omp.sheets.sheet import Sheet, bare_numbers
from omp.sheets.words import MEASURES, REGIONS, SIDES, SPECIES, SUBJECTS

#: Each total survey, and its western and eastern parts.
WHOLES = {whole: (f"{whole}_west", f"{whole}_east") for whole in ("sardine_biomass", "anchovy_biomass")}
_SARDINE = ("sardine_biomass", *WHOLES["sardine_biomass"])
_SURVEYS = (*_SARDINE, "anchovy_biomass", *WHOLES["anchovy_biomass"])
_INPUTS = {each.name: each for each in quantities.JANUARY_INPUTS}


class Pelagic(Conventions):
    """Sheets of November and May surveys."""

    survey = "November survey"

    def spare(self, wanted: Collection[str]) -> dict[str, Quantity]:
        wholes = [whole for whole in WHOLES if whole in wanted]
        return {side: replace(_INPUTS[whole], name=side) for whole in wholes for side in WHOLES[whole]}

    def assign(self, part: Part, hints: Hints, several: bool) -> None:
        _heed_headings(part, hints)
        if several:
            _take_side_from_title(part, hints)
        _find_years(part)
        _complete_regions(part)
        if not several:
            _assume_biomass(part)
        for each in part.fields:
            _bound_group(each, part, hints)
        _drop_needless(part)

    def date(self, year: Field, part: Part, years_are: str | None) -> None:
        survey_years.resolve(year, part, years_are)

    def review(self, parts: Sequence[Part]) -> None:
        every = [(each, part) for part in parts for each in part.fields]
        headed = frozenset[str]().union(*(_headed(each, part) for each, part in every))
        _leave_spare_parts(parts)
        for each, part in every:
            if each.column:
                _check_subject(each, part, headed)
            elif each in part.unread:
                _check_third_part(each, part)
                part.texts += survey_years.other_dates(each, part)
        survey_years.take_own_tacs(parts)

    def assumed(self, sheet: Sheet) -> list[str]:
        wholes = [name for name in WHOLES if name in sheet.values]
        return [f"the November survey of the whole coast for {listed(wholes)}"] if wholes else []

    def finish(self, sheet: Sheet, wanted: Collection[str]) -> None:
        for whole, (west, east) in WHOLES.items():
            if west in sheet.values and whole in sheet.values:
                for row in np.flatnonzero(sheet.values[west] > sheet.values[whole]).tolist():
                    amount, total = sheet.values[west][row], sheet.values[whole][row]
                    raise sheet.error(f"{amount:g} kt is more than the total, {whole}, of {total:g} kt", west, row)
            if east in sheet.values:
                _complete_parts(sheet, whole, strict="sardine_biomass_east" in wanted)
        survey_years.move_catches(sheet)


CONVENTIONS = Pelagic()


def _heed_headings(part: Part, hints: Hints) -> None:
    """Correct two headings that a hint completes wrongly."""
    for each in (each for each in part.fields if not part.headings.picked(each.head)):
        if "pelagic" in each.head.text.casefold() and "survey" not in each.tags:  # which is of no one species
            each.column = part.headings.column(each.head, [hint for hint in hints if not hint & SPECIES])
        elif {"recruits"} in hints and "survey" in each.tags and not each.tags & (MEASURES | {"november", "year"}):
            column = part.headings.column(replace(each.head, parts=(*each.head.parts, "recruits")), hints)
            each.column = column and replace(column, heading=each.head.text, handle=part.headings.handle(each.head))


def _take_side_from_title(part: Part, hints: Hints) -> None:
    """With several tables, a title such as "West of Cape Agulhas" is what tells them apart."""
    titles = [text.said for text in part.texts if text.kind in ("title", "section") and not text.said.unknown]
    sides = [said.tags & REGIONS for said in titles if len(said.tags & REGIONS) == 1]
    for each in part.holding(*WHOLES) if sides else ():
        if each.column and not each.column.chosen and not each.column.tags & REGIONS:
            each.column = part.headings.column(replace(each.head, labels=(*sides[0], *each.head.labels)), hints)


def _find_years(part: Part) -> None:
    """Years under "Survey" or "November" date the surveys, and are not a biomass."""
    for each in part.fields:
        if part.headings.picked(each.head) or each.tags & (SUBJECTS | {"year", "may"}):
            continue
        if each.tags & {"survey", "november"} and (any(map(november_of, each.cells)) or holds_years(each)):
            year = Column(YEAR, each.head.text, tags=each.tags, handle=part.headings.handle(each.head))
            each.column = None if part.holding("year") else year
        elif each.tags & {"survey", "november"} and not each.has_numbers:
            each.column = None


def _complete_regions(part: Part) -> None:
    """Beside a sardine biomass, a plain "East" or "Total biomass" is of sardine too."""
    surveys = [each.column.tags for each in part.holding(*_SURVEYS) if each.column]
    species = frozenset[str]().union(*surveys) & SPECIES
    one_sided = len({tags & SPECIES for tags in surveys if tags & SIDES}) < 2
    leftward = [(known, each) for known, each in pairwise(reversed(part.fields)) if known.tags & SIDES]
    for known, each in (*pairwise(part.fields), *leftward):
        if each.column or not each.tags & REGIONS or 0 < np.nanmax(bare_numbers(each.cells, set()), initial=0) <= 1:
            continue  # the last is a share
        hints, unit = [species] if len(species) == 1 else [], ""
        if known.column and known.name in _SURVEYS and one_sided:
            own, unit = known.column.tags & SPECIES, known.column.unit
            hints += [own, own | {"biomass"}, frozenset({"biomass"})]
        column = part.headings.column(each.head, hints)
        if column and not part.holding(column.quantity.name):
            each.column = replace(column, nearby_unit=column.nearby_unit or unit)


def _assume_biomass(part: Part) -> None:
    """Where nothing else could be the survey, "West" and "East" ahead of last year's sardine TAC are its parts."""
    titled = any(text.said.tags & (MEASURES - {"tac"}) for text in part.texts)
    if titled or not (tacs := part.holding("previous_sardine_tac")) or part.holding(*_SARDINE):
        return
    hints = [frozenset({"biomass"}), frozenset({"sardine", "biomass"})]
    ahead = [each for each in part.fields[: part.fields.index(tacs[0])] if not each.column and each.tags & REGIONS]
    found = {each: column for each in ahead if (column := part.headings.column(each.head, hints))}
    if {column.quantity.name for column in found.values()} >= set(WHOLES["sardine_biomass"]):
        for each, column in found.items():
            each.column = column
        said = listed(quoted(each.head.text) for each in found)
        part.notes.append(f"Warning: nothing says what {said} measure. They are read as the November survey's biomass.")


def _bound_group(each: Field, part: Part, hints: Hints) -> None:
    """Decide whether a group heading reaches a complete heading that it would turn into another input."""
    own = part.headings.name(each.head) if each.head.groups and not part.headings.picked(each.head) else None
    alone = own and own not in KEYS and part.headings.column(replace(each.head, groups=()), hints)
    if not own or not alone:
        return
    group = " / ".join(each.head.groups)
    tags = words.prose(group).tags
    if each.name == own and not (own in WHOLES and tags & {"may", "place"} and not tags & (MEASURES - {"biomass"})):
        return
    if (reaches := _reaches(each, own, part, bool(tags & SIDES))) is None:
        other = alone.option(each.name if each.name not in ("", own) else IGNORE)
        doubt = f"it is not clear whether {quoted(group)}, above and to the left, applies to it"
        raise part.error(each, f"{doubt}. Add {alone.option(own)} if it does not, or {other} if it does")
    if not reaches:
        each.column = alone
        part.notes.append(f"{quoted(group)} is taken to end before column {each.head.letter}.")


def _reaches(each: Field, own: str, part: Part, sided: bool) -> bool | None:
    """Whether the other columns show that a group, which may be of one side, reaches this one. None if they do not."""
    position, changed = part.fields.index(each), each.name != own
    if any(
        other.name == each.name and other.head.parts[-1:] == each.head.parts[-1:] for other in part.fields[:position]
    ):
        return False if changed else None  # the group has this heading already
    kin = [other for other in part.holding(own, *WHOLES.get(own, ())) if other is not each]
    if changed and sided and (kin or own == "sardine_biomass"):
        return True
    later = any(other.tags & REGIONS for other in part.fields[position + 1 :] if len(other.head.parts) > 1)
    return False if sided and len({other.name for other in part.holding(*_SARDINE)}) > 1 and not later else None


def _drop_needless(part: Part) -> None:
    """Leave unread both south and east beside a total, and a mean of west and east."""
    for whole, sides in WHOLES.items():
        eastern, totals = part.holding(sides[1]), part.holding(whole)
        means = [each for each in totals if "central" in each.tags and not each.tags & (SUBJECTS | words.MONTHS)]
        if totals and len(eastern) > 1:
            needless = eastern
        elif means and eastern and part.holding(sides[0]) and len(means[0].head.parts) == 1:
            needless = means
        else:
            continue
        for each in needless:
            each.column = None


def _leave_spare_parts(parts: Sequence[Part]) -> None:
    """Leave unread a regional column that nothing needs, so that a fault in it stops nothing."""
    part, spare = parts[0], parts[0].headings.spare
    for whole, sides in WHOLES.items() if len(parts) == 1 else ():
        if any(not any(map(is_blank, total.cells)) for total in part.holding(whole)):
            for each in part.holding(*spare.intersection(sides)):
                if sides[0] in spare or not all(map(is_value, each.filled)):
                    each.column = None


def _check_third_part(each: Field, part: Part) -> None:
    """Beside west and east, another biomass may be their total or a third part of it."""
    present = {column.quantity.name for column in part.siblings}
    summed = [whole for whole, sides in WHOLES.items() if present >= set(sides) and whole not in present]
    if summed and each.has_numbers and (near := part.headings.near(each.head, present)) and near[0] in summed:
        raise part.error(each, mistaken(part, each, near[0]))


def _headed(each: Field, part: Part) -> frozenset[str]:
    if each.column:
        return each.column.tags
    return each.tags if part.headings.name(each.head) else each.tags & SPECIES


def _check_subject(each: Field, part: Part, headed: frozenset[str]) -> None:
    """Refuse a column that a known phrase gives to another species, region or survey than the `headed` ones."""
    column, name = each.column, each.name
    if not column or column.chosen or not column.tags & SPECIES or column.quantity.unit not in (MASS, NUMBERS):
        return
    for text in part.texts:
        if text.kind in ("lone", "label", "elsewhere") or not text.reaches(column, part.siblings):
            continue
        pointed = bool(text.mark and text.mark & (words.marks(column.heading) | each.marks))
        if _other_species(text, headed) or _other_side(text, column, headed):
            meant = IGNORE
        elif name in WHOLES and _only_a_part(text, column, headed, pointed):
            meant = WHOLES[name][0] if "west" in text.says else IGNORE
        elif name in WHOLES and _other_survey(text, column, part):
            meant = IGNORE
        else:
            continue
        what = f"{name}, the total of the November survey" if name in WHOLES else name
        remedy = f"Add {column.option(name)} if it is, or {column.option(meant)} if not"
        raise part.error(each, f"{text}, so this may not be {what}. {remedy}")


def _of_a_survey(text: Text) -> bool:
    """Whether a title says what was surveyed, unlike the name of a firm. It can contradict even a complete heading."""
    return text.heads and bool(text.known or text.said.tags & {"biomass", "survey", "value", "recruits"})


def _other_species(text: Text, headed: frozenset[str]) -> bool:
    species = text.said.tags & SPECIES
    return bool(species) and not species & headed and _of_a_survey(text)


def _sides(text: Text) -> frozenset[str]:
    """The side that a text names in a known phrase, unless it names both."""
    return frozenset() if {"west"} < text.said.tags & SIDES else text.says & text.said.tags & SIDES


def _other_side(text: Text, column: Column, headed: frozenset[str]) -> bool:
    opposite = _sides(text) and column.tags & SIDES and ("west" in text.says) != ("west" in column.tags)
    return bool(opposite) and _of_a_survey(text) and "total" not in text.said.tags and not {"west"} < headed & SIDES


def _only_a_part(text: Text, column: Column, headed: frozenset[str], pointed: bool) -> bool:
    tags = text.said.tags
    other_measure = tags & MEASURES and "biomass" not in tags
    other_species = tags & SPECIES and not tags & SPECIES & column.tags
    if not _sides(text) or other_measure or other_species:
        return False
    if pointed or "only" in tags:
        return True
    # It may speak of the whole, or of another column.
    if "total" in tags or "west" in headed or (headed & SIDES and "west" not in tags):
        return False
    if "total" in column.tags:
        return text.known or _of_a_survey(text) or bool(text.heads and tags & SPECIES)
    return text.known or text.heads or bool(text.kind == "footnote" and tags & {"biomass", "value"})


def _other_survey(text: Text, column: Column, part: Part) -> bool:
    in_may = any(each.quantity.name in survey_years.IN_MAY for each in part.siblings)
    return text.heads and "other_biomass" in text.says and "november" not in text.said.tags | column.tags and not in_may


def _complete_parts(sheet: Sheet, whole: str, *, strict: bool) -> None:
    """Work out a total from its two parts, or the west from the total and the east, where it is blank."""
    names = (whole, *WHOLES[whole])
    total, west, east = (sheet.values.get(name, np.full(len(sheet), np.nan)) for name in names)
    slack = 0.02 * total + 1  # rounding
    for row in np.flatnonzero((np.abs(west + east - total) > slack) | (east > total))[:3].tolist():
        beside = "" if math.isnan(west[row]) else f" and {west[row]:g} kt in the west"
        error = sheet.error(f"{east[row]:g} kt{beside} do not add up to the total of {total[row]:g} kt", names[2], row)
        if strict:
            raise error
        sheet.notes.append(f"Warning: {error} The total is used.")
    for name, given, worked, how in (
        (names[0], total, west + east, "west plus east"),
        (names[1], west, np.where(east <= total, total - east, np.nan), "the total less the east"),
    ):
        if (filled := np.isnan(given) & ~np.isnan(worked)).any():
            sheet.values[name] = np.where(filled, np.round(worked, 9), given)
            sheet.notes.append(f"Where it is not given, {name} is {how}.")
