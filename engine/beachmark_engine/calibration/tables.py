"""What every reader of test data does."""

import numpy as np

from beachmark_engine.arrays import Array, Integers
from beachmark_engine.tables import Columns


def positive(table: Columns, name: str) -> Array:
    values = table.numbers(name)
    table.require(name, values > 0, "It must be above 0.")
    return values


def counts(table: Columns, name: str, least: int = 1) -> Integers:
    """1 for each row if there is no such column."""
    values = table.numbers(name) if name in table else np.ones(table.rows)
    whole = (values >= least) & (values <= 1e9) & (values == np.round(values))
    table.require(name, whole, f"Give a whole number from {least} up.")
    return values.astype(np.int64)


def labels(table: Columns, name: str) -> tuple[list[str], Integers]:
    """The names in a column in the order of their first rows, and each row's index among them."""
    if name not in table:
        return [""], np.zeros(table.rows, dtype=np.int64)
    cells = [cell.strip() for cell in table.texts(name)]
    table.require(name, np.array([bool(cell) for cell in cells]), f"Name the {name} in every row.")
    indices = {cell: index for index, cell in enumerate(dict.fromkeys(cells))}
    return list(indices), np.array([indices[cell] for cell in cells], dtype=np.int64)


def thinned(count: int, most: int) -> Integers:
    """Evenly spread indices, with the first and the last."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(np.int64))
