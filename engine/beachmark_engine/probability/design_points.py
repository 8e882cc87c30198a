"""Searches for the most likely points of failure.

The search compares distances along rays, and takes the boundary's normal from where parallel lines cross it. It never
differentiates the margin there, which jumps where a crack stops being dormant.
"""

from collections.abc import Callable

import numpy as np

from beachmark_engine.arrays import Array
from beachmark_engine.probability.estimate import DesignPoint
from beachmark_engine.probability.lines import FARTHEST, crossings
from beachmark_engine.probability.problem import Problem

Margins = Callable[[Array], Array]
PRECISION = 2e-5
_OFFSET = 0.03
_RADII = np.array([0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 5.5, 6, 7, 8, 10, 13, 17, 24, FARTHEST])
_MOST_POINTS = 8


def unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300))


def tangents(direction: Array) -> Array:
    """Orthonormal rows at right angles to a unit vector, by Householder's reflection."""
    mirror = direction.copy()
    mirror[0] += 1.0 if direction[0] >= 0 else -1.0
    return np.asarray(np.eye(len(direction))[1:] - 2 * np.outer(mirror[1:], mirror) / (mirror @ mirror))


def design_points(problem: Problem, start: Array | None = None) -> list[DesignPoint]:
    """Those that matter, nearest first; none if no failure is found. With a start, only the one that it leads to."""
    origin_fails = problem.margins(np.zeros((1, problem.dimension)))[0] <= 0

    def margins(scores: Array) -> Array:
        found = problem.margins(scores)
        return np.where(found == 0, 1e-300, -found) if origin_fails else found

    starts = _scan(problem, margins) if start is None or origin_fails else start[None]
    found: list[DesignPoint] = []
    for _ in range(2 * _MOST_POINTS):
        if not len(starts) or len(found) == _MOST_POINTS or (found and not problem.remaining):
            break
        point, starts = _descend(problem, margins, starts[0]), starts[1:]
        if point and all(point.direction @ known.direction < 0.97 for known in found):
            found.append(point)
        if point:
            nearest = min(known.beta for known in found)
            unexplained = starts @ point.direction < 0.8 * point.beta
            starts = starts[unexplained & (np.linalg.norm(starts, axis=1) < 1.3 * nearest + 1.5)]
    found.sort(key=lambda point: point.beta)
    if origin_fails:
        return [DesignPoint(-point.direction, -point.beta, point.converged) for point in found[:1]]
    return [point for point in found if point.beta**2 < found[0].beta ** 2 + 12]


def _scan(problem: Problem, margins: Margins) -> Array:
    """The first failing point of each of many rays, nearest first."""
    dimension = problem.dimension
    axes = np.eye(dimension)[problem.core[:20]]
    scattered = unit(np.random.default_rng(0).standard_normal((24 if 1 < dimension <= 20 else 0, dimension)))
    rays, centre, failing = np.vstack([axes, -axes, scattered]), np.zeros(dimension), []
    for _ in range(6):
        probes = margins(centre + 0.2 * np.vstack([np.zeros(dimension), np.eye(dimension)])).clip(-1e100, 1e100)
        downhill = unit(probes[0] - probes[1:])
        rays = np.vstack([rays, downhill, unit(unit(centre) + downhill)])
        points = rays[:, None] * _RADII[:, None]
        found = margins(points.reshape(-1, dimension)).reshape(len(rays), -1)
        fails = (found <= 0).any(axis=1)
        failing = list(points[fails, (found[fails] <= 0).argmax(axis=1)])
        if failing:
            break
        centre, rays = points.reshape(-1, dimension)[np.argmin(found + 1e-9 * _RADII)], rays[:0]
    return np.array(sorted(failing, key=lambda point: float(point @ point))).reshape(-1, dimension)


def _descend(problem: Problem, margins: Margins, start: Array) -> DesignPoint | None:
    direction, origin = unit(start), np.zeros((1, len(start)))
    beta = float(crossings(margins, origin, direction, float(np.linalg.norm(start)) - 0.25, 0.3, PRECISION)[0])
    if not np.isfinite(beta):
        return None
    for _ in range(60):
        normal = _normal(margins, direction, beta)
        misalignment = float(np.linalg.norm(normal - direction))
        if misalignment < 3e-3 or beta < 1e-3:
            return DesignPoint(normal, beta, True)
        trials = unit(direction + np.outer([2.5, 1, 0.5, 0.15, 0.03], normal - direction))
        guesses = beta * (normal @ direction) / np.maximum(trials @ normal, 0.05)
        found = crossings(margins, origin, trials, guesses, 0.2 * beta * misalignment**2 + 1e-3, PRECISION)
        best = int(np.argmin(np.where(found > -PRECISION, found, np.inf)))
        if not -PRECISION < found[best] < beta - PRECISION or not problem.remaining:
            return DesignPoint(direction, beta, misalignment < 0.05)
        direction, beta = trials[best], float(found[best])
    return DesignPoint(direction, beta, False)


def _normal(margins: Margins, direction: Array, beta: float) -> Array:
    if len(direction) == 1:
        return direction
    sideways = tangents(direction)
    sides = (1, -1) if len(direction) <= 30 else (1,)
    offsets = np.vstack([side * _OFFSET * sideways for side in sides])
    rises = np.clip(crossings(margins, offsets, direction, beta, _OFFSET, PRECISION) - beta, -1.0, 1.0)
    slopes = np.array(sides) @ rises.reshape(len(sides), -1) / (len(sides) * _OFFSET)
    return unit(direction - slopes @ sideways)
