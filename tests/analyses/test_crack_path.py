import math

import numpy as np
import pytest

from beachmark_engine.errors import InputError
from tests.support import changed, codes, refusals, run

COMMON = {
    "kind": "crack_path",
    "units": {"length": "mm", "stress": "MPa", "sif": "MPa*sqrt(m)", "rate": "m/cycle"},
    "growth": {"law": "paris", "c": 1e-10, "m": 3},
}
PLATE = COMMON | {"plate": {"size": 5, "final_size": 15, "steps": 20, "compare_criteria": [], "compare_orders": 0}}


def block(cycles, tension, shear=0, **more):
    return {"cycles": cycles, "tension_range": tension, "shear_range": shear, "ratio": 0} | more


def plate(*blocks, **changes):
    return changed(
        PLATE, {"plate.blocks": list(blocks)} | {name.replace("__", "."): to for name, to in changes.items()}
    )


def paris_cycles(stress, start, end):
    return 2 * (start**-0.5 - end**-0.5) / (1e-10 * (stress * math.sqrt(math.pi)) ** 3)


def test_a_crack_across_the_tension_stays_straight_and_has_the_closed_form_life():
    result = run(plate(block(1, 80)))
    path = result.plate.path
    assert (path.ending, path.angle, codes(result)) == ("final_size", pytest.approx(0, abs=1e-6), set())
    assert path.cycles == pytest.approx(paris_cycles(80, 0.005, 0.015), rel=1e-3)
    assert result.plate.equivalent_planar.greatest_delta_k_error < 1e-3


def test_short_blocks_act_as_their_mean_rate_and_long_ones_in_order():
    mixed = run(plate(block(3, 60), block(1, 100))).plate.path
    assert mixed.cycles == pytest.approx(paris_cycles(((3 * 60**3 + 100**3) / 4) ** (1 / 3), 0.005, 0.015), rel=1e-3)
    ordered = run(plate(block(30_000, 60), block(10**9, 100), plate__compare_orders=1)).plate
    high_alone = paris_cycles(100, 0.005, 0.015)
    assert ordered.path.cycles == pytest.approx(30_000 * (1 - 0.6**3) + high_alone, rel=2e-3)
    assert ordered.orders.least_cycles == pytest.approx(high_alone, rel=2e-3)


@pytest.mark.parametrize(("shear", "angle"), [(40, 0), (-40, 0), (0, 45)])
def test_the_crack_turns_across_the_greatest_principal_stress(shear, angle):
    points = run(plate(block(1, 80, shear), plate__angle=angle, plate__final_size=50)).plate.path.points
    heading = math.atan2(points[-1].y - points[-2].y, points[-1].x - points[-2].x)
    assert math.degrees(heading) == pytest.approx(-math.degrees(math.atan(2 * shear / 80)) / 2, abs=1.5)
    assert abs(points[-1].delta_k_ii) < 0.01 * points[-1].delta_k_i


def test_the_extreme_blocks_bound_every_order():
    blocks = [block(9000, 75, 25), block(9000, 50, 50), block(4000, 25, 60), block(9000, 75, 5)]
    request = plate(*blocks, plate__compare_orders=4, seed=3)
    result = run(request)
    bounds, orders = result.plate.bounds, result.plate.orders
    assert [path.order for path in bounds.paths] == [[2], [3]]
    assert bounds.least_angle < orders.least_angle < orders.greatest_angle < bounds.greatest_angle
    assert len({tuple(path.order) for path in orders.paths} - {(0, 1, 2, 3)}) == 4
    assert run(request, seed=99) == result


def test_other_criteria_are_compared_unless_the_request_lists_its_own():
    criteria = run(plate(block(1, 60, 40), plate__compare_criteria=None, plate__steps=10)).plate.criteria
    assert len({path.mixed_mode.criterion for path in criteria.paths}) == 6
    assert 0 < criteria.greatest_angle - criteria.least_angle < 2
    assert criteria.least_cycles < criteria.greatest_cycles


def test_the_equivalent_planar_crack_has_the_life_of_an_inclined_one():
    planar = run(plate(block(1, 60, 40), mixed_mode={"criterion": "energy_release_rate"})).plate.equivalent_planar
    normal = np.array([-math.sin(math.radians(planar.angle)), math.cos(math.radians(planar.angle))])
    traction = np.linalg.norm(np.array([[0, 40], [40, 60]]) @ normal)
    assert planar.cycles == pytest.approx(paris_cycles(traction, 0.005, 0.015), rel=2e-3)


def test_results_do_not_depend_on_the_units():
    metric = run(plate(block(1, 60, 40))).plate.path
    request = plate(block(1, 600, 400), units__stress="bar", units__length="cm", plate__size=0.5, plate__final_size=1.5)
    other = run(request).plate.path
    assert (other.cycles, 10 * other.points[-1].y) == pytest.approx((metric.cycles, metric.points[-1].y))


def test_growth_ends_at_the_toughness_or_below_the_threshold():
    broken = run(plate(block(1, 80), material={"toughness": 14}, plate__steps=60)).plate.path
    assert (broken.ending, broken.final_size) == ("fracture", pytest.approx(1e3 * (14 / 80) ** 2 / math.pi, rel=0.02))
    at_once = run(plate(block(1, 80), material={"toughness": 5}))
    assert (at_once.plate.path.cycles, codes(at_once)) == (0, {"failed_at_start"})
    dormant = run(plate(block(1, 80), growth__threshold=20)).plate
    assert (dormant.path.ending, dormant.path.cycles, dormant.criteria.least_cycles) == ("arrest", None, None)


