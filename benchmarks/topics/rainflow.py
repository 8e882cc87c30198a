"""Rainflow counting of 10⁷ points in memory, in CPU time. Both sides must give the same Σn·range³."""

import math
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

from beachmark_engine.arrays import Array
from beachmark_engine.loading.counting import rainflow
from benchmarks.harness import Figure, cpu_seconds, run_peer

TITLE = "Rainflow counting"
_POINTS = 10**7
_TARGET = 1.5


def measure() -> Iterator[Figure]:
    noise = np.random.default_rng(0).standard_normal(_POINTS)
    yield _compare("white noise", noise)
    yield _compare("a resonance, 20 points a cycle", np.asarray(lfilter([1], [1, -1.86, 0.96], noise), dtype=float))


def _compare(name: str, signal: Array) -> Figure:
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder) / "signal.npy", signal)
        peer = run_peer("pylife_rainflow.py", ["pylife==2.3.1"], Path(folder) / "signal.npy")
    cycles = rainflow(signal)
    if not math.isclose(cycles.count @ cycles.range**3, peer["damage"], rel_tol=1e-9):
        raise AssertionError("The two counters disagree.")
    seconds = cpu_seconds(lambda: rainflow(signal), repeats=5)
    ratio = peer["seconds"] / seconds
    against = f"pyLife {peer['version']}, {peer['detector']}: {peer['seconds']:.3f} s"
    return Figure(f"10⁷ points of {name}", f"{seconds:.3f} s", against, ratio, f"≥ {_TARGET}", ratio >= _TARGET)
