"""Simulated crack growth tests, from formulas written apart from the engine's."""

import numpy as np
from scipy import signal, stats

from tests.support import run

UNITS = {"length": "mm", "stress": "MPa", "sif": "MPa*sqrt(m)", "rate": "mm/cycle"}


def table(**columns):
    cells = dict(zip(columns, np.broadcast_arrays(*columns.values()), strict=True))
    return {"columns": {name: column.ravel().tolist() for name, column in cells.items()}}


def fit(**request):
    return run({"kind": "growth_fit", "units": UNITS, **request})


def best(**request):
    return fit(**request).groups[0].fits[0]


def noisy(rates, sigma, seed=1):
    return rates * np.exp(sigma * np.random.default_rng(seed).standard_normal(np.shape(rates)))


def specimens(count, points, seed, level=0.15, slope=0.2, field=0.0, length=2.0, noise=0.1, exact=False):
    """Paris's law with m = 3 and 1e-8 mm/cycle at ΔK = 1, each specimen with its own level at ΔK = 15 and slope.

    With `exact`, those have just the stated deviations in this sample.
    """
    random, delta_k = np.random.default_rng(seed), np.linspace(8, 30, points)
    decay, shocks = np.exp(-(delta_k[1] - delta_k[0]) / length), random.standard_normal((count, points))
    shocks[:, 1:] *= np.sqrt(1 - decay**2)
    own = random.standard_normal((2, count, 1))
    if exact:
        own = stats.zscore(own, axis=1, ddof=1)
    logs = level * own[0] + slope * own[1] * np.log(delta_k / 15)
    logs += field * signal.lfilter([1], [1, -decay], shocks) + noise * random.standard_normal((count, points))
    return table(specimen=np.arange(count)[:, None], delta_k=delta_k, ratio=0.1, rate=1e-8 * delta_k**3 * np.exp(logs))
