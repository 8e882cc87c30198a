"""Stress intensity and reference stress at one size."""

import math

import numpy as np
import pytest
from scipy import special

from beachmark_engine.errors import InputError
from tests.fracture import handbook
from tests.fracture.handbook import TIPS
from tests.fracture.probes import crack_at, life, part
from tests.support import codes, refusals, run

T, W = 0.02, 0.3
PLATE = {"type": "surface_crack_plate", "thickness": T, "width": W}
CORNER = PLATE | {"type": "corner_crack_plate"}
CORNER_AT_HOLE = PLATE | {"type": "corner_crack_hole", "hole_diameter": 0.03}
EMBEDDED = PLATE | {"type": "embedded_crack_plate"}
EDGE = {"type": "edge_crack_plate", "width": T}
HOLE = {"type": "through_crack_hole", "width": 1000, "hole_diameter": 0.02}
TUBE = {"type": "surface_crack_tube", "thickness": T, "outer_diameter": 0.44}
THICK_TUBE = TUBE | {"type": "surface_crack_thick_tube", "outer_diameter": 0.2}
BENT = {"tension_factor": 0.4, "bending_factor": 1.3}
SHAPES = pytest.mark.parametrize(("a", "aspect"), [(0.007, 0.22), (0.013, 0.6), (0.004, 1), (0.009, 1.3), (0.015, 1.9)])


@SHAPES
def test_surface_crack_in_every_branch(a, aspect):
    c = a / aspect
    expected = [handbook.surface(a, c, T, W, phi) * (0.4 + 1.3 * handbook.bending(a, c, T, phi)) for phi in TIPS]
    assert crack_at(part(PLATE | BENT, a, aspect)).factors == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(("a", "expected"), [(1e-9, 0.671604), (0.5, 0.724126), (1, 0.7622)])
def test_the_corner_cracks_equations_meet_easigrows_values_at_45_degrees(a, expected):
    assert handbook.corner(a, a, 1, math.inf, math.pi / 4) == pytest.approx(expected, abs=1e-6)


@SHAPES
def test_corner_crack_in_every_branch(a, aspect):
    c = a / aspect
    expected = [handbook.corner(a, c, T, W, phi) * (0.4 + 1.3 * handbook.bending(a, c, T, phi, 0.64)) for phi in TIPS]
    assert crack_at(part(CORNER | BENT, a, aspect)).factors == pytest.approx(expected, rel=1e-9)


@SHAPES
@pytest.mark.parametrize("sides", [1, 2])
def test_corner_crack_at_a_hole_in_every_branch(a, aspect, sides):
    expected = [handbook.corner_at_hole(a, a / aspect, T, W, 0.015, sides, phi) for phi in TIPS]
    assert crack_at(part(CORNER_AT_HOLE | {"sides": sides}, a, aspect)).factors == pytest.approx(expected, rel=1e-9)


@SHAPES
@pytest.mark.parametrize("distance", [0.018, 0.032])
def test_embedded_crack_in_every_branch_from_either_face(a, aspect, distance):
    expected = [handbook.embedded(a, a / aspect, 0.018, W, phi) for phi in TIPS]
    geometry = EMBEDDED | {"thickness": 0.05, "distance": distance}
    assert crack_at(part(geometry, a, aspect)).factors == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("aspect", [0.3, 1, 1.7])
def test_a_small_embedded_crack_meets_irwins_exact_solution(aspect):
    flat = min(aspect, 1 / aspect)
    greatest = math.sqrt(min(1, 1 / aspect)) / special.ellipe(1 - flat**2)
    found = crack_at(part(EMBEDDED, 1e-5, aspect))
    assert sorted(found.factors) == pytest.approx([greatest * math.sqrt(flat), greatest], rel=2e-3)
    assert found.reference_stress == pytest.approx(1, rel=1e-4)


def test_a_small_corner_crack_at_a_hole_feels_nearly_three_times_the_stress():
    """The fit starts at a/t = 0.2, and below that falls short of this limit by the tenth that the manual states."""
    at_hole, at_corner = (crack_at(part(body | {"width": 30}, 2e-4, 1)).factors for body in (CORNER_AT_HOLE, CORNER))
    assert all(0.9 < share < 1 for share in at_hole / (3 * at_corner))


