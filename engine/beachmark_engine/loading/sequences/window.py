"""Evaluates up to 64 successive cycles of one sample at once, a lane each.

A cycle's rate depends on the growth in those before it. So the sizes and plastic zones are guessed, all rates are
found together, and the guesses are replaced by the sums of those rates until they hold. What holds is the result of a
plain loop over the cycles. A lane may also take many equal cycles, at the size that the middle one sees.
"""

import math

from beachmark_engine.arrays import Array
from beachmark_engine.fracture import frame as f
from beachmark_engine.loading.models.cycle import apply_cycle, note_drive, tip_rate
from beachmark_engine.loading.sequences import record as r
from beachmark_engine.loading.sequences import retardation as rt
from beachmark_engine.loading.sequences.record import Bench, inner
from beachmark_engine.native.compiler import inline
from beachmark_engine.native.plugins import Rows, as_rows, call
from beachmark_engine.native.vector_math import larger, smaller

# Rows of the work block.
RANGE, PEAK, COUNT, RUN, LEFT = range(5)
"""RUN and LEFT are the place before the lane's cycles."""
MISFIT = 5
"""Of the guesses, relative to the size or the zone."""
EXCESS = 6
"""Above 1 where the lane takes too many cycles."""
_HEADER = 7
OWN_ZONE, ZONE_AHEAD, GROWN_BEFORE, ZONE_BEFORE = range(4)
_TIP_ROWS = 4
_PASSES = 6
_MOST_GROWTH = 50.0
"""Of a runaway crack, over its size: the geometry must stay finite."""


@inline
def tip_row(tip: int, row: int) -> int:
    return _HEADER + tip * _TIP_ROWS + row


def work_rows(tips: int) -> int:
    return _HEADER + tips * _TIP_ROWS


@inline
def run_body(bench: Bench, lanes: int) -> None:
    """Runs the geometry and the criterion at the frame's sizes."""
    frame, work = as_rows(bench.frame), as_rows(bench.work)
    for lane in range(lanes if bench.cycle else 0):
        frame[r.NUMBER, lane] = work[RANGE, lane]
    call(bench.body, lanes, frame)
    call(bench.criterion, lanes, frame)


@inline
def run_law(bench: Bench, record: Array, lanes: int, tip: int, retardation: int) -> None:
    """Writes the tip's `MEAN_RATE` under each lane's cycle. `DRIVE` must start from 0."""
    frame, work, rate = as_rows(bench.frame), as_rows(bench.work), f.tip_row(tip, f.MEAN_RATE)
    own, ahead, shape = tip_row(tip, OWN_ZONE), tip_row(tip, ZONE_AHEAD), record[r.SHAPE]
    for lane in range(lanes):
        apply_cycle(frame, tip, lane, work[RANGE, lane], work[PEAK, lane])
    if bench.cycle:
        call(bench.cycle, lanes, frame)
    if retardation != rt.NONE:
        zone_per_k2, least_k = record[r.ZONE_PER_K2], record[r.LEAST_K]
        for lane in range(lanes):
            work[own, lane] = zone_per_k2 * larger(frame[f.K_MAX, lane], 0.0) ** 2
        _follow_zone(frame, work, lanes, tip, record[r.of_tip(tip, r.ZONE)], False)
        for lane in range(lanes if retardation == rt.WILLENBORG else 0):
            k_max, required = frame[f.K_MAX, lane], rt.required_k(work[ahead, lane], zone_per_k2)
            frame[f.K_MAX, lane] = k_max - rt.willenborg_reduction(k_max, required, shape, least_k)
    call(bench.law, lanes, frame)
    for lane in range(lanes):
        frame[rate, lane] = tip_rate(frame, tip, lane)
    for lane in range(lanes):
        note_drive(frame, lane)
    for lane in range(lanes if retardation == rt.WHEELER else 0):
        frame[rate, lane] *= rt.wheeler_factor(work[own, lane], work[ahead, lane], shape)


