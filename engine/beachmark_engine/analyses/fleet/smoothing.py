"""The likelihood of an asset with a find, as a smooth function of the shared scores.

Few samples fit a find, so node by node its likelihood is ragged, and over many assets the noise adds up. Where the
asset's own inputs scatter, the true function is gentle. Its logarithm is then taken as the cubic that gives the
posterior of the shared scores the moments that all samples together show. The fourth moments test that.
"""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy import special

from beachmark_engine.arrays import Array

_LEAST_SPREAD = 0.35
"""Of the posterior of a shared score. A narrower one is left to the grid."""
_REACH = 4.0
"""In posterior standard deviations. Beyond it the cubic is held constant."""
_MISFIT = 0.15
"""Of a standardised fourth moment, beyond its sampling error."""


def monomials(scores: Array, degree: int = 4) -> Array:
    """Samples × terms, by rising degree from the constant."""
    axes = range(scores.shape[1])
    terms = (term for order in range(degree + 1) for term in itertools.combinations_with_replacement(axes, order))
    return np.column_stack([scores[:, list(term)].prod(axis=1) for term in terms])


@dataclass(frozen=True)
class Cubic:
    mean: Array
    spreads: Array
    coefficients: Array
    """Estimates × terms."""

    def __call__(self, scores: Array) -> Array:
        """The likelihood, as estimates × samples."""
        held = np.clip(scores, self.mean - _REACH * self.spreads, self.mean + _REACH * self.spreads)
        return np.exp(np.minimum(self.coefficients @ monomials(held, 3).T, 0.0))

    def times(self, factors: Array) -> "Cubic":
        coefficients = self.coefficients.copy()
        coefficients[:, 0] += np.log(np.maximum(factors, 1e-300))
        return Cubic(self.mean, self.spreads, coefficients)


class CubicFitter:
    def __init__(self, dimensions: int) -> None:
        points = {1: 57, 2: 33, 3: 23}[dimensions]
        self._nodes = np.array(list(itertools.product(np.linspace(-6.5, 6.5, points), repeat=dimensions)))
        self._log_prior = special.log_softmax(-0.5 * (self._nodes**2).sum(axis=1))
        self._terms, self._cubic = monomials(self._nodes), monomials(self._nodes[:1], 3).shape[1]
        pairs = list(itertools.combinations_with_replacement(range(dimensions), 2))
        self._squares = [1 + dimensions + pairs.index((axis, axis)) for axis in range(dimensions)]

    def fit(self, sums: Array) -> Cubic | None:
        """From the means of likelihood × `monomials`: by all samples, then by each jackknife set. None if it fails."""
        moments = sums[:, 1:] / sums[:, :1]
        mean = moments[0, : len(self._squares)]
        spreads = np.sqrt(np.maximum(sums[0, self._squares] / sums[0, 0] - mean**2, 0.0))
        if spreads.min() < _LEAST_SPREAD:
            return None
        near = (np.abs(self._nodes - mean) <= 1.3 * _REACH * spreads).all(axis=1)
        terms, log_prior, free = self._terms[near, 1:], self._log_prior[near], self._cubic - 1
        slopes = np.zeros(free)
        for _ in range(40):
            logs = log_prior + terms[:, :free] @ slopes
            weights = np.exp(logs - logs.max())
            log_scale, weights = logs.max() + np.log(weights.sum()), weights / weights.sum()
            fitted = weights @ terms
            covariance = (terms - fitted).T * weights @ (terms - fitted)
            gaps = moments - fitted
            steps = np.linalg.solve(covariance[:free, :free] + 1e-12 * np.eye(free), gaps[:, :free].T).T
            if (distance := np.sqrt(max(steps[0] @ gaps[0, :free], 0.0))) < 1e-6:
                break
            slopes += steps[0] / (1 + distance)
        else:
            return None
        left = gaps[:, free:] - steps @ covariance[:free, free:]
        noise = np.sqrt(len(left) - 2) * left[1:].std(axis=0)
        if (np.abs(left[0]) > 4 * noise + _MISFIT * spreads.prod() ** (4 / len(spreads))).any():
            return None
        constants = np.log(sums[:, 0]) - log_scale - steps @ fitted[:free]
        return Cubic(mean, spreads, np.column_stack([constants, slopes + steps]))
