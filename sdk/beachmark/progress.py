"""A progress bar for `on_progress`."""

import sys
from typing import TextIO

from beachmark.schemas.jobs import JobSummary

_WIDTH = 24


class ProgressBar:
    """Redraws one line in a terminal or a notebook. In a log it writes a line for each tenth of the job."""

    def __init__(self, file: TextIO | None = None) -> None:
        self._file = file
        self._shown: object = None

    def __call__(self, job: JobSummary) -> None:
        file = self._file or sys.stderr
        redraws = file.isatty() or type(file).__module__.startswith("ipykernel")
        percent = int(100 * job.progress)
        state = (job.id, job.status, percent if redraws else percent // 10)
        if state == self._shown:
            return
        self._shown = state
        line = f"{job.kind} [{'#' * (_WIDTH * percent // 100):.<{_WIDTH}}] {percent:3}% {job.status}"
        file.write(("\r" if redraws else "") + line + ("\n" if job.ended or not redraws else ""))
        file.flush()
