"""What the criteria look for around a tip, as functions of the angle θ from straight ahead."""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from beachmark_engine.arrays import Array


class Modes(NamedTuple):
    """K_I, K_II and K_III."""

    opening: Array
    sliding: Array
    tearing: Array

    @classmethod
    def of(cls, opening: Array | float, sliding: Array | float, tearing: Array | float = 0.0) -> "Modes":
        return cls(*(np.asarray(mode, dtype=float) for mode in np.broadcast_arrays(opening, sliding, tearing)))

    def magnitudes(self) -> "Modes":
        """A closed crack has no opening, and the sign of a shear only mirrors the tip."""
        return Modes(np.maximum(self.opening, 0.0), np.abs(self.sliding), np.abs(self.tearing))


def tangential_stress(modes: Modes, angle: Array) -> Array:
    """σθ·√(2πr): Shantz 37."""
    half = np.cos(angle / 2)
    return np.asarray(half * (modes.opening * half**2 - 1.5 * modes.sliding * np.sin(angle)))


def shear_stress(modes: Modes, angle: Array) -> Array:
    """τrθ·√(2πr): Shantz 51."""
    in_plane = modes.opening * np.sin(angle) + modes.sliding * (3 * np.cos(angle) - 1)
    return np.asarray(np.cos(angle / 2) * in_plane / 2)


def principal_stress(modes: Modes, angle: Array) -> Array:
    """Schöllmann's σ₁′·√(2πr), the greatest stress on a cylinder around the front, with σz = 0: Shantz 61 and 64."""
    tangential = tangential_stress(modes, angle)
    return np.asarray((tangential + np.hypot(tangential, 2 * modes.tearing * np.cos(angle / 2))) / 2)


def energy_density(modes: Modes, angle: Array, poisson_ratio: float) -> Array:
    """Sih's S in plane strain, over its value for a unit K_I straight ahead: Shantz 55 and 56."""
    cos, nu = np.cos(angle), poisson_ratio
    opening = (3 - 4 * nu - cos) * (1 + cos) * modes.opening**2
    coupled = 4 * np.sin(angle) * (cos - 1 + 2 * nu) * modes.opening * modes.sliding
    sliding = (4 * (1 - nu) * (1 - cos) + (1 + cos) * (3 * cos - 1)) * modes.sliding**2
    return np.asarray((opening + coupled + sliding + 4 * modes.tearing**2) / (4 * (1 - 2 * nu)))


# Amestoy and Leblond (1992), Int. J. Solids Struct. 29, 465: in powers of (θ/π)², to 1e-5 for |θ| ≤ 80°.
_F11 = (1, -3.701102, 6.064562, -6.337059, 5.07790, -2.88312, -0.0925, 2.996)
_F12 = (-4.712389, 12.409868, -15.087784, 12.313906, -7.32433, 1.5793, 4.0216)
_F21 = (1.570796, -4.834754, 6.639793, -6.176023, 4.44112, -1.5340, -2.0700)
_F22 = (1, -7.701102, 14.762654, -14.751719, 10.58254, -4.78511, -1.8804, 7.280)


def after_kink(modes: Modes, angle: Array) -> tuple[Array, Array]:
    """K_I and K_II at the tip of a vanishingly short kink."""
    turn = angle / math.pi
    f11, f12, f21, f22 = (polyval(turn**2, series) for series in (_F11, _F12, _F21, _F22))
    return f11 * modes.opening + turn * f12 * modes.sliding, turn * f21 * modes.opening + f22 * modes.sliding


def released_energy(modes: Modes, angle: Array) -> Array:
    """G·E′ of that kink, from the modes in the plane."""
    opening, sliding = after_kink(modes, angle)
    return np.asarray(opening**2 + sliding**2)
