"""The spectrum of a service time longer than the record."""

import math

import numpy as np

from beachmark.schemas.kinds.load_analysis import Extrapolated, Extrapolation, LoadAnalysisRequest
from beachmark_engine.analyses.load_analysis import summaries
from beachmark_engine.analyses.load_analysis.record import Counted
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_engine.loading.fitting.spectrum import Spectrum
from beachmark_engine.loading.fitting.tail import fit_tail, tail_spectrum

_FEWEST_EXCEEDANCES = 10
_ENOUGH_EXCEEDANCES = 30


def extrapolate(
    counted: Counted, request: LoadAnalysisRequest, context: Context
) -> tuple[Extrapolated | None, Spectrum | None]:
    spec, recorded = request.extrapolation, counted.spectrum
    if spec is None:
        return None, None
    factor, upper = _factor(spec, counted.record.hours), spec.upper or math.inf
    if upper < recorded.largest:
        raise InputError("extrapolation.upper", f"The record itself has a range of {recorded.largest:g}. Raise this.")
    threshold = spec.threshold or _default_threshold(recorded)
    above = recorded.ranges > threshold
    excesses = Spectrum(recorded.ranges[above] - threshold, recorded.counts[above])
    if excesses.total < _FEWEST_EXCEEDANCES or len(excesses.ranges) < 5:
        found = f"{excesses.total:g} cycles of {len(excesses.ranges)} different ranges exceed {threshold:g}"
        advice = f"A tail needs {_FEWEST_EXCEEDANCES} of 5. Lower the threshold, or use a longer record."
        raise InputError("extrapolation.threshold", f"Only {found}. {advice}")
    tail = fit_tail(excesses, factor * excesses.total, exponential=spec.tail == "exponential")
    top = tail_spectrum(tail, threshold, factor * excesses.total)
    service = Spectrum.of(
        np.minimum(np.append(recorded.ranges[~above], top.ranges), upper),
        np.append(factor * recorded.counts[~above], top.counts),
    )
    low, high = (min(threshold + excess, upper) for excess in tail.rarest_ci95)
    result = Extrapolated(
        factor=factor,
        threshold=threshold,
        exceedances=excesses.total,
        shape=tail.shape,
        scale=tail.scale,
        largest_range=service.largest,
        largest_range_ci95=(low, high),
        exceedance=summaries.exceedance(service),
        equivalent_ranges=summaries.equivalent_ranges(service, request),
    )
    _warn(result, recorded, request.exponents[0], math.isfinite(upper), context)
    return result, service


def _factor(spec: Extrapolation, recorded_hours: float | None) -> float:
    if spec.factor:
        return spec.factor
    if not recorded_hours or not spec.hours or not 1 <= spec.hours / recorded_hours <= 1e15:
        message = f"The record lasts {recorded_hours or 0:g} hours. Give from 1 to 10¹⁵ times that."
        raise InputError("extrapolation.hours", message)
    return spec.hours / recorded_hours


def _default_threshold(recorded: Spectrum) -> float:
    """Half way between two ranges, so that a signal stored in steps does not bias the excess."""
    wanted = max(2 * math.sqrt(recorded.total), min(_ENOUGH_EXCEEDANCES, recorded.total / 2))
    taken = int(np.searchsorted(np.cumsum(recorded.counts[::-1]), wanted)) + 1
    falling = np.append(recorded.ranges[::-1], [0.0, 0.0])
    return float(falling[taken - 1] + falling[taken]) / 2


def _warn(result: Extrapolated, recorded: Spectrum, exponent: float, capped: bool, context: Context) -> None:
    low, high = result.largest_range_ci95
    if result.exceedances < _ENOUGH_EXCEEDANCES or high > 2 * low:
        message = (
            f"From {result.exceedances:g} exceedances, the largest range may lie anywhere from {low:.3g} to "
            f"{high:.3g}. Use a longer record, or give `upper`."
        )
        context.warn("uncertain_tail", message, "extrapolation")
    if result.shape * exponent >= 1 and not capped:
        message = (
            f"With a shape of {result.shape:.2f}, ranges far beyond the record do the damage. The cycles above the "
            "threshold may have several causes: raise it, or give `upper`."
        )
        context.warn("heavy_tail", message, "extrapolation")
    if result.factor >= 10 and result.largest_range < recorded.largest:
        message = f"The tail does not reach the record's own largest range, {recorded.largest:g}. Raise the threshold."
        context.warn("tail_below_record", message, "extrapolation")
