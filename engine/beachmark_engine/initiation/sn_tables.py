"""Reads a table of S-N tests, and refuses one that cannot identify a field."""

import numpy as np
from scipy import stats

from beachmark.schemas.kinds.sn_fit import SnFitRequest
from beachmark_engine.arrays import Array, Mask
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_engine.initiation.field import LONGEST_LIFE
from beachmark_engine.initiation.meshes import read_elements
from beachmark_engine.initiation.specimens import LEAST_FAILURES, LEAST_LEVELS, Specimens
from beachmark_engine.tables import Columns

_MOST_TESTS = 5000
_CYCLES = {"cycles": 1.0, "kilocycles": 1e3, "megacycles": 1e6}
_RUNOUT = ("1", "true", "yes", "runout", "censored", "suspended", "survived")
_FAILURE = ("0", "false", "no", "failed", "failure", "")


def read_tests(request: SnFitRequest, context: Context) -> Specimens:
    table = context.table(request.tests, "tests")
    if table.rows > _MOST_TESTS:
        raise InputError("tests", f"The table has {table.rows:,} rows, and {_MOST_TESTS:,} is the limit.")
    cycles = _positive(table, "cycles") * _CYCLES[request.cycles_unit]
    table.require("cycles", cycles <= LONGEST_LIFE, f"A life cannot exceed {LONGEST_LIFE:g} cycles.")
    peaks, drops, sizes = _meshed(request, table, context) if request.specimens else _uniform(request, table)
    read = ("cycles", "runout", *(("load", "specimen") if request.specimens else ("parameter", "size")))
    context.warn_of_unused_columns(table, read)
    tests = Specimens(peaks, np.log(cycles), _failed(table), drops, sizes)
    _require_a_curve(tests)
    return tests


def _positive(table: Columns, name: str) -> Array:
    values = table.numbers(name)
    table.require(name, values > 0, "Give a number above 0.")
    return values


def _failed(table: Columns) -> Mask:
    if "runout" not in table:
        return np.ones(table.rows, dtype=bool)
    marks = [
        "".join(filter(str.isalnum, text.lower())) if text[:1].isalpha() else text for text in table.texts("runout")
    ]
    advice = f"Mark a run-out with {', '.join(_RUNOUT)}; and a failure with {', '.join(_FAILURE[:-1])} or nothing."
    table.require("runout", np.isin(marks, _RUNOUT + _FAILURE), advice)
    return np.isin(marks, _FAILURE)


def _uniform(request: SnFitRequest, table: Columns) -> tuple[Array, Array, Array]:
    sizes = np.ones(table.rows)
    if "size" in table:
        if request.reference_size.unit == "specimen":
            raise InputError("reference_size", "The tests have sizes. Give the reference size, in the same unit.")
        sizes = _positive(table, "size") / request.reference_size.value
    return np.log(_positive(table, "parameter")), np.zeros((table.rows, 1)), sizes[:, None]


def _meshed(request: SnFitRequest, table: Columns, context: Context) -> tuple[Array, Array, Array]:
    meshes, loads = request.specimens or {}, _positive(table, "load")
    names = np.array(table.texts("specimen") if "specimen" in table or len(meshes) > 1 else [*meshes] * table.rows)
    if "specimen" in table:
        table.require("specimen", np.isin(names, list(meshes)), f"The specimens are: {', '.join(meshes)}.")
    spreads = {}
    for name, mesh in meshes.items():
        if name not in names:
            raise InputError(f"specimens.{name}", "No test names this specimen. Leave it out.")
        part = read_elements(mesh, request, context, f"specimens.{name}").part.merged()[0]
        if part.is_beyond_levels(loads[names == name].max()):
            message = "A test's load is above the highest level, so its parameter is extrapolated."
            context.warn("load_beyond_levels", message, f"specimens.{name}.levels")
        for load in np.unique(loads[names == name]):
            context.progress(0.0)
            there = part.under(load).merged(resolution=12, keep=40)[0]
            spreads[name, load] = there.log_parameter(load), there.sizes
    peaks = np.zeros(table.rows)
    drops, sizes = np.zeros((2, table.rows, max(len(logs) for logs, _ in spreads.values())))
    for row, key in enumerate(zip(names, loads, strict=True)):
        logs, elements = spreads[key]
        peaks[row], drops[row, : len(logs)], sizes[row, : len(logs)] = logs.max(), logs.max() - logs, elements
    return peaks, drops, sizes


def _require_a_curve(tests: Specimens) -> None:
    def unidentified(reason: str) -> InputError:
        return InputError("tests", f"These tests cannot identify a fatigue field. {reason}")

    if not tests.identify_a_field():
        found = f"{tests.failed.sum()} failures at {tests.failed_levels()} load level(s)"
        raise unidentified(f"They hold {found}; it takes {LEAST_FAILURES} failures at {LEAST_LEVELS} levels.")
    failures = tests.where(tests.failed)
    line = stats.linregress(failures.log_peaks, failures.log_cycles, alternative="less")
    if not line.pvalue < 0.05:
        raise unidentified("Life does not clearly fall as the load rises. Test over a wider range of loads.")
    if line.rvalue**2 > 1 - 1e-8:
        raise unidentified("They have no scatter. Give the measured lives, not points of a curve.")
