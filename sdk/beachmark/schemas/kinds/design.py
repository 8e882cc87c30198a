"""Kind `design`: the value of one input at which p_F meets a target."""

import math
from collections.abc import Iterator
from statistics import NormalDist
from typing import Annotated, Literal

from pydantic import BaseModel, Field, Strict

from beachmark.schemas.base import Fault, Number, Record, Spec, Whole
from beachmark.schemas.kinds.inspection_plan import InspectionPlanRequest
from beachmark.schemas.paths import value_at
from beachmark.schemas.request import Request, Result
from beachmark.schemas.studies import InnerResult, InvalidChange, Path, Study
from beachmark.schemas.units import Units

PROBABILITY_FIELDS = ("p_f", "probability")
"""A design takes any kind whose result has one of these."""
_NOT_PHYSICAL = ("method", "outputs", "deadline_seconds")


class Target(Spec):
    p_f: Annotated[Number, Field(ge=1e-20, le=0.999)] | None = None
    beta: Annotated[Number, Field(ge=-3, le=9)] | None = None

    def faults(self) -> Iterator[Fault]:
        if len(self.given("p_f", "beta")) != 1:
            yield "", "Give either p_f or beta."

    def both(self) -> tuple[float, float]:
        """p_F and β."""
        if self.p_f is not None:
            return self.p_f, -NormalDist().inv_cdf(self.p_f)
        assert self.beta is not None
        return 0.5 * math.erfc(self.beta / math.sqrt(2)), self.beta


class Unknown(Spec):
    """The input to solve for."""

    path: Path
    """Of a number in `request`: `geometry.thickness`, `load.scale`, `cycles`, `crack.screening.mean`."""
    lower: Number
    upper: Number
    scan_points: Annotated[int, Strict(), Field(ge=2, le=50), Whole] = 5
    """How many values are tried first, from bound to bound. Raise it where p_F may rise and fall again."""

    def faults(self) -> Iterator[Fault]:
        if self.upper <= self.lower:
            yield "upper", f"Must be above lower ({self.lower:g})."
        if self.path.split(".")[0] in _NOT_PHYSICAL:
            yield "path", "This sets how p_F is worked out. Name an input of the part or of its service."


class Trial(Record):
    value: float
    p_f: float
    p_f_is_upper_bound: bool = False
    beta: float | None
    cov: float | None
    ci95: tuple[float, float] | None
    converged: bool


class DesignResult(Result):
    kind: Literal["design"] = "design"
    status: Literal["solved", "met_throughout", "missed_throughout", "undecided"]
    """The bounds hold no solution where every value tried meets the target, or none does."""
    statement: str
    """The answer in a sentence."""
    path: str
    value: float | None = None
    """At which p_F is the target. Null unless solved."""
    ci95: tuple[float, float] | None = None
    """Of the value, from the sampling error of p_F. Null for a method that does not sample."""
    safe_side: Literal["above", "below"] | None = None
    """The side of the value on which p_F is below the target."""
    converged: bool
    """The search settled, and the confirming run converged and agrees with it."""
    units: Units | None = None
    bounds: tuple[float, float]
    target_p_f: float
    target_beta: float
    confirmation: Trial | None = None
    """A run with new random numbers at the value; without one, at the value tried that came closest."""
    result: InnerResult | None = None
    """The whole result of that run."""
    trials: list[Trial]
    """The runs of the search, by rising value."""


class DesignRequest(Study, Request[DesignResult]):
    """The value of one input, within bounds, at which p_F meets a target."""

    result_type = DesignResult
    kind: Literal["design"] = "design"
    solve: Unknown
    target: Target

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        if not any(name in self.request.result_type.model_fields for name in PROBABILITY_FIELDS):
            yield "request.kind", f"Kind '{self.request.kind}' gives no p_F. Use one that does, such as 'reliability'."
        elif isinstance(self.request, InspectionPlanRequest) and self.request.schedule is None:
            message = "A search would choose another schedule at each value, so p_F would not follow the input."
            yield "request.schedule", f"{message} Give the schedule, or use kind 'sweep'."
        elif isinstance(self._present_value(), BaseModel):
            yield "solve.path", "This is not a number. For a distribution, name a parameter of it, or `load.scale`."
        else:
            yield from self._bound_faults()

    def _present_value(self) -> object:
        try:
            return value_at(self.request, self.solve.path)
        except (AttributeError, IndexError, ValueError):
            return None

    def _bound_faults(self) -> Iterator[Fault]:
        lower, upper = self.solve.lower, self.solve.upper
        faults = {}
        for name, value in (("lower", lower), ("upper", upper), ("path", lower + (upper - lower) / math.pi)):
            try:
                self.request_with({self.solve.path: value})
            except InvalidChange as fault:
                faults[name] = f"With {value:g} here the request is not valid. {fault}"
        if faults:
            name = "path" if len(faults) == 3 else next(iter(faults))
            yield f"solve.{name}", faults[name]
