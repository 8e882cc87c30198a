import numpy as np
import pytest
from scipy import linalg, signal, stats

from beachmark_engine.calibration.growth.mixed_model import Layout, Mixed, Shape, Whitener
from beachmark_engine.errors import InputError
from tests.calibration.growth_data import UNITS, best, fit, noisy, specimens, table
from tests.support import codes, refusals


def test_the_filter_gives_the_likelihood_of_the_full_covariance_matrix():
    random, shape = np.random.default_rng(1), Shape(0.3, 0.5, -0.6, 0.4)
    positions = np.concatenate([np.sort(random.uniform(5, 20, count)) for count in (7, 1, 9)])
    logs, residuals = np.log(positions / 10), random.standard_normal(17)
    layout, root = (
        Layout(np.array([0, 7, 8]), positions, logs, np.array([np.ones(17), logs])),
        np.array([[0.8, 0], [0.3, 0.5]]),
    )
    full = np.outer(shape.field(logs), shape.field(logs)) * np.exp(-abs(positions[:, None] - positions) / np.exp(0.5))
    full += np.diag(shape.noise(logs) ** 2) + layout.effects.T @ root @ root.T @ layout.effects
    full *= linalg.block_diag(*(np.ones((count, count)) for count in (7, 1, 9)))
    whitener = Whitener(layout, shape)
    standardised = Mixed(whitener, root, 1.0, 0.0, 0).standardised(residuals[None])
    assert np.sum(standardised**2) == pytest.approx(residuals @ np.linalg.solve(full, residuals))
    assert whitener.log_determinant + whitener.shrinkage(root @ root.T)[1] == pytest.approx(np.linalg.slogdet(full)[1])


def rate_deviation(law, delta_k):
    """Of ln(rate), as a reliability request would draw it."""
    c, m, (correlation,) = law.growth.c.sigma, law.growth.m.std * np.log(delta_k), law.correlations
    return np.sqrt(c**2 + m**2 + 2 * correlation.rho * c * m)


@pytest.mark.parametrize("method", ["least_squares", "bayesian"])
def test_three_kinds_of_scatter_are_kept_apart(method):
    result = fit(rates=specimens(80, 60, 1, field=0.2, length=1.5, exact=True), method=method)
    found = result.groups[0].fits[0]
    assert not result.warnings
    assert rate_deviation(found.between_specimens, 15) == pytest.approx(0.15, rel=0.2)
    assert found.parameters["m"].between_specimens == pytest.approx(0.2, rel=0.3)
    assert found.specimen_fits.std["m"] > 1.15 * found.parameters["m"].between_specimens
    assert found.growth.scatter.sigma == pytest.approx([0.2, 0.2], rel=0.1)
    assert found.growth.scatter.correlation_length == pytest.approx(1.5, rel=0.25)
    assert found.within_specimens.noise == pytest.approx(0.1, rel=0.15)
    assert rate_deviation(found.median_uncertainty, 15) == pytest.approx(0.168 / 80**0.5, rel=0.2)
    parts = [rate_deviation(part, 25) for part in (found.between_specimens, found.median_uncertainty)]
    assert rate_deviation(found, 25) == pytest.approx(np.hypot(*parts), rel=1e-4)


def test_independent_noise_is_no_field_and_exact_curves_fit():
    assert best(rates=specimens(12, 30, 2)).growth.scatter is None
    exact = best(rates=specimens(12, 30, 2, noise=0.0))
    assert exact.parameters["m"].between_specimens == pytest.approx(exact.specimen_fits.std["m"], rel=0.02)


def test_without_specimens_all_scatter_counts_for_a_whole_life():
    data = specimens(12, 30, 2)
    del data["columns"]["specimen"]
    result = fit(rates=data)
    assert "scatter_not_separated" in codes(result)
    assert result.growth.scatter.type == "variable"
    assert result.growth.scatter.sigma == pytest.approx(result.groups[0].fits[0].residual_std)


def test_a_wrong_law_is_flagged():
    data = specimens(12, 30, 2)
    data["columns"]["rate"] = (data["columns"]["rate"] * (1 - 7 / np.array(data["columns"]["delta_k"]))).tolist()
    result = fit(rates=data, laws=[{"law": "paris"}, {"law": "paris_threshold"}])
    assert [warning.field for warning in result.warnings if warning.code == "lack_of_fit"] == ["laws.0"]
    assert result.growth.threshold.mean == pytest.approx(7, rel=0.05)


