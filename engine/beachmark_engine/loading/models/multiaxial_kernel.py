"""The plug-in of a multiaxial load. Channels add within each mode, phase and all, and a criterion joins the modes.

Its table is a surrogate's (or an empty one), a criterion's, the head below, and each tip's cycles.
"""

import math

from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.mixed_mode import lookup
from beachmark_engine.loading.models.cycle import fail_at_propagation, note_drive, tip_rate
from beachmark_engine.loading.sequences.record import NUMBER, inner
from beachmark_engine.native.compiler import inline
from beachmark_engine.native.plugins import Children, Numbers, Plugin, Rows, call
from beachmark_engine.native.vector_math import larger
from beachmark_engine.surrogate import spline

BLOCK = NUMBER
"""The block that is being applied, counted from 1; 0 for all at their mean rate."""
CHANNELS, CYCLES, TIP_STRIDE, HEAD = range(4)
"""The head. The stride is 0 where all tips have the same cycles. A cycle is its share and its `waves`."""

# Parameter rows after the spline's. Modes × channels of factors follow, and as many private rows for unit K.
_RANGE, _PEAK, _SHARE, _GREATEST_RANGE, _GREATEST_PEAK, _REFERENCE_K = range(6)
PRIVATE_ROWS = 6
_REPORTS, _TYPICAL_RANGE, _TYPICAL_PEAK, _FACTORS = range(6, 10)


@inline
def _write_unit_k(lanes: int, parameters: Rows, table: Numbers, frame: Rows, tip: int, channels: int) -> None:
    own = spline.own_rows(table)
    factors, units, fitted = own + _FACTORS, own + _FACTORS + 3 * channels, table[spline.RESPONSES] > 0
    for lane in range(lanes):
        parameters[own + _REFERENCE_K, lane] = 0.0 if fitted else abs(frame[f.tip_row(tip, f.UNIT_K), lane])
    for row in range(3 * channels):
        for lane in range(lanes):
            handbook = frame[f.tip_row(tip, f.UNIT_K), lane] * parameters[factors + row, lane]
            parameters[units + row, lane] = 0.0 if fitted else handbook
    for response in range(int(table[spline.RESPONSES])):
        at, mode, channel = spline.entry(table, response)
        if at == tip:
            row = mode * channels + channel
            spline.evaluate(lanes, parameters, table, response, units + row)
            for lane in range(lanes):
                unit = parameters[units + row, lane] * math.sqrt(math.pi * frame[f.tip_row(0, f.SIZE), lane])
                parameters[own + _REFERENCE_K, lane] = larger(parameters[own + _REFERENCE_K, lane], abs(unit))
                parameters[units + row, lane] = unit * parameters[factors + row, lane]


@inline
def _mode(parameters: Rows, units: int, lane: int, table: Numbers, waves: int, channels: int) -> tuple[float, float]:
    """The mean and the amplitude of K."""
    mean, cosine, sine = 0.0, 0.0, 0.0
    for channel in range(channels):
        unit, wave = parameters[units + channel, lane], waves + 3 * channel
        mean, cosine, sine = mean + unit * table[wave], cosine + unit * table[wave + 1], sine + unit * table[wave + 2]
    return mean, math.sqrt(cosine * cosine + sine * sine)


@inline
def _equivalent_cycle(
    parameters: Rows, lane: int, table: Numbers, waves: int, channels: int, static_k: float
) -> tuple[float, float]:
    """Its range, and its peak without the static K. A crack that never opens has no range in mode I."""
    units, criterion = spline.own_rows(table) + _FACTORS + 3 * channels, int(table[spline.END])
    opened, opening = _mode(parameters, units, lane, table, waves, channels)
    slid, sliding = _mode(parameters, units + channels, lane, table, waves + 3 * channels, channels)
    torn, tearing = _mode(parameters, units + 2 * channels, lane, table, waves + 6 * channels, channels)
    top = opened + opening
    amplitude = lookup.looked_up(table, criterion, opening if top + static_k > 0 else 0.0, sliding, tearing)
    peak = lookup.looked_up(table, criterion, larger(top + static_k, 0.0), abs(slid) + sliding, abs(torn) + tearing)
    return 2 * amplitude, peak - static_k


@inline
def _write_cycle(lanes: int, parameters: Rows, table: Numbers, frame: Rows, tip: int, turn: int) -> None:
    """A lane in one block has its cycle in turn 0, and no share in the others."""
    own, head = spline.own_rows(table), int(table[spline.END]) + lookup.SIZE
    channels, first = int(table[head + CHANNELS]), head + HEAD + tip * int(table[head + TIP_STRIDE])
    for lane in range(lanes):
        block = 0 if parameters[own + _REPORTS, 0] else int(frame[BLOCK, lane])
        start, static_k = first + (block - 1 if block else turn) * (1 + 9 * channels), f.tip_row(tip, f.STATIC_K)
        delta_k, peak = _equivalent_cycle(parameters, lane, table, start + 1, channels, frame[static_k, lane])
        parameters[own + _RANGE, lane], parameters[own + _PEAK, lane] = delta_k, peak
        parameters[own + _SHARE, lane] = (0.0 if turn else 1.0) if block else table[start]
        parameters[own + _GREATEST_RANGE, lane] = larger(delta_k, parameters[own + _GREATEST_RANGE, lane])
        parameters[own + _GREATEST_PEAK, lane] = larger(peak, parameters[own + _GREATEST_PEAK, lane])


