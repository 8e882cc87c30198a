"""Histories drawn from a rainflow matrix or a Markov matrix."""

import math

import numpy as np
from scipy import special

from beachmark.schemas.loads.counted import DrawnLoad, MarkovLoad, RainflowMatrixLoad
from beachmark.schemas.part import CrackedPart
from beachmark_engine.errors import InputError
from beachmark_engine.fracture.criteria import assesses_fracture
from beachmark_engine.fracture.pieces import Law, Loading
from beachmark_engine.loading.models import loads
from beachmark_engine.loading.sequences import reconstruction
from beachmark_engine.loading.sequences import record as r
from beachmark_engine.loading.sequences.assembly import counted_loading, merging_for, order_draws
from beachmark_engine.loading.sequences.integrator import Stage, followed_until
from beachmark_engine.loading.sequences.programme import Repeated
from beachmark_engine.loading.sequences.runs import Runs, ordered_cycles
from beachmark_engine.loading.sequences.tables import read_matrix
from beachmark_engine.values import Value, Values

_MOST_CYCLES = 5_000_000
_MOST_ORDERS, _CYCLES_OF_ALL_ORDERS = 256, 1_000_000
_MARKOV_CYCLES = 2**20
_FEWEST_HIGHEST_PEAKS = 50
_MANY_PERIODS = 1000
"""In a service life. Without retardation, the order within a period then shifts a life by under 0.1%."""


@loads.builds(RainflowMatrixLoad)
def _rainflow_matrix(spec: RainflowMatrixLoad, values: Values, law: Law, part: CrackedPart) -> Loading:
    block = values.once("block", lambda: _reconstructions(spec, values))
    stages = [Stage(block, followed_until(values))]
    return counted_loading(spec, values, law, stages, {"blocks": block.period}, _starts(spec, block, values))


@loads.builds(MarkovLoad)
def _markov(spec: MarkovLoad, values: Values, law: Law, part: CrackedPart) -> Loading:
    exponent, peaks_matter = merging_for(law, values).exponent, bool(spec.retardation) or assesses_fracture(part)
    block, recorded = values.once("block", lambda: _realisation(spec, values, exponent, peaks_matter))
    stages = [Stage(block, followed_until(values))]
    return counted_loading(spec, values, law, stages, {"blocks": recorded}, _starts(spec, block, values))


def _starts(spec: DrawnLoad, block: Repeated, values: Values) -> dict[int, Value]:
    """Each sample takes one of the orders, and starts at any cycle: the higher its score, the sooner the top peak."""
    if spec.retardation is None and _MANY_PERIODS * block.period <= values.study.horizon < math.inf:
        return {}
    keys, scores = order_draws(spec, values)
    order = keys % len(block.orders)
    peak_at = values.once(
        "peaks", lambda: np.array([runs[: int(np.argmax(runs.peak))].cycles for runs in block.orders])
    )
    phase = (peak_at[order] - np.floor(special.ndtr(-scores) * block.period)) % block.period
    return {r.ORDER: order.astype(float), r.PHASE: phase}


def _reconstructions(spec: RainflowMatrixLoad, values: Values) -> Repeated:
    table = values.study.context.table(spec.matrix, values.path("matrix"))
    start, end, count = read_matrix(table)
    advice = "Give whole cycles: count with the residue closed by repetition, or use the load type 'spectrum'."
    table.require("count", table.numbers("count") % 1 == 0, advice)
    if count.sum() > _MOST_CYCLES:
        message = f"It has {count.sum():.3g} cycles, and {_MOST_CYCLES:,} can be put in order. Use 'spectrum'."
        raise InputError(table.field, message)
    least, greatest = min(start.min(), end.min()), max(start.max(), end.max())
    if np.abs(end - start).max() < greatest - least:
        message = f"No history repeats with these cycles: one must span all the others, from {least:g} to {greatest:g}."
        raise InputError(table.field, f"{message} Add it, or use the load type 'spectrum'.")
    orders = min(max(int(_CYCLES_OF_ALL_ORDERS // count.sum()), 1), _MOST_ORDERS)
    runs = []
    for key in range(orders) if spec.seed is None else [spec.seed]:
        values.study.context.progress(0.0)
        runs.append(ordered_cycles(reconstruction.rainflow_history(start, end, count.astype(np.int64), key)))
    return Repeated(runs)


def _realisation(spec: MarkovLoad, values: Values, exponent: float, peaks_matter: bool) -> tuple[Repeated, float]:
    """One long history, and the cycles of the record that the matrix was counted from."""
    context = values.study.context
    table = context.table(spec.matrix, values.path("matrix"))
    start, end, count = read_matrix(table)
    lasting = reconstruction.lasting_transitions(start, end)
    if not len(lasting):
        raise InputError(table.field, "The chain runs into a dead end. Each peak needs a fall, and each valley a rise.")
    if len(lasting) < len(count):
        lost = np.setdiff1d(np.arange(len(count)), lasting)
        largest = lost[np.argmax(np.abs(end - start)[lost])]
        message = f"{len(lost)} of the matrix's {len(count)} cells cannot recur with the others, and were left out."
        message += f" The largest goes from {start[largest]:g} to {end[largest]:g}."
        context.warn("transitions_dropped", message, table.field)
    start, end, recorded, count = start[lasting], end[lasting], float(count.sum()) / 2, count[lasting]
    history = reconstruction.markov_history(start, end, count, 2 * _MARKOV_CYCLES, spec.seed or 0)
    runs = ordered_cycles(history)
    if (highest := int((history == end.max()).sum())) < (_FEWEST_HIGHEST_PEAKS if peaks_matter else 1):
        message = (
            f"The peak {end.max():g} occurs {highest} times in the {len(runs):,} cycles that are drawn and repeated."
        )
        context.warn("sequence_approximated", f"{message} That is too few. Use 'missions'.", table.field)
    if (error := _sampling_error(runs, exponent)) > 0.02:
        message = f"Rare cycles do much of the damage, so the {len(runs):,} that are drawn and repeated give its mean"
        context.warn("sequence_approximated", f"{message} only to about {error:.0%}.", table.field)
    return Repeated([runs]), recorded


def _sampling_error(runs: Runs, exponent: float) -> float:
    """Of the mean damage, by the means of batches."""
    batches = np.array([part.sum() for part in np.array_split((runs.range / runs.range.max()) ** exponent, 64)])
    return float(batches.std(ddof=1) / batches.mean() / math.sqrt(len(batches)))
