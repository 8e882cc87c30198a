import numpy as np
import pytest
from scipy import optimize, stats

from beachmark.schemas.kinds import parse_result
from beachmark.schemas.kinds.growth_fit import LAWS
from tests.calibration.growth_data import UNITS, best, fit, noisy, table
from tests.support import codes, refusals, run

K, R = np.broadcast_arrays(np.geomspace(5.5, 30, 40), np.array([[0.1], [0.3], [0.5]]))
CLOSURE = {"type": "newman", "constraint": 2.0, "max_stress_over_flow": 0.3}


def nasgro_threshold(ratio, threshold, c_th):
    a0, a1 = (0.825 - 0.68 + 0.2) * np.sqrt(np.cos(0.15 * np.pi)), (0.415 - 0.142) * 0.3
    a3 = 2 * a0 + a1 - 1
    open_share = (1 - np.maximum(ratio, np.polyval([a3, 1 - a0 - a1 - a3, a1, a0], ratio))) / (1 - ratio)
    return threshold / (open_share / (1 - a0)) ** (1 + c_th * ratio), open_share


def nasgro(c, m, p, q, threshold, c_th=0.0):
    least, open_share = nasgro_threshold(R, threshold, c_th)
    return c * (open_share * K) ** m * (1 - least / K) ** p / (1 - K / (1 - R) / 70) ** q


CURVE = table(delta_k=[4.0, 40.0], rate=[1e-8 * 4**3, 1e-8 * 40**3])
CASES = {
    "paris": (lambda c, m: c * K**m, {"c": 1e-8, "m": 3.0}, {}),
    "walker": (lambda c, m, gamma: c * (K / (1 - R) ** (1 - gamma)) ** m, {"c": 1e-8, "m": 3.0, "gamma": 0.7}, {}),
    "forman": (lambda c, m: c * K**m / ((1 - R) * 70 - K), {"c": 1e-6, "m": 2.7}, {}),
    "paris_threshold": (
        lambda c, m, p, threshold: c * K**m * (1 - threshold / K) ** p,
        {"c": 1e-8, "m": 3.0, "p": 0.8, "threshold": 5.0},
        {},
    ),
    "paris_ratio": (
        lambda c, m, ratio_exponent: c * K**m * (R / 0.2) ** ratio_exponent,
        {"c": 1e-8, "m": 3.0, "ratio_exponent": 0.3},
        {"reference_ratio": 0.2},
    ),
    "paris_two_stage": (
        lambda c1, m1, c2, m2: np.minimum(c1 * K**m1, c2 * K**m2),
        {"c1": 1e-10, "m1": 5.1, "c2": 2e-8, "m2": 2.9},
        {},
    ),
    "nasgro": (nasgro, {"c": 3e-8, "m": 2.8, "p": 0.6, "q": 0.4, "threshold": 5.2}, {"closure": CLOSURE}),
    "table": (lambda factor: factor * 1e-8 * K**3, {"factor": 1.7}, {"table": CURVE}),
    "master_curve": (
        lambda factor: factor * 1e-4 * (1 + (K > 11)),
        {"factor": 1.7},
        {"table": table(cycles=[0, 1e5, 2e5], size=[1, 11, 31])},
    ),
}


def request(law, **options):
    formula, truth, fixed = CASES[law]
    rates = table(delta_k=K, ratio=R, size=K, rate=noisy(formula(**truth), 0.05))
    toughness = {"toughness": 70} if law in ("forman", "nasgro") else {}
    return {"rates": rates, "laws": [{"law": law, "fixed": fixed}], **toughness, **options}


def test_every_law_has_a_case():
    assert set(CASES) == set(LAWS) - {"coalescence"}


@pytest.mark.parametrize("law", CASES)
def test_least_squares_finds_what_scipy_finds_from_the_truth(law):
    (formula, truth, _), found = CASES[law], best(**request(law))
    measured, logarithmic = np.log(noisy(formula(**truth), 0.05)).ravel(), np.array([n[0] in "cf" for n in truth])

    def curve(_, *point):
        return np.log(formula(*np.where(logarithmic, np.exp(point), point))).ravel()

    start = np.where(logarithmic, np.log(list(truth.values())), list(truth.values()))
    point, covariance = optimize.curve_fit(curve, None, measured, start)
    parameters = [found.parameters[name] for name in truth]
    assert [each.value for each in parameters] == pytest.approx(np.where(logarithmic, np.exp(point), point), rel=1e-3)
    assert [each.std_error for each in parameters] == pytest.approx(np.sqrt(np.diag(covariance)), rel=0.01)


