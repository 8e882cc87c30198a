"""Jobs, and the errors that the service answers with."""

from datetime import datetime
from typing import Generic, Literal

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


class JobSummary(Record):
    id: str
    kind: str
    status: Status
    progress: float
    """From 0 to 1."""
    labels: dict[str, str] = Field(default_factory=dict)
    created_at: datetime
    started_at: datetime | None = None
    finished_at: datetime | None = None
    error: Problem | None = None

    @property
    def ended(self) -> bool:
        return self.status in ENDED


class Job(JobSummary, Generic[ResultT_co]):
    result: ResultT_co | None = None


class JobPage(Record):
    """Newest first."""

    jobs: list[JobSummary]
    next_cursor: str | None = None


class Validation(Record):
    valid: Literal[True] = True
    kind: str
    variables: list[str]
    """The paths of the random inputs."""
