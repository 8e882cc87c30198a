"""Taking requests."""

from collections.abc import Sequence
from typing import Annotated

from fastapi import APIRouter, Header, Request, Response

from beachmark.schemas.jobs import JobBatch, JobSummary, Validation
from beachmark.schemas.quantities import random_paths
from beachmark_service import problems
from beachmark_service.admission import Admitted, admit, admit_batch
from beachmark_service.backend import Backend, BackendDep, Tenant
from beachmark_service.bodies import read_json
from beachmark_service.contract import body_of, job_answer
from beachmark_service.routes.jobs import WaitSeconds, job_response, wait_for
from beachmark_service.uploads.pins import pin_datasets
from beachmark_worker.store.jobs import NewJob, Refused, new_job_id
from beachmark_worker.store.records import StoredJob

router = APIRouter(prefix="/v1", tags=["jobs"])
IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        max_length=255,
        description="The same key with the same body gives the same job; with another body it is refused.",
    ),
]
_REFUSALS = problems.documented(409, 413, 415, 422, 429, 507)


@router.post("/jobs", status_code=202, responses=job_answer(202) | _REFUSALS, openapi_extra=body_of("JobRequest"))
async def submit_job(
    call: Request, backend: BackendDep, tenant: Tenant, wait: WaitSeconds, key: IdempotencyKey = None
) -> Response:
    """Queues a job. With `Prefer: wait=N` the answer comes as soon as the job has ended, or after N seconds."""
    admitted = await read_json(call, backend.settings, lambda data: admit(data, backend.settings))
    [summary] = await _create(call, backend, tenant, [admitted], key)
    call.state.job_id = summary.id
    job = await wait_for(backend, tenant, summary.id, wait) if wait or summary.ended else StoredJob(summary)
    return job_response(job, 202, {"Location": f"/v1/jobs/{summary.id}"})


@router.post("/batches", status_code=202, responses=_REFUSALS, openapi_extra=body_of("BatchRequest"))
async def submit_batch(call: Request, backend: BackendDep, tenant: Tenant, key: IdempotencyKey = None) -> JobBatch:
    """Queues a job for each request, or none if one is refused."""
    batch = await read_json(call, backend.settings, lambda data: admit_batch(data, backend.settings))
    return JobBatch(jobs=await _create(call, backend, tenant, batch, key))


@router.post("/validate", responses=problems.documented(413, 415, 422), openapi_extra=body_of("JobRequest"))
async def validate_request(call: Request, backend: BackendDep, tenant: Tenant) -> Validation:
    """Checks a request without running it. A fault in a table's cells shows only when the job runs."""
    admitted = await read_json(call, backend.settings, lambda data: admit(data, backend.settings))
    await pin_datasets(backend.datasets, tenant, [admitted], [None])
    return Validation(kind=admitted.request.kind, variables=random_paths(admitted.request))


async def _create(
    call: Request, backend: Backend, tenant: str, batch: Sequence[Admitted], key: str | None
) -> list[JobSummary]:
    jobs = [NewJob(new_job_id(), each.request.kind, each.request.labels, each.document) for each in batch]
    await pin_datasets(backend.datasets, tenant, batch, [job.id for job in jobs])
    try:
        return await backend.jobs.create(tenant, jobs, key, call.state.request_id)
    except Refused as refusal:
        raise _explained(refusal.args[0], backend) from None


def _explained(code: str, backend: Backend) -> problems.ProblemError:
    if code == "idempotency_conflict":
        return problems.ProblemError(409, code, "This Idempotency-Key was used with another body. Use a new key.")
    if code == "queue_full":
        detail = f"A tenant may have {backend.settings.max_queued_jobs:,} jobs queued. Wait for some, or cancel some."
        return problems.ProblemError(429, code, detail, headers={"Retry-After": "2"})
    return problems.store_full()