@pytest.mark.parametrize("law", ["paris_two_stage", "nasgro"])
def test_the_posterior_of_a_curved_law_holds_the_truth(law):
    result = fit(**request(law, method="bayesian", confidence=0.999, sampler={"effective_sample_size": 400}))
    found = result.groups[0].fits[0]
    for name, value in CASES[law][1].items():
        assert found.parameters[name].interval[0] < value < found.parameters[name].interval[1]
    assert found.sampler.converged
    assert parse_result(result.model_dump(mode="json")) == result


def test_flat_priors_give_the_intervals_of_linear_regression():
    ranges = np.geomspace(8, 30, 12)
    rates = noisy(1e-8 * ranges**3, 0.2)
    line = stats.linregress(np.log(ranges), np.log(rates))
    expected = stats.t.interval(0.95, 10, line.slope, line.stderr)
    data = table(delta_k=ranges, ratio=0, rate=rates)
    assert best(rates=data).parameters["m"].interval == pytest.approx(expected, rel=1e-5)
    sampled = best(rates=data, method="bayesian", sampler={"effective_sample_size": 5000})
    assert sampled.parameters["m"].interval == pytest.approx(expected, abs=0.15 * line.stderr)


def test_priors_and_the_additive_error_give_the_posterior_of_a_grid():
    ranges = np.geomspace(8, 30, 15)
    rates = 1e-8 * ranges**3 + 2e-5 * np.random.default_rng(3).uniform(-0.2, 2, 15)
    priors = {"c": {"dist": "normal", "mean": 3e-8, "std": 5e-9}, "m": {"dist": "uniform", "lower": 2, "upper": 4}}
    c, m = np.meshgrid(np.linspace(5e-9, 6e-8, 500), np.linspace(2.3, 3.3, 500))
    squares = ((rates - c[..., None] * ranges ** m[..., None]) ** 2).sum(axis=-1)
    weights = (squares / squares.min()) ** -7.5 * stats.norm.pdf(c, 3e-8, 5e-9)
    mean = np.average(m, weights=weights)
    std = np.sqrt(np.average((m - mean) ** 2, weights=weights))
    data = table(delta_k=ranges, ratio=0, rate=rates)
    found = best(rates=data, laws=[{"law": "paris", "priors": priors}], method="bayesian", error="additive")
    assert found.parameters["m"].value == pytest.approx(mean, abs=0.12 * std)
    assert found.parameters["m"].std_error == pytest.approx(std, rel=0.1)


def test_a_short_run_is_flagged_and_a_seed_repeats_it():
    short = request("paris_threshold", method="bayesian", sampler={"max_steps": 20}, seed=5)
    result = fit(**short)
    assert "poor_sampling" in codes(result)
    assert result == fit(**short)


def test_one_ratio_cannot_identify_walkers_exponent():
    data = table(delta_k=K[0], ratio=0.3, rate=noisy(1e-8 * K[0] ** 3, 0.1))
    result = fit(rates=data, laws=[{"law": "walker"}, {"law": "paris"}])
    walker, paris = sorted(result.groups[0].fits, key=lambda each: each.law, reverse=True)
    assert "not_identified" in codes(result)
    assert (walker.parameters["gamma"].identified, walker.parameters["gamma"].interval) == (False, None)
    assert walker.curves[0].rate == pytest.approx(paris.curves[0].rate, rel=1e-6)
    prior = {"gamma": {"dist": "normal", "mean": 0.65, "std": 0.1}}
    gamma = best(rates=data, laws=[{"law": "walker", "priors": prior}], method="bayesian").parameters["gamma"]
    assert not gamma.identified
    assert (gamma.value, gamma.std_error) == pytest.approx((0.65, 0.1), abs=0.012)


