"""The mean growth rate, and the chance of fracture, over cycles whose ranges are a function of a normal score."""

import math

from beachmark_engine.fracture import frame as f
from beachmark_engine.loading.models.cycle import apply_cycle, tip_rate
from beachmark_engine.native.compiler import inline
from beachmark_engine.native.plugins import Children, Numbers, Plugin, Rows, call
from beachmark_engine.native.vector_math import clip, exp, larger, normal_tail, smaller

POINTS, LEAST_SCORE, GREATEST_SCORE = 2048, -8.0, 12.0
"""The grid of scores."""

# The table: settings, then arrays of POINTS entries.
RULE, NODES, ONSET_ROUNDS, TILT, WINDOW, PEAKS, TOP_RANGE, MEAN_RANGE = range(8)
RANGES, SHRINKAGE, LOG_HAZARD, KNOT_RANGES, KNOT_SCORES, ABSCISSAE, WEIGHTS = (8 + POINTS * part for part in range(7))
"""The first three are over the grid; the knots invert the first. For levels, the weights are their lower scores."""
TABLE_SIZE = WEIGHTS + POINTS
ONE_RANGE, QUADRATURE, LEVELS = 0.0, 1.0, 2.0
NO_PEAKS, RANDOM_PEAKS, SCHEDULED_PEAKS = 0.0, 1.0, 2.0
BRACKETED = 0.0
"""As `ONSET_ROUNDS`, under a residual stress."""
_HALVINGS, _LEAST_LOG, _LOG_WIDTH = 12, -12.0, 18.0
"""The bracket is of ln((range − the range that opens the tip)/the mean range)."""

BLOCK_SCORE, BLOCK_VARIANCE, PEAK_SCORE = range(f.SCHEDULED, f.SCHEDULED + 3)
_SCALE, _PEAK_PER_RANGE = 0, 1
_MEAN, _SPREAD, _START, _SPAN, _BREAKING, _TRIED, _EXCESS, _FIRST_ONSET, _WEIGHT, _TAIL, _RANGE, _HELD_PEAK = range(
    f.SCRATCH, f.SCRATCH + 12
)


@inline
def _on_grid(table: Numbers, first: int, score: float) -> float:
    place = smaller(
        larger((score - LEAST_SCORE) * ((POINTS - 1) / (GREATEST_SCORE - LEAST_SCORE)), 0.0), POINTS - 1.001
    )
    index = int(place)
    return table[first + index] + (place - index) * (table[first + index + 1] - table[first + index])


@inline
def _score_of(table: Numbers, load_range: float) -> float:
    """Above it, ranges exceed this one."""
    index = 0
    for bit in range(10, -1, -1):
        index += (1 << bit) if table[KNOT_RANGES + index + (1 << bit)] <= load_range else 0
    index = min(index, POINTS - 2)
    low, high = table[KNOT_RANGES + index], table[KNOT_RANGES + index + 1]
    share = clip((load_range - low) / larger(high - low, 1e-300), 0.0, 1.0)
    score = table[KNOT_SCORES + index] + share * (table[KNOT_SCORES + index + 1] - table[KNOT_SCORES + index])
    return GREATEST_SCORE if load_range >= table[TOP_RANGE] else score


@inline
def _run_law(law: int, lanes: int, parameters: Rows, frame: Rows, tip: int, ranges: int) -> None:
    for lane in range(lanes):
        apply_cycle(frame, tip, lane, frame[ranges, lane], frame[ranges, lane] * parameters[_PEAK_PER_RANGE, lane])
    call(law, lanes, frame)


@inline
def _find_onset(law: int, lanes: int, parameters: Rows, table: Numbers, frame: Rows, tip: int) -> None:
    """By secants, since the threshold may itself depend on the range, through closure."""
    onset = f.tip_row(tip, f.ONSET)
    for lane in range(lanes):
        frame[onset, lane] = parameters[_SCALE, lane] * table[MEAN_RANGE]
    for attempt in range(int(table[ONSET_ROUNDS])):
        _run_law(law, lanes, parameters, frame, tip, onset)
        for lane in range(lanes):
            tried = frame[onset, lane]
            needed = frame[f.THRESHOLD, lane] / larger(abs(frame[f.tip_row(tip, f.UNIT_K), lane]), 1e-30)
            slope = (needed - tried - frame[_EXCESS, lane]) / (tried - frame[_TRIED, lane])
            slope = slope if (attempt > 0) & (slope < -0.2) & (slope > -5) else -1.0
            frame[_TRIED, lane], frame[_EXCESS, lane] = tried, needed - tried
            frame[onset, lane] = larger(tried - (needed - tried) / slope, 0.1 * needed)


@inline
def _opening_range(parameters: Rows, frame: Rows, tip: int, lane: int) -> float:
    """Below it the tip stays shut."""
    unit_k, static_k = frame[f.tip_row(tip, f.UNIT_K), lane], frame[f.tip_row(tip, f.STATIC_K), lane]
    k_per_range = unit_k * parameters[_PEAK_PER_RANGE, lane] - smaller(unit_k, 0.0)
    return 0.0 if static_k > 0 else -static_k / k_per_range if k_per_range > 0 else 1e30


