import csv
import io
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal as filters
from scipy import stats

from beachmark.schemas.kinds import parse_result
from beachmark_engine.errors import InputError
from tests.support import case, codes, refusals, run

ASTM_EXAMPLE = [-2, 1, -3, 5, -1, 3, -4, 4, -2]


def analyse(signal, time=None, artifacts=None, **options):
    columns = {"load": np.asarray(signal)} | ({} if time is None else {"time": np.asarray(time, dtype=float)})
    request = {"kind": "load_analysis", "table": {"dataset": "record"}} | options
    return run(request, datasets={"record": columns}, artifacts={} if artifacts is None else artifacts)


def fault(*arguments, **options):
    with pytest.raises(InputError) as caught:
        analyse(*arguments, **options)
    return str(caught.value)


def with_ranges(ranges, ratio=0.0):
    peaks = np.asarray(ranges) / (1 - ratio)
    return np.append(np.column_stack([ratio * peaks, peaks]), ratio * peaks[-1])


def correlated_scores(length, cycles, seed):
    random, step = np.random.default_rng(seed), np.exp(-1 / length) if length else 0.0
    fresh = random.standard_normal(cycles) * np.append(1, np.full(cycles - 1, np.sqrt(1 - step**2)))
    return filters.lfilter([1], [1, -step], fresh)


def cells(matrix):
    counts = np.array(matrix.counts)
    return {(matrix.levels[i], matrix.levels[j]): counts[i, j] for i, j in np.argwhere(counts)}


def test_summarises_the_example_of_the_standard():
    result = analyse(ASTM_EXAMPLE, levels=10)
    assert (result.full_cycles, result.half_cycles, result.turning_point_count) == (1, 6, 9)
    assert (result.exceedance.ranges, result.exceedance.cycles) == ([9, 8, 6, 4, 3], [0.5, 1.5, 2, 3.5, 4])
    [equivalent] = result.equivalent_ranges
    assert (equivalent.damage_sum, equivalent.range) == pytest.approx((1094, (1094 / 4) ** (1 / 3)))
    halves = dict.fromkeys([(-2, 1), (1, -3), (-3, 5), (5, -4), (-4, 4), (4, -2)], 0.5)
    assert cells(result.from_to) == halves | {(-1, 3): 1}
    assert cells(result.markov) == dict.fromkeys(pairwise(ASTM_EXAMPLE), 1)
    assert [(cycle.start_row, cycle.end_row) for cycle in result.cycles if cycle.count == 1] == [(5, 6)]


def test_the_range_mean_matrix_is_the_histogram_of_the_cycles():
    result = analyse(np.random.default_rng(1).standard_normal(900), levels=12, scale=-2, offset=30)
    ranges, means, counts = np.array([(cycle.range, cycle.mean, cycle.count) for cycle in result.cycles]).T
    edges = [result.range_mean.range_edges, result.range_mean.mean_edges]
    assert result.range_mean.counts == np.histogram2d(ranges, means, edges, weights=counts)[0].tolist()


def test_markov_probabilities_are_given_for_each_direction():
    markov = analyse([1, 2, 0, 1, 0, 2, 1, 3, 1, 2], levels=4).markov
    assert markov.probabilities[1] == pytest.approx([1, 0, 2 / 3, 1 / 3])


def test_the_gate_is_in_scaled_units_and_the_equivalent_range_refers_to_the_given_cycles():
    result = analyse(ASTM_EXAMPLE, scale=10, gate=45, residue="repeat", exponents=[2], equivalent_cycles=13)
    assert (result.exceedance.ranges, result.equivalent_ranges[0].range) == ([90, 70], pytest.approx(1000**0.5))


