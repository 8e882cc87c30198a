"""Grows a through crack in straight steps, each from the stress intensities of the path so far."""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from beachmark.schemas.kinds.crack_path import Ending
from beachmark.schemas.mixed_mode import Kinking
from beachmark_engine.arrays import Array
from beachmark_engine.fracture.mixed_mode.tip_fields import Modes
from beachmark_engine.fracture.paths import dislocations
from beachmark_engine.fracture.paths.rates import Resistance, range_and_angle

_SHORTEST = 0.5
"""The share of a step after which it may end with its block."""


@dataclass(frozen=True)
class Plate:
    """In m, MPa and radians."""

    size: float
    angle: float
    final_size: float
    steps: int
    cycles: Array
    """Of each block."""
    stresses: Array
    """Blocks × the ranges of tension, shear and transverse tension."""
    ratios: Array
    order: tuple[int, ...]
    """The blocks that are applied."""
    mixed_mode: Kinking
    resistance: Resistance
    stays_straight: bool = False


@dataclass(frozen=True)
class Station:
    """A corner of the path, with the values under the block that is applied there."""

    tip: complex
    cycles: float
    block: int
    opening: float
    sliding: float
    delta_k: float
    kink: float


@dataclass(frozen=True)
class Path:
    plate: Plate
    stations: list[Station]
    ending: Ending
    faces_overlap: bool

    @property
    def life(self) -> float | None:
        return self.stations[-1].cycles if self.ending in ("final_size", "fracture") else None

    @property
    def angle(self) -> float:
        """Of the line between the tips, followed from the start so that it does not jump by a turn."""
        return float(np.unwrap(np.angle([station.tip for station in self.stations]))[-1])


@dataclass(frozen=True)
class _Place:
    """In the sequence of blocks."""

    turn: int
    cycles_left: float


@dataclass(frozen=True)
class _Step:
    spent: Array
    """The cycles of each block."""
    place: _Place
    length: float
    kink: float = 0.0
    breaks: bool = False


def grow(plate: Plate, on_progress: Callable[[float], None]) -> Path:
    corners = [0j, cmath.rect(plate.size, plate.angle)]
    span = math.log(plate.final_size / plate.size)
    stride = math.expm1(span / plate.steps)
    place, cycles, overlap, broken = _Place(0, plate.cycles[plate.order[0]]), 0.0, False, False
    stations: list[Station] = []
    while True:
        tip, block = corners[-1], plate.order[place.turn]
        on_progress(math.log(abs(tip) / plate.size) / span)
        solution = (
            dislocations.straight(abs(tip), plate.angle)
            if plate.stays_straight or len(corners) == 2
            else dislocations.solve(np.array(corners))
        )
        ranges = Modes.of(plate.stresses @ solution.opening, plate.stresses @ solution.sliding)
        delta_k, kinks = range_and_angle(plate.mixed_mode, ranges)
        seen = (float(values[block]) for values in (ranges.opening, ranges.sliding, delta_k, kinks))
        stations.append(Station(tip, cycles, block, *seen))
        if broken:
            return Path(plate, stations, "fracture", overlap)
        if abs(tip) >= plate.final_size * (1 - 0.01 * stride):
            return Path(plate, stations, "final_size", overlap)
        if len(stations) > 3 * plate.steps:
            return Path(plate, stations, "wandering", overlap)

        heading = (tip - corners[-2]) / abs(tip - corners[-2])
        step = _plan(
            plate, place, tip, heading, stride * abs(tip), delta_k, 0 * kinks if plate.stays_straight else kinks
        )
        if step is None:
            return Path(plate, stations, "arrest", overlap)
        overlap |= _faces_overlap(solution, plate.stresses[step.spent > 0])
        place, cycles, broken = step.place, cycles + float(step.spent.sum()), step.breaks
        if step.length > 1e-3 * stride * abs(tip):
            corners.append(tip + heading * cmath.rect(step.length, step.kink))


def _faces_overlap(solution: dislocations.Solution, stresses: Array) -> bool:
    """By more than 5% of the opening that the same stress would give across the crack."""
    gaps = solution.gaps @ (stresses / np.abs(stresses).max(axis=1, keepdims=True)).T
    return bool((gaps < -0.05 * np.abs(solution.gaps).max()).any())


def _plan(
    plate: Plate, place: _Place, tip: complex, heading: complex, length: float, delta_k: Array, kinks: Array
) -> _Step | None:
    """Takes the rates in the middle of the step, where K has risen as √a. None where no block makes the crack grow.

    Blocks that are shorter than a step share it, and it takes the mean of their directions.
    """
    step, reach, middle = None, length, abs(tip)
    for _ in range(3):
        rates = plate.resistance.rates(delta_k * math.sqrt(middle / abs(tip)), plate.ratios, middle)
        if not rates[list(plate.order)].any():
            return step
        step = _spend(plate, place, rates, reach)
        growth = step.spent * np.where(np.isfinite(rates), rates, 0.0)
        step = replace(step, kink=float(np.angle(growth @ np.exp(1j * kinks))))
        direction = heading * cmath.rect(1, step.kink)
        outward = (tip * direction.conjugate()).real
        to_end = math.sqrt(outward**2 + plate.final_size**2 - abs(tip) ** 2) - outward
        reach = to_end if to_end < 1.3 * length else length
        middle = abs(tip + direction * (step.length or reach) / 2)
    return step


def _spend(plate: Plate, place: _Place, rates: Array, length: float) -> _Step:
    """Applies blocks until the crack has grown by that length, or a block that can be resolved begins."""
    order, spent = list(plate.order), np.zeros(len(rates))
    each_pass = float(rates[order] @ plate.cycles[order])
    passes = math.floor(length / each_pass)
    spent[order] = passes * plate.cycles[order]
    grown, turn, left = passes * each_pass if passes else 0.0, place.turn, place.cycles_left
    if passes > 1e9:  # one pass more is lost in rounding
        return _Step(spent, place, grown)
    while True:
        block = order[turn]
        if math.isinf(rates[block]):
            return _Step(spent, _Place(turn, left), grown, breaks=True)
        if rates[block] * left > length - grown:
            cycles = (length - grown) / rates[block]
            spent[block] += cycles
            return _Step(spent, _Place(turn, left - cycles), length)
        spent[block] += left
        grown, turn = grown + rates[block] * left, (turn + 1) % len(order)
        left = plate.cycles[order[turn]]
        if len(order) > 1 and min(grown, rates[order[turn]] * left) >= _SHORTEST * length:
            return _Step(spent, _Place(turn, left), grown)
