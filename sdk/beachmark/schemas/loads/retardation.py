"""How an overload slows the growth that follows it."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from beachmark.schemas.base import Fault, Number
from beachmark.schemas.component import Component
from beachmark.schemas.growth.coalescence import stages
from beachmark.schemas.quantities import Factor, NonNegativeFactor, Quantity, Scalar, Threshold

if TYPE_CHECKING:
    from beachmark.schemas.part import CrackedPart

_BLIND_TO_RATIO = ("paris", "paris_two_stage", "master_curve")


class RetardationSpec(Component):
    zone_factor: Factor = 1 / (2 * math.pi)
    """The plastic zone is this times (Kmax/yield strength)². The default is plane stress; plane strain has a third."""
    tolerance: Annotated[Number, Field(ge=1e-7, le=1e-2)] | None = None
    """The relative error in life that skipping blocks may cause. By default 1e-5 for one life, and 1e-3 for many."""

    def faults_in(self, part: "CrackedPart") -> Iterator[Fault]:
        if part.material.yield_strength is None:
            yield "material.yield_strength", "load.retardation needs it for the plastic zone. Give it."
        if part.failure.propagation:
            yield "load.retardation", "With failure.propagation the first growth ends the life. Leave one of them out."


class Wheeler(RetardationSpec):
    """Multiplies the rate by (this cycle's zone / what is left of the overload's zone)^exponent."""

    model: Literal["wheeler"] = "wheeler"
    exponent: NonNegativeFactor
    """Fitted to tests of the material under a like spectrum. 0 is no retardation."""


class Willenborg(RetardationSpec):
    """The generalised model: lowers Kmax and Kmin alike, and so the stress ratio."""

    model: Literal["willenborg"] = "willenborg"
    shutoff_ratio: Annotated[Scalar, Quantity(lower=1)]
    """The overload's Kmax over a later cycle's at which growth stops. 2, without a threshold, is the original model."""
    threshold: Threshold | None = None
    """The Kmax below which the model lowers nothing. By default `growth.threshold`."""

    def faults_in(self, part: "CrackedPart") -> Iterator[Fault]:
        yield from super().faults_in(part)
        if any(getattr(law, "law", None) in _BLIND_TO_RATIO for law in stages(part.growth).values()):
            advice = "Use a law that depends on it, such as 'walker', or the model 'wheeler'."
            yield "load.retardation.model", f"It acts through the stress ratio, which this law ignores. {advice}"


Retardation = Annotated[Wheeler | Willenborg, Field(discriminator="model")]
