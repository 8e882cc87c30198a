"""Cracks with one size."""

import math

import numpy as np

from beachmark.schemas.geometry.through import (
    BendSpecimen,
    CenterCrackPlate,
    CompactTension,
    ConstantFactor,
    EdgeCrackPlate,
    Hole,
    ThroughCrackHole,
)
from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.geometries import geometries, profiles
from beachmark_engine.fracture.geometries.collapse import NEARLY_THROUGH, hinge
from beachmark_engine.fracture.geometries.wrappers import with_static, with_uniform_residual_stress
from beachmark_engine.fracture.pieces import Body
from beachmark_engine.native.compiler import inline
from beachmark_engine.native.plugins import Children, Numbers, Piece, Plugin, Rows
from beachmark_engine.native.vector_math import clip, cos, larger, smaller
from beachmark_engine.values import Value, Values

CENTER_LIMITS = ("2a/W ≤ 0.95",)
HOLE_LIMITS = ("the hole and its cracks span at most 0.7 of the width",)


@inline
def write_single_tip(frame: Rows, lane: int, unit_k: float, extent: float, reference_stress: float) -> None:
    size = frame[f.tip_row(0, f.SIZE), lane]
    frame[f.tip_row(0, f.UNIT_K), lane], frame[f.tip_row(0, f.TIP_DEPTH), lane] = unit_k, size
    frame[f.GOVERNING_SIZE, lane], frame[f.EXTENT, lane], frame[f.OUTSIDE, lane] = size, extent, 0.0
    frame[f.NOMINAL_STRESS, lane], frame[f.REFERENCE_STRESS, lane] = 1.0, reference_stress


