"""One extension of a three-dimensional front: a plane problem across the front at each point (Shantz 5.3)."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Chebyshev

from beachmark_engine.arrays import Array


@dataclass(frozen=True)
class Frames:
    """Points × 3 each. The vectors have unit length and stand at right angles to the front and to each other."""

    points: Array
    forward: Array
    normal: Array

    def extended(self, lengths: Array, kinks: Array) -> "Frames":
        cos, sin = np.cos(kinks)[:, None], np.sin(kinks)[:, None]
        forward = cos * self.forward + sin * self.normal
        return Frames(self.points + lengths[:, None] * forward, forward, cos * self.normal - sin * self.forward)


def unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def arc_lengths(points: Array) -> Array:
    return np.append(0.0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))


def is_closed(points: Array) -> bool:
    """The front of an embedded crack repeats its first point at the end."""
    return bool(np.linalg.norm(points[0] - points[-1]) <= 1e-9 * arc_lengths(points)[-1])


def tangents(points: Array) -> Array:
    if is_closed(points):
        wrapped = np.vstack([points[-2], points, points[1]])
        return unit(np.gradient(wrapped, arc_lengths(wrapped), axis=0)[1:-1])
    return unit(np.gradient(points, arc_lengths(points), axis=0, edge_order=2))


def outwardness(points: Array, normals: Array, inside: Array) -> float:
    """From −1 to 1: how well normal × tangent points away from a point on the crack."""
    away = points - inside
    forward = unit(np.cross(normals, tangents(points)))
    return float(np.sum(forward * away) / np.linalg.norm(away, axis=1).sum())


def frames(points: Array, normals: Array, inside: Array) -> Frames:
    along = tangents(points)
    across = unit(np.cross(normals, along))
    return Frames(points, np.sign(outwardness(points, normals, inside)) * across, np.cross(along, across))


def smoothed(points: Array, lengths: Array, kinks: Array, degree: int) -> tuple[Array, Array]:
    """Fits the extension in the crack's plane and out of it. No point moves backwards."""
    places = arc_lengths(points)
    ahead, aside = (Chebyshev.fit(places, lengths * part, degree)(places) for part in (np.cos(kinks), np.sin(kinks)))
    ahead = np.maximum(ahead, 0.0)
    return np.hypot(ahead, aside), np.arctan2(aside, ahead)
