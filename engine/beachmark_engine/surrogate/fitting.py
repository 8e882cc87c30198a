"""Chooses the kernels by the greatest marginal likelihood, with weak priors that matter where runs are few."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy import linalg, optimize
from scipy.sparse.csgraph import connected_components

from beachmark.schemas.geometry.surrogate import ChannelKernel
from beachmark_engine.arrays import Array, Integers
from beachmark_engine.surrogate.process import Process, matern, warped

_MOST_RUNS = 200
"""That choose the kernels. The process itself passes through all."""
# The mean and the width of the prior, and the bounds, of each kind of unknown.
_LOG_STD = (0.0, 4.0, -8.0, 8.0)
_LOG_NOISE = (-7.0, 4.0, -12.0, 3.0)
_LOG_LENGTH = (0.3, 1.5, -3.0, 4.0)
_POWER = (0.5, 0.7, -1.5, 3.0)


def fit_kernels(
    points: Array, loads: Mapping[str, Array], factors: Array, keep_alive: Callable[[], None]
) -> dict[str, ChannelKernel]:
    """For the channels that excite this mode. Those that never share a run are fitted apart."""
    names = [name for name in loads if factors[loads[name] != 0].any()]
    if not names:
        return {}
    loaded = np.array([loads[name] != 0 for name in names])
    count, groups = connected_components(loaded @ loaded.T, directed=False)
    kernels: dict[str, ChannelKernel] = {}
    for group in range(count):
        members = {name: loads[name] for name, own in zip(names, groups, strict=True) if own == group}
        runs = np.flatnonzero(loaded[groups == group].any(axis=0))
        fitted = _fit_together(points, members, factors, runs, keep_alive)
        kernels |= _widened(Process(points, members, factors, fitted), runs)
    return kernels


def _widened(process: Process, runs: Integers) -> dict[str, ChannelKernel]:
    """Where the runs left out miss by more than the variance allows, it is scaled up. The mean stays as it is."""
    predicted, std = process.left_out()
    scale = max(1.0, math.sqrt(np.mean(((process.factors - predicted)[runs] / std[runs]) ** 2)))
    return {name: kernel.model_copy(update={"std": scale * kernel.std}) for name, kernel in process.kernels.items()}


def _fit_together(
    points: Array, loads: Mapping[str, Array], factors: Array, runs: Integers, keep_alive: Callable[[], None]
) -> dict[str, ChannelKernel]:
    spans, axes = np.ptp(points, axis=0), points.shape[1]
    matrix = np.column_stack(list(loads.values()))
    means = np.linalg.lstsq(matrix[runs], factors[runs], rcond=None)[0]
    rest = factors - matrix @ means
    spread = max(float(np.std(rest[runs])), 1e-7 * float(np.abs(factors[runs]).max()))
    scales = spread / np.sqrt(np.mean(matrix[runs] ** 2, axis=0))
    chosen = np.random.default_rng(0).permutation(runs)[:_MOST_RUNS]
    shares = (points - points.min(axis=0)) / spans
    evidence = _Evidence(shares[chosen], spans, matrix[chosen] * scales / spread, rest[chosen] / spread)
    centres, widths, least, most = np.array([_LOG_STD, _LOG_NOISE, *[_LOG_LENGTH] * axes, *[_POWER] * axes]).T

    def cost(flat: Array) -> tuple[float, Array]:
        keep_alive()
        unknowns = flat.reshape(len(loads), -1)
        (value, slopes), scores = evidence.cost(unknowns), (unknowns - centres) / widths
        return value + float(np.sum(scores**2)) / 2, (slopes + scores / widths).ravel()

    bounds = optimize.Bounds(np.tile(least, len(loads)), np.tile(most, len(loads)))
    starts = [
        np.tile([0.5, noise, *[length] * axes, *[0.5] * axes], len(loads)) for noise, length in ((-6, 0), (-2, 1))
    ]
    tries = [optimize.minimize(cost, start, jac=True, method="L-BFGS-B", bounds=bounds) for start in starts]
    best = min(tries, key=lambda found: found.fun).x.reshape(len(loads), -1)
    return {
        name: ChannelKernel(
            mean=float(mean),
            std=float(scale * np.exp(found[0])),
            noise=math.exp(found[1]),
            length_scales=np.exp(found[2 : 2 + axes]).tolist(),
            powers=found[2 + axes :].tolist(),
        )
        for name, mean, scale, found in zip(loads, means, scales, best, strict=True)
    }


@dataclass(frozen=True)
class _Evidence:
    shares: Array
    spans: Array
    loads: Array
    values: Array

    def _places(self, log_lengths: Array, powers: Array) -> Array:
        """Axes × runs, in length scales."""
        each = [warped(*axis) for axis in zip(self.shares.T, powers, self.spans, strict=True)]
        return np.asarray(np.array(each) * np.exp(-log_lengths)[:, None])

    def cost(self, unknowns: Array) -> tuple[float, Array]:
        """Minus the log likelihood, and its slopes (Rasmussen and Williams 5.8 and 5.9). A row for each channel."""
        axes, identity = len(self.spans), np.eye(len(self.values))
        places = [self._places(row[2 : 2 + axes], row[2 + axes :]) for row in unknowns]
        apart = [place[:, :, None] - place[:, None, :] for place in places]
        scales = [np.exp(2 * row[0]) * np.outer(load, load) for row, load in zip(unknowns, self.loads.T, strict=True)]
        smooth = [scale * matern(gaps).prod(axis=0) for scale, gaps in zip(scales, apart, strict=True)]
        scatter = [scale * identity * np.exp(2 * row[1]) for scale, row in zip(scales, unknowns, strict=True)]
        cholesky = np.linalg.cholesky(np.sum([*scales, *smooth, *scatter], axis=0))
        inverse = linalg.cho_solve((cholesky, True), identity)
        weights = linalg.cho_solve((cholesky, True), self.values)
        pull = inverse - np.outer(weights, weights)
        slopes = np.empty_like(unknowns)
        for channel, row in enumerate(unknowns):
            slopes[channel, 0] = np.sum(pull * (scales[channel] + smooth[channel] + scatter[channel]))
            slopes[channel, 1] = np.sum(pull * scatter[channel])
            by_place = np.sum(pull * smooth[channel] * _log_matern_slope(apart[channel]), axis=2)
            moved = (self._places(row[2 : 2 + axes], row[2 + axes :] + 1e-6) - places[channel]) / 1e-6
            slopes[channel, 2:] = np.concatenate([-by_place * places[channel], by_place * moved]).sum(axis=1)
        return float(self.values @ weights / 2 + np.log(cholesky.diagonal()).sum()), slopes


def _log_matern_slope(differences: Array) -> Array:
    distance = math.sqrt(5) * np.abs(differences)
    return np.asarray(-5 / 3 * differences * (1 + distance) / (1 + distance * (1 + distance / 3)))
