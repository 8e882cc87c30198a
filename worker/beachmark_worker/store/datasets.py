"""The API's side of the dataset store. Another tenant's dataset is as if it did not exist."""

import asyncio
import json
import secrets
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from redis.asyncio import Redis

from beachmark.schemas.datasets import Dataset, DatasetPage
from beachmark_worker.settings import Settings
from beachmark_worker.store.connection import arguments, milliseconds, program
from beachmark_worker.store.records import NewerFormat

FORMAT = 1
"""Raise it when the stored form changes, go on reading the older ones, and add a sample to the tests."""
_CHUNK_BYTES = 1 << 21
"""Redis does nothing else while it takes or gives one."""


class DatasetRefused(Exception):
    """Its one argument is `quota_exceeded`, `store_full` or `interrupted`."""


class DatasetStore:
    def __init__(self, redis: Redis, settings: Settings) -> None:
        self._program, self._settings = redis.register_script(program()), settings

    async def _call(self, operation: str, *documents: str | bytes, **given: Any) -> Any:
        limits = {"retention": milliseconds(self._settings.dataset_retention_seconds)}
        limits["quota"] = self._settings.max_tenant_dataset_bytes
        reply = await self._program(args=arguments(operation, given | limits, *documents))
        if isinstance(reply, bytes):
            raise DatasetRefused(reply.decode())
        return reply

    async def renew(self, tenant: str, dataset_id: str) -> Dataset | None:
        """The dataset, if the store still holds it, as if it had just been uploaded."""
        reply = await self._call("renew_dataset", tenant=tenant, id=dataset_id)
        return _dataset(reply) if reply else None

    async def add(self, tenant: str, description: dict[str, Any], packed: Path) -> Dataset:
        """`description` is a `Dataset` without its times and stored size. It appears whole or not at all."""
        size = packed.stat().st_size
        document = json.dumps(description | {"stored_bytes": size})
        upload = {"tenant": tenant, "token": secrets.token_hex(12), "bytes": size + len(document)}
        starts = range(0, size, _CHUNK_BYTES)
        try:
            with packed.open("rb") as file:
                for number, start in enumerate(starts):
                    chunk = await asyncio.to_thread(file.read, _CHUNK_BYTES)
                    await self._call("add_chunk", chunk, number=number, bytes_to_come=size - start, **upload)
            whole = {"id": description["id"], "format": FORMAT, "chunks": len(starts)}
            return _dataset(await self._call("commit_dataset", document, **whole, **upload))
        finally:
            await self._call("discard_upload", **upload)

    async def read(self, tenant: str, dataset_id: str) -> Dataset | None:
        reply = await self._call("read_dataset", tenant=tenant, id=dataset_id)
        return _dataset(reply) if reply else None

    async def page(self, tenant: str, limit: int, cursor: str | None) -> DatasetPage:
        below = f"({cursor}" if cursor else "+inf"
        found, last = await self._call("list_datasets", tenant=tenant, limit=limit, below=below)
        return DatasetPage(datasets=[_dataset(reply) for reply in found], next_cursor=last.decode() if last else None)

    async def delete(self, tenant: str, dataset_id: str) -> bool:
        """Jobs that have not ended keep it until they do."""
        return bool(await self._call("delete_dataset", tenant=tenant, id=dataset_id))

    async def pin(self, tenant: str, uses: Sequence[tuple[str, str | None]]) -> set[str]:
        """Keeps each dataset for its job, or with no job only looks. Returns the ids not found, and then pins none."""
        pairs = [list(filter(None, use)) for use in uses]
        return {name.decode() for name in await self._call("pin_datasets", tenant=tenant, uses=pairs)}

    async def sweep(self) -> None:
        await self._call("sweep_datasets")


def check_format(stored: bytes) -> None:
    if int(stored) > FORMAT:
        raise NewerFormat(f"The dataset is stored in format {int(stored)}, and this release reads up to {FORMAT}.")


def _dataset(reply: list[bytes]) -> Dataset:
    stored_format, document, *times = reply
    check_format(stored_format)
    created, expires = (datetime.fromtimestamp(int(time) / 1000, UTC) for time in times)
    return Dataset.model_validate(json.loads(document) | {"created_at": created, "expires_at": expires})
