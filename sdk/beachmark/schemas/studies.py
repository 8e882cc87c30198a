"""What the kinds that run another request many times share."""

import copy
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import Field, PlainSerializer, PlainValidator, ValidationError, WithJsonSchema

from beachmark._calls import plain
from beachmark.schemas.base import Fault, Seed, Spec, join, walk
from beachmark.schemas.field_errors import field_errors
from beachmark.schemas.kinds import parse_request, parse_result
from beachmark.schemas.loads.base import LoadSpec
from beachmark.schemas.request import Request, Result

Path = Annotated[str, Field(pattern=r"^[^.]+(\.[^.]+)*$", max_length=200)]
"""Dotted, with list items counted from 0: `load.range.mean`, `inspections.0.at`."""


def _result(data: Any) -> Result:
    return data if isinstance(data, Result) else parse_result(data)


# The union of all kinds cannot be named while the kinds are being defined.
_OF_ANY_KIND = WithJsonSchema({"type": "object", "required": ["kind"], "additionalProperties": True})
InnerRequest = Annotated[Request[Result], PlainValidator(parse_request), PlainSerializer(plain), _OF_ANY_KIND]
InnerResult = Annotated[
    Result, PlainValidator(_result), PlainSerializer(lambda result: result.model_dump()), _OF_ANY_KIND
]


class InvalidChange(Exception):
    """The request is not valid with these inputs."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(f"{field}: {message}" if field else message)
        self.field, self.message = field, message


class Study(Spec):
    request: InnerRequest
    """A whole request, valid as it stands. Its `deadline_seconds` is for each run."""
    seed: Seed | None = None
    """By default the request's own, or else the service draws one. The result records it."""

    def faults(self) -> Iterator[Fault]:
        if self.request.labels:
            yield "request.labels", "Labels belong to the job. Move them up, beside `request`."
        if self.seed is not None:
            for path in seeds_of(self.request):
                yield f"request.{path}", "Give this seed or the one beside `request`, not both."

    def request_with(self, inputs: Mapping[str, Any]) -> Request[Result]:
        """Each path is set in turn, or removed where its value is None. Raises `InvalidChange`."""
        data = plain(self.request)
        for path, value in inputs.items():
            _set(data, path, copy.deepcopy(value))
        try:
            return parse_request(data)
        except ValidationError as error:
            first = field_errors(error.errors(), data)[0]
            raise InvalidChange(first.field, first.detail) from None


def seeds_of(request: Request[Result]) -> dict[str, int]:
    """Those that it gives, by path. A load's seed is an input like any other: it says which history the part sees."""
    nodes = ((path, node) for path, node in walk(request) if not isinstance(node, LoadSpec))
    found = ((join(path, "seed"), getattr(node, "seed", None)) for path, node in nodes)
    return {path: seed for path, seed in found if seed is not None}


def _set(node: Any, path: str, value: object) -> None:
    steps = path.split(".")
    for depth, step in enumerate(steps):
        key: str | int = step
        if isinstance(node, list):
            if not step.isdecimal() or int(step) >= len(node):
                raise InvalidChange(join(*steps[:depth]), f"This list has {len(node)} items, from 0, and no '{step}'.")
            key = int(step)
        elif not isinstance(node, dict):
            raise InvalidChange(join(*steps[:depth]), f"This is {node!r}, which has no '{step}'.")
        elif node.get(step) is None:
            if value is None and depth < len(steps) - 1:
                return
            node[step] = {}
        if depth < len(steps) - 1:
            node = node[key]
        elif value is None:
            del node[key]
        else:
            node[key] = value
