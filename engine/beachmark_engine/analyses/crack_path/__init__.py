"""Kind `crack_path`."""

import math

import numpy as np

from beachmark.schemas.kinds.crack_path import CrackPathRequest, CrackPathResult
from beachmark_engine.analyses.crack_path.front import next_front
from beachmark_engine.analyses.crack_path.plate import plate_paths
from beachmark_engine.context import Context
from beachmark_engine.fracture.laws import laws
from beachmark_engine.fracture.paths.rates import Resistance
from beachmark_engine.parts.inputs import read_inputs
from beachmark_engine.parts.law_tables import warn_outside_tables
from beachmark_engine.values import Study, Values


def analyse(request: CrackPathRequest, context: Context) -> CrackPathResult:
    study = Study(request.units, context)
    values = Values(study, 1, read_inputs(request, study)[0])
    resistance = _resistance(request, values)
    if request.front is not None:
        front = next_front(request, request.front, resistance, context)
        warn_outside_tables(resistance.law, study, [], front.delta_k)
        return CrackPathResult(units=request.units, front=front)
    assert request.plate is not None
    seed = context.seed if request.seed is None else request.seed
    plate = plate_paths(request, request.plate, resistance, np.random.default_rng(seed), context)
    warn_outside_tables(resistance.law, study, [], [point.delta_k for point in plate.path.points])
    return CrackPathResult(units=request.units, plate=plate, seed=seed)


def _resistance(request: CrackPathRequest, values: Values) -> Resistance:
    context = values.study.context
    law = laws.build(request.growth, values.at("growth"))
    toughness = float(values.get("material.toughness", math.inf))
    for path in (f"material.{name}" for name in sorted(request.material.model_fields_set)):
        if path in values.by_path and path not in values.study.read:
            context.warn("unused_input", "Nothing in this analysis uses this input.", path)
    usual = float(Resistance(law).rates(np.array([10.0]), np.zeros(1), 0.005)[0])
    if usual and not 2e-10 <= usual <= 5e-6:
        finding = f"The law gives {usual:.3g} m/cycle at ΔK = 10 MPa·√m, where metals have 1e-9 to 1e-6."
        context.warn("possible_unit_slip", f"{finding} Check the value and `units`.", "growth")
    return Resistance(law, toughness)
