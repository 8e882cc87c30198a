import math

import numpy as np
import pytest

from beachmark_engine.errors import InputError
from tests.loading.sequences.plain import WHEELER, WILLENBORG, levels, model_of, plain_life, plate
from tests.support import changed, codes, refusals, run

MIXED = [(150, 10, 1), (90, 10, 200), (60, -30, 50), (-5, -60, 10)]
LONG_STEPS = [(130, 20, 3000), (70, 5, 40_000), (100, -100, 500)]
LONG_LIFE = [(55, 5, 1), (30, 3, 12), (25, -10, 5)]
MODELS = pytest.mark.parametrize("retardation", [None, WHEELER, WILLENBORG], ids=["none", "wheeler", "willenborg"])


def spectrum(rows, retardation=None, **changes):
    return plate({"type": "spectrum", "levels": levels(*rows)}, retardation, **changes)


def history(signal, retardation=None, **fields):
    return plate({"type": "history", "history": {"columns": {"load": list(signal)}}, **fields}, retardation)


@MODELS
@pytest.mark.parametrize("rows", [MIXED, LONG_STEPS, LONG_LIFE], ids=["mixed", "long steps", "long life"])
def test_a_spectrum_gives_the_life_of_a_plain_loop(rows, retardation):
    request = spectrum(rows, retardation)
    result = run(request)
    assert result.cycles_to_failure == pytest.approx(plain_life(request, rows)[0], rel=2e-5)
    assert result.time_to_failure == {"blocks": pytest.approx(result.cycles_to_failure / np.sum(rows, axis=0)[2])}
    assert not result.warnings


@MODELS
def test_the_growth_curve_is_that_of_a_plain_loop(retardation):
    request = spectrum(MIXED, retardation)
    curve = run(request).curve
    assert len(curve) == 60
    for point in curve[10::12]:
        expected = plain_life(changed(request, {"failure.critical_size": point.size}), MIXED)[0]
        assert point.cycles == pytest.approx(expected, rel=1e-3)


@MODELS
def test_the_part_breaks_at_the_very_peak_that_a_plain_loop_finds(retardation):
    request = spectrum(MIXED, retardation, failure__fracture="toughness", material__toughness=30)
    result, (cycles, size) = run(request), plain_life(request, MIXED)
    assert result.failure_mode == "fracture"
    assert (result.cycles_to_failure, result.final_size) == pytest.approx((cycles, size), rel=1e-4)


@MODELS
def test_cycles_that_pass_the_threshold_later_join_in(retardation):
    request = spectrum(MIXED, retardation, growth__threshold=7.5)
    assert run(request).cycles_to_failure == pytest.approx(plain_life(request, MIXED)[0], rel=2e-4)


@MODELS
@pytest.mark.parametrize(("rows", "threshold"), [(MIXED, 20), ([(-5, -90, 10)], 1)], ids=["threshold", "compression"])
def test_a_crack_that_no_cycle_grows_arrests(rows, threshold, retardation):
    result = run(spectrum(rows, retardation, growth__threshold=threshold))
    assert (result.cycles_to_failure, result.final_size) == (None, pytest.approx(0.002))


@pytest.mark.parametrize("tolerance", [1e-2, 1e-3, 1e-4, 1e-6])
@pytest.mark.parametrize("retardation", [WHEELER, WILLENBORG], ids=["wheeler", "willenborg"])
def test_skipping_blocks_keeps_the_stated_tolerance(retardation, tolerance):
    request = spectrum(LONG_LIFE, retardation | {"tolerance": tolerance}, load__scale=1.5)
    expected = plain_life(request, [(1.5 * peak, 1.5 * trough, count) for peak, trough, count in LONG_LIFE])[0]
    assert run(request).cycles_to_failure == pytest.approx(expected, rel=tolerance)


@MODELS
def test_each_sample_of_a_batch_stops_and_goes_on_where_a_plain_loop_does(retardation):
    request, scales = spectrum(MIXED, retardation), np.linspace(0.7, 1.2, 5)
    model = model_of(request, len(scales), 1e-4, 30_000, {"load.scale": scales})
    state = model.start()
    for until in (130, 7777, 30_000):
        model.advance(state, until)
        expected = [plain_life(request, np.multiply(MIXED, [scale, scale, 1]), until)[1] for scale in scales]
        assert state.sizes[:, 0] - 0.002 == pytest.approx(np.subtract(expected, 0.002), rel=2e-3)


@MODELS
def test_a_history_is_its_rainflow_cycles_in_the_order_of_their_peaks(retardation):
    # ASTM E1049's example, closed by repetition, has the cycles 5/−4, 3/−1, 4/−3 and 1/−2.
    request = history([-2, 1, -3, 5, -1, 3, -4, 4, -2], retardation, scale=12, offset=40)
    rows = [(12 * peak + 40, 12 * trough + 40, 1) for peak, trough in [(1, -2), (5, -4), (3, -1), (4, -3)]]
    # Without retardation a leap integrates the rate, as for a constant load. The loop's rate lags by half a cycle's
    # growth, which sums to ½·ln(last rate/first rate) = 2.3 of the cycles that matter: about one block here.
    lag = 0 if retardation else 4
    assert run(request).cycles_to_failure == pytest.approx(plain_life(request, rows)[0] - lag, rel=2e-5)


@MODELS
def test_a_long_history_of_all_different_cycles_gives_the_life_of_a_plain_loop(retardation):
    peaks = np.random.default_rng(1).weibull(2, 50_000) * 40 + 6
    request = history(np.column_stack([peaks, np.full_like(peaks, 5)]).ravel().tolist(), retardation)
    expected = plain_life(request, [(peak, 5, 1) for peak in peaks])[0]
    assert run(request).cycles_to_failure == pytest.approx(expected, rel=1e-4)


