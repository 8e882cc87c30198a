"""Jobs in the store, with no worker: idempotency, listing, retention and the stored format."""

import json
from datetime import timedelta
from pathlib import Path

import pytest

from beachmark import Job, LifeResult
from beachmark_worker.broker import QUEUE
from beachmark_worker.settings import Settings
from beachmark_worker.store.records import FORMAT
from beachmark_worker.store.steps import StepStore
from tests.service.cluster import expected, seeded
from tests.stack import until

SAMPLES = Path(__file__).parent / "stored"


def test_an_idempotency_key_gives_one_job_for_one_body(new_cluster):
    api, key = new_cluster.local_api(), {"Idempotency-Key": "order-17"}
    first = api.post("/v1/jobs", json=seeded(), headers=key)
    assert (first.status_code, api.get(first.headers["Location"]).json()) == (202, first.json())
    assert api.post("/v1/jobs", json=dict(reversed(seeded().items())), headers=key).json() == first.json()
    assert api.post("/v1/jobs", json=seeded(2), headers=key).json()["code"] == "idempotency_conflict"
    assert api.post("/v1/batches", json={"requests": [seeded()] * 2}, headers=key).status_code == 409
    assert len(api.get("/v1/jobs").json()["jobs"]) == 1
    assert api.get(f"{first.headers['Location']}/request").json() == seeded()


def test_pages_hold_each_match_once_while_jobs_arrive(new_cluster):
    api = new_cluster.local_api()
    requests = [seeded(site="north" if number % 2 else "south", line=str(number % 3)) for number in range(30)]
    names = [job["id"] for job in api.post("/v1/batches", json={"requests": requests}).json()["jobs"]]
    api.post(f"/v1/jobs/{names[9]}/cancel")

    def listed(query):
        page = api.get(f"/v1/jobs?limit=2&{query}").json()
        found = page["jobs"]
        while page["next_cursor"]:
            api.post("/v1/jobs", json=seeded())
            page = api.get(f"/v1/jobs?limit=2&{query}&cursor={page['next_cursor']}").json()
            found += page["jobs"]
        return [names.index(job["id"]) for job in found]

    assert listed("kind=life") == list(range(29, -1, -1))
    assert listed("label=site=north&label=line=0&status=queued") == [27, 21, 15, 3]
    assert listed("status=cancelled") == [9]
    assert listed("kind=reliability") == []


def test_an_ended_job_is_removed_at_the_time_that_it_shows(new_cluster):
    api = new_cluster.local_api(retention_seconds=0.3)
    waiting, ended = (api.post("/v1/jobs", json=seeded(n=name)).headers["Location"] for name in ("kept", "gone"))
    job = Job.model_validate(api.post(f"{ended}/cancel").json())
    assert job.expires_at - job.finished_at == timedelta(seconds=0.3)
    until(lambda: api.get(ended).status_code == 404)
    assert api.get(waiting).json()["status"] == "queued"
    assert new_cluster.redis.keys(f"*{job.id}*") == new_cluster.redis.keys("*gone*") == []


def restore(cluster, version):
    sample = json.loads((SAMPLES / f"format-{version}.json").read_text())
    for kind, write in (("hash", cluster.redis.hset), ("zset", cluster.redis.zadd)):
        for key, mapping in sample[kind].items():
            write(key, mapping=mapping)
    cluster.redis.mset(sample["string"])


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_jobs_stored_in_each_format_are_read_and_run(new_cluster, version):
    restore(new_cluster, version)
    new_cluster.start(apis=1, workers=1)
    client = new_cluster.client
    jobs = {job.labels["sample"]: client.wait(job) for job in client.list()}
    assert isinstance(jobs["succeeded"].result, LifeResult)
    assert jobs["succeeded"].result.cycles_to_failure == pytest.approx(expected().cycles_to_failure, rel=1e-3)
    assert client.artifact(jobs["succeeded"], "notes.txt") == b"kept"
    assert (jobs["failed"].error.code, jobs["cancelled"].status) == ("deadline_exceeded", "cancelled")
    assert [(jobs[name].result, jobs[name].attempts) for name in ("queued", "running")] == [
        (expected(), 1),
        (expected(), 2),
    ]
    assert client.submit(seeded(sample="succeeded"), idempotency_key="succeeded").id == jobs["succeeded"].id


def test_a_job_of_a_later_format_is_not_misread(new_cluster):
    api = new_cluster.local_api()
    job = api.post("/v1/jobs", json=seeded()).json()
    new_cluster.redis.hset(f"beachmark:job:{job['id']}", "format", FORMAT + 1)
    refusal = api.get(f"/v1/jobs/{job['id']}")
    assert (refusal.status_code, refusal.json()["code"]) == (503, "newer_format")
    assert steps_of(new_cluster).claim() is None


def steps_of(cluster):
    return StepStore(cluster.redis, Settings(**cluster.settings | {"lease_seconds": 600}), "worker")


def test_parts_wake_workers_only_while_a_slot_is_free(new_cluster):
    new_cluster.local_api().post("/v1/jobs", json=seeded())
    steps, redis = steps_of(new_cluster), new_cluster.redis
    steps.sweep()
    steps.fan_out(steps.claim(), "{}", ["{}"] * 100, [])
    claims = []
    while redis.rpop(QUEUE):
        claims.append(steps.claim())
    assert len(claims) < 6
    assert [claim.step for claim in claims if claim] == ["0", "1"]
    steps.sweep()
    assert redis.llen(QUEUE) == 0
    steps.finish_part(claims[0], "{}", [])
    assert redis.llen(QUEUE) > 0
