"""The posterior of a law's parameters and of its variances.

The specimens' own levels and slopes are integrated out in closed form, so that the sampler has a handful of quantities
however many specimens there are. The shape of the scatter within them stays at its estimate.
"""

import math

import numpy as np
from scipy import linalg

from beachmark.schemas.kinds.growth_fit import Sampler
from beachmark_engine.arrays import Array
from beachmark_engine.calibration.growth.mixed_model import LEAST_SIGMA
from beachmark_engine.calibration.growth.problem import TINY, Problem, Solution, covariance
from beachmark_engine.calibration.sampling import Chains, sample
from beachmark_engine.errors import InputError

_CHUNK = 100_000
"""Of residuals worked on at once, which then stay in the cache."""


class Posterior:
    """Its quantities are the free coordinates, the logarithms of standard deviations, and asin of a correlation.

    That correlation often lies near ±1, where its atanh would have a long tail that the walkers are slow to cover.
    """

    def __init__(self, problem: Problem, solution: Solution) -> None:
        self.problem, self.solution, mixed = problem, solution, solution.mixed
        guesses = {}  # each with its standard error
        if count := len(problem.rates):
            guesses["sigma"] = math.log(mixed.sigma if mixed else solution.sigma), (2 * count) ** -0.5
        if count := len(problem.thresholds):
            guesses["threshold_sigma"] = math.log(solution.threshold_sigma), (2 * count) ** -0.5
        if mixed:
            layout, between = mixed.whitener.layout, mixed.root @ mixed.root.T
            deviations, count = np.sqrt(np.diag(between) + 1 / len(layout.positions)), len(layout.starts)
            guesses["level_std"] = math.log(mixed.sigma * deviations[0]), count**-0.5
            if layout.has_slope:
                guesses["slope_std"] = math.log(mixed.sigma * deviations[1]), count**-0.5
                guesses["level_slope_correlation"] = math.asin(0.95 * between[0, 1] / deviations.prod()), count**-0.5
        self._guesses = np.array(list(guesses.values())).T
        self.names = [name for name, free in zip(problem.law.names, solution.free, strict=True) if free] + list(guesses)

    def sample(self, settings: Sampler, seed: list[int]) -> Chains:
        free = self.solution.free
        variances, vectors = np.linalg.eigh(covariance(self.problem, self.solution)[np.ix_(free, free)])
        root = linalg.block_diag(vectors * np.sqrt(np.abs(variances)), np.diag(self._guesses[1]))
        mode = np.append(self.solution.point[free], self._guesses[0])
        chains = sample(self.log_density, mode, root, settings, seed, self.problem.context)
        if chains is None:
            message = "No parameters suit both these priors and the data. Check their units."
            raise InputError(f"{self.problem.law.field}.priors", message)
        return chains

    def points(self, draws: Array) -> Array:
        points = np.tile(self.solution.point, (len(draws), 1))
        points[:, self.solution.free] = draws[:, : self.solution.free.sum()]
        return points

    def deviation(self, draws: Array, name: str) -> Array:
        return np.exp(draws[:, self.names.index(name)]) if name in self.names else np.zeros(len(draws))

    def _correlation(self, draws: Array) -> Array:
        return np.sin(draws[:, -1]) if "slope_std" in self.names else np.zeros(len(draws))

    def between(self, draws: Array) -> Array:
        """Draws × 2 × 2: the covariance of the specimens' levels and slopes."""
        level, slope = self.deviation(draws, "level_std"), self.deviation(draws, "slope_std")
        shared = self._correlation(draws) * level * slope
        return np.moveaxis(np.array([[level**2, shared], [shared, slope**2]]), 2, 0)

    def natural(self, draws: Array) -> Array:
        """The quantities as their names have them."""
        free = int(self.solution.free.sum())
        values = np.hstack(
            [self.problem.law.values(self.points(draws))[:, self.solution.free], np.exp(draws[:, free:])]
        )
        if "slope_std" in self.names:
            values[:, -1] = self._correlation(draws)
        return values

    def log_density(self, draws: Array) -> Array:
        law, points, found = self.problem.law, self.points(draws), np.full(len(draws), -np.inf)
        inside = np.flatnonzero(((points >= law.lower) & (points <= law.upper)).all(axis=1))
        most = max(_CHUNK // max(len(self.problem.rates), 1), 4)
        with np.errstate(all="ignore"):
            for rows in (inside[first : first + most] for first in range(0, len(inside), most)):
                found[rows] = self._log_prior(draws[rows], points[rows]) + self._log_likelihood(
                    draws[rows], points[rows]
                )
        return np.where(np.isfinite(found), found, -np.inf)

    def _log_prior(self, draws: Array, points: Array) -> Array:
        """Flat in ln(sigma); half-normal with scale 1 for the deviations between specimens; uniform correlation."""
        angle = draws[:, -1] if "slope_std" in self.names else np.zeros(len(draws))
        total = np.where(np.abs(angle) < math.pi / 2, np.log(np.cos(angle)), -np.inf)
        for name in ("level_std", "slope_std"):
            if name in self.names:
                total += np.log(self.deviation(draws, name)) - self.deviation(draws, name) ** 2 / 2
        if "threshold_sigma" in self.names:  # three tests would else leave it without a variance
            total -= self.deviation(draws, "threshold_sigma") ** 2 / 2
        if self.problem.law.priors:
            below, above = (self.problem.prior_scores(points + step) for step in (-1e-7, 1e-7))
            total += (np.log(above - below) - (above + below) ** 2 / 8).sum(axis=1)
        return total

    def _log_likelihood(self, draws: Array, points: Array) -> Array:
        def normal(squares: Array, count: int, name: str, least: float) -> Array:
            sigma = self.deviation(draws, name)
            return np.asarray(-count * np.log(sigma) - (squares + count * least**2) / (2 * sigma**2))

        total, mixed = np.zeros(len(draws)), self.solution.mixed
        if count := len(self.problem.thresholds):
            total += normal((self.problem.threshold_misses(points) ** 2).sum(axis=1), count, "threshold_sigma", TINY)
        if count := len(self.problem.rates):
            misses = mixed.whitener(self.problem.misses(points)) if mixed else self.problem.misses(points)
            squares = np.einsum("rp,rp->r", misses, misses)
            if mixed:
                relative = self.between(draws) / self.deviation(draws, "sigma")[:, None, None] ** 2
                shrunk, determinants = mixed.whitener.shrinkage(relative)
                projections = mixed.whitener.projections(misses)
                squares -= np.einsum("rsi,rsij,rsj->r", projections, shrunk, projections)
                total -= determinants / 2
            total += normal(squares, count, "sigma", LEAST_SIGMA if mixed else TINY)
        return total
