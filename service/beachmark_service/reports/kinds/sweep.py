"""Kind `sweep`."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from beachmark.schemas.kinds.sweep import SweepPoint, SweepRequest, SweepResult, SweptAxis
from beachmark_service.reports.content import Attachments, Content, Plot, Table, table
from beachmark_service.reports.drawing import (
    COLOURS,
    GREY,
    MARKERS,
    floats,
    legend,
    letters_across,
    scale_for,
    series,
    short,
)
from beachmark_service.reports.inputs import unit_at
from beachmark_service.reports.wording import at_most, cell, interval, number, plural, probability, with_unit

_NAMES = {
    "p_f": "probability of failure",
    "probability": "probability of initiation",
    "cycles_to_failure": "number of cycles to failure",
}
_WITH_INTERVAL = ("p_f", "value")
"""The outputs that a point's `ci95` belongs to."""
_QUALIFIERS = ("ci95", "p_f_is_upper_bound")
_MOST_PLOTS = 4
_MOST_NAMED_TICKS = 24
_MOST_COLUMNS = 8


@dataclass(frozen=True)
class _Output:
    path: str
    unit: str | None

    @property
    def name(self) -> str:
        return _NAMES.get(self.path, self.path)

    def of(self, point: SweepPoint) -> float | None:
        value = point.outputs.get(self.path)
        return value if isinstance(value, int | float) and not isinstance(value, bool) else None

    def is_bound(self, point: SweepPoint) -> bool:
        return self.path in ("p_f", "beta", "p_f_per_cycle") and bool(point.outputs.get("p_f_is_upper_bound"))

    def text(self, point: SweepPoint) -> str | None:
        if (value := self.of(point)) is None:
            arrests = self.path == "cycles_to_failure" and not point.error
            return "arrests" if arrests else None if point.outputs.get(self.path) is None else self._other(point)
        if self.is_bound(point):
            return f"above {number(value)}" if self.path == "beta" else f"below {at_most(value)}"
        return probability(value) if self.path in ("p_f", "probability") else cell(value, 4)

    def _other(self, point: SweepPoint) -> str:
        return cell(point.outputs[self.path], 4)


def describe(result: SweepResult, request: SweepRequest, _: Attachments) -> Content:
    outputs = [_Output(path, _unit(result, request, path)) for path in result.outputs if path not in _QUALIFIERS]
    units = {axis.name: _input_unit(result, request, axis.path) for axis in result.axes}
    drawable = [output for output in outputs if any(output.of(point) is not None for point in result.points)]
    plotted = drawable[: _MOST_PLOTS if request.outputs else 1]
    unconverged = sum(point.outputs.get("converged") is False for point in result.points)
    doubts = [f"{plural(result.failed, 'point')} failed, and the answer leaves them out."] * bool(result.failed)
    doubts += [f"{plural(unconverged, 'point')} did not converge."] * bool(unconverged)
    across, lines = _lines(result)
    rest = f" The first {len(COLOURS)} of {len(lines):,} series are shown." if len(lines) > len(COLOURS) else ""
    plots = [
        Plot(
            f"The {output.name} over {across.name}.{rest}",
            partial(_draw, output, across, dict(list(lines.items())[: len(COLOURS)]), units[across.name]),
            wide=len(lines) > 1,
            height=3.6,
        )
        for output in plotted
    ]
    figures = {"Kind": result.request_kind, "Points": len(result.points), "Failed": result.failed or None}
    answer = _answer(result, outputs[0], units) if outputs else f"The sweep ran {plural(len(result.points), 'point')}."
    return Content("Sweep", answer, doubts, dict(figures), plots, [_table(result, outputs, units)])


def _input_unit(result: SweepResult, request: SweepRequest, path: str | None) -> str | None:
    return unit_at(request.request, path) if path and result.units else None


def _unit(result: SweepResult, request: SweepRequest, path: str) -> str | None:
    if path == "value" and (solve := getattr(request.request, "solve", None)):
        return _input_unit(result, request, f"request.{solve.path}")
    dimension = {"final_size": "length", "size": "length", "delta_k": "sif"}.get(path.rpartition(".")[2])
    return getattr(result.units, dimension) if dimension and result.units else None


def _answer(result: SweepResult, output: _Output, units: dict[str, str | None]) -> str:
    def at(point: SweepPoint) -> str:
        place = (f"{name} = {cell(value, 6)} {units[name] or ''}".strip() for name, value in point.inputs.items())
        rough = "roughly " if point.outputs.get("converged") is False and not output.is_bound(point) else ""
        return f"{rough}{output.text(point)}{f' {output.unit}' if output.unit else ''} ({', '.join(place)})"

    known = sorted((point for point in result.points if output.of(point) is not None), key=lambda p: output.of(p) or 0)
    over, blank = f"Over {plural(len(result.points), 'point')}", len(result.points) - result.failed - len(known)
    lacking = "the crack arrests" if output.path == "cycles_to_failure" else "it is not a number"
    if not known:
        return f"{over} there is no {output.name} to compare: {lacking}."
    spread = f"is {at(known[0])}" if len(known) == 1 else f"ranges from {at(known[0])} to {at(known[-1])}"
    return f"{over}, the {output.name} {spread}{f'; at {blank:,} {lacking}' if blank else ''}."


def _is_numeric(axis: SweptAxis) -> bool:
    return not any(isinstance(value, str) for value in axis.values)