PLATE = {"geometry": {"type": "constant_factor", "factor": 1.0}, "load_range": 100.0, "ratio": 0.1}
PACE = 1e-7 * 100**2 * np.pi / 1000
"""Of ln(size), for c = 1e-7 and m = 2."""


def test_a_process_over_cycles_is_found_with_its_correlation_length():
    shocks, decay = np.random.default_rng(1).standard_normal((30, 400)), np.exp(-1 / 12)
    shocks[:, 1:] *= np.sqrt(1 - decay**2)
    sizes = 3 * np.exp(PACE * 1000 * np.cumsum(np.exp(0.25 * signal.lfilter([1], [1, -decay], shocks)), axis=1))
    data = table(specimen=np.arange(30)[:, None], cycles=1000.0 * np.arange(400), size=sizes)
    found = best(crack_lengths={"table": data, **PLATE}, scatter="process", laws=[{"law": "paris", "fixed": {"m": 2}}])
    assert (found.growth.scatter.sigma, found.growth.scatter.correlation_length) == pytest.approx(
        (0.25, 12e3), rel=0.15
    )
    assert found.growth.factor * np.exp(found.growth.c.mu) == pytest.approx(1e-7, rel=0.03)


@pytest.mark.parametrize("reduction", ["secant", "incremental_polynomial"])
def test_long_and_both_wide_tables_give_the_law_that_grew_the_cracks(reduction):
    cycles, sizes, paces = np.linspace(0, 4e5, 60), np.geomspace(3, 12, 60), PACE * np.array([[1.0], [1.0]])
    by_cycles = dict(zip("ab", 3 * np.exp(paces * cycles), strict=True))
    gapped = np.log(sizes / 3).astype(object) / PACE
    gapped[20] = None
    tables = [
        table(specimen=np.array([["a"], ["b"]]), cycles=cycles, size=3 * np.exp(paces * cycles)),
        table(cycles=cycles, **by_cycles),
        table(size=sizes, a=np.log(sizes / 3) / PACE, b=gapped),
    ]
    for data in tables:
        law = best(crack_lengths={"table": data, **PLATE, "reduction": reduction}).median_growth
        assert (law.c, law.m, law.factor) == pytest.approx((1e-7, 2.0, 1.0), rel=3e-3)


def test_the_polynomial_is_the_parabola_of_astm_e647():
    cycles = np.cumsum(np.random.default_rng(1).uniform(5e3, 2e4, 14))
    sizes = noisy(3 * np.exp(PACE * cycles), 0.003)
    lengths = {"table": table(cycles=cycles, size=sizes), **PLATE, "reduction": "incremental_polynomial"}
    points, parabola = (
        fit(crack_lengths=lengths).groups[0].points,
        np.polynomial.Polynomial.fit(cycles[:7], sizes[:7], 2),
    )
    assert len(points.rate) == 8
    assert points.rate[0] == pytest.approx(parabola.deriv()(cycles[3]))
    assert points.delta_k[0] == pytest.approx(100 * np.sqrt(np.pi * parabola(cycles[3]) / 1000))


def test_the_model_error_is_net_of_the_measurement_error():
    predicted = np.geomspace(1e-6, 1e-4, 4000)
    measured = noisy(noisy(0.8 * predicted, 0.3), 0.2, seed=2)
    error = fit(
        validation={"table": table(predicted=predicted, measured=measured), "measurement_sigma": 0.2}
    ).model_error
    assert (error.factor.mu, error.factor.sigma) == pytest.approx((np.log(0.8), 0.3), abs=0.012)

    few = fit(validation={"table": table(predicted=predicted[:9], measured=measured[:9])}).model_error
    squares = 9 * np.log(measured / predicted)[:9].var()
    assert few.sigma.interval == pytest.approx(np.sqrt(squares / stats.chi2.ppf([0.975, 0.025], 7)), rel=5e-3)