@inline
def _bracket_onset(law: int, lanes: int, parameters: Rows, table: Numbers, frame: Rows, tip: int) -> None:
    """A threshold may be infinite where the tip just opens, which throws a secant off.

    `_START` is the bracket's lower end. `_EXCESS` and `_TRIED` are how far ΔK is above the threshold at its two ends.
    """
    onset, width = f.tip_row(tip, f.ONSET), _LOG_WIDTH
    for lane in range(lanes):
        frame[onset, lane] = _opening_range(parameters, frame, tip, lane)
        frame[_START, lane], frame[_EXCESS, lane], frame[_TRIED, lane] = _LEAST_LOG, -1.0, 1.0
    for _ in range(_HALVINGS):
        width /= 2
        for lane in range(lanes):
            above = parameters[_SCALE, lane] * table[MEAN_RANGE] * exp(frame[_START, lane] + width)
            frame[_RANGE, lane] = frame[onset, lane] + above
        _run_law(law, lanes, parameters, frame, tip, _RANGE)
        for lane in range(lanes):
            delta_k, threshold = frame[f.DELTA_K, lane], frame[f.THRESHOLD, lane]
            # Beyond the opening range, only a load that closes the tip can shut it. The onset then lies lower.
            excess = (delta_k - threshold) / (delta_k + threshold + 1e-300) if frame[f.K_MAX, lane] > 0 else 1.0
            frame[_TRIED, lane] = excess if excess > 0 else frame[_TRIED, lane]
            frame[_EXCESS, lane] = frame[_EXCESS, lane] if excess > 0 else excess
            frame[_START, lane] += 0.0 if excess > 0 else width
    for lane in range(lanes):
        root = frame[_START, lane] + width * frame[_EXCESS, lane] / (frame[_EXCESS, lane] - frame[_TRIED, lane])
        frame[onset, lane] += parameters[_SCALE, lane] * table[MEAN_RANGE] * exp(root)


@inline
def _by_quadrature(law: int, lanes: int, parameters: Rows, table: Numbers, frame: Rows, tip: int) -> None:
    """Gauss–Legendre from the onset, where the rate jumps or has a root, to where the tail is spent."""
    rate, window, tilt = f.tip_row(tip, f.MEAN_RATE), table[WINDOW], table[TILT]
    for lane in range(lanes):
        frame[_START, lane] = _score_of(table, frame[f.tip_row(tip, f.ONSET), lane] / parameters[_SCALE, lane])
    for lane in range(lanes):
        mean, spread = frame[_MEAN, lane], frame[_SPREAD, lane]
        start, centre = larger((frame[_START, lane] - mean) / spread, -window), tilt * spread
        end = centre + math.sqrt(larger(start - centre, 0.0) ** 2 + window * window)
        end = smaller(end, (frame[_BREAKING, lane] - mean) / spread)
        frame[_START, lane], frame[_SPAN, lane] = start, larger(end - start, 0.0) if start < 30 else 0.0
    for node in range(int(table[NODES])):
        abscissa, weight = table[ABSCISSAE + node], table[WEIGHTS + node] / math.sqrt(2 * math.pi)
        for lane in range(lanes):
            standard = frame[_START, lane] + abscissa * frame[_SPAN, lane]
            frame[_WEIGHT, lane] = weight * frame[_SPAN, lane] * exp(-0.5 * standard * standard)
            frame[_RANGE, lane] = frame[_MEAN, lane] + frame[_SPREAD, lane] * standard
        for lane in range(lanes):
            frame[_RANGE, lane] = parameters[_SCALE, lane] * _on_grid(table, RANGES, frame[_RANGE, lane])
        _run_law(law, lanes, parameters, frame, tip, _RANGE)
        for lane in range(lanes):
            frame[rate, lane] += frame[_WEIGHT, lane] * tip_rate(frame, tip, lane)


@inline
def _by_levels(law: int, lanes: int, parameters: Rows, table: Numbers, frame: Rows, tip: int) -> None:
    """From the greatest range down, until no lane grows."""
    for lane in range(lanes):
        frame[_TAIL, lane] = 0.0
    for level in range(int(table[NODES]) - 1, -1, -1):
        load_range, edge, growing = table[ABSCISSAE + level], table[WEIGHTS + level], 0
        for lane in range(lanes):
            frame[_RANGE, lane] = parameters[_SCALE, lane] * load_range
            growing += frame[_RANGE, lane] > 0.9 * frame[f.tip_row(tip, f.ONSET), lane]
        if not growing:
            return
        _run_law(law, lanes, parameters, frame, tip, _RANGE)
        for lane in range(lanes):
            tail = normal_tail((edge - frame[_MEAN, lane]) / frame[_SPREAD, lane])
            holds = frame[_RANGE, lane] * parameters[_PEAK_PER_RANGE, lane] < frame[_HELD_PEAK, lane]
            share = larger(tail - frame[_TAIL, lane], 0.0) if holds else 0.0
            frame[f.tip_row(tip, f.MEAN_RATE), lane] += share * tip_rate(frame, tip, lane)
            frame[_TAIL, lane] = tail


