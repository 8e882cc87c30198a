"""The distributions of life, of crack size, and of the inputs given the findings."""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from beachmark.schemas.findings import Replaced
from beachmark.schemas.kinds.reliability import CrackSize, LifeQuantile, Posterior, ReliabilityRequest, Summary
from beachmark_engine.analyses.reliability.run import Run, start_run
from beachmark_engine.arrays import Array
from beachmark_engine.parts.limit_state import LIFE, SIZE_NOW
from beachmark_engine.probability.cloud import quantiles
from beachmark_engine.probability.problem import LOG_LIKELIHOOD
from beachmark_engine.probability.subset import Level, descend, first_level

_PROBABILITIES = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)
_SURPRISE = 1e-3


def wanted(request: ReliabilityRequest) -> bool:
    return bool(request.outputs.sobol or request.outputs.life_quantiles or request.outputs.crack_size_at)


def summary(values: Array, weights: Array) -> Summary:
    mean = float(np.average(values, weights=weights))
    found = quantiles(values, weights, _PROBABILITIES).tolist()
    std = math.sqrt(np.average((values - mean) ** 2, weights=weights))
    return Summary(mean=mean, std=std, quantiles=dict(zip(map(str, _PROBABILITIES), found, strict=True)))


def life_quantiles(run: Run) -> list[LifeQuantile]:
    probabilities = run.request.outputs.life_quantiles
    if not probabilities or not run.in_time_for("outputs.life_quantiles"):
        return []
    found, longer, shorter, early = _lives(run, probabilities), run, run, probabilities
    for _ in range(4):
        early = [p for p in early if found[p][1] > run.now and shorter.limit_state.blurs(found[p][1])]
        if not early or not run.in_time_for("outputs.life_quantiles"):
            break
        shorter = _until(run, max(2 * max(found[probability][1] for probability in early), 1.0))
        found |= _lives(shorter, early)
    # A history is drawn only up to the horizon, so a longer life needs a longer one.
    has_history = run.limit_state.has_history
    for _ in range(6 if has_history else 0):
        beyond = [p for p in probabilities if found[p][1] > longer.horizon and p < run.flawed]
        if not beyond or not run.in_time_for("outputs.life_quantiles"):
            break
        horizon = min(1.5 * max(found[probability][1] for probability in beyond), 8 * longer.horizon)
        longer = _until(run, horizon)
        found |= _lives(longer, beyond)
    if has_history and any(found[p][1] > longer.horizon for p in probabilities if p < run.flawed):
        message = f"Beyond {longer.horizon:.3g} cycles the random history goes on at its average."
        run.context.warn("history_averaged", message, "outputs.life_quantiles")
    rows = []
    for probability in probabilities:
        low, life, high = (cycles if math.isfinite(cycles) else None for cycles in found[probability])
        remaining = None if life is None else life - run.now
        rows.append(LifeQuantile(probability=probability, cycles=life, ci95=(low, high), remaining_cycles=remaining))
    return rows


def _until(run: Run, horizon: float) -> Run:
    return start_run(run.request, horizon, run.generator, replace(run.context.stage(0.9, 0.9), warnings=[]))


def _lives(run: Run, probabilities: list[float]) -> dict[float, list[float]]:
    """Each quantile between the ends of its interval, from subset levels of the life."""
    found = {probability: [math.inf] * 3 for probability in probabilities}
    pending = sorted((probability for probability in found if probability < run.flawed), reverse=True)
    first = first_level(run.draw, run.affordable(20_000), run.generator)
    levels: list[Level] = []
    for level in descend(run.problem, run.generator, first, LIFE) if pending else ():
        levels.append(level)
        # Below a plateau, such as that of the dormant cracks, a level can be rarer than the quantile that is sought.
        pending = [probability for probability in pending if probability / run.flawed <= level.probability]
        found |= {probability: _bracketed(levels, probability / run.flawed) for probability in pending}
        if not (pending := [p for p in pending if p / run.flawed < 0.05 * level.probability]):
            break
    if pending and math.isinf(found[pending[-1]][1]):
        message = f"No crack grew in {len(first):,} samples, so a rarer failure than that has no life here."
        run.context.warn("quantile_unresolved", message, "outputs.life_quantiles")
    return found


