"""What a comparison is asked to do, and the statistics that it finds."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from os import PathLike
from string import ascii_uppercase
from typing import Any

import numpy as np
import pandas as pd

from omp import models
from omp.analysis.requirements import Requirement
from omp.core.family import ANY, Family
from omp.core.parallel import check_workers, run_all
from omp.errors import InputError
from omp.models import Model
from omp.rules import procedures
from omp.rules.procedures import Procedure
from omp.simulation import statistics
from omp.simulation.loop import check_options, paired, simulate
from omp.simulation.runs import Measured, Run, span, without_value
from omp.simulation.statistics import Statistic
from omp.simulation.statistics.estimates import Estimate
from omp.simulation.statistics.own import OwnStatistic

MAX_CANDIDATES = 12
MAX_MODELS = 24
#: With fewer replicates than this beyond a percentile, the error of a difference in it may be too small.
FEWEST_IN_TAIL = 10

#: What several models are called when a user pools them.
REFERENCE_SET = "Reference set"

#: The first and last years that the statistics cover, or None for the model's own.
Window = tuple[int, int] | None
#: By candidate's position, window and statistic. A statistic that does not apply has the reason in its place.
Findings = Mapping[tuple[int, Window, str], Measured | str]


@dataclass(frozen=True)
class Trial:
    """Candidates, models and statistics that have been checked against each other."""

    candidates: list[Procedure]
    #: By label, each model alone, or the members of an ensemble. The first is the main one.
    groups: dict[str, list[Model]]
    statistics: list[str]
    #: The few statistics that are shown for every model.
    headline: list[str]
    replicates: int
    seed: int
    jobs: int
    windows: Sequence[Window] = (None,)
    requirements: Sequence[Requirement] = ()
    #: Whether the models after the first are the family's stresses.
    stressed: bool = False

    @classmethod
    def of(
        cls,
        first: Any,
        more: Iterable[Any],
        on: Any,
        names: Any,
        replicates: int,
        seed: int,
        jobs: int,
        years: Any = None,
        require: Any = None,
    ) -> Trial:
        """Check the arguments of `omp.compare`, and try every pair on a few replicates so that a fault shows now."""
        check_options(replicates, seed)
        check_workers(jobs)
        candidates = _candidates([*_listed(first), *more])
        chosen, stresses = (_listed(on), []) if _listed(on) else _usual_models(candidates)
        asked = list(dict.fromkeys(statistics.listed(_listed(names))))
        trial = cls(candidates, _groups(chosen + stresses), asked, asked, replicates, seed, jobs, _windows(years))
        requirements = [*dict.fromkeys(Requirement.of(each, trial.family, asked) for each in _listed(require))]
        return replace(trial, requirements=requirements, stressed=bool(stresses))._tried()

    def _tried(self) -> Trial:
        """Refuse a statistic that applies to no run, and add the usual ones if none were asked for."""
        # A user's function may hold arrays of the run's size, so it waits for the run itself.
        plain = [replace(each, functions={}) for each in self.candidates]
        firsts = [members[0] for members in self.groups.values()]
        runs = [simulate(each, model, replicates=3, seed=self.seed) for model in firsts for each in plain]
        asked, required = self.statistics, [each.statistic for each in self.requirements]
        for name, window in product(asked + required, self.windows):
            if not isinstance(name, OwnStatistic):
                found = [_measure(_during(run, window), name) for run in runs]
                if all(isinstance(each, str) for each in found):
                    raise InputError(found[0])
        views = [_during(run, window) for window in self.windows for run in runs]
        headline = [*(asked or statistics.headline(views[0])), *required]
        on_main = [run for run in views if run.model is firsts[0]]
        usual = [] if asked else [name for run in on_main for name in statistics.defaults(run)]
        return replace(self, statistics=list(dict.fromkeys(headline + usual)), headline=list(dict.fromkeys(headline)))

    @property
    def models(self) -> list[Model]:
        """Every model, with each ensemble's members."""
        return [model for members in self.groups.values() for model in members]

    @property
    def main(self) -> str:
        """The label of the main model or ensemble."""
        return next(iter(self.groups))

    @property
    def family(self) -> Family:
        """The fishery."""
        return self.models[0].declared

    @property
    def letters(self) -> str:
        """The letter by which the report knows each candidate."""
        return ascii_uppercase[: len(self.candidates)]

    @property
    def fishing(self) -> dict[int, Procedure]:
        """The candidates by position, without the no-catch baseline, which would swamp the differences among them."""
        every = dict(enumerate(self.candidates))
        return {position: each for position, each in every.items() if each.family != ANY} or every

    def describe(self, name: str) -> Statistic:
        """Describe one of the statistics. The trial's own copy of its name carries a user's definition."""
        return statistics.describe(self.family, next((each for each in self.statistics if each == name), name))

    def run(self, candidate: Procedure, model: Model) -> Run:
        """Simulate a candidate."""
        return simulate(candidate, model, replicates=self.replicates, seed=self.seed)

    def runs(self, candidate: Procedure) -> list[Run]:
        """Simulate a candidate on the main model, or on each member of the main ensemble."""
        return [self.run(candidate, model) for model in self.groups[self.main]]

    def performance(self) -> pd.DataFrame:
        """Each statistic of each candidate on each model, with its paired difference from the first candidate's.

        An ensemble has rows for its members pooled, and then rows for each member.
        """
        tasks = [(model, len(members) > 1) for members in self.groups.values() for model in members]
        results = iter(run_all(self._on_model, tasks, jobs=self.jobs))
        frames, notes = list[pd.DataFrame](), list[str]()
        for label, members in self.groups.items():
            own, found, said = zip(*(next(results) for _ in members), strict=True)
            notes += [note for each in said for note in each]
            if len(members) == 1:
                frames += own
                continue
            whole = self._table(label, {key: _pooled([each[key] for each in found]) for key in found[0]})[0]
            same: Any = sum(np.sign(each["difference"]) == np.sign(whole["difference"]) for each in own)
            frames.append(whole.assign(members=len(members), same_sign=same.where(whole["difference"].notna())))
            frames += [each.assign(ensemble=label) for each in own]
        frame = pd.concat(frames, ignore_index=True)
        frame = frame.astype({name: "Int64" for name in ("members", "same_sign") if name in frame})
        frame.attrs["notes"] = [*dict.fromkeys(notes), *self._thin_tails()]
        return frame

    def _on_model(self, task: tuple[Model, bool]) -> tuple[pd.DataFrame, Findings, list[str]]:
        model, keep = task
        found, notes = dict[Any, Measured | str](), list[str]()
        for position, candidate in enumerate(self.candidates):
            run = self.run(candidate, model)
            notes += run.notes
            found |= {(position, w, n): _measure(_during(run, w), n) for w in self.windows for n in self.statistics}
            del run  # before the next is made
        table, more = self._table(model.label, found)
        return table, found if keep else {}, notes + more

    def _table(self, label: str, found: Findings) -> tuple[pd.DataFrame, list[str]]:
        rows, notes = [], []
        for window in self.windows:
            estimates = [
                {n: estimate(found[p, window, n]) for n in self.statistics} for p in range(len(self.candidates))
            ]
            for candidate, own in zip(self.candidates, estimates, strict=True):
                head = {"model": label, "procedure": candidate.label}
                rows += [
                    head | self._row(n, window, own[n], None if own is estimates[0] else estimates[0][n]) for n in own
                ]
                notes += without_value({name: each.note for name, each in own.items()}, f" under {candidate.label}")
        frame = pd.DataFrame(rows)
        return frame.astype({"passes": "boolean"} if self.requirements else {}), notes

    def _row(self, name: str, window: Window, own: Estimate, reference: Estimate | None) -> dict[str, Any]:
        about = self.describe(name)
        difference = Estimate(math.nan) if reference is None else own - reference
        row: dict[str, Any] = {"statistic": str(name), "label": about.label, "unit": about.unit}
        row |= {"summary": about.summary, "value": own.value, "standard_error": own.standard_error}
        row |= {"difference": difference.value, "difference_se": difference.standard_error}
        if window:
            row["years"] = written(window)
        if self.requirements:
            met = [each.met(own.value) for each in self.requirements if each.statistic == name]
            row["passes"] = all(met) if met else None
        return row

    def _thin_tails(self) -> Iterator[str]:
        summaries = {name: self.describe(name).summary for name in self.headline}
        tails = {n: 50 - abs(float(s[1:].rstrip("+")) - 50) for n, s in summaries.items() if s.startswith("p")}
        thin = {name: tail for name, tail in tails.items() if 0 < tail * self.replicates < 100 * FEWEST_IN_TAIL}
        if thin and len(self.candidates) > 1:
            yield (
                f"Fewer than {FEWEST_IN_TAIL} replicates lie beyond the percentile of {', '.join(thin)}, so the error "
                "of a difference may be too small. "
                f"Use at least {math.ceil(100 * FEWEST_IN_TAIL / min(thin.values()))}."
            )


