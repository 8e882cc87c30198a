"""Skips many blocks at once, as far as an estimate of the error allows.

A leap is a Runge–Kutta step of third order in ln(size). Without retardation its slopes are sums over the summaries
of the blocks that it skips. With retardation each slope is a walk through one whole period, and the weights are
those of a sum over periods in place of an integral. No leap ends a life: the last blocks are always walked.
"""

import math

from beachmark_engine.arrays import Array, Integers
from beachmark_engine.fracture import frame as f
from beachmark_engine.loading.sequences import programme as p
from beachmark_engine.loading.sequences import record as r
from beachmark_engine.loading.sequences import retardation as rt
from beachmark_engine.loading.sequences import window as w
from beachmark_engine.loading.sequences.programme import Programme
from beachmark_engine.loading.sequences.record import Bench, inner
from beachmark_engine.loading.sequences.walk import (
    at_block_start,
    begin,
    next_mission,
    note_lanes,
    note_overloads,
    place,
    walk_block,
)
from beachmark_engine.native.compiler import compiled, inline
from beachmark_engine.native.plugins import LANES, as_rows, call
from beachmark_engine.native.vector_math import clip, larger, smaller

_START = 3
"""The row of `Bench.stages` after the slopes."""
_FEWEST_PERIODS = 5
"""A leap under retardation costs three."""
_LONGEST_REACH = 0.25
_MOST_MISSIONS = 2.0**22


@inner
def _sum_tally(programme: Programme, bench: Bench) -> float:
    """Sums the unretarded growth of the tally at the trial's sizes. Returns a number that is 1 where a life ends."""
    frame, work, trial, nearness = as_rows(bench.frame), as_rows(bench.work), bench.trial, 0.0
    for block in range(len(bench.tally)):
        stop = programme.spans[block, p.SUMMARY_STOP] if bench.tally[block] else 0
        for first in range(programme.spans[block, p.SUMMARY_FIRST], stop, LANES):
            lanes = min(stop - first, LANES)
            bench.effort[0] += lanes
            for lane in range(lanes):
                work[w.RANGE, lane] = trial[r.SCALE] * programme.runs[first + lane, p.RANGE]
                work[w.PEAK, lane] = trial[r.SCALE] * programme.runs[first + lane, p.PEAK] + trial[r.OFFSET]
                frame[f.DRIVE, lane] = 0.0
            for tip in range(bench.tips):
                for lane in range(lanes):
                    frame[f.tip_row(tip, f.SIZE), lane] = trial[r.of_tip(tip, r.SIZE)]
            call(bench.body, lanes, frame)
            call(bench.criterion, lanes, frame)
            for tip in range(bench.tips):
                w.run_law(bench, trial, lanes, tip, rt.NONE)
                grown = 0.0
                for lane in range(lanes):
                    grown += programme.runs[first + lane, p.COUNT] * frame[f.tip_row(tip, f.MEAN_RATE), lane]
                trial[r.of_tip(tip, r.GROWN)] += bench.tally[block] * grown
            note_overloads(frame, work, lanes)
            note_lanes(frame, trial, lanes)
            for lane in range(lanes):
                nearness = larger(nearness, frame[f.OVERLOAD, lane])
    return larger(nearness, larger(frame[f.GOVERNING_SIZE, 0] / trial[r.CRITICAL], frame[f.EXTENT, 0]))


@inner
def _try_sizes(bench: Bench, record: Array, weights: tuple[float, float, float]) -> None:
    """Makes the trial a copy of the record, but grown from the leap's start by these weights of the slopes."""
    for entry in range(len(record)):
        bench.trial[entry] = record[entry]
    for tip in range(bench.tips):
        change = 0.0
        for stage in range(3):
            change += weights[stage] * bench.stages[stage, tip] if weights[stage] else 0.0
        bench.trial[r.of_tip(tip, r.SIZE)] = bench.stages[_START, tip] * math.exp(clip(change, 0.0, 1.0))
        bench.trial[r.of_tip(tip, r.GROWN)] = 0.0
        # The old zone stays where it is, and a period's first peak lays the new one, unless it closes the tip.
        if bench.frame[f.tip_row(tip, f.UNIT_K), 0] > 0:
            passed = larger(bench.trial[r.of_tip(tip, r.SIZE)] - record[r.of_tip(tip, r.SIZE)], 0.0)
            bench.trial[r.of_tip(tip, r.ZONE)] = larger(record[r.of_tip(tip, r.ZONE)] - passed, 0.0)


