"""Limit states on which general libraries go wrong without a word."""

import math

import numpy as np
import pytest
from scipy import stats

from beachmark_engine.probability import auto, form, importance, lines, monte_carlo, subset
from beachmark_engine.probability.design_points import design_points
from beachmark_engine.probability.problem import Problem

tail = stats.norm.sf


def by_lines(problem, generator, target_cov=0.05):
    point = design_points(problem)[0]
    return lines.line_sampling(problem, generator, point.direction, point.beta, target_cov)


def by_design_points(problem, generator, target_cov=0.05):
    return importance.around_design_points(problem, generator, design_points(problem), target_cov)


RARE_EVENT_METHODS = [auto.auto, subset.subset, auto.adaptive_importance, by_lines, by_design_points]
PLAIN_METHODS = [monte_carlo.monte_carlo, monte_carlo.latin_hypercube]


def estimate(method, margin, dimension, seed=1, budget=2_000_000, **settings):
    return method(Problem.of(margin, dimension, budget), np.random.default_rng(seed), **{"target_cov": 0.05} | settings)


def assert_meets(found, reference):
    assert found.converged
    assert found.cov <= 0.05
    assert found.probability == pytest.approx(reference, rel=4 * found.cov + 1e-3)


def mixed_scales(u):
    """ln(C·N) is normal with a standard deviation of 0.5; failure lies 4 of those out."""
    coefficient, cycles = 1e-12 * np.exp(0.3 * u[:, 0]), 1e8 * np.exp(0.4 * u[:, 1])
    return 1e-4 * math.exp(2) - coefficient * cycles


@pytest.mark.parametrize("method", RARE_EVENT_METHODS)
def test_inputs_of_very_different_scales(method):
    assert_meets(estimate(method, mixed_scales, 2), tail(4))


def test_form_is_exact_for_inputs_of_very_different_scales():
    point = form.form(Problem.of(mixed_scales, 2)).design_points[0]
    assert point.beta == pytest.approx(4, abs=1e-3)
    assert point.direction == pytest.approx([0.6, 0.8], abs=3e-3)


@pytest.mark.parametrize("method", RARE_EVENT_METHODS)
def test_unused_variables_change_nothing(method):
    assert_meets(estimate(method, lambda u: 4 - u[:, 3], 8), tail(4))


@pytest.mark.parametrize("height", [10, np.inf])
@pytest.mark.parametrize("method", RARE_EVENT_METHODS)
def test_a_plateau_is_crossed(method, height):
    assert_meets(estimate(method, lambda u: np.where(u[:, 0] < 2, height, 4 - u[:, 0]), 1), 3.1671e-5)


@pytest.mark.parametrize("margin", [lambda u: 1 + u[:, 0] ** 2, lambda u: np.ones(len(u))])
@pytest.mark.parametrize("method", [auto.auto, subset.subset, auto.adaptive_importance, *PLAIN_METHODS])
def test_an_impossible_event_gets_a_bound(method, margin):
    found = estimate(method, margin, 1, budget=100_000)
    assert found.is_upper_bound
    assert not found.converged
    assert found.interval == (0, found.probability)
    assert 0 < found.probability < 1e-2


def test_form_finds_no_point_for_an_impossible_event():
    assert form.form(Problem.of(lambda u: 1 + u[:, 0] ** 2, 1)) is None


@pytest.mark.parametrize("method", [auto.auto, subset.subset, *PLAIN_METHODS])
def test_a_certain_event_has_probability_one(method):
    found = estimate(method, lambda u: -1 - u[:, 0] ** 2, 2)
    assert (found.probability, found.converged) == (1, True)
    assert 0.99 < found.interval[0] < 1


def test_twenty_samples_a_level_give_a_wide_error_bar_and_no_answer():
    runs = [estimate(subset.subset, lambda u: 3.5 - u.sum(axis=1) / 2, 4, seed, samples=20) for seed in range(100)]
    assert not any(run.converged for run in runs)
    assert np.mean([run.interval[0] <= tail(3.5) <= run.interval[1] for run in runs]) >= 0.9


@pytest.mark.parametrize(
    ("method", "beta"),
    [*((method, 4.5) for method in RARE_EVENT_METHODS), *((method, 1.5) for method in PLAIN_METHODS)],
)
def test_the_reported_cov_is_the_scatter_over_seeds(method, beta):
    def margin(u):
        return beta - u[:, 0] + 0.1 * u[:, 1] ** 2

    exact = stats.norm.expect(lambda across: tail(beta + 0.1 * across**2))
    runs = [estimate(method, margin, 3, seed, target_cov=0.1) for seed in range(40)]
    errors = np.array([(run.probability / exact - 1) / run.cov for run in runs])
    assert abs(errors.mean()) < 0.55
    assert errors.std() < 1.35


@pytest.mark.parametrize("method", [auto.auto, subset.subset, auto.adaptive_importance, by_design_points])
def test_every_design_point_counts(method):
    def margin(u):
        return np.minimum(4 - np.abs(u[:, 0]), 4 - u[:, 1])

    assert_meets(estimate(method, margin, 2), 3 * tail(4))


def test_auto_works_in_many_dimensions():
    assert_meets(estimate(auto.auto, lambda u: 4.5 - u.sum(axis=1) / 10, 100), tail(4.5))


def test_sorm_follows_a_curved_boundary_that_form_misses():
    problem = Problem.of(lambda u: 4 - u[:, 0] + 0.1 * (u[:, 1] + u[:, 2]) ** 2 / 2, 3)
    exact = stats.norm.expect(lambda across: tail(4 + 0.1 * across**2))
    assert form.sorm(problem).probability == pytest.approx(exact, rel=0.01)
    checked = auto.cross_checked(problem, np.random.default_rng(1), form.form(problem))
    assert not checked.converged
    assert checked.doubts[0][0] == "estimates_disagree"


@pytest.mark.parametrize("method", [auto.auto, subset.subset, *PLAIN_METHODS])
def test_a_spent_budget_is_not_passed_off_as_an_answer(method):
    assert not estimate(method, lambda u: 3 - u[:, 0], 2, budget=10_000, target_cov=0.0005).converged
