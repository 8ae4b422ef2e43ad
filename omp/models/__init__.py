"""Operating models: simulated fisheries, each a family of equations with a file of parameter values.

They may import `rules` and what lies below it.
"""

import warnings
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

from omp.core.definitions import changed_details, split
from omp.core.family import SHIPPED, Family, declared
from omp.core.observables import Observable
from omp.core.records import validated
from omp.errors import InputError, unknown
from omp.models.base import Fishery, Noise
from omp.models.files import ENSEMBLES, real_years
from omp.models.files import FILES as FILES
from omp.models.replay import RealYears, fingerprint


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """An operating model. Make one with :func:`model`."""

    name: str
    label: str
    document: str
    #: The declaration of its family.
    declared: Family
    record: Any
    details: Mapping[str, Mapping[str, Any]]
    path: Path
    #: For a year, the parameters that change from that year on.
    later: Mapping[int, Mapping[str, Any]] = field(default_factory=dict)
    #: The ensemble of which it is a member, if any.
    ensemble: str = ""
    #: The real years that `omp.update` has taken in, if any.
    real: RealYears | None = None

    def __repr__(self) -> str:
        return f"<model {self.name}: {self.label}>"

    @property
    def family(self) -> str:
        """Return the name of its family."""
        return self.declared.name

    @property
    def parameters(self) -> dict[str, Any]:
        """Return a copy of the parameters, those that the file gives first. One that is not set is None."""
        values: dict[str, Any] = vars(self.record) | {"missed_surveys": self.record.missed_surveys or None}
        return {name: values[name] for name in self.details} | values

    @property
    def fitted(self) -> list[str]:
        """List the parameters whose values come from calibration."""
        return [name for name, details in self.details.items() if "prior" in details]

    @property
    def observables(self) -> Mapping[str, Observable]:
        """Return what can be compared with the real fishery, by input."""
        return self.declared.observed(self.record)

    @property
    def advice_years(self) -> range:
        """Return the years whose limits a procedure sets."""
        years: range = self.record.advice_years
        return years[len(self.real.limits) :] if self.real else years

    @property
    def key(self) -> Hashable:
        """Return a value that is equal for models that behave alike."""
        return self.declared, repr(vars(self.record)), repr(self.later), self.real and self.real.key

    def fishery(self, noise: Noise) -> Fishery:
        """Return the fishery as it stands when a procedure takes over."""
        if self.real:
            return self.real.fishery(self.declared, self.record, noise, _records(self))
        started: Fishery = self.declared.fishery(self.record, noise, _records(self))
        return started


ModelLike = Model | Family | str | PathLike[str]


def names() -> list[str]:
    """List the shipped models."""
    return FILES.names()


def ensembles() -> list[str]:
    """List the shipped ensembles: sets of fits that the documents cannot tell apart."""
    return ENSEMBLES.names()


def model(
    base: ModelLike,
    /,
    *,
    label: str | None = None,
    later: Mapping[int, Mapping[str, Any]] | None = None,
    **changes: Any,
) -> Model:
    """Return an operating model, with any changes to its parameters.

    ``base`` is a name such as ``"omp18"``, the path of a TOML file, another model, or a family. ``later`` changes
    parameters from a given year on, as in ``{2025: {"sardine_recruitment": 15}}``, and leaves the earlier years as
    they were.

    >>> model("omp18", anchovy_mortality=1.0).parameters["anchovy_mortality"]
    1.0
    """
    if isinstance(base, Family):
        record = validated(base.parameters, changes, f"model {base.name}")
        base = Model(base.name, base.label or base.name, "", base, record, {}, Path())
    result = base if isinstance(base, Model) else _member(base) or _load(FILES.locate(base))
    if changes:
        result = replace(
            result,
            label=f"{result.label} ({_listed(changes)})",
            record=validated(type(result.record), vars(result.record) | changes, f"model {result.name}"),
            details=changed_details({**result.details, **{n: {} for n in changes if n not in result.details}}, changes),
        )
    if later := _by_year({} if later is None else later):
        notes = "; ".join(f"{_listed(values)} from {year}" for year, values in later.items())
        result = replace(result, label=f"{result.label} ({notes})", later=_merged(result.later, later))
    _records(result)
    if result is not base:
        _check_real_years(result)
    return result if label is None else replace(result, label=str(label))


