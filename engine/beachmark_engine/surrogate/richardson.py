"""Mesh error from three meshes (Shantz 34 and 35), with any two refinement ratios."""

from dataclasses import dataclass

from scipy import optimize

from beachmark_engine.arrays import Array

_SETTLED = 1e-3
"""Meshes that agree within this share of K have converged, and what is left is the solver's noise."""
_LEAST_ORDER, _GREATEST_ORDER = 0.25, 30.0


class NotConverging(Exception):
    """Its text says how."""


@dataclass(frozen=True)
class Limit:
    value: float
    order: float | None


def extrapolate(mesh_sizes: Array, values: Array, magnitude: float) -> Limit:
    """Fits limit + C·h^p to meshes from the coarsest to the finest. `magnitude` is that of all modes together."""
    first, second = float(values[1] - values[0]), float(values[2] - values[1])
    if max(abs(first), abs(second)) <= _SETTLED * magnitude:
        return Limit(float(values[2]), None)
    coarse, middle = mesh_sizes[:2] / mesh_sizes[2]

    def excess(order: float) -> float:
        return float((coarse**order - middle**order) / (middle**order - 1) * abs(second) - abs(first))

    if first * second <= 0 or not excess(_LEAST_ORDER) < 0 < excess(_GREATEST_ORDER):
        if abs(second) <= _SETTLED * magnitude:
            return Limit(float(values[2]), None)
        raise NotConverging("it changes direction" if first * second < 0 else "its changes do not shrink as a power")
    order = float(optimize.brentq(excess, _LEAST_ORDER, _GREATEST_ORDER))
    return Limit(float(values[2] + second / (middle**order - 1)), order)
