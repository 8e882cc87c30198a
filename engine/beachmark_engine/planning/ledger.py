"""Follows each sampled part through a schedule, with every outcome of every inspection weighted by its chance.

No detection is drawn at random. A crack keeps the weight with which it has been missed, and the weight that an
inspection takes goes to the crack that follows. That one is held twice: the sample's own draw, which importance
sampling steers, counts the failures; a plain draw counts the further finds. So weights of rare draws never multiply.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from beachmark_engine.arrays import Array
from beachmark_engine.planning.clock import Schedule
from beachmark_engine.planning.cracks import WINDOW, Path, Paths, Setting

PARTS = 12
SHARES = np.concatenate([np.linspace(0, 1, PARTS + 1), [1 - WINDOW, 1 + WINDOW]])
"""Of an interval, at which its failures so far are counted."""
AT_ONCE, BY_END, BEFORE, AFTER = 0, PARTS, PARTS + 1, PARTS + 2
_ORDER = np.argsort(SHARES)


@dataclass(frozen=True)
class Prices:
    inspections: Sequence[float]
    """For each technique."""
    find: float
    failure: float
    discount: float
    """Continuous, for each cycle."""


@dataclass(frozen=True)
class Rules:
    setting: Setting
    false_calls: Sequence[float]
    """For each technique."""
    prices: Prices | None = None


@dataclass
class _Branch:
    path: Path
    weights: Array
    counts_finds: bool
    counts_failures: bool


class Ledger:
    """With `pooled`, what it gives for each sample is summed over them, along an axis of one."""

    def __init__(self, paths: Paths, rules: Rules, *, pooled: bool = False) -> None:
        self._paths, self.rules, self._pooled = paths, rules, pooled
        self._flawless, self._branches = paths.flawless, [_Branch(paths.first(), paths.flawed, True, True)]
        self.now, self.steps = rules.setting.start, 0
        self.done: list[tuple[float, int]] = []
        self.whole = self._kept(paths.flawed + paths.flawless)
        self.uninspected = self._kept(paths.flawed * (self._branches[0].path.lives <= rules.setting.end))
        self.in_service = self.whole

    def _kept(self, weights: Array) -> Array:
        return weights.sum(keepdims=True) if self._pooled else weights

    def failing(self, by: float) -> tuple[Array, Array, Array]:
        """The lives, weights and samples of the cracks that fail by then, if no inspection comes first."""
        found: list[tuple[Array, Array, Array]] = [(np.zeros(0), np.zeros(0), np.zeros(0))]
        for branch in self._branches:
            if branch.counts_failures:
                samples = np.flatnonzero((branch.path.lives <= by) & (branch.weights > 0))
                found.append((branch.path.lives[samples], branch.weights[samples], samples.astype(float)))
        lives, weights, owners = map(np.concatenate, zip(*found, strict=True))
        return lives, weights, owners

    def run_until(self, cycles: float) -> Array:
        """The failures since now, by each of `SHARES` × samples."""
        edges = times(self.now, np.array(cycles))[_ORDER]
        (lives, weights, samples), width = self.failing(edges[-1]), len(self.whole)
        cells = np.searchsorted(edges, lives) * width + (0 if self._pooled else samples.astype(np.int64))
        failed = np.empty((len(edges), width))
        failed[_ORDER] = np.bincount(cells, weights, len(edges) * width).reshape(-1, width).cumsum(axis=0)
        self.now, self.in_service = cycles, self.in_service - failed[BY_END]
        return failed

    def inspect(self, technique: int) -> tuple[Array, Array]:
        """The finds, and the indications of any cause."""
        silent, setting = 1 - self.rules.false_calls[technique], self.rules.setting
        finds, missed = np.zeros(len(self._flawless)), self._flawless.copy()
        for branch in self._branches:
            slipped = branch.path.missed(self.now, technique)
            standing = np.where(branch.path.lives > self.now, branch.weights, 0.0)
            slipped = standing * slipped
            if branch.counts_finds:
                finds += standing - slipped
                missed += slipped
            branch.weights = slipped * silent
        indications, self._flawless = finds + (1 - silent) * missed, self._flawless * silent
        self.steps += len(self._branches)
        self._branches = [branch for branch in self._branches if self._matters(branch)]
        if setting.action == "retire":
            self.in_service = self.in_service - self._kept(indications)
        elif self.now < setting.end:
            flawed = setting.part.crack.probability if setting.action == "replace" else 1.0
            own, plain = self._paths.successors(self.now, len(self.done))
            weights, self._flawless = flawed * indications, self._flawless + (1 - flawed) * indications
            self._branches += [_Branch(own, weights, False, True), _Branch(plain, weights, True, False)]
        self.done.append((self.now, technique))
        return self._kept(finds), self._kept(indications)

    def _matters(self, branch: _Branch) -> bool:
        return bool((branch.weights if branch.counts_finds else branch.weights[np.isfinite(branch.path.lives)]).any())


Policy = Callable[[Ledger], tuple[float, int] | None]
"""Gives the next inspection, if there is one."""
Columns = dict[str, Array]
"""The last axis of each is the samples."""


def following(schedule: Schedule) -> Policy:
    return lambda ledger: schedule[len(ledger.done)] if len(ledger.done) < len(schedule) else None


def times(start: float, end: Array) -> Array:
    """`SHARES` of the way, along a new first axis."""
    edges = np.asarray(start + np.multiply.outer(SHARES, end - start))
    edges[BY_END] = end
    return edges


def bounds(setting: Setting, schedule: Schedule) -> Array:
    """Of the intervals. An inspection at the end of service has none after it."""
    return np.unique([setting.start, *(cycles for cycles, _ in schedule), setting.end])


def account(ledger: Ledger, policy: Policy) -> Columns:
    """Takes the parts to the end of service. The first axis is the intervals or the inspections."""
    setting, prices, width = ledger.rules.setting, ledger.rules.prices, len(ledger.whole)
    failed, in_service, finds, indications, costs = [], [], [], [], np.zeros((3, width))
    while ledger.now < setting.end:
        start, (cycles, technique) = ledger.now, policy(ledger) or (setting.end, -1)
        in_service.append(ledger.in_service)
        failed.append(ledger.run_until(cycles))
        if prices:
            edges = times(start, np.array(cycles))[: PARTS + 1]
            middles = np.append(start, (edges[1:] + edges[:-1]) / 2)
            worth = np.exp(-prices.discount * (middles - setting.start))
            costs[2] += prices.failure * worth @ np.diff(failed[-1][: PARTS + 1], axis=0, prepend=0.0)
        if technique >= 0:
            inspected = ledger.in_service
            found, indicated = ledger.inspect(technique)
            finds.append(found)
            indications.append(indicated)
            if prices:
                paid = np.array([prices.inspections[technique] * inspected, prices.find * indicated])
                costs[:2] += np.exp(-prices.discount * (cycles - setting.start)) * paid
    within = np.array(failed)
    earlier = np.concatenate([np.zeros((1, width)), within[:-1, BY_END].cumsum(axis=0)])
    return {
        "whole": ledger.whole,
        "uninspected": ledger.uninspected,
        "failed": within,
        "p_f": earlier[:, None] + within[:, 1 : PARTS + 1],
        "windows": windows(within.transpose(1, 0, 2)).transpose(1, 0, 2),
        "in_service": np.array(in_service),
        "finds": np.reshape(finds, (-1, width)),
        "indications": np.reshape(indications, (-1, width)),
        "costs": costs,
        "cost": costs.sum(axis=0),
    }


def windows(failed: Array) -> Array:
    """From the failures by each of `SHARES`: those in each part of the interval, and those around its end."""
    return np.concatenate([failed[1:2], np.diff(failed[1 : PARTS + 1], axis=0), [failed[AFTER] - failed[BEFORE]]])


def hazard_rates(failed: Array, length: Array, in_service: Array | float) -> Array:
    """Per cycle: on average over each part of an interval, and then at its very end.

    That one is F·d(ln F)/dN by a central difference, which is exact where the failures F rise exponentially.
    """
    counted, left = windows(failed), np.maximum(in_service - failed, 0.0)
    left = np.maximum(left, np.maximum(1e-12 * in_service, 1e-300))
    with np.errstate(divide="ignore", invalid="ignore"):
        by_logs = failed[BY_END] * np.log(failed[AFTER] / failed[BEFORE])
    around = np.where(failed[BEFORE] > 0, by_logs, np.where(failed[BY_END] > 0, counted[PARTS], 0.0))
    standing = np.concatenate([[np.broadcast_to(np.maximum(in_service, 1e-300), left[0].shape)], left[1:PARTS]])
    within = -np.log1p(-np.minimum(counted[:PARTS] / standing, 1 - 1e-12)) * PARTS
    at_end = np.minimum(around / left[BY_END], 1e3) / (2 * WINDOW)
    return np.asarray(np.concatenate([within, [at_end]]) / length)
