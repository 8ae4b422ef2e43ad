"""What should be said beside advice: what each blank limit needs, and what may be amiss."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from omp.analysis.decisions import Batch, asked_for, decide, hooks, limits_of, placed
from omp.core.family import Family
from omp.errors import InputError
from omp.families.advice import Request
from omp.rules import fallback, procedures

MAX_NOTES = 8  # of one kind


def _where(request: Request, positions: Collection[int]) -> str:
    if len(request.cases) == 1 or np.array_equal(sorted(positions), request.shown):
        return ""
    names = [request.name(position) for position in sorted(positions)[:MAX_NOTES]]
    more = f" and {len(positions) - MAX_NOTES} more" if len(positions) > MAX_NOTES else ""
    return f"{', '.join(names)}{more}: "


def tacs(family: Family) -> set[str]:
    """Return the limits that advice is chiefly for: those that are revised in mid-year, or else all."""
    return {*family.revises, *family.revises.values()} or set(family.limit_names)


@dataclass
class _Cause:
    """Inputs that are first missed by one limit, and the other limits that wait for them all."""

    inputs: list[str]
    limits: list[str]
    #: Whether those limits wait for an earlier cause too.
    further: bool


@dataclass
class Needs:
    """Why limits are blank. A value that could not be carried is traced to what its own year lacked."""

    request: Request
    #: For each limit the inputs that it lacks, and for each input the rows that lack it.
    inputs: dict[str, dict[str, None]] = field(default_factory=lambda: defaultdict(dict))
    rows: dict[str, set[int]] = field(default_factory=lambda: defaultdict(set))
    #: The rows in which a limit is blank only because one of the year before is.
    knock_on: set[int] = field(default_factory=set)

    @classmethod
    def of(cls, request: Request, batches: list[Batch]) -> Needs:
        """Work back from the rows that were asked for. Raise the fault of an earlier year, if they rest on it."""
        needs, procedure, wanted = cls(request), request.procedure, set[str]()
        for batch in reversed(batches):
            missing = procedure.missing(batch.decided)
            if request.year not in (None, batch.decided.get("year")):
                missing = {limit: inputs for limit, inputs in missing.items() if limit in wanted}
            wanted = set().union(*(needs._add(batch, limit, inputs) for limit, inputs in missing.items()))
        return needs

    def _add(self, batch: Batch, limit: str, inputs: list[str]) -> set[str]:
        """Note what a limit lacks in its own rows, and return the limits of the year before that it lacks."""
        procedure, positions = self.request.procedure, batch.positions.tolist()
        carry = procedure.declared.carry if batch.last_year else {}
        own = [name for name in inputs if carry.get(name) not in procedure.steps]
        if self.request.year == batch.decided.get("year", 0) and set(own) - set(procedure.declared.later_inputs):
            own = inputs  # it could not be set whatever the earlier years held, so they are not looked into
        for name in own:
            if name in batch.decided["faults"]:
                raise placed(self.request, positions[0], batch.decided["faults"][name])
            self.inputs[limit][name] = None
            self.rows[name].update(positions)
        if not own:
            self.knock_on.update(positions)
        return {carry[name] for name in inputs if name not in own}

    def notes(self) -> Iterator[tuple[bool, str]]:
        """Name each input once, with the first limits that wait for it. Say whether it holds up a first TAC."""
        family = self.request.procedure.declared
        for cause in self._causes():
            by_rows = defaultdict(list)
            for name in cause.inputs:
                by_rows[frozenset(self.rows[name])].append(self._described(name))
            verb = "needs" if len(cause.limits) == 1 else "need"
            subject = f"{', '.join(cause.limits)} {'also ' if cause.further else ''}{verb}"
            pressing = bool(tacs(family).intersection(cause.limits) and set(cause.inputs) - set(family.later_inputs))
            for rows, names in by_rows.items():
                yield pressing, f"{_where(self.request, rows)}{subject} {', '.join(names)}."
        if self.request.procedure.record.when_missing == "refuse" and self._lacks_a_survey():
            yield True, fallback.HINT
        if self.knock_on:
            problem = "limits that rest on a blank one of the year before are blank too, unless that value is given."
            yield False, _where(self.request, self.knock_on) + problem

    def _lacks_a_survey(self) -> bool:
        """Whether one seems to have been missed. A sheet may well leave out a stock, and give the others."""
        surveys = set(self.request.procedure.declared.surveys)
        given = surveys & self.request.cases.values.keys()
        return not (given or surveys).isdisjoint(self.rows)

    def _causes(self) -> list[_Cause]:
        causes: list[_Cause] = []
        for limit in (name for name in self.request.procedure.rule.limits if name in self.inputs):
            lacking, told = self.inputs[limit], {name for cause in causes for name in cause.inputs}
            if fresh := [name for name in lacking if name not in told]:
                causes.append(_Cause(fresh, [limit], further=len(fresh) < len(lacking)))
            elif shared := [cause for cause in causes if set(cause.inputs) <= lacking.keys()]:
                shared[-1].limits.append(limit)
        return causes

    def _described(self, name: str) -> str:
        family = self.request.procedure.declared
        if self.request.chained and family.carry.get(name) in family.input_names:
            return f"{name} (or {family.carry[name]} in the row of the year before)"
        return name


def beyond_the_rule(request: Request, batches: list[Batch]) -> list[str]:
    """Warn of a previous limit that the rule could not have set. What a user's function could set is not known."""
    procedure, notes = request.procedure, []
    for batch in batches if not procedure.functions else ():
        known, carried = batch.decided, procedure.declared.carried(batch.last_year)
        if (last_year := known.get("year", 0) - 1) in procedure.fixed:
            continue
        for name, bounds in hooks(procedure).possible(vars(procedure.record_in(last_year)), known).items():
            if name not in known or known[name] is carried.get(name):
                continue
            values, least, most = map(batch.spread, (known[name], *bounds))
            notes += [
                f"Warning: {_where(request, [batch.positions[row]])}{name} is {values[row]:g}, but {procedure.label} "
                f"could only have set {least[row]:.4g} to {most[row]:.4g}. It is used as given."
                for row in np.flatnonzero((values < 0.99 * least) | (values > 1.01 * most))[:MAX_NOTES]  # if rounded
            ]
    return notes[:MAX_NOTES]