@inline
def _write_law_inputs(lanes: int, parameters: Rows, own: int, frame: Rows, tip: int) -> None:
    for lane in range(lanes):
        peak = parameters[own + _PEAK, lane]
        frame[f.DELTA_K, lane] = parameters[own + _RANGE, lane]
        frame[f.K_MAX, lane] = peak + frame[f.tip_row(tip, f.STATIC_K), lane]
        frame[f.DEPTH, lane], frame[f.CURRENT_TIP, lane] = frame[f.tip_row(tip, f.TIP_DEPTH), lane], tip
        peak_load = peak / larger(parameters[own + _REFERENCE_K, lane], 1e-200)
        frame[f.PEAK_STRESS, lane] = frame[f.NOMINAL_STRESS, lane] * peak_load


@inline
def _grow(lanes: int, parameters: Rows, own: int, frame: Rows, tip: int, law: int) -> None:
    _write_law_inputs(lanes, parameters, own, frame, tip)
    call(law, lanes, frame)
    for lane in range(lanes):
        frame[f.tip_row(tip, f.MEAN_RATE), lane] += parameters[own + _SHARE, lane] * tip_rate(frame, tip, lane)
        note_drive(frame, lane)


@Plugin
def multiaxial(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    """Runs the law, and then the failure criterion anew on the equivalent peaks. As a report, it runs neither."""
    own, head = spline.own_rows(table), int(table[spline.END]) + lookup.SIZE
    reports, turns = parameters[own + _REPORTS, 0] > 0, 1
    if table[spline.RESPONSES]:
        spline.locate(lanes, parameters, table, frame)
    for lane in range(lanes):
        frame[f.DRIVE, lane] = 0.0
        turns = int(table[head + CYCLES]) if reports or frame[BLOCK, lane] == 0 else turns
    for tip in range(int(frame[f.TIPS, 0])):
        _write_unit_k(lanes, parameters, table, frame, tip, int(table[head + CHANNELS]))
        for lane in range(lanes):
            frame[f.tip_row(tip, f.MEAN_RATE), lane] = 0.0
            parameters[own + _GREATEST_RANGE, lane], parameters[own + _GREATEST_PEAK, lane] = 0.0, -math.inf
        for turn in range(turns):
            _write_cycle(lanes, parameters, table, frame, tip, turn)
            if not reports:
                _grow(lanes, parameters, own, frame, tip, children[0])
        for lane in range(lanes):
            peak, typical_peak = parameters[own + _GREATEST_PEAK, lane], parameters[own + _TYPICAL_PEAK, lane]
            unit_k = parameters[own + _GREATEST_RANGE, lane] / parameters[own + _TYPICAL_RANGE, lane]
            frame[f.tip_row(tip, f.UNIT_K), lane] = unit_k if reports else peak / typical_peak
            frame[f.tip_row(tip, f.STATIC_K), lane] += peak - unit_k * typical_peak if reports else 0.0
    if not reports:
        call(children[1], lanes, frame)
        for lane in range(lanes):
            frame[f.OVERLOAD, lane] = parameters[own + _TYPICAL_PEAK, lane] / frame[f.STRENGTH, lane]
        fail_at_propagation(frame, lanes)


@inner
def _write_block(lanes: int, parameters: Rows, table: Numbers, frame: Rows, tip: int) -> None:
    """For cycles that are followed in order, where a lane in block 0 has no load."""
    own, head = spline.own_rows(table), int(table[spline.END]) + lookup.SIZE
    if table[spline.RESPONSES] and tip == 0:
        spline.locate(lanes, parameters, table, frame)
    _write_unit_k(lanes, parameters, table, frame, tip, int(table[head + CHANNELS]))
    _write_cycle(lanes, parameters, table, frame, tip, 0)
    for lane in range(lanes):
        if frame[BLOCK, lane] == 0:
            parameters[own + _RANGE, lane] = parameters[own + _PEAK, lane] = 0.0


@Plugin
def block_cycle(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    """Writes the law's inputs at `CURRENT_TIP`. The tips must come in their order."""
    tip = int(frame[f.CURRENT_TIP, 0])
    _write_block(lanes, parameters, table, frame, tip)
    _write_law_inputs(lanes, parameters, spline.own_rows(table), frame, tip)


@Plugin
def block_strength(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    """Runs the criterion with each lane's equivalent peak as the unit load. `ONSET` saves the geometry's K."""
    for tip in range(int(frame[f.TIPS, 0])):
        _write_block(lanes, parameters, table, frame, tip)
        for lane in range(lanes):
            frame[f.tip_row(tip, f.ONSET), lane] = frame[f.tip_row(tip, f.UNIT_K), lane]
            frame[f.tip_row(tip, f.UNIT_K), lane] = parameters[spline.own_rows(table) + _PEAK, lane]
    call(children[0], lanes, frame)
    for tip in range(int(frame[f.TIPS, 0])):
        for lane in range(lanes):
            frame[f.tip_row(tip, f.UNIT_K), lane] = frame[f.tip_row(tip, f.ONSET), lane]
