"""The path in a plate, and those that it is compared with (Shantz 6.3 to 6.5)."""

import itertools
import math
from dataclasses import replace
from typing import get_args

import numpy as np

from beachmark.schemas.kinds import crack_path as schema
from beachmark.schemas.mixed_mode import USES_POISSON_RATIO, Criterion, Kinking
from beachmark.schemas.units import Units
from beachmark_engine.context import Context
from beachmark_engine.errors import OutOfTime
from beachmark_engine.fracture.mixed_mode.equivalents import equivalent
from beachmark_engine.fracture.mixed_mode.tip_fields import Modes
from beachmark_engine.fracture.paths.dislocations import straight
from beachmark_engine.fracture.paths.plate import Path, Plate, grow
from beachmark_engine.fracture.paths.rates import Resistance, range_and_angle


def plate_paths(
    request: schema.CrackPathRequest,
    spec: schema.KinkingPlate,
    resistance: Resistance,
    random: np.random.Generator,
    context: Context,
) -> schema.PlateResult:
    plate, units = _plate(request, spec, resistance), request.units
    others = _other_criteria(plate.mixed_mode) if spec.compare_criteria is None else spec.compare_criteria
    groups = [
        [plate, replace(plate, steps=plate.steps // 2)],
        [replace(plate, mixed_mode=other) for other in others],
        [replace(plate, order=order) for order in _other_orders(plate.order, spec.compare_orders, random)],
        [replace(plate, order=(block,)) for block in _extreme_blocks(plate)],
    ]
    total, done = sum(map(len, groups)) + 1, itertools.count()

    def run(case: Plate) -> Path:
        if context.out_of_time():
            raise OutOfTime
        index = next(done)
        return grow(case, context.stage(index / total, (index + 1) / total).progress)

    (path, coarse), criteria, orders, alone = ([run(case) for case in group] for group in groups)
    planar = run(replace(plate, angle=path.angle, stays_straight=True))
    alone.sort(key=lambda found: found.angle)
    step_error = _relative(coarse.life, path.life)
    _warn(path, step_error, context)
    return schema.PlateResult(
        path=_record(path, units),
        step_error=None if step_error is None else abs(step_error),
        criteria=_spread(path, criteria, units),
        orders=_spread(path, orders, units),
        bounds=_spread(path, alone[:1] + alone[1:][-1:], units),
        equivalent_planar=_planar(path, planar, units),
    )


def _plate(request: schema.CrackPathRequest, spec: schema.KinkingPlate, resistance: Resistance) -> Plate:
    length, blocks = request.units.size("length"), spec.blocks
    stresses = np.array([[block.tension_range, block.shear_range, block.transverse_range] for block in blocks])
    return Plate(
        size=spec.size * length,
        angle=math.radians(spec.angle),
        final_size=spec.final_size * length,
        steps=spec.steps,
        cycles=np.array([block.cycles for block in blocks], dtype=float),
        stresses=stresses * request.units.size("stress"),
        ratios=np.array([block.ratio for block in blocks]),
        order=tuple(range(len(blocks))),
        mixed_mode=request.mixed_mode,
        resistance=resistance,
    )


def _other_criteria(main: Kinking) -> list[Kinking]:
    return [
        Kinking(criterion=name, poisson_ratio=main.poisson_ratio if name in USES_POISSON_RATIO else None)
        for name in get_args(Criterion)
        if name not in (main.criterion, "characteristic_plane")
    ]


def _other_orders(given: tuple[int, ...], count: int, random: np.random.Generator) -> list[tuple[int, ...]]:
    if math.factorial(len(given)) <= count + 1:
        return list(itertools.permutations(given))[1:]
    orders = {given: None}
    while len(orders) <= count:
        orders[tuple(random.permutation(given).tolist())] = None
    return list(orders)[1:]


def _extreme_blocks(plate: Plate) -> list[int]:
    """Those with the extremes of the first kink, and of the principal direction that the path tends to."""
    if len(plate.order) == 1:
        return []
    start = straight(plate.size, plate.angle)
    opening, sliding = plate.stresses @ start.opening, plate.stresses @ start.sliding
    along = plate.stresses @ straight(plate.size, plate.angle + math.pi / 2).opening
    measures = (
        range_and_angle(plate.mixed_mode, Modes.of(opening, sliding))[1],
        np.arctan2(2 * sliding, opening - along),
    )
    return sorted({int(pick(measure)) for measure in measures for pick in (np.argmin, np.argmax)})


def _relative(value: float | None, reference: float | None) -> float | None:
    return value / reference - 1 if value is not None and reference else None


def _warn(path: Path, step_error: float | None, context: Context) -> None:
    if path.faces_overlap:
        message = "A block presses the crack's faces together. Contact and friction are not modelled."
        context.warn("crack_faces_overlap", message, "plate.blocks")
    if any(station.sliding**2 > 0.04 * station.opening**2 for station in path.stations) and min(path.plate.ratios) < 0:
        message = "With a ratio below 0 the shear reverses, and the crack may branch. This path follows the peaks."
        context.warn("reversed_shear", message, "plate.blocks")
    if path.ending == "wandering":
        context.warn("path_wanders", "The crack keeps turning and does not reach the final size.", "mixed_mode")
    if path.life == 0:
        context.warn("failed_at_start", "The part fails in its first cycle.", "plate.size")
    if step_error is not None and abs(step_error) > 0.05:
        message = f"Steps twice as long change the cycles by {abs(step_error):.0%}. Give more steps."
        context.warn("coarse_steps", message, "plate.steps")


def _record(path: Path, units: Units) -> schema.CrackPath:
    length, sif = units.size("length"), units.size("sif")
    points = [
        schema.PathPoint(
            x=station.tip.real / length,
            y=station.tip.imag / length,
            cycles=station.cycles,
            block=station.block,
            delta_k_i=station.opening / sif,
            delta_k_ii=station.sliding / sif,
            delta_k=station.delta_k / sif,
            kink_angle=math.degrees(station.kink),
        )
        for station in path.stations
    ]
    return schema.CrackPath(
        mixed_mode=path.plate.mixed_mode,
        order=list(path.plate.order),
        ending=path.ending,
        cycles=path.life,
        final_size=abs(path.stations[-1].tip) / length,
        angle=math.degrees(path.angle),
        points=points,
    )


def _spread(main: Path, others: list[Path], units: Units) -> schema.PathSpread:
    paths = [main, *others]
    angles, lives = [math.degrees(path.angle) for path in paths], [path.life for path in paths if path.life is not None]
    return schema.PathSpread(
        least_angle=min(angles),
        greatest_angle=max(angles),
        least_cycles=min(lives, default=None),
        greatest_cycles=max(lives) if len(lives) == len(paths) else None,
        paths=[_record(path, units) for path in others],
    )


def _planar(path: Path, planar: Path, units: Units) -> schema.EquivalentPlanar:
    plate, unit_crack = path.plate, straight(1.0, path.angle)
    stresses = plate.stresses[[station.block for station in path.stations]]
    ranges = Modes.of(stresses @ unit_crack.opening, stresses @ unit_crack.sliding)
    delta_k = equivalent(plate.mixed_mode, ranges) * np.sqrt([abs(station.tip) for station in path.stations])
    kinked = np.array([station.delta_k for station in path.stations])
    errors = np.abs(delta_k - kinked) / np.where(kinked > 0, kinked, np.inf)
    return schema.EquivalentPlanar(
        angle=math.degrees(path.angle),
        cycles=planar.life,
        cycles_error=_relative(planar.life, path.life),
        mean_delta_k_error=float(errors.mean()),
        greatest_delta_k_error=float(errors.max()),
        delta_k=(delta_k / units.size("sif")).tolist(),
    )
