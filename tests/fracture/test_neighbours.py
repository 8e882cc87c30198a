import math
from itertools import pairwise

import numpy as np
import pytest

from tests.fracture import handbook
from tests.fracture.probes import batch_and_single_lives, crack_at, part
from tests.support import changed, codes, refusals, run

T, W = 0.01, 0.5
PLATE = {"type": "surface_crack_plate", "thickness": T, "width": W}
PARIS = {"law": "paris", "c": 1e-11, "m": 3}
TABLE = [
    *((1.61, 7.72, 5.952, 1.05), (0.91, 4.14, 1.715, 1.1), (0.48, 1.61, 0.295, 1.2), (0.31, 0.57, 0.122, 1.3)),
    *((0.22, 0.32, 0.061, 1.4), (0.16, 0.25, 0.035, 1.5), (0.13, 0.19, 0.021, 1.6), (0.1, 0.15, 0.013, 1.7)),
    *((0.08, 0.12, 0.009, 1.8), (0.07, 0.1, 0.006, 1.9), (0.06, 0.09, 0.005, 2.0)),
]
UNEQUAL = [(0.001, 0.8, 0), (0.0016, 0.5, 0.005), (0.0007, 1.4, 0.0012), (0.0012, 1, 0.009)]
"""Depth, aspect ratio and gap."""


def row(cracks, geometry=None, **changes):
    neighbours = [{"size": size, "aspect_ratio": aspect, "gap": gap} for size, aspect, gap in cracks[1:]]
    return part(PLATE | {"neighbours": neighbours} | (geometry or {}), *cracks[0][:2], **changes)


def leek_howard(left, right):
    gap, a, c = right[2] - right[1] - left[2] - left[1], max(left[0], right[0]), max(left[1], right[1])
    met = (factor for *limits, factor in TABLE if any(np.array([gap / c, gap / a, gap**2 / (a * c)]) > limits))
    return 1 if gap > 6 * c else next(met, 2)


def envelope(left, right):
    start, end = left[2] - left[1], right[2] + right[1]
    return [max(left[0], right[0]), (end - start) / 2, (start + end) / 2, True]


def unit_k(crack):
    return np.array([handbook.surface(*crack[:2], T, W, phi) * math.sqrt(math.pi * crack[0]) for phi in handbook.TIPS])


def small_steps(given, ligament_failure="tips_touch", after=1.0):
    """The cycles of each merger and of the leak, by Euler's method. A crack is depth, half-length, centre, merged."""
    cracks, end, cycles, events = [], 0, 0, []
    for size, aspect, gap in given:
        cracks.append([size, size / aspect, end + gap + size / aspect, False])
        end += gap + 2 * size / aspect
    while max(crack[0] for crack in cracks) < T:
        pairs = [1, *map(leek_howard, cracks, cracks[1:]), 1]
        ks = [unit_k(crack) * max(pairs[index : index + 2]) for index, crack in enumerate(cracks)]
        due = []
        for index, (left, right) in enumerate(pairwise(cracks)):
            zones = sum((k[1] * 100 / 0.9 / 300) ** 2 / math.pi for k in ks[index : index + 2])
            closed = (left[1] + right[1] + zones * (ligament_failure == "plastic_zones")) / (right[2] - left[2])
            strongest = np.max(ks[index : index + 2]) * (pairs[index + 1] > 1 and ligament_failure == "enveloping_k")
            due.append(max(closed, strongest / unit_k(envelope(left, right)).max()))
        if max(due, default=0) >= 1:
            index = np.argmax(due)
            cracks[index : index + 2] = [envelope(*cracks[index : index + 2])]
            events.append(cycles)
        else:
            rates = [1e-11 * (100 * k) ** 3 * (after if crack[3] else 1) for k, crack in zip(ks, cracks, strict=True)]
            step = 1e-3 / max(max(rate / crack[:2]) for rate, crack in zip(rates, cracks, strict=True))
            for crack, rate in zip(cracks, rates, strict=True):
                crack[:2] = crack[:2] + rate * step
            cycles += step
    return [*events, cycles]


def history(result):
    return [*(merger.cycles for merger in result.coalescences), result.cycles_to_failure]


@pytest.mark.parametrize("criterion", ["tips_touch", "plastic_zones", "enveloping_k"])
def test_unequal_cracks_merge_when_small_steps_say(criterion):
    result = run(row(UNEQUAL, {"ligament_failure": criterion}, material={"yield_strength": 300}))
    assert history(result) == pytest.approx(small_steps(UNEQUAL, criterion), rel=4e-3)


def test_only_merged_cracks_follow_the_law_after_coalescence():
    growth = {"law": "coalescence", "before": PARIS | {"c": 0.5e-11}, "after": PARIS | {"c": 1.5e-11}, "factor": 2}
    assert history(run(row(UNEQUAL, growth=growth))) == pytest.approx(small_steps(UNEQUAL, after=3), rel=4e-3)


