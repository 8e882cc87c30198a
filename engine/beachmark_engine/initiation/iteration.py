"""The iteration on equivalent sizes of Muniz-Calvente and others (section 3.2, steps 3 to 6).

It departs from the paper in three ways:
- In step 4 the paper gives each group of like sizes a free mean μ. The equivalent size follows the load, so those means
  can take up the curve itself. Here equation 3 ties them to one, and the groups serve to rank the tests in step 5.
- Step 4 weights each test by the inverse of its variance, or the widely scattered lives of small specimens near the
  endurance limit would decide the asymptotes alone.
- Run-outs, which the paper does not treat, enter step 4 with their expected life, and step 5 through the ranks.
"""

import math
from collections.abc import Callable
from dataclasses import astuple, replace

import numpy as np
from scipy import special

from beachmark_engine.arrays import Array, Integers, Mask
from beachmark_engine.initiation.field import Field
from beachmark_engine.initiation.specimens import Fit, Specimens

LEAST_SHAPE, GREATEST_SHAPE = 1.0, 50.0
MOST_ITERATIONS = 300
_FREE_ITERATIONS = 25
"""After these the ranks stay fixed: a run-out that swaps places with a failure could keep the fit from settling."""
_FIRST_SHARE = 0.8
_LEAST_GROUP = 3
_GRID = np.linspace(0, 1, 17)


def fit_by_iteration(tests: Specimens, tolerance: float = 1e-5) -> Fit:
    failures = tests.where(tests.failed)
    field = _asymptotes(failures, failures.log_cycles, np.ones(len(failures.failed)), np.ones(len(failures.failed)))
    sizes = _FIRST_SHARE * tests.sizes.sum(axis=1)
    positions = _positions_by_size(tests.normalised(field), tests.failed, _size_groups(sizes, tests.failed))
    field = _weibull(field, tests, sizes, positions)
    # At one V for all, since a test's own life must not decide its group.
    ages = failures.normalised(field).mean() / np.maximum(field.excess(tests.log_peaks), 1e-3)
    sizes = replace(tests, log_cycles=field.log_threshold_cycles + ages).equivalent_sizes(field)
    groups = _size_groups(sizes, tests.failed)
    relaxation, previous_step = 1.0, np.zeros(5)
    for iteration in range(1, MOST_ITERATIONS + 1):
        updated = _asymptotes(tests, *_regression_data(field, tests))
        updated = replace(updated, location=field.location, scale=field.scale, shape=field.shape)
        updated = _rescaled(updated, field, failures)
        if iteration <= _FREE_ITERATIONS:
            positions = _positions_by_size(tests.hazards(updated), tests.failed, groups)
        updated = _weibull(updated, tests, tests.equivalent_sizes(updated), positions)
        parameters = np.array(astuple(field))
        step = (np.array(astuple(updated)) - parameters) / (1 + np.abs(parameters))
        if np.abs(step).sum() < tolerance:
            return Fit(updated, True, iteration)
        if step @ previous_step < -0.5 * (previous_step @ previous_step):
            relaxation = max(relaxation / 2, 0.05)
        field, previous_step = Field(*(parameters + relaxation * step * (1 + np.abs(parameters)))), step
    return Fit(updated, False, MOST_ITERATIONS)


def _rescaled(field: Field, earlier: Field, failures: Specimens) -> Field:
    """New asymptotes stretch V, and λ and δ must follow before they can rank the tests."""
    stretch = failures.normalised(field).mean() / failures.normalised(earlier).mean()
    location = min(field.location * stretch, 0.999 * failures.normalised(field).min())
    return replace(field, location=location, scale=field.scale * stretch)


def _regression_data(field: Field, tests: Specimens) -> tuple[Array, Array, Array]:
    """Each test's ln N, its mean V up to a common factor, and its weight.

    A run-out that could not yet have failed says nothing, and has no weight: that is why a low one does no harm.
    """
    scales = field.scale * tests.equivalent_sizes(field) ** (-1 / field.shape)
    power, hazards = 1 + 1 / field.shape, np.minimum(tests.hazards(field), 500.0)
    beyond = field.location + scales * special.gamma(power) * special.gammaincc(power, hazards) * np.exp(hazards)
    expected = field.log_threshold_cycles + beyond / np.maximum(field.excess(tests.log_peaks), 1e-9)
    log_cycles = np.where(tests.failed, tests.log_cycles, np.maximum(expected, tests.log_cycles))
    informs = np.where(tests.failed, 1.0, np.minimum(hazards / 0.1, 1.0))
    weights = informs * (field.excess(tests.log_peaks) / scales) ** 2
    return log_cycles, field.location + scales * special.gamma(power), weights


