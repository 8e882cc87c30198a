"""Stands in for a Gaussian Markov process over many cycles with a short one over blocks.

Within block k the scores of the cycles are normal with mean s·W_k and variance 1 − s², where W is a standard
first-order autoregression. Every s keeps the mean damage exact; s is chosen to keep its variance too. It falls to 0
with the correlation length, which is the mean approximation, and rises to 1, which is a constant load.
"""

import math

import numpy as np
from scipy import special

from beachmark_engine.arrays import Array
from beachmark_engine.native.compiler import compiled

_HERMITE_TERMS, _MOST_BY_DEFAULT = 200, 512
_ROUGHNESS = 0.2
"""The variance within a short block, for each correlation length that it spans.

About a block's mean it is 1/3. W is rougher than such means, which leaves this much; simulation cycle by cycle agrees.
"""


def longest_block(correlation_length: float, waking_cycles: float) -> float:
    """That resolves how a severe spell wakes a dormant crack, if a single spell can."""
    if correlation_length < waking_cycles / 20:
        return math.inf
    return max(waking_cycles / 2, 1e-4 * correlation_length, 1.0)


def block_count(horizon: float, correlation_length: float, waking_cycles: float, ahead: float) -> int:
    """`ahead` is the stretch after the last finding, which decides p_F."""
    to_show_ahead = ahead / 8 if 0 < ahead < 1000 * correlation_length else math.inf
    wanted = horizon / min(longest_block(correlation_length, waking_cycles), to_show_ahead)
    # In few steps, so that a small change of an input seldom changes the blocks.
    wanted = min(2 ** math.ceil(math.log2(max(wanted, 1))), _MOST_BY_DEFAULT)
    return max(_count_for_variance(horizon / correlation_length), int(wanted))


def _count_for_variance(lengths: float) -> int:
    """For a life of this many correlation lengths."""
    if lengths <= 4:
        return max(16, math.ceil(25 * lengths))
    # Far beyond that, the scatter of the summed damage fades, and few blocks carry it.
    return math.ceil(min(max(64, 3 * lengths), 160, max(16, 160 * math.sqrt(1000 / lengths))))


@compiled
def autoregress(innovations: Array, correlation: float, process: Array) -> None:
    """Fills `process`, samples × blocks, with a stationary standard process."""
    fresh = math.sqrt(1 - correlation * correlation)
    for sample in range(innovations.shape[0]):
        process[sample, 0] = innovations[sample, 0]
        for block in range(1, innovations.shape[1]):
            process[sample, block] = correlation * process[sample, block - 1] + fresh * innovations[sample, block]


def _mean_correlation(decay: Array, steps: float) -> Array:
    """The mean of exp(−decay·|i − j|) over all pairs of so many steps."""
    decay = np.maximum(decay, 1e-5 / steps)
    gap, total = -np.expm1(-decay), decay * steps
    lagged = (steps * gap + np.expm1(-total)) / (steps * gap) ** 2
    return np.asarray(1 / steps + 2 * (1 - gap) * lagged)


def shrinkage(scores: Array, damage: Array, correlation_length: float, block_length: float, blocks: int) -> Array:
    """s for each of the evenly spaced `scores` as the onset, where a cycle above the onset does `damage`.

    With the damage expanded in Hermite polynomials, term k of two scores with correlation ρ has correlation ρ^k.
    """
    onsets = np.flatnonzero(scores < 7)[::40]
    density, energy = damage * np.exp(-0.5 * scores**2), np.empty((len(onsets), _HERMITE_TERMS))
    previous, hermite = np.ones_like(scores), scores
    for term in range(1, _HERMITE_TERMS + 1):
        energy[:, term - 1] = np.cumsum((density * hermite)[::-1])[::-1][onsets] ** 2
        previous, hermite = hermite, (scores * hermite - math.sqrt(term) * previous) / math.sqrt(term + 1)
    terms = np.arange(1, _HERMITE_TERMS + 1)
    wanted = energy @ _mean_correlation(terms / correlation_length, block_length * blocks)
    by_blocks = energy * _mean_correlation(terms * block_length / correlation_length, blocks)
    # However short a block, its cycles scatter a little, and that wakes cracks just below the threshold.
    least_within = _ROUGHNESS * min((block_length - 1) / correlation_length, 0.05)
    low, high = np.zeros(len(onsets)), np.full(len(onsets), math.sqrt(1 - least_within))
    for _ in range(24):
        middle = (low + high) / 2
        too_much = (by_blocks * middle[:, None] ** (2 * terms)).sum(axis=1) > wanted
        low, high = np.where(too_much, low, middle), np.where(too_much, middle, high)
    return np.asarray(np.interp(scores, scores[onsets], low))


def _log_crossing_rate(levels: Array, correlation_length: float, spacing: float) -> Array:
    """Of first passages per cycle by the process seen every `spacing` cycles (Siegmund 1985; for levels above 1)."""
    half = levels * math.sqrt(2 * spacing / correlation_length) / 2
    density = np.exp(-0.5 * half**2) / math.sqrt(2 * math.pi)
    overshoot = special.erf(half / math.sqrt(2)) / 2 / half / (half * special.ndtr(half) + density)
    return np.asarray(np.log(levels * overshoot / correlation_length / math.sqrt(2 * math.pi)) - 0.5 * levels**2)


def log_hazard(levels: Array, correlation_length: float) -> Array:
    """Of a cycle being the first above each level. Exact without correlation."""
    independent = np.asarray(np.log(-special.log_ndtr(levels)))
    if correlation_length == 0:
        return independent
    return np.asarray(np.minimum(independent, _log_crossing_rate(np.maximum(levels, 1.0), correlation_length, 1.0)))


def peak_scores(block_scores: Array, correlation_length: float, block_length: float) -> Array:
    """The level that single cycles pass as often as blocks pass these."""
    levels = np.linspace(1.5, 16, 300)
    by_cycles, by_blocks = (_log_crossing_rate(levels, correlation_length, step) for step in (1.0, block_length))
    shift = np.interp(-by_blocks, -by_cycles, levels) - levels
    return np.asarray(block_scores + np.interp(block_scores, levels[:200], shift[:200]))
