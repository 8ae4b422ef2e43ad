"""What a comparison found, in two or three plain sentences."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

import pandas as pd

from omp.analysis.requirements import FAILS, TOO_CLOSE, Requirement
from omp.analysis.trial import Trial, written
from omp.core.quantities import PURE
from omp.display.comparison import tables
from omp.display.layout import number
from omp.simulation.loop import MAX_REPLICATES

#: With more rivals than this, their differences are counted and not named, and close calls are listed together.
_FEW = 3

#: A row of the statistics that a trial found.
Row = dict[Any, Any]


def summary(trial: Trial, performance: pd.DataFrame) -> list[str]:
    """Say who meets the requirements, how each candidate differs from the first, and whether that holds elsewhere."""
    sentences = [_requirements(trial, performance)] if trial.requirements else []
    reference, *rivals = (each.label for each in trial.candidates)
    if not rivals:
        return [*sentences, f"Only {_named(reference)} was run.", "Name a second procedure to see differences."]
    rows = tables.select(performance, trial.windows[0])
    differences: list[Row] = []
    for name in trial.headline:
        records = rows[(rows["model"] == trial.main) & (rows["statistic"] == name)].to_dict("records")
        differences += [row for row, clear in zip(records, tables.clear(records), strict=True) if clear]
    clauses, named = [], []
    for rival in rivals:
        own = [row for row in differences if row["procedure"] == rival]
        if not own:
            changes = ["differs by no more than chance or rounding"]
        elif len(rivals) > _FEW:
            merits = Counter(sorted(_merit(trial, row) or "different" for row in own))
            changes = [f"is {_and(f'{merit} in {count}' for merit, count in merits.items())} of the main statistics"]
        else:
            chosen = _in_turn(trial, own, 3 if len(rivals) == 1 else 2)
            named += chosen
            changes = [_change(trial, row) for row in chosen]
            if rest := len(own) - len(chosen):
                changes.append(f"differs in {rest} more of the main statistics")
        clauses.append(f"{_named(rival)} {_and(changes)}")
    years = f" in {written(trial.windows[0])}" if trial.windows[0] else ""
    sentences.append(f"Against {_named(reference)}, on {_named(trial.main)}{years}, {'; '.join(clauses)}.")
    return [*sentences, _elsewhere(trial, rows, named)]


def _named(label: str) -> str:
    """Quote a label that could be taken for part of a list."""
    return f"“{label}”" if re.search(r"[,;]| and ", label) else label


def _and(parts: Iterable[str]) -> str:
    *first, last = parts
    return f"{', '.join(first)} and {last}" if first else last


def _merit(trial: Trial, row: Row) -> str:
    return tables.merit(row["difference"], trial.describe(row["statistic"]).better)


def _in_turn(trial: Trial, rows: list[Row], count: int) -> list[Row]:
    """Choose gains and losses in turn, so that no gain is named without its price."""
    merits = [_merit(trial, row) for row in rows]
    turns = sorted(range(len(rows)), key=lambda n: (not merits[n], merits[:n].count(merits[n])))
    return [rows[n] for n in sorted(turns[:count])]


def _change(trial: Trial, row: Row) -> str:
    unit = "" if row["unit"] in ("", *PURE) else f" {row['unit']}"
    verb = "raises" if row["difference"] > 0 else "lowers"
    text = f"{verb} “{row['label']}” by {number(abs(row['difference']), figures=2)}{unit}"
    return f"{text} ({merit})" if (merit := _merit(trial, row)) else text


def _requirements(trial: Trial, performance: pd.DataFrame) -> str:
    """An ensemble is judged as a whole, and not member by member. One clear failure settles a candidate."""
    judged = performance[performance["model"].isin(trial.groups)]
    passing, clauses, undecided = [], [], {}
    for candidate in trial.candidates:
        rows = judged[judged["procedure"] == candidate.label].to_dict("records")
        if failed := _with_verdict(trial, rows, FAILS):
            clauses.append(f"{_named(candidate.label)} fails {_cases(failed)}")
        elif close := _with_verdict(trial, rows, TOO_CLOSE):
            undecided[_named(candidate.label)] = close
        else:
            passing.append(_named(candidate.label))
    if len(undecided) > _FEW:
        clauses.append(f"{_and(undecided)} are {TOO_CLOSE}, {_settling(trial, *undecided.values())}")
    else:
        for name, close in undecided.items():
            clauses.append(f"{name} is {TOO_CLOSE} on {_cases(close)}, {_settling(trial, close)}")
    if passing:
        what = str(trial.requirements[0]) if len(trial.requirements) == 1 else "every requirement"
        where = " on every model" if len(trial.groups) > 1 else ""
        clauses.insert(0, f"{_and(passing)} {'passes' if len(passing) == 1 else 'pass'} {what}{where}")
    return "; ".join(clauses) + "."


def _with_verdict(trial: Trial, rows: list[Row], verdict: str) -> dict[Requirement, list[Row]]:
    found: dict[Requirement, list[Row]] = {}
    for each in trial.requirements:
        for row in rows:
            if row["statistic"] == each.statistic and each.verdict(row["value"], row["standard_error"]) == verdict:
                found.setdefault(each, []).append(row)
    return found


def _cases(found: dict[Requirement, list[Row]]) -> str:
    """Each requirement, with the first value that earned the verdict and a count of the others."""
    texts = []
    for requirement, (row, *others) in found.items():
        years = f" in {row['years']}" if "years" in row else ""
        more = f", and in {len(others)} more" if others else ""
        texts.append(f"{requirement} ({tables.beside(row, requirement)} on {_named(row['model'])}{years}{more})")
    return _and(texts)


def _settling(trial: Trial, *cases: dict[Requirement, list[Row]]) -> str:
    needed = max(
        requirement.replicates_needed(row["value"], row["standard_error"], trial.replicates)
        for close in cases
        for requirement, rows in close.items()
        for row in rows
    )
    if needed > MAX_REPLICATES:
        return f"and even {MAX_REPLICATES} replicates may not settle it"
    step = 10 ** max(len(str(int(needed))) - 2, 0)
    return f"and about {math.ceil(needed / step) * step} replicates would settle it if the gap stays as it is"


def _elsewhere(trial: Trial, rows: pd.DataFrame, named: list[Row]) -> str:
    """Count the members of each ensemble, and the other models, in which the differences just named keep their sign."""
    if len(trial.models) == 1:
        return "Only one model was run, so nothing here shows whether that holds in another."
    if not named:
        signs = ", and the number of members in which it keeps its sign" if "same_sign" in rows else ""
        return f"The tables give each difference on the other models{signs}."
    differences = rows.set_index(["model", "procedure", "statistic"])["difference"]

    def kept(labels: list[str]) -> list[int]:
        """For each difference, the number of these models in which it keeps its sign."""
        return [
            sum(differences[label, row["procedure"], row["statistic"]] * row["difference"] > 0 for label in labels)
            for row in named
        ]

    sets, sentences = _sets(trial), []
    if clauses := [_counted(kept(labels), len(labels), what) for what, labels in sets.items() if len(labels) > 1]:
        subject = "This difference keeps its sign" if len(named) == 1 else "These differences keep their signs"
        sentences.append(f"{subject} {', and '.join(clauses)}.")
    for labels in sets.values():
        if len(labels) == 1:
            sentences.append(f"On {_named(labels[0])}, {_share(sum(kept(labels)), len(named))}.")
    return " ".join(sentences)


def _sets(trial: Trial) -> dict[str, list[str]]:
    """The labels of each ensemble's members, and then of the single models besides the main one."""
    sets, others = {}, []
    for label, members in trial.groups.items():
        if len(members) > 1:
            sets[f"members of {_named(label)}"] = [each.label for each in members]
        elif label != trial.main:
            others.append(label)
    return sets | {"other models": others}


def _counted(counts: list[int], size: int, what: str) -> str:
    if min(counts) == size:
        return f"in all {size} {what}" if size > 2 else f"in both {what}"
    order = ", in that order" if len(counts) > 1 else ""
    return f"in {_and(map(str, counts))} of the {size} {what}{order}"


def _share(kept: int, named: int) -> str:
    if named == 1:
        return "the difference keeps its sign" if kept else "the difference does not keep its sign"
    return f"{kept or 'none'} of the {named} differences named {'keep' if kept > 1 else 'keeps'} the same sign"
