"""Kind `initiation`."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from beachmark.schemas.kinds.initiation import HazardMap, InitiationRequest, InitiationResult
from beachmark_service.reports import risk
from beachmark_service.reports.content import Attachments, Content, Plot, table
from beachmark_service.reports.drawing import BLUE, RED, floats, legend, name_rows, positive, scale_for
from beachmark_service.reports.wording import count, measure, percent, probability, with_unit

_LISTED_SPOTS = 10
_MAP_DECADES = 6


def describe(result: InitiationResult, request: InitiationRequest, _: Attachments) -> Content:
    unit, size_unit = request.field.parameter_unit, request.mesh.size_unit
    is_rough = any(warning.code == "not_converged" for warning in result.warnings)
    plots = []
    if any(point.probability for point in result.curve):
        plots += [Plot("The probability that a crack has started anywhere in the part.", partial(_curve, result))]
    if any(life for line in result.percentiles for life in line.cycles):
        plots += [Plot("The part's S-N field: its life under a constant load.", partial(_field, result))]
    if result.hazard_map and any(result.hazard_map.probabilities):
        caption = (
            "The hazard map: the probability of a crack in one reference size that is loaded like each place. "
            "Of places that lie behind one another, the worst is shown."
        )
        plots += [Plot(caption, partial(_map, result.hazard_map))]
    if len(result.hot_spots) > 1:
        plots += [Plot("The elements with the most hazard for their size.", partial(_hot_spots, result))]
    lives = [(percent(life.probability), count(life.cycles) if life.cycles else "over 10¹⁵") for life in result.lives]
    spots = [(str(s.element), s.size, s.parameter, s.probability, s.position) for s in result.hot_spots[:_LISTED_SPOTS]]
    headings = ["Element", with_unit("Size", size_unit), with_unit("Parameter", unit), "Probability", "Position"]
    return Content(
        "Crack initiation",
        f"The probability that a crack starts anywhere in the part within {count(result.cycles)} cycles is "
        f"{'roughly ' * is_rough}{probability(result.probability)}.",
        [risk.NOT_CONVERGED] * is_rough,
        {
            "Greatest damage parameter": measure(result.peak_parameter, unit),
            "Equivalent size": result.equivalent_size and measure(result.equivalent_size.value, size_unit),
            "Whole size": measure(result.total_size.value, size_unit),
            "Elements": result.elements,
        },
        plots,
        [table("Lives", ["Probability", "Cycles"], lives), table("Hot spots", headings, spots)],
    )


def _curve(result: InitiationResult, axes: Axes) -> None:
    curve = sorted((point.cycles, point.probability) for point in result.curve)
    values = [value for _, value in curve]
    is_rare = 0 < result.probability < 0.01
    axes.plot([cycles for cycles, _ in curve], positive(values) if is_rare else values)
    axes.plot(result.cycles, result.probability, "o", color=RED, markersize=6, label="service life")
    axes.set(xlabel="Cycles", ylabel="Probability of initiation", xscale="log")
    if is_rare:
        risk.probability_axis(axes, 1e-3 * result.probability)
    legend(axes)


def _field(result: InitiationResult, axes: Axes) -> None:
    for line in result.percentiles:
        order = np.argsort(line.loads)
        lives, loads = floats(line.cycles)[order], floats(line.loads)[order]
        axes.plot(lives, loads, "-" if len(loads) > 5 else "o-", label=percent(line.probability))
    axes.set(xlabel="Cycles", ylabel="Load range (the unit of mesh.levels)", xscale="log")
    axes.set_yscale(scale_for(result.percentiles[0].loads, 8))
    # Towards the endurance limit the lines run off to any life.
    first, last = axes.dataLim.intervalx
    axes.set_xlim(first / 1.3, 1.3 * min(last, max(1e4 * first, 100 * result.cycles)))
    legend(axes, 4)


def _map(view: HazardMap, axes: Axes) -> None:
    values, (x, y) = floats(view.probabilities), np.array(view.positions).T
    least = max(values[values > 0].min(), values.max() * 10.0**-_MAP_DECADES)
    norm = LogNorm(min(least, values.max() / 10), values.max())
    size, order = float(np.clip(9000 / len(values), 14, 70)), np.argsort(values)
    shown = order[values[order] >= least]
    if (values < least).any():
        axes.scatter(
            x[values < least], y[values < least], size, "#d9dee3", linewidths=0, rasterized=True, label="next to none"
        )
    dots = axes.scatter(
        x[shown], y[shown], size, values[shown], norm=norm, cmap="plasma_r", linewidths=0, rasterized=True
    )
    axes.figure.colorbar(dots, ax=axes, label="Probability in a reference size")
    axes.set(xlabel=f"{view.axes[0]} (the unit of the mesh)", ylabel=view.axes[1])
    axes.set_aspect("equal", "datalim")
    axes.grid(False)
    legend(axes)


def _hot_spots(result: InitiationResult, axes: Axes) -> None:
    spots = result.hot_spots[:_LISTED_SPOTS]
    axes.barh(range(len(spots)), [spot.probability for spot in spots], 0.6, color=BLUE)
    name_rows(axes, [str(spot.element) for spot in spots])
    axes.set(xlabel="Probability of a crack in the element", ylabel="Element")
