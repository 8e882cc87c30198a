"""Reads the tables of assets and findings. A fault of a row is that asset's alone; one of a column is the job's."""

import datetime
import difflib
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from beachmark.schemas.base import join, walk
from beachmark.schemas.growth.tabulated import MasterCurve
from beachmark.schemas.kinds.fleet import FleetRequest
from beachmark.schemas.quantities import scalars
from beachmark_engine.analyses.fleet.assets import Asset, Event, bad_row
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_engine.tables import Columns

_ASSET_COLUMNS = ("id", "age", "cycles_per_day", "in_service", "severity")
_FINDING_COLUMNS = ("asset", "at", "date", "outcome", "technique", "size", "sizing_std")
_DATE_COLUMNS = ("in_service", "date")
_OUTCOMES = ("no_detection", "detected", "measured", "repaired", "replaced", "survived", "failed")
_MOST_FINDINGS = 199
_MOST_CYCLES = 1e20
_DAYS = {"days": 1.0, "years": 365.25}


class _BadCell(Exception):
    def __init__(self, row: "_Row", column: str, message: str) -> None:
        self.place = row.number, message, column, row.table


@dataclass(frozen=True)
class _Row:
    table: str
    cells: dict[str, list[Any]]
    number: int
    """From 1."""

    def text(self, column: str) -> str:
        cell = self.cells[column][self.number - 1] if column in self.cells else None
        if isinstance(cell, float):
            return "" if math.isnan(cell) else f"{cell:.0f}" if cell.is_integer() else repr(cell)
        return "" if cell is None else str(cell).strip()

    def value(self, column: str, least: float = -math.inf, *, above: bool = False) -> float | None:
        if column not in self.cells:
            return None
        # Most cells are plain numbers, and the tables are read on one worker alone.
        if type(cell := self.cells[column][self.number - 1]) is float and least < cell < math.inf:
            return cell
        if not (text := self.text(column)):
            return None
        try:
            value = math.nan if "_" in text else float(text)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise _BadCell(self, column, f"Got {text[:40]!r}. Give a finite number, with a point for decimals.")
        if value < least or (above and value == least):
            raise _BadCell(self, column, f"Must be {'above' if above else 'at least'} {least:g}; got {value:g}.")
        return value

    def days_before(self, column: str, today: datetime.date | None) -> int | None:
        if not (text := self.text(column)) or today is None:
            return None
        try:
            days = (today - datetime.datetime.fromisoformat(text).date()).days
        except ValueError:
            raise _BadCell(self, column, f"Got {text[:40]!r}. Write a date as 2024-01-31.") from None
        if days < 0:
            raise _BadCell(self, column, f"Lies after as_of ({today}).")
        return days


def read_register(request: FleetRequest, context: Context) -> tuple[list[Asset], list[dict[str, Any]]]:
    """The assets, and the bad rows."""
    table = context.table(request.assets, "assets")
    overrides = _override_columns(table, request)
    rows = _rows(table, request, context, [*_ASSET_COLUMNS, *overrides], [("id",), ("age", "in_service")])
    if not rows:
        raise InputError("assets", "The table has no rows.")
    if request.horizon.unit != "cycles" and "cycles_per_day" not in table and "in_service" not in table:
        raise InputError("horizon.unit", "This needs the assets' `cycles_per_day`. Add the column, or use cycles.")
    if "severity" in table and isinstance(request.growth, MasterCurve):
        message = "Severity does not change the growth along a master curve. For that, add a column growth.factor."
        context.warn("load_ignored", message, "assets")
    findings: dict[str, list[_Row]] = defaultdict(list)
    if request.findings is not None:
        needed = [("asset",), ("at", "date"), ("outcome",)]
        for row in _rows(context.table(request.findings, "findings"), request, context, _FINDING_COLUMNS, needed):
            findings[row.text("asset")].append(row)
    namesakes: dict[str, list[int]] = defaultdict(list)
    for row in rows:
        namesakes[row.text("id")].append(row.number)

    assets, bad = [], []
    for row in rows:
        context.progress(0.0)
        name = row.text("id")
        try:
            if not name or len(namesakes[name]) > 1:
                listed = " and ".join(map(str, namesakes[name][:2]))
                raise _BadCell(row, "id", f"Rows {listed} have the same id." if name else "Give the asset an id.")
            assets.append(_asset(row, findings.get(name, []), overrides, request))
        except _BadCell as fault:
            bad.append(bad_row(name, *fault.place))
    for name, (first, *_) in findings.items():
        if not name or name not in namesakes:
            bad.append(bad_row(name, first.number, "No asset has this id.", "asset", "findings"))
    return assets, bad


