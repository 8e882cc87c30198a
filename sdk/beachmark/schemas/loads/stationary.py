"""Loads given by one range, or by the distribution of their ranges."""

from collections.abc import Iterator
from typing import Literal

from beachmark.schemas.base import Count, Fault, NonNegative
from beachmark.schemas.distributions import Distribution
from beachmark.schemas.loads.base import LoadSpec
from beachmark.schemas.quantities import StressRange, StressRatio


class ConstantLoad(LoadSpec):
    """One range for the whole life, which may differ from part to part."""

    type: Literal["constant"] = "constant"
    range: StressRange
    ratio: StressRatio
    """R: least over greatest load."""


class ProcessLoad(LoadSpec):
    """A new range each cycle: a Markov process with a Gaussian copula (Altamura 6.2)."""

    type: Literal["process"] = "process"
    range: Distribution
    """Of one cycle's range. A measured spectrum is an `empirical` distribution with counts."""
    ratio: StressRatio
    """R: least over greatest load."""
    correlation_length: NonNegative
    """In cycles. 0 is the mean approximation; far beyond the service life, the load is a constant one."""
    discretization: Literal["matched", "midpoint"] = "matched"
    """`matched` holds at every correlation length. `midpoint` keeps one range for each block, as the thesis does."""
    block_length: Count | None = None
    """In cycles. By default it follows from the correlation length, or is 10,000 for `midpoint`."""

    def faults(self) -> Iterator[Fault]:
        if self.correlation_length == 0 and self.discretization == "matched" and self.block_length is not None:
            yield "block_length", "The mean approximation (correlation_length 0) has no blocks. Leave this out."

    def randomness(self) -> Fault | None:
        if self.correlation_length > 0:
            return "correlation_length", "Above 0, each part sees another load history."
        if self.discretization == "midpoint":
            return "discretization", "With midpoint blocks, each part sees another load history."
        return None
