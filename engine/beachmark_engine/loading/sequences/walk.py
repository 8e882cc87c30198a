"""Takes one sample through a block, cycle by cycle."""

import math

from beachmark_engine.arrays import Array
from beachmark_engine.fracture import frame as f
from beachmark_engine.loading.sequences import programme as p
from beachmark_engine.loading.sequences import record as r
from beachmark_engine.loading.sequences import retardation as rt
from beachmark_engine.loading.sequences import window as w
from beachmark_engine.loading.sequences.draws import pick, uniform
from beachmark_engine.loading.sequences.programme import Programme
from beachmark_engine.loading.sequences.record import Bench, inner
from beachmark_engine.native.compiler import inline
from beachmark_engine.native.plugins import LANES, Rows, as_rows
from beachmark_engine.native.vector_math import larger, smaller


@inline
def next_mission(programme: Programme, record: Array, index: int, previous: int) -> int:
    first, draw = previous * len(programme.lengths), uniform(int(record[r.KEY]), index)
    if index < record[r.DRAWS]:
        draw = record[r.TOP_DRAW] * (1.0 if index == record[r.TOP_INDEX] else draw)
    return pick(programme.switching, first, first + len(programme.lengths), draw) - first


@inline
def begin(programme: Programme, record: Array, index: int, previous: int) -> None:
    """Places the sample at the start of that mission or piece. A mission follows from the `previous` block."""
    if programme.pieces:
        index %= programme.pieces
        block = int(record[r.ORDER]) * programme.pieces + index
    else:
        block = next_mission(programme, record, index, previous)
    record[r.INDEX], record[r.BLOCK], record[r.RUN] = index, block, programme.spans[block, p.FIRST]
    record[r.LEFT], record[r.SPLIT_RUN] = programme.runs[programme.spans[block, p.FIRST], p.COUNT], -1


@inline
def at_block_start(programme: Programme, record: Array) -> bool:
    first = programme.spans[int(record[r.BLOCK]), p.FIRST]
    return bool(record[r.RUN] == first and record[r.LEFT] == programme.runs[first, p.COUNT])


