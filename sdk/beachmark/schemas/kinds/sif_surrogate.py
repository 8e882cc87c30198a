"""Kind `sif_surrogate`: a geometry from finite-element stress intensities."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field, Strict

from beachmark.schemas.base import Fault, Positive, Record, Spec, Whole
from beachmark.schemas.geometry.surrogate import Mode, SurrogateGeometry
from beachmark.schemas.loads.multiaxial import MOST_CHANNELS, ChannelName
from beachmark.schemas.request import Request, Result
from beachmark.schemas.tables import Table
from beachmark.schemas.units import Units

Tip = Literal["deepest", "surface"]
Span = Annotated[list[Positive], Field(min_length=2, max_length=2)]
OWN_COLUMNS = ("size", "aspect_ratio", "tip", "mesh_size", "k_i", "k_ii", "k_iii")


class CrackShape(Spec):
    size: Positive
    aspect_ratio: Positive | None = None


class Proposals(Spec):
    """Which cracks to compute next."""

    count: Annotated[int, Strict(), Field(ge=0, le=100), Whole] = 5
    size_range: Span | None = None
    """The least and the greatest to choose from; by default, those of the table."""
    aspect_ratio_range: Span | None = None

    def faults(self) -> Iterator[Fault]:
        for name, span in (("size_range", self.size_range), ("aspect_ratio_range", self.aspect_ratio_range)):
            if span is not None and span[0] >= span[1]:
                yield name, "Give the least first, then a greater one."


class MeshCorrection(Record):
    """One mode of one run that was computed on three meshes."""

    rows: list[int]
    """Of the table, counted from 1, from the coarsest mesh to the finest."""
    mode: Mode
    extrapolated: float
    order: float | None
    """Of convergence. Null where the meshes agree already, and the finest is taken."""
    coarsest_error: float
    """Over the magnitude of the run's three modes."""
    finest_error: float


class LeftOutRun(Record):
    """One mode of one run, and what the other runs predict for it."""

    row: int
    """Of the table, counted from 1."""
    tip: Tip | None
    mode: Mode
    computed: float
    predicted: float
    std: float
    error: float
    """Over the magnitude of the run's three modes."""


class LeaveOneOut(Record):
    rms_error: float
    """Over the runs, of the three modes' errors together."""
    greatest_error: float
    runs: list[LeftOutRun]


class NextPoint(Record):
    size: float
    aspect_ratio: float | None
    relative_std: float
    """Of the least certain tip and channel there, once the points before it are computed."""


class Prediction(Record):
    """For a load of one stress unit in one channel."""

    size: float
    aspect_ratio: float | None
    tip: Tip | None
    channel: str
    mode: Mode
    k: float
    std: float


class SifSurrogateResult(Result):
    kind: Literal["sif_surrogate"] = "sif_surrogate"
    units: Units
    geometry: SurrogateGeometry
    """For the `geometry` of a `life` or `reliability` request."""
    mesh_corrections: list[MeshCorrection]
    leave_one_out: LeaveOneOut
    greatest_relative_std: float
    """Of K, over the sizes and shapes that the runs span. On a grid it tells more than leaving runs out."""
    next_points: list[NextPoint]
    predictions: list[Prediction]


class SifSurrogateRequest(Request[SifSurrogateResult]):
    """Fits a Gaussian process to finite-element stress intensities, for use as a geometry."""

    result_type = SifSurrogateResult
    kind: Literal["sif_surrogate"] = "sif_surrogate"
    units: Units
    runs: Table
    """A row for each run and tip: `size`, a column of loads for each channel, `k_i`, and any of `k_ii`, `k_iii` and
    `mesh_size`. A crack with a shape also has `aspect_ratio` and `tip` (`deepest` or `surface`)."""
    channels: list[ChannelName] = Field(default=["load"], min_length=1, max_length=MOST_CHANNELS)
    """The columns that hold each run's loads, as nominal stresses."""
    next_points: Proposals = Proposals()
    predict_at: list[CrackShape] = Field(default_factory=list, max_length=1000)

    def faults(self) -> Iterator[Fault]:
        names = [name.lower() for name in self.channels]
        for index, name in enumerate(names):
            if name in OWN_COLUMNS or name in names[:index]:
                yield f"channels.{index}", "Another column has this name. Choose a different one."
