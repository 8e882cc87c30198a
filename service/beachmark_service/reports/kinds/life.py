"""Kind `life`."""

from functools import partial

from matplotlib.axes import Axes

from beachmark.schemas.kinds.life import LifeRequest, LifeResult
from beachmark_service.reports.content import Attachments, Content, Plot, table
from beachmark_service.reports.drawing import BLUE, GREEN, GREY, INK, RED, floats, legend, scale_for
from beachmark_service.reports.wording import count, measure, percent, with_unit, words

_MODES = {
    "critical_size": "when the crack reaches its critical size",
    "fracture": "by fracture",
    "collapse": "by plastic collapse",
}


def describe(result: LifeResult, _: LifeRequest, __: Attachments) -> Content:
    size = measure(result.final_size, result.units.length)
    figures: dict[str, object] = {
        "Cycles to failure": "none: it arrests"
        if result.cycles_to_failure is None
        else count(result.cycles_to_failure),
        "Mode": result.failure_mode and words(result.failure_mode),
        "Final size": size,
        "Final aspect ratio a/c": result.final_aspect_ratio,
        "Cycles to leak": result.cycles_to_leak and count(result.cycles_to_leak),
        "With the largest crack alone": result.cycles_to_failure_alone and count(result.cycles_to_failure_alone),
        "Life lost to its neighbours": percent(result.life_lost),
    }
    plots = []
    if len(result.curve) > 1:
        plots += [Plot("The growth of the crack.", partial(_growth, result))]
        plots += [Plot("The range at the most loaded tip, under the mean load range.", partial(_delta_k, result))]
        if result.curve[0].aspect_ratio is not None:
            plots += [Plot("The shape of the crack: its depth over its half-length.", partial(_shape, result))]
    if result.assessment_line and result.curve:
        caption = "The failure assessment diagram, under the mean load range. A larger peak reaches the line sooner."
        plots += [Plot(caption, partial(_assessment, result))]
    mergers = [(count(m.cycles), ", ".join(map(str, m.cracks)), m.size, m.half_length) for m in result.coalescences]
    headings = ["Cycles", "Cracks", *(with_unit(name, result.units.length) for name in ("Depth", "Half-length"))]
    return Content("Fatigue life", _answer(result, size), [], figures, plots, [table("Mergers", headings, mergers)])


def _answer(result: LifeResult, size: str) -> str:
    if result.cycles_to_failure is None:
        return f"The crack arrests at a size of {size}, and with these fixed inputs the part does not fail."
    if result.failure_mode == "propagation":
        return f"The crack of {size} grows, which this request counts as failure."
    how = _MODES.get(str(result.failure_mode), f"by {words(str(result.failure_mode))}")
    if not result.cycles_to_failure:
        return f"The part fails in its first cycle, {how}, with a crack of {size}."
    others = ", ".join(f"{count(value)} {name}" for name, value in result.time_to_failure.items())
    life = f"{count(result.cycles_to_failure)} cycles{f' ({others})' if others else ''}"
    return f"The part fails after {life}, {how}, with a crack of {size}."


def _growth(result: LifeResult, axes: Axes) -> None:
    sizes = [point.size for point in result.curve]
    axes.plot([point.cycles for point in result.curve], sizes)
    for merger in result.coalescences:
        axes.axvline(merger.cycles, color=GREY, linestyle=":", linewidth=1.2, label="cracks merge")
    if result.cycles_to_leak is not None:
        axes.axvline(result.cycles_to_leak, color=GREEN, linestyle="--", linewidth=1.2, label="leak")
    if result.cycles_to_failure is not None:
        axes.plot(result.cycles_to_failure, result.final_size, "X", color=RED, markersize=8, label="failure")
    axes.set(xlabel="Cycles", ylabel=with_unit("Crack size", result.units.length), yscale=scale_for(sizes, 100))
    legend(axes, 3)


def _delta_k(result: LifeResult, axes: Axes) -> None:
    axes.plot([point.size for point in result.curve], [point.delta_k for point in result.curve])
    axes.set(xlabel=with_unit("Crack size", result.units.length), ylabel=with_unit("ΔK", result.units.sif))


def _shape(result: LifeResult, axes: Axes) -> None:
    axes.plot([point.size for point in result.curve], floats(point.aspect_ratio for point in result.curve))
    axes.set(xlabel=with_unit("Crack size", result.units.length), ylabel="Aspect ratio a/c")


def _assessment(result: LifeResult, axes: Axes) -> None:
    line = [point.l_r for point in result.assessment_line], [point.k_r for point in result.assessment_line]
    l_r, k_r = floats(point.l_r for point in result.curve), floats(point.k_r for point in result.curve)
    axes.fill_between(*line, color=GREEN, alpha=0.07, linewidth=0)
    axes.plot(*line, color=INK, linewidth=1.2, label="assessment line")
    axes.plot(l_r, k_r, "o-", color=BLUE, markevery=[0], label="the growing crack")
    if result.cycles_to_failure is not None:
        axes.plot(l_r[-1], k_r[-1], "X", color=RED, markersize=8, label="failure")
    axes.set(xlabel="Lr: reference stress over yield strength", ylabel="Kr: Kmax over toughness")
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=min(0, k_r.min()))
    legend(axes, 3)