def written(window: Window) -> str:
    """A window, as the column ``years`` gives it."""
    return "-".join(map(str, dict.fromkeys(window or ())))


def estimate(found: Measured | str) -> Estimate:
    """Summarise a statistic. It is NaN where it does not apply."""
    return Estimate(math.nan) if isinstance(found, str) else found.estimate()


def pooled(runs: Iterable[Run], statistic: str, window: Window = None) -> Measured | str:
    """A statistic over the runs of an ensemble's members, or why it does not apply."""
    return _pooled([_measure(_during(run, window), statistic) for run in runs])


def _during(run: Run, window: Window) -> Run:
    return run.during(*window) if window else run


def _measure(run: Run, statistic: str) -> Measured | str:
    """Or why it does not apply, as when a model lacks its variable."""
    try:
        return run._measured(statistic)
    except Exception as error:
        if isinstance(statistic, OwnStatistic):
            fault = error if isinstance(error, InputError) else f"It raised {type(error).__name__}: {error}."
            raise InputError(f"{statistic}, under {run.procedure.label} on {run.model.label}. {fault}") from error
        if not isinstance(error, InputError):
            raise
        return str(error)


def _pooled(found: Sequence[Measured | str]) -> Measured | str:
    """The members meet the same futures, so a replicate stays one unit: its members are stacked as its years are."""
    usable = [each for each in found if isinstance(each, Measured)]
    if len(usable) < len(found) or len(found) == 1:
        return next((each for each in found if isinstance(each, str)), found[0])
    event = None if any(each.event is None for each in usable) else tuple(each.event for each in usable)
    return usable[0]._replace(samples=np.vstack([each.samples for each in usable]), event=event)


