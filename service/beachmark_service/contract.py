"""The OpenAPI description.

Routes read their own bodies and pass stored results on unread, so FastAPI cannot see those types. They are named here
by reference, and a route that exists only while the description is made brings their schemas in.
"""

from typing import Any

from fastapi import APIRouter, FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import Field, RootModel, create_model

from beachmark.schemas.base import Spec
from beachmark.schemas.jobs import JobSummary, Problem
from beachmark.schemas.kinds import any_request, any_result

_CARRIER = "/schemas"
_EXAMPLE = {
    "kind": "reliability",
    "units": {"length": "mm", "stress": "MPa", "sif": "MPa*sqrt(m)", "rate": "m/cycle"},
    "geometry": {"type": "surface_crack_plate", "thickness": 20, "width": 1000},
    "crack": {"size": {"dist": "lognormal", "mean": 1, "std": 0.5}, "aspect_ratio": 0.5},
    "growth": {"law": "paris", "c": 6e-12, "m": 3},
    "load": {"type": "constant", "range": 200, "ratio": 0.1},
    "failure": {"critical_size": 15},
    "cycles": 200_000,
}


def _content(schema: str) -> dict[str, Any]:
    return {"application/json": {"schema": {"$ref": f"#/components/schemas/{schema}"}}}


def body_of(schema: str) -> dict[str, Any]:
    """For a route's `openapi_extra`."""
    content = _content(schema)
    content["application/json"]["example"] = {"requests": [_EXAMPLE]} if schema == "BatchRequest" else _EXAMPLE
    return {"requestBody": {"required": True, "content": content}}


def answer_of(schema: str, description: str) -> dict[str, Any]:
    return {"description": description, "content": _content(schema)}


def job_answer(status: int) -> dict[int | str, dict[str, Any]]:
    location = {"headers": {"Location": {"description": "The job's path.", "schema": {"type": "string"}}}}
    return {status: answer_of("Job", "The job.") | (location if status == 202 else {})}


def describe(app: FastAPI) -> dict[str, Any]:
    if app.openapi_schema is None:
        routes = [*app.routes, *_carrier().routes]
        document = get_openapi(title=app.title, version=app.version, description=app.description, routes=routes)
        del document["paths"][_CARRIER]
        for name in ("HTTPValidationError", "ValidationError"):
            document["components"]["schemas"].pop(name, None)
        for operations in document["paths"].values():
            for operation in operations.values():
                _tidy(operation)
        app.openapi_schema = document
    return app.openapi_schema


def _tidy(operation: dict[str, Any]) -> None:
    # FastAPI lists an error of its own wherever there is a parameter.
    if "application/json" in operation["responses"].get("422", {}).get("content", {}):
        del operation["responses"]["422"]
    operation["responses"] = dict(sorted(operation["responses"].items()))
    if "security" in operation:
        operation["security"] = [*operation["security"][:1], {}]
    # A parameter can be left out, but it cannot be null.
    for schema in (parameter["schema"] for parameter in operation.get("parameters", [])):
        if schema.get("anyOf", [])[1:] == [{"type": "null"}]:
            schema |= schema.pop("anyOf")[0]


def _carrier() -> APIRouter:
    root: Any = RootModel
    request: Any = create_model("JobRequest", __base__=root[any_request()], __doc__="A request of any kind.")
    result: Any = create_model("JobResult", __base__=root[any_result()], __doc__="A result of any kind.")
    batch = create_model("BatchRequest", __base__=Spec, requests=(list[request], Field(min_length=1)))
    outcome: Any = (result | None, Field(description="Set once the job has succeeded."))
    job = create_model("Job", __base__=JobSummary, result=outcome)

    def carry(body: Any) -> None: ...

    carry.__annotations__["body"] = batch
    router = APIRouter()
    router.post(_CARRIER, response_model=job, responses={500: {"model": Problem}})(carry)
    return router
