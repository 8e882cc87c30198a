"""Keys, tenants, host names, web pages and secrets."""

import json
import logging

import pytest

from beachmark_service.access import check_address
from beachmark_worker import logs
from beachmark_worker.settings import Settings, SettingsError, read_settings
from tests.service.cluster import seeded

ACME_KEY, BOLT_KEY = "acme-key-0123456789", "bolt-key-0123456789"
KEYS = f"acme:{ACME_KEY},bolt:{BOLT_KEY},acme:second-{ACME_KEY}"
ACME, BOLT = ({"Authorization": f"Bearer {key}"} for key in (ACME_KEY, BOLT_KEY))
PORTAL = "https://portal.example"
OPEN_PATHS = ("/healthz", "/readyz", "/metrics", "/v1/examples", "/v1/materials")


def test_every_route_that_is_not_meant_to_be_open_needs_a_key(new_cluster):
    api = new_cluster.local_api(api_keys=KEYS)
    paths = api.get("/openapi.json").json()["paths"]
    guarded = [(method, path) for path in paths for method in paths[path] if not path.startswith(OPEN_PATHS)]
    assert len(guarded) > 10
    for method, path in guarded:
        for headers in ({}, {"Authorization": f"Bearer {ACME_KEY[:-1]}"}, {"Authorization": f"Basic {ACME_KEY}"}):
            refused = api.request(method, path, headers=headers)
            assert (refused.status_code, refused.headers.get("WWW-Authenticate")) == (401, "Bearer"), path
    assert all(api.get(path).is_success for path in OPEN_PATHS)


def test_to_another_tenant_a_job_does_not_exist(new_cluster):
    api = new_cluster.local_api(api_keys=KEYS)
    job = api.post("/v1/jobs", json=seeded(asset="7"), headers=ACME | {"Idempotency-Key": "k"}).json()
    paths = api.get("/openapi.json").json()["paths"]
    for path in (path for path in paths if "{job_id}" in path):
        for method in paths[path]:
            theirs, unknown = (
                api.request(method, path.replace("{job_id}", name), headers=BOLT) for name in (job["id"], "0" * 24)
            )
            assert (theirs.status_code, theirs.json()) == (404, unknown.json()), path
    for query in ("", "label=asset=7", "status=queued", "kind=life"):
        assert api.get(f"/v1/jobs?{query}", headers=BOLT).json()["jobs"] == []
    assert api.post("/v1/jobs", json=seeded(2), headers=BOLT | {"Idempotency-Key": "k"}).status_code == 202
    assert api.get(f"/v1/jobs/{job['id']}", headers={"Authorization": f"Bearer second-{ACME_KEY}"}).json() == job
    assert "acme" not in api.get("/metrics").text


def test_to_another_tenant_a_dataset_does_not_exist(new_cluster):
    api = new_cluster.local_api(api_keys=KEYS)
    name = api.post("/v1/datasets", content="load\n1\n5\n2\n", headers=ACME).json()["id"]
    assert [api.request(verb, f"/v1/datasets/{name}", headers=BOLT).status_code for verb in ("GET", "DELETE")] == [
        404
    ] * 2
    assert api.get("/v1/datasets", headers=BOLT).json()["datasets"] == []
    request = {"kind": "load_analysis", "table": {"dataset": name}}
    assert api.post("/v1/jobs", json=request, headers=BOLT).json()["errors"][0]["code"] == "unknown_dataset"
    assert api.post("/v1/jobs", json=request, headers=ACME).status_code == 202


def test_the_service_opens_no_file_that_a_request_names(new_cluster, tmp_path):
    (tmp_path / "loads.csv").write_text("load\n1\n5\n2\n")
    api = new_cluster.local_api()
    for table in ({"file": str(tmp_path / "loads.csv")}, {"dataset": str(tmp_path / "loads.csv")}):
        assert api.post("/v1/jobs", json={"kind": "load_analysis", "table": table}).status_code == 422


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "192.0.2.1", "beachmark.example"])
def test_without_keys_only_loopback_is_served_unless_that_is_waived(host):
    with pytest.raises(SettingsError, match="BEACHMARK_ALLOW_ANONYMOUS"):
        check_address(host, Settings(api_keys=""))
    check_address(host, Settings(api_keys=KEYS))
    check_address(host, Settings(allow_anonymous=True))


@pytest.mark.parametrize(
    ("settings", "host", "status"),
    [
        ({}, "localhost:8000", 200),
        ({}, "[::1]:8000", 200),
        ({}, "rebound.example", 400),
        ({}, "127.0.0.1.example", 400),
        ({"allowed_hosts": "Fatigue.example"}, "fatigue.example:443", 200),
        ({"allowed_hosts": "fatigue.example", "api_keys": KEYS}, "other.example", 400),
        ({"api_keys": KEYS}, "other.example", 200),
    ],
)
def test_the_host_header_is_checked(new_cluster, settings, host, status):
    api = new_cluster.local_api(**settings)
    assert api.get("/v1/jobs", headers=ACME | {"Host": host}).status_code == status
    if settings:
        assert api.get("/metrics", headers={"Host": "192.0.2.1:8000"}).is_success


def test_only_listed_web_pages_may_call(new_cluster):
    api = new_cluster.local_api(cors_origins=f"{PORTAL}/")
    asking = {"Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "idempotency-key, prefer"}
    assert api.options("/v1/jobs", headers=asking | {"Origin": PORTAL}).headers["Access-Control-Allow-Origin"] == PORTAL
    refusal = api.post("/v1/jobs", json={}, headers={"Origin": PORTAL})
    assert (refusal.status_code, refusal.headers["Access-Control-Allow-Origin"]) == (422, PORTAL)
    foreign = api.post("/v1/jobs", json=seeded(), headers={"Origin": "https://other.example"})
    assert (foreign.status_code, foreign.headers.get("Access-Control-Allow-Origin")) == (403, None)
    assert api.get("/v1/jobs", headers={"Origin": "http://127.0.0.1"}).json()["jobs"] == []


def test_secrets_stay_out_of_logs_and_messages(capsys, monkeypatch):
    monkeypatch.setattr(logging.root, "handlers", [])
    settings = Settings(api_keys=KEYS, redis_url="redis://:in-the-url@localhost", redis_password="set-apart")
    logs.configure_logging(settings)
    with logs.log_fields(path=f"/{BOLT_KEY}"):
        error = ValueError(f"{settings.redis_url.get_secret_value()} set-apart")
        logging.getLogger("beachmark.test").error("With %s", ACME_KEY, exc_info=error)
    line = json.loads(capsys.readouterr().err)
    assert (line["message"], line["path"]) == ("With ***", "/***")
    assert line["exception"] == "ValueError: redis://:***@localhost ***"
    assert not any(secret in repr(settings) for secret in (ACME_KEY, "in-the-url", "set-apart"))
    with pytest.raises(SettingsError, match="BEACHMARK_API_KEYS") as caught:
        read_settings(api_keys="acme:too-short")
    assert "too-short" not in str(caught.value)
