"""Kind `reliability`: how likely a part with random inputs is to fail, when, and which inputs matter."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field, Strict

from beachmark.schemas.base import Fault, Flag, NonNegative, Number, Positive, Record, Spec, Whole
from beachmark.schemas.distributions import rising
from beachmark.schemas.loads.base import TimeUnit
from beachmark.schemas.methods import Auto, ImportanceSampling, LineSampling, Method, SecondMoment, ThirdMoment
from beachmark.schemas.quantities import random_paths
from beachmark.schemas.random_part import RandomPart
from beachmark.schemas.request import Request
from beachmark.schemas.risk import RiskResult

Cycles = Annotated[Number, Field(ge=1, le=1e20)]


class Duration(Spec):
    value: Positive
    unit: TimeUnit
    """One that the load defines."""


class Outputs(Spec):
    """What to work out beside p_F."""

    curve_decades: Annotated[int, Strict(), Field(ge=0, le=12), Whole] = 3
    """How many powers of ten below p_F the curve is resolved to; 0 for no curve."""
    curve_cycles: list[Positive] | None = Field(default=None, min_length=1, max_length=500)
    """Where to give the curve, in place of evenly spread points."""
    derivatives: Literal["none", "random_inputs", "all"] = "random_inputs"
    """`all` adds each fixed input, and the parameters of a process's ranges."""
    sobol: Flag = False
    life_quantiles: list[Annotated[Number, Field(ge=1e-12, le=0.999)]] = Field(default_factory=list, max_length=20)
    """The probabilities of failure at which to give the life."""
    crack_size_at: list[NonNegative] = Field(default_factory=list, max_length=50)
    """The cycles at which to give the distribution of the crack's size."""

    def faults(self) -> Iterator[Fault]:
        yield from rising("curve_cycles", self.curve_cycles or [])
        yield from rising("crack_size_at", self.crack_size_at)
        if self.curve_cycles and not self.curve_decades:
            yield "curve_cycles", "curve_decades 0 asks for no curve. Leave one of them out."


class Sensitivity(Record):
    variable: str
    """A random input's path; or a history's, such as `load.range` of a process, as one group."""
    alpha: float
    """Above 0 where more is worse. A history's has no sign."""
    importance: float
    """alpha², which sums to 1."""
    design_value: float | None = None
    """At the most likely point of failure."""
    mean_at_failure: float | None = None
    """Over the parts that fail."""


class Derivative(Record):
    parameter: str
    """Such as `load.range.std`, or a fixed input's path."""
    value: float
    derivative: float
    """Of p_F, for one of the request's units."""
    elasticity: float
    """The relative change of p_F for a relative change of the value."""
    std_error: float | None = None
    """Of the derivative."""


class SobolIndex(Record):
    """Shares of the variance of log life."""

    variables: list[str]
    """Correlated inputs count as one."""
    first_order: float
    total: float
    std_error: float


class CurvePoint(Record):
    cycles: float
    p_f: float
    ci95: tuple[float, float] | None = None
    p_f_is_upper_bound: bool = False
    hazard_rate: float | None = None
    """Failures per cycle among the survivors, on average since the point before."""


class LifeQuantile(Record):
    probability: float
    cycles: float | None
    """Null where fewer parts than that ever fail."""
    ci95: tuple[float | None, float | None]
    remaining_cycles: float | None
    """From the last finding."""


class Summary(Record):
    """Of a distribution."""

    mean: float
    std: float
    quantiles: dict[str, float]
    """By probability, such as "0.95"."""


class CrackSize(Record):
    cycles: float
    failed: float
    """The share of the flawed parts that have failed by then, by plain sampling."""
    size: Summary | None
    """Among the others; null if there are none."""


class Posterior(Record):
    """Given the findings."""

    cycles: float
    """Of the last finding."""
    flaw_probability: float
    crack_size: Summary
    """Then, if there is a flaw."""
    inputs: dict[str, Summary]
    """Of the part that is now in service."""


