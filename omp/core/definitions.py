"""Read procedure and model files: TOML that gives parameters, or names a base file and its changes."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

from omp.core.resources import DATA, read_toml, real
from omp.errors import InputError, unknown

#: The version of the file format. A file without a ``format`` key is read as version 1.
FORMAT = 1

_COMMON_KEYS = {"format": int, "base": str, "label": str, "document": str, "description": str, "parameters": dict}
_TYPE_NAMES = {int: "a whole number", str: "text in quotes", dict: "a table", list: "a list"}


@dataclass(frozen=True)
class Kind:
    """A kind of file: its folder of shipped examples, its own top-level keys, and what may describe a parameter."""

    noun: str
    keys: Mapping[str, type]
    details: frozenset[str]

    def names(self) -> list[str]:
        """List the shipped files of this kind."""
        return sorted(path.stem for path in self.folder.glob("*.toml"))

    @property
    def folder(self) -> Path:
        """Return the folder of the shipped files."""
        return DATA / f"{self.noun}s"

    def locate(self, name: str | PathLike[str], beside: Path = Path()) -> Path:
        """Find the file for a shipped name or for a path, which may be relative to ``beside``."""
        if not isinstance(name, str | PathLike):
            raise InputError(f"A {self.noun} is a name or the path of a TOML file, not {name!r}.")
        plain = name.strip().lower() if isinstance(name, str) else ""
        if re.fullmatch(r"[\w-]{1,99}", plain) and (shipped := self.folder / f"{plain}.toml").is_file():
            return shipped
        # Unlike Path's methods, these raise nothing for an unknown user or an impossible name.
        path = beside / os.path.expanduser(name)  # noqa: PTH111
        if path.suffix.lower() == ".toml" or os.path.isfile(path):  # noqa: PTH113
            return path
        raise unknown(self.noun, name, self.names())

    def read(self, path: Path, chain: tuple[Path, ...] = ()) -> dict[str, Any]:
        """Read a file, merged over its base. ``parameters`` maps each name to its value and details."""
        if real(path) in chain:
            raise InputError(f"{path} is its own base.")
        own = self.read_own(path)
        if own.get("model", "").lower().endswith(".toml"):
            own["model"] = str(path.parent / own["model"])  # relative to the file that names it, not to a descendant
        if "base" not in own:
            return own
        try:
            base = self.read(self.locate(own["base"], path.parent), (*chain, real(path)))
        except InputError as error:
            raise InputError(f"{path}, base: {error}") from None
        for key in ("label", "description", "calibrate_with"):
            base.pop(key, None)
        parameters = base["parameters"]
        for name, entry in own["parameters"].items():
            # A new value keeps the parameter's symbol and unit, but not the old value's provenance.
            kept = {key: v for key, v in parameters.get(name, {}).items() if key in ("symbol", "unit")}
            parameters[name] = kept | entry
        return _merged(base, own) | {"parameters": parameters}

    def read_own(self, path: Path) -> dict[str, Any]:
        """Read what one file itself declares, and refuse a key that the format does not have."""
        shipped = path.parent == self.folder
        own = dict(_read_shipped(path, path.stat().st_mtime_ns)) if shipped else read_toml(path)
        try:
            self._check(own)
            own["parameters"] = {name: self._entry(name, v) for name, v in own.get("parameters", {}).items()}
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        return own

    def _check(self, own: dict[str, Any]) -> None:
        if own.get("format", FORMAT) != FORMAT:
            raise InputError(f"this omp reads format {FORMAT}, but the file says format {own['format']!r}.")
        keys = {**_COMMON_KEYS, **self.keys}
        for key, value in own.items():
            if key not in keys:
                fault = unknown("key", key, keys)
                hint = " A parameter belongs under [parameters]." if isinstance(value, int | float) else ""
                raise InputError(f"{fault}{hint}")
            if not isinstance(value, keys[key]):
                raise InputError(f"{key} should be {_TYPE_NAMES[keys[key]]}, not {value!r}.")

    def _entry(self, name: str, entry: Any) -> dict[str, Any]:
        if not isinstance(entry, dict):
            return {"value": entry}
        if strange := entry.keys() - self.details - {"value"}:
            raise unknown(f"key of parameter {name}:", min(strange), {"value", *self.details})
        if "value" not in entry:
            raise InputError(f"parameter {name} has no value.")
        return dict(entry)


def _merged(base: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """Lay one file's keys over its base's. A table that both have keeps what only the base says, at every depth."""
    result = dict(base)
    for key, value in own.items():
        both_tables = isinstance(value, dict) and isinstance(base.get(key), dict)
        result[key] = _merged(base[key], value) if both_tables else value
    return result


@cache
def _read_shipped(path: Path, modified: int) -> dict[str, Any]:
    return read_toml(path)


def split(parameters: Mapping[str, Mapping[str, Any]]) -> tuple[dict[str, Any], dict[str, dict[str, Any]]]:
    """Separate the values of a file's parameters from their details."""
    values = {name: entry["value"] for name, entry in parameters.items()}
    details = {name: {k: v for k, v in entry.items() if k != "value"} for name, entry in parameters.items()}
    return values, details


def changed_details(details: Mapping[str, Mapping[str, Any]], names: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Drop the provenance of the parameters in ``names``, whose values no longer come from their source."""
    return {
        name: {k: v for k, v in entry.items() if name not in names or k in ("symbol", "unit")}
        for name, entry in details.items()
    }
