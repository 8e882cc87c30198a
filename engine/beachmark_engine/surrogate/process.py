"""One mode at one tip, given its kernels (Rasmussen and Williams, Gaussian Processes for Machine Learning, 2.2)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg, special

from beachmark.schemas.geometry.surrogate import ChannelKernel, Mode, TipFit
from beachmark_engine.arrays import Array


def warped(shares: Array, power: float, span: float) -> Array:
    """From shares of the way along a logarithmic span to those along that power of the input."""
    return np.asarray(shares * special.exprel(power * span * shares) / special.exprel(power * span))


def matern(differences: Array) -> Array:
    distance = math.sqrt(5) * np.abs(differences)
    return np.asarray((1 + distance * (1 + distance / 3)) * np.exp(-distance))


def points_of(sizes: Sequence[float] | Array, aspect_ratios: Sequence[float] | Array | None) -> Array:
    return np.asarray(np.log(np.column_stack([sizes] if aspect_ratios is None else [sizes, aspect_ratios])))


@dataclass(frozen=True)
class Process:
    """A channel's covariance is std²·(1 + Π Matérn), where the 1 stands for the doubt about its mean."""

    points: Array
    loads: Mapping[str, Array]
    factors: Array
    kernels: Mapping[str, ChannelKernel]

    @classmethod
    def of(cls, tip: TipFit, mode: Mode) -> "Process":
        loads, fit = {name: np.array(column) for name, column in tip.loads.items()}, tip.modes[mode]
        return cls(points_of(tip.sizes, tip.aspect_ratios), loads, np.array(fit.factors), fit.kernels)

    def _along(self, channel: str, axis: int, first: Array, second: Array) -> Array:
        kernel, known = self.kernels[channel], self.points[:, axis]
        least, span = known.min(), float(np.ptp(known))
        # Far from the runs all points are alike, and their powers would overflow.
        shares = (np.clip(side - least, -20, span + 20) / span for side in (first, second))
        rows, columns = (warped(side, kernel.powers[axis], span) for side in shares)
        return matern((rows[:, None] - columns) / kernel.length_scales[axis])

    def _prior(self, channel: str, first: Array, second: Array) -> Array:
        each = [self._along(channel, axis, first[:, axis], second[:, axis]) for axis in range(first.shape[1])]
        return np.asarray(self.kernels[channel].std ** 2 * (1 + math.prod(each)))

    @cached_property
    def _cholesky(self) -> Array:
        covariance = np.zeros((len(self.factors),) * 2)
        for name, kernel in self.kernels.items():
            scatter = (kernel.std * kernel.noise) ** 2 * np.eye(len(covariance))
            covariance += np.outer(*[self.loads[name]] * 2) * (self._prior(name, self.points, self.points) + scatter)
        # A run whose channels do not excite this mode tells nothing.
        silent = np.flatnonzero(covariance.diagonal() == 0)
        covariance[silent, silent] = 1.0
        return np.asarray(np.linalg.cholesky(covariance), dtype=float)

    @cached_property
    def _weights(self) -> Array:
        trend = sum(kernel.mean * self.loads[name] for name, kernel in self.kernels.items())
        return np.asarray(linalg.cho_solve((self._cholesky, True), self.factors - trend, check_finite=False))

    def _explained(self, channel: str, points: Array) -> Array:
        cross = self.loads[channel][:, None] * self._prior(channel, self.points, points)
        return np.asarray(linalg.solve_triangular(self._cholesky, cross, lower=True, check_finite=False))

    def mean(self, channel: str, points: Array) -> Array:
        """Shantz 25."""
        weights = self._weights * self.loads[channel]
        return np.asarray(self.kernels[channel].mean + self._prior(channel, points, self.points) @ weights)

    def mean_on_grid(self, channel: str, axes: Sequence[Array]) -> Array:
        """The same, far faster, since the correlation is a product. Sizes × aspect ratios, or sizes × 1."""
        kernel = self.kernels[channel]
        weights = kernel.std**2 * self._weights * self.loads[channel]
        along = [self._along(channel, axis, nodes, self.points[:, axis]) for axis, nodes in enumerate(axes)]
        across = along[1].T if len(along) == 2 else np.ones((len(weights), 1))
        return np.asarray(kernel.mean + weights.sum() + (along[0] * weights) @ across)

    def std(self, channel: str, points: Array) -> Array:
        """Shantz 26."""
        variance = 2 * self.kernels[channel].std ** 2 - np.sum(self._explained(channel, points) ** 2, axis=0)
        return np.asarray(np.sqrt(np.maximum(variance, 0.0)))

    def covariance(self, channel: str, points: Array) -> Array:
        explained = self._explained(channel, points)
        return np.asarray(self._prior(channel, points, points) - explained.T @ explained)

    def left_out(self) -> tuple[Array, Array]:
        """For each run, the mean and the standard deviation that the others predict (Rasmussen and Williams 5.12)."""
        precision = linalg.cho_solve((self._cholesky, True), np.eye(len(self.factors))).diagonal()
        excited = np.any([self.loads[name] for name in self.kernels], axis=0)
        return self.factors - self._weights / precision, excited / np.sqrt(precision)
