"""Importance sampling from a mixture that is fitted to failures, or that sits on the design points."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from beachmark_engine.probability.cloud import Cloud, Tally
from beachmark_engine.probability.estimate import LEAST_PROBABILITY, DesignPoint, Estimate
from beachmark_engine.probability.mixture import Component, mixture_draws, weighted, wide_mixture
from beachmark_engine.probability.mixture_fit import fit_bent_mixture
from beachmark_engine.probability.monte_carlo import fill
from beachmark_engine.probability.problem import Problem

METHOD = "importance_sampling"
MOST_TO_EXPLORE = 6
"""Core dimensions, beyond which wide samples are too thin."""


def pilot_size(problem: Problem) -> int:
    return min(1500 if problem.cost > 20 or problem.dimension < 3 else 3000, problem.largest_batch)


def explore(problem: Problem, generator: np.random.Generator) -> Estimate | None:
    """A rough estimate from wide samples, which needs no slope; None if they cannot give one."""
    if len(problem.core) > MOST_TO_EXPLORE or problem.has_likelihood:
        return None
    tally, count = Tally(generator), pilot_size(problem)
    tally.add(mixture_draws(problem, generator, wide_mixture(problem))(count), count)
    return Estimate.from_tally(METHOD, tally, 0.0) if len(tally.failures) >= 10 else None


def search_widely(problem: Problem, generator: np.random.Generator, evidence: float) -> Estimate | None:
    """A second opinion on a bound or a tiny figure, since a margin may slope away from the likeliest failures."""
    tally, draw = Tally(generator), mixture_draws(problem, generator, wide_mixture(problem))
    most = min((6e5 if problem.has_likelihood else 1e5) / problem.cost, problem.remaining / 2)
    while tally.groups < most and problem.remaining:
        count = min(4 * pilot_size(problem), problem.largest_batch)
        tally.add(draw(count), count)
        if len(tally.failures) >= 30:
            break
    if tally.probability < LEAST_PROBABILITY * evidence or not tally.probability:
        return None
    found = Estimate.from_tally(METHOD, tally, 0.0)
    return replace(found, probability=min(found.probability / evidence, 1.0))


def guarded(problem: Problem, components: Sequence[Component]) -> list[Component]:
    """With a share of wider components, which bounds the weights where the fit is too narrow."""
    if len(problem.core) > 12 and not problem.has_likelihood:
        return [*weighted(components, 0.9), *weighted([replace(c, mean=0.5 * c.mean) for c in components], 0.1)]
    widening = 1 + 2 / math.sqrt(len(problem.core) + 1)
    guards = weighted([replace(component, spreads=widening * component.spreads) for component in components], 0.12)
    if len(problem.core) <= MOST_TO_EXPLORE and not problem.has_likelihood:
        guards = weighted(wide_mixture(problem), 0.1)
    return [*weighted(components, 0.88), *guards]


def outreach(problem: Problem, failures: Cloud, fitted: Component) -> list[Component]:
    """Over all the failures and well beyond, since under a likelihood they trail off slowly and thinly."""
    if not problem.has_likelihood or not 0 < len(problem.core) <= 30:
        return []
    core, shares = failures.scores[:, problem.core], failures.shares
    core = fitted.bend.straightened(core) if fitted.bend else core
    offsets = core - shares @ core
    variances, axes = np.linalg.eigh(offsets.T * shares @ offsets)
    spreads = np.sqrt(np.maximum(variances, 1e-16))
    return [
        replace(
            fitted, weight=weight, mean=shares @ core, axes=axes, spreads=spreads * (1 + reach / len(spreads) ** 0.5)
        )
        for weight, reach in ((0.3, 1.5), (0.2, 4.0))
    ]


def least_rounds(problem: Problem) -> int:
    """Of fitting. Each takes a mixture only a little further along such a trail."""
    return 1 if not problem.has_likelihood else 6 if problem.cost < 20 else 3


def adaptive(
    problem: Problem,
    generator: np.random.Generator,
    pilot: Estimate,
    target_cov: float,
    most_variance: float = math.inf,
) -> Estimate | None:
    """Fits to the pilot's failures, then to its own while that pays. Only the last fit's samples count.

    None if one sample's relative variance stays above `most_variance`.
    """
    assert pilot.failures is not None
    chained = pilot.method != METHOD
    worth = len(pilot.failures) / 4 if chained else pilot.failures.effective_size
    found, count, variance = [pilot.failures.scaled_to(worth)], pilot_size(problem), math.inf
    for attempt in range(5 + least_rounds(problem)):
        pooled = Cloud.joined(found)
        components = guarded(problem, fit_bent_mixture(problem, generator, pooled, float(pooled.weights.sum())))
        components += outreach(problem, pooled, components[0])
        draw, tally = mixture_draws(problem, generator, components), Tally(generator)
        tally.add(draw(count), count)
        previous, variance = variance, count * tally.cov**2
        # A fit to few samples may look good only because it has not yet met what it leaves out.
        founded = pooled.weights.sum() >= (60 if problem.excursions or chained else 15)
        settled = variance < 3 * count * target_cov**2 or (attempt > 1 and variance > 0.7 * previous)
        if (founded and settled and attempt + 1 >= least_rounds(problem)) or problem.remaining < 2 * count:
            break
        if tally.probability:
            found.append(tally.failures.scaled_to(tally.failing_groups))
        count = min(round(1.3 * count), problem.largest_batch)
    if variance > most_variance and problem.remaining:
        return None
    fill(problem, tally, draw, target_cov, first=count)
    return Estimate.from_tally(METHOD, tally, target_cov) if tally.probability else None


def around_design_points(
    problem: Problem, generator: np.random.Generator, points: Sequence[DesignPoint], target_cov: float
) -> Estimate:
    plain, ones = replace(problem, excursions=()), np.ones(problem.dimension)
    shares = special.softmax(special.log_ndtr([-point.beta for point in points]))
    components = [
        Component(share + 0.02, max(point.beta, 0.0) * point.direction, ones)
        for share, point in zip(shares, points, strict=True)
    ]
    tally = Tally(generator)
    fill(plain, tally, mixture_draws(plain, generator, guarded(plain, components)), target_cov, first=pilot_size(plain))
    problem.evaluations = plain.evaluations
    if not tally.probability:
        return Estimate.bound(METHOD, 1.0)
    return replace(Estimate.from_tally(METHOD, tally, target_cov), design_points=points)
