import math
import re

import numpy as np
import pytest
from scipy import special

from beachmark_engine.errors import InputError
from tests.planning.exponential_growth import CRITICAL, FLAW, LIFE, POD, RATE, lognormal, normal_nodes, part, technique
from tests.support import changed, codes, refusals, run

CURVE = {"table": {"columns": {"size": [0.01, 0.1, 10], "exceedance": [1, 1e-4, 1e-12]}}, "per_area": 100}
"""(size/0.01)^−4 flaws in 100 mm²."""


def system(zones, changes=None, **growth):
    common = {name: value for name, value in part(**growth).items() if not all(name in zone for zone in zones)}
    return changed({"kind": "system", **common, "zones": zones}, changes or {})


def loaded(name, stress, **fields):
    return {"name": name, "load": {"type": "constant", "range": stress, "ratio": 0}, **fields}


def location_risk(rates, cycles=LIFE):
    return special.ndtr(-(math.log(CRITICAL) - rates * cycles - FLAW[0]) / FLAW[1])


def failing_flaws(rates, area):
    return area / 100 * np.minimum((CRITICAL * np.exp(-rates * LIFE) / 0.01) ** -4.0, 1)


def close(result, reference):
    return result.converged and result.p_f == pytest.approx(reference, rel=4 * result.cov)


@pytest.mark.parametrize("rate", [2e-5, 4e-5])
def test_independent_locations_multiply_their_chances_of_survival(rate):
    zones = [loaded("root", 105), loaded("holes", 100, count=30), loaded("idle", 20)]
    result = run(system(zones, rate=rate))
    risks, counts = location_risk(rate * np.array([1.05**2, 1, 0.04])), np.array([1, 30, 1])
    assert close(result, -math.expm1(counts @ np.log1p(-risks)))
    assert result.p_f_if_independent == result.p_f
    for zone, risk, share in zip(result.zones[:2], risks, counts * risks / (counts @ risks), strict=False):
        assert zone.p_f == pytest.approx(risk, rel=4 * zone.cov)
        assert zone.share == pytest.approx(share, abs=4 * zone.share_std_error)
    assert sum(zone.share for zone in result.zones) == pytest.approx(1)


@pytest.mark.parametrize(("scatter", "rate"), [(0.3, 3e-5), (0.3, 8e-6)])
def test_locations_that_share_the_growth_rate_fail_together(scatter, rate):
    zones = [loaded("root", 105), loaded("holes", 100, count=200)]
    result = run(system(zones, {"shared": ["growth.c"], "method.target_cov": 0.03}, scatter=scatter, rate=rate))
    scores, weights = normal_nodes(2001, 10)
    root, hole = (location_risk(rate * factor * np.exp(scatter * scores)) for factor in (1.05**2, 1))
    either = 1 - (1 - root) * (1 - hole) ** 200
    assert close(result, weights @ either)
    assert result.p_f_if_independent > 2 * result.p_f
    share = weights @ (either * root / np.maximum(root + 200 * hole, 1e-300)) / (weights @ either)
    assert result.zones[0].share == pytest.approx(share, abs=4 * result.zones[0].share_std_error, rel=0.1)
    middle = result.curve[9]
    root, hole = (location_risk(rate * factor * np.exp(scatter * scores), middle.cycles) for factor in (1.05**2, 1))
    assert middle.p_f == pytest.approx(weights @ (1 - (1 - root) * (1 - hole) ** 200), abs=np.ptp(middle.ci95))


def test_zones_that_share_everything_are_as_likely_to_fail_as_the_worst():
    zones = [loaded("worst", 100, count=5), loaded("other", 95)]
    assert close(run(system(zones, {"shared": ["crack"]})), location_risk(RATE))


def test_flaws_arrive_by_area_and_by_volume():
    bulk = {"table": CURVE["table"], "per_volume": 1e4}
    zones = [loaded("face", 100, area=500, count=2), loaded("bulk", 90, volume=4e5, flaws=bulk)]
    result = run(system(zones, {"flaws": CURVE, "crack.size": None}))
    expected = np.array([failing_flaws(RATE, 1000), failing_flaws(0.81 * RATE, 4000)])
    assert close(result, expected.sum())
    assert result.p_f < 1e-7
    assert result.p_f_per_cycle == pytest.approx(result.p_f / LIFE)
    assert [zone.expected_flaws for zone in result.zones] == pytest.approx([10, 40])
    assert result.zones[0].share == pytest.approx(expected[0] / expected.sum(), abs=4 * result.zones[0].share_std_error)


@pytest.mark.parametrize("area", [1e4, 1e7])
def test_many_flaws_under_one_growth_rate_count_as_one_failure(area):
    changes = {"flaws": CURVE, "crack.size": None, "shared": ["growth"]}
    result = run(system([{"name": "weld", "area": area}], changes, scatter=0.3, rate=1.5e-5))
    scores, weights = normal_nodes(2001, 10)
    assert close(result, weights @ -np.expm1(-failing_flaws(1.5e-5 * np.exp(0.3 * scores), area)))
    assert result.p_f_if_independent > 3 * result.p_f
    assert result.zones[0].p_f == pytest.approx(result.p_f)


def test_an_inspection_removes_flaws_only_where_it_reaches():
    zones = [{"name": "open"}, {"name": "hidden", "inspected_by": []}]
    result = run(system(zones, {"techniques": [technique()], "schedule": [{"at": 2e4}]}))
    scores, weights = normal_nodes(40_001, 10)
    log_sizes = FLAW[0] + FLAW[1] * scores
    missed = special.ndtr(-(log_sizes + RATE * 2e4 - POD[0]) / POD[1])
    references = weights @ (missed * (log_sizes + RATE * LIFE > math.log(CRITICAL))), location_risk(RATE)
    for zone, reference in zip(result.zones, references, strict=True):
        assert zone.p_f == pytest.approx(reference, rel=4 * zone.cov)
    assert result.p_f_uninspected.value == pytest.approx(2 * references[1], rel=4 * result.p_f_uninspected.cov)


