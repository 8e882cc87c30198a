"""Which inputs matter: α factors, and Sobol indices of log life."""

import math

import numpy as np

from beachmark.schemas.kinds.reliability import Sensitivity, SobolIndex
from beachmark.schemas.methods import SecondMoment, ThirdMoment
from beachmark_engine.analyses.reliability import moments
from beachmark_engine.analyses.reliability.run import Run
from beachmark_engine.arrays import Array
from beachmark_engine.parts.limit_state import LIFE
from beachmark_engine.probability.cloud import Cloud
from beachmark_engine.probability.design_points import unit
from beachmark_engine.probability.estimate import Estimate
from beachmark_engine.probability.sobol import sobol_indices

_LONGEST_LIFE = 1e3
"""In service lives: what a dormant crack's counts as, since an infinite one has no variance."""


def alphas(run: Run, estimate: Estimate) -> list[Sensitivity]:
    population, failures = run.limit_state.population, estimate.failures
    joint, groups = population.joint, list(population.latent.values())
    if isinstance(run.request.method, SecondMoment | ThirdMoment) and estimate.method != "exact":
        strengths = moments.expansions(run, [run.horizon])[0].slopes
    elif failures and estimate.probability < 0.999:
        shift = failures.shares @ failures.scores - (
            run.given.cloud.shares @ run.given.cloud.scores if run.given else 0
        )
        strengths = np.append(_by_input(run, shift), [_strength(run, failures, shift, group) for group in groups])
    elif estimate.design_points:
        direction = estimate.design_points[0].direction
        of_groups = [np.linalg.norm(direction[g]) if g.stop - g.start > 1 else direction[g.start] for g in groups]
        strengths = np.append(_by_input(run, direction), of_groups)
    else:
        return []
    design = joint.values(estimate.design_points[0].scores[None]) if estimate.design_points else {}
    failed = joint.values(failures.scores) if failures else {}
    rows = [
        Sensitivity(
            variable=name,
            alpha=alpha,
            importance=alpha**2,
            design_value=float(design[name][0]) if name in design else None,
            mean_at_failure=float(failures.shares @ failed[name]) if failures and name in failed else None,
        )
        for name, alpha in zip([*joint.names, *population.latent], unit(strengths).tolist(), strict=True)
    ]
    return sorted(rows, key=lambda row: -row.importance)


def _by_input(run: Run, direction: Array) -> Array:
    """The gradient over the inputs' own normal scores, which does not depend on their order (Der Kiureghian's γ)."""
    factor = run.limit_state.population.joint.factor
    own = direction[: len(factor)]
    return np.asarray(unit(np.linalg.solve(factor.T, own)) * np.linalg.norm(own)) if len(own) else own


def _strength(run: Run, failures: Cloud, shift: Array, group: slice) -> float:
    """How far failures lie out in a group of scores.

    A severe spell may come at any time, which averages away in the mean but not in the squared length.
    """
    if group.stop - group.start == 1:
        return float(shift[group.start])
    squares, error = failures.mean((failures.scores[:, group] ** 2).sum(axis=1))
    usual: float = group.stop - group.start
    if run.given:
        usual = run.given.cloud.mean((run.given.cloud.scores[:, group] ** 2).sum(axis=1))[0]
    noise = 2 * (group.stop - group.start) / failures.effective_size
    return math.sqrt(max(squares - usual if squares - usual > 2 * error else 0.0, shift[group] @ shift[group] - noise))


def sobol(run: Run) -> list[SobolIndex]:
    if not run.request.outputs.sobol or not run.problem.dimension or not run.in_time_for("outputs.sobol"):
        return []
    population, longest = run.limit_state.population, _LONGEST_LIFE * run.horizon
    sets = population.joint.independent_sets()
    names = [*([population.joint.names[index] for index in found] for found in sets), *([n] for n in population.latent)]
    groups = [*sets, *(list(range(group.start, group.stop)) for group in population.latent.values())]

    def log_life(scores: Array) -> Array:
        lives = run.problem(scores)[:, LIFE]
        if (capped := float((lives > longest).mean())) > 0.01:
            message = f"For the Sobol indices, the {capped:.0%} of lives beyond {longest:.3g} cycles count as that."
            run.context.warn("life_capped", message, "outputs.sobol")
        return np.log(np.clip(lives, 1.0, longest))

    if run.limit_state.has_history:
        message = "Beyond the service life a load history goes on at its average, so its Sobol index is approximate."
        run.context.warn("history_averaged", message, "outputs.sobol")
    found = sobol_indices(log_life, run.problem.dimension, groups, run.affordable(30_000), run.generator)
    rows = [
        SobolIndex(variables=variables, first_order=one.first_order, total=one.total, std_error=one.std_error)
        for variables, one in zip(names, found, strict=False)
    ]
    return sorted(rows, key=lambda row: -row.total)
