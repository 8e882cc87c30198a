"""Cracks with one size."""

import math

from beachmark.schemas.geometry.through import CenterCrackPlate, ConstantFactor
from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.geometries import geometries
from beachmark_engine.fracture.pieces import Body
from beachmark_engine.native.compiler import inline
from beachmark_engine.native.plugins import Children, Numbers, Piece, Plugin, Rows
from beachmark_engine.native.vector_math import cos, smaller
from beachmark_engine.values import Values

NEARLY_THROUGH = 1 - 1e-9
"""Trial steps look beyond the edge, where a solution must stay finite."""


@inline
def write_single_tip(frame: Rows, lane: int, unit_k: float, extent: float, reference_stress: float) -> None:
    size = frame[f.tip_row(0, f.SIZE), lane]
    frame[f.tip_row(0, f.UNIT_K), lane], frame[f.tip_row(0, f.TIP_DEPTH), lane] = unit_k, size
    frame[f.GOVERNING_SIZE, lane], frame[f.EXTENT, lane] = size, extent
    frame[f.NOMINAL_STRESS, lane], frame[f.REFERENCE_STRESS, lane] = 1.0, reference_stress


@Plugin
def constant_factor(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    for lane in range(lanes):
        unit_k = parameters[0, lane] * math.sqrt(math.pi * frame[f.tip_row(0, f.SIZE), lane])
        write_single_tip(frame, lane, unit_k, 0.0, 1.0)


@Plugin
def center_crack(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    """Feddersen's secant formula, which ASTM E647 uses for 2a/W < 0.95. The net section carries the collapse load."""
    for lane in range(lanes):
        size = frame[f.tip_row(0, f.SIZE), lane]
        extent = 2 * size / parameters[0, lane]
        cracked = smaller(extent, NEARLY_THROUGH)
        write_single_tip(frame, lane, math.sqrt(math.pi * size / cos(math.pi / 2 * cracked)), extent, 1 / (1 - cracked))
        frame[f.OUTSIDE, lane] = 1.0 if extent > 0.95 else 0.0


@geometries.builds(ConstantFactor)
def _constant_factor(spec: ConstantFactor, values: Values) -> Body:
    return Body(Piece(constant_factor, [values["factor"]]), [values.root["crack.size"]])


@geometries.builds(CenterCrackPlate)
def _center_crack(spec: CenterCrackPlate, values: Values) -> Body:
    return Body(Piece(center_crack, [values["width"]]), [values.root["crack.size"]], ["2a/W ≤ 0.95"])
