"""What an estimator returns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from scipy import special

from beachmark_engine.arrays import Array
from beachmark_engine.probability.cloud import Cloud, Tally

LEAST_PROBABILITY = 1e-30
"""No search for failures goes deeper."""


@dataclass(frozen=True)
class DesignPoint:
    """The most likely point of a region of failure."""

    direction: Array
    """A unit vector towards failure."""
    beta: float
    converged: bool

    @property
    def scores(self) -> Array:
        return self.beta * self.direction


@dataclass(frozen=True)
class Estimate:
    method: str
    probability: float
    converged: bool
    cov: float | None = None
    """Null for an approximation, and for a bound."""
    is_upper_bound: bool = False
    """No failure was found, and the probability is its upper bound at 95% confidence."""
    trials: float = 0.0
    """The effective number of plain samples, where the interval cannot follow from `cov`."""
    failures: Cloud | None = None
    design_points: Sequence[DesignPoint] = ()
    """The nearest first."""
    reason: str = ""
    """Why this method, where one was chosen."""
    doubts: Sequence[tuple[str, str]] = ()
    """Warnings, as code and message."""

    @classmethod
    def from_tally(cls, method: str, tally: Tally, target_cov: float) -> "Estimate":
        probability, cov = min(tally.probability, 1.0), min(tally.cov, 1e3)
        return cls(method, probability, reached(tally, target_cov), cov, failures=tally.failures)

    @classmethod
    def bound(cls, method: str, probability: float) -> "Estimate":
        return cls(method, min(probability, 1.0), converged=False, is_upper_bound=True)

    def doubted(self, code: str, message: str) -> "Estimate":
        return replace(self, converged=False, doubts=[*self.doubts, (code, message)])

    @property
    def interval(self) -> tuple[float, float] | None:
        if self.is_upper_bound:
            return 0.0, self.probability
        if self.probability == 1 and self.trials:
            return 0.025 ** (1 / self.trials), 1.0
        return None if self.cov is None else interval(self.probability, self.cov)


def reached(tally: Tally, target_cov: float) -> bool:
    return tally.cov <= target_cov and tally.failing_groups >= 25


def still_needed(tally: Tally, target_cov: float) -> float:
    """How many more groups the target should take."""
    if not tally.probability:
        return 3.0 * tally.groups
    factor = max(min(tally.cov / target_cov, 1e6) ** 2, 25 / tally.failing_groups)
    return tally.groups * max(1.08 * factor - 1, 0.1)


def interval(probability: float, cov: float) -> tuple[float, float]:
    """At 95%: Clopper and Pearson's, for the number of plain samples that would give this cov."""
    if cov < 1e-3 or probability >= 1:
        return probability * max(1 - 1.96 * cov, 0.0), min(probability * (1 + 1.96 * cov), 1.0)
    failures = (1 - probability) / cov**2
    if probability < 1e-5:
        low, high = special.gammaincinv([failures, failures + 1], [0.025, 0.975]) * (probability / failures)
    else:
        others = failures * (1 - probability) / probability
        low, high = special.betaincinv([failures, failures + 1], [others + 1, others], [0.025, 0.975])
    return float(low), min(float(high), 1.0)
