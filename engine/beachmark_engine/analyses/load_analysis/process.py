"""A load of the type `process`, fitted to the sequence of counted cycles."""

import math

import numpy as np
from scipy import optimize, special

from beachmark.schemas.distributions import Empirical, Lognormal, Weibull
from beachmark.schemas.kinds.load_analysis import LoadAnalysisRequest, ProcessFit
from beachmark.schemas.loads.stationary import ProcessLoad
from beachmark_engine.analyses.load_analysis.record import Counted
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_engine.loading.fitting.correlation import Correlation, fit_correlation
from beachmark_engine.loading.fitting.spectrum import Spectrum

_FEWEST_CYCLES = 10
_LENGTHS_TO_SHOW = 50
_CYCLES_TO_SHOW = 200
_CLASSES = 400


def fit_process(
    counted: Counted, request: LoadAnalysisRequest, context: Context
) -> tuple[ProcessFit | None, ProcessLoad | None]:
    cycles, exponent = counted.repeated, request.exponents[0]
    if len(cycles) < _FEWEST_CYCLES:
        message = f"A process is fitted to {_FEWEST_CYCLES} cycles or more, and the record has {len(cycles)}."
        context.warn("record_too_short", message, "table")
        return None, None
    # With the residue closed each peak belongs to one cycle, so the peaks put the cycles in order.
    order = np.argsort(np.where(cycles.start > cycles.end, cycles.start_position, cycles.end_position), kind="stable")
    ranges = cycles.range
    correlation = fit_correlation(ranges[order])
    _warn_of_correlation(correlation, len(cycles), context)
    marginal, damage_ratio = _marginal(Spectrum.of(ranges, cycles.count), request.marginal, exponent)
    if not 0.8 < damage_ratio < 1.25:
        message = f"The fitted distribution does {damage_ratio:.3g} times the record's damage. Use `empirical`."
        context.warn("poor_marginal", message, "marginal")
    longest_lag = min(max(5 * correlation.length, 20), len(correlation.by_lag) - 1)
    lags = np.unique(np.linspace(0, longest_lag, 200).astype(int))
    fit = ProcessFit(
        correlation_length=correlation.length,
        correlation_length_ci95=correlation.ci95,
        longest_detectable=len(cycles) / _LENGTHS_TO_SHOW,
        lags=lags.tolist(),
        autocorrelation=correlation.by_lag[lags].tolist(),
        damage_ratio=damage_ratio,
    )
    ratio = _ratio(counted, exponent, context)
    if ratio is None:
        return fit, None
    rate = counted.cycles_per_hour
    return fit, ProcessLoad(range=marginal, ratio=ratio, correlation_length=correlation.length, cycles_per_hour=rate)


def _warn_of_correlation(correlation: Correlation, cycles: int, context: Context) -> None:
    if cycles < max(_LENGTHS_TO_SHOW * correlation.length, _CYCLES_TO_SHOW):
        message = (
            f"{cycles:,} cycles are too few to show the correlation length: it may be far above the "
            f"{correlation.length:.3g} found, and p_F can rise with it by orders of magnitude. Use a longer record, "
            "or try lengths up to the service life."
        )
        context.warn("record_too_short", message, "table")
    if (
        not correlation.length / 2
        <= max(correlation.early_length, min(correlation.length, 1))
        <= 2 * correlation.length
    ):
        message = (
            f"The correlation does not decay exponentially: the first lags suggest {correlation.early_length:.3g} "
            f"cycles, and all lags together {correlation.length:.3g}, which is used. A gate may take out the cause."
        )
        context.warn("several_time_scales", message, "table")


def _marginal(spectrum: Spectrum, family: str, exponent: float) -> tuple[Empirical | Lognormal | Weibull, float]:
    """By maximum likelihood, with its mean damage over the record's."""
    if family == "empirical":
        merged = spectrum.merged(exponent, _CLASSES)
        ratio = merged.relative_damage(exponent).sum() / spectrum.relative_damage(exponent).sum()
        ratio *= (merged.largest / spectrum.largest) ** exponent
        return Empirical(values=merged.ranges.tolist(), counts=merged.counts.tolist()), float(ratio)
    logs, shares = np.log(spectrum.ranges), spectrum.counts / spectrum.total
    centre = float(shares @ logs)
    spread = math.sqrt(shares @ (logs - centre) ** 2)
    if spread < 1e-6:
        raise InputError("marginal", f"All ranges are equal, so no {family} distribution fits. Use `empirical`.")
    fitted: Lognormal | Weibull
    if family == "lognormal":
        fitted, log_damage = Lognormal(mu=centre, sigma=spread), exponent * centre + (exponent * spread) ** 2 / 2
    else:

        def slope(shape: float) -> float:
            return float(special.softmax(shape * logs + np.log(shares)) @ logs) - centre - 1 / shape

        shape = optimize.brentq(slope, 1e-4 / spread, 1e6 / spread)
        log_scale = float(special.logsumexp(shape * logs, b=shares)) / shape
        fitted = Weibull(shape=shape, scale=math.exp(log_scale))
        log_damage = exponent * log_scale + math.lgamma(1 + exponent / shape)
    return fitted, math.exp(min(log_damage - float(special.logsumexp(exponent * logs, b=shares)), 700))


def _ratio(counted: Counted, exponent: float, context: Context) -> float | None:
    """That of the damage-weighted mean valley and peak."""
    ranges, peaks = counted.repeated.range, counted.record.datum + counted.repeated.peak
    weights = (ranges / ranges.max()) ** exponent
    weights /= weights.sum()
    peak = float(weights @ peaks)
    ratio = 1 - float(weights @ ranges) / peak if peak > 0 else 1.0
    if not -1e6 < ratio < 1:
        cause = "The damaging cycles have no tensile peak" if ratio < 1 or peak <= 0 else "The ranges vanish beside it"
        message = f"{cause}, so no stress ratio describes them and there is no process load. Check the offset."
        context.warn("no_stress_ratio", message, "offset")
        return None
    if math.sqrt(weights @ (peaks - ranges / (1 - ratio)) ** 2) > 0.2 * peak:
        message = (
            f"One stress ratio, {ratio:.3g}, misplaces the peaks by over 20%. Where fracture or the mean stress "
            "matters, use a load that keeps each cycle's mean, such as `loads.spectrum`."
        )
        context.warn("ratio_varies", message, "table")
    return ratio
