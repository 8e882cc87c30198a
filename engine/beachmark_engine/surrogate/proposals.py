"""The next cracks to compute: each where the variance is greatest, given those before it (Shantz 3.5)."""

from collections.abc import Iterator, Sequence

import numpy as np

from beachmark_engine.arrays import Array
from beachmark_engine.surrogate.process import Process


def grid_points(axes: Sequence[Array]) -> Array:
    return np.column_stack([nodes.ravel() for nodes in np.meshgrid(*axes, indexing="ij")])


def greedy_points(tips: Sequence[Sequence[Process]], least: Array, greatest: Array) -> Iterator[tuple[Array, float]]:
    """Points with their relative standard deviation. A variance needs no results, so each is taken as computed."""
    candidates = grid_points(list(np.linspace(least, greatest, 201 if len(least) == 1 else 25).T))
    groups = [
        _relative_covariances([mode for mode in modes if channel in mode.kernels], channel, candidates)
        for modes in tips
        for channel in dict.fromkeys(name for mode in modes for name in mode.kernels)
    ]
    taken = np.zeros(len(candidates), dtype=bool)
    while not taken.all():
        variances = np.max([np.sum([each.diagonal() for each, _ in group], axis=0) for group in groups], axis=0)
        best = int(np.argmax(np.where(taken, -np.inf, variances)))
        yield candidates[best], float(np.sqrt(max(variances[best], 0.0)))
        taken[best] = True
        for covariance, scatter in (entry for group in groups for entry in group):
            covariance -= np.outer(covariance[best], covariance[best]) / (max(covariance[best, best], 0.0) + scatter)


def _relative_covariances(modes: Sequence[Process], channel: str, points: Array) -> list[tuple[Array, float]]:
    """Each with the variance of one run's scatter, over the square of the channel's typical magnitude."""
    square = max(sum(float(np.mean(mode.mean(channel, points) ** 2)) for mode in modes), 1e-200)
    scatters = [(mode.kernels[channel].std * mode.kernels[channel].noise) ** 2 / square for mode in modes]
    return [(mode.covariance(channel, points) / square, each) for mode, each in zip(modes, scatters, strict=True)]
