"""The counts as loads that a request takes."""

import numpy as np

from beachmark.schemas.distributions import Empirical
from beachmark.schemas.kinds.load_analysis import FittedLoads, LoadAnalysisRequest
from beachmark.schemas.loads.counted import MarkovLoad, RainflowMatrixLoad, SpectrumLoad
from beachmark.schemas.loads.stationary import ProcessLoad
from beachmark.schemas.tables import InlineTable
from beachmark_engine.analyses.load_analysis.record import Counted
from beachmark_engine.arrays import Array
from beachmark_engine.context import Context
from beachmark_engine.loading.counting import matrices
from beachmark_engine.loading.fitting.spectrum import Spectrum

_PEAK_CLASSES = 16
_SERVICE_CLASSES = 400
_DAMAGE_TOLERANCE = 0.1


def fitted_loads(
    counted: Counted,
    process: ProcessLoad | None,
    service: Spectrum | None,
    request: LoadAnalysisRequest,
    context: Context,
) -> FittedLoads:
    if not len(counted.repeated):
        return FittedLoads()
    levels, exponent = counted.levels(request.levels), request.exponents[0]
    cycles = matrices.from_to_matrix(counted.repeated, levels)
    np.fill_diagonal(cycles, 0)
    steps = matrices.transition_counts(counted.points.values, levels, closed=True)
    _warn_of_coarse_levels(counted, cycles, exponent, context)
    return FittedLoads(
        process=process,
        extrapolated=_with_ranges(process, service, exponent) if process and service else None,
        spectrum=SpectrumLoad(levels=_classes(counted, request), cycles_per_hour=counted.cycles_per_hour),
        rainflow_matrix=RainflowMatrixLoad(
            matrix=_cells(cycles, counted.record.datum + levels), cycles_per_hour=counted.per_hour(cycles.sum())
        ),
        markov=MarkovLoad(
            matrix=_cells(steps, counted.record.datum + levels), cycles_per_hour=counted.per_hour(steps.sum() / 2)
        ),
    )


def _with_ranges(process: ProcessLoad, spectrum: Spectrum, exponent: float) -> ProcessLoad:
    merged = spectrum.merged(exponent, _SERVICE_CLASSES)
    return process.model_copy(update={"range": Empirical(values=merged.ranges.tolist(), counts=merged.counts.tolist())})


def _classes(counted: Counted, request: LoadAnalysisRequest) -> InlineTable:
    """By rising range. Each has the range that keeps its damage. The largest cycle has a row of its own."""
    ranges, peaks, exponent = counted.repeated.range, counted.repeated.peak, request.exponents[0]
    relative, valley = ranges / ranges.max(), counted.points.values.min()
    by_range = np.ceil(np.sqrt(relative) * request.levels).astype(np.int64)
    by_peak = np.minimum((peaks - valley) / ranges.max() * _PEAK_CLASSES, _PEAK_CLASSES - 1).astype(np.int64)
    index = by_range * _PEAK_CLASSES + by_peak
    index[np.argmax(ranges)] = index.max() + 1
    # Relative to the top of its class, so that no power underflows.
    tops = np.zeros(index.max() + 1)
    np.maximum.at(tops, index, ranges)
    damage = (ranges / tops[index]) ** exponent
    used = np.flatnonzero(tops)
    counts, sums, weighted = (
        np.bincount(index, weights)[used].astype(float) for weights in (None, damage, damage * peaks)
    )
    kept = tops[used] * (sums / counts) ** (1 / exponent)
    return _table({"range": kept, "mean": counted.record.datum + weighted / sums - kept / 2, "count": counts})


def _cells(counts: Array, levels: Array) -> InlineTable:
    start, end = np.nonzero(counts)
    return _table({"from": levels[start], "to": levels[end], "count": counts[start, end]})


def _table(columns: dict[str, Array]) -> InlineTable:
    return InlineTable(columns={name: cells.astype(float).tolist() for name, cells in columns.items()})


def _warn_of_coarse_levels(counted: Counted, cycles: Array, exponent: float, context: Context) -> None:
    start, end = np.nonzero(cycles)
    ranges = counted.repeated.range
    binned = cycles[start, end] @ (np.abs(end - start) / (len(cycles) - 1)) ** exponent
    ratio = binned / ((ranges / ranges.max()) ** exponent).sum()
    if abs(ratio - 1) > _DAMAGE_TOLERANCE:
        message = f"Rounded to {len(cycles)} levels, the cycles do {ratio:.3g} times the record's damage."
        advice = "Raise `levels` before you use the matrices, `loads.rainflow_matrix` or `loads.markov`."
        context.warn("coarse_levels", f"{message} {advice}", "levels")
