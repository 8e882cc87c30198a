"""Shortcuts that tests share."""

import copy
import json
from pathlib import Path

import pytest
from pydantic import ValidationError

from beachmark.schemas.field_errors import field_errors
from beachmark.schemas.kinds import parse_request
from beachmark_engine import analyses
from beachmark_engine.context import Context

CASES = {path.stem: json.loads(path.read_text()) for path in sorted((Path(__file__).parent / "cases").glob("*.json"))}


def changed(request, changes):
    """A copy with each dotted path set, or removed where the value is None."""
    request = copy.deepcopy(request)
    for path, value in changes.items():
        *parents, name = path.split(".")
        node = request
        for parent in parents:
            node = node[int(parent)] if isinstance(node, list) else node.setdefault(parent, {})
        if value is None:
            node.pop(name, None)
        else:
            node[name] = copy.deepcopy(value)
    return request


def case(name, changes=None):
    return changed(CASES[name]["request"], changes or {})


def run(request, **context):
    """In this process, without the service."""
    return analyses.run(parse_request(request), Context(**context))


def refusals(request):
    """The advice for each refused field."""
    with pytest.raises(ValidationError) as caught:
        parse_request(request)
    return {error.field: error.detail for error in field_errors(caught.value.errors(), request)}


def codes(result):
    return {warning.code for warning in result.warnings}
