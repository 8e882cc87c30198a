"""The Castillo–Canteli field (Muniz-Calvente, de Jesus, Correia and Fernández-Canteli, equations 1 to 4).

A size S under a uniform parameter GP has the hazard H = (S/Sref)·((V − λ)/δ)^β, where V = (ln GP − C)(ln N − B), and
cracks with probability 1 − exp(−H). H is 0 unless ln GP > C, ln N > B and V > λ.
"""

import math
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from beachmark.schemas.initiation import FatigueField
from beachmark_engine.arrays import Array
from beachmark_engine.context import Context

LONGEST_LIFE = 1e15


@dataclass(frozen=True)
class Field:
    log_threshold_cycles: float
    log_endurance_limit: float
    location: float
    scale: float
    shape: float

    @classmethod
    def of(cls, spec: FatigueField) -> "Field":
        return cls(*(getattr(spec, member.name) for member in fields(cls)))

    def excess(self, log_parameter: ArrayLike) -> Array:
        """ln GP − C, and 0 below the endurance limit."""
        return np.asarray(np.maximum(np.subtract(log_parameter, self.log_endurance_limit), 0.0))

    def age(self, log_cycles: ArrayLike) -> Array:
        """ln N − B, and 0 before the threshold."""
        return np.asarray(np.maximum(np.subtract(log_cycles, self.log_threshold_cycles), 0.0))

    def hazard(self, normalised: Array) -> Array:
        """Of the reference size. Finite, so that an element without size adds nothing."""
        reduced = (normalised - self.location) / self.scale
        np.clip(reduced, 0.0, 10 ** min(250 / self.shape, 300), out=reduced)
        return np.power(reduced, self.shape, out=reduced, where=reduced > 0)

    def log_life(self, log_parameter: ArrayLike, hazard: ArrayLike) -> Array:
        """ln N at which the reference size has this hazard; infinite below the endurance limit."""
        normalised = self.location + self.scale * np.asarray(hazard, dtype=float) ** (1 / self.shape)
        with np.errstate(divide="ignore"):
            return np.asarray(self.log_threshold_cycles + np.maximum(normalised, 1e-300) / self.excess(log_parameter))


def probability_of(hazard: Array) -> Array:
    return np.asarray(-np.expm1(-hazard))


def hazard_of(probability: ArrayLike) -> Array:
    return np.asarray(-np.log1p(-np.asarray(probability, dtype=float)))


def reported_lives(log_cycles: Array) -> list[float | None]:
    return [math.exp(value) if value <= math.log(LONGEST_LIFE) else None for value in log_cycles]


def warn_of_peak(spec: FatigueField, peak: float, context: Context, path: str) -> None:
    """`peak` is the part's greatest parameter."""
    limit, found = math.exp(spec.log_endurance_limit), f"The greatest parameter is {peak:.4g} ({spec.parameter_unit})"
    if peak <= limit:
        message = f"{found}, below the endurance limit of {limit:.4g}, which is itself an estimate. Check the units."
        context.warn("below_endurance_limit", message, path)
    elif spec.tested_range and not 0.98 * spec.tested_range[0] <= peak <= 1.02 * spec.tested_range[1]:
        tested = " to ".join(f"{value:.4g}" for value in spec.tested_range)
        context.warn("outside_tested_range", f"{found}, but specimens failed at {tested}.", path)
    elif not spec.tested_range and peak > 500 * limit:
        context.warn("possible_unit_slip", f"{found}, {peak / limit:.3g} times the endurance limit.", path)
