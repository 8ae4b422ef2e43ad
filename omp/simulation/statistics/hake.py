"""The performance statistics of Rademeyer and Butterworth (2010)."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from omp.core.records import Array
from omp.errors import InputError
from omp.models.hake.parameters import PRESENT
from omp.rules.hake.indices import SPECIES
from omp.simulation.statistics.base import NO_VARIATION, Statistic, changes, lowest, unless_closed, variable
from omp.simulation.trajectories import Trajectories

#: The decade on which the candidates are tuned.
DECADE = (2011, 2020)


def average_catch(run: Trajectories) -> Array:
    """Return the mean yearly catch of both species."""
    return run.over("catch").mean(axis=0)


def tac_aav(run: Trajectories) -> Array:
    """Return the mean yearly change in the TAC, as a share of the TAC before it. After a zero it counts as zero."""
    change = changes(run["tac"], after_zero=0.0)
    managed = change[(run.window & (run.years > PRESENT))[1:]]
    return unless_closed(run, "tac", managed.mean(axis=0)) if len(managed) else np.full(run.replicates, np.nan)


def _in_2020(name: str, run: Trajectories) -> Array:
    return run.during(DECADE[1]).over(name)[0]


def _of_species(species: str) -> dict[str, Statistic]:
    name = species.capitalize()
    to_msy = f"{species}_to_msy"
    return {
        f"{species}_low": Statistic(
            partial(lowest, f"{species}_to_2010"), f"{name}: lowest B/B2010", summary="p2.5", better="higher"
        ),
        to_msy: Statistic(partial(variable, to_msy), f"{name}: B/BMSY", better="higher"),
        f"{to_msy}_2020": Statistic(
            partial(_in_2020, to_msy), f"{name}: B2020/BMSY", better="higher", own_years=(2020, 2020, to_msy)
        ),
    }


STATISTICS = {
    "average_catch": Statistic(average_catch, "Average catch", "kt", better="higher", tolerance=0.03),
    "decade_catch": Statistic(
        lambda run: average_catch(run.during(*DECADE)),
        "Average catch, 2011–2020",
        "kt",
        better="higher",
        own_years=(*DECADE, "average_catch"),
    ),
    "tac_aav": Statistic(tac_aav, "Average annual variation in the TAC", better="lower", undefined=NO_VARIATION),
    "tac_lowest": Statistic(partial(lowest, "tac"), "Lowest TAC", "kt", summary="p2.5", better="higher"),
    **_of_species("paradoxus"),
    **_of_species("capensis"),
}


def member(run: Trajectories, number: float) -> Array:
    """Mark the replicates of one member of the set, counting from 1."""
    chosen = run["member"] == number
    if not chosen.any():
        raise InputError(f"This run has members 1 to {run['member'].max():g}, not {number:g}.")
    return chosen


SUBSETS: dict[str, Callable[..., Array]] = {"member": member}

#: The seven rows of the paper's tables.
REPORTED = (
    "decade_catch",
    *(f"{species}_{name}" for name in ("low", "to_msy_2020") for species in SPECIES),
    "tac_aav",
    "tac_lowest",
)
#: The catch, the risk to paradoxus and the stability of the TAC.
HEADLINE = ("decade_catch", "paradoxus_low", "paradoxus_to_msy_2020", "tac_aav", "tac_lowest")
