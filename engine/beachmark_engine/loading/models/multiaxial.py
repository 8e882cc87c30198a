"""Several load channels that need not rise and fall together (Shantz 3.4 and 5.2)."""

import math
from dataclasses import dataclass

import numpy as np

from beachmark.schemas.geometry.surrogate import SurrogateGeometry
from beachmark.schemas.loads.multiaxial import MultiaxialLoad
from beachmark.schemas.part import CrackedPart
from beachmark_engine.arrays import Array
from beachmark_engine.errors import InputError
from beachmark_engine.fracture.criteria import assesses_fracture, build_criterion
from beachmark_engine.fracture.mixed_mode.equivalents import equivalent, warn_if_tearing_is_ignored
from beachmark_engine.fracture.mixed_mode.lookup import criterion_table
from beachmark_engine.fracture.mixed_mode.tip_fields import Modes
from beachmark_engine.fracture.pieces import Law, Loading, Schedule
from beachmark_engine.loading.models import loads
from beachmark_engine.loading.models import multiaxial_kernel as k
from beachmark_engine.loading.models.multiaxial_cycles import MixedCycles, of_blocks, of_history
from beachmark_engine.loading.sequences.assembly import numbered_in_order, warn_of_ratios
from beachmark_engine.loading.sequences.runs import Runs
from beachmark_engine.native.plugins import Piece
from beachmark_engine.surrogate import spline
from beachmark_engine.values import Value, Values

_ORDERED_REPETITIONS = 50
"""Later ones act at their mean rate, which moves the end of a life by less than one of them."""
_MOST_INSTANTS = 2_000_000


@dataclass(frozen=True)
class _Repetition:
    table: Array
    cycles: float
    typical_cycle: tuple[float, float]
    """For a `scale` of 1: the greatest equivalent range and peak, as loads on the geometry."""


@loads.builds(MultiaxialLoad)
def _multiaxial(spec: MultiaxialLoad, values: Values, law: Law, part: CrackedPart) -> Loading:
    names = spec.channel_names(part)
    fitted = part.geometry if isinstance(part.geometry, SurrogateGeometry) else None
    surface, rows = spline.table_and_rows(fitted, values.root.at("geometry")) if fitted else spline.without_surrogate()
    factors = [
        values.get(f"channels.{name}.scale", 1.0) * values.get(f"channels.{name}.mode_factors.{mode}", 1.0)
        for mode in range(3)
        for name in names
    ]
    # The first batch is the typical sample, so the cycles do not depend on how later ones are cut.
    repetition = values.once("cycles", lambda: _repetition(spec, names, _typical_k(fitted, factors), law, values))
    scale = values["scale"]
    typical = scale * repetition.typical_cycle[0], scale * repetition.typical_cycle[1]
    table = np.concatenate([surface, criterion_table(spec.mixed_mode), repetition.table])

    def parameters(reports: bool) -> list[Value]:
        scaled = [scale * factor for factor in factors]
        return [*rows, *[0.0] * k.PRIVATE_ROWS, float(reports), *typical, *scaled, *[0.0] * len(factors)]

    criterion, schedule, integrator = build_criterion(part, values.root), _schedule(spec, values.study.horizon), None
    if spec.retardation is not None:
        strength = Piece(k.block_strength, parameters(False), table, [criterion])
        resolvers = strength if assesses_fracture(part) else criterion, Piece(k.block_cycle, parameters(False), table)
        counts = np.array([block.cycles for block in spec.blocks or ()])
        schedule, integrator = Schedule(), numbered_in_order(spec.retardation, counts, resolvers, law, values)
    return Loading(
        Piece(k.multiaxial, parameters(False), table, [law.piece, criterion]),
        typical,
        schedule,
        peaks_vary=bool(schedule.rows),
        integrator=integrator,
        cycles_per={"blocks": repetition.cycles},
        report=Piece(k.multiaxial, parameters(True), table) if fitted else None,
    )


def _typical_k(fitted: SurrogateGeometry | None, factors: list[Value]) -> Array:
    """Tips × modes × channels, in proportion to K for a unit load. A handbook geometry's tips are all alike."""
    typical = np.reshape([np.median(factor) for factor in factors], (1, 3, -1))
    return typical if fitted is None else typical * spline.central_factors(fitted)


def _repetition(spec: MultiaxialLoad, names: list[str], unit_k: Array, law: Law, values: Values) -> _Repetition:
    context = values.study.context
    if spec.history is None:
        tips = [of_blocks(spec.blocks or (), names)]
    else:
        columns = context.table(spec.history, values.path("history"))
        if not 2 <= columns.rows <= _MOST_INSTANTS:
            raise InputError(columns.field, f"A history has 2 to {_MOST_INSTANTS:,} rows; this has {columns.rows:,}.")
        context.warn_of_unused_columns(columns, [*names, "time"])
        history = np.column_stack([columns.numbers(name) for name in names])
        tips = [of_history(history, unit, float(np.median(law.exponent))) for unit in unit_k]
    cycles, classes = max(tip.counts.sum() for tip in tips), max(len(tip.counts) for tip in tips)
    stress = values.study.units.size("stress")
    table = np.zeros((len(tips), classes, 1 + 9 * len(names)))
    for rows, tip in zip(table, tips, strict=True):
        rows[: len(tip.counts)] = np.column_stack(
            [tip.counts / cycles, stress * tip.waves.reshape(len(tip.counts), -1)]
        )
    head = [len(names), classes, table[0].size if len(tips) > 1 else 0]
    typical_range, typical_peak = _greatest_cycle(spec, tips, unit_k, law, values)
    return _Repetition(np.append(head, table), float(cycles), (stress * typical_range, stress * typical_peak))


def _greatest_cycle(
    spec: MultiaxialLoad, tips: list[MixedCycles], unit_k: Array, law: Law, values: Values
) -> tuple[float, float]:
    at_tips = [tips[min(index, len(tips) - 1)] for index in range(len(unit_k))]
    ranges, peaks = np.concatenate([tip.modes(unit) for tip, unit in zip(at_tips, unit_k, strict=True)], axis=1)
    if not ranges.any():
        raise InputError(values.path("blocks" if spec.blocks else "history"), "No mode cycles under this load.")
    if peaks[:, 2].any():
        warn_if_tearing_is_ignored(spec.mixed_mode, values.study.context, values.path("mixed_mode.criterion"))
    ranges, peaks = (equivalent(spec.mixed_mode, Modes(*found.T)) for found in (ranges, peaks))
    warn_of_ratios(law, Runs(ranges, peaks, np.concatenate([tip.counts for tip in at_tips])), values)
    return max(float(ranges.max()), 1e-30), max(float(peaks.max()), 1e-30)


def _schedule(spec: MultiaxialLoad, horizon: float) -> Schedule:
    lengths = [block.cycles for block in spec.blocks or ()]
    if len(lengths) < 2 or 10 * _ORDERED_REPETITIONS * sum(lengths) < horizon < math.inf:
        return Schedule()
    repetitions = min(_ORDERED_REPETITIONS, horizon // sum(lengths) + 1 if horizon < math.inf else math.inf)
    ends = np.append(np.cumsum(lengths * int(repetitions)), math.inf)
    blocks = np.append(np.tile(np.arange(1.0, len(lengths) + 1), int(repetitions)), 0.0)
    return Schedule(ends, {k.BLOCK: blocks[None]})
