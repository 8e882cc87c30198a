"""Assesses a batch of assets on common samples, which move round by round to the assets that still need them."""

import copy
import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from beachmark_engine.analyses.fleet.assets import Asset
from beachmark_engine.analyses.fleet.individual import METHOD, Individual
from beachmark_engine.analyses.fleet.models import AssetModel, Models
from beachmark_engine.analyses.fleet.outlook import Outlook
from beachmark_engine.analyses.fleet.paths import Paths
from beachmark_engine.analyses.fleet.proposals import Proposal
from beachmark_engine.analyses.fleet.shared import Evidence
from beachmark_engine.analyses.fleet.weighing import Samples, Weighing
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError

LEAST_COHORT = 8
"""A smaller one grows fewer paths, from samples that it shares with other cohorts."""
_SAMPLES = {"shared_paths": 24_000, "shared_samples": 5_000}
_GROWTH = (1, 2, 3)
"""Of the samples, round by round."""
_ALONE = (10_000, 10_000, 10_000, 20_000, 20_000, 40_000, 80_000)
_PILOT_SAMPLES, _PILOT_ROUNDS = 6_000, 2
_PILOT_ASSETS = {"shared_paths": 40, "shared_samples": 8}
_MOST_SAMPLES, _MOST_SCORES = 200_000, 8e6


@dataclass
class _Cohort:
    model: AssetModel
    assets: list[Asset]


