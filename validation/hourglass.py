"""Tests simulated from the field of Muniz-Calvente and others, on round bars with a waist, by the plain equations."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize

from beachmark_engine.arrays import Array

B, C, LOCATION, SCALE, SHAPE = 10.0, 5.5, 0.5, 0.5, 3.0
REFERENCE_AREA = 1000.0
"""In mm²."""


@dataclass(frozen=True)
class Bar:
    areas: Array
    """Of its surface rings, in mm²."""
    stresses: Array
    """In MPa, under 1 kN."""

    def mesh(self) -> dict[str, Any]:
        columns = {"size": self.areas.tolist(), "parameter": self.stresses.tolist()}
        return {"elements": {"columns": columns}, "size_unit": "mm^2", "levels": [{"load": 1}]}

    def life(self, load: float, probability: float) -> float:
        """Equation 12, solved for N."""
        excess = np.maximum(np.log(load * self.stresses) - C, 0)

        def missing(age: float) -> float:
            hazard = self.areas @ (np.maximum(excess * age - LOCATION, 0) / SCALE) ** SHAPE / REFERENCE_AREA
            return float(hazard + np.log1p(-probability))

        return float(np.exp(B + optimize.brentq(missing, 0, 500)))


def hourglass(waist: float, ends: float, length: float, rings: int = 40) -> Bar:
    """Radii and length in mm; the outline is a parabola. Each ring stands for its mirror image too."""
    position = (np.arange(rings) + 0.5) / rings
    radius = waist + (ends - waist) * position**2
    return Bar(2 * np.pi * radius * length / rings, 1000 / (np.pi * radius**2))


def simulated_tests(bar: Bar, repeats: int, seed: int) -> dict[str, list[float]]:
    """At the paper's twenty loads, in kN."""
    loads = np.repeat(np.arange(100.0, 481.0, 20.0), repeats)
    drawn = np.random.default_rng(seed).random(len(loads))
    return {"load": loads.tolist(), "cycles": [bar.life(*test) for test in zip(loads, drawn, strict=True)]}
