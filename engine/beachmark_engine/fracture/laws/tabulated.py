"""Growth given by a table."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import make_interp_spline

from beachmark.schemas.growth.tabulated import MasterCurve, TabulatedRate
from beachmark_engine.arrays import Array
from beachmark_engine.errors import InputError
from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.laws import laws
from beachmark_engine.fracture.laws.paris import load_ratio, write_rate
from beachmark_engine.fracture.lookup import blend, position, segment
from beachmark_engine.fracture.pieces import Law, Span
from beachmark_engine.native.plugins import Children, Numbers, Piece, Plugin, Rows
from beachmark_engine.native.vector_math import exp, larger, log
from beachmark_engine.tables import Columns
from beachmark_engine.values import Values

_CURVES, _POINTS, _HAS_THRESHOLD, _RATIOS = range(4)
"""The table goes on with −ln(1 − R) of each curve, the ln(rate) that all share, and each curve's ln(ΔK) at those."""
_MOST_ROWS, _MOST_CURVES = 10_000, 100
_LEAST_JUMP = 1e-4
"""In the rate between two rows of a master curve, for a step to end there."""


@Plugin
def tabulated_rate(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    """Between curves, ln ΔK at one rate is linear in ln(1 − R): Walker's law, with its exponent free at each rate."""
    curves, points = int(table[_CURVES]), int(table[_POINTS])
    rates = _RATIOS + curves
    for lane in range(lanes):
        lower, upper, share = position(table, _RATIOS, curves, -log(1 - load_ratio(frame, lane)))
        lower, upper = rates + points * (1 + lower), rates + points * (1 + upper)
        log_range, low, high = log(frame[f.DELTA_K, lane]), 0, points - 1
        while high - low > 1:
            middle = (low + high) >> 1
            if blend(table, lower + middle, upper + middle, share) <= log_range:
                low = middle
            else:
                high = middle
        start, end = blend(table, lower + low, upper + low, share), blend(table, lower + high, upper + high, share)
        log_rate = blend(table, rates + low, rates + high, (log_range - start) / larger(end - start, 1e-300))
        threshold = table[_HAS_THRESHOLD] * exp(blend(table, lower, upper, share))
        write_rate(frame, lane, parameters[0, lane] + log_rate, threshold)


@Plugin
def master_curve(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    """The table holds the number of sizes, the sizes, and the ln(rate) between them."""
    count = int(table[0])
    for lane in range(lanes):
        log_rate = table[1 + count + segment(table, 1, count, frame[f.DEPTH, lane])]
        write_rate(frame, lane, parameters[0, lane] + log_rate, 0.0)


@dataclass(frozen=True)
class RateCurves:
    ratios: Array
    log_rates: Array
    log_ranges: Array
    """Curves × rates."""
    measured: tuple[float, float]
    """The least and the greatest ΔK that the user gave."""


def _columns(spec: TabulatedRate | MasterCurve, values: Values) -> Columns:
    columns = values.study.context.table(spec.table, values.path("table"))
    if not 2 <= columns.rows <= _MOST_ROWS:
        raise InputError(columns.field, f"The table has {columns.rows:,} rows. Give 2 to {_MOST_ROWS:,}.")
    return columns


def _positive_logs(columns: Columns, name: str, unit: float) -> Array:
    numbers = columns.numbers(name)
    columns.require(name, numbers > 0, "Must be above 0.")
    return np.log(numbers * unit)


def _read_curves(spec: TabulatedRate, values: Values) -> RateCurves:
    columns, units = _columns(spec, values), values.study.units
    ranges = _positive_logs(columns, "delta_k", units.size("sif"))
    rates = _positive_logs(columns, "rate", units.size("rate"))
    ratios = columns.numbers("ratio") if "ratio" in columns else np.zeros(columns.rows)
    columns.require("ratio", ratios < 1, "R must be below 1.")
    if len(np.unique(ratios)) > _MOST_CURVES:
        raise InputError(columns.field, f"There are over {_MOST_CURVES} values of R. Give each curve's rows one.")
    shared, curves = np.unique(rates), []
    for ratio in np.unique(ratios):
        rows = np.flatnonzero(ratios == ratio)
        rows = rows[np.argsort(ranges[rows], kind="stable")]
        if len(rows) < 2:
            raise columns.fault("ratio", int(rows[0]), "No other row has this R. A curve needs two points.")
        if len(flat := rows[1:][(np.diff(ranges[rows]) <= 0) | (np.diff(rates[rows]) <= 0)]):
            raise columns.fault("rate", int(flat[0]), "The rate must rise with delta_k. Smooth the data, or fit a law.")
        extended = make_interp_spline(rates[rows], ranges[rows], k=1)(shared)
        curves.append(np.maximum(extended, ranges[rows[0]]) if spec.starts_at_threshold else extended)
    given = np.unique(ratios) if "ratio" in columns else np.empty(0)
    return RateCurves(given, shared, np.array(curves), (math.exp(ranges.min()), math.exp(ranges.max())))


def rate_curves(spec: TabulatedRate, values: Values) -> RateCurves:
    return values.once("curves", lambda: _read_curves(spec, values))


@laws.builds(TabulatedRate)
def _tabulated_rate(spec: TabulatedRate, values: Values) -> Law:
    curves = rate_curves(spec, values)
    ratio = values.by_path.get("load.ratio")
    if ratio is not None and len(curves.ratios) and not curves.ratios[0] <= np.median(ratio) <= curves.ratios[-1]:
        message = f"The table has R from {curves.ratios[0]:g} to {curves.ratios[-1]:g}, so its nearest curve is used."
        values.study.context.warn("outside_table", message, "load.ratio")
    knots = -np.log1p(-curves.ratios) if len(curves.ratios) else np.zeros(1)
    header = [len(knots), len(curves.log_rates), spec.starts_at_threshold]
    table = np.concatenate([header, knots, curves.log_rates, curves.log_ranges.ravel()])
    # The middle half of the rates, since the ends of a curve are steep but do little of the damage.
    middle = np.quantile(curves.log_rates, [0.25, 0.75])
    slope = np.diff(middle)[0] / max(np.diff(np.interp(middle, curves.log_rates, curves.log_ranges[0]))[0], 1e-9)
    least, most = curves.measured
    spans = [Span(values.path("table"), "delta_k", 0.0 if spec.starts_at_threshold else least, most)]
    if len(curves.ratios):
        spans.append(Span(values.path("table"), "ratio", curves.ratios[0], curves.ratios[-1]))
    return Law(Piece(tabulated_rate, [np.log(values["factor"])], table), min(float(slope), 8.0), spans=spans)


def _read_master_curve(spec: MasterCurve, values: Values) -> Array:
    columns = _columns(spec, values)
    cycles, sizes = columns.numbers("cycles"), columns.numbers("size") * values.study.units.size("length")
    columns.require("size", sizes >= 0, "Must be at least 0.")
    for name, numbers in (("cycles", cycles), ("size", sizes)):
        columns.require(name, np.diff(numbers, prepend=-np.inf) > 0, "Must be greater than in the row before.")
    return np.concatenate([[len(sizes)], sizes, np.log(np.diff(sizes) / np.diff(cycles))])


@laws.builds(MasterCurve)
def _master_curve(spec: MasterCurve, values: Values) -> Law:
    table = values.once("curve", lambda: _read_master_curve(spec, values))
    span = Span(values.path("table"), "size", float(table[1]), float(table[int(table[0])]))
    sizes, log_rates = np.split(table[1:], [int(table[0])])
    jumps = np.log(sizes[1:-1][np.abs(np.diff(log_rates)) > _LEAST_JUMP]).tolist()
    return Law(Piece(master_curve, [np.log(values["factor"])], table), 0.0, spans=[span], jumps=jumps)
