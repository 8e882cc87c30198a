"""Cracks that are grown once and then looked up, so that a search can try hundreds of schedules on the same parts.

A successor is grown from the start of the plan and shifted to its find, which is exact only under a steady load.
What a search finds is therefore assessed again on cracks that are grown one by one.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from beachmark_engine.arrays import Array
from beachmark_engine.context import Context
from beachmark_engine.planning.cracks import Path, Paths, Setting

_STEPS = 96
_PLAIN_DRAWS = 2


@dataclass(frozen=True)
class _Table:
    ages: Array
    lives: Array
    missed: NDArray[np.float32]
    """Ages × techniques × samples."""


class _LookedUp:
    def __init__(self, table: _Table, born: float) -> None:
        self._table, self._born, self.lives = table, born, born + table.lives

    def missed(self, cycles: float, technique: int) -> Array:
        place = float(np.interp(cycles - self._born, self._table.ages, np.arange(_STEPS + 1)))
        row = min(int(place), _STEPS - 1)
        earlier, later = self._table.missed[row : row + 2, technique]
        return np.asarray(earlier + (place - row) * (later - earlier), dtype=float)


class TabulatedPaths:
    def __init__(self, paths: Paths, setting: Setting, context: Context) -> None:
        self.flawed, self.flawless, self._start = paths.flawed, paths.flawless, setting.start
        ages = (setting.end - setting.start) * np.linspace(0, 1, _STEPS + 1) ** 1.3

        def table(path: Path) -> _Table:
            missed = np.empty((len(ages), len(setting.techniques), len(path.lives)), dtype=np.float32)
            for row, technique in np.ndindex(missed.shape[:2]):
                context.progress(0.0)
                missed[row, technique] = path.missed(setting.start + float(ages[row]), technique)
            return _Table(ages, path.lives - setting.start, missed)

        self._first = table(paths.first())
        if setting.action != "retire":
            pairs = [paths.successors(setting.start, number) for number in range(_PLAIN_DRAWS)]
            self._own, self._plain = table(pairs[0][0]), [table(plain) for _, plain in pairs]

    def first(self) -> Path:
        return _LookedUp(self._first, self._start)

    def successors(self, cycles: float, number: int) -> tuple[Path, Path]:
        return _LookedUp(self._own, cycles), _LookedUp(self._plain[number % _PLAIN_DRAWS], cycles)