@inner
def place(programme: Programme, record: Array) -> None:
    """Finds the sample's place from its cycles."""
    slack = 1e-12 * programme.period + 1e-14 * smaller(record[r.CYCLES], 1e6 * programme.period)
    clock, index, previous = record[r.CYCLES] + record[r.PHASE] + slack, 0, len(programme.lengths)
    if programme.pieces:
        clock = (clock + programme.shifts[int(record[r.ORDER])]) % programme.period
        first = int(record[r.ORDER]) * programme.pieces
        while index < programme.pieces - 1 and clock >= programme.lengths[first + index]:
            clock, index = clock - programme.lengths[first + index], index + 1
    else:
        index, clock = int(clock // programme.period), clock % programme.period
        for earlier in range(index):
            previous = next_mission(programme, record, earlier, previous)
    begin(programme, record, index, previous)
    block, run = int(record[r.BLOCK]), int(record[r.RUN])
    done, slack = clock / programme.paces[block], slack / programme.paces[block]
    while run < programme.spans[block, p.STOP] - 1 and done >= programme.runs[run, p.COUNT]:
        done, run = done - programme.runs[run, p.COUNT], run + 1
    done = done - slack if done > 2 * slack else 0.0
    record[r.RUN], record[r.LEFT], record[r.PLACED] = run, larger(programme.runs[run, p.COUNT] - done, 0.0), 1


@inline
def _fill(programme: Programme, record: Array, work: Rows, to_go: float) -> tuple[int, bool, bool]:
    """The lanes used, whether any has several cycles, and whether they reach `until`.

    The last cycle of a run has a lane of its own, since it is the one that breaks the part. A last lane without
    cycles shows the state after the others.
    """
    run, left, stop = int(record[r.RUN]), record[r.LEFT], programme.spans[int(record[r.BLOCK]), p.STOP]
    scale, offset, split_run, split = record[r.SCALE], record[r.OFFSET], int(record[r.SPLIT_RUN]), record[r.SPLIT]
    lane, longest = 0, 0.0
    while lane < LANES - 1 and run < stop and to_go > 1e-7:
        count = smaller(left, to_go)
        if count > 1:
            count = smaller(larger(count - 1, 1.0), split if run == split_run else math.inf)
            longest = larger(longest, count)
        work[w.RANGE, lane] = scale * programme.runs[run, p.RANGE]
        work[w.PEAK, lane] = scale * programme.runs[run, p.PEAK] + offset
        work[w.COUNT, lane], work[w.RUN, lane], work[w.LEFT, lane] = count, run, left
        left, to_go, lane = left - count, to_go - count, lane + 1
        if left <= 1e-7:
            run, left = run + 1, programme.runs[run + 1, p.COUNT]
    work[w.RANGE, lane] = work[w.PEAK, lane] = work[w.COUNT, lane] = 0.0
    work[w.RUN, lane], work[w.LEFT, lane] = run, left
    return lane + 1, longest > 1, to_go <= 1e-7


@inline
def _spent(frame: Rows, lane: int, critical: float) -> float:
    """Reaches 1 where the size ends the life."""
    return larger(frame[f.GOVERNING_SIZE, lane] / critical, frame[f.EXTENT, lane])


@inline
def note_overloads(frame: Rows, work: Rows, lanes: int) -> None:
    for lane in range(lanes):
        frame[f.OVERLOAD, lane] = work[w.PEAK, lane] / frame[f.STRENGTH, lane]
    for lane in range(lanes if frame[f.STOPS_AT_PROPAGATION, 0] else 0):
        if frame[f.OVERLOAD, lane] < 1 and frame[f.DRIVE, lane] > frame[f.OVERLOAD, lane]:
            frame[f.OVERLOAD, lane], frame[f.MODE, lane] = frame[f.DRIVE, lane], f.PROPAGATION


@inline
def note_lanes(frame: Rows, record: Array, lanes: int) -> None:
    overload, drive, outside = record[r.OVERLOAD], record[r.DRIVE], int(record[r.OUTSIDE])
    for lane in range(lanes):
        overload, drive = larger(overload, frame[f.OVERLOAD, lane]), larger(drive, frame[f.DRIVE, lane])
        outside |= int(frame[f.OUTSIDE, lane])
    record[r.OVERLOAD], record[r.DRIVE], record[r.OUTSIDE] = overload, drive, outside


@inline
def _take(bench: Bench, record: Array, lanes: int, share: float, pace: float) -> None:
    """Moves past so many lanes, and this share of the next."""
    frame, work = as_rows(bench.frame), as_rows(bench.work)
    cycles = outside = share * work[w.COUNT, lanes]
    outside *= frame[f.OUTSIDE, lanes] > 0
    for lane in range(lanes):
        cycles += work[w.COUNT, lane]
        outside += work[w.COUNT, lane] if frame[f.OUTSIDE, lane] > 0 else 0.0
    record[r.CYCLES] += pace * cycles
    record[r.CYCLES_OUTSIDE] += pace * outside
    record[r.RUN], record[r.LEFT] = work[w.RUN, lanes], work[w.LEFT, lanes]
    note_lanes(frame, record, lanes + (share > 0))
    for tip in range(bench.tips):
        grown = work[w.tip_row(tip, w.GROWN_BEFORE), lanes]
        if share > 0:
            grown += share * (work[w.tip_row(tip, w.GROWN_BEFORE), lanes + 1] - grown)
        record[r.of_tip(tip, r.SIZE)] += grown
        record[r.of_tip(tip, r.GROWN)] += grown
        if bench.retardation != rt.NONE:
            record[r.of_tip(tip, r.ZONE)] = work[w.tip_row(tip, w.ZONE_BEFORE), lanes + (share > 0)]
        if not math.isfinite(frame[f.tip_row(tip, f.MEAN_RATE), 0] * work[w.COUNT, 0]):
            record[r.MODE] = f.BROKEN_DOWN


@inline
def _split(record: Array, work: Rows, lane: int, share: float) -> None:
    record[r.SPLIT_RUN], record[r.SPLIT] = work[w.RUN, lane], larger(work[w.COUNT, lane] * share // 1, 1.0)


@inline
def _end(bench: Bench, record: Array, lane: int, pace: float) -> None:
    """The life ends in the cycle before this lane's, if by the size; else at this lane's peak."""
    frame, critical = as_rows(bench.frame), record[r.CRITICAL]
    spent, mode = _spent(frame, lane, critical), frame[f.MODE, lane]
    if spent >= 1 and (lane > 0 or frame[f.OVERLOAD, lane] < 1):
        mode = f.CRITICAL_SIZE if frame[f.GOVERNING_SIZE, lane] / critical >= spent else f.CUT_THROUGH
    if spent >= 1 and lane > 0:
        before = _spent(frame, lane - 1, critical)
        lane, share = lane - 1, (1 - before) / (spent - before)
    else:
        share = 0.0
    _take(bench, record, lane, share, pace)
    note_lanes(frame, record, lane + 1)
    record[r.MODE] = larger(record[r.MODE], mode)


@inner
def walk_block(programme: Programme, bench: Bench, record: Array) -> None:
    """To the start of the next block, to `UNTIL`, or to the end of the life."""
    frame, work, block = as_rows(bench.frame), as_rows(bench.work), int(record[r.BLOCK])
    pace, critical = programme.paces[block], record[r.CRITICAL]
    while record[r.MODE] == f.RUNNING:
        to_go = (record[r.UNTIL] - record[r.CYCLES]) / pace
        lanes, has_long_lanes, arrives = _fill(programme, record, work, to_go)
        good = w.settle(bench, record, lanes, has_long_lanes)
        note_overloads(frame, work, good)
        lane = 0
        while lane < good and _spent(frame, lane, critical) < 1 and frame[f.OVERLOAD, lane] < 1:
            lane += 1
        # A lane of many cycles is taken only once the lane after it is known to hold.
        taken = max(lane - 1, 0)
        if lane < good:
            longer = lane if work[w.COUNT, lane] > work[w.COUNT, taken] else taken
            if work[w.COUNT, longer] <= 1:
                _end(bench, record, lane, pace)
                return
            _split(record, work, longer, 1 / 16)
        elif good < lanes and work[w.COUNT, good] > 1 and (work[w.EXCESS, good] > 1 or good < 2):
            _split(record, work, good, 0.5 / larger(work[w.EXCESS, good], 1.0))
        elif good < 2 and work[w.COUNT, 0] > 1:
            _split(record, work, 0, 0.5)
        else:
            taken = max(taken, min(lanes - 1, 1))
            if work[w.EXCESS, max(taken - 2, 0)] < 0.3:
                record[r.SPLIT] *= 2
        _take(bench, record, taken, 0.0, pace)
        finished = record[r.RUN] == programme.spans[block, p.STOP]
        if finished:
            begin(programme, record, int(record[r.INDEX]) + 1, block)
        if finished and not programme.pieces:
            record[r.CYCLES] = record[r.INDEX] * programme.period
        if arrives and taken == lanes - 1:
            record[r.CYCLES] = record[r.UNTIL]
            return
        if finished:
            return
