"""Kind `initiation`: the probability that a crack starts anywhere in a part, and where."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from beachmark.schemas.base import Fault, NonNegative, Number, Positive, Record, Spec
from beachmark.schemas.initiation import FatigueField, Mesh, OpenProbability, Size
from beachmark.schemas.quantities import Factor
from beachmark.schemas.request import Request, Result

Cycles = Annotated[Number, Field(ge=1e-3, le=1e15)]


class _Scaled(Spec):
    scale: Factor = 1.0
    """Multiplies every load for the whole life. It may be random."""


class ConstantRange(_Scaled):
    """One load range for the whole life."""

    type: Literal["constant"] = "constant"
    range: Positive
    """In the unit of the loads of `mesh.levels`."""


class RangeBlock(Spec):
    range: NonNegative
    cycles: Cycles


class RangeBlocks(_Scaled):
    """Blocks in the order in which they act. The list repeats."""

    type: Literal["blocks"] = "blocks"
    blocks: list[RangeBlock] = Field(min_length=1, max_length=200)

    def faults(self) -> Iterator[Fault]:
        if not any(block.range for block in self.blocks):
            yield "blocks", "Every range is 0. Give at least one above it."


class InitiationPoint(Record):
    cycles: float
    probability: float


class InitiationLife(Record):
    probability: float
    cycles: float | None
    """Null where the probability is not reached within 1e15 cycles."""


class PartPercentile(Record):
    """The life at one probability under constant loads, with a scale of 1."""

    probability: float
    loads: list[float]
    cycles: list[float | None]


class HotSpot(Record):
    element: int
    """Its row of the table or of the hazard map, from 1."""
    size: float
    parameter: float
    probability: float
    position: list[float] | None = None
    """Of its centre, where a mesh file gave one."""


class HazardMap(Record):
    """The part seen along the axis in which it is thinnest: the worst element in each square of a 48 by 48 grid."""

    axes: tuple[str, str]
    """Two of `x`, `y` and `z`."""
    positions: list[tuple[float, float]]
    """Of those elements' centres, along these axes."""
    probabilities: list[float]
    """Of a crack in one reference size that is loaded like each, worst first."""


class InitiationResult(Result):
    kind: Literal["initiation"] = "initiation"
    cycles: float
    probability: float
    """That a crack has started anywhere in the part by `cycles`."""
    curve: list[InitiationPoint]
    lives: list[InitiationLife]
    percentiles: list[PartPercentile]
    peak_parameter: float
    """In the field's unit, under the greatest range and the median scale."""
    equivalent_size: Size | None
    """Loaded like the worst element, it has the part's probability at `cycles` and the median scale. Null if 0."""
    total_size: Size
    elements: int
    hot_spots: list[HotSpot]
    """The elements with the most hazard for their size, worst first."""
    hazard_map: HazardMap | None = None
    """Coarse, for a plot. Null where the elements have no positions."""
    files: list[str]
    """The hazard maps that can be downloaded."""


class InitiationRequest(Request[InitiationResult]):
    """The probability that a crack starts anywhere in a part, and where."""

    result_type = InitiationResult
    kind: Literal["initiation"] = "initiation"
    field: FatigueField
    mesh: Mesh
    load: Annotated[ConstantRange | RangeBlocks, Field(discriminator="type")]
    cycles: Cycles
    """The service life, at which the probability and the hazard map are given."""
    probabilities: list[OpenProbability] = Field(default=[0.01, 0.05, 0.5, 0.95], min_length=1, max_length=12)
    """Of the lives and the percentile curves."""
    curve_cycles: list[Cycles] | None = Field(None, min_length=1, max_length=500)
    """Where to give the probability. By default, 60 lives that span its rise."""
    curve_loads: list[Positive] | None = Field(None, min_length=1, max_length=100)
    """Where to give the percentile curves. By default, 25 loads that span the mesh's levels or surround its one."""

    def faults(self) -> Iterator[Fault]:
        yield from self.mesh.faults_with(self.field, "mesh")
