"""Semi-elliptical surface cracks. `crack.size` is the depth a, and `crack.aspect_ratio` is a/c."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

from beachmark.schemas.base import Fault
from beachmark.schemas.geometry.base import GeometrySpec
from beachmark.schemas.quantities import Length, NonNegativeFactor, Scalar, SignedFactor

if TYPE_CHECKING:
    from beachmark.schemas.part import CrackedPart


class SurfaceCrack(GeometrySpec):
    has_shape = True
    thickness: Length

    def size_limit(self) -> tuple[str, Scalar]:
        return "the thickness", self.thickness


class SurfaceCrackPlate(SurfaceCrack):
    """In a plate under tension and bending (Newman–Raju)."""

    type: Literal["surface_crack_plate"] = "surface_crack_plate"
    width: Length
    """The full width."""
    tension_factor: NonNegativeFactor = 1.0
    """The membrane stress for each unit of load."""
    bending_factor: SignedFactor = 0.0
    """The bending stress at the cracked face for each unit of load."""

    def faults(self) -> Iterator[Fault]:
        tension, bending = self.tension_factor, self.bending_factor
        if isinstance(tension, float) and isinstance(bending, float) and tension + bending <= 0:
            yield "bending_factor", "The load must open the crack: tension_factor + bending_factor must be above 0."

    def faults_in(self, part: "CrackedPart") -> Iterator[Fault]:
        yield from super().faults_in(part)
        yield from _longer_than(part, self.width, "the plate's width")


class SurfaceCrackTube(SurfaceCrack):
    """Along the outside of a thin-walled tube. The load is the internal pressure, in the stress unit."""

    type: Literal["surface_crack_tube"] = "surface_crack_tube"
    outer_diameter: Length
    length: Length | None = None
    """Of the tube; endless if left out."""

    def faults(self) -> Iterator[Fault]:
        wall, diameter = self.thickness, self.outer_diameter
        if isinstance(wall, float) and isinstance(diameter, float) and 2 * wall >= diameter:
            yield "thickness", f"Must be less than half the outer diameter ({diameter / 2:g})."

    def faults_in(self, part: "CrackedPart") -> Iterator[Fault]:
        yield from super().faults_in(part)
        yield from _longer_than(part, self.length, "the tube's length")


def _longer_than(part: "CrackedPart", span: Scalar | None, name: str) -> Iterator[Fault]:
    depth, ratio = part.crack.size, part.crack.aspect_ratio
    if isinstance(depth, float) and isinstance(ratio, float) and isinstance(span, float) and 2 * depth / ratio >= span:
        yield "crack.aspect_ratio", f"The crack's length 2c is {2 * depth / ratio:g}, beyond {name} ({span:g})."
