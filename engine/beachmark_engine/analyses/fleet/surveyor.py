"""Makes the survey of the shared inputs, with a grid and samples that it improves as far as its budget allows.

Every node uses the same samples of the other inputs, in independent sets whose jackknife gives the errors.
"""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special
from scipy.stats import qmc

from beachmark_engine.analyses.fleet.assets import Asset
from beachmark_engine.analyses.fleet.models import AssetModel, Models, flaw_odds
from beachmark_engine.analyses.fleet.paths import Paths
from beachmark_engine.analyses.fleet.shared import Grid
from beachmark_engine.analyses.fleet.smoothing import Cubic, CubicFitter, monomials
from beachmark_engine.analyses.fleet.survey import FIRST_GRID, SETS, Survey
from beachmark_engine.arrays import Array, Integers
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError, OutOfTime

_LEAST_LIKELIHOOD = 1e-25
"""Findings that are less likely than this at every node say nothing of the shared inputs."""
_MOST_PASSES, _MOST_NODES, _MOST_SAMPLES, _MOST_AT_ONCE = 30, 12_000, 2**17, 2**17
_MICROSECONDS, _MICROSECONDS_PER_ASSET = 1.5e7, 1e4
"""What one pass may cost, by estimate."""
_LEAST_FITTED = 15
"""Effective samples."""


@dataclass(frozen=True)
class _Smooth:
    """An asset's likelihood with a flaw, and the part of it that fails; both times the flaw's probability."""

    seen: Cubic
    failed: Cubic
    flawless: float


