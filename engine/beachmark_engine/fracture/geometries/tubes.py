"""Axial cracks on the outside of a tube under internal pressure."""

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from beachmark.schemas.geometry.options import MOST_TERMS
from beachmark.schemas.geometry.surface import SurfaceCrackThickTube, SurfaceCrackTube, Tube
from beachmark_engine.arrays import Array
from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.geometries import geometries, newman_raju
from beachmark_engine.fracture.geometries.collapse import folias, surface_ligament
from beachmark_engine.fracture.geometries.part_through import Solution
from beachmark_engine.fracture.geometries.profiles import Profile
from beachmark_engine.fracture.geometries.surface import plate_piece, surface_body
from beachmark_engine.fracture.geometries.through import CENTER_LIMITS, center_crack
from beachmark_engine.fracture.lookup import blend, position
from beachmark_engine.fracture.pieces import Body
from beachmark_engine.native.compiler import inline
from beachmark_engine.native.plugins import Children, Numbers, Piece, Plugin, Rows, call
from beachmark_engine.native.vector_math import smaller
from beachmark_engine.values import Value, Values

_THICKNESS, _RADIUS, _LENGTH, _MEMBRANE, _BENDING = range(5)

_WALLS, _DEPTHS, _SHAPES = [0.0, 0.1, 0.25], [0.0, 0.2, 0.5, 0.8], [0.2, 0.4, 1.0]
"""t/Ri, a/t and a/c."""
_CYLINDER_FACTORS = [
    [
        [[1.053, 0.939, 0.659], [1.092, 0.953, 0.653], [1.508, 1.139, 0.687], [2.188, 1.361, 0.712]],
        [[1.053, 0.939, 0.659], [1.107, 0.964, 0.656], [1.562, 1.183, 0.697], [2.390, 1.502, 0.736]],
    ],
    [
        [[0.516, 0.673, 0.716], [0.583, 0.685, 0.736], [0.768, 0.856, 0.807], [1.202, 1.198, 0.926]],
        [[0.516, 0.673, 0.716], [0.583, 0.690, 0.741], [0.748, 0.864, 0.819], [1.105, 1.217, 0.954]],
    ],
]
"""K/(σ√(πa)) under a uniform stress, by tip, wall (but the first, a plate), depth and shape.

From Raju and Newman, ASME PVP 58, and Fett, Munz and Neumann 1990, as Sakai's FFSeval lists them.
"""


