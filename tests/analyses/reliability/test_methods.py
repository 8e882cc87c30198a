import math
import time

import pytest
from scipy import integrate, stats

from tests.analyses.reliability.closed_form import life, request
from tests.support import CASES, case, codes, refusals, run

SAMPLERS = [
    ({"name": "monte_carlo"}, 1e-2),
    ({"name": "latin_hypercube"}, 1e-2),
    ({"name": "subset"}, 1e-6),
    ({"name": "importance_sampling"}, 1e-9),
    ({"name": "importance_sampling", "proposal": "design_points"}, 1e-9),
    ({"name": "line_sampling"}, 1e-9),
    ({"name": "line_sampling", "direction": "growth.c"}, 1e-3),
    ({"name": "auto", "target_cov": 0.005}, 1e-7),
    ({"name": "auto"}, 0.6),
]


@pytest.mark.parametrize(("method", "p_f"), SAMPLERS)
def test_samplers_meet_the_closed_form_and_give_its_alphas(method, p_f):
    result = run(request(p_f, {"method": method | {"seed": 2}}))
    assert result.converged
    assert result.p_f == pytest.approx(p_f, rel=3.5 * result.cov + 1e-3)
    assert result.ci95[0] < result.p_f < result.ci95[1]
    alphas = {row.variable: row.alpha for row in result.sensitivity}
    assert alphas == pytest.approx(CASES["far-tail"]["expected"]["form_alpha"], abs=0.05)
    assert bool(result.method_reason) == (method["name"] == "auto")


@pytest.mark.parametrize("p_f", [1e-9, 0.9])
@pytest.mark.parametrize("name", ["form", "sorm"])
def test_design_point_methods_are_exact_for_a_flat_boundary(name, p_f):
    result = run(request(p_f, {"method": {"name": name}}))
    assert (result.p_f, result.converged) == (pytest.approx(p_f, rel=2e-3), True)


def test_lines_along_the_initial_flaw_meet_the_cylinder():
    method = {"name": "line_sampling", "direction": "crack.size", "seed": 1}
    result = run(case("cylinder-constant", {"method": method}))
    assert result.p_f == pytest.approx(CASES["cylinder-constant"]["expected"]["p_f"], rel=3.5 * result.cov)


@pytest.mark.parametrize(("name", "reliability"), [("third_moment", 0.950), ("second_moment", 0.977)])
def test_nechvals_example(name, reliability):
    result = run(case("constant-rate", {"method": {"name": name, "seed": 1}}))
    assert 1 - result.p_f == pytest.approx(reliability, abs=5e-4)
    assert result.converged == (name == "third_moment")
    assert "moment_method" in codes(result)


def test_no_failure_gives_a_bound_and_not_zero():
    result = run(request(1e-9, {"method": {"name": "monte_carlo", "samples": 3000, "seed": 1}}))
    assert (result.p_f_is_upper_bound, result.converged, result.evaluations) == (True, False, 3000)
    assert result.p_f == pytest.approx(1 - 0.05 ** (1 / 3000))
    assert "no_failure_found" in codes(result)


def test_certain_failure():
    result = run(case("far-tail", {"cycles": 1e12}))
    assert (result.p_f, result.beta, result.converged) == (1, None, True)


def test_a_passed_deadline_returns_what_there_is_as_unconverged():
    result = run(request(0.05, {"method": {"name": "monte_carlo", "target_cov": 0.001}}), deadline=time.monotonic())
    assert not result.converged
    assert result.ci95[0] <= 0.05 <= result.ci95[1]


def test_the_chance_of_a_flaw_scales_p_f():
    whole, rare = (run(request(1e-3, {"crack.probability": share})) for share in (1, 0.02))
    assert rare.p_f == pytest.approx(0.02 * whole.p_f)
    assert rare.curve[3].p_f == pytest.approx(0.02 * whole.curve[3].p_f)


def test_any_propagation_is_the_chance_of_passing_the_threshold():
    changes = {"growth.threshold": 5.0, "growth.c": 6e-12, "failure": {"propagation": True}}
    result = run(request(0.5, changes | {"method": {"seed": 1, "target_cov": 0.01}}))
    sigma = math.sqrt(math.log(1.01))
    exact = stats.lognorm(sigma, scale=80 / math.sqrt(1.01)).sf(5 / (1.12 * math.sqrt(math.pi * 5e-4)))
    assert result.failure_modes == pytest.approx({"propagation": exact}, rel=0.035)


def test_screening_reweights_the_flaws():
    pod = {"type": "exponential", "mean": 0.5}
    result = run(case("constant-rate", {"crack.screening": pod, "method": {"seed": 1, "target_cov": 0.01}}))
    missed = [integrate.quad(lambda size: math.exp(-size - size / 0.5), start, 40)[0] for start in (5, 2)]
    assert result.p_f == pytest.approx(missed[0] / missed[1], rel=0.035)


def test_a_size_that_can_be_negative_is_cut_off_with_a_warning():
    result = run(case("constant-rate", {"crack.size": {"dist": "normal", "mean": 2, "std": 2}, "method": {"seed": 1}}))
    assert "input_truncated" in codes(result)
    assert result.p_f == pytest.approx(stats.norm.sf(1.5) / stats.norm.sf(-1), rel=3.5 * result.cov)


def test_a_constant_variable_changes_nothing():
    constant = {"dist": "empirical", "values": [0.5]}
    result = run(request(1e-6, {"crack.size": constant}))
    assert result.p_f == pytest.approx(1e-6, rel=3.5 * result.cov)
    assert result.sensitivity[-1].variable == "crack.size"
    assert result.sensitivity[-1].importance < 0.01


def test_a_duration_counts_in_the_loads_own_unit():
    hours = {"value": float(life().ppf(1e-4)) / 50, "unit": "hours"}
    result = run(request(0.5, {"cycles": None, "duration": hours, "load.cycles_per_hour": 50}))
    assert result.p_f == pytest.approx(1e-4, rel=3.5 * result.cov)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"cycles": None}, "cycles"),
        ({"method": {"name": "line_sampling", "direction": "crack.size"}}, "method.direction"),
        ({"method": {"name": "form", "target_cov": 0.1}}, "method.target_cov"),
        ({"method": {"name": "form"}, "inspections": [{"at": 10, "outcome": "survived"}]}, "method.name"),
        ({"outputs.curve_cycles": [1e9]}, "outputs.curve_cycles.0"),
        ({"load.ratio": 1}, "load.ratio"),
    ],
)
def test_what_cannot_be_honoured_is_refused(changes, field):
    assert field in refusals(case("far-tail", changes))


def test_lives_that_hardly_scatter_are_integrated_finely_enough():
    narrow = {"growth.c.std": 1e-15, "load.range.std": 0.004}
    result = run(case("far-tail", narrow | {"cycles": float(life(narrow).ppf(1e-6)), "method": {"target_cov": 0.02}}))
    assert result.p_f == pytest.approx(1e-6, rel=3.5 * result.cov)
