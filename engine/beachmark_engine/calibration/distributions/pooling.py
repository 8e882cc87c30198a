"""Whether batches come from one population (Altamura 3.4 and 5.2.2)."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
from scipy import stats

from beachmark.schemas.estimates import Estimate
from beachmark.schemas.kinds.distribution_fit import BatchDifference, BatchFit, Pooling, Significance
from beachmark_engine.arrays import Array
from beachmark_engine.calibration.distributions.fitting import Fit, NoFit, chunks
from beachmark_engine.calibration.distributions.goodness import significance
from beachmark_engine.calibration.distributions.sample import Sample
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError


def compare_batches(
    pooled: Fit,
    batches: Mapping[str, Sample],
    confidence: float,
    resamples: int,
    random: np.random.Generator,
    context: Context,
) -> Pooling:
    fits = {name: _fit_batch(pooled, name, batch, context) for name, batch in batches.items()}
    ratio = _likelihood_ratio(pooled, list(fits.values()), resamples, random)
    logarithmic, bartlett, anova, tukey = pooled.family.name == "lognormal", None, None, None
    if pooled.sample.exact.all() and pooled.sample.window.is_open:
        groups = [np.log(batch.lower) if logarithmic else batch.lower for batch in batches.values()]
        bartlett, anova = _outcome(stats.bartlett(*groups)), _outcome(stats.f_oneway(*groups))
        tukey = _tukey(list(batches), groups, confidence, context)
    return Pooling(
        may_pool=all(test.p_value > 1 - confidence for test in (ratio, bartlett, anova) if test),
        family=pooled.family.name,
        likelihood_ratio=ratio,
        scale="log" if logarithmic else "linear",
        bartlett=bartlett,
        anova=anova,
        tukey=tukey,
        batches=[
            BatchFit(
                batch=name,
                count=len(fit.sample),
                distribution=fit.family.distribution(fit.parameters),
                parameters=fit.estimates(confidence),
            )
            for name, fit in fits.items()
        ],
    )


def _fit_batch(pooled: Fit, name: str, batch: Sample, context: Context) -> Fit:
    try:
        return Fit(pooled.family, batch, context)
    except NoFit as reason:
        message = f"Batch '{name}' has no fit of the family {pooled.family.name}. {reason} Choose other `families`."
        raise InputError("sample", message) from None


def _outcome(test: Any) -> Significance:
    return Significance(statistic=float(test.statistic), p_value=float(test.pvalue))


def _likelihood_ratio(pooled: Fit, fits: Sequence[Fit], resamples: int, random: np.random.Generator) -> Significance:
    """Small batches exceed the χ² limit far too often, so the statistic is simulated.

    A censored batch stands in as a complete one of as many values as it has between finite bounds.
    """
    statistic = max(2 * (sum(fit.log_likelihood for fit in fits) - pooled.log_likelihood), 0.0)
    sizes, simulated = [int(np.isfinite(fit.sample.upper - fit.sample.lower).sum()) for fit in fits], []
    for count in chunks(resamples, sum(sizes)):
        parts = [pooled.simulate(count, size, random) for size in sizes]
        simulated.append(2 * (sum(pooled.refit(part)[1] for part in parts) - pooled.refit(np.hstack(parts))[1]))
    return significance(statistic, np.concatenate(simulated))


def _tukey(names: Sequence[str], groups: Sequence[Array], confidence: float, context: Context) -> list[BatchDifference]:
    """Tukey and Kramer's. SciPy's `tukey_hsd` integrates each pair twice, and cannot be interrupted."""
    freedom = sum(map(len, groups)) - len(groups)
    variance = sum(len(group) * group.var() for group in groups) / freedom
    critical, found = float(stats.studentized_range.ppf(confidence, len(groups), freedom)), []
    for first, second in combinations(range(len(groups)), 2):
        context.progress(0.0)
        difference = float(groups[first].mean() - groups[second].mean())
        error = float(np.sqrt(variance / 2 * (1 / len(groups[first]) + 1 / len(groups[second]))))
        interval = difference - critical * error, difference + critical * error
        found.append(
            BatchDifference(
                between=(names[first], names[second]),
                difference=Estimate(value=difference, interval=interval),
                p_value=float(stats.studentized_range.sf(abs(difference) / error, len(groups), freedom)),
            )
        )
    return found