def test_an_embedded_flaw_is_sized_and_detected_by_its_area():
    """Far from any surface it is a penny: K = 2σ√(a/π), and ln a grows at 4/π² of the rate of Y = 1."""
    areas = {"area": [math.pi * size**2 for size in (0.01, 0.1, 10)], "exceedance": [1, 1e-4, 1e-12]}
    changes = {
        "geometry": {"type": "embedded_crack_plate", "thickness": 2000, "width": 2000},
        "crack": {"aspect_ratio": 1},
        "flaws": {"table": {"columns": areas}, "per_volume": 1},
        "techniques": [technique(pod=(math.log(math.pi * 4**2), 1.0), pod_over="area")],
        "schedule": [{"at": 5e4}],
    }
    result = run(system([{"name": "core", "volume": 10}], changes, rate=RATE * math.pi**2 / 4))
    rarities = (np.arange(20_000) + 0.5) / 1000
    sizes = CRITICAL * np.exp(rarities / 4 - RATE * LIFE / 2)
    missed = np.where(sizes < CRITICAL, special.ndtr(-2 * np.log(sizes / 4)), 1.0)
    assert close(result, failing_flaws(RATE, 1000) * np.exp(-rarities) @ missed / 1000)


@pytest.mark.parametrize(("rate", "code"), [(8e-5, "exceedance_starts_late"), (5e-6, "exceedance_extrapolated")])
def test_a_curve_that_does_not_cover_the_failing_flaws_is_warned_of(rate, code):
    result = run(system([{"name": "weld", "area": 1}], {"flaws": CURVE, "crack.size": None}, rate=rate))
    assert code in codes(result)


def test_presets_reach_every_zone():
    written = {"growth": {"law": "paris", "c": 9.25e-13, "m": 3.87}, "material": {"toughness": 64.5}}
    named = {"growth": {"law": "preset", "name": "titanium_rotor"}, "material": {"preset": "titanium_rotor"}}
    results = [run(system([loaded("bore", 250)], {"failure.fracture": "toughness"} | one)) for one in (written, named)]
    assert results[1].p_f == pytest.approx(results[0].p_f)
    assert results[1].converged


def test_a_spent_budget_is_reported():
    changes = {"shared": ["growth"], "method": {"target_cov": 0.002, "max_evaluations": 20_000}}
    result = run(system([{"name": "holes", "count": 9}], changes, scatter=0.3))
    assert not result.converged
    assert "not_converged" in codes(result)


@pytest.mark.parametrize(
    ("zone", "changes", "field"),
    [
        ({"name": "first"}, {}, "zones.1.name"),
        ({}, {"shared": ["load.range"]}, "shared.0"),
        ({"area": 5}, {}, "zones.1.flaws"),
        ({"area": 5}, {"flaws": CURVE}, "crack.size"),
        ({"volume": 5, "crack": {}}, {"flaws": CURVE}, "zones.1.volume"),
        ({"area": 5, "crack": {}}, {"flaws": CURVE, "shared": ["crack"]}, "shared"),
        ({"crack": {}}, {}, "zones.1.crack.size"),
        ({"crack": {"size": 1, "aspect_ratio": 1}}, {}, "zones.1.crack.aspect_ratio"),
        ({"failure": {"fracture": "toughness"}}, {}, "material.toughness"),
        ({"inspected_by": ["eye"]}, {}, "zones.1.inspected_by.0"),
        ({}, {"flaws": CURVE}, "flaws"),
        ({"failure": {"critical_size": 5}}, {"zones.0.failure": {"critical_size": 9}}, "failure"),
        ({}, {"techniques": [technique()]}, "schedule"),
        (
            {},
            {
                "shared": ["growth.c"],
                "growth.c": lognormal((-21, 0.1)),
                "correlations": [{"between": ["growth.c", "crack.size"], "rho": 0.5, "space": "normal"}],
            },
            "correlations.0",
        ),
    ],
)
def test_a_system_that_cannot_work_is_refused(zone, changes, field):
    assert list(refusals(system([{"name": "first"}, {"name": "second"} | zone], changes))) == [field]


def test_a_bad_row_of_a_zone_s_curve_is_named():
    flaws = {"table": {"columns": {"size": [1, 2], "exceedance": [1, 2]}}, "per_area": 1}
    with pytest.raises(InputError, match=r"zones\.0\.flaws\.table.*'exceedance', row 2"):
        run(system([{"name": "weld", "area": 1, "flaws": flaws, "crack": {}}]))


def test_a_zone_whose_flaws_fail_at_once_is_named():
    large = {"name": "bore", "crack": {"size": lognormal((math.log(5), 0.5))}}
    zones = [large, {"name": "web", "crack": {"size": lognormal(FLAW)}}]
    [warning] = run(system(zones, {"method.target_cov": 0.02}, rate=1e-6)).warnings
    assert (warning.code, warning.field) == ("failed_at_start", "zones.0.crack.size")
    at_once, by_end = special.ndtr(-(math.log(CRITICAL / 5) - np.array([0, 1e-6 * LIFE])) / 0.5)
    assert float(re.search(r"(\d+)% of p_F", warning.message)[1]) == pytest.approx(100 * at_once / by_end, abs=5)
    assert "failed_at_start" not in codes(run(system(zones, rate=2e-5)))
