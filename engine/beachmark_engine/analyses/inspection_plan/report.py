"""Puts an assessed schedule into the result, in figures and in words."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from beachmark.schemas.kinds.inspection_plan import (
    Alternative,
    ExpectedCost,
    InspectionOutcome,
    InspectionPlanRequest,
    InspectionPlanResult,
    RiskPoint,
)
from beachmark_engine.context import Context
from beachmark_engine.planning.assessment import Assessment
from beachmark_engine.planning.clock import Clock
from beachmark_engine.planning.ledger import AT_ONCE, PARTS
from beachmark_engine.planning.search import Limits, Room, Trial
from beachmark_engine.planning.sums import Means


@dataclass(frozen=True)
class Outcome:
    assessment: Assessment
    found: bool = True
    """Whether the search's own samples kept the limit."""
    cut_short: bool = False
    room: Room | None = None
    alternatives: Sequence[Trial] = ()
    """No inspection, and then each technique alone."""


def _greatest(means: Means, side: int) -> float:
    """Of the lower (0) or upper (1) ends of the intervals."""
    figures = (means[index].figure() for index in np.ndindex(means.values.shape) if means.values[index])
    return max((figure.ci95[side] for figure in figures if figure.ci95), default=0.0)


def excess_of(assessment: Assessment, limits: Limits, side: int = 1) -> float:
    """Above 1 where that end of a 95% interval breaks a limit."""
    bound, p_f = assessment.bound * side, assessment.p_f.probability().ci95 or (0.0, 0.0)
    rate = max(_greatest(assessment.rates, side), bound * PARTS / float(np.diff(assessment.bounds).min()))
    return limits.excess(max(p_f[side], bound), rate, _greatest(assessment.sums["failed"][:, AT_ONCE], side))


def result_of(
    request: InspectionPlanRequest, outcome: Outcome, clock: Clock, limits: Limits, context: Context
) -> InspectionPlanResult:
    assessment = outcome.assessment
    sums, rates, bound, p_f = assessment.sums, assessment.rates, assessment.bound, assessment.p_f.probability()
    peak = np.unravel_index(np.argmax(rates.values), rates.values.shape)
    meets, value = excess_of(assessment, limits) <= 1 if request.risk_limit else None, bound or p_f.value
    result = InspectionPlanResult(
        units=request.units,
        goal=request.goal,
        statement="",
        meets_limit=meets,
        cycles=clock.end,
        start_cycles=request.start_cycles,
        cycles_per=clock.cycles_per,
        schedule=_inspections(request, assessment, clock),
        p_f=value,
        p_f_is_upper_bound=bool(bound),
        beta=float(-special.ndtri(value)) if 0 < value < 1 else None,
        cov=None if bound else p_f.cov or 0.0,
        ci95=p_f.ci95 or (0.0, bound),
        converged=assessment.converged,
        evaluations=assessment.sampler.problem.evaluations,
        p_f_uninspected=sums["uninspected"].probability(),
        peak_hazard_rate=rates[peak].figure(),
        peak_hazard_per=_per_unit(float(rates.values[peak]), clock),
        peak_hazard_cycles=float(assessment.cycles[peak[0], min(int(peak[1]), PARTS - 1)]) if p_f.value else None,
        curve=_curve(assessment),
        cost=_cost(assessment) if request.costs else None,
        alternatives=_alternatives(request, outcome.alternatives),
    )
    statement = _statement(request, outcome, result, undecided=excess_of(assessment, limits, side=0) <= 1)
    _warn(outcome, result, statement, context)
    return result.model_copy(update={"statement": statement})


def _per_unit(rate: float, clock: Clock) -> dict[str, float]:
    return {unit: -math.expm1(-rate * cycles) for unit, cycles in clock.cycles_per.items()}


def _inspections(request: InspectionPlanRequest, assessment: Assessment, clock: Clock) -> list[InspectionOutcome]:
    rates, p_f, finds, indications = (
        assessment.rates,
        *(assessment.sums[name] for name in ("p_f", "finds", "indications")),
    )
    return [
        InspectionOutcome(
            cycles=cycles,
            time=clock.times(cycles),
            technique=request.techniques[technique].name,
            p_f=p_f[index, -1].probability(),
            hazard_rate=rates[index, PARTS].figure(),
            hazard_per=_per_unit(float(rates.values[index, PARTS]), clock),
            p_find=finds[index].probability(),
            p_indication=indications[index].probability(),
        )
        for index, (cycles, technique) in enumerate(assessment.schedule)
    ]