class ReliabilityResult(RiskResult):
    kind: Literal["reliability"] = "reliability"
    method: str
    """The one that gave p_F."""
    method_reason: str | None = None
    """Why `auto` chose it."""
    failure_modes: dict[str, float] = Field(default_factory=dict)
    """p_F split by `critical_size`, `fracture`, `collapse` and `propagation`."""
    sensitivity: list[Sensitivity] = Field(default_factory=list)
    """The most important first."""
    derivatives: list[Derivative] = Field(default_factory=list)
    sobol: list[SobolIndex] = Field(default_factory=list)
    curve: list[CurvePoint] = Field(default_factory=list)
    life_quantiles: list[LifeQuantile] = Field(default_factory=list)
    crack_sizes: list[CrackSize] = Field(default_factory=list)
    posterior: Posterior | None = None


class ReliabilityRequest(RandomPart, Request[ReliabilityResult]):
    """How likely a part with random inputs is to fail, when, and which inputs matter."""

    result_type = ReliabilityResult
    kind: Literal["reliability"] = "reliability"
    cycles: Cycles | None = None
    """The service life, counted from new."""
    duration: Duration | None = None
    """The same in another unit."""
    method: Method = Auto()
    outputs: Outputs = Outputs()

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        if self.cycles is None and self.duration is None:
            yield "cycles", "Give the service life, as cycles or as a duration."
        elif self.cycles is not None and self.duration is not None:
            yield "duration", "Give cycles or a duration, not both."
        elif self.cycles is not None:
            yield from self.faults_within(self.cycles)
        yield from self._method_faults()

    def faults_within(self, cycles: float) -> Iterator[Fault]:
        """Of what must lie within the service life."""
        now = self.inspections[-1].at if self.inspections else 0.0
        if now >= cycles:
            yield f"inspections.{len(self.inspections) - 1}.at", f"Must lie before the end of service ({cycles:g})."
        if self.usage and self.usage[-1].until > cycles:
            yield f"usage.{len(self.usage) - 1}.until", f"Must not exceed the service life ({cycles:g})."
        for name in ("curve_cycles", "crack_size_at"):
            for index, point in enumerate(getattr(self.outputs, name) or []):
                if not now <= point <= cycles:
                    yield f"outputs.{name}.{index}", f"Must lie between {now:g} and the end of service ({cycles:g})."

    def _method_faults(self) -> Iterator[Fault]:
        method = self.method
        by_design_points = isinstance(method, ImportanceSampling) and method.proposal == "design_points"
        if self.inspections and (by_design_points or not method.takes_findings):
            yield "method.name", "This method cannot take in findings. Use 'auto'."
        if self.inspections and (self.outputs.sobol or self.outputs.derivatives == "all"):
            yield "outputs", "Sobol indices and the derivatives to fixed inputs are not defined given findings."
        if isinstance(method, LineSampling) and method.direction not in (None, *random_paths(self)):
            yield "method.direction", f"Name a random input: {', '.join(random_paths(self)) or 'there is none'}."
        if isinstance(method, SecondMoment | ThirdMoment):
            yield from self._moment_faults()

    def _moment_faults(self) -> Iterator[Fault]:
        sizes_only = "The moment methods compare the crack's size with a critical one."
        if self.failure.critical_size is None:
            yield "failure.critical_size", f"{sizes_only} Give it."
        if self.failure.fracture != "none" or self.failure.propagation or self.growth.needs_toughness():
            yield "method.name", f"{sizes_only} For other modes of failure use 'auto'."
        if isinstance(self.method, ThirdMoment) and self.correlations:
            yield "correlations", "The third-moment formulas assume independent inputs. Use another method."
        if self.outputs.derivatives == "all":
            yield "outputs.derivatives", "The moment methods give no derivatives. Use another method."
