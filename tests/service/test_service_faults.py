"""Redis, the API and `beachmark serve` die, under a stream of jobs."""

import httpx
import psutil
import pytest

from beachmark import Client, Unavailable
from tests.service.cluster import expected, is_gone, seeded
from tests.stack import BEACHMARK, PATIENCE, until


def test_redis_is_killed_and_restarted_mid_job(cluster):
    with cluster.stream():
        during, across = cluster.stage(hold="polite"), cluster.stage(hold="polite")
        until(lambda: during.starts() and across.starts())
        cluster.server.stop(0)

        for refused in (cluster.http.post("/v1/jobs", json=seeded()), cluster.http.get("/readyz")):
            assert (refused.status_code, refused.json()["code"]) == (503, "store_unavailable")
            assert refused.headers["Retry-After"] == "1"
        assert cluster.http.get("/healthz").is_success
        assert "beachmark_store_up 0" in cluster.http.get("/metrics").text
        with Client(cluster.apis[0].url, retry_seconds=0) as impatient, pytest.raises(Unavailable):
            impatient.get(during.id)

        during.go()
        cluster.workers[0].logged("Waiting for Redis")
        cluster.start_server()
        assert during.ended().result == expected()
        across.go()
        assert across.ended().result == expected()
    assert cluster.workers[0].alive


def test_the_api_is_killed_and_the_client_rides_it_out(cluster):
    with cluster.stream():
        job = cluster.stage(hold="polite")
        job.started()
        cluster.apis[-1].stop(0)
        cluster.start_api(port=httpx.URL(cluster.client.url).port)
        job.go()
        assert job.ended().result == expected()


def test_a_full_redis_refuses_new_jobs_and_finishes_the_accepted_ones(cluster):
    stored = cluster.client.wait(cluster.client.submit(seeded()))
    running = [cluster.stage(hold="polite") for _ in range(3)]
    running[0].started()
    cluster.redis.config_set("maxmemory", cluster.redis.info("memory")["used_memory"] // 2)
    try:
        refused = cluster.http.post("/v1/jobs", json=seeded())
        assert (refused.status_code, refused.json()["code"]) == (507, "store_full")
        for job in running:
            job.go()
        assert [job.ended().result for job in running] == [expected()] * 3
        assert cluster.client.get(stored) == stored
        cluster.client.delete(stored)
    finally:
        cluster.redis.config_set("maxmemory", 2**30)
    assert cluster.client.run(seeded()) == expected()


def test_two_replicas_and_two_workers_share_the_jobs(cluster):
    worker, api = cluster.start_worker(), cluster.start_api().ready()
    worker.logged("is ready")
    with cluster.stream(), Client(api.url) as other:
        held = [cluster.stage(hold="polite") for _ in range(4)]
        until(lambda: len(cluster.redis.keys("beachmark:slots:*")) == 2)
        twins = [client.submit(seeded(3), idempotency_key="shared") for client in (cluster.client, other)]
        assert twins[0].id == twins[1].id
        assert other.result(twins[0]) == expected(3)
        assert other.cancel(held.pop().id).status == "cancelled"
        for job in held:
            job.go()
        assert [other.result(job.id) for job in held] == [expected()] * 3


def test_serve_is_killed_and_restarted_on_its_folder(new_cluster):
    def serve(port):
        words = [*BEACHMARK, "serve", "--port", port, "--data-dir", new_cluster.folder / "my data"]
        return new_cluster.spawn("serve", words, lease_seconds=2, max_attempts=20, concurrency=1, warm_up=False)

    first = serve(0).ready()
    with Client(first.url, retry_seconds=PATIENCE) as client:
        finished = client.wait(client.submit(seeded()))
        intruder = serve(0)
        assert intruder.process.wait(PATIENCE) == 2
        assert "Another `beachmark serve` uses" in intruder.log.read_text()

        family = psutil.Process(first.process.pid).children(recursive=True)
        jobs = client.submit_batch([seeded(number % 5) for number in range(40)])
        first.process.kill()
        first.stop(0)
        until(lambda: all(is_gone(member.pid) for member in family), "the children to end")

        second = serve(httpx.URL(first.url).port)
        results = [job.result for job in client.wait_batch(jobs, timeout=PATIENCE)]
        assert results == [expected(number % 5) for number in range(40)]
        assert client.get(finished) == finished

        for member in psutil.Process(second.process.pid).children():
            if member.name() == "valkey-server":
                member.kill()
        assert client.run(seeded(2), timeout=PATIENCE) == expected(2)

    family = psutil.Process(second.process.pid).children(recursive=True)
    second.process.terminate()
    assert second.process.wait(PATIENCE) == 0
    second.stop(0)
    until(lambda: all(is_gone(member.pid) for member in family), "the children to end")