@inline
def _assess_peaks(lanes: int, parameters: Rows, table: Numbers, frame: Rows) -> None:
    if frame[f.STOPS_AT_PROPAGATION, 0]:
        for lane in range(lanes):
            growing_peak = frame[_FIRST_ONSET, lane] * parameters[_PEAK_PER_RANGE, lane]
            if growing_peak < frame[f.STRENGTH, lane]:
                frame[f.STRENGTH, lane], frame[f.MODE, lane] = growing_peak, f.PROPAGATION
    for lane in range(lanes):
        peak_per_unit = parameters[_SCALE, lane] * parameters[_PEAK_PER_RANGE, lane]
        frame[_BREAKING, lane] = _score_of(table, frame[f.STRENGTH, lane] / peak_per_unit)
        frame[_HELD_PEAK, lane] = frame[f.STRENGTH, lane]
    if table[PEAKS] == RANDOM_PEAKS:
        for lane in range(lanes):
            hazard = exp(_on_grid(table, LOG_HAZARD, frame[_BREAKING, lane]))
            frame[f.HAZARD, lane] = hazard if frame[_BREAKING, lane] < GREATEST_SCORE else 0.0
    else:
        for lane in range(lanes):
            peak = parameters[_SCALE, lane] * _on_grid(table, RANGES, frame[PEAK_SCORE, lane])
            frame[f.OVERLOAD, lane] = peak * parameters[_PEAK_PER_RANGE, lane] / frame[f.STRENGTH, lane]


@Plugin
def process(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    tips, law = int(frame[f.TIPS, 0]), children[0]
    for lane in range(lanes):
        frame[_FIRST_ONSET, lane], frame[_BREAKING, lane], frame[_HELD_PEAK, lane] = math.inf, GREATEST_SCORE, math.inf
    for tip in range(tips):
        if table[ONSET_ROUNDS] == BRACKETED:
            _bracket_onset(law, lanes, parameters, table, frame, tip)
        else:
            _find_onset(law, lanes, parameters, table, frame, tip)
        for lane in range(lanes):
            frame[_FIRST_ONSET, lane] = smaller(frame[_FIRST_ONSET, lane], frame[f.tip_row(tip, f.ONSET), lane])
    if table[PEAKS] != NO_PEAKS:
        _assess_peaks(lanes, parameters, table, frame)

    for lane in range(lanes):
        frame[_START, lane] = _score_of(table, frame[_FIRST_ONSET, lane] / parameters[_SCALE, lane])
    for lane in range(lanes):
        frame[_SPAN, lane] = _on_grid(table, SHRINKAGE, frame[_START, lane])
    skips = table[PEAKS] != SCHEDULED_PEAKS
    for lane in range(lanes):
        shrinkage, onset = frame[_SPAN, lane], frame[_START, lane]
        within = 1 - shrinkage * shrinkage
        frame[_MEAN, lane] = shrinkage * frame[BLOCK_SCORE, lane]
        frame[_SPREAD, lane] = math.sqrt(within + shrinkage * shrinkage * frame[BLOCK_VARIANCE, lane] + 1e-12)
        # Such a block has under 1e-5 of its cycles above the onset; far fewer, if that rarity is all the damage.
        quiet = (onset - (4.3 + 2 * within * within) * math.sqrt(within)) / larger(shrinkage, 1e-9)
        frame[f.QUIET_BELOW, lane] = quiet if skips & (onset > LEAST_SCORE) else -math.inf
    for lane in range(lanes):
        typical = _on_grid(table, RANGES, frame[_MEAN, lane] + 2 * frame[_SPREAD, lane])
        frame[f.DRIVE, lane] = parameters[_SCALE, lane] * typical / larger(frame[_FIRST_ONSET, lane], 1e-30)

    spread_out = False
    for lane in range(lanes):
        spread_out |= frame[BLOCK_VARIANCE, lane] > 0
    for tip in range(tips):
        rate = f.tip_row(tip, f.MEAN_RATE)
        for lane in range(lanes):
            frame[rate, lane] = 0.0
        if table[RULE] == LEVELS:
            _by_levels(law, lanes, parameters, table, frame, tip)
        elif table[RULE] == QUADRATURE or spread_out:
            _by_quadrature(law, lanes, parameters, table, frame, tip)
        if table[RULE] == ONE_RANGE:
            for lane in range(lanes):
                frame[_RANGE, lane] = parameters[_SCALE, lane] * _on_grid(table, RANGES, frame[_MEAN, lane])
            _run_law(law, lanes, parameters, frame, tip, _RANGE)
            for lane in range(lanes):
                frame[rate, lane] = frame[rate, lane] if frame[BLOCK_VARIANCE, lane] > 0 else tip_rate(frame, tip, lane)
