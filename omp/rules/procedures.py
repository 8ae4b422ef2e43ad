"""A management procedure: a rule, with values for its control parameters."""

import math
import warnings
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from omp.core.definitions import Kind, changed_details, split
from omp.core.family import Family
from omp.core.records import validated
from omp.errors import InputError, unknown
from omp.rules import binding, custom, fallback, schedules
from omp.rules.base import Parameters, Rule, Step, Trace
from omp.rules.calling import UserStep, published

#: The module that holds each `RULE`, by the name that a procedure's file gives it.
RULES = {
    "omp08": "omp08",
    "omp14": "omp14",
    "omp18": "omp18",
    "omp18_interim": "omp18.interim",
    "hake": "hake.trend",
    "hake_target": "hake.target",
    "hake_2006": "hake.omp2006",
    "stock_constant": "stock.constant",
    "stock_slope": "stock.slope",
    "stock_target": "stock.target",
    "stock_share": "stock.share",
    "no_catch": "no_catch",
}
FILES = Kind(
    "procedure",
    keys={"rule": str, "model": str, "warning": str, "reading": str, "tune": str, "fixed": dict, "schedule": dict},
    details=frozenset({"symbol", "unit", "source", "note"}),
)


@dataclass(frozen=True, eq=False, repr=False)
class Procedure:
    """A rule and its control parameters. Make one with :func:`procedure`."""

    name: str
    label: str
    document: str
    #: The operating model that it is simulated on, unless another is asked for.
    model: str | Family
    rule: Rule
    #: The checked values, as the steps receive them.
    record: Parameters
    details: Mapping[str, Mapping[str, Any]]
    warning: str = ""
    #: The parameter that tuning moves, unless another is asked for.
    tune: str = ""
    functions: Mapping[str, binding.Recorded] = field(default_factory=dict)
    fixed: Mapping[int, Mapping[str, float]] = field(default_factory=dict)
    #: Whether the user's functions are tested for taking each case by itself.
    check_cases: bool = True
    #: The control parameters that change with the year. In ``record``, each has its first value.
    schedule: schedules.Schedule = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<procedure {self.name}: {self.label}>"

    @property
    def family(self) -> str:
        """Return the name of the fishery that the rule is for, or "any"."""
        return self.declared.name

    @property
    def declared(self) -> Family:
        """Return the declaration of that fishery."""
        return self.rule.declared

    @property
    def reading(self) -> str:
        """Return the reading of the document: intended or printed."""
        return self.record.reading

    @property
    def parameters(self) -> dict[str, Any]:
        """Return a copy of the control parameters."""
        values = {name: value for name, value in vars(self.record).items() if name != "reading"}
        return {name: values[name] for name in self.details if name in values} | values

    @property
    def key(self) -> Hashable:
        """Return a value that is equal for procedures that give the same limits."""
        settings = repr([vars(self.record), self.fixed, self.schedule])
        return tuple(self.rule.steps.items()), tuple(self.functions.items()), settings

    def record_in(self, year: Any) -> Parameters:
        """Return the control parameters of a year."""
        if not self.schedule:
            return self.record
        if year is None or np.ndim(year):
            raise InputError(f"{next(iter(self.schedule))} has a schedule, so the limits need one year to be for.")
        return self.record.model_copy(update=schedules.values_in(year, self.schedule, vars(self.record)))

    @cached_property
    def steps(self) -> dict[str, Step]:
        """Return the rule's steps, with the user's own in place."""
        return custom.steps_with(self.rule, self.functions, self.parameters, self.check_cases)

    @cached_property
    def looks_back(self) -> set[str]:
        """Return the names in the ``history`` of the user's functions. There are none unless one asks for it."""
        return {name for step in self.steps.values() if isinstance(step, UserStep) for name in step.history}

    def decide(self, known: Mapping[str, Any], trace: Trace | None = None) -> dict[str, Any]:
        """Return ``known`` with every step added that it allows. A value that is already there is kept.

        Where years follow one another, ``known["history"]`` should be one `Past` throughout.
        """
        record = self.record_in(known.get("year"))
        if trace:
            for name in self.schedule:
                trace.value("Schedule", f"{name} in {known['year']}", getattr(record, name))
        result = {**record.visible(known), **self._fixed_in(known.get("year"), trace)}
        if record.when_missing != "refuse" and "missed" not in known:
            result = fallback.bridged(self.declared, record, result, trace)
        if record.when_missing == "hold":
            order = self._order(frozenset([*result, *self.declared.surveys]))
            custom.work_through(self.rule, self._held_steps, order, record, result, trace)
        elif self.functions or "withheld" in known:
            custom.work_through(self.rule, self.steps, self._order(frozenset(result)), record, result, trace)
        else:
            steps = self.steps
            for name in self._order(frozenset(result)):
                result[name] = steps[name](record, result, trace)
        if trace and self.rule.renumber:
            trace.renumber(self.rule.renumber)
        return result

    def _fixed_in(self, year: Any, trace: Trace | None) -> dict[str, float]:
        if not self.fixed or np.ndim(year) or year not in self.fixed:
            return {}
        limits = custom.with_earlier_stages(self.declared, self.fixed[year])
        if trace:
            for limit in limits:
                trace.bound(limit, [], default="fixed for this year")
        return limits | {published(name): value for name, value in limits.items() if published(name) in self.steps}

    @cached_property
    def _held_steps(self) -> dict[str, Step]:
        return {name: fallback.Held.around(name, step, self.declared) for name, step in self.steps.items()}

    def missing(self, known: Mapping[str, Any]) -> dict[str, list[str]]:
        """Return the inputs that each limit still lacks."""
        needed = {name for step in self.steps.values() for name in step.needs}
        order = list(dict.fromkeys([*self.rule.inputs, *sorted(needed)]))
        lacking = {
            limit: sorted(custom.requirements(self.steps, limit, known) - set(self.steps), key=order.index)
            or known.get("lacking", {}).get(limit, [])
            for limit in self.rule.limits
            if limit not in known
        }
        return {limit: inputs for limit, inputs in lacking.items() if inputs}

    @cached_property
    def _orders(self) -> dict[frozenset[str], list[str]]:
        return {}

    def _order(self, known: frozenset[str]) -> list[str]:
        """List the steps that can run, each after every step that it can use."""
        if known not in self._orders:
            order: list[str] = []

            def reach(name: str, trail: tuple[str, ...]) -> bool:
                if name in known or name in order:
                    return True
                if name not in self.steps or name in trail:
                    return False
                if not all(reach(need, (*trail, name)) for need in self.steps[name].needs):
                    return False
                for wish in self.steps[name].optional:
                    reach(wish, (*trail, name))
                order.append(name)
                return True

            for name in self.steps:
                reach(name, ())
            self._orders[known] = order
        return self._orders[known]

    def stacked(self, changes: Mapping[str, Sequence[float]]) -> "Procedure":
        """Return many candidates as one, each changed parameter a column. The caller checks the values."""
        columns = {name: np.asarray(values, dtype=float)[:, None] for name, values in changes.items()}
        return replace(self, record=self.record.model_copy(update=columns))


