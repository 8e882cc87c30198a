"""Fitted objects go into a `reliability` request as they are."""

import numpy as np
import pytest
from scipy import integrate, stats

from tests.calibration.growth_data import UNITS, best, fit, noisy, specimens, table
from tests.calibration.test_growth_laws_fit import CASES, request
from tests.support import changed, run

PART = {
    "kind": "reliability",
    "units": UNITS,
    "geometry": {"type": "constant_factor", "factor": 1},
    "crack": {"size": 2},
    "growth": {"law": "paris", "c": 1e-8, "m": 3},
    "load": {"type": "constant", "range": 110, "ratio": 0.3},
    "failure": {"critical_size": 20},
    "method": {"target_cov": 0.02, "seed": 1},
    "outputs": {"curve_decades": 0, "derivatives": "none"},
}


def life(c=1e-8, m=3.0, size=2.0, load=110.0):
    return (size ** (1 - m / 2) - 20 ** (1 - m / 2)) / ((m / 2 - 1) * c * (load * np.sqrt(np.pi / 1000)) ** m)


def plain(result):
    return result.model_dump(mode="json")


def assert_agrees(result, expected):
    assert result.converged
    assert result.p_f == pytest.approx(expected, rel=3.5 * (result.cov or 0) + 2e-3)


def test_a_law_from_an_uploaded_table_keeps_its_correlation_through_the_service(client):
    columns = specimens(15, 12, 3)["columns"]
    text = "\n".join(",".join(map(str, row)) for row in [columns, *zip(*columns.values(), strict=True)])
    rates = {"dataset": client.datasets.upload(f"{text}\n".encode(), filename="rates.csv").id}
    fitted = client.run({"kind": "growth_fit", "units": UNITS, "rates": rates, "scatter": "none"})
    result = client.run({**PART, "growth": fitted.growth, "correlations": fitted.correlations, "cycles": 2.5e5})

    c, m, rho = fitted.growth.c, fitted.growth.m, fitted.correlations[0].rho
    scores, weights = np.polynomial.hermite_e.hermegauss(40)
    needed = np.log(life(1.0, m.mean + m.std * scores) / 2.5e5)
    failing = stats.norm.sf(needed, c.mu + rho * c.sigma * scores, c.sigma * np.sqrt(1 - rho**2))
    assert_agrees(result, np.average(failing, weights=weights))


@pytest.mark.parametrize("law", CASES)
def test_every_law_has_the_median_life_of_its_median(law):
    asked = request(law)
    found = plain(best(**asked))
    part = {**PART, "material": {"toughness": asked.get("toughness")}}
    if law == "master_curve":
        part["load"] = {**PART["load"], "range": 1}
    alone = {name: part[name] for name in ("units", "geometry", "crack", "load", "failure", "material")}
    median = run({**alone, "kind": "life", "growth": found["median_growth"]}).cycles_to_failure
    result = run({**part, "growth": found["growth"], "correlations": found["correlations"], "cycles": median})
    assert result.p_f == pytest.approx(0.5, abs=0.04)


def test_a_sparse_sample_gives_students_tail():
    logs = np.log(noisy(np.full(8, 110.0), 0.1))
    asked = {"kind": "distribution_fit", "sample": table(value=np.exp(logs)), "families": ["lognormal"]}
    fitted, cycles = plain(run(asked | {"resamples": 19})), life(load=150.0)
    best_fit, predictive = (
        run(changed(PART, {"load.range": fitted[name], "cycles": cycles})) for name in ("distribution", "predictive")
    )
    assert_agrees(best_fit, stats.norm.sf(np.log(150), logs.mean(), logs.std()))
    student = stats.t.sf(np.log(150), 7, logs.mean(), logs.std(ddof=1) * np.sqrt(1 + 1 / 8))
    assert predictive.p_f == pytest.approx(student, rel=0.07)


def test_a_fitted_pod_screens_the_flaws():
    trials = table(size=[0.5, 1, 2, 4], trials=20, hits=[1, 6, 15, 19])
    pod = plain(run({"kind": "distribution_fit", "detections": trials, "pod_families": ["lognormal"]}))["pod"]
    crack = {"size": {"dist": "exponential", "mean": 1}, "screening": pod}

    def missed(size):
        return np.exp(-size) * stats.norm.sf(np.log(size), pod["mu"], pod["sigma"])

    expected = integrate.quad(missed, 3, 40)[0] / integrate.quad(missed, 0, 40)[0]
    assert_agrees(run(changed(PART, {"crack": crack, "cycles": life(size=3.0)})), expected)


def test_the_model_error_is_a_factor_on_the_rate():
    checks = table(predicted=np.full(30, 1e-6), measured=noisy(np.full(30, 1.2e-6), 0.3))
    factor = plain(fit(validation={"table": checks}))["model_error"]["factor"]
    result = run(changed(PART, {"growth.factor": factor, "cycles": life() / 3}))
    assert_agrees(result, stats.norm.sf(np.log(3), factor["mu"], factor["sigma"]))
