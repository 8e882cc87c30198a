"""The Forman–Mettu (NASGRO) law and its closure models."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from beachmark.schemas.base import Fault, Spec
from beachmark.schemas.growth.base import LawSpec
from beachmark.schemas.quantities import Factor, NonNegativeFactor, Quantity, Scalar, SignedFactor, Stress, Threshold

Constraint = Annotated[Scalar, Quantity(lower=1, upper=3, includes_lower=True, includes_upper=True)]


class NewmanClosure(Spec):
    """Newman's opening function, with S = σmax/σflow from the applied stress or fixed as handbooks list it."""

    type: Literal["newman"] = "newman"
    constraint: Constraint
    """From 1 (plane stress) to 3 (plane strain)."""
    flow_stress: Stress | None = None
    max_stress_over_flow: Annotated[Scalar, Quantity(lower=0, upper=1, includes_lower=True)] | None = None
    """A fixed S in place of `flow_stress`; often 0.3."""

    def faults(self) -> Iterator[Fault]:
        if len(self.given("flow_stress", "max_stress_over_flow")) != 1:
            yield "", "Give either flow_stress or max_stress_over_flow."


class McClungClosure(Spec):
    """Newman's opening function with S = Kmax/(σflow·√(πa)) at each tip."""

    type: Literal["mcclung"] = "mcclung"
    constraint: Constraint
    """From 1 (plane stress) to 3 (plane strain)."""
    flow_stress: Stress


class Nasgro(LawSpec):
    """da/dN = c · (ΔK·(1 − f)/(1 − R))^m · (1 − ΔKth/ΔK)^p / (1 − Kmax/Kmat)^q."""

    law: Literal["nasgro"] = "nasgro"
    c: Factor
    m: NonNegativeFactor
    p: NonNegativeFactor
    q: NonNegativeFactor
    """Above 0 it needs `material.toughness`."""
    threshold: Threshold
    """At R = 0."""
    c_th: SignedFactor = 0.0
    """How the threshold depends on R."""
    closure: Annotated[NewmanClosure | McClungClosure, Field(discriminator="type")]

    def needs_toughness(self) -> bool:
        return self.q != 0
