"""Probes and metrics. They need no key, and tell nothing of any tenant."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse

from beachmark import __version__
from beachmark.schemas.jobs import Health
from beachmark_service.backend import BackendDep
from beachmark_service.problems import documented, unavailable
from beachmark_worker.store.connection import OUTAGES

router = APIRouter(tags=["operation"])


@router.get("/healthz")
async def get_health() -> Health:
    """The process is alive."""
    return Health(version=__version__)


@router.get("/readyz", responses=documented(503))
async def get_readiness(backend: BackendDep) -> Health:
    """Redis answers and, under `beachmark serve`, a worker is warm."""
    if not (await backend.jobs.statistics()).workers and backend.needs_worker:
        raise unavailable("worker_warming_up", "No worker is warm yet. Jobs are accepted, and wait for it.")
    return Health(version=__version__)


@router.get("/metrics", response_class=PlainTextResponse)
async def get_metrics(call: Request, backend: BackendDep) -> Response:
    """In the text format of Prometheus."""
    try:
        statistics = await backend.jobs.statistics()
    except OUTAGES:
        statistics = None
    return Response(call.app.state.metrics.exposition(statistics), media_type="text/plain; version=0.0.4")