def test_one_level_is_a_constant_load_whichever_columns_give_it():
    expected = run(plate({"type": "constant", "range": 90, "ratio": -0.5})).cycles_to_failure
    for columns in ({"range": [90], "mean": [15]}, {"Range": [90], "Ratio": [-0.5]}, {"max": [60], "min": [-30]}):
        load = {"type": "spectrum", "levels": {"columns": columns | {"count": [7]}}, "cycles_per_hour": 50}
        result = run(plate(load))
        assert result.cycles_to_failure == pytest.approx(expected, rel=2e-5)
        assert result.time_to_failure["hours"] == pytest.approx(expected / 50, rel=2e-5)


def test_other_units_give_the_same_life():
    ksi = 6.894757293168361
    request = spectrum(MIXED, WHEELER, load__offset=10)
    other = {"units.stress": "ksi", "load.offset": 10 / ksi, "material.yield_strength": 400 / ksi}
    other["load.levels"] = levels(*np.divide(MIXED, [ksi, ksi, 1]))
    assert run(changed(request, other)).cycles_to_failure == pytest.approx(run(request).cycles_to_failure, rel=1e-6)


def test_the_gate_leaves_out_small_cycles():
    gated = run(history([0, 100, 60, 70, 0], gate=11))
    assert gated.cycles_to_failure == pytest.approx(run(history([0, 100])).cycles_to_failure)


def test_a_row_that_is_rarer_than_once_a_block_is_warned_of_where_its_peak_matters():
    rows = [(150, 0, 0.01), (90, 0, 100)]
    assert not codes(run(spectrum(rows)))
    assert codes(run(spectrum(rows, failure__fracture="toughness", material__toughness=30))) == {"rare_peak_assumed"}


def test_a_column_that_nothing_reads_is_warned_of():
    columns = {"range": [90], "mean": [15], "count": [7], "amplitude": [30]}
    assert codes(run(plate({"type": "spectrum", "levels": {"columns": columns}}))) == {"unused_column"}


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"range": [90], "count": [1]}, "range and mean"),
        ({"range": [90], "mean": [0]}, "no column 'count'"),
        ({"range": [90, -1], "mean": [0, 0], "count": [1, 1]}, "'range', row 2"),
        ({"range": [90], "ratio": [1], "count": [1]}, "'ratio', row 1"),
        ({"max": [10], "min": [20], "count": [1]}, "'max', row 1"),
        ({"max": [10], "min": [0], "count": [-1]}, "'count', row 1"),
        ({"max": [10], "min": [None], "count": [1]}, "'min', row 1"),
        ({"max": [10], "min": [10], "count": [1]}, "no cycle"),
        ({"max": [], "min": [], "count": []}, "no cycle"),
        ({"max": [], "min": [], "range": [], "mean": [], "count": []}, "no cycle"),
        ({"max": [10], "min": [0], "range": [10], "mean": [9], "count": [1]}, "disagrees"),
    ],
)
def test_a_bad_table_of_levels_is_refused(columns, message):
    with pytest.raises(InputError, match=message) as caught:
        run(plate({"type": "spectrum", "levels": {"columns": columns}}))
    assert caught.value.field == "load.levels"


@pytest.mark.parametrize(
    ("request_", "field"),
    [
        (history([3, 3, 3]), "load.history"),
        (history([]), "load.history"),
        (history([0, 1], gate=2), "load.gate"),
        (changed(history([0, 1]), {"load.history.columns.time": [0, 1]}), "load.column"),
        (spectrum([(150, 0, 0.01), (90, 0, 100)], WHEELER), "load.levels"),
        (spectrum(MIXED, WILLENBORG, growth__gamma=1, growth__threshold=0), "load.retardation.model"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_the_engine(request_, field):
    with pytest.raises(InputError) as caught:
        run(request_)
    assert caught.value.field == field


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"material": None}, "material.yield_strength"),
        ({"growth": {"law": "paris", "c": 1e-11, "m": 3}}, "load.retardation.model"),
        ({"growth": {"law": "paris_two_stage", "c1": 1e-13, "m1": 5, "c2": 1e-11, "m2": 3}}, "load.retardation.model"),
        ({"failure.propagation": True, "growth.threshold": 3}, "load.retardation"),
        ({"load": {"type": "constant", "range": 1, "ratio": 0, "retardation": WHEELER}}, "load.retardation"),
        ({"load.retardation.shutoff_ratio": 1}, "load.retardation.shutoff_ratio"),
    ],
)
def test_retardation_that_cannot_be_honoured_is_refused(changes, field):
    assert field in refusals(changed(spectrum(MIXED, WILLENBORG), changes))


def test_a_surface_crack_under_one_level_grows_as_under_a_constant_load():
    part = {"geometry": {"type": "surface_crack_plate", "thickness": 0.02, "width": 1}, "crack.aspect_ratio": 0.3}
    part["failure.critical_size"] = 0.015
    constant = run(changed(plate({"type": "constant", "range": 90, "ratio": 0.1}), part))
    walked = run(changed(spectrum([(100, 10, 30)], WHEELER), part))
    assert walked.cycles_to_failure == pytest.approx(constant.cycles_to_failure, rel=1e-4)
    assert walked.final_aspect_ratio == pytest.approx(constant.final_aspect_ratio, rel=1e-4)
    assert math.isclose(walked.final_size, 0.015, rel_tol=1e-6)
