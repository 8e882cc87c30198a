"""Refines one asset by the estimators of kind `reliability`."""

from dataclasses import replace

import numpy as np

from beachmark_engine.analyses.fleet.assets import Asset
from beachmark_engine.analyses.fleet.models import AssetModel, Models, flaw_odds
from beachmark_engine.analyses.fleet.outlook import STEPS, Outlook, running_sums, step_ends
from beachmark_engine.analyses.fleet.shared import Evidence, Stencil
from beachmark_engine.analyses.fleet.weighing import failure_doubts, surprise_doubts
from beachmark_engine.arrays import Array
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_engine.parts.limit_state import LIFE, OUTSIDE
from beachmark_engine.probability.auto import auto
from beachmark_engine.probability.cloud import Cloud
from beachmark_engine.probability.estimate import Estimate
from beachmark_engine.probability.posterior import Impossible, posterior
from beachmark_engine.probability.problem import LOG_LIKELIHOOD, Problem

METHOD = "individual"
_IMPOSSIBLE = "No part that the model describes would survive to this age with these findings. Check them."
_MICROSECONDS = 8e6


class Individual:
    def __init__(
        self, models: Models, evidence: Evidence | None, generator: np.random.Generator, context: Context
    ) -> None:
        self._models, self._evidence, self._generator, self._context = models, evidence, generator, context
        self.evaluations = 0

    def outlook(self, asset: Asset) -> Outlook:
        """Raises `InputError`. An early inspection is resolved by runs to shorter horizons."""
        request = self._models.request
        whole = self._run(asset, asset.end)
        for _ in range(4):
            due = whole.due(request.p_f_limit, request.method.target_cov)
            if due is None or due.resolved or self._context.out_of_time():
                break
            step = min(int(np.searchsorted(STEPS, (due.share + min(due.latest, 1.0)) / 2)), len(STEPS) - 2)
            early = self._run(asset, asset.age + float(STEPS[step]) * (asset.end - asset.age))
            if early.is_upper_bound:
                early = replace(early, curve=np.full(len(STEPS), early.probability))
            curve, variance = np.maximum(whole.curve, early.probability), whole.variance.copy()
            curve[: step + 1], variance[: step + 1] = early.curve[: step + 1], early.variance[: step + 1]
            whole = replace(whole, curve=np.minimum(curve, whole.curve[-1]), variance=variance)
        return whole

    def _run(self, asset: Asset, horizon: float) -> Outlook:
        model, target = self._models.of_asset(asset, horizon), self._models.request.method.target_cov
        problem, findings = self._problem(model, asset), model.part.inspections
        prior, flawless = flaw_odds(model, findings)
        doubts, given, evidence = self._models.doubts(model, asset), None, 1.0
        if not prior:
            estimate = Estimate("exact", 0.0, True, 0.0)
        elif not problem.dimension:
            part = Cloud.of(np.zeros((1, 0)), problem(np.zeros((1, 0))))
            evidence = float(np.exp(part.outputs[0, LOG_LIKELIHOOD]))
            estimate = Estimate("exact", float(part.fails[0]), True, 0.0, failures=part[part.fails])
        else:
            target *= 0.85 if self._evidence else 1.0
            try:
                given = posterior(problem, self._generator, target / 3) if problem.has_likelihood else None
                evidence = given.evidence if given else 1.0
                estimate = auto(problem, self._generator, target, given)
            except Impossible:
                evidence, estimate = 0.0, Estimate("exact", 0.0, True, 0.0)
        self.evaluations += problem.evaluations
        if not prior * evidence + flawless:
            raise InputError("", _IMPOSSIBLE)
        flawed = prior * evidence / (prior * evidence + flawless)
        if given and flawed > 0.5:
            logs = given.cloud.outputs[:, LOG_LIKELIHOOD] - self._others(model, asset, given.cloud.scores)
            doubts |= surprise_doubts(model, findings, given.cloud.scores, logs, evidence)
        if estimate.is_upper_bound:
            doubts["no_failure_found"] = "The search found no failure, so p_F is an upper bound."
        elif not estimate.converged:
            doubts |= dict(estimate.doubts) or {"not_converged": "Sampling stopped short of the target."}
        cov = np.hypot(estimate.cov or 0.0, (1 - flawed) * given.evidence_cov if given else 0.0)
        if estimate.probability == 1 and estimate.trials:
            cov = max(cov, 2 / estimate.trials)
        return self._spread(model, asset, estimate, flawed * estimate.probability, float(cov), doubts)

    def _spread(
        self,
        model: AssetModel,
        asset: Asset,
        estimate: Estimate,
        probability: float,
        cov: float,
        doubts: dict[str, str],
    ) -> Outlook:
        """Over the horizon, by the lives of the failures."""
        if not estimate.failures:
            curve = np.full(len(STEPS), probability)
            return Outlook(METHOD, curve, 0 * curve, is_upper_bound=estimate.is_upper_bound, doubts=doubts)
        failures = estimate.failures[np.argsort(estimate.failures.outputs[:, LIFE], kind="stable")]
        shares, ends = failures.shares, step_ends(asset, np.minimum(failures.outputs[:, LIFE], model.horizon))
        done, squares = running_sums(shares, ends), running_sums(shares**2, ends)
        # Samples of one chain are worth less than independent ones.
        kinship = 1 / (failures.effective_size * squares[-1]) if model.population.dimension else 0.0
        scatter = kinship * np.maximum(squares * (1 - 2 * done) + done**2 * squares[-1], 0.0)
        shifts = None
        if self._evidence:
            stencil = Stencil(self._evidence.grid, failures.scores @ model.shared_axes.T)
            shifts = probability * np.array([shares @ stencil.inside(doubt) for doubt in self._evidence.doubts])
        doubts |= failure_doubts(model, failures.outputs[:, OUTSIDE].astype(np.int64), shares, done[0])
        variance = probability**2 * ((cov * done) ** 2 + scatter)
        return Outlook(METHOD, probability * done, variance, shifts=shifts, doubts=doubts)

    def _others(self, model: AssetModel, asset: Asset, scores: Array) -> Array:
        if not self._evidence:
            return np.zeros(len(scores))
        return Stencil(self._evidence.grid, scores @ model.shared_axes.T).falling(self._evidence.of_others(asset.row))

    def _problem(self, model: AssetModel, asset: Asset) -> Problem:
        def function(scores: Array, sloped: bool) -> Array:
            outputs = model(scores, sloped)
            outputs[:, LOG_LIKELIHOOD] += self._others(model, asset, scores)
            return outputs

        method, problem = self._models.request.method, model.problem(self._context)
        budget = max(_MICROSECONDS * max(0.05 / method.target_cov, 1) ** 2 / problem.cost, 30_000)
        return replace(
            problem,
            function=function,
            has_likelihood=problem.has_likelihood or self._evidence is not None,
            max_evaluations=method.max_evaluations or int(budget),
        )
