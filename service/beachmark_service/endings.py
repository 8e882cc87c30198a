"""Wakes the calls that wait for a job, over one subscription for the whole process."""

import asyncio
import contextlib
from collections.abc import Iterator

from redis import RedisError
from redis.asyncio import Redis

from beachmark_worker.store.connection import ENDED_CHANNEL


class Endings:
    def __init__(self, redis: Redis) -> None:
        self._redis = redis
        self._waiters: dict[str, set[asyncio.Event]] = {}
        self.closing = False
        """Set as the process shuts down; waits then return at once."""

    @contextlib.contextmanager
    def watch(self, job_id: str) -> Iterator[asyncio.Event]:
        """The event is a hint to read the job again. Enter before the first read, so that no ending is missed."""
        event, events = asyncio.Event(), self._waiters.setdefault(job_id, set())
        events.add(event)
        try:
            yield event
        finally:
            events.remove(event)
            if not events:
                del self._waiters[job_id]

    async def listen(self) -> None:
        while True:
            with contextlib.suppress(RedisError):
                async with self._redis.pubsub() as subscription:
                    await subscription.subscribe(ENDED_CHANNEL)
                    while True:
                        message = await subscription.get_message(ignore_subscribe_messages=True, timeout=5)
                        for event in self._waiters.get(message["data"].decode(), ()) if message else ():
                            event.set()
            await asyncio.sleep(0.5)
