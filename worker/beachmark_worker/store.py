"""Job records in Redis. Celery only delivers: whether a job runs, and how it ended, is decided here."""

import json
import secrets
import time
from typing import Any, cast

from redis import Redis

_CLAIM = """
if redis.call('HGET', KEYS[1], 'status') ~= 'queued' then return 0 end
redis.call('HSET', KEYS[1], 'status', 'running', 'started_at', ARGV[1])
return 1
"""
_FINISH = """
local status = redis.call('HGET', KEYS[1], 'status')
if status ~= 'queued' and status ~= 'running' then return 0 end
redis.call('HSET', KEYS[1], unpack(ARGV))
return 1
"""


class JobStore:
    def __init__(self, url: str) -> None:
        self._redis = Redis.from_url(url, decode_responses=True)

    def create(self, kind: str, request: str) -> str:
        job_id = secrets.token_hex(12)
        fields = {"id": job_id, "kind": kind, "request": request, "seed": secrets.randbits(32)}
        state = {"status": "queued", "progress": 0, "created_at": time.time()}
        self._redis.hset(f"job:{job_id}", mapping=cast(Any, fields | state))
        return job_id

    def read(self, job_id: str) -> dict[str, Any]:
        record = cast(dict[str, Any], self._redis.hgetall(f"job:{job_id}"))
        return record | {name: json.loads(record[name]) for name in ("request", "result", "error") if name in record}

    def claim(self, job_id: str) -> bool:
        return bool(self._redis.eval(_CLAIM, 1, f"job:{job_id}", str(time.time())))

    def finish(self, job_id: str, status: str, field: str, document: str) -> None:
        values = ("status", status, field, document, "progress", "1", "finished_at", str(time.time()))
        self._redis.eval(_FINISH, 1, f"job:{job_id}", *values)