def test_thresholds_over_the_ratio_give_the_threshold_and_its_scatter():
    ratios = np.repeat([0.1, 0.3, 0.7], 20)
    measured = noisy(nasgro_threshold(ratios, 5.0, 1.5)[0], 0.04)
    law = {"law": "nasgro", "fixed": {"closure": CLOSURE, "c": 3e-8, "m": 2.8, "p": 0.6, "q": 0}}
    found = best(thresholds=table(ratio=ratios, threshold=measured), laws=[law])
    point, _ = optimize.curve_fit(lambda r, *p: np.log(nasgro_threshold(r, *p)[0]), ratios, np.log(measured), (5, 1))
    assert (found.median_growth.threshold, found.median_growth.c_th) == pytest.approx(point, rel=1e-4)
    assert found.between_specimens.growth.threshold.std == pytest.approx(5 * 0.04, rel=0.25)

    rates = table(delta_k=K, ratio=R, rate=noisy(nasgro(3e-8, 2.8, 0.6, 0, 5.0, 1.5), 0.1))
    law["fixed"] = {"closure": CLOSURE, "q": 0}
    joint = best(rates=rates, thresholds=table(ratio=ratios, threshold=measured), laws=[law], confidence=0.999)
    for name, value in {"m": 2.8, "p": 0.6, "threshold": 5.0, "c_th": 1.5}.items():
        assert joint.parameters[name].interval[0] < value < joint.parameters[name].interval[1]


def test_bic_picks_the_true_law_in_each_group_and_the_average_follows_it():
    rates = noisy(np.array([CASES[law][0](**CASES[law][1]) for law in ("paris", "walker")]), 0.1)
    data = table(group=np.array(["before", "after"])[:, None, None], delta_k=K, ratio=R, rate=rates)
    result = fit(rates=data, laws=[{"law": "paris"}, {"law": "walker"}])
    assert [(group.group, group.fits[0].law) for group in result.groups] == [("before", "paris"), ("after", "walker")]
    assert result.growth is None
    first, second = result.groups[0].fits
    assert first.weight / second.weight == pytest.approx(np.exp((second.bic - first.bic) / 2))
    mixed = first.weight * np.log(first.curves[0].rate) + second.weight * np.log(second.curves[0].rate)
    assert np.log(result.groups[0].average[0].rate) == pytest.approx(mixed)


def test_a_table_is_made_from_the_rates_where_none_is_given():
    exact = CASES["paris_two_stage"][0](**CASES["paris_two_stage"][1])
    found = best(rates=table(delta_k=K, ratio=R, rate=noisy(exact, 0.03)), laws=[{"law": "table"}, {"law": "paris"}])
    assert found.law == "table"
    assert np.interp(K[0], found.curves[0].delta_k, found.curves[0].rate) == pytest.approx(exact[0], rel=0.2)


def test_other_units_give_the_same_life():
    def life(units, range_size, rate_size):
        data = table(delta_k=K / range_size, ratio=R, rate=noisy(CASES["forman"][0](1e-6, 2.7), 0.1) / rate_size)
        law = best(units=units, rates=data, laws=[{"law": "forman"}], toughness=70 / range_size).median_growth
        part = {"geometry": {"type": "constant_factor", "factor": 1}, "crack": {"size": 2}, "growth": law}
        load = {"type": "constant", "range": 100, "ratio": 0.1}
        end = {"material": {"toughness": 70 / range_size}, "failure": {"fracture": "toughness"}}
        return run({"kind": "life", "units": units, **part, "load": load, **end})

    us = life({**UNITS, "sif": "ksi*sqrt(in)", "rate": "in/cycle"}, 1.098843, 25.4)
    assert us.cycles_to_failure == pytest.approx(life(UNITS, 1, 1).cycles_to_failure, rel=1e-4)


PRIOR = {"dist": "normal", "mean": 3, "std": 1}


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"laws": [{"law": "pariss"}]}, "laws.0.law"),
        ({"laws": [{"law": "paris", "priors": {"m": PRIOR}}]}, "laws.0.priors"),
        ({"laws": [{"law": "paris", "fit": ["gamma"]}]}, "laws.0.fit.0"),
        ({"laws": [{"law": "paris", "fixed": {"m": PRIOR}}]}, "laws.0.fixed.m"),
        ({"laws": [{"law": "paris", "fixed": {"n": 3}}]}, "laws.0.fixed.n"),
        ({"laws": [{"law": "nasgro"}]}, "laws.0.fixed.closure"),
        ({"laws": [{"law": "forman"}]}, "toughness"),
        ({"sampler": {}}, "sampler"),
        ({"rates": None}, "rates"),
    ],
)
def test_an_option_is_honoured_or_refused(options, field):
    assert field in refusals({"kind": "growth_fit", "units": UNITS, **request("paris"), **options})
