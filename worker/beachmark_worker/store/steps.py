"""The workers' side of the store: claim a step, keep its lease, and hand in what it gave."""

import logging
import secrets
import time
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import chain
from typing import Any

from redis import Redis

from beachmark.schemas.jobs import Problem
from beachmark_worker.settings import Settings
from beachmark_worker.store.connection import OUTAGES, arguments, milliseconds, program, sweep_arguments

log = logging.getLogger("beachmark.store")
Files = Sequence[tuple[str, str, bytes]]
"""The name, media type and content of each artifact."""


class Hold(IntEnum):
    LOST = 0
    ON_TRIAL = 1
    """Run by the spare process, for as long as the job may still be a short one."""
    IN_SLOT = 2


@dataclass(frozen=True)
class Claim:
    job_id: str
    step: str
    """`main`, the number of a part, or `merge`."""
    holder: str
    hold: Hold
    elapsed: float
    """Seconds since the job started."""
    part: bytes | None
    tenant: str
    seed: int
    request_id: str
    request: bytes


class StepStore:
    """The methods that hand something in wait through an outage. They return False if the claim was no longer held."""

    def __init__(self, redis: Redis, settings: Settings, worker: str) -> None:
        self._program, self._settings, self._worker = redis.register_script(program()), settings, worker
        self._terms = {"worker": worker, "slots": settings.concurrency, "lease": milliseconds(settings.lease_seconds)}

    def claim(self) -> Claim | None:
        holder = secrets.token_hex(8)
        if not (reply := self._program(args=arguments("claim", self._terms | {"holder": holder}))):
            return None
        job_id, step, has_slot, elapsed, part, (tenant, seed, request_id, request) = reply
        return Claim(
            job_id=job_id.decode(),
            step=step.decode(),
            holder=holder,
            hold=Hold.IN_SLOT if has_slot else Hold.ON_TRIAL,
            elapsed=elapsed / 1000,
            part=part or None,
            tenant=tenant.decode(),
            seed=int(seed),
            request_id=request_id.decode(),
            request=request,
        )

    def renew(self, claim: Claim, progress: float, needs_slot: bool) -> Hold:
        return Hold(self._call("renew", claim, progress=round(progress, 6), needs_slot=needs_slot))

    def release(self, claim: Claim) -> None:
        self._call("release", claim)

    def succeed(self, claim: Claim, result: str, files: Files) -> bool:
        return bool(self._persist("succeed", claim, result, *chain(*files)))

    def fail(self, claim: Claim, problem: Problem) -> bool:
        return bool(self._persist("fail", claim, problem.model_dump_json(), code=problem.code))

    def fan_out(self, claim: Claim, output: str, parts: Sequence[str], files: Files) -> bool:
        return bool(self._persist("fan_out", claim, output, *parts, *chain(*files), parts=len(parts)))

    def finish_part(self, claim: Claim, output: str, files: Files) -> bool:
        return bool(self._persist("finish_part", claim, output, *chain(*files)))

    def outputs(self, claim: Claim) -> list[bytes]:
        """Of `main`, then of each part in order; none if the claim is no longer held."""
        return list(self._persist("outputs", claim) or [])

    def sweep(self) -> list[bytes]:
        """Also says that this worker is alive and warm."""
        return list(self._program(args=sweep_arguments(self._settings, worker=self._worker)))

    def leave(self) -> None:
        self._program(args=arguments("leave", self._terms))

    def _call(self, operation: str, claim: Claim, *documents: Any, **given: Any) -> Any:
        step = {"id": claim.job_id, "step": claim.step, "holder": claim.holder}
        return self._program(args=arguments(operation, self._terms | step | given, *documents))

    def _persist(self, operation: str, claim: Claim, *documents: Any, **given: Any) -> Any:
        warned = False
        while True:
            try:
                return self._call(operation, claim, *documents, **given)
            except OUTAGES as error:
                if not warned:
                    log.warning("Waiting for Redis: %s", error)
                warned = True
                time.sleep(0.25)
