import asyncio
import json
import subprocess
import threading

import httpx
import numpy as np
import pytest

from beachmark import AsyncClient, InvalidRequest, JobFailed, NotFound, ReadOptions, parse_request
from beachmark.datasets import ReadingWarning
from tests.readers.samples import xlsx
from tests.stack import BEACHMARK
from tests.support import case, codes

RECORD = "time (s),strain (um/m)\n" + "".join(
    f"{row},{value}\n" for row, value in enumerate([-2, 1, -3, 5, -1, 3, -4, 4, -2])
)
DAMAGE = 1094


def counting(table):
    return {"kind": "load_analysis", "table": table}


@pytest.fixture(scope="module")
def http(service_url):
    with httpx.Client(base_url=service_url, trust_env=False, timeout=120) as http:
        yield http


def test_an_upload_says_how_it_was_read_and_is_then_named_by_id(http, client):
    response = http.post("/v1/datasets?filename=rig.csv", content=RECORD)
    dataset = response.json()
    assert (response.status_code, dataset["rows"], dataset["preview"][1]) == (201, 9, [1, 1])
    assert [(column["name"], column["unit"]) for column in dataset["columns"]] == [("time", "s"), ("strain", "um/m")]
    assert http.get(response.headers["Location"]).json() == dataset
    assert client.run(counting({"dataset": dataset["id"]})).equivalent_ranges[0].damage_sum == DAMAGE


def test_the_same_file_is_one_dataset_unless_it_is_read_another_way(client):
    first, again = (client.datasets.upload(b"a\n1\n2\n3\n") for _ in range(2))
    shorter = client.datasets.upload(b"a\n1\n2\n3\n", ReadOptions(last_line=3))
    assert (again.id, again.created_at, shorter.rows) == (first.id, first.created_at, 2)
    assert shorter.id != first.id


def test_lists_in_pages_and_deletes(client):
    uploaded = [client.datasets.upload(b"a\n%d\n" % number, filename="paged").id for number in range(5)]
    client.datasets.delete(uploaded[2])
    listed = [dataset.id for dataset in client.datasets.list(page_size=2) if dataset.filename == "paged"]
    assert listed == [uploaded[index] for index in (4, 3, 1, 0)]
    for call in (client.datasets.get, client.datasets.delete):
        with pytest.raises(NotFound):
            call(uploaded[2])
    for call in (client.submit, client.validate):
        with pytest.raises(InvalidRequest) as caught:
            call(counting({"dataset": uploaded[2]}))
        assert [(error.field, error.code) for error in caught.value.errors] == [("table.dataset", "unknown_dataset")]


def test_a_dataset_serves_wherever_a_table_does(client):
    content = xlsx(Data=[["Range (MPa)", "Count", "Note"], [80, 3, "taxi"], [120, 1, "gust"]])
    table = {"dataset": client.datasets.upload(content).id, "rename": {"value": "range"}}
    load = {"type": "process", "ratio": 0, "correlation_length": 0}
    lives = [
        client.run(case("life-center-toughness", {"load": load | {"range": {"dist": "empirical"} | ranges}}))
        for ranges in ({"table": table}, {"values": [80, 120], "counts": [3, 1]})
    ]
    assert lives[0].cycles_to_failure == lives[1].cycles_to_failure > 0


def test_a_large_file_is_read_whole_while_other_calls_are_answered(client, http):
    signal = np.random.default_rng(0).integers(-999, 999, 400_000)
    content = "\n".join(["load", *map(str, signal)]).encode()
    uploaded = []
    upload = threading.Thread(target=lambda: uploaded.append(client.datasets.upload(content)))
    upload.start()
    while upload.is_alive():
        assert http.get("/healthz").is_success
        upload.join(0.05)
    result = client.run(counting({"dataset": uploaded[0].id}))
    assert (result.samples, result.mean) == (len(signal), pytest.approx(signal.mean(), abs=1e-12))


@pytest.mark.parametrize(
    ("call", "status", "field"),
    [
        ({"content": "a;b\n1;1,250\n"}, 422, "decimal"),
        ({"content": RECORD, "params": {"decimals": "comma"}}, 422, "decimals"),
        ({"content": RECORD, "params": {"gaps": "fill"}}, 422, "gaps"),
        ({"content": b""}, 422, None),
        ({"files": {"file": RECORD.encode()}}, 415, None),
    ],
)
def test_a_refusal_points_at_the_option(http, call, status, field):
    response = http.post("/v1/datasets", **call)
    assert response.status_code == status
    assert [error["field"] for error in response.json()["errors"]] == ([field] if field else [])


