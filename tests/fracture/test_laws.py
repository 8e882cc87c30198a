import math

import numpy as np
import pytest
from scipy import integrate

from beachmark_engine.errors import InputError
from tests.fracture.probes import batch_and_single_lives, law_at, life
from tests.support import codes, refusals, run

TOUGH = {"toughness": 60}
KSI_ROOT_INCH = 1.0988434941
US_UNITS = {"length": "in", "stress": "ksi", "sif": "ksi*sqrt(in)", "rate": "in/cycle"}
NASGRO = {"law": "nasgro", "c": 1e-10, "m": 3, "p": 0.5, "q": 0.75, "threshold": 3, "c_th": 0.48}
BACKLUND = {"law": "paris_threshold", "c": 1e-11, "m": 3, "p": 0.7, "threshold": 5, "c_th": 0.4, "d_th": 1.5}
BY_RATIO = {"law": "paris_ratio", "c": 2.86e-10, "m": 1.783, "ratio_exponent": 0.5222, "reference_ratio": 0.1167}
TWO_STAGES = {"law": "paris_two_stage", "c1": 1e-13, "m1": 5, "c2": 1e-11, "m2": 3}
FORMAN = {"law": "forman", "c": 5e-9, "m": 2.7}
WALKER = {"law": "walker", "c": 1e-11, "m": 3.2, "gamma": 0.6, "threshold": 4}


def table(**columns):
    return {"law": "table", "table": {"columns": columns}}


@pytest.mark.parametrize(
    ("c", "m", "cycles"),
    [
        (1e-8, 0, 0.019 / 1e-8),
        (1e-10, 2, math.log(20) / (1e-10 * 100**2 * math.pi)),
        (1e-11, 3, 2 * (0.001**-0.5 - 0.02**-0.5) / (1e-11 * 100**3 * math.pi**1.5)),
    ],
)
def test_paris_life_meets_the_closed_form(c, m, cycles):
    assert run(life(growth={"law": "paris", "c": c, "m": m})).cycles_to_failure == pytest.approx(cycles, rel=1e-7)


@pytest.mark.parametrize("ratio", [-1, 0, 0.7])
def test_walker_scales_the_range_and_the_threshold(ratio):
    scale = (1 - ratio) ** 0.4
    assert law_at(WALKER, 12, ratio) == pytest.approx((1e-11 * (12 / scale) ** 3.2, 4 * scale), rel=1e-9, abs=0)
    assert law_at(WALKER, 3.99 * scale, ratio)[0] == 0


def opening(ratio, alpha, level):
    a0 = (0.825 - 0.34 * alpha + 0.05 * alpha**2) * math.cos(math.pi / 2 * level) ** (1 / alpha)
    a1 = (0.415 - 0.071 * alpha) * level
    a3 = 2 * a0 + a1 - 1
    return max(ratio, np.polyval([a3, 1 - a0 - a1 - a3, a1, a0], ratio)) if ratio >= 0 else a0 + a1 * ratio


@pytest.mark.parametrize("ratio", [-1.5, -0.3, 0, 0.4, 0.75])
@pytest.mark.parametrize(
    ("closure", "level"),
    [
        ({"type": "newman", "max_stress_over_flow": 0.3}, lambda k_max: 0.3),
        ({"type": "newman", "flow_stress": 400}, lambda k_max: 80 / 400),
        ({"type": "mcclung", "flow_stress": 400}, lambda k_max: k_max / (400 * math.sqrt(math.pi * 0.005))),
    ],
)
def test_nasgro_follows_its_formula(closure, level, ratio):
    k_max = 10 / (1 - ratio)
    effective = (1 - opening(ratio, 2.5, level(k_max))) / (1 - ratio)
    threshold = 3 / (effective / (1 - opening(0, 2.5, level(k_max)))) ** (1 + 0.48 * ratio)
    rate = 1e-10 * (10 * effective) ** 3 * (1 - threshold / 10) ** 0.5 / (1 - k_max / 60) ** 0.75
    growth = NASGRO | {"closure": closure | {"constraint": 2.5}}
    assert law_at(growth, 10, ratio, material=TOUGH) == pytest.approx((rate, threshold), rel=1e-8, abs=0)


