"""Initiation as the first stage of a total life: the cycles before growth starts, for each sample."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, special

from beachmark.schemas.initiation import Initiation
from beachmark.schemas.part import CrackedPart
from beachmark_engine.arrays import Array
from beachmark_engine.initiation.field import Field, warn_of_peak
from beachmark_engine.initiation.meshes import read_elements
from beachmark_engine.initiation.part import Part, log_of
from beachmark_engine.values import Values

_LOG_DEPTHS = np.linspace(math.log(1e-7), math.log(1e3), 1200)
_LOADS_PER_LEVEL = 24
_BISECTIONS = 44


@dataclass(frozen=True)
class Onset:
    cycles: Array
    drive: Array
    """The greatest parameter over the endurance limit. It ranks the parts that never crack, for a search."""


def crack_onset(spec: Initiation, part: CrackedPart, values: Values) -> Onset:
    """With `values` at `initiation`. A larger score is an earlier crack; below the endurance limit there is none."""
    field, load = Field.of(spec.field), values.root.at("load")
    loads = np.broadcast_to(load["range"] * load["scale"] / part.units.size("stress"), values.count)
    log_hazard = np.log(np.maximum(-special.log_ndtr(values.scores("cycles", 1)[:, 0]), 1e-300))
    if spec.equivalent_size is not None and spec.parameter_per_load is not None:
        log_peak = math.log(spec.parameter_per_load) + (spec.load_exponent or 1.0) * log_of(loads)
        reference = spec.field.reference_size
        log_hazard -= math.log(spec.equivalent_size.in_unit(reference.unit) / reference.value)
    else:
        table = values.once("sizes", lambda: _read_table(spec, values, float(np.median(loads))))
        log_peak = table.log_peak(loads)
        log_hazard = table.log_hazard_at_peak(field, loads, field.excess(log_peak), log_hazard)
    # The first batch is the typical sample.
    context, typical = values.study.context, float(np.exp(np.median(log_peak)))
    values.once("warned", lambda: warn_of_peak(spec.field, typical, context, values.path()))
    with np.errstate(over="ignore"):
        return Onset(np.exp(field.log_life(log_peak, np.exp(log_hazard))), np.exp(log_peak - field.log_endurance_limit))


@dataclass(frozen=True, eq=False)
class _EquivalentSizes:
    """Equation 6 as a table, so that a sample costs the same for any mesh.

    Only elements within a depth D = (ln GP − C)(1 − λ/V) below the peak of ln GP have a hazard, and the equivalent
    size is Σ size·(1 − drop/D)^β over them: a function of D alone for an elastic part, and else of the load too.
    """

    loads: Array
    peak_roots: Array
    exponent: float
    log_sizes: Array
    """Loads × depths."""

    def log_peak(self, loads: Array) -> Array:
        knots, roots = np.append(0.0, self.loads), np.append(0.0, self.peak_roots)
        beyond = np.maximum(loads - knots[-1], 0) * (roots[-1] - roots[-2]) / (knots[-1] - knots[-2])
        return self.exponent * log_of(np.interp(loads, knots, roots) + beyond)

    def log_hazard_at_peak(self, field: Field, loads: Array, excess: Array, log_hazard: Array) -> Array:
        """That of a reference size at the peak, when the whole part has `log_hazard`."""
        rows = np.interp(loads, self.loads, np.arange(len(self.loads)))
        low, high = log_hazard - self.log_sizes.max(), log_hazard - self.log_sizes.min()
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            above = np.maximum(field.scale * np.exp(middle / field.shape), 1e-300)
            depth = log_of(excess * above / (field.location + above))
            columns = (depth - _LOG_DEPTHS[0]) / (_LOG_DEPTHS[1] - _LOG_DEPTHS[0])
            log_size = ndimage.map_coordinates(self.log_sizes, [rows, columns], order=1, mode="nearest")
            too_much = middle + log_size > log_hazard
            low, high = np.where(too_much, low, middle), np.where(too_much, middle, high)
        return np.asarray((low + high) / 2)


def _read_table(spec: Initiation, values: Values, typical_load: float) -> _EquivalentSizes:
    assert spec.mesh is not None
    context = values.study.context
    part = read_elements(spec.mesh, spec.field, context, values.path("mesh")).part.merged(resolution=100)[0]
    if part.is_beyond_levels(typical_load):
        message = f"The typical load, {typical_load:.4g}, is above the highest level, so the parameter is extrapolated."
        context.warn("load_beyond_levels", message, values.path("mesh.levels"))
    loads, peaks, log_sizes = _table_loads(part), [], []
    for load in loads:
        there = part.under(load).merged(resolution=100, keep=200)[0]
        logs = there.log_parameter(load)
        shares = np.maximum(1 - (logs.max() - logs) / np.exp(_LOG_DEPTHS)[:, None], 0.0)
        peaks.append(there.roots.max())
        log_sizes.append(np.log(shares**spec.field.shape @ there.sizes))
    return _EquivalentSizes(loads, np.array(peaks), part.exponent, np.array(log_sizes))


def _table_loads(part: Part) -> Array:
    if len(part.loads) == 1:
        return part.loads
    knots = np.append(part.loads, np.array([1.5, 3.0]) * part.loads[-1])
    steps = np.linspace(0, len(knots) - 1, (len(knots) - 1) * _LOADS_PER_LEVEL + 1)
    return np.asarray(np.interp(steps, np.arange(len(knots)), knots))
