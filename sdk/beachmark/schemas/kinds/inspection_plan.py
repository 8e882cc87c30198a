"""Kind `inspection_plan`: the risk under a schedule of inspections, and the latest or the cheapest schedule."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field, Strict

from beachmark.schemas.base import Fault, NonNegative, Number, Record, Spec, Whole
from beachmark.schemas.findings import FalseCallRate
from beachmark.schemas.pod import Pod
from beachmark.schemas.quantities import Length
from beachmark.schemas.random_part import RENEWED, RandomPart
from beachmark.schemas.request import Request
from beachmark.schemas.risk import RiskResult
from beachmark.schemas.schedules import (
    MOST_INSPECTIONS,
    Figure,
    Planned,
    Scheduled,
    SpanUnit,
    Technique,
    Time,
    area_faults,
    schedule_faults,
    time_faults,
)

Limit = Annotated[Number, Field(ge=1e-15, lt=1)]
Goal = Literal["given", "latest", "cheapest"]


class PlanTechnique(Technique):
    false_call_rate: FalseCallRate = 0.0
    """The chance of an indication that no crack caused. It is acted on as a find is."""
    cost: NonNegative | None = None
    """Of one inspection."""


class Repair(Spec):
    """The crack is removed, and the repair leaves a new flaw. All other inputs keep their values."""

    action: Literal["repair"] = "repair"
    size: Length
    """Drawn anew at each repair."""
    screening: Pod | None = None

    def faults(self) -> Iterator[Fault]:
        if self.screening is not None and isinstance(self.size, float):
            yield "screening", "Screening reshapes a distribution of sizes. Make the size random, or leave this out."


class Replace(Spec):
    """A new part goes into the same place: its flaw, material and growth law are drawn anew, and the load stays."""

    action: Literal["replace"] = "replace"


class Retire(Spec):
    """The part leaves service, and nothing takes its place."""

    action: Literal["retire"] = "retire"


class RiskLimit(Spec):
    p_f: Limit | None = None
    """The greatest cumulative probability of failure, by the end of service."""
    hazard_rate: Limit | None = None
    """The greatest probability of failure in one `per`, at any time, among the parts still in service."""
    per: SpanUnit | None = None
    """Such as `flights`, for a single-flight probability of failure."""

    def faults(self) -> Iterator[Fault]:
        if self.p_f is None and self.hazard_rate is None:
            yield "", "Give p_f, hazard_rate or both."
        if self.hazard_rate is not None and self.per is None:
            yield "per", "Say what hazard_rate is for: one of the cycles, blocks, flights, hours or years."
        if self.hazard_rate is None and self.per is not None:
            yield "per", "This is the unit of hazard_rate. Give that, or leave this out."


class Costs(Spec):
    """In any one currency, which is also that of the techniques' `cost`."""

    failure: NonNegative
    find: NonNegative = 0.0
    """Of acting on one indication: the repair, the replacement or the retirement."""
    discount_rate: Annotated[Number, Field(ge=0, le=1)] = 0.0
    """For each year from the start of the plan."""


class Search(Spec):
    max_inspections: Annotated[int, Strict(), Field(ge=1, le=MOST_INSPECTIONS), Whole] = 20
    min_interval: Time | None = None
    """The shortest time to the first inspection, and between two. By default a thousandth of the life left."""


class InspectionOutcome(Record):
    cycles: float
    time: dict[str, float]
    """The same in each unit of `cycles_per`."""
    technique: str
    p_f: Figure
    """By then."""
    hazard_rate: Figure
    """Per cycle, just before it, among the parts still in service."""
    hazard_per: dict[str, float]
    """The same for one of each unit of `cycles_per`: `flights` is the single-flight probability of failure."""
    p_find: Figure
    """That it finds a crack."""
    p_indication: Figure
    """That it finds a crack or makes a false call."""


class RiskPoint(Record):
    cycles: float
    p_f: float
    ci95: tuple[float, float] | None
    """Null where no sample had failed by then."""
    hazard_rate: float
    """Failures per cycle among the parts still in service, on average since the point before."""


class ExpectedCost(Record):
    """For one part, discounted to the start of the plan."""

    total: Figure
    inspections: float
    finds: float
    failure: float


