"""Bodies that change during a life, under other loads and in kind `reliability`."""

import math

import pytest
from scipy import special, stats

from tests.fracture.probes import part
from tests.support import changed, run

PLATE = {"type": "surface_crack_plate", "thickness": 0.01, "width": 0.4, "through_crack": True}
NEIGHBOURS = [{"size": 0.0015, "aspect_ratio": 0.7, "gap": 0.003}, {"size": 0.0007, "aspect_ratio": 1, "gap": 0.002}]
BODIES = pytest.mark.parametrize(
    "geometry",
    [
        PLATE | {"neighbours": NEIGHBOURS, "residual_stress": [60, -120], "surface_coefficient": 0.9},
        PLATE | {"type": "embedded_crack_plate", "distance": 0.003},
        PLATE | {"type": "corner_crack_hole", "hole_diameter": 0.02},
    ],
    ids=["row", "embedded", "corner"],
)
SPECTRUM = {"type": "spectrum", "levels": {"columns": {"count": [50], "range": [100], "ratio": [0.1]}}}
SAME_LOADS = {
    "spectrum": SPECTRUM,
    "retarded": SPECTRUM | {"retardation": {"model": "wheeler", "exponent": 1.5}},
    "multiaxial": {
        "type": "multiaxial",
        "mixed_mode": {"criterion": "tanaka"},
        "channels": {"tension": {"mode_factors": [1, 0, 0]}},
        "blocks": [{"cycles": 100, "loads": {"tension": {"range": 100, "mean": 100 / 0.9 - 50}}}],
    },
}


def cracked(geometry):
    walker = {"law": "walker", "c": 1e-11, "m": 3, "gamma": 0.6}
    material = {"toughness": 50, "yield_strength": 400}
    return part(geometry, 0.001, 1, growth=walker, material=material, failure={"fracture": "toughness"})


def events(result):
    return [*(merger.cycles for merger in result.coalescences), result.cycles_to_leak, result.cycles_to_failure]


@BODIES
@pytest.mark.parametrize("load", SAME_LOADS)
def test_a_constant_load_gives_the_same_events_however_it_is_written(geometry, load):
    written = run(cracked(geometry) | {"load": SAME_LOADS[load]})
    assert events(written) == pytest.approx(events(run(cracked(geometry))), rel=1e-3)


@BODIES
@pytest.mark.parametrize("method", ["form", "auto"])
def test_a_lognormal_rate_has_the_closed_form_probability(geometry, method):
    """Life is inversely proportional to the factor on the rate."""
    median = run(cracked(geometry)).cycles_to_failure
    changes = {"kind": "reliability", "cycles": median * math.exp(-0.3 * 3), "method": {"name": method, "seed": 1}}
    result = run(changed(cracked(geometry), changes | {"growth.factor": {"dist": "lognormal", "mu": 0, "sigma": 0.3}}))
    assert result.p_f == pytest.approx(special.ndtr(-3), rel=0.02 + 3 * (result.cov or 0))


def test_a_random_gap_fails_the_row_when_it_is_below_the_one_that_just_does():
    def pair(gap):
        geometry = PLATE | {"through_crack": False, "neighbours": [{"size": 0.001, "aspect_ratio": 1, "gap": gap}]}
        return part(geometry, 0.001, 1)

    cycles = run(pair(0.002)).cycles_to_failure
    changes = {"kind": "reliability", "cycles": cycles, "method": {"name": "auto", "seed": 1}}
    result = run(pair({"dist": "lognormal", "mu": math.log(0.006), "sigma": 0.5}) | changes)
    assert result.p_f == pytest.approx(stats.lognorm.cdf(0.002, 0.5, scale=0.006), rel=0.02 + 3 * (result.cov or 0))
    assert (result.sensitivity[0].variable, result.sensitivity[0].alpha < 0) == ("geometry.neighbours.0.gap", True)
