"""What the kernels keep for one sample, as a row of numbers, and what they share."""

from typing import NamedTuple, cast

import numba

from beachmark_engine.arrays import Array, Integers
from beachmark_engine.fracture import frame as f
from beachmark_engine.native.compiler import OPTIONS, Function, inline

# As in a `State`.
CYCLES, MODE, OVERLOAD, DRIVE, OUTSIDE, CYCLES_OUTSIDE = range(6)
# Inputs.
UNTIL, CRITICAL, SCALE, OFFSET, KEY, ORDER, PHASE, ZONE_PER_K2, SHAPE, LEAST_K = range(6, 16)
# The place in the programme: INDEX counts missions, or pieces of a period; LEFT is what remains of the RUN.
PLACED, INDEX, BLOCK, RUN, LEFT = range(16, 21)
LEAP = 21
"""How many blocks to try to skip next."""
SPLIT_RUN, SPLIT = 22, 23
"""A run that is too long for one lane, and the cycles that a lane takes of it."""
DRAWS, TOP_DRAW, TOP_INDEX = range(24, 27)
"""Of the first DRAWS missions, the greatest uniform draw and its index are given. The other draws lie below it."""
_HEADER = 27

# For each tip, at `of_tip(tip, entry)`.
SIZE = 0
ZONE = 1
"""How far the plastic zone of earlier cycles reaches ahead of the tip."""
GROWN = 2
"""Summed apart from the size, in which it could be lost to rounding."""
TIP_ENTRIES = 3

NUMBER = f.SCHEDULED
"""A row of the frame. Where a load resolves its own cycles, their ranges are numbers from 1, and their peaks are 1."""


def inner(function: Function) -> Function:
    """For a large function that only kernels call. It needs no wrapper for Python, which is slow to compile."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **OPTIONS)(function))


@inline
def of_tip(tip: int, entry: int) -> int:
    return _HEADER + tip * TIP_ENTRIES + entry


def of_tips(records: Array, entry: int) -> Array:
    """Samples × tips."""
    return records[:, _HEADER + entry :: TIP_ENTRIES]


def width(tips: int) -> int:
    return _HEADER + tips * TIP_ENTRIES


class Bench(NamedTuple):
    """The linked pieces and scratch space of one thread."""

    body: int
    criterion: int
    law: int
    cycle: int
    """0, or a piece that writes the law's inputs for the cycle whose number is in the frame's row `NUMBER`."""
    tips: int
    retardation: int
    tolerance: float
    frame: Array
    work: Array
    trial: Array
    """A record."""
    stages: Array
    """By tip: a leap's three slopes, the sizes at its start, and two spare rows."""
    tally: Array
    """How often each block occurs in a leap."""
    effort: Integers
    """One number: the lanes evaluated so far."""
