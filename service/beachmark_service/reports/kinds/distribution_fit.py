"""Kind `distribution_fit`."""

import math
from collections.abc import Iterator
from functools import partial

from matplotlib.axes import Axes

from beachmark.schemas.kinds.distribution_fit import DistributionFitRequest, DistributionFitResult, Pooling
from beachmark_service.reports.content import Attachments, Content, Plot, Table, table
from beachmark_service.reports.drawing import BLUE, GREY, INK, RED, colour, equality, legend, scale_for
from beachmark_service.reports.wording import at_most, interval, number, percent, words

_PLOTTED = 3
_UNIT = "the data's unit"


def describe(result: DistributionFitResult, request: DistributionFitRequest, _: Attachments) -> Content:
    return _detections(result, request) if result.pod_fits else _sample(result, request)


def _sample(result: DistributionFitResult, request: DistributionFitRequest) -> Content:
    best, doubts = result.fits[0], []
    parameters = " and ".join(f"{name} {number(estimate.value, 4)}" for name, estimate in best.parameters.items())
    if best.anderson_darling.p_value <= 1 - request.confidence:
        doubts += ["The data reject this distribution. Do not rely on it."]
    if result.pooling and not result.pooling.may_pool:
        doubts += ["The batches differ, so one distribution does not describe them."]
    rank = f"Of {len(result.fits)} families, the best fit" if len(result.fits) > 1 else "The fit"
    return Content(
        "Distribution from a sample",
        f"{rank} to {result.count:,} values is {words(best.family)}, with {parameters}.",
        doubts,
        {
            "Values": result.count,
            "Censored": result.censored or None,
            "Akaike weight": percent(best.weight),
            "Anderson–Darling p-value": best.anderson_darling.p_value,
            "Batches may be pooled": result.pooling and result.pooling.may_pool,
        },
        [
            Plot("The sample with the best fits.", partial(_distribution, result)),
            Plot("The same, quantile by quantile. A good fit follows the line.", partial(_quantiles, result)),
        ]
        * bool(best.plot),
        list(_sample_tables(result, f"{percent(request.confidence)} interval")),
    )


def _distribution(result: DistributionFitResult, axes: Axes) -> None:
    points = result.fits[0].plot
    axes.plot(
        [p.value for p in points], [p.probability for p in points], "o", color=INK, markersize=2.5, label="sample"
    )
    for index, fit in enumerate(result.fits[:_PLOTTED]):
        pairs = sorted(
            [(p.value, p.fitted_probability) for p in fit.plot] + [(p.fitted_value, p.probability) for p in fit.plot]
        )
        style = "--" if index else "-"
        axes.plot(*zip(*pairs, strict=True), style, color=colour(index), linewidth=1.2, label=words(fit.family))
    axes.set(xlabel=f"Value ({_UNIT})", ylabel="Share below the value", xscale=scale_for(p.value for p in points))
    legend(axes)


def _quantiles(result: DistributionFitResult, axes: Axes) -> None:
    fits = result.fits[:_PLOTTED]
    for index, fit in enumerate(fits):
        pairs = [p.fitted_value for p in fit.plot], [p.value for p in fit.plot]
        axes.plot(*pairs, "o+x"[index], color=colour(index), markersize=3.5, zorder=5 - index, label=words(fit.family))
    scale = scale_for(value for fit in fits for p in fit.plot for value in (p.value, p.fitted_value))
    axes.set(xlabel=f"Fitted quantile ({_UNIT})", ylabel="Sample's quantile", xscale=scale, yscale=scale)
    equality(axes)
    legend(axes, 3)


