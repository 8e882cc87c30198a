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

    def faults_in(self, part: "CrackedPart") -> Iterator[Fault]:
        if self.has_shape and part.crack.aspect_ratio is None:
            yield "crack.aspect_ratio", "This geometry needs the crack's shape. Give depth over half-length, a/c."
        if not self.has_shape and part.crack.aspect_ratio is not None:
            yield "crack.aspect_ratio", "This geometry's crack has one size and no shape. Leave this out."
        limit, critical = self.size_limit(), part.failure.critical_size
        if limit is None:
            if critical is None and part.failure.fracture == "none" and not part.failure.propagation:
                yield "failure.critical_size", "Nothing ends the crack's growth. Give a critical size, or `fracture`."
            return
        name, largest = limit
        if isinstance(largest, float):
            if isinstance(part.crack.size, float) and part.crack.size >= largest:
                yield "crack.size", f"Must be less than {name} ({largest:g}). Are both in the same length unit?"
            if isinstance(critical, float) and critical > largest:
                yield "failure.critical_size", f"Must not exceed {name} ({largest:g}). Leave it out to use that."


def half(length: Scalar) -> Scalar:
    """Half of a fixed length; a random one bounds nothing here, and the engine compares its draws."""
    return length / 2 if isinstance(length, float) else length
