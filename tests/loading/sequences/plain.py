"""A plain loop over cycles that shares no code with the engine, and requests for the same centre crack."""

import math

import numba
import numpy as np

from beachmark.schemas.kinds import parse_request
from beachmark_engine.context import Context
from beachmark_engine.parts.assembly import build_model
from beachmark_engine.parts.inputs import read_inputs
from beachmark_engine.values import Study, Values
from tests.support import changed

WIDTH, YIELD = 0.2, 400.0
PLATE = {
    "kind": "life",
    "units": {"length": "m", "stress": "MPa", "sif": "MPa*sqrt(m)", "rate": "m/cycle"},
    "geometry": {"type": "center_crack_plate", "width": WIDTH},
    "crack": {"size": 0.002},
    "growth": {"law": "walker", "c": 1e-10, "m": 3.2, "gamma": 0.6},
    "failure": {"critical_size": 0.03},
}
WHEELER = {"model": "wheeler", "exponent": 1.4}
WILLENBORG = {"model": "willenborg", "shutoff_ratio": 2.8}


def levels(*rows):
    """From rows of max, min and count."""
    return {"columns": dict(zip(("max", "min", "count"), np.transpose(rows).astype(float).tolist(), strict=True))}


def matrix(cells):
    start, end = zip(*cells, strict=True)
    return {"columns": {"from": list(start), "to": list(end), "count": list(cells.values())}}


def in_blocks(rows):
    """The same rows as a multiaxial load, in pure opening."""
    waves = [({"range": top - low, "mean": (top + low) / 2}, count) for top, low, count in rows]
    blocks = [{"cycles": count, "loads": {"tension": wave}} for wave, count in waves]
    channels = {"tension": {"mode_factors": [1, 0, 0]}}
    return {"type": "multiaxial", "mixed_mode": {"criterion": "tanaka"}, "channels": channels, "blocks": blocks}


def plate(load, retardation=None, **changes):
    changes = {"load": load, **{path.replace("__", "."): value for path, value in changes.items()}}
    if retardation:
        changes |= {"load.retardation": retardation, "material.yield_strength": YIELD}
    return changed(PLATE, changes)


def model_of(request, count=1, tolerance=1e-8, horizon=math.inf, inputs=None, seed=None):
    """With a seed, every latent score is drawn."""
    part = parse_request(request)
    study = Study(part.units, Context(), horizon)
    by_path = read_inputs(part, study)[0] | (inputs or {})
    model, random = build_model(part, Values(study, count, by_path), tolerance), np.random.default_rng(seed)
    latent = {name: random.normal(size=(count, number)) for name, number in study.latent.items()}
    return model if seed is None else build_model(part, Values(study, count, by_path, latent), tolerance)


def plain_life(request, rows, until=math.inf):
    """Cycles and size at the end, for rows of max, min and count that repeat."""
    growth, retardation = request["growth"], request["load"].get("retardation", {})
    law = growth["c"], growth["m"], growth["gamma"], growth.get("threshold", 0.0)
    model = retardation.get("exponent", 0.0), retardation.get("shutoff_ratio", 0.0)
    ends = request["failure"]["critical_size"], request.get("material", {}).get("toughness", math.inf), until
    floats = (tuple(map(float, group)) for group in (law, model, ends))
    return _loop(np.array(rows, dtype=float), request["crack"]["size"], *floats)


@numba.njit
def _loop(rows, size, law, model, ends):
    (c, m, gamma, threshold), (exponent, shutoff), (critical, toughness, until) = law, model, ends
    cycles, overload_size, overload_zone, overload_k = 0.0, 0.0, 0.0, 0.0
    while True:
        for row in rows:
            for _ in range(int(row[2])):
                unit_k = math.sqrt(math.pi * size / math.cos(math.pi * size / WIDTH))
                k_max, k_min, factor = unit_k * row[0], unit_k * row[1], 1.0
                if k_max >= toughness or cycles >= until:
                    return cycles, size
                zone = (max(k_max, 0.0) / YIELD) ** 2 / (2 * math.pi)
                if size + zone >= overload_size + overload_zone:
                    overload_size, overload_zone, overload_k = size, zone, k_max
                elif shutoff and k_max > threshold:
                    required = overload_k * math.sqrt(1 - (size - overload_size) / overload_zone)
                    reduction = (1 - threshold / k_max) / (shutoff - 1) * (required - k_max)
                    k_max, k_min = k_max - reduction, k_min - reduction
                else:
                    factor = (zone / (overload_size + overload_zone - size)) ** exponent
                driving = (k_max - k_min) ** gamma * k_max ** (1 - gamma) if k_max > 0 else 0.0
                step = factor * c * driving**m if driving > threshold else 0.0
                if size + step >= critical:
                    return cycles + (critical - size) / step, critical
                size, cycles = size + step, cycles + 1
