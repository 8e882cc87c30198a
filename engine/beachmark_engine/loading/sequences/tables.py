"""Reads the tables of counted loads. Values stay in the request's unit of stress."""

import numpy as np

from beachmark_engine.arrays import Array
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_engine.loading.sequences.runs import Runs, ordered_cycles
from beachmark_engine.tables import Columns

_PAIRS = (("range", "mean"), ("range", "ratio"), ("max", "min"))
_MOST_CYCLES_IN_A_ROW = 1e12


def _counts(table: Columns) -> Array:
    counts = table.numbers("count")
    table.require("count", (counts >= 0) & (counts <= _MOST_CYCLES_IN_A_ROW), "Give a count from 0 to 1e12.")
    return counts


def read_levels(table: Columns, retarded: bool, context: Context) -> Runs:
    pairs = [pair for pair in _PAIRS if all(name in table for name in pair)]
    if not pairs:
        advice = "Give the columns range and mean, or range and ratio, or max and min"
        raise InputError(table.field, f"{advice}. The table has: {', '.join(table.names)}.")
    (ranges, peaks), counts = _cycles(table, pairs[0]), _counts(table)
    if not (counts * ranges).any():
        raise InputError(table.field, "The table holds no cycle. Give a row with a range and a count above 0.")
    context.warn_of_unused_columns(table, ["count", *(name for pair in pairs for name in pair)])
    for other in pairs[1:]:
        agree = np.isclose(_cycles(table, other), (ranges, peaks), rtol=0, atol=1e-3 * np.abs([ranges, peaks]).max(0))
        table.require(other[1], agree[0] & agree[1], f"It disagrees with {' and '.join(pairs[0])}. Give one pair.")
    if retarded:
        advice = "Under retardation each row acts in every block. Lengthen the block, or use the load type 'missions'."
        table.require("count", (counts == 0) | (counts >= 0.5), advice)
    return Runs(ranges, peaks, counts)[np.flatnonzero(counts)]


def _cycles(table: Columns, pair: tuple[str, str]) -> tuple[Array, Array]:
    first, second = map(table.numbers, pair)
    if pair[0] == "max":
        table.require("max", first >= second, "It must be at least min.")
        return first - second, first
    table.require("range", first >= 0, "A range is at least 0.")
    if pair[1] == "mean":
        return first, second + first / 2
    table.require("ratio", second != 1, "R = 1 is no cycle. R is below 1, or above 1 for a cycle in compression.")
    return first, first / (1 - second)


def read_history(table: Columns, column: str | None, gate: float, field: str) -> Runs:
    """`field` is the path of the object that holds `column` and `gate`."""
    if column is None and len(table.names) > 1:
        raise InputError(f"{field}.column", f"Say which column holds the load: {', '.join(table.names)}.")
    signal = table.numbers(column or table.names[0])
    runs = ordered_cycles(signal, gate)
    if len(runs):
        return runs
    if len(signal) and np.ptp(signal) > 0:
        raise InputError(f"{field}.gate", f"It removes every cycle: the greatest range is {np.ptp(signal):.6g}.")
    raise InputError(table.field, "The history holds no cycle. Give at least two different values.")


def read_matrix(table: Columns) -> tuple[Array, Array, Array]:
    """From, to and count, of the cells off the diagonal that hold any."""
    start, end, counts = table.numbers("from"), table.numbers("to"), _counts(table)
    kept = (counts > 0) & (start != end)
    if not kept.any():
        raise InputError(table.field, "The matrix holds no cycle. Give a row with two levels and a count above 0.")
    return start[kept], end[kept], counts[kept]
