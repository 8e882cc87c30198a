"""Dates and times of day, read as seconds since the first."""

import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from beachmark.schemas.datasets import DateOrder
from beachmark_service.readers.numbers import NotANumber, is_gap
from beachmark_service.readers.table import Findings, Numbers, Unreadable

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_CLOCK = (
    r"(?P<hour>\d{1,4}):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?\s*(?P<half>[ap]m)?"
    r"\s*(?:z|utc|(?P<zone>[-+]\d\d):?(?P<zone_minutes>\d\d)?)?"
)
_DATES = (
    r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
    r"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{4})",
    r"(?P<first>\d\d?)[-/](?P<last>\d\d?)[-/](?P<year>\d{4})",
    r"(?P<day>\d\d?)[- ](?P<name>[a-z]{3,9})[- ](?P<year>\d{4})",
    r"(?P<name>[a-z]{3,9}) (?P<day>\d\d?),? (?P<year>\d{4})",
)
_FORMS = [re.compile(form, re.I | re.A) for form in (*(rf"{day}(?:(?:T|,? +){_CLOCK})?" for day in _DATES), _CLOCK)]
_PLAIN_ISO = re.compile(r"(?:\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d{1,9})?\n)*+", re.A)
_EPOCH, _DAY = date(1970, 1, 1).toordinal(), 86400.0


def _match(cell: str) -> dict[str, str] | None:
    match = next(filter(None, (form.fullmatch(cell.strip()) for form in _FORMS)), None)
    fields = {name: text for name, text in match.groupdict().items() if text} if match else None
    return None if fields and fields.get("name", "jan")[:3].lower() not in _MONTHS else fields


def is_timestamp(cell: str) -> bool:
    return _match(cell) is not None


def _day_number(year: str, month: str | int, day: str) -> float:
    try:
        return date(int(year), int(month), int(day)).toordinal() - _EPOCH
    except ValueError:
        return np.nan


def _parts(fields: dict[str, str]) -> tuple[float, float, float]:
    """The day's number if the day comes first, the same if the month does, and the seconds into that day."""
    hour = int(fields.get("hour", 0))
    if "half" in fields:
        hour = hour % 12 + 12 * (fields["half"].lower() == "pm")
    seconds = 3600 * hour + 60 * int(fields.get("minute", 0)) + float(fields.get("second", "0").replace(",", "."))
    if "zone" in fields:
        ahead = 3600 * abs(int(fields["zone"])) + 60 * int(fields.get("zone_minutes", 0))
        seconds -= ahead if fields["zone"][0] == "+" else -ahead
    if "first" in fields:
        year, first, last = fields["year"], fields["first"], fields["last"]
        return _day_number(year, last, first), _day_number(year, first, last), seconds
    if "year" not in fields:
        return 0, 0, seconds
    month = fields.get("month") or _MONTHS.index(fields["name"][:3].lower()) + 1
    day = _day_number(fields["year"], month, fields["day"])
    return day, day, seconds


class TimestampReader:
    """Which of day and month comes first may show only far down a column, so both readings are kept to its end."""

    def __init__(self, order: DateOrder | None) -> None:
        self.origin: str | None = None
        self._orders: list[DateOrder] = [order] if order else ["day_first", "month_first"]
        self._order_mattered, self._is_dated = False, False
        self._start: NDArray[np.float64] | None = None
        self._blocks: dict[DateOrder, list[Numbers]] = {"day_first": [], "month_first": []}

    def add(self, cells: Sequence[str]) -> None:
        if self.origin is None:
            self.origin = next((cell.strip() for cell in cells if not is_gap(cell)), None)
            self._is_dated = "year" in (_match(self.origin or "") or {})
        parts = self._read_iso(cells) if self._is_dated else None
        parts = self._read_any(cells) if parts is None else parts
        present = ~np.isnan(parts[2])
        if self._start is None and present.any():
            self._start = parts[:, np.argmax(present), None]
        relative = parts if self._start is None else parts - self._start
        self._order_mattered |= not np.array_equal(parts[0], parts[1], equal_nan=True)
        for order in list(self._orders):
            days = relative[int(order == "month_first")]
            if (impossible := present & np.isnan(days)).any():
                self._orders.remove(order)
                if not self._orders:
                    raise NotANumber(int(np.argmax(impossible)))
            self._blocks[order].append(days * _DAY + relative[2])

    def _read_iso(self, cells: Sequence[str]) -> Numbers | None:
        if not _PLAIN_ISO.fullmatch("\n".join(cells) + "\n"):
            return None
        try:
            stamps = np.array(cells, dtype="datetime64")
        except (ValueError, OverflowError):
            return None
        days = stamps.astype("datetime64[D]")
        return np.array([days.astype(float), days.astype(float), (stamps - days) / np.timedelta64(1, "s")])

    def _read_any(self, cells: Sequence[str]) -> Numbers:
        parts = np.full((3, len(cells)), np.nan)
        for index, cell in enumerate(cells):
            fields = _match(cell)
            if fields and ("year" in fields) == self._is_dated:
                parts[:, index] = _parts(fields)
            elif not is_gap(cell):
                raise NotANumber(index)
        return parts

    def iso_origin(self) -> str | None:
        """Once `seconds` has settled the order of day and month."""
        if self._start is None:
            return None
        day, seconds = float(self._start[int(self._orders[0] == "month_first"), 0]), float(self._start[2, 0])
        try:
            moment = datetime(1970, 1, 1) + timedelta(days=day, seconds=seconds)
        except OverflowError:
            raise Unreadable(f"The date {self.origin!r} is out of range. Name its column in `text_columns`.") from None
        return moment.isoformat() if self._is_dated else moment.time().isoformat()

    def seconds(self, findings: Findings) -> Numbers:
        first, *others = (np.concatenate(self._blocks[order]) for order in self._orders)
        if others and not np.array_equal(first, others[0], equal_nan=True):
            advice = "could have the day or the month first. Set `date_order` to day_first or month_first."
            raise Unreadable(f"Dates such as {self.origin!r} {advice}", "date_order")
        if self._order_mattered and not others:
            findings.options["date_order"] = self._orders[0]
        if not self._is_dated:
            present = ~np.isnan(first)
            first[present] += _DAY * np.cumsum(np.diff(first[present], prepend=0.0) < -_DAY / 2)  # past midnight
        return np.round(first, 9)