@pytest.mark.parametrize(("sides", "long_crack"), [(1, 0.5**0.5), (2, 1)])
def test_a_crack_at_a_hole_has_both_limits(sides, long_crack):
    assert crack_at(part(HOLE | {"sides": sides}, 1e-7)).factors[0] == pytest.approx(3 * 1.1215, rel=2e-3)
    # A long one is a centre crack, in a plate that is narrower for a single crack since it lies off centre.
    found = crack_at(part(HOLE | {"sides": sides}, 100))
    angle = math.pi * 0.1 if sides == 2 else math.pi / 2 * 100 / 900
    assert found.factors[0] == pytest.approx(long_crack / math.sqrt(math.cos(angle)), rel=1e-3)
    assert found.reference_stress == pytest.approx(1 / (1 - 0.1 * sides), rel=1e-4)


@pytest.mark.parametrize("x", [0.1, 0.35, 0.6])
def test_edge_crack_in_bending_meets_brown_and_srawleys_polynomial(x):
    found = crack_at(part(EDGE | {"tension_factor": 0, "bending_factor": 1}, x * T))
    assert found.factors[0] == pytest.approx(np.polyval([14.0, -13.08, 7.33, -1.40, 1.122], x), rel=0.02)
    assert found.reference_stress == pytest.approx(2 / 3 / (1 - x) ** 2)


@pytest.mark.parametrize(("x", "tabulated"), [(0.45, 2.29), (0.5, 2.66), (0.55, 3.14)])
def test_bend_specimen_meets_the_standards_table(x, tabulated):
    """K = P·S/(B·W^1.5)·f, with the load 1.5·P·S/(B·W²)."""
    factor = crack_at(part({"type": "bend_specimen", "width": T}, x * T)).factors[0]
    assert 1.5 * factor * math.sqrt(math.pi * x) == pytest.approx(tabulated, abs=0.006)


def test_compact_specimen_collapses_at_merkle_and_cortens_load():
    ratio = 2 * 0.6 / 0.4
    limit = 0.4 * (math.sqrt(ratio**2 + 2 * ratio + 2) - ratio - 1)
    assert crack_at(part({"type": "compact_tension", "width": 1}, 0.6)).reference_stress == pytest.approx(1 / limit)


def test_thin_tube_is_the_plate_under_the_hoop_stress():
    found = crack_at(part(TUBE, 0.005, 0.4))
    assert found.factors == pytest.approx([10 * handbook.surface(0.005, 0.0125, T, math.inf, phi) for phi in TIPS])
    assert found.reference_stress == pytest.approx(10 / (1 - 0.005 * 0.0125 / (T * (0.0125 + T))))


@pytest.mark.parametrize(
    ("depth_ratio", "aspect", "uniform", "linear"),
    [
        (0.5, 0.2, (1.562, 0.748), (0.820, 0.128)),
        (0.8, 0.4, (1.502, 1.217), (0.795, 0.277)),
        (0.2, 1, (0.656, 0.741), (0.459, 0.130)),
    ],
)
def test_thick_tube_meets_raju_and_newmans_cylinder(depth_ratio, aspect, uniform, linear):
    """Lamé's stress is nearly linear at Ri/t = 4."""
    lame = lambda r: 0.08**2 / (0.1**2 - 0.08**2) * (1 + 0.1**2 / r**2)  # noqa: E731
    a, c = depth_ratio * T, depth_ratio * T / aspect
    found = crack_at(part(THICK_TUBE, a, aspect))
    expected = lame(0.1) * np.array(uniform) + (lame(0.1 - a) - lame(0.1)) * np.array(linear)
    assert found.factors == pytest.approx(expected, rel=0.015)
    cracked, membrane, bending = a * c / (T * (c + T)), (lame(0.08) + lame(0.1)) / 2, 0.5
    shallower = np.linspace(0, cracked, 1000)
    bent = max((1 - 20 * shallower**3 * (aspect / 2) ** 0.75) / (1 - shallower) ** 2) * bending / 3
    assert found.reference_stress == pytest.approx(bent + math.hypot(bent, membrane / (1 - cracked)))


def test_thick_tube_becomes_the_thin_one():
    thick, thin = (crack_at(part(tube | {"outer_diameter": 40}, 0.01, 0.3)).factors for tube in (THICK_TUBE, TUBE))
    assert thick == pytest.approx(thin, rel=2e-3)


def influence(geometry, depth_ratio, aspect, power):
    """For the stress (x/a)^power, as the difference of two profiles."""
    profiles = [1, *[0] * (power - 1), depth_ratio**-power], [1]
    raised, uniform = (
        crack_at(part(geometry | {"stress_profile": p}, depth_ratio * T, aspect)).factors for p in profiles
    )
    return raised - uniform


