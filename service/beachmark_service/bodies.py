"""Reads request bodies. Each route names its own limit, and nothing is held beyond it."""

import json
import re
from collections import Counter
from collections.abc import Callable
from typing import Any, TypeVar

from fastapi import Request
from starlette.concurrency import run_in_threadpool

from beachmark_service.problems import ProblemError
from beachmark_worker.settings import Settings

Read = TypeVar("Read")
_SMALL_BYTES = 16_384
"""Up to here, reading a body takes less than handing it to a thread."""
_SURROGATE = re.compile(r"\\u[dD][89a-fA-F]")


async def read_body(request: Request, limit: int) -> bytes:
    """Refuses a declared length at once, and a chunked body as soon as it passes the limit."""
    refusal = ProblemError(413, "body_too_large", f"The body is over the limit of {limit:,} bytes.")
    declared = request.headers.get("content-length", "")
    if declared.isdecimal() and int(declared) > limit:
        raise refusal
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > limit:
            raise refusal
    return bytes(body)


async def read_json(request: Request, settings: Settings, interpret: Callable[[Any], Read]) -> Read:
    """Parses and interprets the body, off the event loop if it is large."""
    if request.headers.get("content-type", "").partition(";")[0].strip().lower() != "application/json":
        raise ProblemError(415, "unsupported_media_type", "Send JSON, with `Content-Type: application/json`.")
    body = await read_body(request, settings.max_body_bytes)

    def read() -> Read:
        return interpret(_parse(body, settings.max_nesting))

    return read() if len(body) <= _SMALL_BYTES else await run_in_threadpool(read)


def _parse(body: bytes, max_nesting: int) -> Any:
    too_deep = ProblemError(400, "nesting_too_deep", f"The body is nested deeper than the limit of {max_nesting}.")
    try:
        text = body.decode(json.detect_encoding(body))
        data = json.loads(text, object_pairs_hook=_object)
        if _SURROGATE.search(text):
            json.dumps(data, ensure_ascii=False).encode()
    except RecursionError:
        raise too_deep from None
    except UnicodeError:
        raise ProblemError(400, "malformed_json", "The body holds text that is not Unicode. Send UTF-8.") from None
    except ValueError as error:
        raise ProblemError(400, "malformed_json", f"The body is not valid JSON: {error}.") from None
    if _depth(data) > max_nesting:
        raise too_deep
    return data


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        name = Counter(name for name, _ in pairs).most_common(1)[0][0]
        raise ValueError(f"the key {name[:60]!r} is given twice in one object")
    return found


def _depth(data: Any) -> int:
    depth, level = 0, [data]
    while level := [node for node in level if isinstance(node, dict | list)]:
        level = [child for node in level for child in (node.values() if isinstance(node, dict) else node)]
        depth += 1
    return depth
