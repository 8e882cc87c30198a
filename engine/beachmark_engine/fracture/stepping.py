"""The choice and the judgement of one lane's step.

The unknowns are each tip's ln(size), the cycles, and the summed hazard. A step normally advances the ln(size) of the
fastest tip, so its cost does not depend on the cycles and a runaway crack is no singularity. Only the step that
reaches the end of a segment advances the cycles.
"""

import math

from beachmark_engine.fracture import frame as f
from beachmark_engine.native.compiler import inline
from beachmark_engine.native.plugins import Rows
from beachmark_engine.native.vector_math import clip, larger, smaller

# Rows of the integrator's own block.
SAMPLE, SEGMENT, STOP, UNTIL, CRITICAL, ENDURANCE, ENDED_BY, WORST_OVERLOAD, LIMITS_SEEN, CYCLES_OUTSIDE = range(10)
PHASE, REACH, STEP, LEAD, STALLED, CREEPING, STEPS_TAKEN, WAS_OUTSIDE, PACE, CYCLE_ERROR, SIZE_ERROR = range(10, 21)
HAZARD_ERROR = 21
EVENTS_BEFORE, EVENTS_AFTER = 22, 25
"""Three rows each: the logarithms of size over critical size, of the extent, and of the overload."""
CYCLES, SUMMED_HAZARD, LOG_SIZES = range(28, 31)
"""The unknowns. As many rows follow for their trial values, and again for their slopes at each stage."""

STEPPING, MOVED, DONE = 0.0, 1.0, 2.0
"""Phases: a step is planned; the lane moved on without one; its sample is finished."""
BY_CYCLES = -1.0
"""In place of a leading tip."""
FIRST_REACH, _LONGEST_REACH = 1.0, 2.0
_MOST_STEPS = 2_000_000


@inline
def ended(work: Rows, frame: Rows, lane: int, events: int, tolerance: float) -> bool:
    """Takes note of the point that the frame holds, and tells whether the life ends there."""
    work[WORST_OVERLOAD, lane] = larger(work[WORST_OVERLOAD, lane], frame[f.OVERLOAD, lane])
    work[LIMITS_SEEN, lane] = int(work[LIMITS_SEEN, lane]) | int(frame[f.OUTSIDE, lane])
    near = -0.1 * tolerance
    if work[events + 2, lane] >= near or work[SUMMED_HAZARD, lane] >= work[ENDURANCE, lane]:
        work[ENDED_BY, lane] = frame[f.MODE, lane]
    elif work[events, lane] >= near:
        work[ENDED_BY, lane] = f.CRITICAL_SIZE
    elif work[events + 1, lane] >= near:
        work[ENDED_BY, lane] = f.CUT_THROUGH
    elif work[CYCLES, lane] < work[UNTIL, lane]:
        return False
    work[PHASE, lane] = DONE
    return True


@inline
def drift(work: Rows, frame: Rows, lane: int, cycles: float) -> None:
    """Moves towards the stop while the hazard is steady."""
    hazard, start = frame[f.HAZARD, lane], work[CYCLES, lane]
    left = (work[ENDURANCE, lane] - work[SUMMED_HAZARD, lane]) / hazard if hazard > 0 else math.inf
    if left <= cycles:
        work[CYCLES, lane], work[SUMMED_HAZARD, lane] = start + larger(left, 0.0), work[ENDURANCE, lane]
        work[ENDED_BY, lane], work[PHASE, lane] = frame[f.MODE, lane], DONE
    else:
        work[CYCLES, lane], work[PHASE, lane] = work[STOP, lane], MOVED
        work[SUMMED_HAZARD, lane] += hazard * cycles
    if frame[f.OUTSIDE, lane] > 0:
        work[CYCLES_OUTSIDE, lane] += work[CYCLES, lane] - start


@inline
def plan(work: Rows, frame: Rows, lane: int, tips: int, tolerance: float) -> None:
    lead, pace, total = 0, 0.0, frame[f.HAZARD, lane] + work[EVENTS_BEFORE + 2, lane]
    for tip in range(tips):
        speed = frame[f.tip_row(tip, f.MEAN_RATE), lane] / frame[f.tip_row(tip, f.SIZE), lane]
        total += speed
        if speed > pace:
            lead, pace = tip, speed
    if not math.isfinite(total) or work[STEPS_TAKEN, lane] > _MOST_STEPS:
        work[ENDED_BY, lane], work[PHASE, lane] = f.BROKEN_DOWN, DONE
        return
    to_stop, hazard = work[STOP, lane] - work[CYCLES, lane], frame[f.HAZARD, lane]
    to_break = (work[ENDURANCE, lane] - work[SUMMED_HAZARD, lane]) / hazard if hazard > 0 else math.inf
    if pace * smaller(to_stop, to_break) < 0.3 * tolerance:
        for tip in range(tips):
            rate = frame[f.tip_row(tip, f.MEAN_RATE), lane] / frame[f.tip_row(tip, f.SIZE), lane]
            work[LOG_SIZES + tip, lane] += rate * larger(smaller(to_stop, to_break), 0.0)
        drift(work, frame, lane, to_stop)
        return
    reach = smaller(work[REACH, lane], pace * to_break)
    if lead == 0 and frame[f.GOVERNING_SIZE, lane] == frame[f.tip_row(0, f.SIZE), lane]:
        reach = smaller(reach, -work[EVENTS_BEFORE, lane])
    if pace * to_stop <= reach:
        work[LEAD, lane], work[STEP, lane] = BY_CYCLES, to_stop
    elif work[CREEPING, lane]:
        work[LEAD, lane], work[STEP, lane] = BY_CYCLES, reach / pace
    else:
        work[LEAD, lane], work[STEP, lane] = lead, reach
    work[PHASE, lane], work[PACE, lane], work[STALLED, lane] = STEPPING, pace, 0.0
    work[WAS_OUTSIDE, lane] = frame[f.OUTSIDE, lane] > 0


