"""Embedded Runge–Kutta pairs. The last stage lies at the step's end, and the last row gives the error."""

import numpy as np

from beachmark_engine.arrays import Array


def _tableau(stages: list[list[float]], lower_order: list[float]) -> Array:
    table = np.zeros((len(stages) + 2, len(stages) + 1))
    for index, weights in enumerate(stages):
        table[index + 1, : len(weights)] = weights
    table[-1] = table[-2] - lower_order
    return table


BOGACKI_SHAMPINE = _tableau([[1 / 2], [0, 3 / 4], [2 / 9, 1 / 3, 4 / 9]], [7 / 24, 1 / 4, 1 / 3, 1 / 8])
DORMAND_PRINCE = _tableau(
    [
        [1 / 5],
        [3 / 40, 9 / 40],
        [44 / 45, -56 / 15, 32 / 9],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ],
    [5179 / 57600, 0, 7571 / 16695, 393 / 640, -92097 / 339200, 187 / 2100, 1 / 40],
)
