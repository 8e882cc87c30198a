import numpy as np
import pytest
from scipy import integrate, optimize, stats

from beachmark.schemas.kinds import parse_result
from beachmark_engine.errors import InputError
from beachmark_engine.probability.detection import log_miss
from beachmark_engine.probability.families import marginal
from tests.support import codes, refusals, run


def fit(columns, *families, **options):
    columns = columns if isinstance(columns, dict) else {"value": columns}
    table = {"columns": {name: np.asarray(cells).tolist() for name, cells in columns.items()}}
    return run(
        {"kind": "distribution_fit", "sample": table, "families": list(families) or None, "resamples": 39, **options}
    )


def draw(distribution, size, seed=1):
    return distribution.rvs(size, random_state=seed)


@pytest.mark.parametrize(
    ("family", "peer", "truth", "held"),
    [
        ("normal", stats.norm, (-3e5, 2e3), {}),
        ("lognormal", stats.lognorm, (0.8, 0, 5e-12), {"floc": 0}),
        ("weibull", stats.weibull_min, (20, 0, 400), {"floc": 0}),
        ("gumbel", stats.gumbel_r, (0.2, 0.05), {}),
        ("gamma", stats.gamma, (0.7, 0, 3), {"floc": 0}),
        ("exponential", stats.expon, (0, 3), {"floc": 0}),
        ("shifted_weibull", stats.weibull_min, (3, 28.7, 11.3), {}),
        ("uniform", stats.uniform, (2, 3), {}),
    ],
)
def test_each_family_finds_the_maximum_that_scipy_finds(family, peer, truth, held):
    values = draw(peer(*truth), 80)
    expected = peer(*peer.fit(values, *truth[:-2], loc=truth[-2], scale=truth[-1], **held))
    result = fit(values, family)
    assert result.fits[0].log_likelihood == pytest.approx(expected.logpdf(values).sum(), abs=1e-4)
    assert marginal(result.distribution).cdf(values) == pytest.approx(expected.cdf(values), abs=1e-3)
    assert marginal(result.predictive).cdf(values) == pytest.approx(expected.cdf(values), abs=0.03)
    assert parse_result(result.model_dump(mode="json")) == result


def test_the_true_family_ranks_first_and_wrong_ones_are_rejected():
    result = fit(draw(stats.lognorm(0.9), 300))
    assert result.fits[0].family == "lognormal"
    assert {found.family for found in result.fits if found.anderson_darling.p_value > 0.05} == {"lognormal"}
    assert "poor_fit" in codes(fit(draw(stats.lognorm(0.9), 300), "normal"))


def test_p_values_allow_for_the_fitted_parameters():
    values = draw(stats.norm(), 25, seed=4)
    found = fit(values, "normal", resamples=4999).fits[0]
    for ours, statistic in ((found.anderson_darling, "ad"), (found.kolmogorov_smirnov, "ks")):
        peer = stats.goodness_of_fit(stats.norm, values, statistic=statistic, rng=1)
        assert ours.p_value == pytest.approx(peer.pvalue, abs=0.06)
    assert stats.kstest(values, "norm", (values.mean(), values.std())).pvalue > found.kolmogorov_smirnov.p_value + 0.2


def test_a_sparse_normal_sample_gives_students_intervals_and_prediction():
    values = draw(stats.norm(50, 4), 6)
    result, mean, spread = fit(values, "normal", quantiles=[0.1]), values.mean(), values.std(ddof=1)
    found = result.fits[0]
    assert found.parameters["mean"].interval == pytest.approx(stats.t.interval(0.95, 5, mean, spread / 6**0.5), abs=0.1)
    assert found.parameters["std"].interval == pytest.approx(
        spread * np.sqrt(5 / stats.chi2.ppf([0.975, 0.025], 5)), rel=0.01
    )
    tolerance = stats.nct.ppf([0.975, 0.025], 5, stats.norm.ppf(0.9) * 6**0.5) / 6**0.5
    assert found.quantiles[0].interval == pytest.approx(mean - tolerance * spread, abs=0.2)
    levels = np.array([1e-5, 1e-3, 0.1, 0.7])
    exact = stats.t.ppf(levels, 5, mean, spread * np.sqrt(1 + 1 / 6))
    assert marginal(result.predictive).cdf(exact) == pytest.approx(levels, rel=0.05)
    assert "sparse_data" in codes(result)


