"""Grows many cracks side by side, each with its own adaptive steps. A lane that finishes takes the next sample."""

import math
from typing import NamedTuple

from beachmark_engine.arrays import Array, Integers
from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture import stepping as s
from beachmark_engine.native.compiler import compiled, inline
from beachmark_engine.native.plugins import LANES, Rows, as_rows, call
from beachmark_engine.native.vector_math import clip, exp, larger, log, smaller

_HAIR = 1e-11


class Batch(NamedTuple):
    """The arrays of a `State`, of a `Linked` and of a `Schedule`, and what ends each sample's run."""

    sizes: Array
    cycles: Array
    mode: Integers
    hazard: Array
    overload: Array
    drive: Array
    outside: Integers
    cycles_outside: Array
    varying_rows: Integers
    varying: Array
    ends: Array
    scheduled_rows: Integers
    scheduled: Array
    """Samples × segments × rows."""
    until: Array
    critical_size: Array
    endurance: Array
    jumps: Array


def work_rows(tips: int, tableau: Array) -> int:
    return s.CYCLES + (tips + 2) * (2 + int(tableau.shape[1]))


@inline
def _enter_segment(batch: Batch, work: Rows, frame: Rows, lane: int) -> None:
    sample, segment = int(work[s.SAMPLE, lane]), int(work[s.SEGMENT, lane])
    while batch.ends[segment] <= work[s.CYCLES, lane] and batch.ends[segment] < work[s.UNTIL, lane]:
        segment += 1
    work[s.SEGMENT, lane], work[s.STOP, lane] = segment, smaller(batch.ends[segment], work[s.UNTIL, lane])
    for index in range(len(batch.scheduled_rows)):
        frame[batch.scheduled_rows[index], lane] = batch.scheduled[sample, segment, index]


@inline
def _take(batch: Batch, sample: int, parameters: Rows, work: Rows, frame: Rows, lane: int) -> None:
    for index in range(len(batch.varying_rows)):
        parameters[batch.varying_rows[index], lane] = batch.varying[index, sample]
    for tip in range(batch.sizes.shape[1]):
        work[s.LOG_SIZES + tip, lane] = log(batch.sizes[sample, tip])
    work[s.SAMPLE, lane], work[s.SEGMENT, lane], work[s.UNTIL, lane] = sample, 0, batch.until[sample]
    work[s.CYCLES, lane], work[s.SUMMED_HAZARD, lane] = batch.cycles[sample], batch.hazard[sample]
    work[s.CRITICAL, lane], work[s.ENDURANCE, lane] = batch.critical_size[sample], batch.endurance[sample]
    work[s.WORST_OVERLOAD, lane], work[s.LIMITS_SEEN, lane] = batch.overload[sample], batch.outside[sample]
    work[s.CYCLES_OUTSIDE, lane], work[s.ENDED_BY, lane] = batch.cycles_outside[sample], f.RUNNING
    work[s.REACH, lane], work[s.CREEPING, lane], work[s.STEPS_TAKEN, lane] = s.FIRST_REACH, 0, 0
    work[s.PHASE, lane] = s.MOVED
    _enter_segment(batch, work, frame, lane)


@inline
def _give_back(batch: Batch, work: Rows, frame: Rows, lane: int) -> None:
    sample = int(work[s.SAMPLE, lane])
    for tip in range(batch.sizes.shape[1]):
        batch.sizes[sample, tip] = exp(work[s.LOG_SIZES + tip, lane])
    batch.cycles[sample], batch.hazard[sample] = work[s.CYCLES, lane], work[s.SUMMED_HAZARD, lane]
    batch.mode[sample], batch.outside[sample] = int(work[s.ENDED_BY, lane]), int(work[s.LIMITS_SEEN, lane])
    batch.overload[sample], batch.drive[sample] = work[s.WORST_OVERLOAD, lane], frame[f.DRIVE, lane]
    batch.cycles_outside[sample] = work[s.CYCLES_OUTSIDE, lane]