@pytest.mark.parametrize("ratio", [-1, 0.1, 0.6])
def test_forman_follows_its_formula(ratio):
    rate = 5e-9 * 15**2.7 / ((1 - ratio) * 60 - 15)
    assert law_at(FORMAN, 15, ratio, material=TOUGH)[0] == pytest.approx(rate, rel=1e-9, abs=0)


def test_forman_ends_in_fracture_at_the_toughness():
    result = run(life(growth=FORMAN, material=TOUGH, failure__critical_size=1))
    final = (60 * 0.9 / 100) ** 2 / math.pi
    slowness = lambda a: (54 - 100 * math.sqrt(math.pi * a)) / (5e-9 * (100 * math.sqrt(math.pi * a)) ** 2.7)  # noqa: E731
    assert (result.failure_mode, result.final_size) == ("fracture", pytest.approx(final, rel=1e-6))
    assert result.cycles_to_failure == pytest.approx(integrate.quad(slowness, 0.001, final)[0], rel=1e-6)


def test_forman_coefficient_has_one_power_of_the_unit_fewer():
    rate = 2e-7 * 15**2.7 / (0.9 * 60 - 15)
    found, _ = law_at(FORMAN | {"c": 2e-7}, 15 * KSI_ROOT_INCH, 0.1, material=TOUGH, units=US_UNITS)
    assert found == pytest.approx(rate * 0.0254, rel=1e-8, abs=0)


@pytest.mark.parametrize("ratio", [-1, 0, 0.5])
def test_threshold_term_follows_backlund(ratio):
    threshold = 5 * (1 - 0.4 * ratio) ** 1.5
    assert law_at(BACKLUND, 9, ratio) == pytest.approx(
        (1e-11 * 9**3 * (1 - threshold / 9) ** 0.7, threshold), rel=1e-9, abs=0
    )
    assert law_at(BACKLUND, 0.999 * threshold, ratio)[0] == 0


@pytest.mark.parametrize(("ratio", "counted"), [(0.2, 0.2), (0.05, 0.05), (-1, 0.05)])
def test_ratio_correction_stops_at_its_least_ratio(ratio, counted):
    assert law_at(BY_RATIO, 12, ratio)[0] == pytest.approx(
        2.86e-10 * 12**1.783 * (counted / 0.1167) ** 0.5222, rel=1e-9, abs=0
    )


@pytest.mark.parametrize(
    ("growth", "below", "above"),
    [(TWO_STAGES, 1e-13 * 8**5, 1e-11 * 12**3), (TWO_STAGES | {"c1": 1e-10, "m1": 2}, 1e-10 * 8**2, 1e-11 * 12**3)],
)
def test_two_stages_change_where_the_lines_cross(growth, below, above):
    assert [law_at(growth, delta_k, 0)[0] for delta_k in (8, 12)] == pytest.approx([below, above], rel=1e-9, abs=0)


@pytest.mark.parametrize(("delta_k", "ratio"), [(7, -1), (7, -0.4), (13, 0.3), (1, 0.1), (200, 0.55)])
def test_a_table_of_walkers_law_gives_that_law_between_and_beyond_its_points(delta_k, ratio):
    walker = lambda delta_k, ratio: 1e-11 * (delta_k / (1 - ratio) ** 0.4) ** 3.2  # noqa: E731
    points = [(20, 0.7), (3, 0.7), (5, -1), (11, -1), (60, -1), (4, 0), (30, 0)]
    ranges, ratios = map(list, zip(*points, strict=True))
    growth = table(delta_k=ranges, ratio=ratios, rate=[walker(*point) for point in points])
    assert law_at(growth, delta_k, ratio)[0] == pytest.approx(walker(delta_k, ratio), rel=1e-8, abs=0)


