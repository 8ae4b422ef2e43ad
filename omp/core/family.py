"""A fishery, declared once. Code outside a family's own folders learns all that it knows of one from this record."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from fnmatch import fnmatchcase
from functools import cached_property
from importlib import import_module
from typing import Any

from omp.core.observables import Monitoring, Observable
from omp.core.panels import Panel, Stress
from omp.core.quantities import INDEX, Quantity, Variable
from omp.errors import InputError, unknown

#: The families that a file can name. Each is the ``FAMILY`` of its folder in ``omp.families``.
SHIPPED = ("pelagic", "hake", "stock")
#: The family of a rule that suits every model.
ANY = "any"

RECONSTRUCTED = "The operating models are reconstructions, not the authors' own."

#: Names of statistics, or a function that chooses them for a run.
Choice = Sequence[str] | Callable[[Any], Sequence[str]]


def _quantities(given: Any) -> bool:
    return isinstance(given, Sequence) and bool(given) and all(isinstance(each, Quantity) for each in given)


def _statistics(given: Any) -> bool:
    if isinstance(given, Mapping):
        return all(hasattr(each, "summary") for each in given.values())
    return all(hasattr(each, "about") for each in given)


#: How to tell that a part of a declaration is of the right kind. The classes themselves lie in folders above this one.
_PARTS: dict[str, tuple[Callable[[Any], bool], str]] = {
    "parameters": (lambda x: isinstance(x, type) and hasattr(x, "can_change"), "a subclass of omp.ModelParameters"),
    "fishery": (lambda x: isinstance(x, type) and hasattr(x, "finish_year"), "a subclass of omp.Fishery"),
    "inputs": (_quantities, "a list of omp.Quantity"),
    "limits": (_quantities, "a list of omp.Quantity"),
    "statistics": (_statistics, "a list of results of omp.statistic"),
    "observables": (lambda x: isinstance(x, Mapping) or callable(x), "a dictionary of omp.Observable, by input"),
}


@dataclass(frozen=True)
class Stage:
    """A time of year: what a rule is newly told, and the limits that it then sets."""

    name: str
    inputs: tuple[str, ...]
    limits: tuple[str, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Family:
    """A kind of fishery: its model, what is observed, what is set, and how performance is judged.

    ``omp.model(family)`` is its model, and ``omp.procedure(family, LIMIT=function)`` a rule for it.
    """

    name: str
    #: The record of a model's parameters, a subclass of ``omp.ModelParameters``.
    parameters: type[Any]
    #: The subclass of ``omp.Fishery`` that the loop drives.
    fishery: type[Any]
    #: What a user supplies for advice, as columns, keywords or flags. A name such as ``cpue*`` stands for many.
    inputs: Sequence[Quantity]
    #: What a rule may set, in the order in which advice lists them. One with a default is not a catch.
    limits: Sequence[Quantity]
    #: For each input that looks back, the name that it had a year earlier.
    carry: Mapping[str, str] = field(default_factory=dict)
    #: By default there is one, with every input and limit.
    stages: Sequence[Stage] = ()
    #: Results of ``omp.statistic``, or definitions by name.
    statistics: Iterable[Any] = ()
    #: The few statistics by which candidates are first compared. By default, all of them.
    headline: Choice = ()
    #: By input. Where models differ in what they observe, a function of a model's parameters gives them.
    observables: Mapping[str, Observable] | Callable[[Any], Mapping[str, Observable]] = field(default_factory=dict)
    #: Optional parts of the comparison report.
    panels: Sequence[Panel] = ()
    stresses: Sequence[Stress] = ()

    _: KW_ONLY
    #: What is fished, in words.
    label: str = ""
    variables: Mapping[str, Variable] = field(default_factory=dict)
    #: For each limit that revises an earlier one, that one.
    revises: Mapping[str, str] = field(default_factory=dict)
    #: What a rule is not told when a survey is missed. By default, the first stage's inputs that are not carried.
    surveys: Sequence[str] = ()
    #: The statistics that a run reports unasked. By default, the headline.
    reported: Choice = ()
    #: Fewer still, for a table with many rows.
    brief: Sequence[str] = ()
    #: Functions that mark some of a run's replicates, or some years of each.
    subsets: Mapping[str, Callable[..., Any]] = field(default_factory=dict)
    #: How far tuning searches for each usual control parameter.
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    #: The control parameter that tuning moves for a statistic, where it is not the procedure's main one.
    levers: Mapping[str, str] = field(default_factory=dict)
    #: The statistic that each flag of ``omp tune`` stands for, such as ``catch``.
    targets: Mapping[str, str] = field(default_factory=dict)
    #: Targets that are a ratio: ``function(procedure, model)`` gives the statistic, its summary and the baseline.
    ratios: Mapping[str, Callable[[Any, Any], tuple[str, str, str]]] = field(default_factory=dict)
    #: ``review(run)`` gives the warnings that a finished run deserves.
    review: Callable[[Any], list[str]] | None = None
    #: ``settle(procedure, model)`` fills in the control parameters that follow from a model's data.
    settle: Callable[[Any, Any], Any] | None = None
    #: What should be said of its models beside any result.
    caveat: str = ""
    #: What this fishery alone needs of sheets, of advice, and of checks and updates. Most need nothing.
    conventions: Any = None
    advice: Any = None
    monitoring: Monitoring = field(default_factory=Monitoring)

    def __post_init__(self) -> None:
        if not isinstance(self.statistics, Mapping | str):
            object.__setattr__(self, "statistics", tuple(self.statistics))
        for part, (sound, wanted) in _PARTS.items():
            if not sound(getattr(self, part)):
                raise InputError(f"The {part} of the family {self.name} should be {wanted}.")
        if not self.stages:
            told = dict.fromkeys([*self.input_names, *self.carry])
            object.__setattr__(self, "stages", (Stage("The year", tuple(told), self.limit_names),))
        if not self.surveys:
            object.__setattr__(self, "surveys", tuple(name for name in self.stages[0].inputs if name not in self.carry))
        self._check_names()

    def _check_names(self) -> None:
        known = {*self.told, *self.limit_names}
        for name, source in self.carry.items():
            if name in self.limit_names:
                raise InputError(f"{name} is a limit, so nothing is carried into it. Write carry={{INPUT: '{name}'}}.")
            if source not in known:
                raise unknown(f"input or limit of {self.name} to carry:", source, known)
        for name in self.surveys:
            if name not in self.told:
                raise unknown(f"input of {self.name} among its surveys:", name, self.told)

    def __repr__(self) -> str:
        return f"<family {self.name}>"

    def __reduce_ex__(self, protocol: Any) -> Any:
        """A shipped family goes to another process by name, and any other by value."""
        if self.name in SHIPPED and self is declared(self.name):
            return declared, (self.name,)
        return super().__reduce_ex__(protocol)

    @property
    def input_names(self) -> tuple[str, ...]:
        """Return the names of the inputs."""
        return tuple(each.name for each in self.inputs)

    @cached_property
    def limit_names(self) -> tuple[str, ...]:
        """Return the names of the limits."""
        return tuple(each.name for each in self.limits)

    @property
    def told(self) -> tuple[str, ...]:
        """Return all that a rule can be told during a year."""
        return tuple(name for stage in self.stages for name in stage.inputs)

    @cached_property
    def later_inputs(self) -> tuple[str, ...]:
        """Return what is not yet known when the year's first limits are set."""
        return tuple(name for stage in self.stages[1:] for name in stage.inputs)

    def quantity(self, name: str) -> Quantity | None:
        """Return the input, or else the limit, of a name."""
        return next((each for each in (*self.inputs, *self.limits) if fnmatchcase(name, each.name)), None)

    @cached_property
    def defined(self) -> Mapping[str, Any]:
        """Return each statistic's definition by name."""
        if isinstance(self.statistics, Mapping):
            return self.statistics
        return {str(each): each.about for each in self.statistics}

    def variable(self, name: str) -> Variable:
        """Describe a variable. One that is not declared has the unit of the input or limit of its name, if any."""
        if name in self.variables:
            return self.variables[name]
        quantity = self.quantity(name)
        return Variable(quantity.unit.name if quantity and quantity.unit != INDEX else "")

    def observed(self, parameters: Any) -> Mapping[str, Observable]:
        """Return the observables of a model with these parameters."""
        return self.observables(parameters) if callable(self.observables) else self.observables

    def carried(self, last_year: Mapping[str, Any]) -> dict[str, Any]:
        """Return the inputs that follow from all that was known a year earlier."""
        return {name: last_year[source] for name, source in self.carry.items() if source in last_year}


def declared(family: Family | str) -> Family:
    """Return a family, given itself or the name of a shipped one."""
    if isinstance(family, Family):
        return family
    if family not in (*SHIPPED, ANY):
        raise unknown("family of models", family, SHIPPED)
    found: Family = import_module(f"omp.families.{family}").FAMILY
    return found
