"""The median round trip of a task that does nothing, with Redis as broker and result backend, and default settings."""

import json
import statistics
import subprocess
import sys
import time

import celery

socket_path, calls = sys.argv[1], int(sys.argv[2])
url = f"redis+socket://{socket_path}?virtual_host=1"
app = celery.Celery("bare", broker=url, backend=url)


@app.task(name="nothing")
def nothing():
    return 1


def round_trip():
    start = time.perf_counter()
    nothing.delay().get(timeout=120)
    return time.perf_counter() - start


if sys.argv[3:] == ["worker"]:
    app.worker_main(["--quiet", "worker", "--concurrency=2", "--without-mingle", "--without-gossip"])
else:
    worker = subprocess.Popen([sys.executable, *sys.argv, "worker"], stdout=subprocess.DEVNULL)
    try:
        times = [round_trip() for _ in range(2 * calls)][calls:]
    finally:
        worker.terminate()
        worker.wait()
    print(json.dumps({"version": celery.__version__, "seconds": statistics.median(times)}))