def _rows(
    table: Columns, request: FleetRequest, context: Context, known: Sequence[str], needed: Sequence[tuple[str, ...]]
) -> list[_Row]:
    for choices in needed:
        if not any(name in table for name in choices):
            wanted = " or ".join(map(repr, choices))
            raise InputError(table.field, f"The table needs a column {wanted}. It has: {', '.join(table.names)}.")
    columns = {name: table.raw(name) for name in known if name in table}
    context.warn_of_unused_columns(table, known)
    if request.as_of is None and (dated := [name for name in _DATE_COLUMNS if name in columns]):
        raise InputError("as_of", f"The dates in column '{dated[0]}' are counted back from this day. Give it.")
    cells = {name: _cells(table, name, context) for name in columns}
    return [_Row(table.field, cells, number) for number in range(1, table.rows + 1)]


def _cells(table: Columns, name: str, context: Context) -> list[Any]:
    """Timestamps come back as dates in text."""
    cells, origin, unit = table.raw(name), table.origin(name), table.unit(name)
    if name in _DATE_COLUMNS and cells.dtype != object and not np.isnan(cells).all():
        try:
            start = datetime.datetime.fromisoformat(origin or "")
        except ValueError:
            raise InputError(table.field, f"Column '{name}' holds numbers. Write dates as 2024-01-31.") from None
        return [None if math.isnan(cell) else str(start + datetime.timedelta(seconds=cell)) for cell in cells.tolist()]
    if origin:
        raise InputError(table.field, f"Column '{name}' holds dates or times. Only {' and '.join(_DATE_COLUMNS)} may.")
    if unit and name in ("age", "at") and unit.lower() not in ("cycles", "cycle", "-", "1"):
        message = f"The file gives column '{name}' in {unit}, but it is read as cycles. Convert it."
        context.warn("column_unit_differs", message, table.field)
    elif unit:
        table.on_stated_unit(name, unit)
    return list(cells.tolist())


def _override_columns(table: Columns, request: FleetRequest) -> list[str]:
    part = request.part()
    paths = {path.lower(): path for path in _numeric_paths(request)}
    found = []
    for name in table.names:
        key = name.strip().lower()
        if "." not in key or (key.partition(".")[0] not in type(part).model_fields and not _close(key, paths)):
            continue
        if key not in paths:
            advice = "".join(f" Did you mean '{path}'?" for path in _close(key, paths))
            raise InputError("assets", f"Column '{name}' is the path of no number in the model.{advice}")
        if any(f"{paths[key]}.".startswith(f"{shared}.") for shared in request.shared):
            raise InputError("assets", f"Column '{name}' overrides an input that `shared` gives one value for all.")
        found.append(paths[key])
    return found


def _close(name: str, paths: dict[str, str]) -> list[str]:
    return difflib.get_close_matches(name, paths, n=1, cutoff=0.75)


def _numeric_paths(request: FleetRequest) -> Iterator[str]:
    """Fields that are left out count too: the schema then judges each asset's number."""
    part = request.part()
    yield from (path for path, _, _ in scalars(part))
    for path, node in walk(part):
        yield from (join(path, name) for name, value in node if path and (value is None or type(value) in (int, float)))


