"""Kind `load_analysis`."""

from beachmark.schemas.kinds.load_analysis import LoadAnalysisRequest, LoadAnalysisResult
from beachmark_engine.analyses.load_analysis import summaries
from beachmark_engine.analyses.load_analysis.exports import attach_tables
from beachmark_engine.analyses.load_analysis.extrapolation import extrapolate
from beachmark_engine.analyses.load_analysis.fitted_loads import fitted_loads
from beachmark_engine.analyses.load_analysis.process import fit_process
from beachmark_engine.analyses.load_analysis.record import Counted, read_record
from beachmark_engine.context import Context
from beachmark_engine.loading.counting import rainflow, turning_points
from beachmark_engine.loading.fitting.spectrum import Spectrum


def analyse(request: LoadAnalysisRequest, context: Context) -> LoadAnalysisResult:
    record = read_record(request, context)
    points = turning_points(record.signal, request.gate)
    cycles = rainflow(points, request.residue, request.gate)
    context.progress(0.2)
    repeated = cycles if request.residue == "repeat" else rainflow(points, "repeat", request.gate)
    counted = Counted(record, points, cycles, repeated, Spectrum.of(cycles.range, cycles.count))
    context.progress(0.4)
    summaries.warn_of_thin_evidence(counted, request, context)
    process, process_load = fit_process(counted, request, context)
    context.progress(0.7)
    extrapolation, service = extrapolate(counted, request, context)
    if request.export:
        attach_tables(counted, context.stage(0.8, 1))
    signal, spectrum = record.signal, counted.spectrum
    halves = int((cycles.count < 1).sum())
    return LoadAnalysisResult(
        column=record.column,
        samples=len(signal),
        hours=record.hours,
        minimum=record.datum + signal.min(),
        maximum=record.datum + signal.max(),
        mean=record.datum + signal.mean(),
        std=signal.std(),
        turning_point_count=len(points.values),
        turning_points=summaries.trace(counted),
        full_cycles=len(cycles) - halves,
        half_cycles=halves,
        total_cycles=spectrum.total,
        largest_range=spectrum.largest,
        cycles=summaries.largest_cycles(counted),
        equivalent_ranges=summaries.equivalent_ranges(spectrum, request),
        exceedance=summaries.exceedance(spectrum),
        from_to=summaries.from_to(counted, request),
        range_mean=summaries.range_mean(counted, request),
        markov=summaries.markov(counted, request),
        extrapolation=extrapolation,
        process=process,
        loads=fitted_loads(counted, process_load, service, request, context),
    )
