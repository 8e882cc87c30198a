"""A thread beside a running step. It renews the lease, reports progress, and stops the step when it must."""

import contextlib
import contextvars
import logging
import math
import os
import threading
import time
from collections.abc import Callable
from typing import Self

from redis import RedisError

from beachmark_engine.errors import Cancelled
from beachmark_worker import failures
from beachmark_worker.settings import Settings
from beachmark_worker.store.steps import Claim, Hold, StepStore

log = logging.getLogger("beachmark.worker")
_BEAT_SECONDS = 0.25
_PATIENCE_SECONDS = 1.0
"""How long a step has to reach its next report of progress, once told to stop, before its process is ended."""


class Watch:
    def __init__(self, store: StepStore, claim: Claim, settings: Settings, leave_at: Callable[[], float]) -> None:
        self._store, self._claim, self._settings, self._leave_at = store, claim, settings, leave_at
        self._started, self._hold, self._progress = time.monotonic(), claim.hold, 0.0
        self._allowed_seconds = math.inf
        self._done, self._stopped = threading.Event(), threading.Event()

    def __enter__(self) -> Self:
        threading.Thread(target=contextvars.copy_context().run, args=[self._run], daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()

    def allow(self, seconds: float) -> float:
        """Sets the running time of the whole job, and returns its deadline on the monotonic clock."""
        self._allowed_seconds = seconds
        return self._started + seconds - self._claim.elapsed

    def lift_deadline(self) -> None:
        """The work is done, and only waits to be stored."""
        self._allowed_seconds = math.inf

    def on_progress(self, fraction: float) -> None:
        if self._stopped.is_set():
            raise Cancelled
        if math.isfinite(fraction):
            self._progress = max(self._progress, float(fraction))

    def _run(self) -> None:
        while not self._done.wait(_BEAT_SECONDS):
            if reason := self._reason_to_stop():
                log.info("Stopping the step: %s", reason)
                self._stopped.set()
                # Neither a signal nor an exception reaches compiled code. Celery replaces the process.
                if not self._done.wait(_PATIENCE_SECONDS):
                    log.warning("The step did not stop, so its process ends")
                    os._exit(1)

    def _reason_to_stop(self) -> str | None:
        now = time.monotonic()
        running = now - self._started
        if now > self._leave_at():
            with contextlib.suppress(RedisError):
                self._store.release(self._claim)
            return "the worker is shutting down"
        # A part or merge that starts late still gets the grace, to return the little that it can.
        if running > max(self._allowed_seconds - self._claim.elapsed, 0) + self._settings.deadline_grace_seconds:
            self._store.fail(self._claim, failures.out_of_time(self._allowed_seconds))
            return "the deadline has passed"
        is_long = running > self._settings.short_job_seconds
        with contextlib.suppress(RedisError):
            self._hold = self._store.renew(self._claim, self._progress, needs_slot=is_long)
            if self._hold is Hold.ON_TRIAL and is_long:
                self._store.release(self._claim)
                return "it is a long job, and waits for a slot"
        return "the job has ended or was taken over" if self._hold is Hold.LOST else None
