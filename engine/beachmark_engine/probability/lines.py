"""Where lines enter the region of failure, and sampling along them. Only a bracket is needed, so margins may jump."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import special

from beachmark_engine.arrays import Array, Integers
from beachmark_engine.probability.cloud import Cloud, Tally
from beachmark_engine.probability.estimate import Estimate
from beachmark_engine.probability.monte_carlo import fill
from beachmark_engine.probability.problem import Problem

FARTHEST = 36.0


def crossings(
    margins: Callable[[Array], Array],
    origins: Array,
    directions: Array,
    guess: float | Array,
    reach: float,
    precision: float,
) -> Array:
    """For each line, the last safe distance before failure, searched from the guess outwards.

    It is infinite for a line that never fails, and minus infinity for one that always does.
    """
    origins, directions = np.broadcast_arrays(origins, directions)
    count = len(origins)
    ends, values = np.tile([-np.inf, np.inf], (count, 1)), np.zeros((count, 2))

    def narrow(lines: Integers, distances: Array) -> None:
        distances = np.sort(np.clip(distances, -FARTHEST, FARTHEST), axis=1)
        points = origins[lines, None] + distances[:, :, None] * directions[lines, None]
        found = margins(points.reshape(-1, origins.shape[1])).reshape(distances.shape)
        failing, rows = found <= 0, np.arange(len(lines))
        first = np.where(failing.any(axis=1), failing.argmax(axis=1), distances.shape[1])
        for side, column in enumerate((first - 1, first)):
            has = (column >= 0) & (column < distances.shape[1])
            ends[lines[has], side], values[lines[has], side] = (
                part[rows[has], column[has]] for part in (distances, found)
            )

    narrow(np.arange(count), np.broadcast_to(np.reshape(guess, (-1, 1)) + reach * np.array([-1.0, 1.0]), (count, 2)))
    while len(lines := np.flatnonzero(np.isinf(ends).any(axis=1) & (ends[:, 0] < FARTHEST) & (ends[:, 1] > -FARTHEST))):
        steps, upwards = reach * np.array([2.0, 6.0]), np.isinf(ends[lines, 1:])
        narrow(lines, np.where(upwards, ends[lines, :1] + steps, ends[lines, 1:] - steps))
        reach *= 8
    # A call costs as much as many points, so few lines get more points each.
    even = np.linspace(0, 1, 9 if count <= 24 else 3)[1:-1]
    while len(lines := np.flatnonzero(np.isfinite(width := ends[:, 1] - ends[:, 0]) & (width > precision))):
        safe, failing = np.clip(values[lines], -1e100, 1e100).T[:, :, None]
        straddle = np.maximum(0.45 * precision / width[lines, None], np.minimum(0.02, 0.05 * width[lines, None]))
        shares = np.clip(safe / (safe - failing) + straddle * [-1, 1], 1e-3, 1 - 1e-3)
        narrow(lines, ends[lines, :1] + width[lines, None] * np.hstack([shares, np.tile(even, (len(lines), 1))]))
    return np.where(np.isinf(ends[:, 1]), np.inf, ends[:, 0])


def line_sampling(
    problem: Problem, generator: np.random.Generator, direction: Array, guess: float, target_cov: float
) -> Estimate:
    """Each line adds the normal tail beyond its crossing.

    One point on either side of the crossing is drawn and judged, so a line that fails in several stretches adds noise,
    and no bias.
    """

    def draw(count: int) -> Cloud:
        origins = generator.standard_normal((count, problem.dimension))
        origins -= np.outer(origins @ direction, direction)
        precision = min(0.01, 0.05 * target_cov)
        distances = np.clip(crossings(problem.margins, origins, direction, guess, 0.5, precision), -FARTHEST, FARTHEST)
        log_sides = special.log_ndtr(np.concatenate([-distances, distances]))
        along = special.ndtri_exp(log_sides - generator.exponential(size=2 * count)) * np.repeat([-1, 1], count)
        scores = np.tile(origins, (2, 1)) + np.outer(along, direction)
        return Cloud(scores, problem(scores, sloped=False), np.exp(log_sides), np.tile(np.arange(count), 2))

    tally = Tally(generator)
    fill(problem, tally, draw, target_cov, first=400, group_size=12)
    if not tally.probability:
        return Estimate.bound("line_sampling", 3 / tally.groups)
    estimate = Estimate.from_tally("line_sampling", tally, target_cov)
    # The bracket's slack is made good by rare safe points, which a small sample may not hold.
    slack = min(0.01, 0.05 * target_cov) * max(guess, 1.0) / 2
    return replace(estimate, cov=float(np.hypot(tally.cov, min(slack, 0.3 * target_cov))))
