"""Fitted curves with their bands, and their average over laws."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from beachmark.schemas.fitted_growth import RateCurve, ThresholdCurve
from beachmark_engine.arrays import Array, Integers
from beachmark_engine.calibration.growth.data import Points
from beachmark_engine.calibration.growth.fitting import Fitted
from beachmark_engine.calibration.growth.problem import derivatives
from beachmark_engine.calibration.growth.random_laws import log_residual_std

_MOST_CURVES, _POINTS = 8, 40


@dataclass(frozen=True)
class Prediction:
    """Of ln(rate) at each measured point."""

    mean: Array
    median_variance: Array
    scatter_variance: Array


def predict(fitted: Fitted) -> Prediction:
    problem, mixed = fitted.problem, fitted.solution.mixed
    slopes = derivatives(problem.log_misses, fitted.centre, np.eye(len(fitted.centre)))
    mean = problem.law.log_rates(fitted.centre[None], problem.cycles[0])[0]
    scatter = np.full(len(mean), log_residual_std(fitted) ** 2 if len(mean) else 0.0)
    if mixed:
        layout, shape = mixed.whitener.layout, mixed.whitener.shape
        scatter = fitted.sigma**2 * (shape.field(layout.log_ranges) ** 2 + shape.noise(layout.log_ranges) ** 2)
        scatter += np.einsum("ip,ij,jp->p", layout.effects, fitted.between, layout.effects) + fitted.lack_of_fit**2
    return Prediction(mean, np.abs(np.sum(slopes * (fitted.covariance @ slopes), axis=0)), scatter)


def average(predictions: Sequence[Prediction], weights: Array) -> Prediction:
    """The mean and the variances of the mixture."""
    mean = weights @ [each.mean for each in predictions]
    variance = weights @ [each.median_variance + (each.mean - mean) ** 2 for each in predictions]
    return Prediction(mean, variance, weights @ [each.scatter_variance for each in predictions])


def _spread_out(rates: Points, own: Integers) -> Integers:
    order = own[np.argsort(rates.delta_k[own])]
    ranges = rates.delta_k[order]
    return np.asarray(
        order[np.unique(np.searchsorted(ranges, np.geomspace(ranges[0], ranges[-1], _POINTS)).clip(0, len(own) - 1))]
    )


def rate_curves(prediction: Prediction, rates: Points, confidence: float) -> list[RateCurve]:
    """For the commonest R, through measured points, since a law may read more of a point than its ΔK and R."""
    ratios, counts = np.unique(rates.ratio.round(2), return_counts=True)
    score, curves = special.ndtri((1 + confidence) / 2), []
    for ratio in np.sort(ratios[np.argsort(-counts, kind="stable")[:_MOST_CURVES]]):
        shown = _spread_out(rates, np.flatnonzero(rates.ratio.round(2) == ratio))
        mean, known = prediction.mean[shown], prediction.median_variance[shown]
        margins = np.minimum(score * np.sqrt([known, known + prediction.scatter_variance[shown]]), 50.0)
        median_band, scatter_band = (np.exp([mean - margin, mean + margin]).tolist() for margin in margins)
        curves.append(
            RateCurve(
                ratio=ratio,
                delta_k=rates.delta_k[shown].tolist(),
                rate=np.exp(mean).tolist(),
                median_band=median_band,
                scatter_band=scatter_band,
            )
        )
    return curves


def threshold_curve(fitted: Fitted) -> ThresholdCurve | None:
    tests, law = fitted.problem.thresholds, fitted.problem.law
    if not len(tests):
        return None
    ratios = np.unique(np.linspace(tests.ratio.min(), tests.ratio.max(), _POINTS))
    nearest = tests.take(np.abs(ratios[:, None] - tests.ratio).argmin(axis=1))
    cycles = nearest.as_cycles(law.units)
    logs = law.log_thresholds(fitted.centre[None], cycles._replace(k_max=cycles.delta_k / (1 - ratios)))[0]
    return ThresholdCurve(ratio=ratios.tolist(), threshold=np.exp(logs).tolist(), sigma=fitted.threshold_sigma)
