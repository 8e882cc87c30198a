"""Initiation and growth in one `reliability` request, against quadrature of their closed forms."""

import numpy as np
import pytest
from scipy import stats

from tests.initiation.fields import FIELD, LOCATION, SCALE, SHAPE, B, C, mesh, notch
from tests.support import changed, codes, refusals, run

PART = {
    "kind": "reliability",
    "units": {"length": "mm", "stress": "MPa", "sif": "MPa*sqrt(m)", "rate": "m/cycle"},
    "geometry": {"type": "constant_factor", "factor": 1},
    "initiation": {"field": FIELD, "equivalent_size": {"value": 30, "unit": "mm^2"}, "parameter_per_load": 3},
    "crack": {"size": 0.5},
    "growth": {"law": "paris", "c": {"dist": "lognormal", "mu": np.log(2e-11), "sigma": 0.3}, "m": 3},
    "load": {"type": "constant", "range": {"dist": "lognormal", "mu": np.log(110), "sigma": 0.08}, "ratio": 0},
    "failure": {"critical_size": 10},
    "cycles": 4e5,
    "method": {"target_cov": 0.02, "seed": 1},
    "outputs": {"curve_decades": 0, "derivatives": "none"},
}
SCORES = np.linspace(-8, 8, 321)
WEIGHTS = stats.norm.pdf(SCORES) / stats.norm.pdf(SCORES).sum()
COEFFICIENTS = 2e-11 * np.exp(0.3 * SCORES)[:, None]


def initiated(cycles, loads, sizes=(30,), factors=(3,)):
    ages = np.maximum(np.log(np.maximum(cycles, 1)) - B, 0)
    normalised = (ages * np.maximum(np.log(factor * loads) - C, 0) for factor in factors)
    hazards = (
        size / 100 * (np.maximum(v - LOCATION, 0) / SCALE) ** SHAPE for size, v in zip(sizes, normalised, strict=True)
    )
    return -np.expm1(-sum(hazards))


def growing(loads, size=10):
    """The cycles from 0.5 mm to this size, for each coefficient and load."""
    return 2 * (0.5e-3**-0.5 - (size * 1e-3) ** -0.5) / (COEFFICIENTS * (loads * np.sqrt(np.pi)) ** 3)


def grown(cycles, size=10, median=110, **elements):
    """The probability that the crack has this size by then."""
    loads = median * np.exp(0.08 * SCORES)
    return WEIGHTS @ initiated(cycles - growing(loads, size), loads, **elements) @ WEIGHTS


def assert_agrees(result, expected):
    assert result.converged
    assert result.p_f == pytest.approx(expected, rel=3.5 * result.cov, abs=0)


@pytest.mark.parametrize("method", ["auto", "monte_carlo", "subset", "importance_sampling", "line_sampling"])
def test_total_life_is_initiation_and_then_growth(method):
    result = run(changed(PART, {"method.name": method}))
    assert_agrees(result, grown(4e5))
    assert {row.variable for row in result.sensitivity if row.alpha > 0} == {
        "load.range",
        "growth.c",
        "initiation.cycles",
    }


def test_the_curve_the_quantiles_and_the_crack_sizes_count_from_new():
    outputs = {"curve_cycles": [3e5, 1e6], "life_quantiles": [1e-4, 0.5], "crack_size_at": [1e6]}
    result = run(changed(PART, {"cycles": 1e6, "outputs": outputs}))
    for point in result.curve:
        assert point.p_f == pytest.approx(grown(point.cycles), abs=0.85 * (point.ci95[1] - point.ci95[0]))
    assert [grown(row.cycles) for row in result.life_quantiles] == pytest.approx([1e-4, 0.5], rel=0.2)
    assert result.crack_sizes[0].size.quantiles["0.5"] == 0
    assert {row.parameter for row in result.derivatives} >= {"load.range.mu", "growth.c.sigma"}


@pytest.mark.parametrize("method", ["auto", "subset", "line_sampling"])
def test_a_rare_failure_is_found_where_the_typical_part_never_cracks(method):
    chosen = {"name": method, "target_cov": 0.15 if method == "subset" else 0.05, "seed": 1}
    result = run(changed(PART, {"load.range.mu": np.log(55), "cycles": 2e6, "method": chosen}))
    assert "below_endurance_limit" in codes(result)
    assert_agrees(result, grown(2e6, median=55))


def test_a_mesh_supplies_the_cycles_too():
    sizes, stresses = notch(40)
    result = run(changed(PART, {"initiation": {"field": FIELD, "mesh": mesh(sizes, stresses)}}))
    assert_agrees(result, grown(4e5, sizes=sizes, factors=stresses / 100))


def test_a_crack_that_is_critical_at_once_fails_only_when_it_has_started():
    ending = {"failure": {"fracture": "toughness"}, "material": {"toughness": 2}}
    assert_agrees(run(changed(PART, ending)), grown(4e5, size=0.5))


def test_finding_nothing_rules_out_the_cracks_that_started_early():
    pod = {"type": "table", "sizes": [0.1, 0.2], "probabilities": [0, 1]}
    result = run(changed(PART, {"cycles": 1e6, "inspections": [{"at": 5e5, "outcome": "no_detection", "pod": pod}]}))
    loads = 110 * np.exp(0.08 * SCORES)
    later = np.maximum(initiated(1e6 - growing(loads), loads) - initiated(5e5, loads), 0)
    assert_agrees(result, WEIGHTS @ later @ WEIGHTS / (1 - initiated(5e5, loads) @ WEIGHTS))


def test_a_replacement_must_crack_anew():
    replaced = {"load.range": 110, "cycles": 1.1e6, "inspections": [{"at": 5e5, "outcome": "replaced"}]}
    assert_agrees(run(changed(PART, replaced)), initiated(6e5 - growing(110)[:, 0], 110) @ WEIGHTS)


def test_a_load_that_varies_is_refused():
    assert "load.type" in refusals(changed(PART, {"load.type": "process", "load.correlation_length": 0}))
