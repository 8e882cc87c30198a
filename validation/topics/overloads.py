"""The delay after one overload, against the models' integrals worked by hand for a crack whose K stays constant."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from beachmark.schemas.kinds.life import LifeRequest
from beachmark_engine.analyses import run
from beachmark_engine.context import Context
from validation.check import Check

TITLE = "Retardation"
_K, _K_OVERLOAD, _YIELD, _C, _DISTANCE = 10.0, 18.0, 400.0, 1e-12, 1e-3
_RATE = _C * _K**4
_ZONE, _OVERLOAD_ZONE = ((k / _YIELD) ** 2 / (2 * math.pi) for k in (_K, _K_OVERLOAD))
_STEP = _C * _K_OVERLOAD**4
"""The growth in the overload itself."""
_UNRETARDED = 1 + (_DISTANCE - _STEP) / _RATE


def _delay(retardation: dict[str, Any]) -> float:
    request = {
        "units": {"length": "m", "stress": "MPa", "sif": "MPa*sqrt(m)", "rate": "m/cycle"},
        "geometry": {"type": "table", "table": {"columns": {"size": [0.005, 0.02], "k_over_stress": [0.1, 0.1]}}},
        "crack": {"size": 0.01},
        "growth": {"law": "walker", "c": _C, "m": 4, "gamma": 0.5},
        "material": {"yield_strength": _YIELD},
        "load": {
            "type": "spectrum",
            "levels": {"columns": {"max": [10 * _K_OVERLOAD, 10 * _K], "min": [0, 0], "count": [1, 1e9]}},
            "retardation": retardation,
        },
        "failure": {"critical_size": 0.01 + _DISTANCE},
    }
    return (run(LifeRequest.model_validate(request), Context()).cycles_to_failure or math.inf) - _UNRETARDED


def _wheeler(exponent: float) -> float:
    """With y of the overload's zone left, dN = (y/zone)^exponent · dy/rate, down to y = zone."""
    left = _OVERLOAD_ZONE - _STEP
    within = _ZONE * ((left / _ZONE) ** (exponent + 1) - 1) / (exponent + 1)
    return float(within - (left - _ZONE)) / _RATE


def _willenborg(shutoff_ratio: float) -> float:
    """With u² of the overload's zone left, Kmax is lowered to a − b·u, and the rate is c·ΔK²·(a − b·u)²."""
    a, b = _K * shutoff_ratio / (shutoff_ratio - 1), _K_OVERLOAD / (shutoff_ratio - 1)
    first, last = a - b * math.sqrt(1 - _STEP / _OVERLOAD_ZONE), _K
    within = 2 * _OVERLOAD_ZONE / (_C * _K**2 * b**2) * (a / first - a / last + math.log(first / last))
    return within - (_OVERLOAD_ZONE - _STEP - _ZONE) / _RATE


def checks(data: Path) -> Iterator[Check]:
    name, source = "Cycles of delay after an overload of 1.8", "the model's integral at constant K"
    for exponent in (1.0, 2.5):
        ours = _delay({"model": "wheeler", "exponent": exponent})
        yield Check(f"{name}, Wheeler with exponent {exponent:g}", source, _wheeler(exponent), ours, relative=5e-4)
    for ratio in (2.0, 3.0):
        ours = _delay({"model": "willenborg", "shutoff_ratio": ratio})
        yield Check(f"{name}, Willenborg with shut-off at {ratio:g}", source, _willenborg(ratio), ours, relative=5e-4)