def _bracketed(levels: list[Level], probability: float) -> list[float]:
    """A quantile within the last level, between the ends of its interval. The upper one may lie in an earlier level."""
    last = levels[-1]
    share, ranks = probability / last.probability, last.cloud.outputs[:, LIFE].argsort().argsort()
    error = last.cloud.mean((ranks < share * len(ranks)).astype(float))[1]
    spread = min(1.96 * math.sqrt(last.relative_variance + (error / share) ** 2), 50.0)

    def life_at(wanted: float) -> float:
        level = next(level for level in reversed(levels) if wanted <= level.probability)
        return float(quantiles(level.cloud.outputs[:, LIFE], level.cloud.weights, [wanted / level.probability])[0])

    return [life_at(min(probability * math.exp(side * spread), 1.0)) for side in (-1, 0, 1)]


def crack_sizes(run: Run) -> list[CrackSize]:
    if not run.request.outputs.crack_size_at or not run.in_time_for("outputs.crack_size_at"):
        return []
    count = run.affordable(20_000)
    if run.given:
        parts = run.given.draw(count)
        scores, weights = parts.scores, parts.weights
    else:
        scores, weights = run.generator.standard_normal((count, run.problem.dimension)), np.ones(count)
    service, rows = run.limit_state.service(scores), []
    for cycles in run.request.outputs.crack_size_at:
        run.problem.report(0.0)
        alive = ~service.advance(cycles).failed & (weights > 0)
        size = summary(service.sizes[alive], weights[alive]) if alive.any() else None
        rows.append(CrackSize(cycles=cycles, failed=float(weights[~alive].sum() / weights.sum()), size=size))
    return rows


def posterior_summary(run: Run) -> Posterior | None:
    if run.given is None:
        return None
    parts, population = run.given.cloud, run.limit_state.population
    inputs = population.joint.values(parts.scores)
    if any(isinstance(finding, Replaced) for finding in run.request.inspections):
        in_service = run.limit_state.service(parts.scores).values.by_path
        inputs = {one.path: np.full(len(parts), in_service[one.path] / one.unit) for one in population.variables}
    return Posterior(
        cycles=run.now,
        flaw_probability=run.flawed,
        crack_size=summary(parts.outputs[:, SIZE_NOW], parts.weights),
        inputs={path: summary(values, parts.weights) for path, values in inputs.items()},
    )


def warn_of_surprise(run: Run) -> None:
    """By the least sum of squared scores and squared misfits, which is about χ² with a degree for each finding."""
    if run.given is None:
        return
    parts, findings = run.given.cloud, run.request.inspections
    if parts.effective_size < 200:
        message = f"The findings are so sharp that only {parts.effective_size:.0f} effective samples fit them."
        run.context.warn("posterior_unsure", message, "inspections")
    inputs = parts.scores[:, : len(run.limit_state.population.joint)]
    misfit = float(((inputs**2).sum(axis=1) - 2 * parts.outputs[:, LOG_LIKELIHOOD]).min())
    # Among many inputs no sample lies near the best fit, and the evidence bounds the misfit better.
    misfit = min(misfit, -2 * math.log(run.given.evidence))
    degrees = max(sum(finding.outcome in ("no_detection", "detected", "measured") for finding in findings), 1)
    chance = float(special.chdtrc(degrees, max(misfit, 0.0)))
    if run.flawed > 0.5 and chance < _SURPRISE:
        message = (
            f"The model can hardly explain these findings: ones as far from it have a chance of about {chance:.1g}."
        )
        run.context.warn("findings_unlikely", f"{message} Check them, their units, and the inputs.", "inspections")
