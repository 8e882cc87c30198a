"""Weighted samples, and sums over them that need no more memory as they grow."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from beachmark_engine.arrays import Array, Integers, Mask
from beachmark_engine.probability.problem import MARGIN


@dataclass(frozen=True)
class Cloud:
    scores: Array
    outputs: Array
    weights: Array
    groups: Integers
    """Samples of different groups are independent: a group is a chain's family, or a Latin hypercube."""

    @classmethod
    def of(cls, scores: Array, outputs: Array, weights: Array | None = None) -> "Cloud":
        return cls(scores, outputs, np.ones(len(scores)) if weights is None else weights, np.arange(len(scores)))

    @classmethod
    def joined(cls, clouds: Sequence["Cloud"]) -> "Cloud":
        offsets = np.cumsum([0, *(cloud.groups.max(initial=-1) + 1 for cloud in clouds)])
        return cls(
            np.concatenate([cloud.scores for cloud in clouds]),
            np.concatenate([cloud.outputs for cloud in clouds]),
            np.concatenate([cloud.weights for cloud in clouds]),
            np.concatenate([cloud.groups + offset for cloud, offset in zip(clouds, offsets, strict=False)]),
        )

    def __len__(self) -> int:
        return len(self.weights)

    def __getitem__(self, chosen: Mask | Integers) -> "Cloud":
        return Cloud(self.scores[chosen], self.outputs[chosen], self.weights[chosen], self.groups[chosen])

    @property
    def fails(self) -> Mask:
        return self.outputs[:, MARGIN] <= 0

    @property
    def shares(self) -> Array:
        return np.asarray(self.weights / self.weights.sum())

    def scaled_to(self, total: float) -> "Cloud":
        return replace(self, weights=total * self.shares)

    @property
    def effective_size(self) -> float:
        """The number of independent, equally weighted samples that it is worth."""
        return 1 / float((np.bincount(self.groups, self.shares) ** 2).sum()) if self.weights.any() else 0.0

    def mean(self, values: Array) -> tuple[float, float]:
        """With its standard error."""
        mean = float(self.shares @ values)
        return mean, math.sqrt((np.bincount(self.groups, self.shares * (values - mean)) ** 2).sum())

    def resampled(self, count: int, generator: np.random.Generator) -> "Cloud":
        """Equally weighted, by systematic resampling."""
        places = np.searchsorted(np.cumsum(self.shares), (generator.random() + np.arange(count)) / count)
        return replace(self[np.minimum(places, len(self) - 1)], weights=np.ones(count))

    def thinned(self, most: int, generator: np.random.Generator) -> "Cloud":
        """To about that many at most, without bias: light samples are dropped at random, and the kept gain weight."""
        cloud = self
        if len(self) > most:
            floor = self.weights.sum() / most
            kept = self[generator.random(len(self)) * floor < self.weights]
            cloud = replace(kept, weights=np.maximum(kept.weights, floor))
        return replace(cloud, groups=np.unique(cloud.groups, return_inverse=True)[1])


def quantiles(values: Array, weights: Array, probabilities: Sequence[float] | Array) -> Array:
    return np.asarray(np.quantile(values, probabilities, weights=weights, method="inverted_cdf"))


class Tally:
    """Estimates a probability as the mean over groups of the failing weight, or as its ratio to all the weight."""

    def __init__(self, generator: np.random.Generator, *, as_ratio: bool = False) -> None:
        self._generator, self._as_ratio = generator, as_ratio
        self._unit = 0.0
        self._products = np.zeros((3, 3))  # over groups, of 1, the failing weight and the whole weight
        self._kept: list[Cloud] = []

    def add(self, cloud: Cloud, groups: int) -> None:
        """`groups` counts those that left no sample too."""
        # Squares of weights as small as 1e-200 would underflow.
        counted = cloud.weights * (cloud.fails | self._as_ratio)
        if (unit := float(counted.max(initial=0.0))) > self._unit:
            rescaled = np.array([1.0, self._unit / unit, self._unit / unit])
            self._products, self._unit = self._products * np.outer(rescaled, rescaled), unit
        weights = counted / (self._unit or 1.0)
        failing = np.bincount(cloud.groups, weights * cloud.fails, groups)
        sums = np.stack([np.ones(groups), failing, np.bincount(cloud.groups, weights * self._as_ratio, groups)])
        self._products += sums @ sums.T
        self._kept.append(cloud[cloud.fails & (cloud.weights > 0)])
        most = max(500, min(20_000, 2_000_000 // max(cloud.scores.shape[1], 1)))
        if sum(map(len, self._kept)) > 2 * most or len(self._kept) > 100:
            self._kept = [self.failures.thinned(most, self._generator)]

    @property
    def groups(self) -> int:
        return int(self._products[0, 0])

    @property
    def failures(self) -> Cloud:
        return Cloud.joined(self._kept)

    @property
    def probability(self) -> float:
        _, failing, whole = self._products[0]
        if not failing:
            return 0.0
        return float(failing / whole if self._as_ratio else self._unit * failing / self.groups)

    @property
    def cov(self) -> float:
        if not self.probability or self.groups < 2:
            return math.inf
        count, failing, whole = self._products[0]
        residual = np.array([0, 1 / failing, -1 / whole] if self._as_ratio else [-1 / count, 1 / failing, 0])
        return math.sqrt(max(residual @ self._products @ residual, 0.0) * count / (count - 1))

    @property
    def failing_groups(self) -> float:
        """Their effective number. While it is small, `cov` is itself unsure."""
        return float(self._products[0, 1] ** 2 / self._products[1, 1]) if self._products[1, 1] else 0.0
