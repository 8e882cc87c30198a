"""What the sync and the async client share: how each call is written, and how its answer is read."""

import json
import math
import os
import time
import uuid
from collections.abc import Callable, Mapping
from datetime import date
from typing import Any, Literal, get_args, get_origin
from urllib.parse import quote

import httpx
from pydantic import BaseModel

from beachmark._local_files import PathText
from beachmark._transport import Call
from beachmark.errors import BeachmarkError, JobCancelled, JobFailed, WaitTimeout
from beachmark.schemas.arrays import without_arrays
from beachmark.schemas.jobs import Job, JobBatch, JobSummary, Status
from beachmark.schemas.kinds import parse_result
from beachmark.schemas.request import Request, Result

AnyRequest = Request[Result] | Mapping[str, Any]
JobOrId = JobSummary | str
OnProgress = Callable[[JobSummary], object]
_LONG_POLL_SECONDS = 20.0
_PROGRESS_POLL_SECONDS = 0.25


def plain(node: Any) -> Any:
    """A request as JSON data, with only what was set, so that the service applies its own defaults."""
    return _plain(without_arrays(node))


def _plain(node: Any) -> Any:
    if node is None or isinstance(node, str | int | float):
        return node
    if isinstance(node, BaseModel):
        return {name: plain(value) for name, value in node if name in node.model_fields_set or _is_tag(node, name)}
    if isinstance(node, Mapping):
        return {name: _plain(value) for name, value in node.items()}
    if isinstance(node, list | tuple | range):
        return [_plain(value) for value in node]
    if isinstance(node, date):
        return node.isoformat()
    return PathText(os.fspath(node)) if isinstance(node, os.PathLike) else node


def _is_tag(model: BaseModel, name: str) -> bool:
    field = type(model).model_fields.get(name)
    return field is not None and get_origin(field.annotation) is Literal and len(get_args(field.annotation)) == 1


def post(path: str, body: object, idempotency_key: str | None = None, wait: float = 0) -> Call:
    headers = {"Content-Type": "application/json", "Idempotency-Key": idempotency_key or uuid.uuid4().hex}
    return Call("POST", path, headers=headers, content=json.dumps(body).encode(), wait=wait)


def job_path(job: JobOrId, *rest: str) -> str:
    steps = (job if isinstance(job, str) else job.id, *rest)
    if not all(step.strip(".") for step in steps):
        raise ValueError(f"{steps} does not name a job or a file of one.")
    return "/v1/jobs/" + "/".join(quote(step, safe="") for step in steps)


def listing(
    status: Status | None, kind: str | None, labels: Mapping[str, str] | None, limit: int, cursor: str | None
) -> Call:
    label = [f"{name}={value}" for name, value in (labels or {}).items()]
    params = {"status": status, "kind": kind, "label": label, "limit": limit, "cursor": cursor}
    return Call("GET", "/v1/jobs", {name: value for name, value in params.items() if value is not None})


def read_job(response: httpx.Response) -> Job[Any]:
    try:
        data = response.json()
    except ValueError:
        raise BeachmarkError(f"The answer from {response.url} is not a job. Is that the service's address?") from None
    return Job[Any].model_validate(data | {"result": data["result"] and parse_result(data["result"])})


def read_batch(response: httpx.Response) -> list[Job[Any]]:
    return [Job[Any](**dict(job)) for job in JobBatch.model_validate_json(response.content).jobs]


def read_report(response: httpx.Response, path: str | os.PathLike[str] | None) -> str:
    if path is not None:
        with open(path, "wb") as file:
            file.write(response.content)
    return response.text


def result_of(job: Job[Any]) -> Any:
    if job.status != "succeeded":
        raise JobCancelled(job) if job.status == "cancelled" else JobFailed(job)
    return job.result


class Waiting:
    """One wait, for one job or several."""

    def __init__(self, timeout: float | None, on_progress: OnProgress | None = None) -> None:
        self._end = math.inf if timeout is None else time.monotonic() + timeout
        self._on_progress = on_progress

    @property
    def seconds(self) -> float:
        """For which the next call may be held."""
        poll = _PROGRESS_POLL_SECONDS if self._on_progress else _LONG_POLL_SECONDS
        left = self._end - time.monotonic()
        return min(poll, left) if left > 0.001 else 0

    def is_over(self, job: Job[Any]) -> bool:
        if self._on_progress:
            self._on_progress(job)
        if not job.ended and time.monotonic() >= self._end:
            raise WaitTimeout(job)
        return job.ended
