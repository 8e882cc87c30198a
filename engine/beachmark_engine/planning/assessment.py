"""The risk under one schedule, sampled until it is as exact as was asked."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from beachmark_engine.arrays import Array
from beachmark_engine.context import Context
from beachmark_engine.planning.clock import Schedule
from beachmark_engine.planning.cracks import GrownPaths
from beachmark_engine.planning.ledger import (
    BY_END,
    PARTS,
    Columns,
    Ledger,
    Rules,
    account,
    bounds,
    following,
    hazard_rates,
    times,
)
from beachmark_engine.planning.sampler import Sampler
from beachmark_engine.planning.sums import Means, Sums

NEGLIGIBLE = 1e-6
"""A probability below this share of the final one is reported with its error, and not held to the target."""
_MOST_STAGES = 4
"""Stretches of the schedule that get components of their own."""


@dataclass(frozen=True)
class Targets:
    """As coefficients of variation."""

    p_f: float
    rates: float | None
    """None where only the final p_F is wanted."""


class Assessment:
    def __init__(self, sampler: Sampler, rules: Rules, schedule: Schedule, targets: Targets) -> None:
        self.sampler, self.rules, self.schedule, self.targets = sampler, rules, schedule, targets
        self.bounds, self.sums = bounds(rules.setting, schedule), Sums()
        problem, count = sampler.problem, len(schedule)
        growths = 2 + count / 4 + (count * (2 + count / 8) if rules.setting.action != "retire" else 0)
        self.cost = problem.cost * growths + 0.3 * count
        """Of one sample, in about microseconds."""
        self._batch = int(np.clip(min(1e6 / self.cost, 2e6 / problem.dimension, 1e5 / (count + 1)), 300, 8000))

    def columns(self, paths: GrownPaths) -> Columns:
        policy = following(self.schedule)

        def watched(ledger: Ledger) -> tuple[float, int] | None:
            self.sampler.context.progress(0.0)
            return policy(ledger)

        return account(Ledger(paths, self.rules), watched)

    def adapt(self) -> None:
        self.sampler.adapt(int(np.clip(self._batch, 1500, 3000)), self._aims)

    def _aims(self, paths: GrownPaths) -> tuple[dict[str, Array], float]:
        columns, sums = self.columns(paths), Sums()
        sums.add(columns)

        def shares(cells: Array, least: float) -> Array:
            totals = cells.sum(axis=-1, keepdims=True)
            return np.where(totals > least, cells / np.maximum(totals, 1e-300), 0.0)

        final = columns["p_f"][-1, -1]
        aims = {"final": shares(final, 0.0), "uninspected": shares(columns["uninspected"], 0.0)}
        least = 0.01 * NEGLIGIBLE * float(final.sum())
        if self.targets.rates is None:
            aims["curve"] = shares(columns["p_f"].reshape(-1, len(final)), 1e-3 * float(final.sum())).sum(axis=0)
        else:
            aims["finds"] = shares(columns["finds"], least).sum(axis=0)
            stages = shares(columns["failed"][:, BY_END], least) + shares(columns["windows"][:, PARTS], least)
            for index, stage in enumerate(np.array_split(stages, min(len(stages), _MOST_STAGES))):
                aims[f"stage {index}"] = stage.sum(axis=0)
        return aims, self._shortfall(sums) if final.any() else np.inf

    def sample(self, count: int) -> tuple[Array, Columns]:
        """At most one batch, which is returned with its scores."""
        scores, paths = self.sampler.draw(min(count, self._batch))
        columns = self.columns(paths)
        self.sums.add(columns)
        return scores, columns

    def fill(self, context: Context, budget: int | None) -> None:
        """By default the budget is a minute or two."""
        problem, most = self.sampler.problem, int(np.clip(6e7 / self.cost, 5000, 2e7))
        least = min(2000, max(problem.remaining, 200)) if budget else 2000
        while True:
            if self.sums.count < least:
                wanted = float(least - self.sums.count)
            else:
                shortfall = self._shortfall(self.sums) if self.p_f.values else 12_000 / self.sums.count
                wanted = self.sums.count * min(max(1.05 * shortfall - 1, 0.1), 4) if shortfall > 1 else 0.0
                wanted = min(wanted, problem.remaining if budget else most - self.sums.count)
                context.progress(1 / max(shortfall, 1))
            if wanted < 1 or (self.sums.count and context.out_of_time()):
                return
            self.sample(int(wanted))

    def _shortfall(self, sums: Sums) -> float:
        p_f = sums["p_f"][:, -1]
        least, held = NEGLIGIBLE * float(p_f.values[-1]), [p_f[-1], sums["uninspected"]]
        if self.targets.rates is None:
            return max(means.shortfall(self.targets.p_f) for means in held)
        finds, rates = sums["finds"], self._rates(sums)
        held += [p_f[p_f.values > least], finds[finds.values > least]]
        highest = rates.values == rates.values.max()
        highest[:, PARTS] |= rates.values[:, PARTS] >= 0.5 * rates.values.max()
        return max(rates[highest].shortfall(self.targets.rates), *(means.shortfall(self.targets.p_f) for means in held))

    def _rates(self, sums: Sums) -> Means:
        failed, counted = sums["failed"].values.T, sums["windows"]
        rates = hazard_rates(failed, np.diff(self.bounds), sums["in_service"].values).T
        return Means(rates, counted.covs * (rates > 0), counted.samples)

    @property
    def p_f(self) -> Means:
        return self.sums["p_f"][-1, -1]

    @property
    def rates(self) -> Means:
        """Intervals × their parts and their end."""
        return self._rates(self.sums)

    @property
    def bound(self) -> float:
        """On p_F, where no sample failed; 0 where it is certain that none can."""
        repairs_falsely = self.rules.setting.action == "repair" and any(self.rules.false_calls)
        if self.p_f.values or not (self.sampler.model.priors()[0] or repairs_falsely):
            return 0.0
        return self.sampler.bound(float(self.sums["uninspected"].samples) or 200.0)

    @property
    def converged(self) -> bool:
        return not self.bound and self._shortfall(self.sums) <= 1

    @cached_property
    def cycles(self) -> Array:
        """Intervals × the end of each of their parts."""
        pairs = zip(self.bounds[:-1], self.bounds[1:], strict=True)
        return np.array([times(start, np.array(end))[1 : PARTS + 1] for start, end in pairs])
