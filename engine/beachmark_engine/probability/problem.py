"""A reliability problem as estimators see it: a function of independent standard normal scores, and a budget."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from beachmark_engine.arrays import Array, Integers
from beachmark_engine.context import Context

MARGIN, LOG_LIKELIHOOD = 0, 1
"""The first columns of a function's outputs. Failure is a margin of 0 or less. Further columns are carried along."""


@dataclass(frozen=True)
class Excursions:
    """Directions in which a random history becomes severe for a while, one for each time at which it may."""

    dimensions: slice
    directions: Array
    """Unit rows, in order of time."""


@dataclass
class Problem:
    function: Callable[[Array, bool], Array]
    """From samples × scores to samples × outputs. If the flag is false, only the sign of a positive margin matters."""
    dimension: int
    has_likelihood: bool = False
    excursions: Sequence[Excursions] = ()
    cost: float = 1.0
    """Of one evaluation, in about microseconds. An estimate and not a measurement, so that a seed repeats."""
    max_evaluations: int = 20_000_000
    context: Context = field(default_factory=Context)
    evaluations: int = 0
    _progress: float = 0.0

    @classmethod
    def of(cls, margin: Callable[[Array], Array], dimension: int, max_evaluations: int = 20_000_000) -> "Problem":
        def function(scores: Array, _: bool) -> Array:
            return np.column_stack([margin(scores), np.zeros(len(scores))])

        return cls(function, dimension, max_evaluations=max_evaluations)

    @cached_property
    def core(self) -> Integers:
        """The dimensions that belong to no history."""
        plain = np.ones(self.dimension, dtype=bool)
        for family in self.excursions:
            plain[family.dimensions] = False
        return np.flatnonzero(plain)

    @property
    def largest_batch(self) -> int:
        """That keeps memory small and the deadline near."""
        return int(np.clip(min(4e6 / max(self.dimension, 1), 1e6 / self.cost), 200, 100_000))

    @property
    def remaining(self) -> int:
        return 0 if self.context.out_of_time() else max(self.max_evaluations - self.evaluations, 0)

    def report(self, fraction: float) -> None:
        self._progress = max(self._progress, fraction)
        self.context.progress(self._progress)

    def __call__(self, scores: Array, *, sloped: bool = True) -> Array:
        size = int(np.clip(40_000 / self.cost, 64, 8192))
        chunks = np.array_split(scores, math.ceil(len(scores) / size)) if len(scores) > size else [scores]

        def evaluate(chunk: Array) -> Array:
            self.report(0.0)
            return self.function(chunk, sloped)

        if self.context.threads > 1 and len(chunks) > 1:
            with ThreadPoolExecutor(self.context.threads) as pool:
                outputs = np.concatenate(list(pool.map(evaluate, chunks)))
        else:
            outputs = np.concatenate([evaluate(chunk) for chunk in chunks])
        if np.isnan(outputs[:, :2]).any():
            raise FloatingPointError("The limit state is undefined at some inputs.")
        self.evaluations += len(scores)
        return outputs

    def margins(self, scores: Array) -> Array:
        return self(scores)[:, MARGIN]
