from functools import cache

import numpy as np
import pytest

from beachmark.schemas.kinds import parse_request
from beachmark_engine.context import Context
from beachmark_engine.fracture import frame as f
from beachmark_engine.parts.assembly import build_model
from beachmark_engine.parts.inputs import read_inputs
from beachmark_engine.values import Study, Values
from tests.support import changed, codes, refusals, run
from tests.synthetic_runs import UNITS, centre_request, request_for, shaft, shaft_request

PLATE = {
    "kind": "life",
    "units": UNITS,
    "geometry": {"type": "center_crack_plate", "width": 100},
    "crack": {"size": 2},
    "growth": {"law": "paris", "c": 1e-11, "m": 3},
    "load": {"type": "constant", "range": 100, "ratio": 0.1},
    "failure": {"critical_size": 28},
}


@cache
def centre():
    return run(centre_request()).geometry


def on_surrogate(changes=None):
    return changed(PLATE | {"geometry": centre().model_dump()}, changes or {})


def on_shaft(changes=None):
    mixing = {"channel_factors": [1, 0.5], "mixed_mode": {"criterion": "richard"}}
    part = {"geometry": shaft().model_dump() | mixing, "crack": {"size": 1, "aspect_ratio": 0.6}}
    return changed(PLATE | part | {"failure": {"critical_size": 8}}, changes or {})


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"load": {"type": "process", "range": {"dist": "lognormal", "mean": 80, "std": 20}, "ratio": 0}}
        | {"load.correlation_length": 0},
        {"material.toughness": 25, "failure.fracture": "toughness"},
        {"units.length": "in", "units.stress": "ksi", "crack.size": 0.1, "failure.critical_size": 1, "load.range": 15},
    ],
)
def test_a_life_on_the_surrogate_is_that_of_the_formula_it_was_trained_on(changes):
    width = {"geometry.width": 100 / 25.4} if "units.length" in changes else {}
    ours, formula = run(on_surrogate(changes)), run(changed(PLATE, changes | width))
    assert ours.cycles_to_failure == pytest.approx(formula.cycles_to_failure, rel=1e-3)
    assert (ours.failure_mode, codes(ours)) == (formula.failure_mode, set())


def test_it_cuts_through_at_its_thickness_and_collapses_by_its_reference_factor():
    assert run(on_surrogate({"failure": None, "geometry.thickness": 20})).final_size == pytest.approx(20)
    steel = {"toughness": 500, "yield_strength": 300, "tensile_strength": 400, "elastic_modulus": 2e5}
    fad = {"material": steel, "failure.fracture": "fad"}
    assert run(on_surrogate(fad | {"geometry.reference_factor": 3.2})).failure_mode == "collapse"
    assert run(on_surrogate(fad | {"geometry.reference_factor": 1.5})).failure_mode == "critical_size"
    assert set(refusals(on_surrogate(fad))) == {"geometry.reference_factor"}


@pytest.mark.parametrize(
    ("changes", "limit"),
    [
        ({"crack.size": 0.2}, "size ≥ 0.5 mm"),
        ({"failure.critical_size": 12}, "size ≤ 10 mm"),
        ({"crack.aspect_ratio": 0.2}, "a/c among"),
        ({"geometry.channel_factors": [-1, 0.5]}, "opens the crack"),
    ],
)
def test_extrapolation_is_warned_of(changes, limit):
    assert codes(run(on_shaft())) == set()
    (warning,) = run(on_shaft(changes)).warnings
    assert (warning.code, limit in warning.message) == ("outside_validity", True)


def test_a_corner_without_runs_counts_as_extrapolation():
    cracks = [(size, shape) for size in (0.5, 1, 2, 4, 10) for shape in (0.3, 0.6, 1.2) if size * shape < 3.1]
    geometry = run(shaft_request([(*crack, *loads) for crack in cracks for loads in ((1, 0), (0, 1))])).geometry
    assert "a/c among" in run(on_shaft({"geometry.tips": geometry.model_dump()["tips"]})).warnings[0].message


def unit_k(request, sizes, scores):
    part = parse_request(request)
    study = Study(part.units, Context())
    values = Values(study, len(scores), read_inputs(part, study)[0] | sizes, {"geometry.model_error": scores})
    model = build_model(part, values, 1e-4)
    return f.of_tips(model.probe(model.start(), [model.body.piece]), f.UNIT_K), study.latent


