"""The plug-in for a row of coplanar surface cracks, with Leek and Howard's interaction (Al Tamimi 4.1.2).

Crack i has tips 2i and 2i + 1. Each is run in turn at tips 0 and 1, as if it were alone.
"""

import math

import numpy as np

from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.geometries.wrappers import MERGED, copy_row
from beachmark_engine.native.compiler import inline
from beachmark_engine.native.plugins import Children, Numbers, Plugin, Rows, call
from beachmark_engine.native.vector_math import larger, smaller

LEEK_HOWARD = np.array(
    [
        [1.61, 7.72, 5.952, 1.05],
        [0.91, 4.14, 1.715, 1.10],
        [0.48, 1.61, 0.295, 1.20],
        [0.31, 0.57, 0.122, 1.30],
        [0.22, 0.32, 0.061, 1.40],
        [0.16, 0.25, 0.035, 1.50],
        [0.13, 0.19, 0.021, 1.60],
        [0.10, 0.15, 0.013, 1.70],
        [0.08, 0.12, 0.009, 1.80],
        [0.07, 0.10, 0.006, 1.90],
    ]
)
"""Al Tamimi's table 4.1: the factor of the first row whose s/c, s/a or their product is exceeded; 2 below all."""
_STEPS = len(LEEK_HOWARD)
_APART = 6.0
"""In half-lengths. Beyond this gap even two through cracks raise each other's K by under 1%, so the factor is 1."""
LIMITS = ("0.1 ≤ a/c, a/t ≤ 0.8 and 2c/W ≤ 0.31 for cracks that interact", "the row of cracks fits the width")

DUE = f.SPARE + 1
"""The frame's row for what sets `EXTENT`: crack i by itself as −1 − i, or the ligament after crack i as i."""
CRACKS, BY_ENVELOPE, FIRST_BIT, _RULES = range(4)
"""Of the table."""
THICKNESS, WIDTH, MEMBRANE, PEAK_LOAD, YIELD_STRENGTH = range(5)
_DEPTH, _LENGTH, _SIZE, _EXTENT, _REFERENCE, _OUTSIDE, _AREA, _END = range(5, 13)
HEADER = 13
"""The parameters are these inputs and working values, and then the following for each crack."""
CENTER, NEXT, PRESENT, HAS_MERGED, _FACTOR, _ENVELOPE_K = range(6)
CRACK_ROWS = 6


@inline
def _row(crack: int, row: int) -> int:
    return HEADER + crack * CRACK_ROWS + row


@inline
def _axes(frame: Rows, crack: int, lane: int) -> tuple[float, float]:
    return frame[f.tip_row(2 * crack, f.SIZE), lane], frame[f.tip_row(2 * crack + 1, f.SIZE), lane]


@inline
def _distance(parameters: Rows, crack: int, other: int, lane: int) -> float:
    return parameters[_row(other, CENTER), lane] - parameters[_row(crack, CENTER), lane]


@inline
def _interaction(table: Numbers, gap: float, depth: float, half_length: float) -> float:
    by_length, by_depth = larger(gap, 0.0) / half_length, larger(gap, 0.0) / depth
    if by_length > _APART:
        return 1.0
    for row in range(_RULES, _RULES + 4 * _STEPS, 4):
        if by_length > table[row] or by_depth > table[row + 1] or by_length * by_depth > table[row + 2]:
            return table[row + 3]
    return 2.0


@inline
def _find_factors(lanes: int, parameters: Rows, table: Numbers, frame: Rows) -> None:
    """Unequal cracks both count as the larger. A crack between two others takes the greater factor."""
    for crack in range(int(table[CRACKS])):
        for lane in range(lanes):
            parameters[_row(crack, _FACTOR), lane] = parameters[_row(crack, PRESENT), lane]
    for crack in range(int(table[CRACKS]) - 1):
        for lane in range(lanes):
            other = int(parameters[_row(crack, NEXT), lane])
            if other:
                (depth, length), (other_depth, other_length) = _axes(frame, crack, lane), _axes(frame, other, lane)
                gap = _distance(parameters, crack, other, lane) - length - other_length
                factor = _interaction(table, gap, larger(depth, other_depth), larger(length, other_length))
                parameters[_row(crack, _FACTOR), lane] = larger(parameters[_row(crack, _FACTOR), lane], factor)
                parameters[_row(other, _FACTOR), lane] = factor
                parameters[_row(crack, _ENVELOPE_K), lane] = 0.0 if factor > 1 else math.inf


@inline
def _restore_first(lanes: int, parameters: Rows, frame: Rows) -> None:
    copy_row(parameters, _DEPTH, frame, f.tip_row(0, f.SIZE), lanes)
    copy_row(parameters, _LENGTH, frame, f.tip_row(1, f.SIZE), lanes)


@inline
def _greatest_k(frame: Rows, crack: int, lane: int) -> float:
    return larger(frame[f.tip_row(2 * crack, f.UNIT_K), lane], frame[f.tip_row(2 * crack + 1, f.UNIT_K), lane])


@inline
def _run_envelope(node: int, lanes: int, parameters: Rows, frame: Rows, crack: int) -> None:
    """Its K stays infinite for cracks that do not interact."""
    for lane in range(lanes):
        other = int(parameters[_row(crack, NEXT), lane])
        (depth, length), (other_depth, other_length) = _axes(frame, crack, lane), _axes(frame, other, lane)
        span = abs(_distance(parameters, crack, other, lane)) + length + other_length
        frame[f.tip_row(0, f.SIZE), lane], frame[f.tip_row(1, f.SIZE), lane] = larger(depth, other_depth), span / 2
    call(node, lanes, frame)
    for lane in range(lanes):
        parameters[_row(crack, _ENVELOPE_K), lane] = larger(
            parameters[_row(crack, _ENVELOPE_K), lane], _greatest_k(frame, 0, lane)
        )
    _restore_first(lanes, parameters, frame)


