"""Counted cycles and turning points, sorted into classes."""

import numpy as np

from beachmark_engine.arrays import Array, Integers
from beachmark_engine.loading.counting.cycles import Cycles
from beachmark_engine.loading.counting.reversals import turning_points


def nearest_level(values: Array, levels: Array) -> Integers:
    """`levels` are evenly spaced, and span the values."""
    span = levels[-1] - levels[0]
    steps = (values - levels[0]) / (span or 1.0) * (len(levels) - 1)
    return np.asarray(np.rint(steps), dtype=np.int64)


def _tally(rows: Integers, columns: Integers, size: int, weights: Array | None = None) -> Array:
    return np.bincount(rows * size + columns, weights, size * size).reshape(size, size).astype(float)


def from_to_matrix(cycles: Cycles, levels: Array) -> Array:
    return _tally(nearest_level(cycles.start, levels), nearest_level(cycles.end, levels), len(levels), cycles.count)


def range_mean_matrix(cycles: Cycles, range_edges: Array, mean_edges: Array) -> Array:
    """A class holds its lower edge, and the last its upper one too."""
    size = len(range_edges) - 1

    def classes(values: Array, edges: Array) -> Integers:
        steps = (values - edges[0]) / ((edges[-1] - edges[0]) or 1.0) * size
        return np.asarray(np.clip(steps, 0, size - 1), dtype=np.int64)

    return _tally(classes(cycles.range, range_edges), classes(cycles.mean, mean_edges), size, cycles.count)


def transition_counts(points: Array, levels: Array, *, closed: bool = False) -> Array:
    """Between successive turning points (Shantz 2010, equation 19). Reversals within one level are no transitions.

    `closed` joins the end to the start, so that every level is left as often as it is entered.
    """
    steps = nearest_level(points, levels)
    if closed:
        steps = np.roll(steps, -int(np.argmax(steps)))
        steps = np.append(steps, steps[0])
    path = turning_points(steps).values.astype(np.int64)
    return _tally(path[:-1], path[1:], len(levels))


def transition_probabilities(counts: Array) -> Array:
    """Rising and falling transitions are normalised apart, since they take turns (Shantz 2010, equation 21)."""
    rising, falling = (part / np.maximum(part.sum(1, keepdims=True), 1) for part in (np.triu(counts), np.tril(counts)))
    return np.asarray(rising + falling)
