"""Kind `distribution_fit`: distributions from a sample, and detection curves from hits and misses."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field, Strict

from beachmark.schemas.base import Fault, Number, Record, Seed, Spec, Whole
from beachmark.schemas.distributions import Distribution, Tabulated
from beachmark.schemas.estimates import Confidence, Estimate
from beachmark.schemas.pod import Pod, TablePod
from beachmark.schemas.request import Request, Result
from beachmark.schemas.tables import Table

FamilyName = Literal["normal", "lognormal", "weibull", "gumbel", "gamma", "exponential", "shifted_weibull", "uniform"]
PodFamilyName = Literal["lognormal", "log_logistic", "exponential"]


class Truncation(Spec):
    """Values beyond these could not enter the sample, and nobody knows how many there were."""

    lower: Number | None = None
    upper: Number | None = None

    def faults(self) -> Iterator[Fault]:
        if self.lower is None and self.upper is None:
            yield "", "Give lower, upper or both."
        elif self.lower is not None and self.upper is not None and self.lower >= self.upper:
            yield "upper", f"Must be above lower ({self.lower:g})."


class Significance(Record):
    statistic: float
    p_value: float


class FittedQuantile(Estimate):
    probability: float
    predictive: float | None
    """The same quantile of the predictive distribution."""


class ProbabilityPoint(Record):
    value: float
    probability: float
    """The share of the sample below the value, allowing for censoring."""
    fitted_value: float
    """The fit's quantile at that probability, with truncation and screening."""
    fitted_probability: float


class FamilyFit(Record):
    family: str
    distribution: Distribution
    """Of the population, before truncation and screening, by maximum likelihood."""
    predictive: Tabulated | None
    """The same with the uncertainty of its parameters folded in. Null where the data do not bound them."""
    parameters: dict[str, Estimate]
    quantiles: list[FittedQuantile]
    log_likelihood: float
    aic: float
    weight: float
    """Akaike's: the weights of all fits add to 1."""
    anderson_darling: Significance
    kolmogorov_smirnov: Significance
    plot: list[ProbabilityPoint]


class BatchFit(Record):
    batch: str
    count: int
    distribution: Distribution
    parameters: dict[str, Estimate]


class BatchDifference(Record):
    between: tuple[str, str]
    difference: Estimate
    """The first mean less the second. The intervals of all pairs hold together."""
    p_value: float


class Pooling(Record):
    may_pool: bool
    """No test finds a difference at the level 1 − `confidence`."""
    family: str
    likelihood_ratio: Significance
    """Of one distribution of that family against one for each batch."""
    scale: Literal["linear", "log"]
    """Whether the next three compare the values or, for a lognormal sample, their natural logarithms."""
    bartlett: Significance | None
    """Of equal variances. This and the next two are null for a censored, truncated or screened sample."""
    anova: Significance | None
    """Of equal means."""
    tukey: list[BatchDifference] | None
    batches: list[BatchFit]


class PodFit(Record):
    family: str
    pod: Pod
    lower_bound: TablePod | None
    """The curve's one-sided lower bound at the request's `confidence`."""
    a50: float
    a90: float
    """The size that is found nine times in ten."""
    a90_95: float | None
    """Its one-sided upper bound at 95% confidence. Null where the data do not bound it."""
    log_likelihood: float
    aic: float
    sizes: list[float]
    probabilities: list[float]
    """The curve at `sizes`."""


class HitRate(Record):
    size: float
    """The median of a class of sizes."""
    trials: int
    hits: int


class DistributionFitResult(Result):
    kind: Literal["distribution_fit"] = "distribution_fit"
    count: int
    """Of values, or of trials."""
    censored: int = 0
    distribution: Distribution | None = None
    """That of the first fit."""
    predictive: Tabulated | None = None
    """That of the first fit."""
    fits: list[FamilyFit] = Field(default_factory=list)
    """From the lowest AIC up."""
    not_fitted: dict[str, str] = Field(default_factory=dict)
    """For each family that was left out, the reason."""
    pooling: Pooling | None = None
    pod: Pod | None = None
    """That of the first POD fit."""
    pod_fits: list[PodFit] = Field(default_factory=list)
    """From the lowest AIC up."""
    hit_rates: list[HitRate] = Field(default_factory=list)


class DistributionFitRequest(Request[DistributionFitResult]):
    """Fits distributions to a sample, or detection curves to hits and misses. Results are in the data's unit."""

    result_type = DistributionFitResult
    kind: Literal["distribution_fit"] = "distribution_fit"
    sample: Table | None = None
    """A column `value`. Optionally `censored` (`right` or `left`), `upper` (of an interval), `count` and `batch`."""
    families: list[FamilyName] | None = Field(default=None, min_length=1, max_length=8)
    """By default all but `shifted_weibull` and `uniform`."""
    truncation: Truncation | None = None
    screening: Pod | None = None
    """The sample holds the flaws that a test with this POD missed."""
    quantiles: list[Annotated[Number, Field(ge=1e-6, le=1 - 1e-6)]] = Field(
        default=[0.001, 0.01, 0.05, 0.1, 0.5, 0.9, 0.95, 0.99, 0.999], max_length=50
    )
    """The probabilities at which to report quantiles."""
    resamples: Annotated[int, Strict(), Field(ge=19, le=9999), Whole] | None = None
    """Simulated samples behind each p-value. By default 999, falling to 99 for large samples."""
    detections: Table | None = None
    """In place of `sample`: columns `size` and `hits` (1 or 0), and `trials` where a row holds several."""
    pod_families: list[PodFamilyName] | None = Field(default=None, min_length=1, max_length=3)
    """By default `lognormal` and `log_logistic`."""
    confidence: Confidence = 0.95
    seed: Seed | None = None

    def faults(self) -> Iterator[Fault]:
        if len(self.given("sample", "detections")) != 1:
            yield "sample", "Give either `sample`, for a distribution, or `detections`, for a POD curve."
            return
        for_sample = ("families", "truncation", "screening", "quantiles", "resamples")
        needs, names = ("sample", for_sample) if self.sample is None else ("detections", ("pod_families",))
        for name in names:
            if getattr(self, name) != type(self).model_fields[name].default:
                yield name, f"This applies to `{needs}` only. Leave it out."
