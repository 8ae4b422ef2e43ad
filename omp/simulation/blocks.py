"""A large run is made in blocks of replicates, so that only its results take memory and threads can share it."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from omp.core.records import Array
from omp.models.base import Fishery, Noise

#: The blocks depend on nothing but the number of replicates, so neither do the results.
BLOCK = 2 * Noise.BLOCK


class Joined:
    """What the blocks recorded, side by side. It has all that a run reads from a fishery."""

    def __init__(self, noise: Noise) -> None:
        self.noise = noise
        self.history: dict[str, dict[int, Array]] = {}
        self.constants: dict[str, Array] = {}

    def add(self, part: Fishery) -> None:
        """Copy a finished block into its place."""
        if not self.history:
            self.years, self.advice_years, self.window = part.years, part.advice_years, part.window
            self.derived, self.notes, self.remarks = part.derived, part.notes, part.remarks
            made: dict[int, Array] = {}
            self.history = {name: self._room(rows, made) for name, rows in part.history.items()}
            self.constants = self._room(part.constants, made)
        place = slice(part.noise.first, part.noise.first + part.noise.replicates)
        pairs: list[tuple[Any, Any]] = [(self.history[name], rows) for name, rows in part.history.items()]
        for whole, rows in [(self.constants, part.constants), *pairs]:
            for key, row in rows.items():
                if np.ndim(row) or np.ndim(whole[key]):
                    whole[key][place] = row

    def _room(self, rows: dict[Any, Array], made: dict[int, Array]) -> dict[Any, Array]:
        """A number stays a number, and an array that is recorded under two names is kept once."""
        for row in rows.values():
            if np.ndim(row) and id(row) not in made:
                made[id(row)] = np.empty(self.noise.replicates)
        return {key: made.get(id(row), row) for key, row in rows.items()}


def in_blocks(run: Callable[[Noise], Fishery], noise: Noise, jobs: int) -> Joined:
    """Run each block of the replicates. Threads suit this work: NumPy releases the lock, and no result is sent back."""
    joined = Joined(noise)

    def block(start: int) -> Fishery:
        return run(noise.part(start, min(start + BLOCK, noise.replicates)))

    # The joined arrays are made in this thread, which could not reuse another's memory once they are freed.
    with ThreadPoolExecutor(jobs) as pool:
        for part in (pool.map if jobs > 1 else map)(block, range(0, noise.replicates, BLOCK)):
            joined.add(part)
            del part  # before the next is made
    return joined
