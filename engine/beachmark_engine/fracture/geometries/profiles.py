"""Stresses that vary through the wall, as polynomials in x/t from the cracked face.

A handbook gives K for tension and for bending. These two fix a weight function of Shen and Glinka's form, which gives
K for the higher powers. It holds where the two solutions do.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from beachmark.schemas.geometry.options import MOST_TERMS
from beachmark_engine.arrays import Array
from beachmark_engine.native.compiler import inline
from beachmark_engine.native.plugins import Numbers, Rows
from beachmark_engine.values import Value, Values

Profile = Sequence[Value]


def read_profile(values: Values, name: str) -> Profile:
    """From one scalar or a list of them; empty if there is neither."""
    names = [name, *(f"{name}.{power}" for power in range(MOST_TERMS))]
    return [values[found] for found in names if values.path(found) in values.by_path]


def load_profile(values: Values) -> Profile:
    if given := read_profile(values, "stress_profile"):
        return given
    return [values["tension_factor"] + values["bending_factor"], -2 * values["bending_factor"]]


def linearised(profile: Profile) -> tuple[Value, Value]:
    """The membrane and bending stresses with the same force and moment."""
    membrane = sum(term / (power + 1) for power, term in enumerate(profile))
    return membrane, sum(term * (3 / (power + 1) - 6 / (power + 2)) for power, term in enumerate(profile))


def padded(profile: Profile) -> list[Value]:
    return [*profile, *[0.0] * (MOST_TERMS - len(profile))]


def _higher_powers(moments: Array, condition: Array, target: float) -> Array:
    """Each higher power's factor as α + β·Y0 + γ·Y1, for a weight function of four terms.

    `moments` are the terms' integrals with each power. The first term has weight 1, and one condition binds the rest.
    """
    equations = np.array([[1.0, 0, 0, 0], condition, moments[0], moments[1]])
    sides = np.array([[1.0, 0, 0], [target, 0, 0], [0, 1, 0], [0, 0, 1]])
    return np.asarray(moments[2:] @ np.linalg.solve(equations, sides)).ravel()


_POWERS, _HALVES = np.arange(MOST_TERMS, dtype=np.float64)[:, None], np.array([0.5, 1.0, 1.5, 2.0])
WEIGHTS = np.concatenate(
    [
        # Terms (1 − x/a)^(−½, 0, ½, 1), the third with weight 3, so that the crack's mouth has no curvature.
        _higher_powers(math.sqrt(2) / math.pi * special.beta(_POWERS + 1, _HALVES), np.array([0.0, 0, 1, 0]), 3.0),
        # Terms (x/a)^(−½, 0, ½, 1), which sum to nothing at the deepest point.
        _higher_powers(2 / math.pi / (_POWERS + _HALVES), np.ones(4), 0.0),
    ]
)
"""The table of a plug-in that calls `graded_factor`."""
DEEPEST, SURFACE = 0, len(WEIGHTS) // 2


@inline
def graded_factor(
    weights: Numbers, point: int, profile: Rows, lane: int, depth_ratio: float, tension: float, bending: float
) -> float:
    """K/√(πa) under the profile in the first parameters, from the factors for tension and for bending."""
    linear = (tension - bending) / 2
    factor, scale = profile[0, lane] * tension + profile[1, lane] * linear, 1.0
    for power in range(2, MOST_TERMS):
        row, scale = point + 3 * (power - 2), scale * depth_ratio
        influence = depth_ratio * (weights[row] + weights[row + 1] * tension) + weights[row + 2] * linear
        factor += profile[power, lane] * scale * influence
    return factor
