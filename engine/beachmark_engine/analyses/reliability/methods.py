"""Runs the estimator that a request names."""

import math
from dataclasses import replace

import numpy as np

from beachmark.schemas import methods as spec
from beachmark_engine.analyses.reliability.moments import by_moments
from beachmark_engine.analyses.reliability.run import Run
from beachmark_engine.errors import InputError
from beachmark_engine.probability import auto, form, importance, lines, monte_carlo, subset
from beachmark_engine.probability.cloud import Cloud
from beachmark_engine.probability.design_points import design_points, unit
from beachmark_engine.probability.estimate import DesignPoint, Estimate

_MOST_TO_SEARCH, _MOST_FOR_CURVATURES = 2000, 60
_NO_BOUNDARY = "No boundary between failure and survival was found. Use 'auto', which then gives a bound or 1."


def estimate_by_method(run: Run) -> Estimate:
    method = run.request.method
    if not run.problem.dimension or not run.flawed:
        return _certain(run)
    if isinstance(method, spec.Approximation):
        estimate = _approximate(run, method)
        if method.cross_check and run.in_time_for("method.cross_check"):
            return auto.cross_checked(run.problem, run.generator, estimate)
        return estimate
    estimate = _sample(run, method)
    if run.given and run.flawed < 1 and estimate.cov is not None:
        estimate = replace(estimate, cov=math.hypot(estimate.cov, (1 - run.flawed) * run.given.evidence_cov))
    if run.problem.remaining and run.problem.cost < 100 and run.problem.dimension <= 30:
        return auto.with_design_point(run.problem, estimate)
    return estimate


def _certain(run: Run) -> Estimate:
    if not run.flawed:
        return Estimate("exact", 0.0, True, 0.0, reason="No part has a flaw.")
    run.context.warn("nothing_random", "No input is random, so the part either fails or does not. See kind 'life'.")
    part = Cloud.of(np.zeros((1, 0)), run.problem(np.zeros((1, 0))))
    return Estimate("exact", float(part.fails[0]), True, 0.0, failures=part[part.fails], reason="Nothing is random.")


def _approximate(run: Run, method: spec.Approximation) -> Estimate:
    if isinstance(method, spec.SecondMoment | spec.ThirdMoment):
        return by_moments(run)
    _refuse_beyond(run, _MOST_FOR_CURVATURES if isinstance(method, spec.Sorm) else _MOST_TO_SEARCH)
    estimate = (form.sorm if isinstance(method, spec.Sorm) else form.form)(run.problem)
    if estimate is None:
        raise InputError("method.name", _NO_BOUNDARY)
    if isinstance(method, spec.Form) and len(estimate.design_points) > 1:
        betas = ", ".join(f"{point.beta:.3f}" for point in estimate.design_points)
        run.context.warn("several_design_points", f"FORM counts only the first of the points at β = {betas}.", "method")
    return estimate


def _sample(run: Run, method: spec.Sampling) -> Estimate:
    problem, generator, target = run.problem, run.generator, method.target_cov
    match method:
        case spec.MonteCarlo():
            return monte_carlo.monte_carlo(problem, generator, target, method.samples)
        case spec.LatinHypercube():
            return monte_carlo.latin_hypercube(problem, generator, target, method.samples)
        case spec.Subset():
            if (method.samples_per_level or 0) * problem.dimension > 5e7:
                message = (
                    f"With {problem.dimension} random variables, at most {int(5e7 / problem.dimension)} fit in memory."
                )
                raise InputError("method.samples_per_level", message)
            estimate = subset.subset(
                problem, generator, target, method.samples_per_level, method.level_probability, run.draw
            )
            if not run.given:
                return estimate
        case spec.ImportanceSampling(proposal="adaptive"):
            return auto.adaptive_importance(problem, generator, target, run.given)
        case spec.ImportanceSampling():
            estimate = importance.around_design_points(problem, generator, _design_points(run), target)
        case spec.LineSampling():
            points = _design_points(run)
            direction = points[0].direction if method.direction is None else _along(run, method.direction, points[0])
            guess = float(np.clip(points[0].beta / max(direction @ points[0].direction, 0.3), -8, 8))
            estimate = replace(lines.line_sampling(problem, generator, direction, guess, target), design_points=points)
        case _:
            return auto.auto(problem, generator, target, run.given)
    return auto.cross_checked(problem, generator, estimate, run.given) if estimate.converged else estimate


def _along(run: Run, path: str, point: DesignPoint) -> np.ndarray:
    """The direction that moves this input alone, towards failure."""
    joint, direction = run.limit_state.population.joint, np.zeros(run.problem.dimension)
    direction[: len(joint)] = unit(np.linalg.inv(joint.factor)[:, joint.names.index(path)])
    return direction if direction @ point.direction >= 0 else -direction


def _design_points(run: Run) -> list[DesignPoint]:
    _refuse_beyond(run, _MOST_TO_SEARCH)
    if not (points := design_points(run.problem)):
        raise InputError("method.name", _NO_BOUNDARY)
    return points


def _refuse_beyond(run: Run, most: int) -> None:
    if run.problem.dimension > most:
        counted = f"With its histories this problem has {run.problem.dimension} random variables"
        raise InputError("method.name", f"{counted}, and this method takes {most}. Use 'auto'.")
