"""Kind `system`."""

from functools import partial

from matplotlib.axes import Axes

from beachmark.schemas.kinds.system import SystemRequest, SystemResult, ZoneRisk
from beachmark_service.reports import risk
from beachmark_service.reports.content import Attachments, Content, Plot, table
from beachmark_service.reports.drawing import GREY, MOST_BARS, bars
from beachmark_service.reports.wording import percent, probability, span


def describe(result: SystemResult, request: SystemRequest, _: Attachments) -> Content:
    zones = sorted(result.zones, key=lambda zone: -zone.share)
    is_split = result.p_f > 0 and not result.p_f_is_upper_bound
    worst = f"; “{zones[0].name}” carries {percent(zones[0].share)} of it" if is_split and len(zones) > 1 else ""
    figures = risk.figures(result) | {
        "Per cycle": probability(result.p_f_per_cycle, result.p_f_is_upper_bound),
        "Without inspections": risk.sampled(result.p_f_uninspected) if request.schedule else None,
        "With nothing shared, roughly": result.p_f_if_independent if request.shared and is_split else None,
    }
    plots = []
    if is_split and risk.can_draw(result.curve):
        plots += [Plot("The probability that any zone has failed.", partial(_curve, result, request))]
    if is_split:
        which = f"the {MOST_BARS} worst zones" if len(zones) > MOST_BARS else "each zone"
        plots += [Plot(f"The share of {which} in the risk.", partial(_shares, zones[:MOST_BARS]))]
    rows = [
        (
            *(zone.name, percent(zone.share) if is_split else None, risk.p_f(zone), risk.band(zone)),
            *(zone.expected_flaws, probability(zone.p_f_given_flaw, zone.p_f_is_upper_bound)),
        )
        for zone in zones
    ]
    headings = ["Zone", "Share", "p_F of one, alone", "95% interval", "Expected flaws", "p_F given a flaw"]
    return Content(
        "Risk of a part with several zones",
        f"The probability that any zone fails by {span(result.cycles, result.cycles_per)} is "
        f"{risk.stated(result)}{worst}.",
        risk.doubts(result),
        figures,
        plots,
        [table("Zones", headings, rows)],
    )


def _curve(result: SystemResult, request: SystemRequest, axes: Axes) -> None:
    times: dict[str, list[float]] = {}
    for planned in request.schedule:
        at = planned.at
        cycles = at if isinstance(at, float) else at.value * result.cycles_per.get(at.unit, 1.0)
        times.setdefault(planned.technique or request.techniques[0].name, []).append(cycles)
    if times and result.p_f_uninspected.value:
        axes.plot(result.cycles, result.p_f_uninspected.value, "D", color=GREY, label="uninspected")
    risk.draw_curve(axes, result.curve, times)


def _shares(zones: list[ZoneRisk], axes: Axes) -> None:
    bars(axes, [(zone.name, 100 * zone.share) for zone in zones], "Share of the probability of failure (%)")
