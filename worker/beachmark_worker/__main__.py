"""Starts a worker. `beachmark worker` runs this."""

import gc
import os
import sys

from beachmark_worker.logs import configure_logging
from beachmark_worker.settings import SettingsError, read_settings

_THREAD_POOLS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def main() -> int | str:
    # The pool's processes fill the cores already, and a library's threads do not survive a fork. NumPy reads these
    # as it loads, so the engine is imported only afterwards.
    for name in _THREAD_POOLS:
        os.environ.setdefault(name, "1")
    # What imports make lives for good. Looking through it for garbage slows the start, and unshares forked pages.
    gc.disable()
    from beachmark_worker.tasks import Worker

    gc.freeze()
    gc.enable()
    try:
        settings = read_settings()
        configure_logging(settings)
        return Worker(settings).run()
    except SettingsError as error:
        return str(error)
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())
