"""A million elements at 100 lives, against equation 12 of Muniz-Calvente and others written out in NumPy.

Both sides start from arrays of sizes and stresses, and run in this process on one thread. Times are CPU times.
"""

import tracemalloc
from collections.abc import Callable, Iterator

import numpy as np

from beachmark.schemas.kinds.initiation import InitiationRequest
from beachmark_engine.analyses import run
from beachmark_engine.arrays import Array
from beachmark_engine.context import Context
from beachmark_engine.initiation.field import Field, probability_of
from beachmark_engine.initiation.part import Part
from beachmark_engine.initiation.weakest_link import Exposure
from benchmarks.harness import Figure, cpu_seconds

TITLE = "Crack initiation"

_FIELD = {"log_threshold_cycles": 10.0, "log_endurance_limit": 5.5, "location": 0.5, "scale": 0.5, "shape": 3.3}
_LIVES = np.geomspace(5e4, 1e7, 100)
_ELEMENTS = 1_000_000


def _mesh(count: int) -> tuple[Array, Array]:
    """Every element is above the endurance limit, so none can be skipped."""
    generator = np.random.default_rng(1)
    return generator.uniform(0.5, 1.5, count) / count, generator.uniform(250, 450, count)


def _plain(sizes: Array, stresses: Array) -> Array:
    threshold, limit, location, scale, shape = _FIELD.values()
    excess = np.maximum(np.log(stresses) - limit, 0)
    reduced = (np.maximum(excess * (np.log(life) - threshold) - location, 0) / scale for life in _LIVES)
    return np.array([1 - np.prod(np.exp(-sizes * elements**shape)) for elements in reduced])


def _ours(sizes: Array, stresses: Array) -> Array:
    one = np.ones(1)
    return probability_of(Exposure(Field(**_FIELD), Part(sizes, one, stresses[None]), one, one).hazard(_LIVES))


def _job(sizes: Array, stresses: Array) -> None:
    request = {
        "field": {**_FIELD, "parameter_unit": "MPa", "reference_size": {"value": 1, "unit": "mm^2"}},
        "mesh": {"elements": {"dataset": "mesh"}, "size_unit": "mm^2", "levels": [{"load": 1}]},
        "load": {"type": "constant", "range": 1},
        "cycles": 1e5,
        "curve_cycles": _LIVES.tolist(),
    }
    run(InitiationRequest.model_validate(request), Context(datasets={"mesh": {"size": sizes, "parameter": stresses}}))


def _bytes_per_element(work: Callable[[Array, Array], object], count: int) -> float:
    mesh = _mesh(count)
    tracemalloc.start()
    work(*mesh)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / count


def measure() -> Iterator[Figure]:
    mesh = _mesh(_ELEMENTS)
    np.testing.assert_allclose(_ours(*mesh), _plain(*mesh), atol=1e-9)
    ours, plain = cpu_seconds(lambda: _ours(*mesh)), cpu_seconds(lambda: _plain(*mesh))
    against = f"equation 12 in NumPy {np.__version__}: {plain:.2f} s"
    yield Figure("A million elements at 100 lives", f"{ours:.2f} s", against, plain / ours, "≥ 1", ours <= plain)
    job = cpu_seconds(lambda: _job(*mesh), repeats=1)
    yield Figure(
        "The whole job, with lives, percentile curves and the map as CSV", f"{job:.2f} s", against, plain / job
    )
    large, small = (_bytes_per_element(_job, count) for count in (_ELEMENTS, _ELEMENTS // 4))
    work, quarter = (
        "The whole job's peak memory for each of a million elements",
        f"a quarter of them: {small:.0f} bytes",
    )
    yield Figure(work, f"{large:.0f} bytes", quarter, small / large, "≥ 0.9 (linear)", small / large >= 0.9)
