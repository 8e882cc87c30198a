"""Semi-elliptical surface cracks. Tip 0 is the deepest point, and tip 1 the two ends at the surface."""

import math

import numpy as np

from beachmark.schemas.geometry.surface import SurfaceCrackPlate, SurfaceCrackTube
from beachmark_engine.arrays import Array
from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.geometries import geometries, newman_raju
from beachmark_engine.fracture.pieces import Body
from beachmark_engine.fracture.state import State
from beachmark_engine.native.compiler import inline
from beachmark_engine.native.plugins import Children, Numbers, Piece, Plugin, Rows, call
from beachmark_engine.native.vector_math import larger, smaller
from beachmark_engine.values import Value, Values


@inline
def reference_stress(
    depth: float, half_length: float, thickness: float, width: float, tension: float, bending: float
) -> float:
    """Local collapse of the ligament (Altamura 4.4.1)."""
    cracked = smaller(depth * half_length / (thickness * smaller(half_length + thickness, width / 2)), 1 - 1e-9)
    shape = depth / (2 * half_length)
    bent = abs(bending) / 3 * larger(1 - 20 * cracked**3 * math.sqrt(shape * math.sqrt(shape)), 0.0)
    return (bent + math.sqrt(bent * bent + ((1 - cracked) * tension) ** 2)) / (1 - cracked) ** 2


@Plugin
def plate(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    for lane in range(lanes):
        thickness, width = parameters[0, lane], parameters[1, lane]
        tension, bending = parameters[2, lane], parameters[3, lane]
        depth, half_length = frame[f.tip_row(0, f.SIZE), lane], frame[f.tip_row(1, f.SIZE), lane]
        aspect, depth_ratio, length_ratio = depth / half_length, depth / thickness, 2 * half_length / width
        deepest, surface = newman_raju.tension_factors(aspect, smaller(depth_ratio, 1.0), length_ratio)
        bent_deepest, bent_surface = newman_raju.bending_multipliers(aspect, smaller(depth_ratio, 1.0))
        root = math.sqrt(math.pi * depth)
        frame[f.tip_row(0, f.UNIT_K), lane] = (tension + bent_deepest * bending) * deepest * root
        frame[f.tip_row(1, f.UNIT_K), lane] = (tension + bent_surface * bending) * surface * root
        frame[f.tip_row(0, f.TIP_DEPTH), lane] = frame[f.tip_row(1, f.TIP_DEPTH), lane] = depth
        frame[f.GOVERNING_SIZE, lane], frame[f.EXTENT, lane] = depth, larger(depth_ratio, length_ratio)
        frame[f.NOMINAL_STRESS, lane] = tension + bending
        frame[f.REFERENCE_STRESS, lane] = reference_stress(depth, half_length, thickness, width, tension, bending)
        frame[f.OUTSIDE, lane] = newman_raju.limits_exceeded(depth, half_length, thickness, width)


@Plugin
def thin_tube(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    """The plate under the hoop stress. Notes where the wall is thick, or bulges by Folias's factor (BS 7910 M.7)."""
    call(children[0], lanes, frame)
    for lane in range(lanes):
        thickness, radius = parameters[0, lane], parameters[1, lane]
        depth_ratio = smaller(frame[f.tip_row(0, f.SIZE), lane] / thickness, 0.8)
        folias = math.sqrt(1 + 1.6 * frame[f.tip_row(1, f.SIZE), lane] ** 2 / (radius * thickness))
        bulges = 1 - depth_ratio / folias > 1.1 * (1 - depth_ratio)
        frame[f.OUTSIDE, lane] += (8.0 if thickness > 0.3 * radius else 0.0) + (16.0 if bulges else 0.0)


def depth_over_half_length(state: State) -> Array:
    return state.sizes[:, 0] / state.sizes[:, 1]


def initial_axes(values: Values) -> list[Value]:
    depth = values.root["crack.size"]
    return [depth, depth / values.root["crack.aspect_ratio"]]


@geometries.builds(SurfaceCrackPlate)
def _plate(spec: SurfaceCrackPlate, values: Values) -> Body:
    piece = Piece(plate, [values[name] for name in ("thickness", "width", "tension_factor", "bending_factor")])
    return Body(piece, initial_axes(values), newman_raju.LIMITS, aspect_ratio=depth_over_half_length)


@geometries.builds(SurfaceCrackTube)
def _tube(spec: SurfaceCrackTube, values: Values) -> Body:
    thickness = values["thickness"]
    radius = np.maximum(values["outer_diameter"] / 2 - thickness, 1e-9 * thickness)
    wall = Piece(plate, [thickness, values.get("length", math.inf), radius / thickness, 0.0])
    limits = (*newman_raju.LIMITS, "thickness ≤ 0.3 of the inner radius", "bulging adds under 10% to the stress")
    piece = Piece(thin_tube, [thickness, radius], children=[wall])
    return Body(piece, initial_axes(values), limits, aspect_ratio=depth_over_half_length)