@pytest.mark.parametrize(
    ("depth_ratio", "aspect", "power", "deepest", "surface"),
    [
        (0.2, 0.4, 2, 0.5364, 0.0450),
        (0.2, 0.4, 3, 0.4511, 0.0225),
        (0.5, 0.2, 2, 0.5776, 0.0552),
        (0.5, 0.6, 3, 0.4795, 0.0448),
        (0.7, 1.0, 2, 0.6255, 0.1183),
        (0.1, 0.8, 3, 0.5004, 0.0285),
    ],
)
def test_higher_powers_meet_the_boiler_codes_coefficients(depth_ratio, aspect, power, deepest, surface):
    """ASME XI, appendix A, as FFSeval lists it. The uniform stress has a coefficient of about 1."""
    found = influence(PLATE | {"width": 1000}, depth_ratio, aspect, power) * math.sqrt(1 + 1.464 * aspect**1.65)
    assert found == pytest.approx([deepest, surface], abs=0.06)


@pytest.mark.parametrize(("depth_ratio", "power", "expected"), [(0.2, 2, 0.6247), (0.5, 2, 0.9048), (0.5, 3, 0.6943)])
def test_higher_powers_on_an_edge_crack_meet_them_too(depth_ratio, power, expected):
    assert influence(EDGE, depth_ratio, None, power)[0] == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize(("geometry", "aspect"), [(PLATE, 0.5), (EDGE, None)])
def test_a_linear_profile_is_tension_and_bending(geometry, aspect):
    graded = crack_at(part(geometry | {"stress_profile": [1.7, -2.6, 0]}, 0.006, aspect))
    bent = crack_at(part(geometry | BENT, 0.006, aspect))
    assert (*graded.factors, graded.reference_stress) == pytest.approx((*bent.factors, bent.reference_stress))


@pytest.mark.parametrize(
    ("geometry", "aspect", "residual", "as_load"),
    [
        (PLATE | BENT, 0.5, [90, -300, 200], {"type": "surface_crack_plate", "stress_profile": [90, -300, 200]}),
        (TUBE, 0.5, 70, PLATE | {"width": 1e6, "tension_factor": 70}),
        (CORNER, 1.4, [80, -60], CORNER | {"tension_factor": 50, "bending_factor": 30}),
        (EDGE | BENT, None, [90, -300, 200], EDGE | {"stress_profile": [90, -300, 200]}),
    ],
)
def test_residual_stress_has_the_k_of_the_same_load(geometry, aspect, residual, as_load):
    as_load = as_load if "width" in as_load else PLATE | as_load
    found = crack_at(part(geometry | {"residual_stress": residual}, 0.006, aspect))
    assert found.static_factors == pytest.approx(crack_at(part(as_load, 0.006, aspect)).factors)
    assert found.factors == pytest.approx(crack_at(part(geometry, 0.006, aspect)).factors)


def tabulated(**columns):
    return {"type": "table", "table": {"columns": columns}}


@pytest.mark.parametrize(("size", "factor", "outside"), [(0.003, 1.3, False), (0.001, 1.2, True), (0.015, 2, True)])
def test_a_table_of_factors_is_linear_within_and_held_beyond(size, factor, outside):
    found = crack_at(life(geometry=tabulated(size=[0.006, 0.002, 0.01], factor=[1.6, 1.2, 2]), crack__size=size))
    assert (found.factors[0], bool(found.exceeded)) == (pytest.approx(factor), outside)


@pytest.mark.parametrize(("size", "k"), [(0.05, 0.25), (0.3, 0.8), (2.0, 2.2)])
def test_a_table_of_k_over_stress_is_in_the_requests_units(size, k):
    units = {"length": "in", "stress": "ksi", "sif": "ksi*sqrt(in)", "rate": "in/cycle"}
    geometry = tabulated(size=[0, 0.1, 0.5], k_over_stress=[0, 0.5, 1.1])
    found = crack_at(life(geometry=geometry, crack__size=size, units=units, failure__critical_size=3))
    assert found.factors[0] * math.sqrt(math.pi * size) == pytest.approx(k * math.sqrt(0.0254))


def test_a_table_of_newman_and_raju_gives_their_life():
    points = [(float(a), float(r)) for r in np.linspace(0.25, 1.05, 33) for a in np.linspace(0.001, 0.016, 31)]
    factors = ([handbook.surface(a, a / r, T, W, phi) for a, r in points] for phi in TIPS)
    columns = dict(
        zip(
            ["size", "aspect_ratio", "depth_factor", "surface_factor"],
            [*map(list, zip(*points, strict=True)), *factors],
            strict=True,
        )
    )
    result = run(life(geometry=tabulated(**columns), crack__aspect_ratio=0.3, failure__critical_size=0.015))
    cycles, length = handbook.grow(lambda a, c, phi: handbook.surface(a, c, T, W, phi), 0.001, 0.001 / 0.3, 0.015)
    assert (result.cycles_to_failure, result.final_aspect_ratio) == pytest.approx((cycles, 0.015 / length), rel=1e-3)
    assert not codes(result)


