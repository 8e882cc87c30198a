"""CPU time for p_F to a cov of 5%, against OpenTURNS.

Each side runs several seeds. Its time is scaled by the square of its measured scatter over 5%, ours never downwards.
Subset simulation gets the better of the level probabilities 0.1 and 0.5.
With a dozen seeds a ratio is unsure by about 50%. Neither side works out a curve; ours includes the sensitivities.
"""

import statistics
import time
from collections.abc import Iterator, Sequence

from beachmark.schemas.kinds.reliability import ReliabilityRequest
from beachmark_engine import analyses
from benchmarks.harness import Figure, reference_case, run_peer

TITLE = "p_F to a measured cov of 5%"
_PEER = ("openturns_rare_events.py", ["openturns", "numpy", "scipy"])


def _at_target(seconds: float, estimates: Sequence[float], reference: float, least: float = 0.0) -> tuple[float, str]:
    mean = statistics.mean(estimates)
    scatter = statistics.stdev(estimates) / mean
    scaled = seconds * max(scatter / 0.05, least) ** 2
    runs = f"{seconds:.2g} s a run, scatter {scatter:.1%}, {mean / reference:.2f} of the reference"
    return scaled, f"{float(f'{scaled:.2g}'):g} s ({runs})"


def _ours(name: str, runs: int) -> tuple[float, str]:
    case, found = reference_case(name), []
    request = case["request"] | {"outputs": {"curve_decades": 0, "derivatives": "none"}}
    analyses.run(ReliabilityRequest.model_validate(request | {"method": {"target_cov": 0.5}}))
    start = time.process_time()
    for seed in range(runs):
        found.append(analyses.run(ReliabilityRequest.model_validate(request | {"method": {"seed": seed}})).p_f)
    return _at_target((time.process_time() - start) / runs, found, case["expected"]["p_f"], least=1.0)


def _against(name: str, ours: tuple[float, str], method: str, samples: int, runs: int, target: float) -> Figure:
    case = reference_case(name)
    length, tried = case["request"]["load"].get("correlation_length", 0), []
    for settings in ([0.1], [0.5]) if method == "subset" else ([],):
        peer = run_peer(*_PEER, method, length, samples, runs, *settings)
        tried.append(_at_target(peer["seconds"], peer["p_f"], case["expected"]["p_f"]))
    seconds, text = min(tried)
    label = "subset simulation" if method == "subset" else "FORM, then importance sampling"
    ratio = seconds / ours[0]
    return Figure(
        f"`{name}`", ours[1], f"OpenTURNS {peer['version']}, {label}: {text}", ratio, f"≥ {target:g}", ratio >= target
    )


def measure() -> Iterator[Figure]:
    for name in ("cylinder-z1e5", "cylinder-z1e6", "cylinder-z1e7"):
        yield _against(name, _ours(name, 16), "subset", 1000, 12, 20)
    ours = _ours("far-tail", 100)
    yield _against("far-tail", ours, "subset", 10_000, 40, 20)
    yield _against("far-tail", ours, "form", 3000, 100, 1)
