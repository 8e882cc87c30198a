"""Kind `growth_fit`."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from beachmark.schemas.fitted_growth import GroupFit, ModelError, RatePoints, ThresholdPoints
from beachmark.schemas.kinds.growth_fit import GrowthFitRequest, GrowthFitResult
from beachmark_engine.calibration.growth.curves import average, predict, rate_curves
from beachmark_engine.calibration.growth.data import Points, no_points, read_rates, read_thresholds
from beachmark_engine.calibration.growth.doubts import doubts
from beachmark_engine.calibration.growth.fitting import Fitted, fit_law, require_conditions
from beachmark_engine.calibration.growth.law import Candidate
from beachmark_engine.calibration.growth.measurement import model_error, sizing_error
from beachmark_engine.calibration.growth.problem import Problem
from beachmark_engine.calibration.growth.reduction import reduce_lengths
from beachmark_engine.calibration.growth.summary import summarise
from beachmark_engine.calibration.progress import Steps
from beachmark_engine.calibration.tables import positive, thinned
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError

_MOST_GROUPS, _SHOWN = 20, 2000
_USUAL_RATES = (1e-10, 1e-5)
"""In m/cycle at ΔK = 10 MPa·√m."""


def analyse(request: GrowthFitRequest, context: Context) -> GrowthFitResult:
    steps, seed = Steps(context), context.seed if request.seed is None else request.seed
    context = replace(context, on_progress=steps.tick)
    rates, thresholds = _read(request, context)
    names = _group_names(rates, thresholds)
    error, checks = _validation(request, names, context)
    sizing = request.sizing and sizing_error(context.table(request.sizing, "sizing"), request.confidence, context)
    groups, found = [], dict[tuple[str, str], list[str]]()
    for number, name in enumerate(names):
        own, tests = _of_group(request, name, rates, thresholds)
        fits = []
        for index in range(len(request.laws)):
            law = Candidate(request, index, own, tests, context)
            problem = Problem(law, own, tests, context, request.error == "additive")
            fits.append(fit_law(problem, request, [seed, number, index]))
            _attach_draws(fits[-1], f"posterior-{number}-{index}.csv", context)
            steps.done((number + (index + 1) / len(request.laws)) / len(names))
        groups.append(_compare(request, name, fits, checks.take(np.isin(checks.group, ["", name])), found, context))
    for (code, field), messages in found.items():
        context.warn(code, " ".join(messages), field)
    best = groups[0].fits[0] if len(groups) == 1 else None
    return GrowthFitResult(
        units=request.units,
        seed=seed if request.method == "bayesian" else None,
        growth=best and best.growth,
        correlations=best.correlations if best else [],
        groups=groups,
        model_error=error or (best and best.model_error),
        sizing_error=sizing,
    )


def _read(request: GrowthFitRequest, context: Context) -> tuple[Points, Points]:
    rates, thresholds, units = no_points("rates"), no_points("thresholds"), request.units
    if request.thresholds is not None:
        thresholds = read_thresholds(context.table(request.thresholds, "thresholds"), context)
    if request.rates is not None:
        rates = read_rates(context.table(request.rates, "rates"), context)
    elif request.crack_lengths is not None:
        rates = reduce_lengths(request.crack_lengths, units, context)
    else:
        return rates, thresholds
    if request.scatter == "process" and np.isnan(rates.cycles).any():
        raise InputError("scatter", "A process runs over the cycles. Add a column 'cycles' to the rates.")
    _require_below_toughness(rates, request)
    usual = float(np.median(rates.rate * units.size("rate") * (10 / (rates.delta_k * units.size("sif"))) ** 3))
    if not _USUAL_RATES[0] <= usual <= _USUAL_RATES[1]:
        message = f"These data suggest {usual:.2g} m/cycle at ΔK = 10 MPa·√m, where metals have 1e-9 to 1e-6."
        context.warn("possible_unit_slip", f"{message} Check them and `units`.", rates.field)
    columns = {name: getattr(rates, name).tolist() for name in ("group", "specimen", "delta_k", "ratio", "rate")}
    columns = {name: cells for name, cells in columns.items() if cells[0] != ""}
    _attach(context, "rates.csv", list(columns), zip(*columns.values(), strict=True))
    return rates, thresholds


def _require_below_toughness(rates: Points, request: GrowthFitRequest) -> None:
    k_max = rates.delta_k / (1 - rates.ratio)
    if request.toughness is not None and k_max.max() >= request.toughness:
        message = f"Kmax is {k_max.max():.4g}, so the specimen's toughness is above {request.toughness:g}."
        raise rates.fault(int(np.argmax(k_max)), message)


def _group_names(rates: Points, thresholds: Points) -> list[str]:
    names = list(dict.fromkeys((rates or thresholds).group.tolist()))
    if len(names) > _MOST_GROUPS:
        raise InputError(
            (rates or thresholds).field, f"There are {len(names)} groups, and {_MOST_GROUPS} is the limit."
        )
    _require_known_groups(thresholds, names)
    return names


def _require_known_groups(points: Points, names: Sequence[str]) -> None:
    if len(unknown := np.flatnonzero(~np.isin(points.group, ["", *names]))):
        raise points.fault(int(unknown[0]), f"The rates have no group '{points.group[unknown[0]]}'.")


def _of_group(request: GrowthFitRequest, name: str, rates: Points, thresholds: Points) -> tuple[Points, Points]:
    """Thresholds that name no group belong to all."""
    own, tests = rates.take(rates.group == name), thresholds.take(np.isin(thresholds.group, ["", name]))
    where = f" of group '{name}'" if name else ""
    for points, values, noun in ((own, own.rate, "rates"), (tests, tests.delta_k, "thresholds")):
        if 0 < len(points) < 3:
            raise InputError(points.field, f"There are {len(points)} {noun}{where}, and a fit needs at least 3.")
        if len(points) and np.ptp(values) <= 1e-12 * values.max():
            raise InputError(points.field, f"All {noun}{where} are {values[0]:g}. A fit needs them to differ.")
    return own.by_specimen(own.cycles if request.scatter == "process" else own.delta_k), tests


def _validation(request: GrowthFitRequest, groups: Sequence[str], context: Context) -> tuple[ModelError | None, Points]:
    """The error of the table's own predictions, or else the points that each law is to predict."""
    if request.validation is None:
        return None, no_points("validation.table")
    table = context.table(request.validation.table, "validation.table")
    if "predicted" in table or not groups:
        predicted, measured = positive(table, "predicted"), positive(table, "measured")
        context.warn_of_unused_columns(table, ("predicted", "measured"))
        return model_error(predicted, measured, request.validation, request.confidence, context), no_points(table.field)
    checks = read_rates(table, context)
    _require_known_groups(checks, groups)
    _require_below_toughness(checks, request)
    return None, checks


