"""Lives a second against damocles, and how the engine's cost changes with threads, samples and cycles."""

import math
import time
import tracemalloc
from collections.abc import Iterator
from typing import Any

import numpy as np

from beachmark.schemas.kinds.reliability import ReliabilityRequest
from beachmark_engine import analyses
from beachmark_engine.context import Context
from beachmark_engine.parts.limit_state import LimitState
from benchmarks.harness import Figure, cpu_seconds, reference_case, run_peer

TITLE = "The engine"
_LIVES = 200_000


def _request(name: str, **changes: Any) -> ReliabilityRequest:
    bare = {"kind": "reliability", "outputs": {"curve_decades": 0, "derivatives": "none"}}
    return ReliabilityRequest.model_validate(reference_case(name)["request"] | bare | changes)


def _plain(name: str, samples: int, **changes: Any) -> ReliabilityRequest:
    return _request(name, method={"name": "monte_carlo", "samples": samples, "seed": 1}, **changes)


def _lives() -> Figure:
    """Both sides get the loosest setting that keeps the worst of 500 lives within 1e-3."""
    peer = run_peer("damocles_lives.py", ["damocles"], _LIVES)
    size, stress = ({"dist": "lognormal", "mu": math.log(at), "sigma": sigma} for at, sigma in ((2, 0.3), (60, 0.1)))
    load = {"type": "constant", "range": stress, "ratio": 0.2}
    part = _request(
        "life-center-toughness", crack={"size": size}, load=load, failure={"fracture": "toughness"}, cycles=1
    )
    scores = np.random.default_rng(1).standard_normal((2, _LIVES)).T
    for tolerance in (3e-2, 1e-2, 3e-3, 1e-3, 3e-4, 1e-4):
        parts = LimitState(part, 1.0, Context(), tolerance)
        if np.abs(parts.service(scores[:500]).advance().life / peer["exact"] - 1).max() < 1e-3:
            break
    seconds = cpu_seconds(lambda: [parts.service(chunk).advance() for chunk in np.array_split(scores, 25)])
    against = f"damocles {peer['version']}, {peer['grid']} points: {_LIVES / peer['seconds']:,.0f} a second"
    ratio = peer["seconds"] / seconds
    work = "Paris lives of a centre crack, error under 1e-3"
    return Figure(work, f"{_LIVES / seconds:,.0f} a second", against, ratio, "≥ 20", ratio >= 20)


def _wall_seconds(request: ReliabilityRequest, threads: int = 1) -> float:
    times = []
    for _ in range(3):
        start = time.perf_counter()
        analyses.run(request, Context(threads=threads))
        times.append(time.perf_counter() - start)
    return min(times)


def _peak_megabytes(request: ReliabilityRequest) -> float:
    tracemalloc.start()
    analyses.run(request)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def measure() -> Iterator[Figure]:
    yield _lives()

    one, two = (_wall_seconds(_plain("cylinder-uncorrelated", 100_000), threads) for threads in (1, 2))
    work = "100,000 lives of `cylinder-uncorrelated`, two threads"
    yield Figure(work, f"{two:.2f} s", f"one thread: {one:.2f} s", one / two, "≥ 1.8", one / two >= 1.8)

    few, many = (_peak_megabytes(_plain("constant-rate", samples)) for samples in (10**5, 10**8))
    work = "Peak memory of Monte Carlo, 10⁸ samples"
    yield Figure(work, f"{many:.0f} MB", f"10⁵ samples: {few:.0f} MB", many / few, "flat", many < 2 * few)

    growth = reference_case("far-tail")["request"]["growth"]
    short, long = (
        _wall_seconds(_plain("far-tail", 10**6, cycles=2e6 * factor, growth=growth | {"c": 6e-12 / factor}))
        for factor in (1e-2, 1e4)
    )
    work = "A million lives of 2e10 cycles"
    yield Figure(work, f"{long:.2f} s", f"of 2e4 cycles: {short:.2f} s", long / short, "flat", long < 1.5 * short)

    for name in ("far-tail", "cylinder-constant", "cylinder-uncorrelated"):
        alone, checked = (
            _wall_seconds(_request(name, method={"name": "form", "cross_check": on})) for on in (False, True)
        )
        against = f"with its check by sampling: {1e3 * checked:.0f} ms"
        yield Figure(
            f"FORM on `{name}`", f"{1e3 * alone:.0f} ms", against, checked / alone, "under 100 ms", alone < 0.1
        )
