"""Blocks of cycles accumulate through the normalised variable.

An element enters each block with the V that it has reached, which stands for exp(B + V/(ln GP − C)) cycles at the new
level. Levels below the endurance limit add nothing. V = 0 is exp(B) cycles at every level, so until then cycles add up.
"""

import math

from beachmark_engine.arrays import Array
from beachmark_engine.native.compiler import compiled, inline
from beachmark_engine.native.vector_math import larger, smaller

_STRIDE = 0.05
"""The passes of the spectrum that one step takes together, as a share of those so far."""


@inline
def _after(state: float, excess: float, cycles: float, log_threshold: float) -> float:
    """`state` is V or, while negative, minus the cycles still missing to the threshold."""
    if excess <= 0 or cycles <= 0:
        return state
    if state < 0:
        state, cycles = smaller(state + cycles, 0.0), state + cycles
        if cycles <= 0:
            return state
    log_equivalent = log_threshold + state / excess
    if log_equivalent < -600:
        return excess * (math.log(cycles) - log_threshold)
    return state + excess * math.log1p(cycles * math.exp(-log_equivalent))


@inline
def _after_passes(state: float, excess: Array, counts: Array, passes: float, log_threshold: float) -> float:
    """Forwards with (m + 1)/2 of each block and backwards with (m − 1)/2 equals m passes to second order."""
    if passes > 0:
        for block in range(len(counts)):
            state = _after(state, excess[block], counts[block] * (passes + 1) / 2, log_threshold)
    if passes > 1:
        for block in range(len(counts) - 1, -1, -1):
            state = _after(state, excess[block], counts[block] * (passes - 1) / 2, log_threshold)
    return state


@inline
def _stride(done: float, start: float) -> float:
    """The second term keeps a step from vanishing in rounding."""
    return larger((_STRIDE * (done - start) + 1e-12 * done) // 1.0, 1.0)


@compiled
def accumulate(excess: Array, counts: Array, log_threshold: float, cycles: Array, normalised: Array) -> None:
    """Fills `normalised`, lives × elements, with V after the rising `cycles`. `excess` is elements × blocks."""
    period, threshold = 0.0, math.exp(log_threshold)
    for block in range(len(counts)):
        period += counts[block]
    for element in range(excess.shape[0]):
        levels, damaging = excess[element], 0.0
        for block in range(len(counts)):
            damaging += counts[block] if levels[block] > 0 else 0.0
        start = threshold // damaging if damaging > 0 else math.inf
        done, state = start, start * damaging - threshold
        for life in range(len(cycles)):
            passes = cycles[life] // period
            if passes < start:
                normalised[life, element] = 0.0
                continue
            while done + _stride(done, start) <= passes:
                stride = _stride(done, start)
                state, done = _after_passes(state, levels, counts, stride, log_threshold), done + stride
            reached = _after_passes(state, levels, counts, passes - done, log_threshold)
            left = cycles[life] - passes * period
            for block in range(len(counts)):
                reached = _after(reached, levels[block], smaller(left, counts[block]), log_threshold)
                left -= counts[block]
            normalised[life, element] = larger(reached, 0.0)
