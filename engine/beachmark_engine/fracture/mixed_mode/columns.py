"""Stress intensities as users' tables hold them."""

from collections.abc import Iterable

from beachmark_engine.context import Context
from beachmark_engine.fracture.mixed_mode.tip_fields import Modes
from beachmark_engine.tables import Columns

MODE_COLUMNS = ("k_i", "k_ii", "k_iii")


def read_modes(table: Columns) -> Modes:
    """A shear without a column is 0."""
    return Modes.of(table.numbers("k_i"), *(table.numbers(name) if name in table else 0.0 for name in MODE_COLUMNS[1:]))


def warn_of_other_columns(table: Columns, known: Iterable[str], context: Context) -> None:
    """Where columns are optional, a misspelt one would otherwise go unnoticed."""
    read = [table.raw(name) for name in known if name in table]
    if unread := [name for name, cells in table.columns.items() if not any(cells is other for other in read)]:
        context.warn("unused_column", f"These columns are not used: {', '.join(unread)}.", table.field)
