"""Quarter-elliptical corner cracks: Newman and Raju, NASA TM-85793 (1984). Tip 0 lies on the side or the bore."""

import math

from beachmark.schemas.geometry.elliptical import CornerCrackHole, CornerCrackPlate
from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.geometries import geometries, newman_raju, profiles, through
from beachmark_engine.fracture.geometries.collapse import hinge, surface_ligament
from beachmark_engine.fracture.geometries.part_through import Solution, single_crack, write_two_tips
from beachmark_engine.fracture.pieces import Body
from beachmark_engine.native.compiler import inline
from beachmark_engine.native.plugins import Children, Numbers, Piece, Plugin, Rows
from beachmark_engine.native.vector_math import clip, larger, power, smaller
from beachmark_engine.values import Values

_SHAPE_LIMITS = ("a/t ≤ 0.8", "0.2 ≤ a/c ≤ 2")
_SLACK = 1 + 1e-9
_ALONG_BORE = math.cos(0.85 * math.pi / 2)


@inline
def _shape_exceeded(aspect: float, depth_ratio: float) -> float:
    misshapen = (aspect * _SLACK < 0.2) | (aspect > 2 * _SLACK)
    return (1.0 if depth_ratio > 0.8 * _SLACK else 0.0) + (2.0 if misshapen else 0.0)


@inline
def _tension_factors(aspect: float, depth_ratio: float, length_ratio: float) -> tuple[float, float]:
    flat = smaller(aspect, 1 / aspect)
    d2, root = depth_ratio * depth_ratio, math.sqrt(flat)
    if aspect <= 1:
        m3 = -0.5 + 0.25 * flat + 14.8 * (1 - flat) ** 15
        front = 1.08 - 0.03 * flat + (-0.44 + 1.06 / (0.3 + flat)) * d2 + m3 * d2 * d2
        side, face = 1.08 + 0.15 * d2, root * (1.08 + 0.4 * d2)
    else:
        front = root * (1.08 - 0.03 * flat) + flat * flat * (0.375 * d2 - 0.25 * d2 * d2)
        side, face = root * (1.08 + 0.15 * d2 * flat * flat), 1.08 + 0.4 * d2 * flat * flat
    x = smaller(length_ratio, 1.0) * math.sqrt(depth_ratio)
    finite_width = 1 + x * (-0.2 + x * (9.4 + x * (-19.4 + x * 27.1)))
    common = front * finite_width / math.sqrt(1 + 1.464 * power(flat, 1.65))
    return common * side, common * face


@Plugin
def corner(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    """It collapses as half a surface crack does, or as the section does whose force is now off centre."""
    for lane in range(lanes):
        thickness, width = parameters[0, lane], parameters[1, lane]
        tension, bending = parameters[2, lane], parameters[3, lane]
        depth, length = frame[f.tip_row(0, f.SIZE), lane], frame[f.tip_row(1, f.SIZE), lane]
        aspect, cut, length_ratio = depth / length, smaller(depth / thickness, 1.0), length / width
        side, face = _tension_factors(aspect, cut, length_ratio)
        bent_side, bent_face = newman_raju.bending_multipliers(aspect, cut)
        # The surface crack's G2 starts from 0.55, and the corner crack's from 0.64.
        side, face = (tension + (bent_side + 0.09 * cut * cut) * bending) * side, (tension + bent_face * bending) * face
        write_two_tips(frame, lane, side, face, larger(depth / thickness, length_ratio))
        local = surface_ligament(depth, length, thickness, 2 * width, tension, bending)
        frame[f.NOMINAL_STRESS, lane] = tension + bending
        frame[f.REFERENCE_STRESS, lane] = larger(local, hinge(tension, 0.0, math.pi / 4 * cut * length_ratio))
        frame[f.OUTSIDE, lane] = _shape_exceeded(aspect, cut) + (4.0 if length_ratio > 0.5 * _SLACK else 0.0)


@inline
def _near_hole(length_over_radius: float) -> float:
    near = 1 / (1 + length_over_radius)
    return through.two_cracks_at_hole(near) / (1 + 0.13 * near * near)


@Plugin
def corner_at_hole(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    """The surface crack's factors times g2, g3 and g4, with Shah's correction for a single crack."""
    for lane in range(lanes):
        width, radius, thickness = parameters[0, lane], parameters[1, lane], parameters[2, lane]
        depth, length, sides = frame[f.tip_row(0, f.SIZE), lane], frame[f.tip_row(1, f.SIZE), lane], table[0]
        aspect, cut = depth / length, smaller(depth / thickness, 1.0)
        bore, face = newman_raju.tension_factors(aspect, cut, 0.0)
        flat = clip(aspect, 0.2, 1.0)
        common = (1 + 0.04 * aspect if aspect <= 1 else 1.13 - 0.09 / aspect) * (
            0.85 + 0.15 * math.sqrt(math.sqrt(cut))
        )
        common *= 1 - 0.7 * (1 - cut) * (flat - 0.2) * (1 - flat)
        common *= through.hole_width_factor(length, radius, width, sides, cut)
        common *= math.sqrt((4 / math.pi + sides / 2 * cut * length / radius) / (4 / math.pi + cut * length / radius))
        bore *= 1.1 * common * _near_hole(_ALONG_BORE * length / radius)
        face *= common * _near_hole(length / radius)
        write_two_tips(frame, lane, bore, face, larger(depth / thickness, length / (width / 2 - radius)))
        net = 1 - (2 * radius + sides * math.pi / 4 * cut * length) / width
        frame[f.NOMINAL_STRESS, lane], frame[f.REFERENCE_STRESS, lane] = 1.0, 1 / larger(net, 1e-9)
        odd_hole = (radius * _SLACK < 0.5 * thickness) | (radius > 2 * _SLACK * thickness)
        frame[f.OUTSIDE, lane] = _shape_exceeded(aspect, cut) + (4.0 if odd_hole else 0.0)
        frame[f.OUTSIDE, lane] += 8.0 if radius + length > 0.25 * _SLACK * width else 0.0


@geometries.builds(CornerCrackPlate)
def _corner(spec: CornerCrackPlate, values: Values) -> Body:
    thickness, width = values["thickness"], values["width"]
    solution = Solution(
        lambda profile: Piece(corner, [thickness, width, *profiles.linearised(profile)]),
        profiles.load_profile(values),
        (*_SHAPE_LIMITS, "c/W ≤ 0.5"),
        through.edge_piece(width, [1.0]),
    )
    return single_crack(spec, values, solution)


@geometries.builds(CornerCrackHole)
def _corner_at_hole(spec: CornerCrackHole, values: Values) -> Body:
    hole = through.hole_piece(spec, values)
    piece = Piece(corner_at_hole, [*hole.parameters, values["thickness"]], hole.table)
    limits = (*_SHAPE_LIMITS, "1 ≤ D/t ≤ 4", "the hole and its cracks span at most half the width")
    return single_crack(spec, values, Solution(lambda _: piece, [1.0], limits, hole, through.HOLE_LIMITS))
