"""Kind `system`: a part that fails when any of its locations or zones does."""

from collections.abc import Iterator
from typing import Literal

from pydantic import Field, ValidationError

from beachmark.schemas.base import Count, Fault, Positive, Record, Spec, walk
from beachmark.schemas.correlations import Correlation
from beachmark.schemas.crack import Crack
from beachmark.schemas.distributions import DistributionSpec, Exponential
from beachmark.schemas.geometry import Geometry
from beachmark.schemas.initiation import Initiation
from beachmark.schemas.loads import Load
from beachmark.schemas.materials import Material
from beachmark.schemas.part import Failure
from beachmark.schemas.presets import GrowthOrPreset
from beachmark.schemas.random_part import RandomPart
from beachmark.schemas.request import Request
from beachmark.schemas.risk import RiskResult
from beachmark.schemas.schedules import (
    MOST_INSPECTIONS,
    Figure,
    Name,
    Planned,
    Scheduled,
    Technique,
    area_faults,
    name_faults,
    schedule_faults,
    time_faults,
)
from beachmark.schemas.tables import Table
from beachmark.schemas.units import Units

_NEEDED = ("geometry", "crack", "growth", "load")
_COMPONENTS = (*_NEEDED, "material", "failure", "initiation", "correlations")


class Flaws(Spec):
    """Flaws that arrive at random, as a Poisson process over a zone's volume or area."""

    table: Table
    """Columns `size` or `area`, rising, and `exceedance`: the mean number of larger flaws. Straight on log axes."""
    per_volume: Positive | None = None
    """The volume that holds that number, in the length unit cubed."""
    per_area: Positive | None = None
    """Or the surface that does, in the length unit squared."""

    def faults(self) -> Iterator[Fault]:
        if len(self.given("per_volume", "per_area")) != 1:
            yield "", "Give per_volume or per_area: how much material the table's numbers are for."


class ZoneCrack(Crack):
    """In a zone with a volume or an area, `flaws` gives the size."""

    def faults(self) -> Iterator[Fault]:
        """They are checked in each zone."""
        return iter(())


class _Components(Spec):
    geometry: Geometry | None = None
    crack: ZoneCrack | None = None
    growth: GrowthOrPreset | None = None
    load: Load | None = None
    material: Material | None = None
    failure: Failure | None = None
    initiation: Initiation | None = None
    correlations: list[Correlation] | None = Field(default=None, max_length=2000)
    flaws: Flaws | None = None


class Zone(_Components):
    """A location with one flaw, or a region in which flaws arrive. Each component given here replaces the system's."""

    name: Name
    count: Count = 1
    """How many such zones the part has."""
    volume: Positive | None = None
    """In the length unit cubed. Its flaws come from `flaws`."""
    area: Positive | None = None
    """Of a surface, in the length unit squared. Its flaws come from `flaws`."""
    inspected_by: list[Name] | None = None
    """The techniques that reach it. By default all do."""

    @property
    def has_arrivals(self) -> bool:
        return self.volume is not None or self.area is not None


class ZoneRisk(Record):
    name: str
    share: float
    """Of the system's p_F. The shares sum to 1."""
    share_std_error: float
    p_f: float
    """Of one such zone, were it alone."""
    p_f_is_upper_bound: bool = False
    cov: float | None
    ci95: tuple[float, float] | None
    expected_flaws: float
    """In all `count` of them."""
    p_f_given_flaw: float
    """For one flaw."""


class SystemPoint(Record):
    cycles: float
    p_f: float
    ci95: tuple[float, float] | None
    """Null where no sample had failed by then."""


class SystemResult(RiskResult):
    kind: Literal["system"] = "system"
    p_f_per_cycle: float
    """p_F over the service life: the events per cycle of FAA AC 33.14-1."""
    p_f_uninspected: Figure
    p_f_if_independent: float
    """What p_F would be if the zones shared nothing."""
    zones: list[ZoneRisk]
    """In the request's order."""
    curve: list[SystemPoint]


