import math

import numpy as np
import pytest
from scipy import special

from tests.analyses.fleet.helpers import assess, is_near, scores, table
from tests.support import changed, codes, refusals
from validation.lognormal_fleet import MEDIAN, LognormalFleet

AGES = np.linspace(0, 0.5 * MEDIAN, 40).tolist()
FLEETS = {
    "new": LognormalFleet([0.0] * 30, 0.4 * MEDIAN, c_sigma=0.2, scale_sigma=0.15),
    "survivors": LognormalFleet(AGES, 0.1 * MEDIAN),
    "rare": LognormalFleet([0.0] * 50, 0.08 * MEDIAN, c_sigma=0.15, scale_sigma=0.15),
    "severities": LognormalFleet(AGES[::4], 0.1 * MEDIAN, np.linspace(1.2, 0.8, 10).tolist()),
    "with failures": LognormalFleet(AGES, 0.1 * MEDIAN, failures=[0.4 * MEDIAN, 0.5 * MEDIAN, 0.3 * MEDIAN]),
    "sharp posterior": LognormalFleet([MEDIAN] * 100, 0.05 * MEDIAN, failures=[MEDIAN] * 100),
    "nothing else random": LognormalFleet([0.3 * MEDIAN, 0.6 * MEDIAN, 0.7 * MEDIAN], 0.3 * MEDIAN, c_sigma=0),
}


@pytest.mark.parametrize("name", FLEETS)
def test_a_shared_stress_factor_meets_quadrature(name):
    fleet = FLEETS[name]
    each, any_failure, mean = fleet.shared()
    target = 0.12 if name == "sharp posterior" else 0.05
    result, assets = assess(fleet.request(shared=["load.scale"], method={"target_cov": target}))
    possible = each > 1e-12
    assert all(assets[str(index)].converged for index in np.flatnonzero(possible))
    assert all(assets[str(index)].p_f < 1e-11 for index in np.flatnonzero(~possible))
    if possible.all():
        assert np.abs(scores(assets, each)).max() < 4
    assert result.expected_failures.converged
    assert result.p_any_failure.converged
    assert is_near(result.expected_failures, each.sum())
    assert is_near(result.p_any_failure, any_failure)
    assert result.shared_inputs["load.scale"].mean == pytest.approx(mean, rel=0.004)
    assert (result.assets, result.already_failed) == (len(fleet.ages), len(fleet.failures))


def test_sharing_matters_in_these_fleets():
    """Or the test above would pass with independent assets."""
    new, survivors = FLEETS["new"], FLEETS["survivors"]
    assert new.shared()[1] < 0.5 * (1 - np.prod(1 - new.independent()))
    assert survivors.shared()[0].sum() < 0.7 * survivors.independent().sum()
    assert FLEETS["with failures"].shared()[0].sum() > 2 * survivors.shared()[0].sum()


def test_a_find_on_one_asset_raises_the_risk_of_another():
    """With all else fixed, the measurement tells the factor, and with it the other asset's life."""
    fleet = LognormalFleet([0.3 * MEDIAN, 0.0], 0.6 * MEDIAN, c_sigma=0)
    factors = np.exp(0.1 * (normal := np.linspace(-6, 6, 24_001)))
    used = np.minimum(0.3 * factors**3, 1)
    sizes = (1e-3**-0.5 - used * (1e-3**-0.5 - 0.02**-0.5)) ** -2
    weights = special.softmax(-0.5 * normal**2 - 0.5 * ((sizes - 0.0026) / 2e-4) ** 2)
    exact = weights @ (0.6 * factors**3 > 1)
    findings = table("asset at outcome size sizing_std", ("0", 0.3 * MEDIAN, "measured", 0.0026, 2e-4))
    _, assets = assess(fleet.request(shared=["load.scale"], findings=findings))
    assert exact > 4 * fleet.independent()[1]
    assert assets["1"].converged
    assert assets["1"].p_f == pytest.approx(exact, rel=4 * assets["1"].cov)


def test_two_shared_inputs_act_as_the_one_that_they_combine_to():
    combined = LognormalFleet(AGES[::2], 0.1 * MEDIAN, scale_sigma=math.hypot(0.1, 0.08))
    each, any_failure, _ = combined.shared()
    factor = {"dist": "lognormal", "mu": 0, "sigma": 0.08}
    request = changed(combined.request(), {"load.scale.sigma": 0.1, "geometry.factor": factor})
    result, assets = assess(request | {"shared": ["load.scale", "geometry.factor"]})
    assert result.converged
    assert np.abs(scores(assets, each)).max() < 4
    assert is_near(result.p_any_failure, any_failure)


def test_an_input_that_correlates_with_a_shared_one_is_partly_shared():
    rho = 0.6
    equivalent = LognormalFleet(AGES[::2], 0.1 * MEDIAN, c_sigma=0.4 * 0.8, scale_sigma=0.1 + rho * 0.4 / 3)
    each, any_failure, _ = equivalent.shared()
    correlation = {"between": ["growth.c", "load.scale"], "rho": rho, "space": "normal"}
    request = LognormalFleet(AGES[::2], 0.1 * MEDIAN).request(shared=["load.scale"], correlations=[correlation])
    result, assets = assess(request)
    assert np.abs(scores(assets, each)).max() < 4
    assert is_near(result.p_any_failure, any_failure)


def test_a_replacement_keeps_a_shared_input():
    """Having outlived 0.9 medians, the first part has shown that C is low; so its successor cannot fail sooner."""
    findings = table("asset at outcome", ("0", 0.9 * MEDIAN, "replaced"))
    request = LognormalFleet([0.9 * MEDIAN], 1.2 * MEDIAN).request(shared=["growth.c"], findings=findings)
    _, assets = assess(changed(request, {"load.scale": 1}))
    early, late = special.ndtr(np.log([0.9, 1.2]) / 0.4)
    assert assets["0"].p_f == pytest.approx((late - early) / (1 - early), rel=4 * assets["0"].cov)
    assert assets["0"].converged


def test_a_failure_that_the_model_rules_out_is_reported():
    fleet = LognormalFleet([0.2 * MEDIAN] * 2, 0.2 * MEDIAN, failures=[10.0])
    result, _ = assess(fleet.request(shared=["load.scale"]))
    assert "failure_unexplained" in codes(result)
    assert not result.converged


def test_only_random_inputs_are_shared_and_each_once():
    request = FLEETS["new"].request(shared=["growth.m", "growth.c", "growth.c"])
    assert refusals(request).keys() == {"shared.0", "shared.2"}
