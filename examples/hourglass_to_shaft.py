"""From tests of hourglass specimens to the material's own field, and on to a shaft's hazard map and total life.

The tests are simulated here from the field of Muniz-Calvente and others. The shaft is made up.
"""

import csv
import io
import math
import random

from beachmark import Client, InitiationRequest, ReliabilityRequest, SnFitRequest

B, C, LOCATION, SCALE, SHAPE, REFERENCE_AREA = 10.0, 5.5, 0.5, 0.5, 3.0, 1000.0
SERVICE_LIFE = 160_000


def waisted_bar(waist: float, ends: float, length: float, rings: int = 20) -> dict[str, list[float]]:
    """For each ring and its mirror image: the surface in mm², and the stress in MPa under 1 kN."""
    radii = [waist + (ends - waist) * ((ring + 0.5) / rings) ** 2 for ring in range(rings)]
    return {
        "size": [2 * math.pi * radius * length / rings for radius in radii],
        "parameter": [1000 / (math.pi * radius**2) for radius in radii],
    }


def mesh(bar: dict[str, list[float]]) -> dict[str, object]:
    return {"elements": {"columns": bar}, "size_unit": "mm^2", "levels": [{"load": 1}]}


def tested_life(bar: dict[str, list[float]], load: float, generator: random.Random) -> float:
    """Each ring draws its own life, and the shortest ends the test."""
    log_lives = []
    for area, stress in zip(bar["size"], bar["parameter"], strict=True):
        if (excess := math.log(load * stress) - C) > 0:
            normalised = LOCATION + generator.weibullvariate(SCALE * (REFERENCE_AREA / area) ** (1 / SHAPE), SHAPE)
            log_lives.append(B + normalised / excess)
    return math.exp(min(log_lives))


specimen, shaft, generator = waisted_bar(10, 20, 100), waisted_bar(15, 25, 300), random.Random(1)
loads = [load for load in range(100, 300, 20) for _ in range(6)]
tests = {
    "parameter_unit": "MPa",
    "reference_size": {"value": REFERENCE_AREA, "unit": "mm^2"},
    "tests": {"columns": {"load": loads, "cycles": [tested_life(specimen, load, generator) for load in loads]}},
    "specimens": {"hourglass": mesh(specimen)},
    "bootstrap": 0,
}

with Client() as client:
    fit = client.run(SnFitRequest.model_validate(tests))
    print(f"Endurance limit {fit.endurance_limit:.0f} MPa (simulated with {math.exp(C):.0f}), β {fit.field.shape:.1f}")

    load = {"type": "constant", "range": 250}
    job = client.submit(
        InitiationRequest.model_validate(
            {"field": fit.field, "mesh": mesh(shaft), "load": load, "cycles": SERVICE_LIFE}
        )
    )
    started = client.result(job)
    print(f"A crack starts in the shaft within {SERVICE_LIFE:,} cycles with probability {started.probability:.3f}")
    for ring in list(csv.DictReader(io.StringIO(client.artifact(job, "hazard-map.csv").decode())))[:3]:
        print(f"  ring {ring['element']}: {float(ring['parameter']):.0f} MPa, {float(ring['probability']):.4f}")

    total = {
        "units": {"length": "mm", "stress": "MPa", "sif": "MPa*sqrt(m)", "rate": "m/cycle"},
        "initiation": {"field": fit.field, "mesh": mesh(shaft)},
        # The load is in kN here, so the factor holds the waist's stress under 1 kN.
        "geometry": {"type": "constant_factor", "factor": 0.73 * shaft["parameter"][0]},
        "crack": {"size": 0.5},
        "growth": {"law": "paris", "c": {"dist": "lognormal", "mean": 2e-11, "std": 6e-12}, "m": 3},
        "load": load | {"ratio": 0},
        "failure": {"critical_size": 5},
        "cycles": SERVICE_LIFE,
        "method": {"seed": 1},
    }
    failed = client.run(ReliabilityRequest.model_validate(total))
    print(f"It has also grown to 5 mm by then with probability {failed.p_f:.2g}")
    for warning in [*fit.warnings, *started.warnings, *failed.warnings]:
        print(f"{warning.code}: {warning.message}")
