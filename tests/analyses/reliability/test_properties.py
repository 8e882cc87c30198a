import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import case, changed, run

LENGTHS = {"m": 1.0, "mm": 1e-3, "in": 0.0254}
STRESSES = {"MPa": 1.0, "ksi": 6.894757293168361}
SIFS = {"MPa*sqrt(m)": 1.0, "MPa*sqrt(mm)": math.sqrt(1e-3), "ksi*sqrt(in)": 6.894757293168361 * math.sqrt(0.0254)}
BARE = {"curve_decades": 0, "derivatives": "none"}
seeded = settings(max_examples=12, derandomize=True, deadline=None, database=None)


def plate(length="mm", stress="MPa", sif="MPa*sqrt(m)", rate="m", load=100.0, flaw=1e-3, cycles=5e5):
    size, unit_k = 1 / LENGTHS[length], 1 / SIFS[sif]
    return {
        "kind": "reliability",
        "units": {"length": length, "stress": stress, "sif": sif, "rate": f"{rate}/cycle"},
        "geometry": {"type": "surface_crack_plate", "thickness": 0.02 * size, "width": 0.4 * size},
        "crack": {"size": {"dist": "weibull", "shape": 2, "scale": flaw * size}, "aspect_ratio": 0.4},
        "growth": {
            "law": "paris",
            "c": {"dist": "lognormal", "mu": math.log(6e-12 / LENGTHS[rate] / unit_k**3), "sigma": 0.3},
            "m": 3,
            "threshold": 2.5 * unit_k,
        },
        "load": {
            "type": "constant",
            "range": {"dist": "gumbel", "mean": load / STRESSES[stress], "std": 0.1 * load / STRESSES[stress]},
            "ratio": 0.1,
        },
        "material": {"toughness": {"dist": "normal", "mean": 40 * unit_k, "std": 3 * unit_k}},
        "failure": {"fracture": "toughness"},
        "cycles": cycles,
        "method": {"name": "form", "cross_check": False},
        "outputs": BARE,
    }


@seeded
@given(*(st.sampled_from(list(names)) for names in (LENGTHS, STRESSES, SIFS, LENGTHS)))
def test_other_units_give_the_same_answer(length, stress, sif, rate):
    assert run(plate(length, stress, sif, rate)).p_f == pytest.approx(run(plate()).p_f, rel=1e-3)


def test_a_random_exponent_converts_with_each_sample():
    request = case("far-tail", {"growth.c": 6e-12, "load.range": 80, "cycles": 1e6, "method": {"name": "form"}})
    request = changed(request, {"units.sif": "MPa*sqrt(mm)", "growth.c": 2e-16})
    result = run(changed(request, {"growth.m": {"dist": "normal", "mean": 3, "std": 0.1}}))
    m = result.sensitivity[0].design_value
    in_mm = (0.5 ** (1 - m / 2) - 20 ** (1 - m / 2)) / (m / 2 - 1) / (2e-13 * (1.12 * 80 * math.pi**0.5) ** m)
    assert in_mm == pytest.approx(1e6, rel=1e-3)


@seeded
@given(
    st.fixed_dictionaries({"load": st.floats(70, 130), "flaw": st.floats(3e-4, 2e-3), "cycles": st.floats(2e5, 2e6)}),
    st.sampled_from(["load", "flaw", "cycles"]),
    st.floats(1.2, 2),
)
def test_p_f_rises_with_stress_flaw_size_and_cycles(base, name, factor):
    sampling = {"method": {"seed": 1, "target_cov": 0.02}}
    milder, harsher = (run(plate(**inputs) | sampling) for inputs in (base, base | {name: base[name] * factor}))
    assert harsher.p_f > milder.p_f


@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("cylinder-z1e7", {}),
        ("correlated-paris", {"name": "monte_carlo", "samples": 50_000}),
        ("inspected-crack-measured", {}),
    ],
)
def test_a_seed_gives_the_same_result_on_any_number_of_threads(name, method):
    request = case(name, {"method": method | {"seed": 7}})
    assert run(request, threads=1) == run(request, threads=3)


def test_the_recorded_seed_repeats_a_result():
    first = run(case("far-tail"), seed=123)
    assert run(case("far-tail", {"method": {"seed": first.seed}}), seed=456) == first
