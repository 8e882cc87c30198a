"""A pytest plugin with a real service: Valkey, a Celery worker and the API, each a process of its own."""

import os
import re
import sys
import time
from pathlib import Path

import httpx
import pytest

from beachmark import Client
from beachmark_service.stack import Child

BEACHMARK = (sys.executable, "-m", "beachmark_service")
PATIENCE = 240
"""Seconds. Generous, since kernels may have to compile on a busy machine."""


def until(condition, what="the condition", patience=PATIENCE):
    """The first true value of `condition()`."""
    end = time.monotonic() + patience
    while not (value := condition()):
        assert time.monotonic() < end, f"Gave up waiting for {what}"
        time.sleep(0.05)
    return value


def environment(**settings):
    """Only these settings, whatever the developer's shell holds."""
    cleared = {name: "" for name in os.environ if name.startswith("BEACHMARK_") and "VALIDATION" not in name}
    return cleared | {f"BEACHMARK_{name.upper()}": str(value) for name, value in settings.items()}


class Process(Child):
    """Its output goes to `log`, and it cannot outlive the tests."""

    def __init__(self, command, log: Path, **settings):
        self.log = log
        super().__init__([str(word) for word in command], environment(**settings), log.open("ab"))

    def logged(self, pattern):
        """Waits for a line of the log."""

        def found():
            alive, match = self.alive, re.search(pattern, self.log.read_text())
            assert match or alive, self.log.read_text()
            return match

        return until(found, f"{pattern!r} in {self.log}")

    @property
    def url(self):
        return self.logged(r"Serving on (http://[\d.:]+)")[1]

    def ready(self):
        until(lambda: self._answers() or not self.alive, f"readiness; see {self.log}")
        assert self.alive, self.log.read_text()
        return self

    def _answers(self):
        try:
            return httpx.get(f"{self.url}/readyz", trust_env=False, timeout=PATIENCE).is_success
        except httpx.TransportError:
            return False


@pytest.fixture(scope="session")
def service_url(tmp_path_factory):
    """The address of `beachmark serve`, without keys. All tests share it, so list jobs by a label of your own."""
    folder = tmp_path_factory.mktemp("service")
    command = [*BEACHMARK, "serve", "--port", "0", "--data-dir", folder]
    service = Process(command, folder / "serve.log", concurrency=2, warm_up=False, lease_seconds=60)
    yield service.ready().url
    service.stop(20)


@pytest.fixture(scope="session")
def client(service_url):
    with Client(service_url) as client:
        yield client
