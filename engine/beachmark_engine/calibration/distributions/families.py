"""Our families as SciPy's distributions, over unbounded parameters that are about 0 for a given sample.

A flat prior on these is, for a family with a location and a scale, the one under which credible intervals are
confidence intervals too.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import special, stats

from beachmark.schemas import distributions as schema
from beachmark_engine.arrays import Array

Parameters = dict[str, Array]
"""By their names in a request."""


class Anchors(NamedTuple):
    """Of each of several samples, as columns."""

    centre: Array
    spread: Array
    """With `centre`, of the logarithms for a family of positive values."""
    least: Array
    greatest: Array
    """Each sample has a value at or below `least`, and one at or above `greatest`."""


@dataclass(frozen=True)
class Family:
    name: str
    spec: type[schema.DistributionSpec]
    size: int
    positive: bool
    parameters: Callable[[Array, Anchors], Parameters]
    """From parameters × problems × 1."""
    scipy: Any
    arguments: Callable[..., tuple[Array | float, ...]]
    log_prior: Callable[[Array], Array | float] = lambda _: 0.0

    def distribution(self, parameters: Parameters) -> Any:
        return self.spec.model_validate({name: value.item() for name, value in parameters.items()})


def _located(location: str, scale: str) -> Callable[[Array, Anchors], Parameters]:
    return lambda free, at: {location: at.centre + at.spread * free[0], scale: at.spread * np.exp(free[1])}


def _weibull(free: Array, at: Anchors) -> Parameters:
    return {"shape": np.exp(-free[1]) / at.spread, "scale": np.exp(at.centre + at.spread * (free[0] + 0.5))}


def _gamma(free: Array, at: Anchors) -> Parameters:
    shape = np.exp(-2 * free[1]) / at.spread**2
    return {"shape": shape, "scale": np.exp(at.centre + at.spread * free[0]) / shape}


def _shifted_weibull(free: Array, at: Anchors) -> Parameters:
    """`loc` stays between 0 and the least value, and `shape` above 1, below which the likelihood has no bound."""
    loc, middle = at.least * special.expit(free[2]), np.exp(at.centre + at.spread * (free[0] + 0.5))
    scale = np.where(middle > loc, middle - loc, np.nan)
    return {"shape": 1 + np.exp(-free[1]) * scale / (middle * at.spread), "scale": scale, "loc": loc}


def _shifted_weibull_prior(free: Array) -> Array:
    """Uniform in `loc`, and falling off where `shape` nears 1."""
    return np.asarray(special.log_expit(free[2]) + special.log_expit(-free[2]) + special.log_expit(2 - free[1]))


def _uniform(free: Array, at: Anchors) -> Parameters:
    span = at.greatest - at.least
    return {"lower": at.least - span * np.exp(free[0]), "upper": at.greatest + span * np.exp(free[1])}


def _weibull_arguments(shape: Array, scale: Array, loc: Array | float = 0.0) -> tuple[Array | float, ...]:
    return shape, loc, scale


_ALL = [
    Family("normal", schema.Normal, 2, False, _located("mean", "std"), stats.norm, lambda mean, std: (mean, std)),
    Family(
        *("lognormal", schema.Lognormal, 2, True, _located("mu", "sigma"), stats.lognorm),
        lambda mu, sigma: (sigma, 0.0, np.exp(mu)),
    ),
    Family("weibull", schema.Weibull, 2, True, _weibull, stats.weibull_min, _weibull_arguments),
    Family(
        "gumbel", schema.Gumbel, 2, False, _located("loc", "scale"), stats.gumbel_r, lambda loc, scale: (loc, scale)
    ),
    Family("gamma", schema.Gamma, 2, True, _gamma, stats.gamma, _weibull_arguments),
    Family(
        *("exponential", schema.Exponential, 1, True),
        lambda free, at: {"scale": np.exp(at.centre + free[0])},
        stats.expon,
        lambda scale: (0.0, scale),
    ),
    Family(
        *("shifted_weibull", schema.Weibull, 3, True, _shifted_weibull, stats.weibull_min),
        *(_weibull_arguments, _shifted_weibull_prior),
    ),
    Family(
        *("uniform", schema.Uniform, 2, False, _uniform, stats.uniform),
        lambda lower, upper: (lower, upper - lower),
        lambda free: free[0] + free[1] - 2 * np.log1p(np.exp(free[0]) + np.exp(free[1])),
    ),
]
FAMILIES = {family.name: family for family in _ALL}
USUAL = ("normal", "lognormal", "weibull", "gumbel", "gamma", "exponential")
