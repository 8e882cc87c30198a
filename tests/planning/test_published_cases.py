"""Through the API. The validation table holds the same cases to their tolerances, with more samples."""

import pytest

from beachmark import parse_request
from validation.topics.inspection_risk import faa_checks, faa_request, prof_request


def test_both_bands_of_the_faa_case_are_met(client, validation_data):
    result = client.run(parse_request(faa_request(validation_data)))
    assert result.converged
    assert [check.holds for check in faa_checks(result)] == [True, True]


def test_the_prof_example_ends_within_five_percent(client, validation_data):
    result = client.run(parse_request(prof_request(validation_data) | {"method": {"target_cov": 0.03, "seed": 1}}))
    assert result.converged
    assert result.p_f == pytest.approx(6.465e-5, rel=0.05)
