"""The clients against the shared service, and against a scripted one for their retries."""

import asyncio
import inspect
import json
import subprocess
import sys
import uuid

import httpx
import numpy as np
import pytest

import beachmark
from beachmark import AsyncClient, Client, LifeRequest, LifeResult, _transport
from beachmark.schemas.kinds import request_types
from tests.service.cluster import ROOT, expected, seeded
from tests.stack import until
from tests.support import CASES, case

ENDLESS = case("correlated-paris", {"method": {"name": "monte_carlo", "samples": 5e9, "target_cov": 1e-4}})
TYPED = """
from typing import Any, assert_type
from beachmark import AsyncClient, Client, Job, LifeRequest, LifeResult, ReliabilityRequest, ReliabilityResult

def blocking(client: Client, life: LifeRequest, risk: ReliabilityRequest) -> None:
    assert_type(client.run(life), LifeResult)
    assert_type(client.run(risk).p_f, float)
    assert_type(client.wait(client.submit(risk)).result, ReliabilityResult | None)
    assert_type(client.result(client.submit(life)), LifeResult)
    assert_type(client.wait_batch(client.submit_batch([life])), list[Job[LifeResult]])
    assert_type(client.run({"kind": "life"}), Any)
    client.run(life).p_f  # type: ignore[attr-defined]

async def awaiting(client: AsyncClient, risk: ReliabilityRequest) -> None:
    assert_type(await client.run(risk), ReliabilityResult)
    assert_type(await client.result(await client.submit(risk)), ReliabilityResult)
"""


def test_a_dict_an_object_and_numpy_values_give_the_same_result(client):
    from_numpy = case("life-center-toughness", {"load.range": np.int64(101), "crack.size": np.float32(9)})
    results = [client.run(request) for request in (seeded(), LifeRequest.model_validate(seeded()), from_numpy)]
    assert results == [expected()] * 3
    assert type(results[0]) is LifeResult


def test_the_types_of_every_kind_are_exported():
    for request in request_types().values():
        for schema in (request, request.result_type):
            assert getattr(beachmark, schema.__name__) is schema


def test_a_recorded_seed_reproduces_its_result(client):
    first = client.run(case("constant-rate"))
    assert first.p_f == pytest.approx(CASES["constant-rate"]["expected"]["p_f"], rel=0.25)
    assert client.run(case("constant-rate", {"method.seed": first.seed})) == first


def test_at_its_deadline_a_sampling_job_returns_what_it_has(client):
    client.run(case("correlated-paris"))
    result = client.run(ENDLESS | {"deadline_seconds": 0.5})
    assert not result.converged
    assert "at the deadline" in next(warning for warning in result.warnings if warning.code == "not_converged").message
    assert abs(result.p_f / CASES["correlated-paris"]["expected"]["p_f"] - 1) < 5 * result.cov


def test_a_refusal_names_the_field(client):
    with pytest.raises(beachmark.InvalidRequest, match=r"load\.ratio: ") as caught:
        client.submit(case("constant-rate", {"load.ratio": 1}))
    assert caught.value.errors[0].pointer == "/load/ratio"
    assert client.validate(case("constant-rate")).variables == ["crack.size"]


def test_the_async_client_does_all_that_its_twin_does(service_url, client):
    async def session(tag):
        async with AsyncClient(service_url) as twin:
            assert await asyncio.gather(*map(twin.run, map(seeded, range(3)))) == [*map(expected, range(3))]
            jobs = await twin.wait_batch(await twin.submit_batch([seeded(seed, tag=tag) for seed in range(3)]))
            assert [job.result for job in jobs] == [*map(expected, range(3))]
            await twin.delete(jobs[1])
            assert [job.id async for job in twin.list(labels={"tag": tag}, page_size=1)] == [jobs[2].id, jobs[0].id]

            running = asyncio.Event()
            task = asyncio.create_task(
                twin.run(ENDLESS | {"labels": {"tag": tag}}, on_progress=lambda _: running.set())
            )
            await running.wait()
            task.cancel()
            await asyncio.wait([task])
            assert len([job async for job in twin.list(labels={"tag": tag}, status="cancelled")]) == 1

    asyncio.run(session(uuid.uuid4().hex))
    assert calls_of(AsyncClient) == calls_of(Client)


