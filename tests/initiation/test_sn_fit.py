import numpy as np
import pytest
from scipy import optimize, stats

from beachmark_engine.errors import InputError
from beachmark_engine.initiation import iteration
from tests.initiation.fields import LOCATION, SCALE, SHAPE, B, C
from tests.support import codes, refusals, run
from validation.hourglass import REFERENCE_AREA, hourglass, simulated_tests

both_methods = pytest.mark.parametrize("method", ["iteration", "maximum_likelihood"])
LEVELS = [290, 320, 360, 420, 500]


def log_life(stress, hazard, shape=SHAPE):
    return B + (LOCATION + SCALE * hazard ** (1 / shape)) / (np.log(stress) - C)


def simulated(repeats, levels=LEVELS, stop=np.inf, sizes=None, shape=SHAPE, seed=0):
    generator, stresses = np.random.default_rng(seed), np.repeat(levels, repeats).astype(float)
    drawn = np.resize(sizes or [1.0], len(stresses))
    lives = np.exp(log_life(stresses, generator.exponential(size=len(stresses)) / drawn, shape))
    columns = {"parameter": stresses, "cycles": np.minimum(lives, stop), "runout": 1.0 * (lives > stop)}
    return {name: cells.tolist() for name, cells in (columns | ({"size": drawn} if sizes else {})).items()}


def request(columns, method="iteration", **more):
    basics = {"kind": "sn_fit", "parameter_unit": "MPa", "bootstrap": 0}
    return {**basics, "tests": {"columns": columns}, "method": method, **more}


def parameters(result):
    field = result.field
    return [field.log_threshold_cycles, field.log_endurance_limit, field.location, field.scale, field.shape]


def assert_true_curves(result, relative):
    assert (result.converged, codes(result)) == (True, set())
    for curve in result.percentiles:
        expected = log_life(np.array(curve.parameters), -np.log1p(-curve.probability) / curve.size.value)
        assert curve.cycles == pytest.approx(np.exp(expected), rel=relative)


@both_methods
def test_run_outs_are_censored(method):
    columns = simulated(400, stop=3e6)
    assert sum(columns["runout"]) > 250
    result = run(request(columns, method, probabilities=[0.05, 0.5], curve_parameters=[290, 360, 500]))
    assert_true_curves(result, 0.12)


@both_methods
def test_specimens_of_several_sizes_give_the_curves_of_any_size(method):
    sizes = {"reference_size": {"value": 1, "unit": "mm"}, "curve_sizes": [{"value": 50, "unit": "mm"}]}
    columns = simulated(120, sizes=[0.1, 1.0, 10.0])
    assert_true_curves(run(request(columns, method, curve_parameters=[320, 500], **sizes)), 0.08)


@both_methods
@pytest.mark.parametrize(("stress", "cycles"), [(20, 1e7), (240, 1e7), (400, 100)])
def test_a_run_out_that_could_not_have_failed_changes_nothing(method, stress, cycles):
    columns = simulated(8)
    added = {"parameter": stress, "cycles": cycles, "runout": 1}
    with_it = run(request({name: [*cells, added[name]] for name, cells in columns.items()}, method))
    assert parameters(with_it) == pytest.approx(parameters(run(request(columns, method))), rel=1e-3)


@both_methods
def test_two_geometries_fit_as_one_material(method):
    bars = {"long": hourglass(10, 20, 300), "short": hourglass(10, 30, 20)}
    long, short = (simulated_tests(bar, 8, seed) for seed, bar in enumerate(bars.values()))
    columns = {name: long[name] + short[name] for name in long} | {"specimen": ["long"] * 160 + ["short"] * 160}
    more = {"specimens": {name: bar.mesh() for name, bar in bars.items()}, "curve_parameters": [600]}
    result = run(request(columns, method, reference_size={"value": REFERENCE_AREA, "unit": "mm^2"}, **more))
    assert result.percentiles[2].cycles == pytest.approx([np.exp(log_life(600, np.log(2)))], rel=0.05)
    assert result.tests[80].equivalent_size > 10 * result.tests[240].equivalent_size


@pytest.mark.filterwarnings("ignore:invalid value")  # the reference search steps outside the support
def test_the_likelihood_is_that_of_a_censored_weibull_and_is_at_its_maximum():
    columns = simulated(12, stop=3e6)
    stress, life, stopped = (np.array(cells) for cells in columns.values())

    def negative(point):
        excess = np.log(stress) - point[1]
        normalised, weibull = excess * (np.log(life) - point[0]), (point[4], point[2], point[3])
        densities = stats.weibull_min.logpdf(normalised, *weibull) + np.log(excess)
        return -np.where(stopped, stats.weibull_min.logsf(normalised, *weibull), densities).sum()

    result = run(request(columns, "maximum_likelihood"))
    reported = next(row.log_likelihood for row in result.comparison if row.model == "maximum_likelihood")
    assert reported == pytest.approx(-negative(parameters(result)))
    best = optimize.minimize(negative, parameters(result), method="Nelder-Mead")
    assert reported == pytest.approx(-best.fun, abs=1e-4)