@inline
def _follow_zone(frame: Rows, work: Rows, lanes: int, tip: int, zone: float, compares: bool) -> None:
    """By the latest rates. It either takes the zones as the new guess, or compares them with the old."""
    for lane in range(lanes):
        count, rate = work[COUNT, lane], frame[f.tip_row(tip, f.MEAN_RATE), lane]
        own = work[tip_row(tip, OWN_ZONE), lane]
        ahead = larger(zone - 0.5 * larger(count - 1, 0.0) * rate, own)
        if compares:
            guessed = work[tip_row(tip, ZONE_AHEAD), lane]
            work[MISFIT, lane] = larger(work[MISFIT, lane], abs(ahead - guessed) / larger(guessed, 1e-300))
            work[tip_row(tip, ZONE_BEFORE), lane] = zone
        else:
            work[tip_row(tip, ZONE_AHEAD), lane] = ahead
        zone = larger(zone - count * rate, own - smaller(count, 1.0) * rate)


@inline
def _follow_size(frame: Rows, work: Rows, lanes: int, tip: int, size: float) -> None:
    """Compares the guessed sizes with the sums of the rates, which become the next guess."""
    rate, guess, before, grown = f.tip_row(tip, f.MEAN_RATE), f.tip_row(tip, f.SIZE), tip_row(tip, GROWN_BEFORE), 0.0
    for lane in range(lanes):
        work[before, lane] = smaller(grown, _MOST_GROWTH * size)
        grown += work[COUNT, lane] * frame[rate, lane]
    for lane in range(lanes):
        to_middle = smaller(0.5 * larger(work[COUNT, lane] - 1, 0.0) * frame[rate, lane], size)
        middle = size + work[before, lane] + to_middle
        work[MISFIT, lane] = larger(work[MISFIT, lane], abs(middle - frame[guess, lane]) / size)
        frame[guess, lane] = middle


@inline
def _note_excess(bench: Bench, frame: Rows, work: Rows, lanes: int, tip: int) -> None:
    """A lane of many cycles may change neither the size, nor the zone, nor the rate by much."""
    reach, rates = math.sqrt(bench.tolerance), f.tip_row(tip, f.MEAN_RATE)
    for lane in range(lanes - 1):
        room, rate, following = frame[f.tip_row(tip, f.SIZE), lane], frame[rates, lane], frame[rates, lane + 1]
        ahead = work[tip_row(tip, ZONE_AHEAD), lane]
        if bench.retardation != rt.NONE and ahead > work[tip_row(tip, OWN_ZONE), lane]:
            room = smaller(room, ahead)
        growth = larger(work[COUNT, lane] - 1, 0.0) * rate / room
        known = work[COUNT, lane + 1] > 0 and work[MISFIT, lane + 1] <= bench.tolerance
        change = abs(following - rate) / larger(larger(rate, following), 1e-300) if known else 0.0
        excess = larger(growth / reach, smaller(change / (2 * reach), growth / bench.tolerance))
        work[EXCESS, lane] = larger(work[EXCESS, lane], excess)


@inner
def settle(bench: Bench, record: Array, lanes: int, has_long_lanes: bool) -> int:
    """How many of the first lanes hold. The next, if any, has an `EXCESS` above 1 or a `MISFIT`."""
    frame, work, allowed, good = as_rows(bench.frame), as_rows(bench.work), 0.3 * bench.tolerance, 0
    for tip in range(bench.tips):
        size = record[r.of_tip(tip, r.SIZE)]
        for lane in range(lanes):
            frame[f.tip_row(tip, f.SIZE), lane], frame[f.tip_row(tip, f.MEAN_RATE), lane] = size, 0.0
    for _ in range(_PASSES):
        bench.effort[0] += lanes
        run_body(bench, lanes)
        for lane in range(lanes):
            frame[f.DRIVE, lane] = work[MISFIT, lane] = work[EXCESS, lane] = 0.0
        for tip in range(bench.tips):
            run_law(bench, record, lanes, tip, bench.retardation)
            if bench.retardation != rt.NONE:
                _follow_zone(frame, work, lanes, tip, record[r.of_tip(tip, r.ZONE)], True)
            _follow_size(frame, work, lanes, tip, record[r.of_tip(tip, r.SIZE)])
        for tip in range(bench.tips if has_long_lanes else 0):
            _note_excess(bench, frame, work, lanes, tip)
        good = 0
        while good < lanes and work[MISFIT, good] <= allowed and work[EXCESS, good] <= 1:
            good += 1
        # Only the guess of a lane whose forerunners hold can tell that it is too long.
        if good == lanes or work[EXCESS, good] > 1:
            break
    return good
