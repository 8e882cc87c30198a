"""Picks a method that suits the problem, and checks one method's answer by another."""

import math
from dataclasses import replace

import numpy as np

from beachmark_engine.probability import importance
from beachmark_engine.probability.design_points import design_points, unit
from beachmark_engine.probability.estimate import Estimate
from beachmark_engine.probability.lines import line_sampling
from beachmark_engine.probability.monte_carlo import by_ratio, monte_carlo, plain_draws
from beachmark_engine.probability.posterior import Posterior
from beachmark_engine.probability.problem import Problem
from beachmark_engine.probability.subset import first_level, one_run, subset

_COMMON = 0.08
_APPROXIMATION_ERROR = 0.2
"""What an approximate method may be off by and still count as converged."""


def pilot(problem: Problem, generator: np.random.Generator, given: Posterior | None) -> Estimate:
    draw = given.draw if given else plain_draws(problem, generator, sloped=True)
    count = min(1000 if problem.cost > 20 else 3000, problem.largest_batch)
    rough = importance.explore(problem, generator) or one_run(problem, generator, first_level(draw, count, generator))
    if rough.is_upper_bound or (given and rough.probability < 1e-10):
        wide = importance.search_widely(problem, generator, given.evidence if given else 1.0)
        if wide and (rough.is_upper_bound or wide.probability > rough.probability):
            return wide
    return rough


def adaptive_importance(
    problem: Problem,
    generator: np.random.Generator,
    target_cov: float,
    given: Posterior | None = None,
    rough: Estimate | None = None,
    most_variance: float = math.inf,
) -> Estimate:
    """Falls back on its pilot, marked as not converged, if no mixture fits."""
    rough = rough or pilot(problem, generator, given)
    if rough.failures is None:
        return rough
    other_error = given.evidence_cov if given else 0.0
    own_target = math.sqrt(max(target_cov**2 - other_error**2, 0.25 * target_cov**2))
    found = importance.adaptive(problem, generator, rough, own_target, most_variance) if problem.remaining else None
    if found is None or found.cov is None:
        return replace(rough, converged=False)
    if given:
        cov = math.hypot(found.cov, other_error)
        probability = min(found.probability / given.evidence, 1.0)
        found = replace(found, probability=probability, cov=cov, converged=found.converged and cov <= target_cov)
    # A mixture can only miss failures, so only a pilot that found more speaks against it.
    return compared(found, rough) if rough.probability > found.probability else found


def auto(
    problem: Problem, generator: np.random.Generator, target_cov: float = 0.05, given: Posterior | None = None
) -> Estimate:
    rough = pilot(problem, generator, given)
    if rough.is_upper_bound:
        return replace(rough, reason="Neither wide samples nor ever rarer levels reached a failure.")
    if rough.probability > _COMMON:
        if given:
            found = by_ratio(importance.METHOD, problem, given.draw, generator, target_cov, None)
            return replace(found, reason="Failure is common given the findings, so samples of the posterior do.")
        return replace(monte_carlo(problem, generator, target_cov), reason="Failure is common, so plain samples do.")
    if target_cov <= 0.01 and (by_lines := _by_lines(problem, generator, rough, target_cov)):
        return by_lines

    levels = math.log10(1 / rough.probability)
    subset_variance = min(
        (25 if problem.dimension <= 12 or problem.excursions else 8) * levels**2, 1 / rough.probability
    )
    found = adaptive_importance(problem, generator, target_cov, given, rough, subset_variance)
    if found.converged or not problem.remaining:
        search = "wide samples" if rough.method == importance.METHOD else "a run of subset simulation"
        return replace(found, reason=f"Failure is rare. A mixture was fitted to the failures that {search} found.")
    found = subset(problem, generator, target_cov, draw=given.draw if given else None)
    return replace(found, reason="Failure is rare, and no mixture fitted the failures well enough to sample from.")


def with_design_point(problem: Problem, estimate: Estimate) -> Estimate:
    """Searched from the failures around the likeliest one that was drawn."""
    if estimate.design_points or not estimate.failures or problem.has_likelihood or problem.excursions:
        return estimate
    scores = estimate.failures.scores
    likeliest = scores[np.argmin((scores**2).sum(axis=1))]
    around = estimate.failures.shares * (scores @ likeliest >= 0.8 * likeliest @ likeliest)
    points = design_points(problem, np.linalg.norm(likeliest) * unit(around @ scores))
    return replace(estimate, design_points=[point for point in points if point.converged])


def _by_lines(problem: Problem, generator: np.random.Generator, rough: Estimate, target_cov: float) -> Estimate | None:
    if problem.has_likelihood or problem.dimension > importance.MOST_TO_EXPLORE or problem.excursions:
        return None
    points, check = design_points(problem), adaptive_importance(problem, generator, 0.03, rough=rough)
    if len(points) != 1 or check.failures is None or not check.converged:
        return None
    direction, beta = points[0].direction, points[0].beta
    trial = line_sampling(problem, generator, direction, beta, 0.1)
    elsewhere = (check.failures.scores @ direction < 0.6 * beta) @ check.failures.shares
    if elsewhere > 0 or trial.cov is None or trial.cov > 0.03:
        return None
    found = compared(line_sampling(problem, generator, direction, beta, target_cov), check)
    reason = "The target is tight and there is one design point. Importance sampling confirmed the lines' answer."
    return replace(found, design_points=points, reason=reason) if found.converged else None


def compared(estimate: Estimate, other: Estimate) -> Estimate:
    """Doubts the estimate if an independent one, by sampling, contradicts it."""
    noise = math.hypot(estimate.cov or 0.0, other.cov or 0.0)
    allowed = 4.5 * noise + 0.01 if estimate.cov is not None else max(math.log1p(_APPROXIMATION_ERROR), 3 * noise)
    gap = math.log(max(estimate.probability, 1e-300) / other.probability)
    if other.is_upper_bound:
        gap = max(gap, 0.0)
    if abs(gap) <= allowed or estimate.is_upper_bound:
        return estimate
    finding = (
        f"at most {other.probability:.3g}" if other.is_upper_bound else f"{other.probability:.3g} (cov {other.cov:.2f})"
    )
    message = f"A check by {other.method.replace('_', ' ')} gives {finding}, against {estimate.probability:.3g}."
    return estimate.doubted("estimates_disagree", f"{message} Trust the check, or use method 'auto'.")


def cross_checked(
    problem: Problem, generator: np.random.Generator, estimate: Estimate, given: Posterior | None = None
) -> Estimate:
    """For methods that see only a part of the problem."""
    return compared(estimate, auto(problem, generator, 0.05 if problem.cost < 20 else 0.1, given))