@inner
def _walk_period(programme: Programme, bench: Bench, record: Array, stage: int) -> float:
    """Notes each tip's growth in ln(size) as that stage's slope, and returns the greatest."""
    for tip in range(bench.tips):
        bench.stages[stage, tip], record[r.of_tip(tip, r.GROWN)] = record[r.of_tip(tip, r.SIZE)], 0.0
    for _ in range(programme.pieces):
        walk_block(programme, bench, record)
    greatest = 0.0
    for tip in range(bench.tips):
        bench.stages[stage, tip] = math.log1p(record[r.of_tip(tip, r.GROWN)] / bench.stages[stage, tip])
        greatest = larger(greatest, bench.stages[stage, tip])
    return greatest


@inline
def _note_slope(bench: Bench, stage: int) -> float:
    greatest = 0.0
    for tip in range(bench.tips):
        bench.stages[stage, tip] = bench.trial[r.of_tip(tip, r.GROWN)] / bench.trial[r.of_tip(tip, r.SIZE)]
        greatest = larger(greatest, bench.stages[stage, tip])
    return greatest


@inline
def _share_before_end(before: float, after: float) -> float:
    return clip(0.9 * (1 - before) / (after - before), 0.1, 0.9) if before < 1 and after > before else 0.25


@inner
def _leap(programme: Programme, bench: Bench, record: Array, periods: float, span: float, nearness: float) -> float:
    """Returns the factor for the next leap's length, with a minus sign if this one is turned down.

    The first slope is known. `periods` is 0 for slopes from the tally, which cover the whole `span` of cycles.
    """
    times, middle, outer, bend = 1.0, 0.5, 1 / 6, 2.0
    if periods:
        times, middle, outer = periods, (periods - 1) / 2, (periods + 1) / (6 * (periods - 1))
        bend = periods - 2 + (1 / outer - 2) * (periods - 3) / 4
    for stage in range(1, 3):
        _try_sizes(bench, record, (middle, 0.0, 0.0) if stage == 1 else (2 * middle - bend, bend, 0.0))
        if periods:
            _walk_period(programme, bench, bench.trial, stage)
        else:
            _sum_tally(programme, bench)
            _note_slope(bench, stage)
        if bench.trial[r.MODE] != f.RUNNING:
            return -0.7
    reach = curvature = 0.0
    for tip in range(bench.tips):
        first, second, third = bench.stages[0, tip], bench.stages[1, tip], bench.stages[2, tip]
        reach = larger(reach, times * larger(first, larger(second, third)))
        curvature = larger(curvature, times * outer * abs(first - 2 * second + third))
    share = span / (record[r.CYCLES] + span)
    error = share * curvature / reach if reach > bench.tolerance else 0.0
    change = clip(0.8 * (bench.tolerance / (error + 1e-300)) ** (1 / 3), 0.2, 8.0)
    if not error <= bench.tolerance:
        return -change
    _try_sizes(bench, record, (times * outer, times * (1 - 2 * outer), times * outer))
    after = _sum_tally(programme, bench)
    # Where the cycles can no longer tell one block from the next, the leap goes over the end.
    if not after < 1 and not (nearness < 1 and share < 1e-11 and reach < bench.tolerance):
        return -_share_before_end(nearness, after)
    for tip in range(bench.tips):
        record[r.of_tip(tip, r.SIZE)] = bench.trial[r.of_tip(tip, r.SIZE)]
        record[r.of_tip(tip, r.ZONE)] = bench.trial[r.of_tip(tip, r.ZONE)]
    record[r.CYCLES] = smaller(record[r.CYCLES] + span, record[r.UNTIL])
    record[r.CYCLES_OUTSIDE] += span if bench.frame[f.OUTSIDE, 0] > 0 else 0.0
    for entry in (r.OVERLOAD, r.DRIVE, r.OUTSIDE):
        record[entry] = bench.trial[entry]
    return change if reach > 0 else 1e3


@inline
def _set_out(bench: Bench, record: Array) -> None:
    for tip in range(bench.tips):
        bench.stages[_START, tip] = record[r.of_tip(tip, r.SIZE)]
    for block in range(len(bench.tally)):
        bench.tally[block] = 0.0


@inner
def _leap_retarded(programme: Programme, bench: Bench, record: Array) -> None:
    """From the start of a period. That period is walked in any case, and gives the first slope."""
    _set_out(bench, record)
    room = (record[r.UNTIL] - record[r.CYCLES]) // programme.period
    slope = _walk_period(programme, bench, record, 0)
    if record[r.MODE] != f.RUNNING:
        return
    bench.tally[-1] = 1.0
    _try_sizes(bench, record, (0.0, 0.0, 0.0))
    nearness = _sum_tally(programme, bench)
    periods = smaller(smaller(record[r.LEAP] if slope > 0 else room, _LONGEST_REACH / slope), room) // 1
    while periods >= _FEWEST_PERIODS and periods * programme.period > 1e-12 * record[r.CYCLES]:
        _try_sizes(bench, record, (periods, 0.0, 0.0))
        ahead = _sum_tally(programme, bench)
        if ahead < 1:
            break
        periods = periods * _share_before_end(nearness, ahead) // 1
    if periods < _FEWEST_PERIODS:
        record[r.LEAP] = larger(2 * smaller(record[r.LEAP], 1e20), _FEWEST_PERIODS)
        return
    record[r.LEAP] = periods * abs(_leap(programme, bench, record, periods, (periods - 1) * programme.period, nearness))