class Batch:
    def __init__(
        self, models: Models, evidence: Evidence | None, generator: np.random.Generator, context: Context
    ) -> None:
        self._models, self._evidence, self._generator, self._context = models, evidence, generator, context
        self._limit, self._target = models.request.p_f_limit, models.request.method.target_cov
        self._size, self._done = 1, 0
        self.outlooks: dict[int, Outlook] = {}
        """By row. An asset that the deadline cut off has neither this nor a fault."""
        self.faults: dict[int, InputError] = {}
        self.evaluations = 0

    def assess(self, assets: list[Asset]) -> None:
        self._size, left = len(assets), []
        for (method, _), cohorts in self._groups(assets).items():
            left += self._together(method, cohorts)
        individual = Individual(self._models, self._evidence, self._generator, self._context.stage(0, 0))
        for asset in left:
            if self._context.out_of_time():
                break
            try:
                self._keep_better(asset, individual.outlook(asset))
            except InputError as fault:
                self.faults[asset.row] = fault
            self._count_one()
        self.evaluations += individual.evaluations

    def _keep_better(self, asset: Asset, own: Outlook) -> None:
        common = self.outlooks.get(asset.row)
        if common is None or not (own.is_upper_bound or own.own_cov > max(common.own_cov, self._target)):
            self.outlooks[asset.row] = own

    def _count_one(self) -> None:
        self._done += 1
        self._context.progress(self._done / self._size)

    def _groups(self, assets: list[Asset]) -> dict[tuple[str, Hashable], list[_Cohort]]:
        groups = defaultdict(list)
        for members in self._models.cohorts(assets):
            self._context.progress(0.0)
            if self._context.out_of_time():
                break
            try:
                cohort = _Cohort(self._models.of_cohort(members[0]), members)
            except InputError as fault:
                self.faults |= {asset.row: fault for asset in members}
                continue
            is_large = len(members) >= LEAST_COHORT
            key = ("shared_paths", members[0].row) if is_large else ("shared_samples", cohort.model.layout)
            groups[key].append(cohort)
        return dict(groups)

    def _together(self, method: str, cohorts: list[_Cohort]) -> list[Asset]:
        """Returns the assets that common samples did not settle."""
        model = cohorts[0].model
        if not model.population.dimension:
            return [asset for cohort in cohorts for asset in cohort.assets]
        proposal = Proposal(model, self._evidence.grid if self._evidence else None, self._generator)
        cost = model.problem(self._context).cost
        for _ in range(_PILOT_ROUNDS):
            samples = self._draw(proposal, model, _PILOT_SAMPLES, cost)
            self._round(None, self._some(cohorts, _PILOT_ASSETS[method]), samples, cost)
            proposal.adapt(samples.scores, samples.needs)
        if sum(len(cohort.assets) for cohort in cohorts) > 1:
            cohorts = self._rounds(method, cohorts, proposal, [growth * _SAMPLES[method] for growth in _GROWTH], cost)
        # The last few have little in common, so each takes the mixture from here for itself.
        alone = (_Cohort(cohort.model, [asset]) for cohort in cohorts for asset in cohort.assets)
        return [one.assets[0] for one in alone if self._rounds(METHOD, [one], copy.copy(proposal), _ALONE, cost)]

    def _rounds(
        self, method: str, cohorts: list[_Cohort], proposal: Proposal, counts: Sequence[int], cost: float
    ) -> list[_Cohort]:
        allowed = (self._models.request.method.max_evaluations if method == METHOD else None) or math.inf
        for count in counts:
            if not cohorts or allowed < 100 or self._context.out_of_time():
                break
            wanted = min(count * max((0.05 / self._target) ** 2, 0.25), allowed)
            samples = self._draw(proposal, cohorts[0].model, wanted, cost)
            allowed -= len(samples.scores)
            if cohorts := self._round(method, cohorts, samples, cost):
                proposal.adapt(samples.scores, samples.needs)
        return cohorts

    def _some(self, cohorts: list[_Cohort], most: int) -> list[_Cohort]:
        rows = self._generator.permutation([asset.row for cohort in cohorts for asset in cohort.assets])
        chosen = set(rows[:most].tolist())
        thinned = (_Cohort(cohort.model, [one for one in cohort.assets if one.row in chosen]) for cohort in cohorts)
        return [cohort for cohort in thinned if cohort.assets]

    def _draw(self, proposal: Proposal, model: AssetModel, count: float, cost: float) -> Samples:
        most = min(_MOST_SAMPLES, _MOST_SCORES / model.population.dimension, 2e7 / cost)
        drawn = proposal.draw(math.ceil(min(count, most)))
        return Samples(int(self._generator.integers(2**62)), *drawn, model, self._evidence)

    def _round(self, method: str | None, cohorts: list[_Cohort], samples: Samples, cost: float) -> list[_Cohort]:
        """Returns those that are not settled. Without a method it is a pilot, which only asks for samples."""
        unsettled = []
        for cohort in cohorts:
            left = cohort.assets
            if not self._context.out_of_time():
                try:
                    paths = Paths(cohort.model, samples.scores, cohort.assets, cost)
                except InputError:
                    pass  # a far sample may overflow the law; on its own, each asset gets its answer or its error
                else:
                    self.evaluations += len(samples.scores)
                    left = [asset for asset in left if not self._settles(method, asset, cohort.model, paths, samples)]
            if left:
                unsettled.append(_Cohort(cohort.model, left))
        return unsettled

    def _settles(self, method: str | None, asset: Asset, model: AssetModel, paths: Paths, samples: Samples) -> bool:
        self._context.progress(0.0)
        if self._context.out_of_time():
            return False
        findings = asset.findings(self._models.request)
        weighing = Weighing(samples, paths.fates(asset, findings), asset, findings, model)
        outlook = weighing.outlook(method or "pilot")
        if method and outlook:
            outlook = replace(outlook, doubts=outlook.doubts | self._models.doubts(model, asset))
            earlier = self.outlooks.get(asset.row)
            outlook = self.outlooks[asset.row] = earlier.pooled(outlook) if earlier else outlook
            if outlook.settled(self._limit, self._target):
                self._count_one()
                return True
        due = outlook.due(self._limit, self._target) if outlook else None
        weighing.ask_for_more(due.latest if due and not due.resolved else math.inf)
        return False
