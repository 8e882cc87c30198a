"""From a distribution as a request writes it to the `Marginal` that it means."""

import math

import numpy as np
from scipy import optimize, special

from beachmark.schemas import distributions as schema
from beachmark.schemas.distributions import DistributionSpec
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_engine.probability import marginals
from beachmark_engine.probability.marginals import Marginal
from beachmark_engine.probability.reshaping import NothingLeft, truncate


def marginal(spec: DistributionSpec, field: str = "", context: Context | None = None) -> Marginal:
    """In the request's own units. `field` names it in errors."""
    try:
        base = _empirical(spec, field, context or Context()) if isinstance(spec, schema.Empirical) else _family(spec)
    except (ValueError, OverflowError):
        raise InputError(field, "No distribution of this family has these parameters. Check the std.") from None
    if spec.lower is None and spec.upper is None:
        return base
    try:
        lower, upper = -math.inf if spec.lower is None else spec.lower, math.inf if spec.upper is None else spec.upper
        return truncate(base, lower, upper)
    except NothingLeft:
        raise InputError(field, "The distribution has no probability between lower and upper. Widen them.") from None


def lognormal_parameters(mean: float, std: float) -> tuple[float, float]:
    """mu and sigma."""
    variance = math.log1p((std / mean) ** 2)
    return math.log(mean) - variance / 2, math.sqrt(variance)


def weibull_shape(variation: float) -> float:
    """For a coefficient of variation."""

    def excess(log_shape: float) -> float:
        inverse = math.exp(-log_shape)
        return float(special.gammaln(1 + 2 * inverse) - 2 * special.gammaln(1 + inverse)) - math.log1p(variation**2)

    if variation < 1e-5:  # the difference of log-gammas has no digits left
        return math.pi / math.sqrt(6) / variation
    return math.exp(optimize.brentq(excess, -4.0, 13.0, xtol=1e-14))


def _family(spec: DistributionSpec) -> Marginal:
    match spec:
        case schema.Normal(mean=mean, std=std):
            return marginals.Normal(mean, std)
        case schema.Lognormal(mu=float(mu), sigma=float(sigma)):
            return marginals.Lognormal(mu, sigma)
        case schema.Lognormal(mean=float(mean), std=float(std)):
            return marginals.Lognormal(*lognormal_parameters(mean, std))
        case schema.Weibull(shape=float(shape), scale=float(scale), loc=loc):
            return marginals.Weibull(shape, scale, loc)
        case schema.Weibull(mean=float(mean), std=float(std), loc=loc):
            shape = weibull_shape(std / (mean - loc))
            return marginals.Weibull(shape, (mean - loc) / math.gamma(1 + 1 / shape), loc)
        case schema.Gamma(shape=float(shape), scale=float(scale), loc=loc):
            return marginals.Gamma(shape, scale, loc)
        case schema.Gamma(mean=float(mean), std=float(std), loc=loc):
            return marginals.Gamma(((mean - loc) / std) ** 2, std**2 / (mean - loc), loc)
        case schema.Exponential(scale=float(scale), loc=loc):
            return marginals.Weibull(1.0, scale, loc)
        case schema.Exponential(mean=float(mean), std=float(std)):
            return marginals.Weibull(1.0, std, mean - std)
        case schema.Exponential(mean=float(mean), loc=loc):
            return marginals.Weibull(1.0, mean - loc, loc)
        case schema.Gumbel(loc=float(loc), scale=float(scale)):
            return marginals.Gumbel(loc, scale)
        case schema.Gumbel(mean=float(mean), std=float(std)):
            scale = std * math.sqrt(6) / math.pi
            return marginals.Gumbel(mean - np.euler_gamma * scale, scale)
        case schema.Uniform(mean=float(mean), std=float(std)):
            return marginals.Piecewise(mean + math.sqrt(3) * std * np.array([-1.0, 1.0]), np.array([0.0, 1.0]))
        case schema.Uniform(lower=float(lower), upper=float(upper)):
            return marginals.Piecewise(np.array([lower, upper]), np.array([0.0, 1.0]))
        case schema.Tabulated(values=values, probabilities=probabilities):
            return marginals.Piecewise(np.array(values), np.array(probabilities))
    raise TypeError(f"No marginal for {spec!r}")


def _empirical(spec: schema.Empirical, field: str, context: Context) -> Marginal:
    if spec.table is None:
        values = np.array(spec.values, dtype=float)
        return marginals.Discrete(values, np.ones(len(values)) if spec.counts is None else np.array(spec.counts))
    table = context.table(spec.table, f"{field}.table")
    values = table.numbers("value")
    counts = table.numbers("count") if "count" in table else np.ones(len(values))
    table.require("count", counts >= 0, "A count cannot be negative.")
    if not counts.any():
        raise InputError(table.field, "No value occurs: the table has no rows, or all counts are 0.")
    return marginals.Discrete(values, counts)
