"""Builds the model of a batch from its inputs."""

import math

from beachmark.schemas.part import CrackedPart
from beachmark_engine.fracture.criteria import build_criterion
from beachmark_engine.fracture.geometries import geometries
from beachmark_engine.fracture.laws import laws
from beachmark_engine.fracture.model import Model
from beachmark_engine.loading.models import loads
from beachmark_engine.parts.equivalent_flaw import with_equivalent_flaw
from beachmark_engine.parts.law_probe import waking_cycles
from beachmark_engine.parts.scatter import with_scatter
from beachmark_engine.values import Values


def build_model(part: CrackedPart, values: Values, tolerance: float) -> Model:
    law = laws.build(part.growth, values.at("growth"))
    values = with_equivalent_flaw(part.crack, law, values)
    body = geometries.build(part.geometry, values.at("geometry"))
    law = with_scatter(law, part.growth.scatter, values.at("growth"))
    if values.study.waking_cycles is None:
        values.study.waking_cycles = waking_cycles(law, body, values.count)
    loading = loads.build(part.load, values.at("load"), law, part)
    criterion, critical_size = build_criterion(part, values), values.get("failure.critical_size", math.inf)
    return Model(values.count, body, law, criterion, loading, critical_size, part.failure.propagation, tolerance)
