"""The flaw that a part starts with."""

from collections.abc import Iterator

from beachmark.schemas.base import Fault, Probability
from beachmark.schemas.component import Component
from beachmark.schemas.pod import Pod
from beachmark.schemas.quantities import Factor, Length


class Crack(Component):
    size: Length
    """The depth of a surface crack, or the half-length of a centre crack."""
    aspect_ratio: Factor | None = None
    """Depth over half-length, a/c, where the crack has both."""
    screening: Pod | None = None
    """The POD of the factory test that the flaw slipped through."""
    probability: Probability = 1.0
    """That a part in service has such a flaw at all. A part without one does not fail."""

    def faults(self) -> Iterator[Fault]:
        if self.screening is not None and isinstance(self.size, float):
            yield "screening", "Screening reshapes a distribution of sizes. Make the size random, or leave this out."
