import math

import numpy as np
import pytest
from scipy import integrate, special, stats

from beachmark_engine.errors import InputError
from tests.planning.exponential_growth import (
    CRITICAL,
    FLAW,
    LIFE,
    POD,
    RATE,
    REPAIR,
    by_quadrature,
    lognormal,
    normal_nodes,
    plan,
    technique,
)
from tests.support import CASES, case, changed, codes, refusals, run
from validation import paris_fleet

TIMES = [4e4, 6e4, 8e4]


def agrees(figure, reference, reference_error=0.0):
    """Within four standard errors."""
    return abs(figure.value - reference) <= 4 * math.hypot(figure.value * figure.cov, reference_error)


@pytest.mark.parametrize(("scatter", "rate"), [(0.0, RATE), (0.15, 2e-5), (0.3, 4e-5)])
def test_risk_rates_and_finds_follow_the_renewal_equations(scatter, rate):
    result = run(plan(TIMES, {"method.target_cov": 0.03}, scatter=scatter, rate=rate))
    p_f, rates, finds = by_quadrature(TIMES, scatter, rate)
    assert result.converged
    assert result.cov <= 0.03
    assert result.p_f == pytest.approx(p_f[-1], rel=4 * result.cov)
    assert agrees(result.p_f_uninspected, by_quadrature([], scatter, rate)[0][0])
    for inspection, risk, hazard, find in zip(result.schedule, p_f, rates, finds, strict=False):
        assert agrees(inspection.p_find, find)
        if risk > 1e-6 * p_f[-1]:
            assert agrees(inspection.p_f, risk)
            assert agrees(inspection.hazard_rate, hazard)
    assert agrees(result.peak_hazard_rate, rates.max())
    assert [point.p_f for point in result.curve] == sorted(point.p_f for point in result.curve)
    assert result.curve[-1].cycles == LIFE


def test_a_risk_that_comes_from_repairs_alone_is_found():
    result = run(plan([1e4], {"crack.size": 1.0, "growth.c": 2e-5 / (math.pi * 1e4)}))
    found = special.ndtr((0.2 - POD[0]) / POD[1])
    reference = found * special.ndtr(-(math.log(CRITICAL) - 1.8 - REPAIR[0]) / REPAIR[1])
    assert reference < 1e-14
    assert result.converged
    assert result.p_f == pytest.approx(reference, rel=4 * result.cov)


def test_error_bars_hold_over_seeds():
    reference = by_quadrature(TIMES, 0.15, 2e-5)[0][-1]
    results = [run(plan(TIMES, {"method.target_cov": 0.15}, scatter=0.15, rate=2e-5), seed=seed) for seed in range(12)]
    scores = [(result.p_f / reference - 1) / result.cov for result in results]
    assert reference < 1e-7
    assert 0.5 < math.sqrt(np.mean(np.square(scores))) < 1.6


def brute_force(action, blocks=False, count=300_000):
    """Every part one by one, with each detection drawn. 70% have a flaw, and 5% of inspections call falsely."""
    random = np.random.default_rng(5)

    def flaws(parameters, probability):
        return np.where(random.random(count) < probability, random.normal(*parameters, count), -np.inf)

    def rates():
        return 5e-5 * np.exp(0.3 * random.standard_normal(count))

    log_size, rate, score = flaws(FLAW, 0.7), rates(), random.standard_normal(count)
    serving, failed, cost, finds = np.ones(count, dtype=bool), np.zeros(count, dtype=bool), np.zeros(count), []
    for cycles in np.arange(1, 11) * 1e4:
        log_size = log_size + rate * 1e4 * (np.exp(0.3 * score) ** 2 if blocks else 1)
        score = math.exp(-0.5) * score + math.sqrt(1 - math.exp(-1)) * random.standard_normal(count)
        breaks = serving & (log_size >= math.log(CRITICAL))
        failed, serving = failed | breaks, serving & ~breaks
        cost += 500 * breaks * 1.05 ** -(cycles / 1e4 - 0.5)
        if cycles in TIMES:
            found = serving & (random.random(count) < special.ndtr((log_size - POD[0]) / POD[1]))
            called = found | serving & (random.random(count) < 0.05)
            cost += (serving + 10 * called) * 1.05 ** -(cycles / 1e4)
            finds.append((found.mean(), called.mean()))
            log_size = np.where(called, flaws(REPAIR, 1) if action == "repair" else flaws(FLAW, 0.7), log_size)
            rate = np.where(called, rates(), rate) if action == "replace" else rate
            serving &= ~called if action == "retire" else True
    return failed.mean(), finds, cost.mean(), cost.std() / math.sqrt(count)


