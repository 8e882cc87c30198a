"""A sample as the request gives it, and what could be seen of its population."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from beachmark.schemas.kinds.distribution_fit import DistributionFitRequest
from beachmark.schemas.pod import TablePod
from beachmark_engine.arrays import Array, Integers, Mask
from beachmark_engine.calibration.tables import counts, labels
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_engine.probability.detection import log_miss
from beachmark_engine.tables import Columns

_MOST_VALUES = 100_000
_CENSORING = {"": 0, "0": 0, "no": 0, "none": 0, "false": 0, "right": 1, "1": 1, "true": 1, "yes": 1, "left": -1}


@dataclass(frozen=True)
class Window:
    """Cells of values, each with the chance that a value in it enters the sample."""

    edges: Array
    chances: Array

    @property
    def is_open(self) -> bool:
        return len(self.edges) == 2 and bool(np.isinf(self.edges).all())

    def log_chance(self, values: Array) -> Array:
        return np.log(self.chances[self.cell(values)])

    def cell(self, values: Array) -> Integers:
        return np.searchsorted(self.edges[1:-1], values, side="right")


@dataclass(frozen=True)
class Sample:
    """Each value lies between its two bounds, which are equal unless it is censored."""

    lower: Array
    upper: Array
    window: Window

    def __len__(self) -> int:
        return len(self.lower)

    @property
    def exact(self) -> Mask:
        return np.asarray(self.lower == self.upper)

    @property
    def typical(self) -> Array:
        """One finite number for each value."""
        lower = np.where(np.isfinite(self.lower), self.lower, self.upper)
        return np.asarray((lower + np.where(np.isfinite(self.upper), self.upper, lower)) / 2)

    def take(self, chosen: Any) -> "Sample":
        return Sample(self.lower[chosen], self.upper[chosen], self.window)

    def weakness(self) -> str | None:
        """Why nothing can be fitted to it."""
        bounded = int(np.sum(np.isfinite(self.lower) & np.isfinite(self.upper)))
        if bounded < 3:
            return f"has {bounded} values that are not censored to the left or right, and a fit needs 3."
        if self.lower.max() - self.upper.min() <= 1e-9 * abs(self.upper.min()):
            return f"shows no scatter: all its values are, or may be, {self.upper.min():g}."
        return None


def read_sample(request: DistributionFitRequest, table: Columns, context: Context) -> tuple[Sample, dict[str, Sample]]:
    """The whole, and its batches."""
    values, repeats = table.numbers("value"), counts(table, "count", least=0)
    context.warn_of_unused_columns(table, ("value", "censored", "upper", "count", "batch"))
    if repeats.sum() > _MOST_VALUES:
        raise InputError(table.field, f"The sample has {repeats.sum():,} values, and {_MOST_VALUES:,} is the limit.")
    table.require("value", (values == 0) | (np.abs(np.log10(np.abs(values) + 1e-300)) < 100), "Choose another unit.")
    lower, upper = _bounds(table, values)
    window = _window(request, table, lower, upper)
    rows = np.repeat(np.arange(table.rows), repeats)
    sample = Sample(lower[rows], upper[rows], window)
    if weakness := sample.weakness():
        raise InputError(table.field, f"The sample {weakness}")
    names, batch = labels(table, "batch")
    if len(names) > 50:
        raise InputError(table.field, f"The sample has {len(names)} batches, and 50 is the limit.")
    batches = {name: sample.take(batch[rows] == index) for index, name in enumerate(names)}
    for name, part in batches.items():
        if weakness := part.weakness():
            raise InputError(table.field, f"Batch '{name}' {weakness} Merge it with another, or leave it out.")
    return sample, batches


def _bounds(table: Columns, values: Array) -> tuple[Array, Array]:
    side = np.zeros(table.rows)
    if "censored" in table:
        side = np.array([_CENSORING.get(cell.strip().lower(), math.nan) for cell in table.texts("censored")])
        advice = "Write `right` (the true value is greater), `left` (it is smaller), or nothing."
        table.require("censored", np.isfinite(side), advice)
    lower, upper = np.where(side < 0, -np.inf, values), np.where(side > 0, np.inf, values)
    if "upper" in table:
        ends = table.numbers("upper", gaps=True)
        table.require("upper", ~(ends < values), "An interval runs from `value` up to `upper`.")
        table.require("upper", np.isnan(ends) | (side == 0), "Give `censored` or `upper` in a row, not both.")
        upper = np.where(np.isnan(ends), upper, ends)
    return lower, upper


def _window(request: DistributionFitRequest, table: Columns, lower: Array, upper: Array) -> Window:
    cut = request.truncation
    least = -math.inf if cut is None or cut.lower is None else cut.lower
    greatest = math.inf if cut is None or cut.upper is None else cut.upper
    inside = np.where(lower == upper, (lower >= least) & (upper <= greatest), (upper > least) & (lower < greatest))
    table.require("value", inside, "It lies beyond `truncation`, where no value can be seen.")
    if request.screening is None or not table.rows:
        return Window(np.array([least, greatest]), np.ones(1))
    sizes = table.numbers("value")
    table.require("value", sizes > 0, "A screened flaw has a size above 0.")
    table.require("value", log_miss(request.screening, sizes) > -30, "`screening` never misses a flaw of this size.")
    knots = request.screening.sizes if isinstance(request.screening, TablePod) else []
    far = sizes.max() * np.geomspace(1.5, 30, 20)
    inner = np.unique([*np.geomspace(sizes.min() / 2, 1.5 * sizes.max(), 100), *far[1:], *knots])
    edges = np.array([least, *inner[(inner > least) & (inner < greatest)], greatest])
    finite = np.clip(edges, 0.0, 2 * inner[-1])
    chances = np.exp(log_miss(request.screening, (finite[1:] + finite[:-1]) / 2))
    return Window(edges, np.maximum(chances, 1e-300))


def plotting_positions(sample: Sample) -> tuple[Array, Array]:
    """Values, and the shares below them by Turnbull's estimate.

    That is Kaplan and Meier's under right censoring, and gives (i − ½)/n without any.
    """
    support = np.unique(sample.upper)
    last = np.searchsorted(support, sample.upper)
    first = np.where(sample.exact, last, np.searchsorted(support, sample.lower, side="right"))
    mass = np.full(len(support), 1 / len(support))
    for _ in range(2000):
        summed = np.append(0.0, np.cumsum(mass))
        shares = 1 / (len(sample) * (summed[last + 1] - summed[first]))
        steps = np.bincount(first, shares, len(mass) + 1) - np.bincount(last + 1, shares, len(mass) + 1)
        previous, mass = mass, mass * np.cumsum(steps)[:-1]
        if np.abs(mass - previous).sum() < 1e-8:
            break
    below = np.cumsum(mass) - np.where(np.isin(support, sample.upper[sample.exact]), mass / 2, 0.0)
    shown = (mass > 0.01 / len(sample)) & (below < 1 - 0.01 / len(sample))
    return support[shown], below[shown]
