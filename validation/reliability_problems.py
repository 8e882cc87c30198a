"""The limit states of the TNO reliability problem repository, whose file holds them as text."""

import json
import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from beachmark.schemas.distributions import Distribution
from beachmark_engine.arrays import Array
from beachmark_engine.probability.families import marginal
from beachmark_engine.probability.problem import Problem

_ROOT = math.sqrt(2)


def _four_branches(x: Array) -> Array:
    along, across = (x[0] + x[1]) / _ROOT, x[0] - x[1]
    return np.asarray(np.minimum(3 + 0.1 * across**2 - np.abs(along), 7 / _ROOT - np.abs(across)))


_MARGINS: dict[str, Callable[[Any], Any]] = {
    "RP8": lambda x: x[0] + 2 * x[1] + 2 * x[2] + x[3] - 5 * x[4] - 5 * x[5],
    "RP22": lambda x: 2.5 - (x[0] + x[1]) / _ROOT + 0.1 * (x[0] - x[1]) ** 2,
    "RP25": lambda x: np.maximum(x[0] ** 2 - 8 * x[1] + 16, -16 * x[0] + x[1] + 32),
    "RP28": lambda x: x[0] * x[1] - 146.14,
    "RP31": lambda x: 2 - x[1] + 256 * x[0] ** 4,
    "RP54": lambda x: x.sum(axis=0) - 8.951,
    "RP75": lambda x: 3 - x[0] * x[1],
    "RP89": lambda x: np.minimum(8 - x[0] ** 2 - x[1], 6 - x[0] / 5 - x[1]),
    "RP107": lambda x: 5 * math.sqrt(10) - x.sum(axis=0),
    "RP111": lambda x: 12.5 - np.abs(x[0] * x[1]),
    "RP63": lambda x: 0.1 * (x[1:] ** 2).sum(axis=0) - 4.5 - x[0],
    "RP77": lambda x: np.where(x[2] <= 5, x[0] - x[1] - x[2], x[2] - x[1]),
    "Four-branch serial system": _four_branches,
    "R-S": lambda x: x[0] - x[1],
    "Axial stressed beam": lambda x: x[0] - x[1] / (100 * math.pi),
}


def _problem(entry: dict[str, Any]) -> Problem:
    given = [{"dist": one["family"], "mean": one["mean"], "std": one["sd"]} for one in entry["independent_marginals"]]
    marginals = [marginal(spec) for spec in TypeAdapter(list[Distribution]).validate_python(given)]

    def margin(scores: Array) -> Array:
        values = np.array([one.from_normal(row) for one, row in zip(marginals, scores.T, strict=True)])
        return np.asarray(_MARGINS[entry["name"]](values))

    return Problem.of(margin, len(marginals))


def problems(data: Path) -> Iterator[tuple[str, Problem, float]]:
    """Each with its name and its reference probability."""
    for entry in json.loads((data / "reliability" / "problems.json").read_text(encoding="utf-8")):
        yield entry["name"], _problem(entry), entry.get("pf_quadrature", entry["pf_otbenchmark"])
