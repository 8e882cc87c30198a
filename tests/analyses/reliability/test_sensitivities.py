import math

import numpy as np
import pytest
from scipy import stats

from tests.analyses.reliability.closed_form import INPUTS, life, logarithm, request
from tests.support import CASES, case, run

(C_MU, C_SIGMA), (RANGE_MU, RANGE_SIGMA) = logarithm(6e-12, 2e-12), logarithm(80, 8)


def exact_elasticity(path, cycles):
    above, below = (life({path: INPUTS[path] * factor}).cdf(cycles) for factor in (1 + 1e-6, 1 - 1e-6))
    return math.log(above / below) / 2e-6


@pytest.mark.parametrize("name", ["form", "sorm"])
def test_derivatives_at_the_design_point_are_those_of_the_closed_form(name):
    result = run(request(1e-6, {"method": {"name": name}, "outputs.derivatives": "all"}))
    exact = {path: exact_elasticity(path, result.cycles) for path in INPUTS}
    found = {row.parameter: row for row in result.derivatives}
    assert {path: found[path].elasticity for path in INPUTS} == pytest.approx(exact, rel=0.01)
    assert found["load.range.std"].derivative == pytest.approx(exact["load.range.std"] * 1e-6 / 8, rel=0.01)


@pytest.mark.parametrize("name", ["auto", "subset", "line_sampling"])
def test_sampled_derivatives_lie_within_their_errors(name):
    result = run(request(1e-4, {"method": {"name": name, "seed": 1, "target_cov": 0.03}, "outputs.derivatives": "all"}))
    found = {row.parameter: row for row in result.derivatives}
    for path, value in INPUTS.items():
        exact = exact_elasticity(path, result.cycles) * 1e-4 / value
        assert found[path].derivative == pytest.approx(exact, abs=3.5 * found[path].std_error + 0.02 * abs(exact)), path
        assert found[path].std_error < 0.25 * abs(exact), path


def test_the_derivative_to_a_bound_of_the_support():
    """p_F = exp(loc − 5) for Nechval's flaw, and (upper − 5)/(upper − lower) for a uniform one."""
    shifted = run(case("constant-rate", {"method": {"seed": 1, "target_cov": 0.02}}))
    assert {row.parameter: row.elasticity for row in shifted.derivatives} == pytest.approx(
        {"crack.size.loc": 2, "crack.size.scale": 3}, rel=0.06
    )
    changes = {"crack.size": {"dist": "uniform", "lower": 1, "upper": 6}, "method": {"seed": 1, "target_cov": 0.005}}
    for row, exact in zip(run(case("constant-rate", changes)).derivatives, (1 / 25, 4 / 25), strict=True):
        assert row.derivative == pytest.approx(exact, abs=3.5 * row.std_error + 1e-3)


@pytest.mark.parametrize("name", ["form", "auto"])
def test_the_design_point_is_in_the_requests_units(name):
    result = run(request(stats.norm.sf(4), {"method": {"name": name}}))
    alphas = CASES["far-tail"]["expected"]["form_alpha"]
    exact = {
        "growth.c": math.exp(C_MU + 4 * alphas["growth.c"] * C_SIGMA),
        "load.range": math.exp(RANGE_MU + 4 * alphas["load.range"] * RANGE_SIGMA),
    }
    assert {row.variable: row.design_value for row in result.sensitivity} == pytest.approx(exact, rel=3e-3)


@pytest.mark.parametrize("method", [{"name": "form"}, {"seed": 1, "target_cov": 0.015}])
def test_alphas_under_correlation_are_the_gradient_whatever_the_order(method):
    correlation = {"between": ["load.range", "growth.c"], "rho": 0.6, "space": "normal"}
    result = run(request(1e-6, {"correlations": [correlation], "method": method}))
    alphas = {row.variable: row.alpha for row in result.sensitivity}
    assert alphas == pytest.approx(CASES["far-tail"]["expected"]["form_alpha"], abs=0.03)
    spread = math.sqrt(C_SIGMA**2 + 9 * RANGE_SIGMA**2 + 2 * 0.6 * 3 * C_SIGMA * RANGE_SIGMA)
    assert result.beta == pytest.approx(math.log(life().median() / result.cycles) / spread, abs=0.04)


def test_a_load_process_is_one_group():
    rows = {row.variable: row.alpha for row in run(case("cylinder-z1e7", {"outputs.curve_decades": 0})).sensitivity}
    assert set(rows) == {"crack.size", "growth.threshold", "load.range"}
    assert rows["load.range"] > rows["crack.size"] > 0 > rows["growth.threshold"]


def test_sobol_indices_are_the_shares_of_the_variance_of_log_life():
    rows = {row.variables[0]: row for row in run(request(1e-3, {"outputs.sobol": True})).sobol}
    variances = np.array([C_SIGMA, 3 * RANGE_SIGMA]) ** 2
    for name, share in zip(("growth.c", "load.range"), variances / variances.sum(), strict=True):
        assert (rows[name].first_order, rows[name].total) == pytest.approx((share, share), abs=0.02)
