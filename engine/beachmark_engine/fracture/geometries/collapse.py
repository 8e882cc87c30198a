"""Reference stresses: a section collapses when its own reaches the flow stress."""

import math

from beachmark_engine.native.compiler import inline
from beachmark_engine.native.vector_math import smaller

NEARLY_THROUGH = 1 - 1e-9
"""Trial steps look beyond the edge, where a solution must stay finite."""


@inline
def hinge(tension: float, bending: float, cracked: float) -> float:
    """The plastic hinge in what an edge crack leaves of a rectangle, with the force on the rectangle's centre line.

    It follows from equilibrium, with the flow stress in tension on one side of the ligament and in compression on
    the other.
    """
    left = 1 - smaller(cracked, NEARLY_THROUGH)
    moment = abs(bending / 3 + tension * (1 - left))
    return (moment + math.sqrt(moment * moment + (left * tension) ** 2)) / (left * left)


@inline
def surface_ligament(
    depth: float, half_length: float, thickness: float, width: float, tension: float, bending: float
) -> float:
    """Local collapse behind a surface crack (Altamura 4.23 to 4.26).

    As published, the term for bending falls to 0 for a deep crack. A larger crack cannot make a part stronger, so the
    term keeps its greatest value, at the ζ where relief·ζ²·(3 − ζ) = 2.
    """
    cracked = smaller(depth * half_length / (thickness * smaller(half_length + thickness, width / 2)), NEARLY_THROUGH)
    shape = depth / (2 * half_length)
    relief = 20 * math.sqrt(shape * math.sqrt(shape))
    worst = math.sqrt(2 / (relief * (3 - smaller(math.sqrt(2 / (3 * relief)), 1.0))))
    held = smaller(cracked, worst)
    bent = abs(bending) / 3 * (1 - relief * held**3) / (1 - held) ** 2
    return bent + math.sqrt(bent * bent + (tension / (1 - cracked)) ** 2)


@inline
def embedded_ligament(height: float, half_length: float, cover: float, thickness: float, width: float) -> float:
    """Around an embedded crack in tension, after BS 7910. `cover` is the ligament to the nearer face."""
    cracked = smaller(height * half_length / (thickness * smaller(half_length + thickness, width / 2)), NEARLY_THROUGH)
    section = (1 - cracked) ** 2 + 4 * cover * cracked / thickness
    return (cracked + math.sqrt(cracked * cracked + section)) / section


@inline
def folias(half_length: float, mean_radius: float, thickness: float) -> float:
    """How much a tube's bulging raises the stress at an axial through crack, as in Chell's limit pressure (1984)."""
    return math.sqrt(1 + 1.61 * half_length * half_length / (mean_radius * thickness))
