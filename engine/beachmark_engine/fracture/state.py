"""Where each sample of a batch stands in its life."""

import copy
from dataclasses import dataclass, field

import numpy as np

from beachmark_engine.arrays import Array, Integers, Mask
from beachmark_engine.fracture.frame import RUNNING

FOREVER = 1e30
"""In cycles. A crack that has not failed by then has arrested."""


@dataclass
class State:
    sizes: Array
    """Samples × tips, in m."""
    cycles: Array
    """Reached so far, or at failure."""
    mode: Integers
    """One of the modes in `frame`."""
    hazard: Array
    """Of fracture at a random peak, summed over the cycles so far."""
    overload: Array
    """The greatest ratio so far of a certain peak to the strength."""
    drive: Array
    """The latest ratio of a typical ΔK to the threshold."""
    outside: Integers
    """The sum of 2^i over the body's `limits` that were ever exceeded."""
    cycles_outside: Array
    memory: dict[str, Array] = field(default_factory=dict)
    """What `Memory` parameters read, and what else a body or a load keeps for each sample."""

    @classmethod
    def new(cls, sizes: Array) -> "State":
        count = len(sizes)
        cycles, hazard, overload, drive, cycles_outside = np.zeros((5, count))
        mode, outside = np.zeros((2, count), dtype=np.int64)
        return cls(np.maximum(sizes, 1e-15), cycles, mode, hazard, overload, drive, outside, cycles_outside)

    @property
    def failed(self) -> Mask:
        return np.asarray(self.mode != RUNNING)

    @property
    def life(self) -> Array:
        """Infinite where it has not ended."""
        return np.where(self.failed, self.cycles, np.inf)

    def copy(self) -> "State":
        return copy.deepcopy(self)
