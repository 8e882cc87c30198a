"""One module a job kind, named after it. Each defines one `Request` subclass, and that is its registration."""

import importlib
import operator
import pkgutil
from functools import cache, reduce
from typing import Annotated, Any

from pydantic import Field, TypeAdapter

from beachmark.schemas.request import Request, Result

_KINDS = [module.name for module in pkgutil.iter_modules(__path__)]


@cache
def _request_type(kind: str) -> type[Request[Result]]:
    members = vars(importlib.import_module(f"{__name__}.{kind}")).values()
    requests = (member for member in members if isinstance(member, type) and issubclass(member, Request))
    return next(request for request in requests if request.model_fields["kind"].default == kind)


def request_types() -> dict[str, type[Request[Result]]]:
    return {kind: _request_type(kind) for kind in _KINDS}


def _by_kind(schemas: list[Any]) -> Any:
    return Annotated[reduce(operator.or_, schemas), Field(discriminator="kind")]


def any_request() -> Any:
    """The union of all requests, as an annotation."""
    return _by_kind(list(request_types().values()))


def any_result() -> Any:
    """The union of all results, as an annotation."""
    return _by_kind([request.result_type for request in request_types().values()])


@cache
def _request_adapter(kind: str | None) -> TypeAdapter[Request[Result]]:
    """Of one kind if it is known, since building all of them takes most of a second."""
    return TypeAdapter(_by_kind([_request_type(kind)]) if kind else any_request())


def parse_request(data: object) -> Request[Result]:
    """A request of any kind from plain data. Raises pydantic's `ValidationError`."""
    kind = data.get("kind") if isinstance(data, dict) else None
    return _request_adapter(kind if kind in _KINDS else None).validate_python(data)


def parse_result(data: dict[str, Any]) -> Result:
    """A result of any kind; one that only a newer service knows comes back as a plain `Result`."""
    return (_request_type(data["kind"]).result_type if data.get("kind") in _KINDS else Result).model_validate(data)
