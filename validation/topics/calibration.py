"""Growth laws from tests, and the lives that they predict."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy import special

from beachmark.schemas.fitted_growth import LawFit
from beachmark.schemas.kinds.growth_fit import GrowthFitRequest
from beachmark_engine.analyses import run
from beachmark_engine.arrays import Array
from validation import virkler
from validation.check import Check

TITLE = "Calibration"

_VIRKLER = "Virkler, Hillberry and Goel 1979"
_UNITS = {"length": "mm", "stress": "MPa", "sif": "MPa*sqrt(m)", "rate": "m/cycle"}
_PUBLISHED_LAW = {
    "law": "paris",
    "c": {"dist": "lognormal", "mu": -26.157, "sigma": 0.968},
    "m": {"dist": "normal", "mean": 2.874, "std": 0.165},
}
_PUBLISHED_CORRELATION = {"between": ["growth.c", "growth.m"], "rho": -0.998, "space": "normal"}


def checks(data: Path) -> Iterator[Check]:
    sizes, cycles = virkler.read(data)
    yield from _paris_statistics(sizes, cycles)
    yield from _from_published_statistics(cycles[:, -1])
    yield from _odd_to_even(sizes, cycles)
    yield from _table_6_12()
    yield from _coverage("least_squares", programmes=200)
    yield from _coverage("bayesian", programmes=30)


def _paris_statistics(sizes: Array, cycles: Array) -> Iterator[Check]:
    """Each to the digits given."""
    found = run(virkler.fit_request(sizes, cycles)).groups[0].fits[0].specimen_fits
    assert found is not None
    for name, reference, ours in (
        ("mean of m", 2.874, found.mean["m"]),
        ("standard deviation of m", 0.165, found.std["m"]),
        ("mean of ln C", -26.157, found.mean["c"]),
        ("standard deviation of ln C", 0.968, found.std["c"]),
        ("correlation of ln C and m", -0.998, found.correlation or 0.0),
    ):
        yield Check(f"Paris fits of 68 panels: {name}", f"secant rates of {_VIRKLER}", reference, ours, absolute=5e-4)


def _predicted(growth: Any, correlations: Any) -> tuple[float, float]:
    """The life's median and, by Gauss–Hermite quadrature over its quantiles, its standard deviation."""
    scores, weights = special.roots_hermitenorm(5)
    result = run(virkler.life_request(growth, correlations, special.ndtr(scores).tolist()))
    lives = np.array([quantile.cycles for quantile in result.life_quantiles], dtype=float)
    return float(lives[2]), math.sqrt(np.cov(lives, aweights=weights, ddof=0))


def _from_published_statistics(lives: Array) -> Iterator[Check]:
    median, std = _predicted(_PUBLISHED_LAW, [_PUBLISHED_CORRELATION])
    title = "Life of the 68 panels from their Paris statistics"
    yield Check(f"{title}: median", _VIRKLER, float(np.median(lives)), median, relative=0.05)
    yield Check(f"{title}: standard deviation", _VIRKLER, float(lives.std(ddof=1)), std, compared_only=True)


def _odd_to_even(sizes: Array, cycles: Array) -> Iterator[Check]:
    lives = cycles[1::2, -1]
    for method, name in (("least_squares", "least squares"), ("bayesian", "Bayes")):
        fit = run(virkler.fit_request(sizes, cycles[::2], method))
        median, std = _predicted(fit.growth, fit.correlations)
        title, measured = f"Life of the even panels from the odd, by {name}", float(lives.std(ddof=1))
        yield Check(f"{title}: median", _VIRKLER, float(np.median(lives)), median, relative=0.03)
        yield Check(f"{title}: standard deviation", _VIRKLER, measured, std, 0.3, compared_only=method == "bayesian")


def _fit(columns: dict[str, Array], **options: Any) -> LawFit:
    table = {"columns": {name: cells.ravel().tolist() for name, cells in columns.items()}}
    return run(GrowthFitRequest.model_validate({"units": _UNITS, "rates": table, **options})).groups[0].fits[0]


def _table_6_12() -> Iterator[Check]:
    """His 290 rates are not printed. These are made to scatter about his laws by just the s_m of tables 6.7 and 6.9."""
    generator = np.random.default_rng(1)
    delta_k, ratio = generator.uniform(8, 33, 290), generator.choice([0.05, 0.1, 0.2], 290)
    modified = {"law": "paris_ratio", "fixed": {"reference_ratio": 0.1167}}
    for name, law, coefficient, exponent, of_ratio, deviation, published in (
        ("modified Paris", modified, 2.86e-10, 1.783, 0.522 * np.log(ratio / 0.1167), 0.5407, -339.627),
        ("Walker", {"law": "walker"}, 2.88e-10, 1.785, -0.630 * np.log(1 - ratio), 0.5268, -354.732),
    ):
        terms = np.column_stack([np.ones(290), np.log(delta_k), of_ratio, generator.standard_normal(290)])
        residuals = np.linalg.qr(terms)[0][:, -1] * deviation * math.sqrt(290)
        rate = coefficient * delta_k**exponent * np.exp(of_ratio + residuals)
        found = _fit({"delta_k": delta_k, "ratio": ratio, "rate": rate}, laws=[law]).bic
        title = f"BIC of the {name} law, on 290 rates made with the published scatter"
        yield Check(title, "Al Tamimi 2014, table 6.12", published, found, absolute=2e-3)


def _coverage(method: str, programmes: int) -> Iterator[Check]:
    """Ten specimens, each with its own level and slope. The tolerance is 2.5 binomial standard errors."""
    generator, truth, covered = np.random.default_rng(1), {"c": 1e-11, "m": 3.0}, {"c": 0, "m": 0}
    specimen, delta_k = np.broadcast_arrays(np.arange(10)[:, None], np.geomspace(8, 30, 8))
    options = {"sampler": {"effective_sample_size": 400}, "seed": 1} if method == "bayesian" else {}
    for _ in range(programmes):
        level, slope = generator.standard_normal((2, 10, 1))
        logs = 0.15 * level + 0.2 * slope * np.log(delta_k / 15) + 0.1 * generator.standard_normal(delta_k.shape)
        rate = truth["c"] * delta_k ** truth["m"] * np.exp(logs)
        columns = {"specimen": specimen, "delta_k": delta_k, "ratio": 0 * delta_k, "rate": rate}
        for name, found in _fit(columns, method=method, scatter="none", **options).parameters.items():
            covered[name] += bool(found.interval and found.interval[0] < truth[name] < found.interval[1])
    tolerance, by = 2.5 * math.sqrt(0.95 * 0.05 / programmes), "Bayes" if method == "bayesian" else "least squares"
    for name, count in covered.items():
        title, source = f"Share of 95% intervals by {by} that hold {name}", f"{programmes} simulated test programmes"
        yield Check(title, source, 0.95, count / programmes, absolute=tolerance)
