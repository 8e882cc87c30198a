"""Fatigue fields and the weakest link."""

import csv
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from beachmark.schemas.initiation import FatigueField
from beachmark.schemas.kinds.initiation import InitiationRequest, InitiationResult
from beachmark.schemas.kinds.sn_fit import SnFitRequest, SnFitResult
from beachmark_engine.analyses import run
from validation import hourglass as h
from validation.check import Check

TITLE = "Crack initiation"

_METHODS = {"iteration": "iteration", "maximum_likelihood": "maximum likelihood"}
_PAPER = "Muniz-Calvente and others"
_REFERENCE = {"value": h.REFERENCE_AREA, "unit": "mm^2"}
# fmt: off
_TABLE_1 = [
    190586, 103199, 80466, 57659, 52682, 42248, 45435, 39992, 42789, 37254,
    33786, 32932, 34820, 35441, 34428, 33710, 35132, 33422, 31925, 30413,
    362936, 102376, 71472, 61991, 49957, 42814, 37707, 37912, 39663, 37115,
    37080, 33253, 32901, 35437, 32298, 33243, 33255, 32298, 33172, 30670,
]
# fmt: on
_LAMINATE_LIVES = {270: 6136, 280: 2963, 300: 884, 340: 144, 380: 38}


def checks(data: Path) -> Iterator[Check]:
    yield from _uniform_field()
    for method in _METHODS:
        yield from _table_1(method)
        yield from _hourglass(method)
        yield from _holmen(data, method)
        yield from _laminate(data, method)


def _fit(method: str, columns: dict[str, Any], **more: Any) -> SnFitResult:
    request = {"tests": {"columns": columns}, "method": method, "parameter_unit": "MPa", "bootstrap": 0, **more}
    return run(SnFitRequest.model_validate(request))


def _initiation(field: FatigueField, bar: h.Bar, load: float) -> InitiationResult:
    request = {"field": field, "mesh": bar.mesh(), "load": {"type": "constant", "range": load}, "cycles": 1e5}
    return run(InitiationRequest.model_validate({**request, "probabilities": [0.05, 0.5, 0.95], "curve_loads": [load]}))


def _uniform_field() -> Iterator[Check]:
    numbers = {"log_threshold_cycles": h.B, "log_endurance_limit": h.C, "location": h.LOCATION, "scale": h.SCALE}
    basis = {"parameter_unit": "MPa", "reference_size": _REFERENCE}
    field = FatigueField.model_validate({**basis, **numbers, "shape": h.SHAPE})
    normalised = (math.log(400) - h.C) * (math.log(1e5) - h.B)
    expected = -math.expm1(-2.5 * ((normalised - h.LOCATION) / h.SCALE) ** h.SHAPE)
    for count in (1, 5000):
        shares = np.arange(1, count + 1) / (count * (count + 1) / 2)
        found = _initiation(field, h.Bar(2500 * shares, np.full(count, 4.0)), 100).probability
        yield Check(f"Uniform field in {count:,} element(s)", f"{_PAPER}, equation 4", expected, found, relative=1e-13)


def _table_1(method: str) -> Iterator[Check]:
    stresses = np.tile(np.arange(100e3, 481e3, 20e3) / (100 * math.pi), 2)
    field = _fit(method, {"parameter": stresses.tolist(), "cycles": _TABLE_1}).field
    source = f"{_PAPER}, table 1"
    yield Check(f"B by {_METHODS[method]}", source, h.B, field.log_threshold_cycles, absolute=0.1)
    yield Check(f"C by {_METHODS[method]}", source, h.C, field.log_endurance_limit, absolute=0.07)


def _hourglass(method: str) -> Iterator[Check]:
    """The tolerance is the sampling error of 1,000 tests. Ignoring the hourglass's shape is off by far more."""
    tested, notched = h.hourglass(10, 20, 100), h.hourglass(12, 30, 20)
    uniform = h.Bar(np.array([h.REFERENCE_AREA]), np.array([1.0]))
    tests = h.simulated_tests(tested, repeats=50, seed=1)
    field = _fit(method, tests, specimens={"hourglass": tested.mesh()}, reference_size=_REFERENCE).field
    for name, bar, loads in (("the material's", uniform, (450, 800, 1500)), ("another bar's", notched, (250, 600))):
        lives = ((load, life) for load in loads for life in _initiation(field, bar, load).lives)
        ratios = [(life.cycles or math.inf) / bar.life(load, life.probability) for load, life in lives]
        worst = max(ratios, key=lambda ratio: abs(math.log(ratio)))
        title = f"Hourglass tests by {_METHODS[method]}: worst ratio to {name} 5%, 50% and 95% lives"
        yield Check(title, "1,000 tests simulated with the paper's parameters", 1.0, worst, relative=0.06)


def _read(file: Path) -> dict[str, list[Any]]:
    with file.open(encoding="utf-8", newline="") as lines:
        parameters, cycles, *marks = zip(*list(csv.reader(lines))[1:], strict=True)
    columns: dict[str, list[Any]] = {"parameter": [*map(float, parameters)], "cycles": [*map(float, cycles)]}
    return columns | ({"runout": list(marks[0])} if marks else {})


def _holmen(data: Path, method: str) -> Iterator[Check]:
    columns, levels = _read(data / "sn" / "holmen_concrete.csv"), [0.95, 0.9, 0.825, 0.75, 0.675]
    field = _fit(method, columns, cycles_unit="kilocycles", parameter_unit="none").field
    normalised = field.location + field.scale * (-np.log1p(-(np.arange(15) + 0.5) / 15)) ** (1 / field.shape)
    predicted = field.log_threshold_cycles + normalised / (np.log(levels) - field.log_endurance_limit)[:, None]
    error = float(np.abs(np.sort(np.log(1e3 * np.reshape(columns["cycles"], (5, 15)))) - predicted).sum())
    title = f"Holmen's concrete by {_METHODS[method]}: summed error in ln N"
    yield Check(title, "Castillo 1985", 20.27, error, at_most=True)
    yield Check(title, "Castillo and Hadi 1995", 18.12, error, compared_only=True)
    yield Check(title, "Pascual and Meeker 1999, another model", 12.84, error, compared_only=True)


def _laminate(data: Path, method: str) -> Iterator[Check]:
    curves = {"probabilities": [0.05], "curve_parameters": list(_LAMINATE_LIVES)}
    result = _fit(method, _read(data / "sn" / "laminate_panel.csv"), cycles_unit="kilocycles", **curves)
    for (stress, published), life in zip(_LAMINATE_LIVES.items(), result.percentiles[0].cycles, strict=True):
        title = f"Shimokawa and Hamaguchi's laminate by {_METHODS[method]}: 5% life at {stress} MPa, kilocycles"
        yield Check(title, "Pascual and Meeker 1999, another model", published, (life or 0) / 1e3, relative=0.15)
