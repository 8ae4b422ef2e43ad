"""The run-in from 2000 to 2010, which gives each member its starting numbers, its size and its past indices."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from omp.core.records import Array
from omp.errors import InputError
from omp.models.hake.biology import Biology, YieldCurve, shifted
from omp.models.hake.parameters import PRESENT, START, Parameters

YEARS = range(START, PRESENT + 1)

#: Year classes that matured between 2007 and 2010, and those that were still young in 2010.
PAST_CLASSES, YOUNG_CLASSES = range(2005, 2008), range(2008, PRESENT + 1)

# The strengths of the past classes among which each member's is sought.
_STRENGTHS = np.geomspace(0.2, 5, 25)


@dataclass(frozen=True)
class History:
    """One species up to 2010, with a column for each member."""

    biology: Biology
    #: Numbers at the start of each year, of shape (year, age, member).
    numbers: Array
    #: The harvest rate in each year, of shape (year, member).
    harvest: Array
    #: The unfished spawning biomass, before any change in it.
    capacity: Array
    #: Spawning biomass and catch at the maximum sustainable yield, as shares of the carrying capacity.
    msy_level: Array
    msy: Array
    msy_harvest: Array


def catches(p: Parameters, species: str) -> Array:
    """Return a species' catch in each year: steady at first, and then moving in a straight line to the 2010 TAC."""
    share = p.paradoxus_share if species == "paradoxus" else 1 - p.paradoxus_share
    return share * np.interp(YEARS, [p.catch_fall_year, PRESENT], [p.catch_2000, p.tac_2010])


def starting_depletion(p: Parameters, species: str) -> Array:
    """Return each member's spawning biomass in 2000, as a share of its carrying capacity."""
    spread = p.of("depletion_spread", species) * p.position(f"depletion_{species}")
    spread += p.mortality_spread * p.position("mortality")  # The same fishing depletes a short-lived stock less.
    return shifted(p.of("depletion", species), spread)


def ratio_2007(p: Parameters) -> Array:
    """Spread the members over the published range of paradoxus spawning biomass in 2007 over that in 2010."""
    place = ((1 + p.position("trend")) / 2) ** p.ratio_2007_skew
    return p.ratio_2007_least + (p.ratio_2007_most - p.ratio_2007_least) * place


def young_classes(p: Parameters, species: str) -> dict[int, Array]:
    """Return each member's strength for the year classes of 2008–2010, by year.

    They may be weak where capensis has far to fall, and at either end of the recent trend in paradoxus. Where that
    rose fastest, a gap follows the strong classes. It fades to nothing by 2010, a class that no survey had yet seen.
    """
    trend = p.position("trend") ** 3
    axis = np.maximum(trend, 0) if species == "paradoxus" else p.position("depletion_capensis")
    gap = p.young_gap_paradoxus * np.maximum(-trend, 0) if species == "paradoxus" else 0
    level = p.of("young_recruitment", species) * np.exp(-p.of("young_spread", species) * axis)
    return {year: level * np.exp(-gap * (PRESENT - year) / 2) for year in YOUNG_CLASSES}


@lru_cache(maxsize=16)
def history(p: Parameters, species: str) -> History:
    """Size a species so that its first catch holds it at its starting depletion, and then take each year's catch."""
    biology = Biology.of(p, species)
    curve = YieldCurve(biology, p.max_harvest)
    depletion = starting_depletion(p, species)
    steady_harvest, catch = curve.harvest_at(depletion), catches(p, species)
    steady = biology.equilibrium(steady_harvest)
    if np.any(biology.spawning(steady) < depletion / 2):
        raise InputError(
            f"depletion_{species} is {p.of('depletion', species):g}, too close to extinction to start from."
        )
    capacity = catch[0] / (steady_harvest * biology.exploitable(steady))
    young = young_classes(p, species)

    def run(past: Array) -> tuple[Array, Array]:
        numbers = [steady * capacity * np.ones_like(past)[..., None, :]]
        harvest: list[Array] = []
        for year, taken in zip(YEARS, catch, strict=True):
            if year > START:
                now = biology.survivors(numbers[-1], harvest[-1])
                strength = past if year in PAST_CLASSES else young.get(year, 1)
                expected = biology.recruits(biology.spawning(now), capacity * p.capacity(species, year))
                now[..., 0, :] = strength * expected
                numbers.append(now)
            harvest.append(np.minimum(taken / biology.exploitable(numbers[-1]), p.max_harvest))
        return np.stack(numbers), np.stack(harvest)

    if species == "paradoxus":  # Give each member its place in the published range.
        spawning = biology.spawning(run(_STRENGTHS[:, None])[0])
        growth = np.maximum.accumulate(spawning[-1] / spawning[YEARS.index(2007)])
        members = zip(1 / ratio_2007(p), growth.T, strict=True)
        past = np.array([np.interp(wanted, offered, _STRENGTHS) for wanted, offered in members])
    else:
        past = np.full_like(capacity, p.past_recruitment_capensis)

    msy_harvest = curve.msy_harvest()
    at_msy = biology.equilibrium(msy_harvest)
    msy = msy_harvest * biology.exploitable(at_msy)
    return History(biology, *run(past), capacity, biology.spawning(at_msy), msy, msy_harvest)
