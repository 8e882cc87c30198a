"""A fleet of the `correlated-paris` part, whose crack sizes have a closed form."""

import json
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from beachmark_engine.arrays import Array

_CASE = json.loads((Path(__file__).parent.parent / "tests" / "cases" / "correlated-paris.json").read_text())["request"]
MODEL: dict[str, Any] = {name: value for name, value in _CASE.items() if name not in ("kind", "cycles")}
POD = {"type": "exponential", "mean": 10.0}
SIZING_STD, CRITICAL_SIZE, HORIZON = 0.5, 50.0, 1e6
Finding = tuple[float, float | None]
"""The cycles, and the size that was read, if any."""
History = tuple[float, list[Finding]]
"""An asset's age and findings."""


class Cracks:
    """Grown by the integral of Paris's law, with none of the engine's code."""

    def __init__(
        self,
        generator: np.random.Generator,
        count: int,
        stress: float | Array | None = None,
        scores: Array | None = None,
    ) -> None:
        first, second, third = generator.standard_normal((3, count)) if scores is None else scores
        self._start = generator.exponential(size=count)
        exponent = 3.5 + 0.3 * (-0.9 * first + np.sqrt(1 - 0.81) * second)
        stress = np.abs(60 + 10 * third) if stress is None else stress
        self._power = 1 - exponent / 2
        self._pace = self._power * np.exp(-33 + 0.47 * first) * (stress * np.sqrt(np.pi)) ** exponent

    @cached_property
    def lives(self) -> Array:
        return np.asarray((CRITICAL_SIZE**self._power - self._start**self._power) / self._pace)

    def lead_through(self, cycles: float, sizes: Array) -> Array:
        """Before any other use: sets the flaws that reach these sizes then. Returns the density of those sizes."""
        self._start = (sizes**self._power - self._pace * cycles) ** (1 / self._power)
        return np.asarray(np.exp(-self._start) * (self._start / sizes) ** (1 - self._power))

    def sizes(self, cycles: float | Array) -> Array:
        grown = self._start**self._power + self._pace * np.minimum(cycles, self.lives)
        return np.asarray(grown ** (1 / self._power))

    def likelihood(self, history: History) -> Array:
        age, findings = history
        weights = (self.lives > age).astype(float)
        for cycles, read in findings:
            sizes = self.sizes(cycles)
            missed = np.exp(-sizes / 10)
            weights *= missed if read is None else (1 - missed) * np.exp(-0.5 * ((read - sizes) / SIZING_STD) ** 2)
        return weights


def histories(count: int, seed: int = 0, stress: float | None = None) -> list[History]:
    """Of simulated survivors, each with its own age and three inspections at its own times."""
    generator = np.random.default_rng(seed)
    cracks, ages = Cracks(generator, 2 * count + 20, stress), generator.uniform(1e6, 4e6, 2 * count + 20).round()
    times = (ages * (np.arange(1, 4)[:, None] - generator.uniform(0, 0.5, (3, len(ages)))) / 3).round()
    sizes = np.array([cracks.sizes(row) for row in times])
    found = generator.random(sizes.shape) > np.exp(-sizes / 10)
    read = np.maximum(sizes + SIZING_STD * generator.standard_normal(sizes.shape), 0.05).round(2)
    columns = zip(ages.tolist(), times.T.tolist(), np.where(found, read, 0).T.tolist(), strict=True)
    every = [(age, [(at, size or None) for at, size in zip(ats, reads, strict=True)]) for age, ats, reads in columns]
    return [history for history, survived in zip(every, cracks.lives > ages, strict=True) if survived][:count]


def shared_by_brute_force(fleet: list[History], samples: int) -> tuple[Array, float, float]:
    """With one stress range for all: each asset's p_F, the chance of any failure, and the mean of that range."""
    generator, stresses = np.random.default_rng(0), np.linspace(15, 105, 25)
    seen, failed = np.empty((2, len(stresses), len(fleet)))
    for node, stress in enumerate(stresses):
        cracks = Cracks(generator, samples, stress)
        for index, history in enumerate(fleet):
            weights = cracks.likelihood(history)
            seen[node, index], failed[node, index] = weights.mean(), weights @ (cracks.lives <= history[0] + HORIZON)
    each = failed / samples / np.maximum(seen, 1e-300)
    posterior = seen.prod(axis=1) * np.exp(-0.5 * ((stresses - 60) / 10) ** 2)
    posterior /= posterior.sum()
    return posterior @ each, float(posterior @ (1 - (1 - each).prod(axis=1))), float(posterior @ stresses)


def through_last_reading(history: History, samples: int = 2_000_000) -> float:
    """p_F, to about 2% even at 1e-6: wide samples of the law and the stress, on cracks led through the last reading."""
    generator, (age, findings) = np.random.default_rng(0), history
    cycles, read = [(at, size) for at, size in findings if size][-1]
    scores, error = 1.6 * generator.standard_normal((3, samples)), generator.standard_normal(samples)
    cracks = Cracks(generator, samples, scores=scores)
    with np.errstate(all="ignore"):
        density = cracks.lead_through(cycles, read + 3 * SIZING_STD * error)
        widened = np.exp(0.5 * error**2 - 0.5 * (scores**2).sum(axis=0) * (1 - 1.6**-2))
        weights = np.nan_to_num(density * widened * cracks.likelihood(history))
    return float(weights @ (cracks.lives <= age + HORIZON) / weights.sum())


def fleet_request(fleet: list[History], **more: Any) -> dict[str, Any]:
    """The assets are named by their index."""
    rows = [
        (str(index), at, "no_detection" if size is None else "measured", size)
        for index, (_, findings) in enumerate(fleet)
        for at, size in findings
    ]
    request = MODEL | {
        "kind": "fleet",
        "assets": {"columns": {"id": [str(index) for index in range(len(fleet))], "age": [age for age, _ in fleet]}},
        "horizon": {"value": HORIZON, "unit": "cycles"},
    }
    if rows:
        columns = dict(zip(("asset", "at", "outcome", "size"), map(list, zip(*rows, strict=True)), strict=True))
        request |= {"findings": {"columns": columns}, "techniques": {"eddy": {"pod": POD, "sizing_std": SIZING_STD}}}
    return request | more


def separate_request(history: History) -> dict[str, Any]:
    """The `reliability` job for one asset, with nothing asked for but p_F."""
    age, findings = history
    missed, measured = {"outcome": "no_detection"}, {"outcome": "measured", "sizing_std": SIZING_STD}
    inspections = [{"at": at, "pod": POD} | (measured | {"size": size} if size else missed) for at, size in findings]
    return MODEL | {
        "kind": "reliability",
        "cycles": age + HORIZON,
        "inspections": [*inspections, {"at": age, "outcome": "survived"}],
        "outputs": {"curve_decades": 0, "derivatives": "none"},
    }
