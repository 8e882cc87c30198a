"""The hazard of a whole part: the sum of its elements' (Muniz-Calvente and others, equation 12)."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from beachmark_engine.arrays import Array
from beachmark_engine.initiation.field import LONGEST_LIFE, Field
from beachmark_engine.initiation.part import Part
from beachmark_engine.initiation.spectra import accumulate

_CELLS = 2**17
"""Lives × elements that are worked on at once: they stay in the processor's cache."""
_SECTIONS = 12


@dataclass(frozen=True, eq=False)
class Exposure:
    """A part under a repeated list of blocks."""

    field: Field
    part: Part
    ranges: Array
    counts: Array
    heartbeat: Callable[[], None] = lambda: None
    """Called between pieces of work."""

    def hazard(self, cycles: Array, scale: float = 1.0) -> Array:
        """Of the part, at each life."""
        total = np.zeros(len(cycles))
        for elements, hazards in self._pieces(cycles, scale):
            total += hazards @ self.part.sizes[elements]
        return total

    def densities(self, cycles: float, scale: float = 1.0) -> Array:
        """The hazard of one reference size, loaded as each element is."""
        return np.concatenate([hazards[0] for _, hazards in self._pieces(np.array([cycles]), scale)])

    def _pieces(self, cycles: Array, scale: float) -> Iterator[tuple[slice, Array]]:
        excess = np.column_stack([self.field.excess(self.part.log_parameter(scale * load)) for load in self.ranges])
        blocks, order = len(self.ranges), np.argsort(cycles)
        step = max(_CELLS // len(cycles), 1) if blocks == 1 else max(4000 // blocks, 1)
        ages = self.field.age(np.log(cycles))[:, None]
        for start in range(0, len(excess), step):
            self.heartbeat()
            elements = slice(start, start + step)
            if blocks == 1:
                normalised = ages * excess[elements, 0]
            else:
                normalised = np.empty((len(cycles), len(excess[elements])))
                accumulate(excess[elements], self.counts, self.field.log_threshold_cycles, cycles[order], normalised)
                normalised[order] = normalised.copy()
            yield elements, self.field.hazard(normalised)


def log_lives(rising: Callable[[Array], Array], targets: Array, earliest: float, rounds: int) -> Array:
    """ln N, from `earliest` on, at which a function of cycles reaches each target; infinite if it does not.

    Each round asks for many lives at once, since one sweep through a spectrum gives them all.
    """
    latest, rows = math.log(LONGEST_LIFE), np.arange(len(targets))
    low, high = np.full(len(targets), max(earliest, -600.0)), np.full(len(targets), latest)
    for _ in range(rounds):
        grid = np.linspace(low, high, _SECTIONS + 1, axis=1)
        found = rising(np.exp(grid.ravel())).reshape(grid.shape)
        upper = np.clip((found < targets[:, None]).sum(axis=1), 1, _SECTIONS)
        low, high = grid[rows, upper - 1], grid[rows, upper]
        below, above = found[rows, upper - 1], found[rows, upper]
    share = np.clip(targets - below, 0, above - below) / np.maximum(above - below, 1e-300)
    return np.where((high == latest) & (above < targets), np.inf, low + share * (high - low))
