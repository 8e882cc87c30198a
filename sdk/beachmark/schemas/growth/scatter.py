"""Random growth: a lognormal factor on the rate, with median 1."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Discriminator, Field, Strict, Tag

from beachmark.schemas.base import Fault, NonNegative, Number, Positive, Spec, Whole
from beachmark.schemas.distributions import rising

Sigma = Annotated[Number, Field(ge=0, le=3)]
_Sigmas = Annotated[
    Annotated[Sigma, Tag("<number>")] | Annotated[list[Sigma], Tag("<list>")],
    Discriminator(lambda value: "<list>" if isinstance(value, list) else "<number>"),
]


class VariableScatter(Spec):
    """One factor for the whole life, which differs from part to part."""

    type: Literal["variable"] = "variable"
    sigma: Sigma
    """The standard deviation of the factor's natural logarithm."""


class ProcessScatter(Spec):
    """The factor changes with the cycles: its logarithm is a Gaussian Markov process (Altamura 2.27)."""

    type: Literal["process"] = "process"
    sigma: Sigma
    """The standard deviation of the factor's natural logarithm."""
    correlation_length: NonNegative
    """In cycles: over so many, the correlation falls to 1/e."""


class FieldScatter(Spec):
    """The factor depends on ΔK, so that each part has a growth curve of its own (Shantz 12–16)."""

    type: Literal["field"] = "field"
    delta_k: list[Positive] = Field(min_length=2, max_length=200)
    """In rising order. The field spans the first to the last, and keeps its end values beyond them."""
    sigma: _Sigmas
    """The standard deviation of the factor's natural logarithm: one number, or one for each `delta_k`."""
    correlation_length: Positive
    """In the `sif` unit: over this difference of ΔK, the correlation falls to 1/e."""
    terms: Annotated[int, Strict(), Field(ge=1, le=128), Whole] | None = None
    """Of the Karhunen–Loève expansion. By default those that keep 98% of the variance, and at most 64."""

    def faults(self) -> Iterator[Fault]:
        yield from rising("delta_k", self.delta_k)
        if isinstance(self.sigma, list) and len(self.sigma) != len(self.delta_k):
            yield "sigma", f"Give one number, or one for each of the {len(self.delta_k)} values of delta_k."


Scatter = Annotated[VariableScatter | ProcessScatter | FieldScatter, Field(discriminator="type")]