@pytest.mark.parametrize(
    ("signal", "half", "repeated", "largest"),
    [
        ([3.0], 0, 0, 0),
        ([3.0, 3, 3], 0, 0, 0),
        ([1.0, 2, 3, 4], 0.5, 1, 3),
        ([5.0, 1], 0.5, 1, 4),
        ([0.0, 0, 2, 2, 2, 0, 0], 1, 1, 2),
        ([2**62, 2**62 + 3, 2**62 + 1, 2**62 + 2, 2**62], 2, 2, 3),
        ([-(2**63), 2**63 - 1], 0.5, 1, 2.0**64),
    ],
)
def test_degenerate_signals_are_counted(signal, half, repeated, largest):
    result = analyse(signal)
    assert (result.total_cycles, result.largest_range) == (half, largest)
    assert analyse(signal, residue="repeat").total_cycles == repeated
    assert ("no_cycles" in codes(result)) == (half == 0)


@settings(derandomize=True, deadline=None, max_examples=80)
@given(
    st.lists(st.integers(-3, 3).map(float) | st.floats(-1e99, 1e99), min_size=1, max_size=60),
    st.sampled_from([{}, {"marginal": "weibull"}, {"extrapolation": {"factor": 1e15}}, {"gate": 2, "exponents": [30]}]),
)
def test_any_signal_gives_finite_numbers_or_a_refusal(signal, options):
    try:
        result = analyse(signal * 3, levels=4, sample_rate=1, **options)
    except InputError as refusal:
        assert refusal.field in ("marginal", "extrapolation.threshold")  # noqa: PT017
    else:
        assert parse_result(result.model_dump(mode="json")) == result


# With R above 0 and no correlation, the rainflow cycles of a record are not the ones that it was built from.
@pytest.mark.parametrize(("length", "ratio"), [(0, -1), (0, 0), (2, 0), (30, -1), (30, 0.1), (200, 0.1)])
def test_recovers_the_process_that_made_a_record(length, ratio):
    ranges = np.exp(4 + 0.3 * correlated_scores(length, 100_000, seed=2))
    result = analyse(with_ranges(ranges, ratio), marginal="lognormal")
    load = result.loads.process
    assert load.correlation_length == pytest.approx(length, rel=0.2)
    assert (load.range.mu, load.range.sigma, load.ratio) == pytest.approx((4, 0.3, ratio), abs=0.04)
    assert not {"record_too_short", "several_time_scales", "poor_marginal"} & codes(result)


def test_the_interval_of_the_correlation_length_holds_the_true_one_as_often_as_it_says():
    records = (with_ranges(np.exp(correlated_scores(10, 4000, seed))) for seed in range(100))
    intervals = [analyse(record, levels=2).process.correlation_length_ci95 for record in records]
    assert 88 <= sum(low <= 10 <= high for low, high in intervals) <= 99


def test_a_slow_change_is_found_beneath_independent_scatter():
    scores = np.sqrt(0.3) * correlated_scores(100, 200_000, 3) + np.sqrt(0.7) * correlated_scores(0, 200_000, 4)
    result = analyse(with_ranges(np.exp(0.2 * scores)))
    assert result.process.correlation_length == pytest.approx(0.3 * 100, rel=0.3)  # the same sum of correlations
    assert "several_time_scales" in codes(result)


@pytest.mark.parametrize("length", [500, 1e4, 1e7])
def test_warns_of_a_record_too_short_for_its_correlation_length(length):
    assert "record_too_short" in codes(analyse(with_ranges(np.exp(0.3 * correlated_scores(length, 5000, 5)))))


def test_the_weibull_marginal_is_the_maximum_likelihood_fit():
    ranges = 40 * np.random.default_rng(6).weibull(1.7, 2000)
    shape, _, scale = stats.weibull_min.fit(ranges, floc=0)
    fitted = analyse(with_ranges(ranges), marginal="weibull").loads.process.range
    assert (fitted.shape, fitted.scale) == pytest.approx((shape, scale), rel=1e-4)
    assert "poor_marginal" in codes(analyse(with_ranges(ranges), marginal="lognormal"))


