"""One growth law before neighbouring cracks merge, and another after."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

from pydantic import Field

from beachmark.schemas.base import Fault
from beachmark.schemas.growth.base import LawSpec
from beachmark.schemas.growth.nasgro import Nasgro
from beachmark.schemas.growth.paris import Forman, Paris, ParisRatio, ParisThreshold, TwoStageParis, Walker
from beachmark.schemas.growth.tabulated import TabulatedRate

if TYPE_CHECKING:
    from beachmark.schemas.part import CrackedPart

RateLaw = Paris | Walker | Forman | ParisThreshold | ParisRatio | TwoStageParis | Nasgro | TabulatedRate
"""The laws that give a rate for a ΔK and an R."""


class Coalescence(LawSpec):
    """For a geometry with `neighbours`: each crack follows one law until it has merged, and then another."""

    law: Literal["coalescence"] = "coalescence"
    before: RateLaw = Field(discriminator="law")
    after: RateLaw = Field(discriminator="law")

    def has_threshold(self) -> bool:
        return self.before.has_threshold()

    def needs_toughness(self) -> bool:
        return self.before.needs_toughness() or self.after.needs_toughness()

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        for name, law in (("before", self.before), ("after", self.after)):
            if law.scatter is not None:
                yield f"{name}.scatter", "Scatter applies to the whole life. Give it beside `before` and `after`."

    def faults_in(self, part: "CrackedPart") -> Iterator[Fault]:
        faults = [*super().faults_in(part), *self.before.faults_in(part), *self.after.faults_in(part)]
        yield from dict.fromkeys(faults)
        if not getattr(part.geometry, "neighbours", None):
            yield "growth.law", "A single crack never merges. Give geometry.neighbours, or one growth law."


def stages(growth: LawSpec) -> dict[str, LawSpec]:
    """The laws that a crack follows in turn, by their paths."""
    if isinstance(growth, Coalescence):
        return {"growth.before": growth.before, "growth.after": growth.after}
    return {"growth": growth}