class SystemRequest(Scheduled, _Components, Request[SystemResult]):
    """How likely a part with several locations or zones is to fail, and each one's share of the risk."""

    result_type = SystemResult
    kind: Literal["system"] = "system"
    units: Units
    zones: list[Zone] = Field(min_length=1, max_length=500)
    shared: list[str] = Field(default_factory=list, max_length=200)
    """The random inputs that all flaws of one part have in common, by path; `material` names all that lie below it.

    Every other input is drawn anew for each flaw. Where zones give it different distributions, they share the quantile.
    """
    techniques: list[Technique] = Field(default_factory=list, max_length=8)
    schedule: list[Planned] = Field(default_factory=list, max_length=MOST_INSPECTIONS)
    """Inspections, in order. A flaw that is found is removed."""

    def is_shared(self, path: str) -> bool:
        return any(f"{path}.".startswith(f"{name}.") for name in self.shared)

    def flaws_of(self, zone: Zone) -> Flaws | None:
        return (zone.flaws or self.flaws) if zone.has_arrivals else None

    def locate(self, index: int, path: str) -> str:
        """Where the request holds this field of that zone's part."""
        component = path.partition(".")[0]
        is_own = component in (*_COMPONENTS, "flaws") and getattr(self.zones[index], component) is not None
        return f"zones.{index}.{path}" if is_own else path

    def part_of(self, zone: Zone) -> RandomPart:
        """Where flaws arrive, `crack.size` stands for ln(all flaws/larger flaws), which is exponential."""
        return RandomPart.model_validate(self._fields_of(zone))

    def _fields_of(self, zone: Zone) -> dict[str, object]:
        chosen = {name: getattr(self if getattr(zone, name) is None else zone, name) for name in _COMPONENTS}
        crack = dict(chosen["crack"] or ZoneCrack()) | ({"size": Exponential(scale=1.0)} if zone.has_arrivals else {})
        fields = {"units": self.units, **chosen, "crack": crack}
        return {name: value for name, value in fields.items() if value is not None}

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        yield from name_faults("zones", [zone.name for zone in self.zones])
        yield from schedule_faults(self.schedule, self.techniques)
        yield from time_faults([planned.at for planned in self.schedule], 0.0, self.cycles)
        if self.techniques and not self.schedule:
            yield "schedule", "Say when the techniques are used, or leave them out."
        if self.flaws and not any(zone.has_arrivals for zone in self.zones):
            yield "flaws", "No zone has a volume or an area for these to arrive in. Give one, or leave this out."
        for name in sorted(self.given(*_COMPONENTS, "flaws")):
            users = [zone for zone in self.zones if name != "flaws" or zone.has_arrivals]
            if users and all(zone.given(name) for zone in users):
                yield name, "Every zone replaces this with its own, and nothing is merged. Leave it out."
        found: dict[str, str] = {}
        for index, zone in enumerate(self.zones):
            faults = [*self._arrival_faults(index, zone), *self._reach_faults(index, zone)]
            for path, message in faults or self._part_faults(index, zone):
                found.setdefault(path, message if path.startswith("zones") else f"In zone '{zone.name}': {message}")
        yield from found.items() or self._shared_faults()

    def _arrival_faults(self, index: int, zone: Zone) -> Iterator[Fault]:
        here, flaws, crack = f"zones.{index}", self.flaws_of(zone), zone.crack or self.crack or ZoneCrack()
        if not zone.has_arrivals:
            if zone.flaws:
                yield f"{here}.flaws", "Give the zone the volume or the area that these arrive in."
        elif zone.volume is not None and zone.area is not None:
            yield f"{here}.area", "Give a volume or an area, not both. Make a zone for each."
        elif flaws is None:
            yield f"{here}.flaws", "A zone with a volume or an area needs an exceedance curve, its own or the system's."
        elif (zone.volume is None) != (flaws.per_volume is None):
            mine, theirs = ("area", "volume") if zone.volume is None else ("volume", "area")
            yield f"{here}.{mine}", f"Its flaws are counted by {theirs}. Give its {theirs}, or flaws of its own."
        else:
            for name in ("size", "equivalent_flaw", "screening", "probability"):
                if getattr(crack, name) != ZoneCrack.model_fields[name].default:
                    yield self.locate(index, f"crack.{name}"), "`flaws` sets the sizes and the number. Leave this out."
            if zone.initiation or self.initiation:
                yield self.locate(index, "initiation"), "Flaws from an exceedance curve grow from the first cycle."
            if self.is_shared("crack.size"):
                yield "shared", "Flaws that arrive at random cannot share their size."

    def _reach_faults(self, index: int, zone: Zone) -> Iterator[Fault]:
        names = [technique.name for technique in self.techniques]
        for place, name in enumerate(zone.inspected_by or []):
            if name not in names:
                yield f"zones.{index}.inspected_by.{place}", f"Name one of `techniques`: {', '.join(names) or 'none'}."
        geometry = zone.geometry or self.geometry
        for path, message in area_faults(self.techniques, geometry.type) if geometry else ():
            if zone.inspected_by is None or names[int(path.split(".")[1])] in zone.inspected_by:
                yield path, message

    def _part_faults(self, index: int, zone: Zone) -> Iterator[Fault]:
        fields = self._fields_of(zone)
        if missing := [name for name in _NEEDED if name not in fields]:
            yield from ((f"zones.{index}.{name}", "Give this here, or for the whole system.") for name in missing)
            return
        try:
            part = RandomPart.model_validate(fields)
        except ValidationError as error:
            yield from ((self.locate(index, ".".join(map(str, row["loc"]))), row["msg"]) for row in error.errors())
            return
        for place, correlation in enumerate(part.correlations):
            path = self.locate(index, f"correlations.{place}")
            if len({self.is_shared(name) for name in correlation.between}) == 2:
                yield path, "Only one of these two is shared. Share both or neither."
            elif zone.has_arrivals and "crack.size" in correlation.between:
                yield path, "A size from an exceedance curve cannot be correlated."

    def _shared_faults(self) -> Iterator[Fault]:
        random = {
            path: None
            for zone in (self.zones if self.shared else [])
            for path, node in walk(self.part_of(zone))
            if (isinstance(node, DistributionSpec) or path == "growth.scatter") and path != "load.peak"
        }
        for index, name in enumerate(self.shared):
            if not any(f"{path}.".startswith(f"{name}.") for path in random):
                yield (
                    f"shared.{index}",
                    f"'{name}' is random in no zone. Those that are: {', '.join(random) or 'none'}.",
                )