def test_the_result_tells_who_merged_and_what_it_cost():
    result = run(row(UNEQUAL))
    alone, _ = handbook.grow(lambda a, c, phi: handbook.surface(a, c, T, W, phi), 0.0016, 0.0032, T)
    assert [merger.cracks for merger in result.coalescences] == [[1, 2], [0, 1, 2]]
    assert result.cycles_to_failure_alone == pytest.approx(alone, rel=1e-6)
    assert result.life_lost == pytest.approx(1 - result.cycles_to_failure / alone, rel=1e-5)


def test_a_row_read_from_its_other_end_has_the_same_life():
    gaps = [0, *(gap for *_, gap in UNEQUAL[:0:-1])]
    mirrored = [(size, aspect, gap) for (size, aspect, _), gap in zip(UNEQUAL[::-1], gaps, strict=True)]
    options = {"residual_stress": [80, -160], "through_crack": True, "surface_coefficient": 0.9}
    changes = {"growth": PARIS | {"law": "walker", "gamma": 0.5}, "failure": {"critical_size": 0.05}}
    forwards, backwards = (run(row(cracks, options, **changes)) for cracks in (UNEQUAL, mirrored))
    assert history(forwards) == pytest.approx(history(backwards), rel=1e-5)
    assert forwards.cycles_to_leak == pytest.approx(backwards.cycles_to_leak, rel=1e-5)


def test_cracks_far_apart_cost_nothing():
    result = run(row([(0.0005, 1, 0), (0.002, 1, 0.2)], {"through_crack": True}, failure={"critical_size": 0.02}))
    assert (result.coalescences, result.life_lost) == ([], pytest.approx(0, abs=1e-6))
    assert result.cycles_to_leak == pytest.approx(run(part(PLATE, 0.002, 1)).cycles_to_failure, rel=1e-6)


def test_equal_cracks_merge_at_one_moment():
    result = run(row([(0.001, 1, 0.001)] * 4))
    assert [len(merger.cracks) for merger in result.coalescences][-1] == 4
    assert history(result) == pytest.approx(small_steps([(0.001, 1, 0.001)] * 4), rel=4e-3)


def test_cracks_that_would_arrest_alone_can_fail_together():
    result = run(row([(0.001, 1, 0), (0.001, 1, 0.0004)], growth=PARIS | {"threshold": 4.5}))
    assert (result.cycles_to_failure_alone, result.life_lost) == (None, 1)


def test_all_cracks_weaken_the_section():
    found = crack_at(row([(0.002, 1, 0.0001)] * 4, {"width": 0.02}))
    assert found.reference_stress == pytest.approx(1 / (1 - 4 * math.pi / 2 * 0.002**2 / (0.02 * T)))


def test_samples_of_a_batch_merge_each_in_its_own_order():
    draws = np.random.default_rng(1).lognormal(0, 1, (4, 100))
    varied = {f"geometry.neighbours.{index}.gap": 0.003 * draws[index] for index in range(3)}
    request = row(
        UNEQUAL, {"ligament_failure": "plastic_zones", "through_crack": True}, material={"yield_strength": 300}
    )
    together, singly = batch_and_single_lives(request, varied | {"crack.size": 0.0005 * draws[3]}, every=7)
    assert together == pytest.approx(singly, rel=1e-3)


def test_long_interacting_cracks_are_warned_of():
    result = run(row([(0.001, 0.05, 0), (0.001, 1, 0.01)], failure={"critical_size": 0.0015}))
    assert codes(result) == {"outside_validity"}
    assert "cracks that interact" in result.warnings[0].message


PROCESS = {"type": "process", "range": {"dist": "weibull", "mean": 80, "std": 20}, "ratio": 0, "correlation_length": 0}
ZONES = {"geometry.ligament_failure": "plastic_zones"}
TWO_STAGES = {"law": "paris_two_stage", "c1": 1e-13, "m1": 5, "c2": 1e-11, "m2": 3}


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"geometry.neighbours.1.size": 0.02}, "geometry.neighbours.1.size"),
        ({"geometry.neighbours.1.gap": 0}, "geometry.neighbours.1.gap"),
        ({"geometry.neighbours.1.gap": 0.6}, "geometry.neighbours"),
        (ZONES, "material.yield_strength"),
        (ZONES | {"material.yield_strength": 300, "load": PROCESS}, "geometry.ligament_peak_load"),
        (ZONES | {"geometry.neighbours": []}, "geometry.ligament_failure"),
        ({"geometry.ligament_peak_load": 100}, "geometry.ligament_peak_load"),
        ({"geometry.neighbours": [], "growth": {"law": "coalescence", "before": PARIS, "after": PARIS}}, "growth.law"),
        ({"geometry.surface_coefficient": 0.9, "growth": TWO_STAGES}, "geometry.surface_coefficient"),
    ],
)
def test_a_row_that_cannot_be_is_refused(changes, field):
    assert list(refusals(changed(row(UNEQUAL), changes))) == [field]
