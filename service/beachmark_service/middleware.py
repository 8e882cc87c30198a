"""Around every call: its id, the check of its caller, its log line and its metrics."""

import logging
import re
import secrets
import time

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from beachmark_service.access import check_caller
from beachmark_service.metrics import HttpMetrics
from beachmark_service.problems import ProblemError
from beachmark_worker.logs import log_fields
from beachmark_worker.settings import Settings

log = logging.getLogger("beachmark.api")
_PROBES = ("/healthz", "/readyz", "/metrics")
_REQUEST_ID = re.compile(r"[\w.:-]{1,100}", re.ASCII)


class Envelope:
    def __init__(self, app: ASGIApp, settings: Settings, metrics: HttpMetrics) -> None:
        self._app, self._settings, self._metrics = app, settings, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        headers, started, status = Headers(scope=scope), time.monotonic(), 0
        given_id = headers.get("x-request-id", "")
        request_id = given_id if _REQUEST_ID.fullmatch(given_id) else secrets.token_hex(8)
        scope.setdefault("state", {})["request_id"] = request_id

        async def send_marked(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                MutableHeaders(scope=message).update({"X-Request-Id": request_id, "X-Content-Type-Options": "nosniff"})
            await send(message)

        with log_fields(request_id=request_id):
            try:
                # Probes come by the address of a container, which no list of hosts can know.
                if scope["path"] not in _PROBES or not self._settings.allowed_hosts:
                    check_caller(headers, self._settings)
                await self._app(scope, receive, send_marked)
            except ProblemError as refusal:
                await refusal.response()(scope, receive, send_marked)
            except Exception:
                log.exception("The call raised an error")
                if not status:
                    detail = f"The service has a fault. Its log has the details, under request id {request_id}."
                    await ProblemError(500, "internal_error", detail).response()(scope, receive, send_marked)
            self._record(scope, status, time.monotonic() - started)
        return None

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        self._metrics.observe(scope["method"], getattr(scope.get("route"), "path", "other"), status, seconds)
        known = scope.get("path_params", {}) | scope["state"]
        ids = {name: known[name] for name in ("tenant", "job_id") if name in known}
        with log_fields(method=scope["method"], path=scope["path"], status=status, seconds=round(seconds, 4), **ids):
            log.log(logging.DEBUG if scope["path"] in _PROBES else logging.INFO, "Call answered")
