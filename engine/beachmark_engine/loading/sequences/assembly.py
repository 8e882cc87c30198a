"""What the builders of all counted loads share."""

from collections.abc import Mapping, Sequence

import numpy as np

from beachmark.schemas.loads.counted import CountedLoad, DrawnLoad
from beachmark.schemas.loads.retardation import Retardation
from beachmark_engine.arrays import Array, Integers
from beachmark_engine.errors import InputError
from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture import rates
from beachmark_engine.fracture.pieces import Law, Loading
from beachmark_engine.loading.models.cycle import apply_cycle, fail_at_propagation, note_drive, tip_rate
from beachmark_engine.loading.sequences import draws
from beachmark_engine.loading.sequences import record as r
from beachmark_engine.loading.sequences import retardation as rt
from beachmark_engine.loading.sequences.integrator import LEVELS, Ordered, Stage, followed_until
from beachmark_engine.loading.sequences.programme import Repeated
from beachmark_engine.loading.sequences.runs import Merging, Runs, summarise
from beachmark_engine.native.plugins import Children, Numbers, Piece, Plugin, Rows, call
from beachmark_engine.values import Value, Values


@Plugin
def mean_over_levels(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    """The table has the number of levels and the greatest peak, and then each level's range, peak and share."""
    for lane in range(lanes):
        frame[f.OVERLOAD, lane] = (parameters[0, lane] * table[1] + parameters[1, lane]) / frame[f.STRENGTH, lane]
        frame[f.DRIVE, lane] = 0.0
    for tip in range(int(frame[f.TIPS, 0])):
        rate = f.tip_row(tip, f.MEAN_RATE)
        for lane in range(lanes):
            frame[rate, lane] = 0.0
        for level in range(int(table[0])):
            load_range, peak, share = table[2 + 3 * level], table[3 + 3 * level], table[4 + 3 * level]
            for lane in range(lanes):
                scale = parameters[0, lane]
                apply_cycle(frame, tip, lane, scale * load_range, scale * peak + parameters[1, lane])
            call(children[0], lanes, frame)
            for lane in range(lanes):
                frame[rate, lane] += share * tip_rate(frame, tip, lane)
            for lane in range(lanes):
                note_drive(frame, lane)
    fail_at_propagation(frame, lanes)


def merging_for(law: Law, values: Values) -> Merging:
    """From the first batch, which is the typical sample."""
    closed_below = -values["offset"] / (values["scale"] * values.study.units.size("stress"))
    exponent = min(max(float(np.median(law.exponent)), 1.0), 12.0)
    shifted = any(path.startswith("geometry.residual_stress") for path in values.by_path)
    return values.once("merging", lambda: Merging(exponent, float(np.median(closed_below)), shifted))


def order_draws(spec: DrawnLoad, values: Values) -> tuple[Integers, Array]:
    """What each sample's order of cycles follows from: a key, and a standard normal score.

    An estimator can aim at nothing that follows from the key. So the score must bring on the rarest cycles as it rises.
    """
    if spec.seed is None:
        scores = values.scores("order", 1 + draws.KEY_SCORES)
    else:
        scores = np.tile(np.random.default_rng(spec.seed).standard_normal(1 + draws.KEY_SCORES), (values.count, 1))
    return draws.keys_of_scores(scores[:, 1:]), scores[:, 0]


def counted_loading(
    spec: CountedLoad,
    values: Values,
    law: Law,
    stages: Sequence[Stage],
    cycles_per: Mapping[str, float],
    entries: Mapping[int, Value] | None = None,
) -> Loading:
    """`entries` are those of the samples' records that set their order."""
    merging = merging_for(law, values)
    levels = values.once("levels", lambda: summarise(stages[0].cycles.mix, merging, LEVELS))
    scale, offset = values["scale"] * values.study.units.size("stress"), values["offset"]
    retardation, retardation_entries = _retardation(spec.retardation, law, values)
    values.once("ratios", lambda: warn_of_ratios(law, _in_stress(levels, scale, offset), values))
    all_entries = {r.SCALE: scale, r.OFFSET: offset, **retardation_entries, **(entries or {})}
    tolerance = spec.retardation.tolerance if spec.retardation else None
    table = np.append([len(levels), levels.peak.max()], levels.times(1 / levels.cycles).table())
    return Loading(
        Piece(mean_over_levels, [scale, offset], table, [law.piece]),
        (scale * _equivalent_range(levels, merging.exponent), scale * levels.peak.max() + offset),
        integrator=Ordered(stages, merging, retardation, all_entries, tolerance, values),
        cycles_per=cycles_per,
    )


def _in_stress(levels: Runs, scale: Value, offset: Value) -> Runs:
    return Runs(np.median(scale) * levels.range, np.median(scale) * levels.peak + np.median(offset), levels.count)


def warn_of_ratios(law: Law, cycles: Runs, values: Values) -> None:
    """If the law has a table over R, and cycles that matter lie outside it."""
    opening = cycles[np.flatnonzero((cycles.peak > 0) & (cycles.range > 0))]
    ratios, damage = 1 - opening.range / opening.peak, opening.count * opening.range ** np.median(law.exponent)
    for span in (span for span in law.spans if span.column == "ratio"):
        outside = damage[(ratios < span.least - 0.01) | (ratios > span.most + 0.01)].sum()
        if outside > 0.05 * damage.sum():
            message = f"The growth law's table has R from {span.least:g} to {span.most:g}. Cycles beyond it do about"
            message += f" {outside / damage.sum():.0%} of the damage, and its nearest curve is used for them."
            values.study.context.warn("outside_table", message, values.path())


def numbered_in_order(
    spec: Retardation, counts: Array, resolvers: tuple[Piece, Piece], law: Law, values: Values
) -> Ordered:
    """For a load that resolves its own cycles: so many of the first, so many of the second, and so on, repeated."""
    runs = Runs(np.arange(1.0, len(counts) + 1), np.ones(len(counts)), counts)
    stages, (retardation, entries) = [Stage(Repeated([runs]), followed_until(values))], _retardation(spec, law, values)
    return Ordered(stages, Merging(1.0, 0.0), retardation, {r.SCALE: 1.0, **entries}, spec.tolerance, values, resolvers)


def _retardation(spec: Retardation | None, law: Law, values: Values) -> tuple[int, dict[int, Value]]:
    model, entries = rt.retardation_inputs(spec, values.at("retardation"))
    if model == rt.WILLENBORG:
        values.once("ratio", lambda: _require_ratio_effect(law, values))
    return model, entries


def _equivalent_range(levels: Runs, exponent: float) -> float:
    return float((levels.damage(exponent) / levels.cycles) ** (1 / exponent))


def _require_ratio_effect(law: Law, values: Values) -> None:
    delta_k = np.repeat(np.geomspace(0.5, 100, 24), 3)
    k_max = delta_k / (1 - np.tile([-1.0, 0.0, 0.7], 24))
    cycles = rates.Cycles(delta_k, k_max, np.full_like(k_max, 0.005), np.full_like(k_max, 80.0))
    stops = np.zeros(values.count, dtype=np.int64)
    stops[0] = len(k_max)
    found = rates.run_law(law.piece, cycles, np.zeros_like(stops), stops).reshape(-1, 3)
    if found.any() and np.allclose(found, found[:, :1], rtol=1e-9, atol=0):
        message = "It acts through the stress ratio, which this growth law ignores. Use another law, or 'wheeler'."
        raise InputError(values.path("retardation.model"), message)
