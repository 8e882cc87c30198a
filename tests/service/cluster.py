"""Valkey, APIs and workers as separate processes that a test can kill."""

import contextlib
import itertools
import json
import re
import shutil
import sys
import tempfile
import threading
from collections import Counter
from functools import cache
from pathlib import Path

import httpx
import psutil
import redis
from fastapi.testclient import TestClient

from beachmark import Client
from beachmark_service.app import create_app
from beachmark_service.stack import await_socket, server_command
from beachmark_worker.settings import Settings
from tests.stack import BEACHMARK, PATIENCE, Process, until
from tests.support import case, run

ROOT = Path(__file__).parents[2]
# A lease may run out by chance on a busy machine. Jobs then take another attempt, so there are plenty.
QUICK = {"lease_seconds": 2, "max_attempts": 20, "concurrency": 2, "short_job_seconds": 1, "shutdown_seconds": 0.5}
QUICK |= {"warm_up": False}
_names = itertools.count()


def seeded(seed=1, **labels):
    """A quick request whose result depends on the seed."""
    return case("life-center-toughness", {"load.range": 100 + seed}) | {"labels": labels}


@cache
def expected(seed=1):
    """What `seeded` gives without any service."""
    return run(seeded(seed))


def is_gone(pid):
    with contextlib.suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    return True


class Staged:
    """A job that `staged_worker` acts out."""

    def __init__(self, cluster, changes=None, **labels):
        self.name, self._cluster = f"job{next(_names)}", cluster
        self.id = cluster.client.submit(seeded(name=self.name, **labels) | (changes or {})).id

    def _file(self, part, suffix):
        return self._cluster.folder / f"{self.name}{'' if part is None else f'-{part}'}.{suffix}"

    def starts(self, part=None):
        """The process id of each start."""
        file = self._file(part, "starts")
        return [int(pid) for pid in file.read_text().split()] if file.exists() else []

    def started(self, times=1, part=None):
        until(lambda: len(self.starts(part)) >= times, f"start {times} of {self.name}")
        return self.starts(part)[-1]

    def has_left(self, part=None):
        return self._file(part, "left").exists()

    def go(self, part=None):
        self._file(part, "go").touch()

    def now(self):
        return self._cluster.client.get(self.id)

    def ended(self):
        return self._cluster.client.wait(self.id, timeout=PATIENCE)


class Cluster(contextlib.ExitStack):
    def __init__(self, **settings):
        super().__init__()
        # Short, since a socket's path must be.
        self.folder = Path(tempfile.mkdtemp(prefix="beachmark-test-", dir="/tmp"))
        self.callback(shutil.rmtree, self.folder, ignore_errors=True)
        self._socket = self.folder / "valkey.sock"
        self.settings = QUICK | {"redis_url": f"unix://{self._socket}"} | settings
        self.redis = self.enter_context(redis.Redis(unix_socket_path=str(self._socket)))
        self.apis, self.workers = [], []
        self.start_server()

    def spawn(self, name, command, **settings):
        process = Process(command, self.folder / f"{name}{next(_names)}.log", **settings)
        self.callback(process.stop, 0)
        return process

    def start_server(self):
        self.server = self.spawn("valkey", server_command(self.folder, self._socket, 2**30, durable=True))
        await_socket(self.server, self._socket, self.folder / "valkey.log")

    def start_api(self, port=0, **settings):
        self.apis.append(self.spawn("api", [*BEACHMARK, "api", "--port", port], **self.settings | settings))
        return self.apis[-1]

    def start_worker(self, **settings):
        command = [sys.executable, "-P", Path(__file__).with_name("staged_worker.py"), self.folder]
        self.workers.append(self.spawn("worker", command, **self.settings | settings))
        return self.workers[-1]

    def start(self, apis, workers):
        started_workers = [self.start_worker() for _ in range(workers)]
        urls = [api.ready().url for api in [self.start_api() for _ in range(apis)]]
        for worker in started_workers:
            worker.logged("is ready")
        self.client = self.enter_context(Client(urls[0], retry_seconds=PATIENCE))
        self.http = self.enter_context(httpx.Client(base_url=urls[0], trust_env=False, timeout=PATIENCE))

    def local_api(self, **settings):
        """The API in this process, for tests that need many sets of settings and no kill."""
        app = create_app(Settings(**self.settings | settings))
        return self.enter_context(TestClient(app, base_url="http://127.0.0.1"))

    def stage(self, changes=None, **labels):
        return Staged(self, changes, **labels)

    def metric(self, pattern):
        """The sum of the samples whose line starts so."""
        lines = self.http.get("/metrics").text.splitlines()
        return sum(float(line.split()[-1]) for line in lines if re.match(pattern, line))

    def log(self, process):
        return [json.loads(line) for line in process.log.read_text().splitlines() if line.startswith("{")]

    @contextlib.contextmanager
    def stream(self):
        """Submits jobs throughout the block. Then each must have ended once, with the result that its seed gives."""
        tag, jobs, done = f"stream{next(_names)}", [], threading.Event()

        def submit():
            while not done.wait(0.15):
                seed = len(jobs) % 5
                jobs.append((seed, self.client.submit(seeded(seed, stream=tag))))

        sender = threading.Thread(target=submit, daemon=True)
        sender.start()
        try:
            until(lambda: jobs)
            yield
            assert sender.is_alive(), "A submission failed"
        finally:
            done.set()
            sender.join()
        for seed, job in jobs:
            assert self.client.result(job, timeout=PATIENCE) == expected(seed)
        assert sorted(job.id for job in self.client.list(labels={"stream": tag})) == sorted(job.id for _, job in jobs)
        self.assert_each_ended_once()

    def assert_each_ended_once(self):
        self.client.wait_batch(self.client.list(), timeout=PATIENCE)
        assert self.metric("beachmark_jobs_ended_total") == self.metric("beachmark_jobs_submitted_total")
        lines = [line for worker in self.workers for line in self.log(worker)]
        stored = Counter((line["job_id"], line["step"]) for line in lines if line.get("outcome") == "stored")
        assert set(stored.values()) <= {1}
