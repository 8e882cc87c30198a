"""Draws parts so that failures at every age, finds and ordinary parts all occur often, and weights them back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from beachmark.schemas.findings import Measured
from beachmark.schemas.methods import Sampling
from beachmark_engine.arrays import Array
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_engine.parts.limit_state import LIFE, SAMPLING_TOLERANCE, SEARCH_TOLERANCE
from beachmark_engine.planning.cracks import GrownPaths, PartModel, Setting
from beachmark_engine.probability.cloud import Cloud
from beachmark_engine.probability.importance import guarded, least_rounds, outreach
from beachmark_engine.probability.mixture import Component, mixture_draws, weighted
from beachmark_engine.probability.mixture_fit import fit_bent_mixture
from beachmark_engine.probability.monte_carlo import Draw, plain_draws
from beachmark_engine.probability.posterior import Impossible, Posterior, posterior
from beachmark_engine.probability.problem import Problem
from beachmark_engine.probability.subset import descend, first_level

_LEAST_LEVEL = 1e-22
_LEVELS_BELOW_FAILURE = 10
_PER_LEVEL = 800
_FINEST_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Ladder:
    """What ever rarer levels of life showed of one crack, without inspections."""

    rungs: list[Cloud]
    """The failures of each level that has some."""
    probability: float
    """Of failure, roughly; an upper bound if there are no rungs."""


def weighing(dimension: int, like: Problem | None = None) -> Problem:
    """A problem that every sample fails at no cost, so that a mixture's draws all get their weight."""

    def function(scores: Array, _: bool) -> Array:
        return np.zeros((len(scores), 2))

    return replace(like, function=function, dimension=dimension) if like else Problem(function, dimension, cost=1e-3)


def standard(problem: Problem, weight: float) -> Component:
    return Component(weight, np.zeros(len(problem.core)), np.ones(len(problem.core)))