def _asset(row: _Row, findings: list[_Row], overrides: list[str], request: FleetRequest) -> Asset:
    age, rate = row.value("age", 0), row.value("cycles_per_day", 0, above=True)
    days = row.days_before("in_service", request.as_of)
    if age is None:
        if rate is None or days is None:
            raise _BadCell(row, "age", "Give the age, or both in_service and cycles_per_day.")
        age = rate * days
    past_rate = age / days if days else rate
    rate = rate or past_rate or None
    ahead = request.horizon.value
    if request.horizon.unit != "cycles":
        if rate is None:
            raise _BadCell(row, "cycles_per_day", f"A horizon in {request.horizon.unit} needs this.")
        ahead *= rate * _DAYS[request.horizon.unit]
    if not (age < age + ahead and 1 <= age + ahead <= _MOST_CYCLES):
        raise _BadCell(row, "age", f"A horizon of {ahead:g} cycles from an age of {age:g} is out of range.")
    if len(findings) > _MOST_FINDINGS:
        raise _BadCell(findings[_MOST_FINDINGS], "asset", f"An asset has at most {_MOST_FINDINGS} findings.")
    events = [_event(finding, _cycles(finding, age, past_rate, days, request), request) for finding in findings]
    given = {path: value for path in overrides if (value := row.value(path)) is not None}
    severity = row.value("severity", 0, above=True) or 1.0
    events.sort(key=lambda event: event.at)
    asset = Asset(row.number, row.text("id"), age, age + ahead, rate, severity, given, events)
    if not (failure := next((one for one in findings if one.text("outcome").lower() == "failed"), None)):
        return asset
    *before, last = events
    intact_at = before[-1].at if before else 0.0
    if last.outcome != "failed" or last.at <= intact_at or any(event.outcome == "failed" for event in before):
        raise _BadCell(failure, "outcome", "A failure comes after all else. Give the part that followed its own id.")
    return replace(asset, age=intact_at, end=last.at, events=before, has_failed=True)


def _cycles(row: _Row, age: float, rate: float | None, days_served: int | None, request: FleetRequest) -> float:
    """Where a row has both, its count of cycles is better knowledge than its date."""
    if (at := row.value("at", 0)) is not None:
        if at > age:
            raise _BadCell(row, "at", f"Lies beyond the asset's age ({age:.15g}).")
        return at
    if (days := row.days_before("date", request.as_of)) is None:
        raise _BadCell(row, "at", "Say when, as `at` or as `date`.")
    if rate is None:
        raise _BadCell(row, "date", "A date needs the asset's cycles_per_day or in_service.")
    if days_served is not None and days > days_served:
        raise _BadCell(row, "date", "Lies before the asset went into service.")
    if rate * days > age * (1 + 1e-12):
        raise _BadCell(row, "date", f"At {rate:g} cycles a day, this lies before the asset's first cycle.")
    return max(age - rate * days, 0.0)


def _event(row: _Row, at: float, request: FleetRequest) -> Event:
    outcome, name = row.text("outcome").lower(), row.text("technique")
    if outcome not in _OUTCOMES:
        raise _BadCell(row, "outcome", f"Got {outcome[:40]!r}. Give one of: {', '.join(_OUTCOMES)}.")
    if not name and len(request.techniques) == 1:
        (name,) = request.techniques
    technique = request.techniques.get(name)
    if name and technique is None:
        raise _BadCell(row, "technique", f"{name[:40]!r} is not among the request's `techniques`.")
    size, error = row.value("size", 0, above=True), row.value("sizing_std", 0, above=True)
    if outcome == "measured":
        if size is None:
            raise _BadCell(row, "size", "A measured crack needs its size.")
        if (error := error or (technique.sizing_std if technique else None)) is None:
            raise _BadCell(row, "sizing_std", "Give the sizing error, here or in the row's technique.")
        return Event(at, outcome, name, size, error)
    if size is not None:
        raise _BadCell(row, "size", "Only `measured` has a size. Give the measurement a row of its own.")
    if outcome in ("no_detection", "detected") and not (technique and technique.pod):
        raise _BadCell(row, "technique", "Name one of the request's `techniques` that has a `pod`.")
    if outcome == "repaired" and request.repair is None:
        raise _BadCell(row, "outcome", "Give the request's `repair`: the flaw that a repair leaves.")
    return Event(at, outcome, name)
