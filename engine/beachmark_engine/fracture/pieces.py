"""What the builders of geometries, laws and loads return."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

import numpy as np

from beachmark_engine.arrays import Array, Mask
from beachmark_engine.fracture.state import State
from beachmark_engine.native.plugins import Piece
from beachmark_engine.values import Value

if TYPE_CHECKING:
    from beachmark_engine.fracture.model import Model


def _first_size(state: State) -> Array:
    return state.sizes[:, 0]


@dataclass(frozen=True)
class Body:
    piece: Piece
    sizes: Sequence[Value]
    """At the start, for each tip."""
    limits: Sequence[str] = ()
    """The solution's range of validity: each condition in words, in the order of the bits of `OUTSIDE`."""
    governing_size: Callable[[State], Array] = _first_size
    """What the plug-in writes to `GOVERNING_SIZE`, and an inspection sees."""
    aspect_ratio: Callable[[State], Array] | None = None
    memory: Mapping[str, Value] = field(default_factory=dict)
    """At the start."""
    transition: Callable[[State, Mask], None] | None = None
    """For the samples whose `EXTENT` reached 1: changes sizes and memory, and sets those that go on to `RUNNING`."""
    loosest_tolerance: float = math.inf
    """For a K that jumps, which the error estimate of a step hardly sees."""


@dataclass(frozen=True)
class Schedule:
    """Values that change with the cycles: constant within each segment, and put in the frame as it begins."""

    ends: Array = field(default_factory=lambda: np.array([math.inf]))
    """Of the segments, in cycles; the last is infinite."""
    rows: Mapping[int, Array] = field(default_factory=dict)
    """For each row of the frame, samples × segments, or 1 × segments."""

    def joined(self, other: "Schedule") -> "Schedule":
        if not other.rows:
            return self
        ends = np.union1d(self.ends, other.ends)
        spread = {
            row: values[:, np.searchsorted(schedule.ends, ends)]
            for schedule in (self, other)
            for row, values in schedule.rows.items()
        }
        return Schedule(ends, spread)


@dataclass(frozen=True)
class Span:
    """What a law's table covers, in the engine's units."""

    path: str
    column: Literal["delta_k", "size", "ratio"]
    least: float
    most: float


@dataclass(frozen=True)
class Law:
    piece: Piece
    exponent: Value
    """About how steeply the rate rises with ΔK, which tells a load how far into its tail to look."""
    steady_threshold: bool = True
    """Whether `THRESHOLD` depends on the ratio alone, and not on the size of the cycle."""
    schedule: Schedule = field(default_factory=Schedule)
    spans: Sequence[Span] = ()
    jumps: Sequence[float] = ()
    """The rising ln(size) at which the rate jumps. Steps end there, since their error estimate hardly sees a jump."""


@dataclass(frozen=True)
class Loading:
    piece: Piece
    typical_cycle: tuple[Value, Value]
    """Its range and its peak, for reports and plausibility checks."""
    schedule: Schedule = field(default_factory=Schedule)
    endurance: Value = math.inf
    """The summed `HAZARD` at which the part breaks: exponentially distributed, where peaks are random."""
    peaks_vary: bool = False
    """Whether a certain peak changes between segments, so that a part can break long before its crack is large."""
    memory: Mapping[str, Value] = field(default_factory=dict)
    """At the start."""
    integrator: Callable[["Model", State, Array], None] | None = None
    """In place of the usual one, for a load whose cycles must be followed in order."""
    cycles_per: Mapping[str, float] = field(default_factory=dict)
    """For the units of time that the load itself defines: `blocks`, `flights` or `hours`."""
    report: Piece | None = None
    """For a load that mixes modes: rewrites `UNIT_K` and `STATIC_K`, so that `typical_cycle` gives its ΔK and Kmax."""
