"""Any criterion inside a kernel. All are homogeneous in K, so a table over the mix of modes holds them."""

import math
from functools import lru_cache

import numpy as np

from beachmark.schemas.mixed_mode import MixedMode
from beachmark_engine.arrays import Array
from beachmark_engine.fracture.mixed_mode.equivalents import equivalent
from beachmark_engine.fracture.mixed_mode.tip_fields import Modes
from beachmark_engine.native.compiler import inline
from beachmark_engine.native.plugins import Numbers
from beachmark_engine.native.vector_math import larger, smaller

_CELLS, _STRIDE = 96, 97
SIZE = _STRIDE**2


@lru_cache(maxsize=16)
def criterion_table(spec: MixedMode) -> Array:
    """The equivalent over the magnitude, by shear's share of all modes and tearing's share of the shear."""
    shear, tearing = np.linspace(0, 1, _STRIDE)[:, None], np.linspace(0, 1, _STRIDE)
    modes = Modes.of(1 - shear, shear * (1 - tearing), shear * tearing)
    return np.asarray(equivalent(spec, modes) / np.linalg.norm(modes, axis=0)).ravel()


@inline
def looked_up(table: Numbers, start: int, opening: float, sliding: float, tearing: float) -> float:
    """From the modes' magnitudes, and a `criterion_table` that begins at `start`."""
    shear = sliding + tearing
    row = smaller(shear / larger(opening + shear, 1e-300), 1 - 1e-12) * _CELLS
    column = smaller(tearing / larger(shear, 1e-300), 1 - 1e-12) * _CELLS
    corner, down, along = start + int(row) * _STRIDE + int(column), row - int(row), column - int(column)
    near = table[corner] + along * (table[corner + 1] - table[corner])
    far = table[corner + _STRIDE] + along * (table[corner + _STRIDE + 1] - table[corner + _STRIDE])
    return (near + down * (far - near)) * math.sqrt(opening * opening + sliding * sliding + tearing * tearing)
