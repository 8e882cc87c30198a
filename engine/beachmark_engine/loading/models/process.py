"""A new range each cycle, from a Markov process with a Gaussian copula."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from beachmark.schemas.loads.stationary import ProcessLoad
from beachmark.schemas.part import CrackedPart
from beachmark.schemas.quantities import Quantity
from beachmark_engine.arrays import Array
from beachmark_engine.errors import InputError
from beachmark_engine.fracture.criteria import assesses_fracture
from beachmark_engine.fracture.pieces import Law, Loading, Schedule
from beachmark_engine.loading import blocks
from beachmark_engine.loading.models import loads
from beachmark_engine.loading.models import process_kernel as k
from beachmark_engine.native.plugins import Piece
from beachmark_engine.parts.inputs import physical_marginal
from beachmark_engine.probability.marginals import Discrete, Marginal
from beachmark_engine.values import Value, Values

_GRID = np.linspace(k.LEAST_SCORE, k.GREATEST_SCORE, k.POINTS)
_THESIS_BLOCK = 10_000
_MOST_BLOCKS = 20_000
_CYCLES_MET = (1e3, 1e8)
"""Bounds on the cycles within which a range counts as met. The upper one serves where there is no service life."""


@dataclass(frozen=True)
class _Blocks:
    count: int
    length: float
    hold_one_range: bool
    peaks: float


@loads.builds(ProcessLoad)
def _process(spec: ProcessLoad, values: Values, law: Law, part: CrackedPart) -> Loading:
    plan = _plan_blocks(spec, values, assesses_fracture(part) or part.failure.propagation)
    secants = 1 if law.steady_threshold else 3 if plan.count else 4
    rounds = k.BRACKETED if getattr(part.geometry, "residual_stress", None) else secants
    # The first batch is the typical sample, so the table does not depend on how later ones are cut.
    table = values.once("table", lambda: _table(spec, plan, float(np.max(law.exponent)), rounds, values))
    scale, peak_per_range = values["scale"] * values.study.units.size("stress"), 1 / (1 - values["ratio"])
    endurance: Value = math.inf
    if plan.peaks == k.RANDOM_PEAKS:
        endurance = np.maximum(-special.log_ndtr(values.scores("peaks", 1)[:, 0]), 1e-300)
    typical = scale * table[k.MEAN_RANGE]
    return Loading(
        Piece(k.process, [scale, peak_per_range], table, [law.piece]),
        (typical, typical * peak_per_range),
        _schedule(spec, plan, values) if plan.count else Schedule(),
        endurance,
        peaks_vary=plan.peaks == k.SCHEDULED_PEAKS,
    )


def _plan_blocks(spec: ProcessLoad, values: Values, needs_peaks: bool) -> _Blocks:
    memory, horizon, midpoint = spec.correlation_length, values.study.horizon, spec.discretization == "midpoint"
    if memory == 0 and not midpoint:
        return _Blocks(0, math.inf, False, k.RANDOM_PEAKS if needs_peaks else k.NO_PEAKS)
    waking, ahead = values.study.waking_cycles or math.inf, horizon - values.study.now
    chosen = _THESIS_BLOCK if midpoint else max(horizon / blocks.block_count(horizon, memory, waking, ahead), 1.0)
    length = spec.block_length or chosen
    if not midpoint and length > 2 * (longest := blocks.longest_block(memory, waking)):
        message = (
            f"One severe spell can wake this crack within a block of {length:.3g} cycles, so p_F may be off by tens of"
            f" percent or more. Compare with a shorter block_length, down to {longest:.2g}."
        )
        values.study.context.warn("coarse_blocks", message, values.path("block_length"))
    count = math.ceil(horizon / length - 1e-9)
    if count > _MOST_BLOCKS:
        message = f"This makes {count:,} blocks, and {_MOST_BLOCKS:,} is the limit. Give a longer block_length."
        raise InputError(values.path("block_length"), message)
    peaks = k.SCHEDULED_PEAKS if midpoint or length < 3 * memory else k.RANDOM_PEAKS
    return _Blocks(count, length, midpoint or length <= 1, peaks if needs_peaks else k.NO_PEAKS)


def _schedule(spec: ProcessLoad, plan: _Blocks, values: Values) -> Schedule:
    """Beyond the horizon the load goes on with the mean and variance that it had, so that margins stay sloped."""
    scores, variances = np.zeros((2, values.count, plan.count + 1))
    correlation = math.exp(-plan.length / spec.correlation_length) if spec.correlation_length else 0.0
    values.study.histories[values.path("range")] = correlation
    blocks.autoregress(np.ascontiguousarray(values.scores("range", plan.count)), correlation, scores)
    scores[:, -1], variances[:, -1] = scores[:, :-1].mean(axis=1), scores[:, :-1].var(axis=1)
    rows = {k.BLOCK_SCORE: scores, k.BLOCK_VARIANCE: variances}
    ends = np.append(plan.length * np.arange(1, plan.count + 1), math.inf)
    ends[-2] = max(ends[-2], values.study.horizon)
    if plan.peaks != k.SCHEDULED_PEAKS:
        return Schedule(ends, rows)
    if plan.hold_one_range:
        return Schedule(ends, rows | {k.PEAK_SCORE: scores})
    peaks = blocks.peak_scores(scores, spec.correlation_length, plan.length)
    if plan.length < spec.correlation_length / 10:
        return Schedule(ends, rows | {k.PEAK_SCORE: peaks})
    # A peak comes in the middle of its block on average, and must not meet the crack at the block's end.
    halves = np.repeat(peaks, 2, axis=1)[:, :-1]
    halves[:, 1::2] = np.minimum(peaks[:, :-1], np.roll(peaks[:, :-1], -1, axis=1))
    half_ends = np.sort(np.append(ends, plan.length * (np.arange(plan.count) + 0.5)))
    return Schedule(ends, rows).joined(Schedule(half_ends, {k.PEAK_SCORE: halves}))


def _table(spec: ProcessLoad, plan: _Blocks, exponent: float, onset_rounds: float, values: Values) -> Array:
    allowed = Quantity("stress", lower=0, includes_lower=True)
    marginal = physical_marginal(spec.range, allowed, values.path("range"), values.study.context)
    ranges, table = marginal.from_normal(_GRID), np.zeros(k.TABLE_SIZE)
    log_damage = max(exponent, 1.0) * np.log(np.maximum(ranges / max(ranges[-1], 1e-300), 1e-300))
    tilt = max(float(_GRID[np.argmax(1.15 * log_damage - 0.5 * _GRID**2)]), 0.0)
    if tilt > 8:
        message = "Its tail is so heavy that ranges far beyond any record do the damage. Truncate it with `upper`."
        raise InputError(values.path("range"), message)
    if not plan.hold_one_range and spec.correlation_length < plan.length / 10:
        _warn_of_rare_ranges(log_damage, values)

    def put(first: int, entries: Array) -> None:
        table[first : first + len(entries)] = entries

    put(k.RANGES, ranges)
    put(k.LOG_HAZARD, blocks.log_hazard(_GRID, spec.correlation_length))
    if plan.hold_one_range:
        put(k.SHRINKAGE, np.ones(k.POINTS))
    elif plan.count:
        put(k.SHRINKAGE, blocks.shrinkage(_GRID, np.exp(log_damage), spec.correlation_length, plan.length, plan.count))
    for first, knots in zip((k.KNOT_RANGES, k.KNOT_SCORES), _knots(marginal, ranges), strict=True):
        put(first, np.pad(knots, (0, k.POINTS - len(knots)), mode="edge"))

    if isinstance(marginal, Discrete) and (not plan.count or len(marginal.values) <= 48):
        table[k.RULE] = k.LEVELS
        abscissae, weights = _levels(marginal, max(exponent, 1.0))
    else:
        table[k.RULE] = k.ONE_RANGE if plan.hold_one_range else k.QUADRATURE
        nodes = 24 if isinstance(marginal, Discrete) else 8 + math.ceil(tilt)
        abscissae, weights = _gauss_legendre(nodes, 1.0) if plan.count else _gauss_legendre(24 + 2 * round(tilt), 1.5)
    put(k.ABSCISSAE, abscissae)
    put(k.WEIGHTS, weights)
    table[k.NODES], table[k.ONSET_ROUNDS] = len(abscissae), onset_rounds
    table[k.TILT], table[k.WINDOW], table[k.PEAKS] = tilt, 3.6 if plan.count else 4.8, plan.peaks
    table[k.TOP_RANGE], table[k.MEAN_RANGE] = ranges[-1], max(marginal.moments[0], 1e-30)
    return table


def _warn_of_rare_ranges(log_damage: Array, values: Values) -> None:
    """The mean rate gives each part its share of every range, even of those that few parts ever meet."""
    cycles = float(np.clip(values.study.horizon, *_CYCLES_MET))
    share = float(special.softmax(log_damage - 0.5 * _GRID**2) @ (special.ndtr(-_GRID) < 1 / cycles))
    if share > 0.2:
        message = (
            f"Ranges that come less than once in {cycles:.3g} cycles do {share:.0%} of the mean damage. Few parts meet"
            " them, so most lives are longer than given. Truncate the tail with `upper`, or use a counted load."
        )
        values.study.context.warn("rare_ranges_dominate", message, values.path("range"))


def _knots(marginal: Marginal, ranges: Array) -> tuple[Array, Array]:
    if isinstance(marginal, Discrete) and len(marginal.values) <= k.POINTS // 2:
        edges = np.clip(marginal.edges, k.LEAST_SCORE, k.GREATEST_SCORE)
        return np.repeat(marginal.values, 2), np.repeat(edges, 2)[1:-1]
    return ranges, _GRID


def _gauss_legendre(nodes: int, crowding: float) -> tuple[Array, Array]:
    """Over 0 to 1. `crowding` above 1 draws the nodes towards 0."""
    abscissae, weights = special.roots_sh_legendre(nodes)
    return abscissae**crowding, weights * crowding * abscissae ** (crowding - 1)


def _levels(spectrum: Discrete, exponent: float) -> tuple[Array, Array]:
    """Ranges and their lower scores. Beyond 500, those within 1% merge into one that does the same damage."""
    if len(spectrum.values) <= 500:
        return spectrum.values, spectrum.edges[:-1]
    relative = spectrum.values / spectrum.values[-1]
    bins = np.floor(np.log(np.maximum(relative, 1e-3)) / 0.01)
    starts = np.flatnonzero(np.diff(bins, prepend=-np.inf))
    damage = np.add.reduceat(spectrum.probabilities * relative**exponent, starts)
    merged = (damage / np.add.reduceat(spectrum.probabilities, starts)) ** (1 / exponent)
    return spectrum.values[-1] * merged, spectrum.edges[starts]
