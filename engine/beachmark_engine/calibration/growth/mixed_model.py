"""How the residuals of ln(rate) vary together: a linear mixed model, at a cost that is linear in the points.

A residual is its specimen's own level and slope, plus a Markov field along the specimen, plus noise. All variances
here are relative to one sigma².
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import optimize

from beachmark_engine.arrays import Array, Integers
from beachmark_engine.context import Context
from beachmark_engine.native.compiler import compiled

LEAST_SIGMA = 1e-3
"""Added to the residuals' own, since computed data have none."""


@compiled
def _filter_gains(decays: Array, field: Array, noise: Array, gains: Array, weights: Array) -> None:
    """Kalman's, for a standard Markov process seen as field·Z + noise·ε."""
    variance = 1.0
    for point in range(len(decays)):
        variance = 1 + decays[point] ** 2 * (variance - 1)
        total = field[point] ** 2 * variance + noise[point] ** 2
        gains[point], weights[point] = variance * field[point] / total, 1 / math.sqrt(total)
        variance *= noise[point] ** 2 / total


@compiled
def _innovations(rows: Array, decays: Array, field: Array, gains: Array, weights: Array, found: Array) -> None:
    for row in range(rows.shape[0]):
        state = 0.0
        for point in range(rows.shape[1]):
            value, carried = rows[row, point], decays[point] * field[point]
            found[row, point] = (value - carried * state) * weights[point]
            state = (decays[point] - gains[point] * carried) * state + gains[point] * value


@dataclass(frozen=True)
class Layout:
    starts: Integers
    """Of each specimen's points."""
    positions: Array
    """ΔK or cycles, rising within each specimen."""
    log_ranges: Array
    """ln ΔK less its mean."""
    effects: Array
    """2 × points: the change of ln(rate) with a specimen's level and slope. The second may be zeros."""

    @cached_property
    def counts(self) -> Integers:
        return np.diff(self.starts, append=len(self.positions))

    @cached_property
    def gaps(self) -> Array:
        gaps = np.diff(self.positions, prepend=0.0)
        gaps[self.starts] = np.inf
        return gaps

    @property
    def has_slope(self) -> bool:
        return bool(self.effects[1].any())

    def sums(self, rows: Array) -> Array:
        return np.add.reduceat(rows, self.starts, axis=-1)

    def spread(self, coefficients: Array) -> Array:
        """The effect at each point of specimens × 2 coefficients."""
        return np.asarray((np.repeat(coefficients, self.counts, axis=0).T * self.effects).sum(axis=0))

    def own_fits(self, residuals: Array) -> Array:
        """Specimens × 2, by ordinary least squares."""
        normal = np.moveaxis(self.sums(self.effects[:, None] * self.effects), 2, 0)
        return np.asarray(np.einsum("sij,js->si", np.linalg.pinv(normal, 1e-10), self.sums(self.effects * residuals)))

    def within(self, residuals: Array) -> Array:
        return residuals - self.spread(self.own_fits(residuals))


@dataclass(frozen=True)
class Shape:
    """Of the scatter within a specimen."""

    log_field: float = -math.inf
    """ln of the field's standard deviation over the noise's."""
    log_length: float = 0.0
    field_power: float = 0.0
    noise_power: float = 0.0
    """Each standard deviation goes with ΔK to its power."""

    def field(self, log_ranges: Array) -> Array:
        return np.asarray(
            np.exp(self.log_field - np.logaddexp(0, 2 * self.log_field) / 2 + self.field_power * log_ranges)
        )

    def noise(self, log_ranges: Array) -> Array:
        return np.asarray(np.exp(-np.logaddexp(0, 2 * self.log_field) / 2 + self.noise_power * log_ranges))


class Whitener:
    """Makes the scatter within specimens independent and standard."""

    def __init__(self, layout: Layout, shape: Shape) -> None:
        self.layout, self.shape = layout, shape
        decays, field = np.exp(-layout.gaps / math.exp(shape.log_length)), shape.field(layout.log_ranges)
        gains, weights = np.empty((2, len(field)))
        _filter_gains(decays, field, shape.noise(layout.log_ranges), gains, weights)
        self._filter = decays, field, gains, weights
        self.log_determinant = -2 * float(np.log(weights).sum())
        self.effects = self(layout.effects)
        self.normal = np.moveaxis(layout.sums(self.effects[:, None] * self.effects), 2, 0)

    def __call__(self, rows: Array) -> Array:
        found = np.empty(rows.shape)
        _innovations(np.ascontiguousarray(rows), *self._filter, found)
        return found

    def projections(self, whitened: Array) -> Array:
        """Rows × specimens × 2."""
        return np.stack([self.layout.sums(whitened * effect) for effect in self.effects], axis=-1)

    def shrinkage(self, between: Array) -> tuple[Array, Array]:
        """(B⁻¹ + ZᵀZ)⁻¹ for each of the 2 × 2 matrices B and each specimen, and the summed ln det(I + B·ZᵀZ)."""
        between = between[..., None, :, :]
        own = between[..., 0, 0] * between[..., 1, 1] - between[..., 0, 1] ** 2
        normal = self.normal
        adjugate = normal[:, ::-1, ::-1] * np.array([[1, -1], [-1, 1]])
        determinant = 1 + (between * normal).sum(axis=(-1, -2))
        determinant += np.maximum(own * (normal[:, 0, 0] * normal[:, 1, 1] - normal[:, 0, 1] ** 2), 0.0)
        shrunk = (between + own[..., None, None] * adjugate) / determinant[..., None, None]
        return shrunk, np.log(determinant).sum(axis=-1)