class Sampler:
    def __init__(
        self, model: PartModel, generator: np.random.Generator, context: Context, budget: int | None, soonest: float
    ) -> None:
        """`soonest` is the shortest life that the samples must reach."""
        self.model, self.generator, self.context = model, generator, context
        self.problem = model.problem(context.stage(0, 0), budget)
        # With nothing random a spare score keeps the samples' bookkeeping the same.
        self.problem.dimension = max(self.problem.dimension, 1)
        self._space = weighing(self.problem.dimension, self.problem)
        self.given: Posterior | None = None
        self._evidence, self._ordinary = 1.0, [standard(self.problem, 1.0)]
        draw = (
            self._given_findings() if self.problem.has_likelihood else plain_draws(self.problem, generator, sloped=True)
        )
        self.ladders = [self._climb(self.problem, draw, soonest)]
        if model.setting.action != "retire":
            later = replace(self.problem, function=model.of_successor(), evaluations=0)
            self.ladders.append(self._climb(later, _evaluated_by(later, draw), soonest))
            self.problem.evaluations += later.evaluations
        self._rungs = [
            component
            for ladder in self.ladders
            for first in range(0, len(ladder.rungs), 3)
            for component in self._fitted([rung.scaled_to(len(rung) / 4) for rung in ladder.rungs[first : first + 3]])
        ]
        self._mixture = [*weighted(self._rungs, 0.8), *weighted(self._ordinary, 0.2)]

    def _given_findings(self) -> Draw:
        try:
            given = posterior(self.problem, self.generator, 0.05)
        except Impossible:
            message = "No part that the model describes would show these findings. Check them, and the inputs' scatter."
            raise InputError("inspections", message) from None
        flawed, flawless = self.model.priors()
        self._evidence, self.given = flawed * given.evidence + flawless, given
        fitted = self._fitted([given.cloud.scaled_to(given.cloud.effective_size)])
        self._ordinary = [*fitted, standard(self.problem, 0.02 + 2 * flawless / self._evidence)]
        return given.draw

    def _climb(self, problem: Problem, draw: Draw, soonest: float) -> Ladder:
        rungs: list[Cloud] = []
        probability, first = 0.0, first_level(draw, _PER_LEVEL, self.generator)
        for level in descend(problem, self.generator, first):
            fails, lives = level.cloud.fails, level.cloud.outputs[:, LIFE] - self.model.setting.start
            probability = max(probability, level.probability * float(fails.mean()))
            if fails.any():
                rungs.append(level.cloud[fails])
            reached = np.mean(lives <= soonest) >= 0.1 or len(rungs) > _LEVELS_BELOW_FAILURE
            if reached or level.probability < _LEAST_LEVEL or problem.remaining < 0.3 * problem.max_evaluations:
                break
        if rungs or np.ptp(first.outputs[:, 0]) == 0 < np.isfinite(first.outputs[:, LIFE]).sum():
            return Ladder(rungs, probability)
        # Chains are worth about a quarter of as many independent samples.
        uncertainty = float(np.exp(2 * np.sqrt(level.relative_variance)))
        return Ladder([], level.probability * uncertainty * 12 / _PER_LEVEL if self.model.population.dimension else 0.0)

    def _fitted(self, clouds: Sequence[Cloud]) -> list[Component]:
        """Each cloud's weights sum to the number of independent samples that it is worth."""
        pooled = Cloud.joined(clouds)
        fitted = weighted(fit_bent_mixture(self._space, self.generator, pooled, float(pooled.weights.sum())), 1.0)
        return weighted([*fitted, *outreach(self._space, pooled, fitted[0])], 1.0)

    def draw(self, count: int) -> tuple[Array, GrownPaths]:
        """With their scores."""
        cloud = mixture_draws(self._space, self.generator, guarded(self._space, self._mixture))(count)
        self.problem.evaluations += count
        return cloud.scores, GrownPaths(self.model, cloud.scores, cloud.weights / self._evidence, self.generator)

    def adapt(self, count: int, aims: Callable[[GrownPaths], tuple[dict[str, Array], float]]) -> None:
        """Fits the mixture to what matters, for as long as that pays.

        `aims` gives each sample's part in each thing that matters, and how many times more samples the target needs.
        """
        found: dict[str, list[Cloud]] = {}
        previous = np.inf
        for attempt in range(5 + least_rounds(self.problem)):
            self.context.progress(0.0)
            scores, paths = self.draw(count)
            parts, shortfall = aims(paths)
            for name, weights in parts.items():
                cloud = Cloud.of(scores, np.zeros((count, 1)), weights)[weights > 0]
                if len(cloud):
                    kept = cloud.scaled_to(cloud.effective_size).thinned(1000, self.generator)
                    found.setdefault(name, []).append(kept)
            # A fit to few samples may look good only because it has not yet met what it leaves out.
            founded = all(sum(cloud.weights.sum() for cloud in found[name]) >= 40 for name in parts if name in found)
            founded &= attempt + 1 >= least_rounds(self.problem)
            if (founded and shortfall < 2) or not found:
                return
            fitted = [component for name in parts if name in found for component in self._fitted(found[name])]
            self._mixture = [*weighted(fitted, 0.72), *weighted(self._rungs, 0.1), *weighted(self._ordinary, 0.18)]
            if (founded and (shortfall < 8 or shortfall > 0.6 * previous)) or self.problem.remaining < 3 * count:
                return
            previous = shortfall if attempt else np.inf

    def bound(self, failing_samples: float) -> float:
        """On p_F at 95%, where so many cracks that would fail were drawn, in effect, and none did."""
        missed = min(3 / max(failing_samples, 1e-9), 1.0)
        return min(sum(ladder.probability * (missed if ladder.rungs else 1.0) for ladder in self.ladders), 1.0)


def sampler_for(
    setting: Setting, method: Sampling, generator: np.random.Generator, context: Context, soonest: float
) -> Sampler:
    """Integrates more finely for a tight target, for sharp measurements, and where lives hardly scatter."""
    sharpness = [one.sizing_std / one.size / 300 for one in setting.part.inspections if isinstance(one, Measured)]
    tolerance = min([SEARCH_TOLERANCE if method.target_cov < 0.005 else SAMPLING_TOLERANCE, *sharpness])

    def at(tolerance: float) -> Sampler:
        model = PartModel(setting, context, max(tolerance, _FINEST_TOLERANCE))
        return Sampler(model, generator, context, method.max_evaluations, soonest)

    sampler = at(tolerance)
    rungs = sampler.ladders[0].rungs
    lives = np.concatenate([rung.outputs[:, LIFE] for rung in rungs[:2]]) if rungs else np.zeros(1)
    scatter = float(lives.std()) / setting.end
    return at(scatter / 300) if 0 < scatter < 100 * tolerance and not context.out_of_time() else sampler


def _evaluated_by(problem: Problem, draw: Draw) -> Draw:
    def again(count: int) -> Cloud:
        cloud = draw(count)
        return replace(cloud, outputs=problem(cloud.scores))

    return again