GRID = {"size": [1, 1, 2, 2], "aspect_ratio": [1, 2, 1, 2], "depth_factor": [1] * 4, "surface_factor": [1] * 4}


@pytest.mark.parametrize(
    ("columns", "aspect", "advice"),
    [
        ({"size": [1, 2, 1], "factor": [1, 1, 2]}, None, "row 3: An earlier row has the same size"),
        ({"size": [1, 2], "factor": [1, -1]}, None, "row 2: Got -1"),
        ({"size": [1, 2], "beta": [1, 1]}, None, "either a column 'factor' or 'k_over_stress'"),
        ({"size": [1, 2], "factor": [1, 1]}, 0.5, "has no column 'aspect_ratio'"),
        (GRID, None, "has aspect ratios"),
        (GRID | {"aspect_ratio": [1, 2, 1, 3]}, 0.5, "a row for every pair"),
    ],
)
def test_a_bad_table_of_factors_is_refused(columns, aspect, advice):
    with pytest.raises(InputError, match=advice):
        run(life(geometry=tabulated(**columns), crack__aspect_ratio=aspect))


@pytest.mark.parametrize(
    ("geometry", "size", "aspect", "limit"),
    [
        (PLATE, 0.017, 1, "a/t ≤ 0.8"),
        (PLATE, 0.005, 2.5, "a/c ≤ 2"),
        (PLATE, 0.005, 0.05, "2c/W ≤ 0.5"),
        (TUBE, 0.012, 0.2, "bulging adds under 10% to the stress"),
        (TUBE | {"outer_diameter": 0.12}, 0.001, 1, "thickness ≤ 0.3 of the inner radius"),
        (THICK_TUBE | {"outer_diameter": 0.12}, 0.001, 1, "thickness ≤ 0.25 of the inner radius"),
        (THICK_TUBE, 0.01, 0.1, "a/c ≥ 0.2 once a/t > 0.2"),
        (CORNER, 0.002, 0.1, "0.2 ≤ a/c ≤ 2"),
        (CORNER_AT_HOLE | {"hole_diameter": 0.005}, 0.002, 1, "1 ≤ D/t ≤ 4"),
        (EMBEDDED, 0.009, 1, "a ≤ 0.8 of the distance to the face ahead"),
        ({"type": "compact_tension", "width": 0.05}, 0.005, None, "a/W ≥ 0.2"),
        ({"type": "center_crack_plate", "width": 0.1}, 0.049, None, "2a/W ≤ 0.95"),
    ],
)
def test_each_limit_of_validity_is_named(geometry, size, aspect, limit):
    assert crack_at(part(geometry, size, aspect)).exceeded == [limit]


@pytest.mark.parametrize(
    ("request_", "field"),
    [
        (part(HOLE | {"width": 0.01}, 0.001), "geometry.hole_diameter"),
        (part(HOLE | {"width": 0.03}, 0.006), "crack.size"),
        (part(HOLE | {"sides": 3}, 0.001), "geometry.sides"),
        (part(HOLE | {"residual_stress": 50}, 0.001), "geometry.residual_stress"),
        (part(EMBEDDED | {"distance": 0.03}, 0.001, 1), "geometry.distance"),
        (part(EMBEDDED | {"residual_stress": [50, 10]}, 0.001, 1), "geometry.residual_stress"),
        (part(PLATE | {"residual_stress": [50, "1,5"]}, 0.001, 1), "geometry.residual_stress.1"),
        (part(PLATE | BENT | {"stress_profile": [1]}, 0.001, 1), "geometry.stress_profile"),
        (part(PLATE | {"stress_profile": [-1, 2]}, 0.001, 1), "geometry.stress_profile.0"),
        (part(CORNER, 0.01, 0.01), "crack.aspect_ratio"),
        (part(TUBE | {"through_crack": True}, 0.001, 1), "failure.critical_size"),
        (part(PLATE | {"through_crack": True}, 0.001, 1, failure={"critical_size": T}), "failure.critical_size"),
        (part(tabulated(size=[0, 1], factor=[1, 1]), 0.001), "failure.critical_size"),
    ],
)
def test_a_geometry_that_cannot_be_is_refused(request_, field):
    assert list(refusals(request_)) == [field]
