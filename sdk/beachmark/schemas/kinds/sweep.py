"""Kind `sweep`: any request over a list or a grid of values of its inputs."""

import itertools
import json
import math
from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import Field, Strict

from beachmark.schemas.base import Fault, Flag, Number, Record, Spec, Whole
from beachmark.schemas.request import Request, Result, ResultWarning
from beachmark.schemas.studies import InnerResult, InvalidChange, Path, Study
from beachmark.schemas.tables import NamesDatasets, datasets_in
from beachmark.schemas.units import Units

MOST_POINTS = 10_000
_POINTS_TRIED = 20
_JOB_FIELDS = ("kind", "labels")
Name = Annotated[str, Field(min_length=1, max_length=200)]


class EvenValues(Spec):
    """Evenly spaced values, both ends included."""

    start: Number
    stop: Number
    count: Annotated[int, Strict(), Field(ge=2, le=MOST_POINTS), Whole]
    spacing: Literal["linear", "log"] = "linear"

    def faults(self) -> Iterator[Fault]:
        if self.spacing == "log" and min(self.start, self.stop) <= 0:
            yield "spacing", "Log spacing needs a start and a stop above 0."

    def at(self, index: int) -> float:
        share = index / (self.count - 1)
        if self.spacing == "log":
            value = math.pow(self.start, 1 - share) * math.pow(self.stop, share)
        else:
            value = self.start * (1 - share) + self.stop * share
        return float(f"{value:.14g}")  # so that 1000 is not 999.9999999999999


class Case(Spec):
    name: Name
    set: dict[Path, Any] = Field(default_factory=dict, max_length=100)
    """Values by path. Null removes a field."""


class Axis(NamesDatasets):
    """One input with its `values` or a `span` of them, or named `cases` that each set several."""

    name: Name | None = None
    """In the result. By default the path, or `case`."""
    path: Path | None = None
    values: list[Any] | None = Field(default=None, min_length=1, max_length=MOST_POINTS)
    """Whatever the field takes: numbers, names, distributions, whole loads. Null removes it."""
    span: EvenValues | None = None
    cases: list[Case] | None = Field(default=None, min_length=1, max_length=MOST_POINTS)

    def faults(self) -> Iterator[Fault]:
        if len(self.given("values", "span", "cases")) != 1:
            yield "", "Give one of values, span and cases."
        elif self.cases and self.path:
            yield "path", "Each case names its own paths. Leave this out."
        elif not self.cases and not self.path:
            yield "path", "Say which input takes these values, such as `geometry.thickness`."
        elif self.cases and len({case.name for case in self.cases}) < len(self.cases):
            yield "cases", "Two cases have the same name."
        elif any(path.split(".")[0] in _JOB_FIELDS for path in self.paths):
            yield "cases" if self.cases else "path", "The kind and the labels cannot be swept."
        else:
            try:
                json.dumps([self.values, [case.set for case in self.cases or ()]], allow_nan=False, default=str)
            except ValueError:
                yield "cases" if self.cases else "values", "NaN and infinity cannot be used. Give finite numbers."

    @property
    def title(self) -> str:
        return self.name or self.path or "case"

    @property
    def size(self) -> int:
        return self.span.count if self.span else len(self.values or self.cases or ())

    @property
    def paths(self) -> set[str]:
        return {self.path} if self.path else {path for case in self.cases or () for path in case.set}

    def inputs(self, index: int) -> dict[str, Any]:
        if self.cases:
            return self.cases[index].set
        return {str(self.path): self.span.at(index) if self.span else (self.values or [])[index]}

    def label(self, index: int) -> float | str:
        if self.cases:
            return self.cases[index].name
        [value] = self.inputs(index).values()
        if isinstance(value, str | int | float) and not isinstance(value, bool) and len(str(value)) <= 80:
            return value
        text = json.dumps(value, default=str)
        return text if len(text) <= 80 else f"value {index + 1}"

    def datasets(self) -> Iterator[str]:
        return datasets_in([self.inputs(index) for index in range(0 if self.span else self.size)])


class SweptAxis(Record):
    name: str
    path: str | None
    """Null for cases."""
    values: list[float | str]
    """Numbers as they are, cases by their names, and anything else as short text."""


class PointError(Record):
    code: str
    """`invalid_request`, `deadline_exceeded` or `internal_error`."""
    message: str
    field: str | None = None
    """Within `request`."""


class SweepPoint(Record):
    inputs: dict[str, float | str]
    """The value on each axis, by the axis's name."""
    outputs: dict[str, Any] = Field(default_factory=dict)
    """By their paths in the point's result. Empty where it failed."""
    warnings: list[ResultWarning] = Field(default_factory=list)
    error: PointError | None = None
    result: InnerResult | None = None
    """The whole of it, with `keep_results`."""


