"""The densities from which assets draw their common samples."""

from dataclasses import replace

import numpy as np

from beachmark_engine.analyses.fleet.models import AssetModel
from beachmark_engine.analyses.fleet.shared import Grid
from beachmark_engine.arrays import Array
from beachmark_engine.probability.cloud import Cloud
from beachmark_engine.probability.importance import guarded
from beachmark_engine.probability.mixture import Component, mixture_draws, weighted, wide_mixture
from beachmark_engine.probability.mixture_fit import fit_mixture
from beachmark_engine.probability.problem import Problem

_WIDE_SHARE = 0.25


class Proposal:
    """Starts wide, and moves to where the assets need samples. A wide share stays, which bounds the weights."""

    def __init__(self, model: AssetModel, grid: Grid | None, generator: np.random.Generator) -> None:
        # The samples are drawn here and grown elsewhere, so the function has nothing to do.
        idle = Problem(lambda scores, _: np.zeros((len(scores), 2)), model.population.dimension, has_likelihood=True)
        self._problem, self._generator = replace(idle, excursions=model.population.excursions()), generator
        core = self._problem.core
        centre, covariance = np.zeros(len(core)), np.eye(len(core))
        if grid is not None:
            axes = model.shared_axes[:, core]
            centre = grid.centre @ axes
            covariance += axes.T @ (grid.axes @ grid.axes.T - np.eye(len(axes))) @ axes
        variances, turned = np.linalg.eigh(covariance)
        spreads, widening = np.sqrt(np.maximum(variances, 1e-16)), min(1.0, 4 / max(len(core), 1))
        self._wide = [
            replace(wide, mean=centre, spreads=wide.spreads**widening * spreads, axes=None if grid is None else turned)
            for wide in wide_mixture(self._problem)
        ]
        self._components: list[Component] = self._wide

    def draw(self, count: int) -> tuple[Array, Array]:
        """Scores, and the logarithms of their weights."""
        cloud = mixture_draws(self._problem, self._generator, self._components)(count)
        with np.errstate(divide="ignore"):
            return cloud.scores, np.log(cloud.weights)

    def adapt(self, scores: Array, needs: Array) -> None:
        cloud = Cloud.of(scores, np.zeros((len(scores), 2)), needs)[needs > 1e-9 * needs.max(initial=0.0)]
        if (worth := cloud.effective_size) > 2 * min(len(self._problem.core), 30) + 4:
            fitted = guarded(self._problem, fit_mixture(self._problem, self._generator, cloud, worth))
            self._components = [*weighted(fitted, 1 - _WIDE_SHARE), *weighted(self._wide, _WIDE_SHARE)]
