"""`client.datasets`, sync and async: files that are uploaded once and then named by id."""

import asyncio
import os
import warnings
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from pathlib import Path
from typing import Any
from urllib.parse import quote

import httpx

from beachmark._calls import plain
from beachmark._local_files import LocalFile, local_files
from beachmark._transport import Call
from beachmark.errors import ApiError, BeachmarkError
from beachmark.frames import Frame, as_upload
from beachmark.schemas.datasets import Dataset, DatasetPage, ReadOptions
from beachmark.schemas.request import Request

Source = str | os.PathLike[str] | bytes | Frame
"""A file's path, its content, or a data frame."""
_READING_SECONDS = 600


class ReadingWarning(UserWarning):
    """About a file that a request named, whose `Dataset` with its warnings the caller never sees."""


def _upload(source: Source, options: ReadOptions | None, filename: str | None) -> Call:
    if not isinstance(source, str | os.PathLike | bytes):
        source, options = as_upload(source, options)
    if not isinstance(source, bytes):
        filename = Path(source).name if filename is None else filename
        try:
            source = Path(source).read_bytes()
        except OSError as error:
            raise BeachmarkError(f"{error.filename} cannot be read: {error.strerror}.") from error
    params = (options or ReadOptions()).model_dump(exclude_defaults=True)
    params["filename"] = (filename or "").encode(errors="replace").decode()
    headers = {"Content-Type": "application/octet-stream"}
    return Call("POST", "/v1/datasets", params, headers, source, wait=_READING_SECONDS)


def _path(dataset: Dataset | str) -> str:
    dataset_id = dataset if isinstance(dataset, str) else dataset.id
    if not dataset_id.strip("."):
        raise ValueError(f"{dataset_id!r} does not name a dataset.")
    return f"/v1/datasets/{quote(dataset_id, safe='')}"


def _listing(page_size: int, cursor: str | None) -> Call:
    return Call("GET", "/v1/datasets", {"limit": page_size} | ({"cursor": cursor} if cursor else {}))


def _files(request: object, data: Any, folder: str | os.PathLike[str] | None) -> list[LocalFile]:
    """A request object names none, so parsing somebody else's request keeps it from reading this machine's files."""
    return [] if isinstance(request, Request) else local_files(data, folder)


def _replace(file: LocalFile, dataset: Dataset) -> None:
    for warning in dataset.warnings:
        warnings.warn(f"{file.path.name} [{warning.code}]: {warning.message}", ReadingWarning, stacklevel=3)
    file.replace_by(dataset.id)


class Datasets:
    def __init__(self, send: Callable[[Call], httpx.Response]) -> None:
        self._send = send

    def upload(self, source: Source, options: ReadOptions | None = None, *, filename: str | None = None) -> Dataset:
        """Returns how the file was read. Raises `InvalidRequest` if it cannot be read, or could be in two ways."""
        return Dataset.model_validate_json(self._send(_upload(source, options, filename)).content)

    def upload_files(self, request: object, folder: str | os.PathLike[str] | None = None) -> Any:
        """The request as plain data, with each `{file: path}` uploaded and replaced.

        Paths given as text count only with a `folder`, from which they start. Give it for trusted requests only.
        """
        data = plain(request)
        for file in _files(request, data, folder):
            try:
                _replace(file, self.upload(file.path, file.options))
            except ApiError as error:
                raise file.refusal(error) from None
        return data

    def get(self, dataset: Dataset | str) -> Dataset:
        return Dataset.model_validate_json(self._send(Call("GET", _path(dataset))).content)

    def list(self, *, page_size: int = 50) -> Iterator[Dataset]:
        """Newest first. Pages are fetched as they are needed."""
        cursor = None
        while True:
            page = DatasetPage.model_validate_json(self._send(_listing(page_size, cursor)).content)
            yield from page.datasets
            if not (cursor := page.next_cursor):
                return

    def delete(self, dataset: Dataset | str) -> None:
        """Jobs that are queued or running keep it until they end."""
        self._send(Call("DELETE", _path(dataset)))


class AsyncDatasets:
    """The twin of `Datasets`."""

    def __init__(self, send: Callable[[Call], Awaitable[httpx.Response]]) -> None:
        self._send = send

    async def upload(
        self, source: Source, options: ReadOptions | None = None, *, filename: str | None = None
    ) -> Dataset:
        call = await asyncio.to_thread(_upload, source, options, filename)
        return Dataset.model_validate_json((await self._send(call)).content)

    async def upload_files(self, request: object, folder: str | os.PathLike[str] | None = None) -> Any:
        data = plain(request)
        for file in _files(request, data, folder):
            try:
                _replace(file, await self.upload(file.path, file.options))
            except ApiError as error:
                raise file.refusal(error) from None
        return data

    async def get(self, dataset: Dataset | str) -> Dataset:
        return Dataset.model_validate_json((await self._send(Call("GET", _path(dataset)))).content)

    async def list(self, *, page_size: int = 50) -> AsyncIterator[Dataset]:
        cursor = None
        while True:
            page = DatasetPage.model_validate_json((await self._send(_listing(page_size, cursor))).content)
            for dataset in page.datasets:
                yield dataset
            if not (cursor := page.next_cursor):
                return

    async def delete(self, dataset: Dataset | str) -> None:
        await self._send(Call("DELETE", _path(dataset)))
