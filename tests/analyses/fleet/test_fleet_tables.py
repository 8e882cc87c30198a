import csv
import datetime
import io
import json
import time

import pytest

from beachmark.schemas.kinds import parse_request
from beachmark_engine import analyses
from beachmark_engine.analyses import fleet
from beachmark_engine.analyses.fleet.register import read_register
from beachmark_engine.analyses.fleet.rows import inert
from beachmark_engine.context import Context
from beachmark_engine.errors import Cancelled, InputError, OutOfTime
from tests.analyses.fleet.helpers import assess, table
from tests.support import changed, codes, refusals, run
from validation.paris_fleet import POD, fleet_request, histories

BASE = fleet_request([(2e6, [])], method={"target_cov": 0.2})
DATED = {"as_of": "2025-01-01", "horizon": {"value": 2, "unit": "years"}, "techniques": {"eddy": {"pod": POD}}}


def read(**more):
    return read_register(parse_request(BASE | more), Context())


def test_dates_become_cycles():
    rows = [("rate", 1e6, 1000, None), ("since", 732e3, None, "2023-01-01"), ("both", None, 500, "2024-01-01")]
    findings = [(name, "2024-12-22T08:00", "no_detection") for name, *_ in rows]
    assets, bad = read(
        assets=table("id age cycles_per_day in_service", *rows),
        findings=table("asset date outcome", *findings),
        **DATED,
    )
    rate = 732e3 / 731
    assert not bad
    assert [(asset.age, asset.end, asset.events[0].at) for asset in assets] == [
        (1e6, 1e6 + 730_500, 1e6 - 10_000),
        pytest.approx((732e3, 732e3 + 730.5 * rate, 732e3 - 10 * rate)),
        (183_000, 183_000 + 365_250, 178_000),
    ]


def test_the_next_inspection_gets_a_date():
    request = BASE | {"assets": table("id age cycles_per_day", ("a", 2e6, 1000)), "risk_limit": {"p_f": 0.01}}
    due = run(request | {name: DATED[name] for name in ("as_of", "horizon")}).ranking[0].next_inspection
    assert due.remaining_days == pytest.approx(due.remaining_cycles / 1000)
    assert due.date == datetime.date(2025, 1, 1) + datetime.timedelta(int(due.remaining_days))


@pytest.mark.parametrize(
    ("finding", "column"),
    [
        ((3e6, None, "survived", None, None), "at"),
        ((None, None, "survived", None, None), "at"),
        (("soon", None, "survived", None, None), "at"),
        ((None, "2025-01-02", "survived", None, None), "date"),
        ((None, "1990-01-01", "survived", None, None), "date"),
        ((None, "01/02/2024", "survived", None, None), "date"),
        ((1e6, None, "fine", None, None), "outcome"),
        ((1e6, None, "repaired", None, None), "outcome"),
        ((0, None, "failed", None, None), "outcome"),
        ((1e6, None, "no_detection", "x-ray", None), "technique"),
        ((1e6, None, "no_detection", None, 3), "size"),
        ((1e6, None, "measured", None, None), "size"),
        ((1e6, None, "measured", None, -1), "size"),
        ((1e6, None, "measured", None, 3), "sizing_std"),
    ],
)
def test_a_bad_finding_is_its_assets_alone(finding, column):
    findings = table("asset at date outcome technique size", ("a", 1e6, None, "survived", None, None), ("b", *finding))
    assets, (bad,) = read(
        assets=table("id age cycles_per_day", ("a", 2e6, 1000), ("b", 2e6, 1000)), findings=findings, **DATED
    )
    assert [asset.id for asset in assets] == ["a"]
    assert (bad["id"], *(bad["error"][name] for name in ("table", "row", "column"))) == ("b", "findings", 2, column)


def test_bad_rows_are_reported_and_the_totals_are_partial():
    rows = [
        ("good", 2e6, None, None),
        ("as text", "2e6", "1.0", None),
        ("negative", -1, None, None),
        ("comma", "2,5", None, None),
        ("twin", 1e6, None, None),
        ("twin", 1e6, None, None),
        (None, 1e6, None, None),
        ("idle", 1e6, 0, None),
        ("override", 1e6, None, -5),
        ("impossible", 1e6, None, None),
    ]
    findings = table(
        "asset at outcome size sizing_std", *((name, 1e5, "measured", 900, 1) for name in ("impossible", "?"))
    )
    result, assets = assess(BASE | {"assets": table("id age severity load.range.std", *rows), "findings": findings})
    assert (result.assets, result.bad_rows, result.partial) == (2, 9, True)
    assert "partial_totals" in codes(result)
    assert result.expected_failures.value == pytest.approx(assets["good"].p_f + assets["as text"].p_f)
    assert [(row.error.row, row.error.column) for row in result.errors] == [
        *((3, "age"), (4, "age"), (5, "id"), (6, "id"), (7, "id"), (8, "severity"), (9, "load.range.std")),
        *((10, None), (2, "asset")),
    ]
    assert all(row.p_f is None and row.rank is None for row in result.errors)


