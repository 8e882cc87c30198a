"""The case `far-tail` in closed form: Paris with m = 3 and lognormal C and range, so that ln N is normal."""

import math

from scipy import stats

from tests.support import case

INPUTS = {
    "growth.c.mean": 6e-12,
    "growth.c.std": 2e-12,
    "load.range.mean": 80,
    "load.range.std": 8,
    "crack.size": 0.5,
    "failure.critical_size": 20,
    "geometry.factor": 1.12,
    "growth.m": 3,
}


def logarithm(mean, std):
    sigma = math.sqrt(math.log1p((std / mean) ** 2))
    return math.log(mean) - sigma**2 / 2, sigma


def life(changes=None):
    given = INPUTS | (changes or {})
    m, start, end = given["growth.m"], given["crack.size"] / 1000, given["failure.critical_size"] / 1000
    factor = given["geometry.factor"] * math.sqrt(math.pi)
    integral = (start ** (1 - m / 2) - end ** (1 - m / 2)) / (m / 2 - 1) / factor**m
    (c_mu, c_sigma), (range_mu, range_sigma) = (
        logarithm(given[f"{name}.mean"], given[f"{name}.std"]) for name in ("growth.c", "load.range")
    )
    return stats.lognorm(math.hypot(c_sigma, m * range_sigma), scale=integral * math.exp(-c_mu - m * range_mu))


def request(p_f, changes=None):
    """For the service life that has this p_F."""
    return case("far-tail", {"cycles": float(life().ppf(p_f)), "method": {"seed": 1}} | (changes or {}))
