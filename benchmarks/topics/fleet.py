"""What a fleet costs beside separate jobs, how that grows with its size, and what a second worker gains.

Each asset is the `correlated-paris` part, with its own age and three findings at its own times; about a quarter have
a measured crack. Each gets its p_F to a cov of 0.05, and its next inspection. The separate jobs are the engine's
alone, and are asked for p_F only, which favours them. The workers' times are wall times and need two idle cores.
"""

import contextlib
import os
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from beachmark import Client, parse_request
from beachmark.schemas.kinds.fleet import FleetRequest
from beachmark_engine.analyses import run
from beachmark_service import stack
from beachmark_worker.settings import Settings
from benchmarks.harness import Figure, cpu_seconds
from validation.paris_fleet import fleet_request, histories, separate_request

TITLE = "Fleets"


def _request(assets: int) -> dict[str, Any]:
    return fleet_request(histories(assets), risk_limit={"p_f": 1e-3}, method={"seed": 1})


def _cpu_seconds(assets: int) -> tuple[float, int]:
    """With the number of assets that missed the target."""
    request, start = FleetRequest.model_validate(_request(assets)), time.process_time()
    result = run(request)
    return time.process_time() - start, result.unconverged + result.bad_rows


def costs(assets: int = 10_000, sample: int = 100) -> Iterator[Figure]:
    _cpu_seconds(10)
    (few, _), (many, missed) = _cpu_seconds(assets // 10), _cpu_seconds(assets)
    jobs = [parse_request(separate_request(history)) for history in histories(assets)[:sample]]
    separate = assets * sum(cpu_seconds(partial(run, job), 1) for job in jobs) / sample
    work = f"{assets:,} assets, each with its own findings ({missed} unconverged)"
    against = f"Separate `reliability` jobs, from {sample} of them: {separate:.0f} s"
    yield Figure(work, f"{many:.1f} s of CPU", against, many / separate, "< 0.1", many < 0.1 * separate)
    each, before = 1e3 * many / assets, 1e4 * few / assets
    against = f"One of {assets // 10:,}: {before:.2f} ms"
    yield Figure(f"One of {assets:,} assets", f"{each:.2f} ms", against, each / before, "≤ 1.2", each <= 1.2 * before)


def workers(assets: int = 10_000) -> Figure:
    request, seconds, results = _request(assets), [], []
    with contextlib.ExitStack() as cleanup:
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
        _, redis_url = cleanup.enter_context(stack.embedded_server(folder, Settings(), False))
        log = cleanup.enter_context((folder / "log").open("wb"))
        environment = {name: "" for name in os.environ if name.startswith("BEACHMARK_")}
        environment |= {"BEACHMARK_REDIS_URL": redis_url, "BEACHMARK_SHORT_JOB_SECONDS": "0"}

        def start(*arguments: str) -> None:
            child = stack.Child([sys.executable, "-m", "beachmark_service", *arguments], environment, log)
            cleanup.callback(child.stop, 0)

        with stack.listen("127.0.0.1", 0) as free:
            url = stack.url_of(free)
        start("api", "--port", url.rpartition(":")[2])
        client = cleanup.enter_context(Client(url, retry_seconds=120))
        for count in (1, 2):
            start("worker", "--concurrency", "1")
            end = time.monotonic() + 300
            while (folder / "log").read_text().count("is ready") < count:
                if time.monotonic() > end:
                    raise TimeoutError("A worker did not start.")
                time.sleep(0.1)
            client.wait_batch(client.submit_batch([_request(20)] * 2 * count), timeout=300)
            for _ in range(3):
                began = time.perf_counter()
                results.append(client.run(request, timeout=900))
                seconds.append(time.perf_counter() - began)
    if results[0] != results[-1]:
        raise AssertionError("Two workers gave other numbers than one.")
    one, two = min(seconds[:3]), min(seconds[3:])
    work = f"{assets:,} assets through the API on two workers, best of three"
    return Figure(work, f"{two:.1f} s", f"One worker: {one:.1f} s", one / two, "≥ 1.7", one >= 1.7 * two)


def measure() -> Iterator[Figure]:
    yield from costs()
    yield workers()
