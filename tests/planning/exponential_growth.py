"""A part whose crack grows as a·exp(kN), Paris's law with m = 2, and its risk worked out without the engine."""

import math

import numpy as np
from scipy import special

from tests.support import changed

CRITICAL, LIFE, RATE = 20.0, 1e5, 2.5e-5
"""`RATE` is the median k."""
FLAW, REPAIR, POD = (math.log(0.1), 0.5), (math.log(0.15), 0.4), (math.log(1.0), 0.6)


def lognormal(parameters):
    return {"dist": "lognormal", "mu": parameters[0], "sigma": parameters[1]}


def technique(name="probe", pod=POD, **fields):
    return {"name": name, "pod": {"type": "lognormal", "mu": pod[0], "sigma": pod[1]}, **fields}


def part(scatter=0.0, rate=RATE):
    c = rate / (math.pi * 100**2)
    return {
        "units": {"length": "mm", "stress": "MPa", "sif": "MPa*sqrt(m)", "rate": "m/cycle"},
        "geometry": {"type": "constant_factor", "factor": 1},
        "crack": {"size": lognormal(FLAW)},
        "growth": {"law": "paris", "c": lognormal((math.log(c), scatter)) if scatter else c, "m": 2},
        "load": {"type": "constant", "range": 100, "ratio": 0},
        "failure": {"critical_size": CRITICAL},
        "cycles": LIFE,
    }


def plan(times=None, changes=None, **growth):
    request = {
        "kind": "inspection_plan",
        **part(**growth),
        "techniques": [technique()],
        "on_find": {"action": "repair", "size": lognormal(REPAIR)},
        **({} if times is None else {"schedule": [{"at": at} for at in times]}),
    }
    return changed(request, changes or {})


def normal_nodes(count, reach=8.0):
    scores = np.linspace(-reach, reach, count)
    weights = np.exp(-0.5 * scores**2)
    return scores, weights / weights.sum()


_ABSCISSAE, _WEIGHTS = special.roots_sh_legendre(48)


def _unfound(flaw, rates, ages, pods, after, until):
    """For each rate, the chance of being missed at these ages and of failing between the other two."""
    high, low = (np.clip((math.log(CRITICAL) - rates * age - flaw[0]) / flaw[1], -9, 60) for age in (after, until))
    high = np.maximum(low, np.minimum(high if after else np.inf, np.maximum(low, 0) + 7))
    scores = low[:, None] + (high - low)[:, None] * _ABSCISSAE
    density = np.exp(-0.5 * scores**2) / math.sqrt(2 * math.pi)
    for age, pod in zip(ages, pods, strict=True):
        density = density * special.ndtr(-(flaw[0] + flaw[1] * scores + rates[:, None] * age - pod[0]) / pod[1])
    return density @ _WEIGHTS * (high - low)


def by_quadrature(times, scatter=0.0, rate=RATE, pods=None, end=LIFE):
    """By the renewal equations: p_F and the hazard rate at each inspection and at the end, and the finds."""
    scores, weights = normal_nodes(81) if scatter else (np.zeros(1), np.ones(1))
    rates, pods, edges = rate * np.exp(scatter * scores), pods or [POD] * len(times), [0.0, *times, end]
    born = np.zeros((len(times) + 1, len(rates)))
    born[0] = 1
    failed, density = np.zeros((2, len(times) + 1))
    for start in range(len(times) + 1):
        flaw = REPAIR if start else FLAW
        for step in range(start, len(times) + 1):
            ages = [time - edges[start] for time in times[start:step]]
            after, until = edges[step] - edges[start], edges[step + 1] - edges[start]
            earlier = flaw, rates, ages, pods[start:step]
            failed[step] += weights @ (born[start] * _unfound(*earlier, after, until))
            density[step] += weights @ (born[start] * _unfound(*earlier, until - 1, until))
            if step < len(times):
                missed_now = _unfound(flaw, rates, [*ages, until], pods[start : step + 1], until, 1e12)
                born[step + 1] += born[start] * (_unfound(*earlier, until, 1e12) - missed_now)
    return failed.cumsum(), density / (1 - failed.cumsum()), born[1:] @ weights
