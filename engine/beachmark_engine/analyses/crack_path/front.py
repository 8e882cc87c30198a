"""The next position of a front whose stress intensities the user computed (Shantz 68 and 69)."""

import numpy as np

from beachmark.schemas.kinds.crack_path import CrackPathRequest, Front, FrontResult
from beachmark.schemas.tables import InlineTable
from beachmark_engine.arrays import Array
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_engine.fracture.mixed_mode.columns import MODE_COLUMNS, read_modes
from beachmark_engine.fracture.mixed_mode.equivalents import warn_if_tearing_is_ignored
from beachmark_engine.fracture.mixed_mode.tip_fields import Modes
from beachmark_engine.fracture.paths import front as geometry
from beachmark_engine.fracture.paths.rates import Resistance, range_and_angle
from beachmark_engine.tables import Columns

_AXES, _NORMALS = ("x", "y", "z"), ("normal_x", "normal_y", "normal_z")
_MOST_POINTS = 10_000


def next_front(request: CrackPathRequest, spec: Front, resistance: Resistance, context: Context) -> FrontResult:
    table = context.table(spec.points, "front.points")
    length, sif = request.units.size("length"), request.units.size("sif")
    front, ranges = _frames(spec, table), _ranges(request, table, context)
    delta_k, kinks = range_and_angle(request.mixed_mode, ranges)
    size = float(np.median(np.linalg.norm(front.points - spec.inside, axis=1)))
    rates = resistance.rates(delta_k * sif, np.array(spec.ratio), size * length) / length
    table.require("k_i", np.isfinite(rates), "The equivalent Kmax reaches the toughness here: the part breaks.")
    cycles = spec.cycles or _cycles_to_extend(spec.median_extension or 0.0, rates)
    lengths = cycles * rates
    if spec.smoothing_degree is not None:
        if spec.smoothing_degree >= table.rows or geometry.is_closed(front.points):
            raise InputError("front.smoothing_degree", "Smoothing needs an open front with more points than this.")
        lengths, kinks = geometry.smoothed(front.points, lengths, kinks, spec.smoothing_degree)
    if lengths.max() > 0.25 * size:
        message = f"A point grows by {lengths.max() / size:.0%} of the crack's size with K held. Take a shorter step."
        context.warn("long_extension", message, "front")
    moved = front.extended(lengths, kinks)
    columns = dict(zip(_AXES + _NORMALS, np.hstack([moved.points, moved.normal]).T.tolist(), strict=True))
    return FrontResult(
        cycles=cycles,
        next_front=InlineTable(columns=columns),
        delta_k=delta_k.tolist(),
        kink_angles=np.degrees(kinks).tolist(),
        extensions=lengths.tolist(),
    )


def _cycles_to_extend(median_extension: float, rates: Array) -> float:
    if not np.median(rates):
        raise InputError("front.median_extension", "Over half of the front does not grow. Give cycles instead.")
    return median_extension / float(np.median(rates))


def _ranges(request: CrackPathRequest, table: Columns, context: Context) -> Modes:
    ranges = read_modes(table)
    context.warn_of_unused_columns(table, _AXES + _NORMALS + MODE_COLUMNS)
    if ranges.tearing.any():
        warn_if_tearing_is_ignored(request.mixed_mode, context, "mixed_mode.criterion")
    if (ranges.opening < 0).any():
        message = "K_I is negative at some points, where it is taken as 0. Contact and friction are not modelled."
        context.warn("crack_faces_overlap", message, table.field)
    return ranges


def _frames(spec: Front, table: Columns) -> geometry.Frames:
    if not 3 <= table.rows <= _MOST_POINTS:
        raise InputError(table.field, f"A front has 3 to {_MOST_POINTS:,} points; this has {table.rows:,}.")
    points = np.column_stack([table.numbers(name) for name in _AXES])
    steps = np.diff(points, axis=0)
    table.require("x", np.append(True, steps.any(axis=1)), "This point repeats the one before.")
    onward = np.append([True, True], np.sum(steps[1:] * steps[:-1], axis=1) > 0)
    table.require("x", onward, "The front turns by 90° or more here. List the points in order along it.")
    if any(name in table for name in _NORMALS) == (spec.normal is not None):
        raise InputError("front.normal", "Give either this or the columns normal_x, normal_y and normal_z.")
    given = spec.normal or np.column_stack([table.numbers(name) for name in _NORMALS])
    normals = np.broadcast_to(np.array(given, dtype=float), points.shape)
    across = np.linalg.norm(np.cross(normals, geometry.tangents(points)), axis=1)
    table.require("x", across > 0.5 * np.linalg.norm(normals, axis=1), "The normal must point across the front here.")
    same_side = np.append(True, np.sum(normals[1:] * normals[:-1], axis=1) > 0)
    table.require("x", same_side, "The normal changes sides here. Let all point to one side of the crack.")
    inside = np.array(spec.inside)
    if abs(geometry.outwardness(points, normals, inside)) < 0.05:
        raise InputError("front.inside", "This does not tell which way is forward. Give a point well behind the front.")
    return geometry.frames(points, normals, inside)
