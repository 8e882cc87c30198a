"""The parts of a `growth_fit` result."""

from typing import Literal

from beachmark.schemas.base import Record
from beachmark.schemas.correlations import Correlation
from beachmark.schemas.distributions import Lognormal
from beachmark.schemas.estimates import Estimate
from beachmark.schemas.growth import Growth
from beachmark.schemas.growth.scatter import Scatter


class RandomLaw(Record):
    """Both go into a `reliability` request as they are."""

    growth: Growth
    correlations: list[Correlation]


class FittedParameter(Estimate):
    """Of the median law. The interval is the uncertainty of that median, not the scatter between specimens."""

    scale: Literal["linear", "log"]
    """Whether the standard deviations are those of the parameter or of its natural logarithm."""
    std_error: float | None
    """Null where the parameter was held at `value`."""
    between_specimens: float | None
    """The standard deviation from specimen to specimen, net of what scatter within each explains."""
    identified: bool
    """Whether the data tell anything about it."""


class SamplerReport(Record):
    converged: bool
    walkers: int
    steps: int
    """After the warm-up."""
    r_hat: dict[str, float]
    """Split and rank-normalised, for each quantity sampled. Above 1.05 the walkers disagree."""
    effective_sample_size: dict[str, float]


class WithinSpecimens(Record):
    scatter: Scatter | None
    """The part that persists from point to point. Null where the data show none, or it was not sought."""
    noise: float
    """The standard deviation of ln(rate) that is new at each point. It averages out, and is not predicted."""
    lack_of_fit: float
    """The root mean square of the departure of ln(rate) from the law that all specimens share; 0 if none shows."""


class SpecimenFits(Record):
    """The law fitted to each specimen alone, by least squares."""

    specimens: list[str]
    parameters: dict[str, list[float]]
    mean: dict[str, float]
    """This and the next two are on each parameter's `scale`, and include the error of each fit."""
    std: dict[str, float]
    correlation: float | None
    """Of ln(coefficient) and the exponent."""


class RateCurve(Record):
    ratio: float
    delta_k: list[float]
    rate: list[float]
    """The median."""
    median_band: tuple[list[float], list[float]]
    """Lower and upper: where the median lies, at the request's `confidence`."""
    scatter_band: tuple[list[float], list[float]]
    """Where a measured rate of a new specimen lies."""


class ThresholdCurve(Record):
    ratio: list[float]
    threshold: list[float]
    sigma: float
    """The standard deviation of ln(threshold) about the curve."""


class ModelError(Record):
    """True rate over predicted rate is lognormal (Al Tamimi 6.5)."""

    factor: Lognormal
    """Replaces `growth.factor`. It holds a fitted law's own factor, and the uncertainty of the next two."""
    bias: Estimate
    """The mean of ln(true rate/predicted rate)."""
    sigma: Estimate
    """The standard deviation of that, net of the measurement error."""
    predicted: list[float]
    measured: list[float]


class SizingError(Record):
    """Two readings of a size a differ by slope·a + intercept on average (Al Tamimi 6.3)."""

    slope: Estimate
    intercept: Estimate
    std_slope: float
    std_intercept: float
    """One reading has the standard deviation std_slope·a + std_intercept."""
    relative_std: float
    """The root mean square of that over the size."""
    sizes: list[float]
    differences: list[float]


class LawFit(RandomLaw):
    """`growth` is that of a new part: scatter between specimens, scatter within one, and uncertainty of the median."""

    law: str
    median_growth: Growth
    """With fixed numbers, for a `life` request."""
    between_specimens: RandomLaw | None
    """That scatter alone. Null where the data cannot tell it from the rest."""
    within_specimens: WithinSpecimens | None
    median_uncertainty: RandomLaw
    """That uncertainty alone, which more tests would reduce."""
    parameters: dict[str, FittedParameter]
    life_factor: float
    """On the rate, and already in `growth`: with it the law takes as many cycles as the tests did."""
    residual_std: float | None
    """Of all points about the median law: of ln(rate), or of the rate for an additive error."""
    bic: float
    weight: float
    """The law's probability among those fitted to this group, from the BIC."""
    specimen_fits: SpecimenFits | None
    sampler: SamplerReport | None
    model_error: ModelError | None
    curves: list[RateCurve]
    threshold_curve: ThresholdCurve | None


class RatePoints(Record):
    """At most 2,000; the file `rates.csv` has all."""

    specimen: list[str]
    delta_k: list[float]
    ratio: list[float]
    rate: list[float]


class ThresholdPoints(Record):
    ratio: list[float]
    threshold: list[float]


class GroupFit(Record):
    group: str | None
    count: int
    """Of rates."""
    specimens: int
    fits: list[LawFit]
    """From the lowest BIC up."""
    average: list[RateCurve]
    """Over the laws by their weights. Its bands include the disagreement between them."""
    points: RatePoints
    thresholds: ThresholdPoints
