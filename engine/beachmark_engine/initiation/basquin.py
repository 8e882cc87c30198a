"""The plain baseline: ln N is normal about a straight line over ln GP, with run-outs censored."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from beachmark_engine.arrays import Array
from beachmark_engine.initiation.specimens import Specimens


@dataclass(frozen=True)
class Basquin:
    intercept: float
    exponent: float
    log_std: float
    log_likelihood: float
    converged: bool

    def log_life(self, log_parameter: Array, probability: ArrayLike) -> Array:
        score = special.ndtri(np.asarray(probability, dtype=float))
        return np.asarray(self.intercept - self.exponent * log_parameter + self.log_std * score)


def fit_basquin(tests: Specimens) -> Basquin:
    """By maximum likelihood, from the least-squares line of the failures."""
    failed, centre = tests.failed, float(tests.log_peaks[tests.failed].mean())
    width = float(tests.log_peaks[failed].std())
    heights = (tests.log_peaks - centre) / width
    slope, middle = np.polyfit(heights[failed], tests.log_cycles[failed], 1)
    residuals = tests.log_cycles - middle - slope * heights
    spread = max(float(residuals[failed].std()), 1e-9)

    def misfit(point: Array) -> float:
        scores = (residuals / spread - point[0] - point[1] * heights) / math.exp(point[2])
        densities = -0.5 * scores[failed] ** 2 - point[2] - math.log(spread * math.sqrt(2 * math.pi))
        return -float(densities.sum() + special.log_ndtr(-scores[~failed]).sum()) / len(failed)

    found = optimize.minimize(misfit, np.zeros(3), method="BFGS", jac="3-point", options={"gtol": 1e-6})
    exponent = -float(slope + spread * found.x[1]) / width
    intercept = float(middle + spread * found.x[0]) + exponent * centre
    log_std = spread * math.exp(found.x[2])
    return Basquin(intercept, exponent, log_std, -float(found.fun) * len(failed), bool(found.success))
