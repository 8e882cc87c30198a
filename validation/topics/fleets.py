"""Kind `fleet` against closed forms, and against brute force on the integral of Paris's law."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from beachmark.schemas.kinds.fleet import FleetRequest, FleetResult
from beachmark_engine import analyses
from validation.check import Check
from validation.lognormal_fleet import MEDIAN, LognormalFleet
from validation.paris_fleet import fleet_request, histories, shared_by_brute_force

TITLE = "Fleets"
_ERRORS = 0.05
"""About three standard errors of a total."""


def _run(request: dict[str, Any]) -> FleetResult:
    return analyses.run(FleetRequest.model_validate(request | {"method": {"target_cov": 0.03, "seed": 1}}))


def checks(_: Path) -> Iterator[Check]:
    fleet = LognormalFleet(np.linspace(0, 0.3 * MEDIAN, 60).tolist(), 0.1 * MEDIAN, c_sigma=0.2, scale_sigma=0.15)
    exact, result, name = fleet.independent(), _run(fleet.request()), "60 independent assets with lognormal lives"
    yield Check(f"{name}, expected failures", "closed form", exact.sum(), result.expected_failures.value, _ERRORS)
    yield Check(f"{name}, any failure", "closed form", 1 - np.prod(1 - exact), result.p_any_failure.value, _ERRORS)
    (each, any_failure, _mean), result = fleet.shared(), _run(fleet.request(shared=["load.scale"]))
    name = "The same with a shared stress factor"
    yield Check(f"{name}, expected failures", "quadrature", each.sum(), result.expected_failures.value, _ERRORS)
    yield Check(f"{name}, any failure", "quadrature", any_failure, result.p_any_failure.value, _ERRORS)

    inspected = histories(12, seed=3)
    each, any_failure, mean = shared_by_brute_force(inspected, 60_000)
    result = _run(fleet_request(inspected, shared=["load.range"]))
    name, source = "12 inspected assets with a shared stress range", "brute force at 25 stresses"
    yield Check(f"{name}, expected failures", source, each.sum(), result.expected_failures.value, _ERRORS)
    yield Check(f"{name}, any failure", source, any_failure, result.p_any_failure.value, _ERRORS)
    yield Check(f"{name}, its mean in MPa", source, mean, result.shared_inputs["load.range"].mean, 0.005)
