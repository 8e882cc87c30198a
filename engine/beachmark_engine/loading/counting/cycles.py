"""Rainflow counting after ASTM E1049, sections 5.4.4 and 5.4.5, on the values as they are: nothing is binned."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from beachmark_engine.arrays import Array, Integers
from beachmark_engine.loading.counting.reversals import TurningPoints, turning_points
from beachmark_engine.native.compiler import compiled

Residue = Literal["half", "repeat"]


@dataclass(frozen=True)
class Cycles:
    """The full cycles in the order in which they close, then those of the residue."""

    start: Array
    """The "from" value: of a cycle's two turning points, the one that comes first."""
    end: Array
    """The "to" value."""
    count: Array
    """1 or 0.5."""
    start_position: Integers
    end_position: Integers
    """Indices in the signal. A cycle that closes in the next repetition may have its end before its start."""

    def __len__(self) -> int:
        return len(self.count)

    @property
    def range(self) -> Array:
        return np.abs(self.end - self.start)

    @property
    def mean(self) -> Array:
        return 0.5 * self.start + 0.5 * self.end

    @property
    def peak(self) -> Array:
        return np.maximum(self.start, self.end)

    @property
    def valley(self) -> Array:
        return np.minimum(self.start, self.end)


def rainflow(signal: ArrayLike | TurningPoints, residue: Residue = "half", gate: float = 0.0) -> Cycles:
    """`half` counts what stays open as half cycles. `repeat` closes it, as in one pass of a history that repeats."""
    points = signal if isinstance(signal, TurningPoints) else turning_points(signal, gate)
    size = len(points.values)
    values, positions = np.empty((2, size)), np.empty((2, size), dtype=np.int64)
    full, still_open = _count(points, False, values, positions)
    if residue == "repeat":
        extra, _ = _count(_as_loop(still_open, gate), True, values[:, full:], positions[:, full:])
    else:
        extra = max(len(still_open.values) - 1, 0)
        values[:, full : full + extra] = still_open.values[:-1], still_open.values[1:]
        positions[:, full : full + extra] = still_open.positions[:-1], still_open.positions[1:]
    total = full + extra
    count = np.ones(total)
    count[full:] = 1.0 if residue == "repeat" else 0.5
    return Cycles(values[0, :total], values[1, :total], count, positions[0, :total], positions[1, :total])


def _as_loop(residue: TurningPoints, gate: float) -> TurningPoints:
    """From the highest peak round to itself. The joint may be no reversal, or one within the gate."""
    if not len(residue.values):
        return residue
    order = (np.argmax(residue.values) + np.arange(len(residue.values) + 1)) % len(residue.values)
    loop = turning_points(residue.values[order], gate)
    return TurningPoints(loop.values, residue.positions[order][loop.positions])


def _count(points: TurningPoints, is_loop: bool, values: Array, positions: Integers) -> tuple[int, TurningPoints]:
    """Writes the full cycles; returns their number and the residue."""
    stack, places = np.empty_like(points.values), np.empty_like(points.positions)
    outputs = values[0], values[1], positions[0], positions[1]
    full, depth = _three_point(points.values, points.positions, is_loop, stack, places, *outputs)
    return full, TurningPoints(stack[:depth], places[:depth])


@compiled
def _three_point(
    values: Array,
    positions: Integers,
    is_loop: bool,
    stack: Array,
    places: Integers,
    start: Array,
    end: Array,
    start_position: Integers,
    end_position: Integers,
) -> tuple[int, int]:
    """`bottom` is the standard's starting point S. What lies below it stays on the stack as part of the residue.

    Indices are unsigned, which spares a test for a negative one at each access.
    """
    one, two = np.uint64(1), np.uint64(2)
    full = depth = bottom = np.uint64(0)
    sign = 1.0 if len(values) < 2 or values[0] > values[1] else -1.0
    for index in range(len(values)):
        value = values[index]
        # The standard's X ≥ Y, on the values themselves: two rounded ranges could tie where the true ones do not.
        while depth >= bottom + two and sign * value >= sign * stack[depth - two]:
            if depth == bottom + two and not is_loop:
                bottom += one
                break
            start[full], end[full] = stack[depth - two], stack[depth - one]
            start_position[full], end_position[full] = places[depth - two], places[depth - one]
            full, depth = full + one, depth - two
        stack[depth], places[depth] = value, positions[index]
        depth, sign = depth + one, -sign
    return int(full), int(depth)
