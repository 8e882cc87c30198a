"""A job's report."""

import asyncio
import json
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

from fastapi import APIRouter
from fastapi.responses import HTMLResponse

from beachmark.schemas.datasets import Dataset
from beachmark.schemas.tables import datasets_in
from beachmark_service.backend import BackendDep, Tenant
from beachmark_service.problems import documented, not_found
from beachmark_service.routes.jobs import WaitSeconds, wait_for
from beachmark_worker.store.records import StoredJob

router = APIRouter(prefix="/v1/jobs", tags=["jobs"])
_RENDERER = ThreadPoolExecutor(1, "reports")
"""One thread, since matplotlib's settings are global. Reports that wait for it hold up no other call."""
_MOST_DATASETS = 50
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


@router.get("/{job_id}/report", response_class=HTMLResponse, responses=documented(404))
async def get_job_report(backend: BackendDep, tenant: Tenant, job_id: str, wait: WaitSeconds) -> HTMLResponse:
    """The job as one self-contained, printable HTML file. That of a job without a result says why it has none."""
    job = await wait_for(backend, tenant, job_id, wait)
    if not (request := await backend.jobs.request(tenant, job_id)):
        raise not_found("such job")
    named = [await backend.datasets.read(tenant, name) for name in await asyncio.to_thread(_dataset_ids, request)]
    datasets = {dataset.id: dataset for dataset in named if dataset}
    page = await asyncio.get_running_loop().run_in_executor(_RENDERER, _render, job, request, datasets)
    disposition = f'inline; filename="report-{job.summary.id}.html"'
    return HTMLResponse(page, headers={"Content-Security-Policy": _POLICY, "Content-Disposition": disposition})


def _dataset_ids(request: bytes) -> set[str]:
    return set(islice(datasets_in(json.loads(request)), _MOST_DATASETS)) if b"dataset" in request else set()


def _render(job: StoredJob, request: bytes, datasets: dict[str, Dataset]) -> str:
    # matplotlib is slow to load, and a service may never be asked for a report.
    from beachmark_service.reports.content import Attachments
    from beachmark_service.reports.page import render

    return render(job.summary, request, job.result, Attachments(datasets))
