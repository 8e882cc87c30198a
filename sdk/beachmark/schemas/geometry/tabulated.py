"""A geometry from the user's own table."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

from beachmark.schemas.base import Fault
from beachmark.schemas.geometry.options import ResidualStress
from beachmark.schemas.quantities import Length, Scalar
from beachmark.schemas.tables import Table

if TYPE_CHECKING:
    from beachmark.schemas.part import CrackedPart


class TabulatedGeometry(ResidualStress):
    """Geometry factors over size, or over size and shape. Linear between rows; beyond them the factor is held."""

    type: Literal["table"] = "table"
    table: Table
    """Columns `size` and either `factor`, K/(σ√(πa)), or `k_over_stress`, K/σ in `sif`/`stress`.

    For a crack with an aspect ratio: `size`, `aspect_ratio`, `depth_factor` and `surface_factor`, on a full grid.
    """
    through_size: Length | None = None
    """The size at which the crack cuts through the part. The reference stress is σ/(1 − size/through_size)."""

    def size_limit(self) -> tuple[str, Scalar] | None:
        return None if self.through_size is None else ("through_size", self.through_size)

    def shape_faults(self, part: "CrackedPart") -> Iterator[Fault]:
        """The table's columns decide, once it is read."""
        return iter(())

    def faults_in(self, part: "CrackedPart") -> Iterator[Fault]:
        yield from super().faults_in(part)
        if part.failure.fracture == "fad" and self.through_size is None:
            yield "geometry.through_size", "failure.fracture 'fad' needs the section that is left. Give this."
