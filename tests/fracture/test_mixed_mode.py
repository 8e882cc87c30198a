import math
from typing import get_args

import numpy as np
import pytest
from scipy import optimize

from beachmark.schemas.mixed_mode import Criterion, Direction, MixedMode
from beachmark_engine.fracture.mixed_mode.angles import kink_angle
from beachmark_engine.fracture.mixed_mode.equivalents import equivalent
from beachmark_engine.fracture.mixed_mode.tip_fields import Modes


def spec(criterion, shear_ratio=0.6):
    return MixedMode(criterion=criterion, shear_ratio=shear_ratio if criterion == "characteristic_plane" else None)


@pytest.mark.parametrize("criterion", get_args(Criterion))
def test_pure_opening_is_its_own_equivalent_and_no_load_is_none(criterion):
    assert equivalent(spec(criterion), Modes.of(np.array([7.0, 0.0, -3.0]), 0.0)) == pytest.approx([7, 0, 0])


@pytest.mark.parametrize(
    ("criterion", "sliding", "tearing"),
    [
        ("characteristic_plane", 1 / 0.6, 1 / 0.6),
        ("maximum_tangential_stress", 2 / math.sqrt(3), 0),
        ("richard", 1.155, 1),
        ("tanaka", 8**0.25, (8 / 0.7) ** 0.25),
        ("pook", 2 / math.sqrt(3), 1),
        ("energy_release_rate", 1, math.sqrt(1.3)),
        ("strain_energy_density", math.sqrt((2 * 0.7 - 0.09) / (3 * 0.4)), 1 / math.sqrt(0.4)),
        ("schollmann", 2 / math.sqrt(3), 1),
    ],
)
def test_pure_shears_have_their_closed_forms(criterion, sliding, tearing):
    found = equivalent(spec(criterion), Modes.of(0.0, np.array([1.0, -1.0, 0, 0]), np.array([0, 0, 1.0, -1.0])))
    assert found == pytest.approx([sliding, sliding, tearing, tearing], rel=1e-8)


@pytest.mark.parametrize("s", [0.5, 0.55, 1 / math.sqrt(3), 0.7, 0.999, 1.0, 1.3, 2.0])
def test_the_characteristic_plane_meets_both_fatigue_limits(s):
    found = equivalent(spec("characteristic_plane", s), Modes.of(np.array([1.0, 0.0]), np.array([0.0, 1.0])))
    assert found == pytest.approx([1, 1 / s])


def test_the_characteristic_plane_takes_the_components_of_a_rotated_stress():
    s, opening, sliding = 0.7, 5.0, 3.0
    quadratic = 5 - 1 / s**2 - 4 * s**2
    gamma = math.acos((-2 + math.sqrt(4 - 4 * (1 / s**2 - 3) * quadratic)) / (2 * quadratic)) / 2
    angle = math.atan(2 * sliding / opening) / 2 + gamma
    normal, along = np.array([math.cos(angle), math.sin(angle)]), np.array([-math.sin(angle), math.cos(angle)])
    traction = np.array([[opening, sliding], [sliding, 0]]) @ normal
    expected = math.hypot(traction @ normal, traction @ along / s) / math.hypot(
        s * math.cos(2 * gamma), math.sin(2 * gamma)
    )
    assert equivalent(spec("characteristic_plane", s), Modes.of(opening, sliding)) == pytest.approx(expected)


def near_field(opening, sliding, tearing, angle):
    """The stress tensor times √(2πr) in x, y and z, in plane strain with ν = 0.3."""
    cos, sin, cos3, sin3 = math.cos(angle / 2), math.sin(angle / 2), math.cos(1.5 * angle), math.sin(1.5 * angle)
    xx = opening * cos * (1 - sin * sin3) - sliding * sin * (2 + cos * cos3)
    yy = opening * cos * (1 + sin * sin3) + sliding * sin * cos * cos3
    xy = opening * cos * sin * cos3 + sliding * cos * (1 - sin * sin3)
    return np.array(
        [[xx, xy, -tearing * sin], [xy, yy, tearing * cos], [-tearing * sin, tearing * cos, 0.3 * (xx + yy)]]
    )


def polar(modes, angle):
    turn = np.array([[math.cos(angle), math.sin(angle), 0], [-math.sin(angle), math.cos(angle), 0], [0, 0, 1]])
    return turn @ near_field(*modes, angle) @ turn.T


def density(modes, angle):
    stress = near_field(*modes, angle)
    return 1.3 * np.sum(stress**2) - 0.3 * np.trace(stress) ** 2


def on_cylinder(modes, angle):
    stress = polar(modes, angle)
    return np.linalg.eigvalsh([[stress[1, 1], stress[1, 2]], [stress[1, 2], 0]])[-1]


@pytest.mark.parametrize("modes", [(5.0, 2.0, 1.0), (1.0, 3.0, 2.0), (2.0, -1.0, 4.0)])
@pytest.mark.parametrize(
    ("name", "height", "to_equivalent"),
    [
        ("maximum_tangential_stress", lambda modes, angle: polar(modes, angle)[1, 1], float),
        ("schollmann", on_cylinder, float),
        ("strain_energy_density", lambda *at: -density(*at), lambda low: math.sqrt(-low / density((1, 0, 0), 0))),
        ("maximum_shear_stress", lambda modes, angle: abs(polar(modes, angle)[0, 1]), None),
    ],
)
def test_criteria_find_the_extreme_of_the_near_field(modes, name, height, to_equivalent):
    side = math.copysign(1, modes[1]) * (1 if name == "maximum_shear_stress" else -1)
    best = optimize.minimize_scalar(lambda angle: -height(modes, angle), bounds=sorted([0, 1.4 * side]))
    assert kink_angle(name, Modes.of(*modes)) == pytest.approx(best.x, abs=1e-4)
    if to_equivalent:
        assert equivalent(spec(name), Modes.of(*modes)) == pytest.approx(to_equivalent(-best.fun))


@pytest.mark.parametrize(("criterion", "exact"), [("richard", "schollmann"), ("pook", "maximum_tangential_stress")])
def test_approximations_stay_near_what_they_approximate(criterion, exact):
    share = np.linspace(0, 1, 21)
    modes = Modes.of(1 - share, share, share / 2 if exact == "schollmann" else 0.0)
    assert equivalent(spec(criterion), modes) == pytest.approx(equivalent(spec(exact), modes), rel=0.05)


@pytest.mark.parametrize("direction", sorted(set(get_args(Direction)) - {"maximum_shear_stress"}))
def test_an_opening_crack_goes_straight_and_turns_away_from_shear(direction):
    angles = np.degrees(kink_angle(direction, Modes.of(1.0, np.array([0.0, 1.0, -1.0]))))
    assert angles[0] == 0
    assert -58 < angles[1] == -angles[2] < -51
