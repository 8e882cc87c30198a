"""POD curves from hits and misses: POD = F((ln a − location)/width), with bounds from the likelihood ratio."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special, stats

from beachmark.schemas.kinds.distribution_fit import HitRate, PodFit
from beachmark.schemas.pod import ExponentialPod, LogLogisticPod, LognormalPod, Pod, TablePod
from beachmark_engine.arrays import Array, Integers
from beachmark_engine.calibration.likelihood import maximise, maximise_one
from beachmark_engine.calibration.tables import counts, positive
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_engine.tables import Columns

_MOST_SIZES = 20_000
_LEVELS = special.ndtr(np.linspace(-3, 4, 57))
_CURVES: dict[str, tuple[Any, Callable[[float, float], Pod]]] = {
    "lognormal": (stats.norm, lambda location, width: LognormalPod(mu=location, sigma=width)),
    "log_logistic": (stats.logistic, lambda location, width: LogLogisticPod(scale=math.exp(location), shape=1 / width)),
    "exponential": (stats.gumbel_l, lambda location, _: ExponentialPod(mean=math.exp(location))),
}


@dataclass(frozen=True)
class Detections:
    sizes: Array
    """Distinct and rising."""
    hits: Array
    misses: Array

    def classes(self) -> list[HitRate]:
        return [
            HitRate(
                size=float(np.median(self.sizes[rows])),
                trials=int((self.hits + self.misses)[rows].sum()),
                hits=int(self.hits[rows].sum()),
            )
            for rows in np.array_split(np.arange(len(self.sizes)), min(len(self.sizes), 12))
        ]


def read_detections(table: Columns, context: Context) -> Detections:
    sizes, rows = np.unique(positive(table, "size"), return_inverse=True)
    table.raw("hits")
    hits, trials = counts(table, "hits", least=0), counts(table, "trials")
    table.require("hits", hits <= trials, "Write 1 for a hit and 0 for a miss, or give `trials`.")
    context.warn_of_unused_columns(table, ("size", "hits", "trials"))
    if not 2 <= len(sizes) <= _MOST_SIZES:
        raise InputError(table.field, f"A curve needs from 2 to {_MOST_SIZES:,} different sizes; got {len(sizes):,}.")
    found = Detections(sizes, np.bincount(rows, hits).astype(float), np.bincount(rows, trials - hits).astype(float))
    if not found.hits.any() or not found.misses.any():
        raise InputError(table.field, "A curve needs both hits and misses. Add trials at other sizes.")
    if np.average(np.log(sizes), weights=found.hits) <= np.average(np.log(sizes), weights=found.misses) + 1e-9:
        raise InputError(table.field, "The flaws found are no larger than those missed. Is 1 a hit, and 0 a miss?")
    return found


def fit_pod(family: str, data: Detections, confidence: float, context: Context) -> PodFit:
    (link, build), logs, has_width = _CURVES[family], np.log(data.sizes), family != "exponential"
    hit, missed = data.hits > 0, data.misses > 0
    if has_width and data.sizes[missed].max() <= data.sizes[hit].min():
        message = f"No flaw above {data.sizes[missed].max():g} was missed and none below it found, so the curve's width"
        raise InputError("detections", f"{message} is unknown. Add trials near that size.")
    centre, spread = float(logs.mean()), float(logs.std()) if has_width else 1.0

    def log_likelihood(offsets: Array, slopes: Array) -> Array:
        context.progress(0.0)
        scores = offsets[:, None] + slopes[:, None] * (logs - centre) / spread
        with np.errstate(all="ignore"):
            found = link.logcdf(scores[:, hit]) @ data.hits[hit]
            return np.asarray(found + link.logsf(scores[:, missed]) @ data.misses[missed])

    def slopes_of(points: Array) -> Array:
        return points[:, 1] if has_width else np.ones(len(points))

    start = np.array([0.0, 1.0] if has_width else [0.0])
    best, peak, curvature = maximise_one(lambda points: log_likelihood(points[:, 0], slopes_of(points)), start)
    offset, slope = float(best[0]), float(slopes_of(best[None])[0])
    if slope < 1e-2:
        raise InputError("detections", "Detection does not rise with size in these data, so no curve fits them.")
    slope_error = math.sqrt(np.linalg.inv(curvature)[1, 1]) if has_width else 0.0

    def sizes_at(levels: Array, offsets: Array, slopes: Array) -> Array:
        """The largest among these curves."""
        standard: Array = ((link.ppf(levels)[:, None] - offsets) / slopes).max(axis=1)
        return np.exp(np.minimum(centre + spread * standard, 600))

    def bound(levels: Array, one_sided: float) -> Array | None:
        floor = peak - special.ndtri(one_sided) ** 2 / 2 - 1e-9
        edge = _lowest_curves(log_likelihood, floor, offset, slope, slope_error)
        return None if edge is None else sizes_at(levels, *edge)

    a50, a90 = sizes_at(np.array([0.5, 0.9]), np.array([offset]), np.array([slope]))
    a90_95, band = bound(np.array([0.9]), 0.95), bound(_LEVELS, confidence)
    rising = None if band is None else np.unique(band, return_index=True)
    shown = np.geomspace(data.sizes[0], data.sizes[-1], 80)
    return PodFit(
        family=family,
        pod=build(centre - spread * offset / slope, spread / slope),
        lower_bound=rising and TablePod(sizes=rising[0].tolist(), probabilities=_LEVELS[rising[1]].tolist()),
        a50=a50,
        a90=a90,
        a90_95=None if a90_95 is None else a90_95.item(),
        log_likelihood=peak,
        aic=2 * len(start) - 2 * peak,
        sizes=shown.tolist(),
        probabilities=link.cdf(offset + slope * (np.log(shown) - centre) / spread).tolist(),
    )


def _lowest_curves(
    log_likelihood: Callable[[Array, Array], Array], floor: float, offset: float, slope: float, slope_error: float
) -> tuple[Array, Array] | None:
    """The offsets and slopes along the lower edge of the region above `floor`; None if it holds a flat curve."""

    def ridge(slopes: Array) -> tuple[Array, Array]:
        def objective(points: Array, rows: Integers) -> Array:
            return log_likelihood(points[:, 0], slopes[rows])

        points, values = maximise(objective, offset * slopes[:, None] / slope)
        return points[:, 0], values

    slopes = np.array([slope])
    if slope_error:
        if ridge(np.zeros(1))[1][0] >= floor:
            return None
        ends = _bisect(
            lambda tried: ridge(tried)[1] >= floor, np.full(2, slope), np.array([0.0, slope + 20 * slope_error])
        )
        slopes = ends[0] + (ends[1] - ends[0]) * (1 - np.cos(np.linspace(0, np.pi, 81))) / 2
    inside = ridge(slopes)[0]
    return _bisect(lambda tried: log_likelihood(tried, slopes) >= floor, inside, inside - 30), slopes


def _bisect(holds: Callable[[Array], Any], inside: Array, outside: Array) -> Array:
    for _ in range(22):
        middle = (inside + outside) / 2
        held = holds(middle)
        inside, outside = np.where(held, middle, inside), np.where(held, outside, middle)
    return inside