@inline
def _count_blocks(programme: Programme, bench: Bench, record: Array) -> tuple[float, float, int]:
    """Fills the tally for the next leap. Returns its blocks, its span of cycles, and its last block."""
    block, to_go = int(record[r.BLOCK]), record[r.UNTIL] - record[r.CYCLES]
    wanted = larger(record[r.LEAP], 1.0)
    if not programme.pieces:
        missions = int(smaller(smaller(wanted, _MOST_MISSIONS), to_go / programme.period + 1e-9))
        index = int(record[r.INDEX])
        for later in range(missions):
            block = next_mission(programme, record, index + later, block) if later else block
            bench.tally[block] += 1
        bench.effort[0] += missions
        return float(missions), missions * programme.period, block
    periods = smaller(wanted / programme.pieces, to_go / programme.period) // 1
    if periods >= 1:
        bench.tally[-1] = periods
        return periods * programme.pieces, periods * programme.period, block
    bench.tally[block] = 1.0
    return 1.0 if programme.pieces > 1 and programme.lengths[block] <= to_go else 0.0, programme.lengths[block], block


@inner
def _leap_unretarded(programme: Programme, bench: Bench, record: Array) -> bool:
    """From the start of a block. False if that block must be walked."""
    _set_out(bench, record)
    blocks, span, last = _count_blocks(programme, bench, record)
    spans = programme.spans[last]
    if blocks == 0 or (blocks == 1 and spans[p.STOP] - spans[p.FIRST] <= 2 * LANES):
        record[r.LEAP] = 2
        return False
    _try_sizes(bench, record, (0.0, 0.0, 0.0))
    nearness = _sum_tally(programme, bench)
    # Within a leap the order of the cycles is lost, which matters as its reach squared.
    allowed = 3 * math.sqrt(bench.tolerance) / _note_slope(bench, 0)
    if not nearness < 1:
        change = -0.25
    elif not allowed >= 1:
        change = -larger(0.8 * allowed, 1e-6)
    else:
        change = smaller(_leap(programme, bench, record, 0.0, span, nearness), 0.8 * allowed)
    record[r.LEAP] = abs(change) * (blocks if change < 0 or blocks > 1 else larger(record[r.LEAP], 1.0))
    if change < 0:
        record[r.LEAP] = record[r.LEAP] if blocks > 1 else 2
        return blocks > 1
    if not bench.tally[-1]:
        begin(programme, record, int(record[r.INDEX] + blocks), last)
    if not programme.pieces:
        record[r.CYCLES] = smaller(record[r.INDEX] * programme.period, record[r.UNTIL])
    return True


@compiled
def follow(
    programme: Programme,
    bench: Bench,
    records: Array,
    inputs: tuple[Array, Integers, Array, Integers, Array],
    sample: int,
    budget: int,
) -> int:
    """Takes the samples from this one on to their ends. Returns the one at which the budget of effort ran out.

    `inputs` are the pieces' parameters, and then for both those and the frame: the rows that differ between samples,
    and their values.
    """
    parameters, varying_rows, varying, scheduled_rows, scheduled = inputs
    bench.effort[0] = 0
    while sample < len(records):
        record = records[sample]
        if record[r.MODE] == f.RUNNING and record[r.CYCLES] <= record[r.UNTIL]:
            for lane in range(LANES):
                for index in range(len(varying_rows)):
                    parameters[varying_rows[index], lane] = varying[index, sample]
                for index in range(len(scheduled_rows)):
                    bench.frame[scheduled_rows[index], lane] = scheduled[index, sample]
            if not record[r.PLACED]:
                place(programme, record)
            while True:
                _step(programme, bench, record)
                if record[r.MODE] != f.RUNNING or record[r.CYCLES] >= record[r.UNTIL]:
                    break
                if bench.effort[0] > budget:
                    return sample
        sample += 1
        if bench.effort[0] > budget:
            break
    return sample


@inner
def _step(programme: Programme, bench: Bench, record: Array) -> None:
    has_room = record[r.UNTIL] - record[r.CYCLES] >= _FEWEST_PERIODS * programme.period
    if at_block_start(programme, record):
        if bench.retardation == rt.NONE:
            if _leap_unretarded(programme, bench, record):
                return
        elif programme.pieces and record[r.INDEX] == 0 and has_room:
            _leap_retarded(programme, bench, record)
            return
    walk_block(programme, bench, record)
