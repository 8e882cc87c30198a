"""Finds the latest schedule within a risk limit, and the cheapest plan, on one set of tabulated parts."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from beachmark_engine.context import Context
from beachmark_engine.planning.clock import Schedule
from beachmark_engine.planning.cracks import Paths
from beachmark_engine.planning.ledger import (
    AT_ONCE,
    BY_END,
    Ledger,
    Policy,
    Rules,
    account,
    bounds,
    following,
    hazard_rates,
    times,
)

_CANDIDATES = 700
_MOST_WORK = 1.5e9
"""In samples times cracks times inspections: some twenty seconds. Counted and not timed, so that a seed repeats."""


@dataclass(frozen=True)
class Limits:
    p_f: float = math.inf
    rate: float = math.inf
    """Per cycle."""
    at_once: float = math.inf
    """On the failures in the first cycle of an interval, which no mean rate shows."""

    def scaled(self, factor: float) -> "Limits":
        return Limits(factor * self.p_f, factor * self.rate, factor * self.at_once)

    def excess(self, p_f: float, rate: float, at_once: float) -> float:
        """Above 1 where a limit is broken."""
        return max(p_f / self.p_f, rate / self.rate, at_once / self.at_once)


@dataclass(frozen=True)
class Room:
    most: int
    """Inspections."""
    shortest: float
    """Interval."""


@dataclass(frozen=True)
class Trial:
    schedule: Schedule
    p_f: float
    excess: float
    cost: float
    cost_of_inspections: float

    @property
    def keeps(self) -> bool:
        return self.excess <= 1

    def rank(self) -> tuple[float, float, int]:
        """Lower is better: first within the limits, then cheap, then short."""
        return max(self.excess, 1.0), self.cost, len(self.schedule)


def _is_near(trial: Trial, best: Trial) -> bool:
    """Whether moving its inspections a little could make it the better one."""
    return trial.excess < 10 * max(best.excess, 1) and not (best.keeps and trial.cost_of_inspections > 1.1 * best.cost)


class Search:
    def __init__(self, paths: Paths, rules: Rules, limits: Limits, room: Room, context: Context) -> None:
        self._paths, self._rules, self._limits, self._room, self._context = paths, rules, limits, room, context
        self._start, self._end, self._work = rules.setting.start, rules.setting.end, 0.0
        self._most = min(room.most, math.ceil((self._end - self._start) / room.shortest) - 1)
        self.uninspected = self._tried(following(()))

    @property
    def cut_short(self) -> bool:
        return self._work > _MOST_WORK or self._context.out_of_time()

    def _tried(self, policy: Policy) -> Trial:
        ledger = Ledger(self._paths, self._rules, pooled=True)
        means = {name: cells[..., 0] / ledger.whole[0] for name, cells in account(ledger, policy).items()}
        self._work += (ledger.steps + 8 * len(ledger.done)) * len(self._paths.flawed)
        self._context.progress(self._work / _MOST_WORK)
        schedule, failed, p_f = tuple(ledger.done), means["failed"].T, float(means["p_f"][-1, -1])
        rates = hazard_rates(failed, np.diff(bounds(self._rules.setting, schedule)), means["in_service"])
        excess = self._limits.excess(p_f, float(rates.max()), float(failed[AT_ONCE].max()))
        return Trial(schedule, p_f, excess, float(means["cost"]), float(means["costs"][0]))

    def _as_late_as(self, allowance: float, techniques: Sequence[int]) -> Trial:
        """Each inspection waits until the rate reaches its limit, or the interval's p_F the allowance.

        The last of the techniques goes on for as long as needed.
        """

        def policy(ledger: Ledger) -> tuple[float, int] | None:
            left, whole = self._end - ledger.now, float(ledger.whole[0])
            if len(ledger.done) >= self._most or left <= self._room.shortest:
                return None
            ends = ledger.now + np.geomspace(self._room.shortest, left, _CANDIDATES)
            ends[-1] = self._end
            lives, weights, _ = ledger.failing(self._rules.setting.reach)
            order = np.argsort(lives)
            summed = np.append(0.0, weights[order].cumsum()) / whole
            failed = summed[np.searchsorted(lives[order], times(ledger.now, ends), side="right")]
            rates = hazard_rates(failed, ends - ledger.now, float(ledger.in_service[0]) / whole).max(axis=0)
            allowed = (rates <= self._limits.rate * (1 - 1e-9)) & (failed[BY_END] - failed[AT_ONCE] <= allowance)
            if allowed[-1]:
                return None
            cycles = ends[np.max(np.flatnonzero(allowed), initial=0)]
            return float(cycles), techniques[min(len(ledger.done), len(techniques) - 1)]

        return self._tried(policy)

    def _evenly(self, count: int, technique: int) -> Trial:
        gap = max((self._end - self._start) / (count + 1), self._room.shortest)
        return self._tried(following(tuple((self._start + gap * (index + 1), technique) for index in range(count))))

    def latest(self, technique: int = 0) -> Trial:
        """For a limit on p_F, every interval gets the same allowance: the greatest that keeps the total."""
        if self.uninspected.keeps:
            return self.uninspected
        tried = [self._as_late_as(math.inf, [technique])]
        high = low = self._limits.p_f
        while not tried[-1].keeps and len(tried[-1].schedule) < self._most and low > 1e-4 * self._limits.p_f:
            high, low = low, low / 2
            tried.append(self._as_late_as(low, [technique]))
        best = tried[-1]
        for _ in range(7 if best.keeps and low < high else 0):
            middle = math.sqrt(low * high)
            trial = self._as_late_as(middle, [technique])
            best, low, high = (trial, middle, high) if trial.keeps else (best, low, middle)
        if best.keeps:
            return best
        # Waiting as long as possible can lead into a corner that earlier inspections avoid.
        tried += [self._evenly(count, technique) for count in {self._most, self._most // 2, self._most // 4}]
        return self._polished(min(tried, key=Trial.rank), until_kept=True)

    def cheapest(self, *, roughly: bool) -> tuple[Trial, list[Trial]]:
        """With the best plan of each technique alone."""
        by_count = [self._by_count(technique) for technique in range(len(self._rules.false_calls))]
        alone = [min(trials.values(), key=Trial.rank) for trials in by_count]
        if roughly:
            return min(self.uninspected, *alone, key=Trial.rank), alone
        # The most promising first, in case the effort runs out.
        mixed: list[Trial] = []
        for technique in sorted(range(len(alone)), key=lambda index: alone[index].rank()):
            alone[technique] = self._improved(alone[technique], technique, by_count[technique])
            if len(alone) > 1 and len(mixed) < 2:
                mixed.append(self._mixed(alone[technique]))
        return min(self.uninspected, *alone, *mixed, key=Trial.rank), alone

    def _by_count(self, technique: int) -> dict[int, Trial]:
        """The best that ever smaller allowances give, for each number of inspections."""
        tried, allowance = [self.latest(technique), self._evenly(min(1, self._most), technique)], self.uninspected.p_f
        while allowance > 1e-12 * self.uninspected.p_f and not self.cut_short:
            allowance /= 3
            tried.append(self._as_late_as(allowance, [technique]))
            best = min(tried, key=Trial.rank)
            if len(tried[-1].schedule) >= self._most or (best.keeps and tried[-1].cost_of_inspections > best.cost):
                break
        ranked = sorted((trial for trial in tried if trial.schedule or not self._most), key=Trial.rank, reverse=True)
        return {len(trial.schedule): trial for trial in ranked}

    def _improved(self, trial: Trial, technique: int, known: dict[int, Trial]) -> Trial:
        """Polishes it, and goes on to fewer or more inspections for as long as that pays."""
        best = self._polished(trial)
        for step in (-1, 1):
            while best.schedule and 1 <= (count := len(best.schedule) + step) <= self._most and not self.cut_short:
                starts = [self._respread(best, count, technique), *([known[count]] if count in known else [])]
                other = min(starts, key=Trial.rank)
                other = self._polished(other) if _is_near(other, best) else other
                if other.rank() >= best.rank():
                    break
                best = other
        return best

    def _respread(self, trial: Trial, count: int, technique: int) -> Trial:
        """Another number of inspections, with the same spread."""
        knots = [self._start, *(cycles for cycles, _ in trial.schedule), self._end]
        places = np.linspace(0, len(knots) - 1, count + 2)[1:-1]
        schedule = tuple((float(cycles), technique) for cycles in np.interp(places, np.arange(len(knots)), knots))
        return self._tried(following(schedule)) if self._fits(schedule) else self._evenly(count, technique)

    def _mixed(self, best: Trial) -> Trial:
        """Changes the technique of one inspection at a time, and moves the others to suit."""
        while not self.cut_short:
            trials = list(self._swaps(best))
            other = min(trials, key=Trial.rank, default=best)
            other = self._polished(other) if trials and _is_near(other, best) else other
            if other.rank() >= best.rank():
                return best
            best = other
        return best

    def _swaps(self, trial: Trial) -> Iterator[Trial]:
        for index, (cycles, used) in enumerate(trial.schedule):
            for technique in range(len(self._rules.false_calls)):
                if technique != used and not self.cut_short:
                    schedule = (*trial.schedule[:index], (cycles, technique), *trial.schedule[index + 1 :])
                    yield self._tried(following(schedule))
                    if trial.excess > 0.5:
                        allowance = self._limits.p_f / (len(schedule) + 1)
                        yield self._as_late_as(allowance, [technique for _, technique in schedule])

    def _polished(self, best: Trial, *, until_kept: bool = False) -> Trial:
        """A pattern search over the times, in ever smaller steps."""
        for step in (0.3, 0.1, 0.03):
            for _ in range(4):
                before = best
                for index in range(len(best.schedule)):
                    for move in (step, -step):
                        if self.cut_short or (until_kept and best.keeps):
                            return best
                        schedule = self._moved(best.schedule, index, move)
                        if self._fits(schedule) and (trial := self._tried(following(schedule))).rank() < best.rank():
                            best = trial
                            break
                if best.cost > 0.998 * before.cost - 1e-300 and max(best.excess, 1) > 0.99 * max(before.excess, 1):
                    break
        return best

    def _moved(self, schedule: Schedule, index: int, share: float) -> Schedule:
        """By a share of the shorter interval beside it."""
        knots = [self._start, *(cycles for cycles, _ in schedule), self._end]
        cycles, technique = schedule[index]
        gap = min(cycles - knots[index], knots[index + 2] - cycles)
        return (*schedule[:index], (cycles + share * gap, technique), *schedule[index + 1 :])

    def _fits(self, schedule: Schedule) -> bool:
        knots = [self._start, *(cycles for cycles, _ in schedule)]
        return all(later - earlier >= self._room.shortest * (1 - 1e-9) for earlier, later in pairwise(knots))
