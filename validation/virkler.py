"""The 68 centre-cracked panels of 2024-T3 that Virkler, Hillberry and Goel tested (1979), as requests."""

from pathlib import Path
from typing import Any

import numpy as np

from beachmark.schemas.kinds.growth_fit import GrowthFitRequest
from beachmark.schemas.kinds.reliability import ReliabilityRequest
from beachmark_engine.arrays import Array

_UNITS = {"length": "mm", "stress": "MPa", "sif": "MPa*sqrt(mm)", "rate": "mm/cycle"}
_PANEL = {"type": "center_crack_plate", "width": 152.4}
_RANGE, _RATIO = 48.28, 0.2


def read(data: Path) -> tuple[Array, Array]:
    """The half-lengths, and specimens × the cycles at each."""
    columns = np.loadtxt(data / "crack_growth" / "virkler.csv", delimiter=",", skiprows=1).T
    return columns[0], columns[1:]


def fit_request(sizes: Array, cycles: Array, method: str = "least_squares") -> GrowthFitRequest:
    columns = {"size": sizes.tolist()} | {f"s{index}": own.tolist() for index, own in enumerate(cycles)}
    lengths = {"table": {"columns": columns}, "geometry": _PANEL, "load_range": _RANGE, "ratio": _RATIO}
    return GrowthFitRequest.model_validate({"units": _UNITS, "crack_lengths": lengths, "method": method, "seed": 1})


def life_request(growth: Any, correlations: Any, probabilities: list[float]) -> ReliabilityRequest:
    """For these quantiles of a panel's life."""
    return ReliabilityRequest.model_validate(
        {
            "units": _UNITS,
            "geometry": _PANEL,
            "crack": {"size": 9.0},
            "growth": growth,
            "correlations": correlations,
            "load": {"type": "constant", "range": _RANGE, "ratio": _RATIO},
            "failure": {"critical_size": 49.8},
            "cycles": 4e5,
            "method": {"seed": 1},
            "outputs": {"curve_decades": 0, "derivatives": "none", "life_quantiles": probabilities},
        }
    )
