"""What all geometries share."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, ClassVar

from beachmark.schemas.base import Fault
from beachmark.schemas.component import Component
from beachmark.schemas.quantities import Scalar

if TYPE_CHECKING:
    from beachmark.schemas.part import CrackedPart


class GeometrySpec(Component):
    has_shape: ClassVar[bool] = False
    """Whether the crack has a depth and a length, and so needs `crack.aspect_ratio`."""

    def size_limit(self) -> tuple[str, Scalar] | None:
        """What bounds the crack's size, in words, and that size. None in an endless body."""
        return None

    def shape_faults(self, part: "CrackedPart") -> Iterator[Fault]:
        if self.has_shape and part.crack.aspect_ratio is None:
            yield "crack.aspect_ratio", "This geometry needs the crack's shape. Give depth over half-length, a/c."
        if not self.has_shape and part.crack.aspect_ratio is not None:
            yield "crack.aspect_ratio", "This geometry's crack has one size and no shape. Leave this out."

    def faults_in(self, part: "CrackedPart") -> Iterator[Fault]:
        yield from self.shape_faults(part)
        size, (name, largest) = part.crack.size, self.size_limit() or ("", None)
        if isinstance(size, float) and isinstance(largest, float) and size >= largest:
            yield "crack.size", f"Must be less than {name} ({largest:g}). Are both in the same length unit?"
        yield from self.critical_size_faults(part)

    def critical_size_faults(self, part: "CrackedPart") -> Iterator[Fault]:
        return self.bound_faults(part, self.size_limit())

    @staticmethod
    def bound_faults(part: "CrackedPart", limit: tuple[str, Scalar] | None) -> Iterator[Fault]:
        """Something must end the growth, and a critical size must lie within the part."""
        failure, critical = part.failure, part.failure.critical_size
        if limit is None:
            breaks = failure.fracture != "none" or part.growth.needs_toughness()
            if critical is None and not breaks and not failure.propagation:
                yield "failure.critical_size", "Nothing ends the crack's growth. Give a critical size, or `fracture`."
        elif isinstance(critical, float) and isinstance(limit[1], float) and critical > limit[1]:
            yield "failure.critical_size", f"Must not exceed {limit[0]} ({limit[1]:g}). Leave it out to use that."


def half(length: Scalar) -> Scalar:
    """Half of a fixed length; a random one bounds nothing here, and the engine compares its draws."""
    return length / 2 if isinstance(length, float) else length
