"""The paper's field, and its equations written out plainly."""

import numpy as np

B, C, LOCATION, SCALE, SHAPE = 10.0, 5.5, 0.5, 0.5, 3.0
FIELD = {
    "parameter_unit": "MPa",
    "reference_size": {"value": 100, "unit": "mm^2"},
    "log_threshold_cycles": B,
    "log_endurance_limit": C,
    "location": LOCATION,
    "scale": SCALE,
    "shape": SHAPE,
}


def hazard_at(normalised, sizes):
    return float(np.sum(np.asarray(sizes) / 100 * (np.maximum(normalised - LOCATION, 0) / SCALE) ** SHAPE))


def equation_12(sizes, stresses, cycles):
    normalised = np.maximum(np.log(stresses) - C, 0) * max(np.log(cycles) - B, 0)
    return -np.expm1(-hazard_at(normalised, sizes))


def mesh(sizes, stresses, load=100, **more):
    columns = {"size": np.asarray(sizes, float).tolist(), "parameter": np.asarray(stresses, float).tolist()}
    return {"elements": {"columns": columns}, "size_unit": "mm^2", "levels": [{"load": load}], **more}


def notch(count):
    """Sizes and stresses of a strip of 200 mm² whose stress falls from 400 to 200 MPa."""
    position = (np.arange(count) + 0.5) / count
    return np.full(count, 200 / count), 200 + 200 * np.exp(-5 * position)


def request(sizes, stresses, cycles=2e5, **more):
    load = {"type": "constant", "range": 100}
    return {"kind": "initiation", "field": FIELD, "mesh": mesh(sizes, stresses), "load": load, "cycles": cycles, **more}
