"""How p_F changes with each parameter of a distribution, and with each fixed input."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import special

from beachmark.schemas.base import walk
from beachmark.schemas.distributions import DistributionSpec, Uniform
from beachmark.schemas.kinds.reliability import Derivative
from beachmark.schemas.paths import value_at, with_value
from beachmark.schemas.quantities import Quantity, scalars
from beachmark_engine.analyses.reliability.run import Run
from beachmark_engine.arrays import Array
from beachmark_engine.errors import InputError
from beachmark_engine.parts.inputs import Variable, physical_marginal
from beachmark_engine.parts.limit_state import LimitState
from beachmark_engine.probability.cloud import Cloud
from beachmark_engine.probability.estimate import Estimate
from beachmark_engine.probability.joint import Joint
from beachmark_engine.probability.lines import crossings
from beachmark_engine.probability.problem import MARGIN

Slope = tuple[float, float | None]
"""Of ln p_F, with its standard error."""
_PARAMETERS = ("mean", "std", "mu", "sigma", "shape", "scale", "loc")


def derivatives(run: Run, estimate: Estimate) -> list[Derivative]:
    wanted = run.request.outputs.derivatives
    if wanted == "none" or not (estimate.failures or estimate.design_points) or estimate.probability == 1:
        return []
    failures = estimate.failures.thinned(run.affordable(10_000), run.generator) if estimate.failures else None
    slopes: dict[str, Slope | None] = {}
    for variable in run.limit_state.population.variables:
        for name in _parameters(variable.spec):
            slopes[f"{variable.path}.{name}"] = _by_density(run, estimate, failures, variable, name)
    for path, allowed in _fixed_inputs(run) if wanted == "all" else ():
        if run.in_time_for("outputs.derivatives"):
            slopes[path] = _by_boundary(run, estimate, failures, path, allowed)
    rows, p_f = [], run.flawed * estimate.probability
    for path, found in slopes.items():
        if found is not None:
            value, (slope, error) = value_at(run.request, path), found
            error = None if error is None else p_f * math.hypot(error, slope * (estimate.cov or 0.0))
            rows.append(
                Derivative(
                    parameter=path, value=value, derivative=p_f * slope, elasticity=value * slope, std_error=error
                )
            )
    return rows


def _parameters(spec: DistributionSpec) -> list[str]:
    names = [*_PARAMETERS, *(("lower", "upper") if isinstance(spec, Uniform) else ())]
    fields = type(spec).model_fields
    return [name for name in names if name in fields and getattr(spec, name) != fields[name].default]


def _mills(beta: float) -> float:
    return math.exp(-0.5 * beta**2 - special.log_ndtr(-beta)) / math.sqrt(2 * math.pi)


def _by_density(run: Run, estimate: Estimate, failures: Cloud | None, variable: Variable, name: str) -> Slope | None:
    """Failure stays where it is, and only its likelihood changes, so no life is worked out again."""
    joint, value = run.limit_state.population.joint, getattr(variable.spec, name)
    step = _step(variable, name, value) * (1.0 if failures else 0.1)
    try:
        above, below = (_shifted(run, variable, name, value + side * step) for side in (1, -1))
    except InputError:  # the parameter stands at the edge of what is allowed
        return None
    index = joint.names.index(variable.path)
    if failures is None:
        point = estimate.design_points[0]
        scores = joint.normal_scores(point.scores[None])
        moved = [_independent(other, _moved(joint, other, index, scores)) for other in (above, below)]
        shift = float(np.nan_to_num(moved[0] - moved[1], nan=np.inf)[0] @ point.direction[: len(joint)]) / (2 * step)
        return (-_mills(point.beta) * shift, None) if abs(shift) < 1e300 else None

    def mean_score(cloud: Cloud) -> tuple[float, float]:
        up, down = (_log_ratio(joint, other, index, joint.normal_scores(cloud.scores)) for other in (above, below))
        lost_up, lost_down = ~np.isfinite(up), ~np.isfinite(down)
        # Where a bound moves, what one step loses is what the opposite step gains.
        smooth = np.where(lost_up, 0.0, up) - np.where(lost_down, 0.0, down)
        return cloud.mean((smooth * np.where(lost_up | lost_down, 1.0, 0.5) + lost_down - 1.0 * lost_up) / step)

    slope, error = mean_score(failures)
    if run.given:
        of_evidence, evidence_error = mean_score(run.given.cloud)
        return slope - run.flawed * of_evidence, math.hypot(error, evidence_error)
    return slope, error


def _step(variable: Variable, name: str, value: float) -> float:
    low, high = variable.marginal.from_normal([-1.0, 1.0])
    if name == "mu":
        return 0.02 * float(getattr(variable.spec, "sigma"))  # noqa: B009
    if name in ("loc", "lower", "upper") or (name == "mean" and value <= 0):
        return 0.01 * float(high - low)
    return min(0.01 * float(high - low), 0.01 * value) if name in ("mean", "scale") else 0.01 * value


def _shifted(run: Run, variable: Variable, name: str, value: float) -> Joint:
    population, quiet = run.limit_state.population, replace(run.context, warnings=[])
    marginals = dict(zip(population.joint.names, population.joint.marginals, strict=True))
    spec = with_value(variable.spec, name, value)
    marginals[variable.path] = physical_marginal(spec, variable.quantity, variable.path, quiet, variable.screening)
    return Joint(marginals, population.correlations)


def _moved(joint: Joint, other: Joint, index: int, scores: Array, nudge: float = 0.0) -> Array:
    """The normal scores that the same values have under the other distribution."""
    moved = scores.copy()
    moved[:, index] = other.marginals[index].to_normal(joint.marginals[index].from_normal(scores[:, index] + nudge))
    return moved


def _independent(joint: Joint, scores: Array) -> Array:
    with np.errstate(invalid="ignore"):
        return np.asarray(scores @ np.linalg.inv(joint.factor).T)


def _log_ratio(joint: Joint, other: Joint, index: int, scores: Array) -> Array:
    """Of the other density to this one; not finite outside the other's support."""
    low, high = (_moved(joint, other, index, scores, nudge) for nudge in (-0.004, 0.004))
    with np.errstate(invalid="ignore", divide="ignore"):
        stretch = np.log((high - low)[:, index] / 0.008) - np.log(np.diag(other.factor) / np.diag(joint.factor)).sum()
        squares = _independent(joint, scores) ** 2 - _independent(other, (low + high) / 2) ** 2
        return np.asarray(stretch + 0.5 * squares.sum(axis=1))


