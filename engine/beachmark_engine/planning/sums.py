"""Weighted means over samples, with their errors."""

from dataclasses import dataclass

import numpy as np

from beachmark.schemas.schedules import Figure
from beachmark_engine.arrays import Array
from beachmark_engine.planning.ledger import Columns
from beachmark_engine.probability.estimate import interval

LEAST_SAMPLES = 25
"""That must carry a mean, in effect, before its cov can be trusted."""


@dataclass(frozen=True)
class Means:
    values: Array
    covs: Array
    """0 where the value is."""
    samples: Array
    """How many carry each value, in effect."""

    def __getitem__(self, index: object) -> "Means":
        return Means(self.values[index], self.covs[index], self.samples[index])  # type: ignore[call-overload]

    def shortfall(self, target_cov: float) -> float:
        """How many times more samples the target should take for every value above 0."""
        needed = np.maximum((self.covs / target_cov) ** 2, LEAST_SAMPLES / np.maximum(self.samples, 1.0))
        return float(np.max(needed, where=self.values > 0, initial=0.0))

    def figure(self) -> Figure:
        """Of one value that is no probability."""
        value, cov = float(self.values), float(self.covs)
        if not value:
            return Figure(value=0.0, cov=None, ci95=None)
        # As for a count of rare events, whatever the value's size.
        low, high = interval(1e-9, cov)
        return Figure(value=value, cov=cov, ci95=(value * low / 1e-9, value * high / 1e-9))

    def probability(self) -> Figure:
        value, cov = min(abs(float(self.values)), 1.0), float(self.covs)
        return Figure(value=value, cov=cov if value else None, ci95=interval(value, cov) if value else None)


class Sums:
    """Each mean is a column's sum over that of `whole`, so that findings and common events need no further care."""

    def __init__(self) -> None:
        self.count = 0
        self._sums: dict[str, Array] = {}

    def add(self, columns: Columns) -> None:
        whole = columns["whole"]
        self.count += len(whole)
        for name, cells in columns.items():
            sums = np.array([cells.sum(axis=-1), np.einsum("...i,...i", cells, cells), cells @ whole])
            self._sums[name] = self._sums.get(name, 0.0) + sums

    @property
    def whole(self) -> float:
        return float(self._sums["whole"][0])

    def __getitem__(self, name: str) -> Means:
        (total, squares, products), (whole, whole_squares, _) = self._sums[name], self._sums["whole"]
        carried = (total > 0) & (squares > 0)
        total = np.where(carried, total, 1.0)
        variance = squares / total / total - 2 * products / total / whole + whole_squares / whole**2
        samples = np.where(carried, total**2 / np.where(carried, squares, 1.0), 0.0)
        return Means(carried * total / whole, carried * np.sqrt(np.maximum(variance, 0.0)), samples)