def test_a_fitted_law_is_held_against_validation_rates():
    ranges = np.geomspace(8, 30, 200)
    checks = table(delta_k=ranges, ratio=0.1, rate=noisy(1.5e-8 * ranges**3, 0.1))
    result = fit(rates=table(delta_k=ranges, ratio=0.1, rate=1e-8 * ranges**3), validation={"table": checks})
    assert result.model_error.bias.interval[0] < np.log(1.5) < result.model_error.bias.interval[1]


@pytest.mark.parametrize(
    "law",
    [
        {"law": "table", "fixed": {"table": table(delta_k=[5.0, 50.0], rate=[125e-8, 125e-5])}},
        {"law": "paris", "fixed": {"c": 1e-8, "factor": 3}},
    ],
)
def test_the_model_error_keeps_the_factor_that_it_replaces(law):
    ranges = np.geomspace(8, 30, 200)
    rates, checks = (table(delta_k=ranges, ratio=0.1, rate=noisy(c * ranges**3, 0.05)) for c in (3e-8, 4.5e-8))
    error = fit(rates=rates, validation={"table": checks}, laws=[law]).model_error
    assert np.exp([error.bias.value, error.factor.mu]) == pytest.approx([1.5, 4.5], rel=0.02)


def test_the_sizing_error_grows_with_the_size():
    sizes = np.linspace(1, 10, 900)
    first, second = sizes + (0.02 + 0.01 * sizes) * np.random.default_rng(1).standard_normal((2, 900))
    error = fit(sizing=table(first=first, second=second)).sizing_error
    assert (error.std_slope, error.std_intercept) == pytest.approx((0.01, 0.02), rel=0.2)
    assert error.slope.value * 5.5 + error.intercept.value == pytest.approx(np.abs(first - second).mean(), rel=0.03)


def lengths(cycles, size, **options):
    return {"crack_lengths": {"table": table(specimen="A7", cycles=cycles, size=size), **PLATE, **options}}


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (lengths([0, 10, 5, 20], [1, 2, 3, 4]), "Specimen 'A7', row 3: 5 cycles follow 10"),
        (lengths([0, 10, 15, 20], [1, 2, 2, 4]), "Specimen 'A7', row 3: .* not positive"),
        (lengths([0], [1]), "Specimen 'A7' has 1 readings"),
        (lengths([0, 1, 2], [1, 2, 4], reduction="incremental_polynomial"), "needs 7"),
        (lengths([0, 1, 2, 3], [1, 2, 4, 19], geometry={"type": "center_crack_plate", "width": 20}), "row 4: .* cuts"),
        (lengths([0, 1, 2, 3], [1, 2, 4, 8], load_range=None), "load_range"),
        ({"rates": table(delta_k=[8, 9, 10, 11], ratio=0, rate=[1e-6, 0, 2e-6, 3e-6])}, "'rate', row 2"),
        ({"rates": table(delta_k=[8, 9, 10, 11], ratio=0, rate=1e-6)}, "All rates are 1e-06"),
        ({"rates": table(delta_k=[8, 9, 10], ratio=0, rate=[1e-6, 2e-6, 3e-6])}, "needs 4"),
        ({"rates": table(delta_k=[8, 9, 10], rate=[1e-6, 2e-6, 3e-6])}, "no column 'ratio'"),
        ({"rates": specimens(1, 9, 1), "laws": [{"law": "paris", "fixed": {"threshold": 9}}]}, "row 1: .* no growth"),
        ({"rates": specimens(1, 9, 1), "laws": [{"law": "forman"}], "toughness": 30}, "row 9: Kmax"),
        ({"thresholds": table(ratio=[0.1, 0.3, 0.5, 0.7], threshold=[5, 4.5, 4, 3])}, "nothing of 'c'"),
    ],
)
def test_bad_data_are_refused_by_row_or_specimen(data, words):
    with pytest.raises(InputError, match=words):
        fit(**data)


def test_neighbours_whose_growth_is_unknown_are_refused():
    neighbours = [{"size": 1, "aspect_ratio": 1, "gap": 3}]
    plate = {"type": "surface_crack_plate", "width": 100, "thickness": 20, "neighbours": neighbours}
    data = lengths([0, 1, 2, 3], [1, 2, 4, 8], geometry=plate, aspect_ratio=1)
    assert set(refusals({"kind": "growth_fit", "units": UNITS, **data})) == {"crack_lengths.geometry.neighbours"}
