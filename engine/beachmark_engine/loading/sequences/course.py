"""Takes samples through their lives: by a leap wherever one pays and holds, and otherwise cycle by cycle."""

import math

from beachmark_engine.arrays import Array, Integers
from beachmark_engine.fracture import frame as f
from beachmark_engine.loading.sequences import programme as p
from beachmark_engine.loading.sequences import record as r
from beachmark_engine.loading.sequences import retardation as rt
from beachmark_engine.loading.sequences.leaps import (
    leap,
    note_slope,
    set_out,
    share_before_end,
    sum_tally,
    take_notes,
    try_sizes,
    walk_period,
)
from beachmark_engine.loading.sequences.programme import Programme
from beachmark_engine.loading.sequences.record import Bench, inner
from beachmark_engine.loading.sequences.walk import (
    at_block_start,
    begin,
    next_mission,
    place,
    walk_block,
)
from beachmark_engine.native.compiler import compiled, inline
from beachmark_engine.native.plugins import LANES
from beachmark_engine.native.vector_math import larger, smaller

_FEWEST_PERIODS = 5
"""A leap under retardation costs three."""
_LONGEST_REACH = 0.25
_MOST_MISSIONS = 2.0**22


@inner
def _leap_retarded(programme: Programme, bench: Bench, record: Array) -> None:
    """From the start of a period. That period is walked in any case, and gives the first slope."""
    set_out(bench, record)
    room = (record[r.UNTIL] - record[r.CYCLES]) // programme.period
    slope = walk_period(programme, bench, record, 0)
    if record[r.MODE] != f.RUNNING:
        return
    bench.tally[-1] = 1.0
    try_sizes(bench, record, (0.0, 0.0, 0.0))
    nearness = sum_tally(programme, bench)
    periods = smaller(smaller(record[r.LEAP] if slope > 0 else room, _LONGEST_REACH / slope), room) // 1
    while periods >= _FEWEST_PERIODS and periods * programme.period > 1e-12 * record[r.CYCLES]:
        try_sizes(bench, record, (periods, 0.0, 0.0))
        ahead = sum_tally(programme, bench)
        if ahead < 1:
            break
        periods = periods * share_before_end(nearness, ahead) // 1
    if periods < _FEWEST_PERIODS:
        record[r.LEAP] = larger(2 * smaller(record[r.LEAP], 1e20), _FEWEST_PERIODS)
        return
    record[r.LEAP] = periods * abs(leap(programme, bench, record, periods, (periods - 1) * programme.period, nearness))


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
    set_out(bench, record)
    blocks, span, last = _count_blocks(programme, bench, record)
    spans = programme.spans[last]
    if blocks == 0 or (blocks == 1 and spans[p.STOP] - spans[p.FIRST] <= 2 * LANES):
        record[r.LEAP] = 2
        return False
    try_sizes(bench, record, (0.0, 0.0, 0.0))
    nearness = sum_tally(programme, bench)
    # Within a leap the order of the cycles is lost, which matters as its reach squared.
    allowed = 3 * math.sqrt(bench.tolerance) / note_slope(bench, 0)
    if not nearness < 1:
        change = -0.25
    elif not allowed >= 1:
        change = -larger(0.8 * allowed, 1e-6)
    else:
        change = smaller(leap(programme, bench, record, 0.0, span, nearness), 0.8 * allowed)
    record[r.LEAP] = abs(change) * (blocks if change < 0 or blocks > 1 else larger(record[r.LEAP], 1.0))
    if change < 0:
        record[r.LEAP] = record[r.LEAP] if blocks > 1 else 2
        return blocks > 1
    if not bench.tally[-1]:
        begin(programme, record, int(record[r.INDEX] + blocks), last)
    if not programme.pieces:
        record[r.CYCLES] = smaller(record[r.INDEX] * programme.period, record[r.UNTIL])
    return True


@inner
def _skip_dormant(programme: Programme, bench: Bench, record: Array) -> bool:
    """To `UNTIL`, if no mission can grow the crack or break the part."""
    set_out(bench, record)
    bench.tally[-1] = 1.0
    try_sizes(bench, record, (0.0, 0.0, 0.0))
    if not (sum_tally(programme, bench) < 1 and note_slope(bench, 0) == 0):
        return False
    take_notes(bench, record, record[r.UNTIL] - record[r.CYCLES])
    record[r.CYCLES], record[r.PLACED] = record[r.UNTIL], 0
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
    index = int(record[r.INDEX])
    if at_block_start(programme, record):
        if bench.retardation == rt.NONE:
            if _leap_unretarded(programme, bench, record):
                return
        elif programme.pieces and index == 0 and has_room:
            _leap_retarded(programme, bench, record)
            return
        elif not programme.pieces and index & (index - 1) == 0 and _skip_dormant(programme, bench, record):
            return
    walk_block(programme, bench, record)
