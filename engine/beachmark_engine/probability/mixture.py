"""Normal mixtures to draw from in importance sampling."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from beachmark_engine.arrays import Array
from beachmark_engine.probability.bends import Bend
from beachmark_engine.probability.cloud import Cloud
from beachmark_engine.probability.monte_carlo import Draw
from beachmark_engine.probability.problem import LOG_LIKELIHOOD, Problem


@dataclass(frozen=True)
class Excursion:
    """A shift of a history along one direction of a family, picked at random."""

    family: int
    height: float
    chances: Array


@dataclass(frozen=True)
class Component:
    """Normal over the problem's core dimensions, and standard over its histories but for an excursion."""

    weight: float
    mean: Array
    spreads: Array
    """Along the axes."""
    axes: Array | None = None
    """As columns; by default the dimensions themselves."""
    excursion: Excursion | None = None
    bend: Bend | None = None
    """If there is one, the component is normal over the straightened scores."""

    def log_density(self, core: Array) -> Array:
        """Up to the constant that the standard normal has too."""
        offsets = core - self.mean if self.axes is None else (core - self.mean) @ self.axes
        return np.asarray(offsets**2 @ (-0.5 / self.spreads**2) - np.log(self.spreads).sum())


def log_sum(terms: Array) -> tuple[Array, Array]:
    """Over the first axis, with each term's share."""
    greatest = terms.max(axis=0)
    scaled = np.exp(terms - greatest)
    total = scaled.sum(axis=0)
    return greatest + np.log(total), scaled / total


def projections(problem: Problem, scores: Array) -> list[Array]:
    """For each family of excursions, directions × samples."""
    return [family.directions @ scores[:, family.dimensions].T for family in problem.excursions]


def log_terms(components: Sequence[Component], core: Array, projected: Sequence[Array]) -> tuple[Array, list[Array]]:
    """Components × samples of weight times density; and for each component, each direction's share of that."""
    terms, timings = np.empty((len(components), len(core))), []
    seen = {bend: bend.straightened(core) if bend else core for bend in {one.bend for one in components}}
    for index, component in enumerate(components):
        terms[index], timing = np.log(component.weight) + component.log_density(seen[component.bend]), np.empty(0)
        if excursion := component.excursion:
            shift = np.log(excursion.chances)[:, None] + excursion.height * projected[excursion.family]
            total, timing = log_sum(shift)
            terms[index] += total - 0.5 * excursion.height**2
        timings.append(timing)
    return terms, timings


def weighted(components: Sequence[Component], total: float) -> list[Component]:
    present = sum(component.weight for component in components)
    return [replace(component, weight=component.weight * total / present) for component in components]


def mixture_draws(
    problem: Problem, generator: np.random.Generator, components: Sequence[Component], *, sloped: bool = False
) -> Draw:
    """Weighted by the standard normal density and the likelihood, over the mixture's density."""
    components = weighted(components, 1.0)
    # Streams of their own and the symmetric root make neighbouring requests of one seed draw nearly the same samples.
    normals, picks = generator.spawn(2)

    def draw(count: int) -> Cloud:
        scores = normals.standard_normal((count, problem.dimension))
        counts = picks.multinomial(count, [component.weight for component in components])
        for component, block in zip(components, np.split(scores, np.cumsum(counts)[:-1]), strict=True):
            standard, axes = block[:, problem.core], component.axes
            offsets = standard * component.spreads if axes is None else standard @ (axes * component.spreads @ axes.T)
            points = component.mean + offsets
            block[:, problem.core] = component.bend.bent(points) if component.bend else points
            if excursion := component.excursion:
                family = problem.excursions[excursion.family]
                picked = generator.choice(len(excursion.chances), len(block), p=excursion.chances)
                block[:, family.dimensions] += excursion.height * family.directions[picked]
        outputs, core = problem(scores, sloped=sloped), scores[:, problem.core]
        # Only failures need a weight, unless there is a likelihood to sum.
        needed = np.flatnonzero((outputs[:, 0] <= 0) | problem.has_likelihood)
        terms = log_terms(components, core[needed], projections(problem, scores[needed]))[0]
        log_weights = outputs[needed, LOG_LIKELIHOOD] - 0.5 * (core[needed] ** 2).sum(axis=1) - log_sum(terms)[0]
        weights = np.zeros(count)
        weights[needed] = np.exp(log_weights)
        return Cloud.of(scores, outputs, weights)

    return draw


def even_excursions(problem: Problem, height: float) -> list[Excursion]:
    sizes = [len(family.directions) for family in problem.excursions]
    return [Excursion(family, height, np.full(size, 1 / size)) for family, size in enumerate(sizes)]


def wide_mixture(problem: Problem) -> list[Component]:
    """Centred and ever wider, so that in few dimensions it meets every region of failure."""
    centre, ones = np.zeros(len(problem.core)), np.ones(len(problem.core))
    if not problem.excursions:
        return [Component(weight, centre, spread * ones) for weight, spread in ((2, 1), (4, 2), (3, 3.2), (1, 6))]
    excursions = [None, *even_excursions(problem, 2.5), *even_excursions(problem, 4.2)]
    return [
        Component(weight * (1 if excursion else len(problem.excursions)), centre, spread * ones, None, excursion)
        for weight, spread in ((2, 1.2), (3, 2.5))
        for excursion in excursions
    ]
