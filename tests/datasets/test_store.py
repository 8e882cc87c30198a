"""The API on a store of its own and with no worker, so that jobs stay queued."""

import io
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from fastapi.testclient import TestClient

from beachmark.schemas.kinds import parse_request
from beachmark_service import stack
from beachmark_service.app import create_app
from beachmark_worker.settings import Settings
from beachmark_worker.store.connection import connect
from beachmark_worker.store.dataset_columns import load_datasets, pack, unpack
from tests.stack import until

STORED = Path(__file__).parent / "stored"
KEYS = {"north": "north-key-0123456789", "south": "south-key-0123456789"}
COLUMNS = {"load": [1.5, -2.0, 3.0], "ticks": [2**62, 1, 2], "Ort": ["süd", "", "a\nb"]}


@pytest.fixture(scope="module")
def redis_url(tmp_path_factory):
    with stack.embedded_server(tmp_path_factory.mktemp("store"), Settings(), durable=False) as (_, url):
        yield url


@pytest.fixture
def redis(redis_url):
    with connect(Settings(redis_url=redis_url)) as redis:
        redis.flushall()
        yield redis


@pytest.fixture
def api(redis_url, redis):
    @contextmanager
    def api(**settings):
        keys = ",".join(f"{tenant}:{key}" for tenant, key in KEYS.items())
        app = create_app(Settings(redis_url=redis_url, api_keys=keys, lease_seconds=1, **settings))
        with TestClient(app, "http://127.0.0.1", headers=as_tenant("north")) as http:
            yield http

    return api


def as_tenant(name):
    return {"Authorization": f"Bearer {KEYS[name]}"}


def upload(http, content="load\n1\n3\n2\n"):
    return http.post("/v1/datasets", content=content).json()["id"]


def counting(dataset_id):
    return {"kind": "load_analysis", "table": {"dataset": dataset_id}}


def as_a_worker_sees_it(redis, dataset_id):
    columns = load_datasets(redis, "north", parse_request(counting(dataset_id))).get(dataset_id, {})
    return {name: cells.tolist() for name, cells in columns.items()}


def test_a_deleted_dataset_stays_for_its_queued_job_and_then_goes(api, redis):
    with api() as http:
        dataset_id = upload(http)
        job = http.post("/v1/jobs", json=counting(dataset_id)).json()
        assert http.delete(f"/v1/datasets/{dataset_id}").status_code == 204
        assert http.post("/v1/jobs", json=counting(dataset_id)).status_code == 422
        assert as_a_worker_sees_it(redis, dataset_id) == {"load": [1, 3, 2]}
        http.post(f"/v1/jobs/{job['id']}/cancel")
        until(lambda: not redis.keys("beachmark:dataset:*"), "the dataset to go")
        assert redis.hget("beachmark:dataset_bytes", "north") == b"0"


def test_a_dataset_expires_but_not_from_under_a_queued_job(api, redis):
    with api() as http:
        needed = upload(http)
        http.post("/v1/jobs", json=counting(needed))
    with api(dataset_retention_seconds=0.001) as http:
        unused = upload(http, "load\n5\n")
        assert upload(http) == needed
        until(lambda: not http.get("/v1/datasets").json()["datasets"], "both to expire")
    assert (as_a_worker_sees_it(redis, needed), as_a_worker_sees_it(redis, unused)) == ({"load": [1, 3, 2]}, {})


def test_a_tenant_sees_nothing_of_another(api):
    with api() as http:
        dataset_id, south = upload(http), as_tenant("south")
        assert http.get("/v1/datasets", headers=south).json()["datasets"] == []
        assert http.get(f"/v1/datasets/{dataset_id}", headers=south).status_code == 404
        assert http.delete(f"/v1/datasets/{dataset_id}", headers=south).status_code == 404
        assert http.post("/v1/jobs", json=counting(dataset_id), headers=south).status_code == 422
        assert http.get(f"/v1/datasets/{dataset_id}").status_code == 200


def test_a_file_over_the_limit_is_refused_whether_or_not_its_length_is_declared(api):
    with api(max_upload_bytes=10) as http:
        for content in (b"1\n" * 6, iter([b"1\n"] * 6)):
            assert http.post("/v1/datasets", content=content).status_code == 413


def test_a_file_that_takes_too_long_to_read_is_refused(api):
    with api(max_read_seconds=0.001) as http:
        assert http.post("/v1/datasets", content="1\n" * 10_000).json()["code"] == "read_timeout"


def test_a_tenant_over_its_quota_can_upload_again_once_it_deletes(api, redis):
    with api(max_tenant_dataset_bytes=12_000) as http:
        first = upload(http, "1\n" * 1000)
        assert http.post("/v1/datasets", content="2\n" * 1000).json()["code"] == "quota_exceeded"
        assert http.post("/v1/datasets", content="2\n" * 1000, headers=as_tenant("south")).status_code == 201
        http.delete(f"/v1/datasets/{first}")
        assert http.post("/v1/datasets", content="2\n" * 1000).status_code == 201
    assert not redis.keys("beachmark:incoming:*")


def test_columns_of_every_type_are_stored_exactly():
    file = io.BytesIO()
    pack({name: np.array(cells, dtype=object if name == "Ort" else None) for name, cells in COLUMNS.items()}, file)
    assert {name: cells.tolist() for name, cells in unpack(bytearray(file.getvalue())).items()} == COLUMNS


def test_reads_what_format_1_stored_and_refuses_a_later_format(api, redis):
    record = {"format": 1, "document": (STORED / "format-1.json").read_bytes(), "chunks": 1, "bytes": 1}
    redis.hset("beachmark:dataset:north:ds_1", mapping=record | {"created_at": 0, "expires_at": 4 * 10**12})
    redis.hset("beachmark:dataset:north:ds_1:chunks", "0", (STORED / "format-1.bin").read_bytes())
    redis.zadd("beachmark:datasets:north", {"ds_1": 1})
    assert as_a_worker_sees_it(redis, "ds_1") == COLUMNS
    with api() as http:
        assert [column["name"] for column in http.get("/v1/datasets/ds_1").json()["columns"]] == list(COLUMNS)
        redis.hset("beachmark:dataset:north:ds_1", "format", "2")
        assert http.get("/v1/datasets/ds_1").json()["code"] == "newer_format"
