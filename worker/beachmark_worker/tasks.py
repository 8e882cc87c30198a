"""The Celery worker: its one task, and the sweeps that its main process makes."""

import contextlib
import logging
import math
import multiprocessing
import secrets
import signal
import socket
import threading
import time
from typing import Any

from celery import Celery, signals
from redis import RedisError

from beachmark_worker.broker import RUN_STEP, celery_configuration
from beachmark_worker.runner import Runner
from beachmark_worker.settings import Settings
from beachmark_worker.store.connection import OUTAGES, connect
from beachmark_worker.store.steps import StepStore
from beachmark_worker.warm_up import warm_up

log = logging.getLogger("beachmark.worker")


class Worker:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._name = settings, f"{secrets.token_hex(4)}@{socket.gethostname()}"
        redis = connect(settings)
        self._store = StepStore(redis, settings, self._name)
        # In shared memory, since the pool's processes must see it.
        self._leave_at = multiprocessing.RawValue("d", math.inf)
        self._runner = Runner(redis, self._store, settings, lambda: self._leave_at.value)

    def run(self) -> int:
        """Until it is told to stop. Returns the exit code."""
        if self._settings.warm_up:
            warm_up()
        self._await_redis()
        app = Celery("beachmark")
        app.conf.update(celery_configuration(self._settings))

        def run_step() -> None:
            # A service manager signals every process at once. The main one decides when steps stop.
            usual = signal.signal(signal.SIGTERM, lambda *_: None)
            try:
                self._run_step()
            finally:
                signal.signal(signal.SIGTERM, usual)

        app.task(name=RUN_STEP)(run_step)
        signals.setup_logging.connect(lambda **_: None, weak=False)
        signals.worker_ready.connect(self._on_ready)
        signals.worker_shutting_down.connect(self._on_shutdown)
        # One process more than there are slots, so that a short job finds one free.
        processes = self._settings.concurrency + (self._settings.short_job_seconds > 0)
        alone = {"without_gossip": True, "without_mingle": True, "without_heartbeat": True}
        worker = app.Worker(hostname=self._name, concurrency=processes, pool="prefork", quiet=True, **alone)
        worker.start()
        with contextlib.suppress(RedisError):
            self._store.leave()
        return int(worker.exitcode or 0)

    @property
    def _leaving(self) -> bool:
        return math.isfinite(self._leave_at.value)

    def _await_redis(self) -> None:
        while True:
            try:
                self._runner.redis.ping()
                return
            except OUTAGES as error:
                log.warning("Waiting for Redis: %s", error)
                time.sleep(1)

    def _run_step(self) -> None:
        try:
            claim = None if self._leaving else self._store.claim()
        except OUTAGES:
            return  # A sweep sends another message.
        if claim:
            self._runner.run(claim)

    def _on_ready(self, **_: Any) -> None:
        log.info("Worker %s is ready, with %d slots", self._name, self._settings.concurrency)
        threading.Thread(target=self._sweep, daemon=True).start()

    def _on_shutdown(self, **_: Any) -> None:
        self._leave_at.value = min(self._leave_at.value, time.monotonic() + self._settings.shutdown_seconds)

    def _sweep(self) -> None:
        while not self._leaving:
            self._beat()
            try:
                for step in self._store.sweep():
                    log.warning("The lease of %s ran out", step.decode())
            except RedisError as error:
                log.warning("No sweep: %s", error)
            time.sleep(self._settings.sweep_seconds)

    def _beat(self) -> None:
        """For a container's probe. It goes on without Redis, since restarting the worker would not bring that back."""
        try:
            if self._settings.heartbeat_file:
                self._settings.heartbeat_file.touch()
        except OSError as error:
            log.warning("No heartbeat: %s", error)
