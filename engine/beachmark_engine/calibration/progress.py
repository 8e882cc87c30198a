"""Progress of work whose inner loops do not know how far along they are."""

import time

from beachmark_engine.context import Context
from beachmark_engine.errors import OutOfTime


class Steps:
    def __init__(self, context: Context) -> None:
        self._context, self._fraction, self._told = context, 0.0, 0.0

    def done(self, fraction: float) -> None:
        self._fraction = fraction
        self._context.progress(fraction)

    def tick(self, _: float) -> None:
        """For `Context.on_progress`: lets a cancel or the deadline take effect."""
        if time.monotonic() > self._told + 0.05:
            self._told = time.monotonic()
            self._context.progress(self._fraction)
        if self._context.out_of_time():
            raise OutOfTime
