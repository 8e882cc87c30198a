import math

import numpy as np
import pytest
from pydantic import TypeAdapter
from scipy import integrate, stats

from beachmark.schemas.correlations import Correlation
from beachmark.schemas.distributions import Distribution
from beachmark.schemas.pod import Pod
from beachmark_engine.errors import InputError
from beachmark_engine.probability.detection import log_miss
from beachmark_engine.probability.families import marginal
from beachmark_engine.probability.joint import Joint
from beachmark_engine.probability.reshaping import reweight

SCORES = np.array([-7.0, -3.0, -0.5, 0.0, 1.0, 4.0, 7.0])


def built(**spec):
    return marginal(TypeAdapter(Distribution).validate_python(spec))


def quantiles(peer):
    return np.where(SCORES < 0, peer.ppf(stats.norm.cdf(SCORES)), peer.isf(stats.norm.sf(SCORES)))


@pytest.mark.parametrize(
    ("spec", "peer"),
    [
        ({"dist": "normal", "mean": 3, "std": 2}, stats.norm(3, 2)),
        ({"dist": "lognormal", "mu": -26, "sigma": 0.4}, stats.lognorm(0.4, scale=math.exp(-26))),
        ({"dist": "weibull", "shape": 1.5, "scale": 4}, stats.weibull_min(1.5, scale=4)),
        ({"dist": "weibull", "shape": 5, "scale": 11.3, "loc": 28.7}, stats.weibull_min(5, 28.7, 11.3)),
        ({"dist": "gumbel", "loc": 0.12, "scale": 0.05}, stats.gumbel_r(0.12, 0.05)),
        ({"dist": "exponential", "loc": 2, "scale": 3}, stats.expon(2, 3)),
        ({"dist": "gamma", "shape": 2.5, "scale": 3}, stats.gamma(2.5, scale=3)),
        ({"dist": "uniform", "lower": 1, "upper": 4}, stats.uniform(1, 3)),
        ({"dist": "normal", "mean": 1, "std": 2, "lower": 0, "upper": 9}, stats.truncnorm(-0.5, 4, 1, 2)),
        ({"dist": "tabulated", "values": [1, 2, 5], "probabilities": [0, 0.25, 1]}, stats.uniform(1, 4)),
    ],
)
def test_quantiles_are_scipys_far_into_both_tails(spec, peer):
    found = built(**spec)
    assert found.from_normal(SCORES) == pytest.approx(quantiles(peer), rel=1e-6, abs=1e-10 * peer.std())
    assert found.to_normal(quantiles(peer)[1:-1]) == pytest.approx(SCORES[1:-1], abs=1e-6)


def test_a_truncation_far_in_the_tail_keeps_its_digits():
    exact = stats.norm.isf(stats.norm.sf(7) * stats.norm.sf(SCORES))
    assert built(dist="normal", mean=0, std=1, lower=7).from_normal(SCORES) == pytest.approx(exact, rel=1e-9)


@pytest.mark.parametrize("family", ["normal", "lognormal", "weibull", "gumbel", "exponential", "uniform", "gamma"])
def test_mean_and_std_are_what_was_asked_for(family):
    found = built(dist=family, mean=42, std=17)
    mean = stats.norm.expect(lambda score: float(found.from_normal(score)), lb=-9, ub=9)
    variance = stats.norm.expect(lambda score: float(found.from_normal(score) - 42) ** 2, lb=-9, ub=9)
    assert (mean, math.sqrt(variance)) == pytest.approx((42, 17), rel=1e-6)


def test_an_empirical_distribution_holds_only_its_values_by_their_counts():
    found = built(dist="empirical", values=[30, 10, 20], counts=[1, 6, 3])
    drawn = found.from_normal(stats.norm.ppf((np.arange(1000) + 0.5) / 1000))
    assert dict(zip(*np.unique(drawn, return_counts=True), strict=True)) == {10: 600, 20: 300, 30: 100}


@pytest.mark.parametrize(
    ("pod", "missed"),
    [
        ({"type": "lognormal", "mu": 0.1, "sigma": 0.3}, stats.lognorm(0.3, scale=math.exp(0.1)).sf),
        ({"type": "exponential", "mean": 0.7}, stats.expon(scale=0.7).sf),
        ({"type": "log_logistic", "scale": 1.2, "shape": 4}, stats.fisk(4, scale=1.2).sf),
        ({"type": "table", "sizes": [0, 4], "probabilities": [0, 0.8]}, lambda size: 1 - 0.2 * min(size, 4)),
    ],
)
def test_screened_flaws_meet_quadrature(pod, missed):
    pod = TypeAdapter(Pod).validate_python(pod)
    screened = reweight(built(dist="exponential", scale=1), lambda sizes: log_miss(pod, sizes))
    beyond = [integrate.quad(lambda a: math.exp(-a) * missed(a), at, 40, points=[4], epsabs=0)[0] for at in (0, 1, 3)]
    assert screened.sf([1, 3]) == pytest.approx(np.array(beyond[1:]) / beyond[0], rel=2e-3)


def test_a_physical_correlation_of_lognormals_has_its_closed_form():
    marginals = {"a": built(dist="lognormal", mu=0, sigma=0.8), "b": built(dist="lognormal", mu=3, sigma=0.5)}
    joint = Joint(marginals, [Correlation(between=("a", "b"), rho=0.6, space="physical")])
    exact = math.log1p(0.6 * math.sqrt(math.expm1(0.64) * math.expm1(0.25))) / 0.4
    assert joint.correlation[0, 1] == pytest.approx(exact, rel=1e-6)
    with pytest.raises(InputError, match="can only be correlated between"):
        Joint(marginals, [Correlation(between=("a", "b"), rho=-0.9, space="physical")])
