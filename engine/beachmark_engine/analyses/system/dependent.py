"""The risk of a system whose zones share inputs.

Given the shared scores the flaws are independent. So those are drawn in an outer loop, and each zone's risk given
them in an inner one, both by importance sampling. A noisy inner risk biases the chance of any failure low; the
jackknife over the two halves of the inner samples removes most of that, and shows when they must be more.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from beachmark_engine.analyses.system.independent import SystemRisk
from beachmark_engine.analyses.system.zones import FINAL, UNINSPECTED, ZoneRun, risks_of, within
from beachmark_engine.arrays import Array
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_engine.planning.cracks import GrownPaths
from beachmark_engine.planning.ledger import Columns
from beachmark_engine.planning.sampler import standard, weighing
from beachmark_engine.planning.sums import Means, Sums
from beachmark_engine.probability.cloud import Cloud
from beachmark_engine.probability.excursions import excursions_of
from beachmark_engine.probability.importance import guarded
from beachmark_engine.probability.mixture import mixture_draws, weighted
from beachmark_engine.probability.mixture_fit import fit_mixture

_FEWEST_INNER, _MOST_INNER = 32, 2048
_PILOT, _PILOTS = 300, 3
_MOST_MICROSECONDS = 1e8

Layout = dict[str, tuple[int, float | None]]
"""For each input and each set of latent scores: its number of scores, and its correlation if it is a history."""


def _layout(zone: ZoneRun) -> Layout:
    population = zone.model.population
    latent = {
        name: (at.stop - at.start, population.study.histories.get(name)) for name, at in population.latent.items()
    }
    return {**dict.fromkeys(population.joint.names, (1, None)), **latent}


def _columns(layout: Layout, names: Sequence[str]) -> list[int]:
    firsts = dict(zip(layout, np.cumsum([0, *(size for size, _ in layout.values())]).tolist(), strict=False))
    return [firsts[name] + offset for name in names for offset in range(layout[name][0])]


def shared_layout(zones: Sequence[ZoneRun]) -> Layout:
    """Random peaks are never shared: each flaw meets its own, which errs on the safe side."""
    found: Layout = {}
    for zone in zones:
        for name, shape in _layout(zone).items():
            if zone.request.is_shared(name) and not name.endswith("peaks") and found.setdefault(name, shape) != shape:
                message = f"'{name}' is another kind of history in zone '{zone.zone.name}', so it cannot be shared."
                raise InputError("shared", f"{message} Give all zones the same correlation length and blocks.")
    return found


class _Space:
    """Some of the scores, with a mixture to draw them from."""

    def __init__(self, layout: Layout, generator: np.random.Generator) -> None:
        self._generator, self.dimension = generator, sum(size for size, _ in layout.values())
        places = {name: _columns(layout, [name]) for name in layout}
        excursions = [
            family
            for name, (_, correlation) in layout.items()
            if correlation is not None
            for family in excursions_of(slice(places[name][0], places[name][-1] + 1), correlation)
        ]
        self._problem = replace(weighing(self.dimension), excursions=excursions)
        self._mixture, self._found = [standard(self._problem, 1.0)], list[Cloud]()

    def aim(self, scores: Array, weights: Array, *, forget: bool = False) -> None:
        """At these weighted samples, and at those given before."""
        cloud = Cloud.of(scores, np.zeros((len(scores), 1)), weights)[weights > 0]
        if not len(cloud) or not self.dimension:
            return
        cloud = replace(cloud, weights=cloud.weights / cloud.weights.max())
        clouds = [*self._found, cloud.scaled_to(cloud.effective_size).thinned(600, self._generator)]
        pooled, self._found = Cloud.joined(clouds), self._found if forget else clouds
        fitted = fit_mixture(self._problem, self._generator, pooled, float(pooled.weights.sum()))
        halfway = [replace(component, mean=0.6 * component.mean) for component in fitted]
        mixture = [*weighted(fitted, 0.7), *weighted(halfway, 0.15), standard(self._problem, 0.15)]
        self._mixture = guarded(self._problem, mixture)

    def draw(self, count: int) -> tuple[Array, Array]:
        """Scores and weights, in random order."""
        if not self.dimension:
            return np.zeros((count, 0)), np.ones(count)
        cloud = mixture_draws(self._problem, self._generator, self._mixture)(count)[self._generator.permutation(count)]
        return cloud.scores, cloud.weights


class _Inner:
    def __init__(self, zone: ZoneRun, shared: Layout, generator: np.random.Generator) -> None:
        layout = _layout(zone)
        common, own = [name for name in layout if name in shared], [name for name in layout if name not in shared]
        self.zone, self.outer_columns = zone, _columns(shared, common)
        self.shared_columns, self._own_columns = _columns(layout, common), _columns(layout, own)
        self.space, self._generator = _Space({name: layout[name] for name in own}, generator), generator
        self.space.aim(zone.scores[:, self._own_columns], _balanced(zone.failing), forget=True)

    def risks(self, outer: Array, count: int) -> tuple[Array, Array, Array]:
        """Risks × outer samples × two halves; then the own scores, and their part in the last two risks."""
        count = count if self.space.dimension else 2
        own, weights = self.space.draw(len(outer) * count)
        scores = np.zeros((len(own), self.zone.scores.shape[1]))
        scores[:, self._own_columns] = own
        scores[:, self.shared_columns] = np.repeat(outer[:, self.outer_columns], count, axis=0)
        with within(self.zone.request, self.zone.index):
            risks = risks_of(
                self.zone.assessment.columns(GrownPaths(self.zone.model, scores, weights, self._generator))
            )
        self.zone.assessment.sampler.problem.evaluations += len(own)
        halves = risks.reshape(len(risks), len(outer), 2, -1).mean(axis=-1)
        return halves, own, risks[[FINAL, UNINSPECTED]].reshape(2, len(outer), count)


def _balanced(parts: Array) -> Array:
    """Weights under which each row of `parts` counts alike."""
    return np.asarray((parts / np.maximum(parts.sum(axis=1, keepdims=True), 1e-300)).sum(axis=0))


class Dependent:
    def __init__(self, zones: Sequence[ZoneRun], shared: Layout, generator: np.random.Generator) -> None:
        self._zones, self._generator, self._count = zones, generator, _FEWEST_INNER
        self._inners = [_Inner(zone, shared, generator) for zone in zones]
        self._outer = _Space(shared, generator)
        scores = [generator.standard_normal((len(zone.scores), self._outer.dimension)) for zone in zones]
        for inner, drawn in zip(self._inners, scores, strict=True):
            drawn[:, inner.outer_columns] = inner.zone.scores[:, inner.shared_columns]
        expected = np.hstack([zone.number * zone.failing for zone in zones])
        self._outer.aim(np.vstack(scores), _balanced(expected), forget=True)
        self._lives = self._microseconds = 0.0

    def _sample(self, count: int, *, adapts: bool = False) -> Columns:
        outer, weights = self._outer.draw(count)
        either, by_halves, expected, alone, drawn = np.zeros(1), np.zeros(1), [], [], []
        for inner in self._inners:
            zone, most = inner.zone, max(int(min(1e4, 2e6 / inner.zone.scores.shape[1])) // self._count, 1)
            chunks = [inner.risks(outer[first : first + most], self._count) for first in range(0, count, most)]
            halves = np.concatenate([chunk[0] for chunk in chunks], axis=1)
            risks = halves.mean(axis=-1)
            # 1 − (1 − a)(1 − b), in the form that keeps small probabilities' digits.
            either = either + (1 - either) * zone.any_of(risks, zone.zone.count)
            by_halves = by_halves + (1 - by_halves) * zone.any_of(halves, zone.zone.count)
            expected.append(zone.number * risks[[FINAL, UNINSPECTED]])
            alone.append(2 * zone.any_of(risks[FINAL], 1) - zone.any_of(halves[FINAL], 1).mean(axis=-1))
            if adapts:
                own, parts = np.vstack([chunk[1] for chunk in chunks]), np.hstack([chunk[2] for chunk in chunks])
                failing = np.flatnonzero(parts[1].ravel())
                drawn.append((own[failing], parts.reshape(2, -1)[:, failing], failing // parts.shape[2]))
            lives = sum(len(chunk[1]) for chunk in chunks)
            self._lives, self._microseconds = self._lives + lives, self._microseconds + lives * zone.assessment.cost
        corrected = weights * (2 * either - by_halves.mean(axis=-1))
        # Each failing part counts once, and is split among the flaws that would fail in it.
        per_failure = corrected[[FINAL, UNINSPECTED]] / np.maximum(np.sum(expected, axis=0), 1e-300)
        if adapts:
            self._outer.aim(outer, _balanced(np.maximum(corrected[[len(corrected) // 2, FINAL, UNINSPECTED]], 0.0)))
            for inner, (own, parts, owners) in zip(self._inners, drawn, strict=True):
                inner.space.aim(own, _balanced(parts * np.maximum(per_failure[:, owners], 0.0)))
        return {
            "whole": weights,
            "risks": corrected,
            "plain": weights * either[[FINAL, UNINSPECTED]],
            "zones": per_failure[0] * np.array(expected)[:, 0],
            "alone": weights * np.array(alone),
        }

    def run(self, target_cov: float, budget: float | None, context: Context) -> SystemRisk:
        def may_go_on(share: float) -> bool:
            spent = self._lives / max(budget, 1) if budget is not None else self._microseconds / _MOST_MICROSECONDS
            return spent < share and not context.out_of_time()

        for _ in range(_PILOTS):
            if may_go_on(0.3):
                self._sample(_PILOT, adapts=True)
        sums, products = Sums(), np.zeros((3, len(self._zones)))
        while True:
            columns = self._sample(int(np.clip(sums.count // 2, _PILOT, max(3e5 / self._count, _PILOT))))
            sums.add(columns)
            zones, final = columns["zones"], columns["risks"][FINAL]
            products += [(zones**2).sum(axis=1), zones @ final, np.full(len(zones), final @ final)]
            risks = sums["risks"]
            held = risks[[FINAL, UNINSPECTED]]
            bias = float(np.max(np.abs(1 - sums["plain"].values / np.maximum(held.values, 1e-300))))
            risks = Means(risks.values, np.hypot(risks.covs, bias / 2), risks.samples)
            shortfall = risks[[FINAL, UNINSPECTED]].shortfall(target_cov)
            context.progress(1 / max(shortfall, 1))
            biased = bias > target_cov and bool(held.values.all())
            if (shortfall <= 1 and not biased) or not may_go_on(1.0) or (biased and self._count >= _MOST_INNER):
                break
            if biased and may_go_on(0.5):
                self._count = min(self._count * 2 ** math.ceil(math.log2(1.5 * bias / target_cov)), _MOST_INNER)
                sums, products = Sums(), np.zeros_like(products)
        total = max(float(sums["zones"].values.sum()), 1e-300)
        shares, scale = sums["zones"].values / total, total * sums.whole
        errors = np.sqrt(np.maximum(products[0] - 2 * shares * products[1] + shares**2 * products[2], 0.0)) / scale
        return SystemRisk(risks, shares, errors, sums["alone"], converged=shortfall <= 1 and not biased)
