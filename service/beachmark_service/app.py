"""The HTTP API."""

from typing import Annotated, Any

from fastapi import Body, FastAPI, HTTPException, Response
from pydantic import ValidationError

from beachmark import __version__
from beachmark.schemas.field_errors import field_errors
from beachmark.schemas.jobs import Job, Problem
from beachmark.schemas.kinds import parse_request
from beachmark.schemas.request import Result
from beachmark_worker.broker import RUN_JOB, celery_app
from beachmark_worker.store import JobStore


def create_app(redis_url: str) -> FastAPI:
    app, store, broker = FastAPI(title="Beachmark", version=__version__), JobStore(redis_url), celery_app(redis_url)

    @app.post("/v1/jobs", status_code=202)
    def submit(body: Annotated[dict[str, Any], Body()]) -> Response:
        try:
            request = parse_request(body)
        except ValidationError as error:
            problem = Problem(title="Invalid request", status=422, errors=field_errors(error.errors(), body))
            return Response(problem.model_dump_json(), 422, media_type="application/problem+json")
        job_id = store.create(request.kind, request.model_dump_json(exclude_none=True))
        broker.send_task(RUN_JOB, [job_id])
        return Response(read(job_id).model_dump_json(), 202, {"Location": f"/v1/jobs/{job_id}"}, "application/json")

    @app.get("/v1/jobs/{job_id}")
    def read(job_id: str) -> Job[Result]:
        if not (record := store.read(job_id)):
            raise HTTPException(404)
        return Job[Result].model_validate({name: record[name] for name in Job.model_fields if name in record})

    return app
