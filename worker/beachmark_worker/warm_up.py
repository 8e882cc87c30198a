"""Loads the engine and its common kernels before the pool forks, so that every process starts warm."""

import importlib
import logging
import pkgutil
import time
from collections.abc import Iterator
from typing import Any

from beachmark.schemas.kinds import parse_request
from beachmark_engine import analyses

log = logging.getLogger("beachmark.worker")

_PART: dict[str, Any] = {
    "units": {"length": "mm", "stress": "MPa", "sif": "MPa*sqrt(m)", "rate": "m/cycle"},
    "geometry": {"type": "surface_crack_plate", "thickness": 20, "width": 1000},
    "crack": {"size": 1, "aspect_ratio": 0.5},
    "growth": {"law": "paris", "c": 6e-12, "m": 3},
    "load": {"type": "constant", "range": 200, "ratio": 0.1},
}


def _requests() -> Iterator[dict[str, Any]]:
    yield {"kind": "life"} | _PART
    flaw = {"size": {"dist": "lognormal", "mean": 1, "std": 0.5}, "aspect_ratio": 0.5}
    yield {"kind": "reliability", "cycles": 2e5, "method": {"target_cov": 0.5}} | _PART | {"crack": flaw}


def warm_up() -> None:
    started = time.monotonic()
    for module in pkgutil.iter_modules(analyses.__path__):
        importlib.import_module(f"{analyses.__name__}.{module.name}")
    for request in _requests():
        analyses.run(parse_request(request))
    log.info("Warmed up in %.1f s", time.monotonic() - started)
