"""A surrogate trained on Newman and Raju's formula, against the formula."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy.stats import qmc

from beachmark.schemas.kinds.life import LifeRequest
from beachmark.schemas.kinds.sif_surrogate import SifSurrogateRequest, SifSurrogateResult
from beachmark_engine.analyses import run
from validation.check import Check

TITLE = "Stress intensity surrogates"
UNITS = {"length": "mm", "stress": "MPa", "sif": "MPa*sqrt(m)", "rate": "m/cycle"}
PLATE = {"type": "surface_crack_plate", "thickness": 10, "width": 400}
PART = {
    "units": UNITS,
    "geometry": PLATE,
    "crack": {"size": 0.6, "aspect_ratio": 0.3},
    "growth": {"law": "paris", "c": 1e-11, "m": 3},
    "load": {"type": "constant", "range": 150, "ratio": 0.1},
    "failure": {"critical_size": 7.5},
}
Crack = tuple[float, float]


def newman_raju(size: float, aspect_ratio: float) -> dict[str, float]:
    """K at each tip of `PLATE` under 1 MPa, for a/c ≤ 1."""
    r, d = aspect_ratio, size / 10
    front = 1.13 - 0.09 * r + (0.89 / (0.2 + r) - 0.54) * d**2 + (0.5 - 1 / (0.65 + r) + 14 * (1 - r) ** 24) * d**4
    finite_width = math.cos(math.pi * size / r / 400 * math.sqrt(d))
    deepest = front * math.sqrt(math.pi * size / 1e3 / (1 + 1.464 * r**1.65) / finite_width)
    return {"deepest": deepest, "surface": deepest * (1.1 + 0.35 * d**2) * math.sqrt(r)}


def fit(cracks: list[Crack], **options: Any) -> SifSurrogateResult:
    rows = [(*crack, tip, 1.0, k) for crack in cracks for tip, k in newman_raju(*crack).items()]
    columns = dict(zip(("size", "aspect_ratio", "tip", "load", "k_i"), map(list, zip(*rows, strict=True)), strict=True))
    return run(SifSurrogateRequest.model_validate({"units": UNITS, "runs": {"columns": columns}, **options}))


def grid(sizes: int, shapes: int) -> list[Crack]:
    return [(float(a), float(shape)) for a in np.linspace(0.5, 8, sizes) for shape in np.geomspace(0.2, 1, shapes)]


def checks(data: Path) -> Iterator[Check]:
    others = qmc.scale(qmc.Halton(2, scramble=False).random(500), [0.5, 0.2], [8, 1]).tolist()
    greedy = grid(4, 4)
    for _ in range(3):
        proposed = fit(greedy, next_points={"count": 8}).next_points
        greedy += [(point.size, point.aspect_ratio or 1.0) for point in proposed]
    closed_form = run(LifeRequest.model_validate(PART)).cycles_to_failure or 0.0
    for design, cracks in (("a grid of 40", grid(8, 5)), ("16 and 24 proposed", greedy)):
        found = fit(cracks, predict_at=[{"size": size, "aspect_ratio": shape} for size, shape in others])
        errors = [k.k / newman_raju(k.size, k.aspect_ratio or 1.0)[k.tip or ""] - 1 for k in found.predictions]
        name = f"Trained on {design}: greatest error in K at 500 other cracks, %"
        yield Check(name, "Newman–Raju, a/t 0.05 to 0.8, a/c 0.2 to 1", 1, 100 * max(map(abs, errors)), at_most=True)
        life = run(LifeRequest.model_validate(PART | {"geometry": found.geometry})).cycles_to_failure or 0.0
        yield Check(f"Trained on {design}: life", "the same with the formula", closed_form, life, relative=0.01)
