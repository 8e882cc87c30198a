"""The flaw that a part starts with."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from beachmark.schemas.base import Fault, Probability, Spec
from beachmark.schemas.component import Component
from beachmark.schemas.distributions import DistributionSpec
from beachmark.schemas.pod import Pod
from beachmark.schemas.quantities import Factor, Length, Stress, StressRatio

if TYPE_CHECKING:
    from beachmark.schemas.part import CrackedPart


class EquivalentFlaw(Spec):
    """The size (ΔKth/(Y·Δσf))²/π, at which the fatigue limit just reaches the growth law's threshold (Shantz 22)."""

    fatigue_limit: Stress
    """Δσf of smooth specimens: a range, not an amplitude."""
    geometry_factor: Factor
    """Y of a small crack in such a specimen: about 0.73 for a semicircular surface crack, 1.12 for an edge crack."""
    ratio: StressRatio = 0.0
    """The R of the fatigue limit. The law's threshold is taken at the same."""


class Crack(Component):
    size: Length | None = None
    """The depth of a surface crack, or the half-length of a centre crack."""
    equivalent_flaw: EquivalentFlaw | None = None
    """In place of `size`, for a part without a measurable flaw."""
    aspect_ratio: Factor | None = None
    """Depth over half-length, a/c, where the crack has both."""
    screening: Pod | None = None
    """The POD of the factory test that the flaw slipped through."""
    probability: Probability = 1.0
    """That a part in service has such a flaw at all. A part without one does not fail."""

    def faults(self) -> Iterator[Fault]:
        if self.size is None and self.equivalent_flaw is None:
            yield "size", "Give the flaw's size, or `equivalent_flaw`."
        elif self.size is not None and self.equivalent_flaw is not None:
            yield "equivalent_flaw", "This sets the size. Give it or `size`, not both."
        elif self.screening is not None and not isinstance(self.size, DistributionSpec):
            yield "screening", "Screening reshapes a distribution of sizes. Make the size random, or leave this out."

    def faults_in(self, part: "CrackedPart") -> Iterator[Fault]:
        if self.equivalent_flaw is not None and not part.growth.has_threshold():
            yield "crack.equivalent_flaw", "This size follows from the threshold. Give the growth law one."