@pytest.mark.parametrize(("action", "blocks"), [("repair", 0), ("replace", 0), ("retire", 0), ("repair", 1)])
def test_each_action_on_a_find_agrees_with_brute_force(action, blocks):
    changes = {
        "crack.probability": 0.7,
        "techniques": [technique(false_call_rate=0.05, cost=1)],
        "costs": {"failure": 500, "find": 10, "discount_rate": 0.05},
        "cycles_per_year": 1e4,
        "method.target_cov": 0.1 if blocks else 0.03,
    }
    if action != "repair":
        changes["on_find"] = {"action": action}
    if blocks:
        history = {"type": "process", "range": lognormal((math.log(100), 0.3)), "ratio": 0, "correlation_length": 2e4}
        changes["load"] = history | {"discretization": "midpoint"}
    result = run(plan(TIMES, changes, scatter=0.3, rate=5e-5))
    p_f, finds, cost, cost_error = brute_force(action, blocks)
    assert result.converged
    assert abs(result.p_f - p_f) < 4 * math.hypot(result.p_f * result.cov, math.sqrt(p_f / 3e5))
    for inspection, (found, called) in zip(result.schedule, finds, strict=True):
        assert agrees(inspection.p_find, found, 1e-3)
        assert agrees(inspection.p_indication, called, 1e-3)
    assert agrees(result.cost.total, cost, cost_error)
    assert result.cost.inspections + result.cost.finds + result.cost.failure == pytest.approx(result.cost.total.value)


@pytest.mark.parametrize("name", ["inspected-nothing-found", "inspected-crack-measured"])
def test_a_plan_without_inspections_gives_the_reference_risk_after_findings(name):
    changes = {"kind": "inspection_plan", "techniques": [technique()], "on_find": {"action": "retire"}, "schedule": []}
    result = run(case(name, changes))
    assert result.converged
    assert result.p_f == pytest.approx(CASES[name]["expected"]["p_f"], rel=4 * result.cov + 0.01)
    assert result.curve[0].cycles > result.start_cycles > 0


def test_nothing_found_makes_a_flaw_less_likely():
    finding = {"at": 6e4, "outcome": "no_detection", "pod": technique()["pod"]}
    changes = {"inspections": [finding], "crack.probability": 0.5, "on_find": {"action": "retire"}}
    result = run(plan([8e4], changes, rate=4e-5))
    scores, weights = normal_nodes(40_001)
    log_sizes = FLAW[0] + FLAW[1] * scores

    def unseen(cycles):
        grown = log_sizes + 4e-5 * cycles
        return special.ndtr(-(grown - POD[0]) / POD[1]) * (grown < math.log(CRITICAL))

    by_then, by_end = (log_sizes + 4e-5 * cycles >= math.log(CRITICAL) for cycles in (8e4, LIFE))
    reference = weights @ (unseen(6e4) * (by_then + by_end * unseen(8e4))) / (weights @ unseen(6e4) + 1)
    assert result.p_f == pytest.approx(reference, rel=4 * result.cov)


def test_findings_that_the_model_cannot_explain_are_warned_of():
    finding = {"at": 1e4, "outcome": "measured", "size": 3.0, "sizing_std": 0.05}
    assert "findings_unlikely" in codes(run(plan([5e4], {"inspections": [finding], "method.target_cov": 0.2})))


MASTER = {"law": "master_curve", "table": {"columns": {"cycles": [0, 4000, 8000], "size": [1, 3, 11]}}}


def flights(peak, changes=None):
    load = {"type": "flight_peaks", "peak": peak, "cycles_per_flight": 2}
    fields = {
        "growth": MASTER,
        "load": load,
        "crack.size": 1.0,
        "material.toughness": 40,
        "failure.fracture": "toughness",
    }
    return plan([6000], fields | {"cycles": 8000, "on_find": {"action": "retire"}} | (changes or {}))


def strength(cycles):
    return 40 / math.sqrt(math.pi * np.interp(cycles, [0, 4000, 8000], [1, 3, 11]) / 1e3)


def test_the_single_flight_risk_is_the_chance_that_its_peak_exceeds_the_strength():
    result = run(flights({"dist": "gumbel", "loc": 100, "scale": 8}, {"method.target_cov": 0.02}))
    peaks, (inspection,) = stats.gumbel_r(100, 8), result.schedule
    summed = integrate.quad(lambda cycles: -peaks.logcdf(strength(cycles)) / 2, 0, 6000, points=[4000], epsabs=0)[0]
    assert agrees(inspection.p_f, summed)
    assert inspection.hazard_per["flights"] == pytest.approx(
        peaks.sf(strength(6000)), rel=4 * inspection.hazard_rate.cov
    )
    assert inspection.time == {"flights": 3000}
    assert "possible_unit_slip" not in codes(result)


def test_counted_peaks_break_the_part_as_often_as_they_occur():
    peak = {"dist": "empirical", "values": [100, strength(5000)], "counts": [1e6 - 1, 1]}
    assert agrees(run(flights(peak)).schedule[0].p_f, 1e-6 * 1000 / 2)


def test_times_may_come_in_any_unit():
    schedule = [{"at": {"value": 400, "unit": "hours"}}, {"at": {"value": 6, "unit": "years"}}, {"at": 8e4}]
    changes = {"load.cycles_per_hour": 100, "cycles_per_year": 1e4, "method.target_cov": 0.2}
    in_units = changes | {"schedule": schedule, "cycles": None, "duration": {"value": 10, "unit": "years"}}
    result = run(plan(None, in_units))
    assert result == run(plan(TIMES, changes))
    assert result.peak_hazard_per["years"] == pytest.approx(1e4 * result.peak_hazard_rate.value, rel=1e-4)


