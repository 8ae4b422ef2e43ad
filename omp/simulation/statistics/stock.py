"""The usual performance statistics of a single stock."""

from functools import partial

import numpy as np

from omp.core.records import Array
from omp.simulation.statistics.base import (
    NO_VARIATION,
    Statistic,
    average_variation,
    lowest,
    unless_closed,
    variable,
)
from omp.simulation.trajectories import Trajectories


def above_msy(run: Trajectories) -> Array:
    """Mark the years in which the biomass is at or above B_MSY."""
    return run.over("biomass_to_msy") >= 1


def above_limit(run: Trajectories) -> Array:
    """Mark the years in which the biomass is at or above the model's limit reference point."""
    return run.over("depletion") >= run.model.record.limit_depletion


def risk(run: Trajectories) -> Array:
    """Mark the replicates that are below the limit in any year."""
    return ~above_limit(run).all(axis=0)


def kobe_green(run: Trajectories) -> Array:
    """Mark the years in which the stock is neither below B_MSY nor fished harder than at MSY."""
    return above_msy(run) & (run.over("harvest_to_msy") <= 1)


def average_catch(run: Trajectories) -> Array:
    """Return each replicate's mean yearly catch."""
    return run.over("catch").mean(axis=0)


def catch_aav(run: Trajectories) -> Array:
    """Return each replicate's average annual variation in the catch, counting the step from the year before."""
    years = np.flatnonzero(run.window)
    return unless_closed(run, "catch", average_variation(run["catch"][max(years[0] - 1, 0) : years[-1] + 1]))


_chance = partial(Statistic, summary="mean", better="higher", probability=True)

STATISTICS = {
    "average_catch": Statistic(average_catch, "Average catch", summary="mean", better="higher"),
    "catch_lowest": Statistic(partial(lowest, "catch"), "Lowest catch", better="higher"),
    "catch_aav": Statistic(catch_aav, "Average annual variation in the catch", better="lower", undefined=NO_VARIATION),
    "above_msy": _chance(above_msy, "Chance of being above BMSY"),
    "above_limit": _chance(above_limit, "Chance of being above the limit"),
    "kobe_green": _chance(kobe_green, "Chance of being in Kobe's green quadrant"),
    "risk": _chance(risk, "Risk of ever being below the limit", better="lower"),
    "biomass_to_msy": Statistic(partial(variable, "biomass_to_msy"), "B/BMSY", better="higher"),
}
HEADLINE = ("average_catch", "above_limit", "above_msy", "kobe_green", "catch_aav", "catch_lowest")
