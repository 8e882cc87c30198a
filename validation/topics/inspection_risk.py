"""The PROF example and the calibration case of FAA AC 33.14-1, each as one plain request."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from beachmark.schemas.kinds.inspection_plan import InspectionPlanRequest, InspectionPlanResult
from beachmark.schemas.kinds.system import SystemRequest, SystemResult
from beachmark_engine import analyses
from validation.check import Check

TITLE = "Risk under inspections"

_BORE, _RIM, _WIDTH, _SKIN = 300.0, 425.0, 100.0, 0.5
_DENSITY, _POISSON, _RPM, _RIM_STRESS = 4450.0, 0.361, 6800.0, 50.0
_SQUARE_MIL, _MILLION_POUNDS = 0.0254**2, 0.45359237e6


def checks(data: Path) -> Iterator[Check]:
    yield from prof_checks(analyses.run(InspectionPlanRequest.model_validate(prof_request(data))))
    yield from faa_checks(analyses.run(SystemRequest.model_validate(faa_request(data))))


def prof_checks(result: InspectionPlanResult) -> Iterator[Check]:
    source = "UDRI's PROF example as adapted by Halbert, by quadrature"
    for inspection, p_f, p_find in zip(
        result.schedule, (4.88e-10, 1.449e-6, 6.465e-5), (0.0701, 0.2413, 0.5260), strict=True
    ):
        name = f"PROF example at flight {inspection.cycles:.0f}"
        yield Check(f"{name}, cumulative p_F", source, p_f, inspection.p_f.value, relative=0.05)
        yield Check(f"{name}, chance of a find", source, p_find, inspection.p_find.value, relative=0.05)


def faa_checks(result: SystemResult) -> Iterator[Check]:
    for name, (low, high), ours in (
        ("without inspection", (1.27e-9, 1.93e-9), result.p_f_uninspected.value / result.cycles),
        ("with one inspection", (8.36e-10, 1.53e-9), result.p_f_per_cycle),
    ):
        source = f"FAA AC 33.14-1: accepted from {low:.3g} to {high:.3g}"
        yield Check(
            f"Titanium ring {name}, events per cycle", source, (low + high) / 2, ours, absolute=(high - low) / 2
        )


def prof_request(data: Path) -> dict[str, Any]:
    case = json.loads((data / "risk" / "prof_cp7ext.json").read_text())
    growth, factors, pod = case["crack_growth"], case["K_over_sigma"], case["pod_lognormal"]
    flights = np.cumsum(case["inspection_intervals_flights"]).tolist()
    return {
        "kind": "inspection_plan",
        "units": {"length": "in", "stress": "ksi", "sif": "ksi*sqrt(in)", "rate": "in/cycle"},
        "geometry": {
            "type": "table",
            "table": {"columns": {"size": factors["crack"], "k_over_stress": factors["ksig"]}},
        },
        "crack": {"size": {"dist": "weibull", **case["initial_flaw_weibull"]}},
        "growth": {"law": "master_curve", "table": {"columns": {"cycles": growth["flight"], "size": growth["crack"]}}},
        "load": {"type": "flight_peaks", "peak": {"dist": "gumbel", **case["max_stress_gumbel"]}},
        "material": {
            "toughness": {"dist": "normal", "mean": case["Kc_normal"]["mean"], "std": case["Kc_normal"]["sd"]}
        },
        "failure": {"fracture": "toughness", "critical_size": case["critical_crack"]},
        "techniques": [
            {"name": "NDI", "pod": {"type": "lognormal", "mu": math.log(pod["median"]), "sigma": pod["sdlog"]}}
        ],
        "on_find": {"action": "repair", "size": {"dist": "weibull", **case["repair_flaw_weibull"]}},
        "schedule": [{"at": at} for at in flights],
        "cycles": flights[-1],
        "method": {"target_cov": 0.015, "seed": 1},
    }


def hoop_stress(radius: float) -> float:
    """In MPa at a radius in mm: a spinning ring in plane stress, and Lamé's stress from the load on its rim.

    At the bore it is 574.2, where the circular is quoted with 572.4.
    """
    bore, rim, at = (_BORE / 1e3) ** 2, (_RIM / 1e3) ** 2, (radius / 1e3) ** 2
    spin = (3 + _POISSON) / 8 * _DENSITY * (_RPM * math.pi / 30) ** 2 / 1e6
    spinning = spin * (bore + rim + bore * rim / at - (1 + 3 * _POISSON) / (3 + _POISSON) * at)
    return spinning + _RIM_STRESS * rim / (rim - bore) * (1 + bore / at)


def _zone(name: str, radii: tuple[float, float], width: float, geometry: dict[str, Any]) -> dict[str, Any]:
    """A flaw lies anywhere in the zone's volume, so the stress at it is a random input."""
    inner, outer = radii
    rings = np.linspace(outer, inner, 9)
    stress = {"dist": "tabulated", "values": [hoop_stress(radius) for radius in rings]}
    stress["probabilities"] = ((rings[0] ** 2 - rings**2) / (rings[0] ** 2 - rings[-1] ** 2)).tolist()
    return {
        "name": name,
        "volume": math.pi * (outer**2 - inner**2) * width,
        "geometry": geometry,
        "load": {"type": "constant", "range": stress, "ratio": 0},
    }


