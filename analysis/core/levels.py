"""A signal's minima and maxima at coarser and coarser levels, so that any zoom reads little."""

from dataclasses import dataclass

import numpy as np

from analysis.core.arrays import Floats

FACTOR = 64  # entries of one level in each entry of the next
BLOCKS_A_BIN = 4  # at least, so that bins are of nearly one width


def level_sizes(samples: int) -> list[int]:
    sizes = []
    while samples > FACTOR:
        sizes.append(samples := -(-samples // FACTOR))
    return sizes


def build_levels(samples: Floats) -> Floats:
    """A row of minima and one of maxima, with the levels end to end. NaN where all is a gap."""
    levels, low, high = [np.empty((2, 0), np.float32)], samples, samples
    for _ in level_sizes(len(samples)):
        firsts = np.arange(0, len(low), FACTOR)
        low, high = np.fmin.reduceat(low, firsts), np.fmax.reduceat(high, firsts)
        levels.append(np.array([low, high]))
    return np.hstack(levels)


@dataclass(frozen=True, eq=False)
class Pyramid:
    samples: Floats  # those that they were built from
    extremes: Floats

    def coarsest(self, samples_a_bin: float) -> tuple[int, Floats, Floats]:
        """The samples in each entry, and the minima and maxima, of the level to draw from."""
        found, first = (1, self.samples, self.samples), 0
        for size in level_sizes(len(self.samples)):
            if BLOCKS_A_BIN * FACTOR * found[0] > samples_a_bin:
                break
            low, high = self.extremes[:, first : first + size]
            found, first = (FACTOR * found[0], low, high), first + size
        return found