@Plugin
def thin_tube(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    """The plate under the hoop stress (Altamura 4.4.1). Notes where the wall is thick, or bulges."""
    call(children[0], lanes, frame)
    for lane in range(lanes):
        thickness, radius = parameters[_THICKNESS, lane], parameters[_RADIUS, lane]
        depth_ratio = smaller(frame[f.tip_row(0, f.SIZE), lane] / thickness, 0.8)
        bulging = folias(frame[f.tip_row(1, f.SIZE), lane], radius + thickness / 2, thickness)
        bulges = 1 - depth_ratio / bulging > 1.1 * (1 - depth_ratio)
        frame[f.OUTSIDE, lane] += (8.0 if thickness > 0.3 * radius else 0.0) + (16.0 if bulges else 0.0)


@inline
def _over_shape(table: Numbers, first: int, flatter: int, share: float) -> float:
    return blend(table, first + flatter, first + flatter + 1, share)


@Plugin
def curvature(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    """The plate's K times the ratio of cylinder to plate, linear between the table's points and held beyond."""
    call(children[0], lanes, frame)
    for lane in range(lanes):
        thickness, radius, length = parameters[_THICKNESS, lane], parameters[_RADIUS, lane], parameters[_LENGTH, lane]
        depth, half_length = frame[f.tip_row(0, f.SIZE), lane], frame[f.tip_row(1, f.SIZE), lane]
        thinner, _, wall_share = position(table, 0, 3, thickness / radius)
        shallower, _, depth_share = position(table, 3, 4, depth / thickness)
        flatter, _, shape_share = position(table, 7, 3, depth / half_length)
        for tip in range(2):
            ratio = 0.0
            for wall, weight in ((thinner, 1 - wall_share), (thinner + 1, wall_share)):
                first = 10 + 3 * (shallower + 4 * (wall + 3 * tip))
                ratio += weight * (1 - depth_share) * _over_shape(table, first, flatter, shape_share)
                ratio += weight * depth_share * _over_shape(table, first + 3, flatter, shape_share)
            frame[f.tip_row(tip, f.UNIT_K), lane] *= ratio
        membrane, bending = parameters[_MEMBRANE, lane], parameters[_BENDING, lane]
        frame[f.REFERENCE_STRESS, lane] = surface_ligament(depth, half_length, thickness, length, membrane, bending)
        # Curvature hardly matters to a shallow crack, whatever its shape.
        off_table = (depth > 0.2 * thickness) & (depth < 0.1999 * half_length)
        frame[f.OUTSIDE, lane] += (8.0 if thickness > 0.2501 * radius else 0.0) + (16.0 if off_table else 0.0)


@Plugin
def through_tube(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    """The centre crack, with its stress raised by bulging."""
    call(children[0], lanes, frame)
    for lane in range(lanes):
        thickness, half_length = parameters[_THICKNESS, lane], frame[f.tip_row(0, f.SIZE), lane]
        mean_radius = parameters[_RADIUS, lane] + thickness / 2
        bulging = folias(half_length, mean_radius, thickness)
        frame[f.tip_row(0, f.UNIT_K), lane] *= bulging
        frame[f.REFERENCE_STRESS, lane] *= bulging
        frame[f.OUTSIDE, lane] += 2.0 if half_length * half_length > 25 * mean_radius * thickness else 0.0


@cache
def _curvature_table() -> Array:
    plates = [[newman_raju.wide_plate_factors(shape, depth) for shape in _SHAPES] for depth in _DEPTHS]
    ratios = np.array(_CYLINDER_FACTORS) / np.moveaxis(np.array(plates), -1, 0)[:, None]
    return np.concatenate([_WALLS, _DEPTHS, _SHAPES, np.insert(ratios, 0, 1.0, axis=1).ravel()])


def _dimensions(values: Values) -> list[Value]:
    thickness = values["thickness"]
    radius = np.maximum(values["outer_diameter"] / 2 - thickness, 1e-9 * thickness)
    return [thickness, radius, values.get("length", math.inf)]


def _lame(thickness: Value, radius: Value, place: float) -> Value:
    """The hoop stress for a unit pressure, at x/t from the outside (Altamura 4.7)."""
    outer = radius + thickness
    return radius**2 / (outer**2 - radius**2) * (1 + (outer / (outer - place * thickness)) ** 2)


def _lame_profile(thickness: Value, radius: Value) -> Profile:
    places = (1 - np.cos(np.linspace(0, math.pi, MOST_TERMS))) / 2
    stresses = np.array([_lame(thickness, radius, place) for place in places])
    return list(np.linalg.inv(np.vander(places, increasing=True)) @ stresses)


def _body(spec: Tube, values: Values, wall: Callable[[Piece], Piece], load: Profile, own_limits: Sequence[str]) -> Body:
    thickness, radius, length = _dimensions(values)
    solution = Solution(
        lambda profile: wall(plate_piece(thickness, length, profile)),
        load,
        (*newman_raju.LIMITS, *own_limits),
        Piece(through_tube, [thickness, radius], children=[Piece(center_crack, [length])]),
        (*CENTER_LIMITS, "c ≤ 5·√(R·t)"),
    )
    return surface_body(spec, values, solution, length)


@geometries.builds(SurfaceCrackTube)
def _thin_tube(spec: SurfaceCrackTube, values: Values) -> Body:
    thickness, radius, _ = _dimensions(values)
    limits = ("thickness ≤ 0.3 of the inner radius", "bulging adds under 10% to the stress")
    load = [radius / thickness]
    return _body(spec, values, lambda flat: Piece(thin_tube, [thickness, radius], children=[flat]), load, limits)


@geometries.builds(SurfaceCrackThickTube)
def _thick_tube(spec: SurfaceCrackThickTube, values: Values) -> Body:
    thickness, radius, length = _dimensions(values)
    outside, bore = _lame(thickness, radius, 0.0), _lame(thickness, radius, 1.0)
    parameters = [thickness, radius, length, (bore + outside) / 2, (bore - outside) / 2]
    limits = ("thickness ≤ 0.25 of the inner radius", "a/c ≥ 0.2 once a/t > 0.2")
    load = _lame_profile(thickness, radius)
    return _body(spec, values, lambda flat: Piece(curvature, parameters, _curvature_table(), [flat]), load, limits)
