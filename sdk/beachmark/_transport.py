"""Sends calls, and sends them again while the service is away. Every call of the API is safe to repeat."""

import asyncio
import os
import random
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import httpx
from pydantic import ValidationError

from beachmark._version import __version__
from beachmark.errors import BeachmarkError, ConnectionFailed, api_error
from beachmark.schemas.jobs import Problem

DEFAULT_URL = "http://127.0.0.1:8000"
_PASSING = (429, 502, 503, 504)
_FIRST_CONTACT_SECONDS = 3.0
"""A service that has never answered is more likely a wrong address than an outage."""


@dataclass(frozen=True)
class Call:
    method: str
    path: str
    params: Mapping[str, Any] = field(default_factory=dict)
    headers: Mapping[str, str] = field(default_factory=dict)
    content: bytes | None = None
    wait: float = 0
    """Seconds for which the service may hold the answer back."""


class _Attempts:
    """Of one call."""

    def __init__(self, transport: "_Transport", call: Call) -> None:
        self._transport, self._call = transport, call
        self._count, self._failing_since = 0, 0.0

    def arguments(self) -> dict[str, Any]:
        call = self._call
        headers = {**call.headers, "Prefer": f"wait={call.wait:.3g}"} if call.wait else call.headers
        timeout = httpx.Timeout(self._transport.timeout + call.wait, connect=min(self._transport.timeout, 10))
        options = {"params": call.params or None, "headers": headers, "content": call.content, "timeout": timeout}
        return {"method": call.method, "url": call.path} | options

    def settles(self, outcome: httpx.Response) -> bool:
        self._transport.has_answered = True
        already_deleted = self._count > 0 and self._call.method == "DELETE" and outcome.status_code == 404
        return outcome.is_success or already_deleted

    def pause_after(self, outcome: httpx.Response | httpx.TransportError) -> float:
        """Seconds until the next attempt. Raises the error if there is to be none."""
        budget, asked = self._transport.retry_seconds, 0.0
        if isinstance(outcome, httpx.Response):
            error: BeachmarkError = api_error(_problem(outcome))
            if outcome.status_code not in _PASSING:
                raise error
            header = outcome.headers.get("Retry-After", "")
            asked = float(header) if header.isdecimal() else 0.0
        else:
            advice = "Start one with `beachmark serve`, or set BEACHMARK_URL."
            error = ConnectionFailed(f"No service answers at {self._transport.url} ({outcome!r}). {advice}")
            budget = budget if self._transport.has_answered else min(budget, _FIRST_CONTACT_SECONDS)
        if self._count == 0:
            self._failing_since = time.monotonic()
        self._count += 1
        pause = max(asked, min(0.05 * 2.0 ** min(self._count, 10), 2.0)) * random.uniform(1, 1.25)
        if time.monotonic() + pause - self._failing_since > budget:
            raise error
        return pause


def _problem(response: httpx.Response) -> Problem:
    try:
        return Problem.model_validate_json(response.content)
    except ValidationError:  # A proxy answered.
        return Problem(title=response.reason_phrase, status=response.status_code, detail=response.text[:300])


class _Transport:
    def __init__(
        self, url: str | None = None, api_key: str | None = None, *, timeout: float = 60, retry_seconds: float = 120
    ) -> None:
        """`url` and `api_key` default to `BEACHMARK_URL` and `BEACHMARK_API_KEY`.

        `timeout` is for one HTTP exchange, and `retry_seconds` is how long an outage is ridden out.
        """
        self.url = (url or os.environ.get("BEACHMARK_URL") or DEFAULT_URL).rstrip("/")
        if not self.url.startswith(("http://", "https://")):
            raise BeachmarkError(f"The service's URL must start with http:// or https://, as {DEFAULT_URL} does.")
        self.timeout, self.retry_seconds, self.has_answered = timeout, retry_seconds, False
        headers = {"User-Agent": f"beachmark-python/{__version__}"}
        if key := (api_key or os.environ.get("BEACHMARK_API_KEY", "")).strip():
            if not (key.isascii() and key.isprintable()):
                raise BeachmarkError("The API key holds a character that no key has. Copy it again.")
            headers["Authorization"] = f"Bearer {key}"
        # A proxy named in the environment cannot reach this machine's loopback.
        is_local = httpx.URL(self.url).host in ("127.0.0.1", "localhost", "::1")
        self._open({"base_url": self.url, "headers": headers, "trust_env": not is_local})

    def _open(self, options: dict[str, Any]) -> None:
        raise NotImplementedError


class SyncTransport(_Transport):
    def _open(self, options: dict[str, Any]) -> None:
        self._http = httpx.Client(**options)

    def _send(self, call: Call) -> httpx.Response:
        attempts = _Attempts(self, call)
        while True:
            try:
                response = self._http.request(**attempts.arguments())
            except httpx.TransportError as error:
                time.sleep(attempts.pause_after(error))
                continue
            if attempts.settles(response):
                return response
            time.sleep(attempts.pause_after(response))

    def close(self) -> None:
        self._http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class AsyncTransport(_Transport):
    def _open(self, options: dict[str, Any]) -> None:
        self._http = httpx.AsyncClient(limits=httpx.Limits(max_connections=None), **options)

    async def _send(self, call: Call) -> httpx.Response:
        attempts = _Attempts(self, call)
        while True:
            try:
                response = await self._http.request(**attempts.arguments())
            except httpx.TransportError as error:
                await asyncio.sleep(attempts.pause_after(error))
                continue
            if attempts.settles(response):
                return response
            await asyncio.sleep(attempts.pause_after(response))

    async def close(self) -> None:
        await self._http.aclose()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()