@inline
def _evaluate(nodes: Integers, work: Rows, frame: Rows, lanes: int, tips: int, log_sizes: int) -> None:
    for tip in range(tips):
        for lane in range(lanes):
            frame[f.tip_row(tip, f.SIZE), lane] = exp(work[log_sizes + tip, lane])
    for node in nodes:
        call(node, lanes, frame)


@inline
def _note_events(work: Rows, frame: Rows, lanes: int, events: int) -> None:
    for lane in range(lanes):
        work[events, lane] = log(frame[f.GOVERNING_SIZE, lane] / work[s.CRITICAL, lane])
    for lane in range(lanes):
        work[events + 1, lane] = log(frame[f.EXTENT, lane])
    for lane in range(lanes):
        work[events + 2, lane] = log(frame[f.OVERLOAD, lane])


@inline
def _note_slopes(work: Rows, frame: Rows, lanes: int, tips: int, slopes: int) -> None:
    """Of the unknowns, over the lane's independent variable, times its step."""
    for lane in range(lanes):
        work[slopes, lane] = 1.0
    for tip in range(tips):
        for lane in range(lanes):
            speed = frame[f.tip_row(tip, f.MEAN_RATE), lane] / frame[f.tip_row(tip, f.SIZE), lane]
            work[slopes + 2 + tip, lane] = speed
        for lane in range(lanes):
            speed, other = work[slopes + 2 + tip, lane], work[slopes, lane]
            work[slopes, lane] = speed if work[s.LEAD, lane] == tip else other
    for lane in range(lanes):
        pace, step, stalled = work[slopes, lane], work[s.STEP, lane], work[s.STALLED, lane]
        work[s.STALLED, lane] = stalled if pace > 1e-200 else 1.0
        work[slopes, lane] = step / pace if pace > 1e-200 else 0.0
    for lane in range(lanes):
        work[slopes + 1, lane] = work[slopes, lane] * frame[f.HAZARD, lane]
    for tip in range(tips):
        for lane in range(lanes):
            work[slopes + 2 + tip, lane] *= work[slopes, lane]


@inline
def _sum_slopes(work: Rows, lanes: int, weights: Array, stages: int, first: int, spacing: int, target: int) -> None:
    for lane in range(lanes):
        work[target, lane] = weights[0] * work[first, lane]
    for stage in range(1, stages):
        weight = weights[stage]
        for lane in range(lanes):
            work[target, lane] += weight * work[first + stage * spacing, lane]


@inline
def _try_steps(nodes: Integers, tableau: Array, work: Rows, frame: Rows, lanes: int, tips: int) -> None:
    unknowns, stages = tips + 2, tableau.shape[1]
    trial, slopes = s.CYCLES + unknowns, s.CYCLES + 2 * unknowns
    _note_slopes(work, frame, lanes, tips, slopes)
    for stage in range(1, stages):
        for unknown in range(0 if stage == stages - 1 else 2, unknowns):
            _sum_slopes(work, lanes, tableau[stage], stage, slopes + unknown, unknowns, trial + unknown)
            most = math.inf if unknown < 2 else 4.0
            for lane in range(lanes):
                change = clip(work[trial + unknown, lane], 0.0, most)
                work[trial + unknown, lane] = work[s.CYCLES + unknown, lane] + change
        _evaluate(nodes, work, frame, lanes, tips, trial + 2)
        _note_slopes(work, frame, lanes, tips, slopes + stage * unknowns)
    _note_events(work, frame, lanes, s.EVENTS_AFTER)
    for lane in range(lanes):
        work[s.SIZE_ERROR, lane] = 0.0
    for unknown in range(unknowns - 1, -1, -1):
        target = s.HAZARD_ERROR if unknown == 1 else s.CYCLE_ERROR
        _sum_slopes(work, lanes, tableau[stages], stages, slopes + unknown, unknowns, target)
        if unknown >= 2:
            for lane in range(lanes):
                work[s.SIZE_ERROR, lane] = larger(work[s.SIZE_ERROR, lane], abs(work[target, lane]))


