"""Ordered loads with the surrogate, the equivalent flaw, random growth, and cracks that change their form."""

import numpy as np
import pytest

from tests.loading.sequences.plain import WHEELER, WILLENBORG, in_blocks, levels, matrix, model_of, plain_life, plate
from tests.support import changed, refusals, run
from tests.synthetic_runs import UNITS, request_for, shaft

NO_EFFECT = {"model": "wheeler", "exponent": 0}
MIXED_MODE = {"criterion": "characteristic_plane", "shear_ratio": 0.6}


def mast(load, **geometry):
    return {
        "kind": "life",
        "units": UNITS,
        "geometry": shaft().model_dump(exclude_none=True) | geometry,
        "crack": {"size": 1, "aspect_ratio": 0.6},
        "growth": {"law": "walker", "c": 1e-10, "m": 3.2, "gamma": 0.6, "threshold": 2},
        "material": {"yield_strength": 400},
        "load": load,
        "failure": {"critical_size": 8},
    }


def test_wheeler_on_a_surrogate_gives_the_life_of_a_plain_loop_on_its_formula():
    runs = [
        (a, 1.0, float(np.sqrt(np.pi * a / 1e3 / np.cos(np.pi * a / 200)))) for a in np.linspace(1, 35, 12).tolist()
    ]
    rows = [(150, 10, 1), (90, 10, 50)]
    request = plate({"type": "spectrum", "levels": levels(*rows)}, WHEELER)
    fitted = run(request_for(("size", "load", "k_i"), runs)).geometry.model_dump(exclude_none=True)
    assert run(request | {"geometry": fitted}).cycles_to_failure == pytest.approx(
        plain_life(request, rows)[0], rel=1e-3
    )


def test_reconstructed_bending_and_torsion_grow_as_the_same_cycles_of_a_multiaxial_load():
    cells = {(0, 160): 1, (40, 120): 9}
    blocks = [
        {
            "cycles": count,
            "loads": {
                name: {"range": share * (top - low), "mean": share * (top + low) / 2}
                for name, share in (("bending", 1), ("torsion", 0.4))
            },
        }
        for (low, top), count in cells.items()
    ]
    expected = run(mast({"type": "multiaxial", "mixed_mode": MIXED_MODE, "blocks": blocks}))
    load = {"type": "rainflow_matrix", "matrix": matrix(cells), "seed": 0, "retardation": NO_EFFECT}
    request = mast(load, channel_factors=[1, 0.4], mixed_mode=MIXED_MODE)
    result = run(request)
    assert result.cycles_to_failure == pytest.approx(expected.cycles_to_failure, rel=2e-3)
    assert result.final_aspect_ratio == pytest.approx(expected.final_aspect_ratio, rel=2e-3)
    retarded = run(changed(request, {"load.retardation": WHEELER})).cycles_to_failure
    assert retarded > 1.5 * result.cycles_to_failure
    by_channels = mast({"type": "multiaxial", "mixed_mode": MIXED_MODE, "blocks": blocks, "retardation": WHEELER})
    assert run(by_channels).cycles_to_failure == pytest.approx(retarded, rel=2e-3)


@pytest.mark.parametrize("retardation", [WHEELER, WILLENBORG], ids=["wheeler", "willenborg"])
@pytest.mark.parametrize("toughness", [None, 30])
def test_retarded_multiaxial_blocks_give_the_life_of_a_plain_loop_on_their_equivalent_cycles(retardation, toughness):
    """The greatest peak is one of shear, in the middle of the blocks. Tanaka's criterion weighs shear by 8^¼."""
    rows, shear = [(90, 10, 200), (150, 50, 1), (60, -30, 50)], 8**-0.25
    load = in_blocks(rows)
    load["channels"]["torsion"] = {"mode_factors": [0, 1, 0]}
    load["blocks"][1]["loads"] = {"torsion": {"range": 100 * shear, "mean": 100 * shear}}
    request = plate(load, retardation)
    if toughness:
        request = changed(request, {"failure.fracture": "toughness", "material.toughness": toughness})
    result = run(request)
    assert (result.cycles_to_failure, result.final_size) == pytest.approx(plain_life(request, rows), rel=2e-4)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-5])
