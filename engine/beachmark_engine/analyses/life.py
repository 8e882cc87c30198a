"""Kind `life`."""

from dataclasses import replace

import numpy as np

from beachmark.schemas.kinds.life import GrowthPoint, LifeRequest, LifeResult
from beachmark_engine.context import Context
from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.criteria import assesses_fracture
from beachmark_engine.fracture.model import Model
from beachmark_engine.fracture.state import State
from beachmark_engine.parts.assembly import build_model
from beachmark_engine.parts.checks import warn_of_unit_slips, warn_of_unused, warn_of_validity
from beachmark_engine.parts.durations import cycles_per
from beachmark_engine.parts.inputs import read_inputs
from beachmark_engine.values import Study, Values

_TOLERANCE = 1e-8
_POINTS = 60


def analyse(request: LifeRequest, context: Context) -> LifeResult:
    study = Study(request.units, context)
    values = Values(study, 1, read_inputs(request, study)[0])
    model = build_model(request, values, _TOLERANCE)
    warn_of_unused(request, values)
    warn_of_unit_slips(model, values)
    if np.isfinite(model.loading.endurance).any():
        message = "The part breaks at a random peak, so its life is random. This is the median; see kind 'reliability'."
        context.warn("median_life", message, "load")

    end = model.advance(model.start())
    context.progress(0.5)
    failed, cycles = bool(end.failed[0]), float(end.cycles[0])
    if failed and cycles == 0 and end.mode[0] != f.PROPAGATION:
        context.warn("failed_at_start", "The part fails in its first cycle.", "crack.size")
    share = float(end.cycles_outside[0]) / cycles if cycles else 1.0
    warn_of_validity(model.body.limits, int(end.outside[0]), share, context)
    curve = _curve(request, replace(values, count=_POINTS), float(model.body.governing_size(end)[0]))
    return LifeResult(
        units=request.units,
        cycles_to_failure=cycles if failed else None,
        time_to_failure={unit: cycles / size for unit, size in cycles_per(request, model).items() if failed},
        final_size=float(model.body.governing_size(end)[0]) / request.units.size("length"),
        final_aspect_ratio=float(model.body.aspect_ratio(end)[0]) if model.body.aspect_ratio else None,
        failure_mode=f.MODE_NAMES.get(int(end.mode[0])),
        curve=curve,
    )


def _curve(request: LifeRequest, values: Values, final_size: float) -> list[GrowthPoint]:
    """Each point is a sample of its own, which stops at that size."""
    model = build_model(request, values, _TOLERANCE)
    state = model.start()
    sizes = np.geomspace(model.body.governing_size(state)[0], final_size, _POINTS)
    sizes[-1] = np.inf
    replace(model, critical_size=np.minimum(sizes, model.critical_size)).advance(state)
    points = _points(request, model, state, values)
    return [point for index, point in enumerate(points) if state.failed[index] and point not in points[:index]]


def _points(request: LifeRequest, model: Model, state: State, values: Values) -> list[GrowthPoint]:
    frame, (load_range, peak) = model.probe(state, [model.body.piece]), model.loading.typical_cycle
    unit_k, static_k = f.of_tips(frame, f.UNIT_K), f.of_tips(frame, f.STATIC_K)
    columns = {
        "cycles": state.cycles,
        "size": model.body.governing_size(state) / request.units.size("length"),
        "delta_k": np.abs(unit_k).max(axis=0) * load_range / request.units.size("sif"),
    }
    if model.body.aspect_ratio:
        columns["aspect_ratio"] = model.body.aspect_ratio(state)
    if assesses_fracture(request):
        columns["k_r"] = (unit_k * peak + static_k).max(axis=0) / values["material.toughness"]
    if request.failure.fracture == "fad":
        columns["l_r"] = frame[f.REFERENCE_STRESS] * peak / values["material.yield_strength"]
    return [GrowthPoint(**{name: float(cells[row]) for name, cells in columns.items()}) for row in range(model.count)]
