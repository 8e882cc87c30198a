"""K_I and K_II of a kinked crack in an endless plate, by distributed dislocations.

Points are complex numbers. A dislocation b at z₀ adds 2b·ln|z − z₀| + b̄·(z − z₀)/conj(z − z₀) to the resultant force
on an arc that ends at z (Muskhelishvili's φ + z·φ̄′ + ψ̄). The faces are free where that cancels the remote stress's
resultant. Its kernel is only logarithmic, so panels of constant density converge even at corners. The crack is
symmetric about its centre, as it stays under uniform stress, and its faces may overlap: there is no contact.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from beachmark_engine.arrays import Array

Points = NDArray[np.complex128]

_TIP_PANELS = 32


@dataclass(frozen=True)
class Solution:
    """For a unit of each remote stress: tension (σy), shear (τxy) and transverse tension (σx)."""

    opening: Array
    """K_I."""
    sliding: Array
    """K_II."""
    gaps: Array
    """Nodes × stresses: in proportion to how far the faces stand apart."""


def straight(half_length: float, angle: float) -> Solution:
    """The closed form, for a crack at that angle to the x axis."""
    cos, sin = math.cos(2 * angle), math.sin(2 * angle)
    root = math.sqrt(math.pi * half_length)
    opening = root * np.array([(1 + cos) / 2, -sin, (1 - cos) / 2])
    return Solution(opening, root * np.array([sin / 2, cos, -sin / 2]), opening[None])


def solve(corners: Points) -> Solution:
    """`corners` run from the centre, 0, to one tip."""
    scale = float(np.abs(corners[-1]))
    nodes = _mesh(corners / scale)
    lengths, middles = np.abs(np.diff(nodes)), (nodes[1:] + nodes[:-1]) / 2
    tangents = np.diff(nodes) / lengths
    # The mirrored half holds the opposite dislocations, and the kernels are even.
    (logarithm, turning), mirrored = _influence(middles, nodes), _influence(-middles, nodes)
    logarithm, turning = logarithm - mirrored[0], turning - mirrored[1]
    matrix = np.block([[logarithm + turning.real, turning.imag], [turning.imag, logarithm - turning.real]])
    remote = np.column_stack([middles.real, -1j * middles.conj(), 1j * middles.imag])
    solved = np.linalg.solve(matrix, -np.vstack([remote.real, remote.imag]))
    burgers = solved[: len(lengths)] + 1j * solved[len(lengths) :]
    jumps = np.cumsum(burgers[::-1], axis=0)[::-1] / tangents[:, None]
    intensity = math.sqrt(scale) * _intensity(jumps[-_TIP_PANELS:], np.abs(nodes[-1] - nodes[-_TIP_PANELS - 1 : -1]))
    return Solution(intensity.real, -intensity.imag, jumps.real)


def _influence(points: Points, nodes: Points) -> tuple[Array, Points]:
    """Points × panels: the means over each panel of the two kernels."""
    lengths = np.abs(np.diff(nodes))
    tangents, rays = np.diff(nodes) / lengths, points[:, None] - nodes
    logs = np.log(rays.real**2 + rays.imag**2) / 2
    local, log_ratio = rays[:, :-1] * tangents.conj() / lengths, logs[:, :-1] - logs[:, 1:]
    subtended = np.angle(rays[:, :-1] * rays[:, 1:].conj())
    logarithm = local.real * log_ratio + logs[:, 1:] - local.imag * subtended - 1
    return 2 * logarithm, tangents**2 * (1 + 2 * local.imag * (subtended + 1j * log_ratio))


def _intensity(jumps: Points, distances: Array) -> Points:
    """K_I − i·K_II, from the jump 2π·B = K·√(2r/π) and its next terms. The singular ones take up mesh error."""
    fitted = np.flatnonzero(distances < 0.45 * distances[0])[:-4]
    apparent = 2 * math.pi * jumps[fitted] / np.sqrt(2 * distances[fitted, None] / math.pi)
    terms = (distances[fitted, None] / distances[0]) ** np.array([0, 1, 2, 3, -0.5, -1])
    return np.asarray(np.linalg.pinv(terms)[0] @ apparent)


def _mesh(corners: Points) -> Points:
    """Panels shrink towards the tip, and towards each corner the more it turns and the nearer to the tip it is."""
    sides = np.diff(corners)
    lengths = np.abs(sides)
    behind = np.cumsum(lengths[::-1])[::-1] - lengths
    turns = np.append(0.0, np.abs(np.angle(sides[1:] / sides[:-1])))
    nodes = [corners[:1]]
    for index, (length, distance) in enumerate(zip(lengths[:-1], behind, strict=False)):
        span, (before, after) = math.log1p(length / distance), turns[index : index + 2]
        count = math.ceil(span * (6 + 8 * (before + after)) + 3 * (before + after))
        shares = _crowded(count, before, after)
        nodes.append(corners[index] + sides[index] * (1 - distance / length * np.expm1(span * (1 - shares))))
    return np.concatenate([*nodes, corners[-2] + sides[-1] * _crowded(_TIP_PANELS, turns[-1], 0.5)])


def _crowded(count: int, turn_before: float, turn_after: float) -> Array:
    """The far ends of that many panels from 0 to 1. The density is singular at a corner, the more the sharper it is."""
    even = np.arange(1, count + 1) / count
    near, far = even ** min(1.5 + 2 * turn_before, 4.0), (1 - even) ** min(1.5 + 2 * turn_after, 4.0)
    return np.asarray(near / (near + far))
