import math

import numpy as np
import pytest
from scipy import special

from beachmark_engine.studies.crossing import Probe, brackets, find_crossing, scan
from tests.planning.exponential_growth import by_quadrature, plan
from tests.support import case, changed, codes, refusals, run
from validation.topics.studies import PART, beta_at, cycles_at

BY_FORM = PART | {"method": {"name": "form"}}


def design(request, path, lower, upper, **target):
    solve = {"path": path, "lower": lower, "upper": upper}
    return {"kind": "design", "request": request, "solve": solve, "target": target or {"beta": 4}}


def test_solves_for_a_target_and_confirms_it_with_other_random_numbers():
    result = run(design(PART, "cycles", 1e4, 1e8, p_f=1e-6), seed=3)
    assert result.value == pytest.approx(cycles_at(-special.ndtri(1e-6)), rel=0.015)
    assert result.value / 1.02 < result.ci95[0] < result.value < result.ci95[1] < result.value * 1.02
    assert (result.status, result.safe_side, result.converged, result.warnings) == ("solved", "below", True, [])
    assert result.result.p_f == result.confirmation.p_f == pytest.approx(1e-6, rel=0.2)
    assert result.result.cycles == result.value
    assert result.result.curve
    assert result.result.seed != result.seed == 3
    assert run(design(PART | {"method": {"seed": 3}}, "cycles", 1e4, 1e8, p_f=1e-6), seed=4) == result


def test_a_method_that_does_not_sample_gives_the_root_without_an_interval():
    result = run(design(BY_FORM, "growth.c.mu", -30, -20))
    assert result.value == pytest.approx(-26 + 0.5 * (beta_at() - 4), abs=1e-4)
    assert (result.ci95, result.converged) == (None, True)


def test_solves_where_more_is_safer():
    # The flaw is 2 mm plus an exponential of 1 mm, and grows by 5 mm.
    result = run(design(case("constant-rate"), "failure.critical_size", 7.5, 30, p_f=1e-4))
    assert (result.value, result.safe_side) == (pytest.approx(7 + math.log(1e4), abs=0.12), "above")


@pytest.mark.parametrize(
    ("bounds", "status", "closest"), [((1e3, 1e5), "met_throughout", 1e5), ((1e6, 1e7), "missed_throughout", 1e6)]
)
def test_says_when_the_bounds_hold_no_solution(bounds, status, closest):
    result = run(design(PART, "cycles", *bounds))
    assert (result.status, result.value, result.converged) == (status, None, True)
    assert result.confirmation.value == closest
    assert result.confirmation.beta == pytest.approx(beta_at(closest), abs=0.1)
    assert result.statement.startswith("The bounds hold no solution")


@pytest.mark.parametrize("seed", range(3))
def test_a_root_on_a_bound_is_flagged_or_placed_there(seed):
    result = run(design(PART, "cycles", 1e5, cycles_at(4)), seed=seed)
    assert "target_near_bound" in codes(result)
    assert result.confirmation.value == pytest.approx(cycles_at(4), rel=0.02)


def test_too_few_samples_give_no_answer():
    result = run(design(PART | {"method": {"name": "monte_carlo", "samples": 1000}}, "cycles", 1e4, 1e7))
    assert (result.status, result.value, result.converged) == ("undecided", None, False)
    assert "no failure was found" in result.statement


def test_a_jump_is_found_and_flagged():
    fixed = changed(PART, {"growth.c": math.exp(-26), "load.range": math.exp(4.4)})
    result = run(design(fixed, "cycles", 1e4, 1e8))
    assert (result.value, result.confirmation.p_f) == (pytest.approx(cycles_at(0), rel=1e-3), 0)
    assert not result.converged
    assert {"target_in_jump", "nothing_random"} <= codes(result)


def test_a_sweep_of_designs_draws_a_design_chart():
    axes = [{"path": "target.beta", "values": [3, 5]}]
    result = run({"kind": "sweep", "request": design(BY_FORM, "cycles", 1e4, 1e8), "axes": axes})
    assert [point.outputs["value"] for point in result.points] == pytest.approx([cycles_at(3), cycles_at(5)], rel=1e-4)


@pytest.mark.parametrize(
    "margin",
    [lambda x: 8 * (x - 0.37), lambda x: 1 - math.exp(9 * (x - 0.37)), lambda x: 3 * math.tanh(40 * (x - 0.37))],
)
@pytest.mark.parametrize("error", [0.012, 0.05])
def test_the_interval_holds_the_root_95_times_in_100(margin, error):
    random, held = np.random.default_rng(0), []

    def noisy(size):
        return lambda position: Probe(position, margin(position) + size * random.standard_normal(), size)

    for _ in range(400):
        [bracket] = brackets(scan(noisy(3 * error), noisy(error), 5))
        interval = find_crossing(bracket, noisy(3 * error), noisy(error)).interval
        held.append(interval is not None and interval[0] < 0.37 < interval[1])
    assert 0.92 < np.mean(held) < 0.98


def test_the_scan_finds_crossings_that_hide_between_its_points():
    def exact(position):
        return Probe(position, 30 * (position - 0.6) ** 2 - 0.03)

    roots = [find_crossing(bracket, exact, exact).position for bracket in brackets(scan(exact, exact, 5))]
    assert roots == pytest.approx([0.6 - 0.001**0.5, 0.6 + 0.001**0.5], abs=1e-4)


@pytest.mark.parametrize(
    ("request_", "field", "advice"),
    [
        (design(PART, "load.range", 10, 100), "solve.path", "name a parameter"),
        (design(PART, "load.scael", 1, 2), "solve.path", "Did you mean 'scale'"),
        (design(PART, "load.scale", 0, 2), "solve.lower", "above 0"),
        (design(PART, "load.scale", 2, 1), "solve.upper", "above lower"),
        (design(PART, "method.target_cov", 0.01, 0.1), "solve.path", "how p_F is worked out"),
        (design(PART, "cycles", 1, 9, p_f=0.1, beta=2), "target", "either"),
        (design(case("life-center-toughness"), "load.scale", 1, 2), "request.kind", "gives no p_F"),
    ],
)
def test_refuses(request_, field, advice):
    assert advice in refusals(request_)[field]


def test_runs_through_the_service(client):
    result = client.run(design(BY_FORM, "cycles", 1e4, 1e8))
    assert result.value == pytest.approx(cycles_at(4), rel=1e-4)
    assert result.result.sensitivity[0].variable == "growth.c"


def test_solves_under_a_given_schedule_of_inspections():
    times = [4e4, 7e4]
    target = by_quadrature(times, rate=4e-5 * 1.05**2)[0][-1]
    result = run(design(plan(times, rate=4e-5), "load.scale", 0.8, 1.3, p_f=target))
    assert result.converged
    assert result.value == pytest.approx(1.05, abs=np.ptp(result.ci95))
    assert np.ptp(result.ci95) < 0.01


def test_a_schedule_that_is_searched_for_is_refused():
    searched = plan(changes={"risk_limit": {"p_f": 1e-6}})
    assert "Give the schedule" in refusals(design(searched, "load.scale", 0.8, 1.3))["request.schedule"]