def test_a_table_can_start_at_its_thresholds():
    growth = table(delta_k=[6, 8, 40, 3, 20], rate=[1e-10, 1e-8, 1e-6, 1e-9, 1e-6], ratio=[0, 0, 0, 0.75, 0.75])
    growth["starts_at_threshold"] = True
    assert law_at(growth, 2.99, 0.75) == pytest.approx((0, 3), abs=1e-12, rel=1e-9)
    assert law_at(growth, 3.0001, 0.75)[0] == pytest.approx(1e-9, rel=1e-3, abs=0)
    assert law_at(growth, 8, 0)[0] == pytest.approx(1e-8, rel=1e-8, abs=0)
    assert law_at(growth, 5, 0.5)[1] == pytest.approx(math.sqrt(18))


def test_a_ratio_outside_the_table_is_warned_of():
    assert "outside_table" in codes(run(life(growth=table(delta_k=[1, 99], rate=[1e-11, 1e-5], ratio=[0.5, 0.5]))))
    assert not codes(run(life(growth=table(delta_k=[1, 99], rate=[1e-11, 1e-5]))))


@pytest.mark.parametrize(
    ("columns", "advice"),
    [
        ({"delta_k": [5, 10, 20], "rate": [1e-9, 1e-7, 1e-8]}, "row 3: The rate must rise"),
        ({"delta_k": [5, 10], "rate": [0, 1e-7]}, "row 1: Got 0"),
        ({"delta_k": [5, 10, 9], "rate": [1e-9, 1e-8, 1e-8], "ratio": [0, 0, 0.5]}, "row 3: No other row"),
        ({"delta_k": [5, 10], "rate": [1e-9, 1e-8], "ratio": [1, 1]}, "R must be below 1"),
        ({"dk": [5, 10], "rate": [1e-9, 1e-8]}, "no column 'delta_k'"),
    ],
)
def test_a_bad_rate_table_names_its_row(columns, advice):
    with pytest.raises(InputError, match=advice):
        run(life(growth=table(**columns)))


def test_a_crack_joins_the_master_curve_at_its_own_size():
    cycles, sizes = [0, 4e5, 7e5, 8e5], [0, 0.002, 0.008, 0.03]
    result = run(life(growth={"law": "master_curve", "table": {"columns": {"cycles": cycles, "size": sizes}}}))
    assert result.cycles_to_failure == pytest.approx(np.diff(np.interp([0.001, 0.02], sizes, cycles))[0], rel=1e-5)


@pytest.mark.parametrize("growth", [WALKER, FORMAN, BACKLUND, BY_RATIO, TWO_STAGES])
def test_a_closed_crack_does_not_grow(growth):
    assert law_at(growth, 20, 3, material=TOUGH)[0] == 0


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"growth": FORMAN}, "material.toughness"),
        ({"growth": BY_RATIO, "load__ratio": 0}, "load.ratio"),
        ({"growth": TWO_STAGES | {"m1": 3}}, "growth.m2"),
        ({"growth": BACKLUND | {"c_th": 1.2}}, "growth.c_th"),
    ],
)
def test_a_law_that_cannot_work_is_refused(changes, field):
    assert list(refusals(life(**changes))) == [field]


def test_sampled_lives_keep_their_accuracy_where_a_master_curve_bends():
    growth = {"law": "master_curve", "table": {"columns": {"cycles": [0, 1e5, 2e5], "size": [0.001, 0.011, 0.031]}}}
    sizes = np.linspace(0.001, 0.01, 20)
    together, _ = batch_and_single_lives(life(growth=growth), {"crack.size": sizes}, every=1)
    assert together == pytest.approx(1.45e5 - 1e7 * (sizes - 0.001), rel=2e-4)
