"""Growth through a history of all different cycles, in CPU time. Both sides must end at the same size.

Both are timed after compiling, from counted cycles that are laid out in memory. py-fatigue has no retardation, so
Wheeler's model runs with the exponent 0: it changes nothing, and no cycle is merged or skipped.
"""

import math
import tempfile
import tracemalloc
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from beachmark.schemas.kinds.life import LifeRequest
from beachmark_engine.analyses import run
from beachmark_engine.arrays import Array
from beachmark_engine.context import Context
from beachmark_engine.fracture.model import Model
from beachmark_engine.parts.assembly import build_model
from beachmark_engine.parts.inputs import read_inputs
from beachmark_engine.values import Study, Values
from benchmarks.harness import Figure, cpu_seconds, run_peer

TITLE = "Cycle-by-cycle growth"
_CYCLES, _SIZE, _C, _M = 10**6, 1e-3, 1e-11, 3.0
_TARGET = 20


def _request(ranges: Array, **load: Any) -> tuple[LifeRequest, Context]:
    request = {
        "units": {"length": "m", "stress": "MPa", "sif": "MPa*sqrt(m)", "rate": "m/cycle"},
        "geometry": {"type": "constant_factor", "factor": 1},
        "crack": {"size": _SIZE},
        "growth": {"law": "paris", "c": _C, "m": _M},
        "material": {"yield_strength": 400},
        "load": {"type": "history", "history": {"dataset": "record"}, **load},
        "failure": {"critical_size": 0.1},
    }
    record = {"stress": np.column_stack([ranges, np.zeros_like(ranges)]).ravel()}
    return LifeRequest.model_validate(request), Context(datasets={"record": record})


def _model(request: LifeRequest, context: Context) -> Model:
    study = Study(request.units, context)
    return build_model(request, Values(study, 1, read_inputs(request, study)[0]), 1e-8)


def _peak_bytes(model: Model, cycles: float) -> int:
    tracemalloc.start()
    model.advance(model.start(), cycles)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def measure() -> Iterator[Figure]:
    ranges = 60 * np.random.default_rng(0).weibull(2, _CYCLES) + 1
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder) / "ranges.npy", ranges)
        peer = run_peer("py_fatigue_growth.py", ["py-fatigue==2.1.1"], Path(folder) / "ranges.npy", _SIZE, _C, _M)
    model = _model(*_request(ranges, retardation={"model": "wheeler", "exponent": 0}))
    # The peer's last size is the one before the last cycle.
    if not math.isclose(model.advance(model.start(), _CYCLES - 1).sizes[0, 0], peer["size"], rel_tol=1e-5):
        raise AssertionError("The two programs disagree.")
    seconds = cpu_seconds(lambda: model.advance(model.start(), _CYCLES), 5)
    against, ratio = f"py-fatigue {peer['version']}: {peer['seconds']:.2f} s", peer["seconds"] / seconds
    work = "10⁶ different cycles, each one evaluated, with the plastic zone tracked"
    yield Figure(work, f"{seconds:.3f} s", against, ratio, f"≥ {_TARGET}", ratio >= _TARGET)

    short, long = (_peak_bytes(model, cycles) for cycles in (_CYCLES / 100, _CYCLES))
    work = "Memory allocated to grow through 10⁶ of those cycles"
    yield Figure(
        work, f"{long / 1e3:.0f} kB", f"10⁴ cycles: {short / 1e3:.0f} kB", long / short, "≤ 1.1", long <= 1.1 * short
    )

    request, context = _request(ranges[:1000], scale=0.2, retardation={"model": "wheeler", "exponent": 1.5})
    life, whole = run(request, context).cycles_to_failure or math.nan, cpu_seconds(lambda: run(request, context))
    walked = life * seconds / _CYCLES
    work = f"A whole `life` analysis of {life:.1e} cycles under Wheeler's model, skipping blocks of 1,000"
    yield Figure(work, f"{whole:.3f} s", f"every cycle, at the rate above: {walked:.0f} s", walked / whole)
