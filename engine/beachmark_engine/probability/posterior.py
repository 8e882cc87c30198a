"""The scores given a likelihood: found by tempered chains, then drawn by importance sampling."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize

from beachmark_engine.probability.chains import Mover
from beachmark_engine.probability.cloud import Cloud
from beachmark_engine.probability.importance import guarded
from beachmark_engine.probability.mixture import mixture_draws
from beachmark_engine.probability.mixture_fit import fit_bent_mixture
from beachmark_engine.probability.monte_carlo import Draw, plain_draws
from beachmark_engine.probability.problem import LOG_LIKELIHOOD, Problem


class Impossible(Exception):
    """No sample has any likelihood."""


@dataclass(frozen=True)
class Posterior:
    draw: Draw
    cloud: Cloud
    evidence: float
    """The mean of the likelihood."""
    evidence_cov: float


def posterior(problem: Problem, generator: np.random.Generator, target_cov: float) -> Posterior:
    """`target_cov` is that of the evidence."""
    count = min(4000 if problem.cost < 20 else 1500, problem.largest_batch)
    draw = plain_draws(problem, generator, sloped=True)
    cloud = draw(count)
    for _ in range(25):
        if np.isfinite(cloud.outputs[:, LOG_LIKELIHOOD]).sum() >= 20 or not problem.remaining:
            break
        cloud = Cloud.joined([cloud, draw(count)])
    if not np.isfinite(cloud.outputs[:, LOG_LIKELIHOOD]).any():
        raise Impossible
    if cloud.effective_size < 0.2 * len(cloud):
        cloud, worth = _temper(problem, generator, cloud, count // 2), count / 8
        for _ in range(4):
            components = guarded(problem, fit_bent_mixture(problem, generator, cloud, worth))
            draw = mixture_draws(problem, generator, components, sloped=True)
            drawn = draw(count)
            if drawn.effective_size > 0.3 * count or not drawn.weights.any():
                break
            cloud = Cloud.joined([cloud.scaled_to(worth), drawn.scaled_to(drawn.effective_size)])
            worth += drawn.effective_size
        cloud = drawn
    sums, drawn_count = np.array([cloud.weights.sum(), cloud.weights @ cloud.weights]), len(cloud)
    if not sums[1]:
        raise Impossible
    while (cov := math.sqrt(max(sums[1] / sums[0] ** 2 - 1 / drawn_count, 0.0))) > target_cov:
        if problem.remaining < max(count, 0.7 * problem.max_evaluations):
            break
        drawn = draw(count)
        sums, drawn_count = sums + np.array([drawn.weights.sum(), drawn.weights @ drawn.weights]), drawn_count + count
        cloud = Cloud.joined([cloud, drawn]).thinned(3 * count, generator)
    return Posterior(draw, cloud[cloud.weights > 0], float(sums[0] / drawn_count), cov)


def _temper(problem: Problem, generator: np.random.Generator, prior: Cloud, count: int) -> Cloud:
    """Raises the likelihood's power from 0 to 1 in steps that each keep half of the effective sample."""
    cloud, power, mover = prior[np.isfinite(prior.outputs[:, LOG_LIKELIHOOD])], 0.0, Mover(problem, generator)
    for _ in range(200):
        rise = _rise(cloud, 1 - power) if problem.remaining else 1 - power
        logs = cloud.outputs[:, LOG_LIKELIHOOD]
        cloud = replace(cloud, weights=np.exp(rise * (logs - logs.max()))).resampled(count, generator)
        power += rise
        mover.tune(cloud)
        for _ in range(8 if problem.remaining else 0):
            cloud = mover.step(cloud, power=power)
        if power > 1 - 1e-12:
            break
    return cloud


def _rise(cloud: Cloud, most: float) -> float:
    logs = cloud.outputs[:, LOG_LIKELIHOOD] - cloud.outputs[:, LOG_LIKELIHOOD].max()

    def surplus(log_rise: float) -> float:
        weights = np.exp(math.exp(log_rise) * logs)
        return float(weights.mean() ** 2 / (weights**2).mean()) - 0.5

    return most if surplus(math.log(most)) >= 0 else math.exp(optimize.brentq(surplus, -200, math.log(most), xtol=0.02))
