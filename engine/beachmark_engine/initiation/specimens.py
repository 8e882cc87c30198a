"""S-N tests as the fits see them, each with the spread of the parameter over its specimen."""

import math
from dataclasses import dataclass, fields, replace

import numpy as np

from beachmark_engine.arrays import Array, Integers, Mask
from beachmark_engine.initiation.field import Field

LEAST_LEVELS = 3
LEAST_FAILURES = 6
_SAME_LEVEL = 0.002
"""In ln GP: closer than this is the scatter of one setting of the machine."""
_BISECTIONS = 45


@dataclass(frozen=True, eq=False)
class Specimens:
    log_peaks: Array
    log_cycles: Array
    failed: Mask
    drops: Array
    """Tests × elements: how far ln GP lies below its peak. A uniform specimen is one element."""
    sizes: Array
    """Tests × elements, in reference sizes."""

    def where(self, chosen: Mask | Integers) -> "Specimens":
        return Specimens(*(getattr(self, member.name)[chosen] for member in fields(self)))

    def normalised(self, field: Field) -> Array:
        """V at each specimen's peak."""
        return field.excess(self.log_peaks) * field.age(self.log_cycles)

    def element_excess(self, field: Field) -> Array:
        return field.excess(self.log_peaks[:, None] - self.drops)

    def hazards(self, field: Field) -> Array:
        """Equation 7."""
        normalised = self.element_excess(field) * field.age(self.log_cycles)[:, None]
        return np.asarray((self.sizes * field.hazard(normalised)).sum(axis=1))

    def equivalent_sizes(self, field: Field) -> Array:
        """Equation 6; where there is no hazard yet, its limit, the size at the peak."""
        age = field.age(self.log_cycles)
        reach = np.maximum(self.normalised(field) - field.location, 1e-12) / np.maximum(age, 1e-3)
        shares = np.maximum(1 - self.drops / reach[:, None], 0.0)
        return np.asarray((self.sizes * shares**field.shape).sum(axis=1))

    def log_lives(self, field: Field, hazards: Array) -> Array:
        """When each specimen reaches its hazard: no sooner than if it were all at its peak, nor later than its peak."""
        low = field.log_life(self.log_peaks, hazards / self.sizes.sum(axis=1))
        if self.sizes.shape[1] == 1:
            return low
        high = field.log_life(self.log_peaks, hazards / (self.sizes * (self.drops == 0)).sum(axis=1))
        endures = np.isinf(low)
        low, high = np.where(endures, 0.0, low), np.where(endures, 0.0, high)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            early = replace(self, log_cycles=middle).hazards(field) < hazards
            low, high = np.where(early, middle, low), np.where(early, high, middle)
        return np.where(endures, math.inf, high)

    def failed_levels(self) -> int:
        count, reached = 0, -math.inf
        for level in np.unique(self.log_peaks[self.failed]):
            if level > reached + _SAME_LEVEL:
                count, reached = count + 1, level
        return count

    def identify_a_field(self) -> bool:
        return self.failed.sum() >= LEAST_FAILURES and self.failed_levels() >= LEAST_LEVELS

    def gap_bounds(self) -> tuple[float, float]:
        """Of how far C may lie below the least ln GP that failed. At the upper one, the curves are all but straight."""
        spread = float(np.ptp(self.log_peaks[self.failed]))
        return 1e-3 * spread, min(20 * spread, 200.0)


@dataclass(frozen=True)
class Fit:
    field: Field
    converged: bool
    iterations: int
