"""What the steps of one reliability analysis share."""

import copy
from dataclasses import dataclass

import numpy as np

from beachmark.schemas.findings import Measured
from beachmark.schemas.kinds.reliability import ReliabilityRequest
from beachmark.schemas.methods import Approximation, Sampling
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_engine.parts.limit_state import LIFE, SAMPLING_TOLERANCE, SEARCH_TOLERANCE, LimitState
from beachmark_engine.parts.service import flaw_probability
from beachmark_engine.probability.estimate import Estimate
from beachmark_engine.probability.monte_carlo import Draw, plain_draws
from beachmark_engine.probability.posterior import Impossible, Posterior, posterior
from beachmark_engine.probability.problem import Problem

_FINEST_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Run:
    request: ReliabilityRequest
    limit_state: LimitState
    problem: Problem
    generator: np.random.Generator
    context: Context
    given: Posterior | None
    flawed: float
    """The probability that the part has a flaw. Estimates are for one that has."""

    @property
    def horizon(self) -> float:
        return self.limit_state.horizon

    @property
    def now(self) -> float:
        return self.request.inspections[-1].at if self.request.inspections else 0.0

    @property
    def draw(self) -> Draw:
        """Parts, given the findings."""
        return self.given.draw if self.given else plain_draws(self.problem, self.generator, sloped=True)

    def affordable(self, most: int) -> int:
        """The number of samples for a further output."""
        return int(np.clip(4e5 / self.problem.cost, min(most, 1000), min(most, max(self.problem.largest_batch, 1000))))

    def in_time_for(self, output: str) -> bool:
        if self.context.out_of_time():
            self.context.warn("output_skipped", "The deadline passed before this could be worked out.", output)
        return not self.context.out_of_time()


def start_run(
    request: ReliabilityRequest,
    horizon: float,
    generator: np.random.Generator,
    context: Context,
    tolerance: float = SAMPLING_TOLERANCE,
) -> Run:
    method = request.method
    target_cov, budget = (method.target_cov, method.max_evaluations) if isinstance(method, Sampling) else (0.05, None)
    if isinstance(method, Approximation) or target_cov < 0.005:
        tolerance = min(tolerance, SEARCH_TOLERANCE)
    sharpness = [finding.sizing_std / finding.size for finding in request.inspections if isinstance(finding, Measured)]
    tolerance = max(min([tolerance, *(share / 300 for share in sharpness)]), _FINEST_TOLERANCE)
    limit_state = LimitState(request, horizon, context, tolerance)
    problem = limit_state.problem(context.stage(0, 0.9), budget or getattr(method, "samples", None))
    given = None
    if request.inspections:
        try:
            given = posterior(problem, generator, target_cov / 3)
        except Impossible:
            message = "No part that the model describes would show these findings. Check them, and the inputs' scatter."
            raise InputError("inspections", message) from None
        if budget is None and (samples := getattr(method, "samples", None)):
            problem.max_evaluations = problem.evaluations + samples
    flawed = flaw_probability(request, given.evidence if given else 1.0)
    return Run(request, limit_state, problem, generator, context, given, flawed)


def finer_run(run: Run, estimate: Estimate) -> Run | None:
    """If the integrator's error shows in p_F, as where lives hardly scatter.

    On average failures fall short of the service life by about the share that changes p_F by a factor of e.
    """
    if not estimate.failures or not run.problem.dimension or run.context.out_of_time():
        return None
    shortfall = 1 - float(estimate.failures.shares @ estimate.failures.outputs[:, LIFE]) / run.horizon
    finer, parts = copy.copy(run.limit_state), estimate.failures.resampled(32, run.generator)
    finer.tolerance = min(finer.tolerance / 30, shortfall / 300)
    if shortfall > 100 * run.limit_state.tolerance:
        lives = np.minimum(finer(parts.scores, sloped=False)[:, LIFE], run.horizon)
        if abs(np.median(lives - parts.outputs[:, LIFE])) < 0.01 * shortfall * run.horizon:
            return None
    return start_run(run.request, run.horizon, run.generator, run.context, finer.tolerance)
