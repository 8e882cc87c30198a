"""An asset's probability of failure over its horizon, with its errors, and the next inspection that follows."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from beachmark_engine.analyses.fleet.assets import Asset
from beachmark_engine.arrays import Array, Integers

STEPS = np.linspace(0, 1, 65) ** 2
"""The shares of the horizon at which the curve is held."""
_USABLE_COV = 0.4


def step_ends(asset: Asset, lives: Array) -> Integers:
    """How many of these rising lives have ended by each step."""
    cycles = asset.age + STEPS * (asset.end - asset.age)
    cycles[-1] = asset.end
    return np.asarray(np.searchsorted(lives, cycles, "right"))


def running_sums(values: Array, ends: Integers) -> Array:
    return np.concatenate([[0.0], np.cumsum(values[: ends[-1]])])[ends]


@dataclass(frozen=True)
class Due:
    """In shares of the horizon. A bound that lies beyond it is infinite."""

    share: float
    earliest: float
    latest: float
    resolved: bool


@dataclass(frozen=True)
class Outlook:
    method: str
    curve: Array
    variance: Array
    """Of the curve, from this asset's own samples."""
    errors: dict[int, Array] = field(default_factory=dict)
    """p_F's error, split over groups of samples, for each set of samples that other assets use too."""
    shifts: Array | None = None
    """What each of `Evidence.doubts` does to p_F."""
    is_upper_bound: bool = False
    doubts: dict[str, str] = field(default_factory=dict)
    """By code."""

    @property
    def probability(self) -> float:
        return min(float(self.curve[-1]), 1.0)

    @property
    def own_cov(self) -> float:
        return math.sqrt(self.variance[-1]) / self.probability if self.probability else 0.0

    @property
    def shared_cov(self) -> float:
        return 0.0 if self.shifts is None or not self.probability else math.hypot(*self.shifts) / self.probability

    def own_target(self, target_cov: float) -> float:
        return math.sqrt(max(target_cov**2 - self.shared_cov**2, 0.25 * target_cov**2))

    def settled(self, limit: float | None, target_cov: float) -> bool:
        """More of its own samples are not needed."""
        due = self.due(limit, target_cov)
        return self.own_cov <= self.own_target(target_cov) and (due is None or due.resolved)

    def pooled(self, other: "Outlook") -> "Outlook":
        """With an independent estimate. Relative variances weigh them, as absolute ones would favour the lower."""
        mine = other.own_cov**2 / (self.own_cov**2 + other.own_cov**2)
        errors = {
            source: weight * split
            for weight, outlook in ((mine, self), (1 - mine, other))
            for source, split in outlook.errors.items()
        }
        both = self.shifts is not None and other.shifts is not None
        return replace(
            other,
            curve=mine * self.curve + (1 - mine) * other.curve,
            variance=mine**2 * self.variance + (1 - mine) ** 2 * other.variance,
            errors=errors,
            shifts=mine * np.asarray(self.shifts) + (1 - mine) * np.asarray(other.shifts) if both else None,
        )

    def due(self, limit: float | None, target_cov: float) -> Due | None:
        """Resolved if the curve is sure where it meets the limit, or the interval is short beside the horizon."""
        if limit is None or self.is_upper_bound or self.probability < limit:
            return None
        with np.errstate(divide="ignore", invalid="ignore"):
            own = np.where(self.curve > 0, np.sqrt(self.variance) / self.curve, np.inf)
        sure, spread = own < _USABLE_COV, np.exp(1.96 * np.minimum(np.hypot(own, self.shared_cov), 5))
        share = _crossing(self.curve, limit)
        # A stretch of the curve that rests on a few samples says nothing, but it lies below what follows it.
        highest = np.minimum.accumulate(np.where(sure, self.curve * spread, np.inf)[::-1])[::-1]
        lowest = np.maximum.accumulate(np.where(sure, self.curve / spread, 0.0))
        earliest, latest = min(_crossing(highest, limit), share), max(_crossing(lowest, limit), share)
        after = int(np.searchsorted(self.curve, limit))
        if not sure[max(after - 1, 0)]:
            latest = max(latest, float(STEPS[after]))
        is_sharp = own[max(after - 1, 0)] <= 1.5 * target_cov
        return Due(share, earliest, latest, bool(is_sharp or min(latest, 1.0) - earliest <= target_cov))


def _crossing(curve: Array, limit: float) -> float:
    after = int(np.searchsorted(curve, limit))
    if after in (0, len(curve)):
        return math.inf if after else 0.0
    below, above = curve[after - 1 : after + 1].tolist()
    return float(STEPS[after - 1] + (limit - below) / (above - below) * (STEPS[after] - STEPS[after - 1]))
