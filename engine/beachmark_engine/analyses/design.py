"""Kind `design`."""

import math
from typing import Any

from beachmark.schemas.kinds.design import DesignRequest, DesignResult
from beachmark_engine.context import Context
from beachmark_engine.errors import OutOfTime
from beachmark_engine.studies.crossing import Bracket, Probe, brackets, closest, find_crossing, is_monotone, scan
from beachmark_engine.studies.trials import Trials, Undecided

_DOUBTS = {
    "jump": ("target_in_jump", "p_F jumps across the target here. The value lies on the side that meets it."),
    "unsettled": (
        "not_converged",
        "Near the target p_F is too flat or too uneven to place the value. Do not rely on it: lower target_cov, or "
        "sweep the input.",
    ),
}
_AGREEMENT = 3.5
"""In standard errors: a sound design fails its confirmation once in 2,000."""


def analyse(request: DesignRequest, context: Context) -> DesignResult:
    trials = Trials(request, context)
    try:
        answer = _search(request, trials, context)
    except (Undecided, OutOfTime) as reason:
        if isinstance(reason, OutOfTime) and not trials.done:
            raise
        why = str(reason) or "The deadline passed during the search."
        context.warn("not_converged", why)
        answer = {"status": "undecided", "statement": f"There is no answer. {why}", "converged": False}
    return DesignResult(
        seed=trials.seed if trials.drew else None,
        path=request.solve.path,
        units=getattr(request.request, "units", None),
        bounds=(request.solve.lower, request.solve.upper),
        target_p_f=trials.target_p_f,
        target_beta=trials.target_beta,
        trials=sorted(trials.done, key=lambda trial: trial.value),
        **answer,
    )


def _search(request: DesignRequest, trials: Trials, context: Context) -> dict[str, Any]:
    probes = scan(trials.rough, trials.precise, request.solve.scan_points)
    found = brackets(probes)
    if len(found) > 1:
        spans = "; ".join(f"{trials.value(one.position):.4g} to {trials.value(two.position):.4g}" for one, two in found)
        message = f"p_F crosses the target in each of: {spans}. The first is solved; narrow the bounds for another."
        context.warn("several_solutions", message, "solve")
    elif not is_monotone(probes):
        message = "p_F both rises and falls within the bounds, so it may cross the target between the values tried."
        context.warn("not_monotone", f"{message} Sweep the input, or raise scan_points.", "solve")
    answer = _solve(request, found[0], trials, context) if found else _no_solution(request, probes, trials, context)
    if any(not trial.converged and not trial.p_f_is_upper_bound for trial in trials.done):
        context.warn("trials_not_converged", "Some runs of the search did not converge. See `trials`.", "request")
    return answer


def _solve(request: DesignRequest, bracket: Bracket, trials: Trials, context: Context) -> dict[str, Any]:
    crossing = find_crossing(bracket, trials.rough, trials.precise)
    probe, confirmation, result = trials.confirm(crossing.position)
    agrees = not probe.sign_only and abs(probe.margin) <= _AGREEMENT * math.hypot(probe.error, crossing.error) + 1e-3
    if crossing.doubt:
        context.warn(*_DOUBTS[crossing.doubt], "solve")
    elif not agrees:
        message = f"The confirming run gives p_F = {confirmation.p_f:.3g}, which is not the target within its error."
        context.warn("not_confirmed", f"{message} Do not rely on the value.", "solve")
    ci95 = crossing.interval and (trials.value(crossing.interval[0]), trials.value(crossing.interval[1]))
    if crossing.interval and not 0 < crossing.interval[0] < crossing.interval[1] < 1:
        context.warn("target_near_bound", "The value's interval passes a bound. Widen the bounds.", "solve")
    side, spread = "above" if crossing.rising else "below", f" (95%: {ci95[0]:.4g} to {ci95[1]:.4g})" if ci95 else ""
    converged = agrees and confirmation.converged and not crossing.doubt
    statement = (
        f"p_F reaches {trials.target_p_f:.3g} at {request.solve.path} = {confirmation.value:.4g}{spread}, "
        f"and is lower just {side} it.{'' if converged else ' This is not confirmed: see the warnings.'}"
    )
    answer = {"status": "solved", "statement": statement, "value": confirmation.value, "ci95": ci95, "safe_side": side}
    return answer | {"converged": converged, "confirmation": confirmation, "result": result}


def _no_solution(request: DesignRequest, probes: list[Probe], trials: Trials, context: Context) -> dict[str, Any]:
    nearest = closest(probes)
    probe, confirmation, result = trials.confirm(nearest.position)
    clear = probe.meets == nearest.meets and not probe.is_near(2)
    if not clear:
        message = f"At {confirmation.value:.4g} p_F cannot be told from the target. Widen the bounds."
        context.warn("target_near_bound", message, "solve")
    solve, verb = request.solve, "is below" if confirmation.p_f_is_upper_bound else "is"
    statement = (
        f"The bounds hold no solution: p_F is {'below' if nearest.meets else 'above'} {trials.target_p_f:.3g} at every "
        f"value of {solve.path} tried from {solve.lower:g} to {solve.upper:g}. It comes closest at "
        f"{confirmation.value:.4g}, where it {verb} {confirmation.p_f:.3g}."
    )
    return {
        "status": "met_throughout" if nearest.meets else "missed_throughout",
        "statement": statement,
        "converged": clear and (confirmation.converged or confirmation.p_f_is_upper_bound),
        "confirmation": confirmation,
        "result": result,
    }
