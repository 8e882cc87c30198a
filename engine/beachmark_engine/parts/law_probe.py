"""What a growth law gives for one cycle with R = 0, in the first sample of a batch."""

import math

import numpy as np

from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.integrator import run_pieces
from beachmark_engine.fracture.pieces import Body, Law
from beachmark_engine.native.plugins import Linked


def rate_and_threshold(law: Law, body: Body, count: int, delta_k: float, depth: float) -> tuple[float, float]:
    memory = {name: np.full(count, value, dtype=float) for name, value in body.memory.items()}
    linked = Linked([law.piece], memory, count)
    linked.parameters[linked.varying_rows, 0] = linked.varying[:, 0]
    frame = f.new_frame(len(body.sizes), False)
    frame[f.DELTA_K], frame[f.K_MAX], frame[f.DEPTH], frame[f.PEAK_STRESS] = delta_k, delta_k, depth, 80.0
    for row, scheduled in law.schedule.rows.items():
        frame[row] = scheduled[0, 0]
    run_pieces(linked.nodes, frame, 1)
    return float(frame[f.RATE, 0]), float(frame[f.THRESHOLD, 0])


def waking_cycles(law: Law, body: Body, count: int) -> float:
    """About the cycles in which the flaw doubles just above the threshold; infinite for a law without one."""
    size = float(np.ravel(body.sizes[0])[0])
    threshold = rate_and_threshold(law, body, count, 5.0, size)[1]
    rate = rate_and_threshold(law, body, count, 1.1 * threshold, size)[0] if threshold > 0 else 0.0
    return size / rate if rate > 0 else math.inf
