"""Kind `growth_fit`."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from beachmark.schemas.fitted_growth import GroupFit, LawFit, ModelError, SizingError, ThresholdCurve
from beachmark.schemas.kinds.growth_fit import GrowthFitRequest, GrowthFitResult
from beachmark.schemas.units import Units
from beachmark_service.reports.content import Attachments, Content, Plot, Table, table
from beachmark_service.reports.drawing import BLUE, GREY, INK, colour, equality, floats, legend, positive, thinned
from beachmark_service.reports.wording import interval, number, percent, plural, unit, with_unit, words

_MOST_GROUPS = 6


def describe(result: GrowthFitResult, request: GrowthFitRequest, _: Attachments) -> Content:
    level, groups = percent(request.confidence), [group for group in result.groups if group.fits]
    fits = [fit for group in groups for fit in group.fits]
    doubts = ["The sampler did not converge. Do not rely on the intervals."] * any(
        fit.sampler and not fit.sampler.converged for fit in fits
    )
    if loose := {name for group in groups for name, known in group.fits[0].parameters.items() if not known.identified}:
        doubts += [f"The data say nothing about: {', '.join(sorted(loose))}."]
    figures: dict[str, object] = {"Method": words(request.method) if groups else None}
    plots = [plot for group in groups[:_MOST_GROUPS] for plot in _plots(group, result.units, str(level))]
    if error := result.model_error:
        ends = error.bias.interval and np.exp(error.bias.interval).tolist()
        within = f" ({level}: {interval(ends)})" if ends else ""
        figures["True over predicted rate, median"] = f"{number(math.exp(error.bias.value))}{within}"
        figures["Its log standard deviation"] = error.sigma.value
        plots += [Plot("The rates that were kept for validation.", partial(_validation, error, result.units))]
    if sizing := result.sizing_error:
        figures["Sizing error, relative"] = percent(sizing.relative_std)
        plots += [Plot("The difference between two readings of a crack.", partial(_sizing, sizing, result.units))]
    tables = [shown for group in groups[:_MOST_GROUPS] for shown in _tables(group, result.units, f"{level} interval")]
    if len(groups) > 1:
        rows = [(g.group, g.count, g.specimens, g.fits[0].law, _parameters(g.fits[0])) for g in groups]
        cut = f"Only the first {_MOST_GROUPS} have plots and tables of their own." * (len(groups) > _MOST_GROUPS)
        tables.insert(0, table("Groups", ["Group", "Rates", "Specimens", "Best law", "Parameters"], rows, cut))
    return Content("Growth law from tests", _answer(result, groups), doubts, figures, plots, tables)


def _parameters(fit: LawFit) -> str:
    return ", ".join(f"{name} = {number(known.value, 4)}" for name, known in fit.parameters.items())


def _answer(result: GrowthFitResult, groups: list[GroupFit]) -> str:
    if len(groups) > 1:
        best = " or ".join(dict.fromkeys(group.fits[0].law for group in groups))
        return f"Each of {len(groups)} groups of tests has its own fit, listed below, and the best law is {best}."
    if groups:
        [group], units = groups, f"{unit(result.units.rate)} and {unit(result.units.sif)}"
        data = plural(group.count, "rate") if group.count else plural(len(group.thresholds.ratio), "threshold")
        data += f" of {group.specimens:,} specimens" if group.specimens > 1 else ""
        law = f"The best of {len(group.fits)} laws for" if len(group.fits) > 1 else "The law fitted to"
        return f"{law} {data} is {group.fits[0].law}, with median {_parameters(group.fits[0])} (in {units})."
    if error := result.model_error:
        return (
            f"The true growth rate is {number(math.exp(error.bias.value))} times the predicted one at the median, "
            f"with a standard deviation of {number(error.sigma.value)} in its logarithm."
        )
    assert result.sizing_error
    return f"One reading of a crack's size has a standard deviation of {percent(result.sizing_error.relative_std)}."


def _of(group: GroupFit) -> str:
    return "" if group.group is None else f" of group “{group.group}”"


def _plots(group: GroupFit, units: Units, level: str) -> Iterator[Plot]:
    best = group.fits[0]
    if group.points.rate:
        caption = f"The rates{_of(group)} with the {best.law} law, and its {level} bands: dark for the median, light "
        yield Plot(f"{caption}for a new specimen.", partial(_rates, group, units))
    if best.specimen_fits and len(best.specimen_fits.parameters) > 1:
        yield Plot(f"The law fitted to each specimen{_of(group)} alone.", partial(_specimens, best, units))
    if best.threshold_curve:
        yield Plot(
            f"The thresholds{_of(group)} with their fit.", partial(_thresholds, group, best.threshold_curve, units)
        )


def _rates(group: GroupFit, units: Units, axes: Axes) -> None:
    curves, points = group.fits[0].curves, group.points
    nearest = np.abs(floats(points.ratio)[:, None] - ([curve.ratio for curve in curves] or [0.0])).argmin(axis=1)
    is_crowded = len(points.rate) > 200
    dots: dict[str, Any] = {"markersize": 2 if is_crowded else 4, "alpha": 0.4 if is_crowded else 1, "mew": 0}
    for index in range(max(len(curves), 1)):
        pairs = floats(points.delta_k)[nearest == index], positive(points.rate)[nearest == index]
        axes.plot(*pairs, "o", color=colour(index) if len(curves) > 1 else INK, **dots)
    for index, curve in enumerate(curves):
        axes.plot(
            curve.delta_k, positive(curve.rate), color=colour(index), linewidth=1.2, label=f"R = {number(curve.ratio)}"
        )
        for (lower, upper), alpha in ((curve.median_band, 0.35), (curve.scatter_band, 0.13)):
            axes.fill_between(curve.delta_k, lower, upper, color=colour(index), alpha=alpha, linewidth=0)
    axes.set(xscale="log", yscale="log", xlabel=with_unit("ΔK", units.sif), ylabel=with_unit("Growth rate", units.rate))
    if rates := [rate for rate in points.rate if rate > 0]:
        axes.set_ylim(min(rates) / 3, max(rates) * 3)
    legend(axes, 3)


def _specimens(fit: LawFit, units: Units, axes: Axes) -> None:
    assert fit.specimen_fits
    (first, ys), (second, xs) = list(fit.specimen_fits.parameters.items())[:2]
    axes.plot(xs, ys, "o")
    axes.set(xlabel=_named(second, units), ylabel=_named(first, units))
    axes.set(xscale=fit.parameters[second].scale, yscale=fit.parameters[first].scale)


def _named(parameter: str, units: Units) -> str:
    if parameter in ("c", "c1", "c2"):
        return f"{parameter} ({unit(units.rate)}, {unit(units.sif)})"
    return with_unit(parameter, units.sif if parameter == "threshold" else None)


def _thresholds(group: GroupFit, curve: ThresholdCurve, units: Units, axes: Axes) -> None:
    axes.plot(group.thresholds.ratio, group.thresholds.threshold, "o", color=GREY, label="test")
    axes.plot(curve.ratio, curve.threshold, color=BLUE, label="fit")
    axes.set(xlabel="Stress ratio R", ylabel=with_unit("Threshold", units.sif))
    legend(axes)


def _validation(error: ModelError, units: Units, axes: Axes) -> None:
    axes.plot(thinned(error.predicted), thinned(error.measured), "o", markersize=3)
    axes.set(xlabel=with_unit("Predicted rate", units.rate), ylabel=with_unit("Measured rate", units.rate))
    axes.set(xscale="log", yscale="log")
    equality(axes)


def _sizing(error: SizingError, units: Units, axes: Axes) -> None:
    ends = floats([min(error.sizes), max(error.sizes)])
    axes.plot(thinned(error.sizes), thinned(error.differences), "o", color=GREY, markersize=3, label="pair of readings")
    axes.plot(ends, error.slope.value * ends + error.intercept.value, color=BLUE, label="mean")
    axes.set(xlabel=with_unit("Crack size", units.length), ylabel=with_unit("Difference", units.length))
    legend(axes)


def _tables(group: GroupFit, units: Units, ends: str) -> Iterator[Table]:
    best = group.fits[0]
    yield table(
        f"The {best.law} law{_of(group)}",
        ["Parameter", "Median", ends, "Standard error", "Between specimens", "Deviations are of"],
        [
            (
                *(_named(name, units), number(known.value, 5), interval(known.interval, 4) or "not bounded"),
                *(known.std_error, known.between_specimens, "its logarithm" if known.scale == "log" else "the value"),
            )
            for name, known in best.parameters.items()
        ],
        "The interval is that of the median, not the scatter between specimens. The parameters are correlated.",
    )
    if within := best.within_specimens:
        row = (within.scatter and within.scatter.type, within.noise, within.lack_of_fit, best.life_factor)
        headings = ["Lasting scatter", "Noise of ln(rate)", "Lack of fit of ln(rate)", "Life factor on the rate"]
        yield table(f"Within a specimen{_of(group)}", headings, [row])
    if len(group.fits) > 1:
        yield table(
            f"Laws{_of(group)}, best first",
            ["Law", "Parameters", "BIC", "Weight", "Residual standard deviation"],
            [
                (f.law, _parameters(f), number(f.bic, 5), percent(round(f.weight, 4)), f.residual_std)
                for f in group.fits
            ],
        )