def test_censored_values_count_as_scipy_counts_them():
    values = draw(stats.weibull_min(2, 0, 10), 60)
    left, right, binned = values < 4, values > 13, (values > 7) & (values < 9)
    columns = {
        "value": np.select([left, right, binned], [4, 13, 7], values),
        "censored": np.select([left, right], ["left", "right"], ""),
        "upper": np.where(binned, 9, None),
    }
    data = stats.CensoredData(
        values[~(left | right | binned)],
        left=[4] * left.sum(),
        right=[13] * right.sum(),
        interval=[[7, 9]] * binned.sum(),
    )
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    result = fit(columns, "weibull")
    assert (result.distribution.shape, result.distribution.scale) == pytest.approx((shape, scale), rel=1e-4)
    assert result.censored == (left | right | binned).sum()
    assert "poor_fit" not in codes(result)


def test_a_wrong_family_is_rejected_under_censoring_and_the_plot_is_kaplan_meiers():
    values, limits = draw(stats.lognorm(1.2), 150), draw(stats.uniform(1, 8), 150, seed=2)
    result = fit({"value": np.minimum(values, limits), "censored": (values > limits) * 1.0}, "normal")
    assert "poor_fit" in codes(result)
    estimate = stats.ecdf(stats.CensoredData.right_censored(np.minimum(values, limits), values > limits)).cdf
    shown = np.array([point.value for point in result.fits[0].plot])
    middles = (estimate.evaluate(shown) + estimate.evaluate(shown - 1e-9)) / 2
    assert [point.probability for point in result.fits[0].plot] == pytest.approx(middles, abs=1e-5)


@pytest.mark.parametrize(
    ("options", "missed"),
    [
        ({"truncation": {"upper": 0.3}}, lambda size: 1.0 * (size < 0.3)),
        ({"screening": {"type": "exponential", "mean": 0.15}}, lambda size: np.exp(-size / 0.15)),
    ],
)
def test_flaws_that_passed_a_screening_give_back_their_population(options, missed):
    flaws = draw(stats.lognorm(0.5, 0, 0.2), 1200)
    passed = flaws[np.random.default_rng(3).random(1200) < missed(flaws)]

    def deviance(parameters):
        population = stats.lognorm(parameters[1], 0, np.exp(parameters[0]))
        sizes = np.r_[np.linspace(1e-6, 0.3 - 1e-9, 1001), np.linspace(0.3, 5, 2001)]
        share = integrate.trapezoid(population.pdf(sizes) * missed(sizes), sizes)
        return len(passed) * np.log(share) - population.logpdf(passed).sum()

    found = fit(passed, "lognormal", **options).fits[0]
    expected = optimize.minimize(deviance, [-1.6, 0.5], method="Nelder-Mead").x
    assert (found.distribution.mu, found.distribution.sigma) == pytest.approx(expected, abs=2e-3)
    assert found.parameters["mu"].interval[0] < np.log(0.2) < found.parameters["mu"].interval[1]
    assert found.anderson_darling.p_value > 0.05


@pytest.mark.parametrize(("shift", "may_pool"), [(0.0, True), (2.5, False)])
def test_batches_may_be_pooled_unless_they_differ(shift, may_pool):
    groups = [draw(stats.norm(10 + shift * (index == 2)), 5 + index, seed=index + 5) for index in range(3)]
    result = fit({"value": np.concatenate(groups), "batch": np.repeat(list("abc"), [5, 6, 7])}, "normal")
    pooling, tukey = result.pooling, stats.tukey_hsd(*groups)
    assert pooling.may_pool == may_pool == ("batches_differ" not in codes(result))
    ratio = 18 * np.log(np.concatenate(groups).var()) - sum(len(group) * np.log(group.var()) for group in groups)
    assert pooling.likelihood_ratio.statistic == pytest.approx(ratio, abs=1e-6)
    assert (pooling.likelihood_ratio.p_value > 0.05) == may_pool
    assert pooling.anova.p_value == pytest.approx(stats.f_oneway(*groups).pvalue)
    assert pooling.bartlett.p_value == pytest.approx(stats.bartlett(*groups).pvalue)
    assert pooling.tukey[1].p_value == pytest.approx(tukey.pvalue[0, 2])
    assert pooling.tukey[1].difference.interval[0] == pytest.approx(tukey.confidence_interval().low[0, 2])


