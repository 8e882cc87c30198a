"""Brute force for the process load: every cycle is drawn and applied.

Paris with m = 3, a constant factor of 1, R = 0, and lognormal ranges with mu = ln 50 and sigma = 0.4; in m and MPa.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from beachmark_engine.native.compiler import compiled


class Part(NamedTuple):
    cycles: int
    correlation_length: float
    coefficient: float
    threshold: float = 0.0
    toughness: float = math.inf
    size: float = 0.001
    critical_size: float = 0.02


@compiled
def _failures(part: Part, count: int, generator: np.random.Generator) -> int:
    kept = math.exp(-1 / part.correlation_length) if part.correlation_length else 0.0
    fresh, failed = math.sqrt(1 - kept * kept), 0
    for _ in range(count):
        size, score, harmless = part.size, generator.standard_normal(), -math.inf
        for _ in range(part.cycles):
            if score > harmless:
                at_median = 50 * math.sqrt(math.pi * size)
                intensity = at_median * math.exp(0.4 * score)
                if intensity > part.threshold:
                    size += part.coefficient * intensity**3
                else:
                    harmless = score
                if intensity >= part.toughness or size >= part.critical_size:
                    failed += 1
                    break
                if intensity > part.threshold:
                    harmless = -math.inf
            score = kept * score + fresh * generator.standard_normal()
    return failed


def simulated(part: Part, count: int, seed: int = 1) -> tuple[float, float]:
    """p_F and its cov."""
    failed = _failures(part, count, np.random.default_rng(seed))
    return failed / count, math.sqrt((1 - failed / count) / max(failed, 1))


def request(part: Part) -> dict[str, Any]:
    fracture = {"material": {"toughness": part.toughness}} if math.isfinite(part.toughness) else {}
    return fracture | {
        "kind": "reliability",
        "units": {"length": "m", "stress": "MPa", "sif": "MPa*sqrt(m)", "rate": "m/cycle"},
        "geometry": {"type": "constant_factor", "factor": 1},
        "crack": {"size": part.size},
        "growth": {"law": "paris", "c": part.coefficient, "m": 3, "threshold": part.threshold},
        "load": {
            "type": "process",
            "range": {"dist": "lognormal", "mu": math.log(50), "sigma": 0.4},
            "ratio": 0,
            "correlation_length": part.correlation_length,
        },
        "failure": {"critical_size": part.critical_size, "fracture": "toughness" if fracture else "none"},
        "cycles": part.cycles,
        "method": {"seed": 1, "target_cov": 0.02},
        "outputs": {"curve_decades": 0, "derivatives": "none"},
    }
