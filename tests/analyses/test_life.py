import math

import numpy as np
import pytest

from tests.fracture.probes import life, part
from tests.support import case, changed, codes, refusals, run

PLATE = {"type": "surface_crack_plate", "thickness": 0.02, "width": 1}


def warned(result):
    return {(warning.code, warning.field) for warning in result.warnings}


def test_the_curve_follows_the_closed_form():
    curve = run(life()).curve
    sizes = np.array([point.size for point in curve])
    assert (len(curve), sizes[0], sizes[-1]) == (60, pytest.approx(0.001), pytest.approx(0.02))
    expected = 2 * (0.001**-0.5 - sizes**-0.5) / (1e-11 * 100**3 * math.pi**1.5)
    assert [point.cycles for point in curve] == pytest.approx(expected, rel=1e-6, abs=1e-3)
    assert [point.delta_k for point in curve] == pytest.approx(100 * np.sqrt(np.pi * sizes))


def test_us_units_give_the_same_life():
    ksi, ksi_root_inch = 6.894757293, 1.0988434941
    request = life(
        units={"length": "in", "stress": "ksi", "sif": "ksi*sqrt(in)", "rate": "in/cycle"},
        crack__size=0.001 / 0.0254,
        failure__critical_size=0.02 / 0.0254,
        growth__c=1e-11 / 0.0254 * ksi_root_inch**3,
        load__range=100 / ksi,
    )
    assert run(request).cycles_to_failure == pytest.approx(run(life()).cycles_to_failure, rel=1e-7)


def test_a_crack_below_the_threshold_has_no_life_and_no_mode():
    result = run(life(growth__threshold=6))
    assert (result.cycles_to_failure, result.failure_mode) == (None, None)
    assert result.final_size == pytest.approx(0.001)


def test_a_crack_arrests_where_its_k_falls_to_the_threshold():
    geometry = {"type": "table", "table": {"columns": {"size": [0, 0.03], "k_over_stress": [0.1, 0.01]}}}
    result = run(life(geometry=geometry, growth__threshold=7))
    assert (result.cycles_to_failure, result.final_size) == (None, pytest.approx(0.01, rel=1e-3))
    assert result.curve[-1].size == pytest.approx(0.01, rel=0.05)


def test_a_part_that_breaks_in_its_first_cycle_says_so():
    result = run(life(material={"toughness": 5}, failure__fracture="toughness"))
    assert (result.cycles_to_failure, codes(result)) == (0, {"failed_at_start"})


def test_leaving_the_range_of_validity_is_warned_of_only_when_it_happens():
    assert not codes(run(part(PLATE, 0.001, 0.5, failure={"critical_size": 0.016})))
    (warning,) = run(part(PLATE, 0.001, 0.5)).warnings
    assert (warning.code, "a/t ≤ 0.8" in warning.message) == ("outside_validity", True)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"units.rate": "mm/cycle"}, "growth"),
        ({"growth.c": 1e-8}, "growth"),
        ({"units.stress": "kPa"}, "load"),
        ({"load.range": 1e5}, "load"),
        ({"crack.size": 0.5, "failure.critical_size": 20}, "crack.size"),
        ({"growth.threshold": 150}, "growth.threshold"),
    ],
)
def test_a_slip_of_a_thousand_is_warned_of(changes, field):
    assert ("possible_unit_slip", field) in warned(run(changed(life(), changes)))


def test_an_input_that_nothing_reads_is_warned_of():
    assert warned(run(life(material={"toughness": 50}))) == {("unused_input", "material.toughness")}


@pytest.mark.parametrize(
    "growth",
    [
        {"law": "table", "table": {"columns": {"delta_k": [5, 20], "rate": [1e-9, 1e-7]}}},
        {"law": "master_curve", "table": {"columns": {"cycles": [0, 1e5], "size": [0, 0.01]}}},
    ],
)
def test_growing_beyond_a_laws_table_is_warned_of(growth):
    assert warned(run(life(growth=growth))) == {("outside_table", "growth.table")}
    assert not codes(run(life(growth=growth, failure__critical_size=0.009)))
    flaws = {"kind": "reliability", "cycles": 1e6, "crack__size": {"dist": "lognormal", "mean": 0.001, "std": 2e-4}}
    assert ("outside_table", "growth.table") in warned(run(life(growth=growth, **flaws)))


@pytest.mark.parametrize(
    ("changes", "field", "advice"),
    [
        ({"units.sif": None}, "units.sif", ""),
        ({"growth.treshold": 4}, "growth.treshold", "Did you mean 'threshold'?"),
        ({"load.ratio": 1}, "load.ratio", "below 1"),
        ({"crack.size": 25}, "crack.size", "less than the thickness"),
        ({"crack.size": math.nan}, "crack.size", ""),
        ({"crack.size": "1,5"}, "crack.size", ""),
        ({"crack.size": {"dist": "lognormal", "mean": 1, "std": 0.2}}, "crack.size", "reliability"),
        ({"crack.probability": 0.5}, "crack.probability", "reliability"),
        ({"crack.aspect_ratio": None}, "crack.aspect_ratio", "a/c"),
        ({"failure.critical_size": 30}, "failure.critical_size", "Must not exceed the thickness"),
        ({"material.yield_strength": None}, "material.yield_strength", "'fad' needs this"),
        ({"material.tensile_strength": 100}, "material.tensile_strength", "at least the yield strength"),
    ],
)
def test_a_bad_request_names_its_field(changes, field, advice):
    found = refusals(case("life-surface-fad", changes))
    assert list(found) == [field]
    assert advice in found[field]


def test_residual_stress_under_a_law_without_ratio_is_warned_of():
    assert warned(run(life(geometry__residual_stress=100))) == {("ratio_ignored", "growth.law")}
    assert not codes(run(life(geometry__residual_stress=100, growth__law="walker", growth__gamma=0.5)))


def test_a_load_that_a_master_curve_ignores_is_warned_of():
    growth = {"law": "master_curve", "table": {"columns": {"cycles": [0, 1e5], "size": [1, 11]}}}
    part = case("constant-rate", {"kind": "life", "cycles": None, "crack.size": 2, "growth": growth})
    assert "load_ignored" not in codes(run(part))
    assert "load_ignored" in codes(run(changed(part, {"load.scale": 2})))
    assets = {"columns": {"id": ["a"], "age": [0], "severity": [2]}}
    fleet = part | {"kind": "fleet", "assets": assets, "horizon": {"value": 1e5, "unit": "cycles"}}
    assert "load_ignored" in codes(run(fleet))
