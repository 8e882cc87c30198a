"""A CSV file of time and load, uploaded to `beachmark serve` and run through `load_analysis`.

Time is on the wall clock, from the upload's start to the result. Memory is the peak of the resident sizes of all the
service's processes together, less what they hold when idle, sampled every 20 ms.
"""

import contextlib
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import psutil

from beachmark import Client
from benchmarks.harness import Figure

TITLE = "A long record, from file to result"
_MOST_GROWTH = 12
"""Ten times the rows, with room for the sort and the Fourier transform, which grow as n·log n."""


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder, _service(Path(folder)) as (client, process):
        _run(client, process, _write(Path(folder), 10**4))
        small, large = (_run(client, process, _write(Path(folder), rows)) for rows in (10**6, 10**7))
    for name, unit, few, many in zip(("time", "memory"), ("s", "MB"), small, large, strict=True):
        ratio = many / few
        figures = f"{many:,.1f} {unit}", f"10⁶ rows: {few:,.1f} {unit}"
        yield Figure(
            f"10⁷ rows uploaded and counted, {name}", *figures, ratio, f"≤ {_MOST_GROWTH}", ratio <= _MOST_GROWTH
        )


def _write(folder: Path, rows: int) -> Path:
    path, random = folder / f"{rows}.csv", np.random.default_rng(0)
    with path.open("w") as file:
        file.write("time,load\n")
        for start in range(0, rows, 10**4):
            loads = enumerate((100 + 30 * random.standard_normal(10**4)).tolist(), start)
            file.write("".join(f"{row / 100:.2f},{load:.4f}\n" for row, load in loads))
    return path


@contextlib.contextmanager
def _service(folder: Path) -> Iterator[tuple[Client, psutil.Process]]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "beachmark_service", "serve", "--port", str(port), "--data-dir", str(folder)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as server:
        try:
            with Client(f"http://127.0.0.1:{port}") as client:
                client.has_answered = True  # so that it waits for the start as for an outage
                yield client, psutil.Process(server.pid)
        finally:
            server.terminate()


def _run(client: Client, service: psutil.Process, path: Path) -> tuple[float, float]:
    sizes, done = [_resident_megabytes(service)], threading.Event()

    def watch() -> None:
        while not done.wait(0.02):
            sizes.append(_resident_megabytes(service))

    threading.Thread(target=watch, daemon=True).start()
    start = time.monotonic()
    result = client.run({"kind": "load_analysis", "table": {"file": path}, "time_column": "time"})
    done.set()
    if result.samples != int(path.stem):
        raise AssertionError("Rows were lost.")
    return time.monotonic() - start, max(sizes) - sizes[0]


def _resident_megabytes(service: psutil.Process) -> float:
    total = 0
    for process in (service, *service.children(recursive=True)):
        with contextlib.suppress(psutil.NoSuchProcess):
            total += process.memory_info().rss
    return total / 1e6
