"""Semi-elliptical surface cracks. `crack.size` is the depth a, and `crack.aspect_ratio` is a/c."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

from beachmark.schemas.base import Fault
from beachmark.schemas.geometry.base import half
from beachmark.schemas.geometry.neighbours import CrackRow
from beachmark.schemas.geometry.options import MOST_TERMS, ResidualStress, StressGradient
from beachmark.schemas.growth.coalescence import stages
from beachmark.schemas.quantities import Factor, Length, Scalar

if TYPE_CHECKING:
    from beachmark.schemas.part import CrackedPart


class SurfaceCrack(CrackRow):
    surface_coefficient: Factor | None = None
    """Multiplies the growth along the surface by this to the power of the law's m. Newman and Raju found 0.9."""

    def faults_in(self, part: "CrackedPart") -> Iterator[Fault]:
        yield from super().faults_in(part)
        if self.surface_coefficient is not None and not all(hasattr(law, "m") for law in stages(part.growth).values()):
            yield "geometry.surface_coefficient", "This needs a growth law with one exponent m. Leave it out."


class SurfaceCrackPlate(StressGradient, SurfaceCrack):
    """In a plate under tension, bending or a stress gradient (Newman–Raju)."""

    type: Literal["surface_crack_plate"] = "surface_crack_plate"
    width: Length
    """The full width."""

    def length_limit(self) -> tuple[str, Scalar]:
        return "half the width", half(self.width)


class Tube(ResidualStress, SurfaceCrack):
    residual_terms = MOST_TERMS

    outer_diameter: Length
    length: Length | None = None
    """Of the tube; endless if left out."""

    def length_limit(self) -> tuple[str, Scalar] | None:
        return None if self.length is None else ("half the tube's length", half(self.length))

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        wall, diameter = self.thickness, self.outer_diameter
        if isinstance(wall, float) and isinstance(diameter, float) and 2 * wall >= diameter:
            yield "thickness", f"Must be less than half the outer diameter ({diameter / 2:g})."


class SurfaceCrackTube(Tube):
    """Along the outside of a thin-walled tube. The load is the internal pressure, in the stress unit."""

    type: Literal["surface_crack_tube"] = "surface_crack_tube"


class SurfaceCrackThickTube(Tube):
    """Along the outside of a tube, under Lamé's hoop stress. The load is the internal pressure, in the stress unit."""

    type: Literal["surface_crack_thick_tube"] = "surface_crack_thick_tube"