def test_skipping_multiaxial_blocks_keeps_the_stated_tolerance(tolerance):
    rows = [(90, 10, 200), (150, 50, 1), (60, -30, 50)]
    request = plate(in_blocks(rows), WHEELER | {"tolerance": tolerance})
    assert run(request).cycles_to_failure == pytest.approx(plain_life(request, rows)[0], rel=tolerance)


def test_multiaxial_cycles_without_an_order_refuse_retardation():
    request = plate(in_blocks([(90, 0, 0.1)]), WHEELER)
    assert "load.blocks.0.cycles" in refusals(request)
    history = {"load.blocks": None, "load.history": {"columns": {"tension": [0, 90]}}}
    assert "load.retardation" in refusals(changed(request, history))


def test_a_tip_that_the_troughs_open_is_retarded_by_the_deepest_of_them():
    rows, mirrored = [(90, 10, 200), (150, 10, 1), (60, 5, 50)], [(-10, -90, 200), (-10, -150, 1), (-5, -60, 50)]
    sizes = np.linspace(1, 35, 12).tolist()
    runs = [(a, 1.0, float(np.sqrt(np.pi * a / 1e3 / np.cos(np.pi * a / 200)))) for a in sizes]
    fitted = run(request_for(("size", "load", "k_i"), runs)).geometry.model_dump(exclude_none=True)
    request = plate({"type": "spectrum", "levels": levels(*mirrored)}, WHEELER)
    result = run(request | {"geometry": fitted | {"channel_factors": [-1]}})
    assert result.cycles_to_failure == pytest.approx(plain_life(request, rows)[0], rel=1e-3)


def test_each_sample_keeps_its_own_flaw_growth_curve_and_model_error_when_its_cycles_are_walked():
    load = {"type": "rainflow_matrix", "matrix": matrix({(0, 200): 1, (40, 160): 9}), "seed": 0}
    chain = {
        "kind": "reliability",
        "cycles": 1e7,
        "crack": {"equivalent_flaw": {"fatigue_limit": 70, "geometry_factor": 0.73}, "aspect_ratio": 1},
        "growth.scatter": {"type": "field", "delta_k": [1, 30], "sigma": 0.3, "correlation_length": 20, "terms": 4},
    }
    request, random = (
        changed(mast(load, channel_factors=[1, 0.4], mixed_mode=MIXED_MODE), chain),
        np.random.default_rng(0),
    )
    inputs = {"crack.equivalent_flaw.fatigue_limit": random.uniform(40, 70, 20)}
    averaged, walked = (
        (model := model_of(each, 20, 1e-4, 1e7, inputs, seed=1)).advance(model.start()).life
        for each in (request, changed(request, {"load.retardation": NO_EFFECT}))
    )
    assert averaged.max() > 1.5 * averaged.min()
    assert walked == pytest.approx(averaged, rel=3e-3)


@pytest.mark.parametrize("unretarded", [0, 150_000], ids=["at once", "after a load without retardation"])
def test_the_zone_of_an_overload_in_an_earlier_stretch_of_usage_lasts_until_the_crack_has_passed_it(unretarded):
    small, start = (60, 10, 1), 100_000

    def under(row, retardation=WHEELER):
        return model_of(plate({"type": "spectrum", "levels": levels(row)}, retardation), tolerance=1e-4)

    state = under(small).start()
    under(small).advance(state, start)
    under((200, 10, 1)).advance(state, start + 1)
    under(small, None).advance(state, start + 1 + unretarded)
    rows = [(60, 10, start), (200, 10, 1), (60, 10, 1e9)]
    expected = plain_life(plate({"type": "spectrum"}, None if unretarded else WHEELER), rows)[0]
    assert under(small).advance(state).life[0] == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize(
    "load", [lambda rows: {"type": "spectrum", "levels": levels(*rows)}, in_blocks], ids=["spectrum", "multiaxial"]
)
@pytest.mark.parametrize(("count", "fields"), [(1, []), (1000, ["load"])])
def test_damage_from_cycles_beyond_the_ratios_of_a_tabulated_law_is_warned_of(load, count, fields):
    columns = {"delta_k": [1, 100, 1, 100], "rate": [1e-11, 1e-5, 2e-11, 2e-5], "ratio": [0, 0, 0.5, 0.5]}
    growth = {"law": "table", "table": {"columns": columns}}
    result = run(plate(load([(100, 10, 100), (200, 160, count)]), growth=growth))
    assert [warning.field for warning in result.warnings if warning.code == "outside_table"] == fields
