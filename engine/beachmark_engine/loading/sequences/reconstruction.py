"""Random turning points from a rainflow matrix or a Markov matrix (Shantz 3.6)."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from beachmark_engine.arrays import Array, Integers
from beachmark_engine.loading.sequences.draws import pick, uniform
from beachmark_engine.native.compiler import compiled, inline


def rainflow_history(start: Array, end: Array, count: Integers, key: int) -> Array:
    """One pass of a repeating history that has these cycles. Some cycle must span all the others.

    From the largest cycle down, each goes into a random flank that spans it: a rising one if it starts with its peak.
    """
    order = np.argsort(-np.abs(end - start), kind="stable")
    points, history = np.empty((2, 2 * int(count.sum())))
    following, hosts = np.empty((2, len(points)), dtype=np.int64)
    _insert_cycles(start[order], end[order], count[order], key, points, following, hosts, history)
    return np.asarray(history)


@inline
def _hosts_strictly(first: float, second: float, start: float, end: float) -> bool:
    """Whether a counter takes start–end out of the flank first–second again, in that direction."""
    return (first < end and start <= second) if start > end else (first > end and start >= second)


@inline
def _list_hosts(points: Array, following: Integers, size: int, start: float, end: float, hosts: Integers) -> int:
    """Where no flank keeps the cycle's direction, those that keep its two levels."""
    found = 0
    for flank in range(size):
        hosts[found] = flank
        found += _hosts_strictly(points[flank], points[following[flank]], start, end)
    for flank in range(0 if found else size):
        first, second = points[flank], points[following[flank]]
        hosts[found] = flank
        found += min(first, second) <= min(start, end) and max(first, second) >= max(start, end)
    return found


@compiled
def _insert_cycles(
    starts: Array,
    ends: Array,
    counts: Integers,
    key: int,
    points: Array,
    following: Integers,
    hosts: Integers,
    history: Array,
) -> None:
    """The points form a linked ring. Hosts are found by trial for as long as that is cheaper than listing them."""
    points[0], points[1], following[0], following[1] = max(starts[0], ends[0]), min(starts[0], ends[0]), 1, 0
    size, draws = 2, 0
    for cell in range(len(counts)):
        start, end, left, trials, listed = starts[cell], ends[cell], counts[cell] - (cell == 0), size // 8, 0
        while left:
            draw, draws, trials = uniform(key, draws), draws + 1, trials - 1
            if trials >= 0:
                flank = int(draw * size)
                if not _hosts_strictly(points[flank], points[following[flank]], start, end):
                    continue
            else:
                listed = listed or _list_hosts(points, following, size, start, end, hosts)
                flank = hosts[int(draw * listed)]
            rising = points[following[flank]] > points[flank]
            points[size], points[size + 1] = (start, end) if rising == (start > end) else (end, start)
            following[size], following[size + 1], following[flank] = size + 1, following[flank], size
            size, left = size + 2, left - 1
    place = 0
    for index in range(size):
        history[index], place = points[place], following[place]


def _states(start: Array, end: Array) -> tuple[Integers, Integers]:
    """A level as a peak and the same level as a valley are two states."""
    levels = np.unique(np.concatenate([start, end]), return_inverse=True)[1].reshape(2, -1)
    return 2 * levels[0] + (start > end), 2 * levels[1] + (end > start)


def lasting_transitions(start: Array, end: Array) -> Integers:
    """The largest set of transitions that can all follow one another. The ends of a record may lie outside it."""
    source, target = _states(start, end)
    size = int(max(source.max(), target.max())) + 1
    graph = sparse.csr_array((np.ones(len(source)), (source, target)), shape=(size, size))
    groups = csgraph.connected_components(graph, connection="strong")[1]
    inside = groups[source] == groups[target]
    return np.flatnonzero(inside & (groups[source] == np.argmax(np.bincount(groups[source], inside))))


def markov_history(start: Array, end: Array, count: Array, points: int, key: int) -> Array:
    """So many turning points. Every transition must be a lasting one."""
    source, target = _states(start, end)
    order = np.argsort(source, kind="stable")
    source, totals = source[order], np.bincount(source, count)
    first = np.searchsorted(source, np.arange(len(totals) + 1))
    summed = np.cumsum(count[order] / totals[source])
    cumulative = summed - np.append(0.0, summed)[first[source]]
    history = np.empty(points)
    _follow_chain(first, cumulative, target[order], end[order], int(np.argmax(totals)), key, history)
    return history


@compiled
def _follow_chain(
    first: Integers, cumulative: Array, target: Integers, end: Array, state: int, key: int, history: Array
) -> None:
    for index in range(len(history)):
        transition = pick(cumulative, first[state], first[state + 1], uniform(key, index))
        state, history[index] = target[transition], end[transition]
