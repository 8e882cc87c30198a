"""Starts what the chart and the compose file would start, and runs a job on it."""

import os
import sys
import time
from pathlib import Path

import httpx
import pytest
import yaml

from beachmark import Client
from beachmark_service.stack import server_binary
from tests.deployment.containers import Pod, compose_service, free_ports, own_secret
from tests.deployment.tools import ROOT, certificate, render
from tests.stack import PATIENCE, Process
from tests.support import CASES

LIFE = CASES["life-center-toughness"]
KEY = "a-key-for-these-checks"
PASSWORD = "p@ss:/w#rd%41?&"


@pytest.fixture
def keep():
    """Takes containers and processes, and ends them after the test."""
    started = []
    yield lambda each: started.append(each) or each
    for each in started:
        (each if isinstance(each, Process) else each.process).stop(0)


def run_life(port, key):
    with Client(f"http://127.0.0.1:{port}", key) as client:
        job = client.wait(client.submit(LIFE["request"]), timeout=PATIENCE)
    assert job.result.cycles_to_failure == pytest.approx(LIFE["expected"]["cycles_to_failure"], rel=1e-3)
    return job


def status_of(port, path, **headers):
    return httpx.get(f"http://127.0.0.1:{port}{path}", headers=headers, trust_env=False, timeout=60).status_code


def test_the_chart_with_its_own_valkey(tmp_path, keep):
    manifests = render({"settings": {"retention_seconds": 86_400_000, "allowed_hosts": ["fatigue.example"]}})
    http_port, redis_port = free_ports(2)
    host = manifests["Service", "valkey"]["metadata"]["name"]
    addresses = {host: "127.0.0.1", "8000": http_port, "6379": redis_port}
    api, worker = (keep(Pod(tmp_path, manifests, name, {}, addresses)) for name in ("api", "worker"))
    api.await_success(lambda: api.passes("livenessProbe"))
    assert not api.passes("readinessProbe")
    assert not worker.passes("startupProbe")

    valkey = keep(Pod(tmp_path, manifests, "valkey", {}, addresses))
    for pod in (valkey, api, worker):
        pod.await_probes()
    key = own_secret(manifests)["beachmark-secrets"]["default-key"]
    job = run_life(http_port, key)
    assert (job.expires_at - job.finished_at).days == 1000
    assert status_of(http_port, "/v1/jobs") == 401

    valkey.process.restart()  # By SIGKILL.
    with Client(f"http://127.0.0.1:{http_port}", key) as client:
        assert client.get(job) == job
    run_life(http_port, key)

    for pod in (worker, api, valkey):
        pod.process.log.write_text("")
        assert pod.ends_within(pod.spec["terminationGracePeriodSeconds"])
    os.utime(worker.localised("/tmp/heartbeat"), (0, time.time() - 200))
    assert not worker.passes("livenessProbe")


def test_the_chart_with_an_external_redis_over_tls_and_existing_secrets(tmp_path, keep):
    http_port, tls_port, inner_port, other_port = free_ports(4)
    users = ["--user", "default", "off", "--user", "fatigue", "on", f">{PASSWORD}", "~*", "&*", "+@all"]
    server = [server_binary(), "--port", inner_port, "--bind", "127.0.0.1", "--dir", tmp_path, "--save", "", *users]
    keep(Process(server, tmp_path / "redis.log")).logged("Ready to accept")
    files = certificate(tmp_path / "ours")
    front = [sys.executable, Path(__file__).with_name("tls_front.py"), tls_port, inner_port, *files]
    keep(Process(front, tmp_path / "front.log")).logged("Listening")

    external = {"host": "127.0.0.1", "port": tls_port, "database": 3, "username": "fatigue"}
    external |= {"existingSecret": "ours", "existingSecretKey": "password"}
    external |= {"tls": {"enabled": True, "existingSecret": "tls", "clientCertificate": True}}
    manifests = render({"auth": {"existingSecret": "ours"}, "valkey": {"enabled": False}, "externalRedis": external})
    tls = {"ca.crt": files[0].read_text()} | {file.name: file.read_text() for file in files}
    secrets = {"ours": {"api-keys": f"fleet:{KEY}\n", "password": PASSWORD}, "tls": tls}
    pods = [keep(Pod(tmp_path, manifests, name, secrets, {"8000": http_port})) for name in ("api", "worker")]
    distrusting = secrets | {"tls": tls | {"ca.crt": certificate(tmp_path / "other")[0].read_text()}}
    doubter = keep(Pod(tmp_path / "other", manifests, "api", distrusting, {"8000": other_port}))
    for pod in pods:
        pod.await_probes()
    run_life(http_port, KEY)
    for pod in pods:
        assert not any(secret in pod.process.log.read_text() for secret in (KEY, PASSWORD, "p%40ss"))
    doubter.await_success(lambda: doubter.passes("livenessProbe"))
    assert status_of(other_port, "/readyz") == 503


def test_the_compose_file(tmp_path, keep):
    services = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"]
    http_port, redis_port = free_ports(2)
    addresses = {"valkey": "127.0.0.1", "8000": http_port, "6379": redis_port}
    dotenv = {"BEACHMARK_API_KEYS": f"fleet:{KEY}", "VALKEY_PASSWORD": PASSWORD}
    started = {name: keep(compose_service(tmp_path, name, each, dotenv, addresses)) for name, each in services.items()}
    for name in ("api", "worker"):
        started[name].await_success(lambda name=name: started[name].succeeds(services[name]["healthcheck"]["test"][1:]))
    run_life(http_port, KEY)
    assert status_of(http_port, "/v1/jobs") == 401
