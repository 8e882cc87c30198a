"""Kind `life`: the cycles to failure of one part with fixed inputs."""

from collections.abc import Iterator
from typing import Literal

from pydantic import Field

from beachmark.schemas.base import Fault, Record
from beachmark.schemas.part import CrackedPart
from beachmark.schemas.quantities import random_paths
from beachmark.schemas.request import Request, Result
from beachmark.schemas.units import Units


class GrowthPoint(Record):
    cycles: float
    size: float
    """As `crack.size` counts it; for a crack that has gone through, its length c."""
    aspect_ratio: float | None = None
    delta_k: float
    """The range at the most loaded tip, under the mean load range."""
    k_r: float | None = None
    """Kmax over the toughness, under the same cycle, where fracture is assessed."""
    l_r: float | None = None
    """Reference stress over the yield strength, where the failure assessment diagram is used."""


class AssessmentPoint(Record):
    l_r: float
    k_r: float


class Merger(Record):
    """Two neighbouring cracks became one."""

    cycles: float
    cracks: list[int]
    """All that the enveloping crack holds: 0 is `crack`, and 1 the first of `geometry.neighbours`."""
    size: float
    """The enveloping crack's depth."""
    half_length: float


class LifeResult(Result):
    kind: Literal["life"] = "life"
    units: Units
    cycles_to_failure: float | None
    """Null when the crack arrests."""
    time_to_failure: dict[str, float] = Field(default_factory=dict)
    """The same in `blocks`, `flights` and `hours`, as far as the load defines them."""
    final_size: float
    final_aspect_ratio: float | None = None
    failure_mode: str | None
    """`critical_size`, `fracture`, `collapse` or `propagation`; null when the crack arrests."""
    cycles_to_leak: float | None = None
    """With `geometry.through_crack`, when the wall was first cut. Null if the part breaks or arrests before."""
    coalescences: list[Merger] = Field(default_factory=list)
    """With `geometry.neighbours`, in the order in which they happen."""
    cycles_to_failure_alone: float | None = None
    """With neighbours, the life with the largest crack alone: the one that fails first. Null if each would arrest."""
    life_lost: float | None = None
    """The share of that life which the other cracks take. Null when the row arrests."""
    curve: list[GrowthPoint]
    """Of the deepest crack, where there are several."""
    assessment_line: list[AssessmentPoint] = Field(default_factory=list)
    """With `failure.fracture: fad`, the line at which the part fails, from Lr = 0 to the cut-off."""


class LifeRequest(CrackedPart, Request[LifeResult]):
    """The cycles to failure of one part with fixed inputs."""

    result_type = LifeResult
    kind: Literal["life"] = "life"

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        for path in random_paths(self):
            yield path, "A life request takes fixed inputs. Give a number, or use kind 'reliability'."
        if self.crack.probability != 1:
            yield "crack.probability", "A life request is about a part that has the flaw. Use kind 'reliability'."
        if randomness := self.load.randomness():
            yield f"load.{randomness[0]}", f"{randomness[1]} Use kind 'reliability'."