def detect(sizes, hits, **options):
    columns = {"size": list(map(float, sizes)), "hits": list(map(float, hits))}
    return run({"kind": "distribution_fit", "detections": {"columns": columns}, **options})


@pytest.mark.parametrize(
    ("family", "link"), [("lognormal", stats.norm), ("log_logistic", stats.logistic), ("exponential", stats.gumbel_l)]
)
def test_a90_95_is_where_the_profile_likelihood_has_fallen_enough(family, link):
    sizes = np.geomspace(0.2, 8, 120)
    hits = np.random.default_rng(1).random(120) < stats.norm.cdf(np.log(sizes) / 0.5)

    def profile(a90):
        def deviance(slope):
            scores = link.ppf(0.9) + slope * np.log(sizes / a90)
            return -2 * (link.logcdf(scores[hits]).sum() + link.logsf(scores[~hits]).sum())

        return deviance(1.0) if family == "exponential" else optimize.minimize_scalar(deviance, bounds=(0.1, 20)).fun

    found = detect(sizes, hits, pod_families=[family]).pod_fits[0]
    assert found.a90 == pytest.approx(optimize.minimize_scalar(profile, bounds=(0.5, 8)).x, rel=1e-4)
    assert found.a90_95 > found.a90
    assert profile(found.a90_95) - profile(found.a90) == pytest.approx(stats.chi2.ppf(0.9, 1), abs=0.01)
    assert np.interp(found.a90_95, found.lower_bound.sizes, found.lower_bound.probabilities) == pytest.approx(0.9, 2e-3)
    assert np.exp(log_miss(found.pod, np.array([found.a50, found.a90]))) == pytest.approx([0.5, 0.1])


def test_a_trend_that_may_be_chance_has_no_a90_95():
    result = detect(range(1, 9), [0, 1, 0, 1, 0, 1, 0, 1])
    assert result.pod_fits[0].a90_95 is None
    assert "poorly_determined" in codes(result)


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: fit([1.0, 2.0]), "needs 3"),
        (lambda: fit([]), "needs 3"),
        (lambda: fit([2.0] * 5), "no scatter"),
        (lambda: fit([1.0, None, 3.0, 4.0]), "row 2"),
        (lambda: fit([1.0, 2.0, 9.0], truncation={"upper": 5}), "row 3"),
        (lambda: fit({"value": [1, 2, 3, 4], "censored": ["", "maybe", "", ""]}), "row 2"),
        (lambda: fit({"value": [1, 2, 3, 4], "batch": list("aaab")}), "Batch 'b'"),
        (lambda: fit([-1.0, 2.0, 3.0], "lognormal"), "positive values only"),
        (lambda: detect([1, 2, 3, 4], [0, 0, 1, 1]), "width is unknown"),
        (lambda: detect([1, 2, 3, 4], [1, 1, 0, 0]), "no larger"),
        (lambda: detect([1, 2, 3, 4], [0, 2, 0, 1]), "row 2"),
    ],
)
def test_bad_data_are_refused_by_row_or_batch(attempt, words):
    with pytest.raises(InputError, match=words):
        attempt()


def test_nothing_is_ignored_unseen():
    assert "unused_column" in codes(fit({"value": [1, 2, 4], "censord": [0, 0, 1]}, "normal"))
    assert set(fit([-1.0, 2.0, 3.0], "normal", "weibull").not_fitted) == {"weibull"}
    table = {"columns": {"size": [1.0], "hits": [1.0]}}
    assert "families" in refusals({"kind": "distribution_fit", "detections": table, "families": ["normal"]})
