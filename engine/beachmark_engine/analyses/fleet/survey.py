"""The posterior of the shared inputs, and how the fleet's risk depends on them.

Given the shared inputs, assets are independent. So at each node of a grid the likelihoods of all assets multiply, and
so do their chances to survive the horizon.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import optimize, special

from beachmark.schemas.kinds.reliability import Summary
from beachmark_engine.analyses.fleet.models import AssetModel
from beachmark_engine.analyses.fleet.shared import Evidence, Grid, Stencil
from beachmark_engine.analyses.reliability.distributions import summary
from beachmark_engine.arrays import Array, Mask

SETS = 8
FIRST_GRID = {1: (0.4, 33), 2: (0.9, 13), 3: (0.9, 11)}
"""Spacing and points, by the number of shared inputs."""


def jackknife(estimates: Array) -> Array:
    """Independent errors, from the estimate by all sets and those that each leave one out, along the first axis."""
    return np.asarray((estimates[1:] - estimates[1:].mean(axis=0)) * math.sqrt((SETS - 1) / SETS))


@dataclass(frozen=True)
class Survey:
    """Its arrays are estimates × nodes, as `jackknife` takes them, and sum over the assets."""

    grid: Grid
    log_likelihood: Array
    failures: Array
    hazard: Array
    """−ln(1 − p_F)."""
    each: dict[int, Array]

    @cached_property
    def weights(self) -> Array:
        return np.asarray(special.softmax(self.log_likelihood + self.grid.log_prior, axis=1))

    @cached_property
    def _at_failure(self) -> Array:
        failing = self.weights[0] * self.failures[0]
        return np.asarray(failing / (failing.sum() or 1.0))

    @cached_property
    def _roughness(self) -> Array:
        """The error of the likelihood's logarithm between the nodes. Beside a jump, half a cell's weight is unsure."""
        errors = [self.grid.curvature(self.log_likelihood[0], axis)[1] for axis in range(len(self.grid.centre))]
        return np.asarray(np.minimum(np.sum(errors, axis=0), 0.5))

    def grid_error(self, chances: Array) -> float:
        """Of their mean over the posterior, for chances at the nodes."""
        terms, shape = self.weights[0] * chances, self.grid.shape
        signs = 1 - 2 * (np.rint(self.grid.places / self.grid.spacing) % 2)
        errors = [np.abs(terms @ signs).max() / 2, self.weights[0] * np.abs(chances - terms.sum()) @ self._roughness]
        # The gap between odd and even nodes misses two jumps that cancel.
        for axis in range(len(shape)):
            along, weights = (np.moveaxis(one.reshape(shape), axis, 0) for one in (chances, self.weights[0]))
            jumps = np.abs(np.diff(along, axis=0)) > 0.9
            errors.append(np.linalg.norm(np.maximum(weights[1:], weights[:-1])[jumps]) / 2)
        return math.hypot(*errors)

    def evidence(self) -> Evidence:
        changes = self.log_likelihood - self.log_likelihood[0]
        changes = np.clip(changes - (changes @ self.weights[0])[:, None], -10, 10)
        doubts = np.vstack([jackknife(changes), self._roughness, np.full(len(self._roughness), self._mean_roughness)])
        return Evidence(self.grid, self.log_likelihood[0], doubts, self.each)

    @property
    def _mean_roughness(self) -> float:
        return float(self.weights[0] @ self._roughness)

    @cached_property
    def _rim(self) -> Mask:
        return np.asarray(np.abs(self.grid.places).max(axis=1) > (self.grid.points // 2 - 0.5) * self.grid.spacing)

    def moved_grid(self) -> Grid | None:
        """One that lies on the posterior and resolves it, if this one does not."""
        grid, weights, rim = self.grid, self.weights[0], self._rim
        mean, covariance = _moments(grid.places, weights)
        narrowest = math.sqrt(max(np.linalg.eigvalsh(covariance)[0], 0.0))
        is_off = np.abs(mean).max() > 1 or np.diag(covariance).max() > 1.5
        if narrowest < (1.2 if len(mean) == 1 else 0.88) * grid.spacing or (weights @ rim > 1e-3 and is_off):
            return self._zoomed()
        return None

    @property
    def holds_posterior(self) -> bool:
        return self.moved_grid() is None and bool(self.weights[0] @ self._rim < 5e-3)

    def larger_grid(self, target_cov: float) -> Grid | None:
        """A wider or a finer one, if the risk needs it."""
        grid, weights, rim = self.grid, self.weights[0], self._rim
        if weights @ rim > 1e-3 or self._at_failure @ rim > target_cov / 3:
            return replace(grid, points=grid.points + 2 * math.ceil(1.5 / grid.spacing))
        any_failure = -np.expm1(-self.hazard[0])
        at_failure = float(self._at_failure @ self._roughness)
        is_coarse = self.grid_error(any_failure) > 0.5 * target_cov * (weights @ any_failure)
        # An asset whose failure is rare fails in the posterior's tail, and so the tail must be smooth too.
        tail_is_rough = grid.spacing > 0.3 and self._roughness[weights > 1e-4 * weights.max()].max() > target_cov
        if is_coarse or tail_is_rough or max(self._mean_roughness, at_failure) > target_cov / 3:
            return replace(grid, spacing=grid.spacing / 2, points=2 * grid.points - 1)
        return None

    def _zoomed(self) -> Grid:
        """On the posterior, flattened as far as needed for several nodes to show its shape."""
        grid, logs = self.grid, self.log_likelihood[0] + self.grid.log_prior

        def surplus(log_power: float) -> float:
            return float(1 / (special.softmax(math.exp(log_power) * logs) ** 2).sum() - 1.8 ** len(grid.centre))

        power = 1.0 if surplus(0.0) >= 0 else math.exp(optimize.brentq(surplus, -40, 0, xtol=0.05))
        mean, covariance = _moments(grid.places, special.softmax(power * logs))
        variances, turned = np.linalg.eigh(covariance)
        spreads = np.sqrt(np.maximum(variances, (0.25 * grid.spacing) ** 2)) * (1.2 if len(mean) == 1 else 1.0)
        return Grid(grid.centre + grid.axes @ mean, grid.axes @ turned * spreads, *FIRST_GRID[len(mean)])

    def is_noisy(self, target_cov: float) -> bool:
        """Whether the sampling error of the posterior, or of the chance of any failure, is too great."""
        means = self.weights @ self.grid.scores
        any_failure = (self.weights * -np.expm1(-self.hazard)).sum(axis=1)
        ratio = any_failure / np.maximum((self.weights * self.failures).sum(axis=1), 1e-300)
        least = min(math.hypot(*jackknife(values)) / float(values[0] or 1) for values in (ratio, any_failure))
        return bool(np.linalg.norm(jackknife(means)) > target_cov / 6 or least > target_cov / 3)

    def summaries(self, model: AssetModel, paths: list[str], generator: np.random.Generator) -> dict[str, Summary]:
        """Widened by the sampling error of the posterior's place."""
        grid, joint = self.grid, model.population.joint
        places = 1.5 * generator.standard_normal((100_000, len(paths)))
        scores = grid.centre + places @ grid.axes.T
        logs = Stencil(grid, scores).falling(self.log_likelihood[0])
        weights = special.softmax(logs + 0.5 * ((places / 1.5) ** 2 - scores**2).sum(axis=1))
        scores += generator.standard_normal((len(scores), SETS)) @ jackknife(self.weights @ grid.scores)
        return {
            path: summary(joint.marginals[joint.names.index(path)].from_normal(normal), weights)
            for path, normal in zip(paths, model.shared_factor @ scores.T, strict=True)
        }


def _moments(places: Array, weights: Array) -> tuple[Array, Array]:
    mean = weights @ places
    return mean, (places - mean).T * weights @ (places - mean)
