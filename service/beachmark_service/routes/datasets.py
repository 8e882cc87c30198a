"""Uploading, reading, listing and deleting datasets."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

from beachmark.schemas.datasets import Dataset, DatasetPage, Upload
from beachmark_service.backend import BackendDep, Tenant
from beachmark_service.problems import ProblemError, documented, not_found

router = APIRouter(prefix="/v1/datasets", tags=["datasets"])
_FILE = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}
_LOCATION: dict[int | str, dict[str, Any]] = {
    201: {"headers": {"Location": {"description": "The dataset's path.", "schema": {"type": "string"}}}}
}


@router.post(
    "",
    status_code=201,
    responses=_LOCATION | documented(413, 415, 422, 507),
    openapi_extra={"requestBody": {"required": True, "content": _FILE}},
)
async def upload_dataset(
    call: Request, response: Response, backend: BackendDep, tenant: Tenant, upload: Annotated[Upload, Query()]
) -> Dataset:
    """Takes a file as the body, and answers with how it was read. Sending it again gives the same dataset."""
    wrapped = call.headers.get("content-type", "").lower().startswith(("multipart/", "application/json"))
    if wrapped or call.headers.get("content-encoding", "identity").lower() != "identity":
        detail = "Send the file's own bytes as the body, with no form or compression: `curl --data-binary @FILE`."
        raise ProblemError(415, "unsupported_media_type", detail)
    if (declared := call.headers.get("content-length", "")).isdecimal():
        backend.intake.check_size(int(declared))
    dataset = await backend.intake.take(tenant, call.stream(), upload)
    response.headers["Location"] = f"/v1/datasets/{dataset.id}"
    return dataset


@router.get("", responses=documented(422))
async def list_datasets(
    backend: BackendDep,
    tenant: Tenant,
    limit: Annotated[int, Query(ge=1, le=100)] = 50,
    cursor: Annotated[str | None, Query(pattern="^[0-9]{1,15}$", description="A page's `next_cursor`.")] = None,
) -> DatasetPage:
    """Newest first."""
    return await backend.datasets.page(tenant, limit, cursor)


@router.get("/{dataset_id}", responses=documented(404))
async def get_dataset(dataset_id: str, backend: BackendDep, tenant: Tenant) -> Dataset:
    if dataset := await backend.datasets.read(tenant, dataset_id):
        return dataset
    raise not_found("such dataset")


@router.delete("/{dataset_id}", status_code=204, responses=documented(404))
async def delete_dataset(dataset_id: str, backend: BackendDep, tenant: Tenant) -> None:
    """New jobs can no longer name it. Those that are queued or running keep it until they end."""
    if not await backend.datasets.delete(tenant, dataset_id):
        raise not_found("such dataset")
