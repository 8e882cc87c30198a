"""Power laws. `c` is in `rate`/`sif`^m."""

from typing import Annotated, Literal

from beachmark.schemas.growth.base import LawSpec
from beachmark.schemas.quantities import Factor, NonNegativeFactor, Quantity, Scalar, Threshold


class Paris(LawSpec):
    """da/dN = c · ΔK^m above the threshold. ΔK is the whole range, its compressive part included."""

    law: Literal["paris"] = "paris"
    c: Factor
    m: NonNegativeFactor
    threshold: Threshold = 0.0


class Walker(LawSpec):
    """da/dN = c · (ΔK/(1 − R)^(1 − gamma))^m."""

    law: Literal["walker"] = "walker"
    c: Factor
    m: NonNegativeFactor
    gamma: Annotated[Scalar, Quantity(lower=0, upper=2, includes_lower=True)]
    threshold: Threshold = 0.0
    """At R = 0: it applies to the equivalent range in the bracket."""
