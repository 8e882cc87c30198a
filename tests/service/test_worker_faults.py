"""Workers die, freeze and are replaced, under a stream of jobs."""

import os
import signal

import psutil

from beachmark_worker.broker import QUEUE
from tests.service.cluster import expected, is_gone
from tests.stack import PATIENCE, until


def test_a_job_whose_process_is_killed_is_redone(cluster):
    with cluster.stream():
        job = cluster.stage(hold="polite")
        os.kill(job.started(), signal.SIGKILL)
        job.started(times=2)
        job.go()
        assert job.ended().result == expected()
    assert job.now().attempts >= 2
    assert cluster.metric("beachmark_job_retries_total") >= 1


def test_a_job_that_outlasts_many_leases_runs_once(cluster):
    job = cluster.stage(hold="deaf")
    job.started()
    leases = set()
    with cluster.stream():
        until(lambda: leases.add(cluster.redis.zscore("beachmark:leases", f"{job.id}/main")) or len(leases) > 20)
        # No message is outstanding, so no timeout of the broker can ever deliver the job again.
        assert not cluster.redis.exists("unacked")
        job.go()
    assert job.ended().result == expected()
    assert len(job.starts()) == 1


def test_a_process_that_was_given_up_changes_nothing_when_it_wakes(cluster):
    job = cluster.stage(hold="deaf")
    frozen = job.started()
    os.kill(frozen, signal.SIGSTOP)
    job.started(times=2)
    job.go()
    first = job.ended()
    os.kill(frozen, signal.SIGCONT)

    def woke():
        outcomes = [line.get("outcome") for line in cluster.log(cluster.workers[-1]) if line.get("job_id") == job.id]
        return {"discarded", "stopped"} & set(outcomes) or is_gone(frozen)

    until(woke)
    assert job.now() == first
    cluster.assert_each_ended_once()


def test_a_whole_worker_is_killed_and_its_messages_are_lost(cluster):
    with cluster.stream():
        job = cluster.stage(hold="polite")
        child = job.started()
        cluster.workers[-1].process.kill()
        cluster.workers[-1].stop(0)
        until(lambda: is_gone(child))
        until(lambda: job.now().status == "queued")
        cluster.redis.delete(QUEUE)
        job.go()
        cluster.start_worker()
        assert job.ended().result == expected()


def test_a_rolling_update_hands_jobs_over_without_costing_an_attempt(new_cluster):
    cluster = new_cluster
    cluster.settings |= {"lease_seconds": 30, "heartbeat_file": cluster.folder / "heartbeat"}
    cluster.start(apis=1, workers=1)
    old = cluster.workers[-1]
    until((cluster.folder / "heartbeat").exists)
    with cluster.stream():
        polite, deaf = cluster.stage(hold="polite"), cluster.stage(hold="deaf")
        until(lambda: cluster.redis.zcard(f"beachmark:slots:{old.logged('Worker (.*?) is ready')[1]}") == 2)
        cluster.start_worker().logged("is ready")
        before = [(job, len(job.starts()), job.now().attempts) for job in (polite, deaf)]
        # A service manager signals the whole group.
        family = psutil.Process(old.process.pid).children()
        os.killpg(old.process.pid, signal.SIGTERM)
        assert old.process.wait(PATIENCE) == 0
        for job, starts, attempts in before:
            job.started(times=starts + 1)
            job.go()
            assert (job.ended().result, job.ended().attempts) == (expected(), attempts)
    assert all(is_gone(child.pid) for child in family if child.is_running() and child.name() != "sh")


def test_a_job_that_kills_its_worker_fails_after_the_allowed_attempts(new_cluster):
    new_cluster.settings["max_attempts"] = 3
    new_cluster.start(apis=1, workers=1)
    with new_cluster.stream():
        job = new_cluster.stage(act="die")
        ended = job.ended()
    assert (ended.status, ended.error.code, ended.attempts, len(job.starts())) == ("failed", "worker_lost", 3, 3)
    assert new_cluster.metric('beachmark_job_failures_total{code="worker_lost"') == 1
