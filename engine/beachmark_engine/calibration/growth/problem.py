"""One law against one group's data, and its fit by least squares."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import optimize

from beachmark_engine.arrays import Array, Mask
from beachmark_engine.calibration.growth.data import Points
from beachmark_engine.calibration.growth.law import Candidate
from beachmark_engine.calibration.growth.mixed_model import Mixed
from beachmark_engine.context import Context
from beachmark_engine.fracture.rates import Cycles

_STEP = 1e-6
TINY = 1e-6
"""The least standard deviation of independent residuals."""


@dataclass(frozen=True)
class Problem:
    law: Candidate
    rates: Points
    thresholds: Points
    context: Context
    additive: bool = False
    trend: Array | float = 0.0
    """A departure of ln(rate) from the law that all specimens share."""

    @cached_property
    def cycles(self) -> tuple[Cycles, Cycles]:
        return self.rates.as_cycles(self.law.units), self.thresholds.as_cycles(self.law.units)

    @cached_property
    def _logs(self) -> Array:
        return np.log(self.rates.rate) - self.trend

    def log_misses(self, points: Array) -> Array:
        """Points × rates."""
        logs = self.law.log_rates(points, self.cycles[0])
        return np.subtract(self._logs, logs, out=logs)

    def misses(self, points: Array) -> Array:
        """Additive ones are over the mean rate."""
        if not self.additive or not len(self.rates):
            return self.log_misses(points)
        return np.asarray(
            -np.expm1(np.minimum(-self.log_misses(points), 100)) * self.rates.rate / self.rates.rate.mean()
        )

    def threshold_misses(self, points: Array) -> Array:
        if not len(self.thresholds):
            return np.empty((len(points), 0))
        return np.log(self.thresholds.delta_k) - self.law.log_thresholds(points, self.cycles[1])

    def prior_scores(self, points: Array) -> Array:
        values = self.law.values(points)
        scores = [prior.to_normal(values[:, index]) for index, prior in self.law.priors.items()]
        return np.reshape(scores, (len(scores), len(points))).T


@dataclass(frozen=True)
class Solution:
    point: Array
    free: Mask
    sigma: float = 1.0
    """Of the rates' residuals, where they are independent."""
    threshold_sigma: float = 1.0
    mixed: Mixed | None = None

    def standardised(self, problem: Problem, points: Array) -> Array:
        misses = problem.misses(points)
        rates = self.mixed.standardised(misses) if self.mixed else misses / self.sigma
        priors = np.clip(problem.prior_scores(points), -40, 40)
        return np.hstack([rates, problem.threshold_misses(points) / self.threshold_sigma, priors])


def derivatives(function: Callable[[Array], Array], point: Array, directions: Array) -> Array:
    """Directions × outputs. Forwards, but backwards where that meets a threshold or a bound."""
    values = function(np.vstack([point, point + _STEP * directions, point - _STEP * directions]))
    forwards, backwards = values[1 : len(directions) + 1] - values[0], values[0] - values[len(directions) + 1 :]
    smooth = np.abs(forwards - backwards) < 0.1 * np.abs(forwards)
    gentler = np.where(np.abs(forwards) < np.abs(backwards), forwards, backwards)
    return np.asarray(np.where(smooth, (forwards + backwards) / 2, gentler) / _STEP)


def axes(free: Mask) -> Array:
    return np.asarray(np.eye(len(free))[free])


def identifiable(problem: Problem, point: Array, free: Mask) -> Mask:
    """Those whose effect on the data no earlier parameter can mimic."""
    slopes = derivatives(
        lambda points: np.hstack([problem.log_misses(points), problem.threshold_misses(points)]), point, axes(free)
    )
    found, basis = free.copy(), np.empty((0, slopes.shape[1]))
    for index, slope in zip(np.flatnonzero(free), slopes, strict=True):
        own = slope - (basis @ slope) @ basis
        found[index] = np.linalg.norm(own) > 1e-5 * max(float(np.linalg.norm(slope)), 0.1 * math.sqrt(len(slope)))
        if found[index]:
            basis = np.vstack([basis, own / np.linalg.norm(own)])
    return found