def _listed(value: Any) -> list[Any]:
    if value is None:
        return []
    return [value] if isinstance(value, str | PathLike) or not isinstance(value, Iterable) else list(value)


def _windows(years: Any) -> list[Window]:
    """Read one window, as `run.estimate` takes it, or several. A range would be read as a window for each year."""
    if isinstance(years, range):
        raise InputError(f'years is {years!r}, but a window should read like "2019-2023" or (2019, 2023).')
    if isinstance(years, tuple) and len(years) == 2 and all(isinstance(each, int | np.integer) for each in years):
        return [span(years)]
    return [*dict.fromkeys(map(span, _listed(years)))] or [None]


def _candidates(given: list[Any]) -> list[Procedure]:
    if not 1 <= len(given) <= MAX_CANDIDATES:
        raise InputError(
            f"A comparison takes 1 to {MAX_CANDIDATES} procedures, not {len(given)}. For a grid, use sweep."
        )
    found = [procedures.procedure(each) for each in given]
    labels = _distinct(each.label for each in found)
    return [replace(each, label=label) for each, label in zip(found, labels, strict=True)]


def _distinct(labels: Iterable[str]) -> list[str]:
    """Number the labels that are repeated."""
    result: list[str] = []
    for first in labels:
        label, count = first, 1
        while label in result:
            count += 1
            label = f"{first} ({count})"
        result.append(label)
    return result


def _groups(given: list[Any]) -> dict[str, list[Model]]:
    """Give each model, and each set of them, a label of its own."""
    if len(given) > MAX_MODELS:
        raise InputError(f"A comparison takes up to {MAX_MODELS} models, not {len(given)}.")
    groups = [models.several(each) for each in given]
    _check_alike(groups)
    names = []
    for members in groups:
        if len(members) > 1:
            ensembles = {each.ensemble or REFERENCE_SET for each in members}
            names.append(ensembles.pop() if len(ensembles) == 1 else REFERENCE_SET)
        names += [each.label for each in members]
    labels, result = iter(_distinct(names)), {}
    for members in groups:
        whole = next(labels) if len(members) > 1 else ""
        labelled = [replace(each, label=next(labels)) for each in members]
        result[whole or labelled[0].label] = labelled
    return result


def _check_alike(groups: list[list[Model]]) -> None:
    if not all(groups):
        raise InputError("A reference set needs at least one model.")
    families = dict.fromkeys(each.declared.label or each.family for members in groups for each in members)
    if len(families) > 1:
        raise InputError(f"The models of one comparison must be of one fishery: {', or '.join(families)}.")
    for first, *others in groups:
        for other in others:
            if other.advice_years != first.advice_years:
                raise InputError(f"{first.label} and {other.label} cover different years, so they cannot be pooled.")


def _usual_models(candidates: list[Procedure]) -> tuple[list[Model], list[Model]]:
    """The model of the first candidate that fishes, with its document's others, and its stresses if there are none."""
    main = paired(next((each for each in candidates if each.family != ANY), candidates[0]), None)[1]
    shipped = (models.model(name) for name in models.names() if not name.endswith("-holdout"))
    if others := [each for each in shipped if each.document == main.document and each.key != main.key]:
        return [main, *others], []
    stressed = []
    for stress in main.declared.stresses:
        changes = {name: stress.factor * main.parameters[name] for name in stress.parameters}
        later = {main.advice_years.start: changes}
        stressed.append(models.model(main, label=f"Stress: {stress.label}", later=later))
    return [main], stressed
