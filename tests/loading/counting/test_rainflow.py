from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from beachmark_engine.loading.counting import rainflow, turning_points

ASTM_EXAMPLE = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
signals = st.lists(st.integers(-6, 6), min_size=1, max_size=40)
seeded = settings(derandomize=True, deadline=None, max_examples=200)


def tally(cycles):
    counts = Counter()
    for valley, peak, count in zip(cycles.valley, cycles.peak, cycles.count, strict=True):
        counts[valley, peak] += count
    return counts


def by_range(cycles):
    return {size: cycles.count[cycles.range == size].sum() for size in set(cycles.range)}


def by_four_points(signal):
    """Another algorithm, which gives the same counts once halves are added up."""
    points = [value for index, value in enumerate(signal) if index == 0 or value != signal[index - 1]]
    ends = (0, len(points) - 1)
    points = [p for i, p in enumerate(points) if i in ends or (p - points[i - 1]) * (points[i + 1] - p) < 0]
    counts, index = Counter(), 0
    while index + 3 < len(points):
        a, b, c, d = points[index : index + 4]
        if min(a, d) <= min(b, c) and max(b, c) <= max(a, d):
            counts[min(b, c), max(b, c)] += 1
            del points[index + 1 : index + 3]
            index = 0
        else:
            index += 1
    for index in range(len(points) - 1):
        counts[tuple(sorted(points[index : index + 2]))] += 0.5
    return counts


def test_counts_the_worked_example_of_the_standard():
    assert by_range(rainflow(ASTM_EXAMPLE)) == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1.0, 9: 0.5}


def test_counts_the_repeating_history_of_the_standard():
    assert by_range(rainflow(ASTM_EXAMPLE, "repeat")) == {3: 1, 4: 1, 7: 1, 9: 1}


@seeded
@given(signals)
def test_agrees_with_the_four_point_method(signal):
    assert tally(rainflow(signal)) == by_four_points(signal)


@seeded
@given(signals)
def test_a_closed_residue_gives_what_one_more_repetition_adds(signal):
    assert tally(rainflow(signal, "repeat")) == by_four_points(signal * 3) - by_four_points(signal * 2)


@seeded
@given(signals, st.integers(1, 8), st.sampled_from(["half", "repeat"]))
def test_the_gate_takes_out_the_smaller_cycles_and_no_others(signal, gate, residue):
    kept = {ends: count for ends, count in tally(rainflow(signal, residue)).items() if ends[1] - ends[0] >= gate}
    assert tally(rainflow(signal, residue, gate)) == kept


@seeded
@given(signals, st.sampled_from(["half", "repeat"]))
def test_positions_point_at_the_values(signal, residue):
    cycles, samples = rainflow(signal, residue), np.array(signal)
    assert (samples[cycles.start_position] == cycles.start).all()
    assert (samples[cycles.end_position] == cycles.end).all()


def test_a_plateau_is_one_turning_point_at_its_first_sample():
    points = turning_points([0, 0, 1, 1, 2, 2, 2, -1, -1])
    assert (points.values.tolist(), points.positions.tolist()) == ([0, 2, -1], [0, 4, 7])


def test_narrow_integers_do_not_overflow():
    assert rainflow(np.array([-32768, 32767], dtype=np.int16)).range.tolist() == [65535]


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_refuses_a_sample_that_is_not_finite(bad):
    with pytest.raises(ValueError, match="Sample 3 "):
        rainflow([0, 1, bad, 2])