@pytest.mark.parametrize(
    ("changes", "field", "advice"),
    [
        ({"assets": table("name age", ("a", 1))}, "assets", "needs a column 'id'"),
        ({"assets": table("id age")}, "assets", "no rows"),
        ({"assets": table("id age", ("a", -1))}, "assets", "row 1, column 'age'"),
        ({"assets": table("id age load.rnage", ("a", 1, 1))}, "assets", "Did you mean 'load.range'"),
        ({"assets": table("id age load.range.mean", ("a", 1, 1)), "shared": ["load.range"]}, "assets", "`shared`"),
        ({"assets": table("id age in_service", ("a", 1, "2020-01-01"))}, "as_of", "Give it"),
        ({"assets": table("id age in_service", ("a", 1, 20200101)), "as_of": "2025-01-01"}, "assets", "holds numbers"),
        ({"horizon.unit": "days"}, "horizon.unit", "cycles_per_day"),
        ({"findings": table("asset outcome", ("0", "survived"))}, "findings", "'at' or 'date'"),
    ],
)
def test_a_fault_of_a_whole_table_fails_the_job(changes, field, advice):
    with pytest.raises(InputError, match=advice) as caught:
        run(changed(BASE, changes))
    assert caught.value.field == field


@pytest.mark.parametrize(
    "changes", [{"as_of": 20250101}, {"as_of": "20250101"}, {"inspections": []}, {"repair": {"size": 1}}]
)
def test_what_cannot_be_honoured_is_refused(changes):
    assert refusals(BASE | changes).keys() == changes.keys()


def test_a_misspelt_column_and_a_severity_in_per_cent_are_warned_of():
    result, assets = assess(BASE | {"assets": table("id age severity cycles_a_day", ("a", 0, 1, 5), ("b", 0, 110, 5))})
    assert {"unused_column", "possible_unit_slip"} <= codes(result)
    assert (assets["a"].warnings, assets["b"].warnings) == ([], ["possible_unit_slip"])


def test_no_text_in_the_csv_file_can_become_a_formula():
    names = ["=1+1", "+1", "-2", "@SUM(A1)", "a;=1", "b\r\n=1", 'c,"=1', "＝1", "Kran-7 Süd"]
    artifacts = {}
    rows = [*((name, 2e6) for name in names), ("=bad", "=2;+3")]
    _, assets = assess(BASE | {"assets": table("id age", *rows)}, artifacts=artifacts)
    text = artifacts["assets.csv"].content.decode("utf-8-sig")
    for delimiter in ",;\t":
        cells = [cell for row in csv.reader(io.StringIO(text, newline=""), delimiter=delimiter) for cell in row]
        assert not [cell for cell in cells if cell.lstrip(' "').startswith(tuple("=+-@＝"))]
    lines = list(csv.DictReader(io.StringIO(text, newline="")))
    assert [line["id"].replace("'", "") for line in lines] == list(assets) == [*names, "=bad"]
    assert float(lines[0]["p_f"]) == pytest.approx(assets["=1+1"].p_f)
    assert lines[-1]["error"].startswith("assets row 10 (age)")
    assert inert("\t=1").lstrip("'\t") == "=1" != inert("\t=1").lstrip()


@pytest.fixture
def chunked(monkeypatch):
    monkeypatch.setattr(fleet, "BATCH_SIZE", 10)
    return parse_request(fleet_request(histories(30), risk_limit={"p_f": 1e-3}, method={"target_cov": 0.2, "seed": 4}))


def test_chunks_give_the_same_numbers_in_any_order(chunked):
    fractions = []
    whole = analyses.run(chunked, Context(on_progress=fractions.append))
    parts = json.loads(json.dumps(analyses.split(chunked, Context())))
    outputs = [analyses.run_part(chunked, part, Context(threads=2)) for part in reversed(parts)]
    assert len(parts) == 3
    assert analyses.merge(chunked, json.loads(json.dumps(outputs[::-1])), Context()) == whole
    assert fractions == sorted(fractions)
    assert len(set(fractions)) > 30


def test_a_deadline_keeps_what_was_done(chunked):
    parts, late = analyses.split(chunked, Context()), Context(deadline=time.monotonic() - 1)
    outputs = [analyses.run_part(chunked, part, late if index else Context()) for index, part in enumerate(parts)]
    result = analyses.merge(chunked, outputs, late)
    assert (result.assets, result.bad_rows, result.partial) == (10, 20, True)
    assert "deadline" in result.errors[0].error.message
    with pytest.raises(OutOfTime):
        analyses.run(chunked, late)


def test_a_cancel_stops_a_chunk(chunked):
    def cancel(fraction):
        if fraction > 0.1:
            raise Cancelled

    with pytest.raises(Cancelled):
        analyses.run(chunked, Context(on_progress=cancel))
