"""Every load type through kind `reliability`, against probabilities that follow from a plain loop or by counting."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

from tests.loading.sequences.plain import WHEELER, WILLENBORG, levels, matrix, plain_life, plate
from tests.support import changed, codes, run

SCALE = {"dist": "lognormal", "mu": 0, "sigma": 0.1}
TWO_PEAKS = [(150, 0, 1), (90, 0, 9)]
CELLS = {(0, 150): 1, (0, 90): 9}
LOADS = {
    "spectrum": {"levels": levels(*TWO_PEAKS)},
    "history": {"history": {"columns": {"load": [150, 0] + [90, 0] * 9}}},
    "rainflow_matrix": {"matrix": matrix(CELLS)},
    "markov": {"matrix": matrix(CELLS | {(150, 0): 1, (90, 0): 9})},
    "missions": {
        "missions": [{"levels": levels((peak, 0, 1)), "probability": p} for peak, p in ((150, 0.1), (90, 0.9))]
    },
}
BREAKS_ABOVE_380 = {"failure": {"fracture": "toughness"}, "material.toughness": 30, "growth.threshold": 3}


def reliability(load, cycles, retardation=None, **changes):
    fields = {"kind": "reliability", "cycles": cycles, "method": {"name": "auto", "seed": 1}}
    return plate(load, retardation, **changes) | fields | {"outputs": {"curve_decades": 0, "derivatives": "none"}}


def assert_meets(result, expected):
    assert result.converged
    assert result.p_f == pytest.approx(expected, rel=3.5 * result.cov)


def scaled_life(request, scale):
    return plain_life(request, np.multiply(TWO_PEAKS, [scale, scale, 1]))[0]


@pytest.mark.parametrize(
    ("kind", "retardation"),
    [*((kind, None) for kind in LOADS), ("spectrum", WILLENBORG), ("history", WHEELER), ("rainflow_matrix", WHEELER)],
)
def test_a_random_scale_fails_above_the_one_at_which_a_plain_loop_does(kind, retardation):
    request = reliability({"type": kind, **LOADS[kind], "scale": SCALE}, 10_000, retardation)
    request["cycles"] = scaled_life(request, math.exp(0.1 * 3.5))
    result = run(request)
    assert_meets(result, stats.norm.sf(3.5))
    assert result.sensitivity[0].variable == "load.scale"
    assert not result.warnings


def test_a_service_life_may_be_given_in_blocks_flights_or_hours():
    load = {"type": "spectrum", **LOADS["spectrum"], "scale": SCALE, "cycles_per_flight": 40, "cycles_per_hour": 80}
    request = reliability(load, 20_000)
    expected = run(request).p_f
    for unit, value in {"blocks": 2000, "flights": 500, "hours": 250}.items():
        result = run(changed(request, {"cycles": None, "duration": {"value": value, "unit": unit}}))
        assert (result.cycles, result.p_f) == (20_000, expected)


def test_where_retardation_breaks_monotony_auto_is_right_and_line_sampling_is_doubted():
    """A low scale retards too little, and a high one breaks the part. Lower still, the cycles are too small."""
    rows, scale = [(100, 99, 1), (0, -300, 99)], {"dist": "lognormal", "mu": math.log(2), "sigma": 0.3}
    load = {"type": "spectrum", "levels": levels(*rows), "scale": scale, "offset": 100}
    request = reliability(load, 1, {"model": "wheeler", "exponent": 4}, growth__gamma=1, material__toughness=50)
    request = changed(request, {"failure": {"critical_size": 0.0025, "fracture": "toughness"}})

    def life(score):
        factor = 2 * math.exp(0.3 * score)
        return plain_life(request, np.multiply(rows, [factor, factor, 1]) + np.array([100, 100, 0]))[0]

    request["cycles"] = life(-3)
    lowest, breaking = (optimize.brentq(lambda z: life(z) - life(-3), *ends, xtol=1e-3) for ends in ((-7, -4), (2, 4)))
    result = run(request)
    assert_meets(result, stats.norm.cdf(-3) - stats.norm.cdf(lowest) + stats.norm.sf(breaking))
    assert result.failure_modes["fracture"] == pytest.approx(stats.norm.sf(breaking), rel=0.3)
    by_lines = run(changed(request, {"method.name": "line_sampling"}))
    assert not by_lines.converged
    assert "estimates_disagree" in codes(by_lines)


def test_findings_usage_and_random_growth_act_as_under_a_constant_load():
    steady, one_level = (
        {"type": "constant", "range": 90, "ratio": 0},
        {"type": "spectrum", "levels": levels((90, 0, 7))},
    )
    request = reliability(steady, 30_000, material__yield_strength=400) | {
        "inspections": [{"at": 10_000, "outcome": "no_detection", "pod": {"type": "exponential", "mean": 0.002}}],
        "usage": [{"until": 5000, "load": steady | {"scale": 0.8}}],
    }
    request["growth"]["scatter"] = {"type": "process", "sigma": 0.3, "correlation_length": 20_000}
    request["crack"]["size"] = {"dist": "lognormal", "mean": 0.002, "std": 0.0005}
    ordered = {"load": one_level | {"retardation": WHEELER}, "usage.0.load": one_level | {"scale": 0.8}}
    expected, result = run(request), run(changed(request, ordered))
    assert 1e-4 < expected.p_f < 0.5
    assert result.p_f == pytest.approx(expected.p_f, rel=3 * math.hypot(result.cov, expected.cov))


@pytest.mark.parametrize("retardation", [None, WHEELER], ids=["none", "wheeler"])
@pytest.mark.parametrize("switches", [False, True], ids=["independent", "switching"])
def test_a_very_rare_mission_that_breaks_the_part_is_found_beside_another_way_to_fail(switches, retardation):
    chance, calm = 1e-7, {"levels": levels((90, 0, 10))}
    load = {"type": "missions", "missions": [{"levels": levels((900, 0, 10))}, calm], "scale": SCALE}
    if switches:
        load["switching"] = [[0.5, 0.5], [chance, 1 - chance]]
    else:
        load["missions"][0]["probability"], load["missions"][1]["probability"] = chance, 1 - chance
    request = changed(reliability(load, 1, retardation), BREAKS_ABOVE_380)
    request["cycles"] = plain_life(changed(request, {"failure.critical_size": 0.1}), [(90 * math.exp(0.5), 0, 1)])[0]
    assert_meets(run(request), chance * request["cycles"] / 10 + stats.norm.sf(5))


def test_the_one_high_cycle_of_a_long_matrix_comes_within_a_short_service_by_its_share():
    load = {"type": "rainflow_matrix", "matrix": matrix({(0, 900): 1, (0, 30): 499_999}), "scale": SCALE}
    assert_meets(run(changed(reliability(load, 20), BREAKS_ABOVE_380)), 20 / 500_000)
