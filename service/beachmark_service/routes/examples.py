"""Requests to start from."""

from fastapi import APIRouter

from beachmark.schemas.jobs import Example, ExampleList
from beachmark_service.examples import example_requests
from beachmark_service.problems import ProblemError, documented

router = APIRouter(prefix="/v1/examples", tags=["examples"])


@router.get("")
def list_examples() -> ExampleList:
    """The example requests that can be sent as they are."""
    return ExampleList(examples=list(example_requests().values()))


@router.get("/{name}", responses=documented(404))
def get_example(name: str) -> Example:
    """One example request."""
    if name not in example_requests():
        raise ProblemError(404, "not_found", f"The examples are: {', '.join(example_requests())}.")
    return example_requests()[name]
