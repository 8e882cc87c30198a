"""What a fit says of the next value, with the uncertainty of its parameters (Shantz 8)."""

from collections.abc import Sequence

import numpy as np
from scipy import interpolate, special

from beachmark.schemas.distributions import Tabulated
from beachmark.schemas.kinds.distribution_fit import FittedQuantile
from beachmark_engine.calibration.distributions.fitting import Fit, Seen
from beachmark_engine.probability.marginals import score_of

_SCORES = np.linspace(-6.5, 6.5, 261)
_STRETCH = np.linspace(-7, 7, 201)


def predictive(fit: Fit) -> Tabulated | None:
    """The population's distribution, averaged over the posterior."""
    if fit.posterior is None:
        return None
    to_axis, from_axis = (np.log, np.exp) if fit.family.positive else (np.asarray, np.asarray)
    low, centre, high = to_axis(fit.seen.population("ppf", np.array([0.16, 0.5, 0.84]))[0])
    offsets = (high - low) / 2 * np.sinh(_STRETCH)
    axis = centre + (offsets[np.abs(offsets) < 100] if fit.family.positive else offsets)
    members = Seen(fit.family, fit.parameters_at(fit.posterior.points), fit.sample.window)
    below, above = (fit.posterior.weights @ members.population(side, from_axis(axis)) for side in ("cdf", "sf"))
    scores = np.clip(score_of(below, above), -30, 30)
    scores, rising = np.unique(np.maximum.accumulate(scores), return_index=True)
    wanted = _SCORES[(scores[0] <= _SCORES) & (scores[-1] >= _SCORES)]
    values, distinct = np.unique(from_axis(interpolate.pchip_interpolate(scores, axis[rising], wanted)), True)
    probabilities = special.ndtr(wanted[distinct])
    probabilities[0], probabilities[-1] = 0.0, 1.0
    return Tabulated(values=values.tolist(), probabilities=probabilities.tolist())


def quantiles(
    fit: Fit, table: Tabulated | None, probabilities: Sequence[float], confidence: float
) -> list[FittedQuantile]:
    posterior, found = fit.posterior, []
    members = Seen(fit.family, fit.parameters_at(posterior.points), fit.sample.window) if posterior else fit.seen
    for probability in probabilities:
        level = np.array([probability])
        found.append(
            FittedQuantile(
                probability=probability,
                value=fit.seen.population("ppf", level).item(),
                interval=posterior
                and posterior.interval(np.clip(members.population("ppf", level)[:, 0], -1e300, 1e300), confidence),
                predictive=table and float(np.interp(probability, table.probabilities, table.values)),
            )
        )
    return found