def _ring_zones() -> list[dict[str, Any]]:
    """Each flaw is placed by its distance from the nearest surface, with the corners counted to the faces."""
    radial, axial = {"thickness": _RIM - _BORE, "width": _WIDTH}, {"thickness": _WIDTH, "width": _RIM - _BORE}

    def skin(plate: dict[str, float]) -> dict[str, Any]:
        return {"type": "surface_crack_plate", **plate}

    def buried(plate: dict[str, float], nearest: float, furthest: float) -> dict[str, Any]:
        distance = {"dist": "uniform", "lower": nearest, "upper": furthest}
        return {"type": "embedded_crack_plate", **plate, "distance": distance}

    inside, layer = _WIDTH - 2 * _SKIN, 5.0
    return [
        _zone("bore surface", (_BORE, _BORE + _SKIN), inside, skin(radial)),
        _zone("rim surface", (_RIM - _SKIN, _RIM), inside, skin(radial)),
        _zone("faces", (_BORE, _RIM), 2 * _SKIN, skin(axial)),
        _zone("under the bore", (_BORE + _SKIN, _BORE + layer), inside, buried(radial, _SKIN, layer)),
        _zone("under the rim", (_RIM - layer, _RIM - _SKIN), inside, buried(radial, _SKIN, layer)),
        _zone("interior", (_BORE + layer, _RIM - layer), inside, buried(axial, _SKIN, _WIDTH / 2)),
    ]


def faa_request(data: Path) -> dict[str, Any]:
    curve = json.loads((data / "risk" / "ac3314_anomalies.json").read_text())["testcase_2001_a3_7"]
    pod = json.loads((data / "risk" / "ac3314_pod.json").read_text())["ut-3fbh-cal"]
    areas, found = ([area * _SQUARE_MIL for area in column] for column in (curve["area_sq_mils"], pod["size"]))
    return {
        "kind": "system",
        "units": {"length": "mm", "stress": "MPa", "sif": "MPa*sqrt(m)", "rate": "m/cycle"},
        "crack": {"aspect_ratio": 1},
        "growth": {"law": "paris", "c": 9.25e-13, "m": 3.87},
        "material": {"toughness": 64.5},
        "failure": {"fracture": "toughness"},
        "flaws": {
            "table": {"columns": {"area": areas, "exceedance": curve["exceedance_per_million_lb"]}},
            "per_volume": _MILLION_POUNDS / _DENSITY * 1e9,
        },
        "zones": _ring_zones(),
        "techniques": [
            {
                "name": "ultrasonic",
                "pod": {"type": "table", "sizes": found, "probabilities": pod["pod"]},
                "pod_over": "area",
            }
        ],
        "schedule": [{"at": 10_000}],
        "cycles": 20_000,
        "method": {"target_cov": 0.015, "seed": 1},
    }
