"""Peaks over a threshold: a generalised Pareto distribution for the excess of the largest ranges."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from beachmark_engine.arrays import Array
from beachmark_engine.loading.fitting.spectrum import Spectrum

# Below −1 the likelihood has no maximum, and from 1 up the excess has no mean.
SHAPES = (-0.95, 1.0)
_HALF_CHI_SQUARE_95 = 1.9207
_MOST_EXCESSES = 2000


def excess_at(rarity: ArrayLike, shape: ArrayLike, scale: ArrayLike) -> Array:
    """The excess that one exceedance in `rarity` passes: scale·(rarity^shape − 1)/shape."""
    logarithm = np.log(rarity)
    return np.asarray(np.multiply(scale, logarithm) * special.exprel(np.multiply(shape, logarithm)))


@dataclass(frozen=True)
class Tail:
    shape: float
    scale: float
    rarest_ci95: tuple[float, float]
    """Of the excess that one exceedance in `rarity` passes."""


def fit_tail(excesses: Spectrum, rarity: float, *, exponential: bool) -> Tail:
    """By maximum likelihood. The interval spans all fits that a likelihood ratio test at 95% would accept."""
    excesses = excesses.merged(1, _MOST_EXCESSES)
    unit = float(excesses.ranges @ excesses.counts) / excesses.total
    likelihood = _Likelihood(excesses.ranges / unit, excesses.counts)
    shape = 0.0 if exponential else likelihood.best_shape()
    scale, best = likelihood.best_scale(shape)
    least = best - _HALF_CHI_SQUARE_95
    shapes = [0.0] if exponential else np.linspace(*likelihood.shapes_above(least, shape), 41).tolist()
    rarest = np.array([excess_at(rarity, trial, likelihood.scales_above(least, trial)) for trial in [shape, *shapes]])
    return Tail(shape, unit * scale, (unit * float(rarest.min()), unit * float(rarest.max())))


@dataclass(frozen=True)
class _Likelihood:
    excesses: Array
    counts: Array

    def at(self, shape: float, scale: float) -> float:
        reduced = self.excesses / scale
        terms = (1 + 1 / shape) * np.log1p(shape * reduced) if abs(shape) > 1e-12 else reduced
        return -float(self.counts @ (terms + np.log(scale)))

    def _least_scale(self, shape: float) -> float:
        return max(-shape * float(self.excesses[-1]) * (1 + 1e-12), 1e-9)

    def best_scale(self, shape: float) -> tuple[float, float]:
        least = self._least_scale(shape)
        found = optimize.minimize_scalar(
            lambda above: -self.at(shape, least + np.exp(above)),
            bounds=(-25, 5),
            method="bounded",
            options={"xatol": 1e-8},
        )
        return least + float(np.exp(found.x)), -float(found.fun)

    def best_shape(self) -> float:
        grid = np.linspace(*SHAPES, 14)
        best = int(np.argmax([self.best_scale(shape)[1] for shape in grid]))
        bounds = float(grid[max(best - 1, 0)]), float(grid[min(best + 1, len(grid) - 1)])
        found = optimize.minimize_scalar(lambda shape: -self.best_scale(shape)[1], bounds=bounds, method="bounded")
        return float(found.x)

    def shapes_above(self, least: float, best: float) -> tuple[float, float]:
        def margin(shape: float) -> float:
            return self.best_scale(shape)[1] - least

        low, high = (end if margin(end) >= 0 else optimize.brentq(margin, best, end, xtol=1e-6) for end in SHAPES)
        return low, high

    def scales_above(self, least: float, shape: float) -> list[float]:
        def margin(scale: float) -> float:
            return self.at(shape, scale) - least

        best, _ = self.best_scale(shape)
        if margin(best) <= 0:
            return [best, best]
        ends = self._least_scale(shape), 1e3 * best
        return [end if margin(end) >= 0 else optimize.brentq(margin, best, end) for end in ends]


def tail_spectrum(tail: Tail, threshold: float, cycles: float) -> Spectrum:
    """So many exceedances in 20 classes a decade, each at its middle quantile. The last class is one cycle."""
    edges = np.append(np.geomspace(cycles, 1, max(round(20 * np.log10(cycles)), 2)), 0)
    middles = np.append(np.sqrt(edges[:-2] * edges[1:-1]), 1)
    return Spectrum(threshold + excess_at(cycles / middles, tail.shape, tail.scale), -np.diff(edges))