@Plugin
def constant_factor(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    for lane in range(lanes):
        unit_k = parameters[0, lane] * math.sqrt(math.pi * frame[f.tip_row(0, f.SIZE), lane])
        write_single_tip(frame, lane, unit_k, 0.0, 1.0)


@Plugin
def center_crack(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    """Feddersen's secant formula (1966). The net section carries the collapse load."""
    for lane in range(lanes):
        size = frame[f.tip_row(0, f.SIZE), lane]
        extent = 2 * size / parameters[0, lane]
        cracked = smaller(extent, NEARLY_THROUGH)
        write_single_tip(frame, lane, math.sqrt(math.pi * size / cos(math.pi / 2 * cracked)), extent, 1 / (1 - cracked))
        frame[f.OUTSIDE, lane] = 1.0 if extent > 0.95 else 0.0


@Plugin
def edge_crack(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    """Tada's formulas for tension and for bending (The Stress Analysis of Cracks Handbook), which hold at any a/W."""
    for lane in range(lanes):
        size = frame[f.tip_row(0, f.SIZE), lane]
        extent = size / parameters[5, lane]
        cracked = clip(extent, 1e-6, 1 - 1e-6)
        angle = math.pi / 2 * cracked
        cosine, sine = cos(angle), cos(math.pi / 2 - angle)
        common = math.sqrt(sine / (angle * cosine)) / cosine
        tension = common * (0.752 + 2.02 * cracked + 0.37 * (1 - sine) ** 3)
        bending = common * (0.923 + 0.199 * (1 - sine) ** 4)
        factor = profiles.graded_factor(table, profiles.DEEPEST, parameters, lane, cracked, tension, bending)
        collapse = hinge(parameters[6, lane], parameters[7, lane], cracked)
        write_single_tip(frame, lane, factor * math.sqrt(math.pi * size), extent, collapse)
        frame[f.NOMINAL_STRESS, lane] = parameters[0, lane]


@Plugin
def compact_tension(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    """ASTM E399's formula, for a/W ≥ 0.2."""
    for lane in range(lanes):
        extent = frame[f.tip_row(0, f.SIZE), lane] / parameters[0, lane]
        x = smaller(extent, NEARLY_THROUGH)
        shape = (2 + x) * (0.886 + x * (4.64 + x * (-13.32 + x * (14.72 - 5.6 * x))))
        write_single_tip(frame, lane, shape * math.sqrt(parameters[0, lane] / (1 - x) ** 3), extent, hinge(1.0, 3.0, x))
        frame[f.OUTSIDE, lane] = 1.0 if extent < 0.2 * NEARLY_THROUGH else 0.0


@Plugin
def bend_specimen(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    """ASTM E399's formula for a span of 4·W, which holds at any a/W."""
    for lane in range(lanes):
        size = frame[f.tip_row(0, f.SIZE), lane]
        extent = size / parameters[0, lane]
        x = smaller(extent, NEARLY_THROUGH)
        shape = (1.99 - x * (1 - x) * (2.15 - 3.93 * x + 2.7 * x * x)) / (1 + 2 * x)
        write_single_tip(frame, lane, shape * math.sqrt(size / (1 - x) ** 3), extent, hinge(0.0, 1.0, x))


@inline
def two_cracks_at_hole(near: float) -> float:
    """Newman's fit to Bowie's solution in an endless plate, over r/(r + c)."""
    return 1 + near * (0.358 + near * (1.425 + near * (-1.578 + near * 2.156)))


@inline
def hole_width_factor(length: float, radius: float, width: float, sides: float, depth_ratio: float) -> float:
    """Newman and Raju, NASA TM-85793 (1984)."""
    spread = smaller((2 * radius + sides * length) / larger(width + (sides - 2) * length, 1e-300), 1.0)
    cosines = cos(math.pi * radius / width) * cos(math.pi / 2 * spread * math.sqrt(depth_ratio))
    return 1 / math.sqrt(larger(cosines, 1e-12))


@Plugin
def crack_at_hole(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    """Fits to Bowie's solutions for one crack and for two, from the AFGROW manual. The net section collapses."""
    for lane in range(lanes):
        size, width, radius = frame[f.tip_row(0, f.SIZE), lane], parameters[0, lane], parameters[1, lane]
        near = radius / (radius + size)
        single = 0.7071 + near * (0.7548 + near * (0.3415 + near * (0.642 + near * 0.9196)))
        factor = single if table[0] == 1 else two_cracks_at_hole(near)
        factor *= hole_width_factor(size, radius, width, table[0], 1.0)
        net = larger(1 - (2 * radius + table[0] * size) / width, 1e-9)
        write_single_tip(frame, lane, factor * math.sqrt(math.pi * size), size / (width / 2 - radius), 1 / net)
        frame[f.OUTSIDE, lane] = 1.0 if radius + size > 0.35 * width else 0.0


def edge_piece(width: Value, profile: profiles.Profile) -> Piece:
    return Piece(edge_crack, [*profiles.padded(profile), width, *profiles.linearised(profile)], profiles.WEIGHTS)


def hole_piece(spec: Hole, values: Values) -> Piece:
    # A drawn hole that is wider than its plate leaves no ligament, and fails at once.
    radius = np.minimum(values["hole_diameter"], NEARLY_THROUGH * values["width"]) / 2
    return Piece(crack_at_hole, [values["width"], radius], np.array([spec.sides]))


@geometries.builds(ConstantFactor)
def _constant_factor(spec: ConstantFactor, values: Values) -> Body:
    piece = with_uniform_residual_stress(Piece(constant_factor, [values["factor"]]), 1, values)
    return Body(piece, [values.root["crack.size"]])


@geometries.builds(CenterCrackPlate)
def _center_crack(spec: CenterCrackPlate, values: Values) -> Body:
    piece = with_uniform_residual_stress(Piece(center_crack, [values["width"]]), 1, values)
    return Body(piece, [values.root["crack.size"]], CENTER_LIMITS)


@geometries.builds(EdgeCrackPlate)
def _edge_crack(spec: EdgeCrackPlate, values: Values) -> Body:
    piece = edge_piece(values["width"], profiles.load_profile(values))
    if residual := profiles.read_profile(values, "residual_stress"):
        piece = with_static(piece, edge_piece(values["width"], residual), 1)
    return Body(piece, [values.root["crack.size"]])


@geometries.builds(CompactTension)
def _compact_tension(spec: CompactTension, values: Values) -> Body:
    return Body(Piece(compact_tension, [values["width"]]), [values.root["crack.size"]], ["a/W ≥ 0.2"])


@geometries.builds(BendSpecimen)
def _bend_specimen(spec: BendSpecimen, values: Values) -> Body:
    return Body(Piece(bend_specimen, [values["width"]]), [values.root["crack.size"]])


@geometries.builds(ThroughCrackHole)
def _crack_at_hole(spec: ThroughCrackHole, values: Values) -> Body:
    return Body(hole_piece(spec, values), [values.root["crack.size"]], HOLE_LIMITS)
