"""A fitted law as the result holds it."""

import math

import numpy as np

from beachmark.schemas.fitted_growth import (
    FittedParameter,
    LawFit,
    ModelError,
    SamplerReport,
    SpecimenFits,
    WithinSpecimens,
)
from beachmark.schemas.kinds.growth_fit import GrowthFitRequest, Sampler
from beachmark_engine.arrays import Array
from beachmark_engine.calibration.growth.curves import Prediction, rate_curves, threshold_curve
from beachmark_engine.calibration.growth.fitting import Fitted
from beachmark_engine.calibration.growth.random_laws import between_covariance, fitted_scatter, random_law
from beachmark_engine.calibration.growth.specimens import log_life_ratio, log_life_ratio_of_scatter
from beachmark_engine.calibration.sampling import WORST_R_HAT

_ENOUGH_DRAWS = 400


def summarise(
    fitted: Fitted, request: GrowthFitRequest, prediction: Prediction, weight: float, error: ModelError | None
) -> LawFit:
    problem, law, mixed, kind = fitted.problem, fitted.problem.law, fitted.solution.mixed, request.scatter or "field"
    between, scatter = between_covariance(fitted), fitted_scatter(fitted, kind)
    slowing = log_life_ratio(problem, fitted.solution.point) if "factor" not in law.given else 0.0
    log_factor = -slowing
    if slowing and mixed and scatter:
        log_factor += log_life_ratio_of_scatter(mixed, problem.rates.duration, kind)
    median = fitted.centre - slowing * law.direction("factor")
    whole = random_law(law, fitted.centre + log_factor * law.direction("factor"), between + fitted.covariance, scatter)
    within = mixed and WithinSpecimens(
        scatter=scatter,
        noise=fitted.sigma * float(np.sqrt(np.mean(mixed.whitener.shape.noise(mixed.whitener.layout.log_ranges) ** 2))),
        lack_of_fit=fitted.lack_of_fit,
    )
    return LawFit(
        law=law.name,
        growth=whole.growth,
        correlations=whole.correlations,
        median_growth=random_law(law, median, 0 * between).growth,
        between_specimens=random_law(law, median, between) if mixed or len(problem.thresholds) else None,
        within_specimens=within,
        median_uncertainty=random_law(law, median, fitted.covariance),
        parameters=_parameters(fitted, between),
        life_factor=math.exp(log_factor),
        residual_std=_residual_std(fitted),
        bic=fitted.bic,
        weight=weight,
        specimen_fits=_specimen_fits(fitted),
        sampler=_sampler_report(fitted, request.sampler or Sampler()),
        model_error=error,
        curves=rate_curves(prediction, problem.rates, request.confidence),
        threshold_curve=threshold_curve(fitted),
    )


def _residual_std(fitted: Fitted) -> float | None:
    problem = fitted.problem
    if not len(problem.rates):
        return None
    std = float(np.sqrt(np.mean(problem.misses(fitted.centre[None]) ** 2))) if fitted.specimens else fitted.sigma
    return std * float(problem.rates.rate.mean()) if problem.additive else std


def _parameters(fitted: Fitted, between: Array) -> dict[str, FittedParameter]:
    law, free = fitted.problem.law, fitted.solution.free
    values, intervals = law.values(fitted.centre), law.values(np.clip(fitted.intervals, law.lower, law.upper))
    return {
        law.names[index]: FittedParameter(
            value=values[index],
            interval=(intervals[0, index], intervals[1, index]) if free[index] else None,
            scale="log" if law.logarithmic[index] else "linear",
            std_error=math.sqrt(fitted.covariance[index, index]) if free[index] else None,
            between_specimens=math.sqrt(between[index, index]) or None,
            identified=fitted.identified[index],
        )
        for index in np.flatnonzero(law.wanted)
    }


def _specimen_fits(fitted: Fitted) -> SpecimenFits | None:
    specimens, problem, law = fitted.specimens, fitted.problem, fitted.problem.law
    if specimens is None:
        return None
    own = specimens.layout.own_fits(problem.log_misses(fitted.centre[None])[0])[specimens.complete]
    points, varying = fitted.centre + own @ specimens.directions, np.flatnonzero(specimens.directions.any(axis=0))
    varies = len(varying) > 1 and specimens.layout.has_slope and points[:, varying].std(axis=0).all()
    return SpecimenFits(
        specimens=problem.rates.specimen[problem.rates.starts][specimens.complete].tolist(),
        parameters={law.names[index]: law.values(points)[:, index].tolist() for index in varying},
        mean={law.names[index]: points[:, index].mean() for index in varying},
        std={law.names[index]: points[:, index].std(ddof=1) for index in varying},
        correlation=np.asarray(np.corrcoef(points[:, varying[:2]].T))[0, 1] if varies else None,
    )


def _sampler_report(fitted: Fitted, settings: Sampler) -> SamplerReport | None:
    if fitted.posterior is None:
        return None
    posterior, chains = fitted.posterior
    enough = min(_ENOUGH_DRAWS, settings.effective_sample_size)
    return SamplerReport(
        converged=chains.r_hat.max() <= WORST_R_HAT and chains.effective_size.min() >= enough,
        walkers=chains.draws.shape[1],
        steps=len(chains.draws),
        r_hat=dict(zip(posterior.names, chains.r_hat.tolist(), strict=True)),
        effective_sample_size=dict(zip(posterior.names, chains.effective_size.round().tolist(), strict=True)),
    )