def _asymptotes(tests: Specimens, log_cycles: Array, means: Array, weights: Array) -> Field:
    """Step 4, equation 8: for any C, B and μ are a straight line's. B stays below the shortest life."""
    used, least_peak = weights > 0, tests.log_peaks[tests.failed].min()
    heights, lives, weights = tests.log_peaks[used] - least_peak, log_cycles[used], weights[used] / weights.sum()
    latest = tests.log_cycles[tests.failed].min() - 1e-3 * np.ptp(tests.log_cycles[tests.failed])

    def line(log_gaps: Array) -> tuple[Array, Array]:
        regressor = means[used] / np.maximum(heights + np.exp(log_gaps)[:, None], 1e-9)
        centred = regressor - (regressor @ weights)[:, None]
        slope = centred * lives @ weights / np.maximum(centred**2 @ weights, 1e-300)
        threshold = np.minimum(lives @ weights - slope * (regressor @ weights), latest)
        ages = lives - threshold[:, None]
        slope = regressor * ages @ weights / (regressor**2 @ weights)
        return (ages - slope[:, None] * regressor) ** 2 @ weights, threshold

    log_gap = _least(lambda trials: line(trials)[0], *np.log(tests.gap_bounds()))
    return Field(float(line(np.array([log_gap]))[1][0]), float(least_peak - math.exp(log_gap)), 0.0, 1.0, 1.0)


def _size_groups(sizes: Array, failed: Mask) -> list[Integers]:
    """The tests by rising size, cut where the size has doubled and both sides have a few failures."""
    order = np.argsort(sizes, kind="stable")
    before: Integers = np.cumsum(failed[order]) - failed[order]
    sizes, cuts = sizes[order], [0]
    for index in np.flatnonzero(np.diff(sizes)) + 1:
        failures = min(before[index] - before[cuts[-1]], failed.sum() - before[index])
        if sizes[index] >= 2 * sizes[cuts[-1]] and failures >= _LEAST_GROUP:
            cuts.append(int(index))
    return np.split(order, cuts[1:])


def _positions_by_size(severity: Array, failed: Mask, groups: list[Integers]) -> Array:
    """Of the failures. One ranking of all sizes would look as straight under a wrong size effect as under the right."""
    positions = np.zeros(len(failed))
    for rows in groups:
        positions[rows] = _plotting_positions(severity[rows], failed[rows])
    return positions[failed]


def _plotting_positions(severity: Array, failed: Mask) -> Array:
    """Bernard's rule (equation 9), with each run-out's rank shared among the tests that outlast it."""
    order = np.lexsort((~failed, severity))
    order = order[failed[order] | (severity[order] > 0)]
    count, positions = len(order), np.zeros(len(failed))
    remaining = count - np.arange(count)
    ranks = (count + 1) * (1 - np.cumprod(np.where(failed[order], remaining / (remaining + 1), 1.0)))
    positions[order] = (ranks - 0.3) / (count + 0.4)
    return positions


def _weibull(field: Field, tests: Specimens, sizes: Array, positions: Array) -> Field:
    """Step 5: the straightest probability plot, with each point weighted by the inverse of its variance."""
    normalised, hazards = tests.normalised(field)[tests.failed], -np.log1p(-positions)
    weights = (1 - positions) * hazards**2 / positions
    weights /= weights.sum()
    log_hazards, log_sizes = np.log(hazards), np.log(sizes[tests.failed])
    reduced = log_hazards - log_sizes
    centred, least = reduced - reduced @ weights, normalised.min()

    def line(log_shares: Array) -> tuple[Array, Array, Array]:
        logs = np.log(normalised - least * (1 - np.exp(log_shares))[:, None])
        middle = logs @ weights
        slope = np.clip(logs * centred @ weights / (centred**2 @ weights), 1 / GREATEST_SHAPE, 1 / LEAST_SHAPE)
        misfit = ((logs - middle[:, None]) / slope[:, None] - centred) ** 2 @ weights
        return misfit, middle - slope * (reduced @ weights), slope

    log_share = _least(lambda trials: line(trials)[0], math.log(1e-4), 0.0)
    _, log_scale, slope = (float(values[0]) for values in line(np.array([log_share])))
    return replace(field, location=abs(least * math.expm1(log_share)), scale=math.exp(log_scale), shape=1 / slope)


def _least(function: Callable[[Array], Array], low: float, high: float) -> float:
    """By grids that close in, and a parabola at the end. A grid finds the best of several minima, and keeps a bound."""
    for _ in range(3):
        trials = low + (high - low) * _GRID
        values = function(trials)
        best = int(np.argmin(values))
        low, high = trials[max(best - 1, 0)], trials[min(best + 1, len(trials) - 1)]
    if not 0 < best < len(trials) - 1:
        return float(trials[best])
    left, right = values[best - 1] - values[best], values[best + 1] - values[best]
    return float(trials[best] + (high - low) / 4 * (left - right) / max(left + right, 1e-300))
