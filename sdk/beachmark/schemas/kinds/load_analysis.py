"""Kind `load_analysis`: from a measured signal to cycle counts, and to loads that other requests take."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field, Strict

from beachmark.schemas.base import Fault, Flag, NonNegative, Number, Positive, Record, Spec, Whole
from beachmark.schemas.loads.counted import MarkovLoad, RainflowMatrixLoad, SpectrumLoad
from beachmark.schemas.loads.stationary import ProcessLoad
from beachmark.schemas.request import Request, Result
from beachmark.schemas.tables import Table

Exponent = Annotated[Number, Field(ge=1, le=30)]


class Extrapolation(Spec):
    """Peaks over a threshold: below it the counts grow with the time, and above it the ranges follow a fitted tail."""

    factor: Annotated[Number, Field(ge=1, le=1e15)] | None = None
    """The service time over the length of the record."""
    hours: Annotated[Positive, Field(le=1e9)] | None = None
    """The service time, in place of `factor`."""
    threshold: Positive | None = None
    """A range. By default, that which the 2·√n largest of n cycles exceed."""
    tail: Literal["pareto", "exponential"] = "pareto"
    """`pareto` is the generalised Pareto distribution, with its shape fitted; `exponential` fixes the shape at 0."""
    upper: Positive | None = None
    """A range that physics does not let the load exceed. Larger ones are cut to it."""

    def faults(self) -> Iterator[Fault]:
        if len(self.given("factor", "hours")) != 1:
            yield "", "Give either factor or hours."


class CountedCycle(Record):
    start: float
    end: float
    range: float
    mean: float
    count: float
    """1 or 0.5."""
    start_row: int
    end_row: int
    """Rows of the table, counted from 1."""


class Trace(Record):
    rows: list[int]
    values: list[float]


class EquivalentRange(Record):
    exponent: float
    damage_sum: float | None
    """Σ count·range^exponent; null if that overflows."""
    cycles: float
    range: float
    """The constant range that gives the same sum in `cycles`."""


class LevelMatrix(Record):
    levels: list[float]
    counts: list[list[float]]
    """`counts[i][j]` goes from `levels[i]` to `levels[j]`."""


class MarkovMatrix(LevelMatrix):
    probabilities: list[list[float]]
    """Of the next turning point. In each row those above the diagonal add up to 1, and so do those below it."""


class RangeMeanMatrix(Record):
    range_edges: list[float]
    mean_edges: list[float]
    counts: list[list[float]]
    """`counts[i][j]` has its range in class i and its mean in class j."""


class Exceedance(Record):
    ranges: list[float]
    """Falling."""
    cycles: list[float]
    """How many have at least that range."""


class Extrapolated(Record):
    factor: float
    threshold: float
    exceedances: float
    """The cycles of the record above the threshold."""
    shape: float
    scale: float
    """Of the generalised Pareto distribution of their excess."""
    largest_range: float
    """Exceeded once, on average, in the service time."""
    largest_range_ci95: tuple[float, float]
    """By profile likelihood, for independent exceedances."""
    exceedance: Exceedance
    equivalent_ranges: list[EquivalentRange]
    """Over all cycles of the service time."""


class ProcessFit(Record):
    correlation_length: float
    """In cycles."""
    correlation_length_ci95: tuple[float, float]
    longest_detectable: float
    """The record says nothing of a correlation much longer than this."""
    lags: list[int]
    autocorrelation: list[float]
    """Of the normal scores of successive ranges."""
    damage_ratio: float
    """Of the fitted distribution to the record, at the first exponent."""


class FittedLoads(Record):
    """Each goes unchanged into the `load` of a request whose stress unit is that of the scaled signal."""

    process: ProcessLoad | None = None
    extrapolated: ProcessLoad | None = None
    """The same process with the ranges of the service time, where an extrapolation was asked for."""
    spectrum: SpectrumLoad | None = None
    """Classes of range and mean that keep the damage at the first exponent, and the largest cycle as it is."""
    rainflow_matrix: RainflowMatrixLoad | None = None
    markov: MarkovLoad | None = None
    """These two are rounded to `levels`, and lack the cycles that stay within one."""


class LoadAnalysisResult(Result):
    """Every value is of the signal after `scale` and `offset`."""

    kind: Literal["load_analysis"] = "load_analysis"
    column: str
    samples: int
    hours: float | None = None
    """The length of the record."""
    minimum: float
    maximum: float
    mean: float
    std: float
    turning_point_count: int
    turning_points: Trace
    """All of them up to 2,000; beyond that, the highest and lowest of each of 1,000 stretches."""
    full_cycles: int
    half_cycles: int
    total_cycles: float
    largest_range: float
    cycles: list[CountedCycle]
    """In order of their start: all of them up to 1,000, or else the 1,000 largest."""
    equivalent_ranges: list[EquivalentRange]
    exceedance: Exceedance
    from_to: LevelMatrix
    range_mean: RangeMeanMatrix
    markov: MarkovMatrix
    extrapolation: Extrapolated | None = None
    process: ProcessFit | None = None
    """Null for fewer than 10 cycles."""
    loads: FittedLoads


class LoadAnalysisRequest(Request[LoadAnalysisResult]):
    """Counts the cycles of a measured signal, and fits loads that other requests take."""

    result_type = LoadAnalysisResult
    kind: Literal["load_analysis"] = "load_analysis"

    table: Table
    column: str | None = None
    """Holds the signal. Needed unless the table has only one column beside its time."""
    scale: Number = 1.0
    offset: Number = 0.0
    """The signal is scale·value + offset. From µm/m to MPa in steel, the scale is 0.21."""
    gate: NonNegative = 0.0
    """Cycles with a smaller range, after scaling, are left out."""
    residue: Literal["half", "repeat"] = "half"
    """`half` counts what stays open as half cycles; `repeat` closes it, as when the record repeats."""
    levels: Annotated[int, Strict(), Field(ge=2, le=256), Whole] = 64
    """Of the matrices. Counting itself is exact."""
    exponents: list[Exponent] = Field(default=[3.0], min_length=1, max_length=10)
    """Slopes of S-N curves or growth laws, for the equivalent range. The first also weights the fitted loads."""
    equivalent_cycles: Annotated[Number, Field(ge=1e-3)] | None = None
    """The cycles that the equivalent range refers to; by default, those counted."""
    time_column: str | None = None
    """Gives the record's length, and so the cycles per hour."""
    time_unit: Literal["ms", "s", "min", "h"] | None = None
    """Of `time_column`. By default the one that the file states, or else seconds."""
    sample_rate: Annotated[Number, Field(ge=1e-9, le=1e12)] | None = None
    """In Hz, in place of `time_column`."""
    marginal: Literal["empirical", "lognormal", "weibull"] = "empirical"
    """The distribution of the fitted process's ranges."""
    extrapolation: Extrapolation | None = None
    export: Flag = False
    """Attaches every cycle and turning point as `cycles.csv` and `turning_points.csv`."""

    def faults(self) -> Iterator[Fault]:
        timed = self.given("time_column", "sample_rate")
        if self.scale == 0:
            yield "scale", "A scale of 0 leaves no signal."
        if len(timed) == 2:
            yield "sample_rate", "Give either time_column or sample_rate."
        if self.time_unit and self.time_column is None:
            yield "time_unit", "This is the unit of time_column. Give that too."
        if self.extrapolation and self.extrapolation.hours and not timed:
            yield "extrapolation.hours", "The record's length is unknown. Give time_column or sample_rate."
