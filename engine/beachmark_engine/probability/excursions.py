"""The directions in which an autoregression runs high for a while."""

import math

import numpy as np

from beachmark_engine.probability.problem import Excursions

_MOST_TIMES = 200


def excursions_of(dimensions: slice, correlation: float) -> list[Excursions]:
    """Families of short and long ones, for the process that these scores drive."""
    steps = dimensions.stop - dimensions.start
    memory = -1 / math.log(min(max(correlation, 0.1), 1 - 1e-12))
    widths = [1, *(round(4 * max(memory, 1)) for _ in range(8 * memory < steps)), *([steps] * (memory < steps))]
    return [_family(dimensions, correlation, width, max(width / 2, min(memory / 4, steps / 3))) for width in widths]


def _family(dimensions: slice, correlation: float, width: int, spacing: float) -> Excursions:
    """Each direction is the gradient of the process's sum over a window."""
    steps = dimensions.stop - dimensions.start
    times = min(math.floor((steps - width) / max(spacing, 1)) + 1, _MOST_TIMES)
    starts = np.round(np.linspace(0, steps - width, times))
    gradients = ((starts <= np.arange(steps)[:, None]) & (np.arange(steps)[:, None] < starts + width)).astype(float)
    for step in range(steps - 2, -1, -1):
        gradients[step] += correlation * gradients[step + 1]
    gradients[1:] *= math.sqrt(1 - correlation**2)
    return Excursions(dimensions, np.ascontiguousarray((gradients / np.linalg.norm(gradients, axis=0)).T))
