"""A fit as the objects that a request takes."""

import math
from itertools import combinations
from typing import Any

import numpy as np

from beachmark.schemas.correlations import Correlation
from beachmark.schemas.fitted_growth import RandomLaw
from beachmark.schemas.growth.scatter import FieldScatter, ProcessScatter, Scatter, VariableScatter
from beachmark_engine.arrays import Array
from beachmark_engine.calibration.growth.fitting import Fitted
from beachmark_engine.calibration.growth.law import Candidate
from beachmark_engine.errors import InputError

_GREATEST_SIGMA = 3.0


def random_law(law: Candidate, centre: Array, covariance: Array, scatter: Scatter | None = None) -> RandomLaw:
    """Jointly normal in the law's coordinates, and cut off where physics ends."""
    deviations, values = np.sqrt(np.diag(covariance)), law.values(centre)
    fields: dict[str, Any] = {"scatter": scatter}
    for index, name in enumerate(law.names):
        mean, std, quantity = float(centre[index]), float(deviations[index]), law.quantities[name]
        if not std:
            fields[name] = float(values[index])
        elif law.logarithmic[index]:
            fields[name] = {"dist": "lognormal", "mu": mean, "sigma": std}
        else:
            bounds = {"lower": quantity.lower, "upper": quantity.upper}
            near = {side: bound for side, bound in bounds.items() if abs(bound - mean) < 6 * std}
            fields[name] = {"dist": "normal", "mean": mean, "std": std, **near}
    correlations = [
        Correlation(
            between=(f"growth.{law.names[first]}", f"growth.{law.names[second]}"),
            # A request's matrix must be positive definite, and a fit's may be singular.
            rho=float(covariance[first, second] / deviations[first] / deviations[second]) * (1 - 1e-9),
            space="normal",
        )
        for first, second in combinations(np.flatnonzero(deviations), 2)
        if covariance[first, second]
    ]
    return RandomLaw(growth=law.as_request(fields), correlations=correlations)


def between_covariance(fitted: Fitted) -> Array:
    """In the law's coordinates. Each threshold test is another specimen, so their scatter is the threshold's."""
    law, total = fitted.problem.law, np.zeros_like(fitted.covariance)
    if fitted.specimens:
        total += fitted.specimens.directions.T @ fitted.between @ fitted.specimens.directions
    if len(fitted.problem.thresholds):
        total += np.diag(law.direction("threshold") * fitted.centre * fitted.threshold_sigma) ** 2
    return total


def log_residual_std(fitted: Fitted) -> float:
    """Of all rates about the median law."""
    if not fitted.problem.additive and not fitted.specimens:
        return fitted.sigma
    return float(np.sqrt(np.mean(fitted.problem.log_misses(fitted.centre[None]) ** 2)))


def fitted_scatter(fitted: Fitted, kind: str) -> Scatter | None:
    """Where specimens cannot be told apart, all of the residual is taken to last for a life, which is the safe side."""
    rates, mixed = fitted.problem.rates, fitted.solution.mixed
    if not len(rates):
        return None
    if log_residual_std(fitted) > _GREATEST_SIGMA:
        message = f"The rates miss this law by a factor of {math.exp(min(log_residual_std(fitted), 99)):.2g}."
        raise InputError(fitted.problem.law.field, f"{message} Check the units, what is fixed, and the priors.")
    if mixed is None:
        return VariableScatter(sigma=log_residual_std(fitted))
    shape = mixed.whitener.shape
    if shape.log_field == -math.inf:
        return None
    knots = np.geomspace(rates.delta_k.min(), rates.delta_k.max(), 9 if shape.field_power else 2)
    sigmas = np.minimum(fitted.sigma * shape.field(np.log(knots) - np.log(rates.delta_k).mean()), _GREATEST_SIGMA)
    if kind == "process":
        return ProcessScatter(sigma=float(sigmas[0]), correlation_length=math.exp(shape.log_length))
    return FieldScatter(delta_k=knots.tolist(), sigma=sigmas.tolist(), correlation_length=math.exp(shape.log_length))
