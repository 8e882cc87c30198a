"""A load as aircraft risk analyses give it: by the greatest stress of each flight."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

from beachmark.schemas.base import Fault, Positive
from beachmark.schemas.distributions import Distribution
from beachmark.schemas.loads.base import LoadSpec
from beachmark.schemas.quantities import StressRange, StressRatio

if TYPE_CHECKING:
    from beachmark.schemas.part import CrackedPart


class FlightPeaksLoad(LoadSpec):
    """Each flight has one peak, independent of all others, which may break the part and does not grow the crack."""

    type: Literal["flight_peaks"] = "flight_peaks"
    peak: Distribution
    """Of the greatest load in one flight."""
    range: StressRange | None = None
    """Of the equivalent cycle that grows the crack. A master curve needs none."""
    ratio: StressRatio = 0.0
    """R of that cycle."""
    cycles_per_flight: Positive = 1.0
    """By default a cycle is a flight, as in a master curve over flights."""

    def faults_in(self, part: "CrackedPart") -> Iterator[Fault]:
        yield from super().faults_in(part)
        if part.growth.law != "master_curve" and self.range is None:
            yield "load.range", "This growth law needs a cycle. Give the equivalent range."
        if part.growth.law == "master_curve" and (self.range is not None or self.ratio != 0):
            field = "load.ratio" if self.range is None else "load.range"
            yield field, "A master curve sets the growth whatever the cycle. Leave this out."
        if part.failure.fracture == "none" and not part.growth.needs_toughness():
            yield "failure.fracture", "The peaks act only through fracture. Choose 'toughness' or 'fad'."
