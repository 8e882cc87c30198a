"""The hazard map, made small enough for a result and a plot."""

import numpy as np

from beachmark.schemas.kinds.initiation import HazardMap
from beachmark_engine.arrays import Array

_SQUARES = 48


def hazard_view(centres: Array, probabilities: Array) -> HazardMap:
    """Looks along the axis in which the part is thinnest, and keeps the worst element in each square of a grid."""
    extents = np.ptp(centres, axis=0)
    first, second = sorted(np.argsort(-extents, kind="stable")[:2])
    flat = centres[:, [first, second]]
    squares = np.minimum((flat - flat.min(axis=0)) / (extents.max() or 1.0) * _SQUARES, _SQUARES - 1).astype(np.int64)
    worst_first = np.argsort(-probabilities, kind="stable")
    kept = worst_first[np.sort(np.unique(squares[worst_first] @ [_SQUARES, 1], return_index=True)[1])]
    return HazardMap(
        axes=("xyz"[first], "xyz"[second]), positions=flat[kept].tolist(), probabilities=probabilities[kept].tolist()
    )
