"""p_F over the cycles."""

import itertools
import math

import numpy as np
from scipy import special

from beachmark.schemas.kinds.reliability import CurvePoint
from beachmark.schemas.methods import SecondMoment, ThirdMoment
from beachmark_engine.analyses.reliability import moments
from beachmark_engine.analyses.reliability.run import Run
from beachmark_engine.arrays import Array
from beachmark_engine.parts.limit_state import LIFE
from beachmark_engine.probability.cloud import Cloud, quantiles
from beachmark_engine.probability.estimate import Estimate, interval
from beachmark_engine.probability.form import least_on_spheres
from beachmark_engine.probability.subset import Level, descend

_POINTS = 30


def curve(run: Run, estimate: Estimate) -> list[CurvePoint]:
    if not run.request.outputs.curve_decades or not run.flawed:
        return []
    if estimate.is_upper_bound or not run.problem.dimension:
        points = _without_samples(run, estimate)
    elif estimate.failures:
        _warn_of_early_failures(run, estimate.failures)
        points = _by_sampling(run, estimate, estimate.failures)
    elif isinstance(run.request.method, SecondMoment | ThirdMoment):
        times = run.request.outputs.curve_cycles or np.linspace(0, run.horizon, 11)[1:].tolist()
        points = [
            CurvePoint(cycles=at, p_f=p_f) for at, p_f in zip(times, moments.probabilities(run, times), strict=True)
        ]
    else:
        points = _by_design_points(run, estimate)
    return _with_hazard([_scaled(point, run.flawed) for point in points])


def _warn_of_early_failures(run: Run, failures: Cloud) -> None:
    usual = float(quantiles(failures.outputs[:, LIFE], failures.weights, [0.5])[0])
    if run.limit_state.blurs(usual):
        message = (
            f"Half of the failures come by {usual:.3g} cycles, where the random history's blocks are too long for the"
            " curve. For its early part, ask again with a shorter service life."
        )
        run.context.warn("coarse_blocks", message, "outputs.curve_decades")


def _without_samples(run: Run, estimate: Estimate) -> list[CurvePoint]:
    """A bound holds at every earlier time, and a certain life is one step."""
    life = float(estimate.failures.outputs[0, LIFE]) if estimate.failures else math.inf
    times = run.request.outputs.curve_cycles or sorted({min(life, run.horizon), run.horizon})
    if estimate.is_upper_bound:
        return [_bound(at, estimate.probability) for at in times]
    return [CurvePoint(cycles=at, p_f=float(life <= at)) for at in times]


def _bound(cycles: float, bound: float) -> CurvePoint:
    return CurvePoint(cycles=cycles, p_f=bound, ci95=(0.0, bound), p_f_is_upper_bound=True)


def _by_sampling(run: Run, estimate: Estimate, failures: Cloud) -> list[CurvePoint]:
    """The failures that gave p_F resolve its first power of ten. Subset levels among them go on from there."""
    levels, decades = [Level(failures, math.inf, 1.0, 0.0)], run.request.outputs.curve_decades
    if decades > 1 and run.in_time_for("outputs.curve_decades"):
        first = failures.resampled(2000 if run.problem.cost < 20 else 600, run.generator)
        levels += itertools.islice(descend(run.problem, run.generator, first, LIFE), 1, decades)
    deepest = levels[-1].cloud
    earliest = float(quantiles(deepest.outputs[:, LIFE], deepest.weights, [0.1])[0])
    times = np.array(run.request.outputs.curve_cycles or _grid(run, earliest, float(failures.outputs[:, LIFE].max())))

    shares, variances = np.zeros(len(times)), np.full(len(times), np.inf)
    for level in levels:
        its_shares, its_variances = _shares(level, times)
        better = (times <= level.threshold) & (its_variances < variances)
        shares[better], variances[better] = its_shares[better], its_variances[better]
    shares = np.minimum.accumulate(shares[::-1])[::-1]
    bound = estimate.probability * levels[-1].probability * min(3 / deepest.effective_size, 1.0)
    points = []
    for at, share, variance in zip(times.tolist(), shares.tolist(), variances.tolist(), strict=True):
        p_f, cov = estimate.probability * min(share, 1.0), math.sqrt((estimate.cov or 0.0) ** 2 + variance)
        band = estimate.interval if share > 1 - 1e-9 or not share else interval(p_f, cov)
        points.append(CurvePoint(cycles=at, p_f=p_f, ci95=band) if share else _bound(at, bound))
    return points