def test_what_the_model_leaves_out_is_warned_of():
    assert "crack_faces_overlap" in codes(run(plate(block(1, -40, 60))))
    assert "reversed_shear" in codes(run(plate(block(1, 60, 40, ratio=-1))))


def test_bad_plates_are_refused_by_field():
    assert set(refusals(COMMON)) == {"plate"}
    assert set(refusals(plate(block(1, 0)))) == {"plate.blocks.0"}
    assert set(refusals(plate(block(1, 9), plate__final_size=4))) == {"plate.final_size"}
    assert set(refusals(plate(block(1, 9), growth__m={"dist": "normal", "mean": 3, "std": 0.1}))) == {"growth.m"}
    assert set(refusals(plate(block(1, 9), mixed_mode={"criterion": "characteristic_plane"}))) == {
        "mixed_mode.shear_ratio"
    }


def front(span=math.pi, order=1, **changes):
    angles = np.linspace(0, span, 21)[::order]
    columns = {"x": 4 * np.cos(angles), "y": 4 * np.sin(angles), "z": 0 * angles, "k_i": 10 + 0 * angles}
    columns |= {name: 0 * angles + changes.pop(name) for name in list(changes) if name.startswith("k_")}
    points = {"columns": {name: cells.tolist() for name, cells in columns.items()}}
    given = {"points": points, "normal": [0, 0, 1], "inside": [0, 0, 0], "ratio": 0, "cycles": 2000}
    return changed(COMMON | {"front": given}, {f"front.{name}": to for name, to in changes.items()})


@pytest.mark.parametrize(("span", "order"), [(math.pi, 1), (math.pi, -1), (2 * math.pi, 1)])
def test_a_round_front_under_even_opening_stays_round(span, order):
    moved = run(front(span, order)).front.next_front.columns
    assert np.hypot(moved["x"], moved["y"]) == pytest.approx(4 + 2000 * 1e-7 * 1e3, rel=1e-6)
    assert moved["z"] == pytest.approx([0] * 21)


def test_a_kinked_front_is_the_next_request():
    first = run(front(k_i=0, k_ii=10 * math.sqrt(3) / 2)).front
    moved = first.next_front.columns
    assert moved["z"] == pytest.approx([-0.2 * math.sqrt(8) / 3] * 21)
    again = front(normal=None, points={"columns": moved | {"k_i": [10] * 21}})
    assert run(again).front.next_front.columns["z"] == pytest.approx([-0.4 * math.sqrt(8) / 3] * 21)


def test_median_extension_scales_by_the_law_and_reports_its_cycles():
    found = run(front(k_i=np.linspace(5, 15, 21), cycles=None, median_extension=0.1)).front
    assert found.extensions == pytest.approx(0.1 * np.linspace(0.5, 1.5, 21) ** 3)
    assert found.cycles == pytest.approx(1000)


def test_smoothing_takes_out_noise_along_the_front():
    noisy = 10 + 0.3 * (-1.0) ** np.arange(21)
    assert np.ptp(run(front(k_i=noisy, smoothing_degree=2)).front.extensions) < 0.2 * np.ptp(1e-4 * 2 * noisy**3)


def test_doubtful_fronts_are_warned_of():
    assert codes(run(front(k_iii=3, k_2=1, cycles=20_000))) == {"tearing_ignored", "unused_column", "long_extension"}


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        (front(normal=None), "front.normal"),
        (front(normal=[1, 0, 0]), "across the front"),
        (front(inside=[0, 0, 1e4]), "front.inside"),
        (front() | {"material": {"toughness": 9}}, "row 1: .* the part breaks"),
        (front(k_i=0, cycles=None, median_extension=0.1), "does not grow"),
        (front(points={"columns": {"x": [0, 2, 1], "y": [1, 1, 1], "z": [0] * 3, "k_i": [1] * 3}}), "row 3"),
    ],
)
def test_bad_fronts_are_refused(request_, message):
    with pytest.raises(InputError, match=message):
        run(request_)


def test_a_path_beyond_a_laws_table_is_warned_of():
    table = {"law": "table", "table": {"columns": {"delta_k": [5, 12], "rate": [1e-8, 2e-7]}}}
    assert codes(run(plate(block(1, 80), growth=table))) == {"outside_table"}


def test_a_preset_gives_the_law_and_its_spare_properties_draw_no_warning():
    growth = {"law": "preset", "name": "titanium_rotor"}
    result = run(plate(block(1, 80), growth=growth, material__preset="titanium_rotor"))
    expected = (0.005**-0.935 - 0.015**-0.935) / (0.935 * 9.25e-13 * (80 * math.sqrt(math.pi)) ** 3.87)
    assert (result.plate.path.cycles, codes(result)) == (pytest.approx(expected, rel=2e-3), set())


def test_a_law_for_merging_cracks_is_refused():
    growth = {"law": "coalescence", "before": COMMON["growth"], "after": COMMON["growth"]}
    assert list(refusals(plate(block(1, 80), growth=growth))) == ["growth.law"]
