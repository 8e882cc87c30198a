"""The reference requests, through the SDK, the API and a worker."""

import math

import pytest

from beachmark.schemas.kinds import parse_request
from tests.support import CASES, case

RELIABILITY = [name for name, entry in CASES.items() if entry["request"]["kind"] == "reliability"]


@pytest.mark.parametrize("name", RELIABILITY)
def test_auto_meets_the_reference(client, name):
    expected, result = CASES[name]["expected"], client.run(parse_request(case(name, {"method": {"seed": 1}})))
    assert result.converged
    assert result.cov <= 0.05
    noise = math.hypot(result.cov, expected.get("reference_cov", 0))
    assert result.p_f == pytest.approx(expected["p_f"], rel=3 * noise + 0.01)
    assert sum(result.failure_modes.values()) == pytest.approx(result.p_f)
    assert sum(row.importance for row in result.sensitivity) == pytest.approx(1)


@pytest.mark.parametrize("name", [name for name in RELIABILITY if "form_beta" in CASES[name]["expected"]])
def test_form_meets_the_reference(client, name):
    expected, result = CASES[name]["expected"], client.run(parse_request(case(name, {"method": {"name": "form"}})))
    assert result.beta == pytest.approx(expected["form_beta"], abs=2e-3)
    assert {row.variable: row.alpha for row in result.sensitivity} == pytest.approx(expected["form_alpha"], abs=5e-3)
    assert (result.cov, result.ci95) == (None, None)
