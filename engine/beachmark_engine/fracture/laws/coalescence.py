"""One law before a crack has merged with a neighbour, and another after (Al Tamimi 6.5)."""

import numpy as np

from beachmark.schemas.growth.coalescence import Coalescence
from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.geometries.wrappers import copy_row, has_merged
from beachmark_engine.fracture.laws import laws
from beachmark_engine.fracture.pieces import Law
from beachmark_engine.native.plugins import Children, Numbers, Piece, Plugin, Rows, call
from beachmark_engine.values import Values

_FACTOR, _RATE_AFTER, _THRESHOLD_AFTER = range(3)


@Plugin
def before_or_after(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    call(children[1], lanes, frame)
    copy_row(frame, f.RATE, parameters, _RATE_AFTER, lanes)
    copy_row(frame, f.THRESHOLD, parameters, _THRESHOLD_AFTER, lanes)
    call(children[0], lanes, frame)
    for lane in range(lanes):
        merged = has_merged(frame, int(frame[f.CURRENT_TIP, lane]) // 2, lane)
        frame[f.THRESHOLD, lane] = parameters[_THRESHOLD_AFTER, lane] if merged else frame[f.THRESHOLD, lane]
        rate = parameters[_RATE_AFTER, lane] if merged else frame[f.RATE, lane]
        frame[f.RATE, lane] = parameters[_FACTOR, lane] * rate


@laws.builds(Coalescence)
def _coalescence(spec: Coalescence, values: Values) -> Law:
    before, after = laws.build(spec.before, values.at("before")), laws.build(spec.after, values.at("after"))
    piece = Piece(before_or_after, [values["factor"], 0.0, 0.0], children=[before.piece, after.piece])
    exponent, steady = np.maximum(before.exponent, after.exponent), before.steady_threshold and after.steady_threshold
    return Law(
        piece, exponent, steady, spans=[*before.spans, *after.spans], jumps=sorted({*before.jumps, *after.jumps})
    )