def _fixed_inputs(run: Run) -> Iterator[tuple[str, Quantity]]:
    """Those that the request states and the model reads, and the parameters of distributions that are no input."""
    inputs = {path: (value, quantity) for path, value, quantity in scalars(run.request)}
    for path, (value, quantity) in inputs.items():
        parent, _, name = path.rpartition(".")
        owner = value_at(run.request, parent)
        default = None if isinstance(owner, list) else type(owner).model_fields[name].default
        if isinstance(value, float) and value != default and path in run.limit_state.population.study.read:
            yield path, quantity
    for path, node in walk(run.request):
        if isinstance(node, DistributionSpec) and path not in inputs:
            yield from ((f"{path}.{name}", Quantity()) for name in _parameters(node))


def _by_boundary(run: Run, estimate: Estimate, failures: Cloud | None, path: str, allowed: Quantity) -> Slope | None:
    """The boundary of failure moves: by the failures that a step either way loses, or by the design point's shift."""
    value, relative = value_at(run.request, path), 0.02 if failures else 0.002
    for attempt in range(5):
        sides = [value * math.exp(side * relative) if value else side * relative for side in (1, -1)]
        if not all(map(allowed.allows, sides)):
            if relative < 1e-3:
                return None
            relative /= 4
            continue
        step, (above, below) = relative * (value or 1.0), (_changed(run, path, side) for side in sides)
        if failures is None:
            point = estimate.design_points[0]
            up, down = (_distance(other, point.direction, point.beta) for other in (above, below))
            return (-_mills(point.beta) * (up - down) / (2 * step), None) if math.isfinite(up - down) else None
        (up, up_error), (down, down_error) = (_kept(run, other, failures) for other in (above, below))
        loss = -math.log(max(min(up, down), 1e-3))
        if min(up, down) > 0.1 and (attempt == 4 or 0.15 < loss < 0.7 or (loss < 0.15 and relative >= 0.1)):
            return math.log(up / down) / step, math.hypot(up_error / up, down_error / down) / abs(step)
        relative = min(relative * 0.35 / max(loss, 1e-3), 0.1)
    return None


def _changed(run: Run, path: str, value: float) -> LimitState:
    """With the same blocks, so that scores keep their meaning."""
    quiet, waking = replace(run.context, warnings=[]), run.limit_state.population.study.waking_cycles
    return LimitState(with_value(run.request, path, value), run.horizon, quiet, run.limit_state.tolerance, waking)


def _kept(run: Run, other: LimitState, failures: Cloud) -> tuple[float, float]:
    still_fails = other.problem(run.problem.context)(failures.scores, sloped=False)[:, MARGIN] <= 0
    return failures.mean(still_fails.astype(float))


def _distance(other: LimitState, direction: Array, beta: float) -> float:
    margins = other.problem(other.context.stage(0.9, 0.9)).margins
    return float(crossings(margins, np.zeros((1, len(direction))), direction, beta, 0.05, 1e-6)[0])
