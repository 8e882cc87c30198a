"""Serves the API over HTTP."""

import socket
from types import FrameType

import uvicorn

from beachmark_service.app import create_app
from beachmark_worker.settings import Settings


class ApiServer(uvicorn.Server):
    def __init__(self, settings: Settings, needs_worker: bool = False) -> None:
        self._app = create_app(settings, needs_worker)
        # Idle connections outlast those of common load balancers, which would otherwise reuse a closed one.
        config = uvicorn.Config(
            self._app, log_config=None, access_log=False, timeout_keep_alive=75, timeout_graceful_shutdown=10
        )
        super().__init__(config)

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        super().handle_exit(sig, frame)
        self._end_waits()

    def stop(self) -> None:
        self.should_exit = True
        self._end_waits()

    def serve_on(self, listener: socket.socket) -> None:
        self.run([listener])

    def _end_waits(self) -> None:
        if backend := getattr(self._app.state, "backend", None):
            backend.endings.closing = True
