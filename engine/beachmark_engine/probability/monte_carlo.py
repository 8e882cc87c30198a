"""Plain sampling, and sampling in independent Latin hypercubes."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import special

from beachmark_engine.probability.cloud import Cloud, Tally
from beachmark_engine.probability.estimate import Estimate, reached, still_needed
from beachmark_engine.probability.problem import LOG_LIKELIHOOD, Problem

Draw = Callable[[int], Cloud]
"""Gives that many independent groups of weighted samples."""


def fill(
    problem: Problem,
    tally: Tally,
    draw: Draw,
    target_cov: float,
    *,
    first: int,
    group_size: int = 1,
    exact: bool = False,
) -> None:
    """Draws `first` groups and, unless `exact`, as many more as the target needs and the budget allows."""
    while tally.groups < first or not (exact or reached(tally, target_cov)):
        wanted = first - tally.groups if tally.groups < first else still_needed(tally, target_cov)
        problem.report(tally.groups / (tally.groups + wanted))
        allowed = min(problem.remaining, max(problem.largest_batch, group_size)) // group_size
        if not allowed and tally.groups > 1:
            return
        # A cov from few failures is no base for a long leap.
        count = max(int(min(wanted, allowed, max(4 * tally.groups, first))), 1 if tally.groups else 2)
        tally.add(draw(count), count)


def plain_draws(problem: Problem, generator: np.random.Generator, *, sloped: bool = False) -> Draw:
    def draw(count: int) -> Cloud:
        scores = generator.standard_normal((count, problem.dimension))
        outputs = problem(scores, sloped=sloped)
        return Cloud.of(scores, outputs, np.exp(outputs[:, LOG_LIKELIHOOD]))

    return draw


def by_ratio(
    method: str,
    problem: Problem,
    draw: Draw,
    generator: np.random.Generator,
    target_cov: float,
    groups: int | None,
    group_size: int = 1,
) -> Estimate:
    """The failing share of the weight, over that many groups or as many as the target needs."""
    tally, moments = Tally(generator, as_ratio=True), np.zeros(2)

    def counted(count: int) -> Cloud:
        cloud = draw(count)
        moments[:] += cloud.weights.sum(), cloud.weights @ cloud.weights
        return cloud

    first = groups or (32 if group_size > 1 else int(np.clip(20_000 / problem.cost, 1000, 4000)))
    fill(problem, tally, counted, target_cov, first=first, group_size=group_size, exact=groups is not None)
    trials = float(moments[0] ** 2 / moments[1]) if moments[1] else 1e-9
    if not tally.probability:
        return Estimate.bound(method, -np.expm1(np.log(0.05) / trials))
    estimate = replace(Estimate.from_tally(method, tally, target_cov), trials=trials)
    if group_size > 1 and estimate.probability < 1:
        # Hypercubes can agree to the last sample, and still each sample stands for a whole stratum.
        floor = 0.5 * np.sqrt(tally.groups) / (trials * estimate.probability)
        estimate = replace(estimate, cov=max(tally.cov, min(floor, 1 / np.sqrt(trials * estimate.probability))))
    return estimate


def monte_carlo(
    problem: Problem, generator: np.random.Generator, target_cov: float = 0.05, samples: int | None = None
) -> Estimate:
    return by_ratio("monte_carlo", problem, plain_draws(problem, generator), generator, target_cov, samples)


def latin_hypercube(
    problem: Problem, generator: np.random.Generator, target_cov: float = 0.05, samples: int | None = None
) -> Estimate:
    """At least 32 hypercubes, since only their scatter shows the error."""
    size = max(min(samples // 32, problem.largest_batch), 2) if samples else min(512, problem.largest_batch)

    def draw(count: int) -> Cloud:
        strata = generator.permuted(np.broadcast_to(np.arange(size), (count, problem.dimension, size)), axis=2)
        uniform = np.clip((strata + generator.random(strata.shape)) / size, 1e-300, 1 - 1e-16)
        scores = special.ndtri(uniform).transpose(0, 2, 1).reshape(count * size, problem.dimension)
        outputs = problem(scores, sloped=False)
        return Cloud(scores, outputs, np.exp(outputs[:, LOG_LIKELIHOOD]), np.repeat(np.arange(count), size))

    return by_ratio("latin_hypercube", problem, draw, generator, target_cov, samples and samples // size, size)