def test_the_empirical_marginal_keeps_the_damage_and_the_largest_range():
    ranges = np.random.default_rng(7).exponential(20, 20_000)
    fitted = analyse(with_ranges(ranges)).loads.process.range
    values, counts = np.array(fitted.values), np.array(fitted.counts)
    assert len(values) <= 400
    assert (counts.sum(), counts @ values**3, values.max()) == pytest.approx((20_000, sum(ranges**3), ranges.max()))
    assert counts @ values**5 == pytest.approx(sum(ranges**5), rel=1e-3)


def test_a_fitted_process_goes_unchanged_into_a_request():
    ranges = np.random.default_rng(8).uniform(40, 120, 3000)
    load = analyse(with_ranges(ranges), sample_rate=2).model_dump(mode="json")["loads"]["process"]
    steady = {"type": "constant", "range": np.mean(ranges**3) ** (1 / 3), "ratio": 0}
    paris = {"growth": {"law": "paris", "c": 1e-11, "m": 3}, "failure": {"critical_size": 20}}
    fitted, expected = (run(case("life-center-toughness", paris | {"load": each})) for each in (load, steady))
    assert fitted.cycles_to_failure == pytest.approx(expected.cycles_to_failure, rel=1e-3)
    assert fitted.time_to_failure["hours"] == pytest.approx(fitted.cycles_to_failure / 3600)


def test_a_compressive_record_has_no_process_load():
    result = analyse(with_ranges(np.arange(1.0, 30)), offset=-100)
    assert result.loads.process is None
    assert "no_stress_ratio" in codes(result)


def test_a_spike_is_pointed_out():
    signal = np.random.default_rng(9).standard_normal(2000)
    signal[700] = 500
    [warning] = [warning for warning in analyse(signal).warnings if warning.code == "few_cycles_dominate"]
    assert "row 701" in warning.message


@pytest.mark.parametrize("shape", [-0.3, 0.2])
def test_the_tail_is_the_maximum_likelihood_fit_and_gives_the_return_level(shape):
    excesses = stats.genpareto.rvs(shape, scale=5, size=400, random_state=10)
    ranges = np.append(np.linspace(1, 49, 3000), 50 + excesses)
    tail = analyse(with_ranges(ranges), extrapolation={"factor": 1000, "threshold": 50}).extrapolation
    fitted_shape, _, scale = stats.genpareto.fit(excesses, floc=0)
    assert (tail.shape, tail.scale) == pytest.approx((fitted_shape, scale), abs=2e-3)
    assert tail.largest_range == pytest.approx(50 + stats.genpareto.isf(1 / 400_000, tail.shape, scale=tail.scale))
    assert tail.exceedance.cycles[-1] == pytest.approx(3_400_000)
    third_moment = stats.genpareto.moment(3, tail.shape, loc=50, scale=tail.scale)
    damage = 1000 * (sum(ranges[:3000] ** 3) + 400 * third_moment)
    assert tail.equivalent_ranges[0].damage_sum == pytest.approx(damage, rel=5e-3)


@pytest.mark.parametrize("tail", ["pareto", "exponential"])
def test_the_interval_of_the_largest_range_holds_the_true_one(tail):
    records = (with_ranges(np.random.default_rng(seed).exponential(10, 2000)) for seed in range(30))
    fits = (analyse(record, levels=2, extrapolation={"factor": 100, "tail": tail}).extrapolation for record in records)
    assert sum(fit.largest_range_ci95[0] <= 10 * np.log(200_000) <= fit.largest_range_ci95[1] for fit in fits) >= 26


def test_extrapolates_to_hours_and_no_further_than_the_upper_limit():
    signal = with_ranges(np.random.default_rng(11).exponential(10, 1800))
    options = {"time_column": "time", "time_unit": "min", "extrapolation": {"hours": 6000, "upper": 90}}
    result = analyse(signal, np.arange(len(signal)), **options)
    assert (result.hours, result.extrapolation.factor, result.extrapolation.largest_range) == pytest.approx(
        (60, 100, 90)
    )


def test_a_pause_in_the_record_is_pointed_out():
    assert "time_gaps" in codes(analyse([0.0, 1, 0, 1, 0], [0, 1, 2, 500, 501], time_column="time"))