class SweepResult(Result):
    kind: Literal["sweep"] = "sweep"
    request_kind: str
    units: Units | None = None
    """Null where the points have none, or differ in them."""
    combine: Literal["grid", "list"]
    axes: list[SweptAxis]
    outputs: list[str]
    """The keys of each point's `outputs`, the main one first."""
    points: list[SweepPoint]
    """On a grid the last axis changes fastest."""
    failed: int
    """How many points have an error."""

    def rows(self) -> list[dict[str, Any]]:
        """One flat row a point. An output that has an axis's name is called `result.` and that name."""
        taken = {axis.name for axis in self.axes}
        return [
            point.inputs
            | {f"result.{name}" if name in taken else name: point.outputs.get(name) for name in self.outputs}
            | {"warnings": " ".join(warning.code for warning in point.warnings) or None}
            | {"error": point.error and ": ".join(filter(None, [point.error.field, point.error.message]))}
            for point in self.points
        ]


class SweepRequest(Study, Request[SweepResult]):
    """Any request over a list or a grid of values of its inputs, all with the same random numbers."""

    result_type = SweepResult
    kind: Literal["sweep"] = "sweep"
    axes: list[Axis] = Field(min_length=1, max_length=20)
    """They are applied in order."""
    combine: Literal["grid", "list"] = "grid"
    """`grid` runs every combination. `list` takes the first value of each axis, then the second, and so on."""
    outputs: list[Path] | None = Field(default=None, min_length=1, max_length=50)
    """Paths in each point's result, such as `life_quantiles.0.cycles`. By default, its top-level figures."""
    keep_results: Flag = False
    """Also returns each point's whole result and its files."""

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        if self.request.kind == "sweep":
            yield "request.kind", "A sweep cannot hold a sweep. Add its axes to this one."
        known = self.request.result_type.model_fields
        for index, path in enumerate(self.outputs or ()):
            if (name := path.split(".")[0]) not in known:
                yield f"outputs.{index}", f"The result has no '{name}'. It has: {', '.join(known)}."
        yield from list(self._axis_faults()) or self._faults_of_every_point()

    def repeats(self) -> int:
        sizes = [axis.size for axis in self.axes]
        return math.prod(sizes) if self.combine == "grid" else sizes[0]

    def positions(self) -> list[tuple[int, ...]]:
        """For each point, its index on each axis."""
        if self.combine == "list":
            return [(index,) * len(self.axes) for index in range(self.axes[0].size)]
        return list(itertools.product(*(range(axis.size) for axis in self.axes)))

    def request_at(self, position: tuple[int, ...]) -> Request[Result]:
        """Raises `InvalidChange`."""
        inputs = (axis.inputs(index).items() for axis, index in zip(self.axes, position, strict=True))
        return self.request_with(dict(itertools.chain.from_iterable(inputs)))

    def _axis_faults(self) -> Iterator[Fault]:
        for index, axis in enumerate(self.axes):
            earlier, paths = self.axes[:index], axis.paths
            covered = (path for other in earlier for path in sorted(other.paths) if paths & _with_parents(path))
            if lost := next(covered, None):
                yield f"axes.{index}", f"This would overwrite `{lost}`, which an earlier axis sets."
            elif axis.title in ("warnings", "error", *(other.title for other in earlier)):
                yield f"axes.{index}.name", f"The name '{axis.title}' is taken. Give another."
            if self.combine == "list" and axis.size != self.axes[0].size:
                yield f"axes.{index}", f"It has {axis.size} values and the first has {self.axes[0].size}. Match them."
            if self.seed is not None and any(path.split(".")[-1] == "seed" and "load" not in path for path in paths):
                yield "seed", "An axis sets the seed. Leave this out."
        if (points := self.repeats()) > MOST_POINTS:
            yield "axes", f"The grid has {points:,} points, and the limit is {MOST_POINTS:,}."

    def _faults_of_every_point(self) -> Iterator[Fault]:
        """Such as a misspelt path. A larger sweep finds it when it runs, unless the field is unknown."""
        positions, faults = self.positions(), []
        for position in positions[:: math.ceil(len(positions) / _POINTS_TRIED)]:
            try:
                self.request_at(position)
                return
            except InvalidChange as fault:
                faults.append(fault)
        if len(faults) == len(positions) or all(fault.message.startswith("Unknown field") for fault in faults):
            yield "axes", f"No point is a valid request. At the first, {faults[0]}"


def _with_parents(path: str) -> set[str]:
    return set(itertools.accumulate(path.split("."), lambda parent, step: f"{parent}.{step}"))