def of_the_working(request: Request, batches: list[Batch]) -> list[str]:
    """Give the rule's own remarks, such as the years that a slope used."""
    rows: dict[str, list[int]] = defaultdict(list)
    for batch in asked_for(request, batches):
        for topic, subjects in batch.trace.remarks.items() if batch.trace else ():
            rows[f"{topic}: {', '.join(dict.fromkeys(subjects))}."] += batch.positions.tolist()
    return [_where(request, positions) + text for text, positions in rows.items()]


def of_the_history(request: Request, batches: list[Batch]) -> list[str]:
    """Say how far back a rule could look, since a mean of three years takes one without complaint."""
    notes = []
    if failed := [batch for batch in batches if batch.decided["faults"]]:
        where, first = _where(request, [batch.positions[0] for batch in failed]), failed[0].decided["faults"]
        notes.append(f"{where}your rule gives no {', '.join(first)}. Ask for one of these years to see why.")
    if not request.procedure.looks_back or request.history is not None:
        return notes
    if not request.chained:
        return ["Your rule's history holds only the row itself. For earlier years, give a row for each, with its year."]
    return [*notes, f"Your rule's history starts in {request.name(0)}, so the first rows look back on fewer years."]


def of_the_other_reading(request: Request, limits: dict[str, NDArray[np.float64]]) -> list[str]:
    """Give both values of each limit on which the two readings of the document differ."""
    own = request.procedure.reading
    other = "printed" if own == "intended" else "intended"
    try:
        again = replace(request, procedure=procedures.procedure(request.procedure, reading=other))
        theirs = limits_of(again, asked_for(again, decide(again)))
    except InputError as error:
        return [f"The {other} reading cannot be computed for comparison. {error}"]
    differs = {name: np.abs(limits[name] - theirs[name]) > 1e-6 for name in limits}
    positions = np.flatnonzero(np.any(list(differs.values()), axis=0)).tolist()
    notes = [
        f"{_where(request, [position])}The readings differ. "
        + "; ".join(
            f"{name} is {limits[name][position]:.6g} as {own} and {theirs[name][position]:.6g} as {other}"
            for name in limits
            if differs[name][position]
        )
        + "."
        for position in positions[:MAX_NOTES]
    ]
    if len(positions) > MAX_NOTES:
        notes.append(f"The readings differ in {len(positions) - MAX_NOTES} more rows. Run the {other} one to see them.")
    return notes
