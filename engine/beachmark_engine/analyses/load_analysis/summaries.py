"""The counts as a result shows them."""

import numpy as np

from beachmark.schemas.kinds.load_analysis import (
    CountedCycle,
    EquivalentRange,
    Exceedance,
    LevelMatrix,
    LoadAnalysisRequest,
    MarkovMatrix,
    RangeMeanMatrix,
    Trace,
)
from beachmark_engine.analyses.load_analysis.record import Counted
from beachmark_engine.context import Context
from beachmark_engine.loading.counting import matrices
from beachmark_engine.loading.fitting.spectrum import Spectrum

_STRETCHES = 1000
_LISTED_CYCLES = 1000
_SPECTRUM_POINTS = 400


def warn_of_thin_evidence(counted: Counted, request: LoadAnalysisRequest, context: Context) -> None:
    spectrum, cycles = counted.spectrum, counted.cycles
    if not spectrum.total:
        gated = np.ptp(counted.record.signal) > 0
        cause = "Every range is below the gate" if gated else "The signal is constant"
        context.warn("no_cycles", f"{cause}, so there are no cycles.", "gate" if gated else "table")
        return
    damage = spectrum.relative_damage(request.exponents[0])
    share = damage[spectrum.ranges > 0.9 * spectrum.largest].sum() / damage.sum()
    if len(cycles) >= 100 and share > 0.5 and spectrum.counts[spectrum.ranges > 0.9 * spectrum.largest].sum() <= 3:
        row = np.argmax(np.abs(counted.record.signal - counted.record.signal.mean())) + 1
        message = (
            f"At most three cycles do {share:.0%} of the damage; the most extreme value is in row {row}. Check that "
            "it is no spike. If it is real, the record is too short to show how often such loads come."
        )
        context.warn("few_cycles_dominate", message, "table")


def trace(counted: Counted) -> Trace:
    values, kept = counted.points.values, np.arange(len(counted.points.values))
    if len(values) > 2 * _STRETCHES:
        stretches = [(part[0], values[part[0] : part[-1] + 1]) for part in np.array_split(kept, _STRETCHES)]
        kept = np.unique([[first + part.argmin(), first + part.argmax()] for first, part in stretches])
    rows = counted.points.positions[kept] + 1
    return Trace(rows=rows.tolist(), values=(counted.record.datum + values[kept]).tolist())


def largest_cycles(counted: Counted) -> list[CountedCycle]:
    cycles, datum = counted.cycles, counted.record.datum
    ranges, means = cycles.range, cycles.mean
    left_out = len(cycles) - _LISTED_CYCLES
    kept = np.argpartition(ranges, left_out)[left_out:] if left_out > 0 else np.arange(len(cycles))
    return [
        CountedCycle(
            start=datum + cycles.start[index],
            end=datum + cycles.end[index],
            range=ranges[index],
            mean=datum + means[index],
            count=cycles.count[index],
            start_row=cycles.start_position[index] + 1,
            end_row=cycles.end_position[index] + 1,
        )
        for index in kept[np.argsort(cycles.start_position[kept], kind="stable")]
    ]


def equivalent_ranges(spectrum: Spectrum, request: LoadAnalysisRequest) -> list[EquivalentRange]:
    cycles = request.equivalent_cycles or spectrum.total
    with np.errstate(over="ignore"):
        sums = [float(spectrum.counts @ spectrum.ranges**exponent) for exponent in request.exponents]
    return [
        EquivalentRange(
            exponent=exponent,
            damage_sum=total if np.isfinite(total) else None,
            cycles=cycles,
            range=spectrum.equivalent_range(exponent, cycles),
        )
        for exponent, total in zip(request.exponents, sums, strict=True)
    ]


def exceedance(spectrum: Spectrum) -> Exceedance:
    ranges, cycles = spectrum.exceedance(_SPECTRUM_POINTS)
    return Exceedance(ranges=ranges.tolist(), cycles=cycles.tolist())


def from_to(counted: Counted, request: LoadAnalysisRequest) -> LevelMatrix:
    levels = counted.levels(request.levels)
    counts = matrices.from_to_matrix(counted.cycles, levels)
    return LevelMatrix(levels=(counted.record.datum + levels).tolist(), counts=counts.tolist())


def range_mean(counted: Counted, request: LoadAnalysisRequest) -> RangeMeanMatrix:
    levels = counted.levels(request.levels)
    mean_edges = np.linspace(levels[0], levels[-1], len(levels) + 1)
    range_edges = np.linspace(0, levels[-1] - levels[0], len(levels) + 1)
    return RangeMeanMatrix(
        range_edges=range_edges.tolist(),
        mean_edges=(counted.record.datum + mean_edges).tolist(),
        counts=matrices.range_mean_matrix(counted.cycles, range_edges, mean_edges).tolist(),
    )


def markov(counted: Counted, request: LoadAnalysisRequest) -> MarkovMatrix:
    levels = counted.levels(request.levels)
    counts = matrices.transition_counts(counted.points.values, levels)
    return MarkovMatrix(
        levels=(counted.record.datum + levels).tolist(),
        counts=counts.tolist(),
        probabilities=matrices.transition_probabilities(counts).tolist(),
    )
