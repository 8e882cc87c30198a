"""The API's side of the store. Every call names a tenant, and another tenant's job is as if it did not exist."""

import hashlib
import json
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from redis.asyncio import Redis

from beachmark.schemas.jobs import JobPage, JobSummary
from beachmark_worker.settings import Settings
from beachmark_worker.store.connection import arguments, milliseconds, program, sweep_arguments
from beachmark_worker.store.records import StoredJob, read_summary


class Refused(Exception):
    """Its one argument is `idempotency_conflict`, `queue_full` or `store_full`."""


@dataclass(frozen=True)
class NewJob:
    id: str
    kind: str
    labels: Mapping[str, str]
    request: str
    """As JSON."""


@dataclass(frozen=True)
class Statistics:
    waiting: int
    running: int
    workers: int
    oldest_wait_seconds: float
    counters: dict[tuple[str, ...], float]


def new_job_id() -> str:
    return secrets.token_hex(12)


class JobStore:
    def __init__(self, redis: Redis, settings: Settings) -> None:
        self._program, self._settings = redis.register_script(program()), settings

    async def _call(self, operation: str, *documents: str, **given: Any) -> Any:
        return await self._program(args=arguments(operation, given, *documents))

    async def create(
        self, tenant: str, jobs: Sequence[NewJob], idempotency_key: str | None = None, request_id: str = ""
    ) -> list[JobSummary]:
        """All or none. A key that was used before gives the jobs that it made then."""
        # A key of our own makes it safe for the connection to send the command again.
        key = hashlib.sha256(idempotency_key.encode()).hexdigest()[:32] if idempotency_key else jobs[0].id
        described = [
            {
                "id": job.id,
                "kind": job.kind,
                "labels": json.dumps(job.labels),
                "seed": str(secrets.randbits(32)),
                "idempotency": f"{key}:{place}",
            }
            for place, job in enumerate(jobs)
        ]
        reply = await self._call(
            "create",
            *(job.request for job in jobs),
            tenant=tenant,
            jobs=described,
            digest=_digest(jobs) if idempotency_key else "",
            request_id=request_id,
            retention=milliseconds(self._settings.retention_seconds),
            max_queued=self._settings.max_queued_jobs,
        )
        if isinstance(reply, bytes):
            raise Refused(reply.decode())
        return [read_summary(job) for job in reply]

    async def read(self, tenant: str, job_id: str) -> StoredJob | None:
        return _stored(await self._call("read", tenant=tenant, id=job_id))

    async def request(self, tenant: str, job_id: str) -> bytes | None:
        """The request as it was sent, in JSON."""
        request: bytes | None = await self._call("request", tenant=tenant, id=job_id)
        return request or None

    async def artifact(self, tenant: str, job_id: str, name: str) -> tuple[str, bytes] | None:
        """Its media type and content."""
        reply = await self._call("artifact", tenant=tenant, id=job_id, name=name)
        return (reply[0].decode(), reply[1]) if reply else None

    async def cancel(self, tenant: str, job_id: str) -> StoredJob | None:
        return _stored(await self._call("cancel", tenant=tenant, id=job_id))

    async def delete(self, tenant: str, job_id: str) -> bool:
        return bool(await self._call("delete", tenant=tenant, id=job_id))

    async def page(
        self, tenant: str, status: str | None, kind: str | None, labels: Sequence[str], limit: int, cursor: str | None
    ) -> JobPage:
        """Labels are written `name=value`."""
        filters = [f"label:{label}" for label in labels]
        filters += [f"{name}={value}" for name, value in (("status", status), ("kind", kind)) if value is not None]
        below = f"({cursor}" if cursor else "+inf"
        jobs, last = await self._call("list", tenant=tenant, filters=filters or ["all"], limit=limit, below=below)
        return JobPage(jobs=[read_summary(job) for job in jobs], next_cursor=last.decode() if last else None)

    async def statistics(self) -> Statistics:
        waiting, running, workers, oldest, flat = await self._call("statistics")
        pairs = zip(flat[::2], flat[1::2], strict=True)
        counters = {tuple(name.decode().split("|")): float(value) for name, value in pairs}
        return Statistics(waiting, running, workers, oldest / 1000, counters)

    async def sweep(self) -> list[bytes]:
        lost: list[bytes] = await self._program(args=sweep_arguments(self._settings))
        return lost


def _stored(reply: Any) -> StoredJob | None:
    return StoredJob(read_summary(reply[0]), reply[1] or None) if reply else None


def _digest(jobs: Sequence[NewJob]) -> str:
    """The order of keys does not make another request."""
    return hashlib.sha256(json.dumps([json.loads(job.request) for job in jobs], sort_keys=True).encode()).hexdigest()
