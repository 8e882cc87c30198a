"""How well each model describes the tests."""

from collections.abc import Callable

import numpy as np

from beachmark.schemas.kinds.sn_fit import FitMethod, FitQuality
from beachmark_engine.arrays import Array
from beachmark_engine.initiation.basquin import Basquin
from beachmark_engine.initiation.field import hazard_of
from beachmark_engine.initiation.likelihood import log_likelihood
from beachmark_engine.initiation.specimens import Fit, Specimens


def compare(tests: Specimens, fits: dict[FitMethod, Fit], basquin: Basquin) -> list[FitQuality]:
    failures = tests.where(tests.failed)
    positions = _positions(tests)[tests.failed]

    def error(log_lives: Callable[..., Array], *arguments: object) -> float:
        return float(np.abs(log_lives(*arguments) - failures.log_cycles).sum())

    qualities = [
        FitQuality(
            model="basquin",
            converged=basquin.converged,
            log_likelihood=basquin.log_likelihood,
            aic=2 * (3 - basquin.log_likelihood),
            quantile_error=error(basquin.log_life, failures.log_peaks, positions),
        )
    ]
    for method, fit in fits.items():
        likelihood = log_likelihood(fit.field, tests)
        quality = FitQuality(
            model=method,
            converged=fit.converged,
            log_likelihood=likelihood,
            aic=2 * (5 - likelihood),
            quantile_error=error(failures.log_lives, fit.field, hazard_of(positions)),
        )
        qualities.append(quality)
    return sorted(qualities, key=lambda quality: quality.aic)


def _positions(tests: Specimens) -> Array:
    """Within each group of one load and size, the middle of the Kaplan–Meier step: (j − 0.5)/n without run-outs."""
    groups = np.unique(np.column_stack([tests.log_peaks, tests.sizes.sum(axis=1)]), axis=0, return_inverse=True)[1]
    positions = np.zeros(len(groups))
    for group in range(groups.max() + 1):
        rows = np.flatnonzero(groups == group)
        rows = rows[np.lexsort((~tests.failed[rows], tests.log_cycles[rows]))]
        surviving = np.cumprod(np.append(1.0, 1 - tests.failed[rows] / np.arange(len(rows), 0, -1)))
        positions[rows] = 1 - (surviving[:-1] + surviving[1:]) / 2
    return positions
