"""The risk of a system whose zones share nothing."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from beachmark_engine.analyses.system.zones import FINAL, UNINSPECTED, ZoneRun
from beachmark_engine.arrays import Array
from beachmark_engine.context import Context
from beachmark_engine.planning.sums import LEAST_SAMPLES, Means

_MOST_MICROSECONDS = 6e7


@dataclass(frozen=True)
class SystemRisk:
    risks: Means
    shares: Array
    share_errors: Array
    alone: Means
    """The final risk of one zone of each kind."""
    converged: bool


def _over(numerator: Array, denominator: Array) -> Array:
    return np.asarray(numerator / np.maximum(denominator, 1e-300))


def _errors(zones: Sequence[ZoneRun]) -> tuple[Array, Array]:
    """The system's risks, and zones × risks of the standard error that each zone causes in them."""
    each = np.array([zone.any_of(zone.risks.values, zone.zone.count) for zone in zones])
    errors = np.array(
        [zone.slope(zone.risks.values, zone.zone.count) * zone.risks.values * zone.risks.covs for zone in zones]
    )
    logs = np.log1p(-np.minimum(each, 1 - 1e-16))
    return -np.expm1(logs.sum(axis=0)), errors * np.exp(logs.sum(axis=0) - logs)


def _shares(zones: Sequence[ZoneRun], risk: int) -> Array:
    expected = np.array([zone.number * zone.risks.values[risk] for zone in zones])
    return _over(expected, expected.sum())


def _neediest(zones: Sequence[ZoneRun], target_cov: float) -> tuple[ZoneRun | None, float]:
    """Where more samples help most, or None once the target is met; and how far sampling has come."""
    risks, errors = _errors(zones)
    for risk in (FINAL, UNINSPECTED):
        variances = _over(errors[:, risk], risks[risk] * target_cov) ** 2
        if variances.sum() > 1:
            gains = variances / [zone.assessment.sums.count for zone in zones]
            return zones[int(np.argmax(gains))], float(1 / variances.sum())
        for zone, share in zip(zones, _shares(zones, risk), strict=True):
            own = zone.risks[risk]
            if (share >= 0.05 and own.shortfall(2 * target_cov) > 1) or (share >= 1e-3 and own.samples < LEAST_SAMPLES):
                return zone, 0.9
    return None, 1.0


def evaluations(zones: Sequence[ZoneRun]) -> int:
    return sum(zone.assessment.sampler.problem.evaluations for zone in zones)


def independent(zones: Sequence[ZoneRun], target_cov: float, budget: int | None, context: Context) -> SystemRisk:
    spent = 0.0
    while True:
        zone, progress = _neediest(zones, target_cov)
        context.progress(progress)
        left = budget - evaluations(zones) if budget else _MOST_MICROSECONDS - spent
        if zone is None or left <= 0 or context.out_of_time():
            break
        before = zone.assessment.sums.count
        zone.sample(int(min(max(before // 2, 2000), max(left, 200))))
        spent += (zone.assessment.sums.count - before) * zone.assessment.cost
    risks, errors = _errors(zones)
    shares, covs = _shares(zones, FINAL), np.array([zone.risks.covs[FINAL] for zone in zones])
    others = np.maximum(((shares * covs) ** 2).sum() - (shares * covs) ** 2, 0.0)
    finals = [zone.risks.values[FINAL] for zone in zones]
    alone = np.array([zone.any_of(final, 1) for zone, final in zip(zones, finals, strict=True)])
    slopes = np.array([zone.slope(final, 1) for zone, final in zip(zones, finals, strict=True)])
    return SystemRisk(
        Means(risks, np.sqrt((_over(errors, risks) ** 2).sum(axis=0)), np.zeros(len(risks))),
        shares,
        shares * np.sqrt(((1 - shares) * covs) ** 2 + others),
        Means(alone, covs * _over(slopes * finals, alone), np.zeros(len(zones))),
        converged=zone is None,
    )
