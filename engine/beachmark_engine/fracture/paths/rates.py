"""A growth law with fixed constants, applied to mixed modes."""

import math
from dataclasses import dataclass

import numpy as np

from beachmark.schemas.mixed_mode import Kinking
from beachmark_engine.arrays import Array
from beachmark_engine.errors import InputError
from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.integrator import run_pieces
from beachmark_engine.fracture.mixed_mode.angles import kink_angle, poisson_ratio_of
from beachmark_engine.fracture.mixed_mode.equivalents import equivalent
from beachmark_engine.fracture.mixed_mode.tip_fields import Modes
from beachmark_engine.fracture.pieces import Law
from beachmark_engine.native.plugins import LANES, Linked


@dataclass(frozen=True)
class Resistance:
    """The material's answer to a cycle."""

    law: Law
    toughness: float = math.inf

    def rates(self, delta_k: Array, ratios: Array, size: float) -> Array:
        """Infinite where the peak breaks the part."""
        linked, frame = Linked([self.law.piece], {}, 1), f.new_frame(1, False)
        linked.parameters[linked.varying_rows] = linked.varying
        peaks, rates = delta_k / (1 - ratios), np.empty(len(delta_k))
        for first in range(0, len(rates), LANES):
            chunk, lanes = slice(first, first + LANES), min(LANES, len(rates) - first)
            frame[f.DELTA_K, :lanes], frame[f.K_MAX, :lanes], frame[f.DEPTH] = delta_k[chunk], peaks[chunk], size
            frame[f.PEAK_STRESS] = frame[f.K_MAX] / math.sqrt(math.pi * size)
            run_pieces(linked.nodes, frame, lanes)
            rates[chunk] = frame[f.RATE, :lanes]
        if not np.isfinite(rates).all():
            raise InputError("growth", "The growth rate overflows or is undefined. Check the law and the units.")
        return np.where(peaks >= self.toughness, np.inf, rates)


def range_and_angle(spec: Kinking, ranges: Modes) -> tuple[Array, Array]:
    return equivalent(spec, ranges), kink_angle(spec.chosen_direction(), ranges, poisson_ratio_of(spec))
