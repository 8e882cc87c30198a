"""The peaks and valleys of a signal."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from beachmark_engine.arrays import Array, Integers
from beachmark_engine.native.compiler import compiled


@dataclass(frozen=True)
class TurningPoints:
    values: Array
    """Peaks and valleys in turn."""
    positions: Integers
    """Their indices in the signal. A plateau is placed at its first sample."""


def turning_points(signal: ArrayLike, gate: float = 0.0) -> TurningPoints:
    """The two ends count as turning points; a constant signal has one.

    `gate` takes out exactly the rainflow cycles and half cycles whose range is below it.
    """
    samples = np.ascontiguousarray(signal, dtype=np.float64)
    if samples.ndim != 1:
        raise ValueError("A signal has one dimension.")
    values, positions = np.empty(len(samples)), np.empty(len(samples), dtype=np.int64)
    found = _reversals(samples, values, positions) if len(samples) else 0
    if found < 0:
        raise ValueError(f"Sample {int(np.argmin(np.isfinite(samples))) + 1} of the signal is not finite.")
    if gate > 0 and found:
        found = _apply_gate(values, positions, found, gate)
    return TurningPoints(values[:found], positions[:found])


@compiled
def _reversals(samples: Array, values: Array, positions: Integers) -> int:
    """Returns how many there are, or −1 if a sample is not finite. Noise would defeat a branch on the direction."""
    last, direction, previous = 0, 0, samples[0]
    values[0], positions[0] = previous, 0
    finite = abs(previous) < np.inf
    for index in range(1, len(samples)):
        sample = samples[index]
        finite &= abs(sample) < np.inf
        if sample != previous:
            heading = 1 + (sample > previous)
            last += heading != direction
            values[last], positions[last] = sample, index
            direction, previous = heading, sample
    return last + 1 if finite else -1


@compiled
def _apply_gate(values: Array, positions: Integers, count: int, gate: float) -> int:
    """A hysteresis filter, in place. The first point kept is the extreme from which the first full swing starts."""
    lowest = highest = index = 0
    while values[highest] - values[lowest] < gate:
        index += 1
        if index == count:
            return 1
        lowest = index if values[index] < values[lowest] else lowest
        highest = index if values[index] > values[highest] else highest
    first, last, sign = min(lowest, highest), 1, 1.0 if highest > lowest else -1.0
    values[0], positions[0] = values[first], positions[first]
    values[1], positions[1] = values[index], positions[index]
    for later in range(index + 1, count):
        advance = sign * (values[later] - values[last])
        if advance <= -gate:
            last, sign = last + 1, -sign
        elif advance <= 0:
            continue
        values[last], positions[last] = values[later], positions[later]
    return last + 1
