"""Plug-ins that make one geometry out of others. Each keeps its working values in parameter rows of its own."""

import numpy as np

from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.geometries.profiles import read_profile
from beachmark_engine.native.compiler import inline
from beachmark_engine.native.plugins import Children, Memory, Numbers, Piece, Plugin, Rows, call
from beachmark_engine.values import Value, Values

MERGED = f.SPARE
"""The frame's row for the sum of 2^i over the cracks of a row that came of a merger."""

_ROWS = np.arange(len(f.new_frame(2, False)), dtype=float)
_OUTPUTS = np.concatenate(
    [
        [f.GOVERNING_SIZE, f.EXTENT, f.NOMINAL_STRESS, f.REFERENCE_STRESS, f.OUTSIDE],
        *(f.of_tips(_ROWS, row) for row in (f.UNIT_K, f.TIP_DEPTH)),
    ]
)
"""The rows that a crack with two tips writes."""
_OUTPUT_COUNT = len(_OUTPUTS)


@inline
def copy_row(source: Rows, source_row: int, target: Rows, target_row: int, lanes: int) -> None:
    for lane in range(lanes):
        target[target_row, lane] = source[source_row, lane]


@inline
def has_merged(frame: Rows, crack: int, lane: int) -> bool:
    return (int(frame[MERGED, lane]) >> crack) & 1 == 1


@Plugin
def _superposed(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    call(children[0], lanes, frame)
    for tip in range(int(table[0])):
        for lane in range(lanes):
            frame[f.tip_row(tip, f.STATIC_K), lane] = parameters[0, lane] * frame[f.tip_row(tip, f.UNIT_K), lane]
    call(children[1], lanes, frame)


def with_static(loaded: Piece, static: Piece, tips: int, scale: Value = 1.0) -> Piece:
    """The K of `static`, scaled, does not cycle."""
    return Piece(_superposed, [scale], np.array([tips]), [static, loaded])


def with_uniform_residual_stress(piece: Piece, tips: int, values: Values) -> Piece:
    """For a piece whose unit load is a uniform stress."""
    residual = read_profile(values, "residual_stress")
    return with_static(piece, piece, tips, residual[0]) if residual else piece


@Plugin
def _either(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    changed = 0
    for lane in range(lanes):
        changed += parameters[0, lane] > 0
    call(children[1 if changed else 0], lanes, frame)
    if 0 < changed < lanes:
        for index in range(_OUTPUT_COUNT):
            copy_row(frame, int(table[index]), parameters, 1 + index, lanes)
        call(children[0], lanes, frame)
        for index in range(_OUTPUT_COUNT):
            row = int(table[index])
            for lane in range(lanes):
                frame[row, lane] = parameters[1 + index, lane] if parameters[0, lane] > 0 else frame[row, lane]


def either(changed: Memory, before: Piece, after: Piece) -> Piece:
    """For cracks with two tips."""
    return Piece(_either, [changed, *[0.0] * _OUTPUT_COUNT], _OUTPUTS, [before, after])


@Plugin
def slower_surface(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    """Al Tamimi 2.27, with the factors before and after a merger. A through crack is exempt."""
    call(children[0], lanes, frame)
    for crack in range(int(frame[f.TIPS, 0]) // 2):
        for lane in range(lanes):
            factor = parameters[1, lane] if has_merged(frame, crack, lane) else parameters[0, lane]
            through = frame[f.tip_row(2 * crack, f.UNIT_K), lane] == 0
            frame[f.tip_row(2 * crack + 1, f.GROWTH_FACTOR), lane] = 1.0 if through else factor
