"""A crack that grows linearly from a normal flaw at a normal rate has a posterior in closed form."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from beachmark_engine.errors import InputError
from tests.support import case, codes, refusals, run
from validation.paris_fleet import separate_request, through_last_reading

FLAW, RATE = stats.norm(2, 0.3), stats.norm(5e-5, 6e-6)
POD = {"type": "exponential", "mean": 4}


def request(findings, critical_size=10.0, **changes):
    inputs = {
        "crack.size": {"dist": "normal", "mean": FLAW.mean(), "std": FLAW.std()},
        "growth.c": {"dist": "normal", "mean": RATE.mean(), "std": RATE.std()},
        "failure.critical_size": float(critical_size),
        "inspections": findings,
        "method": {"seed": 1},
    }
    return case("constant-rate", inputs | changes)


def measured(times, rate=5.5e-5, std=0.05):
    return [{"at": at, "outcome": "measured", "size": 2.1 + rate * at, "sizing_std": std} for at in times]


def size_given(findings, cycles):
    """By the Kalman update."""
    mean, covariance = np.array([FLAW.mean(), RATE.mean()]), np.diag([FLAW.var(), RATE.var()])
    for finding in findings:
        row = np.array([1, finding["at"]])
        gain = covariance @ row / (row @ covariance @ row + finding["sizing_std"] ** 2)
        mean, covariance = mean + gain * (finding["size"] - row @ mean), covariance - np.outer(gain, row @ covariance)
    row = np.array([1, cycles])
    return stats.norm(row @ mean, math.sqrt(row @ covariance @ row))


def by_quadrature(likelihood, at, critical_size, flaw_probability=1.0):
    """p_F given one finding, whose likelihood is a function of the size then."""
    now, end = size_given([], at), size_given([], 1e5)
    slope = (FLAW.var() + at * 1e5 * RATE.var()) / now.var()
    spread = math.sqrt(end.var() - slope**2 * now.var())

    def failing(size):
        return likelihood(size) * stats.norm.sf(critical_size, end.mean() + slope * (size - now.mean()), spread)

    joint, evidence = (
        integrate.quad(lambda size, f=f: f(size) * now.pdf(size), 0, critical_size, points=[now.mean()])[0]
        for f in (failing, likelihood)
    )
    return flaw_probability * joint / (flaw_probability * evidence + (1 - flaw_probability) * likelihood(0))


def assert_meets(result, p_f):
    assert result.converged
    assert result.p_f == pytest.approx(p_f, rel=3.5 * result.cov)


@pytest.mark.parametrize("findings", [measured([3e4], std=0.3), measured(np.arange(1, 11) * 5e3, std=0.005)])
@pytest.mark.parametrize("p_f", [0.3, 1e-7])
def test_measurements_give_the_kalman_posterior(findings, p_f):
    outputs = {"life_quantiles": [0.5]}
    result = run(request(findings, size_given(findings, 1e5).isf(p_f), outputs=outputs))
    assert_meets(result, p_f)
    now = size_given(findings, findings[-1]["at"])
    assert result.posterior.crack_size.mean == pytest.approx(now.mean(), abs=0.1 * now.std())
    assert result.posterior.crack_size.std == pytest.approx(now.std(), rel=0.06)
    assert result.posterior.inputs["crack.size"].std == pytest.approx(size_given(findings, 0).std(), rel=0.06)
    median = result.life_quantiles[0]
    assert size_given(findings, median.cycles).cdf(size_given(findings, 1e5).isf(p_f)) == pytest.approx(0.5, abs=0.03)
    assert median.remaining_cycles == median.cycles - findings[-1]["at"]
    assert not codes(result) - {"possible_unit_slip"}


@pytest.mark.parametrize("flaw_probability", [1.0, 0.1])
@pytest.mark.parametrize(
    ("finding", "likelihood"),
    [
        ({"outcome": "survived"}, lambda size: 1.0),
        ({"outcome": "no_detection", "pod": POD, "false_call_rate": 0.1}, lambda size: 0.9 * math.exp(-size / 4)),
        ({"outcome": "detected", "pod": POD, "false_call_rate": 0.1}, lambda size: 1 - 0.9 * math.exp(-size / 4)),
    ],
)
def test_findings_without_a_size_meet_quadrature(finding, likelihood, flaw_probability):
    changes = {"crack.probability": flaw_probability, "method": {"seed": 1, "target_cov": 0.02}}
    result = run(request([finding | {"at": 9e4}], 7.5, **changes))
    assert_meets(result, by_quadrature(likelihood, 9e4, 7.5, flaw_probability))


@pytest.mark.parametrize(
    "history",
    [
        (2761133.0, [(778558.0, 4.57), (1508425.0, 4.73), (2453216.0, 5.64)]),
        (3774004.0, [(1087728.0, None), (2424976.0, 6.54), (3705440.0, 7.53)]),
    ],
)
def test_failures_along_a_thin_curved_sheet_are_all_counted(history):
    """p_F is 6e-6 and 5e-8: only a steep law takes so slow a crack to failure."""
    found = [run(separate_request(history), seed=seed).p_f for seed in range(3)]
    assert np.mean(found) == pytest.approx(through_last_reading(history), rel=0.08)


def test_late_failures_among_dormant_survivors_are_found():
    """Cracks that grow at all mostly failed long ago. Kind `fleet` gives 1.36e-11 from samples of its own."""
    missed = {"outcome": "no_detection", "pod": {"type": "lognormal", "mean": 2, "std": 1}}
    findings = [missed | {"at": 6.3e6}, missed | {"at": 1.134e7}, {"at": 1.26e7, "outcome": "survived"}]
    result = run(case("cylinder-constant", {"inspections": findings, "outputs.curve_decades": 0}))
    assert result.p_f == pytest.approx(1.36e-11, rel=0.15)


def test_a_repair_keeps_what_was_learnt_of_the_rate():
    findings = measured([2e4, 4e4])
    growth = size_given(findings, 6e4).mean() - size_given(findings, 0).mean()
    result = run(request([*findings, {"at": 4e4, "outcome": "repaired", "size": 4.0}], 7.8))
    design = np.array([[1, 2e4], [1, 4e4]])
    variance = np.linalg.inv(np.diag([1 / FLAW.var(), 1 / RATE.var()]) + design.T @ design / 0.05**2)[1, 1]
    assert_meets(result, stats.norm.sf(3.8, growth, 6e4 * math.sqrt(variance)))


def test_a_replacement_starts_from_the_prior():
    findings = [*measured([2e4], rate=6e-5), {"at": 2e4, "outcome": "replaced"}]
    assert_meets(run(request(findings, 8.0)), size_given([], 8e4).sf(8.0))


def test_usage_so_far_may_differ_from_the_future_load():
    """With m = 3, 80,000 cycles at half the range count as 10,000."""
    mild = {"type": "constant", "range": 40, "ratio": 0}
    fixed = {"load.range": 80, "method": {"name": "form"}}
    used = run(case("far-tail", fixed | {"cycles": 8e5, "usage": [{"until": 8e4, "load": mild}]}))
    assert used.beta == pytest.approx(run(case("far-tail", fixed | {"cycles": 7.3e5})).beta, abs=1e-3)


def test_findings_far_from_the_model_get_a_warning():
    assert "findings_unlikely" in codes(run(request(measured([2e4, 4e4], rate=9e-5), 12.0)))


def test_findings_that_no_part_would_show_are_refused():
    with pytest.raises(InputError) as caught:
        run(request([{"at": 9e4, "outcome": "survived"}], 1.0))
    assert caught.value.field == "inspections"


@pytest.mark.parametrize(
    "finding",
    [*measured([1e4]), {"at": 1e4, "outcome": "detected", "pod": POD}, {"at": 1e4, "outcome": "repaired", "size": 1}],
)
def test_a_crack_cannot_be_found_where_no_part_has_one(finding):
    assert "crack.probability" in refusals(request([finding], **{"crack.probability": 0}))["inspections.0.outcome"]


@pytest.mark.parametrize("kind", ["reliability", "inspection_plan", "fleet"])
@pytest.mark.parametrize("outcomes", [["no_detection"], ["replaced", "no_detection"]])
def test_an_inspection_before_a_flaws_first_cycle_leaves_the_risk_of_that_cycle(kind, outcomes):
    """The flaw is 2 mm plus an exponential millimetre. Those that the POD misses have a scale of 0.8 mm."""
    at = 100.0 * (len(outcomes) - 1)
    part = case("constant-rate", {"kind": kind, "failure.critical_size": 5, "cycles": None})
    findings = [{"at": at, "outcome": one} | ({"pod": POD} if one == "no_detection" else {}) for one in outcomes]
    single = {"inspections": findings, "cycles": at + 1}
    rest = {
        "reliability": single,
        "inspection_plan": single
        | {"techniques": [{"name": "eye", "pod": POD}], "on_find": {"action": "retire"}, "schedule": []},
        "fleet": {
            "assets": {"columns": {"id": ["a"], "age": [at]}},
            "findings": {"columns": {"asset": ["a"] * len(outcomes), "at": [at] * len(outcomes), "outcome": outcomes}},
            "techniques": {"eye": {"pod": POD}},
            "horizon": {"value": 1, "unit": "cycles"},
        },
    }
    result = run(part | rest[kind])
    assert (result.ranking[0] if kind == "fleet" else result).p_f == pytest.approx(math.exp(-3 / 0.8), rel=0.15)


def test_growth_after_a_late_repair_scatters_as_that_of_a_new_part():
    """The first flaw lies dormant, so it tells nothing of the process, which is stationary."""
    scatter = {"type": "process", "sigma": 0.6, "correlation_length": 5e4}
    changes = {"growth.c": 5e-5, "growth.threshold": 20, "growth.scatter": scatter, "cycles": 5e4, "crack.size": 2}
    changes["outputs"] = {"curve_decades": 0, "derivatives": "none"}
    late = {"crack.size": 0.001, "cycles": 1e7 + 5e4}
    new = run(request([], **changes))
    repaired = run(request([{"at": 1e7, "outcome": "repaired", "size": 2}], **changes | late))
    assert repaired.p_f == pytest.approx(new.p_f, rel=0.25)
    assert "coarse_blocks" not in codes(repaired)


def test_a_load_process_after_a_late_repair_scatters_as_on_a_new_part():
    ranges = {"dist": "lognormal", "mean": 100, "std": 30}
    changes = {
        "load": {"type": "process", "range": ranges, "ratio": 0, "correlation_length": 2e4},
        "growth": {"law": "paris", "c": 1e-12, "m": 3, "threshold": 20},
        "outputs": {"curve_decades": 0, "derivatives": "none"},
    }
    new = run(request([], **changes | {"crack.size": 2, "cycles": 2e4}))
    late = {"crack.size": 1e-4, "cycles": 1e6 + 2e4}
    repaired = run(request([{"at": 1e6, "outcome": "repaired", "size": 2}], **changes | late))
    assert 1e-4 < new.p_f < 0.1
    assert repaired.p_f == pytest.approx(new.p_f, rel=0.25)
    assert "coarse_blocks" not in codes(repaired)


@pytest.mark.parametrize("kind", ["reliability", "fleet"])
def test_a_short_stretch_within_one_block_of_a_load_process_is_warned_of(kind):
    ranges = {"dist": "lognormal", "mean": 100, "std": 10}
    load = {"type": "process", "range": ranges, "ratio": 0, "correlation_length": 100, "block_length": 5e4}
    part = case("constant-rate", {"kind": kind, "load": load, "cycles": None, "method": {"target_cov": 0.2}})
    rest = {
        "reliability": {"inspections": [{"at": 1e5, "outcome": "survived"}], "cycles": 1.1e5},
        "fleet": {"assets": {"columns": {"id": ["a"], "age": [1e5]}}, "horizon": {"value": 1e4, "unit": "cycles"}},
    }
    assert "coarse_blocks" in codes(run(part | rest[kind]))
