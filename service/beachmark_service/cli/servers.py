"""`beachmark serve`, `api` and `worker`."""

import contextlib
import logging
import os
from pathlib import Path
from typing import Annotated

import typer

from beachmark_service import stack
from beachmark_worker.logs import configure_logging
from beachmark_worker.settings import Settings, SettingsError, read_settings

log = logging.getLogger("beachmark.serve")
commands = typer.Typer()
Host = Annotated[str, typer.Option(envvar="BEACHMARK_HOST", help="Any address but loopback needs API keys.")]
# Kubernetes sets BEACHMARK_PORT to a URL wherever there is a service named beachmark.
Port = Annotated[int, typer.Option(envvar="BEACHMARK_HTTP_PORT", min=0, max=65535, help="0 picks a free one.")]
Concurrency = Annotated[
    int | None, typer.Option(envvar="BEACHMARK_CONCURRENCY", min=1, help="Long jobs at once. Default: one a core.")
]
DataFolder = Annotated[
    Path | None,
    typer.Option(envvar="BEACHMARK_DATA_DIR", help="Where jobs are kept. Default: ~/.local/share/beachmark."),
]


@commands.command()
def serve(
    host: Host = "127.0.0.1", port: Port = 8000, data_dir: DataFolder = None, concurrency: Concurrency = None
) -> None:
    """Start the API, a worker and an embedded Valkey server, which keeps jobs on disk."""
    settings = _prepared(host)
    if settings.redis_url:
        raise SettingsError("`serve` brings its own server. Unset BEACHMARK_REDIS_URL, or use `api` and `worker`.")
    listener = stack.listen(host, port)
    folder = data_dir or Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "beachmark"
    with contextlib.suppress(KeyboardInterrupt), contextlib.ExitStack() as cleanup:
        server, redis_url = cleanup.enter_context(stack.embedded_server(folder, settings, durable=True))
        cleanup.enter_context(stack.kept_alive("embedded server", server))
        own_server = {"BEACHMARK_REDIS_URL": redis_url, "BEACHMARK_REDIS_PASSWORD": ""}
        # No other worker could take over, and the jobs are safe on disk, so there is no reason to linger.
        prompt_stop = {"BEACHMARK_SHUTDOWN_SECONDS": os.environ.get("BEACHMARK_SHUTDOWN_SECONDS") or "1"}
        worker = stack.Child(stack.WORKER_COMMAND, own_server | prompt_stop | _slots(concurrency))
        cleanup.callback(worker.stop, settings.shutdown_seconds + 5)
        cleanup.enter_context(stack.kept_alive("worker", worker))
        from beachmark_service.server import ApiServer

        log.info("Serving on %s, with data in %s", stack.url_of(listener), folder)
        ApiServer(read_settings(redis_url=redis_url, redis_password=""), needs_worker=True).serve_on(listener)


@commands.command()
def api(host: Host = "127.0.0.1", port: Port = 8000) -> None:
    """Start the API alone, on the Redis at BEACHMARK_REDIS_URL."""
    from beachmark_service.server import ApiServer

    settings = _prepared(host)
    settings.require_redis()
    listener = stack.listen(host, port)
    log.info("Serving on %s", stack.url_of(listener))
    with contextlib.suppress(KeyboardInterrupt):
        ApiServer(settings).serve_on(listener)


@commands.command()
def worker(concurrency: Concurrency = None) -> None:
    """Start a worker alone, on the Redis at BEACHMARK_REDIS_URL."""
    read_settings().require_redis()
    os.execve(stack.WORKER_COMMAND[0], stack.WORKER_COMMAND, os.environ | _slots(concurrency))


def _slots(concurrency: int | None) -> dict[str, str]:
    return {"BEACHMARK_CONCURRENCY": str(concurrency)} if concurrency else {}


def _prepared(host: str) -> Settings:
    from beachmark_service.access import check_address

    settings = read_settings()
    check_address(host, settings)
    configure_logging(settings)
    return settings
