"""Bad requests, and those beyond a limit. Nothing of them is stored."""

import json

import pytest

from tests.service.cluster import Cluster, seeded
from tests.support import case

JSON = {"Content-Type": "application/json"}
LIMITS = {"max_body_bytes": 50_000, "max_table_rows": 100, "max_variables": 4, "max_work": 1e6, "max_batch_jobs": 3}
_PAIRS = [("growth.c", "growth.m", 0.9), ("growth.c", "load.range", 0.9), ("growth.m", "load.range", -0.9)]
IMPOSSIBLE = [{"between": [one, other], "rho": rho, "space": "normal"} for one, other, rho in _PAIRS]
SCATTERED = {"dist": "lognormal", "mean": 1, "std": 0.1}


@pytest.fixture(scope="module")
def api():
    with Cluster() as cluster:
        api = cluster.local_api(**LIMITS)
        yield api
        assert api.get("/v1/jobs").json()["jobs"] == []


@pytest.mark.parametrize(
    ("name", "changes", "pointer", "advice"),
    [
        ("life-surface-fad", {"units.sif": None}, "/units/sif", "Units have no default"),
        ("life-surface-fad", {"geometry.thicknes": 3}, "/geometry/thicknes", "Did you mean 'thickness'"),
        ("life-surface-fad", {"load.ratio": 1}, "/load/ratio", "1"),
        ("life-surface-fad", {"crack.size": 500}, "/crack/size", "less than"),
        ("life-surface-fad", {"crack.size": float("nan")}, "/crack/size", "finite"),
        ("life-surface-fad", {"crack.size": "1,5"}, "/crack/size", "a point for decimals"),
        ("life-surface-fad", {"crack.size": True}, "/crack/size", "number"),
        ("life-surface-fad", {"kind": "live"}, "/kind", "'life'"),
        ("life-surface-fad", {"deadline_seconds": 1e8}, "/deadline_seconds", "Ask for less"),
        ("correlated-paris", {"correlations": IMPOSSIBLE}, "/correlations", "positive definite"),
        ("correlated-paris", {"geometry.factor": SCATTERED}, "", "5 random inputs, and the limit is 4"),
        ("constant-rate", {"method": {"name": "monte_carlo", "samples": 2e6}}, "/method/samples", "limit is 1e+06"),
        ("constant-rate", {"method.max_evaluations": 2e6}, "/method/max_evaluations", "limit is 1e+06"),
    ],
)
@pytest.mark.parametrize("path", ["/v1/jobs", "/v1/validate"])
def test_a_bad_request_is_told_where_and_how_to_mend_it(api, path, name, changes, pointer, advice):
    refusal = api.post(path, content=json.dumps(case(name, changes)), headers=JSON)
    assert (refusal.status_code, refusal.headers["Content-Type"]) == (422, "application/problem+json")
    error = refusal.json()["errors"][0]
    assert error["pointer"] == pointer
    assert advice in error["detail"]


@pytest.mark.parametrize(
    ("body", "status", "code"),
    [
        (b"", 400, "malformed_json"),
        (b'{"kind": "life",}', 400, "malformed_json"),
        (b'{"kind": "life", "kind": "life"}', 400, "malformed_json"),
        (b'{"kind": "\xe9"}', 400, "malformed_json"),
        (b'{"kind": "\\ud800"}', 400, "malformed_json"),
        (b"9" * 5000, 400, "malformed_json"),
        (b"[" * 40 + b"]" * 40, 400, "nesting_too_deep"),
        (b"[" * 40_000, 400, "nesting_too_deep"),
        (b" " * 50_001, 413, "body_too_large"),
        (b"[]", 422, "invalid_request"),
        (b"null", 422, "invalid_request"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_body_that_cannot_be_a_request_is_refused(api, body, status, code):
    refusal = api.post("/v1/jobs", content=body, headers=JSON)
    assert (refusal.status_code, refusal.json()["code"]) == (status, code)


def test_a_chunked_body_is_held_to_the_limit(api):
    refusal = api.post("/v1/jobs", content=(b" " * 1000 for _ in range(51)), headers=JSON)
    assert ("Content-Length" in refusal.request.headers, refusal.status_code) == (False, 413)


def test_only_json_is_taken(api):
    assert api.post("/v1/jobs", content=json.dumps(seeded()), headers={"Content-Type": "text/plain"}).status_code == 415


def test_a_long_inline_table_is_sent_to_the_uploads(api):
    request = {"kind": "load_analysis", "table": {"columns": {"load": list(range(101))}}}
    assert "limit is 100. Upload it" in api.post("/v1/jobs", json=request).json()["detail"]


def test_one_bad_request_refuses_its_batch(api):
    refusal = api.post("/v1/batches", json={"requests": [seeded(), seeded() | {"units": None}]}).json()
    assert [error["pointer"] for error in refusal["errors"]] == ["/requests/1/units"]
    assert "up to 3" in api.post("/v1/batches", json={"requests": [seeded()] * 4}).json()["detail"]


@pytest.mark.parametrize("query", ["status=done", "limit=0", "cursor=abc", "label=asset", "lable=asset=7"])
def test_a_bad_filter_is_refused(api, query):
    assert api.get(f"/v1/jobs?{query}").json()["errors"][0]["field"].startswith(query.partition("=")[0])


def test_a_tenants_queue_is_limited_and_others_are_not_held_up(new_cluster):
    api = new_cluster.local_api(max_queued_jobs=2, api_keys=f"a:{'a' * 16},b:{'b' * 16}")
    api.headers["Authorization"] = f"Bearer {'a' * 16}"
    first, _ = (api.post("/v1/jobs", json=seeded(), headers={"Idempotency-Key": key}).json() for key in "12")
    refusal = api.post("/v1/jobs", json=seeded())
    assert (refusal.status_code, refusal.headers["Retry-After"]) == (429, "2")
    assert api.post("/v1/jobs", json=seeded(), headers={"Idempotency-Key": "1"}).json() == first
    assert api.post("/v1/jobs", json=seeded(), headers={"Authorization": f"Bearer {'b' * 16}"}).status_code == 202
    api.post(f"/v1/jobs/{first['id']}/cancel")
    assert api.post("/v1/jobs", json=seeded()).status_code == 202


@pytest.mark.parametrize(("path", "methods"), [("/v1/jobs", {"GET", "POST"}), ("/v1/jobs/1", {"GET", "DELETE"})])
def test_a_wrong_method_is_told_the_right_ones(api, path, methods):
    assert set(api.put(path).headers["Allow"].split(", ")) == methods


def test_the_example_of_the_description_is_valid(api):
    body = api.get("/openapi.json").json()["paths"]["/v1/jobs"]["post"]["requestBody"]
    assert api.post("/v1/validate", json=body["content"]["application/json"]["example"]).is_success
