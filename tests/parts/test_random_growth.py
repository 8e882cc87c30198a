import math

import numpy as np
import pytest
from scipy import signal

from beachmark.schemas.part import CrackedPart
from beachmark_engine.context import Context
from beachmark_engine.parts.assembly import build_model
from beachmark_engine.parts.inputs import read_inputs
from beachmark_engine.values import Study, Values
from tests.support import changed, refusals, run

PART = {
    "units": {"length": "mm", "stress": "MPa", "sif": "MPa*sqrt(mm)", "rate": "mm/cycle"},
    "geometry": {"type": "constant_factor", "factor": 1.0},
    "crack": {"size": 1.0},
    "growth": {"law": "paris", "c": 1e-8, "m": 2.0},
    "load": {"type": "constant", "range": 100.0, "ratio": 0.0},
    "failure": {"critical_size": 16.0},
}
PACE = 1e-8 * 100**2 * math.pi
LIFE = math.log(16) / PACE
LIFE_REQUEST = {"kind": "life", **PART}


def grown(scatter, count, until=1e30, horizon=LIFE):
    part = CrackedPart.model_validate(changed(PART, {"growth.scatter": scatter}))
    study = Study(part.units, Context(), horizon)
    fixed = read_inputs(part, study)[0]
    build_model(part, Values(study, 1, fixed), 1e-4)
    scores = np.random.default_rng(1).standard_normal((count, study.latent["growth.scatter"]))
    model = build_model(part, Values(study, count, fixed, {"growth.scatter": scores}), 1e-4)
    return model.advance(model.start(), until), scores, study.context


def test_one_variable_divides_the_life():
    state, scores, _ = grown({"type": "variable", "sigma": 0.3}, 100)
    assert state.life == pytest.approx(LIFE / np.exp(0.3 * scores[:, 0]), rel=1e-4)


@pytest.mark.parametrize("length", [0, 3, 60, 1000, 1e9])
def test_a_process_grows_a_crack_as_single_cycles_do(length):
    cycles, sigma, correlation = 1000, 0.6, math.exp(-1 / length) if length else 0.0
    noise = np.random.default_rng(2).standard_normal((6000, cycles))
    noise[:, 1:] *= math.sqrt(1 - correlation**2)
    summed = np.exp(sigma * signal.lfilter([1], [1, -correlation], noise)).sum(axis=1)
    state, _, _ = grown({"type": "process", "sigma": sigma, "correlation_length": length}, 6000, cycles, cycles)
    ours, levels = np.log(state.sizes[:, 0] * 1e3) / PACE, [0.05, 0.5, 0.95]
    assert np.log(ours).std() == pytest.approx(np.log(summed).std(), rel=0.05)
    assert np.log(np.quantile(ours, levels)) == pytest.approx(
        np.log(np.quantile(summed, levels)), abs=0.12 * np.log(summed).std()
    )


@pytest.mark.parametrize("length", [20.0, 200.0, 1e9])
def test_a_field_gives_the_moments_of_life_that_its_covariance_implies(length):
    knots, sigmas = [150.0, 750.0], [0.5, 0.2]
    scatter = {"type": "field", "delta_k": knots, "sigma": sigmas, "correlation_length": length}
    state, _, context = grown(scatter, 10_000)
    delta_k = 100 * np.sqrt(np.pi * 16 ** ((np.arange(800) + 0.5) / 800))
    sigma = np.interp(delta_k, knots, sigmas)
    shares = LIFE / 800 * np.exp(sigma**2 / 2)
    covariance = np.expm1(np.outer(sigma, sigma) * np.exp(-np.abs(delta_k[:, None] - delta_k) / length))
    assert state.life.mean() == pytest.approx(shares.sum(), rel=0.012)
    assert state.life.std() == pytest.approx(math.sqrt(shares @ covariance @ shares), rel=0.035)
    assert not context.warnings


def test_too_few_terms_and_too_few_nodes_are_flagged():
    scatter = {"type": "field", "delta_k": [150, 750], "sigma": 0.3, "correlation_length": 1.0, "terms": 3}
    _, scores, context = grown(scatter, 1)
    assert scores.shape[1] == 3
    assert {warning.code for warning in context.warnings} == {"scatter_truncated", "scatter_unresolved"}


def test_a_life_request_refuses_scatter():
    assert "growth.scatter" in refusals(changed(LIFE_REQUEST, {"growth.scatter": {"type": "variable", "sigma": 0.1}}))


FLAW = {"crack.size": None, "crack.equivalent_flaw": {"fatigue_limit": 80.0, "geometry_factor": 1.0}}


def test_the_equivalent_flaw_follows_shantz_22():
    result = run(changed(LIFE_REQUEST, {**FLAW, "growth.threshold": 100.0}))
    assert result.cycles_to_failure == pytest.approx(math.log(16 / ((100 / 80) ** 2 / math.pi)) / PACE, rel=1e-6)


@pytest.mark.parametrize(
    "growth",
    [
        {"law": "walker", "gamma": 0.5},
        {
            "law": "nasgro",
            "p": 0.2,
            "q": 0,
            "c_th": 1.5,
            "closure": {"type": "mcclung", "constraint": 2, "flow_stress": 300},
        },
    ],
)
def test_the_equivalent_flaw_starts_to_grow_at_the_fatigue_limit_whatever_the_ratio(growth):
    law = {"c": 1e-8, "m": 2.0, "threshold": 100.0, **growth}
    request = changed(LIFE_REQUEST, {**FLAW, "crack.equivalent_flaw.ratio": 0.4, "load.ratio": 0.4, "growth": law})
    assert run(changed(request, {"load.range": 79.9})).cycles_to_failure is None
    assert run(changed(request, {"load.range": 80.1})).cycles_to_failure > 0


def test_the_equivalent_flaw_shares_each_draw_of_the_threshold():
    part = CrackedPart.model_validate(changed(PART, {**FLAW, "growth.threshold": 100.0}))
    study, thresholds = Study(part.units, Context()), np.linspace(2, 6, 70)
    values = Values(study, 70, {**read_inputs(part, study)[0], "growth.threshold": thresholds})
    assert build_model(part, values, 1e-4).start().sizes[:, 0] == pytest.approx((thresholds / 80) ** 2 / math.pi)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        (FLAW, "crack.equivalent_flaw"),
        ({**FLAW, "crack.size": 1.0, "growth.threshold": 100.0}, "crack.equivalent_flaw"),
        ({"crack.size": None}, "crack.size"),
    ],
)
def test_a_flaw_needs_one_size_and_an_equivalent_one_a_threshold(changes, field):
    assert field in refusals(changed(LIFE_REQUEST, changes))
