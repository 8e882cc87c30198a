"""The integrator of a load whose cycles come in an order."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from beachmark_engine.arrays import Array, Mask
from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.model import ZONES, Model
from beachmark_engine.fracture.state import State
from beachmark_engine.loading.sequences import record as r
from beachmark_engine.loading.sequences import retardation as rt
from beachmark_engine.loading.sequences.course import follow
from beachmark_engine.loading.sequences.programme import Chain, Programme, Repeated
from beachmark_engine.loading.sequences.runs import Merging
from beachmark_engine.loading.sequences.window import work_rows
from beachmark_engine.native.plugins import Linked, Piece, rows
from beachmark_engine.values import Value, Values

LEVELS = 256
"""Of a summary, where many samples are grown. One life takes eight times as many."""
_TIGHTEST, _LOOSEST = 1e-5, 1e-3
_EFFORT = 5_000_000
"""In lanes, between two chances to cancel: some hundredths of a second."""
_STATE_ENTRIES = {
    "cycles": r.CYCLES,
    "mode": r.MODE,
    "overload": r.OVERLOAD,
    "drive": r.DRIVE,
    "outside": r.OUTSIDE,
    "cycles_outside": r.CYCLES_OUTSIDE,
}


@dataclass(frozen=True)
class Stage:
    cycles: Repeated | Chain
    until: float
    caveat: str = ""
    """A warning, for when a crack is still growing at the end of this stage."""


@dataclass(frozen=True)
class Ordered:
    """Follows the stages in turn. After the last, cracks grow at the mean rate of `Loading.piece`, unretarded."""

    stages: Sequence[Stage]
    merging: Merging
    retardation: int
    entries: Mapping[int, Value]
    """Of each sample's record."""
    tolerance: float | None
    values: Values
    resolvers: tuple[Piece, Piece] | None = None
    """For a load that resolves its own cycles: the criterion for one cycle, and the piece of `Bench.cycle`."""

    def __call__(self, model: Model, state: State, until: Array) -> None:
        tolerance = self.tolerance or min(max(10 * model.tolerance, _TIGHTEST), _LOOSEST)
        for number, stage in enumerate(self.stages):
            stop = np.minimum(until, stage.until)
            due = ~state.failed & (state.cycles <= until) & (state.cycles < stage.until)
            if due.any() and isinstance(stage.cycles, Repeated) and self.retardation == rt.NONE and tolerance > 1e-4:
                due &= ~_average_where_exact(model, state, stop, stage.cycles.period / tolerance)
            if due.any():
                self._follow(model, state, due, stop, self._programme(number, tolerance), tolerance)
            if stage.caveat and (due & ~state.failed & (until > stage.until) & (state.drive > 1)).any():
                self.values.study.context.warn("sequence_approximated", stage.caveat, self.values.path())
        if (later := ~state.failed & (state.cycles < until)).any():
            _averaged(model).advance(state, np.where(later, until, -1.0))

    def _programme(self, number: int, tolerance: float) -> Programme:
        levels, retarded = LEVELS if tolerance > 1e-4 else 8 * LEVELS, self.retardation != rt.NONE
        cycles = self.stages[number].cycles
        return self.values.once(("programme", number, levels), lambda: cycles.programme(self.merging, levels, retarded))

    def _follow(self, model: Model, state: State, due: Mask, until: Array, plan: Programme, tolerance: float) -> None:
        tips, schedule = len(model.body.sizes), model.law.schedule
        records = self._records(model, state)
        pieces = [model.body.piece, model.law.piece, *(self.resolvers or [model.criterion])]
        linked = Linked(pieces, state.memory, model.count)
        body, law, criterion, cycle = [*map(int, linked.nodes), 0][:4]
        bench = r.Bench(
            *(body, criterion, law, cycle, tips, self.retardation, tolerance),
            *(f.new_frame(tips, model.stops_at_propagation), rows(work_rows(tips)), np.empty(r.width(tips))),
            *(np.zeros((6, tips)), np.zeros(len(plan.spans)), np.zeros(1, dtype=np.int64)),
        )
        scheduled_rows = np.array(list(schedule.rows), dtype=np.int64)
        scheduled = np.empty((len(scheduled_rows), model.count))
        inputs = linked.parameters, linked.varying_rows, linked.varying, scheduled_rows, scheduled

        def run(first: int, stop: int) -> None:
            while (first := follow(plan, bench, records[:stop], inputs, first, _EFFORT)) < stop:
                self.values.study.context.progress(0.0)

        for segment, end in enumerate(schedule.ends):
            for index, scheduled_values in enumerate(schedule.rows.values()):
                scheduled[index] = scheduled_values[:, segment]
            records[:, r.UNTIL] = np.where(due & (records[:, r.CYCLES] < end), np.minimum(until, end), -1.0)
            if linked.varying.size or schedule.rows or not _lie_on_one_curve(records):
                run(0, model.count)
                continue
            # The last is grown from the start, so that it ends exactly as it would alone.
            for sample in range(model.count):
                if 0 < sample < model.count - 1:
                    _resume(records[sample], records[sample - 1])
                run(sample, sample + 1)
        for name, entry in _STATE_ENTRIES.items():
            getattr(state, name)[due] = records[due, entry]
        state.sizes[:] = r.of_tips(records, r.SIZE)
        # The memory holds where each zone ends, so that growth under another load uses it up too.
        for tip in range(tips if self.retardation != rt.NONE else 0):
            state.memory[f"{ZONES}.{tip}"] = state.sizes[:, tip] + r.of_tips(records, r.ZONE)[:, tip]

    def _records(self, model: Model, state: State) -> Array:
        records = np.zeros((model.count, r.width(len(model.body.sizes))))
        for entry, value in {**self.entries, r.CRITICAL: model.critical_size, r.LEAP: 16.0}.items():
            records[:, entry] = value
        for name, entry in _STATE_ENTRIES.items():
            records[:, entry] = getattr(state, name)
        r.of_tips(records, r.SIZE)[:] = state.sizes
        for tip in range(len(model.body.sizes)):
            r.of_tips(records, r.ZONE)[:, tip] = np.maximum(
                state.memory.get(f"{ZONES}.{tip}", 0.0) - state.sizes[:, tip], 0
            )
        return records


