"""One zone of a system: the risk of one flaw in it, and how many flaws it has."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from beachmark.schemas.kinds.system import SystemRequest
from beachmark_engine.analyses.inspection_plan.checks import warn_of_failing_cracks, warn_of_inputs
from beachmark_engine.analyses.system.flaws import Exceedance
from beachmark_engine.arrays import Array
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_engine.parts.checks import warn_of_first_cycle
from beachmark_engine.planning.assessment import Assessment, Targets
from beachmark_engine.planning.clock import Schedule
from beachmark_engine.planning.cracks import Setting
from beachmark_engine.planning.ledger import AT_ONCE, Columns, Rules
from beachmark_engine.planning.sampler import sampler_for
from beachmark_engine.planning.sums import Means

FINAL, UNINSPECTED = -2, -1
"""The risks of a zone or a system are the points of its curve, and then p_F without inspections."""


@contextmanager
def within(request: SystemRequest, index: int) -> Iterator[None]:
    """Points errors about a zone's part at the field of the request that they come from."""
    try:
        yield
    except InputError as error:
        message = f"In zone '{request.zones[index].name}': {error.message}"
        raise InputError(request.locate(index, error.field), message) from None


def risks_of(columns: Columns) -> Array:
    return np.vstack([columns["p_f"].reshape(-1, len(columns["whole"])), columns["uninspected"]])


class ZoneRun:
    def __init__(
        self,
        request: SystemRequest,
        index: int,
        timing: tuple[float, Schedule],
        generator: np.random.Generator,
        context: Context,
    ) -> None:
        self.request, self.index, self.zone = request, index, request.zones[index]
        self._context, (end, schedule), method = replace(context, warnings=[]), timing, request.method
        part, flaws, reach = request.part_of(self.zone), request.flaws_of(self.zone), self.zone.inspected_by
        setting = Setting(
            part, end, [one if reach is None or one.name in reach else None for one in request.techniques], "retire"
        )
        with within(request, index):
            self._curve = Exceedance(flaws, part, self._context) if flaws else None
            setting = replace(setting, adjust=self._curve.sized) if self._curve else setting
            budget = method.max_evaluations and max(method.max_evaluations // len(request.zones), 1000)
            own_method = method.model_copy(update={"max_evaluations": budget})
            sampler = sampler_for(setting, own_method, generator, self._context, end / 4)
            self.model = sampler.model
            warn_of_inputs(sampler)
            rules = Rules(setting, [0.0] * len(request.techniques))
            self.assessment = Assessment(sampler, rules, schedule, Targets(2 * method.target_cov, None))
            self.assessment.adapt()
            self.scores, columns = self.assessment.sample(min(2000, max(sampler.problem.remaining, 300)))
        self.failing = risks_of(columns)[[FINAL, UNINSPECTED]] / columns["whole"].sum()
        """Each of `scores`' part in those two risks."""
        self.each = self._curve.density * (self.zone.volume or self.zone.area or 0.0) if self._curve else 1.0
        """The mean number of flaws in one such zone; for a location, of places for one."""
        self.number = self.each * self.zone.count
        self.risks = self._risks()
        """Of one flaw or place."""

    def _risks(self) -> Means:
        curve, last = self.assessment.sums["p_f"], self.assessment.sums["uninspected"]
        values, covs, samples = (np.append(getattr(curve, name), getattr(last, name)) for name in vars(curve))
        return Means(np.minimum(values, 1.0), covs, samples)

    def sample(self, count: int) -> None:
        with within(self.request, self.index):
            self.assessment.sample(count)
        self.risks = self._risks()

    def any_of(self, risks: Array, copies: int) -> Array:
        """That a flaw in so many such zones fails, if each does independently. An estimated risk may exceed 1."""
        if self._curve:
            return np.asarray(-np.expm1(-self.each * copies * risks))
        small = -np.expm1(copies * np.log1p(-np.minimum(risks, 0.5)))
        return np.asarray(np.where(risks < 0.5, small, 1 - np.maximum(1 - risks, -1.0) ** copies))

    def slope(self, risks: Array, copies: int) -> Array:
        """Of `any_of`."""
        if self._curve:
            return np.asarray(self.each * copies * np.exp(-self.each * copies * risks))
        return np.asarray(copies * (1 - risks) ** (copies - 1), dtype=float)

    def pass_on_warnings(self, context: Context, share: float) -> None:
        """Those about failing cracks only where the zone adds to the risk."""
        if share >= 0.05:
            warn_of_failing_cracks(self.assessment.sampler, self._context)
            at_once = float(self.assessment.sums["failed"].values[0, AT_ONCE])
            if at_once and not self.model.part.failure.propagation:
                warn_of_first_cycle(at_once / max(float(self.risks.values[FINAL]), at_once), self._context)
        for warning in self._context.warnings:
            field = warning.field and self.request.locate(self.index, warning.field)
            context.warn(warning.code, f"In zone '{self.zone.name}': {warning.message}", field)

    def outside_curve(self) -> tuple[float, float]:
        """The shares of its risk from the smaller half of the flaws, and from those beyond the last row."""
        if not self._curve or not self.failing[0].any():
            return 0.0, 0.0
        rarities, shares = (
            self.model.population.joint.values(self.scores)["crack.size"],
            self.failing[0] / self.failing[0].sum(),
        )
        return float(shares @ (rarities < np.log(2))), float(shares @ (rarities > self._curve.last_rarity))
