"""One age-structured population, from November to November."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import mul

import numpy as np

from omp.core.records import Array


@dataclass(frozen=True)
class Biology:
    """Values by age, from 0 to the oldest, which includes all older fish. Weights are those of November."""

    mortality: Sequence[float]
    weight: Sequence[float]
    maturity: Sequence[float]

    @cached_property
    def spawning_weight(self) -> list[float]:
        """Return each age's contribution to the spawner biomass."""
        return [weight * mature for weight, mature in zip(self.weight, self.maturity, strict=True)]

    def per_recruit(self, extra_mortality: float = 0.0) -> list[float]:
        """Return the numbers at age that one recruit a year leaves at equilibrium."""
        juvenile, *older = self.mortality
        survival = [math.exp(-juvenile), *(math.exp(-rate - extra_mortality) for rate in older)]
        numbers = [math.prod(survival[:age]) for age in range(len(survival))]
        numbers[-1] /= max(1 - survival[-1], 0.05)
        return numbers


def weights(age1: float, age2: float, oldest: float, ages: int) -> list[float]:
    """Return November weights by age. After age 2, fish close half of the gap to the oldest weight each year."""
    return [0.0, age1, *(oldest - (oldest - age2) / 2**step for step in range(ages - 3)), oldest]


def total(numbers: Sequence[Array], weight: Sequence[float]) -> Array:
    """Add up numbers at age, each times its weight."""
    result = None
    for count, each in zip(numbers, weight, strict=True):
        if each:
            result = count * each if result is None else result + count * each
    return 0.0 if result is None else result


@dataclass(frozen=True)
class Recruitment:
    """A stock-recruit curve for each replicate, with its residuals for each year."""

    #: Median recruitment at carrying capacity.
    level: Array
    #: The spawner biomass that this recruitment gives, unfished and with no movement.
    capacity: Array
    #: The spawner biomass at the hockey stick's hinge, or at half of the Beverton-Holt asymptote.
    bend: Array
    hockey_stick: bool
    #: The factor on each year class, starting with the one born in the start year.
    residuals: Array

    def median(self, spawners: Array) -> Array:
        """Return the median number of recruits from a spawner biomass."""
        if self.hockey_stick:
            return self._scale * np.minimum(spawners, self.bend)
        return self._scale * spawners / (spawners + self.bend)

    @cached_property
    def _scale(self) -> Array:
        return self.level / self.bend if self.hockey_stick else self.level * (1 + self.bend / self.capacity)


class Stock:
    """Numbers at age on 1 November, less what the catches since then have cost in fish of that date.

    Each catch is a pulse at one moment of the year, as in Pope's approximation. Arrays are replaced, never changed.
    """

    def __init__(self, biology: Biology, biomass: Array, extra_mortality: float, max_harvest: float) -> None:
        self.biology, self.max_harvest = biology, max_harvest
        self._yearly = [self.survival(age, 12) for age in range(len(biology.mortality))]
        self._available: dict[tuple[float, ...], list[float]] = {}
        shape = biology.per_recruit(extra_mortality)
        self.numbers: list[Array] = [biomass * (each / total(shape, biology.weight)) for each in shape]

    @property
    def biomass(self) -> Array:
        """Return the November biomass of fish aged 1 and more."""
        return total(self.numbers, self.biology.weight)

    @property
    def spawners(self) -> Array:
        """Return the November spawner biomass."""
        return total(self.numbers, self.biology.spawning_weight)

    def survival(self, age: int, month: float) -> float:
        """Return the share of an age class that escapes natural death for so many months after 1 November."""
        return math.exp(-self.biology.mortality[age] * month / 12)

    def catchable(self, age: int, month: float, weight: float) -> Array:
        """Return the most of an age class, by mass, that can be caught at once."""
        return self.numbers[age] * (self.max_harvest * weight * self.survival(age, month))

    def remove(self, age: int, month: float, weight: float, catch: Array) -> None:
        """Take a catch of one age class, which must be no more than is catchable."""
        self.numbers[age] = self.numbers[age] - catch * (1 / (weight * self.survival(age, month)))

    def take(self, age: int, month: float, weight: float, wanted: Array) -> Array:
        """Catch as much as possible of a mass wanted from one age class, and return the catch."""
        catch = np.minimum(wanted, self.catchable(age, month, weight))
        self.remove(age, month, weight, catch)
        return catch

    def exploitable(self, month: float, selectivity: Sequence[float]) -> Array:
        """Return the mass open to a fishery on several ages. Weights grow linearly through the year."""
        if (key := (month, *selectivity)) not in self._available:
            now = self.biology.weight
            grown = [w + (after - w) * month / 12 for w, after in zip(now, [*now[1:], now[-1]], strict=True)]
            self._available[key] = [s * grown[age] * self.survival(age, month) for age, s in enumerate(selectivity)]
        return total(self.numbers, self._available[key])

    def harvest(self, rate: Array, selectivity: Sequence[float]) -> None:
        """Remove a share of the fully selected ages, and less of the others."""
        left = {each: 1 - each * rate for each in set(selectivity) if each}
        self.numbers = [n * left[s] if s else n for n, s in zip(self.numbers, selectivity, strict=True)]

    def grow_older(self) -> None:
        """Move on to next November, when each survivor is a year older. The new recruits are still to come."""
        *younger, oldest = map(mul, self.numbers, self._yearly)
        self.numbers = [0.0, *younger[:-1], younger[-1] + oldest]

    def move_to(self, other: "Stock", share: Array, older: float) -> None:
        """Move a share of the one-year-olds to another stock, and ``older`` times that share of the older fish."""
        older_share = share * older
        for age in range(1, len(self.numbers) if older else 2):
            moving = self.numbers[age] * (share if age == 1 else older_share)
            self.numbers[age] = self.numbers[age] - moving
            other.numbers[age] = other.numbers[age] + moving
