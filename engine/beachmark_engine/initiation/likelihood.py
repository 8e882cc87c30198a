"""The field by maximum likelihood, with run-outs censored.

With β < 1 the density is infinite at λ, so the likelihood grows without bound as λ nears the least V. β is therefore
kept at 1 or above, where the density is bounded.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import optimize

from beachmark_engine.arrays import Array
from beachmark_engine.initiation.field import Field
from beachmark_engine.initiation.iteration import GREATEST_SHAPE, LEAST_SHAPE
from beachmark_engine.initiation.specimens import Fit, Specimens

_LEAST_SHARE = 1e-5
"""Of the least V, by which λ stays below it."""
_AGES = (1e-4, 1e3)
"""Of (least ln N − B)/(mean ln GP − C)."""


def log_likelihood(field: Field, tests: Specimens) -> float:
    """Of ln N."""
    total, log_rates = _hazard_and_rates(field, tests)
    return log_rates - total


def fit_by_likelihood(tests: Specimens, start: Field, *, restarts: bool = True) -> Fit:
    """δ has a closed form, so the search is over four numbers whose bounds keep every failure possible."""
    failures = tests.where(tests.failed)
    least_peak, shortest, count = failures.log_peaks.min(), failures.log_cycles.min(), len(failures.failed)
    mean_height = failures.log_peaks.mean() - least_peak

    def unscaled(point: Array) -> Field:
        gap, age, share, shape = np.exp(point).tolist()
        field = Field(float(shortest - age * (gap + mean_height)), float(least_peak - gap), 0.0, 1.0, shape)
        normalised = failures.normalised(field)
        location = float(normalised.min()) * (1 - share)
        return replace(field, location=location, scale=float(normalised.max()) - location)

    def misfit(point: Array) -> float:
        total, log_rates = _hazard_and_rates(unscaled(point), tests)
        return math.log(total / count) + 1 - log_rates / count

    bounds = np.log([tests.gap_bounds(), _AGES, (_LEAST_SHARE, 1.0), (LEAST_SHAPE, GREATEST_SHAPE)])
    gap = max(least_peak - start.log_endurance_limit, 1e-9)
    age = (shortest - start.log_threshold_cycles) / (gap + mean_height)
    share = 1 - start.location / max(failures.normalised(start).min(), 1e-12)
    starts = [(share, start.shape), *([(0.02, 1.5), (0.2, 3.0), (0.9, 8.0)] if restarts else [])]
    points = (np.clip(np.log(np.maximum([gap, age, *rest], 1e-9)), *bounds.T) for rest in starts)
    limits = optimize.Bounds(bounds[:, 0], bounds[:, 1])
    searches = [optimize.minimize(misfit, point, method="SLSQP", bounds=limits, tol=1e-11) for point in points]
    best = min(searches, key=lambda search: search.fun - 1e-8 * search.success)
    field = unscaled(best.x)
    scale = field.scale * (tests.hazards(field).sum() / count) ** (1 / field.shape)
    return Fit(replace(field, scale=float(scale)), bool(best.success), int(best.nit))


def _hazard_and_rates(field: Field, tests: Specimens) -> tuple[float, float]:
    """The sum of H over all tests, and of ln(dH/d ln N) over the failures."""
    excess = tests.element_excess(field)
    normalised = excess * field.age(tests.log_cycles)[:, None]
    hazards = tests.sizes * field.hazard(normalised)
    rates = field.shape * (hazards * excess / np.maximum(normalised - field.location, 1e-300)).sum(axis=1)
    return float(hazards.sum()), float(np.log(np.maximum(rates[tests.failed], 1e-300)).sum())
