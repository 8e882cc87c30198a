"""Geometry factors from the user's own table."""

import math

import numpy as np

from beachmark.schemas.geometry.tabulated import TabulatedGeometry
from beachmark_engine.arrays import Array, Integers
from beachmark_engine.errors import InputError
from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.geometries import geometries
from beachmark_engine.fracture.geometries.part_through import depth_over_half_length, initial_axes, write_two_tips
from beachmark_engine.fracture.geometries.through import write_single_tip
from beachmark_engine.fracture.geometries.wrappers import with_uniform_residual_stress
from beachmark_engine.fracture.lookup import blend, position
from beachmark_engine.fracture.pieces import Body
from beachmark_engine.native.compiler import inline
from beachmark_engine.native.plugins import Children, Numbers, Piece, Plugin, Rows
from beachmark_engine.native.vector_math import clip, larger
from beachmark_engine.tables import Columns
from beachmark_engine.values import Values

_LIMITS = ("sizes within the table", "aspect ratios within the table")
_MOST_ROWS = 100_000


@inline
def _beyond(table: Numbers, first: int, count: int, value: float) -> float:
    return 1.0 if (value < table[first] * (1 - 1e-6)) | (value > table[first + count - 1] * (1 + 1e-6)) else 0.0


@Plugin
def over_size(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    """The table holds the number of sizes, whether it gives K/σ, the sizes, and the values."""
    count = int(table[0])
    for lane in range(lanes):
        size = frame[f.tip_row(0, f.SIZE), lane]
        low, high, share = position(table, 2, count, size)
        root = math.sqrt(size / clip(size, table[2], table[1 + count]) if table[1] else math.pi * size)
        extent = size / parameters[0, lane]
        unit_k = root * blend(table, 2 + count + low, 2 + count + high, share)
        write_single_tip(frame, lane, unit_k, extent, 1 / larger(1 - extent, 1e-9))
        frame[f.OUTSIDE, lane] = _beyond(table, 2, count, size)


@inline
def _bilinear(table: Numbers, corner: int, stride: int, size_share: float, shape_share: float) -> float:
    smaller_crack = blend(table, corner, corner + 1, shape_share)
    return smaller_crack + size_share * (
        blend(table, corner + stride, corner + stride + 1, shape_share) - smaller_crack
    )


@Plugin
def over_size_and_shape(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    """The table holds the numbers of sizes and of shapes, the sizes, the shapes, and each tip's grid of factors."""
    sizes, shapes = int(table[0]), int(table[1])
    for lane in range(lanes):
        depth = frame[f.tip_row(0, f.SIZE), lane]
        aspect, extent = depth / frame[f.tip_row(1, f.SIZE), lane], depth / parameters[0, lane]
        row, _, size_share = position(table, 2, sizes, depth)
        column, _, shape_share = position(table, 2 + sizes, shapes, aspect)
        corner = 2 + sizes + shapes + row * shapes + column
        deepest = _bilinear(table, corner, shapes, size_share, shape_share)
        surface = _bilinear(table, corner + sizes * shapes, shapes, size_share, shape_share)
        write_two_tips(frame, lane, deepest, surface, extent)
        frame[f.NOMINAL_STRESS, lane], frame[f.REFERENCE_STRESS, lane] = 1.0, 1 / larger(1 - extent, 1e-9)
        frame[f.OUTSIDE, lane] = _beyond(table, 2, sizes, depth) + 2 * _beyond(table, 2 + sizes, shapes, aspect)


def _not_negative(columns: Columns, name: str) -> Array:
    numbers = columns.numbers(name)
    columns.require(name, numbers >= 0, "Must be at least 0.")
    return numbers


def _order(columns: Columns, keys: Array | Integers, what: str) -> Integers:
    """Of the rows, by their keys."""
    order = np.argsort(keys, kind="stable")
    if len(repeated := order[1:][np.diff(keys[order]) == 0]):
        raise columns.fault("size", int(repeated[0]), f"An earlier row has the same {what}.")
    return order


def _curve(columns: Columns, sizes: Array, values: Values) -> Array:
    gives_k, units = "k_over_stress" in columns, values.study.units
    if gives_k == ("factor" in columns):
        found = ", ".join(columns.names)
        raise InputError(columns.field, f"Give either a column 'factor' or 'k_over_stress'. Its columns are: {found}.")
    unit = units.size("sif") / units.size("stress") if gives_k else 1.0
    numbers, order = (
        unit * _not_negative(columns, "k_over_stress" if gives_k else "factor"),
        _order(columns, sizes, "size"),
    )
    return np.concatenate([[len(sizes), gives_k], sizes[order], numbers[order]])


def _grid(columns: Columns, sizes: Array) -> Array:
    depths, rows = np.unique(sizes, return_inverse=True)
    shapes, cells = np.unique(_not_negative(columns, "aspect_ratio"), return_inverse=True)
    order = _order(columns, rows * len(shapes) + cells, "size and aspect ratio")
    if min(len(depths), len(shapes)) < 2 or len(depths) * len(shapes) != columns.rows:
        found = f"{len(depths)} sizes and {len(shapes)} aspect ratios in {columns.rows} rows"
        raise InputError(columns.field, f"The table has {found}. Give at least two of each, and a row for every pair.")
    factors = [_not_negative(columns, name)[order] for name in ("depth_factor", "surface_factor")]
    return np.concatenate([[len(depths), len(shapes)], depths, shapes, *factors])


def _read(spec: TabulatedGeometry, values: Values, has_shape: bool) -> Array:
    columns = values.study.context.table(spec.table, values.path("table"))
    if not 2 <= columns.rows <= _MOST_ROWS:
        raise InputError(columns.field, f"The table has {columns.rows:,} rows. Give 2 to {_MOST_ROWS:,}.")
    if has_shape != ("aspect_ratio" in columns):
        advice = (
            "has no column 'aspect_ratio'. Leave this out." if has_shape else "has aspect ratios. Give the crack's."
        )
        raise InputError("crack.aspect_ratio", f"The geometry's table {advice}")
    sizes = _not_negative(columns, "size") * values.study.units.size("length")
    return _grid(columns, sizes) if has_shape else _curve(columns, sizes, values)


@geometries.builds(TabulatedGeometry)
def _tabulated(spec: TabulatedGeometry, values: Values) -> Body:
    has_shape = "crack.aspect_ratio" in values.by_path
    table, parameters = (
        values.once("table", lambda: _read(spec, values, has_shape)),
        [values.get("through_size", math.inf)],
    )
    if not has_shape:
        piece = with_uniform_residual_stress(Piece(over_size, parameters, table), 1, values)
        return Body(piece, [values.root["crack.size"]], _LIMITS[:1])
    piece = with_uniform_residual_stress(Piece(over_size_and_shape, parameters, table), 2, values)
    return Body(piece, initial_axes(values), _LIMITS, aspect_ratio=depth_over_half_length)