def test_the_service_refuses_a_path_and_the_sdk_uploads_it(http, client, tmp_path):
    (tmp_path / "rig.csv").write_text("Rig 4\n" + RECORD)
    request = counting({"file": str(tmp_path / "rig.csv")}) | {"labels": {"file": "not a path"}}
    assert "opens no files" in http.post("/v1/jobs", json=request).text
    with pytest.raises(InvalidRequest, match="opens no files"):
        client.run(request)
    request["table"] = {"file": tmp_path / "rig.csv"}
    with pytest.warns(ReadingWarning, match="skipped_lines"):
        assert client.run(request).equivalent_ranges[0].damage_sum == DAMAGE
    assert "file" in request["table"]


@pytest.mark.parametrize(
    ("table", "field"),
    [
        ({"file": "absent.csv"}, "table.file"),
        ({"file": "gap.csv"}, "table.read.gaps"),
        ({"file": "gap.csv", "read": {"gap": "drop"}}, "table.read.gap"),
        ({"file": "gap.csv", "dataset": "ds_1"}, "table"),
    ],
)
def test_a_fault_of_a_local_file_points_into_the_request(client, tmp_path, table, field):
    (tmp_path / "gap.csv").write_text("a,b\n1,\n2,3\n")
    with pytest.raises(InvalidRequest) as caught:
        client.datasets.upload_files(counting(table), tmp_path)
    assert [error.field for error in caught.value.errors] == [field]


def test_the_async_client_does_the_same(service_url, tmp_path):
    (tmp_path / "async.csv").write_text(RECORD)

    async def use():
        async with AsyncClient(service_url) as client:
            result = await client.run(counting({"file": tmp_path / "async.csv"}))
            [dataset] = [dataset async for dataset in client.datasets.list() if dataset.filename == "async.csv"]
            assert (await client.datasets.get(dataset)).rows == result.samples == 9
            await client.datasets.delete(dataset)
            with pytest.raises(NotFound):
                await client.datasets.get(dataset)

    asyncio.run(use())


def test_the_command_line_uploads_from_beside_the_request_file(service_url, tmp_path):
    def beachmark(*words):
        command = [*BEACHMARK, *map(str, words), "--url", service_url]
        return subprocess.run(command, capture_output=True, text=True, check=True)

    (tmp_path / "gap.csv").write_text(RECORD + "9,\n")
    (tmp_path / "request.yaml").write_text("kind: load_analysis\ntable: {file: gap.csv, read: {gaps: drop}}\n")
    ran = beachmark("run", tmp_path / "request.yaml", "--json")
    assert json.loads(ran.stdout)["equivalent_ranges"][0]["damage_sum"] == DAMAGE
    assert "1 gap(s) were left out" in ran.stderr
    printed = beachmark("datasets", "upload", tmp_path / "gap.csv", "--read", "gaps=drop").stdout
    assert "strain  um/m  number  -4" in printed
    assert printed.split()[0] in beachmark("datasets", "list").stdout


@pytest.mark.parametrize(("unit", "warned"), [("ksi", True), ("N/mm²", False), ("MPa", False), ("kN", False)])
def test_warns_of_a_column_in_another_unit_than_the_request(client, unit, warned):
    dataset = client.datasets.upload(f"Level ({unit}),count,depth (in)\n80,3,1\n120,1,1\n".encode())
    ranges = {"dist": "empirical", "table": {"dataset": dataset.id, "rename": {"value": "level"}}}
    load = {"type": "process", "range": ranges, "ratio": 0, "correlation_length": 0}
    assert ("column_unit_differs" in codes(client.run(case("life-center-toughness", {"load": load})))) == warned


def test_time_is_in_the_unit_that_the_file_states(client):
    def hours(unit, **options):
        table = {"dataset": client.datasets.upload(RECORD.replace("(s)", f"({unit})").encode()).id}
        return client.run(counting(table) | {"time_column": "time"} | options).hours

    assert hours("minutes") == pytest.approx(8 / 60)
    with pytest.raises(JobFailed, match="time_unit: The time column is in 'ms'"):
        hours("ms", time_unit="s")
    with pytest.raises(JobFailed, match="is in 'days'"):
        hours("days")


def test_a_path_may_hold_a_variable_and_a_request_object_uploads_nothing(client, tmp_path, monkeypatch):
    (tmp_path / "rig.csv").write_text(RECORD)
    monkeypatch.setenv("RIG_FOLDER", str(tmp_path))
    named = {"file": "$RIG_FOLDER/rig.csv"}
    assert client.run(client.datasets.upload_files(counting(named), tmp_path)).samples == 9
    inline = {"columns": {"load": [0, 1]}}
    foreign = {"kind": "sweep", "request": counting(inline), "axes": [{"path": "table", "values": [inline, named]}]}
    assert "opens no files" in client.run(parse_request(foreign)).points[1].error.message
