"""The stored form of a job, and how it is read."""

import json
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from beachmark.schemas.jobs import JobSummary, Problem

FORMAT = 1
"""Raise it when the meaning of a stored field changes, go on reading the older ones, and add a sample to the tests."""
_TIMES = ("created_at", "started_at", "finished_at", "expires_at")
SUMMARY_FIELDS = ("format", "id", "kind", "status", "progress", "labels", "attempts", "error", *_TIMES)


class NewerFormat(Exception):
    """A later release wrote the record."""


@dataclass(frozen=True)
class StoredJob:
    summary: JobSummary
    result: bytes | None = None
    """As JSON, which the API passes on unread."""

    def to_json(self) -> bytes:
        return b'%s,"result":%s}' % (self.summary.model_dump_json().encode()[:-1], self.result or b"null")


def check_format(stored: bytes) -> None:
    if int(stored) > FORMAT:
        raise NewerFormat(f"The job is stored in format {int(stored)}, and this release reads up to {FORMAT}.")


def read_summary(reply: list[Any]) -> JobSummary:
    values, artifacts = reply
    check_format(values[0])
    fields = {name: value.decode() for name, value in zip(SUMMARY_FIELDS[1:], values[1:], strict=True) if value}
    fields |= {name: json.loads(fields[name]) for name in ("labels", "error") if name in fields}
    fields |= {name: datetime.fromtimestamp(int(fields[name]) / 1000, UTC) for name in _TIMES if name in fields}
    files = [{"name": name, "media_type": media_type, "size": size} for name, media_type, size in sorted(artifacts)]
    return JobSummary.model_validate(fields | {"artifacts": files})


def worker_lost(attempts: int) -> Problem:
    detail = f"The worker died on each of {attempts} attempts. The job may need more memory than a worker has."
    return Problem(title="Worker lost", status=500, code="worker_lost", detail=detail)
