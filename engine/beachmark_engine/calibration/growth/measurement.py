"""The error of a model against validation data, and that of reading a crack's size."""

import math

import numpy as np
from scipy import optimize, special

from beachmark.schemas.distributions import Lognormal
from beachmark.schemas.estimates import Estimate
from beachmark.schemas.fitted_growth import ModelError, SizingError
from beachmark.schemas.kinds.growth_fit import ValidationRates
from beachmark_engine.arrays import Array
from beachmark_engine.calibration.likelihood import Posterior, integrate_posterior
from beachmark_engine.calibration.tables import positive, thinned
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_engine.tables import Columns

_FEWEST, _SHOWN, _MOST_PAIRS = 5, 500, 20_000
_GREATEST_SIGMA = 10.0
_MEAN_DIFFERENCE = 2 / math.sqrt(math.pi)
"""Of two standard normal errors, in absolute value."""


def model_error(
    predicted: Array,
    measured: Array,
    spec: ValidationRates,
    confidence: float,
    context: Context,
    own_log_factor: float = 0,
) -> ModelError:
    """The posterior of Al Tamimi 6.9 and 6.10, with the flat priors of his appendix I, by quadrature over sigma.

    The result's `factor` will replace that of the law which predicted the rates, so it takes that one in.
    """
    logs, (measurement_bias, measurement_sigma) = np.log(measured) - np.log(predicted), spec.measurement_error()
    if len(logs) < _FEWEST:
        raise InputError("validation.table", f"There are {len(logs)} points, and a model error needs {_FEWEST}.")
    if logs.std() < 1e-9:
        raise InputError(
            "validation.table", "Measured over predicted is the same in every row, so it shows no scatter."
        )
    if logs.std(ddof=1) < measurement_sigma:
        message = "The measurement error alone explains all the scatter, so the model's is only bounded from above."
        context.warn("model_error_unresolved", message, "validation")
    widest = max(logs.std(), measurement_sigma) * (1 + 60 / len(logs) + 8 / math.sqrt(len(logs)))
    sigmas = (np.arange(4000) + 0.5) / 4000 * min(widest, _GREATEST_SIGMA)
    variances = sigmas**2 + measurement_sigma**2
    weights = special.softmax(-(len(logs) - 1) / 2 * np.log(variances) - len(logs) * logs.var() / (2 * variances))
    bias, errors = float(logs.mean()) + measurement_bias, np.sqrt(variances / len(logs))
    margin = optimize.brentq(
        lambda offset: weights @ special.ndtr(-offset / errors) - (1 - confidence) / 2, 0.0, 5 * errors[-1]
    )
    shown = thinned(len(logs), _SHOWN)
    return ModelError(
        factor=Lognormal(mu=bias + own_log_factor, sigma=math.sqrt(weights @ (sigmas**2 + errors**2))),
        bias=Estimate(value=bias, interval=(bias - margin, bias + margin)),
        sigma=Estimate(value=weights @ sigmas, interval=Posterior(sigmas, weights).interval(sigmas, confidence)),
        predicted=predicted[shown].tolist(),
        measured=measured[shown].tolist(),
    )


def sizing_error(table: Columns, confidence: float, context: Context) -> SizingError:
    """Al Tamimi 6.3, with normal errors whose standard deviation is a straight line over the size."""
    first, second = positive(table, "first"), positive(table, "second")
    context.warn_of_unused_columns(table, ("first", "second"))
    sizes, differences = (first + second) / 2, np.abs(first - second)
    if not _FEWEST <= len(sizes) <= _MOST_PAIRS:
        raise InputError(table.field, f"There are {len(sizes):,} pairs. Give from {_FEWEST} to {_MOST_PAIRS:,}.")
    if not differences.any() or not np.ptp(sizes):
        raise InputError(table.field, "The readings never differ, or all cracks have one size, so no line fits.")
    overall, along = math.sqrt(np.mean(differences**2) / 2), (sizes - sizes.min()) / np.ptp(sizes)

    def log_density(points: Array) -> Array:
        """The points are ln of the deviation at either end over the overall one, with a wide normal prior."""
        context.progress(0.0)
        deviations = overall * np.exp(points) @ np.array([1 - along, along])
        likelihood = -(np.log(deviations) + (differences / deviations) ** 2 / 4).sum(axis=1)
        return np.asarray(likelihood - (points**2).sum(axis=1) / 8)

    posterior = integrate_posterior(log_density, np.zeros(2), 4096 if len(sizes) < 1000 else 512)
    if posterior is None:
        raise InputError(table.field, "These pairs do not determine a line. Add pairs at the least and greatest sizes.")
    ends = overall * np.exp(posterior.points)
    slopes = (ends[:, 1] - ends[:, 0]) / np.ptp(sizes)
    intercepts = ends[:, 0] - slopes * sizes.min()
    slope, intercept, shown = posterior.weights @ slopes, posterior.weights @ intercepts, thinned(len(sizes), _SHOWN)
    return SizingError(
        slope=Estimate(
            value=_MEAN_DIFFERENCE * slope, interval=posterior.interval(_MEAN_DIFFERENCE * slopes, confidence)
        ),
        intercept=Estimate(
            value=_MEAN_DIFFERENCE * intercept, interval=posterior.interval(_MEAN_DIFFERENCE * intercepts, confidence)
        ),
        std_slope=slope,
        std_intercept=intercept,
        relative_std=math.sqrt(np.mean((slope + intercept / sizes) ** 2)),
        sizes=sizes[shown].tolist(),
        differences=differences[shown].tolist(),
    )
