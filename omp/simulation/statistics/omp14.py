"""The statistics that only Options for OMP-14 (de Moor 2014) reports: those of the captions to its Tables 1 and 4."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from omp.core.records import Array
from omp.simulation.statistics.base import Statistic, control, spells, variable
from omp.simulation.trajectories import Trajectories


def exceptional(species: str, run: Trajectories) -> Array:
    """Mark the years whose TAC is below the minimum. Sardine's is taken before any of it is held back."""
    minimum = control(run, f"{species}_stable", "minimum TAC, so it has no Exceptional Circumstances")
    original = f"{species}_tac_original"
    return run.over(original if original in run else f"{species}_tac") < minimum


def _exceptional_spell(species: str, run: Trajectories) -> Array:
    return spells(exceptional(species, run))


def closed(run: Trajectories) -> Array:
    """Mark the years in which the revised sardine TAB closed the anchovy fishery's normal season."""
    return run.over("anchovy_catch_forgone") > 0


STATISTICS: dict[str, Statistic] = {
    **{
        f"{species}_exceptional": Statistic(
            partial(exceptional, species), f"{species.title()} TAC below its minimum", "", "mean", "lower", True
        )
        for species in ("sardine", "anchovy")
    },
    **{
        f"{species}_exceptional_spell": Statistic(
            partial(_exceptional_spell, species),
            f"{species.title()}, spell of TACs below the minimum",
            "years",
            "mean",
            "lower",
        )
        for species in ("sardine", "anchovy")
    },
    "anchovy_closed": Statistic(closed, "Anchovy fishery closed by the sardine TAB", "", "mean", "lower", True),
    "anchovy_catch_lost": Statistic(
        partial(variable, "anchovy_catch_forgone"), "Anchovy catch lost to closure", "kt", "mean", "lower"
    ),
}

SUBSETS: dict[str, Callable[..., Array]] = {"anchovy_closed": closed}
