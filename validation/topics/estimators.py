"""`auto` on the public problems of structural reliability. The tolerance is four of its own standard errors."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from beachmark_engine.probability.auto import auto
from validation.check import Check
from validation.reliability_problems import problems

TITLE = "Rare events"


def checks(data: Path) -> Iterator[Check]:
    for name, problem, reference in problems(data):
        found = auto(problem, np.random.default_rng(1), 0.03)
        ours = found.probability if found.converged else np.nan
        source = "TNO reliability problem repository"
        yield Check(f"{name} ({problem.dimension} variables)", source, reference, ours, 4 * (found.cov or 0.0))
