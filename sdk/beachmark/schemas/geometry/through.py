"""Cracks with one size."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field, Strict

from beachmark.schemas.base import Fault, Whole
from beachmark.schemas.geometry.base import GeometrySpec, half
from beachmark.schemas.geometry.options import ResidualStress, StressGradient
from beachmark.schemas.quantities import Factor, Length, Scalar


class ConstantFactor(ResidualStress):
    """K = factor · σ · √(πa) at every size."""

    type: Literal["constant_factor"] = "constant_factor"
    factor: Factor


class CenterCrackPlate(ResidualStress):
    """A through crack in the middle of a plate in tension. `crack.size` is its half-length."""

    type: Literal["center_crack_plate"] = "center_crack_plate"
    width: Length
    """The full width."""

    def size_limit(self) -> tuple[str, Scalar]:
        return "half the width", half(self.width)


class Strip(GeometrySpec):
    width: Length
    """In the direction in which the crack grows."""

    def size_limit(self) -> tuple[str, Scalar]:
        return "the width", self.width


class EdgeCrackPlate(StressGradient, Strip):
    """A through crack at one edge of a plate whose ends are free to turn. Bending and gradients lie in its plane."""

    type: Literal["edge_crack_plate"] = "edge_crack_plate"


class CompactTension(Strip):
    """The C(T) specimen. Size and width count from the load line, and the load is the stress P/(B·W)."""

    type: Literal["compact_tension"] = "compact_tension"


class BendSpecimen(Strip):
    """The SE(B) specimen in three-point bending, with a span S of 4·W. The load is the stress 3·P·S/(2·B·W²)."""

    type: Literal["bend_specimen"] = "bend_specimen"


class Hole(GeometrySpec):
    width: Length
    """The full width. The load is the stress on it, far from the hole."""
    hole_diameter: Length
    sides: Annotated[int, Strict(), Field(ge=1, le=2), Whole] = 1
    """1 for a single crack; 2 for equal cracks on both sides of the hole."""

    def ligament(self) -> tuple[str, Scalar]:
        width, hole = self.width, self.hole_diameter
        room = width - hole if isinstance(width, float) and isinstance(hole, float) else width
        return "the distance from the hole to the edge", half(room)

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        if isinstance(self.width, float) and isinstance(self.hole_diameter, float) and self.hole_diameter >= self.width:
            yield "hole_diameter", f"Must be less than the width ({self.width:g})."


class ThroughCrackHole(Hole):
    """At an open hole in the middle of a plate in tension. `crack.size` counts from the edge of the hole."""

    type: Literal["through_crack_hole"] = "through_crack_hole"

    def size_limit(self) -> tuple[str, Scalar]:
        return self.ligament()