def _law_error(request: GrowthFitRequest, fitted: Fitted, checks: Points, context: Context) -> ModelError | None:
    if request.validation is None or not len(checks):
        return None
    law = fitted.problem.law
    require_conditions(law, fitted.centre, checks)
    logs = law.log_rates(fitted.centre[None], checks.as_cycles(law.units))[0]
    if logs.min() < -300:
        raise checks.fault(int(np.argmin(logs)), f"The law '{law.name}' gives no growth here, which no factor mends.")
    own_log_factor = float(fitted.centre @ law.direction("factor"))
    return model_error(np.exp(logs), checks.rate, request.validation, request.confidence, context, own_log_factor)


def _compare(
    request: GrowthFitRequest,
    name: str,
    fits: Sequence[Fitted],
    checks: Points,
    found: dict[tuple[str, str], list[str]],
    context: Context,
) -> GroupFit:
    """Adds to `found` the messages for each code and field."""
    weights, predictions = special.softmax([-fit.bic / 2 for fit in fits]), [predict(fit) for fit in fits]
    summaries = []
    for fit, prediction, weight in zip(fits, predictions, weights, strict=True):
        summaries.append(summarise(fit, request, prediction, float(weight), _law_error(request, fit, checks, context)))
        for code, message in doubts(fit, summaries[-1].sampler):
            found.setdefault((code, fit.problem.law.field), []).append(
                f"Group '{name}': {message}" if name else message
            )
    rates, tests = fits[0].problem.rates, fits[0].problem.thresholds
    shown, tested = rates.take(thinned(len(rates), _SHOWN)), tests.take(thinned(len(tests), _SHOWN))
    return GroupFit(
        group=name or None,
        count=len(rates),
        specimens=len(rates.starts),
        fits=sorted(summaries, key=lambda summary: summary.bic),
        average=rate_curves(average(predictions, weights), rates, request.confidence),
        points=RatePoints(**{column: getattr(shown, column).tolist() for column in RatePoints.model_fields}),
        thresholds=ThresholdPoints(ratio=tested.ratio.tolist(), threshold=tested.delta_k.tolist()),
    )


def _attach_draws(fitted: Fitted, name: str, context: Context) -> None:
    if fitted.posterior:
        posterior, chains = fitted.posterior
        draws = chains.draws[thinned(len(chains.draws), 125)].reshape(-1, len(posterior.names))
        _attach(context, name, posterior.names, posterior.natural(draws).tolist())


def _attach(context: Context, name: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    context.attach(name, "text/csv", text.getvalue().encode())
