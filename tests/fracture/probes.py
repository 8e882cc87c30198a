"""Reads single values off the compiled plug-ins, as a request builds them."""

from types import SimpleNamespace

import numpy as np

from beachmark.schemas.kinds import parse_request
from beachmark_engine.context import Context
from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.integrator import run_pieces
from beachmark_engine.native.plugins import Linked
from beachmark_engine.parts.assembly import build_model
from beachmark_engine.parts.inputs import read_inputs
from beachmark_engine.values import Study, Values
from tests.support import changed

LIFE = {
    "kind": "life",
    "units": {"length": "m", "stress": "MPa", "sif": "MPa*sqrt(m)", "rate": "m/cycle"},
    "geometry": {"type": "constant_factor", "factor": 1},
    "crack": {"size": 0.001},
    "growth": {"law": "paris", "c": 1e-11, "m": 3},
    "load": {"type": "constant", "range": 100, "ratio": 0.1},
    "failure": {"critical_size": 0.02},
}


def life(**changes):
    """A request in metres. `load__ratio` stands for the path `load.ratio`."""
    return changed(LIFE, {path.replace("__", "."): value for path, value in changes.items()})


def part(geometry, size, aspect_ratio=None, **changes):
    """The same, growing until it cuts through."""
    return life(
        **{"failure": None, "geometry": geometry, "crack__size": size, "crack__aspect_ratio": aspect_ratio} | changes
    )


def model_of(request):
    parsed = parse_request(request)
    study = Study(parsed.units, Context())
    return build_model(parsed, Values(study, 1, read_inputs(parsed, study)[0]), 1e-8)


def law_at(growth, delta_k, ratio, depth=0.005, peak_stress=80.0, **changes):
    """The rate and the threshold, in metres."""
    model = model_of(life(growth=growth, **changes))
    linked, frame = Linked([model.law.piece], {}, 1), f.new_frame(1, False)
    linked.parameters[linked.varying_rows, 0] = linked.varying[:, 0]
    frame[f.DELTA_K], frame[f.K_MAX] = delta_k, delta_k / (1 - ratio)
    frame[f.DEPTH], frame[f.PEAK_STRESS] = depth, peak_stress
    run_pieces(linked.nodes, frame, 1)
    return frame[f.RATE, 0], frame[f.THRESHOLD, 0]


def crack_at(request):
    """What the geometry and the criterion give at the request's own crack. Factors are K/(σ√(π·size))."""
    model = model_of(request)
    frame = model.probe(model.start(), [model.body.piece, model.criterion])[:, 0]
    root = np.sqrt(np.pi * request["crack"]["size"])
    return SimpleNamespace(
        factors=f.of_tips(frame, f.UNIT_K) / root,
        static_factors=f.of_tips(frame, f.STATIC_K) / root,
        reference_stress=frame[f.REFERENCE_STRESS],
        strength=frame[f.STRENGTH],
        exceeded=[limit for bit, limit in enumerate(model.body.limits) if int(frame[f.OUTSIDE]) >> bit & 1],
    )


def batch_and_single_lives(request, varied, every):
    """Of every few samples: grown side by side at the tolerance of a sampling job, and each as a `life`."""
    parsed = parse_request(request)
    study, count = Study(parsed.units, Context()), len(next(iter(varied.values())))
    model = build_model(parsed, Values(study, count, read_inputs(parsed, study)[0] | varied), 1e-4)
    samples = [{path: float(cells[sample]) for path, cells in varied.items()} for sample in range(0, count, every)]
    singles = [model_of(changed(request, sample)) for sample in samples]
    return model.advance(model.start()).life[::every], [single.advance(single.start()).life[0] for single in singles]
