"""Cells without a finite number: refused, unless the user says how to treat them."""

import numpy as np
from numpy.typing import NDArray

from beachmark.schemas.datasets import Gaps
from beachmark_service.readers.table import Column, Findings, Table, Unreadable


def treat_gaps(table: Table, treatment: Gaps, findings: Findings) -> None:
    holed: list[tuple[Column, NDArray[np.bool_]]] = []
    for column in table.columns:
        if not column.is_text and (missing := ~np.isfinite(column.cells)).any():
            column.cells = np.where(missing, np.nan, column.cells)
            if missing.all() and len(table.columns) > 1:
                findings.warn("empty_column", f"Column '{column.name}' holds no values.")
            else:
                holed.append((column, missing))
    if not holed:
        return
    column, missing = min(holed, key=lambda pair: int(np.argmax(pair[1])))
    first = f"'{column.name}', {table.place(int(np.argmax(missing)))}"
    total = sum(int(missing.sum()) for _, missing in holed)
    if treatment == "refuse":
        message = f"Column {first}: the cell is empty or holds no finite number ({total:,} such in all)."
        raise Unreadable(f"{message} Mend the file, or set `gaps` to drop, interpolate or keep.", "gaps")
    if treatment == "drop":
        complete = ~np.logical_or.reduce([missing for _, missing in holed])
        if not complete.any():
            raise Unreadable("Every row has a gap, so none would be left. Set `gaps` to keep.", "gaps")
        for column in table.columns:
            column.cells = column.cells[complete]
    elif treatment == "interpolate":
        for column, missing in holed:
            _interpolate(table, column, missing)
    done = {"keep": "kept", "drop": "left out with their rows", "interpolate": "interpolated"}[treatment]
    findings.options["gaps"] = treatment
    findings.warn("gaps", f"{total:,} gap(s) were {done}, the first in column {first}.", "gaps")


def _interpolate(table: Table, column: Column, missing: NDArray[np.bool_]) -> None:
    for row in (0, table.rows - 1):
        if missing[row]:
            message = f"Column '{column.name}', {table.place(row)}: a gap at an end has nothing on one side"
            raise Unreadable(f"{message} to interpolate from. Set `gaps` to drop.", "gaps")
    column.cells[missing] = np.interp(np.flatnonzero(missing), np.flatnonzero(~missing), column.cells[~missing])
