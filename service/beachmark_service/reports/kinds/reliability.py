"""Kind `reliability`."""

from collections.abc import Iterator
from functools import partial

from matplotlib.axes import Axes

from beachmark.schemas.kinds.reliability import ReliabilityRequest, ReliabilityResult, Sensitivity
from beachmark_service.reports import risk
from beachmark_service.reports.content import Attachments, Content, Plot, Table, table
from beachmark_service.reports.drawing import BLUE, GREY, MOST_BARS, RED, bars, legend, scale_for
from beachmark_service.reports.inputs import unit_at
from beachmark_service.reports.wording import count, interval, percent, span, with_unit, words

_METHODS = {"form": "FORM", "sorm": "SORM", "monte_carlo": "Monte Carlo"}


def describe(result: ReliabilityResult, request: ReliabilityRequest, _: Attachments) -> Content:
    method = _METHODS.get(result.method, words(result.method))
    is_approximate = result.ci95 is None and not result.p_f_is_upper_bound and 0 < result.p_f < 1
    return Content(
        "Probability of failure",
        f"{risk.given(request.inspections)} probability of failure by {span(result.cycles, result.cycles_per)} "
        f"is {risk.stated(result)}{f', by an approximation ({method}) that has no interval' * is_approximate}.",
        risk.doubts(result),
        risk.figures(result) | {"Method": method, "Lives computed": result.evaluations},
        list(_plots(result, request)),
        list(_tables(result, request)),
    )


def _plots(result: ReliabilityResult, request: ReliabilityRequest) -> Iterator[Plot]:
    if risk.can_draw(result.curve):
        draw = partial(risk.draw_curve, curve=result.curve, times=risk.finding_times(request.inspections))
        yield Plot("The probability of having failed, over the service life.", draw)
    if result.sensitivity:
        which = f"The {MOST_BARS} inputs that matter most" if result.sensitivity[MOST_BARS:] else "Which inputs matter"
        yield Plot(f"{which}. The squares of all α add up to 1.", partial(_alphas, result.sensitivity[:MOST_BARS]))
    if result.sobol:
        totals = sorted(((", ".join(index.variables), index.total) for index in result.sobol), key=lambda row: -row[1])
        draw = partial(bars, values=totals[:MOST_BARS], label="Total Sobol index")
        yield Plot("Each input's share of the variance of log life, with its interactions.", draw)
    if sum(at.size is not None for at in result.crack_sizes) > 1:
        yield Plot("The size of the crack, in the parts that have not failed.", partial(_crack_sizes, result))


def _colour(row: Sensitivity) -> str:
    """What is drawn anew along the life counts as one group, which has no value and no direction."""
    if row.design_value is None and row.mean_at_failure is None:
        return GREY
    return RED if row.alpha > 0 else BLUE


def _alphas(rows: list[Sensitivity], axes: Axes) -> None:
    colours = [_colour(row) for row in rows]
    bars(axes, [(row.variable, row.alpha) for row in rows], "Sensitivity α", colours)
    for colour, meaning in ((RED, "more is worse"), (BLUE, "less is worse"), (GREY, "history or scatter")):
        if colour in colours:
            axes.plot([], [], "s", color=colour, markersize=7, label=meaning)
    axes.axvline(0, color=GREY, linewidth=0.8)
    legend(axes)


def _crack_sizes(result: ReliabilityResult, axes: Axes) -> None:
    known = {at.cycles: at.size.quantiles for at in result.crack_sizes if at.size}
    for level in risk.LEVELS:
        axes.plot(list(known), [sizes[level] for sizes in known.values()], "o-", label=percent(float(level)))
    axes.set(xlabel="Cycles", ylabel=with_unit("Crack size", result.units.length))
    axes.set_yscale(scale_for(size for sizes in known.values() for size in sizes.values()))
    legend(axes, 4, "Quantile")


def _tables(result: ReliabilityResult, request: ReliabilityRequest) -> Iterator[Table]:
    def named(path: str) -> str:
        return with_unit(path, unit_at(request, path))

    if result.p_f and not result.p_f_is_upper_bound:
        modes = [(words(mode), p_f, percent(p_f / result.p_f)) for mode, p_f in result.failure_modes.items()]
        yield table("How it fails", ["Mode", "Probability", "Share"], modes)
    yield table(
        "Sensitivities",
        ["Input", "α", "Importance α²", "At the design point", "Mean over the failures"],
        [
            (named(row.variable), row.alpha, percent(round(row.importance, 4)), row.design_value, row.mean_at_failure)
            for row in result.sensitivity
        ],
    )
    yield table(
        "Derivatives of the probability of failure",
        ["Parameter", "Value", "Derivative", "Its standard error", "Elasticity"],
        [(named(d.parameter), d.value, d.derivative, d.std_error, d.elasticity) for d in result.derivatives],
        "The elasticity is the change of the probability in percent, for 1% more of the parameter.",
    )
    yield table(
        "Sobol indices of log life",
        ["Inputs", "First order", "Total", "Standard error"],
        [(", ".join(row.variables), row.first_order, row.total, row.std_error) for row in result.sobol],
    )
    yield table(
        "Lives",
        ["Probability of failure", "Cycles", "95% interval", "From the last finding"],
        [
            (
                life.probability,
                "never reached" if life.cycles is None else count(life.cycles),
                interval(life.ci95),
                count(life.remaining_cycles) if request.inspections and life.remaining_cycles is not None else None,
            )
            for life in result.life_quantiles
        ],
    )
    sizes = {f"{count(at.cycles)} cycles, {percent(at.failed)} failed": at.size for at in result.crack_sizes if at.size}
    yield risk.summaries(with_unit("Crack size in the surviving parts", result.units.length), sizes)
    if known := result.posterior:
        rows = {with_unit("Crack size then", result.units.length): known.crack_size}
        rows |= {named(path): row for path, row in known.inputs.items()}
        note = (
            f"The sizes are those of a part that has a flaw, which has a chance of {percent(known.flaw_probability)}."
        )
        yield risk.summaries(f"What the findings tell, at {count(known.cycles)} cycles", rows, note)
