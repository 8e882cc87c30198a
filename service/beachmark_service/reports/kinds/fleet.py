"""Kind `fleet`."""

from collections.abc import Iterator
from functools import partial

from matplotlib.axes import Axes

from beachmark.schemas.kinds.fleet import CSV_FILE, AssetRisk, FleetRequest, FleetResult, NextInspection
from beachmark_service.reports import risk
from beachmark_service.reports.content import Attachments, Content, Plot, Table, table
from beachmark_service.reports.drawing import BLUE, GREY, RED, bars, legend, name_rows
from beachmark_service.reports.inputs import unit_at
from beachmark_service.reports.wording import count, interval, number, plural, probability, with_unit

_PLOTTED = 20


def describe(result: FleetResult, request: FleetRequest, _: Attachments) -> Content:
    doubts = []
    if result.partial:
        doubts += [f"The totals and the ranking leave out {plural(result.bad_rows, 'asset')} with an error."]
    if not result.converged:
        which = plural(result.unconverged, "asset") if result.unconverged else "The totals"
        doubts += [f"{which} did not converge. Do not rely on those figures."]
    totals = {"Expected failures": result.expected_failures, "Probability of any failure": result.p_any_failure}
    figures: dict[str, object] = {
        "Assets": result.assets,
        "Already failed": result.already_failed or None,
        **{
            f"{name}{' (partial)' * result.partial}": f"{number(total.value)} (95%: {interval(total.ci95)})"
            for name, total in totals.items()
        },
        "Inspections due": result.inspections_due,
        "Converged": result.converged,
    }
    top, plots = [asset for asset in result.ranking[:_PLOTTED] if asset.p_f], []
    height = max(3.1, 1.1 + 0.19 * len(top))
    if top:
        caption = f"The {plural(len(top), 'asset')} most at risk within the horizon."
        plots += [Plot(caption, partial(_ranking, top, request.p_f_limit), height=height)]
    if any(asset.next_inspection for asset in top):
        plots += [Plot("Of those, when each reaches the risk limit, if it does.", partial(_due, top), height=height)]
    return Content("Fleet ranking", _answer(result, request), doubts, figures, plots, list(_tables(result, request)))


def _answer(result: FleetResult, request: FleetRequest) -> str:
    if not result.ranking:
        return "No asset in service has a result."
    worst, horizon = result.ranking[0], request.horizon
    within = f"within {number(horizon.value, 6)} {horizon.unit[:-1] if horizon.value == 1 else horizon.unit}"
    due = result.inspections_due
    ending = (
        "" if due is None else f"; {due or 'none':} of them {'is' if due < 2 else 'are'} due for inspection by then"
    )
    assets = f"{plural(result.assets, 'asset')}{' with a result' * result.partial}"
    if worst.p_f_is_upper_bound or not worst.p_f:
        bound = probability(worst.p_f or 0, worst.p_f_is_upper_bound)
        return f"Of {assets}, each has a probability of failure {within} that is {bound}{ending}."
    value = f"{'' if worst.converged else 'roughly '}{probability(worst.p_f)}"
    return f"Of {assets}, “{worst.id}” is most at risk, with a probability of failure of {value} {within}{ending}."


def _ranking(assets: list[AssetRisk], limit: float | None, axes: Axes) -> None:
    for row, asset in enumerate(assets):
        if asset.p_f_is_upper_bound:
            axes.plot(asset.p_f or 0, row, "<", color=GREY, markersize=6, label="upper bound")
            continue
        face, label = (BLUE, "estimate, 95% interval") if asset.converged else ("white", "not converged")
        axes.plot(asset.ci95 or [], [row, row] if asset.ci95 else [], color=BLUE, linewidth=1.2)
        axes.plot(asset.p_f or 0, row, "o", color=BLUE, markerfacecolor=face, markersize=5, label=label)
    if limit:
        axes.axvline(limit, color=RED, linestyle="--", linewidth=1.2, label="risk limit")
    axes.set(xscale="log", xlabel="Probability of failure")
    name_rows(axes, [asset.id for asset in assets])
    legend(axes)


def _due(assets: list[AssetRisk], axes: Axes) -> None:
    due = [(asset.id, asset.next_inspection) for asset in assets if asset.next_inspection]
    days = [(name, at.remaining_days) for name, at in due if at.remaining_days is not None]
    rows, unit = (days, "Days") if len(days) == len(due) else ([(n, at.remaining_cycles) for n, at in due], "Cycles")
    bars(
        axes,
        sorted(rows, key=lambda row: row[1]),
        f"{unit} until the next inspection",
        text=lambda time: count(time // 1),
    )


def _when(due: NextInspection | None) -> tuple[str | None, str | None]:
    return (count(due.remaining_cycles), due.date.isoformat() if due.date else None) if due else (None, None)


def _tables(result: FleetResult, request: FleetRequest) -> Iterator[Table]:
    yield table(
        "Ranking",
        ["Rank", "Asset", "Age (cycles)", "p_F", "95% interval", "Inspect in (cycles)", "Inspect by", "Remarks"],
        [
            (
                *(asset.rank, asset.id, count(asset.age or 0), probability(asset.p_f or 0, asset.p_f_is_upper_bound)),
                None if asset.p_f_is_upper_bound else interval(asset.ci95),
                *_when(asset.next_inspection),
                ", ".join(dict.fromkeys(["not_converged"] * (not asset.converged) + asset.warnings)),
            )
            for asset in result.ranking
        ],
        f"The job's file {CSV_FILE} holds all {result.assets:,}." if result.assets > len(result.ranking) else "",
    )
    faults = [(asset.id, asset.error) for asset in result.errors if asset.error]
    yield table(
        "Assets without a result",
        ["Asset", "Table", "Row", "Column", "Error"],
        [(name, error.table, error.row, error.column, error.message) for name, error in faults],
        f"The job's file {CSV_FILE} holds all {result.bad_rows:,}." if result.bad_rows > len(faults) else "",
    )
    shared = {with_unit(path, unit_at(request, path)): row for path, row in result.shared_inputs.items()}
    yield risk.summaries("Shared inputs, given the whole fleet's findings", shared)
