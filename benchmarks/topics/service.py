"""What the service adds to a job, and whether that grows with the load.

The API, a worker with two slots and Valkey are processes of their own, called through the SDK with its retries off.
Times are medians of wall time, so they need a quiet machine.
"""

import contextlib
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from itertools import islice
from pathlib import Path
from typing import Any

import httpx
from prometheus_client.parser import text_string_to_metric_families

from beachmark import Client
from beachmark_service import stack
from beachmark_worker.settings import Settings
from benchmarks.harness import Figure, run_peer

TITLE = "Service"
_TRIVIAL: dict[str, Any] = {
    "kind": "life",
    "units": {"length": "mm", "stress": "MPa", "sif": "MPa*sqrt(m)", "rate": "m/cycle"},
    "geometry": {"type": "constant_factor", "factor": 1},
    "crack": {"size": 1},
    "growth": {"law": "paris", "c": 6e-12, "m": 3},
    "load": {"type": "constant", "range": 200, "ratio": 0},
    "failure": {"critical_size": 10},
}
_BATCH = 500


@dataclass(frozen=True)
class _Service:
    url: str
    redis_url: str
    start: Callable[..., None]
    """Runs `beachmark` with these arguments, on this store."""

    def client(self) -> Client:
        return Client(self.url, retry_seconds=0)

    def metric(self, name: str, **labels: str) -> float:
        families = text_string_to_metric_families(httpx.get(f"{self.url}/metrics", trust_env=False, timeout=60).text)
        samples = (sample for family in families for sample in family.samples if sample.name == name)
        return sum(sample.value for sample in samples if labels.items() <= sample.labels.items())

    def await_metric(self, name: str, value: float) -> None:
        end = time.monotonic() + 600
        while time.monotonic() < end:
            with contextlib.suppress(httpx.ConnectError):
                if self.metric(name) >= value:
                    return
            time.sleep(0.2)
        raise TimeoutError(f"{name} never reached {value}")


@contextlib.contextmanager
def _service(durable: bool = False) -> Iterator[_Service]:
    """Without a worker."""
    with contextlib.ExitStack() as cleanup:
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
        _, redis_url = cleanup.enter_context(stack.embedded_server(folder, Settings(), durable))
        log = cleanup.enter_context((folder / "log").open("wb"))
        environment = {name: "" for name in os.environ if name.startswith("BEACHMARK_")}
        environment |= {"BEACHMARK_REDIS_URL": redis_url, "BEACHMARK_MAX_QUEUED_JOBS": "1000000"}

        def start(*arguments: str) -> None:
            child = stack.Child([sys.executable, "-m", "beachmark_service", *arguments], environment, log)
            cleanup.callback(child.stop, 0)

        with stack.listen("127.0.0.1", 0) as free:
            url = stack.url_of(free)
        start("api", "--port", url.rpartition(":")[2])
        service = _Service(url, redis_url, start)
        service.await_metric("beachmark_store_up", 1)
        yield service


def _milliseconds(*works: Callable[[], object], calls: int) -> list[float]:
    """The works take turns, after as many calls to warm up."""

    def timed(work: Callable[[], object]) -> float:
        start = time.perf_counter()
        work()
        return 1e3 * (time.perf_counter() - start)

    rounds = [[timed(work) for work in works] for _ in range(2 * calls)][calls:]
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def round_trip(durable: bool, calls: int = 200) -> Figure:
    with _service(durable) as service, service.client() as client:
        service.start("worker", "--concurrency", "2")
        service.await_metric("beachmark_workers", 1)
        [ours] = _milliseconds(partial(client.run, _TRIVIAL), calls=calls)
        requirements = [f"{name}=={version(name)}" for name in ("celery", "packaging", "redis")]
        peer = run_peer("bare_celery.py", requirements, service.redis_url.removeprefix("unix://"), calls)
    bare = 1e3 * peer["seconds"]
    store = "that syncs each write to disk" if durable else "in memory alone"
    work = f"From submitting a small `life` job to its result, on a store {store}"
    against = f"An empty task on Celery {peer['version']}, same store: {bare:.1f} ms"
    return Figure(work, f"{ours:.1f} ms", against, ours / bare, "≤ 3", ours <= 3 * bare)


def backlog(jobs: int = 10_000, clients: int = 200) -> Figure:
    """Jobs are submitted one by one, and a worker starts once all are queued. A failed call ends the benchmark."""
    ids: list[str] = []
    with _service() as service, service.client() as client, ThreadPoolExecutor(clients) as pool:
        memory = partial(service.metric, "process_resident_memory_bytes")

        def follow(place: int) -> None:
            with service.client() as own:
                own.result(ids[place], timeout=900)
                own.result(ids[-1 - place], timeout=900)

        ids += [client.submit(_TRIVIAL).id for _ in range(jobs // 10)]
        waiting = [pool.submit(follow, place) for place in range(clients)]
        service.await_metric("process_open_fds", clients)
        early = peak = memory()
        ids += [client.submit(_TRIVIAL).id for _ in range(jobs - len(ids))]
        service.start("worker", "--concurrency", "2")
        while wait(waiting, timeout=0.5).not_done:
            peak = max(peak, memory())
        for each in waiting:
            each.result()
        service.await_metric("beachmark_jobs_ended_total", jobs)
        errors = jobs - round(service.metric("beachmark_jobs_ended_total", status="succeeded"))
    work = f"The API's peak memory while {jobs:,} jobs queue and run, with {clients} waiting clients"
    ours, against = f"{peak / 1e6:.0f} MB, {errors} errors", f"With {jobs // 10:,} queued: {early / 1e6:.0f} MB"
    return Figure(work, ours, against, peak / early, "≤ 1.1, no error", peak <= 1.1 * early and not errors)


def listing(few: int = 1000, many: int = 100_000, calls: int = 40) -> Iterator[Figure]:
    with contextlib.ExitStack() as cleanup:
        clients = [cleanup.enter_context(cleanup.enter_context(_service()).client()) for _ in range(2)]
        for client, count in zip(clients, (many, few), strict=True):
            for batch in range(count // _BATCH):
                client.submit_batch([_TRIVIAL | {"labels": {"batch": str(batch)}}] * _BATCH)
        pages: dict[str, dict[str, Any]] = {
            "the newest 100": {},
            "100 of the oldest, by status and label,": {"status": "queued", "labels": {"batch": "0"}},
        }
        for page, filters in pages.items():
            large, small = _milliseconds(*(partial(_page, client, filters) for client in clients), calls=calls)
            work, against = f"Listing {page} of {many:,} stored jobs", f"Of {few:,}: {small:.1f} ms"
            yield Figure(work, f"{large:.1f} ms", against, large / small, "≤ 1.2", large <= 1.2 * small)


def _page(client: Client, filters: dict[str, Any]) -> None:
    assert len(list(islice(client.list(page_size=100, **filters), 100))) == 100


def measure() -> Iterator[Figure]:
    yield round_trip(durable=False)
    yield round_trip(durable=True)
    yield backlog()
    yield from listing()