def _shares(level: Level, times: Array) -> tuple[Array, Array]:
    """Of all failures, by each time, with their relative variances."""
    cloud, groups = level.cloud, np.unique(level.cloud.groups, return_inverse=True)[1]
    cells = groups * (len(times) + 1) + np.searchsorted(times, cloud.outputs[:, LIFE])
    by_group = (
        np.bincount(cells, cloud.shares, (groups.max() + 1) * (len(times) + 1))
        .reshape(-1, len(times) + 1)
        .cumsum(axis=1)
    )
    shares = by_group[:, :-1].sum(axis=0)
    errors = ((by_group[:, :-1] - by_group[:, -1:] * shares) ** 2).sum(axis=0)
    variances = np.where(shares > 0, errors / np.maximum(shares, 1e-150) ** 2, np.inf)
    return level.probability * shares, level.relative_variance + variances


def _grid(run: Run, earliest: float, latest: float) -> list[float]:
    """Even in the logarithm of the cycles since the last finding, over the span in which parts fail."""
    span = run.horizon - run.now
    last = latest - run.now if 0 < latest - run.now < 0.7 * span else span
    first = min(max(earliest - run.now, 1e-4 * last), 0.98 * last)
    rounded = {run.now + float(f"{since:.4g}") for since in np.geomspace(first, last, _POINTS)}
    return [*sorted(at for at in rounded if at < run.now + 0.9995 * span), run.horizon]


def _by_design_points(run: Run, estimate: Estimate) -> list[CurvePoint]:
    """FORM's curve, through the method's own p_F at the end."""
    point, asked = estimate.design_points[0], run.request.outputs.curve_cycles
    log_end = float(special.log_ndtr(-point.beta))
    deepest = float(-special.ndtri_exp(log_end - run.request.outputs.curve_decades * math.log(10)))
    betas = np.linspace(deepest, point.beta, 13 if run.problem.dimension <= 30 else 5)[:-1]
    lives = np.maximum.accumulate(least_on_spheres(run.problem, LIFE, point.direction, betas))
    usable = (lives < run.horizon) & (lives > 0) & (np.diff(lives, append=np.inf) > 0)
    lives, betas = np.append(lives[usable], run.horizon), np.append(betas[usable], point.beta)
    times = np.array(asked) if asked else lives
    found = estimate.probability * np.exp(special.log_ndtr(-np.interp(np.log(times), np.log(lives), betas)) - log_end)
    return [
        CurvePoint(cycles=at, p_f=p_f, p_f_is_upper_bound=bool(at < lives[0]))
        for at, p_f in zip(times.tolist(), found.tolist(), strict=True)
    ]


def _scaled(point: CurvePoint, factor: float) -> CurvePoint:
    band = point.ci95 and (factor * point.ci95[0], factor * point.ci95[1])
    return point.model_copy(update={"p_f": factor * point.p_f, "ci95": band})


def _with_hazard(points: list[CurvePoint]) -> list[CurvePoint]:
    rated = points[:1]
    for before, point in itertools.pairwise(points):
        known = not before.p_f_is_upper_bound and before.p_f <= point.p_f < 0.999
        rate = (math.log1p(-before.p_f) - math.log1p(-point.p_f)) / (point.cycles - before.cycles) if known else None
        rated.append(point.model_copy(update={"hazard_rate": rate}))
    return rated
