import httpx
import pytest

from beachmark_service.stack import embedded_server
from beachmark_worker.settings import Settings
from tests.stack import BEACHMARK, PATIENCE, Process

KEY = "a-key-for-these-checks"


@pytest.fixture(scope="session")
def api(tmp_path_factory):
    """An HTTP client of an API with keys. There is no worker, so its answers never depend on how far a job has got."""
    folder = tmp_path_factory.mktemp("api")
    with embedded_server(folder, Settings(), durable=False) as (_, redis_url):
        settings = {"redis_url": redis_url, "api_keys": f"contract:{KEY}", "max_wait_seconds": 0.01}
        server = Process([*BEACHMARK, "api", "--port", "0"], folder / "api.log", **settings)
        headers = {"Authorization": f"Bearer {KEY}"}
        with httpx.Client(base_url=server.ready().url, headers=headers, timeout=PATIENCE, trust_env=False) as client:
            yield client
        server.stop(20)


@pytest.fixture(scope="session")
def openapi(api):
    return api.get("/openapi.json").json()
