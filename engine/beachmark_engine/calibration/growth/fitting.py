"""Fits one law to one group, by either method."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

from beachmark.schemas.kinds.growth_fit import GrowthFitRequest, Sampler
from beachmark_engine.arrays import Array, Mask
from beachmark_engine.calibration.growth.bayes import Posterior
from beachmark_engine.calibration.growth.data import Points
from beachmark_engine.calibration.growth.law import Candidate
from beachmark_engine.calibration.growth.problem import (
    Problem,
    Solution,
    covariance,
    deviance,
    identifiable,
    settle,
)
from beachmark_engine.calibration.growth.specimens import Specimens, find_specimens, fit_mixed, shared_trend
from beachmark_engine.calibration.sampling import Chains
from beachmark_engine.errors import InputError


@dataclass(frozen=True)
class Fitted:
    """In the law's coordinates."""

    problem: Problem
    solution: Solution
    specimens: Specimens | None
    identified: Mask
    bic: float
    lack_of_fit: float
    centre: Array
    covariance: Array
    """Of the median law."""
    intervals: Array
    between: Array
    """The covariance of the specimens' levels and slopes."""
    sigma: float
    threshold_sigma: float
    posterior: tuple[Posterior, Chains] | None = None


def fit_law(problem: Problem, request: GrowthFitRequest, seed: list[int]) -> Fitted:
    scatter, bayesian = request.scatter or "field", request.method == "bayesian"
    solution, identified = _pooled(problem)
    specimens, detrended = find_specimens(problem, solution, scatter), problem
    if specimens:
        solution = fit_mixed(problem, solution, specimens, scatter)
    size = (solution.free & identified).sum() + problem.law.hidden_parameters
    size += solution.mixed.size if solution.mixed else 0
    bic = deviance(problem, solution) + int(size) * math.log(len(problem.rates) + len(problem.thresholds))
    if specimens and (trend := shared_trend(specimens.layout, problem.log_misses(solution.point[None])[0])) is not None:
        detrended = replace(problem, trend=trend)
        solution = fit_mixed(detrended, solution, specimens, scatter)
    if not bayesian:
        solution = _held_at_bounds(detrended, solution)

    variances, mixed = covariance(detrended, solution), solution.mixed
    margins = stats.t.ppf((1 + request.confidence) / 2, _freedom(problem, solution, specimens))
    fitted = Fitted(
        *(problem, solution, specimens, identified, bic, float(np.std(detrended.trend)), solution.point, variances),
        solution.point + np.outer([-1, 1], margins * np.sqrt(np.diag(variances))),
        mixed.sigma**2 * mixed.root @ mixed.root.T if mixed else np.zeros((2, 2)),
        *(mixed.sigma if mixed else solution.sigma, solution.threshold_sigma),
    )
    return _sampled(fitted, Posterior(detrended, solution), request, seed) if bayesian else fitted


def _pooled(problem: Problem) -> tuple[Solution, Mask]:
    """With all points alike, from the best of several starts; and which parameters the data identify."""
    law, rates = problem.law, problem.rates
    starts = list(law.starts(rates, problem.thresholds))
    for points in (rates, problem.thresholds):
        require_conditions(law, starts[0], points)
    identified = np.any([identifiable(problem, start, law.wanted) for start in starts[:2]], axis=0)
    free = identified.copy()
    free[list(law.priors)] = True
    for index in np.flatnonzero(law.wanted & ~free).tolist():
        if not len(rates) and law.default(index) is None:
            advice = "Add `rates`, or give it in `fixed`."
            raise InputError(law.field, f"Thresholds tell nothing of '{law.names[index]}'. {advice}")
        for start in starts:
            start[index] = start[index] if (default := law.default(index)) is None else default
    count, needed, named = len(rates) + len(problem.thresholds), int(identified.sum()) + 2, rates or problem.thresholds
    if count < needed:
        where = f" in group '{named.group[0]}'" if named.group[0] else ""
        raise InputError(named.field, f"There are {count} points{where}, and a fit of '{law.name}' needs {needed}.")
    logarithmic = replace(problem, additive=False)
    tried = [settle(logarithmic, Solution(start, free, 0.3, 0.1)) for start in starts]
    best = min(tried, key=lambda solution: deviance(logarithmic, solution))
    if len(still := np.flatnonzero(logarithmic.log_misses(best.point[None])[0] > 300)):
        message = f"The law '{law.name}' gives no growth at this ΔK. Lower its threshold, or leave the point out."
        raise rates.fault(int(still[0]), message)
    return settle(problem, best) if problem.additive else best, identified


def require_conditions(law: Candidate, point: Array, points: Points) -> None:
    """Some closure models, and a master curve, read more of a cycle than its ΔK and R."""
    for column in ("size", "max_stress"):
        if len(points) and np.isnan(getattr(points, column)[0]):
            usual, other = points.as_cycles(law.units), points.as_cycles(law.units, **{column: 1.0})
            if not np.allclose(law.log_rates(point[None], usual), law.log_rates(point[None], other), 0, 1e-9) or (
                not np.allclose(law.log_thresholds(point[None], usual), law.log_thresholds(point[None], other), 0, 1e-9)
            ):
                raise InputError(points.field, f"The law '{law.name}', as given, needs a column '{column}'.")


def _held_at_bounds(problem: Problem, solution: Solution) -> Solution:
    """A normal distribution about a bound would be cut in half. Holding one parameter can leave another idle."""
    law = problem.law
    near = 1e-5 * (law.upper - law.lower)
    at_lower, at_upper = solution.point < law.lower + near, solution.point > law.upper - near
    held = solution.free & (at_lower | at_upper)
    if not held.any():
        return solution
    point = np.where(held & at_lower, law.lower, solution.point)
    return replace(solution, point=point, free=identifiable(problem, point, solution.free & ~held))


def _freedom(problem: Problem, solution: Solution, specimens: Specimens | None) -> Array:
    """Of each coordinate's error."""
    thresholds = problem.thresholds
    overall = specimens.freedom if specimens else len(problem.rates) + len(thresholds) - int(solution.free.sum())
    own = len(thresholds) - min(len(np.unique(thresholds.ratio)), 2)
    of_thresholds = problem.law.direction("threshold", "c_th", "d_th") * len(thresholds) > 0
    return np.maximum(np.where(of_thresholds, own, overall), 1.0)


def _sampled(fitted: Fitted, posterior: Posterior, request: GrowthFitRequest, seed: list[int]) -> Fitted:
    chains, free = posterior.sample(request.sampler or Sampler(), seed), fitted.solution.free
    draws = chains.draws.reshape(-1, len(posterior.names))
    points, tail = posterior.points(draws), (1 - request.confidence) / 2

    def typical(name: str) -> float:
        return float(np.sqrt(np.mean(posterior.deviation(draws, name) ** 2)))

    return replace(
        fitted,
        centre=np.where(free, points.mean(axis=0), fitted.centre),
        covariance=np.cov(points.T) * np.outer(free, free),
        intervals=np.quantile(points, [tail, 1 - tail], axis=0),
        between=posterior.between(draws).mean(axis=0),
        sigma=typical("sigma"),
        threshold_sigma=typical("threshold_sigma"),
        posterior=(posterior, chains),
    )
