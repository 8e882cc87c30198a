"""Requests to start from."""

from typing import Any

from fastapi import APIRouter, Response

from beachmark.schemas.jobs import Example, ExampleList
from beachmark_service.examples import all_examples, examples_folder
from beachmark_service.problems import ProblemError, documented

router = APIRouter(prefix="/v1/examples", tags=["examples"])
_MEDIA_TYPE = "application/octet-stream"
_FILE: dict[int | str, dict[str, Any]] = {
    200: {"description": "The file.", "content": {_MEDIA_TYPE: {"schema": {"type": "string", "format": "binary"}}}}
}


@router.get("")
def list_examples() -> ExampleList:
    """The example requests. Those without `files` can be sent as they are."""
    return ExampleList(examples=list(all_examples().values()))


@router.get("/{name}", responses=documented(404))
def get_example(name: str) -> Example:
    """One example request."""
    if name not in all_examples():
        raise ProblemError(404, "not_found", f"The examples are: {', '.join(all_examples())}.")
    return all_examples()[name]


@router.get("/{name}/files/{file}", response_class=Response, responses=_FILE | documented(404))
def get_example_file(name: str, file: str) -> Response:
    """One of the data files that an example lists under `files`."""
    if file not in get_example(name).files or not (path := examples_folder() / file).is_file():
        raise ProblemError(404, "not_found", "The example comes with no such file.")
    return Response(path.read_bytes(), media_type=_MEDIA_TYPE)
