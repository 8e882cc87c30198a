import math

import numpy as np
import pytest

from beachmark_engine.analyses.fleet import batch
from tests.analyses.fleet.helpers import assess, is_near, scores, table
from tests.planning.exponential_growth import part
from tests.support import CASES, case, changed, codes, run
from validation.lognormal_fleet import MEDIAN, LognormalFleet
from validation.paris_fleet import (
    HORIZON,
    MODEL,
    POD,
    Cracks,
    fleet_request,
    histories,
    separate_request,
    through_last_reading,
)


def agrees(asset, separate):
    return abs(math.log(asset.p_f / separate.p_f)) < 4 * math.hypot(asset.cov, separate.cov)


def test_probabilities_over_twelve_decades_meet_the_closed_form():
    fleet = LognormalFleet(np.linspace(0, MEDIAN, 120).tolist(), 0.03 * MEDIAN)
    result, assets = assess(fleet.request())
    exact = fleet.independent()
    assert exact.min() < 1e-11
    assert result.converged
    assert not result.warnings
    assert max(asset.cov for asset in assets.values()) <= 0.05
    assert np.abs(scores(assets, exact)).max() < 4
    assert is_near(result.expected_failures, exact.sum())
    assert is_near(result.p_any_failure, 1 - np.prod(1 - exact))
    assert [asset.rank for asset in assets.values()] == list(range(1, 121))
    assert [asset.p_f for asset in assets.values()] == sorted((asset.p_f for asset in assets.values()), reverse=True)
    assert result.ranking == list(assets.values())[:100]


def test_the_error_of_a_total_allows_for_common_samples():
    fleet = LognormalFleet(np.linspace(0.3 * MEDIAN, 0.31 * MEDIAN, 20).tolist(), 0.1 * MEDIAN)
    totals = [run(fleet.request(method={"seed": seed, "target_cov": 0.1})).expected_failures for seed in range(25)]
    errors = [(total.value - fleet.independent().sum()) / (total.ci95[1] - total.value) * 1.96 for total in totals]
    assert 0.6 < np.sqrt(np.mean(np.square(errors))) < 1.45


def test_each_severity_gets_its_own_paths():
    fleet = LognormalFleet([0.2 * MEDIAN] * 20, 0.1 * MEDIAN, np.linspace(0.7, 1.3, 20).tolist())
    result, assets = assess(fleet.request())
    assert result.converged
    assert result.methods["shared_samples"] >= 18
    assert np.abs(scores(assets, fleet.independent())).max() < 4


@pytest.mark.parametrize(("count", "limit"), [(30, 1e-3), (1, 1e-8)])
def test_the_next_inspection_is_where_the_risk_reaches_the_limit(count, limit):
    fleet = LognormalFleet(np.linspace(0, 0.4 * MEDIAN, count).tolist(), (0.1 if count > 1 else 0.6) * MEDIAN)
    result, assets = assess(fleet.request(risk_limit={"p_f": limit}))
    ahead = np.linspace(0, fleet.horizon, 5001)[:, None]
    curves = fleet.independent(ahead)
    assert result.converged
    assert 0 < result.inspections_due == sum(asset.p_f >= limit for asset in assets.values())
    for index, age in enumerate(fleet.ages):
        if due := assets[str(index)].next_inspection:
            exact = age + np.interp(limit, curves[:, index], ahead[:, 0])
            assert due.cycles == pytest.approx(exact, abs=0.04 * fleet.horizon)
            assert abs(due.cycles - exact) <= (due.ci95[1] or age + fleet.horizon) - due.ci95[0]
            assert due.remaining_cycles == pytest.approx(due.cycles - age)
        else:
            assert curves[-1, index] < 1.2 * limit


def test_findings_on_interpolated_paths_meet_brute_force_and_separate_jobs():
    fleet = histories(200)
    result, assets = assess(fleet_request(fleet))
    assert result.converged
    assert result.methods["shared_paths"] >= 195
    cracks, errors = Cracks(np.random.default_rng(1), 500_000), []
    finds = [index for index, (_, findings) in enumerate(fleet) if any(size for _, size in findings)]
    for index in [*range(8), *finds[:25]]:
        weights, fails = cracks.likelihood(fleet[index]), cracks.lives <= fleet[index][0] + HORIZON
        if (weights @ fails) ** 2 > 50 * (weights**2 @ fails):
            exact, asset = weights @ fails / weights.sum(), assets[str(index)]
            error = np.linalg.norm(weights * (fails - exact)) / weights.sum()
            errors.append((asset.p_f - exact) / math.hypot(error, asset.cov * asset.p_f))
    assert len(errors) > 20
    assert np.abs(errors).max() < 4
    ranked = [int(name) for name in assets]
    for index in ranked[1], ranked[20], ranked[100]:
        assert agrees(assets[str(index)], run(separate_request(fleet[index])))


def test_a_rare_failure_after_sharp_findings_is_refined_on_its_own():
    sharp = (2761133.0, [(778558.0, 4.57), (1508425.0, 4.73), (2453216.0, 5.64)])
    exact, found = through_last_reading(sharp), []
    for seed in range(6):
        result, assets = assess(fleet_request([sharp]), seed=seed)
        assert result.converged
        assert assets["0"].method == "individual"
        found.append(assets["0"].p_f)
    assert exact < 1e-5
    assert found == pytest.approx([exact] * 6, rel=0.17)
    assert np.mean(found) == pytest.approx(exact, rel=0.07)


