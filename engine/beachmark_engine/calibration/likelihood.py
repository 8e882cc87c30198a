"""Maxima and posteriors of likelihoods with a few parameters, for many samples at once.

Parameters are unbounded and scaled to about 1. SciPy's optimisers take one problem at a time, which for a bootstrap
of a thousand samples is a hundred times slower.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.stats import qmc

from beachmark_engine.arrays import Array, Integers

Objective = Callable[[Array, Integers], Array]
"""From parameters, problems × parameters, and the problems' numbers, to one value for each."""
_STEP = 1e-3
_FARTHEST = 60.0
"""In standard deviations."""


def _finite(objective: Objective, points: Array, problems: Integers) -> Array:
    with np.errstate(all="ignore"):
        values = objective(points, problems)
    return np.where(np.isfinite(values), values, -1e100)


def _slopes(objective: Objective, points: Array, problems: Integers, values: Array) -> tuple[Array, Array]:
    """The gradient, and the Hessian with its sign turned."""
    steps = _STEP * np.eye(points.shape[1])
    above, below = (
        np.column_stack([_finite(objective, points + sign * step, problems) for step in steps]) for sign in (1, -1)
    )
    bends = 2 * values[:, None] - above - below
    curvature = bends[:, :, None] * np.eye(len(steps))
    for first, second in combinations(range(len(steps)), 2):
        both = steps[first] + steps[second]
        bend = 2 * values - _finite(objective, points + both, problems) - _finite(objective, points - both, problems)
        curvature[:, first, second] = curvature[:, second, first] = (bend - bends[:, first] - bends[:, second]) / 2
    return (above - below) / (2 * _STEP), curvature / _STEP**2


def maximise(objective: Objective, starts: Array, tolerance: float = 1e-9) -> tuple[Array, Array]:
    """By Newton's method with backtracking: the points, and the values there."""
    points, active = starts.copy(), np.arange(len(starts))
    values = _finite(objective, points, active)
    for _ in range(100):
        gradient, curvature = _slopes(objective, points[active], active, values[active])
        bends, axes = np.linalg.eigh(curvature)
        along = np.clip(np.einsum("pij,pi->pj", axes, gradient) / np.maximum(np.abs(bends), 1e-9), -2, 2)
        step, before, trying = np.einsum("pij,pj->pi", axes, along), values[active], active
        for _ in range(12):
            tried = _finite(objective, points[trying] + step, trying)
            better = tried > values[trying] - tolerance
            points[trying[better]] += step[better]
            values[trying[better]] = tried[better]
            trying, step = trying[~better], step[~better] / 3
            if not len(trying):
                break
        active = active[values[active] > before + tolerance]
        if not len(active):
            break
    return points, values


def maximise_one(density: Callable[[Array], Array], start: Array) -> tuple[Array, float, Array]:
    """The point, the value, and the Hessian with its sign turned."""
    points, values = maximise(lambda tried, _: density(tried), start[None])
    curvature = _slopes(lambda tried, _: density(tried), points, np.arange(1), values)[1]
    return points[0], float(values[0]), curvature[0]


@dataclass(frozen=True)
class Posterior:
    points: Array
    weights: Array

    def interval(self, values: Array, confidence: float) -> tuple[float, float]:
        """With equal tails, of a quantity that has these values at the points."""
        order = np.argsort(values)
        below = np.cumsum(self.weights[order]) - self.weights[order] / 2
        lower, upper = np.interp([(1 - confidence) / 2, (1 + confidence) / 2], below, values[order])
        return float(lower), float(upper)


def integrate_posterior(log_density: Callable[[Array], Array], start: Array, count: int) -> Posterior | None:
    """On Sobol points with Cauchy tails about the mode. None where it does not fall off, and so has no integral."""
    mode, _, curvature = maximise_one(log_density, start)
    bends, axes = np.linalg.eigh(curvature)
    if bends.min() < 1e-3:
        return None
    scores = np.tan(np.pi * (qmc.Sobol(len(start), scramble=False).random(count) + 0.5 / count - 0.5))
    scores = scores[np.abs(scores).max(axis=1) < _FARTHEST]
    points = mode + scores / np.sqrt(bends) @ axes.T
    logs = _finite(lambda tried, _: log_density(tried), points, np.arange(len(points)))
    logs += np.log1p(scores**2).sum(axis=1)
    weights = np.exp(logs - logs.max())
    weights /= weights.sum()
    if 1 / (weights @ weights) < 0.01 * count or weights[np.abs(scores).max(axis=1) > _FARTHEST / 2].sum() > 0.03:
        return None
    kept = weights > 1e-16
    return Posterior(points[kept], weights[kept])
