"""How commands reach a service: the one at `--url`, or one started for the occasion."""

import contextlib
import logging
import secrets
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from beachmark import BeachmarkError, Client
from beachmark_service import stack
from beachmark_worker.settings import read_settings

Url = Annotated[
    str | None,
    typer.Option(
        envvar="BEACHMARK_URL", help="The service. Its key is read from BEACHMARK_API_KEY.", show_default=False
    ),
]


@contextlib.contextmanager
def service(url: str | None) -> Iterator[Client]:
    """A client of the service at `url`, or else of an embedded one that lasts as long as the block."""
    if url:
        with Client(url) as client:
            yield client
        return
    with contextlib.ExitStack() as cleanup:
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="beachmark-")))
        _, redis_url = cleanup.enter_context(stack.embedded_server(folder, read_settings(), durable=False))
        worker_settings = {
            "BEACHMARK_REDIS_URL": redis_url,
            "BEACHMARK_REDIS_PASSWORD": "",
            "BEACHMARK_WARM_UP": "false",
            "BEACHMARK_SHORT_JOB_SECONDS": "0",
            "BEACHMARK_LOG_LEVEL": "error",
            "BEACHMARK_LOG_FORMAT": "text",
            "TMPDIR": str(folder),
        }
        worker = stack.Child(stack.WORKER_COMMAND, worker_settings)
        cleanup.callback(worker.stop, 0)
        yield cleanup.enter_context(_api(redis_url, worker))


@contextlib.contextmanager
def _api(redis_url: str, worker: stack.Child) -> Iterator[Client]:
    # Loaded only now, while the worker loads the engine.
    from beachmark_service.server import ApiServer

    logging.getLogger("beachmark").setLevel(logging.ERROR)
    key = secrets.token_urlsafe()
    server = ApiServer(read_settings(redis_url=redis_url, redis_password="", api_keys=f"local:{key}"))
    listener = stack.listen("127.0.0.1", 0)
    thread = threading.Thread(target=server.serve_on, args=[listener], daemon=True)
    thread.start()
    try:
        with _EmbeddedClient(stack.url_of(listener), key, worker) as client:
            yield client
    finally:
        server.stop()


class _EmbeddedClient(Client):
    """Gives up if its worker has died, since no other will come."""

    def __init__(self, url: str, key: str, worker: stack.Child) -> None:
        super().__init__(url, key, retry_seconds=10)

        def check_worker(_: object) -> None:
            if not worker.alive:
                raise BeachmarkError(f"The embedded worker ended with code {worker.process.returncode}.")

        self._http.event_hooks["request"].append(check_worker)
