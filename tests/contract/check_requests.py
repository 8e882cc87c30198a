"""Each field of the examples is altered in turn. The API must never fail, nor take what its schema forbids."""

import copy
import json

import jsonschema_rs
import pytest
from pydantic import TypeAdapter

from beachmark.schemas.kinds import any_request
from beachmark_service.examples import example_requests
from tests.support import CASES

REQUESTS = [each.request for each in example_requests().values()] + [each["request"] for each in CASES.values()]
LEFT_OUT = object()
STAND_INS = [LEFT_OUT, None, False, "1", 0, -1, 1e308, [], {}]


def places(node, path=()):
    """Of a list, only the first item."""
    children = node.items() if isinstance(node, dict) else enumerate(node[:1]) if isinstance(node, list) else ()
    for name, child in children:
        yield (*path, name), frozenset(node) if isinstance(node, dict) else None
        yield from places(child, (*path, name))


def altered(request, path, value):
    node = request = copy.deepcopy(request)
    for name in path[:-1]:
        node = node[name]
    if value is LEFT_OUT:
        del node[path[-1]]
    else:
        node[path[-1]] = value
    return request


@pytest.fixture(scope="module")
def schema(openapi):
    return jsonschema_rs.Draft202012Validator(openapi | {"$ref": "#/components/schemas/JobRequest"})


@pytest.mark.parametrize("kind", sorted({request["kind"] for request in REQUESTS}))
def test_the_api_refuses_what_the_schema_forbids(kind, api, schema):
    requests = [request for request in REQUESTS if request["kind"] == kind]
    assert [json.dumps(request) for request in requests if not schema.is_valid(request)] == []
    faults = []
    # A field among the same neighbours is tried once.
    hosts = {place: request for request in requests for place in places(request)}
    for (path, _), request in hosts.items():
        for value in STAND_INS:
            body = altered(request, path, value)
            status = api.post("/v1/validate", json=body).status_code
            if status != 422 and not (status == 200 and schema.is_valid(body)):
                change = "left out" if value is LEFT_OUT else json.dumps(value)
                faults.append(f"{'.'.join(map(str, path))} {change}: {status}")
    assert not faults, "\n".join(faults)


def lax_fields(node, name=""):
    """Walks pydantic's own schema, so it also sees the fields that no example has."""
    if isinstance(node, list | tuple):
        for child in node:
            yield from lax_fields(child, name)
    elif isinstance(node, dict):
        if node.get("type") in ("float", "int", "bool") and not node.get("strict"):
            yield name
        if node.get("type") == "model":
            name = node["cls"].__name__
        for key, child in node.items():
            if key not in ("metadata", "serialization", "default"):
                yield from lax_fields(child, f"{name}.{key}" if _is_field(child) else name)


def _is_field(node):
    return isinstance(node, dict) and node.get("type") == "model-field"


def test_no_field_takes_text_or_a_boolean_for_a_number():
    assert set(lax_fields(TypeAdapter(list[float]).core_schema)) == {""}
    assert sorted(set(lax_fields(TypeAdapter(any_request()).core_schema))) == []
