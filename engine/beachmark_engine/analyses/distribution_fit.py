"""Kind `distribution_fit`."""

from dataclasses import replace

import numpy as np
from scipy import special

from beachmark.schemas.kinds.distribution_fit import (
    DistributionFitRequest,
    DistributionFitResult,
    FamilyFit,
    ProbabilityPoint,
)
from beachmark_engine.arrays import Array
from beachmark_engine.calibration.distributions.detection import fit_pod, read_detections
from beachmark_engine.calibration.distributions.families import FAMILIES, USUAL
from beachmark_engine.calibration.distributions.fitting import Fit, NoFit
from beachmark_engine.calibration.distributions.goodness import goodness_of_fit
from beachmark_engine.calibration.distributions.pooling import compare_batches
from beachmark_engine.calibration.distributions.prediction import predictive, quantiles
from beachmark_engine.calibration.distributions.sample import Sample, plotting_positions, read_sample
from beachmark_engine.calibration.progress import Steps
from beachmark_engine.calibration.tables import thinned
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_engine.tables import Columns

_SPARSE = 30


def analyse(request: DistributionFitRequest, context: Context) -> DistributionFitResult:
    steps = Steps(context)
    context = replace(context, on_progress=steps.tick)
    if request.sample is not None:
        return _distributions(request, context.table(request.sample, "sample"), steps, context)
    assert request.detections is not None
    return _detection_curves(request, context.table(request.detections, "detections"), context)


def _distributions(
    request: DistributionFitRequest, table: Columns, steps: Steps, context: Context
) -> DistributionFitResult:
    sample, batches = read_sample(request, table, context)
    seed = context.seed if request.seed is None else request.seed
    resamples = request.resamples or int(np.clip(300_000 // (len(sample) + len(sample.window.edges) * 10), 99, 999))
    fits, not_fitted = _fit_families(request, sample, context)
    weights, positions, reports = special.softmax([-_aic(fit) / 2 for fit in fits]), plotting_positions(sample), []
    for fit, weight in zip(fits, weights, strict=True):
        random = np.random.default_rng([seed, list(FAMILIES).index(fit.family.name)])
        reports.append(_report(request, fit, float(weight), positions, resamples, random))
        steps.done(len(reports) / (len(fits) + 1))
    pooling = None
    if len(batches) > 1:
        random = np.random.default_rng([seed, len(FAMILIES)])
        pooling = compare_batches(fits[0], batches, request.confidence, resamples, random, context)
        if not pooling.may_pool:
            context.warn("batches_differ", "The batches differ, so the pooled fit describes none of them.", "sample")
    _warn_of_doubts(reports[0], sample, request.confidence, context)
    return DistributionFitResult(
        seed=seed,
        count=len(sample),
        censored=int(np.sum(~sample.exact)),
        distribution=reports[0].distribution,
        predictive=reports[0].predictive,
        fits=reports,
        not_fitted=not_fitted,
        pooling=pooling,
    )


def _aic(fit: Fit) -> float:
    return 2 * fit.family.size - 2 * fit.log_likelihood


def _fit_families(
    request: DistributionFitRequest, sample: Sample, context: Context
) -> tuple[list[Fit], dict[str, str]]:
    fits, not_fitted = [], {}
    for name in dict.fromkeys(request.families or USUAL):
        try:
            fits.append(Fit(FAMILIES[name], sample, context))
        except NoFit as reason:
            not_fitted[name] = str(reason)
    reasons = " ".join(f"{name}: {reason}" for name, reason in not_fitted.items())
    if not fits:
        raise InputError("families" if request.families else "sample", f"No family fits. {reasons}")
    if not_fitted:
        context.warn("family_not_fitted", reasons, "families")
    return sorted(fits, key=_aic), not_fitted


def _report(
    request: DistributionFitRequest,
    fit: Fit,
    weight: float,
    positions: tuple[Array, Array],
    resamples: int,
    random: np.random.Generator,
) -> FamilyFit:
    anderson, kolmogorov = goodness_of_fit(fit, resamples, random)
    count, table = len(positions[0]), predictive(fit)
    shown = np.unique(np.r_[thinned(count, 160), np.arange(count)[:20], np.arange(count)[-20:]])
    values, shares = positions[0][shown], positions[1][shown]
    points = zip(values, shares, fit.seen.quantile(shares)[0], fit.seen.cdf(values)[0], strict=True)
    return FamilyFit(
        family=fit.family.name,
        distribution=fit.family.distribution(fit.parameters),
        predictive=table,
        parameters=fit.estimates(request.confidence),
        quantiles=quantiles(fit, table, request.quantiles, request.confidence),
        log_likelihood=fit.log_likelihood,
        aic=_aic(fit),
        weight=weight,
        anderson_darling=anderson,
        kolmogorov_smirnov=kolmogorov,
        plot=[ProbabilityPoint(**dict(zip(ProbabilityPoint.model_fields, point, strict=True))) for point in points],
    )


def _warn_of_doubts(best: FamilyFit, sample: Sample, confidence: float, context: Context) -> None:
    if best.anderson_darling.p_value <= 1 - confidence:
        message = f"The data reject even the best family, {best.family} (p = {best.anderson_darling.p_value:.2g})."
        context.warn("poor_fit", message, "sample")
    if best.predictive is None:
        message = f"The sample does not bound the parameters of the {best.family} fit. Do not extrapolate with it."
        context.warn("poorly_determined", message, "sample")
    elif (known := int(np.isfinite(sample.upper - sample.lower).sum())) < _SPARSE:
        message = f"With {known} values, `distribution` has too light tails. Use `predictive` for a small p_F."
        context.warn("sparse_data", message, "sample")


def _detection_curves(request: DistributionFitRequest, table: Columns, context: Context) -> DistributionFitResult:
    data, families = read_detections(table, context), request.pod_families or ("lognormal", "log_logistic")
    fits = [fit_pod(family, data, request.confidence, context) for family in dict.fromkeys(families)]
    fits.sort(key=lambda fit: fit.aic)
    trials, bound = int(data.hits.sum() + data.misses.sum()), fits[0].a90_95
    if bound is None:
        context.warn(
            "poorly_determined", "The rise of detection with size may be chance: there is no a90/95.", table.field
        )
    elif bound > data.sizes[-1]:
        context.warn("extrapolated", f"a90/95 lies beyond the largest flaw tried, {data.sizes[-1]:g}.", table.field)
    if trials < 60:
        context.warn("sparse_data", f"With {trials} trials, fewer than 60, the bounds are rough.", table.field)
    return DistributionFitResult(count=trials, pod=fits[0].pod, pod_fits=fits, hit_rates=data.classes())
