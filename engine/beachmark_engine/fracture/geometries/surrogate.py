"""A surrogate of finite-element results, with its channels in fixed proportion."""

import math

import numpy as np

from beachmark.schemas.geometry.surrogate import SurrogateGeometry
from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.geometries import geometries
from beachmark_engine.fracture.geometries.surface import depth_over_half_length, initial_axes
from beachmark_engine.fracture.mixed_mode.equivalents import warn_if_tearing_is_ignored
from beachmark_engine.fracture.mixed_mode.lookup import criterion_table, looked_up
from beachmark_engine.fracture.pieces import Body
from beachmark_engine.native.plugins import Children, Numbers, Piece, Plugin, Rows
from beachmark_engine.surrogate import spline
from beachmark_engine.values import Values

# After the spline's rows. The first are private: one response, and the three modes of each tip.
_RESPONSE, _MODES, _MIXED, _THICKNESS, _NOMINAL, _REFERENCE, _FACTORS = 0, 1, 7, 8, 9, 10, 11


@Plugin
def surrogate(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    """With shear, K is the equivalent of the modes' magnitudes. That overstates it where the load closes the tip."""
    own, tips = spline.own_rows(table), int(frame[f.TIPS, 0])
    spline.locate(lanes, parameters, table, frame)
    spline.limits_exceeded(lanes, parameters, table, frame)
    for row in range(own + _MODES, own + _MODES + 3 * tips):
        for lane in range(lanes):
            parameters[row, lane] = 0.0
    for response in range(int(table[spline.RESPONSES])):
        tip, mode, channel = spline.entry(table, response)
        spline.evaluate(lanes, parameters, table, response, own + _RESPONSE)
        for lane in range(lanes):
            share = parameters[own + _FACTORS + channel, lane] * parameters[own + _RESPONSE, lane]
            parameters[own + _MODES + 3 * tip + mode, lane] += share
    for tip in range(tips):
        row = own + _MODES + 3 * tip
        if parameters[own + _MIXED, 0]:
            for lane in range(lanes):
                opening, sliding, tearing = parameters[row, lane], parameters[row + 1, lane], parameters[row + 2, lane]
                mixed = looked_up(table, int(table[spline.END]), abs(opening), abs(sliding), abs(tearing))
                parameters[row, lane] = mixed
                if opening < -0.1 * mixed and frame[f.OUTSIDE, lane] < 8:
                    frame[f.OUTSIDE, lane] += 8.0
        for lane in range(lanes):
            size = frame[f.tip_row(0, f.SIZE), lane]
            frame[f.tip_row(tip, f.UNIT_K), lane] = parameters[row, lane] * math.sqrt(math.pi * size)
            frame[f.tip_row(tip, f.TIP_DEPTH), lane] = size
        for lane in range(lanes):
            frame[f.tip_row(tip, f.STATIC_K), lane] = 0.0
    for lane in range(lanes):
        size = frame[f.tip_row(0, f.SIZE), lane]
        frame[f.GOVERNING_SIZE, lane], frame[f.EXTENT, lane] = size, size / parameters[own + _THICKNESS, lane]
    for lane in range(lanes):
        frame[f.NOMINAL_STRESS, lane] = parameters[own + _NOMINAL, lane]
        frame[f.REFERENCE_STRESS, lane] = parameters[own + _REFERENCE, lane]


@geometries.builds(SurrogateGeometry)
def _surrogate(spec: SurrogateGeometry, values: Values) -> Body:
    table, rows = spline.table_and_rows(spec, values)
    if spec.mixed_mode is not None and spec.has_shear():
        table = np.concatenate([table, criterion_table(spec.mixed_mode)])
        if spec.has_mode("k_iii"):
            warn_if_tearing_is_ignored(spec.mixed_mode, values.study.context, values.path("mixed_mode.criterion"))
    factors = [values.get(f"channel_factors.{index}", 1.0) for index in range(len(spec.channels))]
    nominal = 1.0 if spec.channel_factors is None else sum(factor**2 for factor in factors) ** 0.5
    mixed = float(spec.mixed_mode is not None and spec.has_shear())
    rows += [*[0.0] * _MIXED, mixed, values.get("thickness", math.inf), nominal, values.get("reference_factor", 1.0)]
    piece = Piece(surrogate, [*rows, *factors], table)
    limits = [*values.once("limits", lambda: spline.limits(spec)), "a positive load opens the crack at every tip"]
    if spec.has_shape:
        return Body(piece, initial_axes(values), limits, aspect_ratio=depth_over_half_length)
    return Body(piece, [values.root["crack.size"]], limits)