def test_the_kernel_has_the_mean_and_the_deviation_of_the_process():
    sizes = np.array([1.5, 6.0, 11.0, 19.0])
    fitted = run(centre_request((1, 2, 3, 25, 30), predict_at=[{"size": size} for size in sizes.tolist()]))
    request, scores = on_surrogate({"geometry": fitted.geometry.model_dump()}), np.full((4, 1), 2.0)
    (mean,), latent = unit_k(request, {"crack.size": sizes / 1e3}, 0 * scores)
    (raised,), _ = unit_k(request, {"crack.size": sizes / 1e3}, scores)
    assert mean == pytest.approx([each.k for each in fitted.predictions], rel=1e-6)
    assert (raised - mean) / 2 == pytest.approx([each.std for each in fitted.predictions], rel=0.01)
    assert latent == {"geometry.model_error": 1}
    assert unit_k(changed(request, {"geometry.model_error": False}), {}, scores)[1] == {}


def test_the_same_holds_at_both_tips_of_a_crack_with_a_shape():
    cracks = np.array([[0.7, 0.4], [2.5, 1.0], [7.5, 0.62]])
    request = shaft_request(predict_at=[{"size": size, "aspect_ratio": shape} for size, shape in cracks.tolist()])
    expected = [each for each in run(request).predictions if each.channel == "bending"]
    bending = on_shaft({"geometry.channel_factors": [1, 0]})
    sizes = {"crack.size": cracks[:, 0] / 1e3, "crack.aspect_ratio": cracks[:, 1]}
    mean, raised = (unit_k(bending, sizes, np.full((3, 7), score))[0].ravel() for score in (0.0, 1.0))
    assert mean == pytest.approx([each.k for each in expected], rel=1e-5)
    assert raised - mean == pytest.approx([each.std for each in expected], rel=0.05)


def test_a_narrow_feature_is_not_lost_between_the_nodes():
    def k(size):
        return (1 + 0.3 * np.exp(-(((size - 26) / 0.8) ** 2))) * np.sqrt(np.pi * size / 1e3)

    rows = [(size, 1, float(k(size))) for size in [1e-3, 0.1, 1, 5, 10, 15, 20, *np.linspace(22, 30, 33).tolist()]]
    geometry = run(request_for(("size", "load", "k_i"), rows)).geometry
    sizes = np.linspace(24, 28, 21)
    (found,), _ = unit_k(
        on_surrogate({"geometry": geometry.model_dump()}), {"crack.size": sizes / 1e3}, np.zeros((21, 1))
    )
    assert found == pytest.approx(k(sizes), rel=1e-3)


def test_its_variance_widens_the_scatter_of_lives_in_reliability():
    geometry = run(centre_request((1, 2, 3, 25, 30))).geometry.model_dump()
    part = on_surrogate({"geometry": geometry, "growth.factor": {"dist": "lognormal", "mu": 0, "sigma": 0.001}})
    cycles = 0.997 * run(changed(part, {"growth.factor": 1})).cycles_to_failure
    request = part | {"kind": "reliability", "cycles": cycles, "method": {"name": "form"}}
    certain, uncertain = run(changed(request, {"geometry.model_error": False})), run(request)
    assert certain.beta == pytest.approx(-np.log(0.997) / 0.001, rel=0.01)
    sizes = np.geomspace(2, 28, 200)
    fitted = run(centre_request((1, 2, 3, 25, 30), predict_at=[{"size": size} for size in sizes.tolist()])).predictions
    k, std = np.array([(each.k, each.std) for each in fitted]).T
    spread = 3 * np.average(std / k, weights=sizes / k**3)
    assert uncertain.beta == pytest.approx(-np.log(0.997) / np.hypot(0.001, spread), rel=0.03)
    assert uncertain.beta < 0.8 * certain.beta
    assert "geometry.model_error" in {found.variable for found in uncertain.sensitivity}


def test_what_a_surrogate_needs_is_asked_for_by_field():
    assert set(refusals(on_shaft({"geometry.channel_factors": None, "geometry.mixed_mode": None}))) == {
        "geometry.channel_factors",
        "geometry.mixed_mode",
    }
    assert set(refusals(on_shaft({"geometry.channel_factors": [1]}))) == {"geometry.channel_factors"}
    assert set(refusals(on_shaft({"crack.aspect_ratio": None}))) == {"crack.aspect_ratio"}
    assert set(refusals(on_surrogate({"geometry.tips.0.modes.k_i.factors": [1]}))) == {
        "geometry.tips.0.modes.k_i.factors"
    }
    assert codes(run(on_shaft({"geometry.mixed_mode.criterion": "maximum_tangential_stress"}))) == {"tearing_ignored"}
