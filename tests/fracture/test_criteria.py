import math

import numpy as np
import pytest
from scipy import optimize

from tests.fracture.probes import crack_at, life, part
from tests.support import codes, run

STEEL = {"yield_strength": 590, "tensile_strength": 705, "elastic_modulus": 210000}
SOFT = {"yield_strength": 200, "tensile_strength": 550, "elastic_modulus": 200000}
FAD = {"fracture": "fad"}


def diagram(l_r, material):
    """Altamura 4.19 to 4.22."""
    mu = min(0.001 * material["elastic_modulus"] / material["yield_strength"], 0.6)
    n = 0.3 * (1 - material["yield_strength"] / material["tensile_strength"])
    if l_r > 1:
        return diagram(1, material) * l_r ** ((n - 1) / (2 * n))
    return (0.3 + 0.7 * math.exp(-mu * l_r**6)) / math.sqrt(1 + l_r**2 / 2)


@pytest.mark.parametrize("material", [STEEL, SOFT])
@pytest.mark.parametrize("residual", [0, 60])
@pytest.mark.parametrize("toughness", [15, 35, 60, 110, 140, 200, 450])
def test_the_strength_is_where_the_load_line_leaves_the_diagram(material, residual, toughness):
    root, yields = math.sqrt(math.pi * 0.01), material["yield_strength"]
    meets = optimize.brentq(
        lambda load: (load + residual) * root / toughness - diagram(load / yields, material), 0, 1e4
    )
    request = life(crack__size=0.01, geometry__residual_stress=residual, material=material | {"toughness": toughness})
    collapse = (yields + material["tensile_strength"]) / 2
    assert crack_at(request | {"failure": FAD}).strength == pytest.approx(min(meets, collapse), rel=1e-6)


def test_a_tough_net_section_collapses_at_the_flow_stress():
    plate = {"type": "center_crack_plate", "width": 0.02}
    result = run(part(plate, 0.001, material=STEEL | {"toughness": 400}, failure=FAD))
    assert (result.failure_mode, result.final_size) == ("collapse", pytest.approx(0.01 * (1 - 100 / 0.9 / 647.5)))
    assert result.curve[-1].l_r == pytest.approx(647.5 / 590)


def test_the_assessment_path_ends_on_the_diagram():
    plate = {"type": "surface_crack_plate", "thickness": 0.02, "width": 1}
    result = run(part(plate, 0.001, 1.8, material=STEEL | {"toughness": 40}, failure=FAD, load__range=300))
    assert result.failure_mode == "fracture"
    assert result.curve[-1].k_r == pytest.approx(diagram(result.curve[-1].l_r, STEEL), rel=1e-6)


def test_toughness_is_checked_at_the_tip_that_is_loaded_most():
    plate = {"type": "surface_crack_plate", "thickness": 0.02, "width": 1}
    found = crack_at(part(plate, 0.004, 2, material={"toughness": 40}, failure={"fracture": "toughness"}))
    assert found.factors[1] > found.factors[0]
    assert found.strength == pytest.approx(40 / (found.factors[1] * math.sqrt(math.pi * 0.004)))


@pytest.mark.parametrize("geometry", ["surface_crack_plate", "corner_crack_plate"])
@pytest.mark.parametrize("aspect", [0.2, 0.5, 1.0])
def test_a_deeper_crack_is_never_stronger_in_bending(geometry, aspect):
    plate = {"type": geometry, "thickness": 1, "width": 100, "tension_factor": 0, "bending_factor": 1}
    depths = np.linspace(0.001, 0.9, 900)
    cracked = depths / (1 + aspect / depths)
    published = 2 / 3 * (1 - 20 * cracked**3 * (aspect / 2) ** 0.75) / (1 - cracked) ** 2
    found = [crack_at(part(plate, depth, aspect)).reference_stress for depth in depths[99::100]]
    assert found == pytest.approx(np.maximum.accumulate(published)[99::100], rel=1e-3)


@pytest.mark.parametrize(
    ("size", "fracture", "warned"), [(0.02, "toughness", True), (0.002, "toughness", False), (0.02, "none", False)]
)
def test_a_crack_that_only_the_troughs_open_is_warned_of(size, fracture, warned):
    plate = {"type": "edge_crack_plate", "width": 0.1, "stress_profile": [1, -20]}
    request = part(plate, size, load__ratio=-1, material={"toughness": 40}, failure={"fracture": fracture})
    assert ("troughs_not_assessed" in codes(run(request))) == warned
