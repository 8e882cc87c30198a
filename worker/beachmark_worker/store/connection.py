"""Connections to Redis, and the Lua program that both sides of the store call."""

import json
from functools import cache
from importlib import resources
from typing import Any

import redis
import redis.asyncio
from redis.asyncio.retry import Retry as AsyncRetry
from redis.backoff import NoBackoff
from redis.exceptions import ReadOnlyError
from redis.retry import Retry

from beachmark_worker import broker
from beachmark_worker.settings import Settings
from beachmark_worker.store import records

OUTAGES = (redis.ConnectionError, redis.TimeoutError, ReadOnlyError)
"""What Redis raises while it is away, loading its data, or being replaced."""
ENDED_CHANNEL = "beachmark:ended"
DURATION_BUCKETS = (0.01, 0.05, 0.25, 1, 5, 15, 60, 300, 1800, 7200)
_PROGRAM_PARTS = ("common", "jobs", "steps", "datasets")


def _options(settings: Settings) -> dict[str, Any]:
    settings.require_redis()
    password = settings.redis_password.get_secret_value() or None
    url = settings.redis_url.get_secret_value()
    return {"url": url, "password": password, "socket_connect_timeout": 3, "socket_timeout": 20}


def connect(settings: Settings) -> redis.Redis:
    """Answers are bytes. One retry replaces a connection that a restart of Redis broke."""
    retry = Retry(NoBackoff(), 1, (redis.ConnectionError,))
    return redis.Redis.from_url(retry=retry, **_options(settings))


def connect_async(settings: Settings) -> redis.asyncio.Redis:
    retry = AsyncRetry(NoBackoff(), 1, (redis.ConnectionError,))
    pool = redis.asyncio.BlockingConnectionPool.from_url(max_connections=32, retry=retry, **_options(settings))
    return redis.asyncio.Redis.from_pool(pool)


@cache
def program() -> str:
    """It may write while Redis is full, so that accepted jobs can end. `create` checks the memory itself."""
    constants = {
        "FORMAT": records.FORMAT,
        "QUEUE": json.dumps(broker.QUEUE),
        "MESSAGE": json.dumps(broker.MESSAGE),
        "SUMMARY_FIELDS": "{" + json.dumps(records.SUMMARY_FIELDS)[1:-1] + "}",
        "DURATION_BUCKETS": "{" + json.dumps(DURATION_BUCKETS)[1:-1] + "}",
    }
    folder = resources.files("beachmark_worker.store")
    return "\n".join(
        [
            "#!lua flags=allow-oom",
            *(f"local {name} = {value}" for name, value in constants.items()),
            *(folder.joinpath(f"{name}.lua").read_text(encoding="utf-8") for name in _PROGRAM_PARTS),
            "return operations[ARGV[1]](cjson.decode(ARGV[2]))",
        ]
    )


def arguments(operation: str, given: dict[str, Any], *documents: str | bytes) -> list[str | bytes]:
    return [operation, json.dumps(given), *documents]


def milliseconds(seconds: float) -> int:
    return round(1000 * seconds)


def sweep_arguments(settings: Settings, **given: str) -> list[str | bytes]:
    rules = {
        "lease": milliseconds(settings.lease_seconds),
        "max_attempts": settings.max_attempts,
        "slots": settings.concurrency,
    }
    return arguments("sweep", rules | given, records.worker_lost(settings.max_attempts).model_dump_json())
