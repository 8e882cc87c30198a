"""Sweeps and designs of a part whose life is lognormal, so that β has a closed form in every input."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from scipy import special

from beachmark.schemas.kinds.design import DesignRequest
from beachmark.schemas.kinds.sweep import SweepRequest
from beachmark_engine import analyses
from validation.check import Check

TITLE = "Sweeps and designs"
_SOURCE = "closed form"
PART: dict[str, Any] = {
    "kind": "reliability",
    "units": {"length": "m", "stress": "MPa", "sif": "MPa*sqrt(m)", "rate": "m/cycle"},
    "geometry": {"type": "constant_factor", "factor": 1.12},
    "crack": {"size": 0.0005},
    "growth": {"law": "paris", "c": {"dist": "lognormal", "mu": -26, "sigma": 0.4}, "m": 3},
    "load": {"type": "constant", "range": {"dist": "lognormal", "mu": 4.4, "sigma": 0.1}, "ratio": 0},
    "failure": {"critical_size": 0.02},
    "cycles": 500_000,
}
_SCATTER = math.hypot(0.4, 3 * 0.1)
_MEDIAN_LIFE: float = 2 * (0.0005**-0.5 - 0.02**-0.5) / (math.exp(-26 + 3 * 4.4) * (1.12 * math.sqrt(math.pi)) ** 3)


def beta_at(cycles: float = PART["cycles"], scale: float = 1.0) -> float:
    return math.log(_MEDIAN_LIFE / (cycles * scale**3)) / _SCATTER


def cycles_at(beta: float) -> float:
    return _MEDIAN_LIFE * math.exp(-beta * _SCATTER)


def checks(data: Path) -> Iterator[Check]:
    axes = [{"path": "load.scale", "values": [0.8, 1.2]}]
    sweep = SweepRequest.model_validate({"request": PART | {"method": {"target_cov": 0.01}}, "axes": axes, "seed": 1})
    for scale, point in zip((0.8, 1.2), analyses.run(sweep).points, strict=True):
        exact = float(special.ndtr(-beta_at(scale=scale)))
        yield Check(f"Sweep: p_F at {scale} times the load", _SOURCE, exact, point.outputs["p_f"], relative=0.03)
    life = cycles_at(4.75)
    for name, path, lower, upper, exact in (
        ("service life", "cycles", 1e4, 1e7, life),
        ("allowable load", "load.scale", 0.3, 2, (life / PART["cycles"]) ** (1 / 3)),
    ):
        for method, tolerance in (("auto", 0.01), ("form", 1e-4)):
            design = {"solve": {"path": path, "lower": lower, "upper": upper}, "target": {"beta": 4.75}, "seed": 1}
            result = analyses.run(
                DesignRequest.model_validate(design | {"request": PART | {"method": {"name": method}}})
            )
            yield Check(f"Design: {name} for β = 4.75, by {method}", _SOURCE, exact, result.value or 0, tolerance)
