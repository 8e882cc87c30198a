"""The first- and second-order reliability methods."""

import itertools
import math

import numpy as np
from scipy import special

from beachmark_engine.arrays import Array
from beachmark_engine.probability.design_points import PRECISION, design_points, tangents, unit
from beachmark_engine.probability.estimate import DesignPoint, Estimate
from beachmark_engine.probability.lines import crossings
from beachmark_engine.probability.problem import Problem

_CURVATURE_STEP = 0.25


def form(problem: Problem) -> Estimate | None:
    """Φ(−β) at the nearest design point; None if the boundary of failure is not found."""
    if not (points := design_points(problem)):
        return None
    return Estimate("form", float(special.ndtr(-points[0].beta)), points[0].converged, design_points=points)


def sorm(problem: Problem) -> Estimate | None:
    """Hohenbichler and Rackwitz's formula (1988), summed over the design points."""
    if not (points := design_points(problem)):
        return None
    total, valid = 0.0, True
    for point in points:
        # Where the origin fails, the formula holds for the safe side.
        beta, side = abs(point.beta), math.copysign(1.0, point.beta)
        mills = math.exp(-0.5 * beta**2 - special.log_ndtr(-beta)) / math.sqrt(2 * math.pi)
        factors = 1 + mills * side * _curvatures(problem, point)
        valid &= bool((factors > 0.05).all())
        tail = float(special.ndtr(-beta) * np.exp(-0.5 * np.log(np.maximum(factors, 0.05)).sum()))
        total += tail if side > 0 else 1 - tail
    converged = all(point.converged for point in points)
    estimate = Estimate("sorm", min(max(total, 1e-300), 1.0), converged, design_points=points)
    message = "The boundary of failure curves too much for a second-order formula. Use method 'auto'."
    return estimate if valid else estimate.doubted("curvature_too_large", message)


def _curvatures(problem: Problem, point: DesignPoint) -> Array:
    """Positive where the boundary bends into the region of failure."""
    sideways = tangents(point.direction)
    if not len(sideways):
        return np.zeros(0)
    first, second = np.array(list(itertools.combinations_with_replacement(range(len(sideways)), 2))).T
    offsets = _CURVATURE_STEP * unit(sideways[first] + sideways[second])
    found = crossings(problem.margins, np.vstack([offsets, -offsets]), point.direction, point.beta, 0.05, PRECISION)
    along = np.clip(found - point.beta, -10, 10).reshape(2, -1).sum(axis=0) / _CURVATURE_STEP**2
    diagonal, hessian = along[first == second], np.zeros((len(sideways), len(sideways)))
    hessian[second, first] = np.where(first == second, along, along - (diagonal[first] + diagonal[second]) / 2)
    return np.asarray(np.linalg.eigvalsh(hessian), dtype=float)


def least_on_spheres(problem: Problem, column: int, direction: Array, radii: Array) -> Array:
    """Inverse FORM: the least value of an output at each distance from the origin, searched from one direction."""
    directions, best = np.tile(direction, (len(radii), 1)), np.full(len(radii), np.inf)
    steps, trials = 0.01 * np.vstack([np.zeros(problem.dimension), np.eye(problem.dimension)]), directions.copy()
    for attempt in range(6):
        points = (radii[:, None] * trials)[:, None] + steps
        found = problem(points.reshape(-1, problem.dimension))[:, column].reshape(len(radii), -1)
        logs = np.log(np.clip(found, 1e-300, 1e300))
        better = found[:, 0] < best
        settled = attempt and (~better | (found[:, 0] > 0.999 * best)).all()
        directions[better], best[better] = trials[better], found[better, 0]
        if settled:
            break
        trials = unit(np.where(better[:, None], logs[:, :1] - logs[:, 1:], trials) + ~better[:, None] * directions)
        trials = np.where(trials.any(axis=1, keepdims=True), trials, directions)
    return best
