"""Lives of a crack with K = σ·√(πa) against closed forms, and of other bodies against independent integration."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from beachmark.schemas.kinds.life import LifeRequest, LifeResult
from beachmark_engine import analyses
from beachmark_engine.context import Context
from validation.check import Check

TITLE = "Growth laws and failure"
_CASES = Path(__file__).parents[2] / "tests" / "cases"
_REFERENCE_CASES = {
    "life-center-toughness": "Centre crack, to the toughness",
    "life-deep-notch-walker": "Deep surface notch, Walker",
    "life-surface-nasgro": "Surface crack, NASGRO",
    "life-surface-fad": "Surface crack, to the assessment diagram",
    "life-surface-mean-rate": "Surface crack, mean rate of a spectrum",
}
_RANGE, _RATIO, _TOUGHNESS, _START, _END = 100, 0.2, 50, 0.001, 0.02
_FIRST_K, _LAST_K = (_RANGE * math.sqrt(math.pi * size) for size in (_START, _END))


def _life(**fields: Any) -> LifeResult:
    request = {
        "units": {"length": "m", "stress": "MPa", "sif": "MPa*sqrt(m)", "rate": "m/cycle"},
        "geometry": {"type": "constant_factor", "factor": 1},
        "crack": {"size": _START},
        "load": {"type": "constant", "range": _RANGE, "ratio": _RATIO},
        "material": {"toughness": _TOUGHNESS},
        "failure": {"critical_size": _END},
    }
    return analyses.run(LifeRequest.model_validate(request | fields), Context())


def _paris(c: float, m: float, first_k: float = _FIRST_K, last_k: float = _LAST_K) -> float:
    """∫da/(c·ΔK^m), with da = 2·ΔK·dΔK/(π·σ²)."""
    integral = math.log(last_k / first_k) if m == 2 else (last_k ** (2 - m) - first_k ** (2 - m)) / (2 - m)
    return float(2 * integral / (math.pi * _RANGE**2 * c))


def _laws() -> Iterator[tuple[str, dict[str, Any], float]]:
    for c, m in ((1e-8, 0), (1e-10, 2), (1e-11, 3)):
        yield f"Paris, m = {m}", {"law": "paris", "c": c, "m": m}, _paris(c, m)
    line, cycles = {"c": 1e-11, "m": 3}, _paris(1e-11, 3)
    yield "Walker", line | {"law": "walker", "gamma": 0.6}, cycles * (1 - _RATIO) ** 1.2
    corrected = line | {"law": "paris_ratio", "ratio_exponent": 0.5, "reference_ratio": _RATIO / 4}
    yield "Ratio-corrected Paris", corrected, cycles / 2
    yield "Forman", {"law": "forman", "c": 1e-9, "m": 3}, (1 - _RATIO) * _TOUGHNESS * _paris(1e-9, 3) - _paris(1e-9, 2)
    stages = {"law": "paris_two_stage", "c1": 1e-13, "m1": 5, "c2": 1e-11, "m2": 3}
    yield "Two-stage Paris", stages, _paris(1e-13, 5, last_k=10) + _paris(1e-11, 3, first_k=10)
    threshold = 4 * (1 - 0.5 * _RATIO)
    integral = math.log((1 - threshold / _LAST_K) / (1 - threshold / _FIRST_K)) / threshold
    slowed = line | {"law": "paris_threshold", "p": 1, "threshold": 4, "c_th": 0.5}
    yield "Paris with a threshold term", slowed, 2 * integral / (math.pi * _RANGE**2 * 1e-11)
    table = {"columns": {"delta_k": [1, 10, 100], "rate": [1e-11, 1e-8, 1e-5]}}
    yield "Tabulated rates", {"law": "table", "table": table}, cycles


def _failures() -> Iterator[Check]:
    peak, paris = _RANGE / (1 - _RATIO), {"law": "paris", "c": 1e-11, "m": 3}
    broken = _life(growth=paris, failure={"fracture": "toughness"})
    yield Check("Size at the toughness, m", "closed form", (_TOUGHNESS / peak) ** 2 / math.pi, broken.final_size, 1e-6)
    steel = {"toughness": 400, "yield_strength": 590, "tensile_strength": 705, "elastic_modulus": 210_000}
    plate = {"type": "center_crack_plate", "width": 0.02}
    collapsed = _life(growth=paris, geometry=plate, material=steel, failure={"fracture": "fad"})
    yield Check("Size at net-section collapse, m", "closed form", 0.01 * (1 - peak / 647.5), collapsed.final_size, 1e-6)


def checks(data: Path) -> Iterator[Check]:
    for name, growth, cycles in _laws():
        yield Check(f"{name}: cycles", "closed form", cycles, _life(growth=growth).cycles_to_failure or 0, 1e-5)
    yield from _failures()
    for file, name in _REFERENCE_CASES.items():
        case = json.loads((_CASES / f"{file}.json").read_text())
        ours = analyses.run(LifeRequest.model_validate(case["request"]), Context()).cycles_to_failure or 0
        yield Check(f"{name}: cycles", "independent integration", case["expected"]["cycles_to_failure"], ours, 2e-5)
