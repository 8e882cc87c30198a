"""From a strain record to a p_F: upload it, count it, and run each of the loads that are fitted to it."""

from pathlib import Path

from beachmark import Client

PART = {
    "kind": "reliability",
    "units": {"length": "mm", "stress": "MPa", "sif": "MPa*sqrt(m)", "rate": "m/cycle"},
    "geometry": {"type": "constant_factor", "factor": 1.12},
    "crack": {"size": {"dist": "lognormal", "mean": 0.5, "std": 0.2}},
    "growth": {"law": "paris", "c": {"dist": "lognormal", "mean": 6e-12, "std": 2e-12}, "m": 3},
    "failure": {"critical_size": 20},
    "duration": {"value": 300, "unit": "hours"},
    "method": {"seed": 1},
}

with Client() as client:
    dataset = client.datasets.upload(Path(__file__).with_name("strain-record.csv"))
    counting = {"kind": "load_analysis", "table": {"dataset": dataset.id}, "time_column": "time", "scale": 0.21}
    counted = client.run(counting)
    print(f"{dataset.rows} samples hold {counted.total_cycles:g} cycles of up to {counted.largest_range:.0f} MPa.")
    for warning in counted.warnings:
        print(f"Warning: {warning.message}")
    for load in (counted.loads.spectrum, counted.loads.process):
        result = client.run(PART | {"load": load})
        print(f"As a {load.type}: p_F = {result.p_f:.2g}", *(warning.code for warning in result.warnings))
