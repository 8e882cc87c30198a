"""Puts a report together."""

import base64
import json
import logging
from dataclasses import dataclass, replace
from datetime import datetime

import jinja2
from pydantic import ValidationError

from beachmark import __version__
from beachmark.schemas.jobs import JobSummary
from beachmark.schemas.kinds import parse_request, parse_result
from beachmark.schemas.request import Request, Result
from beachmark_service.reports import drawing, inputs, wording
from beachmark_service.reports.content import Attachments, Content, Plot, table
from beachmark_service.reports.kinds import KINDS, content_of

log = logging.getLogger("beachmark.api")
_LARGEST_EMBEDDED_REQUEST = 1 << 20
_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__, "templates"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


@dataclass(frozen=True)
class _Picture:
    caption: str
    wide: bool
    source: str | None


def render(job: JobSummary, request_json: bytes, result_json: bytes | None, attachments: Attachments) -> str:
    """It takes a second or so, and may run in only one thread at a time."""
    sent, request = json.loads(request_json), None
    try:
        request = parse_request(sent)
    except ValidationError:
        log.warning("The request of job %s was written for another release", job.id)
    result = _result(result_json) if result_json and job.status == "succeeded" else None
    page = _TEMPLATES.get_template("report.html").render(
        version=__version__,
        job=job,
        result=result,
        content=(content := _content(job, request, result, attachments)),
        figures={label: wording.cell(value) for label, value in content.figures.items() if value is not None},
        pictures=[_picture(plot) for plot in _laid_out(content.plots)],
        inputs=inputs.as_sent(sent, request, attachments.datasets),
        filled_in=inputs.filled_in(sent, request),
        request_link=_link("application/json", request_json) if len(request_json) < _LARGEST_EMBEDDED_REQUEST else None,
        moment=_moment,
    )
    # JSON can hold half a surrogate pair, and UTF-8 cannot.
    return page.encode(errors="replace").decode()


def _result(stored: bytes) -> Result:
    data = json.loads(stored)
    try:
        return parse_result(data)
    except ValidationError:
        return Result.model_validate(data)


def _content(job: JobSummary, request: Request[Result] | None, result: Result | None, files: Attachments) -> Content:
    title = wording.words(job.kind).capitalize()
    if result and request and result.kind in KINDS and isinstance(result, request.result_type):
        return content_of(result, request, files)
    if result:
        answer = "The job succeeded, but this release cannot present its result."
        return Content(title, answer, [f"Read it at /v1/jobs/{job.id}."])
    if job.error:
        rows = [(fault.field, fault.detail) for fault in job.error.errors]
        return Content(
            title,
            "The job failed, and has no result.",
            [job.error.detail or job.error.title],
            {"Error code": job.error.code},
            tables=[table("What to mend", ["Input", "Fault"], rows)],
        )
    state = {
        "queued": "is waiting for a worker, and has no result yet",
        "running": f"is still running ({job.progress:.0%} done), and has no result yet",
        "cancelled": "was cancelled, and has no result",
    }
    return Content(title, f"The job {state.get(job.status, 'has no result')}.")


def _laid_out(plots: list[Plot]) -> list[Plot]:
    return [replace(plots[0], wide=True, height=max(plots[0].height, 3.6))] if len(plots) == 1 else plots


def _picture(plot: Plot) -> _Picture:
    """As an image, in which no script runs. A plot that cannot be drawn does not take the report with it."""
    try:
        return _Picture(plot.caption, plot.wide, _link("image/svg+xml", drawing.svg(plot).encode()))
    except Exception:
        log.exception("A plot could not be drawn")
        return _Picture(plot.caption, plot.wide, None)


def _link(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def _moment(time: datetime) -> str:
    return f"{time:%Y-%m-%d %H:%M:%S} UTC"
