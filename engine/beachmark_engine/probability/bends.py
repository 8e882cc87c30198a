"""Straightens samples that a likelihood has pressed into a thin, curved sheet.

A mixture follows such a sheet only as far as its samples reach. A fitted bend carries on beyond them.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from beachmark_engine.arrays import Array

_THIN = 0.35
_MOST_LEADING = 5


def _products(leading: Array) -> Array:
    """The terms of a quadratic, for samples × coordinates."""
    first, second = np.array(list(itertools.combinations_with_replacement(range(leading.shape[1]), 2))).T
    return np.column_stack([np.ones(len(leading)), leading, leading[:, first] * leading[:, second]])


@dataclass(frozen=True, eq=False)
class Bend:
    """Shifts each thin coordinate by a quadratic in wider ones, which keeps volumes, and so densities."""

    centre: Array
    axes: Array
    """As columns, the widest first."""
    shifts: list[tuple[int, int, Array]]
    """Each thin coordinate, how many leading ones it follows, and the quadratic's coefficients."""

    def straightened(self, points: Array) -> Array:
        along = (points - self.centre) @ self.axes
        for thin, leading, coefficients in reversed(self.shifts):
            along[:, thin] -= _products(along[:, :leading]) @ coefficients
        return np.asarray(along)

    def bent(self, straight: Array) -> Array:
        along = straight.copy()
        for thin, leading, coefficients in self.shifts:
            along[:, thin] += _products(along[:, :leading]) @ coefficients
        return np.asarray(self.centre + along @ self.axes.T)


def fit_bend(points: Array, shares: Array, worth: float) -> Bend | None:
    """`worth` is the number of independent samples. None if there is no thin direction, or too few to show it."""
    centre = shares @ points
    variances, axes = (part[..., ::-1] for part in np.linalg.eigh((points - centre).T * shares @ (points - centre)))
    along, roots, shifts = (points - centre) @ axes, np.sqrt(shares), []
    wide = max(int((variances > _THIN**2).sum()), 1)
    leading = min(wide, _MOST_LEADING)
    terms = _products(along[:, :leading])
    if worth < 5 * terms.shape[1]:
        return None
    for thin in range(wide, len(variances)):
        shifts.append((thin, leading, np.linalg.lstsq(terms * roots[:, None], along[:, thin] * roots)[0]))
    return Bend(centre, np.ascontiguousarray(axes), shifts) if shifts else None
