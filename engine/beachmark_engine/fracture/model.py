"""A batch of cracked parts, ready to be grown."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from beachmark_engine.arrays import Array
from beachmark_engine.errors import InputError
from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.integrator import Batch, integrate, run_pieces, work_rows
from beachmark_engine.fracture.pieces import Body, Law, Loading
from beachmark_engine.fracture.state import FOREVER, State
from beachmark_engine.fracture.tableaus import BOGACKI_SHAMPINE, DORMAND_PRINCE
from beachmark_engine.native.plugins import LANES, Linked, Piece, rows
from beachmark_engine.values import Value

ZONES = "load.zones"
"""How the names start under which a retarding load keeps each tip's plastic zone in the state's memory."""


@dataclass(frozen=True)
class Model:
    count: int
    body: Body
    law: Law
    criterion: Piece
    loading: Loading
    critical_size: Value
    stops_at_propagation: bool = False
    tolerance: float = 1e-4
    """Of each step, relative to the cycles so far."""

    def each(self, value: Value) -> Array:
        """A fresh array with one entry for each sample."""
        return np.full(self.count, value, dtype=float)

    def start(self) -> State:
        state = State.new(np.column_stack([self.each(size) for size in self.body.sizes]))
        state.memory = {name: self.each(value) for name, value in {**self.body.memory, **self.loading.memory}.items()}
        return state

    def advance(self, state: State, until: Value = FOREVER) -> State:
        """Grows each running sample to that many cycles, or to its failure. Changes `state` and returns it."""
        limit = np.minimum(self.each(until), FOREVER)
        while True:
            running = ~state.failed
            (self.loading.integrator or _integrate)(self, state, limit)
            if (state.mode == f.BROKEN_DOWN).any():
                raise InputError("growth", "The growth rate overflows or is undefined. Check the law and the units.")
            due = running & (state.mode == f.CUT_THROUGH)
            if self.body.transition is None or not due.any():
                return state
            self.body.transition(state, due)
            # K may drop as the crack changes its form, which must not pass for the wake of an overload.
            for name, zones in state.memory.items():
                if name.startswith(ZONES):
                    zones[due] = 0.0
            if state.failed[due].all():
                return state

    def probe(self, state: State, pieces: Sequence[Piece]) -> Array:
        """The frame, rows × samples, after these pieces ran at the state's sizes."""
        if self.loading.report and list(pieces) == [self.body.piece]:
            pieces = [*pieces, self.loading.report]
        linked = Linked(pieces, state.memory, self.count)
        frame = f.new_frame(len(self.body.sizes), self.stops_at_propagation)
        schedule = self.loading.schedule.joined(self.law.schedule)
        segments = np.searchsorted(schedule.ends, state.cycles, side="right")
        found = np.empty((len(frame), self.count))
        for first in range(0, self.count, LANES):
            samples = np.arange(first, min(first + LANES, self.count))
            linked.parameters[linked.varying_rows, : len(samples)] = linked.varying[:, samples]
            f.of_tips(frame, f.SIZE)[:, : len(samples)] = state.sizes[samples].T
            for row, values in schedule.rows.items():
                frame[row, : len(samples)] = values[samples % len(values), segments[samples]]
            run_pieces(linked.nodes, frame, len(samples))
            found[:, samples] = frame[:, : len(samples)]
        return found


def _integrate(model: Model, state: State, until: Array) -> None:
    linked = Linked([model.body.piece, model.criterion, model.loading.piece], state.memory, model.count)
    schedule, tips = model.loading.schedule.joined(model.law.schedule), len(model.body.sizes)
    scheduled = np.empty((model.count, len(schedule.ends), len(schedule.rows)))
    for index, values in enumerate(schedule.rows.values()):
        scheduled[:, :, index] = values
    batch = Batch(
        *(state.sizes, state.cycles, state.mode, state.hazard, state.overload, state.drive),
        *(state.outside, state.cycles_outside, linked.varying_rows, linked.varying),
        *(schedule.ends, np.array(list(schedule.rows), dtype=np.int64), scheduled),
        *(until, model.each(model.critical_size), model.each(model.loading.endurance)),
        np.array(model.law.jumps, dtype=float),
    )
    # Short segments cut every step short, so fewer stages do. That pair's error estimate is far on the safe side.
    many_segments = len(schedule.ends) > 12
    tolerance = min(model.tolerance, model.body.loosest_tolerance)
    tableau, tolerance = (BOGACKI_SHAMPINE, 10 * tolerance) if many_segments else (DORMAND_PRINCE, tolerance)
    blocks = linked.parameters, rows(work_rows(tips, tableau)), f.new_frame(tips, model.stops_at_propagation)
    integrate(batch, linked.nodes, blocks, tableau, tolerance)
