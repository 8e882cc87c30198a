"""Jobs, and the errors that the service answers with."""

from datetime import datetime
from typing import Any, Generic, Literal

from pydantic import Field

from beachmark.schemas.base import Record
from beachmark.schemas.request import ResultT_co

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
ENDED: frozenset[Status] = frozenset(("succeeded", "failed", "cancelled"))


class FieldError(Record):
    pointer: str
    """A JSON pointer into the request, such as `/load/ratio`."""
    field: str
    """The same place as a dotted path."""
    code: str
    detail: str


class Problem(Record):
    """An error in the form of RFC 9457."""

    type: str = "about:blank"
    title: str
    status: int
    code: str = "error"
    """Stable, for programs."""
    detail: str = ""
    errors: list[FieldError] = Field(default_factory=list)


class ArtifactInfo(Record):
    """A file that belongs to a result, at `/v1/jobs/{id}/artifacts/{name}`."""

    name: str
    media_type: str
    size: int
    """In bytes."""


class JobSummary(Record):
    """A job without its result."""

    id: str
    kind: str
    status: Status
    progress: float
    """From 0 to 1."""
    labels: dict[str, str] = Field(default_factory=dict)
    created_at: datetime
    started_at: datetime | None = None
    finished_at: datetime | None = None
    expires_at: datetime | None = None
    """When the service removes the job. Set once it has ended."""
    attempts: int = 0
    """1 once it has started; more if its work was redone because a worker was lost."""
    artifacts: list[ArtifactInfo] = Field(default_factory=list)
    error: Problem | None = None
    """Why it failed."""

    @property
    def ended(self) -> bool:
        return self.status in ENDED


class Job(JobSummary, Generic[ResultT_co]):
    result: ResultT_co | None = None
    """Set once it has succeeded."""


class JobBatch(Record):
    """In the order of the requests."""

    jobs: list[JobSummary]


class JobPage(Record):
    """Newest first."""

    jobs: list[JobSummary]
    next_cursor: str | None = None
    """Null on the last page. Under several filters an earlier page can be short, or even empty."""


class Validation(Record):
    valid: Literal[True] = True
    kind: str
    variables: list[str]
    """The paths of the random inputs."""


class Example(Record):
    name: str
    description: str
    kind: str
    request: dict[str, Any]
    text: str
    """The same request as a YAML file, with its comments."""
    files: list[str] = Field(default_factory=list)
    """Data files that it names as `file`. Fetch each from `/v1/examples/{name}/files/{file}`, upload it, and give its
    id as `dataset` instead."""


class ExampleList(Record):
    examples: list[Example]


class Health(Record):
    status: Literal["ok"] = "ok"
    version: str
