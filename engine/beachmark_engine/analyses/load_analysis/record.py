"""The signal that a request names, and its length in time."""

import re
from dataclasses import dataclass, replace

import numpy as np

from beachmark.schemas.kinds.load_analysis import LoadAnalysisRequest
from beachmark_engine.arrays import Array
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_engine.loading.counting import Cycles, TurningPoints
from beachmark_engine.loading.fitting.spectrum import Spectrum
from beachmark_engine.stated_units import time_unit
from beachmark_engine.tables import Columns

_HOURS = {"ms": 1 / 3.6e6, "s": 1 / 3600, "min": 1 / 60, "h": 1.0}
_TIME_NAME = re.compile(r"t|(time|timestamp|date|datetime)([ _].*)?", re.IGNORECASE)
_LARGEST = 1e100


@dataclass(frozen=True)
class Record:
    column: str
    signal: Array
    datum: float
    """What `signal` is measured from. Adding it before counting could round small ranges away."""
    hours: float | None


@dataclass(frozen=True)
class Counted:
    record: Record
    points: TurningPoints
    cycles: Cycles
    repeated: Cycles
    """With the residue closed, as in a load that goes on."""
    spectrum: Spectrum
    """Of `cycles`."""

    def levels(self, count: int) -> Array:
        low, high = self.points.values.min(), self.points.values.max()
        return np.linspace(low, high, count if high > low else 1)

    @property
    def cycles_per_hour(self) -> float | None:
        return self.per_hour(len(self.repeated))

    def per_hour(self, cycles: float) -> float | None:
        return float(cycles) / self.record.hours if self.record.hours else None


def read_record(request: LoadAnalysisRequest, context: Context) -> Record:
    table = context.table(request.table, "table")
    column = request.column or _only_signal(table, request.time_column)
    values, datum = _from_datum(Columns(table.columns, "column" if request.column else "table"), column)
    if not len(values):
        raise InputError("table", "The table has no rows.")
    with np.errstate(over="ignore"):
        signal, datum = values * request.scale if request.scale != 1 else values, datum * request.scale + request.offset
    if not max(signal.max(), -signal.min(), abs(datum)) < _LARGEST:
        raise InputError("scale", f"The scaled signal passes {_LARGEST:g}. Check the scale and the offset.")
    return Record(column, signal, datum, _hours(table, request, context))


def _only_signal(table: Columns, time_column: str | None) -> str:
    time = Columns(table.columns, "time_column").raw(time_column) if time_column else None
    names = [name for name in table.names if table.columns[name] is not time]
    names = [name for name in names if time is not None or not _TIME_NAME.fullmatch(name)] or names
    if len(names) != 1:
        raise InputError("column", f"Say which column holds the signal: {', '.join(table.names)}.")
    return names[0]


def _from_datum(table: Columns, name: str) -> tuple[Array, float]:
    """Integers too large for a float keep their exact differences."""
    cells = table.raw(name)
    if cells.dtype != np.int64 or not len(cells):
        return table.numbers(name), 0.0
    least = cells.min(keepdims=True)
    return (cells.view(np.uint64) - least.view(np.uint64)).astype(float), float(least[0])


def _time_unit(stated: str | None, given: str | None) -> str:
    known = time_unit(stated) if stated else None
    if known and given and known != given:
        raise InputError("time_unit", f"The time column is in '{stated}'. Leave this out.")
    if stated and not (known or given):
        raise InputError("time_column", f"This column is in '{stated}'. Give `time_unit`, or use `sample_rate`.")
    return given or known or "s"


def _hours(table: Columns, request: LoadAnalysisRequest, context: Context) -> float | None:
    if request.sample_rate:
        return (table.rows - 1) / request.sample_rate / 3600 or None
    if request.time_column is None:
        return None
    table = replace(table, field="time_column")
    time, _ = _from_datum(table, request.time_column)
    table.require(request.time_column, np.abs(time) < _LARGEST, "That is no time.")
    steps = np.diff(time)
    table.require(request.time_column, np.append(True, steps >= 0), "Time runs backwards here. Sort the rows.")
    hours = float(time[-1] - time[0]) * _HOURS[_time_unit(table.unit(request.time_column), request.time_unit)]
    if hours < 1e-15:
        raise InputError("time_column", "No time passes from the first row to the last.")
    pauses = steps > 10 * np.median(steps[steps > 0])
    if pauses.any():
        message = (
            f"The record pauses {pauses.sum()} time(s), first before row {np.argmax(pauses) + 2}. The pauses, "
            f"{steps[pauses].sum() / steps.sum():.1%} of its length, count as time without load."
        )
        context.warn("time_gaps", message, "time_column")
    return hours