def several(given: Iterable[ModelLike] | ModelLike) -> list[Model]:
    """Return one model or many as a list, with each ensemble's members in place of its name."""
    found: list[Model] = []
    for each in [given] if isinstance(given, Model | Family | str | PathLike) else given:
        name = each.strip().lower() if isinstance(each, str) else ""
        found += _members(name) if name in ensembles() else [model(each)]
    return found


def _members(ensemble: str) -> list[Model]:
    file = ENSEMBLES.read_own(ENSEMBLES.locate(ensemble))
    base, values = model(file["base"]), split(file["parameters"])[0]
    return [
        replace(
            model(base, **dict(zip(values, member, strict=True))),
            name=f"{ensemble}-{number}",
            label=f"{base.label}, member {number}",
            details=base.details,
            ensemble=ensemble,
        )
        for number, member in enumerate(zip(*values.values(), strict=True), 1)
    ]


def _member(given: object) -> Model | None:
    """Find a member by a name such as ``omp18-ensemble-3``, and refuse a whole ensemble."""
    name = given.strip().lower() if isinstance(given, str) else ""
    if "-ensemble" not in name:
        return None
    if name in ensembles():
        raise InputError(f"{name} is a set of models, for compare or sweep. Here name one member, such as {name}-1.")
    ensemble = name.rpartition("-")[0]
    return next((each for each in _members(ensemble) if each.name == name), None) if ensemble in ensembles() else None


def _listed(changes: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} = {v:g}" if isinstance(v, float) else f"{name} = {v}" for name, v in changes.items())


def _by_year(later: Any) -> dict[int, Mapping[str, Any]]:
    if not isinstance(later, Mapping) or not all(
        str(year).isdecimal() and isinstance(values, Mapping) for year, values in later.items()
    ):
        raise InputError("later gives the changes for each year, as in {2025: {NAME: VALUE}}, or under [later.2025].")
    return {int(year): values for year, values in later.items() if values}


def _merged(*schedules: Mapping[int, Mapping[str, Any]]) -> dict[int, Mapping[str, Any]]:
    years = sorted({year for each in schedules for year in each})
    return {year: {k: v for each in schedules for k, v in each.get(year, {}).items()} for year in years}


def _records(model: Model) -> dict[int, Any]:
    """Check the later changes, and return all the parameters that hold from each of their years."""
    records, record = {}, model.record
    for year, values in model.later.items():
        owner = f"model {model.name} from {year}"
        record = records[year] = validated(type(record), vars(record) | dict(values), owner)
        if year not in (years := model.record.advice_years):
            raise InputError(f"Model {model.name} can change in {years[0]} to {years[-1]}, not in {year}.")
        if fixed := [name for name in values if not model.record.can_change(name)]:
            raise InputError(f"{fixed[0]} holds for the whole of a run, so it cannot change from {year}.")
    return records


def _check_real_years(model: Model) -> None:
    """Warn if an updated model's draws were chosen under other parameters than it has now."""
    if not (real := model.real):
        return
    if len(model.advice_years) < 2 or list(real.limits) != list(model.record.advice_years[: len(real.limits)]):
        raise InputError(f"The real years of the model {model.name} do not fit its calendar. Update its base again.")
    if real.fitted_to != fingerprint(model.record, model.later, model.advice_years.start - 1):
        warnings.warn(
            f"The parameters of {model.label} have changed since it was updated, so its past no longer follows the "
            f"real surveys. Update it again, or make the change from {model.advice_years.start} on, with `later`.",
            stacklevel=3,
        )


def _load(path: Path) -> Model:
    file = FILES.read(path)
    if "family" not in file:
        raise InputError(f'{path} needs a model to start from, such as base = "omp18".')
    if file["family"] not in SHIPPED:
        raise unknown("family of models", file["family"], SHIPPED)
    family = declared(file["family"])
    values, details = split(file["parameters"])
    values |= family.parameters.from_file(file, path)
    return Model(
        name=path.stem,
        label=file.get("label", path.stem),
        document=file.get("document", ""),
        declared=family,
        record=validated(family.parameters, values, f"model {path.stem}" if path.parent == FILES.folder else str(path)),
        details=details,
        path=path,
        later=_merged(_by_year(file.get("later", {}))),
        real=real_years(file["update"], path) if "update" in file else None,
    )
