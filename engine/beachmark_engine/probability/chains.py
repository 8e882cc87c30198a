"""Markov chains that keep the standard normal density, times a likelihood, within a region."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from beachmark_engine.arrays import Array, Mask
from beachmark_engine.probability.cloud import Cloud
from beachmark_engine.probability.problem import LOG_LIKELIHOOD, Problem

_BEST_ACCEPTANCE = 0.4
_DEGREES_OF_FREEDOM = 3


class Mover:
    """Adaptive conditional sampling (Papaioannou, Betz, Zwirglmaier and Straub 2015).

    A likelihood can press the samples into a thin sheet, so with one the steps keep a Student density with the seeds'
    own covariance. A normal one would be lighter than a level's tail, and the levels would close in short of failure.
    """

    def __init__(self, problem: Problem, generator: np.random.Generator) -> None:
        self._problem, self._generator, self._scale = problem, generator, 0.6
        self._spread = np.ones(problem.dimension)
        self._shape: tuple[Array, Array] | None = None

    def tune(self, seeds: Cloud) -> None:
        core, distinct = self._problem.core, len(np.unique(seeds.scores[:, 0]))
        if self._problem.has_likelihood and len(core) and distinct > 5 * len(core) + 10:
            variances, axes = np.linalg.eigh(np.atleast_2d(np.cov(seeds.scores[:, core].T)))
            self._spread[core] = 1.0
            self._shape = seeds.scores[:, core].mean(axis=0), axes * np.sqrt(np.maximum(variances, 1e-16))
        elif self._shape is None and distinct >= 50 and len(core) <= 20:
            self._spread[core] = np.clip(seeds.scores[:, core].std(axis=0), 0.02, 1.0)

    def step(self, chains: Cloud, inside: Callable[[Array], Mask] | None = None, power: float = 1.0) -> Cloud:
        """One step of every chain. `inside` judges outputs; `power` is that of the likelihood."""
        proposed, log_ratio = self._propose(chains.scores)
        outputs = self._problem(proposed)
        accepted = np.ones(len(chains), dtype=bool) if inside is None else inside(outputs)
        if self._problem.has_likelihood:
            log_ratio += power * (outputs[:, LOG_LIKELIHOOD] - chains.outputs[:, LOG_LIKELIHOOD])
            accepted &= -self._generator.exponential(size=len(chains)) < log_ratio
        gain = min(1.0, math.sqrt(len(chains)) / 10)
        self._scale = min(self._scale * math.exp(gain * (accepted.mean() - _BEST_ACCEPTANCE)), 1 / self._spread.min())
        scores = np.where(accepted[:, None], proposed, chains.scores)
        return replace(chains, scores=scores, outputs=np.where(accepted[:, None], outputs, chains.outputs))

    def _propose(self, scores: Array) -> tuple[Array, Array]:
        """With the logarithm of the acceptance ratio, the likelihood aside."""
        fresh, noise = np.minimum(self._scale * self._spread, 1.0), self._generator.standard_normal(scores.shape)
        if self._shape is None:
            return np.sqrt(1 - fresh**2) * scores + fresh * noise, np.zeros(len(scores))
        core, (centre, factor) = self._problem.core, self._shape
        whitened = scores.copy()
        whitened[:, core] = np.linalg.solve(factor, (scores[:, core] - centre).T).T
        degrees = _DEGREES_OF_FREEDOM + len(core)
        before = _DEGREES_OF_FREEDOM + (whitened[:, core] ** 2).sum(axis=1)
        noise[:, core] *= np.sqrt(before / self._generator.chisquare(degrees, len(scores)))[:, None]
        proposed = np.sqrt(1 - fresh**2) * whitened + fresh * noise
        after = _DEGREES_OF_FREEDOM + (proposed[:, core] ** 2).sum(axis=1)
        proposed[:, core] = centre + proposed[:, core] @ factor.T
        change = (scores[:, core] ** 2 - proposed[:, core] ** 2).sum(axis=1) + degrees * np.log(after / before)
        return proposed, np.asarray(0.5 * change)

    def spread(self, seeds: Cloud, count: int, inside: Callable[[Array], Mask]) -> Cloud:
        """That many equally weighted samples, in chains that start at the seeds."""
        self.tune(seeds)
        # Too few seeds would make long chains, and so many small batches.
        chains = seeds.resampled(max(len(seeds), count // 20), self._generator)
        chains = chains[self._generator.permutation(len(chains))]
        states, missing = [chains], count - len(chains)
        while missing > 0:
            states.append(self.step(states[-1][np.arange(min(missing, len(chains)))], inside))
            missing -= len(states[-1])
        return replace(Cloud.joined(states), groups=np.concatenate([state.groups for state in states]))
