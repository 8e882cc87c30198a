import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

import beachmark
from beachmark import InvalidRequest, LoadAnalysisRequest, ReadOptions, parse_request
from beachmark._calls import plain
from beachmark.schemas.kinds import request_types
from beachmark.schemas.tables import InlineTable
from tests.support import case

# The worked example of ASTM E1049: four cycles, the largest with a range of 9.
PEAKS = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
TABLES = {
    "frame": pd.DataFrame({"stress": PEAKS}),
    "nullable frame": pd.DataFrame({"stress": PEAKS}, dtype="Int64"),
    "frame as columns": {"columns": pd.DataFrame({"stress": PEAKS})},
    "named fields": np.array([(peak,) for peak in PEAKS], dtype=[("stress", "f4")]),
    "array": {"columns": {"stress": np.array(PEAKS)}},
    "long doubles": {"columns": {"stress": np.array(PEAKS, dtype=np.longdouble)}},
    "series": {"columns": {"stress": pd.Series(PEAKS, index=range(9, 0, -1))}},
    "list of NumPy numbers": {"columns": {"stress": list(np.array(PEAKS))}},
}


@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
def test_a_table_may_be_a_frame_or_arrays(table):
    request = {"kind": "load_analysis", "table": table, "exponents": np.array([3, 5])}
    written = {"kind": "load_analysis", "table": {"columns": {"stress": PEAKS}}, "exponents": [3, 5]}
    assert json.loads(json.dumps(plain(request))) == written
    assert LoadAnalysisRequest(**request) == parse_request(request) == parse_request(written)


def test_numpy_numbers_and_lists_go_anywhere():
    def request(values, seed):
        return case("far-tail", {"crack.size": {"dist": "empirical", "values": values}, "method": {"seed": seed}})

    assert parse_request(request(np.linspace(1, 2, 5), np.int64(3))) == parse_request(
        request([1, 1.25, 1.5, 1.75, 2], 3)
    )


def test_cells_keep_their_meaning():
    frame = pd.DataFrame(
        {
            "size": [1.5, np.nan],
            "count": pd.array([None, 2], dtype="Int64"),
            "runout": [True, False],
            "day": pd.to_datetime(["2024-02-01", None]),
            "time": pd.to_datetime(["2024-02-01 00:00", "2024-02-01 06:30"]),
        },
        index=pd.Index(["a", "b"], name="id"),
    )
    expected = {
        "id": ["a", "b"],
        "size": [1.5, None],
        "count": [None, 2],
        "runout": [1, 0],
        "day": ["2024-02-01", None],
        "time": ["2024-02-01T00:00:00", "2024-02-01T06:30:00"],
    }
    assert InlineTable.model_validate(frame).columns == plain(frame)["columns"] == expected
    arrays = {"day": np.array(["2024-02-01", "NaT"], "datetime64[ns]"), "size": np.ma.array([1.5, 9], mask=[0, 1])}
    assert InlineTable(columns=arrays).columns == {name: expected[name] for name in arrays}


@pytest.mark.parametrize(
    ("table", "advice"),
    [
        (pd.DataFrame([[1, 2]], columns=["a", "a"]), "two columns named 'a'"),
        (pd.DataFrame({"age": pd.to_timedelta([1], "D")}), "duration"),
        ({"columns": {"age": np.array([1], "timedelta64[ns]")}}, "duration"),
    ],
)
def test_what_has_no_clear_meaning_is_refused(table, advice):
    with pytest.raises(ValueError, match=advice):
        plain({"table": table})
    with pytest.raises(ValidationError, match=advice):
        LoadAnalysisRequest(table=table)


def test_nan_outside_a_table_is_refused_and_not_taken_for_a_default(client):
    request = {"kind": "load_analysis", "table": TABLES["frame"], "gate": np.float32("nan")}
    with pytest.raises(ValidationError, match="gate"):
        parse_request(request)
    with pytest.raises(InvalidRequest, match="gate"):
        client.validate(request)


def test_a_frame_runs_inline_and_uploaded(client):
    dataset = client.datasets.upload(TABLES["frame"])
    for table in (TABLES["frame"], {"dataset": dataset.id}):
        result = client.run({"kind": "load_analysis", "table": table})
        assert (result.total_cycles, result.largest_range) == (4, 9)


def test_an_uploaded_frame_keeps_its_digits_text_and_gaps(client):
    frame = pd.DataFrame({"name": ["007", 'a,"b"'], "x": [0.1 + 0.2, 1e-300], "y": [np.nan, 2]})
    with pytest.raises(InvalidRequest, match="'y'"):
        client.datasets.upload(frame)
    dataset = client.datasets.upload(frame, ReadOptions(gaps="keep"))
    assert dataset.preview == [["007", 0.1 + 0.2, None], ['a,"b"', 1e-300, 2]]
    with pytest.raises(TypeError, match="named fields"):
        client.datasets.upload(np.zeros((2, 2)))


def test_every_kind_is_exported():
    for request in request_types().values():
        for kind in (request, request.result_type):
            assert kind.__name__ in beachmark.__all__
            assert getattr(beachmark, kind.__name__) is kind
    assert all(hasattr(beachmark, name) for name in beachmark.__all__)


def test_the_sdk_works_where_no_optional_library_is_installed():
    script = """
import sys
sys.modules.update(dict.fromkeys(["numpy", "pandas", "polars", "IPython", "tqdm", "rich"]))
from beachmark import *
from beachmark.schemas.request import Result
result = Result(kind="new", curve=[{"x": 1.0}])
print(result, result._repr_html_())
result.to_pandas()
"""
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "<b>new (Beachmark" in ended.stdout
    assert ended.stderr.strip().endswith("ImportError: to_pandas() needs pandas: pip install pandas")
