"""What a life costs on a surrogate, against the closed form that it was trained on."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from beachmark.schemas.kinds.life import LifeRequest
from beachmark_engine.analyses import run
from beachmark_engine.context import Context
from beachmark_engine.parts.assembly import build_model
from beachmark_engine.parts.inputs import read_inputs
from beachmark_engine.values import Study, Values
from benchmarks.harness import Figure, cpu_seconds
from validation.topics.sif_surrogates import PART, fit, grid

TITLE = "Stress intensity surrogate"
_LIVES = 100_000


def _batch(request: LifeRequest) -> Callable[[], object]:
    """Random flaws and, where the geometry has one, a random model error. Tabulating the surrogate is included."""
    random = np.random.default_rng(0)
    drawn = {"crack.size": random.uniform(5e-4, 2e-3, _LIVES), "crack.aspect_ratio": random.uniform(0.2, 1, _LIVES)}
    scores = {"geometry.model_error": random.standard_normal((_LIVES, 2))}

    def work() -> object:
        study = Study(request.units, Context())
        model = build_model(request, Values(study, _LIVES, {**read_inputs(request, study)[0], **drawn}, scores), 1e-4)
        return model.advance(model.start())

    return work


def measure() -> Iterator[Figure]:
    requests = [LifeRequest.model_validate(PART | more) for more in ({"geometry": fit(grid(8, 5)).geometry}, {})]
    ours, formula = (cpu_seconds(_batch(request), 5) / _LIVES * 1e6 for request in requests)
    work = f"One of {_LIVES:,} lives on a surrogate of 40 runs, with model error"
    yield Figure(work, f"{ours:.2g} µs", f"Newman–Raju: {formula:.2g} µs", ours / formula, "≤ 3", ours <= 3 * formula)
    ours, formula = (cpu_seconds(partial(run, request), 20) * 1e3 for request in requests)
    work = "A whole `life` analysis on it"
    yield Figure(work, f"{ours:.2g} ms", f"Newman–Raju: {formula:.2g} ms", ours / formula, "≤ 3", ours <= 3 * formula)
