"""Semi-elliptical surface cracks in plates. Tip 0 is the deepest point, and tip 1 the two ends at the surface."""

from dataclasses import replace

from beachmark.schemas.geometry.surface import SurfaceCrack, SurfaceCrackPlate
from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.geometries import geometries, newman_raju, profiles
from beachmark_engine.fracture.geometries.collapse import surface_ligament
from beachmark_engine.fracture.geometries.neighbours import crack_row
from beachmark_engine.fracture.geometries.part_through import (
    Solution,
    depth_over_half_length,
    initial_axes,
    single_crack,
    write_two_tips,
)
from beachmark_engine.fracture.geometries.through import CENTER_LIMITS, center_crack
from beachmark_engine.fracture.geometries.wrappers import slower_surface
from beachmark_engine.fracture.pieces import Body
from beachmark_engine.native.plugins import Children, Numbers, Piece, Plugin, Rows
from beachmark_engine.native.vector_math import larger, smaller
from beachmark_engine.values import Value, Values

__all__ = ["depth_over_half_length", "initial_axes", "plate_piece", "surface_body"]


@Plugin
def plate(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    for lane in range(lanes):
        thickness, width = parameters[0, lane], parameters[1, lane]
        tension, bending = parameters[2, lane], parameters[3, lane]
        depth, half_length = frame[f.tip_row(0, f.SIZE), lane], frame[f.tip_row(1, f.SIZE), lane]
        aspect, depth_ratio, length_ratio = depth / half_length, depth / thickness, 2 * half_length / width
        deepest, surface = newman_raju.tension_factors(aspect, smaller(depth_ratio, 1.0), length_ratio)
        bent_deepest, bent_surface = newman_raju.bending_multipliers(aspect, smaller(depth_ratio, 1.0))
        deepest, surface = (tension + bent_deepest * bending) * deepest, (tension + bent_surface * bending) * surface
        write_two_tips(frame, lane, deepest, surface, larger(depth_ratio, length_ratio))
        frame[f.NOMINAL_STRESS, lane] = tension + bending
        frame[f.REFERENCE_STRESS, lane] = surface_ligament(depth, half_length, thickness, width, tension, bending)
        frame[f.OUTSIDE, lane] = newman_raju.limits_exceeded(depth, half_length, thickness, width)


@Plugin
def graded_plate(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    for lane in range(lanes):
        thickness, width = parameters[5, lane], parameters[6, lane]
        tension, bending = parameters[7, lane], parameters[8, lane]
        depth, half_length = frame[f.tip_row(0, f.SIZE), lane], frame[f.tip_row(1, f.SIZE), lane]
        aspect, cut, length_ratio = depth / half_length, smaller(depth / thickness, 1.0), 2 * half_length / width
        deepest, surface = newman_raju.tension_factors(aspect, cut, length_ratio)
        bent_deepest, bent_surface = newman_raju.bending_multipliers(aspect, cut)
        deepest = profiles.graded_factor(
            table, profiles.DEEPEST, parameters, lane, cut, deepest, deepest * bent_deepest
        )
        surface = profiles.graded_factor(
            table, profiles.SURFACE, parameters, lane, cut, surface, surface * bent_surface
        )
        write_two_tips(frame, lane, deepest, surface, larger(depth / thickness, length_ratio))
        frame[f.NOMINAL_STRESS, lane] = parameters[0, lane]
        frame[f.REFERENCE_STRESS, lane] = surface_ligament(depth, half_length, thickness, width, tension, bending)
        frame[f.OUTSIDE, lane] = newman_raju.limits_exceeded(depth, half_length, thickness, width)


def plate_piece(thickness: Value, width: Value, profile: profiles.Profile) -> Piece:
    parameters = [thickness, width, *profiles.linearised(profile)]
    if len(profile) <= 2:
        return Piece(plate, parameters)
    return Piece(graded_plate, [*profiles.padded(profile), *parameters], profiles.WEIGHTS)


def surface_body(spec: SurfaceCrack, values: Values, solution: Solution, width: Value) -> Body:
    body = crack_row(spec, values, solution, width) if spec.neighbours else single_crack(spec, values, solution)
    if spec.surface_coefficient is None:
        return body
    paths = ["growth.m"] * 2 if "growth.m" in values.by_path else ["growth.before.m", "growth.after.m"]
    factors = [values["surface_coefficient"] ** values.root[path] for path in paths]
    return replace(body, piece=Piece(slower_surface, factors, children=[body.piece]))


@geometries.builds(SurfaceCrackPlate)
def _plate(spec: SurfaceCrackPlate, values: Values) -> Body:
    thickness, width = values["thickness"], values["width"]
    solution = Solution(
        lambda profile: plate_piece(thickness, width, profile),
        profiles.load_profile(values),
        newman_raju.LIMITS,
        Piece(center_crack, [width]),
        CENTER_LIMITS,
    )
    return surface_body(spec, values, solution, width)