@dataclass(frozen=True)
class Mixed:
    whitener: Whitener
    root: Array
    """Of the covariance of the specimens' levels and slopes: lower triangular."""
    sigma: float
    deviance: float
    """n·ln(sigma²) and the determinants: −2 ln(likelihood) without its constant."""
    size: int
    """The parameters of all this but sigma."""

    def standardised(self, rows: Array) -> Array:
        """Linear in the residuals, and with their quadratic form as its sum of squares."""
        whitener, whitened = self.whitener, self.whitener(rows)
        inner = np.eye(2) + self.root.T @ whitener.normal @ self.root
        scores = np.einsum("sij,rsj->rsi", np.linalg.solve(inner, self.root.T), whitener.projections(whitened))
        effects = np.repeat(scores @ self.root.T, whitener.layout.counts, axis=1)
        left = whitened - np.einsum("rpi,ip->rp", effects, whitener.effects)
        return np.asarray(np.hstack([left, scores.reshape(len(rows), -1)]) / self.sigma)


def _profile(whitener: Whitener, root: Array, rows: Array) -> tuple[float, float, float]:
    """The restricted deviance, the plain one, and sigma. `rows` are the law's slopes and, last, the residuals."""
    whitened, (shrunk, determinants) = whitener(rows), whitener.shrinkage(root @ root.T)
    projections = whitener.projections(whitened)
    gram = whitened @ whitened.T - np.einsum("asi,bsi->ab", np.einsum("asj,sij->asi", projections, shrunk), projections)
    count, fitted = rows.shape[1], len(rows) - 1
    explained = gram[-1, :-1] @ np.linalg.solve(gram[:-1, :-1], gram[:-1, -1])
    squares = max(float(gram[-1, -1] - explained), 0.0) + count * LEAST_SIGMA**2
    shared = whitener.log_determinant + float(determinants)
    restricted = (count - fitted) * math.log(squares) + shared + float(np.linalg.slogdet(gram[:-1, :-1])[1])
    return restricted, count * math.log(squares / count) + shared, math.sqrt(squares / (count - fitted))


def estimate_mixed(layout: Layout, residuals: Array, slopes: Array, most_shape: int, context: Context) -> Mixed:
    """By restricted maximum likelihood, with as many of the `Shape`'s parameters (0, 2 or 4) as BIC grants."""
    rows, count = np.vstack([np.linalg.qr(slopes.T)[0].T, residuals]), len(residuals)
    guess = layout.own_fits(residuals).std(axis=0) / math.hypot(layout.within(residuals).std(), LEAST_SIGMA)
    scales, between = np.clip(guess, 0.05, 1e3)[:, None], 3 if layout.has_slope else 1
    gaps = layout.gaps[np.isfinite(layout.gaps) & (layout.gaps > 0)]
    spans = np.maximum.reduceat(layout.positions, layout.starts) - layout.positions[layout.starts]
    lengths = np.log([np.median(gaps), np.median(spans[spans > 0]) / 2]) if len(gaps) else np.zeros(2)
    bounds = [(-30.0, 30.0)] * between + [(-4.0, 4.0), (lengths[0], lengths[1]), (-2.5, 2.5), (-2.5, 2.5)]
    start = np.array([*[1.0, 0.0, 1.0][:between], 0.0, lengths.mean(), 0.0, 0.0])

    def unpack(point: Array) -> tuple[Whitener, Array]:
        level, shared, slope = (*point[:between], 0.0, 0.0)[:3]
        return Whitener(layout, Shape(*point[between:])), scales * np.array([[level, 0.0], [shared, slope]])

    def objective(point: Array) -> float:
        context.progress(0.0)
        return _profile(*unpack(point), rows)[0] / math.sqrt(count)

    best: tuple[float, Array] = (math.inf, start)
    for size in range(between, between + 1 + (most_shape if lengths[1] > lengths[0] else 0), 2):
        options: Any = {"eps": 1e-5, "ftol": 1e-3 / (count * 10), "maxiter": 100}
        found = optimize.minimize(objective, start[:size], method="L-BFGS-B", bounds=bounds[:size], options=options)
        score = found.fun * math.sqrt(count) + size * math.log(count)
        if score >= best[0]:
            break
        best, start[between:size] = (score, found.x), found.x[between:]
    whitener, root = unpack(best[1])
    _, deviance, sigma = _profile(whitener, root, rows)
    return Mixed(whitener, root, sigma, deviance, len(best[1]))
