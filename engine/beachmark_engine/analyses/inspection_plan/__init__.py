"""Kind `inspection_plan`."""

import math

import numpy as np

from beachmark.schemas.kinds import inspection_plan as schema
from beachmark.schemas.kinds.inspection_plan import InspectionPlanRequest, InspectionPlanResult
from beachmark_engine.analyses.inspection_plan.checks import warn_of_failing_cracks, warn_of_inputs
from beachmark_engine.analyses.inspection_plan.report import Outcome, excess_of, result_of
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_engine.planning.assessment import Assessment, Targets
from beachmark_engine.planning.clock import Clock, Schedule, changing_units, load_units, refuse
from beachmark_engine.planning.cracks import Setting
from beachmark_engine.planning.ledger import Prices, Rules
from beachmark_engine.planning.sampler import sampler_for
from beachmark_engine.planning.search import Limits, Room, Search, Trial
from beachmark_engine.planning.tabulated import TabulatedPaths

_ATTEMPTS = 4


def analyse(request: InspectionPlanRequest, context: Context) -> InspectionPlanResult:
    seed = context.seed if request.method.seed is None else request.method.seed
    planner = _Planner(request, np.random.default_rng(seed), context)
    outcome = planner.searched() if request.goal != "given" else Outcome(planner.assessed(planner.given, context))
    warn_of_failing_cracks(planner.sampler, context)
    return result_of(request, outcome, planner.clock, planner.limits, context).model_copy(update={"seed": seed})


class _Planner:
    def __init__(self, request: InspectionPlanRequest, generator: np.random.Generator, context: Context) -> None:
        self.request, self.context, units = request, context, load_units(request, context)
        self.clock = Clock(request, units, changing_units(request, units, context))
        start, end, method = request.start_cycles, self.clock.end, request.method
        refuse(request.faults_within(end))
        self.given = self.clock.schedule(request.schedule or [], request.techniques, start)
        self.limits, self.room = self._limits(), self._room()
        setting = Setting(request, end, request.techniques, request.on_find.action)
        self.rules = Rules(setting, [technique.false_call_rate for technique in request.techniques], self._prices())
        self.targets = Targets(method.target_cov, method.target_cov * (1 if self.limits.rate < math.inf else 2))
        gaps = np.diff(np.unique([start, *(cycles for cycles, _ in self.given), end]))
        soonest = gaps.min() if request.goal == "given" else max(self.room.shortest, gaps[0] / (self.room.most + 1))
        self.sampler = sampler_for(setting, method, generator, context, float(soonest) / 2)
        warn_of_inputs(self.sampler)

    def _limits(self) -> Limits:
        limit = self.request.risk_limit
        if limit is None or limit.hazard_rate is None:
            return Limits(limit.p_f) if limit and limit.p_f else Limits()
        rate = -math.log1p(-limit.hazard_rate) / self.clock.unit(limit.per or "cycles", "risk_limit.per")
        return Limits(limit.p_f or math.inf, rate, limit.hazard_rate)

    def _room(self) -> Room:
        search, left = self.request.search or schema.Search(), self.clock.end - self.request.start_cycles
        shortest = self.clock.cycles(search.min_interval or left / 1000, "search.min_interval")
        if shortest >= left:
            raise InputError("search.min_interval", f"Must be shorter than the life that is left ({left:g} cycles).")
        return Room(search.max_inspections, shortest)

    def _prices(self) -> Prices | None:
        if (costs := self.request.costs) is None:
            return None
        discount = math.log1p(costs.discount_rate) / (self.request.cycles_per_year or 1.0)
        return Prices([one.cost or 0.0 for one in self.request.techniques], costs.find, costs.failure, discount)

    def assessed(self, schedule: Schedule, context: Context) -> Assessment:
        assessment = Assessment(self.sampler, self.rules, schedule, self.targets)
        assessment.adapt()
        assessment.fill(context, self.request.method.max_evaluations)
        return assessment

    def searched(self) -> Outcome:
        """A rough search shows where samples are needed. What the next one finds is assessed on fresh samples."""
        # The search aims below the limit, since the whole interval of the assessment has to keep it.
        margin = 1 / (1 + 3 * self.targets.p_f)
        rough = self._search(margin, self.context.stage(0, 0.1), roughly=True)[1]
        Assessment(self.sampler, self.rules, rough.schedule, self.targets).adapt()
        for attempt in range(_ATTEMPTS):
            first, last = 1 - 0.9 * 0.3**attempt, 1 - 0.9 * 0.3 ** (attempt + 1)
            search, best, alone = self._search(margin, self.context.stage(first, (first + last) / 2), roughly=False)
            assessment = self.assessed(best.schedule, self.context.stage((first + last) / 2, last))
            excess = excess_of(assessment, self.limits)
            if excess <= 1 or not best.keeps or self.context.out_of_time():
                break
            margin *= min(max(best.excess, 0.7), 1.0) / (excess * (1 + self.targets.p_f / 2))
        return Outcome(
            assessment, best.keeps, search.cut_short, self.room, [search.uninspected, *alone] if alone else []
        )

    def _search(self, margin: float, context: Context, *, roughly: bool) -> tuple[Search, Trial, list[Trial]]:
        problem, wanted = self.sampler.problem, 4000 if roughly else 25 / self.targets.p_f**2
        most = min(1.2e5 / (len(self.request.techniques) + 2), 4e6 / problem.dimension, 1e6 / problem.cost)
        most = min(most, problem.remaining / 4) if self.request.method.max_evaluations else most
        paths = self.sampler.draw(int(max(min(max(wanted, 4000), most), 500)))[1]
        tabulated = TabulatedPaths(paths, self.rules.setting, context)
        search = Search(tabulated, self.rules, self.limits.scaled(margin), self.room, context)
        if self.request.goal == "latest":
            return search, search.latest(), []
        return search, *search.cheapest(roughly=roughly)
