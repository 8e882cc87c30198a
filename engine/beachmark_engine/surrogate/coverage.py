"""Which cracks a surrogate interpolates: those within the convex hull of the runs of every tip and channel."""

from dataclasses import dataclass

import numpy as np

from beachmark.schemas.geometry.surrogate import SurrogateGeometry
from beachmark_engine.arrays import Array, Mask
from beachmark_engine.surrogate.process import points_of

ROUNDING = 1e-6
_HULL_SLACK = 0.05
"""Of the span of shapes. Scattered runs leave a ragged hull, and just beyond it the process is as good as within."""


@dataclass(frozen=True)
class Coverage:
    clouds: list[Array]
    """The points of each tip and channel."""
    least: Array
    greatest: Array

    @classmethod
    def of(cls, geometry: SurrogateGeometry) -> "Coverage":
        each = [
            points_of(tip.sizes, tip.aspect_ratios)[np.flatnonzero(loads)]
            for tip in geometry.tips
            for loads in tip.loads.values()
        ]
        clouds = list({cloud.tobytes(): cloud for cloud in each}.values())
        least, greatest = [cloud.min(axis=0) for cloud in clouds], [cloud.max(axis=0) for cloud in clouds]
        return cls(clouds, np.max(least, axis=0), np.min(greatest, axis=0))

    def box(self) -> tuple[Array, Array]:
        """Around all runs."""
        points = np.vstack(self.clouds)
        return points.min(axis=0), points.max(axis=0)

    def shapes_at(self, log_sizes: Array) -> tuple[Array, Array]:
        """The least and the greatest logarithm of the aspect ratio."""
        slack = _HULL_SLACK * (self.greatest[1] - self.least[1])
        lower = np.max([_lower_hull(cloud, log_sizes) for cloud in self.clouds], axis=0) - slack
        upper = slack - np.max([_lower_hull(cloud * [1, -1], log_sizes) for cloud in self.clouds], axis=0)
        return np.maximum(lower, self.least[1] - ROUNDING), np.minimum(upper, self.greatest[1] + ROUNDING)

    def holds(self, points: Array) -> Mask:
        inside = (points[:, 0] >= self.least[0] - ROUNDING) & (points[:, 0] <= self.greatest[0] + ROUNDING)
        if points.shape[1] == 2:
            lower, upper = self.shapes_at(points[:, 0])
            inside &= (lower <= points[:, 1]) & (points[:, 1] <= upper)
        return np.asarray(inside)


def _lower_hull(points: Array, at: Array) -> Array:
    """Andrew's monotone chain."""
    hull: list[list[float]] = []
    for x, y in sorted(points.tolist()):
        if hull and x == hull[-1][0]:
            continue
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (x1 - x0) * (y - y0) > (y1 - y0) * (x - x0):
                break
            hull.pop()
        hull.append([x, y])
    return np.interp(at, [x for x, _ in hull], [y for _, y in hull])
