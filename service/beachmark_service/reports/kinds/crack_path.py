"""Kind `crack_path`."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from beachmark.schemas.kinds.crack_path import CrackPath, CrackPathRequest, CrackPathResult, FrontResult, PlateResult
from beachmark.schemas.tables import InlineTable
from beachmark.schemas.units import Units
from beachmark_service.reports.content import Attachments, Content, Plot, table
from beachmark_service.reports.drawing import BLUE, GREEN, GREY, INK, RED, legend
from beachmark_service.reports.wording import count, interval, measure, number, percent, with_unit, words


def describe(result: CrackPathResult, request: CrackPathRequest, _: Attachments) -> Content:
    if result.plate:
        return _plate(result.plate, result.units)
    assert result.front
    return _front(result.front, request, result.units)


def _plate(plate: PlateResult, units: Units) -> Content:
    path, planar = plate.path, plate.equivalent_planar
    size, cycles = f"a half-length of {measure(path.final_size, units.length)}", count(path.cycles or 0)
    ending = {
        "final_size": f"reaches {size} after {cycles} cycles",
        "fracture": f"breaks the plate after {cycles} cycles, at {size}",
        "arrest": f"arrests at {size}",
        "wandering": f"wanders, and was followed only to {size}",
    }
    spreads = {"Criteria": plate.criteria, "Orders of the blocks": plate.orders, "One block alone": plate.bounds}
    rows = [
        (
            name,
            interval((s.least_angle, s.greatest_angle)),
            s.least_cycles and interval((s.least_cycles, s.greatest_cycles)),
        )
        for name, s in spreads.items()
        if s.paths
    ]
    criteria = [
        (words(p.mixed_mode.criterion), words(p.mixed_mode.chosen_direction()), words(p.ending), p.angle, p.cycles)
        for p in (path, *plate.criteria.paths)
    ]
    return Content(
        "Crack path",
        f"The crack {ending[path.ending]}, with its tips on a line at {number(path.angle)}° to the x axis.",
        ["The path did not reach its end, so there is no life."] * (path.ending == "wandering"),
        {
            "Criterion": words(path.mixed_mode.criterion),
            "Change of life with steps twice as long": percent(plate.step_error),
            "Error of life as a straight crack": percent(planar.cycles_error),
        },
        [
            Plot("The path of one tip, to scale. The other is its mirror image.", partial(_paths, plate, units)),
            Plot("The stress intensity ranges at the tip, along the path.", partial(_ranges, plate, units)),
        ],
        [
            table("Spread of the path", ["Over", "Final angle (°)", "Cycles"], rows),
            table("Criteria", ["Criterion", "Direction", "Ending", "Final angle (°)", "Cycles"], criteria),
        ],
    )


def _trace(path: CrackPath) -> tuple[list[float], list[float]]:
    return [point.x for point in path.points], [point.y for point in path.points]


def _paths(plate: PlateResult, units: Units, axes: Axes) -> None:
    start = plate.path.points[0]
    axes.plot([0, start.x], [0, start.y], color=INK, linewidth=2.2, label="initial crack")
    axes.plot(*_trace(plate.path), color=BLUE, linewidth=2.2, zorder=4, label="path")
    others = ((plate.criteria, RED, "-", "other criteria"), (plate.orders, GREEN, "-", "other orders"))
    for spread, colour, style, label in (*others, (plate.bounds, GREY, "--", "one block alone")):
        for path in spread.paths:
            axes.plot(*_trace(path), style, color=colour, linewidth=0.8, label=label)
    axes.set(xlabel=with_unit("x", units.length), ylabel=with_unit("y", units.length))
    axes.set_aspect("equal", "datalim")
    legend(axes)


def _ranges(plate: PlateResult, units: Units, axes: Axes) -> None:
    points = plate.path.points
    sizes = np.hypot(*_trace(plate.path))
    axes.plot(sizes, [point.delta_k for point in points], label="equivalent ΔK")
    axes.plot(sizes, [point.delta_k_ii for point in points], linewidth=1.1, label="ΔK_II")
    axes.plot(sizes, plate.equivalent_planar.delta_k, "--", color=GREY, linewidth=1.1, label="of a straight crack")
    axes.set(xlabel=with_unit("Half the distance between the tips", units.length), ylabel=with_unit("ΔK", units.sif))
    legend(axes)


def _front(front: FrontResult, request: CrackPathRequest, units: Units) -> Content:
    steps, columns = front.extensions, front.next_front.columns
    rows = zip(range(1, len(steps) + 1), front.delta_k, front.kink_angles, steps, strict=True)
    places = [
        [number(float(value or 0), 5) for value in row] for row in zip(*map(columns.__getitem__, "xyz"), strict=True)
    ]
    headings = ["Point", with_unit("ΔK", units.sif), "Kink (°)"]
    headings += [with_unit(name, units.length) for name in ("Extension", "Next x", "Next y", "Next z")]
    return Content(
        "Next crack front",
        f"In {count(front.cycles)} cycles the front advances by {number(min(steps))} to "
        f"{measure(max(steps), units.length)}, and turns by up to {number(max(map(abs, front.kink_angles)))}°.",
        plots=[
            Plot("The front, seen along the axis in which it is thinnest.", partial(_fronts, front, request, units)),
            Plot("The equivalent range.", partial(_along, front.delta_k, with_unit("ΔK", units.sif))),
            Plot("The extension.", partial(_along, steps, with_unit("Extension", units.length))),
            Plot("The kink, positive towards the normal.", partial(_along, front.kink_angles, "Kink angle (°)")),
        ],
        tables=[table("Points", headings, [(*row, *place) for row, place in zip(rows, places, strict=True)])],
    )


def _fronts(front: FrontResult, request: CrackPathRequest, units: Units, axes: Axes) -> None:
    after = np.array([front.next_front.columns[name] for name in "xyz"], dtype=float)
    assert request.front
    inside = np.array(request.front.inside)
    seen = sorted(np.argsort(-np.ptp(np.column_stack([after, inside]), axis=1), kind="stable")[:2])
    given = request.front.points.columns if isinstance(request.front.points, InlineTable) else {}
    if all(name in given for name in "xyz"):
        axes.plot(*np.array([given[name] for name in "xyz"], dtype=float)[seen], ".-", color=GREY, label="given")
    axes.plot(*after[seen], ".-", color=BLUE, label="next")
    axes.plot(*inside[seen], "+", color=INK, markersize=8, label="inside")
    axes.set(xlabel=with_unit("xyz"[seen[0]], units.length), ylabel=with_unit("xyz"[seen[1]], units.length))
    axes.set_aspect("equal", "datalim")
    legend(axes, 3)


def _along(values: list[float], label: str, axes: Axes) -> None:
    axes.plot(range(1, len(values) + 1), values, ".-")
    axes.set(xlabel="Point along the front", ylabel=label)
