"""Kind `life`."""

import math
from dataclasses import replace

import numpy as np

from beachmark.schemas.geometry.neighbours import CrackRow
from beachmark.schemas.kinds.life import AssessmentPoint, GrowthPoint, LifeRequest, LifeResult, Merger
from beachmark_engine.context import Context
from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.criteria import assesses_fracture, assessment_line
from beachmark_engine.fracture.geometries.neighbours import mergers
from beachmark_engine.fracture.geometries.part_through import LEAK
from beachmark_engine.fracture.model import Model
from beachmark_engine.fracture.state import State
from beachmark_engine.parts.assembly import build_model
from beachmark_engine.parts.checks import warn_of_unit_slips, warn_of_unused, warn_of_validity
from beachmark_engine.parts.durations import cycles_per
from beachmark_engine.parts.inputs import read_inputs
from beachmark_engine.parts.law_tables import warn_outside_tables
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
    warn_outside_tables(model.law, study, [point.size for point in curve], [point.delta_k for point in curve])
    alone = _life_alone(request, values, model)
    line = assessment_line(values.at("material")) if request.failure.fracture == "fad" else []
    return LifeResult(
        units=request.units,
        cycles_to_failure=cycles if failed else None,
        time_to_failure={unit: cycles / size for unit, size in cycles_per(request, model).items() if failed},
        final_size=float(model.body.governing_size(end)[0]) / request.units.size("length"),
        final_aspect_ratio=float(model.body.aspect_ratio(end)[0]) if model.body.aspect_ratio else None,
        failure_mode=f.MODE_NAMES.get(int(end.mode[0])),
        cycles_to_leak=_finite(float(end.memory[LEAK][0])) if LEAK in end.memory else None,
        coalescences=[] if alone is None else _coalescences(end, request.units.size("length")),
        cycles_to_failure_alone=_finite(alone),
        life_lost=(1 - cycles / alone if alone else 0.0) if alone is not None and failed else None,
        curve=curve,
        assessment_line=[AssessmentPoint(l_r=l_r, k_r=k_r) for l_r, k_r in line],
    )


def _finite(cycles: float | None) -> float | None:
    return cycles if cycles is not None and math.isfinite(cycles) else None


def _life_alone(request: LifeRequest, values: Values, row: Model) -> float | None:
    """The shortest of the lives that the cracks of a row have by themselves. None where there is no row."""
    if not isinstance(request.geometry, CrackRow) or not request.geometry.neighbours:
        return None
    single = request.model_copy(update={"geometry": request.geometry.model_copy(update={"neighbours": []})})
    cracks = row.start().sizes.reshape(-1, 2)
    model = build_model(single, replace(values, count=len(cracks)), _TOLERANCE)
    return float(model.advance(replace(model.start(), sizes=cracks)).life.min())


def _coalescences(end: State, unit: float) -> list[Merger]:
    members, found = [[crack] for crack in range(end.sizes.shape[1] // 2)], []
    # Of mergers at one moment, each leaves a longer crack than the one that it builds on.
    for later, merger in sorted(mergers(end, 0).items(), key=lambda item: (item[1].cycles, item[1].half_length)):
        joined = members[later - 1] + members[later]
        members = [joined if crack in joined else known for crack, known in enumerate(members)]
        size, half_length = merger.depth / unit, merger.half_length / unit
        found.append(Merger(cycles=merger.cycles, cracks=joined, size=size, half_length=half_length))
    return found


def _curve(request: LifeRequest, values: Values, final_size: float) -> list[GrowthPoint]:
    """Each point is a sample of its own, which stops at that size."""
    model = build_model(request, values, _TOLERANCE)
    state = model.start()
    sizes = np.geomspace(model.body.governing_size(state)[0], final_size, _POINTS)
    sizes[-1] = np.inf
    replace(model, critical_size=np.minimum(sizes, model.critical_size)).advance(state)
    points = _points(request, model, state, values)
    return list(dict.fromkeys(point for index, point in enumerate(points) if state.failed[index]))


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
