"""What is known of one part in service: what inspections found, and what it has been through."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Literal

from pydantic import Field

from beachmark.schemas.base import Fault, NonNegative, Number, Positive, Spec
from beachmark.schemas.loads import Load
from beachmark.schemas.pod import Pod
from beachmark.schemas.quantities import Length

FalseCallRate = Annotated[Number, Field(ge=0, lt=1)]


class FindingSpec(Spec):
    at: NonNegative
    """In cycles. The part had not failed by then."""


class Survived(FindingSpec):
    outcome: Literal["survived"] = "survived"


class NoDetection(FindingSpec):
    outcome: Literal["no_detection"] = "no_detection"
    pod: Pod
    false_call_rate: FalseCallRate = 0.0
    """The chance of an indication that no crack caused."""


class Detected(FindingSpec):
    """Something was indicated, and not sized."""

    outcome: Literal["detected"] = "detected"
    pod: Pod
    false_call_rate: FalseCallRate = 0.0
    """The chance of an indication that no crack caused."""


class Measured(FindingSpec):
    outcome: Literal["measured"] = "measured"
    size: Positive
    """As read: sizing_bias + sizing_slope · the true size, plus a normal error."""
    sizing_std: Positive
    sizing_bias: Number = 0.0
    sizing_slope: Positive = 1.0
    pod: Pod | None = None
    """Of the inspection that found the crack, unless it was known to be there."""


class Repaired(FindingSpec):
    """The crack was removed, and the repair left a new flaw. All other inputs keep their values."""

    outcome: Literal["repaired"] = "repaired"
    size: Length
    screening: Pod | None = None

    def faults(self) -> Iterator[Fault]:
        if self.screening is not None and isinstance(self.size, float):
            yield "screening", "Screening reshapes a distribution of sizes. Make the size random, or leave this out."


class Replaced(FindingSpec):
    """A new part went into the same place: its flaw, material and growth law are drawn anew, and the load stays."""

    outcome: Literal["replaced"] = "replaced"


Finding = Annotated[Survived | NoDetection | Detected | Measured | Repaired | Replaced, Field(discriminator="outcome")]


class Usage(Spec):
    """A stretch of life under another load than the request's."""

    until: Positive
    """In cycles. It starts where the stretch before it ends, or at 0."""
    load: Load


def order_faults(findings: Sequence[FindingSpec], usage: Sequence[Usage]) -> Iterator[Fault]:
    for index in range(1, len(findings)):
        if findings[index].at < findings[index - 1].at:
            yield (
                f"inspections.{index}.at",
                f"Lies before the one above ({findings[index - 1].at:g}). List them in order.",
            )
    for index in range(1, len(usage)):
        if usage[index].until <= usage[index - 1].until:
            yield f"usage.{index}.until", f"Must be above the one before it ({usage[index - 1].until:g})."
