"""The moment methods, applied to the crack's size less the critical one."""

from dataclasses import replace

import numpy as np

from beachmark.schemas.methods import ThirdMoment
from beachmark.schemas.paths import with_value
from beachmark_engine.analyses.reliability.run import Run
from beachmark_engine.errors import InputError
from beachmark_engine.parts.service import Service
from beachmark_engine.probability import moments
from beachmark_engine.probability.estimate import Estimate
from beachmark_engine.values import Value

_TOLERANCE = 1e-10
"""Second differences magnify the integrator's error."""


def expansions(run: Run, times: list[float]) -> list[moments.Expansion]:
    population = run.limit_state.population
    if population.latent:
        raise InputError("method.name", f"The moment methods cannot take the random {', '.join(population.latent)}.")
    points = moments.expansion_points(population.joint)
    inputs: dict[str, Value] = {**population.fixed}
    inputs |= {variable.path: points[:, at] * variable.unit for at, variable in enumerate(population.variables)}
    critical = inputs.pop("failure.critical_size") / run.request.units.size("length")
    values = replace(run.limit_state.typical_values, count=len(points), by_path=inputs)
    service = Service(with_value(run.request, "failure.critical_size", None), population, values, _TOLERANCE)
    found = []
    for cycles in times:
        try:
            ended = service.advance(cycles).failed.any() or service.sizes.max() > 1e3 * np.max(critical)
        except InputError:  # with no critical size to stop it, the crack ran away
            ended = True
        if ended:
            raise InputError("method.name", "At the mean inputs the crack has no size at the end: it has cut through.")
        found.append(moments.expand(service.sizes - critical))
    run.problem.evaluations += len(points)
    return found


def probabilities(run: Run, times: list[float]) -> list[float]:
    fit = moments.three_moments if isinstance(run.request.method, ThirdMoment) else moments.two_moments
    try:
        return list(map(fit(run.limit_state.population.joint), expansions(run, times)))
    except moments.NoFit:
        raise InputError(
            "method.name", "No distribution of this method has the crack size's moments. Use 'auto'."
        ) from None


def by_moments(run: Run) -> Estimate:
    message = (
        "The moment methods see only the neighbourhood of the means, and can miss a small p_F by orders of magnitude."
    )
    run.context.warn("moment_method", message, "method")
    return Estimate(run.request.method.name, probabilities(run, [run.horizon])[0], converged=True)
