"""A growth law by itself: its rate and threshold for given cycles, with no crack to grow."""

from typing import NamedTuple

import numpy as np

from beachmark_engine.arrays import Array, Integers
from beachmark_engine.fracture import frame as f
from beachmark_engine.native.compiler import compiled
from beachmark_engine.native.plugins import LANES, Linked, Piece, as_rows, call


class Cycles(NamedTuple):
    """What a law reads, in the engine's units: contiguous arrays with one entry for each point."""

    delta_k: Array
    k_max: Array
    depth: Array
    peak_stress: Array

    def take(self, points: Integers) -> "Cycles":
        return Cycles(*(column[points] for column in self))


@compiled
def _run(
    node: int,
    varying: tuple[Integers, Array],
    blocks: tuple[Array, Array],
    cycles: Cycles,
    spans: tuple[Integers, Integers],
    row: int,
    found: Array,
) -> None:
    parameters, frame, written = as_rows(blocks[0]), as_rows(blocks[1]), 0
    for sample in range(len(spans[0])):
        start, stop = spans[0][sample], spans[1][sample]
        for index in range(len(varying[0])):
            for lane in range(min(LANES, stop - start)):
                parameters[varying[0][index], lane] = varying[1][index, sample]
        for first in range(start, stop, LANES):
            lanes = min(LANES, stop - first)
            delta_k, k_max, depth = cycles.delta_k[first:], cycles.k_max[first:], cycles.depth[first:]
            peak_stress, target = cycles.peak_stress[first:], found[written:]
            for lane in range(lanes):
                frame[f.DELTA_K, lane], frame[f.K_MAX, lane] = delta_k[lane], k_max[lane]
            for lane in range(lanes):
                frame[f.DEPTH, lane], frame[f.PEAK_STRESS, lane] = depth[lane], peak_stress[lane]
            call(node, lanes, frame)
            for lane in range(lanes):
                target[lane] = frame[row, lane]
            written += lanes


def run_law(law: Piece, cycles: Cycles, starts: Integers, stops: Integers, row: int = f.RATE) -> Array:
    """That row of the frame for each sample of the law at its own span of the points, one sample after the other."""
    linked, found = Linked([law], {}, len(starts)), np.empty(int((stops - starts).sum()))
    varying, blocks = (linked.varying_rows, linked.varying), (linked.parameters, f.new_frame(1, False))
    _run(int(linked.nodes[0]), varying, blocks, cycles, (starts, stops), row, found)
    return found
