"""Times py-fatigue's compiled loop on the stress ranges in a .npy file. Lengths are in m."""

import json
import sys
import time
from importlib.metadata import version

import numpy as np
from py_fatigue.damage.crack_growth import CalcCrackGrowth
from py_fatigue.utils import to_numba_dict


def grow(ranges, size, c, m):
    counts, geometry = np.ones(len(ranges)), to_numba_dict({"initial_depth": size})
    start = time.process_time()
    grown = CalcCrackGrowth(ranges, counts, np.array([m]), np.array([c]), 0.0, 1e9, "INF_SUR_00", geometry)
    return time.process_time() - start, float(grown.crack_depth[-1])


seconds, size = min(grow(np.load(sys.argv[1]), *map(float, sys.argv[2:])) for _ in range(3))
print(json.dumps({"seconds": seconds, "size": size, "version": version("py-fatigue")}))
