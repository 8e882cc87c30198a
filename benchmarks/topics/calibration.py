"""The whole Bayesian `growth_fit` job on Virkler's 11,152 readings, and on ten times as many.

The larger set is ten copies of each specimen, with 2% of noise on each step's cycles. Times are CPU times on one
thread, with compiled kernels. The data are in the folder that `BEACHMARK_VALIDATION_DATA` names.
"""

import os
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from beachmark_engine.analyses import run
from beachmark_engine.arrays import Array
from benchmarks.harness import Figure, cpu_seconds
from validation import virkler

TITLE = "Calibration"


def _seconds(sizes: Array, cycles: Array, repeats: int) -> float:
    request = virkler.fit_request(sizes, cycles, "bayesian")

    def fit() -> None:
        sampler = run(request).groups[0].fits[0].sampler
        if not (sampler and sampler.converged):
            raise RuntimeError("The sampler did not converge, so its time means nothing.")

    return cpu_seconds(fit, repeats)


def measure() -> Iterator[Figure]:
    if not (folder := os.environ.get("BEACHMARK_VALIDATION_DATA")):
        print("Calibration is skipped: set BEACHMARK_VALIDATION_DATA to the folder of public data.", file=sys.stderr)
        return
    sizes, cycles = virkler.read(Path(folder))
    once = _seconds(sizes, cycles, repeats=3)
    work = f"Bayesian fit of Virkler's {cycles.size:,} readings"
    yield Figure(work, f"{once:.1f} s", "a minute", 60 / once, "> 1", once < 60)
    steps = np.tile(np.diff(cycles, prepend=0), (10, 1))
    copies = np.cumsum(steps * np.random.default_rng(1).lognormal(0, 0.02, steps.shape), axis=1)
    tenfold = _seconds(sizes, copies, repeats=1)
    against, ratio = f"ten times the above: {10 * once:.1f} s", 10 * once / tenfold
    yield Figure(
        f"The same for {copies.size:,} readings", f"{tenfold:.1f} s", against, ratio, "≥ 0.8 (linear)", ratio >= 0.8
    )
