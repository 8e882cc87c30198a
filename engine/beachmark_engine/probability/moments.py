"""Probabilities from the first moments of a response, which is expanded about the inputs' means."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from beachmark_engine.arrays import Array
from beachmark_engine.probability.joint import Joint, physical_correlation

_STEP = 0.02
"""In standard deviations."""


class NoFit(ValueError):
    """No distribution of the method's family has the response's moments."""


@dataclass(frozen=True)
class Expansion:
    """Derivatives are over each input in its standard deviations."""

    value: float
    slopes: Array
    curvatures: Array


def expansion_points(joint: Joint) -> Array:
    means, stds = np.array([marginal.moments for marginal in joint.marginals]).reshape(-1, 2).T
    steps = _STEP * np.diag(stds)
    return np.vstack([means, means + steps, means - steps])


def expand(responses: Array) -> Expansion:
    """From the responses at the `expansion_points`."""
    value, (above, below) = float(responses[0]), responses[1:].reshape(2, -1)
    return Expansion(value, (above - below) / (2 * _STEP), (above - 2 * value + below) / _STEP**2)


def two_moments(joint: Joint) -> Callable[[Expansion], float]:
    """P(Y ≥ 0) for a normal response with the first-order mean and variance."""
    correlation = np.eye(len(joint))
    for first, second in zip(*np.nonzero(np.triu(joint.correlation, 1)), strict=True):
        rho = physical_correlation(joint.marginals[first], joint.marginals[second], joint.correlation[first, second])
        correlation[first, second] = correlation[second, first] = rho

    def probability(response: Expansion) -> float:
        variance = response.slopes @ correlation @ response.slopes
        if not variance > 0:
            raise NoFit
        return float(special.ndtr(response.value / math.sqrt(variance)))

    return probability


def three_moments(joint: Joint) -> Callable[[Expansion], float]:
    """P(Y ≥ 0) for a three-parameter Weibull response with the moments of Nechval 2007, equations 6 to 8.

    The equations are written here about the value at the means, where their large terms cancel.
    """
    skews = np.array([m.nodes[1] @ ((m.nodes[0] - m.moments[0]) / (m.moments[1] or 1.0)) ** 3 for m in joint.marginals])

    def probability(response: Expansion) -> float:
        slopes, shift = response.slopes, response.curvatures.sum() / 2
        variance = slopes @ slopes + (slopes * response.curvatures) @ skews - shift**2
        if not variance > 0:
            raise NoFit
        shape = _weibull_shape((slopes**3 @ skews - shift**3 - 3 * shift * variance) / variance**1.5)
        first, second = special.gamma(1 + np.array([1, 2]) / shape)
        scale = math.sqrt(variance / (second - first**2))
        return math.exp(-min(max(first - (response.value + shift) / scale, 0.0) ** shape, 700.0))

    return probability


def _weibull_shape(skewness: float) -> float:
    def excess(shape: float) -> float:
        first, second, third = special.gamma(1 + np.array([1, 2, 3]) / shape)
        return float((third - 3 * first * second + 2 * first**3) / (second - first**2) ** 1.5) - skewness

    if not excess(100.0) < 0 < excess(0.1):
        raise NoFit
    return float(optimize.brentq(excess, 0.1, 100.0))
