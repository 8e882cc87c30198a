"""Every error that the API answers with, as an RFC 9457 problem."""

import logging
from collections.abc import Mapping, Sequence
from http import HTTPMethod, HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from redis.exceptions import OutOfMemoryError, ResponseError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.routing import Match

from beachmark.schemas.field_errors import field_error
from beachmark.schemas.jobs import FieldError, Problem
from beachmark_worker import failures
from beachmark_worker.store.connection import OUTAGES
from beachmark_worker.store.records import NewerFormat

log = logging.getLogger("beachmark.api")
MEDIA_TYPE = "application/problem+json"
_MOST_ERRORS = 100
_MEANINGS = {
    400: "The body cannot be read, or the Host header is not accepted.",
    401: "The API key is missing or unknown.",
    403: "The call comes from a web page that is not allowed.",
    404: "There is no such thing for this tenant.",
    409: "The call conflicts with an earlier one, or with the state of what it names.",
    413: "The body is too large.",
    415: "The body's media type is not supported.",
    422: "The request is invalid. `errors` points at each bad field.",
    429: "The tenant has too many jobs queued. See `Retry-After`.",
    503: "The store is unavailable. See `Retry-After`.",
    507: "The store is full.",
}


class ProblemError(Exception):
    """Raise it in a route to answer with a problem."""

    def __init__(
        self,
        status: int,
        code: str,
        detail: str,
        errors: Sequence[FieldError] = (),
        headers: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(detail)
        title = code.replace("_", " ").capitalize()
        self.problem = Problem(title=title, status=status, code=code, detail=detail, errors=list(errors))
        self.headers = headers

    def response(self) -> Response:
        return Response(self.problem.model_dump_json(), self.problem.status, self.headers, MEDIA_TYPE)


def invalid(errors: Sequence[FieldError]) -> ProblemError:
    problem = failures.invalid_request(errors[:_MOST_ERRORS])
    return ProblemError(problem.status, problem.code, problem.detail, problem.errors)


def not_found(what: str) -> ProblemError:
    return ProblemError(404, "not_found", f"There is no {what}. It may have expired or been deleted.")


def unavailable(code: str, detail: str) -> ProblemError:
    return ProblemError(503, code, detail, headers={"Retry-After": "1"})


def store_full() -> ProblemError:
    detail = "The store is full, and takes nothing new. Delete jobs or datasets, or give Redis more memory."
    return ProblemError(507, "store_full", detail)


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """For a route's `responses`."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {status: {"description": _MEANINGS[status], "content": content} for status in statuses}


def _as_problem(error: Exception) -> ProblemError:
    match error:
        case ProblemError():
            return error
        case RequestValidationError():
            return invalid([field_error(row["loc"][1:], row["type"], row["msg"]) for row in error.errors()])
        case HTTPException():
            code = HTTPStatus(error.status_code).phrase.lower().replace(" ", "_")
            return ProblemError(error.status_code, code, str(error.detail), headers=error.headers)
        case ClientDisconnect():
            return ProblemError(400, "incomplete_body", "The connection closed before the body had arrived.")
        case NewerFormat():
            return unavailable("newer_format", str(error))
        case OutOfMemoryError():
            return store_full()
    if isinstance(error, ResponseError) and not str(error).startswith(("BUSY", "MISCONF", "You can't write")):
        raise error
    log.warning("Redis is unavailable: %s", error)
    return unavailable("store_unavailable", "The job store does not answer. Accepted jobs are kept; try again.")


async def _answer(call: Request, error: Exception) -> Response:
    response = _as_problem(error).response()
    if response.status_code == HTTPStatus.METHOD_NOT_ALLOWED:
        # The router names only the methods of the first route with this path.
        response.headers["Allow"] = ", ".join(method for method in HTTPMethod if _has_route(call, method))
    return response


def _has_route(call: Request, method: str) -> bool:
    scope = {"type": "http", "method": method, "path": call.scope["path"], "root_path": "", "headers": []}
    return any(route.matches(dict(scope))[0] is Match.FULL for route in call.app.routes)


def answer_errors_as_problems(app: FastAPI) -> None:
    handled = (ProblemError, RequestValidationError, HTTPException, ClientDisconnect, NewerFormat, ResponseError)
    for kind in (*handled, *OUTAGES):
        app.add_exception_handler(kind, _answer)
