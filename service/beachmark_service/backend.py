"""What routes depend on. Take `backend: BackendDep` and `tenant: Tenant` as parameters."""

from typing import Annotated, cast

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from beachmark_service.access import Keys
from beachmark_service.endings import Endings
from beachmark_service.uploads.intake import Intake
from beachmark_worker.settings import Settings
from beachmark_worker.store.connection import connect, connect_async
from beachmark_worker.store.datasets import DatasetStore
from beachmark_worker.store.jobs import JobStore

_bearer = HTTPBearer(auto_error=False, scheme_name="ApiKey", description="Needed where the service has keys.")


class Backend:
    def __init__(self, settings: Settings, needs_worker: bool = False) -> None:
        self.settings = settings
        self.needs_worker = needs_worker
        """Whether readiness waits for a warm worker."""
        self.keys = Keys(settings)
        self.redis = connect(settings)
        """It blocks: for routes that are plain functions, and for the thread pool."""
        self.async_redis = connect_async(settings)
        self.jobs = JobStore(self.async_redis, settings)
        self.datasets = DatasetStore(self.async_redis, settings)
        self.intake = Intake(self.datasets, settings)
        self.endings = Endings(self.async_redis)


async def _backend(request: Request) -> Backend:
    return cast(Backend, request.app.state.backend)


async def _tenant(request: Request, given: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)]) -> str:
    tenant = (await _backend(request)).keys.tenant_of(given.credentials if given else None)
    request.state.tenant = tenant
    return tenant


BackendDep = Annotated[Backend, Depends(_backend)]
Tenant = Annotated[str, Depends(_tenant)]
