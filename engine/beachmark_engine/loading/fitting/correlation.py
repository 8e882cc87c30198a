"""The correlation length of a sequence of ranges, for a process whose normal scores correlate as exp(−lag/length)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft, special

from beachmark_engine.arrays import Array


@dataclass(frozen=True)
class Correlation:
    length: float
    ci95: tuple[float, float]
    by_lag: Array
    early_length: float
    """What the first lags alone suggest. It differs from `length` where the decay is not exponential."""


def normal_scores(values: Array) -> Array:
    """By rank, so that they hold for any marginal. Equal values share a score."""
    _, inverse, ties = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray(special.ndtri((np.cumsum(ties) - ties / 2) / len(values))[inverse])


def fit_correlation(ranges: Array) -> Correlation:
    """The early decay is the more precise estimate, but the scatter of summed damage follows the sum over all lags.

    So the sum decides where the two disagree beyond chance, as when noise or small cycles hide a slow change.
    """
    count = len(ranges)
    by_lag = _autocorrelation(normal_scores(ranges))
    lag = max(int(np.argmax(by_lag < 0.5)), 1)
    early = _length(by_lag[lag] ** (1 / lag)) if by_lag[lag] > 0 else 0.0
    early = early if by_lag[1] > 2 / math.sqrt(count) else 0.0
    total, window = _summed(by_lag)
    error = math.sqrt(2 * (2 * window + 1) / count)
    expected = _sum_for(early)
    if abs(math.log(total / expected)) > 3 * error and total > 1:
        low, high = (_length_for(total * math.exp(side * 1.96 * error)) for side in (-1, 1))
        return Correlation(_length_for(total), (low, high), by_lag, early)
    return Correlation(early, _early_interval(early, lag, count), by_lag, early)


def _autocorrelation(scores: Array) -> Array:
    size = fft.next_fast_len(3 * len(scores) // 2 + 2, real=True)
    covariance = fft.irfft(np.abs(fft.rfft(scores - scores.mean(), size)) ** 2, size)[: len(scores) // 2 + 1]
    return np.asarray(covariance / covariance[0]) if covariance[0] > 0 else np.eye(1, len(covariance))[0]


def _summed(by_lag: Array) -> tuple[float, int]:
    """1 + 2·Σρ by Geyer's initial monotone sequence, and the lags that it took."""
    pairs = by_lag[: len(by_lag) // 2 * 2].reshape(-1, 2).sum(axis=1)
    positive = int(np.argmin(np.append(pairs, 0) > 0))
    return max(2 * float(np.minimum.accumulate(pairs[:positive]).sum()) - 1, 1.0), 2 * positive


def _length(step_correlation: float) -> float:
    return -1 / math.log(min(step_correlation, 1 - 1e-15)) if step_correlation > 0 else 0.0


def _sum_for(length: float) -> float:
    return 1 / math.tanh(0.5 / length) if length else 1.0


def _length_for(total: float) -> float:
    return _length((total - 1) / (total + 1))


def _early_interval(length: float, lag: int, count: int) -> tuple[float, float]:
    """From Bartlett's variance of one autocorrelation of a first-order autoregression."""
    if not length:
        return 0.0, _length(min(4 / math.sqrt(count), 0.99))
    step, at_lag = math.exp(-2 / length), math.exp(-lag / length)
    variance = ((1 + step) * (1 - at_lag**2) / (1 - step) - 2 * lag * at_lag**2) / count
    spread = math.exp(min(1.96 * math.sqrt(max(variance, 0)) / at_lag * length / lag, 20))
    return length / spread, length * spread
