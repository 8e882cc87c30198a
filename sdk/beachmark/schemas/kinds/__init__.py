"""One module a job kind, named after it. Each defines one `Request` subclass, and that is its registration."""

import importlib
import operator
import pkgutil
from functools import cache, reduce
from typing import Annotated, Any

from pydantic import Field, TypeAdapter

from beachmark.schemas.request import Request, Result


@cache
def request_types() -> dict[str, type[Request[Result]]]:
    found: dict[str, type[Request[Result]]] = {}
    for module in pkgutil.iter_modules(__path__):
        for member in vars(importlib.import_module(f"{__name__}.{module.name}")).values():
            is_request = isinstance(member, type) and issubclass(member, Request)
            if is_request and member.model_fields["kind"].default == module.name:
                found.setdefault(module.name, member)
    return found


def _by_kind(schemas: list[Any]) -> Any:
    return Annotated[reduce(operator.or_, schemas), Field(discriminator="kind")]


def any_request() -> Any:
    """The union of all requests, as an annotation."""
    return _by_kind(list(request_types().values()))


def any_result() -> Any:
    """The union of all results, as an annotation."""
    return _by_kind([request.result_type for request in request_types().values()])


@cache
def _request_adapter() -> TypeAdapter[Request[Result]]:
    return TypeAdapter(any_request())


def parse_request(data: object) -> Request[Result]:
    """A request of any kind from plain data. Raises pydantic's `ValidationError`."""
    return _request_adapter().validate_python(data)


def parse_result(data: dict[str, Any]) -> Result:
    """A result of any kind; one that only a newer service knows comes back as a plain `Result`."""
    request = request_types().get(data.get("kind", ""))
    return (request.result_type if request else Result).model_validate(data)
