"""The equivalent initial flaw size of Liu and Mahadevan (Shantz 22), from the growth law's own threshold."""

import math
from dataclasses import replace

import numpy as np

from beachmark.schemas.crack import Crack
from beachmark_engine.errors import InputError
from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.pieces import Law
from beachmark_engine.fracture.rates import Cycles, run_law
from beachmark_engine.values import Values

_ANY_DEPTH = 1e-4


def with_equivalent_flaw(crack: Crack, law: Law, values: Values) -> Values:
    """Adds `crack.size`, unless the values hold one."""
    if crack.equivalent_flaw is None or "crack.size" in values.by_path:
        return values
    flaw, samples = values.at("crack.equivalent_flaw"), np.arange(values.count)
    limit, factor, ratio = (np.full(values.count, flaw[name]) for name in ("fatigue_limit", "geometry_factor", "ratio"))
    # A threshold depends on R and on the stress, or on K/√a, but not on the depth itself.
    delta_k = factor * limit * math.sqrt(math.pi * _ANY_DEPTH)
    cycles = Cycles(delta_k, delta_k / (1 - ratio), np.full(values.count, _ANY_DEPTH), limit / (1 - ratio))
    threshold = run_law(law.piece, cycles, samples, samples + 1, f.THRESHOLD)
    size = (threshold / (factor * limit)) ** 2 / math.pi
    if not size.any():
        raise InputError(flaw.path("ratio"), "The growth law has no threshold at this ratio, so there is no such flaw.")
    return replace(values, by_path={**values.by_path, "crack.size": size})
