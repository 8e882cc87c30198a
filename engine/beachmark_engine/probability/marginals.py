"""Distributions as maps from a standard normal score to a value, exact far into both tails."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from beachmark_engine.arrays import Array

SCORE_LIMIT = 37.0
"""Beyond it Φ(−u) underflows."""


def as_array(values: ArrayLike) -> Array:
    return np.asarray(values, dtype=float)


def score_of(below: Array, above: Array) -> Array:
    """Φ⁻¹, taken from the smaller of a probability and its complement."""
    return np.where(below < above, special.ndtri(below), -special.ndtri(above))


class Marginal(ABC):
    @abstractmethod
    def from_normal(self, score: ArrayLike) -> Array:
        """F⁻¹(Φ(u))."""

    @abstractmethod
    def to_normal(self, value: ArrayLike) -> Array:
        """Φ⁻¹(F(x)); infinite outside the support."""

    def cdf(self, value: ArrayLike) -> Array:
        return as_array(special.ndtr(self.to_normal(value)))

    def sf(self, value: ArrayLike) -> Array:
        return as_array(special.ndtr(-self.to_normal(value)))

    @cached_property
    def nodes(self) -> tuple[Array, Array]:
        """Values and weights that integrate over the distribution."""
        scores = np.linspace(-12, 12, 4801)
        weights = np.exp(-0.5 * scores**2)
        return self.from_normal(scores), weights / weights.sum()

    @cached_property
    def moments(self) -> tuple[float, float]:
        """Mean and standard deviation."""
        values, weights = self.nodes
        mean = float(weights @ values)
        return mean, math.sqrt(weights @ (values - mean) ** 2)


@dataclass(frozen=True)
class Normal(Marginal):
    mean: float
    std: float

    def from_normal(self, score: ArrayLike) -> Array:
        return self.mean + self.std * as_array(score)

    def to_normal(self, value: ArrayLike) -> Array:
        return (as_array(value) - self.mean) / self.std


@dataclass(frozen=True)
class Lognormal(Marginal):
    mu: float
    sigma: float

    def from_normal(self, score: ArrayLike) -> Array:
        return np.exp(self.mu + self.sigma * as_array(score))

    def to_normal(self, value: ArrayLike) -> Array:
        with np.errstate(divide="ignore"):
            return as_array((np.log(np.maximum(value, 0.0)) - self.mu) / self.sigma)


@dataclass(frozen=True)
class Weibull(Marginal):
    shape: float
    scale: float
    loc: float = 0.0

    def from_normal(self, score: ArrayLike) -> Array:
        return as_array(self.loc + self.scale * np.abs(special.log_ndtr(-as_array(score))) ** (1 / self.shape))

    def to_normal(self, value: ArrayLike) -> Array:
        with np.errstate(over="ignore"):
            hazard = (np.maximum(as_array(value) - self.loc, 0.0) / self.scale) ** self.shape
        return as_array(-special.ndtri_exp(-hazard))


@dataclass(frozen=True)
class Gumbel(Marginal):
    loc: float
    scale: float

    def from_normal(self, score: ArrayLike) -> Array:
        return as_array(self.loc - self.scale * np.log(-special.log_ndtr(np.minimum(score, SCORE_LIMIT))))

    def to_normal(self, value: ArrayLike) -> Array:
        with np.errstate(over="ignore"):
            return as_array(special.ndtri_exp(-np.exp((self.loc - as_array(value)) / self.scale)))


@dataclass(frozen=True)
class Gamma(Marginal):
    shape: float
    scale: float
    loc: float = 0.0

    def from_normal(self, score: ArrayLike) -> Array:
        scores = np.clip(as_array(score), -SCORE_LIMIT, SCORE_LIMIT)
        tail, low = as_array(special.ndtr(-np.abs(scores))), scores < 0
        standard = np.empty(np.shape(scores))
        standard[low] = special.gammaincinv(self.shape, tail[low])
        standard[~low] = special.gammainccinv(self.shape, tail[~low])
        return self.loc + self.scale * standard

    def to_normal(self, value: ArrayLike) -> Array:
        standard = np.maximum(as_array(value) - self.loc, 0.0) / self.scale
        below, above = special.gammainc(self.shape, standard), special.gammaincc(self.shape, standard)
        return score_of(as_array(below), as_array(above))


@dataclass(frozen=True, eq=False)
class Piecewise(Marginal):
    """A distribution function of straight lines; one line is the uniform distribution."""

    values: Array
    probabilities: Array

    def from_normal(self, score: ArrayLike) -> Array:
        below, above = special.ndtr(as_array(score)), special.ndtr(-as_array(score))
        from_top = np.interp(above, 1 - self.probabilities[::-1], self.values[::-1])
        return np.where(below < above, np.interp(below, self.probabilities, self.values), from_top)

    def to_normal(self, value: ArrayLike) -> Array:
        below = as_array(np.interp(as_array(value), self.values, self.probabilities))
        return score_of(below, as_array(np.interp(as_array(value), self.values, 1 - self.probabilities)))


class Discrete(Marginal):
    """Only the listed values occur."""

    def __init__(self, values: Array, counts: Array) -> None:
        occurs = counts > 0
        self.values, level = np.unique(values[occurs], return_inverse=True)
        self.probabilities = as_array(np.bincount(level, counts[occurs]) / counts.sum())
        below, above = np.cumsum(self.probabilities)[:-1], np.cumsum(self.probabilities[::-1])[-2::-1]
        self.edges = np.concatenate([[-np.inf], score_of(as_array(below), as_array(above[: len(below)])), [np.inf]])
        """Value i occurs for scores between edges i and i + 1."""

    def from_normal(self, score: ArrayLike) -> Array:
        return as_array(self.values[np.searchsorted(self.edges[1:-1], as_array(score))])

    def to_normal(self, value: ArrayLike) -> Array:
        return as_array(self.edges[np.searchsorted(self.values, as_array(value), side="right")])

    @cached_property
    def nodes(self) -> tuple[Array, Array]:
        return self.values, self.probabilities