ProcedureLike = Procedure | str | PathLike[str]


def names() -> list[str]:
    """List the shipped procedures."""
    return FILES.names()


def procedure(
    base: ProcedureLike | Family,
    /,
    *,
    label: str | None = None,
    reading: str | None = None,
    fixed: Mapping[int, Mapping[str, float]] | None = None,
    schedule: schedules.Schedule | None = None,
    check_cases: bool | None = None,
    **changes: Any,
) -> Procedure:
    """Return a procedure, with any changes to it.

    ``base`` is a name such as ``"omp18"``, the path of a TOML file, another procedure, or a family, which starts
    with no catch. A change is a control parameter with its new value, or a limit with a function that replaces that
    part of the rule. The function's arguments name the observations that it needs, and those with numbers for
    defaults are its control parameters.
    It may also ask for ``history``, which maps each input and limit to an array of years by cases, and for
    ``base_limit``, the limit by the published equations. Every run starts from a copy of it, as it is now.
    ``check_cases=False`` switches off the test that it takes each case by itself.
    ``fixed`` sets limits for given years, as in ``{2019: {"sardine_tac": 12}}``. ``schedule`` gives control parameters
    by year, as in ``{"beta": {2019: 0.1, 2024: 0.15}}``: linear between those years, and level before and after.

    >>> procedure("omp18", beta=0.15).parameters["beta"]
    0.15
    """
    result = _found(base)
    if changes or reading is not None or schedule is not None:
        reading = result.reading if reading is None else reading
        result = _changed(result, changes, reading, {} if schedule is None else schedule)
    if check_cases is not None:
        result = replace(result, check_cases=bool(check_cases))
    if fixed:
        result = replace(result, fixed=_merged(result.fixed, custom.checked_fixed(result.rule, fixed)))
    return result if label is None else replace(result, label=str(label))


def _found(base: ProcedureLike | Family) -> Procedure:
    if isinstance(base, Procedure):
        return base
    if isinstance(base, Family):
        from omp.rules import no_catch

        return Procedure(base.name, base.label or base.name, "", base, no_catch.rule(base), Parameters(), {})
    return _load(FILES.locate(base))


def _merged(old: Mapping[Any, Mapping[Any, float]], new: Mapping[Any, Mapping[Any, float]]) -> dict[Any, Any]:
    return {key: dict(sorted({**old.get(key, {}), **new.get(key, {})}.items())) for key in sorted({*old, *new})}


