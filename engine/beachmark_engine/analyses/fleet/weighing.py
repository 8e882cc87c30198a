"""Weighs common samples by one asset's findings."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from beachmark.schemas.findings import Finding
from beachmark_engine.analyses.fleet.assets import Asset
from beachmark_engine.analyses.fleet.models import AssetModel, flaw_odds
from beachmark_engine.analyses.fleet.outlook import STEPS, Outlook, running_sums, step_ends
from beachmark_engine.analyses.fleet.paths import Fates
from beachmark_engine.analyses.fleet.shared import Evidence, Stencil
from beachmark_engine.arrays import Array, Integers
from beachmark_engine.parts.checks import first_cycle_doubts

_GROUPS = 64
_LEAST_SAMPLES, _LEAST_FAILING = 100, 30
"""In effective samples. Below them an estimate's own error cannot be trusted."""
_MOST_BEND = 0.1
_SURPRISE = 1e-3


class Samples:
    def __init__(
        self, source: int, scores: Array, log_weights: Array, model: AssetModel, evidence: Evidence | None
    ) -> None:
        self.source, self.scores, self.log_weights, self.evidence = source, scores, log_weights, evidence
        self.groups = np.random.default_rng(source).integers(_GROUPS, size=len(scores))
        self.group_shares = np.bincount(self.groups, minlength=_GROUPS) / len(scores)
        self.needs = np.zeros(len(scores))
        """How much of the weight of the assets that are not settled lies on each."""
        if evidence:
            self.stencil = Stencil(evidence.grid, scores @ model.shared_axes.T)
            self.doubts = np.column_stack([self.stencil.inside(doubt) for doubt in evidence.doubts])


class Weighing:
    def __init__(
        self, samples: Samples, fates: Fates, asset: Asset, findings: list[Finding], model: AssetModel
    ) -> None:
        self._samples, self._fates, self._findings, self._model = samples, fates, findings, model
        logs = samples.log_weights
        if samples.evidence:
            logs = logs + samples.stencil.falling(samples.evidence.of_others(asset.row))
        weights = np.exp(np.maximum(logs[fates.samples] + fates.log_likelihood, -300.0))
        weights[weights < 1e-130] = 0.0
        self._evidence = float(weights.sum()) / len(logs)
        prior, flawless = flaw_odds(model, findings)
        self._shares = weights * (prior / len(logs) / (prior * self._evidence + flawless or 1.0))
        self._ends = step_ends(asset, fates.lives)

    def outlook(self, method: str) -> Outlook | None:
        """None if these samples do not suit the asset."""
        shares, fates, samples, failing = self._shares, self._fates, self._samples, self._ends[-1]
        curve, squares = running_sums(shares, self._ends), running_sums(shares[:failing] ** 2, self._ends)
        probability, flawed, all_squares = curve[-1], shares.sum(), shares @ shares
        if not squares[-1] or probability**2 < _LEAST_FAILING * squares[-1] or flawed**2 < _LEAST_SAMPLES * all_squares:
            return None
        at_failure = shares[:failing] / probability
        if fates.bend is not None and max(at_failure @ fates.bend[:failing], shares @ fates.bend) > _MOST_BEND:
            return None
        # By the delta method, each sample moves the ratio by its share times (fails − p_F).
        mean = curve * (1 - flawed)
        variance = squares * (1 - 2 * curve) + curve**2 * all_squares - mean**2 / len(samples.scores)
        # Where every sample fails, the rule of three still leaves a doubt.
        variance = np.maximum(variance, (2 * curve * all_squares / flawed**2) ** 2)
        moves = shares * -probability
        moves[:failing] += shares[:failing]
        errors = np.bincount(samples.groups[fates.samples], moves, _GROUPS) - mean[-1] * samples.group_shares
        shifts = None
        if samples.evidence:
            shifts = shares[:failing] @ samples.doubts[fates.samples[:failing]]
        doubts = failure_doubts(self._model, fates.outside[:failing], at_failure, curve[0] / probability)
        if flawed > 0.5 and is_surprising(self._findings, -2 * math.log(self._evidence)):
            scores = samples.scores[fates.samples]
            doubts |= surprise_doubts(self._model, self._findings, scores, fates.log_likelihood, self._evidence)
        return Outlook(method, curve, variance, {samples.source: errors}, shifts, doubts=doubts)

    def ask_for_more(self, due_by: float = math.inf) -> None:
        """Where it survives, where it fails, and where it fails within that share of the horizon."""
        early = self._ends[min(int(np.searchsorted(STEPS, due_by)), len(STEPS) - 1)]
        needs = np.zeros(len(self._shares))
        for end in (len(needs), self._ends[-1], early):
            if (total := self._shares[:end].sum()) > 0:
                shares = self._shares[:end] / total
                # Where a few samples hold all the weight, their neighbours must show the way too.
                for _ in range(6):
                    if shares @ shares < 1 / _LEAST_FAILING:
                        break
                    shares = np.sqrt(shares) / np.sqrt(shares).sum()
                needs[:end] += shares
        self._samples.needs[self._fates.samples] += needs


def failure_doubts(model: AssetModel, outside: Integers, shares: Array, at_once: float) -> dict[str, str]:
    """Of the failing samples, of which the share `at_once` fails at the asset's present age."""
    doubts = {} if model.part.failure.propagation else first_cycle_doubts(at_once)
    limits = model.typical_model.body.limits if outside.any() else ()
    if exceeded := [limit for bit, limit in enumerate(limits) if shares @ (outside >> bit & 1) > 0.01]:
        doubts["outside_validity"] = f"Failing cracks leave the solution's range of validity ({'; '.join(exceeded)})."
    return doubts


def is_surprising(findings: Sequence[Finding], misfit: float) -> bool:
    degrees = max(sum(finding.outcome in ("no_detection", "detected", "measured") for finding in findings), 1)
    return bool(special.chdtrc(degrees, max(misfit, 0.0)) < _SURPRISE)


def surprise_doubts(
    model: AssetModel, findings: Sequence[Finding], scores: Array, log_likelihood: Array, evidence: float
) -> dict[str, str]:
    """By the test of kind `reliability`. Shared scores do not count: where they lie is the whole fleet's doing."""
    squares = (scores[:, : len(model.population.joint)] ** 2).sum(axis=1)
    squares -= ((scores @ model.shared_axes.T) ** 2).sum(axis=1)
    if is_surprising(findings, min(float((squares - 2 * log_likelihood).min()), -2 * math.log(evidence))):
        return {"findings_unlikely": "The model can hardly explain the findings. Check them, and their units."}
    return {}
