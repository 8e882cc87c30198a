import itertools
import math

import numpy as np
import pytest

from tests.analyses.reliability.closed_form import life, request
from tests.support import case, codes, run


@pytest.mark.parametrize("name", ["auto", "subset", "monte_carlo"])
def test_the_curve_holds_the_closed_form_in_its_band_far_below_p_f(name):
    curve = run(request(1e-2, {"method": {"name": name, "seed": 1}, "outputs.curve_decades": 5})).curve
    exact = life().cdf([point.cycles for point in curve])
    assert exact[0] < 1e-6
    assert np.mean([point.ci95[0] <= p_f <= point.ci95[1] for point, p_f in zip(curve, exact, strict=True)]) >= 0.7
    for point, p_f in zip(curve, exact, strict=True):
        half_width = math.log(point.ci95[1] / point.ci95[0]) / 2
        assert abs(math.log(point.p_f / p_f)) < 1.75 * half_width < 1.2  # 3.4 standard errors, of a useful band


def test_forms_curve_and_hazard_rate_are_exact_for_a_flat_boundary():
    curve = run(request(0.2, {"method": {"name": "form"}})).curve
    assert [point.p_f for point in curve] == pytest.approx(life().cdf([point.cycles for point in curve]), rel=5e-3)
    for before, point in itertools.pairwise(curve):
        exact = (life().logsf(before.cycles) - life().logsf(point.cycles)) / (point.cycles - before.cycles)
        assert point.hazard_rate == pytest.approx(exact, rel=0.01)


def test_the_curve_is_given_where_it_is_asked_for():
    times = life().ppf([1e-5, 1e-4, 1e-3]).tolist()
    curve = run(request(1e-3, {"outputs.curve_cycles": times})).curve
    assert [point.cycles for point in curve] == times
    assert [point.p_f for point in curve] == pytest.approx([1e-5, 1e-4, 1e-3], rel=0.35)


def test_life_quantiles_reach_into_the_tail_and_beyond_the_service_life():
    probabilities = [1e-8, 1e-3, 0.5, 0.99]
    rows = run(request(1e-4, {"outputs.life_quantiles": probabilities})).life_quantiles
    assert [row.cycles for row in rows] == pytest.approx(life().ppf(probabilities), rel=0.03)
    assert all(row.ci95[0] < row.cycles < row.ci95[1] for row in rows)


def test_a_quantile_beyond_the_share_that_ever_fails_has_no_life():
    """One flaw in 200 is above the threshold. It grows by 1 mm in 20,000 cycles, to 10 mm."""
    flaws = {"dist": "empirical", "values": [0.001, 5], "counts": [199, 1]}
    changes = {"crack.size": flaws, "growth.threshold": 20, "outputs.life_quantiles": [0.001, 0.005, 0.02]}
    within, edge, beyond = run(case("constant-rate", changes | {"method": {"seed": 1}})).life_quantiles
    assert within.cycles == pytest.approx(1e5, rel=1e-3)
    assert edge.ci95 == (pytest.approx(1e5, rel=1e-3), None)
    assert (beyond.cycles, beyond.ci95) == (None, (None, None))


def test_flaws_that_fail_at_once_are_warned_of():
    """Of the flaws that fail in 100,000 cycles, exp(−5) do in the first, and of those in 20,000 cycles exp(−1)."""
    assert "failed_at_start" not in codes(run(case("constant-rate", {"cycles": 1e5})))
    assert "failed_at_start" in codes(run(case("constant-rate", {"cycles": 2e4})))


def test_crack_sizes_are_those_of_the_survivors():
    """The flaw is 2 mm plus an exponential millimetre, and grows by 1 mm in 20,000 cycles."""
    start, end = run(case("constant-rate", {"outputs.crack_size_at": [0, 1e5], "method": {"seed": 1}})).crack_sizes
    assert (start.size.mean, start.size.quantiles["0.5"]) == pytest.approx((3, 2 + math.log(2)), rel=0.01)
    assert end.failed == pytest.approx(math.exp(-3), rel=0.1)
    assert end.size.mean == pytest.approx(8 - 3 / math.expm1(3), rel=0.005)


def under_a_process(cycles, length, **outputs):
    ranges = {"dist": "lognormal", "mean": 80, "std": 8}
    load = {"type": "process", "range": ranges, "ratio": 0, "correlation_length": length}
    outputs = {"derivatives": "none"} | outputs
    return request(0.5, {"load": load, "cycles": cycles, "growth.c": 6e-12, "outputs": outputs})


def test_life_quantiles_far_within_the_service_life_keep_the_scatter_of_a_load_process():
    """Lives are about 3e6 cycles, a thirtieth of the correlation length, so the load is nearly a constant one."""
    result = run(under_a_process(1e12, 1e8, life_quantiles=[0.01], curve_decades=1))
    assert result.life_quantiles[0].cycles == pytest.approx(life({"growth.c.std": 1e-18}).ppf(0.01), rel=0.03)
    assert "coarse_blocks" in codes(result)


def test_a_process_of_one_block_is_still_a_history():
    result = run(
        under_a_process(1, 10, life_quantiles=[0.5], curve_decades=0)
        | {"method": {"name": "monte_carlo", "samples": 100}}
    )
    assert "history_averaged" in codes(result)
