"""A spectrum or a record, repeated for life."""

from beachmark.schemas.loads.counted import CountedLoad, HistoryLoad, SpectrumLoad
from beachmark.schemas.part import CrackedPart
from beachmark.schemas.tables import Table
from beachmark_engine.fracture.criteria import assesses_fracture
from beachmark_engine.fracture.pieces import Law, Loading
from beachmark_engine.loading.models import loads
from beachmark_engine.loading.sequences.assembly import counted_loading
from beachmark_engine.loading.sequences.integrator import Stage, followed_until
from beachmark_engine.loading.sequences.programme import Repeated
from beachmark_engine.loading.sequences.runs import Runs
from beachmark_engine.loading.sequences.tables import read_history, read_levels
from beachmark_engine.values import Values


@loads.builds(SpectrumLoad)
def _spectrum(spec: SpectrumLoad, values: Values, law: Law, part: CrackedPart) -> Loading:
    block = values.once("block", lambda: Repeated([spectrum_runs(spec, spec.levels, values, part)]))
    return counted_loading(spec, values, law, [Stage(block, followed_until(values))], {"blocks": block.period})


@loads.builds(HistoryLoad)
def _history(spec: HistoryLoad, values: Values, law: Law, part: CrackedPart) -> Loading:
    block = values.once("block", lambda: Repeated([history_runs(spec.history, spec.column, spec.gate, values)]))
    return counted_loading(spec, values, law, [Stage(block, followed_until(values))], {"blocks": block.period})


def spectrum_runs(load: CountedLoad, levels: Table, values: Values, part: CrackedPart) -> Runs:
    """`values` is at the object that has `levels`."""
    context, field = values.study.context, values.path("levels")
    runs = read_levels(context.table(levels, field), load.retardation is not None, context)
    if (assesses_fracture(part) or part.failure.propagation) and (runs.count < 0.5).any():
        message = "A row counts less than half a cycle, yet its peak is taken to come in every block."
        context.warn("rare_peak_assumed", f"{message} For a peak that may never come, use 'missions'.", field)
    return runs


def history_runs(history: Table, column: str | None, gate: float, values: Values) -> Runs:
    """`values` is at the object that has `history`."""
    return read_history(values.study.context.table(history, values.path("history")), column, gate, values.path())
