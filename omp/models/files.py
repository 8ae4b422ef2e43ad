"""Model files. Each shipped model has a held-out twin, whose file holds nothing but its own fitted values."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import NonNegativeInt, PositiveInt

from omp.core.definitions import FORMAT, Kind
from omp.core.records import NonNegative, Record, validated
from omp.errors import InputError
from omp.models.replay import RealYears

if TYPE_CHECKING:
    from omp.models import Model

HELD_OUT = "-holdout"
#: The version of an updated model's table ``update``.
UPDATE_FORMAT = 1


def twin(name: str) -> str:
    """Name the held-out twin of a shipped model."""
    return working(name) + HELD_OUT


def working(name: str) -> str:
    """Name the working model of which a shipped model is the twin, or else the model itself."""
    return name.removesuffix(HELD_OUT)


def as_twin(file: Any) -> None:
    """Make a working model's file name the twins of the models that it builds on."""
    file["label"] = f"{file['label']}, held out"
    file["description"] = "The same structure and priors, fitted to the calibration cells alone."
    if "base" in file:
        file["base"] = twin(file["base"])
    if "calibrate_with" in file:
        file["calibrate_with"] = [twin(name) for name in file["calibrate_with"]]


class ModelFiles(Kind):
    """A twin reads as its working model's file would, with every fitted value and every base replaced."""

    def read_own(self, path: Path) -> dict[str, Any]:
        own = super().read_own(path)
        if path.parent != self.folder or not path.stem.endswith(HELD_OUT):
            return own
        file = super().read_own(path.with_stem(working(path.stem)))
        as_twin(file)
        for name, entry in file["parameters"].items():
            if "prior" in entry:  # one that is still to be fitted has its prior, and never the working value
                entry["value"] = own["parameters"].get(name, {"value": entry["prior"]})["value"]
        return file


FILES = ModelFiles(
    "model",
    keys={"family": str, "stands_for": str, "calibrate_with": list, "later": dict, "update": dict},
    details=frozenset({"symbol", "unit", "source", "note", "prior", "sd", "bounds"}),
)
#: An ensemble's file names its base, and lists each fitted parameter's value in every member.
ENSEMBLES = Kind("ensemble", keys={}, details=frozenset())


class _Update(Record):
    """The table ``update``: the fields of `RealYears`, and a checksum of them."""

    format: int
    seed: NonNegativeInt
    draws: PositiveInt
    fitted_to: str
    checksum: str
    observed: dict[int, dict[str, NonNegative]] = {}  # noqa: RUF012
    limits: dict[int, dict[str, float]] = {}  # noqa: RUF012
    taken: dict[int, dict[str, float]] = {}  # noqa: RUF012
    ancestors: dict[int, list[NonNegativeInt]]
    lasting: dict[str, list[NonNegativeInt]]


def real_years(table: Mapping[str, Any], path: Path) -> RealYears:
    """Read the table ``update`` of a model's file."""
    if table.get("format") != UPDATE_FORMAT:
        raise InputError(f"{path}: this omp reads updates of format {UPDATE_FORMAT}, not {table.get('format')!r}.")
    read = validated(_Update, table, f"[update] in {path}")
    ancestors = {year: np.array(row) for year, row in read.ancestors.items()}
    lasting = {stream: np.array(row) for stream, row in read.lasting.items()}
    real = RealYears(read.seed, read.draws, ancestors, read.observed, read.limits, read.taken, read.fitted_to, lasting)
    if real.key != read.checksum:
        raise InputError(f"{path}: [update] is not as `omp update` wrote it. Correct the sheet, and update again.")
    return real


def whole_file(model: Model) -> str:
    """Write a model with every parameter and no base, so that no change to another file can alter its runs."""
    import tomlkit

    def by_year(values: Mapping[int, Any]) -> dict[str, Any]:
        return {str(year): dict(each) for year, each in values.items()}

    def entry(value: Any) -> Any:
        if isinstance(value, str) and "\n" in value:
            return tomlkit.string(value, multiline=True)
        return {"value": value} if isinstance(value, dict) else value

    values = model.record.model_dump(mode="json", exclude_none=True)
    file: dict[str, Any] = {"format": FORMAT, "label": model.label, "document": model.document, "family": model.family}
    file |= {"parameters": {name: entry(value) for name, value in values.items()}, "later": by_year(model.later)}
    ancestors = ""
    if real := model.real:
        head = {"format": UPDATE_FORMAT, "seed": real.seed, "draws": real.draws}
        years = {name: by_year(getattr(real, name)) for name in ("observed", "limits", "taken")}
        file["update"] = head | {"fitted_to": real.fitted_to, "checksum": real.key} | years
        # The library takes seconds over long lists, whose form in TOML is Python's own.
        for name in ("ancestors", "lasting"):
            rows = (f"{json.dumps(str(key))} = {row.tolist()}\n" for key, row in getattr(real, name).items())
            ancestors += f"\n[update.{name}]\n{''.join(rows)}"
    return tomlkit.dumps({key: value for key, value in file.items() if value}) + ancestors
