import math
from typing import get_args

import numpy as np
import pytest
from scipy import integrate

from beachmark.schemas.mixed_mode import Criterion, MixedMode
from beachmark_engine.errors import InputError
from beachmark_engine.fracture.mixed_mode.equivalents import equivalent
from beachmark_engine.fracture.mixed_mode.tip_fields import Modes
from beachmark_engine.loading.counting import rainflow
from tests.support import changed, codes, refusals, run
from tests.synthetic_runs import UNITS, shaft, shaft_k

PART = {
    "kind": "life",
    "units": UNITS,
    "geometry": {"type": "constant_factor", "factor": 1},
    "crack": {"size": 1},
    "growth": {"law": "walker", "c": 1e-11, "m": 3, "gamma": 0.6},
    "failure": {"critical_size": 8},
}
TENSION_AND_SHEAR = {"bending": {"mode_factors": [1, 0, 0]}, "torsion": {"mode_factors": [0, 0.8, 0.6]}}
ENERGY = {"criterion": "energy_release_rate"}


def block(cycles=1, **waves):
    """Each wave is its range, its mean and, if given, its phase."""
    fields = ("range", "mean", "phase")
    return {"cycles": cycles, "loads": {name: dict(zip(fields, wave, strict=False)) for name, wave in waves.items()}}


def history(**columns):
    return {"history": {"columns": {name: np.asarray(cells, dtype=float).tolist() for name, cells in columns.items()}}}


def plate(load, changes=None):
    load = {"blocks": load} if isinstance(load, list) else load
    common = {"type": "multiaxial", "mixed_mode": ENERGY, "channels": TENSION_AND_SHEAR}
    return changed(PART | {"load": common | load}, changes or {})


def on_shaft(load, changes=None):
    geometry = {"geometry": shaft().model_dump(), "crack.aspect_ratio": 0.6, "load.channels": None}
    return plate(load, geometry | (changes or {}))


def life(request):
    return run(request).cycles_to_failure


def walker_life(*cycles):
    """Under the mean rate of equivalent ranges and peaks."""
    damage = np.mean([(load_range**0.6 * peak**0.4) ** 3 for load_range, peak in cycles])
    return 2 * (1e-3**-0.5 - 8e-3**-0.5) / (1e-11 * math.pi**1.5 * damage)


@pytest.mark.parametrize("criterion", get_args(Criterion))
def test_a_proportional_load_acts_as_its_equivalent_range(criterion):
    mode = {"criterion": criterion} | ({"shear_ratio": 0.62} if criterion == "characteristic_plane" else {})
    load_range = float(equivalent(MixedMode(**mode), Modes.of(100.0, 56.0, 42.0)))
    result = run(plate([block(bending=(100, 50), torsion=(70, 35))], {"load.mixed_mode": mode}))
    assert result.cycles_to_failure == pytest.approx(walker_life((load_range, load_range)), rel=5e-4)
    assert result.curve[0].delta_k == pytest.approx(load_range * math.sqrt(math.pi * 1e-3))
    assert codes(result) == ({"tearing_ignored"} if criterion == "maximum_tangential_stress" else set())


def test_a_steady_torque_raises_the_peak_and_not_the_range():
    peak = math.sqrt(100**2 + 64**2 + 1.3 * 48**2)
    assert life(plate([block(bending=(100, 50), torsion=(0, -80))])) == pytest.approx(
        walker_life((100, peak)), rel=1e-4
    )


@pytest.mark.parametrize(("phase", "load_range"), [(0, 140), (90, 100), (180, 20)])
def test_channels_of_one_mode_add_with_their_phase(phase, load_range):
    request = plate(
        [block(bending=(80, 50), torsion=(60, 20, phase))], {"load.channels.torsion.mode_factors": [1, 0, 0]}
    )
    assert life(request) == pytest.approx(walker_life((load_range, 70 + load_range / 2)), rel=1e-5)


def test_a_crack_that_never_opens_grows_by_shear_alone():
    assert life(plate([block(bending=(100, -80))])) is None
    shear = 100 * math.sqrt(0.64 + 1.3 * 0.36)
    closed = plate([block(bending=(100, -80), torsion=(100, 0))])
    assert life(closed) == pytest.approx(walker_life((shear, shear / 2)), rel=1e-4)


def test_long_blocks_act_in_order_and_short_ones_at_their_mean_rate():
    low, high = {"bending": (100, 50)}, {"bending": (200, 100)}
    assert life(plate([block(1e5, **low), block(1e9, **high)])) == pytest.approx(
        1e5 * 7 / 8 + walker_life((200, 200)), rel=1e-5
    )
    short = run(plate([block(3, **low), block(1, **high)]))
    assert short.cycles_to_failure == pytest.approx(walker_life(*[(100, 100)] * 3, (200, 200)), rel=1e-5)
    assert short.time_to_failure == {"blocks": pytest.approx(short.cycles_to_failure / 4)}


def test_the_part_breaks_when_the_equivalent_peak_reaches_the_toughness():
    brittle = {"material.toughness": 15, "failure.fracture": "toughness"}
    result = run(plate([block(bending=(100, 50), torsion=(0, 80))], brittle))
    size = 1e3 * 15**2 / (100**2 + 64**2 + 1.3 * 48**2) / math.pi
    assert (result.failure_mode, result.final_size) == ("fracture", pytest.approx(size, rel=1e-4))
    assert life(plate([block(5e4, bending=(100, 50)), block(bending=(10, 0), torsion=(0, 400))], brittle)) == 5e4


