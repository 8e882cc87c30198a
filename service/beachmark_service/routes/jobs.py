"""Reading, listing, cancelling and deleting jobs."""

import asyncio
import contextlib
import re
import time
from collections.abc import Mapping
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import APIRouter, Depends, Header, Query, Request, Response
from pydantic import StringConstraints

from beachmark.schemas.field_errors import field_error
from beachmark.schemas.jobs import JobPage, Status
from beachmark_service.backend import Backend, BackendDep, Tenant
from beachmark_service.contract import answer_of, job_answer
from beachmark_service.problems import documented, invalid, not_found
from beachmark_worker.store.records import StoredJob

router = APIRouter(prefix="/v1/jobs", tags=["jobs"])
_WAIT = re.compile(r"(?:^|[,;\s])wait\s*=\s*\"?([0-9]+(?:\.[0-9]+)?)", re.IGNORECASE)
_REREAD_SECONDS = 1.0
"""An ending that is announced while the subscription is broken is found this much later."""
_FILTERS = ("status", "kind", "label", "limit", "cursor")
_FILE: dict[int | str, dict[str, Any]] = {
    200: {"description": "The file.", "content": {"*/*": {"schema": {"type": "string", "format": "binary"}}}}
}


async def _wait_seconds(
    backend: BackendDep,
    prefer: Annotated[str, Header(alias="Prefer", description="`wait=N`: wait N seconds for the job to end.")] = "",
) -> float:
    asked = _WAIT.search(prefer)
    return min(float(asked[1]), backend.settings.max_wait_seconds) if asked else 0


WaitSeconds = Annotated[float, Depends(_wait_seconds)]
Label = Annotated[str, StringConstraints(pattern="^[^=]+=", max_length=320)]


async def wait_for(backend: Backend, tenant: str, job_id: str, seconds: float = 0) -> StoredJob:
    """The job once it has ended, or as it is after `seconds`. Raises a 404."""
    end = time.monotonic() + seconds
    with backend.endings.watch(job_id) as hint:
        while True:
            hint.clear()
            job = _found(await backend.jobs.read(tenant, job_id))
            if job.summary.ended or backend.endings.closing or (left := end - time.monotonic()) <= 0:
                return job
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(hint.wait(), min(left, _REREAD_SECONDS))


def job_response(job: StoredJob, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    return Response(job.to_json(), status, headers, "application/json")


def _found(job: StoredJob | None) -> StoredJob:
    if not job:
        raise not_found("such job")
    return job


async def _known_filters(call: Request) -> None:
    """A misspelt filter would list every job, perhaps to a script that deletes what it finds."""
    advice = f"Unknown parameter. The parameters are: {', '.join(_FILTERS)}."
    if unknown := [name for name in call.query_params if name not in _FILTERS]:
        raise invalid([field_error([name], "unknown_field", advice) for name in unknown])


@router.get("", responses=documented(422), dependencies=[Depends(_known_filters)])
async def list_jobs(
    backend: BackendDep,
    tenant: Tenant,
    label: Annotated[list[Label], Query(default_factory=list, max_length=32, description="`name=value`; repeatable.")],
    status: Status | None = None,
    kind: Annotated[str | None, Query(max_length=100)] = None,
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
    cursor: Annotated[str | None, Query(pattern="^[0-9]{1,15}$", description="A page's `next_cursor`.")] = None,
) -> JobPage:
    """The tenant's jobs that pass all the filters, newest first."""
    return await backend.jobs.page(tenant, status, kind, label, limit, cursor)


@router.get("/{job_id}", responses=job_answer(200) | documented(404))
async def get_job(backend: BackendDep, tenant: Tenant, job_id: str, wait: WaitSeconds) -> Response:
    """A job, with its progress, and its result or error once it has ended."""
    return job_response(await wait_for(backend, tenant, job_id, wait))


@router.post("/{job_id}/cancel", responses=job_answer(200) | documented(404))
async def cancel_job(backend: BackendDep, tenant: Tenant, job_id: str) -> Response:
    """Stops a job. One that has ended stays as it is."""
    return job_response(_found(await backend.jobs.cancel(tenant, job_id)))


@router.delete("/{job_id}", status_code=204, responses=documented(404))
async def delete_job(backend: BackendDep, tenant: Tenant, job_id: str) -> None:
    """Removes a job with its result and files, and stops it if it has not ended."""
    if not await backend.jobs.delete(tenant, job_id):
        raise not_found("such job")


@router.get("/{job_id}/request", responses={200: answer_of("JobRequest", "The request.")} | documented(404))
async def get_job_request(backend: BackendDep, tenant: Tenant, job_id: str) -> Response:
    """The job's request, as it was sent."""
    if not (request := await backend.jobs.request(tenant, job_id)):
        raise not_found("such job")
    return Response(request, media_type="application/json")


@router.get("/{job_id}/artifacts/{name}", response_class=Response, responses=_FILE | documented(404))
async def get_job_artifact(backend: BackendDep, tenant: Tenant, job_id: str, name: str) -> Response:
    """One of the files that the job lists under `artifacts`."""
    if not (artifact := await backend.jobs.artifact(tenant, job_id, name)):
        raise not_found("such job, or it has no such file")
    media_type, content = artifact
    return Response(content, 200, {"Content-Disposition": f'attachment; filename="{quote(name)}"'}, media_type)
