"""Cycles in order, and a short list of levels that does the same damage where order does not matter."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from beachmark_engine.arrays import Array, Integers
from beachmark_engine.loading.counting import rainflow

_PEAK_CLASSES = 8
_KEPT_EXTREMES = 16
_NOTABLY_SHUT, _FINER = 0.005, 4
"""The share of the damage that shut cycles would do, from which on a summary has so many times the levels."""


@dataclass(frozen=True)
class Runs:
    """Each run is `count` equal cycles."""

    range: Array
    peak: Array
    count: Array

    def __len__(self) -> int:
        return len(self.count)

    def __getitem__(self, rows: Integers | slice) -> "Runs":
        return Runs(self.range[rows], self.peak[rows], self.count[rows])

    @property
    def cycles(self) -> float:
        return float(self.count.sum())

    def damage(self, exponent: float) -> float:
        return float(self.count @ self.range**exponent)

    def times(self, factor: float) -> "Runs":
        return Runs(self.range, self.peak, self.count * factor)

    def table(self) -> Array:
        return np.column_stack([self.range, self.peak, self.count])


def joined(parts: Sequence[Runs]) -> Runs:
    return Runs(*(np.concatenate([getattr(part, name) for part in parts]) for name in ("range", "peak", "count")))


def ordered_cycles(signal: Array, gate: float = 0.0) -> Runs:
    """The rainflow cycles of one pass of a signal that repeats, each at the time of its peak."""
    cycles = rainflow(signal, "repeat", gate)
    times = np.where(cycles.start > cycles.end, cycles.start_position, cycles.end_position)
    return Runs(cycles.range, cycles.peak, cycles.count)[np.argsort(times)]


@dataclass(frozen=True)
class Merging:
    """What a merged level must keep."""

    exponent: float
    """The sum of range to this power."""
    closed_below: float
    """Peaks below it do no damage, so they never merge with peaks above."""
    shifted: bool = False
    """Whether a residual stress moves that level, by an amount that depends on the crack."""


def summarise(runs: Runs, merging: Merging, most: int) -> Runs:
    """About `most` levels at most, or more for a crack that is often shut, where the highest peaks do the damage.

    The cycles that first break a part or pass a threshold are kept as they are.
    """
    pairs, owners = np.unique(runs.range + 1j * runs.peak, return_inverse=True)
    levels = Runs(pairs.real, pairs.imag, np.bincount(owners, runs.count).astype(float))
    if len(levels) <= most:
        return levels
    relative = levels.range / levels.range[-1]
    damage = np.maximum(levels.count * relative**merging.exponent, 1e-300)
    if merging.shifted or damage[levels.peak <= merging.closed_below].sum() > _NOTABLY_SHUT * damage.sum():
        if len(levels) <= _FINER * most:
            return levels
        classes = math.isqrt(_FINER * most)
        weights = damage / damage.sum() + _towards_high_peaks(levels, np.sqrt(damage * levels.count))
        groups = _groups(levels, weights, merging.closed_below, classes, classes)
    else:
        groups = _groups(levels, damage, merging.closed_below, most // _PEAK_CLASSES, _PEAK_CLASSES)
    extremes = _extremes(levels)
    groups[extremes] = -1 - np.arange(len(extremes))
    groups = np.unique(groups, return_inverse=True)[1]
    count, summed = np.bincount(groups, levels.count), np.bincount(groups, damage)
    ranges = levels.range[-1] * (summed / count) ** (1 / merging.exponent)
    return Runs(ranges, np.bincount(groups, damage * levels.peak) / summed, count.astype(float))


def _towards_high_peaks(levels: Runs, weights: Array) -> Array:
    """Shares that are even in the logarithm of the weight which lies at higher peaks."""
    order, shares = np.argsort(-levels.peak), np.empty(len(levels))
    shares[order] = weights[order] / np.maximum(np.cumsum(weights[order]), 1e-300)
    return np.asarray(shares / shares.sum())


def _groups(levels: Runs, damage: Array, closed_below: float, classes: int, peak_classes: int) -> Integers:
    """Classes of range that are narrow in both range and damage, each cut by peak into equal shares of damage."""
    place = 0.5 * (np.cumsum(damage) - damage) / damage.sum() + 0.5 * levels.range / levels.range[-1]
    by_range = np.minimum(place * classes, classes - 1).astype(np.int64)
    order, totals = np.lexsort((levels.peak, by_range)), np.bincount(by_range, damage)
    share = damage[order] / totals[by_range[order]]
    by_peak = np.empty_like(by_range)
    by_peak[order] = (np.cumsum(share) - share / 2) % 1 * peak_classes
    return np.asarray(2 * (by_range * peak_classes + by_peak) + (levels.peak > closed_below))


def _extremes(levels: Runs) -> Integers:
    """Of levels sorted by range: the lowest trough, and those that no other exceeds in both range and peak."""
    front = np.flatnonzero(levels.peak >= np.maximum.accumulate(levels.peak[::-1])[::-1])
    thinned = front[np.linspace(0, len(front) - 1, _KEPT_EXTREMES).round().astype(np.int64)]
    return np.union1d(thinned, [np.argmin(levels.peak - levels.range)])