def _lines(result: SweepResult) -> tuple[SweptAxis, dict[str, list[SweepPoint]]]:
    """The axis to plot along, and the points of each series by its name."""
    across = max(result.axes, key=lambda axis: (len(axis.values) > 1, _is_numeric(axis), len(axis.values)))
    others = [axis for axis in result.axes if axis is not across and len(axis.values) > 1 and result.combine == "grid"]
    lines: dict[str, list[SweepPoint]] = {}
    for point in result.points:
        values = ((axis, cell(point.inputs[axis.name], 12)) for axis in others)
        name = ", ".join(f"{axis.name} = {value}" if axis.path else value for axis, value in values)
        lines.setdefault(name, []).append(point)
    return across, lines


def _draw(output: _Output, across: SweptAxis, lines: dict[str, list[SweepPoint]], unit: str | None, axes: Axes) -> None:
    numeric, places = _is_numeric(across), {value: index for index, value in enumerate(dict.fromkeys(across.values))}
    drawn: list[tuple[float, SweepPoint]] = []
    for index, (name, points) in enumerate(lines.items()):
        shift = 0.6 * ((index + 0.5) / len(lines) - 0.5)
        values = [point.inputs[across.name] for point in points]
        xs = [float(value) if numeric else places[value] + shift for value in values]
        placed = sorted(zip(xs, points, strict=True), key=lambda pair: pair[0])
        _draw_line(axes, output, placed, index, name, numeric)
        drawn += placed
    if numeric:
        _scale_across(axes, [float(value) for value in across.values])
    else:
        _name_ticks(axes, [cell(value, 6) for value in places])
    label = short(output.name[0].upper() + output.name[1:] if output.path in _NAMES else output.name, 36)
    axes.set(xlabel=with_unit(short(across.name, 45), unit), ylabel=with_unit(label, output.unit))
    if scale_for(output.of(point) or None for _, point in drawn) == "log":
        axes.set_yscale("log", nonpositive="mask")
        if zeros := [x for x, point in drawn if output.of(point) == 0]:
            at_foot = axes.get_xaxis_transform()
            axes.plot(zeros, [0.02] * len(zeros), "x", color=GREY, transform=at_foot, label="exactly 0")
    legend(axes, 3)


def _draw_line(
    axes: Axes, output: _Output, points: list[tuple[float, SweepPoint]], index: int, name: str, joined: bool
) -> None:
    colour, marker = COLOURS[index], MARKERS[index]
    xs, ys = [x for x, _ in points], floats(None if output.is_bound(p) else output.of(p) for _, p in points)
    style = ("" if len(points) > 60 and joined else marker) + ("-" if joined else "")
    axes.plot(xs, ys, style, color=colour, markersize=4.5 if joined else 6, label=series(name) if name else None)
    if output.path in _WITH_INTERVAL:
        ends = [(x, *p.outputs["ci95"]) for x, p in points if p.outputs.get("ci95") and not output.is_bound(p)]
        axes.vlines(*np.reshape(ends, (-1, 3)).T, color=colour, linewidth=1)
    bounds = [(x, output.of(p)) for x, p in points if output.is_bound(p)]
    rough = [(x, output.of(p)) for x, p in points if p.outputs.get("converged") is False and not output.is_bound(p)]
    for found, sign, meaning in (
        (bounds, "^" if output.path == "beta" else "v", "bound"),
        (rough, marker, "not converged"),
    ):
        if found:
            axes.plot(*zip(*found, strict=True), sign, color=colour, markerfacecolor="white", markersize=6.5)
            axes.plot([], [], sign, color=GREY, markerfacecolor="white", markersize=6.5, label=meaning)


def _scale_across(axes: Axes, values: list[float]) -> None:
    above = [value for value in values if value]
    if scale_for(above, 200 if 0 in values else 30) == "linear" or _is_even(sorted(set(values))):
        return
    if 0 in values:
        first, last = math.floor(math.log10(min(above))), math.floor(math.log10(max(above)))
        axes.set_xscale("symlog", linthresh=10.0**first, linscale=1)
        axes.set_xticks([0, *(10.0**power for power in range(first, last + 1, (last - first) // 10 + 1))])
        axes.set_xlim(-0.3 * 10.0**first, 2 * max(above))
    else:
        axes.set_xscale("log")


def _is_even(values: list[float]) -> bool:
    return len(values) > 2 and values[-1] - values[-2] < 1.5 * (values[1] - values[0])


def _name_ticks(axes: Axes, names: list[str]) -> None:
    shown = range(0, len(names), -(-len(names) // _MOST_NAMED_TICKS))
    axes.set_xticks(shown, [short(names[index], 24) for index in shown])
    if len(shown) * max(len(short(name, 24)) for name in names) > 0.7 * letters_across(axes):
        for label in axes.get_xticklabels():
            label.set(rotation=35, horizontalalignment="right", rotation_mode="anchor")
    axes.set_xlim(-0.5, len(names) - 0.5)
    axes.grid(False, axis="x")
    for edge in range(len(names) - 1) if len(names) <= _MOST_NAMED_TICKS else ():
        axes.axvline(edge + 0.5, color="#e6e9ec", linewidth=0.8, zorder=0)


def _table(result: SweepResult, outputs: list[_Output], units: dict[str, str | None]) -> Table:
    shown = outputs[:_MOST_COLUMNS]
    headings = [with_unit(name, unit) for name, unit in units.items()] + [with_unit(o.path, o.unit) for o in shown]
    rows = [
        (
            *(cell(value, 12) for value in point.inputs.values()),
            *(output.text(point) for output in shown),
            None if point.outputs.get("p_f_is_upper_bound") else interval(point.outputs.get("ci95")),
            point.error.message if point.error else ", ".join(warning.code for warning in point.warnings),
        )
        for point in result.points
    ]
    ends = f"95% interval of {'value' if result.request_kind == 'design' else 'p_f'}"
    return table("Points", [*headings, ends, "Remarks"], rows, "The job's file sweep.csv holds every point and output.")