def test_a_given_schedule_is_judged_against_the_limit():
    reference = float(by_quadrature([5e4])[0][-1])
    kept, broken = (run(plan([5e4], {"risk_limit.p_f": factor * reference})) for factor in (2, 0.5))
    assert (kept.meets_limit, broken.meets_limit) == (True, False)
    assert "limit_not_kept" in codes(broken) - codes(kept)
    assert "breaks the limit" in broken.statement


def test_with_nothing_random_but_detection_the_answer_is_exact():
    changes = {"crack.size": 1.0, "on_find.size": 0.1, "growth.c": 4e-5 / (math.pi * 1e4)}
    result = run(plan([2e4], changes))
    assert result.converged
    assert result.p_f == pytest.approx(special.ndtr(-0.8 / POD[1]), rel=1e-3)
    safe = run(plan([2e4], changes | {"crack.size": 0.1}))
    assert (safe.p_f, safe.converged, safe.p_f_is_upper_bound) == (0, True, False)


def test_where_no_sample_fails_the_answer_is_a_bound():
    result = run(plan([5e4], {"crack.size": {"dist": "uniform", "lower": 0.1, "upper": 0.2}, "on_find.size": 0.1}))
    assert (result.p_f_is_upper_bound, result.converged) == (True, False)
    assert result.p_f < 1e-12
    assert "no_failure_found" in codes(result)


@pytest.mark.parametrize(("changes", "context"), [({"method.max_evaluations": 3000}, {}), ({}, {"deadline": 0.0})])
def test_stopping_early_is_reported(changes, context):
    result = run(plan(TIMES, {"method.target_cov": 0.005} | changes, scatter=0.3, rate=4e-5), **context)
    assert not result.converged
    assert codes(result) & {"not_converged", "no_failure_found"}
    assert result.evaluations < 10_000


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"schedule": [{"at": 5e4}, {"at": 4e4}]}, "schedule.1.at"),
        ({"schedule": [{"at": 2e5}]}, "schedule.0.at"),
        ({"schedule": [{"at": 5e4, "technique": "other"}]}, "schedule.0.technique"),
        ({"inspections": [{"at": 5e4, "outcome": "survived"}]}, "schedule.0.at"),
        ({"schedule": None}, "schedule"),
        ({"search": {}}, "search"),
        ({"risk_limit": {"hazard_rate": 1e-7}}, "risk_limit.per"),
        ({"costs": {"failure": 1}}, "techniques.0.cost"),
        ({"techniques": [technique(pod_over="area")]}, "techniques.0.pod_over"),
        ({"on_find": {"action": "repair"}}, "on_find.size"),
        ({"on_find": {"action": "weld"}}, "on_find.action"),
        (
            {"correlations": [{"between": ["crack.size", "on_find.size"], "rho": 0.5, "space": "normal"}]},
            "correlations.0",
        ),
        ({"load": {"type": "flight_peaks", "peak": lognormal(POD), "range": 100}}, "failure.fracture"),
    ],
)
def test_a_request_that_cannot_work_is_refused(changes, field):
    assert list(refusals(plan([4e4], changes))) == [field]


def test_a_unit_that_nothing_defines_is_refused():
    with pytest.raises(InputError, match=r"schedule\.0\.at\.unit.*cycles_per_year"):
        run(plan([{"value": 2, "unit": "years"}]))


@pytest.mark.parametrize("kind", ["reliability", "inspection_plan"])
def test_a_time_in_hours_is_refused_where_past_hours_had_other_cycles(kind):
    past = {"type": "constant", "range": 100, "ratio": 0, "cycles_per_hour": 10}
    changes = {"cycles": None, "duration": {"value": 5000, "unit": "hours"}, "load.cycles_per_hour": 10}
    changes["usage"] = [{"until": 1e4, "load": past}]
    request = plan([], changes) if kind == "inspection_plan" else case("constant-rate", changes)
    assert run(request).cycles == 5e4
    with pytest.raises(InputError, match="Give this time in cycles") as caught:
        run(changed(request, {"usage.0.load.cycles_per_hour": 2}))
    assert caught.value.field == "duration.unit"


def test_failures_that_measurements_leave_on_a_thin_sheet_are_all_counted():
    history = (3387217.0, [(1048389.0, None), (2237414.0, 7.53), (3060390.0, 7.15)])
    uninspected = {
        "schedule": [],
        "techniques": [{"name": "eddy", "pod": paris_fleet.POD}],
        "on_find": {"action": "retire"},
    }
    request = changed(paris_fleet.separate_request(history), {"kind": "inspection_plan", "outputs": None} | uninspected)
    found = [run(request, seed=seed).p_f for seed in range(3)]
    assert sum(found) / 3 == pytest.approx(paris_fleet.through_last_reading(history), rel=0.1)
