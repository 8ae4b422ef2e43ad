"""What one build is asked to do, and how that differs from the published settings."""

import os
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from omp.documents import DOCUMENTS
from omp.errors import InputError, unknown

REPLICATES = 1000
SEED = 1


@dataclass(frozen=True)
class Settings:
    """The parameters of every chapter. `changes` is {procedure: {parameter: value}}."""

    replicates: int = REPLICATES
    seed: int = SEED
    changes: dict[str, dict[str, Any]] = field(default_factory=dict)

    def departures(self) -> dict[str, Any]:
        """The settings that are not the published ones. Only these are injected, so a reader can edit the others."""
        published = asdict(Settings())
        return {name: value for name, value in asdict(self).items() if value != published[name]}

    def changed(self) -> list[str]:
        """Each changed parameter, in words."""
        changes = self.changes.items()
        return [f"{name} = {value} in {procedure}" for procedure, values in changes for name, value in values.items()]

    def notice(self) -> str:
        """The sentence that heads every page, or nothing for a build at the published settings."""
        changed = self.changed()
        if self.replicates != REPLICATES:
            changed.append(f"{self.replicates} replicates in place of {REPLICATES}")
        if self.seed != SEED:
            changed.append(f"seed {self.seed} in place of {SEED}")
        return f"This build departs from the published settings: {'; '.join(changed)}." if changed else ""

    def written_into(self, chapter: str) -> str:
        """A chapter's source with these replicates in its parameters cell, for the tools that inject none."""
        return re.sub(rf"^replicates = {REPLICATES}\b", f"replicates = {self.replicates}", chapter, count=1, flags=re.M)


def draft_settings() -> Settings:
    """The settings of `jupyter-book build`: the published ones, unless `OMP_REPLICATES` asks for a quick draft."""
    replicates = os.environ.get("OMP_REPLICATES") or str(REPLICATES)
    if not replicates.isdecimal():
        raise InputError(f"OMP_REPLICATES must be a whole number, not '{replicates}'.")
    return checked_settings(None, {"replicates": int(replicates), "seed": SEED})


def checked_settings(only: str | None, values: Mapping[str, Any]) -> Settings:
    """Check a build's replicates, seed and control parameters. The last go to the main procedure of `only`."""
    from omp.rules.procedures import procedure
    from omp.simulation.loop import check_options

    if only is not None and only not in DOCUMENTS:
        raise unknown("document", only, DOCUMENTS)
    published = procedure(DOCUMENTS[only or "omp18"].procedure)
    controls = dict(values)
    replicates, seed = controls.pop("replicates"), controls.pop("seed")
    check_options(replicates, seed)
    for name in controls:
        if name not in published.parameters:
            raise unknown(f"parameter of {published.name}:", name, [*published.parameters, "replicates", "seed"])
    checked = procedure(published, **controls).parameters
    changes = {name: checked[name] for name in controls if checked[name] != published.parameters[name]}
    return Settings(replicates, seed, {published.name: changes} if changes else {})
