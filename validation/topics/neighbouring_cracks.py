"""Al Tamimi's two cracks in a bar of 10 mm by 10 mm, under a stress range of 261 MPa at R = 0.1."""

from collections.abc import Iterator
from pathlib import Path

from beachmark.schemas.kinds.life import LifeRequest
from beachmark_engine import analyses
from beachmark_engine.context import Context
from validation.check import Check
from validation.topics.stress_intensity import unit_k, worst

TITLE = "Neighbouring cracks"
_BAR = {"type": "surface_crack_plate", "thickness": 0.01, "width": 0.01}
_RANGE = 261
# Appendix E: depth, half-length and gap in µm, ΔK of the single crack, and the interaction factor.
_APART = [
    (1649, 893, 1415, 8.43, 1.0),
    (1709, 910, 1380, 8.48, 1.1),
    (1788, 972, 1256, 8.81, 1.1),
    (1847, 1035, 1130, 9.16, 1.1),
    (1906, 1122, 956, 9.66, 1.2),
    (1965, 1143, 914, 9.72, 1.2),
    (2025, 1246, 707, 10.29, 1.2),
    (2084, 1287, 627, 10.47, 1.2),
    (2183, 1316, 568, 10.55, 1.3),
    (2242, 1347, 505, 10.68, 1.3),
    (2351, 1406, 387, 10.91, 1.4),
    (2390, 1462, 276, 11.19, 1.5),
    (2449, 1595, 10.9, 11.87, 2.0),
]
_MERGED = [
    *((2598, 3030, 18.40), (2775, 3121, 18.83), (2914, 3246, 19.42), (3081, 3456, 20.44), (3220, 3470, 20.56)),
    *((3388, 3525, 20.89), (3526, 3763, 22.18), (3664, 3923, 23.15), (3743, 4002, 23.66), (3891, 4214, 25.09)),
    *((4040, 4400, 26.51), (4168, 4617, 28.30), (4375, 4829, 30.49), (4533, 4992, 32.45)),
]
_LAWS = {
    "one law (table 5.6)": {"law": "preset", "name": "steel_api_5l_b"},
    "two laws (tables 6.13, 6.15)": {
        "law": "coalescence",
        "before": {"law": "walker", "c": 2.29e-10, "m": 1.85, "gamma": 0.6468},
        "after": {"law": "walker", "c": 3.07e-10, "m": 1.788, "gamma": 0.6436},
    },
}


def _deepest(depth: float, half_length: float, gap: float | None = None) -> float:
    twins = [] if gap is None else [{"size": depth * 1e-6, "aspect_ratio": depth / half_length, "gap": gap * 1e-6}]
    return _RANGE * float(unit_k(_BAR | {"neighbours": twins}, depth * 1e-6, depth / half_length)[0])


def _appendix_e() -> Iterator[Check]:
    source = "Al Tamimi 2014, appendix E"
    singles = [*((a, c, delta_k) for a, c, _, delta_k, _ in _APART), *_MERGED]
    pairs = ((delta_k, _deepest(a, c)) for a, c, delta_k in singles)
    yield worst(Check("ΔK of a single crack", source, 0, 0, relative=1e-3, absolute=0.005), pairs)
    first, *factors = [(factor, _deepest(a, c, gap) / _deepest(a, c)) for a, c, gap, _, factor in _APART]
    yield worst(Check("Interaction factor", source, 0, 0, absolute=1e-9), factors)
    yield Check("Interaction factor of row 1, where table 4.1 gives 1.1", source, *first, compared_only=True)


def _appendix_c() -> Iterator[Check]:
    """The notches as machined, and the thesis's own laws. The specimen's life ends with its section's width."""
    source = "Al Tamimi 2014, appendix C, measured"
    for name, growth in _LAWS.items():
        request = {
            "units": {"length": "m", "stress": "MPa", "sif": "MPa*sqrt(m)", "rate": "m/cycle"},
            "geometry": _BAR | {"neighbours": [{"size": 0.0016, "aspect_ratio": 1.6 / 0.8, "gap": 0.0016}]},
            "crack": {"size": 0.0019, "aspect_ratio": 1.9 / 0.8},
            "growth": growth,
            "load": {"type": "constant", "range": _RANGE, "ratio": 0.1},
        }
        result = analyses.run(LifeRequest.model_validate(request), Context())
        merged, failed = result.coalescences[0].cycles, result.cycles_to_failure or 0
        yield Check(f"Cycles to coalescence, {name}", source, 51_480, merged, compared_only=True)
        yield Check(f"Cycles to failure, {name}", source, 74_520, failed, compared_only=True)


def checks(data: Path) -> Iterator[Check]:
    yield from _appendix_e()
    yield from _appendix_c()
