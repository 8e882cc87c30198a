"""Lives in which the crack changes its kind, or an option changes how it grows."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize

from tests.fracture import handbook
from tests.fracture.probes import batch_and_single_lives, life, part
from tests.support import run

T, W = 0.01, 0.4
PLATE = {"type": "surface_crack_plate", "thickness": T, "width": W}
THROUGH = {"through_crack": True}
EMBEDDED = PLATE | {"type": "embedded_crack_plate", "distance": 0.003}


def in_plate(a, c, phi):
    return handbook.surface(a, c, T, W, phi)


def cycles_between(factor, start, end):
    return integrate.quad(lambda c: 1 / handbook.paris_rate(factor(c), c), start, end)[0]


def tough(toughness):
    return {"material": {"toughness": toughness}, "failure": {"fracture": "toughness"}}


def test_a_tough_plate_leaks_and_then_breaks_as_a_centre_crack():
    result = run(part(PLATE | THROUGH, 0.001, 0.5, **tough(60)))
    secant = lambda c: math.cos(math.pi * c / W) ** -0.5  # noqa: E731
    leak, length = handbook.grow(in_plate, 0.001, 0.002, T)
    final = optimize.brentq(lambda c: 100 / 0.9 * secant(c) * math.sqrt(math.pi * c) - 60, T, 0.19)
    assert (result.failure_mode, result.final_size) == ("fracture", pytest.approx(final, rel=1e-6))
    assert result.cycles_to_leak == pytest.approx(leak, rel=1e-6)
    assert result.cycles_to_failure == pytest.approx(leak + cycles_between(secant, length, final), rel=1e-6)
    assert np.all(np.diff([point.cycles for point in result.curve]) >= 0)


def test_a_brittle_plate_breaks_before_it_leaks():
    result = run(part(PLATE | THROUGH, 0.001, 0.5, **tough(12)))
    assert (result.failure_mode, result.cycles_to_leak) == ("fracture", None)


def test_a_leaking_tube_bulges():
    tube = {"type": "surface_crack_tube", "thickness": T, "outer_diameter": 0.22} | THROUGH
    result = run(part(tube, 0.001, 0.5, load__range=10, failure={"critical_size": 0.05}))
    leak, length = handbook.grow(lambda a, c, phi: handbook.surface(a, c, T, math.inf, phi), 0.001, 0.002, T)
    after = cycles_between(lambda c: math.sqrt(1 + 1.61 * c**2 / (0.105 * T)), length, 0.05)
    assert (result.cycles_to_leak, result.cycles_to_failure) == pytest.approx((leak, leak + after), rel=1e-6)


@pytest.mark.parametrize(
    ("corner", "through"),
    [
        ({"type": "corner_crack_plate"}, {"type": "edge_crack_plate"}),
        ({"type": "corner_crack_hole", "hole_diameter": 0.02}, {"type": "through_crack_hole", "hole_diameter": 0.02}),
    ],
)
def test_a_corner_crack_goes_on_as_its_through_crack(corner, through):
    ends = {"failure": {"critical_size": 0.06}}
    first = run(part(PLATE | corner, 0.001, 1))
    second = run(part({"width": W} | through, T / first.final_aspect_ratio, **ends))
    both = run(part(PLATE | corner | THROUGH, 0.001, 1, **ends))
    assert both.cycles_to_failure == pytest.approx(first.cycles_to_failure + second.cycles_to_failure, rel=1e-6)


def test_an_embedded_crack_breaks_out_and_goes_on_as_a_surface_crack():
    buried, length = handbook.grow(lambda a, c, phi: handbook.embedded(a, c, 0.003, W, phi), 0.0005, 0.0005, 0.003)
    surfaced, _ = handbook.grow(in_plate, 0.006, length, T)
    assert run(part(EMBEDDED, 0.0005, 1)).cycles_to_failure == pytest.approx(buried + surfaced, rel=1e-6)
    assert run(part(EMBEDDED | THROUGH, 0.0005, 1)).cycles_to_leak == pytest.approx(buried + surfaced, rel=1e-6)


def test_an_embedded_crack_that_already_reaches_the_face_is_a_surface_crack():
    expected, _ = handbook.grow(in_plate, 0.007, 0.004, T)
    assert run(part(EMBEDDED, 0.004, 1)).cycles_to_failure == pytest.approx(expected, rel=1e-6)


def test_samples_of_a_batch_change_their_kind_each_at_its_own_time():
    request = part(EMBEDDED | THROUGH | {"residual_stress": 40}, 0.0005, 1, **tough(50))
    varied = {"crack.size": np.geomspace(1e-4, 0.005, 90), "geometry.distance": np.resize([0.002, 0.005, 0.007], 90)}
    together, singly = batch_and_single_lives(request, varied, every=11)
    assert together == pytest.approx(singly, rel=2e-3)


def test_the_surface_coefficient_slows_the_ends_alone():
    result = run(part(PLATE | {"surface_coefficient": 0.9}, 0.001, 0.5))
    cycles, length = handbook.grow(in_plate, 0.001, 0.002, T, surface_rate=0.9**3)
    assert (result.cycles_to_failure, result.final_aspect_ratio) == pytest.approx((cycles, T / length), rel=1e-6)


def test_uniform_residual_stress_is_a_change_of_ratio():
    walker = {"law": "walker", "c": 1e-11, "m": 3, "gamma": 0.5}
    residual = run(life(growth=walker, geometry__residual_stress=100, load__ratio=0, **tough(30)))
    raised = run(life(growth=walker, load__ratio=0.5, **tough(30)))
    assert (residual.cycles_to_failure, residual.final_size) == pytest.approx(
        (raised.cycles_to_failure, raised.final_size)
    )


def test_enough_compressive_residual_stress_keeps_the_crack_shut():
    assert run(life(geometry__residual_stress=-120)).cycles_to_failure is None
