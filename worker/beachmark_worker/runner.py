"""Runs one claimed step on the engine, and stores what it gave."""

import json
import logging
import math
import re
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError
from pydantic_core import to_json
from redis import Redis

from beachmark.schemas.base import join
from beachmark.schemas.field_errors import field_error, field_errors
from beachmark.schemas.jobs import Problem
from beachmark.schemas.kinds import parse_request
from beachmark.schemas.request import Request, Result
from beachmark_engine import analyses
from beachmark_engine.context import Context
from beachmark_engine.errors import Cancelled, InputError, OutOfTime
from beachmark_worker import failures
from beachmark_worker.logs import log_fields
from beachmark_worker.settings import Settings
from beachmark_worker.store.connection import OUTAGES
from beachmark_worker.store.dataset_columns import load_datasets
from beachmark_worker.store.steps import Claim, Files, StepStore
from beachmark_worker.watch import Watch

log = logging.getLogger("beachmark.worker")
_NOT_FINITE = re.compile(rb"NaN|Infinity")


@dataclass(frozen=True)
class Runner:
    redis: Redis
    store: StepStore
    settings: Settings
    leave_at: Callable[[], float]
    """When this worker gives its steps back, on the monotonic clock."""

    def run(self, claim: Claim) -> None:
        ids = {"job_id": claim.job_id, "step": claim.step, "tenant": claim.tenant, "request_id": claim.request_id}
        started = time.monotonic()
        with log_fields(**ids), Watch(self.store, claim, self.settings, self.leave_at) as watch:
            log.info("Step started")
            try:
                outcome = "stored" if self._attempt(claim, watch) else "discarded"
            except Cancelled:
                outcome = "stopped"
            except OUTAGES:
                outcome = "left to its lease, as Redis is away"
            except Exception as error:
                problem = _problem(error)
                watch.lift_deadline()
                outcome = problem.code if self.store.fail(claim, problem) else "discarded"
            with log_fields(outcome=outcome, seconds=round(time.monotonic() - started, 3)):
                log.info("Step ended")

    def _attempt(self, claim: Claim, watch: Watch) -> bool:
        request = _parsed(claim)
        allowed = min(request.deadline_seconds or math.inf, self.settings.max_run_seconds)
        context = Context(
            seed=claim.seed,
            threads=self.settings.threads,
            deadline=watch.allow(allowed),
            on_progress=watch.on_progress,
            datasets=load_datasets(self.redis, claim.tenant, request),
        )
        try:
            hand_in = self._compute(claim, request, context)
        except OutOfTime:
            raise failures.JobFailure(failures.out_of_time(allowed)) from None
        watch.lift_deadline()
        return hand_in()

    def _compute(self, claim: Claim, request: Request[Result], context: Context) -> Callable[[], bool]:
        """Does the step's work, and returns the call that stores it."""
        if claim.part is not None:
            output = _packed(analyses.run_part(request, json.loads(claim.part), context), context)
            return lambda: self.store.finish_part(claim, output, self._files(context, output))
        if claim.step == "merge":
            result = analyses.merge(request, self._outputs(claim, context), context)
        elif analyses.fans_out(request):
            parts = [json.dumps(part) for part in analyses.split(request, context.stage(0, 0))]
            return lambda: self.store.fan_out(claim, _packed(None, context), parts, self._files(context, *parts))
        else:
            result = analyses.run(request, context)
        fields = result.model_dump()
        # The walk is slow beside a small job, so it only confirms what a search of the text suggests.
        for path in _not_finite(fields) if _NOT_FINITE.search(to_json(fields, inf_nan_mode="constants")) else ():
            raise failures.JobFailure(failures.not_finite(path))
        document = result.model_dump_json()
        return lambda: self.store.succeed(claim, document, self._files(context, document))

    def _outputs(self, claim: Claim, context: Context) -> list[Any]:
        """Of the parts. The warnings of every earlier step go to the context, as in a run in one process."""
        steps = [json.loads(step) for step in self.store.outputs(claim)]
        if not steps:
            raise Cancelled
        for step in steps:
            for warning in step["warnings"]:
                context.warn(**warning)
        return [step["output"] for step in steps[1:]]

    def _files(self, context: Context, *documents: str) -> Files:
        files = [(name, artifact.media_type, artifact.content) for name, artifact in context.artifacts.items()]
        size = sum(map(len, documents)) + sum(len(content) for _, _, content in files)
        if size > self.settings.max_result_bytes:
            raise failures.JobFailure(failures.too_large(size, self.settings.max_result_bytes))
        return files


def _parsed(claim: Claim) -> Request[Result]:
    """The API checked it, but that may have been another release."""
    data = json.loads(claim.request)
    try:
        return parse_request(data)
    except ValidationError as error:
        raise failures.JobFailure(failures.invalid_request(field_errors(error.errors(), data))) from None


def _packed(output: object, context: Context) -> str:
    return json.dumps({"output": output, "warnings": [warning.model_dump() for warning in context.warnings]})


def _not_finite(node: object, path: str = "") -> Iterator[str]:
    """pydantic would write these as null, which reads as an answer."""
    if isinstance(node, dict | list | tuple):
        for name, child in node.items() if isinstance(node, dict) else enumerate(node):
            if not (isinstance(child, float) and math.isfinite(child)):
                yield from _not_finite(child, join(path, str(name)))
    elif isinstance(node, float):
        yield path


def _problem(error: Exception) -> Problem:
    if isinstance(error, failures.JobFailure):
        return error.problem
    if isinstance(error, InputError):
        steps = error.field.split(".") if error.field else []
        return failures.invalid_request([field_error(steps, "invalid", error.message)])
    log.error("The analysis raised an error", exc_info=error)
    if isinstance(error, ValidationError) and error.errors()[0]["type"] == "finite_number":
        return failures.not_finite(join(*map(str, error.errors()[0]["loc"])))
    return failures.out_of_memory() if isinstance(error, MemoryError) else failures.internal(error)
