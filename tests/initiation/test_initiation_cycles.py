import numpy as np
import pytest
from scipy import stats

from beachmark.schemas.initiation import Initiation
from beachmark.schemas.kinds import parse_request
from beachmark_engine.context import Context
from beachmark_engine.initiation.total_life import crack_onset
from beachmark_engine.values import Study, Values
from tests.initiation.fields import FIELD, equation_12, mesh, notch
from tests.support import case, changed

SCORES = np.array([-3, 0, 1, 3, 7.0])


def cycles_of(initiation, loads):
    part = parse_request(case("life-center-toughness"))
    inputs = {"load.range": np.asarray(loads) / 2, "load.scale": 2.0}
    values = Values(Study(part.units, Context()), len(SCORES), inputs, {"initiation.cycles": SCORES[:, None]})
    return crack_onset(Initiation(field=FIELD, **initiation), part, values.at("initiation")).cycles


def assert_quantiles(cycles, sizes, stresses, relative):
    found = [equation_12(sizes, stress, life) for stress, life in zip(stresses, cycles, strict=True)]
    assert found == pytest.approx(stats.norm.sf(SCORES), rel=relative, abs=0)


def test_a_uniform_size_has_the_quantiles_of_equation_4():
    loads = np.array([150, 120, 130, 200, 110])
    cycles = cycles_of({"equivalent_size": {"value": 0.3, "unit": "cm^2"}, "parameter_per_load": 3}, loads)
    assert_quantiles(cycles, [30], 3 * loads, 1e-9)


def test_a_mesh_has_the_quantiles_of_equation_12():
    (sizes, stresses), loads = notch(3000), np.array([1.5, 0.8, 1.3, 2, 1.1])
    assert_quantiles(cycles_of({"mesh": mesh(sizes, stresses)}, 100 * loads), sizes, np.outer(loads, stresses), 1e-3)


def test_a_yielding_mesh_is_interpolated_between_its_levels():
    (sizes, low), shares = notch(400), np.array([0.9, 0.13, 0.5, 0.77, 1.2])
    high = 400 + 0.3 * low
    changes = {"elements.columns.high": high.tolist(), "levels": [{"load": 100}, {"load": 200, "column": "high"}]}
    cycles = cycles_of({"mesh": changed(mesh(sizes, low), changes)}, 100 + 100 * shares)
    assert_quantiles(cycles, sizes, low + np.outer(shares, high - low), 2e-3)


def test_no_crack_starts_below_the_endurance_limit():
    assert np.isinf(cycles_of({"mesh": mesh(*notch(50))}, [0, 10, 30, 50, 61])).all()
