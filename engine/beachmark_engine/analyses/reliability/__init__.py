"""Kind `reliability`."""

import numpy as np
from scipy import special

from beachmark.schemas.kinds.reliability import ReliabilityRequest, ReliabilityResult
from beachmark.schemas.methods import Approximation, Sampling
from beachmark_engine.analyses.reliability import curve, derivatives, distributions, sensitivity
from beachmark_engine.analyses.reliability.methods import estimate_by_method
from beachmark_engine.analyses.reliability.run import Run, finer_run, start_run
from beachmark_engine.arrays import Array
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_engine.fracture.frame import MODE_NAMES, PROPAGATION, RUNNING
from beachmark_engine.parts import limit_state as columns
from beachmark_engine.parts.checks import warn_of_first_cycle, warn_of_unit_slips, warn_of_unused, warn_of_validity
from beachmark_engine.parts.durations import cycles_per
from beachmark_engine.planning.clock import changing_units, load_units
from beachmark_engine.probability.estimate import Estimate


def analyse(request: ReliabilityRequest, context: Context) -> ReliabilityResult:
    seed = context.seed if request.method.seed is None else request.method.seed
    run = start_run(request, _service_life(request, context), np.random.default_rng(seed), context)
    warn_of_unused(request, run.limit_state.typical_values)
    warn_of_unit_slips(run.limit_state.typical_model, run.limit_state.typical_values)
    distributions.warn_of_surprise(run)
    if doubt := run.limit_state.doubt_of_blocks(run.now, run.horizon):
        context.warn("coarse_blocks", doubt, "inspections")

    estimate = estimate_by_method(run)
    evaluations = run.problem.evaluations
    if finer := finer_run(run, estimate):
        run, estimate = finer, estimate_by_method(finer)
        evaluations += run.problem.evaluations
    _warn_of_doubts(run, estimate)
    # What follows is bounded by itself, and is not held to the budget of p_F.
    run.problem.max_evaluations = 2**62
    probability, interval = run.flawed * estimate.probability, estimate.interval
    drawn = run.problem.dimension and (not isinstance(request.method, Approximation) or request.method.cross_check)
    return ReliabilityResult(
        seed=seed if drawn or distributions.wanted(request) else None,
        units=request.units,
        cycles=run.horizon,
        cycles_per=cycles_per(request, run.limit_state.typical_model),
        p_f=probability,
        p_f_is_upper_bound=estimate.is_upper_bound,
        beta=float(-special.ndtri(probability)) if 0 < probability < 1 else None,
        cov=estimate.cov,
        ci95=interval and (run.flawed * interval[0], run.flawed * interval[1]),
        converged=estimate.converged,
        method=estimate.method,
        method_reason=estimate.reason or None,
        evaluations=evaluations,
        failure_modes=_failure_modes(run, estimate),
        sensitivity=sensitivity.alphas(run, estimate),
        curve=curve.curve(run, estimate),
        derivatives=derivatives.derivatives(run, estimate),
        sobol=sensitivity.sobol(run),
        life_quantiles=distributions.life_quantiles(run),
        crack_sizes=distributions.crack_sizes(run),
        posterior=distributions.posterior_summary(run),
    )


def _service_life(request: ReliabilityRequest, context: Context) -> float:
    if request.duration is None:
        assert request.cycles is not None
        return request.cycles
    known, unit = load_units(request, context), request.duration.unit
    if why := changing_units(request, known, context).get(unit):
        raise InputError("duration.unit", why)
    if unit not in known:
        advice = "Give cycles." if unit == "blocks" else f"Give load.cycles_per_{unit[:-1]}."
        raise InputError("duration.unit", f"This load does not say how many cycles its {unit} have. {advice}")
    cycles = request.duration.value * known[unit]
    for field, message in request.faults_within(cycles):
        raise InputError(field, message)
    return cycles


def _warn_of_doubts(run: Run, estimate: Estimate) -> None:
    context, method = run.context, run.request.method
    for code, message in estimate.doubts:
        context.warn(code, message, "method")
    stopped = "at the deadline" if context.out_of_time() else f"after {run.problem.evaluations:,} evaluations"
    if estimate.is_upper_bound:
        caveat = ", unless parts fail where the search was not led" if estimate.method == "subset" else ""
        message = f"The search found no failure and stopped {stopped}. p_F is an upper bound{caveat}."
        context.warn("no_failure_found", message)
    elif not estimate.converged and not estimate.doubts:
        finding = "The search for the design point did not settle."
        if isinstance(method, Sampling):
            finding = (
                f"Sampling stopped {stopped} with a cov of {estimate.cov:.2g}, for a target of {method.target_cov:g}."
            )
        context.warn("not_converged", f"{finding} Do not rely on this p_F.", "method")


def _failure_modes(run: Run, estimate: Estimate) -> dict[str, float]:
    """Also warns if the failing parts left the geometry's range of validity, or failed at once."""
    outputs, shares = _failing_parts(run, estimate)
    if not len(shares):
        return {}
    limits, flags = run.limit_state.typical_model.body.limits, outputs[:, columns.OUTSIDE].astype(np.int64)
    common = sum(1 << bit for bit in range(len(limits)) if shares @ (flags >> bit & 1) > 0.01)
    warn_of_validity(limits, common, float(shares @ outputs[:, columns.SHARE_OUTSIDE]), run.context)
    at_once = (outputs[:, columns.LIFE] <= run.now) & (outputs[:, columns.MODE] != PROPAGATION)
    warn_of_first_cycle(float(shares @ at_once), run.context)
    modes: dict[str, float] = {}
    for mode in np.unique(outputs[:, columns.MODE]):
        if mode != RUNNING:
            share = float(shares @ (outputs[:, columns.MODE] == mode))
            name = MODE_NAMES[int(mode)]
            modes[name] = modes.get(name, 0.0) + share * estimate.probability * run.flawed
    return modes


def _failing_parts(run: Run, estimate: Estimate) -> tuple[Array, Array]:
    """Their outputs and shares."""
    if estimate.failures:
        return estimate.failures.outputs, estimate.failures.shares
    if not estimate.design_points:
        return np.zeros((0, 0)), np.zeros(0)
    points = estimate.design_points if estimate.method == "sorm" else estimate.design_points[:1]
    outputs = run.problem(np.array([(point.beta + 0.01) * point.direction for point in points]))
    return outputs, special.softmax(special.log_ndtr([-point.beta for point in points]))
