"""Kind `inspection_plan`."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from beachmark.schemas.kinds.inspection_plan import InspectionPlanRequest, InspectionPlanResult
from beachmark_service.reports import risk
from beachmark_service.reports.content import Attachments, Content, Plot, Table, table
from beachmark_service.reports.drawing import BLUE, GREY, legend, positive
from beachmark_service.reports.wording import count, number, plural, probability, restated, span

_MOST_NAMED = 4


def describe(result: InspectionPlanResult, request: InspectionPlanRequest, _: Attachments) -> Content:
    per = (request.risk_limit and request.risk_limit.per) or "cycles"
    size = result.cycles_per.get(per, 1.0)
    doubts = [] if result.converged else ["Sampling stopped before every figure had converged. Do not rely on them."]
    if result.meets_limit is False:
        doubts.insert(0, "The schedule below is not shown to keep the risk limit. Do not take it as safe.")
    peak = result.peak_hazard_per.get(per, result.peak_hazard_rate.value)
    figures = risk.figures(result) | {
        "95% interval": risk.band(result),
        "Service life": span(result.cycles, result.cycles_per),
        "Inspections": _times(result),
        "Without inspections": risk.sampled(result.p_f_uninspected),
        f"Greatest risk in one {per[:-1]}": peak or None,
        "Expected cost": result.cost and number(result.cost.total.value, 4),
    }
    plots = []
    if risk.can_draw(result.curve):
        plots += [Plot("The probability of having failed, under the schedule.", partial(_curve, result, request))]
    if any(point.hazard_rate for point in result.curve):
        caption = "The risk among the parts still in service. Each step of the line is an average over its span."
        plots += [Plot(caption, partial(_hazard, result, request, per, size))]
    return Content("Inspection plan", restated(result.statement), doubts, figures, plots, list(_tables(result, per)))


def _times(result: InspectionPlanResult) -> str:
    times = [count(inspection.cycles) for inspection in result.schedule]
    if len(times) > _MOST_NAMED:
        return f"{len(times)}, the first at {times[0]} cycles"
    return f"at {'; '.join(times)} cycles" if times else "none"


def _marks(result: InspectionPlanResult, request: InspectionPlanRequest) -> dict[str, list[float]]:
    times: dict[str, list[float]] = {}
    for inspection in result.schedule:
        times.setdefault(inspection.technique, []).append(inspection.cycles)
    return times | risk.finding_times(request.inspections)


def _curve(result: InspectionPlanResult, request: InspectionPlanRequest, axes: Axes) -> None:
    if result.schedule and result.p_f_uninspected.value:
        axes.plot(result.cycles, result.p_f_uninspected.value, "D", color=GREY, label="uninspected")
    risk.draw_curve(axes, result.curve, _marks(result, request), request.risk_limit.p_f if request.risk_limit else None)


def _hazard(result: InspectionPlanResult, request: InspectionPlanRequest, per: str, size: float, axes: Axes) -> None:
    rates = positive(min(point.hazard_rate * size, 1.0) for point in result.curve)
    axes.plot([point.cycles for point in result.curve], rates, drawstyle="steps-pre", label="risk")
    if result.schedule:
        before = positive(row.hazard_per.get(per, row.hazard_rate.value) for row in result.schedule)
        axes.plot([row.cycles for row in result.schedule], before, "o", color=BLUE, label="just before")
    limit = request.risk_limit.hazard_rate if request.risk_limit else None
    risk.mark_limit(axes, limit)
    risk.mark_times(axes, _marks(result, request))
    axes.set(xlabel="Cycles", ylabel=f"Probability of failure in one {per[:-1]}")
    risk.probability_axis(axes, min(risk.DEPTH * np.nanmax(rates), (limit or 1) / 3))
    legend(axes)


def _tables(result: InspectionPlanResult, per: str) -> Iterator[Table]:
    units = list(result.schedule[0].time if result.schedule else result.cycles_per)
    yield table(
        "Schedule",
        [
            *("Cycles", *map(str.capitalize, units), "Technique", "Failed by then"),
            *(f"Risk in the {per[:-1]} before", "Finds a crack", "Gives an indication"),
        ],
        [
            (
                *(count(row.cycles), *(count(row.time[unit]) for unit in units), row.technique, risk.sampled(row.p_f)),
                row.hazard_per.get(per, row.hazard_rate.value) or risk.UNSEEN,
                *(risk.sampled(row.p_find), risk.sampled(row.p_indication)),
            )
            for row in result.schedule
        ],
    )
    if cost := result.cost:
        row = [number(part, 4) for part in (cost.inspections, cost.finds, cost.failure, cost.total.value)]
        note = "Discounted to the start of the plan, in the request's currency."
        yield table("Expected cost of one part", ["Inspections", "Finds", "Failure", "Total"], [row], note)
    yield table(
        "The best plan with each technique alone",
        ["Technique", "Schedule", "Expected cost", "Probability of failure", "Keeps the limit"],
        [
            (
                *(plan.technique or "none", plural(len(plan.cycles), "inspection"), number(plan.cost, 4)),
                *(probability(plan.p_f) if plan.p_f else risk.UNSEEN, plan.meets_limit),
            )
            for plan in result.alternatives
        ],
        "These figures are the search's, and rougher than those above.",
    )
