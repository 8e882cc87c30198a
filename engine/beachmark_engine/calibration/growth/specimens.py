"""Tells the scatter between specimens from that within them, and from the law's own lack of fit."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import interpolate, stats

from beachmark_engine.arrays import Array, Mask
from beachmark_engine.calibration.growth.mixed_model import Layout, Mixed, estimate_mixed
from beachmark_engine.calibration.growth.problem import Problem, Solution, axes, derivatives, settle

_FEWEST_FOR_SLOPE = 5
_CLASSES = 10


@dataclass(frozen=True)
class Specimens:
    layout: Layout
    directions: Array
    """2 × coordinates: what a unit of a specimen's level, and of its slope, does to the law's parameters."""
    complete: Mask
    """Those with enough points for a fit of their own."""
    freedom: int
    """The degrees of freedom of the scatter between them."""


def find_specimens(problem: Problem, solution: Solution, scatter: str) -> Specimens | None:
    """None where too few have enough points."""
    rates, law = problem.rates, problem.law
    if problem.additive or len(rates.starts) < 3:
        return None
    logs = np.log(rates.delta_k)
    positions = rates.cycles if scatter == "process" else rates.delta_k
    layout = Layout(rates.starts, positions, logs - logs.mean(), np.outer([1.0, 0.0], np.ones(len(rates))))
    complete, directions = layout.counts >= 3, np.outer([1.0, 0.0], law.level(solution.free))
    sloped = complete & (np.maximum.reduceat(logs, rates.starts) - np.minimum.reduceat(logs, rates.starts) > 0.05)
    if (slope := law.slope(solution.free)) is not None and sloped.sum() >= _FEWEST_FOR_SLOPE:
        effect = -derivatives(problem.log_misses, solution.point, slope[None])[0]
        directions[1], complete = (slope - effect.mean() * directions[0]) / effect.std(), sloped
        layout = replace(layout, effects=np.array([layout.effects[0], (effect - effect.mean()) / effect.std()]))
    # A parameter such as Walker's exponent, when each specimen has one R, is known from their differences alone.
    slopes = derivatives(problem.log_misses, solution.point, axes(solution.free))
    shared = sum(slope.std() > 1e-6 and layout.within(slope).std() < 1e-3 * slope.std() for slope in slopes)
    freedom = len(rates.starts) - 1 - max(int(shared) - layout.has_slope, 0)
    return Specimens(layout, directions, complete, freedom) if complete.sum() >= 3 and freedom >= 2 else None


def fit_mixed(problem: Problem, solution: Solution, specimens: Specimens, scatter: str) -> Solution:
    """The variances for the law's tangent, then the law for those variances, until the tangent holds."""
    for _ in range(4):
        slopes = derivatives(problem.log_misses, solution.point, axes(solution.free))
        _, strengths, spanned = np.linalg.svd(slopes, full_matrices=False)
        spanned, misses = spanned[strengths > 1e-6], problem.log_misses(solution.point[None])[0]
        most_shape = {"none": 0, "process": 2, "field": 4}[scatter]
        mixed = estimate_mixed(specimens.layout, misses, spanned, most_shape, problem.context)
        solution = settle(problem, replace(solution, mixed=mixed))
        change = problem.log_misses(solution.point[None])[0] - misses
        if np.std(change - (spanned @ change) @ spanned) < 0.02 * mixed.sigma:
            break
    return solution


def shared_trend(layout: Layout, misses: Array) -> Array | None:
    """The departure from the law that the specimens share, if in some class of ΔK it is beyond chance."""
    residuals, logs = layout.within(misses), layout.log_ranges
    knots = np.unique(np.quantile(logs, np.linspace(0, 1, _CLASSES + 1)))
    classes, beyond_chance = np.searchsorted(knots[1:-1], logs), False
    for index in range(len(knots) - 1):
        counts = layout.sums(1.0 * (classes == index))
        means = layout.sums(residuals * (classes == index))[counts > 0] / counts[counts > 0]
        if len(means) >= 3 and abs(means.mean()) > 0.02:
            critical = stats.t.isf(0.005 / _CLASSES, len(means) - 1)
            beyond_chance |= abs(means.mean()) > critical * means.std(ddof=1) / math.sqrt(len(means))
    if not beyond_chance:
        return None
    hats = interpolate.make_interp_spline(knots, np.eye(len(knots)), k=1)(logs)
    return np.asarray(hats @ np.linalg.lstsq(hats, residuals)[0])


def log_life_ratio(problem: Problem, point: Array) -> float:
    """The mean ln of the cycles that a test took, over those that its own level of the law would take.

    A fit of ln(rate) counts all points alike, but a life is spent at the slow ones.
    """
    rates = problem.rates
    if not len(rates) or np.isnan(rates.duration).any() or problem.additive:
        return 0.0
    layout = Layout(rates.starts, rates.delta_k, rates.delta_k, np.outer([1.0, 0.0], np.ones(len(rates))))
    needed = rates.duration * np.exp(layout.within(problem.log_misses(point[None])[0]))
    return float(np.mean(np.log(layout.sums(rates.duration) / layout.sums(needed))))


def log_life_ratio_of_scatter(mixed: Mixed, durations: Array, scatter: str) -> float:
    """What the fitted scatter adds to that by itself. A crack lingers where a field is slow, but not a process."""
    layout, shape, effects = mixed.whitener.layout, mixed.whitener.shape, []
    for start, count in zip(layout.starts, layout.counts, strict=True):
        spent = np.cumsum(durations[start : start + count])
        points = start + np.searchsorted(spent, spent[-1] * (np.arange(48) + 0.5) / 48)
        sigma, places = mixed.sigma * shape.field(layout.log_ranges[points]), layout.positions[points]
        correlation = np.exp(-np.abs(places[:, None] - places) / math.exp(shape.log_length))
        effects.append((np.mean(sigma**2) - sigma @ correlation @ sigma / 48**2) / 2)
    return float(np.mean(effects)) * (-1 if scatter == "process" else 1)
