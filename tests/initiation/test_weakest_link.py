import io

import numpy as np
import pytest
from scipy import integrate, stats

from beachmark_engine.errors import InputError
from tests.initiation.fields import FIELD, LOCATION, SCALE, B, C, equation_12, hazard_at, notch, request
from tests.support import changed, codes, refusals, run


def close(expected, relative):
    return pytest.approx(expected, rel=relative, abs=0)


def test_lives_and_percentile_curves_invert_equation_12():
    sizes, stresses = notch(5000)
    result = run(request(sizes, stresses, probabilities=[1e-12, 1e-3, 0.5], curve_loads=[50, 100, 150]))
    assert result.probability == close(equation_12(sizes, stresses, 2e5), 1e-12)
    for point in result.curve:
        assert point.probability == close(equation_12(sizes, stresses, point.cycles), 1e-9)
    for life, curve in zip(result.lives, result.percentiles, strict=True):
        assert equation_12(sizes, stresses, life.cycles) == close(life.probability, 1e-4)
        assert curve.cycles[0] is None
        assert equation_12(sizes, 1.5 * stresses, curve.cycles[2]) == close(life.probability, 1e-4)


def test_the_equivalent_size_at_the_peak_has_the_parts_probability():
    result = run(request(*notch(300)))
    assert equation_12([result.equivalent_size.value], [result.peak_parameter], 2e5) == close(result.probability, 1e-12)


@pytest.mark.parametrize(("stress", "cycles"), [(200, 1e3), (200, 1e12), (400, 1e3), (400, 3e4)])
def test_nothing_starts_below_the_limit_the_threshold_or_the_location(stress, cycles):
    result = run(request([100], [stress], cycles))
    assert (result.probability, result.equivalent_size, result.hot_spots) == (0, None, [])
    assert ("below_endurance_limit" in codes(result)) == (stress == 200)


def test_units_and_copies_are_converted():
    sizes, stresses = notch(20)
    changes = {"mesh.size_unit": "m^2", "mesh.parameter_unit": "Pa", "mesh.copies": 8}
    result = run(changed(request(sizes / 8e6, stresses * 1e6), changes))
    assert result.probability == close(equation_12(sizes, stresses, 2e5), 1e-10)
    assert result.total_size.value == close(2e-4, 1e-12)


def test_swt_grows_with_the_square_of_the_load_and_spares_compression():
    changes = {"field.parameter": "swt", "mesh.load_exponent": 2, "load.range": 200}
    result = run(changed(request([50, 50], [100, -300]), changes))
    assert result.probability == close(equation_12([50], [400], 2e5), 1e-12)


@pytest.mark.parametrize(("load", "stresses"), [(80, [320, 160]), (150, [430, 350]), (300, [520, 800])])
def test_levels_are_joined_by_straight_lines(load, stresses):
    changes = {
        "mesh.elements.columns.high": [460, 500],
        "mesh.levels": [{"load": 100}, {"load": 200, "column": "high"}],
        "load.range": load,
    }
    result = run(changed(request([1, 2], [400, 200]), changes))
    assert result.probability == close(equation_12([1, 2], stresses, 2e5), 1e-12)
    assert ("load_beyond_levels" in codes(result)) == (load == 300)


@pytest.mark.parametrize(("cycles", "sigma"), [(2e5, 0.2), (3.7e4, 0.07), (1e8, 0.3)])
def test_a_random_scale_is_averaged_far_into_the_tail(cycles, sigma):
    sizes, stresses = notch(30)
    result = run(
        changed(request(sizes, stresses, cycles), {"load.scale": {"dist": "lognormal", "mu": 0, "sigma": sigma}})
    )

    def expected(life):
        onset = (C + LOCATION / (np.log(life) - B) - np.log(stresses.max())) / sigma
        integrand = lambda u: stats.norm.pdf(u) * equation_12(sizes, stresses * np.exp(sigma * u), life)  # noqa: E731
        return integrate.quad(integrand, onset, 14, epsabs=0, epsrel=1e-7, limit=200)[0]

    assert result.probability == close(expected(cycles), 1e-4)
    assert expected(result.lives[0].cycles) == close(0.01, 1e-4)


def block_by_block(stress, blocks, passes):
    """The normalised variable by equivalent cycles, without any shortcut."""
    cycles, previous = 0.0, None
    for _ in range(passes):
        for load, count in blocks:
            if (excess := np.log(stress * load / 100) - C) > 0:
                if previous and np.log(cycles) > B:
                    cycles = np.exp(B + previous * (np.log(cycles) - B) / excess)
                cycles, previous = cycles + count, excess
    return previous * (np.log(cycles) - B) if previous else 0.0


