"""A pipe with five corrosion pits in a row: when do they merge, what does that cost, and how likely is a leak?

The steel is Al Tamimi's (2014). The pipe, the pits and their scatter are made up for the example.
"""

from beachmark import Client, LifeRequest, Units
from beachmark.schemas.kinds.reliability import ReliabilityRequest

DEPTHS, GAPS = [1.0, 1.4, 0.8, 1.2, 0.9], [3.0, 1.5, 4.0, 2.0]
SERVICE_LIFE = 120_000
QUICK = {"name": "latin_hypercube", "samples": 1500, "target_cov": 0.15, "seed": 1}
"""Enough for a probability of some per cent. Leave the method out for a rare one."""


def lognormal(mean: float, cov: float) -> dict[str, object]:
    return {"dist": "lognormal", "mean": mean, "std": cov * mean}


def pipe(depths: list[object], gaps: list[object], rate_factor: object) -> dict[str, object]:
    """The load is the internal pressure. A crack through 80% of the wall counts as a leak."""
    first, *others = [{"size": depth, "aspect_ratio": 1} for depth in depths]
    return {
        "units": Units(length="mm", stress="MPa", sif="MPa*sqrt(m)", rate="m/cycle"),
        "geometry": {
            "type": "surface_crack_tube",
            "outer_diameter": 610,
            "thickness": 12.7,
            "neighbours": [pit | {"gap": gap} for pit, gap in zip(others, gaps, strict=True)],
            "ligament_failure": "plastic_zones",
        },
        "crack": first,
        "growth": {"law": "preset", "name": "steel_api_5l_b", "factor": rate_factor},
        "material": {"preset": "steel_api_5l_b"},
        "load": {"type": "constant", "range": 6, "ratio": 0.1},
        "failure": {"critical_size": 10.16},
    }


with Client() as client:
    life = client.run(LifeRequest.model_validate(pipe([*DEPTHS], [*GAPS], 1)))
    for merger in life.coalescences:
        print(f"After {merger.cycles:9,.0f} cycles, pits {merger.cracks} are one crack {merger.size:.1f} mm deep")
    print(f"Leak after {life.cycles_to_failure:,.0f} cycles; the worst pit alone: {life.cycles_to_failure_alone:,.0f}")
    print(f"Life lost to the neighbours: {life.life_lost:.0%}")

    depths, gaps = [lognormal(depth, 0.2) for depth in DEPTHS], [lognormal(gap, 0.3) for gap in GAPS]
    uncertain = pipe([*depths], [*gaps], lognormal(1, 0.3)) | {
        "cycles": SERVICE_LIFE,
        "method": QUICK,
        "outputs": {"curve_decades": 1},
    }
    risk = client.run(ReliabilityRequest.model_validate(uncertain))
    print(f"p_F within {SERVICE_LIFE:,} cycles: {risk.p_f:.2e} (cov {risk.cov:.2f})")
    for entry in risk.sensitivity[:4]:
        print(f"  α = {entry.alpha:+.2f}  {entry.variable}")
    for warning in [*life.warnings, *risk.warnings]:
        print(f"{warning.code}: {warning.message}")