class Alternative(Record):
    """The best plan that the search found with one technique alone. Its figures are the search's, and rougher."""

    technique: str | None
    """Null for no inspection at all."""
    cycles: list[float]
    cost: float
    p_f: float
    meets_limit: bool | None


class InspectionPlanResult(RiskResult):
    kind: Literal["inspection_plan"] = "inspection_plan"
    goal: Goal
    statement: str
    """The outcome in plain words."""
    meets_limit: bool | None
    """Whether the whole 95% interval keeps `risk_limit`; null without one. After a search, false means no plan."""
    start_cycles: float
    """Of the last finding, or 0. All figures are conditional on the findings."""
    schedule: list[InspectionOutcome]
    p_f_uninspected: Figure
    peak_hazard_rate: Figure
    """The greatest over the service life, per cycle."""
    peak_hazard_per: dict[str, float]
    """The same for one of each unit of `cycles_per`."""
    peak_hazard_cycles: float | None
    """When that is."""
    curve: list[RiskPoint]
    cost: ExpectedCost | None = None
    alternatives: list[Alternative] = Field(default_factory=list)


class InspectionPlanRequest(Scheduled, RandomPart, Request[InspectionPlanResult]):
    """The risk under a schedule of inspections; or the latest schedule for a risk limit; or the cheapest one."""

    result_type = InspectionPlanResult
    kind: Literal["inspection_plan"] = "inspection_plan"
    techniques: list[PlanTechnique] = Field(min_length=1, max_length=8)
    on_find: Annotated[Repair | Replace | Retire, Field(discriminator="action")]
    schedule: list[Planned] | None = Field(default=None, max_length=MOST_INSPECTIONS)
    """The inspections to come, in order. Leave it out to have one searched for."""
    risk_limit: RiskLimit | None = None
    """Without `schedule` and `costs`, it asks for the latest schedule that keeps it."""
    costs: Costs | None = None
    """Without `schedule`, they ask for the cheapest plan, within `risk_limit` if there is one."""
    search: Search | None = None

    @property
    def goal(self) -> Goal:
        return "given" if self.schedule is not None else "cheapest" if self.costs else "latest"

    @property
    def start_cycles(self) -> float:
        return self.inspections[-1].at if self.inspections else 0.0

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        yield from schedule_faults(self.schedule or [], self.techniques)
        yield from time_faults([planned.at for planned in self.schedule or []], self.start_cycles, self.cycles)
        yield from area_faults(self.techniques, self.geometry.type)
        yield from self._goal_faults()
        yield from self._renewal_faults()
        if self.cycles is not None:
            yield from self.faults_within(self.cycles)

    def faults_within(self, cycles: float) -> Iterator[Fault]:
        """Of what must lie within the service life."""
        if self.start_cycles >= cycles:
            yield f"inspections.{len(self.inspections) - 1}.at", f"Must lie before the end of service ({cycles:g})."
        if self.usage and self.usage[-1].until > cycles:
            yield f"usage.{len(self.usage) - 1}.until", f"Must not exceed the service life ({cycles:g})."

    def _goal_faults(self) -> Iterator[Fault]:
        if self.goal == "latest" and self.risk_limit is None:
            yield "schedule", "Give a schedule to assess; or `risk_limit`, `costs` or both, to have one searched for."
        elif self.goal == "latest" and len(self.techniques) > 1:
            yield "techniques", "The latest schedule is for one technique. Give one, or give `costs` to choose by."
        if self.goal == "given" and self.search:
            yield "search", "With a schedule nothing is searched for. Leave one of them out."
        for index, technique in enumerate(self.techniques):
            if self.costs and technique.cost is None:
                yield f"techniques.{index}.cost", "With `costs`, give each technique the cost of one inspection."
            elif not self.costs and technique.cost is not None:
                yield f"techniques.{index}.cost", "This counts only beside `costs`. Give those, or leave this out."
        if self.costs and self.costs.discount_rate and self.cycles_per_year is None:
            yield "cycles_per_year", "costs.discount_rate is for a year. Say how many cycles that is."

    def _renewal_faults(self) -> Iterator[Fault]:
        renewed = {"repair": ("on_find.",), "replace": RENEWED, "retire": ()}[self.on_find.action]
        for index, correlation in enumerate(self.correlations):
            if len({name.startswith(renewed) for name in correlation.between}) == 2:
                yield f"correlations.{index}", "After a find, only one of these two would be drawn anew. Leave it out."
