"""What a hake model was asked for and cannot do, in words for the notes of a run."""

from collections.abc import Iterator, Mapping

import numpy as np

from omp.core.records import Array
from omp.models.hake import history
from omp.models.hake.biology import Biology
from omp.models.hake.parameters import START, Parameters
from omp.rules.hake.indices import SPECIES

#: The run-in has met a value if it comes within this share of it.
_NEAR = 0.02


def notes(p: Parameters, later: Mapping[int, Parameters]) -> Iterator[str]:
    """Name each value that the run-in cannot reach, and each later change that the reference points do not follow."""
    for species in SPECIES:
        yield from _run_in(p, species)
        changed = [year for year, record in later.items() if not _same_yield(p, record, species)]
        if changed:
            yield (
                f"The biology or selectivity of {species} changes in {min(changed)}, but its K, MSY and B_MSY do not "
                "follow. Ratios to them use those of the start."
            )


def _run_in(p: Parameters, species: str) -> Iterator[str]:
    past = history.history(p, species)
    spawning = past.biology.spawning(past.numbers)
    if missed := _missed(history.starting_depletion(p, species), spawning[0] / past.capacity):
        yield (
            f"depletion_{species} = {p.of('depletion', species):g} is beyond what the fleet can reach with "
            f"max_harvest = {p.max_harvest:g}. The depletion in {START} is really {missed}."
        )
    caught = (past.harvest * past.biology.exploitable(past.numbers)).mean(axis=0)
    if missed := _missed(history.catches(p, species).mean(), caught):
        yield (
            f"The fleet cannot take the {species} catches that catch_2000, tac_2010 and paradoxus_share ask for. "
            f"Their mean up to 2010, in kt, is really {missed}."
        )
    if species == "paradoxus":
        ratio = spawning[history.YEARS.index(2007)] / spawning[-1]
        if missed := _missed(history.ratio_2007(p), ratio):
            yield (
                "No year classes give the range from ratio_2007_least to ratio_2007_most. "
                f"Paradoxus B2007/B2010 is really {missed}."
            )


def _missed(wanted: Array, reached: Array) -> str:
    """Describe the member that is furthest from what was asked of it, if half or more of the members miss.

    A value is that of the central member. The spreads can put the outer ones beyond reach, and in RSa they do.
    """
    wanted = np.broadcast_to(wanted, reached.shape)
    gaps = np.abs(reached / wanted - 1)
    if np.mean(gaps > _NEAR) < 0.5:
        return ""
    worst = int(gaps.argmax())
    text = f"{reached[worst]:.3g}, not {wanted[worst]:.3g}"
    if len(gaps) == 1:
        return text
    return f"{text}, in member {worst + 1}, and {np.sum(gaps > _NEAR)} of the {len(gaps)} members miss it"


def _same_yield(first: Parameters, second: Parameters, species: str) -> bool:
    """Say whether a species has the same steady catch and biomass under two sets of parameters."""
    before, after = Biology.of(first, species), Biology.of(second, species)
    parts = "spawning_weight", "catch_weight", "survival", "steepness"
    return all(np.array_equal(getattr(before, part), getattr(after, part)) for part in parts)
