"""Corner and embedded cracks. `crack.size` is a, along the thickness, and `crack.aspect_ratio` is a/c."""

from collections.abc import Iterator
from typing import Literal

from beachmark.schemas.base import Fault
from beachmark.schemas.geometry.base import half
from beachmark.schemas.geometry.options import PartThrough, ResidualStress, TensionAndBending
from beachmark.schemas.geometry.through import Hole
from beachmark.schemas.quantities import Length, Scalar


class CornerCrackPlate(TensionAndBending, PartThrough):
    """A quarter ellipse at the corner of a plate, which is bent across its thickness (Newman–Raju)."""

    type: Literal["corner_crack_plate"] = "corner_crack_plate"
    width: Length

    def length_limit(self) -> tuple[str, Scalar]:
        return "the width", self.width


class CornerCrackHole(Hole, PartThrough):
    """A quarter ellipse at an open hole in the middle of a plate in tension (Newman–Raju). a runs along the bore."""

    type: Literal["corner_crack_hole"] = "corner_crack_hole"

    def length_limit(self) -> tuple[str, Scalar]:
        return self.ligament()


class EmbeddedCrackPlate(ResidualStress, PartThrough):
    """An ellipse of 2a by 2c within a plate in tension. Once it breaks out, it is a surface crack of depth 2a."""

    type: Literal["embedded_crack_plate"] = "embedded_crack_plate"
    width: Length
    """The full width."""
    distance: Length | None = None
    """From a face to the crack's centre. By default it lies in the middle."""

    def length_limit(self) -> tuple[str, Scalar]:
        return "half the width", half(self.width)

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        if isinstance(self.distance, float) and isinstance(self.thickness, float) and self.distance >= self.thickness:
            yield "distance", f"Must be less than the thickness ({self.thickness:g})."