@inline
def _skip_quiet(batch: Batch, work: Rows, frame: Rows, lane: int) -> bool:
    sample, first = int(work[s.SAMPLE, lane]), int(work[s.SEGMENT, lane])
    segment = first
    while segment < len(batch.ends) - 1 and batch.scheduled[sample, segment, 0] < frame[f.QUIET_BELOW, lane]:
        segment += 1
    if segment > first:
        work[s.STOP, lane] = smaller(batch.ends[segment - 1], work[s.UNTIL, lane])
        s.drift(work, frame, lane, work[s.STOP, lane] - work[s.CYCLES, lane])
    return segment > first


@inline
def _to_next_jump(jumps: Array, log_size: float) -> float:
    low, high = 0, len(jumps)
    while low < high:
        middle = (low + high) >> 1
        if jumps[middle] <= log_size:
            low = middle + 1
        else:
            high = middle
    return jumps[low] - log_size if low < len(jumps) else math.inf


@inline
def _heed_jumps(jumps: Array, work: Rows, lanes: int) -> None:
    """A step ends just short of a jump in the rate, and the next starts just beyond it."""
    for lane in range(lanes):
        ahead = _to_next_jump(jumps, work[s.LOG_SIZES, lane])
        if ahead < 4 * _HAIR:
            work[s.LOG_SIZES, lane], work[s.REACH, lane] = work[s.LOG_SIZES, lane] + ahead + _HAIR, s.FIRST_REACH
            ahead = _to_next_jump(jumps, work[s.LOG_SIZES, lane])
        work[s.REACH, lane] = smaller(work[s.REACH, lane], larger(ahead - _HAIR, _HAIR))


@inline
def _move_lane(block: Array, source: int, target: int) -> None:
    for row in range(block.shape[0]):
        block[row, target] = block[row, source]


@compiled
def integrate(
    batch: Batch, nodes: Integers, blocks: tuple[Array, Array, Array], tableau: Array, tolerance: float
) -> None:
    """Takes each running sample to its `until` or its failure. `blocks` are the parameters, work and frame."""
    parameters, work, frame = as_rows(blocks[0]), as_rows(blocks[1]), as_rows(blocks[2])
    (count, tips), lanes, waiting = batch.sizes.shape, 0, 0
    while True:
        lane = 0
        while lane < LANES:
            if lane < lanes and work[s.PHASE, lane] != s.DONE:
                if work[s.CYCLES, lane] >= work[s.STOP, lane]:
                    _enter_segment(batch, work, frame, lane)
                lane += 1
                continue
            if lane < lanes:
                _give_back(batch, work, frame, lane)
            while waiting < count and (
                batch.mode[waiting] != f.RUNNING or batch.cycles[waiting] > batch.until[waiting]
            ):
                waiting += 1
            if waiting < count:
                _take(batch, waiting, parameters, work, frame, lane)
                waiting, lanes, lane = waiting + 1, max(lanes, lane + 1), lane + 1
            elif lane < lanes:
                lanes -= 1
                for block in blocks:
                    _move_lane(block, lanes, lane)
            else:
                break
        if lanes == 0:
            return

        if len(batch.jumps):
            _heed_jumps(batch.jumps, work, lanes)
        _evaluate(nodes, work, frame, lanes, tips, s.LOG_SIZES)
        _note_events(work, frame, lanes, s.EVENTS_BEFORE)
        stepping = 0
        for lane in range(lanes):
            if not (s.ended(work, frame, lane, s.EVENTS_BEFORE, tolerance) or _skip_quiet(batch, work, frame, lane)):
                s.plan(work, frame, lane, tips, tolerance)
                stepping += work[s.PHASE, lane] == s.STEPPING
        # The stages cost the same for idle lanes, so it pays to fill those first.
        if 4 * stepping >= 3 * lanes:
            _try_steps(nodes, tableau, work, frame, lanes, tips)
            for lane in range(lanes):
                if work[s.PHASE, lane] == s.STEPPING:
                    s.judge(work, frame, lane, tips, tolerance, tableau.shape[1] > 4)


@compiled
def run_pieces(nodes: Integers, frame: Array, lanes: int) -> None:
    for node in nodes:
        call(node, lanes, as_rows(frame))