def test_the_likelihood_stays_bounded_where_the_density_is_not():
    result = run(request(simulated(10, levels=[400, 500, 700, 1000], shape=0.8), "maximum_likelihood"))
    assert result.field.shape == pytest.approx(1)
    assert "shape_at_bound" in codes(result)


def test_basquin_is_the_least_squares_line_and_wins_on_its_own_data():
    stress = np.repeat([200.0, 250, 300, 400], 30)
    log_cycles = 40 - 5 * np.log(stress) + 0.3 * np.random.default_rng(2).normal(size=120)
    result = run(request({"parameter": stress.tolist(), "cycles": np.exp(log_cycles).tolist()}))
    slope, intercept = np.polyfit(np.log(stress), log_cycles, 1)
    spread = np.std(log_cycles - slope * np.log(stress))
    basquin = result.basquin
    assert (basquin.intercept, basquin.exponent, basquin.log_std) == pytest.approx(
        (intercept, -slope, spread), rel=1e-5
    )
    assert result.comparison[0].model == "basquin"


def test_basquin_censors_run_outs():
    stress = np.repeat([200.0, 250, 300, 400], 500)
    lives = np.exp(40 - 5 * np.log(stress) + 0.5 * np.random.default_rng(2).normal(size=2000))
    columns = {"parameter": stress.tolist(), "cycles": np.minimum(lives, 6e5).tolist()}
    basquin = run(request(columns | {"runout": np.where(lives > 6e5, "Run-out", "failed").tolist()})).basquin
    assert (basquin.exponent, basquin.log_std) == pytest.approx((5, 0.5), rel=0.04)


def test_a_curve_that_bends_the_wrong_way_has_no_endurance_limit():
    stress = np.repeat([200.0, 250, 300, 400], 8)
    log_cycles = 15 - stress / 60 + 0.1 * np.random.default_rng(0).normal(size=32)
    columns = {"parameter": stress.tolist(), "cycles": np.exp(log_cycles).tolist()}
    assert "asymptotes_not_identified" in codes(run(request(columns)))


@both_methods
def test_the_bootstrap_is_as_wide_as_the_scatter_of_repeated_programmes(method):
    curve = {"probabilities": [0.5], "curve_parameters": [360]}
    medians = [run(request(simulated(10, seed=seed), method, **curve)).percentiles[0].cycles[0] for seed in range(100)]
    asked = request(simulated(10), method, bootstrap=100, seed=5, **curve)
    result = run(asked)
    found = result.percentiles[0]
    assert found.lower[0] < found.cycles[0] < found.upper[0]
    assert np.log(found.upper[0] / found.lower[0]) == pytest.approx(3.29 * np.log(medians).std(), rel=0.35)
    assert result.intervals["log_endurance_limit"][0] < C < result.intervals["log_endurance_limit"][1]
    assert (result.seed, result.bootstrap, run(asked, seed=9)) == (5, 100, result)


def test_a_deadline_ends_the_bootstrap_but_not_the_fit():
    result = run(request(simulated(5), bootstrap=100), deadline=0)
    assert (result.intervals, result.percentiles[0].lower) == ({}, None)
    assert "bootstrap_cut_short" in codes(result)


def test_a_fit_that_does_not_settle_says_so(monkeypatch):
    monkeypatch.setattr(iteration, "MOST_ITERATIONS", 1)
    result = run(request(simulated(8, stop=3e6)))
    assert not result.converged
    assert "not_converged" in codes(result)


def test_a_column_that_is_not_read_is_named():
    columns = simulated(5)
    columns["censored"] = columns.pop("runout")
    assert "censored" in next(w.message for w in run(request(columns)).warnings if w.code == "unused_column")


@pytest.mark.parametrize(
    ("columns", "advice"),
    [
        (simulated(20, levels=[400]), "at 1 load level"),
        (simulated(20, levels=[400, 400.1, 500]), "at 2 load level"),
        (simulated(5, stop=1e3), "0 failures"),
        (simulated(5) | {"parameter": np.repeat(LEVELS[::-1], 5).tolist()}, "does not clearly fall"),
        (simulated(5) | {"runout": ["maybe"] * 25}, "'runout', row 1"),
        (simulated(5) | {"cycles": [1e5] * 24 + [0]}, "'cycles', row 25"),
        (simulated(5, sizes=[1.0, 2.0]), "Give the reference size"),
        ({"parameter": [], "cycles": []}, "0 failures"),
    ],
)
def test_tests_that_cannot_be_fitted_are_refused(columns, advice):
    with pytest.raises(InputError, match=advice):
        run(request(columns))


def test_a_curve_size_of_another_dimension_is_refused():
    assert set(refusals(request(simulated(5), curve_sizes=[{"value": 1, "unit": "mm^3"}]))) == {"curve_sizes.0.unit"}
