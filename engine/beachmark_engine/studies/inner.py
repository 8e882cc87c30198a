"""One run of the request that a study holds."""

import math
import time
from dataclasses import replace

from beachmark.schemas.base import join
from beachmark.schemas.request import Request, Result
from beachmark_engine import analyses
from beachmark_engine.context import Artifact, Context
from beachmark_engine.errors import OutOfTime


def run_inner(request: Request[Result], seed: int, context: Context) -> tuple[Result, dict[str, Artifact]]:
    """Its warnings and files stay apart from the study's."""
    context.progress(0)
    if context.out_of_time():
        raise OutOfTime
    deadline = min(context.deadline, time.monotonic() + (request.deadline_seconds or math.inf))
    own = replace(context, seed=seed, deadline=deadline, warnings=[], artifacts={})
    return analyses.run(request, own), own.artifacts


def inner_field(field: str | None) -> str:
    return join("request", field or "")
