"""What the kinds that give a probability of failure share."""

import math
from collections.abc import Mapping, Sequence
from typing import Protocol

import numpy as np
from matplotlib.axes import Axes

from beachmark.schemas.findings import Finding
from beachmark.schemas.kinds.reliability import Summary
from beachmark.schemas.schedules import Figure
from beachmark_service.reports.content import Table, table
from beachmark_service.reports.drawing import BLUE, COLOURS, GREY, RED, floats, legend, positive, scale_for, series
from beachmark_service.reports.wording import at_most, count, interval, percent, probability, words

NOT_CONVERGED = "The calculation did not converge. Do not rely on this figure."
LEVELS = ("0.05", "0.5", "0.95")
"""Of the quantiles that are shown."""
DEPTH = 1e-6
"""How far a plot reaches below the value that matters."""
UNSEEN = "in no sample"


class Estimate(Protocol):
    @property
    def p_f(self) -> float: ...
    @property
    def ci95(self) -> tuple[float, float] | None: ...


class Point(Estimate, Protocol):
    @property
    def cycles(self) -> float: ...


class Outcome(Estimate, Protocol):
    @property
    def beta(self) -> float | None: ...
    @property
    def cov(self) -> float | None: ...
    @property
    def converged(self) -> bool: ...


def is_bound(estimate: object) -> bool:
    return bool(getattr(estimate, "p_f_is_upper_bound", False))


def p_f(estimate: Estimate) -> str:
    return probability(estimate.p_f, is_bound(estimate))


def band(estimate: Estimate) -> str | None:
    return None if is_bound(estimate) else interval(estimate.ci95)


def sampled(figure: Figure) -> str:
    """A 0 without an error is not a probability of 0."""
    return probability(figure.value) if figure.value or figure.cov is not None else UNSEEN


def stated(outcome: Outcome) -> str:
    """To follow "The probability of failure is"."""
    if is_bound(outcome):
        return f"below {at_most(outcome.p_f)} with 95% confidence: no failure was found, so this is only a bound"
    ends = f" (95% interval {band(outcome)})" if outcome.ci95 and outcome.ci95[0] < outcome.ci95[1] else ""
    return p_f(outcome) + ends if outcome.converged else f"roughly {p_f(outcome)}{ends}, by a run that did not converge"


def doubts(outcome: Outcome) -> list[str]:
    return [] if outcome.converged or is_bound(outcome) else [NOT_CONVERGED]


def figures(outcome: Outcome) -> dict[str, object]:
    beta = None
    if outcome.beta is not None:
        beta = f"above {math.floor(100 * outcome.beta) / 100:.2f}" if is_bound(outcome) else f"{outcome.beta:.2f}"
    return {
        "Probability of failure": p_f(outcome),
        "Reliability index β": beta and beta.replace("-", "−"),
        "Sampling error (cov)": percent(outcome.cov),
        "Converged": outcome.converged,
    }


def given(findings: Sequence[Finding]) -> str:
    """To open the sentence about p_F."""
    return f"Given the findings and survival to {count(findings[-1].at)} cycles, the" if findings else "The"


def finding_times(findings: Sequence[Finding]) -> dict[str, list[float]]:
    times: dict[str, list[float]] = {}
    for finding in findings:
        times.setdefault(f"finding: {words(finding.outcome)}", []).append(finding.at)
    return times


def mark_limit(axes: Axes, limit: float | None) -> None:
    if limit:
        axes.axhline(limit, color=RED, linestyle="--", linewidth=1.2, label="limit")


def mark_times(axes: Axes, times: Mapping[str, Sequence[float]]) -> None:
    for index, (name, moments) in enumerate(times.items()):
        for at in moments:
            axes.axvline(at, color=COLOURS[2 + index % 6], linestyle=":", linewidth=1.2, label=series(name))


def draw_curve(
    axes: Axes, curve: Sequence[Point], times: Mapping[str, Sequence[float]], limit: float | None = None
) -> None:
    """p_F over the cycles, with its band, its bounds, and the times of inspections."""
    known = [point for point in curve if not is_bound(point) and point.p_f > 0]
    cycles, values = floats(point.cycles for point in known), floats(point.p_f for point in known)
    if known:
        axes.plot(cycles, values, color=BLUE, marker="o", markevery=[-1], label="estimate")
    if any(point.ci95 for point in known):
        lower, upper = np.array([point.ci95 or (np.nan, np.nan) for point in known]).T
        axes.fill_between(cycles, positive(lower), upper, color=BLUE, alpha=0.2, linewidth=0, label="95% interval")
    if bounds := [(point.cycles, point.p_f) for point in curve if is_bound(point)]:
        axes.plot(*np.array(bounds).T, "v", color=GREY, markersize=6, label="upper bound")
    mark_limit(axes, limit)
    mark_times(axes, times)
    axes.set(xlabel="Cycles", ylabel="Probability of failure")
    axes.set_xscale("linear" if times else scale_for([*cycles, *(at for at, _ in bounds)]))
    probability_axis(axes, min(DEPTH * max(point.p_f for point in curve), (limit or 1) / 3))
    legend(axes, 3)


def probability_axis(axes: Axes, least: float) -> None:
    """Logarithmic, and cut off below `least`."""
    axes.set_yscale("log")
    bottom, top = axes.get_ylim()
    top = min(top, 10 * axes.dataLim.y1, 1.3)
    axes.set_ylim(max(min(bottom, top / 10), least), top)


def can_draw(curve: Sequence[Point]) -> bool:
    return len(curve) > 1 and any(point.p_f > 0 for point in curve)


def summaries(title: str, rows: dict[str, Summary], note: str = "") -> Table:
    return table(
        title,
        ["", "Mean", "Standard deviation", *(f"{percent(float(level))} quantile" for level in LEVELS)],
        [(name, row.mean, row.std, *map(row.quantiles.get, LEVELS)) for name, row in rows.items()],
        note,
    )
