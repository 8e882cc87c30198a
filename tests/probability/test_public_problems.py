import numpy as np
import pytest

from beachmark_engine.probability import auto, form, monte_carlo, subset
from beachmark_engine.probability.design_points import design_points
from tests.probability.test_estimators import by_design_points, by_lines
from validation.reliability_problems import problems


def checked(method):
    """As a request runs the methods that start from a design point."""

    def run(problem, generator, target_cov):
        if not design_points(problem):
            return None
        found = method(problem, generator, target_cov)
        problem.max_evaluations += 1_000_000
        return auto.cross_checked(problem, generator, found)

    return run


METHODS = {
    "monte_carlo": monte_carlo.monte_carlo,
    "latin_hypercube": monte_carlo.latin_hypercube,
    "subset": subset.subset,
    "adaptive": auto.adaptive_importance,
    "design_points": checked(by_design_points),
    "lines": checked(by_lines),
    "form": checked(lambda problem, *_: form.form(problem)),
    "sorm": checked(lambda problem, *_: form.sorm(problem)),
}


@pytest.mark.parametrize("method", METHODS)
def test_each_problem_is_met_or_flagged(method, validation_data):
    met = 0
    for name, problem, reference in problems(validation_data):
        problem.max_evaluations = 150_000
        found = METHODS[method](problem, np.random.default_rng(1), 0.08)
        if found and found.converged:
            assert found.probability == pytest.approx(reference, rel=4 * found.cov + 0.01 if found.cov else 0.3), name
            met += 1
    assert met >= 3  # the three with a flat boundary, at least
