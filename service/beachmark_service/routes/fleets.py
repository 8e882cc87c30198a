"""Paging through the assets of a `fleet` job."""

import gzip
from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.concurrency import run_in_threadpool

from beachmark.schemas.kinds.fleet import ASSETS_PER_FILE, AssetPage, AssetRisk, assets_file
from beachmark_service.backend import BackendDep, Tenant
from beachmark_service.problems import ProblemError, documented, not_found

router = APIRouter(prefix="/v1/jobs", tags=["jobs"])


@router.get("/{job_id}/assets", responses=documented(404, 409, 422))
async def list_assets(
    backend: BackendDep,
    tenant: Tenant,
    job_id: str,
    limit: Annotated[int, Query(ge=1, le=ASSETS_PER_FILE)] = 100,
    cursor: Annotated[str | None, Query(pattern="^[0-9]{1,15}$", description="A page's `next_cursor`.")] = None,
) -> AssetPage:
    """The assets of a `fleet` job that has succeeded: by rank, and then the bad rows."""
    if not (job := await backend.jobs.read(tenant, job_id)) or job.summary.kind != "fleet":
        raise not_found("such job of kind fleet")
    if job.summary.status != "succeeded":
        raise ProblemError(409, "no_result", f"The job has no result: its status is '{job.summary.status}'.")
    first, files = int(cursor or 0), {artifact.name for artifact in job.summary.artifacts}
    lines: list[bytes] = []
    # One line beyond the page tells whether another follows.
    for number in range(first // ASSETS_PER_FILE, (first + limit) // ASSETS_PER_FILE + 1):
        if assets_file(number) in files:
            if not (file := await backend.jobs.artifact(tenant, job_id, assets_file(number))):
                raise not_found("such job")
            lines += (await run_in_threadpool(gzip.decompress, file[1])).split(b"\n")
    return await run_in_threadpool(_page, lines[first % ASSETS_PER_FILE :], first, limit)


def _page(lines: list[bytes], first: int, limit: int) -> AssetPage:
    assets = [AssetRisk.model_validate_json(line) for line in lines[:limit]]
    return AssetPage(assets=assets, next_cursor=str(first + limit) if len(lines) > limit else None)