def test_scales_and_units_multiply_the_channels():
    expected = life(plate([block(bending=(100, 50), torsion=(60, 10))]))
    changes = {"units.stress": "bar", "load.scale": 2, "load.channels.torsion.scale": 3}
    assert life(plate([block(bending=(500, 250), torsion=(100, 50 / 3))], changes)) == pytest.approx(expected)


def test_on_a_surrogate_it_agrees_with_a_plain_integration_of_sampled_waves():
    times = np.linspace(0, 2 * math.pi, 720)
    loads = np.array([90 + 60 * np.cos(times), 30 + 50 * np.cos(times + math.radians(70))])

    def cycle(size, half_length, tip):
        waves = shaft_k(size, size / half_length, tip) @ loads
        ranges, peaks = np.ptp(waves, axis=1), np.abs(waves).max(axis=1)
        return [math.sqrt(one**2 + two**2 + 1.3 * three**2) for one, two, three in (ranges, peaks)]

    def slopes(size, state):
        cycles = [cycle(size, state[0], tip) for tip in ("deepest", "surface")]
        deepest, surface = (1e-8 * (delta_k**0.6 * peak**0.4) ** 3 for delta_k, peak in cycles)
        return [surface / deepest, 1 / deepest]

    half_length, cycles = integrate.solve_ivp(slopes, (1, 8), [1 / 0.6, 0], rtol=1e-7).y[:, -1]
    tough = {"material.toughness": 100, "failure.fracture": "toughness"}
    result = run(on_shaft([block(bending=(120, 90), torsion=(100, 30, 70))], tough))
    assert (result.cycles_to_failure, result.final_aspect_ratio) == pytest.approx((cycles, 8 / half_length), rel=3e-3)
    delta_k, peak = np.max([cycle(8, half_length, tip) for tip in ("deepest", "surface")], axis=0)
    assert (result.curve[-1].delta_k, result.curve[-1].k_r) == pytest.approx((delta_k, peak / 100), rel=3e-3)


def test_channels_in_proportion_give_the_same_life_by_either_route():
    ordinary = {"load": {"type": "constant", "range": 120, "ratio": 0.2}}
    ordinary |= {"geometry.channel_factors": [1, 0.5], "geometry.mixed_mode": ENERGY}
    blocks = [block(bending=(120, 90), torsion=(60, 45))]
    assert life(on_shaft(blocks)) == pytest.approx(life(on_shaft(blocks, ordinary)), rel=1e-6)


def test_a_history_of_waves_acts_as_their_block():
    times = np.linspace(0, 6 * math.pi, 1080, endpoint=False)
    waves = history(bending=90 + 60 * np.cos(times), torsion=30 + 50 * np.cos(times + math.radians(70)))
    result = run(on_shaft(waves))
    assert result.cycles_to_failure == pytest.approx(
        life(on_shaft([block(bending=(120, 90), torsion=(100, 30, 70))])), rel=1e-3
    )
    assert result.time_to_failure["blocks"] == pytest.approx(result.cycles_to_failure / 3)


def test_a_long_random_history_keeps_the_damage_of_its_rainflow_cycles():
    signal = 200 + 40 * np.random.default_rng(0).standard_normal(20_000)
    cycles, mixed = rainflow(signal, residue="repeat"), math.sqrt(1 + 0.25 * (0.64 + 1.3 * 0.36))
    expected = walker_life(*zip(mixed * cycles.range, mixed * cycles.peak, strict=True))
    assert life(plate(history(bending=signal, torsion=-signal / 2))) == pytest.approx(expected, rel=3e-3)


def test_a_mode_with_fewer_cycles_stays_at_its_peak_for_the_rest():
    request = plate(history(bending=[0, 100, 20, 100, 0, 0], torsion=[0, 0, 0, 0, 0, 50]))
    shear = 50 * math.sqrt(0.64 + 1.3 * 0.36)
    both = math.hypot(100, shear)
    assert life(request) == pytest.approx(walker_life((both, both), (80, both)), rel=1e-4)


def test_bad_loads_are_refused_by_field():
    blocks = [block(bending=(100, 50))]
    assert set(refusals(plate([block(bendng=(100, 50))]))) == {"load.blocks.0.loads.bendng"}
    assert set(refusals(plate([block(bending=(0, 50))]))) == {"load.blocks"}
    assert set(refusals(plate(blocks, {"load.channels": None}))) == {"load.channels"}
    assert set(refusals(plate(blocks, {"load.channels.torsion": {}}))) == {"load.channels.torsion.mode_factors"}
    assert set(refusals(on_shaft(blocks, {"geometry.mixed_mode": ENERGY}))) == {"geometry.mixed_mode"}
    assert "load.channels.bending.mode_factors" in refusals(on_shaft(blocks, {"load.channels": TENSION_AND_SHEAR}))
    assert "failure.fracture" in refusals(plate(blocks, {"failure.fracture": "fad"}))
    with pytest.raises(InputError, match="no column 'torsion'"):
        run(plate(history(bending=[0, 1])))
    with pytest.raises(InputError, match="No mode cycles"):
        run(plate(history(bending=[1, 1], torsion=[2, 2])))
