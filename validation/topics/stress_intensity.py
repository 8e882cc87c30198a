"""Stress intensities against published tables. Each row of a table shows the point that agrees least."""

import csv
import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from beachmark.schemas.kinds.life import LifeRequest
from beachmark_engine.arrays import Array
from beachmark_engine.context import Context
from beachmark_engine.fracture import frame as f
from beachmark_engine.parts.assembly import build_model
from beachmark_engine.parts.inputs import read_inputs
from beachmark_engine.values import Study, Values
from validation.check import Check

TITLE = "Stress intensity"
_WIDE = {"type": "surface_crack_plate", "thickness": 1, "width": 1e6}
_HOLE = {"type": "through_crack_hole", "width": 1e4, "hole_diameter": 2}
# The table has Tada's centre crack and other fits for the holes, so those agree less closely.
_THROUGH: dict[str, tuple[str, dict[str, Any], float]] = {
    "centre_secant": ("Centre crack, Feddersen", {"type": "center_crack_plate", "width": 2}, 1e-5),
    "centre_tada": ("Centre crack, Tada", {"type": "center_crack_plate", "width": 2}, 0.006),
    "edge_tada": ("Edge crack, Tada", {"type": "edge_crack_plate", "width": 1}, 1e-5),
    "compact_tension_f": ("Compact tension specimen", {"type": "compact_tension", "width": 1}, 1e-5),
    "hole_one_crack": ("One crack at a hole, Bowie", _HOLE, 0.025),
    "hole_two_cracks": ("Two cracks at a hole, Bowie", _HOLE | {"sides": 2}, 0.025),
}


def unit_k(geometry: dict[str, Any], size: float, aspect_ratio: float | None = None) -> Array:
    """K/σ at each tip, with lengths in metres."""
    request = LifeRequest.model_validate(
        {
            "units": {"length": "m", "stress": "MPa", "sif": "MPa*sqrt(m)", "rate": "m/cycle"},
            "geometry": geometry,
            "crack": {"size": size, "aspect_ratio": aspect_ratio},
            "growth": {"law": "paris", "c": 1e-11, "m": 3},
            "load": {"type": "constant", "range": 1, "ratio": 0},
        }
    )
    study = Study(request.units, Context())
    model = build_model(request, Values(study, 1, read_inputs(request, study)[0]), 1e-8)
    return f.of_tips(model.probe(model.start(), [model.body.piece]), f.UNIT_K)[:, 0]


def worst(row: Check, pairs: Iterable[tuple[float, float]]) -> Check:
    """`row` with the pair of reference and result that uses most of its tolerance."""
    found = list(pairs)
    reference, ours = max(found, key=lambda pair: abs(pair[1] - pair[0]) / (row.absolute + row.relative * abs(pair[0])))
    return replace(row, name=f"{row.name}, worst of {len(found)}", reference=float(reference), ours=float(ours))


def _surface_cracks(folder: Path) -> Iterator[Check]:
    loads = {"tension": _WIDE, "bending": _WIDE | {"tension_factor": 0, "bending_factor": 1}}
    for tip, point in enumerate(["deepest", "surface"]):
        table = np.loadtxt(folder / f"pdprop_surface_MmMb_{point}.txt")
        rows = table[(table[:, 3] > 0) & (table[:, 3] < 1) & (table[:, 2] > 0.001)].tolist()
        for column, (load, plate) in enumerate(loads.items(), 4):
            pairs = ((row[column], unit_k(plate, row[3], row[2])[tip] / math.sqrt(math.pi * row[3])) for row in rows)
            name = f"Surface crack in {load}, {point} point"
            yield worst(Check(name, "Conle 2012 (pdprop)", 0, 0, relative=1e-4, absolute=1e-5), pairs)


def _through_cracks(folder: Path) -> Iterator[Check]:
    rows = list(csv.reader((folder / "through_crack_factors.csv").read_text().split()[1:]))
    for key, (name, geometry, tolerance) in _THROUGH.items():
        points = [(float(size), float(factor)) for solution, _, size, factor in rows if solution == key]
        pairs = (
            (factor, unit_k(geometry, size)[0] / (1 if key == "compact_tension_f" else math.sqrt(math.pi * size)))
            for size, factor in points
        )
        yield worst(Check(name, "Easigrow's formulas", 0, 0, relative=tolerance), pairs)


def checks(data: Path) -> Iterator[Check]:
    yield from _surface_cracks(data / "sif")
    yield from _through_cracks(data / "sif")