def test_exports_every_cycle():
    files = {}
    result = analyse(np.random.default_rng(12).standard_normal(9000), artifacts=files, export=True)
    rows = list(csv.DictReader(io.StringIO(files["cycles.csv"].content.decode())))
    damage = sum(float(row["count"]) * float(row["range"]) ** 3 for row in rows)
    assert damage == pytest.approx(result.equivalent_ranges[0].damage_sum)
    assert files["turning_points.csv"].content.count(b"\n") == result.turning_point_count + 1
    assert (len(result.cycles), max(result.turning_points.values)) == (1000, result.maximum)


def test_faults_name_their_field_and_row():
    assert fault([1, np.nan, 2]).startswith("table: Column 'load', row 2")
    assert fault([1.0, 2, 1], [0, 2, 1], time_column="time").startswith("time_column: Column 'time', row 3")
    assert fault([1.0, 2], column="strain").startswith("column: The table has no column 'strain'")
    assert fault(ASTM_EXAMPLE, extrapolation={"factor": 10}).startswith("extrapolation.threshold")
    with pytest.raises(InputError, match="column: Say which"):
        run({"kind": "load_analysis", "table": {"columns": {"a": [1, 2], "b": [2, 1]}}})


def test_refuses_what_it_could_not_honour():
    request = {"kind": "load_analysis", "table": {"columns": {"a": [1, 2]}}}
    assert set(refusals(request | {"time_unit": "ms", "extrapolation": {"hours": 5}})) == {
        "time_unit",
        "extrapolation.hours",
    }
    assert "opens no files" in refusals(request | {"table": {"file": "record.csv"}})["table.file"]


@pytest.mark.parametrize(("name", "tolerance"), [("spectrum", 2e-3), ("rainflow_matrix", 0.02), ("markov", 0.1)])
def test_each_counted_load_goes_unchanged_into_a_request_and_lasts_as_long_as_the_record(name, tolerance):
    signal = 80 + 8 * np.random.default_rng(2).standard_normal(4000)
    load = analyse(signal, sample_rate=10).model_dump(mode="json")["loads"][name]
    record = {"type": "history", "history": {"columns": {"load": signal.tolist()}}}
    walker = {"growth": {"law": "walker", "c": 1e-11, "m": 3, "gamma": 0.5}, "failure": {"critical_size": 20}}
    load |= {"seed": 1} if "seed" in load else {}
    fitted, recorded = (run(case("life-center-toughness", walker | {"load": each})) for each in (load, record))
    hours = recorded.time_to_failure["blocks"] * 399.9 / 3600
    assert fitted.time_to_failure["hours"] == pytest.approx(hours, rel=tolerance)


def test_the_spectrum_load_keeps_the_count_the_damage_and_the_largest_cycle():
    signal = np.random.default_rng(3).standard_t(5, 20_000)
    result = analyse(signal, residue="repeat", exponents=[5], offset=7)
    ranges, means, counts = map(np.array, result.loads.spectrum.levels.columns.values())
    assert counts.sum() == result.total_cycles
    assert counts @ ranges**5 == pytest.approx(result.equivalent_ranges[0].damage_sum)
    assert (ranges[-1], means[-1] + ranges[-1] / 2, counts[-1]) == pytest.approx((np.ptp(signal), 7 + signal.max(), 1))


def test_warns_where_the_levels_are_too_coarse_for_the_matrices():
    signal = np.random.default_rng(4).standard_normal(3000)
    assert "coarse_levels" in codes(analyse(signal, levels=3))
    assert "coarse_levels" not in codes(analyse(signal))


def test_the_extrapolated_load_has_the_ranges_of_the_service_time():
    result = analyse(with_ranges(np.random.default_rng(5).exponential(10, 5000)), extrapolation={"factor": 1000})
    load, service = result.loads.extrapolated, result.extrapolation
    assert max(load.range.values) == service.largest_range > result.largest_range
    damage = np.array(load.range.counts) @ np.array(load.range.values) ** 3
    assert damage == pytest.approx(service.equivalent_ranges[0].damage_sum)
