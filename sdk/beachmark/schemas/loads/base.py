"""What all loads share."""

from typing import Literal

from beachmark.schemas.base import Fault, Positive
from beachmark.schemas.component import Component
from beachmark.schemas.quantities import Factor

TimeUnit = Literal["blocks", "flights", "hours"]


class LoadSpec(Component):
    scale: Factor = 1.0
    """Multiplies every cycle for the whole life: a severity, or the uncertainty of the stress analysis."""
    cycles_per_hour: Positive | None = None
    """Lets a life be given and reported in hours."""
    cycles_per_flight: Positive | None = None
    """Lets a life be given and reported in flights."""

    @classmethod
    def _mend_unknown(cls, key: str) -> str:
        if key != "retardation":
            return super()._mend_unknown(key)
        return "This type of load has no retardation. Use one whose cycles have an order, such as 'spectrum'."

    def randomness(self) -> Fault | None:
        """The field that makes a life random even with fixed inputs, and why. A `life` request refuses it."""
        return None
