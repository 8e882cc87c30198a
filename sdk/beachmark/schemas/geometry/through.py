"""Cracks with one size."""

from typing import Literal

from beachmark.schemas.geometry.base import GeometrySpec, half
from beachmark.schemas.quantities import Factor, Length, Scalar


class ConstantFactor(GeometrySpec):
    """K = factor · σ · √(πa) at every size."""

    type: Literal["constant_factor"] = "constant_factor"
    factor: Factor


class CenterCrackPlate(GeometrySpec):
    """A through crack in the middle of a plate in tension. `crack.size` is its half-length."""

    type: Literal["center_crack_plate"] = "center_crack_plate"
    width: Length
    """The full width."""

    def size_limit(self) -> tuple[str, Scalar]:
        return "half the width", half(self.width)