class Surveyor:
    def __init__(self, models: Models, assets: list[Asset], seed: int, context: Context) -> None:
        self._models, self._seed, self._context, self._assets = models, seed, context, assets
        self._cost, self._dimensions = models.plain.problem(context).cost, len(models.request.shared)
        self._allowed = _MICROSECONDS + _MICROSECONDS_PER_ASSET * len(assets)
        self._cohorts = models.cohorts(assets)
        self._smooth: dict[int, _Smooth] = {}
        self.evaluations = 0

    def survey(self) -> Survey:
        target, dimensions = self._models.request.method.target_cov, self._dimensions
        grid = Grid(np.zeros(dimensions), np.eye(dimensions), *FIRST_GRID[dimensions])
        is_sampled = self._models.plain.population.dimension > dimensions or any(one.renewed for one in self._assets)
        count = 32 if not is_sampled else 1024 if self._affords(grid, 4 * 1024) else 256
        if is_sampled:
            self._fit_finds(target)
        for _ in range(_MOST_PASSES):
            found = self._pass(grid, count)
            if moved := found.moved_grid():
                grid = moved
            elif (larger := found.larger_grid(target)) and self._affords(larger, 1.5 * count):
                grid = larger
            elif is_sampled and found.is_noisy(target) and self._affords(grid, 4 * count):
                count *= 4
            else:
                break
        return found

    def _work(self, cohorts: list[list[Asset]]) -> float:
        """Of one sample, in about microseconds."""
        return sum(1.5 * self._cost + 0.15 * min(3 * len(cohort), 60) + 0.03 * len(cohort) for cohort in cohorts)

    def _affords(self, grid: Grid, count: float) -> bool:
        nodes = grid.points**self._dimensions
        is_small = nodes <= _MOST_NODES and count <= _MOST_SAMPLES
        return is_small and bool(self._cohorts) and nodes * count * self._work(self._cohorts) <= self._allowed

    def _weighed(
        self, model: AssetModel, scores: Array, weights: Array, assets: list[Asset]
    ) -> Iterator[tuple[Integers, Array, int]]:
        """For each asset, the samples that survive, their weights, and how many of the first of them fail."""
        paths = Paths(model, scores, assets, self._cost)
        self.evaluations += len(scores)
        for asset in assets:
            self._context.progress(0.0)
            if self._context.out_of_time():
                raise OutOfTime
            fates = paths.fates(asset, asset.findings(self._models.request))
            weighted = weights[fates.samples] * np.exp(np.maximum(fates.log_likelihood, -200.0))
            failing = int(np.searchsorted(fates.lives, asset.end, "right"))
            if asset.has_failed:
                yield fates.samples[:failing], weighted[:failing], 0
            else:
                yield fates.samples, weighted, failing

    def _odds(self, model: AssetModel, asset: Asset) -> tuple[float, float]:
        prior, flawless = flaw_odds(model, asset.findings(self._models.request))
        return prior, 0.0 if asset.has_failed else flawless

    def _fit_finds(self, target_cov: float) -> None:
        """Takes the assets whose likelihood a cubic describes off the grid."""
        finds = ([asset for asset in cohort if asset.has_find] for cohort in self._cohorts)
        if not (cohorts := [cohort for cohort in finds if cohort]):
            return
        wanted = 2**16 * math.sqrt(sum(map(len, cohorts))) * (0.05 / target_cov) ** 2
        most = SETS * min(_MOST_AT_ONCE, 8e6 / self._models.plain.population.dimension)
        count = 2 ** int(math.log2(max(min(wanted, most, 2 * self._allowed / self._work(cohorts)), 2**12)))
        fitter = CubicFitter(self._dimensions)
        for cohort in cohorts:
            with contextlib.suppress(InputError):  # its chunk reports it
                self._fit_cohort(cohort, count, fitter)
        others = ([asset for asset in cohort if asset.row not in self._smooth] for cohort in self._cohorts)
        self._cohorts = [cohort for cohort in others if cohort]

    def _fit_cohort(self, assets: list[Asset], count: int, fitter: CubicFitter) -> None:
        model = self._models.of_cohort(assets[0])
        generator = np.random.default_rng([self._seed, 3, assets[0].row])
        scores, weights = _scores(model, count, model.shared_axes[:0], generator)
        sums, squares = [], np.zeros((len(assets), 2))
        for block, block_weights in zip(np.split(scores, SETS), np.split(weights, SETS), strict=True):
            terms = monomials(block @ model.shared_axes.T)
            sums.append(np.zeros((len(assets), 2, terms.shape[1])))
            for index, (samples, weighted, failing) in enumerate(self._weighed(model, block, block_weights, assets)):
                for column, end in enumerate((len(samples), failing)):
                    kept = np.flatnonzero(weighted[:end] > 1e-7 * weighted[:end].max(initial=0.0))
                    sums[-1][index, column] = weighted[kept] @ terms[samples[kept]]
                    squares[index, column] += weighted[kept] @ weighted[kept]
        whole = _leaving_out(weights.reshape(1, SETS, -1).sum(axis=2))
        for asset, both, both_squares in zip(assets, np.stack(sums, axis=-1), squares, strict=True):
            prior, flawless = self._odds(model, asset)
            is_rich = both[:, 0].sum(axis=1) ** 2 > _LEAST_FITTED * both_squares
            seen, failed = (prior * _leaving_out(one) / whole for one in both)
            if not is_rich[0] or seen[:, 0].min() < _LEAST_LIKELIHOOD or not (cubic := fitter.fit(seen)):
                continue
            if is_rich[1] and failed[:, 0].min() > 0:
                at_failure = fitter.fit(failed)
            else:
                at_failure = cubic.times(failed[:, 0] / seen[:, 0])
            if at_failure:
                self._smooth[asset.row] = _Smooth(cubic, at_failure, flawless)

    def _pass(self, grid: Grid, count: int) -> Survey:
        sums = np.zeros((3, 1 + SETS, len(grid.scores)))
        each: dict[int, Array] = {}
        for row, smooth in self._smooth.items():
            self._context.progress(0.0)
            terms = _terms(smooth.seen(grid.scores), smooth.failed(grid.scores), smooth.flawless)
            sums += terms
            each[row] = terms[0, 0].astype(np.float32)
        for cohort in self._cohorts:
            with contextlib.suppress(InputError):  # its chunk reports it
                added, own = self._of_cohort(cohort, grid, count)
                sums += added
                each |= own
        return Survey(grid, sums[0], sums[1], sums[2], each)

    def _of_cohort(self, assets: list[Asset], grid: Grid, count: int) -> tuple[Array, dict[int, Array]]:
        model = self._models.of_cohort(assets[0])
        generator = np.random.default_rng([self._seed, 1, assets[0].row])
        own_scores, weights = _scores(model, count, model.shared_axes, generator)
        odds = [self._odds(model, asset) for asset in assets]
        sets = np.arange(count) // (count // SETS)
        whole = _leaving_out(np.bincount(sets, weights)[None, :])
        sums = np.zeros((3, 1 + SETS, len(grid.scores)))
        each: Array = np.empty((len(assets), len(grid.scores)), np.float32)
        step = max(int(min(_MOST_AT_ONCE, 8e6 / model.population.dimension) / count), 1)
        for first in range(0, len(grid.scores), step):
            nodes = slice(first, first + step)
            shared = grid.scores[nodes] @ model.shared_axes
            scores = (shared[:, None] + own_scores).reshape(-1, shared.shape[1])
            labels = (SETS * np.arange(len(shared))[:, None] + sets).ravel()
            weighed = self._weighed(model, scores, np.tile(weights, len(shared)), assets)
            for index, (samples, weighted, failing) in enumerate(weighed):
                bins, (prior, flawless) = labels[samples], odds[index]
                seen, failed = (
                    _leaving_out(np.bincount(bins[:end], weighted[:end], SETS * len(shared)).reshape(-1, SETS))
                    for end in (len(bins), failing)
                )
                terms = _terms(prior * seen / whole, prior * failed / whole, flawless)
                sums[:, :, nodes] += terms
                each[index, nodes] = terms[0, 0]
        heard = each.max(axis=1) > math.log(2 * _LEAST_LIKELIHOOD)
        return sums, {asset.row: row for asset, row, kept in zip(assets, each, heard, strict=True) if kept}


