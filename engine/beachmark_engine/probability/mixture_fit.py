"""Fits a mixture to weighted samples by expectation and maximisation, erring on the wide side."""

import math
from dataclasses import replace

import numpy as np

from beachmark_engine.arrays import Array
from beachmark_engine.probability.bends import fit_bend
from beachmark_engine.probability.cloud import Cloud
from beachmark_engine.probability.mixture import Component, Excursion, even_excursions, log_sum, log_terms, projections
from beachmark_engine.probability.problem import Problem

_MOST_WITH_COVARIANCE = 12
_LEAST_VARIANCE = 0.64
"""Below a half, the weights in a normal tail have no finite variance."""


def fit_mixture(problem: Problem, generator: np.random.Generator, cloud: Cloud, worth: float) -> list[Component]:
    """`worth` is the number of independent samples that the cloud is worth."""
    cloud = cloud.thinned(2000 if problem.has_likelihood else 600, generator)
    # A few heavy samples must not draw the whole mixture to themselves.
    ceiling = np.sort(cloud.weights)[-min(len(cloud), 5)]
    cloud = replace(cloud, weights=np.minimum(cloud.weights, max(ceiling, 0.1 * cloud.weights.sum())))
    fit = _Fit(problem, cloud, max(min(worth, len(cloud)), 3.0))
    if fit.has_covariance:
        most = 12 if problem.has_likelihood else 3 if problem.excursions else 6
        size = fit.worth / (5 * len(problem.core) + 10) if problem.has_likelihood else len(cloud) / 6
        return fit.run(int(np.clip(size, 1, most)), generator)[0]
    return max((fit.run(size, generator) for size in (1, 2, 4)), key=lambda found: found[1])[0]


def fit_bent_mixture(problem: Problem, generator: np.random.Generator, cloud: Cloud, worth: float) -> list[Component]:
    """The same, along the sheet that a likelihood may have left."""
    tempered = np.sqrt(cloud.weights)
    core = cloud.scores[:, problem.core]
    bend = fit_bend(core, tempered / tempered.sum(), worth) if problem.has_likelihood and core.size else None
    if bend is None:
        return fit_mixture(problem, generator, cloud, worth)
    scores = cloud.scores.copy()
    scores[:, problem.core] = bend.straightened(core)
    return [replace(one, bend=bend) for one in fit_mixture(problem, generator, replace(cloud, scores=scores), worth)]


class _Fit:
    def __init__(self, problem: Problem, cloud: Cloud, worth: float) -> None:
        self.problem, self.shares, self.worth = problem, cloud.shares, worth
        self.core, self.projected = cloud.scores[:, problem.core], projections(problem, cloud.scores)
        self.dimension = len(problem.core)
        limit = 30 if problem.has_likelihood else _MOST_WITH_COVARIANCE
        self.has_covariance = self.dimension <= limit
        self.prior = np.eye(self.dimension if self.has_covariance else 0)
        if problem.has_likelihood and self.has_covariance:
            offsets = self.core - self.shares @ self.core
            self.prior = offsets.T * self.shares @ offsets + 1e-14 * self.prior

    def run(self, size: int, generator: np.random.Generator) -> tuple[list[Component], float]:
        """With a score that charges for each further mean."""
        clusters = [self._component(shares) for shares in self._clusters(size, generator) if shares.any()]
        excursions = [None, *even_excursions(self.problem, 2.5)]
        components = [replace(cluster, excursion=excursion) for cluster in clusters for excursion in excursions]
        score = 0.0
        for _ in range(0 if len(components) == 1 else 8 if len(excursions) > 1 or self.problem.has_likelihood else 2):
            terms, timings = log_terms(components, self.core, self.projected)
            total, memberships = log_sum(terms)
            score = float(self.shares @ total)
            components = [
                self._component(shares, self._excursion(old.excursion, timing, shares))
                for old, timing, shares in zip(components, timings, memberships * self.shares, strict=True)
                if shares.sum() > (2e-2 if len(excursions) > 1 else 1e-4) * min(1, 12 / len(components))
            ]
        if not self.has_covariance:
            score = float(self.shares @ log_sum(log_terms(components, self.core, self.projected)[0])[0])
        return components, score - 2 * size * self.dimension / self.worth

    def _clusters(self, size: int, generator: np.random.Generator) -> Array:
        """Around centres that are picked far from each other, as in k-means++."""
        points = self.core @ np.linalg.inv(np.linalg.cholesky(self.prior)).T if self.has_covariance else self.core
        distances, nearest = [], np.ones(len(points))
        for _ in range(size):
            chances = np.cumsum(np.sqrt(self.shares) * nearest**2)
            centre = points[np.searchsorted(chances, generator.random() * chances[-1])]
            distances.append(((points - centre) ** 2).sum(axis=1))
            nearest = np.min(distances, axis=0)
        return np.asarray((np.argmin(distances, axis=0) == np.arange(size)[:, None]) * self.shares)

    def _component(self, shares: Array, excursion: Excursion | None = None) -> Component:
        weight = float(shares.sum())
        mean, worth = shares @ self.core / weight, weight * self.worth
        if not self.has_covariance:
            # In many dimensions the noise of the mean costs more than a small true shift gains.
            mean *= np.maximum(1 - 2 / (worth * mean**2 + 1e-300), 0.0)
            return Component(weight, mean, np.ones(self.dimension), None, excursion)
        offsets, doubt = self.core - mean, self.dimension + 2
        if self.problem.has_likelihood:
            covariance = (offsets.T * shares @ offsets * self.worth + self.prior) / (worth + 1)
            variances, axes = np.linalg.eigh(1.2 * covariance)
        else:
            covariance = (offsets.T * shares @ offsets * self.worth + doubt * self.prior) / (worth + doubt)
            variances, axes = np.linalg.eigh(covariance)
            variances = np.maximum(1.1 * variances, _LEAST_VARIANCE)
        return Component(weight, mean, np.sqrt(np.maximum(variances, 1e-16)), axes, excursion)

    def _excursion(self, old: Excursion | None, timing: Array, shares: Array) -> Excursion | None:
        if old is None:
            return None
        shares = shares / shares.sum()
        height, chances = float((timing * self.projected[old.family]).sum(axis=0) @ shares), timing @ shares
        # When an excursion comes matters, but only smoothly.
        places = np.linspace(0, 1, len(chances))
        kernel = np.exp(-0.5 * ((places[:, None] - places) / max(0.08, 1 / math.sqrt(self.worth))) ** 2)
        smooth = kernel @ chances / kernel.sum(axis=1)
        return Excursion(old.family, height, 0.9 * smooth / smooth.sum() + 0.1 / len(chances))
