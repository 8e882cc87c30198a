"""Goodness of fit, with p-values from samples that are drawn from the fit and fitted again."""

import numpy as np

from beachmark.schemas.kinds.distribution_fit import Significance
from beachmark_engine.arrays import Array
from beachmark_engine.calibration.distributions.fitting import Fit, Seen, chunks

_COMPLETIONS = 15


def significance(statistic: float, simulated: Array) -> Significance:
    return Significance(statistic=statistic, p_value=(1 + int(np.sum(simulated >= statistic))) / (1 + len(simulated)))


def _statistics(seen: Seen, samples: Array) -> Array:
    """Anderson and Darling's A², and Kolmogorov's D, for each row."""
    count = samples.shape[1]
    below, middles = np.clip(seen.cdf(np.sort(samples)), 1e-15, 1 - 1e-15), (np.arange(count) + 0.5) / count
    if seen.family.name == "uniform":  # its fitted ends lie on the extreme values
        below = np.clip(below, middles[0], middles[-1])
    anderson = -count - 2 * (np.log(below) @ middles + np.log1p(-below) @ middles[::-1])
    return np.array([anderson, np.abs(below - middles).max(axis=1) + 0.5 / count])


def _completed(fit: Fit, random: np.random.Generator) -> Array:
    """With each censored value drawn within its bounds, from parameters drawn from their posterior.

    If the family is right, that is a complete sample of it, however the censoring came about.
    """
    sample, posterior = fit.sample, fit.posterior
    free = random.choice(posterior.points, p=posterior.weights) if posterior else fit.free
    seen = Seen(fit.family, fit.parameters_at(free[None]), sample.window)
    lower, upper = seen.cdf(sample.lower)[0], seen.cdf(sample.upper)[0]
    drawn: Array = seen.quantile(lower + (upper - lower) * random.random(len(sample)))[0]
    return np.clip(drawn, sample.lower, sample.upper)


def goodness_of_fit(fit: Fit, resamples: int, random: np.random.Generator) -> tuple[Significance, Significance]:
    """By Anderson–Darling and by Kolmogorov–Smirnov."""

    def refitted(samples: Array) -> Array:
        return _statistics(fit.refit(samples)[0], samples)

    size = len(fit.sample)
    if fit.sample.exact.all():
        observed = _statistics(fit.seen, fit.sample.lower[None])[:, 0]
    else:
        observed = np.nanmedian(refitted(np.array([_completed(fit, random) for _ in range(_COMPLETIONS)])), axis=1)
    simulated = np.hstack([refitted(fit.simulate(count, size, random)) for count in chunks(resamples, size)])
    return significance(float(observed[0]), simulated[0]), significance(float(observed[1]), simulated[1])
