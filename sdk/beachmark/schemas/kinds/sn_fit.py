"""Kind `sn_fit`: a material's fatigue field from S-N tests."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field, Strict

from beachmark.schemas.base import Fault, Number, Positive, Record, Seed, Whole
from beachmark.schemas.initiation import FatigueField, FieldBasis, Mesh, OpenProbability, Size
from beachmark.schemas.request import Request, Result
from beachmark.schemas.tables import Table

FitMethod = Literal["iteration", "maximum_likelihood"]


class SnTest(Record):
    parameter: float
    """The greatest in the specimen."""
    cycles: float
    runout: bool
    equivalent_size: float
    """In the unit of the reference size."""
    normalised: float | None
    """V; null below the endurance limit."""
    probability: float
    """That this specimen fails by these cycles, under the fitted field."""


class SnPercentile(Record):
    """The life at one probability of a uniformly loaded size. Null where it is beyond 1e15 cycles."""

    probability: float
    size: Size
    parameters: list[float]
    cycles: list[float | None]
    lower: list[float | None] | None = None
    upper: list[float | None] | None = None
    """The ends of the bootstrap interval."""


class BasquinPercentile(Record):
    probability: float
    parameters: list[float]
    cycles: list[float | None]


class BasquinFit(Record):
    """ln N is normal with mean `intercept` − `exponent`·ln GP. It knows no size effect and no endurance limit."""

    intercept: float
    exponent: float
    log_std: float
    percentiles: list[BasquinPercentile]


class FitQuality(Record):
    model: Literal["iteration", "maximum_likelihood", "basquin"]
    converged: bool
    log_likelihood: float
    """Of ln N, with run-outs censored."""
    aic: float
    """Akaike's criterion: lower is better."""
    quantile_error: float
    """Summed |ln N − its predicted quantile| of the failures, at (j − 0.5)/n within each group of like tests."""


class SnFitResult(Result):
    kind: Literal["sn_fit"] = "sn_fit"
    field: FatigueField
    """As `initiation` and `reliability` take it."""
    method: FitMethod
    converged: bool
    iterations: int
    endurance_limit: float
    """exp(C), in the parameter's unit."""
    threshold_cycles: float
    """exp(B)."""
    intervals: dict[str, tuple[float, float]]
    """Of the field's five parameters, by name. Empty without a bootstrap."""
    confidence: float
    bootstrap: int
    """The number of refits behind the intervals."""
    percentiles: list[SnPercentile]
    basquin: BasquinFit
    comparison: list[FitQuality]
    """Best first, by `aic`."""
    tests: list[SnTest]


class SnFitRequest(FieldBasis, Request[SnFitResult]):
    """A material's fatigue field from S-N tests."""

    result_type = SnFitResult
    kind: Literal["sn_fit"] = "sn_fit"
    tests: Table
    """Columns `parameter` and `cycles`; optionally `runout`, and `size` in the unit of the reference size.

    With `specimens`: `load` in place of `parameter` and `size`, and `specimen` if there are several.
    """
    cycles_unit: Literal["cycles", "kilocycles", "megacycles"] = "cycles"
    """Of the column `cycles`. Results are in cycles."""
    reference_size: Size = Size(value=1.0, unit="specimen")
    """The size that the field describes; also that of every specimen, unless they have sizes or meshes."""
    specimens: dict[str, Mesh] | None = Field(None, min_length=1, max_length=20)
    """The geometries whose parameter is not uniform, by name."""
    method: FitMethod = "iteration"
    """`iteration`: least squares and a probability plot, repeated until the equivalent sizes settle."""
    bootstrap: Annotated[int, Strict(), Field(ge=0, le=5000), Whole] = 200
    """The number of refits to simulated tests, from which the intervals come. 0 for none."""
    confidence: Annotated[Number, Field(ge=0.5, le=0.999)] = 0.9
    probabilities: list[OpenProbability] = Field(default=[0.01, 0.05, 0.5, 0.95], min_length=1, max_length=12)
    """Of the percentile curves."""
    curve_sizes: list[Size] | None = Field(None, min_length=1, max_length=8)
    """The sizes of the percentile curves. By default, the reference size."""
    curve_parameters: list[Positive] | None = Field(None, min_length=1, max_length=100)
    """Where to give the percentile curves. By default, 40 values that span the failures."""
    seed: Seed | None = None

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        for name, mesh in (self.specimens or {}).items():
            yield from mesh.faults_with(self, f"specimens.{name}")
        for index, size in enumerate(self.curve_sizes or []):
            yield from self.size_faults(size.unit, f"curve_sizes.{index}.unit")
        if 0 < self.bootstrap < (needed := round(4 / (1 - self.confidence))):
            yield (
                "bootstrap",
                f"A confidence of {self.confidence:g} needs at least {needed} refits. 0 gives no intervals.",
            )
