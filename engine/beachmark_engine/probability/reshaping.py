"""Distributions derived from another: truncated, or weighted by a likelihood."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from beachmark_engine.arrays import Array
from beachmark_engine.probability.marginals import SCORE_LIMIT, Discrete, Marginal, as_array, score_of


class NothingLeft(ValueError):
    """The reshaping leaves no probability."""


def _mass(low: ArrayLike, high: ArrayLike) -> Array:
    """Φ(high) − Φ(low), from the tail that keeps its digits."""
    low, high = as_array(low), as_array(high)
    return np.where(low > 0, special.ndtr(-low) - special.ndtr(-high), special.ndtr(high) - special.ndtr(low))


class Truncated(Marginal):
    def __init__(self, base: Marginal, lower: float, upper: float) -> None:
        self.base, self.lower, self.upper = base, lower, upper
        self._low, self._high = float(base.to_normal(lower)), float(base.to_normal(upper))
        self._kept = float(_mass(self._low, self._high))
        if not self._kept > 1e-250:
            raise NothingLeft

    def from_normal(self, score: ArrayLike) -> Array:
        scores = as_array(score)
        tail = self._kept * special.ndtr(-np.abs(scores))
        below = special.ndtr(self._low) + np.where(scores < 0, tail, self._kept - tail)
        above = special.ndtr(-self._high) + np.where(scores < 0, self._kept - tail, tail)
        base_scores = np.copysign(special.ndtri(np.minimum(below, above)), below - above)
        values = self.base.from_normal(np.clip(base_scores, -SCORE_LIMIT, SCORE_LIMIT))
        return np.clip(values, self.lower, self.upper)

    def to_normal(self, value: ArrayLike) -> Array:
        scores = np.clip(self.base.to_normal(value), self._low, self._high)
        return score_of(_mass(self._low, scores) / self._kept, _mass(scores, self._high) / self._kept)


class Weighted(Marginal):
    """Density ∝ f(x)·w(x), tabulated as a map between its own score and the base's."""

    def __init__(self, base: Marginal, log_weight: Callable[[Array], Array]) -> None:
        edges = np.concatenate([np.arange(-12, 12, 0.002), np.arange(12, SCORE_LIMIT, 0.01)])
        middles = (edges[1:] + edges[:-1]) / 2
        log_mass = np.log(np.diff(edges)) - 0.5 * middles**2 + log_weight(base.from_normal(middles))
        occupied = np.flatnonzero(log_mass > -np.inf)
        if not len(occupied) or log_mass.max() < -40:
            raise NothingLeft
        log_mass, edges = log_mass[occupied[0] : occupied[-1] + 1], edges[occupied[0] : occupied[-1] + 2]
        below, above = np.logaddexp.accumulate(log_mass), np.logaddexp.accumulate(log_mass[::-1])[::-1]
        below, above = below[:-1] - below[-1], above[1:] - below[-1]
        inner = np.copysign(special.ndtri_exp(np.minimum(below, above)), below - above)
        self.base, self._base_scores = base, edges
        self._scores = np.concatenate([inner[:1] - 1, inner, inner[-1:] + 1])

    def from_normal(self, score: ArrayLike) -> Array:
        return self.base.from_normal(np.interp(as_array(score), self._scores, self._base_scores))

    def to_normal(self, value: ArrayLike) -> Array:
        return as_array(np.interp(self.base.to_normal(value), self._base_scores, self._scores, -np.inf, np.inf))


def truncate(base: Marginal, lower: float, upper: float) -> Marginal:
    if isinstance(base, Discrete):
        return reweight(base, lambda values: np.where((values >= lower) & (values <= upper), 0.0, -np.inf))
    if base.to_normal(lower) < -SCORE_LIMIT and base.to_normal(upper) > SCORE_LIMIT:
        return base
    return Truncated(base, lower, upper)


def reweight(base: Marginal, log_weight: Callable[[Array], Array]) -> Marginal:
    if not isinstance(base, Discrete):
        return Weighted(base, log_weight)
    counts = base.probabilities * np.exp(log_weight(base.values))
    if not counts.any():
        raise NothingLeft
    return Discrete(base.values, counts)
