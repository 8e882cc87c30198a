"""Options that several geometries share."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

from pydantic import Discriminator, Field, Tag

from beachmark.schemas.base import Fault, Flag
from beachmark.schemas.geometry.base import GeometrySpec
from beachmark.schemas.quantities import Length, NonNegativeFactor, Scalar, SignedFactor, SignedStress

if TYPE_CHECKING:
    from beachmark.schemas.part import CrackedPart

MOST_TERMS = 5
"""Of a polynomial stress."""


def _stress_form(value: Any) -> str:
    return "<polynomial>" if isinstance(value, list | tuple) else "<uniform>"


StressOrPolynomial = Annotated[
    Annotated[SignedStress, Tag("<uniform>")] | Annotated[list[SignedStress], Field(min_length=1), Tag("<polynomial>")],
    Discriminator(_stress_form),
]


class ResidualStress(GeometrySpec):
    residual_terms: ClassVar[int] = 1
    """How many coefficients the solution can take."""

    residual_stress: StressOrPolynomial | None = None
    """A stress across the crack that does not cycle, tension positive. It moves R and Kmax, and not ΔK.

    Where the geometry allows, a list gives the coefficients of a polynomial in x/t, from the cracked face.
    """

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        if isinstance(self.residual_stress, list) and len(self.residual_stress) > self.residual_terms:
            several = f"at most {self.residual_terms} coefficients"
            allowed = "a uniform residual stress only" if self.residual_terms == 1 else several
            yield "residual_stress", f"This geometry takes {allowed}."


class TensionAndBending(ResidualStress):
    residual_terms = 2

    tension_factor: NonNegativeFactor = 1.0
    """The membrane stress for each unit of load."""
    bending_factor: SignedFactor = 0.0
    """The bending stress at the cracked face for each unit of load."""

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        tension, bending = self.tension_factor, self.bending_factor
        if isinstance(tension, float) and isinstance(bending, float) and tension + bending <= 0:
            yield "bending_factor", "The load must open the crack: tension_factor + bending_factor must be above 0."


class StressGradient(TensionAndBending):
    residual_terms = MOST_TERMS

    stress_profile: Annotated[list[SignedFactor], Field(min_length=1, max_length=MOST_TERMS)] | None = None
    """In place of the two factors: the stress for each unit of load, as a polynomial in x/t from the cracked face."""

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        if self.stress_profile is None:
            return
        if (self.tension_factor, self.bending_factor) != (1, 0):
            yield "stress_profile", "This replaces tension_factor and bending_factor. Give it or them."
        if isinstance(self.stress_profile[0], float) and self.stress_profile[0] <= 0:
            yield "stress_profile.0", "The load must open the crack: the stress at the cracked face must be above 0."


class PartThrough(GeometrySpec):
    """A crack with a depth a and a length c, which can cut through the wall."""

    has_shape = True

    thickness: Length
    through_crack: Flag = False
    """Go on as a through crack once the wall is cut. The crack's size then is its length c."""

    def size_limit(self) -> tuple[str, Scalar]:
        return "the thickness", self.thickness

    def length_limit(self) -> tuple[str, Scalar] | None:
        """What bounds c, in words, and that length."""
        raise NotImplementedError

    def critical_size_faults(self, part: "CrackedPart") -> Iterator[Fault]:
        if not self.through_crack:
            yield from super().critical_size_faults(part)
            return
        yield from self.bound_faults(part, self.length_limit())
        critical = part.failure.critical_size
        if isinstance(critical, float) and isinstance(self.thickness, float) and critical <= self.thickness:
            yield "failure.critical_size", "With through_crack this is a length c, and must exceed the thickness."

    def faults_in(self, part: "CrackedPart") -> Iterator[Fault]:
        yield from super().faults_in(part)
        depth, ratio, (name, room) = part.crack.size, part.crack.aspect_ratio, self.length_limit() or ("", None)
        if isinstance(depth, float) and isinstance(ratio, float) and isinstance(room, float) and depth / ratio >= room:
            yield "crack.aspect_ratio", f"This makes c = {depth / ratio:g}, which is beyond {name} ({room:g})."