def spectrum(blocks):
    return {"type": "blocks", "blocks": [{"range": load, "cycles": count} for load, count in blocks]}


@pytest.mark.parametrize(
    ("blocks", "passes"),
    [
        ([(120, 5e4), (90, 3e5)], 1),
        ([(90, 3e5), (120, 5e4)], 1),
        ([(130, 2), (40, 30), (100, 20), (75, 100)], 5000),
        ([(75, 2000), (150, 100)], 300),
    ],
)
def test_blocks_accumulate_through_the_normalised_variable(blocks, passes):
    sizes, stresses = np.array([0.5, 3, 10]), [400, 330, 250]
    cycles = passes * sum(count for _, count in blocks)
    result = run(request(sizes, stresses, cycles, load=spectrum(blocks)))
    normalised = np.array([block_by_block(stress, blocks, passes) for stress in stresses])
    assert result.probability == close(-np.expm1(-hazard_at(normalised, sizes)), 1e-12 if passes == 1 else 3e-4)


def test_blocks_of_one_range_are_a_constant_load_whatever_the_scale():
    constant = changed(request(*notch(10)), {"load.scale": {"dist": "uniform", "lower": 0.9, "upper": 1.2}})
    in_blocks = changed(constant, {"load.range": None, "load.type": "blocks"})
    in_blocks["load"] |= spectrum([(100, 700), (100, 55)])
    expected, result = run(constant), run(in_blocks)
    assert result.probability == close(expected.probability, 1e-4)
    assert [life.cycles for life in result.lives] == close([life.cycles for life in expected.lives], 1e-4)


def test_the_map_gives_each_elements_own_probability():
    sizes, stresses, artifacts = [2, 0, 5, 1], [380, 900, 400, 100], {}
    result = run(changed(request(sizes, stresses), {"mesh.copies": 2}), artifacts=artifacts)
    table = np.genfromtxt(io.BytesIO(artifacts["hazard-map.csv"].content), delimiter=",", names=True)
    expected = [equation_12([size], [stress], 2e5) for size, stress in zip(sizes, stresses, strict=True)]
    assert table["probability"] == close(expected, 1e-8)
    assert 1 - np.prod(1 - table["probability"]) ** 2 == close(result.probability, 1e-8)
    assert [spot.element for spot in result.hot_spots] == [3, 1]


def test_a_probability_of_1e_minus_12_keeps_its_digits():
    cycles = np.exp(B + (LOCATION + SCALE * 1e-4) / (np.log(400) - C))
    assert run(request(np.full(2000, 0.05), np.full(2000, 400), cycles)).probability == close(1e-12, 1e-9)


def test_doubtful_meshes_are_warned_of():
    sizes, stresses = notch(100)
    assert codes(run(request(sizes, stresses))) == set()
    assert "possible_unit_slip" in codes(run(request(sizes, stresses * 1e6)))
    assert "outside_tested_range" in codes(run(request(sizes, stresses, field=FIELD | {"tested_range": [450, 900]})))
    assert "peak_not_resolved" in codes(run(request(sizes, [2000, *stresses[1:]])))


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"mesh.size_unit": "mm^3"}, "mesh.size_unit"),
        ({"mesh.parameter_unit": "microstrain"}, "mesh.parameter_unit"),
        ({"field.reference_size.value": -1}, "field.reference_size.value"),
        ({"field.parameter": "swt"}, "mesh.load_exponent"),
        ({"field.parameter": "strain"}, "field.parameter_unit"),
        ({"mesh.levels": [{"load": 2}, {"load": 1, "column": "other"}]}, "mesh.levels.1.load"),
        ({"mesh.levels": [{"load": 1}, {"load": 2}]}, "mesh.levels.1.column"),
    ],
)
def test_a_mesh_that_does_not_suit_the_field_is_refused(changes, field):
    assert set(refusals(changed(request([1], [400]), changes))) == {field}


@pytest.mark.parametrize(("sizes", "stresses"), [([1, -1], [400, 400]), ([1, 1], [400, -400])])
def test_a_negative_cell_is_refused_by_its_row(sizes, stresses):
    with pytest.raises(InputError, match=r"row 2.*negative"):
        run(request(sizes, stresses))
