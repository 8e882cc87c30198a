"""A load as the kernels follow it: blocks of runs, which either repeat in turn or follow a Markov chain."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from beachmark_engine.arrays import Array, Integers
from beachmark_engine.loading.sequences.runs import Merging, Runs, joined, summarise

RANGE, PEAK, COUNT = range(3)
FIRST, STOP, SUMMARY_FIRST, SUMMARY_STOP = range(4)
_MOST_PIECES = 128


class Programme(NamedTuple):
    runs: Array
    """Rows of RANGE, PEAK and COUNT."""
    spans: Integers
    """For each block, where its runs and its summary lie. The last is no block: it summarises a whole period."""
    lengths: Array
    """Of the blocks, on the clock."""
    paces: Array
    """The clock's cycles for each of a block's own."""
    period: float
    """On the clock: of all the pieces, or of any one mission."""
    pieces: int
    """The blocks that make up a period; 0 for a chain of missions."""
    switching: Array
    """Rows of cumulative probabilities of the next mission, end to end. The last row is for the first flight."""
    shifts: Array
    """For each order of the period's cycles, where on the clock it starts."""


@dataclass(frozen=True)
class Repeated:
    """A period of cycles, in one or several orders."""

    orders: Sequence[Runs]
    pace: float = 1.0

    @property
    def period(self) -> float:
        return self.pace * self.orders[0].cycles

    @property
    def mix(self) -> Runs:
        return self.orders[0]

    def programme(self, merging: Merging, levels: int, retarded: bool) -> Programme:
        """Under retardation a period starts at its greatest peak, which wipes out all that went before."""
        starts = [int(np.argmax(order.peak)) if retarded else 0 for order in self.orders]
        turned = [joined([order[start:], order[:start]]) for order, start in zip(self.orders, starts, strict=True)]
        size = min(map(len, turned))
        pieces = min(math.ceil(size / (16 * levels)), _MOST_PIECES)
        cuts = [np.linspace(0, len(order), pieces + 1).astype(np.int64) for order in turned]
        blocks = [order[cut[k] : cut[k + 1]] for order, cut in zip(turned, cuts, strict=True) for k in range(pieces)]
        whole = summarise(self.mix, merging, levels)
        summaries = [block[:0] if retarded or pieces == 1 else summarise(block, merging, levels) for block in blocks]
        runs, spans = _laid_out(blocks, [*summaries, whole])
        lengths = self.pace * np.array([block.cycles for block in blocks])
        shifts = np.array([order[start:].cycles for order, start in zip(self.orders, starts, strict=True)])
        return Programme(
            runs, spans, lengths, np.full(len(blocks), self.pace), self.period, pieces, np.zeros(1), self.pace * shifts
        )


@dataclass(frozen=True)
class Chain:
    """Missions in a random order. The clock runs in flights: each counts as the mean number of cycles."""

    missions: Sequence[Runs]
    switching: Array
    first: Array
    """The probabilities for the first flight."""
    shares: Array
    """Of the flights, in the long run."""

    @property
    def period(self) -> float:
        return float(self.shares @ [mission.cycles for mission in self.missions])

    @property
    def mix(self) -> Runs:
        return joined(
            [mission.times(share) for mission, share in zip(self.missions, self.shares, strict=True) if share]
        )

    def programme(self, merging: Merging, levels: int, retarded: bool) -> Programme:
        summaries = [summarise(runs, merging, levels) for runs in (*self.missions, self.mix)]
        runs, spans = _laid_out(self.missions, summaries)
        lengths = np.full(len(self.missions), self.period)
        paces = lengths / [mission.cycles for mission in self.missions]
        cumulative = np.cumsum(np.vstack([self.switching, self.first]), axis=1)
        cumulative /= cumulative[:, -1:]
        return Programme(runs, spans, lengths, paces, self.period, 0, cumulative.ravel(), np.zeros(1))


def _laid_out(blocks: Sequence[Runs], summaries: Sequence[Runs]) -> tuple[Array, Integers]:
    edges, count = np.cumsum([0, *map(len, blocks), *map(len, summaries)]), len(blocks)
    spans = np.zeros((count + 1, 4), dtype=np.int64)
    spans[:count, FIRST], spans[:count, STOP] = edges[:count], edges[1 : count + 1]
    spans[:, SUMMARY_FIRST], spans[:, SUMMARY_STOP] = edges[count:-1], edges[count + 1 :]
    return joined([*blocks, *summaries]).table(), spans
