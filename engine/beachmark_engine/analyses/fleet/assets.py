"""One asset, as plain data that travels between workers."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from beachmark.schemas import findings as spec
from beachmark.schemas.kinds.fleet import AssetError, AssetRisk, FleetRequest


class Event(NamedTuple):
    """A row of the findings."""

    at: float
    outcome: str
    technique: str = ""
    size: float | None = None
    sizing_std: float | None = None


@dataclass(frozen=True, slots=True)
class Asset:
    row: int
    id: str
    age: float
    end: float
    """The age at the end of the horizon."""
    cycles_per_day: float | None
    severity: float
    overrides: dict[str, float]
    events: list[Event] = field(default_factory=list)
    """In order."""
    has_failed: bool = False
    """Then it did so between `age`, that of its last finding, and `end`. It only informs the shared inputs."""

    def packed(self) -> list[Any]:
        return [self.row, self.id, self.age, self.end, self.cycles_per_day, self.severity, self.overrides, self.events]

    @classmethod
    def unpacked(cls, data: list[Any]) -> "Asset":
        row, name, age, end, rate, severity, overrides, events = data
        return cls(row, name, age, end, rate, severity, overrides, [Event(*event) for event in events])

    @property
    def is_new(self) -> bool:
        """Nothing is known of it, not even that it survives its first cycle."""
        return not self.age and not self.events

    @property
    def is_untried(self) -> bool:
        """Its flaw has met no cycle yet: it is new, or was repaired or replaced just now."""
        renewals = (event.at for event in self.events if event.outcome in ("repaired", "replaced"))
        return self.age <= max(renewals, default=0.0)

    @property
    def has_find(self) -> bool:
        return self.has_failed or any(event.outcome in ("detected", "measured") for event in self.events)

    @property
    def renewed(self) -> bool:
        return any(event.outcome in ("repaired", "replaced") for event in self.events)

    @property
    def cohort(self) -> tuple[int, tuple[tuple[str, float], ...], float]:
        """The same for assets whose cracks grow alike. After a repair or a replacement none does."""
        return self.row if self.renewed else 0, tuple(self.overrides.items()), self.severity

    def findings(self, request: FleetRequest) -> list[spec.Finding]:
        """As a `reliability` request has them, with survival to its age."""
        found = [_finding(event, request) for event in self.events]
        return found if self.is_new else [*found, spec.Survived(at=self.age)]


def _finding(event: Event, request: FleetRequest) -> spec.Finding:
    if event.outcome == "survived":
        return spec.Survived(at=event.at)
    if event.outcome == "replaced":
        return spec.Replaced(at=event.at)
    if event.outcome == "repaired":
        assert request.repair is not None
        return spec.Repaired(at=event.at, size=request.repair.size, screening=request.repair.screening)
    technique = request.techniques.get(event.technique)
    given: dict[str, Any] = {"at": event.at, "pod": technique and technique.pod}
    if event.outcome == "measured":
        sizing = {"sizing_bias": technique.sizing_bias, "sizing_slope": technique.sizing_slope} if technique else {}
        return spec.Measured.model_validate(given | sizing | {"size": event.size, "sizing_std": event.sizing_std})
    assert technique is not None
    kind = spec.Detected if event.outcome == "detected" else spec.NoDetection
    return kind(false_call_rate=technique.false_call_rate, **given)


def bad_row(name: str, row: int, message: str, column: str | None = None, table: str = "assets") -> dict[str, Any]:
    error = AssetError.model_validate({"table": table, "row": row, "column": column, "message": message})
    return AssetRisk(id=name, error=error).model_dump(mode="json", exclude_defaults=True)
