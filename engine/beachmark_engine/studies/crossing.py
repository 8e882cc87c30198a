"""Finds where a margin that is known only with noise crosses zero, for a position between 0 and 1.

A scan brackets the crossing and false position narrows it. These runs are rough, and share their random numbers.
Precise, independent runs then fix a straight line: two on either side give its slope, and those at the crossing its
level, which curvature thus cannot bias. The interval of its root is Fieller's.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

_Z95 = 1.96
_EXACT = 1e-4
"""A margin without noise that is as small as this counts as zero."""
_NARROWEST = 1e-9
_MOST_STEPS = 70
_MOST_LINES = 8
_TURN_STEPS = 4
_REACH = 6.0
"""The line's outer runs lie this many standard errors of one run from the crossing."""


@dataclass(frozen=True)
class Probe:
    position: float
    margin: float
    """Above 0 where the target is met."""
    error: float = 0.0
    """The margin's standard error."""
    sign_only: bool = False
    """The true margin lies further from 0, by any amount."""

    @property
    def meets(self) -> bool:
        return self.margin >= 0

    def is_near(self, errors: float) -> bool:
        return not self.sign_only and abs(self.margin) <= max(errors * self.error, _EXACT)


Measure = Callable[[float], Probe]
Bracket = tuple[Probe, Probe]


@dataclass(frozen=True)
class Crossing:
    position: float
    rising: bool
    interval: tuple[float, float] | None = None
    error: float = 0.0
    """The standard error of the margin at the position."""
    doubt: str | None = None
    """`jump` if the margin passes 0 without taking values near it, `unsettled` if no line fitted."""


def scan(rough: Measure, precise: Measure, points: int) -> list[Probe]:
    """In order. Where the margin turns back short of 0, the turn is searched for a hidden pair of crossings."""

    def measure(position: float) -> Probe:
        probe = rough(position)
        return precise(position) if probe.error and probe.is_near(3) else probe

    probes = [measure(index / (points - 1)) for index in range(points)]
    for _ in range(_TURN_STEPS):
        if brackets(probes) or is_monotone(probes):
            break
        at = probes.index(closest(probes))
        halves = [(one.position + other.position) / 2 for one, other in pairwise(probes[max(at - 1, 0) : at + 2])]
        probes = sorted([*probes, *map(measure, halves)], key=lambda probe: probe.position)
    return probes


def brackets(probes: list[Probe]) -> list[Bracket]:
    return [(one, other) for one, other in pairwise(probes) if one.meets != other.meets]


def closest(probes: list[Probe]) -> Probe:
    return min(probes, key=lambda probe: (probe.sign_only, abs(probe.margin)))


def is_monotone(probes: list[Probe]) -> bool:
    """As far as the noise lets one tell."""
    directions = set()
    for index, one in enumerate(probes):
        for other in probes[index + 1 :]:
            step = other.margin - one.margin
            # A margin known by its sign alone may lie further out, which could undo the step.
            unsure = (one.sign_only and one.meets == (step > 0)) or (other.sign_only and other.meets == (step < 0))
            if not unsure and abs(step) > 4 * math.hypot(one.error, other.error) + 10 * _EXACT:
                directions.add(step > 0)
    return len(directions) < 2


def find_crossing(bracket: Bracket, rough: Measure, precise: Measure) -> Crossing:
    rising = bracket[1].meets
    seen, (low, high) = _narrow(bracket, rough)
    if not (near := [probe for probe in (low, high) if probe.is_near(3)]):
        return Crossing((high if rising else low).position, rising, doubt="jump")
    best = closest(near)
    if not best.error:
        return Crossing(best.position, rising)
    # The nearest run that differs clearly gives the scale; the line corrects it.
    distinct = [probe for probe in seen if abs(probe.margin - best.margin) > 4 * best.error] or bracket
    other = min((probe for probe in distinct if probe is not best), key=lambda p: abs(p.position - best.position))
    steepness = max(abs(other.margin - best.margin), best.error) / abs(other.position - best.position)
    return _fit_crossing(best.position, steepness if rising else -steepness, precise)