def calls_of(client):
    methods = inspect.getmembers(client, inspect.isfunction)
    return {name: [*inspect.signature(method).parameters] for name, method in methods if not name.startswith("_")}


def test_an_interrupt_cancels_the_job_of_a_run(client):
    seen = []

    def interrupt(job):
        seen.append(job)
        if job.progress:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        client.run(ENDLESS | {"method": {"name": "monte_carlo", "samples": 1e8}}, on_progress=interrupt)
    until(lambda: client.get(seen[0]).status == "cancelled")


@pytest.fixture
def scripted(monkeypatch):
    """A client whose calls meet these outcomes in turn. It notes its calls and pauses."""

    def build(*outcomes, **options):
        client, remaining = Client("http://127.0.0.1", **options), iter(outcomes)
        client.calls, client.pauses = [], []

        def answer(call):
            client.calls.append(call)
            if isinstance(outcome := next(remaining), Exception):
                raise outcome
            return outcome

        client._http = httpx.Client(base_url=client.url, transport=httpx.MockTransport(answer))
        monkeypatch.setattr(_transport.time, "sleep", client.pauses.append)
        return client

    return build


def test_retries_back_off_and_reuse_one_idempotency_key(scripted):
    job = {"id": "1", "kind": "later", "status": "succeeded", "progress": 1, "created_at": "2024-01-31T00:00:00Z"}
    newer = httpx.Response(202, json=job | {"priority": 3, "result": {"kind": "later", "answer": 42}})
    busy = httpx.Response(429, headers={"Retry-After": "7"})
    client = scripted(httpx.ReadError(""), httpx.Response(502, text="<html>"), httpx.Response(503), busy, newer, newer)
    assert client.run(seeded()).answer == 42
    assert client.pauses[0] < client.pauses[1] < client.pauses[2] < 7 <= client.pauses[3]
    client.submit(seeded())
    *attempts, other = (call.headers["Idempotency-Key"] for call in client.calls)
    assert (len(attempts), len(set(attempts)), other in attempts) == (5, 1, False)


@pytest.mark.parametrize(
    ("outcome", "error"),
    [
        (httpx.Response(401), beachmark.Unauthorized),
        (httpx.Response(409), beachmark.Conflict),
        (httpx.Response(413), beachmark.TooLarge),
        (httpx.Response(429), beachmark.TooManyJobs),
        (httpx.Response(507), beachmark.Unavailable),
        (httpx.ConnectError(""), beachmark.ConnectionFailed),
        (httpx.Response(200, html="<p>Please sign in."), beachmark.BeachmarkError),
    ],
)
def test_each_failure_has_its_error(scripted, outcome, error):
    with pytest.raises(error):
        scripted(outcome, retry_seconds=0).submit(seeded())


def test_the_type_checker_infers_the_result_from_the_request(tmp_path):
    (tmp_path / "usage.py").write_text(TYPED)
    command = [sys.executable, "-m", "mypy", "--cache-dir", ROOT / ".mypy_cache", tmp_path / "usage.py"]
    checked = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout + checked.stderr


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("import beachmark; beachmark.schemas.kinds.request_types()", {"numpy", "scipy", "yaml", "fastapi", "redis"}),
        ("import beachmark_service.app, beachmark_service.cli", {"beachmark_engine", "numba", "celery"}),
    ],
)
def test_what_must_stay_light_does(code, unwanted):
    output = subprocess.check_output(
        [sys.executable, "-c", f"{code}; import sys, json; print(json.dumps([*sys.modules]))"]
    )
    assert unwanted & set(json.loads(output)) == set()
