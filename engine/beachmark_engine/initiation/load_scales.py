"""Averages over a random load scale, by a quadrature that reaches far into its upper tail."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from beachmark_engine.arrays import Array
from beachmark_engine.probability.marginals import Discrete, Marginal

_LEAST_SCORE, _GREATEST_SCORE = -7.0, 12.0
_FIRST_STEP = 0.5


@dataclass(frozen=True, eq=False)
class Scales:
    values: Array
    weights: Array
    error: float = 0.0
    """Relative: the change at the last refinement."""

    def mean(self, function: Callable[[float], Array]) -> Array:
        terms = (weight * function(value) for value, weight in zip(self.values, self.weights, strict=True))
        return np.asarray(sum(terms))


def refined_scales(marginal: Marginal, probe: Callable[[float], Array], tolerance: float, halvings: int) -> Scales:
    """The trapezoid rule over the normal score, with its step halved until the mean of `probe` settles twice."""
    if isinstance(marginal, Discrete) and len(marginal.values) <= 1000:
        return Scales(*marginal.nodes)
    known: dict[float, Array] = {}
    means, errors = [], [1.0]
    for halving in range(halvings + 1):
        scores = np.arange(_LEAST_SCORE, _GREATEST_SCORE, _FIRST_STEP / 2**halving)
        values, weights = marginal.from_normal(scores), np.exp(-0.5 * scores**2)
        weights /= weights.sum()
        known.update({value: probe(value) for value in values if value not in known})
        means.append(Scales(values, weights).mean(known.__getitem__))
        if halving:
            errors.append(float(np.max(np.abs(means[-1] - means[-2]) / np.maximum(means[-1], 1e-25))))
            if errors[-1] < tolerance and errors[-2] < 30 * tolerance:
                break
    return Scales(values, weights, errors[-1])