@inline
def _overshoot(work: Rows, frame: Rows, lane: int, trial: int, tolerance: float) -> float:
    """The share of the step that would have ended at the first event that it passed; 1 if it passed none."""
    share = 1.0
    for event in range(3):
        before, after = work[EVENTS_BEFORE + event, lane], work[EVENTS_AFTER + event, lane]
        if after > 0.1 * tolerance:
            share = smaller(share, clip(before / (before - after), 0.01, 1 - 0.01 * tolerance))
    cycles, hazard = work[trial, lane], work[trial + 1, lane]
    if work[LEAD, lane] != BY_CYCLES and cycles > work[STOP, lane]:
        to_stop = (work[STOP, lane] - work[CYCLES, lane]) / (cycles - work[CYCLES, lane])
        share = smaller(share, clip(to_stop, 0.01, 0.99))
    if hazard - work[ENDURANCE, lane] > tolerance * smaller(cycles * frame[f.HAZARD, lane], hazard):
        left = (work[ENDURANCE, lane] - work[SUMMED_HAZARD, lane]) / (hazard - work[SUMMED_HAZARD, lane])
        share = smaller(share, clip(left, 0.2, 0.99))
    return share


@inline
def judge(work: Rows, frame: Rows, lane: int, tips: int, tolerance: float, high_order: bool) -> None:
    """Takes the trial step or turns it down, and sets the reach of the next."""
    trial, by_cycles = LOG_SIZES + tips, work[LEAD, lane] == BY_CYCLES
    reach = work[STEP, lane] * (work[PACE, lane] if by_cycles else 1.0)
    work[STEPS_TAKEN, lane] += 1
    # A tip that hovers at its threshold switches on and off however short the step, so below this it may.
    chatter = clip(math.sqrt(tolerance), 5e-4, 1e-2)
    if work[STALLED, lane]:
        work[REACH, lane], work[CREEPING, lane] = 0.3 * reach, reach < 0.1 * chatter
        return
    grown = 0.0
    for tip in range(tips):
        grown = larger(grown, work[trial + 2 + tip, lane] - work[LOG_SIZES + tip, lane])
    error = abs(work[CYCLE_ERROR, lane]) / work[trial, lane] + (work[SIZE_ERROR, lane] if grown > chatter else 0.0)
    error += abs(work[HAZARD_ERROR, lane]) / larger(work[trial + 1, lane], work[ENDURANCE, lane])
    root = math.sqrt(math.sqrt(tolerance / (error + 1e-300)))
    change = clip(0.85 * root, 0.2, 5.0) if high_order else clip(0.8 * root * math.sqrt(math.sqrt(root)), 0.2, 5.0)
    if not math.isfinite(error):
        work[REACH, lane] = 0.2 * reach
        return
    if reach > 1e-12:
        share = _overshoot(work, frame, lane, trial, tolerance)
        if error > tolerance or share < 1:
            work[REACH, lane] = reach * smaller(share, change if error > tolerance else 1.0)
            return

    reached = work[trial, lane]
    if by_cycles and work[STEP, lane] == work[STOP, lane] - work[CYCLES, lane]:
        reached = work[STOP, lane]
    outside = 0.5 * (work[WAS_OUTSIDE, lane] + (frame[f.OUTSIDE, lane] > 0))
    work[CYCLES_OUTSIDE, lane] += outside * (reached - work[CYCLES, lane])
    for unknown in range(1, tips + 2):
        work[CYCLES + unknown, lane] = work[trial + unknown, lane]
    work[CYCLES, lane], work[CREEPING, lane] = smaller(reached, work[STOP, lane]), 0.0
    following = smaller(larger(reach * change, work[REACH, lane] if change > 1 else 0.0), _LONGEST_REACH)
    for event in range(3):
        before, after = work[EVENTS_BEFORE + event, lane], work[EVENTS_AFTER + event, lane]
        if after > before:
            following = smaller(following, (grown if by_cycles else reach) * -after / (after - before))
    work[REACH, lane] = larger(following, 1e-13)
    ended(work, frame, lane, EVENTS_AFTER, tolerance)
