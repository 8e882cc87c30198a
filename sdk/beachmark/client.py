"""The synchronous client. `async_client` is its twin."""

import builtins
import contextlib
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeVar, overload

from beachmark import _calls
from beachmark._calls import AnyRequest, JobOrId, OnProgress, Waiting
from beachmark._transport import Call, SyncTransport
from beachmark.datasets import Datasets
from beachmark.errors import BeachmarkError
from beachmark.schemas.jobs import Job, JobPage, JobSummary, Status, Validation
from beachmark.schemas.kinds.fleet import AssetPage, AssetRisk
from beachmark.schemas.materials import MaterialList, MaterialPreset
from beachmark.schemas.request import Request, Result
from beachmark.schemas.units import Units

ResultT = TypeVar("ResultT", bound=Result)


class Client(SyncTransport):
    """A connection to a Beachmark service. A request is a request object, or a dict of the same shape."""

    @property
    def datasets(self) -> Datasets:
        return Datasets(self._send)

    @overload
    def run(
        self, request: Request[ResultT], *, timeout: float | None = None, on_progress: OnProgress | None = None
    ) -> ResultT: ...
    @overload
    def run(
        self, request: Mapping[str, Any], *, timeout: float | None = None, on_progress: OnProgress | None = None
    ) -> Any: ...
    def run(self, request: AnyRequest, *, timeout: float | None = None, on_progress: OnProgress | None = None) -> Any:
        """Submits a job and returns its result. Raises `JobFailed` if it has none. An interrupt cancels the job."""
        waiting = Waiting(timeout, on_progress)
        # The first wait is short, since the job cannot be cancelled before its id is known.
        call = _calls.post("/v1/jobs", self._prepared(request), wait=min(waiting.seconds, 0.25))
        job = _calls.read_job(self._send(call))
        try:
            return _calls.result_of(job if waiting.is_over(job) else self._wait(job, waiting))
        except KeyboardInterrupt:
            with contextlib.suppress(BeachmarkError):
                self.cancel(job)
            raise

    @overload
    def submit(self, request: Request[ResultT], *, idempotency_key: str | None = None) -> Job[ResultT]: ...
    @overload
    def submit(self, request: Mapping[str, Any], *, idempotency_key: str | None = None) -> Job[Any]: ...
    def submit(self, request: AnyRequest, *, idempotency_key: str | None = None) -> Job[Any]:
        """Queues a job. The same key with the same request gives the same job."""
        return _calls.read_job(self._send(_calls.post("/v1/jobs", self._prepared(request), idempotency_key)))

    @overload
    def wait(
        self, job: Job[ResultT], *, timeout: float | None = None, on_progress: OnProgress | None = None
    ) -> Job[ResultT]: ...
    @overload
    def wait(
        self, job: JobOrId, *, timeout: float | None = None, on_progress: OnProgress | None = None
    ) -> Job[Any]: ...
    def wait(self, job: JobOrId, *, timeout: float | None = None, on_progress: OnProgress | None = None) -> Job[Any]:
        """The job once it has ended, in whatever way. Raises `WaitTimeout` after `timeout` seconds."""
        return self._wait(job, Waiting(timeout, on_progress))

    @overload
    def result(self, job: Job[ResultT], *, timeout: float | None = None) -> ResultT: ...
    @overload
    def result(self, job: JobOrId, *, timeout: float | None = None) -> Any: ...
    def result(self, job: JobOrId, *, timeout: float | None = None) -> Any:
        """Waits for a job's result. Raises `JobFailed` or `JobCancelled` if it has none."""
        return _calls.result_of(self._wait(job, Waiting(timeout)))

    @overload
    def get(self, job: Job[ResultT]) -> Job[ResultT]: ...
    @overload
    def get(self, job: JobOrId) -> Job[Any]: ...
    def get(self, job: JobOrId) -> Job[Any]:
        """The job as it is now."""
        return _calls.read_job(self._send(Call("GET", _calls.job_path(job))))

    @overload
    def submit_batch(
        self, requests: Iterable[Request[ResultT]], *, idempotency_key: str | None = None
    ) -> builtins.list[Job[ResultT]]: ...
    @overload
    def submit_batch(
        self, requests: Iterable[AnyRequest], *, idempotency_key: str | None = None
    ) -> builtins.list[Job[Any]]: ...
    def submit_batch(
        self, requests: Iterable[AnyRequest], *, idempotency_key: str | None = None
    ) -> builtins.list[Job[Any]]:
        """Queues all the jobs, or none if one is refused."""
        body = {"requests": [self._prepared(request) for request in requests]}
        if not body["requests"]:
            return []
        return _calls.read_batch(self._send(_calls.post("/v1/batches", body, idempotency_key)))

    @overload
    def wait_batch(
        self, jobs: Iterable[Job[ResultT]], *, timeout: float | None = None
    ) -> builtins.list[Job[ResultT]]: ...
    @overload
    def wait_batch(self, jobs: Iterable[JobOrId], *, timeout: float | None = None) -> builtins.list[Job[Any]]: ...
    def wait_batch(self, jobs: Iterable[JobOrId], *, timeout: float | None = None) -> builtins.list[Job[Any]]:
        """The jobs, in the same order, once all have ended. `timeout` is for all together."""
        waiting = Waiting(timeout)
        return [self._wait(job, waiting) for job in jobs]

    def cancel(self, job: JobOrId) -> Job[Any]:
        """A job that has ended stays as it is."""
        return _calls.read_job(self._send(Call("POST", _calls.job_path(job, "cancel"))))

    def delete(self, job: JobOrId) -> None:
        """Removes a job with its result and files, and stops it if it has not ended."""
        self._send(Call("DELETE", _calls.job_path(job)))

    def list(
        self,
        *,
        status: Status | None = None,
        kind: str | None = None,
        labels: Mapping[str, str] | None = None,
        page_size: int = 100,
    ) -> Iterator[JobSummary]:
        """Every job that passes all the filters, newest first. Pages are fetched as they are needed."""
        cursor = None
        while True:
            response = self._send(_calls.listing(status, kind, labels, page_size, cursor))
            page = JobPage.model_validate_json(response.content)
            yield from page.jobs
            if not (cursor := page.next_cursor):
                return

    def validate(self, request: AnyRequest) -> Validation:
        """Checks a request without running it. Raises `InvalidRequest`."""
        response = self._send(_calls.post("/v1/validate", self._prepared(request)))
        return Validation.model_validate_json(response.content)

    def request_of(self, job: JobOrId) -> dict[str, Any]:
        """A job's request, as it was sent."""
        return dict(self._send(Call("GET", _calls.job_path(job, "request"))).json())

    def assets(self, job: JobOrId, *, page_size: int = 1000) -> Iterator[AssetRisk]:
        """Every asset of a `fleet` job that has succeeded: by rank, then the bad rows. Pages are fetched as needed."""
        params: dict[str, Any] = {"limit": page_size}
        while True:
            response = self._send(Call("GET", _calls.job_path(job, "assets"), params))
            page = AssetPage.model_validate_json(response.content)
            yield from page.assets
            if not page.next_cursor:
                return
            params = params | {"cursor": page.next_cursor}

    def artifact(self, job: JobOrId, name: str) -> bytes:
        """One of the files that `job.artifacts` lists."""
        return self._send(Call("GET", _calls.job_path(job, "artifacts", name))).content

    def report(self, job: JobOrId, path: str | os.PathLike[str] | None = None) -> str:
        """The job as it is now, as one self-contained HTML page. With `path`, it is also saved there."""
        return _calls.read_report(self._send(Call("GET", _calls.job_path(job, "report"))), path)

    def materials(self, units: Units | None = None) -> dict[str, MaterialPreset]:
        """The presets that a request can name. In these units, or else each in those of its source."""
        response = self._send(Call("GET", "/v1/materials", dict(units or {})))
        return {preset.name: preset for preset in MaterialList.model_validate_json(response.content).materials}

    def _prepared(self, request: AnyRequest) -> Any:
        return self.datasets.upload_files(request)

    def _wait(self, job: JobOrId, waiting: Waiting) -> Job[Any]:
        while True:
            latest = _calls.read_job(self._send(Call("GET", _calls.job_path(job), wait=waiting.seconds)))
            if waiting.is_over(latest):
                return latest