@inline
def _note_extent(parameters: Rows, frame: Rows, lane: int, extent: float, cause: int) -> None:
    if extent > parameters[_EXTENT, lane]:
        parameters[_EXTENT, lane], frame[DUE, lane] = extent, cause


@inline
def _gather(lanes: int, parameters: Rows, table: Numbers, frame: Rows, crack: int) -> None:
    """Once the crack has run at tips 0 and 1."""
    for tip in range(2):
        copy_row(frame, f.tip_row(tip, f.TIP_DEPTH), frame, f.tip_row(2 * crack + tip, f.TIP_DEPTH), lanes)
        for row in (f.UNIT_K, f.STATIC_K):
            for lane in range(lanes):
                raised = parameters[_row(crack, _FACTOR), lane] * frame[f.tip_row(tip, row), lane]
                frame[f.tip_row(2 * crack + tip, row), lane] = raised
    for lane in range(lanes):
        if parameters[_row(crack, PRESENT), lane]:
            (depth, length), thickness = _axes(frame, 0, lane), parameters[THICKNESS, lane]
            odd = depth < 0.1 * length or depth > 0.8 * thickness or length > 0.155 * parameters[WIDTH, lane]
            outside = int(table[FIRST_BIT]) if odd and parameters[_row(crack, _FACTOR), lane] > 1 else 0
            parameters[_OUTSIDE, lane] = int(parameters[_OUTSIDE, lane]) | int(frame[f.OUTSIDE, lane]) | outside
            parameters[_SIZE, lane] = larger(parameters[_SIZE, lane], frame[f.GOVERNING_SIZE, lane])
            parameters[_REFERENCE, lane] = larger(parameters[_REFERENCE, lane], frame[f.REFERENCE_STRESS, lane])
            parameters[_END, lane] = larger(parameters[_END, lane], parameters[_row(crack, CENTER), lane] + length)
            through = frame[f.tip_row(0, f.UNIT_K), lane] == 0
            parameters[_AREA, lane] += (2.0 if through else math.pi / 2) * smaller(depth, thickness) * length
            frame[MERGED, lane] += parameters[_row(crack, HAS_MERGED), lane] * (1 << crack)
            _note_extent(parameters, frame, lane, frame[f.EXTENT, lane], -1 - crack)


@inline
def _reach(parameters: Rows, frame: Rows, crack: int, lane: int) -> float:
    """From the centre to the end of Irwin's plastic zone in plane stress, (K/σy)²/π."""
    tip = 2 * crack + 1
    k_max = (
        frame[f.tip_row(tip, f.UNIT_K), lane] * parameters[PEAK_LOAD, lane] + frame[f.tip_row(tip, f.STATIC_K), lane]
    )
    return frame[f.tip_row(tip, f.SIZE), lane] + (larger(k_max, 0.0) / parameters[YIELD_STRENGTH, lane]) ** 2 / math.pi


@inline
def _judge_ligament(lanes: int, parameters: Rows, table: Numbers, frame: Rows, crack: int) -> None:
    for lane in range(lanes):
        other = int(parameters[_row(crack, NEXT), lane])
        if other:
            reaches = _reach(parameters, frame, crack, lane) + _reach(parameters, frame, other, lane)
            _note_extent(parameters, frame, lane, reaches / _distance(parameters, crack, other, lane), crack)
            if table[BY_ENVELOPE]:
                greatest = larger(_greatest_k(frame, crack, lane), _greatest_k(frame, other, lane))
                _note_extent(parameters, frame, lane, greatest / parameters[_row(crack, _ENVELOPE_K), lane], crack)


@Plugin
def row_of_cracks(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    cracks = int(table[CRACKS])
    for lane in range(lanes):
        parameters[_DEPTH, lane], parameters[_LENGTH, lane] = _axes(frame, 0, lane)
        frame[MERGED, lane] = 0.0
    for row in range(_SIZE, HEADER):
        for lane in range(lanes):
            parameters[row, lane] = 0.0
    _find_factors(lanes, parameters, table, frame)
    for crack in range(cracks - 1 if table[BY_ENVELOPE] else 0):
        _run_envelope(children[crack], lanes, parameters, frame, crack)
    for crack in range(cracks - 1, -1, -1):
        _restore_first(lanes, parameters, frame)
        for tip in range(2):
            copy_row(frame, f.tip_row(2 * crack + tip, f.SIZE), frame, f.tip_row(tip, f.SIZE), lanes)
        call(children[crack], lanes, frame)
        _gather(lanes, parameters, table, frame, crack)
    for crack in range(cracks - 1):
        _judge_ligament(lanes, parameters, table, frame, crack)
    for lane in range(lanes):
        width, start = parameters[WIDTH, lane], parameters[_row(0, CENTER), lane] - parameters[_LENGTH, lane]
        net = larger(1 - parameters[_AREA, lane] / (width * parameters[THICKNESS, lane]), 1e-9)
        too_long = parameters[_END, lane] - start > 1.001 * width
        frame[f.GOVERNING_SIZE, lane], frame[f.EXTENT, lane] = parameters[_SIZE, lane], parameters[_EXTENT, lane]
        frame[f.REFERENCE_STRESS, lane] = larger(parameters[_REFERENCE, lane], parameters[MEMBRANE, lane] / net)
        frame[f.OUTSIDE, lane] = parameters[_OUTSIDE, lane] + (2 * table[FIRST_BIT] if too_long else 0.0)
