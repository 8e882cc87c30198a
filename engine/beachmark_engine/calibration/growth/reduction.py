"""From crack size against cycles to rates, by the secant and the incremental polynomial of ASTM E647."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from beachmark.schemas.kinds.growth_fit import CrackLengths
from beachmark.schemas.units import Units
from beachmark_engine.arrays import Array, Integers
from beachmark_engine.calibration.growth.data import MOST_POINTS, Names, Points, names_in, ratios_in
from beachmark_engine.calibration.tables import labels, positive
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.geometries import geometries
from beachmark_engine.fracture.model import Model
from beachmark_engine.fracture.pieces import Law, Loading
from beachmark_engine.parts.inputs import read_inputs
from beachmark_engine.tables import Columns
from beachmark_engine.values import Study, Value, Values

_FIELD = "crack_lengths"
_SETTINGS = ("load_range", "ratio", "aspect_ratio")


@dataclass(frozen=True)
class _Specimen:
    name: str
    rows: Integers
    cycles: Array
    sizes: Array

    def fault(self, reading: int, message: str) -> InputError:
        where = f"Specimen '{self.name}', row" if self.name else "Row"
        return InputError(f"{_FIELD}.table", f"{where} {self.rows[reading] + 1}: {message}")


def reduce_lengths(spec: CrackLengths, units: Units, context: Context) -> Points:
    table = context.table(spec.table, f"{_FIELD}.table")
    is_long = "cycles" in table and "size" in table
    specimens = _long(table, context) if is_long else _wide(table)
    if not 0 < sum(len(specimen.rows) for specimen in specimens) <= MOST_POINTS:
        raise InputError(table.field, f"Give from 2 to {MOST_POINTS:,} readings.")
    settings = {name: _setting(spec, table, name) for name in _SETTINGS[: 2 + spec.geometry.has_shape]}
    reduced = [_reduce(specimen, spec, settings) for specimen in specimens]
    earlier, row, size, rate, cycles, duration = (np.concatenate(column) for column in zip(*reduced, strict=True))
    names: Names = np.repeat([specimen.name for specimen in specimens], [len(part[0]) for part in reduced])
    load_range, ratio = settings["load_range"][row] * units.size("stress"), settings["ratio"][row]
    shape = (settings["aspect_ratio"][earlier] + settings["aspect_ratio"][row]) / 2 if len(settings) > 2 else None

    frame, limits = _probe(spec, size * units.size("length"), shape, units, context)
    unit_k, peak = f.of_tips(frame, f.UNIT_K)[0], load_range / (1 - ratio)
    delta_k, k_max = unit_k * load_range, unit_k * peak + f.of_tips(frame, f.STATIC_K)[0]
    points = Points(
        *(table.field, row, names_in(table, "group")[row], names, delta_k / units.size("sif")),
        np.round(1 - delta_k / np.maximum(k_max, 1e-30), 12),
        rate * units.size("length") / units.size("rate") / f.of_tips(frame, f.GROWTH_FACTOR)[0],
        f.of_tips(frame, f.TIP_DEPTH)[0] / units.size("length"),
        *(frame[f.NOMINAL_STRESS] * peak / units.size("stress"), cycles, duration),
    )
    if (frame[f.EXTENT] >= 1).any():
        raise points.fault(
            int(np.argmax(frame[f.EXTENT] >= 1)), "The crack cuts through the specimen. Check the units."
        )
    if (closed := ~(np.minimum(delta_k, k_max) > 0)).any():
        raise points.fault(int(np.argmax(closed)), "This load does not open the crack, so it cannot have grown.")
    if outside := int(np.bitwise_or.reduce(frame[f.OUTSIDE].astype(int))):
        exceeded = "; ".join(limit for bit, limit in enumerate(limits) if outside >> bit & 1)
        message = f"{np.count_nonzero(frame[f.OUTSIDE])} points lie outside the solution's range of validity"
        context.warn("outside_validity", f"{message} ({exceeded}). They were used.", f"{_FIELD}.geometry")
    return points


def _long(table: Columns, context: Context) -> list[_Specimen]:
    context.warn_of_unused_columns(table, ("cycles", "size", "specimen", "group", *_SETTINGS))
    cycles, sizes, (names, index) = table.numbers("cycles"), positive(table, "size"), labels(table, "specimen")
    rows = np.split(np.argsort(index, kind="stable"), np.cumsum(np.bincount(index))[:-1])
    return [_Specimen(name, own, cycles[own], sizes[own]) for name, own in zip(names, rows, strict=False)]


def _wide(table: Columns) -> list[_Specimen]:
    """A specimen that was not read at some row has an empty cell there."""
    shared = "size" if "size" in table else "cycles"
    if shared not in table:
        advice = "Name the column that the specimens share, with `rename` for a dataset"
        raise InputError(table.field, f"The table has neither 'size' nor 'cycles'. {advice}.")
    if "specimen" in table:
        table.raw("cycles" if shared == "size" else "size")
    common, specimens = positive(table, shared) if shared == "size" else table.numbers(shared), []
    reserved = Columns(dict.fromkeys((shared, "group", *_SETTINGS), common), table.field)
    for name in table.names:
        if name not in reserved:
            own = table.numbers(name, gaps=True)
            rows = np.flatnonzero(~np.isnan(own))
            if shared == "cycles":
                table.require(name, ~(own <= 0), "A size is above 0.")
            cycles, sizes = (own, common) if shared == "size" else (common, own)
            specimens.append(_Specimen(name, rows, cycles[rows], sizes[rows]))
    return specimens


def _setting(spec: CrackLengths, table: Columns, name: str) -> Array:
    given = getattr(spec, name)
    if (given is None) == (name not in table):
        advice = "Give it, here or as a column." if given is None else "The table has this column too. Give one."
        raise InputError(f"{_FIELD}.{name}", advice)
    if given is not None:
        return np.full(table.rows, given)
    return ratios_in(table) if name == "ratio" else positive(table, name)


def _reduce(
    specimen: _Specimen, spec: CrackLengths, settings: dict[str, Array]
) -> tuple[Integers, Integers, Array, Array, Array, Array]:
    """For each rate: the rows that it lies between, its size, itself, its cycles and its duration."""
    rows, cycles, sizes = specimen.rows, specimen.cycles, specimen.sizes
    window = 2 if spec.reduction == "secant" else spec.window or 7
    if len(rows) < window:
        name = f"Specimen '{specimen.name}'" if specimen.name else "The table"
        raise InputError(f"{_FIELD}.table", f"{name} has {len(rows)} readings, and this reduction needs {window}.")
    if len(back := np.flatnonzero(np.diff(cycles) <= 0)):
        at = int(back[0]) + 1
        raise specimen.fault(at, f"{cycles[at]:g} cycles follow {cycles[at - 1]:g}. The cycles must rise.")
    if spec.reduction == "secant":
        if len(flat := np.flatnonzero(np.diff(sizes) <= 0)):
            at = int(flat[0]) + 1
            advice = "Leave the reading out, or smooth with reduction 'incremental_polynomial'."
            raise specimen.fault(at, f"{sizes[at]:g} follows {sizes[at - 1]:g}, so the rate is not positive. {advice}")
        middles = (sizes[1:] + sizes[:-1]) / 2, (cycles[1:] + cycles[:-1]) / 2
        return rows[:-1], rows[1:], middles[0], np.diff(sizes) / np.diff(cycles), middles[1], np.diff(cycles)

    for name in ("load_range", "ratio"):
        if len(changes := np.flatnonzero(np.diff(settings[name][rows[1:]]))):
            raise specimen.fault(int(changes[0]) + 2, f"{name} changes, and a parabola cannot follow. Use the secant.")
    fitted, rates = _parabolas(cycles, sizes, window)
    inner = slice(window // 2, -(window // 2))
    if len(flat := np.flatnonzero((rates <= 1e-12 * sizes[inner] / np.ptp(cycles)) | (fitted <= 0))):
        raise specimen.fault(
            int(flat[0]) + window // 2, "The rate here is not positive. Leave out the readings at rest."
        )
    return rows[inner], rows[inner], fitted, rates, cycles[inner], np.gradient(cycles)[inner]


def _parabolas(cycles: Array, sizes: Array, window: int) -> tuple[Array, Array]:
    """The size and the slope at the middle reading of each window."""
    spans = sliding_window_view(cycles, window)
    widths = spans[:, -1] - spans[:, 0]
    powers = ((spans - spans[:, [window // 2]]) / widths[:, None])[:, :, None] ** np.arange(3)
    terms = np.einsum("pij,pj->pi", np.linalg.pinv(powers), sliding_window_view(sizes, window))
    return terms[:, 0], terms[:, 1] / widths


def _probe(
    spec: CrackLengths, sizes: Array, shapes: Array | None, units: Units, context: Context
) -> tuple[Array, list[str]]:
    """The frame after the geometry's own plug-in, and its limits."""
    study = Study(units, context)
    given: dict[str, Value] = {**read_inputs(spec, study)[0], "crack.size": sizes}
    given |= {f"{_FIELD}.{path}": value for path, value in given.items()}
    if shapes is not None:
        given["crack.aspect_ratio"] = shapes
    try:
        body = geometries.build(spec.geometry, Values(study, len(sizes), given).at(f"{_FIELD}.geometry"))
    except KeyError as missing:
        message = f"This geometry needs {missing}, which a test has not. Give its K as a table, or give `rates`."
        raise InputError(f"{_FIELD}.geometry", message) from None
    model = Model(len(sizes), body, Law(body.piece, 0.0), body.piece, Loading(body.piece, (0.0, 0.0)), np.inf)
    return model.probe(model.start(), [body.piece]), list(body.limits)
