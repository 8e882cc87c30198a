"""Brute force for the process load: every cycle is drawn and applied."""

import math

import numba
import numpy as np


@numba.njit(cache=False)
def failures(count, cycles, correlation_length, size, coefficient, threshold, toughness, critical_size, seed):
    """Paris (m = 3) with a constant factor of 1, R = 0, and lognormal ranges with mu = ln 50 and sigma = 0.4.

    In m and MPa. Returns how many parts fail by size and by fracture.
    """
    np.random.seed(seed)  # noqa: NPY002
    kept = math.exp(-1 / correlation_length) if correlation_length else 0.0
    fresh, by_size, by_fracture = math.sqrt(1 - kept * kept), 0, 0
    for _ in range(count):
        crack, score = size, np.random.standard_normal()  # noqa: NPY002
        for _ in range(cycles):
            intensity = 50 * math.exp(0.4 * score) * math.sqrt(math.pi * crack)
            if intensity >= toughness:
                by_fracture += 1
                break
            if intensity > threshold:
                crack += coefficient * intensity**3
            if crack >= critical_size:
                by_size += 1
                break
            score = kept * score + fresh * np.random.standard_normal()  # noqa: NPY002
    return by_size, by_fracture


def request(cycles, correlation_length, size, coefficient, threshold, toughness, critical_size):
    fracture = {"material": {"toughness": toughness}} if math.isfinite(toughness) else {}
    return fracture | {
        "kind": "reliability",
        "units": {"length": "m", "stress": "MPa", "sif": "MPa*sqrt(m)", "rate": "m/cycle"},
        "geometry": {"type": "constant_factor", "factor": 1},
        "crack": {"size": size},
        "growth": {"law": "paris", "c": coefficient, "m": 3, "threshold": threshold},
        "load": {
            "type": "process",
            "range": {"dist": "lognormal", "mu": math.log(50), "sigma": 0.4},
            "ratio": 0,
            "correlation_length": correlation_length,
        },
        "failure": {"critical_size": critical_size, "fracture": "toughness" if fracture else "none"},
        "cycles": cycles,
        "outputs": {"curve_decades": 0},
    }