def _record(base: Procedure, values: Mapping[str, Any], reading: str, schedule: schedules.Schedule) -> Parameters:
    """Check the control parameters in every year of their schedule, and return those of the first."""
    fields = base.rule.parameters.model_fields

    def checked(values: Mapping[str, Any], owner: str) -> Parameters:
        own = {name: value for name, value in values.items() if name in fields}
        extra = {name: _number(name, value) for name, value in values.items() if name not in fields}
        return validated(base.rule.parameters, own | {"reading": reading}, owner).model_copy(update=extra)

    if not schedule:
        return checked(values, base.name)
    first, *_ = (
        checked({**values, **schedules.values_in(year, schedule, values)}, f"{base.name} in {year}")
        for year in schedules.span(schedule)
    )
    return first


def _changed(base: Procedure, changes: Mapping[str, Any], reading: str, by_year: Any) -> Procedure:
    functions = binding.recorded({name: change for name, change in changes.items() if callable(change)})
    numbers = {name: change for name, change in changes.items() if name not in functions}
    defaults, overruled = custom.defaults(base.rule, base.parameters, base.functions, functions, numbers)
    values = base.parameters | defaults
    for name in numbers:
        if name not in values:
            raise unknown(f"parameter of {base.name}:", name, values)
    added = schedules.checked(by_year, values, numbers, base.name)
    given = [name for name in (*overruled, *numbers) if name not in added]
    schedule = _merged({name: points for name, points in base.schedule.items() if name not in given}, added)
    record = _record(base, values | numbers, reading, schedule)

    moved = _described(base, record, given, {name: schedule[name] for name in added})
    notes = [*(f"own {limit}" for limit in functions), *filter(None, moved.values())]
    if reading != base.reading:
        notes.append(f"{reading} reading")
    details = changed_details(base.details, moved)
    for name, points in schedule.items():
        details[name] = details.get(name, {}) | {"note": f"By year: {schedules.described(name, points)}"}
    result = replace(
        base,
        label=f"{base.label} ({', '.join(notes)})" if notes else base.label,
        record=record,
        details=details,
        functions={**base.functions, **functions},
        schedule=schedule,
    )
    _check_functions(base, result, functions)
    return result


def _described(base: Procedure, record: Parameters, given: list[str], added: schedules.Schedule) -> dict[str, str]:
    """What the label should say of each parameter that changes."""
    notes, before = {}, base.parameters
    for name in given:
        value = getattr(record, name)
        if name in base.schedule:
            notes[name] = f"now {name} = {_shown(value)} in every year"
        elif value != before.get(name):
            notes[name] = f"{name} = {_shown(value)}"
    for name, points in added.items():
        note = schedules.described(name, points)
        notes[name] = "" if note in base.label else note  # a saved tuning's label has it already
    return notes


def _check_functions(base: Procedure, result: Procedure, new: Collection[str]) -> None:
    """Report a fault in a user's function now, and not in the middle of a run."""
    for limit in result.functions:
        amends = getattr(result.steps[limit], "amends", False)
        if amends and limit in new and limit in base.functions and not getattr(base.steps[limit], "amends", False):
            warnings.warn(f"base_limit is the published {limit}. Your earlier rule for it is dropped.", stacklevel=4)


def _shown(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def _number(name: str, value: Any) -> float:
    try:
        if math.isfinite(number := float(value)):
            return number
    except (TypeError, ValueError):
        pass
    raise InputError(f"Parameter {name} is {value!r}, but it should be a number.")


def _load(path: Path) -> Procedure:
    file = FILES.read(path)
    shipped = path.parent == FILES.folder
    if "rule" not in file:
        raise InputError(f'{path} needs a procedure to start from, such as base = "omp18".')
    rule = _rule(file["rule"])
    values, details = split(file["parameters"])
    owner = path.stem if shipped else str(path)
    fields = rule.parameters.model_fields
    described = {
        name: {"source": "ours", "note": each.description} for name, each in fields.items() if each.description
    }
    loaded = Procedure(
        name=path.stem,
        label=file.get("label", path.stem),
        document=file.get("document", ""),
        model=file.get("model", ""),
        rule=rule,
        record=validated(rule.parameters, values | {"reading": file.get("reading", "intended")}, owner),
        details=details | {name: about for name, about in described.items() if name not in details},
        warning=file.get("warning", ""),
        tune=file.get("tune", ""),
        fixed=custom.checked_fixed(rule, file.get("fixed", {})),
    )
    schedule = {name: points for name, points in file.get("schedule", {}).items() if _still_scheduled(name, path)}
    return procedure(loaded, schedule=schedule or None)


def _still_scheduled(name: str, path: Path) -> bool:
    """A file's plain value replaces the schedule of its base."""
    own = FILES.read_own(path)
    if name in own["parameters"] and name in own.get("schedule", {}):
        raise InputError(f"{path}: {name} is given both a value and a schedule. Keep one.")
    if name in own["parameters"] or name in own.get("schedule", {}):
        return name not in own["parameters"]
    return _still_scheduled(name, FILES.locate(own["base"], path.parent))


def _rule(name: str) -> Rule:
    if name not in RULES:
        raise unknown("rule", name, RULES)
    rule: Rule = import_module(f"omp.rules.{RULES[name]}").RULE
    return rule
