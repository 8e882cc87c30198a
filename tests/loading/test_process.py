import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from tests.fracture.probes import life
from tests.support import case, changed, codes, run
from validation.cycle_by_cycle import Part, request, simulated

BARE = {"method": {"seed": 1, "target_cov": 0.02}, "outputs": {"curve_decades": 0, "derivatives": "none"}}


@pytest.mark.parametrize(
    "part",
    [
        Part(1000, 0.0, 1e-8, toughness=16.0),
        Part(1000, 3.0, 1e-12, toughness=11.5),
        Part(1000, 50.0, 5e-9, toughness=12.0),
        Part(1000, 2000.0, 5e-9, toughness=9.0),
        Part(1000, 30.0, 2e-8),
        Part(2000, 400.0, 3e-8, threshold=7.5),
    ],
    ids=str,
)
def test_p_f_agrees_with_simulation_cycle_by_cycle(part):
    (reference, cov), result = simulated(part, 30_000), run(request(part))
    assert 0.01 < reference < 0.3
    assert result.p_f == pytest.approx(reference, rel=3 * math.hypot(cov, result.cov))


def test_an_endless_correlation_is_the_constant_load():
    constant = run(case("cylinder-constant", BARE))
    endless = run(case("cylinder-z1e9", BARE | {"load.correlation_length": 1e18}))
    assert endless.p_f == pytest.approx(constant.p_f, rel=3 * math.hypot(constant.cov, endless.cov))


def test_a_measured_spectrum_grows_a_crack_as_its_equivalent_range_does():
    ranges, counts = np.array([20.0, 60, 150]), np.array([900, 90, 10])
    spectrum = {"dist": "empirical", "values": ranges.tolist(), "counts": counts.tolist()}
    form = {"method": {"name": "form", "cross_check": False}, "cycles": 1e7}
    process = {"type": "process", "range": spectrum, "ratio": 0, "correlation_length": 0}
    equivalent = float(np.average(ranges**3, weights=counts) ** (1 / 3))
    by_levels, by_one = (run(case("far-tail", form | load)) for load in ({"load": process}, {"load.range": equivalent}))
    assert by_levels.beta == pytest.approx(by_one.beta, abs=1e-3)


def test_midpoint_blocks_hold_one_range_each():
    """Ten independent blocks and a crack that does not grow: p_F is that of the greatest of ten ranges."""
    given = changed(request(Part(100_000, 0.0, 1e-14, toughness=9.0)), {"load.discretization": "midpoint"})
    safe = stats.lognorm(0.4, scale=50).cdf(9 / math.sqrt(math.pi * 0.001))
    result = run(given)
    assert result.p_f == pytest.approx(1 - safe**10, rel=3.5 * result.cov)


def test_blocks_too_long_to_show_a_crack_waking_get_a_warning():
    assert "coarse_blocks" in codes(run(case("cylinder-z1e7", BARE | {"load.block_length": 6e6})))


@pytest.mark.parametrize(("gamma", "residual"), [(0.6, -100), (0.1, -140), (1.0, -140), (0.1, 30), (0.6, 150)])
def test_only_the_cycles_that_open_the_crack_past_its_threshold_grow_it(gamma, residual):
    ranges = stats.lognorm(0.3, scale=80)

    def cycles_per_size(size):
        def equivalent(load_range):
            peak = max(load_range / 0.9 + residual, 0)
            return load_range**gamma * peak ** (1 - gamma) * math.sqrt(math.pi * size) if peak else 0.0

        onset = optimize.brentq(lambda load_range: equivalent(load_range) - 5, 1e-12, 1e3)
        return (
            1e11
            / integrate.fixed_quad(lambda at: np.vectorize(equivalent)(at) ** 3 * ranges.pdf(at), onset, 600, n=200)[0]
        )

    load = {"type": "process", "range": {"dist": "lognormal", "mu": math.log(80), "sigma": 0.3}}
    growth = {"law": "walker", "c": 1e-11, "m": 3, "gamma": gamma, "threshold": 5}
    load |= {"ratio": 0.1, "correlation_length": 0}
    result = run(life(load=load, growth=growth, geometry__residual_stress=residual))
    assert result.cycles_to_failure == pytest.approx(
        integrate.quad(cycles_per_size, 0.001, 0.02, epsrel=1e-5)[0], rel=2e-3
    )


@pytest.mark.parametrize(("sigma", "warned"), [(0.9, False), (1.5, True)])
def test_damage_from_ranges_that_few_parts_meet_is_warned_of(sigma, warned):
    """With m = 3 the share above the score z is Φ(3σ − z), and once in 100,000 cycles is z = 4.26: 6% and 59%."""
    ranges = {"dist": "lognormal", "mu": 2, "sigma": sigma}
    load = {"type": "process", "range": ranges, "ratio": 0, "correlation_length": 0}
    method = {"name": "monte_carlo", "samples": 100}
    request = case("far-tail", {"load": load, "cycles": 1e5, "method": method, "outputs.curve_decades": 0})
    assert ("rare_ranges_dominate" in codes(run(request))) == warned
