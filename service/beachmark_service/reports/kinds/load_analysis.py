"""Kind `load_analysis`."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from beachmark.schemas.kinds.load_analysis import LoadAnalysisRequest, LoadAnalysisResult, ProcessFit
from beachmark_service.reports.content import Attachments, Content, Plot, table
from beachmark_service.reports.drawing import GREY, RED, floats, legend, short
from beachmark_service.reports.wording import interval, measure, number, with_unit


def describe(result: LoadAnalysisResult, request: LoadAnalysisRequest, attachments: Attachments) -> Content:
    stated = _stated_unit(result, request, attachments)
    unit = stated if request.scale == 1 else None
    on_axes = short(unit, 16) if unit else "the signal's unit" if request.scale == 1 else "after scaling"
    plots = [Plot("The turning points of the signal.", partial(_signal, result, on_axes), wide=True, height=2.3)]
    if result.total_cycles:
        plots += [Plot("The rainflow matrix.", partial(_matrix, result, on_axes))]
        plots += [Plot("How many cycles reach each range.", partial(_exceedance, result, on_axes))]
    figures: dict[str, object] = {
        "Samples": result.samples,
        "Length": result.hours and f"{number(result.hours)} hours",
        "Signal": f"{number(result.minimum, 4)} to {measure(result.maximum, unit, 4)}",
        "Scaled as": f"{number(request.scale, 12)} × {stated or 'value'}" if request.scale != 1 else None,
        "Full and half cycles": f"{result.full_cycles:,} and {result.half_cycles:,}",
    }
    ranges = [("The record", row) for row in result.equivalent_ranges]
    if longer := result.extrapolation:
        ranges += [(f"{number(longer.factor)} times as long", row) for row in longer.equivalent_ranges]
        largest = f"{measure(longer.largest_range, unit)} (95%: {interval(longer.largest_range_ci95)})"
        figures["Largest range in service"] = largest
    if fit := result.process:
        figures["Correlation length"] = (
            f"{number(fit.correlation_length)} cycles (95%: {interval(fit.correlation_length_ci95)})"
        )
        if len(fit.lags) > 1:
            caption = "The correlation of successive ranges, in their normal scores."
            plots += [Plot(caption, partial(_autocorrelation, fit), wide=True, height=2.3)]
    rows = [(name, row.exponent, number(row.cycles, 7), number(row.range, 4), row.damage_sum) for name, row in ranges]
    headings = ["Of", "Exponent", "Cycles", with_unit("Equivalent range", unit), "Σ count·range^exponent"]
    return Content("Load analysis", _answer(result, unit), [], figures, plots, [table("Damage", headings, rows)])


def _stated_unit(result: LoadAnalysisResult, request: LoadAnalysisRequest, attachments: Attachments) -> str | None:
    dataset = attachments.datasets.get(getattr(request.table, "dataset", ""))
    name = getattr(request.table, "rename", {}).get(result.column, result.column)
    return next((column.unit for column in dataset.columns if column.name == name), None) if dataset else None


def _answer(result: LoadAnalysisResult, unit: str | None) -> str:
    if not result.total_cycles:
        return f"The signal “{result.column}” holds no cycle to count."
    same = result.equivalent_ranges[0]
    return (
        f"The signal “{result.column}” holds {number(result.total_cycles, 12)} cycles with ranges of up to "
        f"{measure(result.largest_range, unit, 4)}, which at an exponent of {number(same.exponent)} do the damage of "
        f"{number(same.cycles, 12)} cycles with a range of {measure(same.range, unit, 4)}."
    )


def _signal(result: LoadAnalysisResult, unit: str, axes: Axes) -> None:
    axes.plot(result.turning_points.rows, result.turning_points.values, linewidth=0.6)
    axes.set(xlabel="Row of the table", ylabel=f"{short(result.column, 20)}\n({unit})")
    axes.margins(x=0)


def _matrix(result: LoadAnalysisResult, unit: str, axes: Axes) -> None:
    matrix = result.range_mean
    counts = np.ma.masked_equal(matrix.counts, 0)
    norm = LogNorm(counts.min(), max(counts.max(), 10 * counts.min()))
    cells = axes.pcolormesh(matrix.mean_edges, matrix.range_edges, counts, norm=norm, cmap="viridis", rasterized=True)
    axes.figure.colorbar(cells, ax=axes, label="Cycles")
    axes.set(xlabel=f"Mean ({unit})", ylabel=f"Range ({unit})")


def _exceedance(result: LoadAnalysisResult, unit: str, axes: Axes) -> None:
    counted = result.exceedance
    axes.plot(
        counted.cycles,
        counted.ranges,
        "o-" if len(counted.ranges) < 20 else "-",
        drawstyle="steps-pre",
        label="counted",
    )
    if longer := result.extrapolation:
        axes.plot(longer.exceedance.cycles, longer.exceedance.ranges, color=RED, label="in service")
        axes.plot([1, 1], longer.largest_range_ci95, "_-", color=RED, linewidth=1, markersize=7)
        axes.axhline(longer.threshold, color=GREY, linestyle=":", linewidth=1.2, label="tail starts")
    axes.set(xlabel="Cycles with at least that range", ylabel=f"Range ({unit})", xscale="log")
    axes.set_ylim(bottom=0)
    legend(axes, 3)


def _autocorrelation(fit: ProcessFit, axes: Axes) -> None:
    axes.plot(fit.lags, fit.autocorrelation, "o", color=GREY, markersize=3, label="record")
    if fit.correlation_length:
        axes.plot(fit.lags, np.exp(-floats(fit.lags) / fit.correlation_length), label="exp(−lag/correlation length)")
    axes.set(xlabel="Lag (cycles)", ylabel="Correlation", xscale="log" if fit.lags[0] > 0 else "linear")
    legend(axes)
