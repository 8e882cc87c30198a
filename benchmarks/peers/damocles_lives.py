"""Paris lives of a centre crack by damocles, on the coarsest grid that is right to 1e-3."""

import json
import sys
import time
from importlib.metadata import version

import numpy as np
from damocles.fracture import CenterCrack, ParisLaw, grow

count = int(sys.argv[1])
sizes, stresses = np.random.default_rng(1).lognormal([[np.log(0.002)], [np.log(60)]], [[0.3], [0.1]], (2, count))


def lives(number, grid):
    found = grow(
        sizes[:number], stresses[:number], CenterCrack(0.1524), ParisLaw(9e-11, 2.9), 35.0, 0.2, None, grid, 2000
    )
    return found.cycles_to_failure


exact = lives(500, 8000)
grid = next(grid for grid in range(10, 1000, 5) if np.abs(lives(500, grid) / exact - 1).max() < 1e-3)
seconds = []
for _ in range(3):
    start = time.process_time()
    lives(count, grid)
    seconds.append(time.process_time() - start)
print(json.dumps({"version": version("damocles"), "seconds": min(seconds), "grid": grid, "exact": exact.tolist()}))
