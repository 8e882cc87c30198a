"""Subset simulation (Au and Beck 2001), which reaches a rare event through nested, less rare ones."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from beachmark_engine.arrays import Array
from beachmark_engine.probability.chains import Mover
from beachmark_engine.probability.cloud import Cloud, Tally
from beachmark_engine.probability.estimate import LEAST_PROBABILITY, Estimate, reached, still_needed
from beachmark_engine.probability.monte_carlo import Draw, plain_draws
from beachmark_engine.probability.problem import MARGIN, Problem


@dataclass(frozen=True)
class Level:
    """Equally weighted samples from where one output is below a threshold."""

    cloud: Cloud
    threshold: float
    probability: float
    """Of the level, given the first."""
    relative_variance: float
    """Of that probability."""

    def share(self, threshold: float, column: int) -> tuple[float, float]:
        """The probability of an output at or below the threshold, given the first level, and its relative variance."""
        share, error = self.cloud.mean((self.cloud.outputs[:, column] <= threshold).astype(float))
        return self.probability * share, self.relative_variance + (error / share) ** 2 if share else math.inf


def descend(
    problem: Problem, generator: np.random.Generator, first: Cloud, column: int = MARGIN, step: float = 0.1
) -> Iterator[Level]:
    """Ever rarer levels of one output, until it has no lower values. `step` is each one's share of the last."""
    level, mover = Level(first, math.inf, 1.0, 0.0), Mover(problem, generator)
    while True:
        yield level
        values = level.cloud.outputs[:, column]
        threshold = _next_threshold(values, step)
        if threshold is None:
            return
        probability, variance = level.share(threshold, column)
        seeds = level.cloud[values <= threshold]
        cloud = mover.spread(seeds, len(first), lambda outputs, most=threshold: outputs[:, column] <= most)  # type: ignore[misc]
        level = Level(cloud, threshold, probability, variance)


def _next_threshold(values: Array, step: float) -> float | None:
    """Just under the quantile, so that a plateau there falls outside as a whole."""
    ordered = np.sort(values)
    quantile = ordered[max(round(step * len(values)), 1)]
    if ordered[0] < quantile:
        return float(np.nextafter(quantile, -np.inf))
    higher = ordered[ordered > quantile]
    return float(np.nextafter(higher[0], -np.inf)) if len(higher) else None


def first_level(draw: Draw, count: int, generator: np.random.Generator) -> Cloud:
    cloud = draw(count)
    return cloud if np.ptp(cloud.weights) == 0 else cloud.resampled(count, generator)


def one_run(problem: Problem, generator: np.random.Generator, first: Cloud, step: float = 0.1) -> Estimate:
    """The cov takes in the correlation within and between levels, by tracing each sample to its first ancestor."""
    count, stalled = len(first), 0
    for depth, level in enumerate(descend(problem, generator, first, step=step)):
        fails = level.cloud.fails
        stalled += np.ptp(level.cloud.scores[:, 0]) == 0
        ends = level.probability < LEAST_PROBABILITY or depth > 100 or stalled > 2 or problem.remaining < count
        if fails.mean() >= step or ends:
            break
    if not fails.any():
        # Chains are worth about a quarter of as many independent samples.
        independent = count / 4 if depth else level.cloud.effective_size
        uncertainty = math.exp(2 * math.sqrt(level.relative_variance))
        return Estimate.bound("subset", level.probability * uncertainty * min(3 / independent, 1.0))
    probability, variance = level.share(0.0, MARGIN)
    failures = level.cloud[fails].scaled_to(probability)
    # With few ancestors left neither figure sees all of the error, and then the levels' errors multiply.
    by_ancestors = 1 / failures.effective_size - 1 / count
    by_levels = (math.expm1(min(variance, 12.0)) if variance else 0.0) + (depth**2 / count if count < 200 else 0)
    if failures.effective_size < 10:
        by_levels = max(by_levels, math.expm1(min(3 * depth * (1 - step) / (step * count), 12.0)))
    cov = math.sqrt(max(by_ancestors, by_levels, 0.0))
    return Estimate("subset", probability, False, cov, trials=count, failures=failures)


def subset(
    problem: Problem,
    generator: np.random.Generator,
    target_cov: float = 0.05,
    samples: int | None = None,
    step: float = 0.1,
    draw: Draw | None = None,
) -> Estimate:
    """One run with that many samples a level, or else as many runs as the target needs."""
    draw = draw or plain_draws(problem, generator, sloped=True)
    count, before = samples or min(2000, problem.largest_batch), problem.evaluations
    run = one_run(problem, generator, first_level(draw, count, generator), step)
    if samples or run.failures is None:
        enough = run.failures is not None and run.failures.effective_size >= 25
        return replace(run, converged=enough and run.cov is not None and run.cov <= target_cov)
    tally, per_sample = Tally(generator), 1.3 * (problem.evaluations - before) / count
    while True:
        failures = run.failures or first_level(draw, 2, generator)[np.arange(0)]
        tally.add(replace(failures, weights=failures.weights * count), count)
        wanted = still_needed(tally, target_cov)
        problem.report(tally.groups / (tally.groups + wanted))
        count = int(min(max(wanted, 2000), max(2 * problem.largest_batch, 2000), problem.remaining / per_sample))
        if reached(tally, target_cov) or count < 500:
            estimate = replace(Estimate.from_tally("subset", tally, target_cov), trials=tally.groups)
            return estimate if tally.failing_groups >= 10 else replace(estimate, cov=max(tally.cov, run.cov or 0.0))
        run = one_run(problem, generator, first_level(draw, count, generator), step)
