"""Stress intensities of straight, inclined and kinked cracks, and kink angles."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from beachmark.schemas.mixed_mode import Direction
from beachmark_engine.fracture.mixed_mode.angles import kink_angle
from beachmark_engine.fracture.mixed_mode.tip_fields import Modes, after_kink
from beachmark_engine.fracture.paths.dislocations import solve
from validation.check import Check

TITLE = "Crack paths"
_ROOT_PI = math.sqrt(math.pi)


def checks(data: Path) -> Iterator[Check]:
    flat = solve(np.array([0, 1 + 0j]))
    yield Check("Straight crack, K_I/σ√(πa)", "closed form", 1, flat.opening[0] / _ROOT_PI, relative=1e-3)
    yield Check("Straight crack, K_II/τ√(πa)", "closed form", 1, flat.sliding[1] / _ROOT_PI, relative=1e-3)
    inclined = solve(np.array([0, 0.5, 0.9, 1]) * np.exp(1j * math.pi / 6))
    yield Check("Crack at 30°, K_I/σ√(πa)", "cos²β", 0.75, inclined.opening[0] / _ROOT_PI, relative=1e-3)
    yield Check(
        "Crack at 30°, K_II/σ√(πa)", "sin β·cos β", 0.75**0.5 / 2, inclined.sliding[0] / _ROOT_PI, relative=1e-3
    )
    for degrees in (15, 45, 70):
        yield from _short_kink(degrees)
    angles: list[tuple[Direction, str, float]] = [
        ("maximum_tangential_stress", "acos(1/3)", math.acos(1 / 3)),
        ("schollmann", "acos(1/3)", math.acos(1 / 3)),
        ("strain_energy_density", "acos((1 − 2ν)/3)", math.acos(0.4 / 3)),
    ]
    for direction, source, angle in angles:
        ours = -math.degrees(kink_angle(direction, Modes.of(0.0, 1.0)))
        yield Check(f"Kink in pure mode II, {direction}, °", source, math.degrees(angle), ours, absolute=0.01)


def _short_kink(degrees: float) -> Iterator[Check]:
    angle, source = math.radians(degrees), "Amestoy and Leblond 1992"
    found = solve(np.array([0, 1, 1 + 1e-6 * np.exp(1j * angle)]))
    series = after_kink(Modes.of(np.array([1.0, 0.0]), np.array([0.0, 1.0])), np.array(angle))
    for mode, ours, expected in zip(("K_I", "K_II"), (found.opening, found.sliding), series, strict=True):
        for index, load in enumerate(("tension", "shear")):
            name = f"Short kink of {degrees}° under {load}, {mode} over the straight crack's"
            yield Check(name, source, expected[index], ours[index] / _ROOT_PI, absolute=3e-3)
