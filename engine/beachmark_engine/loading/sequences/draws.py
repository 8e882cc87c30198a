"""Random numbers as a function of a key and an index, so that a history can be taken up at any point."""

import numpy as np

from beachmark_engine.arrays import Array, Integers
from beachmark_engine.native.compiler import compiled, inline

KEY_SCORES = 4


@inline
def _scrambled(key: int, index: int) -> int:
    """52 bits from SplitMix64 (Steele, Lea and Flood 2014)."""
    bits = np.uint64(key) * np.uint64(0xD1342543DE82EF95) + np.uint64(index + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(12))  # type: ignore[return-value]


@inline
def uniform(key: int, index: int) -> float:
    return _scrambled(key, index) * 2.0**-52


@inline
def pick(cumulative: Array, first: int, stop: int, draw: float) -> int:
    """The first place from `first` whose cumulative probability exceeds the draw."""
    last = stop - 1
    while first < last:
        middle = (first + last) // 2
        first, last = (first, middle) if draw < cumulative[middle] else (middle + 1, last)
    return first


@compiled
def _fold(words: Integers, keys: Integers) -> None:
    for sample in range(words.shape[0]):
        for word in words[sample]:
            keys[sample] = _scrambled(keys[sample], word)


def keys_of_scores(scores: Array) -> Integers:
    """One for each row. The scores are rounded, so that a finite difference sees no slope, and no huge false one."""
    keys = np.zeros(len(scores), dtype=np.int64)
    _fold(np.ascontiguousarray(np.rint(32 * scores), dtype=np.int64), keys)
    return keys
