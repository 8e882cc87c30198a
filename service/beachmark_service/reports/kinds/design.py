"""Kind `design`."""

from dataclasses import replace
from functools import partial

from matplotlib.axes import Axes

from beachmark.schemas.kinds.design import DesignRequest, DesignResult
from beachmark_service.reports import risk
from beachmark_service.reports.content import Attachments, Content, Plot, table
from beachmark_service.reports.drawing import BLUE, GREEN, GREY, RED, legend, positive, scale_for, short
from beachmark_service.reports.inputs import unit_at
from beachmark_service.reports.kinds import content_of
from beachmark_service.reports.wording import interval, number, restated, with_unit


def describe(result: DesignResult, request: DesignRequest, attachments: Attachments) -> Content:
    unit = unit_at(request.request, result.path)
    label, suffix = with_unit(result.path, unit), f" {unit}" if unit else ""
    answer = restated(result.statement)
    if result.value is not None:
        ends = f" (95% interval {interval(result.ci95, 4)}{suffix})" if result.ci95 else ""
        answer = (
            f"The probability of failure reaches its target of {number(result.target_p_f)} at {result.path} = "
            f"{'' if result.converged else 'roughly '}{number(result.value, 4)}{suffix}{ends}, "
            f"and is lower just {result.safe_side} that."
        )
    trials = [(trial.value, risk.p_f(trial), risk.band(trial), trial.converged) for trial in result.trials]
    content = Content(
        "Design for a target",
        answer,
        [] if result.converged else ["The search did not settle, or was not confirmed. Do not rely on this answer."],
        {
            "Target": f"{number(result.target_p_f)} (β = {number(result.target_beta)})",
            "Bounds": f"{interval(result.bounds, 6)}{suffix}",
            "Confirming run": result.confirmation and risk.stated(result.confirmation),
            "Converged": result.converged,
        },
        [Plot("The runs of the search, with their 95% intervals.", partial(_search, result, label), wide=True)],
        [table("Runs of the search", [label, "p_F", "95% interval", "Converged"], _precise(trials))],
    )
    if result.result and result.confirmation:
        inner = content_of(result.result, request.request_with({result.path: result.confirmation.value}), attachments)
        at = f"At {number(result.confirmation.value, 4)}{suffix}"
        content.plots += [replace(plot, caption=f"{at}. {plot.caption}") for plot in inner.plots]
        content.tables += [replace(shown, title=f"Confirming run: {shown.title}") for shown in inner.tables]
    return content


def _precise(trials: list[tuple[float, str, str | None, bool]]) -> list[tuple[object, ...]]:
    """The last trials lie close together."""
    return [(number(value, 5), *rest) for value, *rest in trials]


def _search(result: DesignResult, label: str, axes: Axes) -> None:
    known = [trial for trial in result.trials if not trial.p_f_is_upper_bound and trial.p_f > 0]
    axes.plot([trial.value for trial in known], [trial.p_f for trial in known], "o-", linewidth=1, label="run")
    for trial in result.trials:
        if trial.p_f_is_upper_bound:
            axes.plot(trial.value, trial.p_f, "v", color=GREY, markersize=6, label="upper bound")
        elif trial.p_f > 0:
            axes.plot([trial.value] * 2, positive(trial.ci95 or (None, None)), color=BLUE, linewidth=1)
            if not trial.converged:
                axes.plot(trial.value, trial.p_f, "o", color=BLUE, markerfacecolor="white", label="not converged")
    axes.axhline(result.target_p_f, color=RED, linestyle="--", linewidth=1.2, label="target")
    if result.value is not None:
        axes.axvline(result.value, color=GREEN, linewidth=1.2, label="solution")
    if result.ci95:
        axes.axvspan(*result.ci95, color=GREEN, alpha=0.2, linewidth=0)
    if (run := result.confirmation) and run.p_f > 0 and not run.p_f_is_upper_bound:
        axes.plot(run.value, run.p_f, "D", color=GREEN, markersize=6, label="confirming run")
    axes.set(xlabel=short(label, 70), ylabel="Probability of failure", xscale=scale_for(result.bounds))
    risk.probability_axis(axes, 0)
    legend(axes, 6)
