import itertools
import math

import numpy as np
import pytest
from scipy import optimize

from tests.planning.exponential_growth import LIFE, POD, by_quadrature, plan, technique
from tests.support import codes, run

GROWTH = {"scatter": 0.2, "rate": 3.5e-5}
COARSE = (math.log(4.0), 0.8)


def times_of(result):
    return [inspection.cycles for inspection in result.schedule]


def test_each_inspection_waits_until_the_rate_nears_its_limit():
    limit = {"hazard_rate": 1e-7, "per": "flights"}
    result = run(plan(None, {"risk_limit": limit, "load.cycles_per_flight": 10}, **GROWTH))
    rates = 10 * by_quadrature(times_of(result), **GROWTH)[1]
    first = optimize.brentq(lambda end: 10 * by_quadrature([], end=end, **GROWTH)[1][0] - 1e-7, 2e4, LIFE)
    assert (result.goal, result.meets_limit, result.converged) == ("latest", True, True)
    assert len(rates) > 2
    assert rates.max() <= 1e-7
    assert rates[:-1].min() > 0.6e-7
    assert 0.98 * first < result.schedule[0].cycles < first


def test_a_limit_on_the_whole_risk_is_kept_and_nearly_used_up():
    result = run(plan(None, {"risk_limit.p_f": 1e-7, "search.max_inspections": 12}, scatter=0.15, rate=3e-5))
    assert result.meets_limit
    assert 0.6e-7 < by_quadrature(times_of(result), 0.15, 3e-5)[0][-1] <= 1e-7


def test_a_limit_that_holds_anyway_needs_no_inspection():
    result = run(plan(None, {"risk_limit.p_f": 0.3}, **GROWTH))
    assert (result.schedule, result.meets_limit) == ([], True)
    assert result.statement.startswith("The limit needs no inspection.")


@pytest.mark.parametrize(
    "changes",
    [
        {"techniques": [technique(pod=(math.log(100), 0.5))], "search.max_inspections": 4},
        {"search.min_interval": 4e4},
        {"search.max_inspections": 1},
    ],
)
def test_a_limit_that_no_schedule_keeps_is_plainly_stated(changes):
    result = run(plan(None, {"risk_limit.p_f": 1e-7, "method.target_cov": 0.1} | changes, **GROWTH))
    assert result.meets_limit is False
    assert result.statement.startswith("No schedule keeps the limit")
    assert "no_schedule_keeps_limit" in codes(result)
    assert len(result.schedule) <= changes.get("search.max_inspections", 20)
    assert np.all(np.diff([0, *times_of(result)]) >= 0.999 * changes.get("search.min_interval", 0))


def expected_cost(times, names):
    p_f, _, finds = by_quadrature(times, pods=[{"fine": POD, "coarse": COARSE}[name] for name in names], **GROWTH)
    prices = np.array([{"fine": 30, "coarse": 4}[name] for name in names])
    return prices @ (1 - p_f[:-1]) + 10 * finds.sum() + 2e4 * p_f[-1], p_f[-1]


@pytest.mark.parametrize("limit", [None, 1e-4])
def test_no_plan_on_a_grid_is_cheaper_than_the_one_found(limit):
    changes = {
        "techniques": [technique("fine", cost=30), technique("coarse", COARSE, cost=4)],
        "costs": {"failure": 2e4, "find": 10},
        "search.max_inspections": 3,
        "risk_limit": limit and {"p_f": limit},
    }
    result = run(plan(None, changes, **GROWTH))
    cost, p_f = expected_cost(times_of(result), [inspection.technique for inspection in result.schedule])
    grid = [
        expected_cost(list(times), names)
        for count in (1, 2, 3)
        for times in itertools.combinations(np.arange(4.5e4, 9e4, 1e4), count)
        for names in itertools.product(["fine", "coarse"], repeat=count)
    ]
    assert result.goal == "cheapest"
    assert result.cost.total.value == pytest.approx(cost, rel=4 * result.cost.total.cov)
    assert p_f <= (limit or 1)
    assert cost <= 1.02 * min(other for other, risk in grid if risk <= (limit or 1))
    assert [alternative.technique for alternative in result.alternatives] == [None, "fine", "coarse"]
