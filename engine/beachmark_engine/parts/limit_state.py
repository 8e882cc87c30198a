"""A random part's failure within its service life, as a problem for the estimators."""

import numpy as np

from beachmark.schemas.growth.scatter import ProcessScatter
from beachmark.schemas.loads.stationary import ProcessLoad
from beachmark.schemas.random_part import RandomPart
from beachmark_engine.arrays import Array
from beachmark_engine.context import Context
from beachmark_engine.fracture.model import Model
from beachmark_engine.parts.population import Population
from beachmark_engine.parts.service import Service
from beachmark_engine.probability.problem import Problem
from beachmark_engine.values import Study, Values

LIFE, MODE, OUTSIDE, SHARE_OUTSIDE, SIZE_NOW = range(2, 7)
"""The columns after the margin and the likelihood. A life beyond the horizon is infinite unless margins are sloped."""
SAMPLING_TOLERANCE, SEARCH_TOLERANCE = 1e-4, 1e-6


class LimitState:
    def __init__(
        self,
        part: RandomPart,
        horizon: float,
        context: Context,
        tolerance: float = SAMPLING_TOLERANCE,
        waking_cycles: float | None = None,
    ) -> None:
        self.part, self.horizon, self.context, self.tolerance = part, horizon, context, tolerance
        self.now = part.inspections[-1].at if part.inspections else 0.0
        study = Study(part.units, context, horizon, waking_cycles, self.now)
        self.population = Population(part, part.correlations, study)
        built: list[Model] = []

        def first_use(values: Values) -> None:
            service = Service(part, self.population, values, tolerance)
            built.append(service.model)
            service.observe_findings()

        self.typical_values = self.population.discover(first_use)
        self.typical_model = built[0]

    @property
    def has_history(self) -> bool:
        """Whether the order of the cycles matters. It is followed for the service life, and averaged beyond."""
        drawn = any(group.stop - group.start > 1 for group in self.population.latent.values())
        return drawn or bool(self._correlation_lengths) or self.typical_model.loading.integrator is not None

    @property
    def _correlation_lengths(self) -> list[float]:
        """Of the processes over cycles, which are drawn in blocks that span the horizon."""
        specs = (self.part.load, *(stretch.load for stretch in self.part.usage), self.part.growth.scatter)
        lengths = (spec.correlation_length for spec in specs if isinstance(spec, ProcessLoad | ProcessScatter))
        return [length for length in lengths if length]

    def blurs(self, life: float) -> bool:
        """Whether so short a life fits into about one block, which then averages away scatter that it would show."""
        matter = any(life / 1000 < length < self.horizon / 4 for length in self._correlation_lengths)
        return matter and 0 < life < self.horizon / 30

    def doubt_of_blocks(self, start: float, end: float) -> str | None:
        """If a stretch late in life spans too few blocks of a process to show the scatter that it has there."""
        model, ahead = self.typical_model, end - start
        for spec, ends, remedy in (
            (self.part.load, model.loading.schedule.ends, "Give a shorter load.block_length."),
            (self.part.growth.scatter, model.law.schedule.ends, "Use kind 'reliability'."),
        ):
            if start and isinstance(spec, ProcessLoad | ProcessScatter) and spec.correlation_length:
                block = float(np.diff(ends, prepend=0.0)[np.searchsorted(ends, start, "right")])
                if block > 1 and ahead < 3 * block and ahead / 1000 < spec.correlation_length < 4 * block:
                    finding = f"The {ahead:.3g} cycles ahead span under three blocks of the random history"
                    return f"{finding}, which hides some of its scatter, so p_F may be far too low. {remedy}"
        return None

    def service(self, scores: Array) -> Service:
        """These parts, just after the last finding."""
        service = Service(self.part, self.population, self.population.values(scores), self.tolerance)
        service.observe_findings()
        return service

    def __call__(self, scores: Array, sloped: bool) -> Array:
        service = self.service(scores)
        sizes = service.sizes if self.part.inspections else np.zeros(len(scores))
        state = service.advance(self.horizon)
        failed, overload = state.failed, state.overload.copy()
        if sloped:
            service.advance()
        margin = _margin(state.life / self.horizon, state.drive, overload)
        margin = np.where(failed, np.minimum(margin, 0.0), np.maximum(margin, 1e-300))
        share = np.where(state.cycles > 0, state.cycles_outside / np.maximum(state.cycles, 1e-30), 1.0)
        return np.column_stack([margin, service.log_likelihood, state.life, state.mode, state.outside, share, sizes])

    def problem(self, context: Context, max_evaluations: int | None = None) -> Problem:
        cost = self._cost() * (30 if self.typical_model.body.loosest_tolerance < np.inf else 1)
        budget = max_evaluations or int(np.clip(1e8 / cost, 5e4, 3e7))
        excursions = self.population.excursions()
        return Problem(self, self.population.dimension, bool(self.part.inspections), excursions, cost, budget, context)

    def _cost(self) -> float:
        model = self.typical_model
        segments = len(model.loading.schedule.joined(model.law.schedule).ends)
        if model.loading.integrator:
            return 500.0
        if self.part.load.type == "constant":
            return len(model.body.sizes) * (1 + 0.2 * segments + 0.3 * len(self.part.inspections))
        return len(model.body.sizes) * (12 + 0.3 * segments + len(self.part.inspections))


def _margin(lives: Array, drive: Array, overload: Array) -> Array:
    """Falls towards failure from every side: for cracks that grow, that lie dormant, and that nearly break.

    `lives` are in service lives. Their logarithm is squeezed below 10, above which dormant cracks rank by their drive.
    """
    logs = np.log(np.clip(lives, 1e-30, 1e300))
    growing = np.where(logs > 5, 10 - 25 / np.maximum(logs, 5), logs)
    dormant = 10 - 10 * np.log(np.clip(drive, 1e-30, 1.0))
    breaking = -10 * np.log(np.maximum(overload, 1e-30))
    return np.minimum(np.where(np.isinf(lives), dormant, growing), np.where(lives > 1, breaking, np.inf))
