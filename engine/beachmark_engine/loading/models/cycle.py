"""What every load plug-in does with a cycle."""

from beachmark_engine.fracture import frame as f
from beachmark_engine.native.compiler import inline
from beachmark_engine.native.plugins import Rows
from beachmark_engine.native.vector_math import larger


@inline
def apply_cycle(frame: Rows, tip: int, lane: int, load_range: float, peak: float) -> None:
    """Writes the law's inputs. Where the load closes the tip (a negative unit K), the trough gives Kmax."""
    unit_k = frame[f.tip_row(tip, f.UNIT_K), lane]
    opening = larger(unit_k * peak, unit_k * (peak - load_range))
    frame[f.DELTA_K, lane] = abs(unit_k) * load_range
    frame[f.K_MAX, lane] = opening + frame[f.tip_row(tip, f.STATIC_K), lane]
    frame[f.DEPTH, lane] = frame[f.tip_row(tip, f.TIP_DEPTH), lane]
    frame[f.PEAK_STRESS, lane] = frame[f.NOMINAL_STRESS, lane] * peak
    frame[f.CURRENT_TIP, lane] = tip


@inline
def tip_rate(frame: Rows, tip: int, lane: int) -> float:
    """Once the law has run."""
    return frame[f.RATE, lane] * frame[f.tip_row(tip, f.GROWTH_FACTOR), lane]


@inline
def note_drive(frame: Rows, lane: int) -> None:
    """Once the law has run. `DRIVE` must start from 0."""
    drive = frame[f.DELTA_K, lane] / larger(frame[f.THRESHOLD, lane], 1e-30)
    frame[f.DRIVE, lane] = larger(frame[f.DRIVE, lane], drive if frame[f.K_MAX, lane] > 0 else 0.0)


@inline
def fail_at_propagation(frame: Rows, lanes: int) -> None:
    """For a load whose cycles are all certain to occur, once `OVERLOAD` and `DRIVE` are written."""
    if frame[f.STOPS_AT_PROPAGATION, 0]:
        for lane in range(lanes):
            if frame[f.OVERLOAD, lane] < 1 and frame[f.DRIVE, lane] > frame[f.OVERLOAD, lane]:
                frame[f.OVERLOAD, lane], frame[f.MODE, lane] = frame[f.DRIVE, lane], f.PROPAGATION
