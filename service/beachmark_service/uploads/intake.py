"""Takes an upload without holding it in memory, and without making other calls wait."""

import asyncio
import hashlib
import json
import sys
import tempfile
from collections.abc import AsyncIterator
from pathlib import Path
from typing import Any

from beachmark import __version__
from beachmark.schemas.datasets import Dataset, Upload
from beachmark.schemas.field_errors import field_error
from beachmark_service import problems
from beachmark_service.problems import ProblemError
from beachmark_worker.settings import Settings
from beachmark_worker.store.datasets import DatasetRefused, DatasetStore

_SMALL_BYTES = 16_384
"""Up to here, reading a file takes less than starting a process."""
_WRITE_BYTES = 1 << 20
_READERS_AT_ONCE = 2


class Intake:
    def __init__(self, store: DatasetStore, settings: Settings) -> None:
        self._store, self._settings = store, settings
        self._readers = asyncio.Semaphore(_READERS_AT_ONCE)

    def check_size(self, size: int) -> None:
        if size > self._settings.max_upload_bytes:
            detail = f"The file is over the limit of {self._settings.max_upload_bytes:,} bytes."
            raise ProblemError(413, "body_too_large", detail)

    async def take(self, tenant: str, body: AsyncIterator[bytes], upload: Upload) -> Dataset:
        scratch = tempfile.TemporaryDirectory(prefix="beachmark-upload-")
        folder = Path(scratch.name)
        try:
            size, digest = await self._receive(body, folder / "file")
            options = upload.model_dump_json()
            dataset_id = "ds_" + hashlib.sha256(f"{__version__} {digest} {options}".encode()).hexdigest()[:24]
            if known := await self._store.renew(tenant, dataset_id):
                return known
            (folder / "options").write_text(options, encoding="utf-8")
            origin = {"id": dataset_id, "filename": upload.filename, "file_bytes": size, "sha256": digest}
            return await self._store.add(tenant, await self._read(folder) | origin, folder / "columns")
        except DatasetRefused as refusal:
            raise self._explained(refusal.args[0]) from None
        finally:
            await asyncio.to_thread(scratch.cleanup)

    async def _receive(self, body: AsyncIterator[bytes], target: Path) -> tuple[int, str]:
        size, pending, digest = 0, bytearray(), hashlib.sha256()
        with target.open("wb", buffering=0) as file:

            def flush() -> None:
                digest.update(pending)
                try:
                    while pending:
                        del pending[: file.write(pending)]
                except OSError as error:
                    raise ProblemError(507, "disk_full", "The service has no room on disk for the file.") from error

            async for chunk in body:
                self.check_size(size := size + len(chunk))
                pending += chunk
                if len(pending) >= _WRITE_BYTES:
                    await asyncio.to_thread(flush)
            await asyncio.to_thread(flush)
        return size, digest.hexdigest()

    async def _read(self, folder: Path) -> dict[str, Any]:
        file = folder / "file"
        # A small workbook can unpack to a large one.
        if file.stat().st_size <= _SMALL_BYTES and b"PK\x03\x04" not in file.read_bytes():
            outcome: dict[str, Any] = json.loads(await asyncio.to_thread(_convert_here, folder))
        else:
            async with self._readers:
                outcome = json.loads(await self._convert_apart(folder))
        if "fault" in outcome:
            errors = [field_error([outcome["option"]], "invalid", outcome["fault"])] if outcome["option"] else []
            raise ProblemError(422, "unreadable_file", outcome["fault"], errors)
        return outcome

    async def _convert_apart(self, folder: Path) -> bytes:
        """A thread would hold the interpreter's lock, and could not be stopped."""
        command = [sys.executable, "-P", "-m", "beachmark_service.uploads.convert", str(folder)]
        pipe = asyncio.subprocess.PIPE
        process = await asyncio.create_subprocess_exec(*command, stdout=pipe, stderr=pipe)
        try:
            output, errors = await asyncio.wait_for(process.communicate(), self._settings.max_read_seconds)
        except TimeoutError:
            detail = f"The file was not read within {self._settings.max_read_seconds:g} s. Send less, or send .npy."
            raise ProblemError(413, "read_timeout", detail) from None
        finally:
            if process.returncode is None:
                process.kill()
                await process.wait()
        if process.returncode == -9 or b"MemoryError" in errors:
            raise ProblemError(413, "out_of_memory", "The service has too little memory to read this file.")
        if process.returncode:
            raise RuntimeError(f"The reader ended with code {process.returncode}: {errors.decode(errors='replace')}")
        return output

    def _explained(self, code: str) -> ProblemError:
        if code == "quota_exceeded":
            detail = f"A tenant's datasets may hold {self._settings.max_tenant_dataset_bytes:,} bytes. Delete some."
            return ProblemError(507, code, detail)
        if code == "interrupted":
            return problems.unavailable("store_unavailable", "The store lost a part of the upload. Send it again.")
        return problems.store_full()


def _convert_here(folder: Path) -> str:
    from beachmark_service.uploads.convert import convert  # NumPy would slow the API's start

    return convert(folder)