def _curve(assessment: Assessment) -> list[RiskPoint]:
    p_f, rates = assessment.sums["p_f"], assessment.rates.values
    figures = {index: p_f[index].probability() for index in np.ndindex(p_f.values.shape)}
    return [
        RiskPoint(cycles=assessment.cycles[index], p_f=figure.value, ci95=figure.ci95, hazard_rate=rates[index])
        for index, figure in figures.items()
    ]


def _cost(assessment: Assessment) -> ExpectedCost:
    inspections, finds, failure = assessment.sums["costs"].values
    return ExpectedCost(total=assessment.sums["cost"].figure(), inspections=inspections, finds=finds, failure=failure)


def _alternatives(request: InspectionPlanRequest, trials: Sequence[Trial]) -> list[Alternative]:
    names = [None, *(technique.name for technique in request.techniques)]
    return [
        Alternative(
            technique=name,
            cycles=[cycles for cycles, _ in trial.schedule],
            cost=trial.cost,
            p_f=min(trial.p_f, 1.0),
            meets_limit=trial.keeps if request.risk_limit else None,
        )
        for name, trial in zip(names, trials, strict=False)
    ]


def _statement(request: InspectionPlanRequest, outcome: Outcome, result: InspectionPlanResult, undecided: bool) -> str:
    count, per = len(result.schedule), request.risk_limit and request.risk_limit.per
    risk = f"p_F is {'below ' if result.p_f_is_upper_bound else ''}{result.p_f:.3g}"
    if per:
        peak = result.peak_hazard_per.get(per, result.peak_hazard_rate.value)
        risk += f", and the chance of failure in one {per[:-1]} peaks at {peak:.3g}"
    figures = f"With {count or 'no'} inspection{'' if count == 1 else 's'}, {risk}."
    if result.cost:
        figures += f" The expected cost is {result.cost.total.value:,.6g}."
    if result.meets_limit is False:
        if not outcome.found and outcome.room:
            room = f"at most {outcome.room.most} inspections, {outcome.room.shortest:g} cycles or more apart"
            return f"No schedule keeps the limit, of those tried with {room}. The safest is shown. {figures}"
        if undecided:
            return f"The limit lies within the sampling error, so it is not shown to be kept. {figures}"
        return f"This schedule breaks the limit. {figures}"
    opening = {
        "given": "This schedule keeps the limit. " if result.meets_limit else "",
        "latest": "This is the latest schedule that keeps the limit. " if count else "The limit needs no inspection. ",
        "cheapest": f"This is the cheapest plan that was found{' within the limit' if result.meets_limit else ''}. ",
    }
    return opening[request.goal] + figures


def _warn(outcome: Outcome, result: InspectionPlanResult, statement: str, context: Context) -> None:
    if result.meets_limit is False:
        context.warn("limit_not_kept" if outcome.found else "no_schedule_keeps_limit", statement, "risk_limit")
    if outcome.cut_short:
        message = "The search stopped before it had tried all that it could. A better plan may exist."
        context.warn("search_cut_short", message, "search")
    stopped = "at the deadline" if context.out_of_time() else f"after {result.evaluations:,} evaluations"
    if result.p_f_is_upper_bound:
        context.warn("no_failure_found", f"The search found no failure and stopped {stopped}. p_F is an upper bound.")
    elif not result.converged:
        message = f"Sampling stopped {stopped}, before every figure had reached its target. Look at each one's cov."
        context.warn("not_converged", message, "method")
    at_once = outcome.assessment.sums["failed"].values[:, AT_ONCE]
    if at_once.sum() > 0.05 * result.p_f:
        message = f"A probability of {at_once.sum():.3g} belongs to flaws that fail in their first cycle."
        field = "crack.size" if at_once[0] >= at_once.sum() / 2 else "on_find"
        context.warn("failed_at_start", f"{message} No inspection in service can prevent that.", field)
