"""The HTTP API. It keeps no state of its own, so any number of replicas can share one Redis."""

import asyncio
import contextlib
import logging
from collections.abc import AsyncIterator
from functools import partial

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline
from redis import RedisError
from starlette.middleware.cors import CORSMiddleware

from beachmark import __version__
from beachmark_service import contract, problems
from beachmark_service.access import allowed_origins
from beachmark_service.backend import Backend
from beachmark_service.metrics import HttpMetrics
from beachmark_service.middleware import Envelope
from beachmark_service.routes import console, datasets, examples, fleets, health, jobs, materials, reports, submission
from beachmark_worker.settings import Settings

log = logging.getLogger("beachmark.api")
_TENANT_ROUTERS = (submission.router, jobs.router, reports.router, fleets.router, datasets.router)
"""Each of their routes takes `Tenant`."""
_OPEN_ROUTERS = (examples.router, materials.router, health.router, console.router)


def create_app(settings: Settings, needs_worker: bool = False) -> FastAPI:
    """It connects to Redis only when it starts, and starts whether or not Redis answers."""
    app = FastAPIOffline(
        title="Beachmark",
        version=__version__,
        description="Probabilistic fatigue: how likely a part is to fail, when, and which inputs matter.",
        redoc_url=None,
        lifespan=partial(_lifespan, settings, needs_worker),
        generate_unique_id_function=lambda route: route.name,
    )
    for router in _TENANT_ROUTERS:
        app.include_router(router, responses=problems.documented(400, 401, 403, 503))
    for router in _OPEN_ROUTERS:
        app.include_router(router, responses=problems.documented(400, 403))
    problems.answer_errors_as_problems(app)
    app.state.metrics = HttpMetrics()
    app.add_middleware(Envelope, settings=settings, metrics=app.state.metrics)
    if settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=allowed_origins(settings),
            allow_methods=["GET", "POST", "DELETE"],
            allow_headers=["Authorization", "Content-Type", "Idempotency-Key", "Prefer", "X-Request-Id"],
            expose_headers=["Content-Disposition", "Location", "Retry-After", "X-Request-Id"],
        )
    app.openapi = partial(contract.describe, app)  # type: ignore[method-assign]
    return app


@contextlib.asynccontextmanager
async def _lifespan(settings: Settings, needs_worker: bool, app: FastAPI) -> AsyncIterator[None]:
    backend = app.state.backend = Backend(settings, needs_worker)
    chores = [asyncio.create_task(backend.endings.listen()), asyncio.create_task(_sweep(backend))]
    yield
    for chore in chores:
        chore.cancel()
    await asyncio.wait(chores, timeout=1)
    await backend.async_redis.aclose()
    backend.redis.close()


async def _sweep(backend: Backend) -> None:
    """Workers sweep too. This keeps statuses true and retention working while there is none."""
    while True:
        with contextlib.suppress(RedisError):
            for step in await backend.jobs.sweep():
                log.warning("The lease of %s ran out", step.decode())
            await backend.datasets.sweep()
        await asyncio.sleep(backend.settings.sweep_seconds)
