"""Kind `sn_fit`."""

import math
from collections.abc import Iterator
from dataclasses import asdict, astuple

import numpy as np
from pydantic import ValidationError

from beachmark.schemas.initiation import FatigueField
from beachmark.schemas.kinds.sn_fit import (
    BasquinFit,
    BasquinPercentile,
    FitMethod,
    FitQuality,
    SnFitRequest,
    SnFitResult,
    SnPercentile,
    SnTest,
)
from beachmark_engine.arrays import Array
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_engine.initiation.basquin import Basquin, fit_basquin
from beachmark_engine.initiation.bootstrap import interval, refitted_fields
from beachmark_engine.initiation.comparison import compare
from beachmark_engine.initiation.field import Field, hazard_of, probability_of, reported_lives
from beachmark_engine.initiation.iteration import GREATEST_SHAPE, LEAST_SHAPE, fit_by_iteration
from beachmark_engine.initiation.likelihood import fit_by_likelihood
from beachmark_engine.initiation.sn_tables import read_tests
from beachmark_engine.initiation.specimens import Fit, Specimens

_CURVE_POINTS = 40
_FEW_FAILURES = 15
_CLEARLY_BETTER = 10.0
"""A difference in Akaike's criterion."""


def analyse(request: SnFitRequest, context: Context) -> SnFitResult:
    tests = read_tests(request, context)
    fits: dict[FitMethod, Fit] = {"iteration": fit_by_iteration(tests)}
    context.progress(0.02)
    fits["maximum_likelihood"] = fit_by_likelihood(tests, fits["iteration"].field)
    fit, basquin = fits[request.method], fit_basquin(tests)
    field, spec = fit.field, _spec(request, fit.field, tests)
    comparison = compare(tests, fits, basquin)
    for code, message in _doubts(request, fit, tests, comparison):
        context.warn(code, message, "tests")

    def refit(simulated: Specimens) -> Fit:
        if request.method == "iteration":
            return fit_by_iteration(simulated, tolerance=2e-3)
        return fit_by_likelihood(simulated, field, restarts=False)

    seed = context.seed if request.seed is None else request.seed
    refits = refitted_fields(tests, field, refit, request.bootstrap, seed, context.stage(0.05, 1))
    refits = refits if len(refits) >= 2 / (1 - request.confidence) else []
    ends = interval(np.array([astuple(refit) for refit in refits]), request.confidence).T.tolist() if refits else []
    peaks = np.exp(tests.log_peaks[tests.failed])
    parameters = request.curve_parameters or np.geomspace(peaks.min(), peaks.max(), _CURVE_POINTS).tolist()
    return SnFitResult(
        seed=seed if request.bootstrap else None,
        field=spec,
        method=request.method,
        converged=fit.converged,
        iterations=fit.iterations,
        endurance_limit=math.exp(field.log_endurance_limit),
        threshold_cycles=math.exp(field.log_threshold_cycles),
        intervals={name: (low, high) for name, (low, high) in zip(asdict(field), ends, strict=False)},
        confidence=request.confidence,
        bootstrap=len(refits),
        percentiles=list(_percentiles(request, field, refits, parameters)),
        basquin=_basquin(request, basquin, parameters),
        comparison=comparison,
        tests=_tests(request, field, tests),
    )


def _spec(request: SnFitRequest, field: Field, tests: Specimens) -> FatigueField:
    peaks = np.exp(tests.log_peaks[tests.failed])
    try:
        return FatigueField(
            parameter=request.parameter,
            parameter_unit=request.parameter_unit,
            reference_size=request.reference_size,
            tested_range=(float(peaks.min()), float(peaks.max())),
            **{name: float(value) for name, value in asdict(field).items()},
        )
    except ValidationError:
        message = (
            "The best field is degenerate. Check that the lives scatter, and that the sizes are in the right unit."
        )
        raise InputError("tests", f"These tests cannot identify a fatigue field. {message}") from None


def _doubts(request: SnFitRequest, fit: Fit, tests: Specimens, ranked: list[FitQuality]) -> Iterator[tuple[str, str]]:
    field, (least_gap, greatest_gap) = fit.field, tests.gap_bounds()
    gap = tests.log_peaks[tests.failed].min() - field.log_endurance_limit
    if not fit.converged:
        yield "not_converged", f"The fit did not settle in {fit.iterations} iterations. Try the other method."
    if tests.failed.sum() < _FEW_FAILURES:
        yield "few_failures", f"{tests.failed.sum()} failures say little about five parameters, least of all λ and β."
    if not 1.01 * least_gap < gap < 0.99 * greatest_gap:
        message = "These tests do not fix the asymptotes B and C. Use the field only within the tested loads."
        yield "asymptotes_not_identified", message
    if not 1.001 * LEAST_SHAPE < field.shape < 0.999 * GREATEST_SHAPE:
        message = f"β ended at its bound of {field.shape:.3g}. Low percentiles and the size effect are unreliable."
        yield "shape_at_bound", message
    chosen = next(quality for quality in ranked if quality.model == request.method)
    if chosen.aic > ranked[0].aic + _CLEARLY_BETTER:
        yield "better_fit_exists", f"'{ranked[0].model}' describes these tests clearly better; see `comparison`."


def _percentiles(
    request: SnFitRequest, field: Field, refits: list[Field], parameters: list[float]
) -> Iterator[SnPercentile]:
    reference, logs = request.reference_size, np.log(parameters)
    for size in request.curve_sizes or [reference]:
        for probability in request.probabilities:
            hazard = hazard_of(probability) * reference.value / size.in_unit(reference.unit)
            refitted = np.array([refit.log_life(logs, hazard) for refit in refits])
            lower, upper = map(reported_lives, interval(refitted, request.confidence)) if refits else (None, None)
            cycles = reported_lives(field.log_life(logs, hazard))
            yield SnPercentile(
                probability=probability, size=size, parameters=parameters, cycles=cycles, lower=lower, upper=upper
            )


def _basquin(request: SnFitRequest, fit: Basquin, parameters: list[float]) -> BasquinFit:
    curves = [
        BasquinPercentile(
            probability=probability,
            parameters=parameters,
            cycles=reported_lives(fit.log_life(np.log(parameters), probability)),
        )
        for probability in request.probabilities
    ]
    return BasquinFit(intercept=fit.intercept, exponent=fit.exponent, log_std=fit.log_std, percentiles=curves)


def _tests(request: SnFitRequest, field: Field, tests: Specimens) -> list[SnTest]:
    sizes: Array = tests.equivalent_sizes(field) * request.reference_size.value
    normalised, probabilities = tests.normalised(field), probability_of(tests.hazards(field))
    return [
        SnTest(
            parameter=float(f"{math.exp(log_peak):.12g}"),
            cycles=float(f"{math.exp(tests.log_cycles[row]):.12g}"),
            runout=not tests.failed[row],
            equivalent_size=sizes[row],
            normalised=normalised[row] if log_peak > field.log_endurance_limit else None,
            probability=probabilities[row],
        )
        for row, log_peak in enumerate(tests.log_peaks)
    ]
