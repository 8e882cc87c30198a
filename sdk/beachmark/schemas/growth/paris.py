"""Power laws. `c` is in `rate`/`sif`^m."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from beachmark.schemas.base import Fault, Number
from beachmark.schemas.growth.base import LawSpec
from beachmark.schemas.quantities import Factor, NonNegativeFactor, Quantity, Scalar, SignedFactor, Threshold

if TYPE_CHECKING:
    from beachmark.schemas.part import CrackedPart

PositiveRatio = Annotated[Number, Field(gt=0, lt=1)]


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


class Forman(LawSpec):
    """da/dN = c · ΔK^m / ((1 − R)·Kmat − ΔK), where Kmat is `material.toughness`."""

    law: Literal["forman"] = "forman"
    c: Factor
    """In `rate`/`sif`^(m − 1)."""
    m: NonNegativeFactor
    threshold: Threshold = 0.0

    def needs_toughness(self) -> bool:
        return True


class ParisThreshold(LawSpec):
    """da/dN = c · ΔK^m · (1 − ΔKth/ΔK)^p, with Backlund's ΔKth = threshold · (1 − c_th·R)^d_th."""

    law: Literal["paris_threshold"] = "paris_threshold"
    c: Factor
    m: NonNegativeFactor
    p: NonNegativeFactor
    threshold: Threshold
    """At R = 0."""
    c_th: Annotated[Scalar, Quantity(lower=0, upper=1, includes_lower=True, includes_upper=True)] = 0.0
    """0 keeps one threshold at every R; 1 is on the safe side for R ≥ 0."""
    d_th: NonNegativeFactor = 1.0


class ParisRatio(LawSpec):
    """da/dN = c · ΔK^m · (R/reference_ratio)^ratio_exponent, for R above 0."""

    law: Literal["paris_ratio"] = "paris_ratio"
    c: Factor
    m: NonNegativeFactor
    ratio_exponent: SignedFactor
    reference_ratio: PositiveRatio
    least_ratio: PositiveRatio = 0.05
    """The formula has no value at R ≤ 0, so a cycle with a lower R counts as having this one."""
    threshold: Threshold = 0.0

    def faults_in(self, part: "CrackedPart") -> Iterator[Fault]:
        yield from super().faults_in(part)
        ratio = getattr(part.load, "ratio", None)
        if isinstance(ratio, float) and ratio < self.least_ratio:
            yield "load.ratio", f"This growth law holds from its least_ratio ({self.least_ratio:g}) up. Use 'walker'."


class TwoStageParis(LawSpec):
    """da/dN = c1 · ΔK^m1 up to the ΔK at which the two lines cross, and c2 · ΔK^m2 beyond."""

    law: Literal["paris_two_stage"] = "paris_two_stage"
    c1: Factor
    m1: NonNegativeFactor
    c2: Factor
    m2: NonNegativeFactor
    threshold: Threshold = 0.0

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        if isinstance(self.m1, float) and self.m1 == self.m2:
            yield "m2", "Lines of one slope never cross. Give two exponents that differ, or use 'paris'."