def _terms(seen: Array, failed: Array, flawless: float) -> Array:
    """What one asset adds to each array of a `Survey`."""
    likelihood = np.maximum(seen + flawless, _LEAST_LIKELIHOOD)
    probability = np.minimum(failed / likelihood, 1 - 1e-15)
    return np.array([np.log(likelihood), probability, -np.log1p(-probability)])


def _leaving_out(sums: NDArray[Any]) -> Array:
    """From nodes × sets to estimates × nodes."""
    return np.asarray(np.vstack([np.ones(SETS), 1 - np.eye(SETS)]) @ sums.T)


def _scores(model: AssetModel, count: int, axes: Array, generator: np.random.Generator) -> tuple[Array, Array]:
    """Across these axes, in scrambled Sobol sets, with their weights. Half are widened, for rare failures."""
    dimension, size = model.population.dimension, count // SETS
    if dimension <= 64:
        # Each set is the same net under its own random digital shift.
        net = (qmc.Sobol(dimension, rng=generator).random(size) * 2**30).astype(np.int64)
        shifted = net ^ generator.integers(2**30, size=(SETS, 1, dimension))
        scores = special.ndtri((shifted.reshape(count, dimension) + 0.5) / 2**30)
    else:
        scores = generator.standard_normal((count, dimension))
    scores -= scores @ axes.T @ axes
    inputs = len(model.population.joint)
    free = inputs - len(axes)
    spreads = np.array([1.0, 1.0, 1.6, 2.8]) ** min(1.0, 4 / max(free, 1))
    scores[:, :inputs] *= np.tile(np.repeat(spreads, size // 4), SETS)[:, None]
    squares = (scores[:, :inputs] ** 2).sum(axis=1, keepdims=True)
    ratios = special.logsumexp(0.5 * squares * (1 - spreads**-2) - free * np.log(spreads), axis=1)
    return scores, len(spreads) * np.exp(-ratios)
