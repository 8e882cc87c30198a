"""What the whole fleet says about its shared inputs, on a grid over their scores."""

import base64
import itertools
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from beachmark_engine.arrays import Array


@dataclass(frozen=True)
class Grid:
    centre: Array
    axes: Array
    """As columns, each about a posterior standard deviation long."""
    spacing: float
    points: int
    """Along each axis."""

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.points,) * len(self.centre)

    @cached_property
    def places(self) -> Array:
        """Nodes × axes."""
        return np.asarray((np.indices(self.shape).reshape(len(self.centre), -1).T - self.points // 2) * self.spacing)

    @cached_property
    def scores(self) -> Array:
        return self.centre + self.places @ self.axes.T

    @cached_property
    def log_prior(self) -> Array:
        """The probability of each node's cell."""
        volume = np.linalg.slogdet(self.axes * self.spacing / math.sqrt(2 * math.pi))[1]
        return np.asarray(volume - 0.5 * (self.scores**2).sum(axis=1))

    def curvature(self, values: Array, axis: int) -> tuple[Array, Array]:
        """Second differences as far as a neighbour confirms them, and about the error of interpolating with them."""
        along = np.moveaxis(values.reshape(self.shape), axis, 0)
        ends = [1, *range(1, self.points - 1), self.points - 2]
        bends = np.diff(along, 2, axis=0)[np.array(ends) - 1]
        before, after = bends[[0, *range(self.points - 1)]], bends[[*range(1, self.points), -1]]
        least, most = np.minimum(np.minimum(before, after), 0), np.maximum(np.maximum(before, after), 0)
        kept = np.clip(bends, 2 * least, 2 * most)
        # The means over a cell of the terms that Everett's formula has, and that are left out here.
        error = np.abs(bends - kept) / 12 + np.abs(before - 2 * bends + after) * 11 / 720
        return np.moveaxis(kept, 0, axis).ravel(), np.moveaxis(error, 0, axis).ravel()

    def packed(self) -> list[Any]:
        return [self.centre.tolist(), self.axes.tolist(), self.spacing, self.points]

    @classmethod
    def unpacked(cls, data: list[Any]) -> "Grid":
        return cls(np.array(data[0]), np.array(data[1]), data[2], data[3])


class Stencil:
    """Interpolates from a grid's nodes to samples of the shared scores."""

    def __init__(self, grid: Grid, scores: Array) -> None:
        places = np.linalg.solve(grid.axes, (scores - grid.centre).T) / grid.spacing + grid.points // 2
        cells = np.clip(np.floor(places), 0, grid.points - 2).astype(int)
        corners = np.array(list(itertools.product((0, 1), repeat=len(grid.centre))))[:, :, None]
        self._nodes = np.array([np.ravel_multi_index(tuple(cells + corner), grid.shape) for corner in corners])
        offsets = places - cells
        inside = np.clip(offsets, 0, 1)
        self._weights = np.where(corners, inside, 1 - inside).prod(axis=1)
        self._grid, self._sags = grid, inside * (inside - 1) / 2
        self._beyond = np.flatnonzero((inside != offsets).any(axis=0))
        self._onward = np.where(corners, offsets[:, self._beyond], 1 - offsets[:, self._beyond]).prod(axis=1)

    def inside(self, values: Array) -> Array:
        """Linear, and constant beyond the grid."""
        return np.asarray(np.einsum("cs,cs->s", values[self._nodes], self._weights))

    def falling(self, values: Array) -> Array:
        """With their curvature. Beyond the grid they go on falling, but not rising."""
        found = self.inside(values)
        for axis, sags in enumerate(self._sags):
            found += sags * self.inside(self._grid.curvature(values, axis)[0])
        onward = (values[self._nodes[:, self._beyond]] * self._onward).sum(axis=0)
        found[self._beyond] = np.minimum(found[self._beyond], onward)
        return found


@dataclass(frozen=True)
class Evidence:
    grid: Grid
    total: Array
    """The logarithm of the likelihood of all findings and survivals."""
    doubts: Array
    """Errors × nodes: independent changes of `total`, each of about one standard error."""
    each: dict[int, Array]
    """Each asset's share of `total`, by row."""

    def of_others(self, row: int) -> Array:
        """The logarithm of the factor that turns the prior into the posterior given all other assets."""
        others = self.total - self.each.get(row, 0.0)
        return np.asarray(others - special.logsumexp(others + self.grid.log_prior))

    def packed(self, rows: list[int]) -> dict[str, Any]:
        known = (row for row in rows if row in self.each)
        each = {row: base64.b64encode(self.each[row].astype("<f4").tobytes()).decode() for row in known}
        listed = {"total": self.total.tolist(), "doubts": self.doubts.tolist(), "each": list(each.items())}
        return {"grid": self.grid.packed(), **listed}

    @classmethod
    def unpacked(cls, data: dict[str, Any]) -> "Evidence":
        each: dict[int, Array] = {row: np.frombuffer(base64.b64decode(text), "<f4") for row, text in data["each"]}
        return cls(Grid.unpacked(data["grid"]), np.array(data["total"]), np.array(data["doubts"]), each)