def _narrow(bracket: Bracket, measure: Measure) -> tuple[list[Probe], Bracket]:
    """False position, with a halving whenever a step took off less than half."""
    (low, high), seen, halve = bracket, list(bracket), False
    for _ in range(_MOST_STEPS):
        width = high.position - low.position
        if low.is_near(2) or high.is_near(2) or width < (1e-5 if low.error or high.error else _NARROWEST):
            break
        share = 0.5 if halve or low.sign_only or high.sign_only else low.margin / (low.margin - high.margin)
        seen.append(probe := measure(low.position + width * share))
        gained = abs(probe.margin) < 0.3 * min(abs(low.margin), abs(high.margin))
        low, high = (probe, high) if probe.meets == low.meets else (low, probe)
        halve = not gained and high.position - low.position > width / 2
    return seen, (low, high)


def _fit_crossing(centre: float, slope: float, measure: Measure) -> Crossing:
    rising, inner = slope > 0, [measure(centre)]
    reach = max(_REACH * inner[0].error / abs(slope), _NARROWEST)
    for _ in range(_MOST_LINES):
        middle = min(max(centre, reach), 1 - reach) if reach < 0.5 else 0.5
        left, right = (measure(_clipped(middle + side * reach)) for side in (-1, 1))
        if left.sign_only or right.sign_only or not (left.error and right.error):
            reach /= 3
            continue
        rise, noise = right.margin - left.margin, math.hypot(left.error, right.error)
        if (rise if rising else -rise) < 4 * noise:
            if reach >= 0.5:
                break
            reach *= 2.5
            continue
        width = right.position - left.position
        slope, fitting = rise / width, _REACH * noise / math.sqrt(2) * width / abs(rise)
        if width / 2 > 2.5 * fitting:  # too far out to tell the slope at the crossing
            reach = fitting
            continue
        reach = fitting
        centre = _clipped(centre - inner[-1].margin / slope) if len(inner) == 1 and not inner[0].sign_only else centre
        for _ in range(2):
            inner.append(measure(centre))
            near = [p for p in inner if p.error and not p.sign_only and abs(p.position - centre) <= reach / 2]
            if not near:
                return Crossing(centre, rising, doubt="unsettled")
            line = _Line.through(near, slope, noise / width)
            centre = _clipped(line.root)
        if len(near) > 1 and abs(centre - line.centre) <= reach / 2 and abs(centre - middle) <= width:
            return Crossing(centre, rising, line.interval(), line.error_at(centre))
    return Crossing(centre, rising, doubt="unsettled")


def _clipped(position: float) -> float:
    return min(max(position, 0.0), 1.0)


@dataclass(frozen=True)
class _Line:
    centre: float
    level: float
    """At the centre."""
    level_error: float
    slope: float
    slope_error: float

    @classmethod
    def through(cls, probes: list[Probe], slope: float, slope_error: float) -> "_Line":
        positions, margins, errors = np.array([(probe.position, probe.margin, probe.error) for probe in probes]).T
        weights = errors**-2
        centre, level = (float(np.average(values, weights=weights)) for values in (positions, margins))
        return cls(centre, level, float(weights.sum() ** -0.5), slope, slope_error)

    @property
    def root(self) -> float:
        return self.centre - self.level / self.slope

    def error_at(self, position: float) -> float:
        return math.hypot(self.level_error, self.slope_error * (position - self.centre))

    def interval(self) -> tuple[float, float]:
        """The positions at which the line does not differ from 0, at 95%. It may pass 0 or 1."""
        square = self.slope**2 - (_Z95 * self.slope_error) ** 2
        middle = -self.level * self.slope / square
        half = math.sqrt(middle**2 - (self.level**2 - (_Z95 * self.level_error) ** 2) / square)
        return self.centre + middle - half, self.centre + middle + half
