"""A table as analyses read it, whether it came inline or as a dataset."""

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from beachmark.schemas.datasets import DatasetColumn
from beachmark_engine.arrays import Array
from beachmark_engine.errors import InputError

Column = NDArray[Any]
"""float64 with NaN for a gap, int64, or objects where some cell is text (`str`, `float` or None)."""


def column_of(cells: list[float | str | None]) -> Column:
    if any(isinstance(cell, str) for cell in cells):
        return np.array(cells, dtype=object)
    return np.array(cells, dtype=float)


def _key(name: str) -> str:
    return "_".join(name.lower().split())


@dataclass(frozen=True)
class Columns:
    """Names match whatever their case and spacing. Errors count data rows from 1."""

    columns: Mapping[str, Column]
    field: str
    """Where the request names this table."""
    described: Mapping[str, DatasetColumn] = dataclasses.field(default_factory=dict)
    """What a dataset's file says of each column."""
    on_stated_unit: Callable[[str, str], None] = lambda name, unit: None
    """Told of each column that is read as numbers and has a unit."""

    @property
    def names(self) -> list[str]:
        return list(self.columns)

    @property
    def rows(self) -> int:
        return len(next(iter(self.columns.values())))

    def __contains__(self, name: str) -> bool:
        return any(_key(known) == _key(name) for known in self.columns)

    def raw(self, name: str) -> Column:
        return self.columns[self.own_name(name)]

    def unit(self, name: str) -> str | None:
        """As the file states it."""
        column = self.described.get(self.own_name(name))
        return column.unit if column else None

    def origin(self, name: str) -> str | None:
        """For a column of timestamps, the time in ISO 8601 from which its seconds count."""
        column = self.described.get(self.own_name(name))
        return column.origin if column else None

    def own_name(self, name: str) -> str:
        matches = [name] if name in self.columns else [known for known in self.columns if _key(known) == _key(name)]
        if len(matches) != 1:
            found = "several columns" if matches else "no column"
            raise InputError(self.field, f"The table has {found} '{name}'. Its columns are: {', '.join(self.columns)}.")
        return matches[0]

    def numbers(self, name: str, *, gaps: bool = False) -> Array:
        """With `gaps`, an empty cell is NaN; without, it is refused."""
        cells = self.raw(name)
        if cells.dtype == object:
            for row, cell in enumerate(cells):
                if isinstance(cell, str):
                    raise self.fault(name, row, f"{cell[:40]!r} is text. Give a number.")
        values = np.asarray(cells, dtype=float)
        self.require(name, ~np.isinf(values) if gaps else np.isfinite(values), "Give a finite number.")
        if unit := self.unit(name):
            self.on_stated_unit(name, unit)
        return values

    def texts(self, name: str) -> list[str]:
        """Cells as names; a gap is the empty string."""
        return [_text(cell) for cell in self.raw(name).tolist()]

    def require(self, name: str, holds: NDArray[np.bool_], advice: str) -> None:
        """Refuses the first row where `holds` is false."""
        if not holds.all():
            row = int(np.argmin(holds))
            raise self.fault(name, row, f"Got {_text(self.raw(name)[row]) or 'an empty cell'}. {advice}")

    def fault(self, name: str, row: int, message: str) -> InputError:
        return InputError(self.field, f"Column '{name}', row {row + 1}: {message}")


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return "" if np.isnan(cell) else f"{cell:.15g}"
    return "" if cell is None else str(cell)
