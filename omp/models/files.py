"""Model files. Each shipped model has a held-out twin, whose file holds nothing but its own fitted values."""

from pathlib import Path
from typing import Any

from omp.core.definitions import Kind

HELD_OUT = "-holdout"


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
    keys={"family": str, "stands_for": str, "calibrate_with": list, "later": dict},
    details=frozenset({"symbol", "unit", "source", "note", "prior", "sd", "bounds"}),
)
#: An ensemble's file names its base, and lists each fitted parameter's value in every member.
ENSEMBLES = Kind("ensemble", keys={}, details=frozenset())
