"""The rows in which plug-ins exchange values. A unit load is 1 MPa of whatever the request's load is.

At each point of a life the integrator writes the tips' `SIZE` and runs the geometry, the criterion and the load, in
that order. The load runs the growth law for each tip and each cycle that it holds.
"""

from beachmark_engine.arrays import Array
from beachmark_engine.native.compiler import inline
from beachmark_engine.native.plugins import rows

TIPS = 0
"""How many tips there are; the same in every lane."""
STOPS_AT_PROPAGATION = 1
"""1 where any growth is failure; the same in every lane."""

# Written by the geometry.
GOVERNING_SIZE = 2
"""What `failure.critical_size` is compared with."""
EXTENT = 3
"""Reaches 1 where the crack cuts through, or where the body's `transition` is due."""
NOMINAL_STRESS = 4
"""For a unit load."""
REFERENCE_STRESS = 5
"""For a unit load: the part collapses when it reaches the flow stress."""
OUTSIDE = 6
"""The sum of 2^i over the body's `limits` that are exceeded."""

# Written by the criterion.
STRENGTH = 7
"""The peak load at which the part breaks."""
MODE = 8
"""How it would."""

# Read and written by the growth law.
DELTA_K = 9
K_MAX = 10
DEPTH = 11
PEAK_STRESS = 12
RATE = 13
THRESHOLD = 14
"""The ΔK below which a cycle of this ratio does no damage."""
CURRENT_TIP = 15
"""Which tip the law is run for."""

# Written by the load.
OVERLOAD = 16
"""A peak that is certain to occur, over the strength."""
HAZARD = 17
"""The rate, per cycle, at which random peaks exceed the strength."""
DRIVE = 18
"""A typical ΔK over the threshold: how near a dormant crack is to growing."""
QUIET_BELOW = 19
"""Segments whose first scheduled value is below this do no damage, and are skipped."""

SCHEDULED = 20
"""The first of 8 rows that a `Schedule` may fill: the load's from here, and the growth law's from SCHEDULED + 4."""
SCRATCH = 28
"""The first of 12 rows that belong to the load."""
SPARE = 40
"""The first of 8 rows for a plug-in that wraps a geometry, or (from SPARE + 4) a law."""
_HEADER = 48

# Each tip has these rows, at `tip_row(tip, row)`.
SIZE = 0
UNIT_K = 1
"""K for a unit load; 0 at a tip that is no longer there."""
STATIC_K = 2
"""K that does not cycle, as from residual stress; 0 unless the geometry writes it."""
TIP_DEPTH = 3
"""The a of σ·√(πa) at this tip."""
GROWTH_FACTOR = 4
"""Multiplies the law's rate; 1 unless the geometry writes it."""
MEAN_RATE = 5
"""Written by the load, in m/cycle."""
ONSET = 6
"""The load range at which the tip starts to grow, where the load needs it."""
TIP_ROWS = 7

# Modes: how a life ended.
RUNNING, CRITICAL_SIZE, CUT_THROUGH, FRACTURE, COLLAPSE, PROPAGATION, BROKEN_DOWN = range(7)
MODE_NAMES = {
    CRITICAL_SIZE: "critical_size",
    CUT_THROUGH: "critical_size",
    FRACTURE: "fracture",
    COLLAPSE: "collapse",
    PROPAGATION: "propagation",
}


@inline
def tip_row(tip: int, row: int) -> int:
    return _HEADER + tip * TIP_ROWS + row


def of_tips(frame: Array, row: int) -> Array:
    """That row of every tip."""
    return frame[_HEADER + row :: TIP_ROWS]


def new_frame(tips: int, stops_at_propagation: bool) -> Array:
    frame = rows(_HEADER + tips * TIP_ROWS)
    frame[TIPS], frame[STOPS_AT_PROPAGATION], frame[QUIET_BELOW] = tips, stops_at_propagation, -float("inf")
    of_tips(frame, GROWTH_FACTOR)[:] = 1.0
    return frame
