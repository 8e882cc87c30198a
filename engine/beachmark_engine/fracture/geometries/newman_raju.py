"""The semi-elliptical surface crack in a plate: Newman and Raju, NASA TM-85793 (1984).

Fitted to finite elements for a/c ≤ 2, a/t ≤ 0.8 and c/b < 0.5, where b is half the width.
"""

import math

from beachmark_engine.native.compiler import compiled, inline
from beachmark_engine.native.vector_math import cos, larger, power, smaller

LIMITS = ("a/t ≤ 0.8", "a/c ≤ 2", "2c/W ≤ 0.5")


@inline
def limits_exceeded(depth: float, half_length: float, thickness: float, width: float) -> float:
    slack = 1 + 1e-9
    deep, narrow = depth > 0.8 * slack * thickness, depth > 2 * slack * half_length
    return (1.0 if deep else 0.0) + (2.0 if narrow else 0.0) + (4.0 if 4 * half_length > slack * width else 0.0)


@inline
def tension_factors(aspect: float, depth_ratio: float, length_ratio: float) -> tuple[float, float]:
    """K/(σ√(πa)) at the deepest point and at the surface, from a/c, a/t and c/b."""
    flat = smaller(aspect, 1 / aspect)
    d2, root = depth_ratio * depth_ratio, math.sqrt(flat)
    if aspect <= 1:
        m3 = 0.5 - 1 / (0.65 + flat) + 14 * (1 - flat) ** 24
        front = 1.13 - 0.09 * flat + (-0.54 + 0.89 / (0.2 + flat)) * d2 + m3 * d2 * d2
        deepest, surface = 1.0, root * (1.1 + 0.35 * d2)
    else:
        front = root * (1 + 0.04 * flat) + flat**4 * (0.2 * d2 - 0.11 * d2 * d2)
        deepest, surface = root, 1.1 + 0.35 * flat * d2
    finite_width = larger(cos(math.pi / 2 * smaller(length_ratio, 1.0) * math.sqrt(depth_ratio)), 1e-9)
    common = front / math.sqrt((1 + 1.464 * power(flat, 1.65)) * finite_width)
    return common * deepest, common * surface


@compiled
def wide_plate_factors(aspect: float, depth_ratio: float) -> tuple[float, float]:
    """The same, for Python to call."""
    return tension_factors(aspect, depth_ratio, 0.0)


@inline
def bending_multipliers(aspect: float, depth_ratio: float) -> tuple[float, float]:
    """H, which turns the factors for tension into those for bending, at the deepest point and at the surface."""
    flat, d = smaller(aspect, 1 / aspect), depth_ratio
    three_halves = flat * math.sqrt(flat)
    three_quarters = math.sqrt(three_halves)
    if aspect <= 1:
        deepest = 1 + d * (-1.22 - 0.12 * flat + d * (0.55 - 1.05 * three_quarters + 0.47 * three_halves))
        return deepest, 1 - d * (0.34 + 0.11 * flat)
    deepest = 1 + d * (-2.11 + 0.77 * flat + d * (0.55 - 0.72 * three_quarters + 0.14 * three_halves))
    return deepest, 1 + d * (-0.04 - 0.41 * flat + d * (0.55 - 1.93 * three_quarters + 1.38 * three_halves))
