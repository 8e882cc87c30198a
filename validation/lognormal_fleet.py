"""A fleet whose lives are lognormal, so that every figure follows from one integral over the shared stress factor."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from beachmark_engine.arrays import Array

_SCORES = np.linspace(-9, 9, 18_001)
_C, _STRESS, _START, _END = 1e-11, 100.0, 1e-3, 0.02
MEDIAN = 2 * (_START**-0.5 - _END**-0.5) / (_C * (_STRESS * math.sqrt(math.pi)) ** 3)
"""Of life, at a severity of 1."""


@dataclass(frozen=True)
class LognormalFleet:
    ages: Sequence[float]
    horizon: float
    severities: Sequence[float] | float = 1.0
    c_sigma: float = 0.4
    scale_sigma: float = 0.1
    failures: Sequence[float] = ()
    """Further assets, which failed before these cycles."""

    def request(self, **more: Any) -> dict[str, Any]:
        count, failed = len(self.ages), len(self.failures)
        names = [str(index) for index in range(count + failed)]
        severities = [*np.broadcast_to(self.severities, count).tolist(), *[1.0] * failed]
        c = {"dist": "lognormal", "mu": math.log(_C), "sigma": self.c_sigma} if self.c_sigma else _C
        scale = {"dist": "lognormal", "mu": 0, "sigma": self.scale_sigma}
        findings = {"asset": names[count:], "at": list(self.failures), "outcome": ["failed"] * failed}
        return {
            "kind": "fleet",
            "units": {"length": "m", "stress": "MPa", "sif": "MPa*sqrt(m)", "rate": "m/cycle"},
            "geometry": {"type": "constant_factor", "factor": 1},
            "crack": {"size": _START},
            "growth": {"law": "paris", "c": c, "m": 3},
            "load": {"type": "constant", "range": _STRESS, "ratio": 0, "scale": scale},
            "failure": {"critical_size": _END},
            "assets": {"columns": {"id": names, "age": [*self.ages, *self.failures], "severity": severities}},
            "horizon": {"value": self.horizon, "unit": "cycles"},
            **({"findings": {"columns": findings}} if failed else {}),
            **more,
        }

    def _score(self, cycles: Array, severities: Sequence[float] | float) -> Array:
        return np.asarray(np.log(np.maximum(cycles, 1e-300) * np.asarray(severities) ** 3 / MEDIAN))

    def independent(self, ahead: Array | float | None = None) -> Array:
        """Each asset's p_F, over the horizon or over so many cycles."""
        ages, spread = np.array(self.ages), math.hypot(self.c_sigma, 3 * self.scale_sigma)
        ends = ages + (self.horizon if ahead is None else ahead)
        now, then = (special.log_ndtr(-self._score(cycles, self.severities) / spread) for cycles in (ages, ends))
        return np.asarray(-np.expm1(then - now))

    def shared(self) -> tuple[Array, float, float]:
        """Each asset's p_F, the chance of any failure, and the mean of the stress factor."""

        def given_factor(cycles: Array, severities: Sequence[float] | float) -> Array:
            scores = self._score(cycles, severities) + 3 * self.scale_sigma * _SCORES[:, None]
            return scores / (self.c_sigma or 1e-6)

        ages = np.array(self.ages)
        now, then = (special.log_ndtr(-given_factor(end, self.severities)) for end in (ages, ages + self.horizon))
        failed = special.log_ndtr(given_factor(np.array(self.failures), 1.0))
        weights = special.softmax(now.sum(axis=1) + failed.sum(axis=1) - 0.5 * _SCORES**2)
        any_failure = weights @ -np.expm1((then - now).sum(axis=1))
        return weights @ -np.expm1(then - now), float(any_failure), float(weights @ np.exp(self.scale_sigma * _SCORES))
