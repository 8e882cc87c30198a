"""Stress intensities as users' tables hold them."""

from beachmark_engine.fracture.mixed_mode.tip_fields import Modes
from beachmark_engine.tables import Columns

MODE_COLUMNS = ("k_i", "k_ii", "k_iii")


def read_modes(table: Columns) -> Modes:
    """A shear without a column is 0."""
    return Modes.of(table.numbers("k_i"), *(table.numbers(name) if name in table else 0.0 for name in MODE_COLUMNS[1:]))