def _sample_tables(result: DistributionFitResult, ends: str) -> Iterator[Table]:
    best = result.fits[0]
    rows = [(name, number(known.value, 5), interval(known.interval, 4)) for name, known in best.parameters.items()]
    yield table(f"The {words(best.family)} fit", ["Parameter", "Value", ends], rows)
    yield table(
        "Its quantiles",
        ["Probability", "Value", ends, "Predictive"],
        [
            (
                number(q.probability, 7),
                number(q.value, 4),
                interval(q.interval, 4),
                q.predictive and number(q.predictive, 4),
            )
            for q in best.quantiles
        ],
        "The predictive distribution includes the uncertainty of the parameters.",
    )
    yield table(
        "Families, best first",
        ["Family", "Parameters", "AIC", "Weight", "Anderson–Darling p", "Kolmogorov–Smirnov p"],
        [
            (
                *(words(fit.family), {name: known.value for name, known in fit.parameters.items()}, number(fit.aic, 5)),
                *(percent(round(fit.weight, 4)), fit.anderson_darling.p_value, fit.kolmogorov_smirnov.p_value),
            )
            for fit in result.fits
        ],
    )
    yield table("Not fitted", ["Family", "Reason"], [(words(name), why) for name, why in result.not_fitted.items()])
    if result.pooling:
        yield from _pooling_tables(result.pooling, ends)


def _pooling_tables(pooling: Pooling, ends: str) -> Iterator[Table]:
    rows = [(fit.batch, fit.count, {k: v.value for k, v in fit.parameters.items()}) for fit in pooling.batches]
    yield table("Batches", ["Batch", "Values", f"Parameters of a {words(pooling.family)} fit"], rows)
    tests = {
        "One distribution (likelihood ratio)": pooling.likelihood_ratio,
        "Equal variances (Bartlett)": pooling.bartlett,
        "Equal means (ANOVA)": pooling.anova,
    }
    outcomes = [(name, test.statistic, test.p_value) for name, test in tests.items() if test]
    yield table("Tests of pooling", ["Hypothesis", "Statistic", "p-value"], outcomes)
    yield table(
        f"Differences between the means of the {'logarithms' if pooling.scale == 'log' else 'values'} (Tukey)",
        ["Batch", "Less batch", "Difference", ends, "p-value"],
        [(*p.between, p.difference.value, interval(p.difference.interval), p.p_value) for p in pooling.tukey or ()],
    )


def _detections(result: DistributionFitResult, request: DistributionFitRequest) -> Content:
    best = result.pod_fits[0]
    bound = "the data set no upper bound on that size"
    if best.a90_95 is not None:
        bound = f"with 95% confidence that size is below {at_most(best.a90_95)} (a90/95)"
    rows = [
        (words(f.family), f.a50, f.a90, at_most(f.a90_95) if f.a90_95 else "unbounded", number(f.aic, 5), f.pod)
        for f in result.pod_fits
    ]
    return Content(
        "Probability of detection",
        f"A flaw of size {number(best.a90)} is found nine times in ten, and {bound}.",
        figures={"Trials": result.count, "Best curve": words(best.family), "a50": best.a50, "Sizes are in": _UNIT},
        plots=[Plot("The share of hits in each class of size, with the fits.", partial(_pod, result, request), True)],
        tables=[table("Curves, best first", ["Family", "a50", "a90", "a90/95", "AIC", "For a request"], rows)],
    )


def _pod(result: DistributionFitResult, request: DistributionFitRequest, axes: Axes) -> None:
    best, rates = result.pod_fits[0], result.hit_rates
    areas = [60 * math.sqrt(rate.trials / max(other.trials for other in rates)) for rate in rates]
    axes.scatter([r.size for r in rates], [r.hits / r.trials for r in rates], areas, INK, linewidths=0, label="trials")
    for index, fit in enumerate(result.pod_fits):
        axes.plot(fit.sizes, fit.probabilities, color=colour(2 * index), linewidth=1.3, label=words(fit.family))
    if bound := best.lower_bound:
        label = f"{percent(request.confidence)} lower bound"
        axes.plot(bound.sizes, bound.probabilities, "--", color=BLUE, linewidth=1.1, label=label)
    axes.axhline(0.9, color=GREY, linestyle=":", linewidth=1)
    if best.a90_95 is not None:
        axes.axvline(best.a90_95, color=RED, linestyle=":", linewidth=1.2, label="a90/95")
    axes.set(xlabel=f"Flaw size ({_UNIT})", ylabel="Probability of detection", xscale=scale_for(best.sizes, 10))
    axes.set_xlim(right=min(axes.get_xlim()[1], 1.15 * max(*best.sizes, best.a90_95 or 0)))
    legend(axes, 6)
