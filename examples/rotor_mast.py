"""A rotor mast under bending and torsion, by Shantz's whole chain (2010, section 4.4). All its data are SYNTHETIC.

The table of stress intensities comes from a made-up formula, in place of finite-element runs. The flight's rainflow
matrix, the growth law and the fatigue limit are made up too. Only the yield strength is Shantz's, for 7075-T6.
"""

import math

from beachmark import Client

UNITS = {"length": "mm", "stress": "MPa", "sif": "MPa*sqrt(m)", "rate": "m/cycle"}
WALL = 10.0
COLUMNS = ("size", "aspect_ratio", "bending", "torsion", "mesh_size", "tip", "k_i", "k_ii", "k_iii")
# One flight's bending stress in MPa, after a gate: from, to and count. The first is the ground–air–ground cycle.
FLIGHT = [(-30, 210, 1), (10, 180, 3), (170, 20, 4), (30, 160, 12), (150, 40, 20), (50, 140, 40)]

Row = tuple[float | str, ...]


def synthetic_runs(size: float, aspect_ratio: float) -> list[Row]:
    """Stands in for a solver: each channel on three meshes, whose error falls with the square of the element size."""
    depth, rows = size / WALL, list[Row]()
    for mesh_size in (0.4, 0.2, 0.1):
        k = 100 * math.sqrt(math.pi * size / 1e3 / (1 + 1.464 * aspect_ratio**1.65)) * (1 - 0.5 * mesh_size**2)
        k_surface, crack = k * math.sqrt(aspect_ratio), (size, aspect_ratio)
        rows += [
            (*crack, 100, 0, mesh_size, "deepest", k * (1.1 - 0.2 * depth), 0, 0),
            (*crack, 100, 0, mesh_size, "surface", k_surface * (1.2 + 0.3 * depth**2), 0, 0),
            (*crack, 0, 100, mesh_size, "deepest", 0, 0, k * (0.8 + 0.2 * depth)),
            (*crack, 0, 100, mesh_size, "surface", 0, k_surface * (1 - 0.3 * depth), 0),
        ]
    return rows


def table(names: tuple[str, ...], rows: list[Row]) -> dict[str, object]:
    return {"columns": dict(zip(names, map(list, zip(*rows, strict=True)), strict=True))}


def fit_surrogate(client: Client) -> dict[str, object]:
    """Corrects the mesh error, fits, and runs the cracks of greatest variance until the fit is good."""
    rows = [row for size in (0.005, 1, 3, 6.5) for shape in (0.4, 0.8, 1.3) for row in synthetic_runs(size, shape)]
    request = {"kind": "sif_surrogate", "units": UNITS, "channels": ["bending", "torsion"]}
    for _ in range(4):
        fit = client.run(request | {"runs": table(COLUMNS, rows)})
        print(f"Surrogate of {len(rows) // 12} synthetic cracks: K is uncertain by {fit.greatest_relative_std:.2%}")
        if fit.greatest_relative_std < 0.005:
            break
        rows += [row for point in fit.next_points for row in synthetic_runs(point.size, point.aspect_ratio)]
    return dict(fit.geometry.model_dump(exclude_none=True))


def lognormal(mean: float, std: float) -> dict[str, object]:
    return {"dist": "lognormal", "mean": mean, "std": std}


def mast(surrogate: dict[str, object]) -> dict[str, object]:
    mixed_mode = {"criterion": "characteristic_plane", "shear_ratio": 0.6}
    return {
        "kind": "reliability",
        "units": UNITS,
        # The torsion rises and falls with the bending, by a share that differs from mast to mast.
        "geometry": surrogate | {"channel_factors": [1, lognormal(0.3, 0.04)], "mixed_mode": mixed_mode},
        "crack": {
            "equivalent_flaw": {"fatigue_limit": lognormal(220, 15), "geometry_factor": 0.73},
            "aspect_ratio": 1,
        },
        "growth": {
            "law": "paris_threshold",
            "c": 1e-10,
            "m": 3.2,
            "p": 0.5,
            "threshold": lognormal(1.6, 0.15),
            "c_th": 0.4,
            "scatter": {"type": "field", "delta_k": [1, 30], "sigma": 0.2, "correlation_length": 20, "terms": 6},
        },
        "material": {"yield_strength": 503},
        "load": {
            "type": "rainflow_matrix",
            "matrix": table(("from", "to", "count"), list(FLIGHT)),
            "scale": lognormal(1, 0.05),
            "cycles_per_flight": sum(count for *_, count in FLIGHT),
            "retardation": {"model": "wheeler", "exponent": 1.0, "tolerance": 0.01},
        },
        "failure": {"critical_size": 6},
        "duration": {"value": 15_000, "unit": "flights"},
        "method": {"name": "auto", "target_cov": 0.1, "seed": 1},
        "outputs": {"curve_decades": 0, "derivatives": "none"},
    }


def main() -> None:
    with Client() as client:
        result = client.run(mast(fit_surrogate(client)))
    print(f"p_F = {result.p_f:.2g} in 15,000 flights (cov {result.cov:.2f}, by {result.method})")
    for sensitivity in result.sensitivity:
        print(f"  {sensitivity.importance:4.0%} {sensitivity.variable}")
    for warning in result.warnings:
        print(f"Warning: {warning.message}")


if __name__ == "__main__":
    main()
