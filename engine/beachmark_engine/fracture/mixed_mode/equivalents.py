"""The K_I that is as severe as a mix of modes. Each is K_I in pure opening, and serves ranges and peaks alike."""

import math

import numpy as np

from beachmark.schemas.mixed_mode import MixedMode
from beachmark_engine.arrays import Array
from beachmark_engine.context import Context
from beachmark_engine.fracture.mixed_mode import tip_fields
from beachmark_engine.fracture.mixed_mode.angles import kink_angle, poisson_ratio_of
from beachmark_engine.fracture.mixed_mode.tip_fields import Modes


def equivalent(spec: MixedMode, modes: Modes) -> Array:
    """The numbers are those of Shantz's equations."""
    modes, nu = modes.magnitudes(), poisson_ratio_of(spec)
    opening, sliding, tearing = modes
    match spec.criterion:
        case "characteristic_plane":
            found = _characteristic_plane(modes, spec.shear_ratio or 1.0)
        case "maximum_tangential_stress":  # 40
            found = tip_fields.tangential_stress(modes, kink_angle(spec.criterion, modes))
        case "richard":  # 44
            found = (opening + np.sqrt(opening**2 + 4 * (1.155 * sliding) ** 2 + 4 * tearing**2)) / 2
        case "tanaka":  # 48
            found = (opening**4 + 8 * sliding**4 + 8 * tearing**4 / (1 - nu)) ** 0.25
        case "pook":
            found = _pook(modes, nu)
        case "energy_release_rate":  # 50
            found = np.sqrt(opening**2 + sliding**2 + (1 + nu) * tearing**2)
        case "strain_energy_density":  # 55 and 60
            found = np.sqrt(tip_fields.energy_density(modes, kink_angle(spec.criterion, modes, nu), nu))
        case "schollmann":  # 64
            found = tip_fields.principal_stress(modes, kink_angle(spec.criterion, modes))
    return np.asarray(found)


def _pook(modes: Modes, poisson_ratio: float) -> Array:
    """Shantz 45. Tearing joins it as in the greatest principal stress ahead of the tip, where σz = 2ν·σy."""
    in_plane = (0.83 * modes.opening + np.sqrt(0.4489 * modes.opening**2 + 3 * modes.sliding**2)) / 1.5
    radius = np.hypot(in_plane * (1 - 2 * poisson_ratio), 2 * modes.tearing)
    return np.asarray((in_plane * (1 + 2 * poisson_ratio) + radius) / 2)


def _characteristic_plane(modes: Modes, shear_ratio: float) -> Array:
    """Liu and Mahadevan (Shantz 23, 24 and table 3). Either shear alone gives K/s.

    The plane lies γ beyond that of the greatest normal stress, turned towards the resultant of the two shears.
    """
    s = shear_ratio
    if s < 1:
        # Table 3's root, rationalised: as printed it is 0/0 at s = 0.5 and 1.
        cos = (3 - s**-2) / (1 + math.sqrt(1 + (3 - s**-2) * (5 - s**-2 - 4 * s**2)))
        hydrostatic, limit = 0.0, math.sqrt((cos * s) ** 2 + 1 - cos**2)
    else:
        cos, hydrostatic, limit = 1.0, 9 * (s**2 - 1), s
    centre = modes.opening / 2
    radius = np.sqrt(centre**2 + modes.sliding**2 + modes.tearing**2)
    normal, shear_squared = centre + radius * cos, radius**2 * (1 - cos**2)
    return np.asarray(np.sqrt(normal**2 + shear_squared / s**2 + hydrostatic * (modes.opening / 3) ** 2) / limit)


def warn_if_tearing_is_ignored(spec: MixedMode, context: Context, field: str) -> None:
    """Call it where there is a K_III."""
    if spec.criterion == "maximum_tangential_stress":
        message = "The tangential stress does not depend on K_III, so tearing does no damage. 'schollmann' includes it."
        context.warn("tearing_ignored", message, field)
