"""Measured rates and thresholds, in the request's units."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from beachmark.schemas.units import Units
from beachmark_engine.arrays import Array, Integers
from beachmark_engine.calibration.tables import labels, positive
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_engine.fracture.rates import Cycles
from beachmark_engine.tables import Columns

MOST_POINTS = 500_000
Names = NDArray[np.str_]


@dataclass(frozen=True)
class Points:
    """One entry for each point. What a table does not give is NaN."""

    field: str
    row: Integers
    group: Names
    specimen: Names
    delta_k: Array
    """Of a threshold test, the threshold."""
    ratio: Array
    rate: Array
    size: Array
    max_stress: Array
    cycles: Array
    duration: Array
    """The cycles that the rate stands for."""

    def __len__(self) -> int:
        return len(self.row)

    def take(self, chosen: Any) -> "Points":
        return Points(self.field, *(getattr(self, column.name)[chosen] for column in fields(self)[1:]))

    @cached_property
    def starts(self) -> Integers:
        """Of each specimen's points, once they are sorted by specimen."""
        return np.flatnonzero(np.append(True, self.specimen[1:] != self.specimen[:-1])[: len(self)])

    def by_specimen(self, along: Array) -> "Points":
        _, first, specimen = np.unique(self.specimen, return_index=True, return_inverse=True)
        return self.take(np.lexsort((along, first[specimen])))

    def fault(self, index: int, message: str) -> InputError:
        specimen = f"Specimen '{self.specimen[index]}', row" if self.specimen[index] else "Row"
        return InputError(self.field, f"{specimen} {self.row[index] + 1}: {message}")

    def as_cycles(self, units: Units, size: float = 0.01, max_stress: float = 50.0) -> Cycles:
        """With stand-ins for what is not given, in m and MPa."""
        delta_k = self.delta_k * units.size("sif")
        depth = np.nan_to_num(self.size * units.size("length"), nan=size)
        peak = np.nan_to_num(self.max_stress * units.size("stress"), nan=max_stress)
        return Cycles(delta_k, delta_k / (1 - self.ratio), depth, peak)


def no_points(field: str) -> Points:
    return Points(field, np.empty(0, np.int64), np.empty(0, str), np.empty(0, str), *np.empty((7, 0)))


def names_in(table: Columns, column: str) -> Names:
    names, indices = labels(table, column)
    return np.array(names, dtype=str)[indices]


def ratios_in(table: Columns) -> Array:
    ratios = table.numbers("ratio")
    table.require("ratio", ratios < 1, "R, least over greatest load, is below 1.")
    return ratios


def _read(table: Columns, range_column: str, rate: Array, cycles: Array, specimen: Names) -> Points:
    if not 0 < table.rows <= MOST_POINTS:
        raise InputError(table.field, f"The table has {table.rows:,} rows. Give from 1 to {MOST_POINTS:,}.")
    unknown = np.full(table.rows, np.nan)
    size, stress = (positive(table, name) if name in table else unknown for name in ("size", "max_stress"))
    return Points(
        *(table.field, np.arange(table.rows), names_in(table, "group"), specimen),
        *(positive(table, range_column), ratios_in(table), rate, size, stress, cycles, unknown),
    )


def read_rates(table: Columns, context: Context) -> Points:
    context.warn_of_unused_columns(
        table, ("delta_k", "rate", "ratio", "specimen", "group", "cycles", "size", "max_stress")
    )
    cycles = table.numbers("cycles") if "cycles" in table else np.full(table.rows, np.nan)
    return _read(table, "delta_k", positive(table, "rate"), cycles, names_in(table, "specimen"))


def read_thresholds(table: Columns, context: Context) -> Points:
    context.warn_of_unused_columns(table, ("ratio", "threshold", "specimen", "group", "size", "max_stress"))
    unknown = np.full(table.rows, np.nan)
    return _read(table, "threshold", unknown, unknown, names_in(table, "specimen"))
