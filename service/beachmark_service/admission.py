"""Decides whether a request is taken: it must be valid, and within the service's limits."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from beachmark.schemas.base import join, walk
from beachmark.schemas.field_errors import field_error, field_errors
from beachmark.schemas.jobs import FieldError
from beachmark.schemas.kinds import parse_request
from beachmark.schemas.quantities import random_paths
from beachmark.schemas.request import Request, Result
from beachmark.schemas.tables import InlineTable
from beachmark_service.problems import invalid
from beachmark_worker.settings import Settings

_BUDGETS = ("samples", "max_evaluations")
_USUAL_EVALUATIONS = 10_000
"""What an analysis is reckoned to take when it names no budget."""


@dataclass(frozen=True)
class Admitted:
    request: Request[Result]
    document: str
    """As it was sent, since a rule may depend on whether a field was given."""
    place: tuple[str | int, ...] = ()
    """Where the body holds it."""

    def fault(self, path: str, code: str, advice: str) -> FieldError:
        return field_error([*self.place, *filter(None, path.split("."))], code, advice)


def admit(data: Any, settings: Settings) -> Admitted:
    outcome = _examine(data, settings, ())
    if isinstance(outcome, list):
        raise invalid(outcome)
    return outcome


def admit_batch(data: Any, settings: Settings) -> list[Admitted]:
    requests = data.get("requests") if isinstance(data, dict) and len(data) == 1 else None
    if not isinstance(requests, list) or not requests:
        raise invalid([field_error(["requests"], "invalid", 'Send {"requests": [...]}, with one request or more.')])
    if len(requests) > settings.max_batch_jobs:
        advice = f"A batch holds up to {settings.max_batch_jobs:,} requests. Send several."
        raise invalid([field_error(["requests"], "limit_exceeded", advice)])
    outcomes = [_examine(request, settings, ("requests", index)) for index, request in enumerate(requests)]
    if errors := [error for outcome in outcomes if isinstance(outcome, list) for error in outcome]:
        raise invalid(errors)
    return [outcome for outcome in outcomes if isinstance(outcome, Admitted)]


def _examine(data: Any, settings: Settings, place: Sequence[str | int]) -> Admitted | list[FieldError]:
    try:
        request = parse_request(data)
    except ValidationError as error:
        return field_errors(error.errors(include_url=False, include_input=False), data, place)
    admitted = Admitted(request, json.dumps(data, separators=(",", ":")), tuple(place))
    return [admitted.fault(path, "limit_exceeded", advice) for path, advice in _excesses(request, settings)] or admitted


def _excesses(request: Request[Result], settings: Settings) -> Iterator[tuple[str, str]]:
    for path, node in walk(request):
        if isinstance(node, InlineTable) and (rows := max(map(len, node.columns.values()))) > settings.max_table_rows:
            yield path, f"The table has {rows:,} rows; inline, the limit is {settings.max_table_rows:,}. Upload it."
    if (variables := len(random_paths(request))) > settings.max_variables:
        yield "", f"The request has {variables} random inputs, and the limit is {settings.max_variables}. Fix some."
    budgets = [(getattr(node, name, None), join(path, name)) for path, node in walk(request) for name in _BUDGETS]
    budget, path = max(((size, path) for size, path in budgets if isinstance(size, int)), default=(0, ""))
    if (work := request.repeats() * max(budget, _USUAL_EVALUATIONS)) > settings.max_work:
        advice = f"The job may take {work:.3g} evaluations, and the limit is {settings.max_work:.3g}. Ask for less."
        yield path if budget > _USUAL_EVALUATIONS else "", advice
    if (request.deadline_seconds or 0) > settings.max_run_seconds:
        yield "deadline_seconds", f"This service runs a job for up to {settings.max_run_seconds:g} s. Ask for less."
