"""Inspections that lie ahead: by which technique, and when."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, Tag

from beachmark.schemas.base import Fault, Number, Positive, Record, Spec
from beachmark.schemas.methods import Auto
from beachmark.schemas.pod import Pod

MOST_INSPECTIONS = 100
Name = Annotated[str, Field(min_length=1, max_length=100)]
SpanUnit = Literal["cycles", "blocks", "flights", "hours", "years"]

AREA_FACTORS = {
    "embedded_crack_plate": 1.0,
    "surface_crack_plate": 0.5,
    "surface_crack_tube": 0.5,
    "surface_crack_thick_tube": 0.5,
    "corner_crack_plate": 0.25,
    "corner_crack_hole": 0.25,
}
"""The geometries whose crack has an area, and the share of the ellipse π·a·c that it is."""


class Span(Spec):
    value: Positive
    unit: SpanUnit
    """One that the load defines, or `years` with `cycles_per_year`."""


def _time_form(value: Any) -> str:
    return "<span>" if isinstance(value, dict | Span) else "<number>"


Time = Annotated[Annotated[Positive, Tag("<number>")] | Annotated[Span, Tag("<span>")], Discriminator(_time_form)]
"""A number of cycles, or a value with its unit."""


class Technique(Spec):
    name: Name
    pod: Pod
    pod_over: Literal["size", "area"] = "size"
    """With `area`, the POD's sizes are areas of the crack, in the length unit squared."""


class Planned(Spec):
    at: Time
    """Counted from new."""
    technique: Name | None = None
    """Needed where there are several."""


class Scheduled(Spec):
    """A service life with inspections in it."""

    cycles: Annotated[Number, Field(ge=1, le=1e20)] | None = None
    """The service life, counted from new."""
    duration: Span | None = None
    """The same in another unit."""
    cycles_per_year: Positive | None = None
    """Lets times and rates be given and reported in years."""
    method: Auto = Auto()

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        if self.cycles is None and self.duration is None:
            yield "cycles", "Give the service life, as cycles or as a duration."
        elif self.cycles is not None and self.duration is not None:
            yield "duration", "Give cycles or a duration, not both."


class Figure(Record):
    """A sampled value."""

    value: float
    cov: float | None
    """Its standard error over itself; null where no sample gave it anything, and the value is 0."""
    ci95: tuple[float, float] | None


def name_faults(field: str, names: Sequence[str]) -> Iterator[Fault]:
    seen: set[str] = set()
    for index, name in enumerate(names):
        if name in seen:
            yield f"{field}.{index}.name", f"An earlier one is named '{name}' too. Give each a name of its own."
        seen.add(name)


def schedule_faults(schedule: Sequence[Planned], techniques: Sequence[Technique]) -> Iterator[Fault]:
    names = [technique.name for technique in techniques]
    yield from name_faults("techniques", names)
    for index, planned in enumerate(schedule):
        if planned.technique not in names and (planned.technique is not None or len(names) != 1):
            yield f"schedule.{index}.technique", f"Name one of `techniques`: {', '.join(names) or 'there is none'}."


def time_faults(times: Sequence[Time], start: float, end: float | None) -> Iterator[Fault]:
    """Of a schedule. Times in other units are passed over, until they are known in cycles."""
    for index, time in enumerate(times):
        if not isinstance(time, float):
            continue
        if time <= start:
            before = "the inspection before it" if index else "the last finding"
            yield f"schedule.{index}.at", f"At {time:g} cycles, this must lie after {before} ({start:g})."
        elif end is not None and time > end:
            yield f"schedule.{index}.at", f"At {time:g} cycles, this lies beyond the end of service ({end:g})."
        start = time


def area_faults(techniques: Sequence[Technique], geometry: str) -> Iterator[Fault]:
    for index, technique in enumerate(techniques):
        if technique.pod_over == "area" and geometry not in AREA_FACTORS:
            yield f"techniques.{index}.pod_over", f"A crack in '{geometry}' has no area. Give the POD over size."
