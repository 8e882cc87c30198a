"""A row of coplanar surface cracks."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

from pydantic import Field

from beachmark.schemas.base import Fault, Spec
from beachmark.schemas.geometry.options import PartThrough
from beachmark.schemas.pod import Pod
from beachmark.schemas.quantities import Factor, Length, Stress

if TYPE_CHECKING:
    from beachmark.schemas.part import CrackedPart


class Neighbour(Spec):
    size: Length
    """Its depth."""
    aspect_ratio: Factor
    """Depth over half-length, a/c."""
    gap: Length
    """From the near tip of the crack before it in the row to its own near tip."""
    screening: Pod | None = None
    """The POD of the factory test that the flaw slipped through."""

    def faults(self) -> Iterator[Fault]:
        if self.screening is not None and isinstance(self.size, float):
            yield "screening", "Screening reshapes a distribution of sizes. Make the size random, or leave this out."


class CrackRow(PartThrough):
    neighbours: list[Neighbour] = Field(default_factory=list, max_length=49)
    """Further cracks in the same plane, in their order along the surface. The row starts with `crack`."""
    ligament_failure: Literal["tips_touch", "plastic_zones", "enveloping_k"] = "tips_touch"
    """When two cracks merge: as their tips touch, as their plastic zones do, or as they reach the merged crack's K."""
    ligament_peak_load: Stress | None = None
    """The load that sets the plastic zones. By default the peak of a constant load."""

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        if self.ligament_failure != "tips_touch" and not self.neighbours:
            yield "ligament_failure", "A single crack has no ligament to fail. Give `neighbours`, or leave this out."
        if self.ligament_peak_load is not None and self.ligament_failure != "plastic_zones":
            yield "ligament_peak_load", "Only ligament_failure 'plastic_zones' uses this. Leave it out."
        for index, crack in enumerate(self.neighbours):
            if isinstance(crack.size, float) and isinstance(self.thickness, float) and crack.size >= self.thickness:
                yield f"neighbours.{index}.size", f"Must be less than the thickness ({self.thickness:g})."

    def faults_in(self, part: "CrackedPart") -> Iterator[Fault]:
        yield from super().faults_in(part)
        if self.ligament_failure == "plastic_zones":
            if part.material.yield_strength is None:
                yield "material.yield_strength", "ligament_failure 'plastic_zones' needs this. Give it."
            if self.ligament_peak_load is None and part.load.type != "constant":
                yield "geometry.ligament_peak_load", "This load has no single peak. Give the one that sets the zones."
        name, room = self.length_limit() or ("", None)
        if self.neighbours and isinstance(room, float) and (span := self._fixed_span(part)) >= 2 * room:
            yield "geometry.neighbours", f"The row of cracks is {span:g} long, over twice {name} ({room:g})."

    def _fixed_span(self, part: "CrackedPart") -> float:
        """Of the row, counting only what is not random."""
        shapes = [(part.crack.size, part.crack.aspect_ratio), *((n.size, n.aspect_ratio) for n in self.neighbours)]
        lengths = [2 * size / ratio for size, ratio in shapes if isinstance(size, float) and isinstance(ratio, float)]
        return sum(lengths) + sum(crack.gap for crack in self.neighbours if isinstance(crack.gap, float))
