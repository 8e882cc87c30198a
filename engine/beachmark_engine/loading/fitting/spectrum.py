"""Ranges with their counts."""

import math
from dataclasses import dataclass

import numpy as np

from beachmark_engine.arrays import Array


@dataclass(frozen=True)
class Spectrum:
    ranges: Array
    """Distinct and rising."""
    counts: Array

    @classmethod
    def of(cls, ranges: Array, counts: Array) -> "Spectrum":
        distinct, inverse = np.unique(ranges, return_inverse=True)
        return cls(distinct, np.bincount(inverse, counts, len(distinct)).astype(float))

    @property
    def total(self) -> float:
        return float(self.counts.sum())

    @property
    def largest(self) -> float:
        return float(self.ranges[-1]) if len(self.ranges) else 0.0

    def relative_damage(self, exponent: float) -> Array:
        """Of each range, with that of one largest cycle as 1, so that no power overflows."""
        return self.counts * (self.ranges / self.largest) ** exponent

    def equivalent_range(self, exponent: float, cycles: float) -> float:
        return self.largest * math.pow(self.relative_damage(exponent).sum() / cycles, 1 / exponent) if cycles else 0.0

    def exceedance(self, most_points: int) -> tuple[Array, Array]:
        """Falling ranges, and the cycles that reach each. Thinned evenly on the usual logarithmic axis."""
        ranges, cycles = self.ranges[::-1], np.cumsum(self.counts[::-1])
        if len(ranges) <= most_points:
            return ranges, cycles
        by_cycles = np.searchsorted(cycles, np.geomspace(cycles[0], cycles[-1], most_points // 2))
        by_range = np.searchsorted(-ranges, np.linspace(-ranges[0], -ranges[-1], most_points // 2))
        kept = np.unique(np.minimum(np.concatenate([by_cycles, by_range]), len(ranges) - 1))
        return ranges[kept], cycles[kept]

    def merged(self, exponent: float, classes: int) -> "Spectrum":
        """Each class gets the range that keeps its damage. The largest range stays as it is."""
        if len(self.ranges) <= classes:
            return self
        relative = np.maximum(self.ranges / self.largest, 1e-4)
        index = np.floor(np.log(relative) / np.log(relative[0] * (1 - 1e-9)) * (2 - classes))
        starts = np.flatnonzero(np.diff(index, prepend=-np.inf))
        counts = np.add.reduceat(self.counts, starts)
        tops = self.ranges[np.append(starts[1:], len(index)) - 1]
        within = self.ranges / np.repeat(tops, np.diff(starts, append=len(index)))
        damage = np.add.reduceat(self.counts * within**exponent, starts)
        return Spectrum(tops * (damage / counts) ** (1 / exponent), counts)
