"""A part as the weakest link sees it: the sizes of its elements, and their damage parameter under any load."""

from dataclasses import dataclass, replace

import numpy as np

from beachmark_engine.arrays import Array, Integers

_LEAST_DROP = 1e-7
_GREATEST_DROP = 50.0


def log_of(parameter: Array) -> Array:
    """Finite for an unloaded element."""
    return np.log(np.maximum(parameter, 1e-300))


@dataclass(frozen=True, eq=False)
class Part:
    sizes: Array
    """In reference sizes, for all copies together."""
    loads: Array
    roots: Array
    """Levels × elements: the parameter to the power 1/`exponent`, in proportion to the load while elastic."""
    exponent: float = 1.0

    def log_parameter(self, load: float) -> Array:
        """Straight lines join no load and the levels. The last goes on beyond them, where it does not fall."""
        upper = min(int(np.searchsorted(self.loads, load)), len(self.loads) - 1)
        if upper == 0:
            return self.exponent * log_of(self.roots[0] * (load / self.loads[0]))
        slope = (self.roots[upper] - self.roots[upper - 1]) / (self.loads[upper] - self.loads[upper - 1])
        beyond = load - self.loads[upper]
        return self.exponent * log_of(self.roots[upper] + beyond * (np.maximum(slope, 0) if beyond > 0 else slope))

    def under(self, load: float) -> "Part":
        """With this load as its only level."""
        return replace(self, loads=np.array([load]), roots=np.exp(self.log_parameter(load) / self.exponent)[None])

    def is_beyond_levels(self, load: float) -> bool:
        """A single level declares the part elastic, and then holds at any load."""
        return len(self.loads) > 1 and load > self.loads[-1] * (1 + 1e-9)

    def merged(self, resolution: int = 400, keep: int = 1000) -> tuple["Part", Integers]:
        """A part of few elements with nearly this one's hazard, and which of them holds each of this one's.

        Elements merge when, at every level, they lie equally far below the peak of ln GP to within 1/`resolution` of
        that distance. The groups thus narrow towards the peak, which alone matters at small probabilities, and the
        hazard's relative error is of the order of (β/resolution)²/24 at any probability. Up to `keep` stay as they are.
        """
        if len(self.sizes) <= keep:
            return self, np.arange(len(self.sizes))
        logs, groups = log_of(self.roots), np.zeros(len(self.sizes), dtype=np.int64)
        for level in logs:
            drop = np.clip(level.max() - level, _LEAST_DROP, _GREATEST_DROP)
            bins = (resolution * np.log(drop / _LEAST_DROP)).astype(np.int64)
            groups = _renumbered(groups * (bins.max() + 1) + bins)
        sizes = np.asarray(np.bincount(groups, self.sizes), dtype=float)
        means = np.array([np.bincount(groups, self.sizes * level) / sizes for level in logs])
        return replace(self, sizes=sizes, roots=np.exp(means)), groups


def _renumbered(keys: Integers) -> Integers:
    if keys.max() < 100_000:
        return np.asarray((np.cumsum(np.bincount(keys) > 0) - 1)[keys])
    return np.unique(keys, return_inverse=True)[1]