def _lie_on_one_curve(records: Array) -> bool:
    """Whether the samples differ only in rising critical sizes, so that each can go on from the one before."""
    others = np.delete(records, r.CRITICAL, axis=1)
    return bool((others == others[0]).all() and (records[1:, r.CRITICAL] >= records[:-1, r.CRITICAL]).all())


def _resume(record: Array, earlier: Array) -> None:
    critical, record[:] = record[r.CRITICAL], earlier
    if record[r.MODE] == f.CRITICAL_SIZE and critical > record[r.CRITICAL]:
        record[r.MODE], record[r.CRITICAL], record[r.PLACED] = f.RUNNING, critical, 0


def _averaged(model: Model) -> Model:
    """It stops where a crack cuts through, since the model that called this integrator makes the transitions."""
    return replace(model, body=replace(model.body, transition=None), loading=replace(model.loading, integrator=None))


def _average_where_exact(model: Model, state: State, until: Array, many_cycles: float) -> Mask:
    """Grows at the mean rate those samples for which a block more or less is within the tolerance."""
    trial = _averaged(model).advance(state.copy(), until)
    growth = np.log(trial.sizes / state.sizes).max(axis=1)
    slow = ~trial.failed & (np.maximum(growth, 1e-3) * many_cycles <= trial.cycles - state.cycles)
    exact = ~state.failed & (slow | (trial.cycles >= many_cycles))
    for name in (*_STATE_ENTRIES, "sizes"):
        getattr(state, name)[exact] = getattr(trial, name)[exact]
    return np.asarray(exact)


def followed_until(values: Values) -> float:
    """Well beyond the service life, only a sloped margin is needed."""
    return 1.5 * values.study.horizon if values.study.horizon > 0 else math.inf