def test_the_last_resort_meets_the_closed_form(monkeypatch):
    monkeypatch.setattr(batch, "_ALONE", ())
    fleet = LognormalFleet([0.1 * MEDIAN], 0.2 * MEDIAN)
    result, assets = assess(fleet.request(risk_limit={"p_f": 1e-5}))
    assert result.converged
    assert abs(scores(assets, fleet.independent())[0]) < 4
    assert fleet.independent(assets["0"].next_inspection.remaining_cycles)[0] == pytest.approx(1e-5, rel=0.4)
    _, assets = assess(fleet.request(shared=["load.scale"]))
    assert abs(scores(assets, fleet.independent())[0]) < 4


def test_an_asset_that_misses_the_target_is_flagged():
    fleet = LognormalFleet([0.0], 0.03 * MEDIAN)
    result, assets = assess(fleet.request(method={"target_cov": 0.005, "max_evaluations": 5000}))
    assert (result.converged, result.unconverged, assets["0"].converged) == (False, 1, False)
    assert assets["0"].warnings == ["not_converged"]
    assert {"not_converged", "total_unsure"} <= codes(result)


def test_a_crack_that_cannot_fail_gives_a_bound_and_no_zero():
    request = changed(LognormalFleet([0.0], 10.0).request(), {"growth.c": 1e-11, "load.scale.upper": 1.2})
    result, assets = assess(request)
    assert assets["0"].p_f_is_upper_bound
    assert assets["0"].p_f > 0
    assert result.expected_failures.ci95[0] == 0
    assert "no_failure_found" in codes(result)


REPAIR = {"size": {"dist": "exponential", "scale": 0.5}}
FINDINGS = {
    "detected": [{"at": 1e6, "outcome": "detected", "pod": POD, "false_call_rate": 0.02}],
    "missed": [{"at": 1e6, "outcome": "no_detection", "pod": POD}],
    "repaired": [
        {"at": 1e6, "outcome": "measured", "size": 6, "sizing_std": 1, "sizing_slope": 1.2, "pod": POD},
        {"at": 1e6, "outcome": "repaired", **REPAIR},
    ],
    "replaced": [{"at": 1.5e6, "outcome": "replaced"}],
}


@pytest.mark.parametrize("flawed", [1.0, 0.3])
def test_every_finding_and_override_means_what_it_does_in_a_separate_job(flawed):
    kinds = [name for name in FINDINGS if flawed == 1 or name != "replaced"]
    rows = [(f"{name}{copy}", name, 70.0 if copy else None) for name in kinds for copy in (0, 1)]
    findings = [
        (asset, one["at"], one["outcome"], one["size"] if one["outcome"] == "measured" else None)
        for asset, name, _ in rows
        for one in FINDINGS[name]
    ]
    model = changed(MODEL, {"crack.probability": flawed})
    request = model | {
        "kind": "fleet",
        "assets": table("id age severity load.range.mean", *((asset, 2e6, 1.1, mean) for asset, _, mean in rows)),
        "findings": table("asset at outcome size", *findings),
        "techniques": {"any": {"pod": POD, "false_call_rate": 0.02, "sizing_std": 1, "sizing_slope": 1.2}},
        "repair": REPAIR,
        "horizon": {"value": 1e6, "unit": "cycles"},
    }
    result, assets = assess(request)
    assert result.converged
    for asset, name, mean in rows:
        inspections = [*FINDINGS[name], {"at": 2e6, "outcome": "survived"}]
        separate = changed(model, {"load.scale": 1.1, "load.range.mean": mean or 60, "inspections": inspections})
        outputs = {"curve_decades": 0, "derivatives": "none"}
        assert agrees(assets[asset], run(separate | {"kind": "reliability", "cycles": 3e6, "outputs": outputs})), asset


def test_a_surface_crack_under_a_random_history_meets_its_reference():
    model = case("cylinder-z1e7")
    cycles, expected = model.pop("cycles"), CASES["cylinder-z1e7"]["expected"]
    request = model | {"kind": "fleet", "horizon": {"value": cycles, "unit": "cycles"}, "method": {"target_cov": 0.15}}
    _, assets = assess(request | {"assets": table("id age", *((str(index), 0) for index in range(8)))})
    assert assets["0"].converged
    assert assets["0"].p_f == pytest.approx(expected["p_f"], rel=4 * math.hypot(assets["0"].cov, 0.05))


def test_findings_that_the_model_can_hardly_explain_are_flagged():
    result, assets = assess(fleet_request([(2e6, [(1e6, 3.0), (1.9e6, None)]), (2e6, [(1e6, 6.0), (1.9e6, 2.0)])]))
    assert (assets["0"].warnings, assets["1"].warnings) == ([], ["findings_unlikely"])
    assert "findings_unlikely" in codes(result)


def test_only_a_new_asset_has_flaws_that_fail_at_once():
    model = changed(part(rate=1e-6), {"crack.size.mu": math.log(5)})
    horizon = {"value": model.pop("cycles"), "unit": "cycles"}
    ages = table("id age", ("new", 0), ("used", 1e4))
    result, assets = assess({"kind": "fleet", **model, "assets": ages, "horizon": horizon})
    assert codes(result) == {"failed_at_start"}
    assert (assets["new"].warnings, assets["used"].warnings) == (["failed_at_start"], [])
