"""Skips many blocks at once, as far as an estimate of the error allows.

A leap is a Runge–Kutta step of third order in ln(size). Without retardation its slopes are sums over the summaries
of the blocks that it skips. With retardation each slope is a walk through one whole period, and the weights are
those of a sum over periods in place of an integral. No leap ends a life: the last blocks are always walked.
"""

import math

from beachmark_engine.arrays import Array
from beachmark_engine.fracture import frame as f
from beachmark_engine.loading.sequences import programme as p
from beachmark_engine.loading.sequences import record as r
from beachmark_engine.loading.sequences import retardation as rt
from beachmark_engine.loading.sequences import window as w
from beachmark_engine.loading.sequences.programme import Programme
from beachmark_engine.loading.sequences.record import Bench, inner
from beachmark_engine.loading.sequences.walk import (
    note_lanes,
    note_overloads,
    walk_block,
)
from beachmark_engine.native.compiler import inline
from beachmark_engine.native.plugins import LANES, as_rows
from beachmark_engine.native.vector_math import clip, larger, smaller

_START, _TARGET, _OLD_ZONE = 3, 4, 5
"""The rows of `Bench.stages` after the slopes."""
_MOST_WALKS_FOR_ZONES = 10


@inner
def sum_tally(programme: Programme, bench: Bench) -> float:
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
            w.run_body(bench, lanes)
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
def try_sizes(bench: Bench, record: Array, weights: tuple[float, float, float]) -> None:
    """Makes the trial a copy of the record, but grown from the leap's start by these weights of the slopes."""
    for entry in range(len(record)):
        bench.trial[entry] = record[entry]
    for tip in range(bench.tips):
        change = 0.0
        for stage in range(3):
            change += weights[stage] * bench.stages[stage, tip] if weights[stage] else 0.0
        bench.trial[r.of_tip(tip, r.SIZE)] = bench.stages[_START, tip] * math.exp(clip(change, 0.0, 1.0))
        bench.trial[r.of_tip(tip, r.GROWN)] = 0.0
        passed = larger(bench.trial[r.of_tip(tip, r.SIZE)] - record[r.of_tip(tip, r.SIZE)], 0.0)
        bench.trial[r.of_tip(tip, r.ZONE)] = larger(record[r.of_tip(tip, r.ZONE)] - passed, 0.0)


@inner
def _lay_zones(programme: Programme, bench: Bench) -> bool:
    """Gives the trial the zones of the period before it, unless a period's first peak is every tip's greatest.

    Where that period starts, and with which zones, follows from the period itself. So it is walked until it ends at
    the trial's sizes. False if it does not.
    """
    trial, stages, cycles, settled = bench.trial, bench.stages, bench.trial[r.CYCLES], bench.cycle == 0
    for tip in range(bench.tips):
        settled &= bench.frame[f.tip_row(tip, f.UNIT_K), 0] >= 0
        stages[_TARGET, tip], stages[_OLD_ZONE, tip] = trial[r.of_tip(tip, r.SIZE)], trial[r.of_tip(tip, r.ZONE)]
        trial[r.of_tip(tip, r.GROWN)] = stages[0, tip] * stages[_TARGET, tip]
    for _ in range(_MOST_WALKS_FOR_ZONES):
        if settled:
            break
        for tip in range(bench.tips):
            gap = smaller(trial[r.of_tip(tip, r.GROWN)], stages[_TARGET, tip] / 2)
            trial[r.of_tip(tip, r.SIZE)], trial[r.of_tip(tip, r.GROWN)] = stages[_TARGET, tip] - gap, 0.0
            trial[r.of_tip(tip, r.ZONE)] = larger(trial[r.of_tip(tip, r.ZONE)], stages[_OLD_ZONE, tip] + gap)
        for _ in range(programme.pieces):
            walk_block(programme, bench, trial)
        settled, trial[r.CYCLES] = True, cycles
        for tip in range(bench.tips):
            settled &= abs(trial[r.of_tip(tip, r.SIZE)] / stages[_TARGET, tip] - 1) <= 0.1 * bench.tolerance
    for tip in range(bench.tips):
        trial[r.of_tip(tip, r.SIZE)] = stages[_TARGET, tip]
    return bool(settled and trial[r.MODE] == f.RUNNING)


@inner
def walk_period(programme: Programme, bench: Bench, record: Array, stage: int) -> float:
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
def note_slope(bench: Bench, stage: int) -> float:
    greatest = 0.0
    for tip in range(bench.tips):
        bench.stages[stage, tip] = bench.trial[r.of_tip(tip, r.GROWN)] / bench.trial[r.of_tip(tip, r.SIZE)]
        greatest = larger(greatest, bench.stages[stage, tip])
    return greatest


@inline
def share_before_end(before: float, after: float) -> float:
    return clip(0.9 * (1 - before) / (after - before), 0.1, 0.9) if before < 1 and after > before else 0.25


@inline
def take_notes(bench: Bench, record: Array, span: float) -> None:
    """What the trial saw holds for this span of cycles."""
    record[r.CYCLES_OUTSIDE] += span if bench.frame[f.OUTSIDE, 0] > 0 else 0.0
    for entry in (r.OVERLOAD, r.DRIVE, r.OUTSIDE):
        record[entry] = bench.trial[entry]


@inner
def leap(programme: Programme, bench: Bench, record: Array, periods: float, span: float, nearness: float) -> float:
    """Returns the factor for the next leap's length, with a minus sign if this one is turned down.

    The first slope is known. `periods` is 0 for slopes from the tally, which cover the whole `span` of cycles.
    """
    times, middle, outer, bend = 1.0, 0.5, 1 / 6, 2.0
    if periods:
        times, middle, outer = periods, (periods - 1) / 2, (periods + 1) / (6 * (periods - 1))
        bend = periods - 2 + (1 / outer - 2) * (periods - 3) / 4
    for stage in range(1, 3):
        try_sizes(bench, record, (middle, 0.0, 0.0) if stage == 1 else (2 * middle - bend, bend, 0.0))
        if periods and not _lay_zones(programme, bench):
            return -0.7
        if periods:
            walk_period(programme, bench, bench.trial, stage)
        else:
            sum_tally(programme, bench)
            note_slope(bench, stage)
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
    try_sizes(bench, record, (times * outer, times * (1 - 2 * outer), times * outer))
    after = sum_tally(programme, bench)
    # Where the cycles can no longer tell one block from the next, the leap goes over the end.
    if not after < 1 and not (nearness < 1 and share < 1e-11 and reach < bench.tolerance):
        return -share_before_end(nearness, after)
    if periods and not _lay_zones(programme, bench):
        return -0.7
    for tip in range(bench.tips):
        record[r.of_tip(tip, r.SIZE)] = bench.trial[r.of_tip(tip, r.SIZE)]
        record[r.of_tip(tip, r.ZONE)] = bench.trial[r.of_tip(tip, r.ZONE)]
    record[r.CYCLES] = smaller(record[r.CYCLES] + span, record[r.UNTIL])
    take_notes(bench, record, span)
    return change if reach > 0 else 1e3


@inline
def set_out(bench: Bench, record: Array) -> None:
    for tip in range(bench.tips):
        bench.stages[_START, tip] = record[r.of_tip(tip, r.SIZE)]
    for block in range(len(bench.tally)):
        bench.tally[block] = 0.0
