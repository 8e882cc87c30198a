import math
from typing import get_args

import httpx
import pytest

from beachmark import Units, parse_request
from beachmark.schemas.materials import PresetName
from beachmark.schemas.presets import presets
from tests.fracture.probes import life
from tests.support import codes, refusals, run

US = {"length": "in", "stress": "ksi", "sif": "ksi*sqrt(in)", "rate": "in/cycle"}
KSI, KSI_ROOT_INCH = 6.894757293, 1.0988434941
WITH_A_LAW = [name for name, preset in presets().items() if preset.growth]


def of_preset(name, **changes):
    return life(**{"growth": {"law": "preset", "name": name}, "material": {"preset": name}} | changes)


def test_the_schema_names_every_preset():
    assert list(presets()) == list(get_args(PresetName))


def test_us_units_meet_the_sources_own_conversion():
    alloy = presets(Units(**US))["aluminium_7075_t6"].material
    assert (alloy.elastic_modulus, alloy.yield_strength, alloy.tensile_strength) == pytest.approx((10400, 73, 83), 1e-3)
    assert alloy.poisson_ratio == 0.33
    assert presets(Units(**US))["titanium_rotor"].material.toughness == pytest.approx(64.5 / KSI_ROOT_INCH)


@pytest.mark.parametrize("name", WITH_A_LAW)
def test_a_preset_has_one_life_in_any_units_and_draws_no_warning(name):
    inches = {"crack__size": 0.001 / 0.0254, "failure__critical_size": 0.02 / 0.0254, "load__range": 100 / KSI}
    metric, us = run(of_preset(name)), run(of_preset(name, units=US, **inches))
    assert us.cycles_to_failure == pytest.approx(metric.cycles_to_failure, rel=1e-6)
    assert not codes(metric) | codes(us)


def test_a_law_published_in_millimetres_meets_its_closed_form():
    c, m = math.exp(-26.157), 2.874
    expected = (1 - 20 ** (1 - m / 2)) / ((m / 2 - 1) * c * (100 * math.sqrt(math.pi)) ** m)
    assert run(of_preset("aluminium_2024_t3")).cycles_to_failure == pytest.approx(expected, rel=1e-6)


def test_given_values_replace_the_presets():
    scatter = {"dist": "lognormal", "mu": 0, "sigma": 0.3}
    changes = {"growth__factor": scatter, "growth__threshold": 4, "material__toughness": 55}
    request = parse_request(of_preset("steel_e355", kind="reliability", cycles=1e5, **changes))
    assert (request.growth.c, request.growth.threshold, request.growth.factor.sigma) == (1.33e-11, 4, 0.3)
    assert (request.material.toughness, request.material.yield_strength) == (55, 590)


def test_a_material_reused_in_other_units_is_converted_anew():
    material = parse_request(of_preset("steel_e355")).material
    assert parse_request(life(units=US) | {"material": material}).material.yield_strength == pytest.approx(590 / KSI)


@pytest.mark.parametrize(
    ("changes", "field", "advice"),
    [
        ({"growth__name": "steel"}, "growth.name", "steel_e355"),
        ({"material__preset": "steel"}, "material.preset", "steel_e355"),
        ({"growth__name": "aluminium_7075_t6"}, "growth", "no growth law"),
        ({"growth__c": 1e-11}, "growth.c", "Unknown field"),
        ({"material__yield_strength": 800}, "material.tensile_strength", "at least the yield strength"),
        ({"material": None}, "material.toughness", "Give it"),
        ({"units__sif": None}, "units.sif", "required"),
    ],
)
def test_a_preset_that_cannot_be_used_is_refused(changes, field, advice):
    found = refusals(of_preset("steel_e355", **changes))
    assert list(found) == [field]
    assert advice in found[field]


def test_the_service_lists_presets_and_runs_a_request_that_names_one(client):
    assert client.materials() == presets()
    steel = client.materials(Units(**US))["steel_e355"]
    assert steel.material.yield_strength == pytest.approx(590 / KSI)
    inches = {"units": US, "crack__size": 0.04, "failure__critical_size": 0.8, "load__range": 15}
    named = client.run(of_preset("steel_e355", **inches))
    typed = client.run(parse_request(of_preset("steel_e355", **inches)))
    listed = client.run(life(**inches) | {"growth": steel.growth, "material": {"toughness": steel.material.toughness}})
    assert named.cycles_to_failure == typed.cycles_to_failure == listed.cycles_to_failure
    assert not codes(named) | codes(typed)


def test_the_service_wants_all_four_units_or_none(service_url):
    answer = httpx.get(f"{service_url}/v1/materials", params={"length": "mm", "stress": "MPa"}, trust_env=False)
    assert (answer.status_code, [error["field"] for error in answer.json()["errors"]]) == (422, ["sif", "rate"])


def test_a_sweep_over_presets_takes_each_ones_own_values():
    brittle = {"failure": {"fracture": "toughness"}, "growth__name": "steel_api_5l_b"}
    names = ["steel_e355", "titanium_rotor"]
    axes = [{"path": "material.preset", "values": names}]
    swept = run({"kind": "sweep", "request": of_preset(names[0], **brittle), "axes": axes})
    sizes = [(toughness * 0.9 / 100) ** 2 / math.pi for toughness in (39.2, 64.5)]
    assert [point.outputs["final_size"] for point in swept.points] == pytest.approx(sizes)
