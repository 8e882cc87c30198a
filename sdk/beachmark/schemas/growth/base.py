"""What all growth laws share."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from beachmark.schemas.base import Fault
from beachmark.schemas.component import Component
from beachmark.schemas.growth.scatter import Scatter
from beachmark.schemas.quantities import Factor

if TYPE_CHECKING:
    from beachmark.schemas.part import CrackedPart


class LawSpec(Component):
    factor: Factor = 1.0
    """Multiplies the rate: a model error, or the scatter between specimens."""
    scatter: Scatter | None = None
    """A further factor, lognormal with median 1: one variable, a process over cycles, or a field over ΔK."""

    def has_threshold(self) -> bool:
        return bool(getattr(self, "threshold", None))

    def needs_toughness(self) -> bool:
        """Whether the rate becomes infinite at the toughness, which then is a failure by fracture."""
        return False

    def faults_in(self, part: "CrackedPart") -> Iterator[Fault]:
        if self.needs_toughness() and part.material.toughness is None:
            yield "material.toughness", "This growth law accelerates towards the toughness. Give it."
        if part.failure.propagation and not self.has_threshold():
            yield "failure.propagation", "Without a threshold every crack propagates. Give the growth law one."
        if self.scatter is not None and getattr(part, "kind", None) == "life":
            yield "growth.scatter", "With scatter, each part grows at another rate. Use kind 'reliability'."
