"""The parametric bootstrap: the same tests are simulated from the fitted field, and fitted again."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from beachmark_engine.arrays import Array
from beachmark_engine.context import Context
from beachmark_engine.initiation.field import LONGEST_LIFE, Field
from beachmark_engine.initiation.specimens import Fit, Specimens


def refitted_fields(
    tests: Specimens, field: Field, fit: Callable[[Specimens], Fit], count: int, seed: int, context: Context
) -> list[Field]:
    """A run-out is stopped where it was. So are the others at the longest test, if any test was stopped at all."""
    generator, fields, failed = np.random.default_rng(seed), [], 0
    longest = math.log(LONGEST_LIFE) if tests.failed.all() else tests.log_cycles.max()
    stops = np.where(tests.failed, longest, tests.log_cycles)
    for done in range(count):
        context.progress(done / count)
        if context.out_of_time():
            context.warn("bootstrap_cut_short", f"The deadline passed after {done} of {count} refits.", "bootstrap")
            break
        lives = tests.log_lives(field, generator.exponential(size=len(stops)))
        simulated = replace(tests, log_cycles=np.minimum(lives, stops), failed=lives < stops)
        refit = fit(simulated) if simulated.identify_a_field() else None
        failed += not (refit and refit.converged)
        fields += [refit.field] if refit else []
    if failed > 0.1 * count:
        message = f"{failed} of {count} refits had too few failures or did not settle, so the intervals are rough."
        context.warn("bootstrap_unstable", message, "bootstrap")
    return fields


def interval(refitted: Array, confidence: float) -> Array:
    """The lower and upper percentile along the first axis. They are values that occurred, since some are infinite."""
    tail = (1 - confidence) / 2
    return np.array(
        [np.quantile(refitted, tail, 0, method="lower"), np.quantile(refitted, 1 - tail, 0, method="higher")]
    )
