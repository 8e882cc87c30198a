"""Kink angles, in radians from straight ahead towards the side that the crack's normal points to."""

from collections.abc import Callable

import numpy as np

from beachmark.schemas.mixed_mode import Direction, MixedMode
from beachmark_engine.arrays import Array
from beachmark_engine.fracture.mixed_mode import tip_fields
from beachmark_engine.fracture.mixed_mode.tip_fields import Modes

_SCAN = np.linspace(0.0, 1.0, 17)


def poisson_ratio_of(spec: MixedMode) -> float:
    return 0.3 if spec.poisson_ratio is None else spec.poisson_ratio


def kink_angle(direction: Direction, modes: Modes, poisson_ratio: float = 0.3) -> Array:
    """A positive K_II turns the crack to negative angles, but for the maximum shear stress."""
    sizes = modes.magnitudes()
    match direction:
        case "maximum_tangential_stress":
            angle = _erdogan_sih(sizes)
        case "richard":
            angle = _richard(sizes)
        case "energy_release_rate":
            angle = _first_peak(tip_fields.released_energy, sizes, -85)
        case "strain_energy_density":
            angle = _first_peak(lambda at, turn: -tip_fields.energy_density(at, turn, poisson_ratio), sizes, -95)
        case "schollmann":
            angle = _first_peak(tip_fields.principal_stress, sizes, -75)
        case "maximum_shear_stress":
            angle = _first_peak(tip_fields.shear_stress, sizes, 75)
    return np.where(modes.sliding < 0, -angle, angle)


def _erdogan_sih(modes: Modes) -> Array:
    """The root of Shantz 39, in a form that stays finite as K_II vanishes."""
    root = np.sqrt(modes.opening**2 + 8 * modes.sliding**2)
    return np.asarray(-2 * np.arctan2(2 * modes.sliding, modes.opening + root))


def _richard(modes: Modes) -> Array:
    """Shantz 43, with the constants of 42."""
    share = modes.sliding / np.maximum(modes.opening + modes.sliding + modes.tearing, 1e-300)
    return np.asarray(-np.radians(155.5 * share - 83.4 * share**2))


def _first_peak(height: Callable[[Modes, Array], Array], modes: Modes, degrees: float) -> Array:
    """The local maximum nearest to straight ahead, up to that angle: each scan narrows it down eightfold."""
    columns = Modes(*(mode[..., None] for mode in modes))
    start, span = np.zeros_like(columns.opening), np.radians(degrees)
    for _ in range(6):
        falls = np.diff(height(columns, start + span * _SCAN), append=-np.inf) <= 0
        peak = start + span * _SCAN[np.argmax(falls, axis=-1, keepdims=True)]
        span /= 8
        start = np.where(peak == 0, 0.0, peak - span / 2)
    return np.asarray(peak[..., 0])