def solve(problem: Problem, start: Solution) -> Solution:
    """With the standard deviations held. A prior counts as one more residual: its normal score."""
    free, law = start.free, problem.law
    if not free.any():
        return start
    lower, upper = law.lower.copy(), law.upper.copy()
    for index, prior in law.priors.items():
        ends = prior.from_normal([-7.0, 7.0])
        ends = np.log(np.maximum(ends, 1e-300)) if law.logarithmic[index] else ends
        if max(lower[index], ends[0]) < min(upper[index], ends[1]):
            lower[index], upper[index] = max(lower[index], ends[0]), min(upper[index], ends[1])

    def placed(values: Array) -> Array:
        point = start.point.copy()
        point[free] = values
        return point

    def residuals(points: Array) -> Array:
        problem.context.progress(0.0)
        return start.standardised(problem, points)

    def misses(values: Array) -> Array:
        return np.asarray(residuals(placed(values)[None])[0])

    def slopes(values: Array) -> Array:
        return derivatives(residuals, placed(values), axes(free)).T

    margin = 1e-9 * (upper - lower)
    found = optimize.least_squares(
        misses,
        np.clip(start.point, lower + margin, upper - margin)[free],
        slopes,
        bounds=(lower[free], upper[free]),
        x_scale="jac",
        ftol=1e-11,
        xtol=1e-11,
        max_nfev=300,
    )
    return replace(start, point=placed(found.x))


def rescaled(problem: Problem, solution: Solution) -> Solution:
    """With the standard deviations that its residuals have."""

    def deviation(misses: Callable[[Array], Array], most_fitted: int) -> float:
        residuals = misses(solution.point[None])[0]
        fitted = int(np.sum(np.abs(derivatives(misses, solution.point, axes(solution.free))).sum(axis=1) > 1e-6))
        return math.hypot(math.sqrt(residuals @ residuals / max(len(residuals) - min(fitted, most_fitted), 1)), TINY)

    ratios = len(np.unique(problem.thresholds.ratio))
    sigmas = deviation(problem.misses, len(solution.free)), deviation(problem.threshold_misses, ratios)
    return replace(solution, sigma=sigmas[0], threshold_sigma=sigmas[1])


def settle(problem: Problem, solution: Solution) -> Solution:
    """Fits and weighs in turn, where there is something to weigh the rates against."""
    for _ in range(6 if len(problem.thresholds) or problem.law.priors else 1):
        before, solution = solution, rescaled(problem, solve(problem, solution))
        if np.allclose([before.sigma, before.threshold_sigma], [solution.sigma, solution.threshold_sigma], 0.01, 0):
            break
    return solution


def covariance(problem: Problem, solution: Solution) -> Array:
    """Of all coordinates, to first order. None is wider than its bounds."""
    free, law = solution.free, problem.law
    slopes = derivatives(lambda points: solution.standardised(problem, points), solution.point, axes(free))
    root = np.linalg.inv(np.linalg.qr(np.vstack([slopes.T, np.diag(1 / (law.upper - law.lower)[free])]), mode="r"))
    return np.asarray(axes(free).T @ root @ root.T @ axes(free))


def deviance(problem: Problem, solution: Solution) -> float:
    """n·ln(variance) of each kind of data, as in Al Tamimi 6.15."""

    def of(residuals: Array, unit: float = 1.0) -> float:
        return residuals.size * math.log((np.mean(residuals**2) + TINY**2) * unit**2) if residuals.size else 0.0

    unit = float(problem.rates.rate.mean()) if problem.additive and len(problem.rates) else 1.0
    rates = solution.mixed.deviance if solution.mixed else of(problem.misses(solution.point[None]), unit)
    return rates + of(problem.threshold_misses(solution.point[None]))
