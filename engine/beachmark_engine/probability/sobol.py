"""Sobol indices of groups of scores (Saltelli's estimator of the first order, and Jansen's of the total)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from beachmark_engine.arrays import Array


@dataclass(frozen=True)
class Indices:
    first_order: float
    total: float
    std_error: float
    """The larger of the two indices'."""


def sobol_indices(
    response: Callable[[Array], Array],
    dimension: int,
    groups: Sequence[Sequence[int]],
    count: int,
    generator: np.random.Generator,
) -> list[Indices]:
    """Empty if the response does not vary."""
    base, other = generator.standard_normal((2, count, dimension))
    at_base, at_other = response(base), response(other)
    both = np.concatenate([at_base, at_other])
    if not np.ptp(both):
        return []
    spread = ((at_base - both.mean()) ** 2 + (at_other - both.mean()) ** 2) / 2
    found = []
    for group in groups:
        mixed = base.copy()
        mixed[:, group] = other[:, group]
        change = response(mixed) - at_base
        terms = np.stack([(at_other - both.mean()) * change, change**2 / 2])
        first, total = indices = terms.mean(axis=1) / spread.mean()
        errors = (terms - np.outer(indices, spread)).std(axis=1) / (spread.mean() * math.sqrt(count))
        found.append(Indices(float(first), float(total), float(errors.max())))
    return found
