"""What a worker runs."""

import os

from beachmark.schemas.field_errors import field_error
from beachmark.schemas.jobs import Problem
from beachmark.schemas.kinds import parse_request
from beachmark_engine import analyses
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_worker.broker import RUN_JOB, celery_app
from beachmark_worker.store import JobStore

app = celery_app(os.environ["BEACHMARK_REDIS_URL"])
store = JobStore(os.environ["BEACHMARK_REDIS_URL"])


def run_job(job_id: str) -> None:
    if not store.claim(job_id):
        return
    job = store.read(job_id)
    try:
        result = analyses.run(parse_request(job["request"]), Context(seed=int(job["seed"])))
    except InputError as error:
        errors = [field_error(error.field.split("."), "invalid", error.message)]
        problem = Problem(title="Invalid request", status=422, code="invalid_request", errors=errors)
        store.finish(job_id, "failed", "error", problem.model_dump_json())
    else:
        store.finish(job_id, "succeeded", "result", result.model_dump_json())


app.task(name=RUN_JOB)(run_job)
