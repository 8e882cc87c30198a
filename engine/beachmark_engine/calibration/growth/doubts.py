"""Warnings about a fitted law."""

from collections.abc import Iterator

import numpy as np

from beachmark.schemas.fitted_growth import SamplerReport
from beachmark_engine.calibration.growth.fitting import Fitted
from beachmark_engine.calibration.tables import thinned

_FEW_SPECIMENS = 10


def doubts(fitted: Fitted, sampler: SamplerReport | None) -> Iterator[tuple[str, str]]:
    """Each with its code."""
    yield from _of_parameters(fitted)
    problem, specimens = fitted.problem, fitted.specimens
    if len(problem.rates) and specimens is None:
        needs = "the multiplicative error" if problem.additive else "three or more specimens with three rates each"
        yield (
            "scatter_not_separated",
            f"Telling scatter between specimens from that within them needs {needs}. All of the residual is taken "
            "as scatter between parts. The intervals assume independent points; one specimen shows too little scatter.",
        )
    if specimens and (count := len(specimens.layout.starts)) < _FEW_SPECIMENS:
        yield "few_specimens", f"The scatter between parts rests on {count} specimens, so a small p_F is uncertain."
    if fitted.lack_of_fit:
        yield (
            "lack_of_fit",
            f"The specimens all depart from this law in one way, by about {fitted.lack_of_fit:.0%} of the rate. "
            "Lives over another range of ΔK than the tests' may be off by as much. Try another law, or 'table'.",
        )
    if sampler and not sampler.converged:
        r_hat, size = max(sampler.r_hat.values()), min(sampler.effective_sample_size.values())
        advice = "Raise sampler.max_steps, or give priors or fixed values."
        yield "poor_sampling", f"R-hat is up to {r_hat:.3f}, and the effective sample size down to {size:.0f}. {advice}"
    if _too_curved(fitted):
        yield (
            "not_normal",
            "The parameters' uncertainty is far from jointly normal, so `growth` misstates the scatter of the rate. "
            "Fix some parameters, give priors, or add data.",
        )


def _of_parameters(fitted: Fitted) -> Iterator[tuple[str, str]]:
    law, free, errors = fitted.problem.law, fitted.solution.free, np.sqrt(np.diag(fitted.covariance))
    for index in np.flatnonzero(law.wanted):
        name, value = law.names[index], law.values(fitted.centre)[index]
        if not fitted.identified[index]:
            outcome = "Only its prior speaks for it" if free[index] else f"It was held at {value:g}"
            yield "not_identified", f"The data cannot identify '{name}'. {outcome}: use the law only where they lie."
        elif not free[index]:
            yield "at_bound", f"The best fit lies at a bound, so '{name}' was held at {value:.4g} with no uncertainty."
        elif not law.logarithmic[index] and errors[index] > min(
            max(abs(value), 0.5), 0.2 * (law.upper - law.lower)[index]
        ):
            yield "weakly_identified", f"The data say little of '{name}': {value:.3g} ± {errors[index]:.2g}."


def _too_curved(fitted: Fitted) -> bool:
    """Whether normal draws, cut off as a request cuts them, spread ln(rate) far more widely than the fit does."""
    problem, law = fitted.problem, fitted.problem.law
    if not len(problem.rates):
        return False
    variances, vectors = np.linalg.eigh(fitted.covariance)
    offsets = np.random.default_rng(0).standard_normal((400, len(variances))) @ (vectors * np.sqrt(np.abs(variances))).T
    cycles = problem.cycles[0].take(np.argsort(problem.rates.delta_k)[thinned(len(problem.rates), 12)[1:-1]])
    if not len(cycles.delta_k):
        return False
    least, greatest = np.where(law.logarithmic, -np.inf, law.lower), [law.quantities[n].upper for n in law.names]
    drawn = law.log_rates(np.clip(fitted.centre + offsets, least, greatest), cycles)
    centre = law.log_rates(fitted.centre[None], cycles)
    tangent = (law.log_rates(fitted.centre + 1e-6 * offsets, cycles) - centre) / 1e-6
    departure = np.quantile(np.abs(drawn - centre - tangent), 0.9, axis=0).max()
    return bool(departure > max(np.median(tangent.std(axis=0)), 0.05, 0.5 * fitted.sigma * (not problem.additive)))
